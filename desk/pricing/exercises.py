"""The exercise of options: their next dates, their intrinsic values, and the Hull-White fit behind a swaption."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from desk.arrays import Bools, Dates, Floats, Ints, as_dates, groups
from desk.errors import InputError
from desk.market.market import Market
from desk.market.volatilities import CAP_VOL
from desk.pricing.cashflows.legs import Schedule
from desk.pricing.cashflows.projection import Projector
from desk.pricing.claims.valuer import ClaimValuer
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.engine import Engine
from desk.pricing.kernel.discount_terms import Entries
from desk.pricing.models.bermudan import Bermudan, HullWhiteFit
from desk.pricing.products.swaptions import exercises, swaptions
from desk.pricing.volatility.black_bachelier import Sigma
from desk.pricing.volatility.mid_curve import MidCurveSwaption
from desk.pricing.volatility.payoffs import Payoff, PayoffArguments, RateOption
from desk.trades.products import Trait, has_trait
from desk.trades.table import TradeTable


class Exercises(NamedTuple):
    """The next exercise date of each live option. An option that is overdue has its last date."""

    row: Ints  # in the trade table
    date: Dates
    final: Bools  # true if no exercise date follows this one


def next_exercises(trades: TradeTable, market: Market) -> Exercises:
    """Return the next exercise of each option among the trades that has not been exercised, expired or ended."""
    rows = np.flatnonzero(trades.has_right & (trades.status == ""))
    own, projector = trades.take(rows), Projector(market)
    dates, final = own.expiry.copy(), np.ones(len(rows), bool)
    for (kind, *conventions), part in groups(own.type, *(getattr(own, name) for name in Schedule._fields)):
        if has_trait(kind, Trait.SWAP_OPTION):
            owner, each, _ = exercises(projector, own.take(part), Schedule(*conventions))
            last = np.flatnonzero(np.diff(owner, append=-1))
            first = np.minimum(
                np.searchsorted(owner, np.arange(len(part))) + np.bincount(owner, each < projector.today).astype(int),
                last,
            )
            dates[part], final[part] = each[first], first == last
    kept = (dates >= projector.today) | own.has(Trait.EXPIRES)  # a swap that was never cancelled is not overdue
    return Exercises(rows[kept], dates[kept], final[kept])


def without_premiums(options: TradeTable) -> TradeTable:
    """Return the options without their premiums, upfront payments and fees."""
    zero = np.zeros(len(options))
    return replace(options, premium=zero, price=zero, upfront=zero, fees=np.full(len(options), "", object))


def intrinsic_values(options: TradeTable, engine: Engine) -> Floats:
    """Return the PV of what each option would pay if today's forward rates were realised."""
    pricer = engine.with_only(without_premiums(options)).unchecked_pricer
    return pricer.pvs(pricer.expired(engine.curves))


def hull_white_fit(trade: TradeTable, engine: Engine) -> HullWhiteFit | None:
    """Return the Hull-White fit for one swaption or cancellable swap, or None if it has no exercise left."""
    projector, schedule = (
        Projector(engine.market),
        Schedule(*(getattr(trade, name).tolist()[0] for name in Schedule._fields)),
    )
    if trade.status[0] or not (flows := swaptions(projector, trade, np.zeros(1, np.int64), schedule, lattice=True)):
        return None
    payoff, given = _payoff_and_arguments(flows[0].projections.term, projector, engine.curves, trade.id[0])
    assert isinstance(payoff, Bermudan)
    if not trade.is_blank("correlation")[0]:  # the model is fitted to the mid-curve's own volatility
        (option,) = swaptions(projector, trade, np.zeros(1, np.int64), schedule)
        mid_curve, arguments = _payoff_and_arguments(option.projections.term, projector, engine.curves, trade.id[0])
        assert isinstance(mid_curve, MidCurveSwaption)
        given = given._replace(sigmas=[Sigma(mid_curve.volatility(arguments))])
    return HullWhiteFit(payoff, given)


def caplet_volatilities(index: str, years: Floats, engine: Engine) -> Floats:
    """Return the index's at-the-money normal caplet volatilities, as decimals, at expiries of `years`."""
    projector, months = Projector(engine.market), engine.market.setup.curves[index].forward_months
    request = projector.volatility_request(CAP_VOL, index, years, years)
    start = as_dates(projector.today + np.rint(365 * years).astype(np.int64))
    forward = engine.curves.forward_on(request.curves[-1], start, start + round(30.4 * months))
    terms = projector.claim(
        RateOption((request,), years, forward, np.ones(len(years))), Entries.constants(np.arange(len(years)), forward)
    )
    return _payoff_and_arguments(terms, projector, engine.curves, "a caplet")[1].sigmas[0].normal(forward)


def _payoff_and_arguments(
    terms: Ints, projector: Projector, curves: Curves, name: str
) -> tuple[Payoff, PayoffArguments]:
    """Return the payoff of the claims in `terms`, and its arguments on these curves. Raise InputError if it fails."""
    valuer = ClaimValuer(terms, projector.chains, curves.nodes)
    valued = valuer.at(curves)
    for failure in valued.faults:
        raise InputError(f"{name} cannot be valued: {failure.reason}")
    return valuer.sets[0].payoff, valued.sets[valuer.sets[0]].given

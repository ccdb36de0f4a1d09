"""Floating rates that need a convexity adjustment: IBOR in arrears, quanto, and constant maturity (CMS and CMT)."""

import datetime as dt
from dataclasses import replace

import numpy as np

from desk.arrays import Dates, Ints, as_dates, days_between, groups
from desk.dates.schedules import FREQUENCIES, Periods
from desk.dates.tenors import Tenor, add_months
from desk.market.fixings import FixingKey
from desk.market.indexes import SOFR, TREASURY, YIELD_SERIES, Index
from desk.market.market import Market
from desk.market.volatilities import CAP_VOL, CORRELATION, FX_VOL, SWAPTION_VOL
from desk.pricing.cashflows.ibor import ibor_rates
from desk.pricing.cashflows.projection import Projector, Rates
from desk.pricing.cashflows.table import NO_CURVE
from desk.pricing.claims.caplet_stripping import rate_inputs
from desk.pricing.claims.forward_swaps import forward_swap_legs, swap_discounting
from desk.pricing.claims.inputs import ClaimInputs
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.kernel.discount_terms import Entries, discount_term
from desk.pricing.volatility.constant_maturity import ConstantMaturity
from desk.pricing.volatility.payoffs import InArrears, Quanto
from desk.trades.table import TradeTable


def in_arrears(projector: Projector, _: str, index: Index, rows: Ints, spans: Periods) -> Rates:
    """Return IBOR rates that fix at the end of each period, with the in-arrears adjustment.

    A fallback rate is fully known by its payment date, so it needs no adjustment.
    """
    rates = ibor_rates(projector, index, rows, spans.end, spans.pay)
    ahead = np.flatnonzero((rates.gearing != 0) & (not projector.market.has_ended(index.name)))
    years, start = projector.days(rates.fixing[ahead]) / 365, index.spot(rates.fixing[ahead])
    payoff = InArrears(
        (projector.volatility_request(CAP_VOL, index.name, years, years),),
        years,
        index.years(start, index.deposit_end(start)),
    )
    return rates.claimed(ahead, projector.claim(payoff, rate_inputs(rates, ahead)))


def quanto(projector: Projector, _: str, index: Index, rows: Ints, spans: Periods) -> Rates:
    """Return a foreign index's rates as paid in dollars, with the quanto adjustment."""
    rates = ibor_rates(projector, index, rows, spans.start, spans.pay)
    ahead = np.flatnonzero(rates.gearing)
    years = projector.days(rates.fixing[ahead]) / 365
    requests = tuple(
        projector.volatility_request(kind, index.name, years, years) for kind in (CAP_VOL, FX_VOL, CORRELATION)
    )
    return rates.claimed(ahead, projector.claim(Quanto(requests, years), rate_inputs(rates, ahead)))


def constant_maturity(name: str, projector: Projector, own: str, index: Index, rows: Ints, spans: Periods) -> Rates:
    """Return the constant-maturity rate `name`, such as CMS-10Y, for each period, with its convexity adjustment.

    It fixes before the period starts. `own` is the name of the trades' floating index, and `index` is from `index_of`.
    """
    series, fixing = series_of(name, own), _fixing_dates(index, spans.start)
    recorded = np.where(fixing <= projector.today, projector.market.fixings.on(series, fixing), np.nan)
    missing = np.isnan(recorded) & (fixing < projector.today)
    projector.note_missing(series, fixing[missing], fixing[missing], rows[missing])
    ahead, rates = np.flatnonzero(np.isnan(recorded) & ~missing), Rates.agreed(np.nan_to_num(recorded))
    curve = np.full(len(fixing), NO_CURVE)
    curve[ahead] = projector.curve(SOFR if projector.market.has_ended(index.name) else index.name)[0]
    rates = replace(rates, fixing=fixing, missing=missing, curve=curve)
    if not len(ahead):
        return rates
    months, step, inner = Tenor.parse(name[4:]).months, FREQUENCIES[index.fixed_frequency], Projector(projector.market)
    # Coupons that share their fixing and payment dates are one claim.
    dates = projector.days(fixing[ahead]) + 1j * projector.days(spans.pay[ahead])
    _, first, claim = np.unique(dates, return_index=True, return_inverse=True)
    fixes, pay = fixing[ahead[first]], spans.pay[ahead[first]]
    start, years = index.spot(fixes), projector.days(fixes) / 365
    inputs, each = forward_swap_legs(inner, index, start, months), np.arange(len(start))
    discounting = np.full(len(start), swap_discounting(projector, index))
    inputs += Entries(each + 2 * len(each), discount_term(discounting, projector.days(pay)), np.ones(len(each)))
    request = projector.volatility_request(SWAPTION_VOL, index.name, years, years, np.full(len(years), months / 12))
    delay = days_between(start, pay) / days_between(start, add_months(start, step))
    payoff = ConstantMaturity((request,), years, months // step, step / 12, delay)
    return rates.claimed(ahead, projector.claim(payoff, inputs, inner.chains)[claim])


def forward_rates(trades: TradeTable, market: Market, curves: Curves, date: dt.date) -> dict[FixingKey, float]:
    """Return the forward value of each constant-maturity rate that the trades use, for each fixing day before
    `date`.
    """
    own, found = trades.take(np.flatnonzero(trades.type == "cms")), dict[FixingKey, float]()
    for (name, index_name), _ in groups(own.constant_maturity, own.index):
        index, projector = index_of(name, index_name, market), Projector(market)
        days = index.fixing_calendar.open_days
        if len(days := days[(days >= projector.today) & (days < as_dates(date))]):
            legs = forward_swap_legs(projector, index, index.spot(days), Tenor.parse(name[4:]).months)
            annuity, floating = ClaimInputs(legs, projector.chains, curves.nodes).at(curves)[0].reshape(2, -1)
            found |= {
                (series_of(name, index_name), day): rate
                for day, rate in zip(days.tolist(), (floating / annuity).tolist(), strict=True)
            }
    return found


def index_of(name: str, own: str, market: Market) -> Index:
    """Return the index whose swaps, or bonds, define the constant-maturity rate `name`. `own` is the trade's index."""
    return market.setup.curves[TREASURY if name in YIELD_SERIES else own]


def series_of(name: str, own: str) -> str:
    """Return the name under which the constant-maturity rate's fixings are recorded."""
    return name if name in YIELD_SERIES else f"{name}-{own}"


def _fixing_dates(index: Index, start: Dates) -> Dates:
    return index.fixing_calendar.advance(start, -2) if index.name == TREASURY else index.fixing_date(start)

"""Expected carry and roll-down: what each trade earns to a horizon if the curves keep their shape.

Until the horizon, rates fix at today's forwards. From then on, each curve is today's curve started afresh, so the rate
of any term is what it is today. The gain is the trade's PV on that curve less its PV on today's, which makes it net of
funding and in today's dollars.
"""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from desk.arrays import Bools, Dates, Floats, Texts, as_dates, days_between
from desk.dates.schedules import AT_END
from desk.errors import InputError
from desk.pricing.daily_curves import daily_logs, daily_nodes, days_needed
from desk.pricing.engine import Engine
from desk.pricing.par_rates import par_rates
from desk.pricing.pricer import Pricer
from desk.risk.holding import Holding
from desk.risk.scenarios.horizon import checked_wait, fallback_warnings, futures_move
from desk.risk.sensitivities.theta import live_futures, time_decay
from desk.text import listed
from desk.trades.products import Trait
from desk.trades.table import TradeTable

_SHORTEST = 7  # days; with less than this left after the horizon, a trade has no par rate from there
# The terms that belong to a trade's own start, or to payments that are not interest.
_OF_THE_START = (
    *("stub", "first_regular", "last_regular", "front_stub_index", "other_front_stub_index"),
    *("first_fixing", "other_first_fixing", "upfront", "price", "fees"),
)


@dataclass(frozen=True, eq=False)
class ExpectedCarry:
    """What each trade is expected to earn by a horizon, net of funding, if the curves keep their shape.

    The arrays have an element for each trade that has a value, and the figures are in today's dollars to the desk.

    Attributes:
        horizon: The horizon's date.
        id, portfolio: Each trade's id and portfolio.
        carry: The net interest that the trade would earn by the horizon at its par rate, and any credit spread that it
            earns. A trade without a par rate, such as a future, a bill or an option, has none.
        roll_down: The gain as what is left of the trade moves down the curve to a shorter term.
        time_decay: The loss of time value in options and convexity adjustments, with the volatilities held.
        total: The sum of the three.
        warnings: Anything that makes the figures less reliable, as text.
    """

    horizon: dt.date
    id: Texts
    portfolio: Texts
    carry: Floats
    roll_down: Floats
    time_decay: Floats
    total: Floats
    warnings: tuple[str, ...]


def expected_carry(holding: Holding, horizon: dt.date) -> ExpectedCarry:
    """Return the expected carry, roll-down and time decay of the holding's trades."""
    engine, chosen = holding.engine, holding.chosen
    wait = checked_wait(engine.market.date, horizon)
    gain, decay = _gain_and_decay(engine, chosen, wait)
    if (failed := chosen & np.isnan(gain)).any():
        names = listed(engine.trades.id[failed].tolist(), 6)
        raise InputError(f"{names} cannot be valued on the curves of {horizon}; try a shorter horizon", "horizon")
    carry, spread = _carry(engine, chosen, wait), _credit_spread_income(engine, wait)
    return ExpectedCarry(
        horizon,
        id=engine.trades.id[chosen],
        portfolio=engine.trades.portfolio[chosen],
        carry=(carry + spread)[chosen],
        roll_down=(gain - decay - carry)[chosen],
        time_decay=decay[chosen] + 0.0,  # without -0.0
        total=(gain + spread)[chosen],
        warnings=tuple(fallback_warnings([holding], horizon)),
    )


def _gain_and_decay(engine: Engine, chosen: Bools, wait: int) -> tuple[Floats, Floats]:
    """Return each trade's whole gain over `wait` days, and the part that is time decay. NaN marks one that fails."""
    market, ends = engine.market, (pillar.end for pillar in live_futures(engine))
    days = max([days_needed(engine), wait, *((end - market.date).days for end in ends)])
    logs = daily_logs(engine.curves, days)
    # A turn belongs to its date, and does not move with the shape.
    shape = daily_logs(replace(engine.curves, nodes=replace(engine.curves.nodes, turns={})), days)
    kept = np.concatenate([shape[:, :wait], shape[:, wait, None] + shape[:, : days + 1 - wait]], axis=1) + (
        logs - shape
    )
    nodes = daily_nodes(market.date, engine.curves.nodes, days)
    today, later = (replace(engine.curves, nodes=nodes, log_discounts=each[:, 1:].ravel()) for each in (logs, kept))
    pricer = Pricer(engine.unchecked_pricer.book, nodes, market, engine.failures).checked(today)
    now = pricer.evaluate(today)
    decay, gain = time_decay(engine, wait), pricer.pvs(pricer.aged(now, later, wait / 365) - now.values)
    if pricer.has_claims:
        gain[np.isnan(pricer.each_pv(later))] = np.nan
    futures, move = engine.pricer.positions, dict(zip(nodes.dates, kept - logs, strict=True))
    rolls = {
        each.name: futures_move(each, 1 - market.quotes[each.name].value / 100, move[each.curve], market, market.date)
        for each in live_futures(engine)
    }
    gain[futures.rows] = futures.deltas * futures.by_code(rolls, 0.0) + decay[futures.rows]
    return np.where(chosen, gain, 0.0), np.where(chosen, decay, 0.0)


def _credit_spread_income(engine: Engine, wait: int) -> Floats:
    """Return what each security earns over `wait` days by being discounted at a spread over the curve that funds it."""
    trades, pricer = engine.trades, engine.pricer
    days = np.clip(days_between(engine.market.date, trades.maturity), 0, wait)
    pvs = pricer.pvs(pricer.evaluate(engine.curves).values)
    return np.where(trades.has(Trait.SECURITY), pvs * np.expm1(trades.credit_spread * days / 365), 0.0)


def _carry(engine: Engine, chosen: Bools, wait: int) -> Floats:
    """Return each trade's carry: its par rate from the horizon less that from spot, times its annuity from the horizon.

    Both par rates are of the trade started afresh, so that neither depends on the interest that has already accrued.
    """
    trades, market, carry = engine.trades, engine.market, np.zeros(len(engine.trades))
    spot = as_dates(market.setup.curves[next(iter(engine.curves.nodes.dates))].spot_date(market.date))
    accrues = trades.has(Trait.QUOTED_BY_RATE, Trait.FLOATING_ONLY, Trait.SECURITY) & ~trades.has_right
    accrues &= (trades.status == "") & ~(trades.effective >= spot + wait) & (trades.maturity > spot + wait + _SHORTEST)
    if not (rows := np.flatnonzero(chosen & accrues)).size:
        return carry
    (now, _), (later, annuity) = (_par_from(start, trades.take(rows), engine) for start in (spot, spot + wait))
    carry[rows] = np.nan_to_num((later - now) * annuity)  # a bill has no par rate
    return carry


def _par_from(start: Dates, trades: TradeTable, engine: Engine) -> tuple[Floats, Floats]:
    """Return the par rates and the signed annuities of the trades, with any that start sooner started on `start`."""
    effective = np.fmax(trades.effective, start)
    fresh = replace(
        trades.with_blank(*_OF_THE_START),
        effective=effective,
        settlement=np.where(trades.has(Trait.SECURITY), effective, trades.settlement),
        # The PV of a zero-coupon leg is not linear in its rate, so an annual leg stands in for it.
        fixed_frequency=np.where(trades.fixed_frequency == AT_END, "12M", trades.fixed_frequency),
    )
    pricer = engine.with_only(fresh).pricer
    values = pricer.evaluate(engine.curves).values
    return par_rates(pricer, values, engine.curves, engine.market), pricer.book.annuities(values)

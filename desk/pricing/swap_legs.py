"""The cash flows of swaps, whose legs other products borrow."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from desk.arrays import Dates, Floats, Ints, groups
from desk.dates.schedules import payment_dates
from desk.pricing.flows import CASH, FLOATING, OTHER, Flows
from desk.pricing.legs import Caplets, Floating, Leg, Schedule
from desk.pricing.options.adjusted import constant_maturity, in_arrears, index_of, quanto
from desk.pricing.overnight import Observation
from desk.pricing.rates import Projector
from desk.trades.table import TradeTable
from desk.trades.terms import AVERAGED, ONE_FIXING


def fixed_legs(on: Projector, trades: TradeTable, schedule: Schedule, *, bought: bool = False) -> Iterator[Flows]:
    for (frequency, day_count), rows in groups(trades.fixed_frequency, trades.fixed_day_count):
        own = trades.take(rows)
        flows = Leg(on, own, schedule, frequency, day_count, bought=bought).fixed(own.direction)
        yield replace(flows, trade=rows[flows.trade])


def floating_legs(
    on: Projector,
    trades: TradeTable,
    rows: Ints,
    schedule: Schedule,
    sign: int,
    leg: int = FLOATING,
    *,
    bought: bool = False,
    paying: Callable[[TradeTable], Caplets] | None = None,
) -> Iterator[Flows]:
    """`sign` is 1 where the trade's side is this leg's. `paying` says what some trades pay in place of the index."""
    if leg == OTHER:
        terms = trades.other_index, trades.other_frequency, np.full(len(trades), ""), trades.other_compounding
        spread, first_fixing = np.zeros(len(trades)), trades.other_first_fixing
        lags = np.nan_to_num(trades.other_payment_lag, nan=schedule.payment_lag).astype(np.int64)
    else:
        terms = trades.index, trades.float_frequency, trades.float_day_count, trades.compounding
        spread, first_fixing, lags = trades.spread, trades.first_fixing, trades.payment_lag
    alike = groups(
        *terms, lags, trades.in_arrears & (leg != OTHER), trades.lookback, trades.observation_shift, trades.lockout
    )
    for (name, frequency, day_count, compounding, lag, late, *observed), part in alike:
        own, index = trades.take(part), on.setup.index(name)
        how = Observation(compounding == AVERAGED, *observed)
        # The swaps that a foreign curve is fitted to are discounted on it, and paid in its own currency.
        abroad = index.foreign and not own.discount_curve[0]
        adjustment = in_arrears if late else quanto if abroad else None
        float_on = Floating(
            index,
            compounding,
            how,
            spread[part],
            first_fixing[part],
            rows[part],
            adjustment,
            paying(own) if paying else None,
        )
        periods = Leg(
            on, own, schedule._replace(payment_lag=lag), frequency, day_count or index.day_count, bought=bought
        )
        flows = periods.floating(leg, sign * own.direction, float_on)
        yield replace(flows, trade=part[flows.trade])


def single(on: Projector, pay: Dates, amount: Floats, **columns: Any) -> Flows:
    """One known amount for each trade, where it is still to come."""
    trade = np.flatnonzero((pay > on.paid_by) & (amount != 0))
    return Flows.of(trade, pay[trade], known=amount[trade], notional=amount[trade], **columns)


def upfront(on: Projector, trades: TradeTable, schedule: Schedule) -> Flows:
    pay = payment_dates(trades.effective, on.setup.calendars[schedule.calendar], schedule.business_day)
    return single(on, pay, trades.upfront, leg=CASH)


def swaps(on: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    return [
        *fixed_legs(on, trades, schedule),
        *floating_legs(on, trades, rows, schedule, -1),
        upfront(on, trades, schedule),
    ]


def basis_swaps(on: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    legs = [*floating_legs(on, trades, rows, schedule, 1), *floating_legs(on, trades, rows, schedule, -1, OTHER)]
    return [*legs, upfront(on, trades, schedule)]


def curve_swaps(on: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    short = replace(
        trades, other_index=trades.index, other_frequency=trades.float_frequency, other_compounding=trades.compounding
    )
    found = [*floating_legs(on, short, rows, schedule, -1, OTHER), upfront(on, trades, schedule)]
    for (name, frequency, day_count), part in groups(
        trades.constant_maturity, trades.float_frequency, trades.float_day_count
    ):
        own = trades.take(part)
        index = index_of(name, own.index[0], on.market)
        float_on = Floating(
            index, ONE_FIXING, Observation(), own.spread, own.first_fixing, rows[part], partial(constant_maturity, name)
        )
        flows = Leg(on, own, schedule, frequency, day_count, bought=False).floating(FLOATING, own.direction, float_on)
        found.append(replace(flows, trade=part[flows.trade]))
    return found

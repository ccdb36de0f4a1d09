"""The cash flows of fixed-floating, basis and constant-maturity swaps. Other products reuse their legs."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from desk.arrays import Dates, Floats, Ints, groups, without_nan
from desk.dates.daycounts import EVEN_COUPONS
from desk.dates.schedules import UNADJUSTED, payment_dates
from desk.pricing.cashflows.legs import Caplets, Floating, Leg, Schedule
from desk.pricing.cashflows.overnight import Observation
from desk.pricing.cashflows.projection import Projector
from desk.pricing.cashflows.table import CASH, FLOATING, OTHER, Flows
from desk.pricing.products.convexity_adjusted import constant_maturity, in_arrears, index_of, quanto
from desk.trades.stubs import stub_names
from desk.trades.table import TradeTable
from desk.trades.terms import AVERAGED, ONE_FIXING

# The columns that say how a leg floats: the first leg's, and a basis swap's flat leg's.
_FLOATING_CONVENTIONS = (
    ("index", "other_index"),
    ("float_frequency", "other_frequency"),
    ("float_day_count", "other_day_count"),
    ("compounding", "other_compounding"),
    ("front_stub_index", "other_front_stub_index"),
    ("back_stub_index", "other_back_stub_index"),
)


def own_schedules(trades: TradeTable, schedule: Schedule, leg: str) -> Iterator[tuple[Schedule, Ints]]:
    """Yield each distinct schedule of the `fixed` or the `other` leg, with the rows that have it.

    A convention that the leg does not state is taken from the trade's `schedule`.
    """
    calendars, rules, lags = (getattr(trades, f"{leg}_{name}") for name in ("calendar", "business_day", "payment_lag"))
    for (calendar, rule, lag), rows in groups(calendars, rules, without_nan(lags, schedule.payment_lag)):
        own = schedule._replace(calendar=calendar or schedule.calendar, business_day=rule or schedule.business_day)
        yield own._replace(payment_lag=int(lag)), rows


class SharedLegs:
    """The legs that have been built for one table of trades.

    The two legs of an OIS have the same periods and notionals, which are then worked out only once.
    """

    def __init__(self, projector: Projector, trades: TradeTable, *, bought: bool = False) -> None:
        self._projector, self._trades, self._bought = projector, trades, bought
        self._built: dict[tuple[bytes, Schedule, str, str], Leg] = {}

    def of(self, rows: Ints, schedule: Schedule, frequency: str, day_count: str) -> Leg:
        """Return the leg that has these conventions, for these rows of the table."""
        if (key := (rows.tobytes(), schedule, frequency, day_count)) not in self._built:
            own = self._trades.group(rows)
            self._built[key] = Leg(self._projector, own, schedule, frequency, day_count, bought=self._bought)
        return self._built[key]


def fixed_legs(
    projector: Projector,
    trades: TradeTable,
    schedule: Schedule,
    *,
    bought: bool = False,
    legs: SharedLegs | None = None,
) -> Iterator[Flows]:
    """Yield the fixed coupons, a group of like trades at a time. See `Leg` for `bought`."""
    legs = legs or SharedLegs(projector, trades, bought=bought)
    for dates, alike in own_schedules(trades, schedule, "fixed"):
        for (frequency, day_count), part in groups(trades.fixed_frequency[alike], trades.fixed_day_count[alike]):
            leg = legs.of(rows := alike[part], dates, frequency, day_count)
            own = leg.trades
            # A bond's coupons are even, unless its accrual dates are adjusted so that interest runs on the actual days.
            if own.type[0] == "bond" and day_count in EVEN_COUPONS and dates.business_day.startswith(UNADJUSTED):
                leg.even_out()
            flows = leg.fixed(own.direction)
            yield replace(flows, trade=rows[flows.trade])


def floating_legs(
    projector: Projector,
    trades: TradeTable,
    rows: Ints,
    schedule: Schedule,
    sign: int,
    leg: int = FLOATING,
    *,
    bought: bool = False,
    paying: Callable[[TradeTable], Caplets] | None = None,
    legs: SharedLegs | None = None,
) -> Iterator[Flows]:
    """Yield the floating coupons, a group of like trades at a time. `leg` is OTHER for a basis swap's flat leg.

    `sign` is 1 if a trade's side refers to this leg, and -1 if it refers to the opposite one. `paying` gives, for a
    group of trades, the option payoff that replaces the index's rate.
    """
    flat, legs = leg == OTHER, legs or SharedLegs(projector, trades, bought=bought)
    conventions = [getattr(trades, pair[flat]) for pair in _FLOATING_CONVENTIONS]
    conventions += [trades.in_arrears & (not flat), trades.lookback, trades.observation_shift, trades.lockout]
    spread = trades.other_spread if flat else trades.spread
    first, last = (
        (trades.other_first_fixing, trades.other_last_fixing) if flat else (trades.first_fixing, trades.last_fixing)
    )
    for dates, alike in own_schedules(trades, schedule, "other") if flat else [(schedule, np.arange(len(trades)))]:
        columns = conventions if len(alike) == len(trades) else [each[alike] for each in conventions]
        for (name, frequency, day_count, compounding, front, back, late, *observed), place in groups(*columns):
            index = projector.setup.index(name)
            periods = legs.of(part := alike[place], dates, frequency, day_count or index.day_count)
            own = periods.trades
            # A foreign index paid in dollars is a quanto. The swaps that fit its curve name it as their discount curve,
            # which marks them as paid in its own currency.
            abroad = index.foreign and not own.discount_curve[0]
            floater = Floating(
                index,
                compounding,
                Observation(compounding == AVERAGED, *observed),
                spread[part],
                first[part],
                rows[part],
                adjustment=in_arrears if late else quanto if abroad else None,
                caplets=paying(own) if paying else None,
                last_fixing=last[part],
                front_stub=tuple(map(projector.setup.index, stub_names(front))),
                back_stub=tuple(map(projector.setup.index, stub_names(back))),
            )
            flows = periods.floating(leg, sign * own.direction, floater)
            yield replace(flows, trade=part[flows.trade])


def single(projector: Projector, pay: Dates, amount: Floats, **columns: Any) -> Flows:
    """Return one known payment for each trade, leaving out those that are zero or already paid.

    The flow shows its amount as its notional, and accrues no interest. For a coupon, use `fixed_legs`.
    """
    trade = np.flatnonzero((pay > projector.paid_by) & (amount != 0))
    return Flows.of(trade, pay[trade], known=amount[trade], notional=amount[trade], **columns)


def upfront(projector: Projector, trades: TradeTable, schedule: Schedule) -> Flows:
    """Return the unpaid upfront payments, which are due on the effective date."""
    pay = payment_dates(trades.effective, projector.setup.calendars[schedule.calendar], schedule.business_day)
    return single(projector, pay, trades.upfront, leg=CASH)


def swaps(projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    legs = SharedLegs(projector, trades)
    return [
        *fixed_legs(projector, trades, schedule, legs=legs),
        *floating_legs(projector, trades, rows, schedule, -1, legs=legs),
        upfront(projector, trades, schedule),
    ]


def basis_swaps(projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    legs = SharedLegs(projector, trades)
    return [
        *floating_legs(projector, trades, rows, schedule, 1, legs=legs),
        *floating_legs(projector, trades, rows, schedule, -1, OTHER, legs=legs),
        upfront(projector, trades, schedule),
    ]


def curve_swaps(projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    """Return the flows of swaps that exchange a constant-maturity rate for their floating index."""
    short = replace(
        trades, other_index=trades.index, other_frequency=trades.float_frequency, other_compounding=trades.compounding
    )
    found = [*floating_legs(projector, short, rows, schedule, -1, OTHER), upfront(projector, trades, schedule)]
    for (name, frequency, day_count), part in groups(
        trades.constant_maturity, trades.float_frequency, trades.float_day_count
    ):
        own = trades.take(part)
        index = index_of(name, own.index[0], projector.market)
        floater = Floating(
            index, ONE_FIXING, Observation(), own.spread, own.first_fixing, rows[part], partial(constant_maturity, name)
        )
        flows = Leg(projector, own, schedule, frequency, day_count, bought=False).floating(
            FLOATING, own.direction, floater
        )
        found.append(replace(flows, trade=part[flows.trade]))
    return found

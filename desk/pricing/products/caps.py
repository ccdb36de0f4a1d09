"""The cash flows of caps, floors and collars, and the premiums and overdue exercises of every kind of option."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from desk.arrays import Dates, Ints, groups
from desk.dates.schedules import Periods
from desk.market.contracts import spec_of
from desk.market.currencies import BOOK_CURRENCY
from desk.market.indexes import Index
from desk.market.volatilities import CAP_VOL
from desk.pricing.cashflows.legs import Schedule, stepped
from desk.pricing.cashflows.projection import Projector, Rates
from desk.pricing.cashflows.table import CAPLET, PREMIUM, Flows
from desk.pricing.claims.caplet_stripping import caplet_years, rate_inputs
from desk.pricing.missing_data import Cause, PricingFailure, mark_unpriced
from desk.pricing.products.swaps import floating_legs, single, swaps, upfront
from desk.pricing.volatility.payoffs import RateOption
from desk.trades.products import Trait
from desk.trades.table import TradeTable


class _Strip(NamedTuple):
    """The caplets or the floorlets of some trades."""

    sign: int  # 1 if a trade whose side is buy or receive holds them, and -1 if it has sold them
    call: int  # 1 for caplets, and -1 for floorlets
    strike: str  # the column of the first strike, whose later ones are in the column of that name and `_steps`
    in_a_swap: bool = False


_STRIPS = {
    "cap": [_Strip(1, 1, "rate")],
    "floor": [_Strip(1, -1, "rate")],
    "collar": [_Strip(1, 1, "rate"), _Strip(-1, -1, "floor_rate")],
}
# A receiver of the fixed rate pays the floating leg, so it has sold that leg's floor and holds its cap.
_INSIDE_A_SWAP = (_Strip(-1, -1, "index_floor", in_a_swap=True), _Strip(1, 1, "index_cap", in_a_swap=True))


def caps(projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    """Return the caplets or floorlets. A collar has a long caplet and a short floorlet for each period."""
    return [flows for strip in _STRIPS[trades.type[0]] for flows in _strip(projector, trades, rows, schedule, strip)]


def swaps_with_limits(projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    """Return the flows of swaps, with a floorlet or a caplet beside each coupon whose index is floored or capped."""
    found = swaps(projector, trades, rows, schedule)
    for strip in _INSIDE_A_SWAP:
        if len(part := np.flatnonzero(~trades.is_blank(strip.strike))):
            own = trades.take(part).with_blank("spread", "spread_steps")  # the limit is on the index alone
            legs = _strip(projector, own, rows[part], schedule, strip)
            found += [replace(flows, trade=part[flows.trade]) for flows in legs]
    return found


def _strip(projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule, strip: _Strip) -> Iterator[Flows]:
    return floating_legs(
        projector, trades, rows, schedule, strip.sign, CAPLET, paying=lambda own: partial(_caplets, own, strip)
    )


def _caplets(
    trades: TradeTable, strip: _Strip, projector: Projector, index: Index, spans: Periods, rates: Rates
) -> Rates:
    """Turn the periods' rates into option payoffs: known where the rate has fixed, and otherwise a claim.

    The option is on the index itself, so a spread is taken off the strike. The trades must share their lookback and
    lockout.
    """
    spreads, observed = trades.spread[spans.trade], (int(trades.lookback[0]), int(trades.lockout[0]))
    rates, call = rates.plus(-spreads), strip.call
    strike = stepped(spans, getattr(trades, strip.strike), getattr(trades, f"{strip.strike}_steps")) - spreads
    ahead = np.flatnonzero(rates.gearing)
    expiry, years = (each[ahead] for each in caplet_years(projector, index, spans.start, rates, *observed))
    payoff = RateOption(
        (replace(projector.volatility_request(CAP_VOL, index.name, expiry, years), strike=strike[ahead]),),
        years,
        strike[ahead],
        np.full(len(ahead), call),
    )
    known = np.maximum(call * (rates.level - strike), 0.0) * (rates.gearing == 0)
    # A swap accrues at its rate so far, within its limits. A cap on its own accrues nothing until its rate has fixed.
    so_far = np.maximum(call * (rates.so_far - strike), 0.0) if strip.in_a_swap else known
    factors = projector.claim(payoff, rate_inputs(rates, ahead))
    return replace(rates, level=known, so_far=so_far).claimed(ahead, factors)


def premium_dates(trades: TradeTable, projector: Projector) -> Dates:
    """Return each premium's payment date, or NaT for a trade that has neither a settlement date nor a trade date.

    By default it is one of the currency's business days after the trade for a listed option, and two for any other.
    """
    dates, calendar = trades.settlement.copy(), projector.setup.calendars[BOOK_CURRENCY.payment_calendar]
    listed = trades.has(Trait.LISTED)
    for lag, rows in ((1, listed), (2, ~listed)):
        usual = np.flatnonzero(rows & np.isnat(dates) & ~np.isnat(trades.trade_date))
        dates[usual] = calendar.advance(trades.trade_date[usual], lag)
    return dates


def premiums(projector: Projector, trades: TradeTable) -> Iterator[Flows]:
    """Yield the unpaid premiums and swaptions' upfront payments. They are owed whatever has become of the option."""
    dollars, listed = np.array(trades.premium), np.flatnonzero(trades.has(Trait.LISTED) & trades.has(Trait.HAS_PREMIUM))
    for (code,), part in groups(trades.contract[listed]):
        rows = listed[part]
        dollars[rows] = trades.price[rows] * spec_of(code).point_value * trades.quantity[rows]
    if len(owing := np.flatnonzero(dollars)):
        own = trades.take(owing)
        flows = single(projector, premium_dates(own, projector), -own.holding * dollars[owing], leg=PREMIUM)
        yield replace(flows, trade=owing[flows.trade])
    owing = np.flatnonzero(trades.upfront)
    owing = owing[trades.type[owing] == "swaption"]
    for (calendar, rule), part in groups(trades.calendar[owing], trades.business_day[owing]):
        flows = upfront(projector, trades.take(owing[part]), Schedule(calendar, rule, 0, "", ""))
        yield replace(flows, trade=owing[part][flows.trade])


def note_overdue(projector: Projector, rows: Ints, expiry: Dates) -> None:
    """Mark options that are past their last exercise as having no value, since only the desk knows their outcome."""
    for (date,), own in groups(expiry):
        reason = f"an option's last exercise date, {date}, has passed with no exercise or expiry on record"
        mark_unpriced(projector.unpriced, PricingFailure(Cause.OVERDUE_EXERCISE, reason), rows[own])

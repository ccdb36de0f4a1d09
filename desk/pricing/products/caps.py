"""The cash flows of caps, floors and collars, and the premiums and overdue exercises of every kind of option."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from desk.arrays import Dates, Floats, Ints, groups
from desk.dates.schedules import Periods
from desk.market.contracts import spec_of
from desk.market.currencies import BOOK_CURRENCY
from desk.market.indexes import Index
from desk.market.volatilities import CAP_VOL
from desk.pricing.cashflows.legs import Schedule
from desk.pricing.cashflows.projection import Projector, Rates
from desk.pricing.cashflows.table import CAPLET, PREMIUM, Flows
from desk.pricing.claims.caplet_stripping import caplet_years, rate_inputs
from desk.pricing.missing_data import Cause, PricingFailure, mark_unpriced
from desk.pricing.products.swaps import floating_legs, single, upfront
from desk.pricing.volatility.payoffs import RateOption
from desk.trades.products import Trait
from desk.trades.table import TradeTable


def caps(projector: Projector, trades: TradeTable, rows: Ints, schedule: Schedule) -> list[Flows]:
    """Return the caplets or floorlets. A collar has a long caplet and a short floorlet for each period."""
    legs = {"cap": [(1, 1, "rate")], "floor": [(1, -1, "rate")], "collar": [(1, 1, "rate"), (-1, -1, "floor_rate")]}

    def leg(sign: int, call: int, strike: str) -> Iterator[Flows]:
        return floating_legs(
            projector,
            trades,
            rows,
            schedule,
            sign,
            CAPLET,
            paying=lambda own: partial(_caplets, own, getattr(own, strike), call),
        )

    return [flows for each in legs[trades.type[0]] for flows in leg(*each)]


def _caplets(
    trades: TradeTable, strikes: Floats, call: int, projector: Projector, index: Index, spans: Periods, rates: Rates
) -> Rates:
    """Turn the periods' rates into option payoffs: known where the rate has fixed, and otherwise a claim.

    The option is on the index itself, so a spread is taken off the strike. The trades must share their lookback and
    lockout.
    """
    spreads, observed = trades.spread, (int(trades.lookback[0]), int(trades.lockout[0]))
    rates = rates.plus(-spreads[spans.trade])
    strike, ahead = (strikes - spreads)[spans.trade], np.flatnonzero(rates.gearing)
    expiry, years = (each[ahead] for each in caplet_years(projector, index, spans.start, rates, *observed))
    payoff = RateOption(
        (replace(projector.volatility_request(CAP_VOL, index.name, expiry, years), strike=strike[ahead]),),
        years,
        strike[ahead],
        np.full(len(ahead), call),
    )
    known = np.maximum(call * (rates.level - strike), 0.0) * (rates.gearing == 0)
    return replace(rates, level=known, so_far=known).claimed(ahead, projector.claim(payoff, rate_inputs(rates, ahead)))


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

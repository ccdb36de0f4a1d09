"""Swaps' terms to cash flows, for all trades at once."""

import datetime as dt
from dataclasses import replace

import numpy as np

from desk.arrays import Floats, Ints, as_dates, groups
from desk.dates.calendars import CALENDARS
from desk.dates.daycounts import DAY_COUNTS
from desk.dates.schedules import FREQUENCIES, periods
from desk.market.indexes import Index, index_named
from desk.market.market import Market
from desk.pricing.curves import curve_number
from desk.pricing.flows import Flows, Gap, Gaps, add_gap
from desk.trades.table import TradeTable


def swap_flows(trades: TradeTable, market: Market) -> tuple[Flows, Gaps]:
    """The flows after the market's date. They depend on its fixings, and on none of its quotes."""
    legs: list[Flows] = []
    gaps: Gaps = {}
    received = np.where(trades.side == "receive", trades.notional, -trades.notional)
    fixed = groups(trades.index, trades.calendar, trades.fixed_frequency, trades.fixed_day_count)
    for (name, calendar, frequency, day_count), rows in fixed:
        legs.append(_coupons(trades, rows, received, trades.rate, market.date, name, calendar, frequency, day_count))
    for (name, calendar, frequency), rows in groups(trades.index, trades.calendar, trades.float_frequency):
        index = index_named(name)
        leg = _coupons(trades, rows, -received, trades.spread, market.date, name, calendar, frequency, index.day_count)
        legs.append(_floated(leg, index, market, gaps))
    return Flows.joined(legs), gaps


def _coupons(
    trades: TradeTable,
    rows: Ints,
    notional: Floats,
    rate: Floats,
    date: dt.date,
    curve: str,
    calendar: str,
    frequency: str,
    day_count: str,
) -> Flows:
    """Fixed coupons for rows that share their conventions."""
    live = periods(
        trades.effective[rows], trades.maturity[rows], FREQUENCIES[frequency], CALENDARS[calendar], after=date
    )
    trade, years = rows[live.trade], DAY_COUNTS[day_count]
    running = live.start < as_dates(date)
    accrued = np.zeros(len(trade))
    accrued[running] = years(live.start[running], as_dates(date))
    accrual = years(live.start, live.end)
    curves, never = np.full(len(trade), curve_number(curve)), np.zeros(len(trade), bool)
    return Flows(
        trade=trade,
        floating=never,
        start=live.start,
        end=live.end,
        pay=live.end,
        notional=notional[trade],
        accrual=accrual,
        accrued=accrued,
        rate=rate[trade],
        discount_curve=curves,
        fixing=live.start,
        projected=never,
        missing=never,
        forward_curve=curves,
        forward_start=live.start,
        forward_end=live.end,
        forward_accrual=accrual,
    )


def _floated(leg: Flows, index: Index, market: Market, gaps: Gaps) -> Flows:
    """Add the index to coupons that hold only the spread, and note the fixings that cannot be had."""
    today = as_dates(market.date)
    fixing = index.fixing_date(leg.start)
    due = fixing <= today
    recorded = np.full(len(fixing), np.nan)
    recorded[due] = market.fixings.on(index.name, fixing[due])
    unknown = np.isnan(recorded)

    ended = (fixing > as_dates(index.last_fixing)) & (market.date > index.last_fixing)
    reason = f"{index.name} ended on {index.last_fixing}, and this version does not price its fallback to SOFR"
    add_gap(gaps, Gap(reason), leg.trade[ended])
    missing = unknown & (fixing < today) & ~ended
    for (date,), rows in groups(fixing[missing]):
        add_gap(gaps, Gap.missing_fixing(index.name, date), leg.trade[missing][rows])

    start = index.spot(fixing)
    end = index.deposit_end(start)
    return replace(
        leg,
        floating=np.ones(len(fixing), bool),
        rate=leg.rate + np.where(unknown, 0.0, recorded),
        fixing=fixing,
        projected=unknown & ~missing & ~ended,
        missing=missing | ended,
        forward_start=start,
        forward_end=end,
        forward_accrual=index.years(start, end),
    )

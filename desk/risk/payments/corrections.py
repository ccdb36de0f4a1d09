"""Payments as they fell due at the time, and the catch-up payments that later corrections leave owing.

A payment follows the trades and fixings that the first close on or after its date knew. If a later close knows
better, the difference between the two amounts, each in whole cents, is a payment on that close's date.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from desk.arrays import Bools, Ints, as_dates
from desk.market.fixings import FixingKey, Fixings
from desk.market.market import Market
from desk.market.setup import Setup
from desk.pricing.engine import Engine
from desk.pricing.missing_data import Unpriced
from desk.pricing.realised_cash import LONG_AGO
from desk.progress import Progress
from desk.risk.payments.legs import KNOWN, MISSING, LegPayments, leg_payments
from desk.risk.pnl.early_cash import TRIAL_RATES, fixings_lacked, rewrites_early_cash
from desk.trades.timeline import Timeline

_NO_FIXING = "a fixing that the correction depends on is missing"


class Knowledge(NamedTuple):
    """What a close knew."""

    settled: dt.date  # the payments up to this date had been made
    market: Market
    last_version: int  # the number of the last trade version that it took
    left_out: frozenset[str]  # the trades that it left to a later close


@dataclass(frozen=True, eq=False)
class CloseHistory:
    """The closes that bear on a range of payments, oldest first."""

    closes: Sequence[Knowledge]
    numbers: Ints  # the number of each of the timeline's versions in the book's log
    first_close: dt.date
    next_close: dt.date  # the date on which a correction that no close has taken falls due


class _View(NamedTuple):
    """The book as it was known at some time."""

    versions: Bools
    rates: Mapping[FixingKey, float]
    setup: Setup


def with_corrections(
    legs: LegPayments,
    timeline: Timeline,
    engine: Engine,
    history: CloseHistory,
    dates: tuple[dt.date, dt.date],
    progress: Progress,
    *,
    issuers: bool,
) -> LegPayments:
    """Return the payments of a range of dates as they fell due, given `legs`, which follow today's book."""
    (start, end), versions = dates, timeline.versions
    trade = np.unique(versions.id, return_inverse=True)[1]
    party = np.unique(versions.counterparty, return_inverse=True)[1]
    pricer = _Pricer(timeline, engine, trade, party, issuers)
    market, booked, catch_ups = engine.market, history.next_close, []
    now = _View(np.ones(len(versions), bool), market.fixings.published, market.setup)
    for at, close in enumerate(reversed(history.closes)):
        progress("Looking for corrections", at / len(history.closes))
        taken = history.numbers <= close.last_version
        if close.left_out:
            taken &= np.array([name not in close.left_out for name in versions.id.tolist()], bool)
        then = _View(taken, {**now.rates, **close.market.fixings.published}, close.market.setup)
        changed = timeline.holding_by(close.settled) & (
            rewrites_early_cash(close.market, market, close.settled) | (then.versions != now.versions)
        )
        known = np.isin(trade, trade[taken])
        changed &= known | ~versions.dated_after(close.settled)
        if changed.any():
            chosen, is_due = np.isin(trade, trade[changed]), start <= booked <= end
            span = (LONG_AGO, close.settled) if is_due else (start, min(end, close.settled))
            # What a trade paid before the first close is no correction if the trade is loaded only afterwards.
            counts_from = np.where(known, as_dates(LONG_AGO), as_dates(history.first_close))
            was, _ = pricer.paid(then, chosen, span)
            outdated = chosen[legs.version] & (legs.pay <= as_dates(close.settled))
            outdated &= legs.pay >= counts_from[legs.version]
            in_range = (was.pay >= as_dates(start)) & (was.pay <= as_dates(end))
            legs = LegPayments.joined([legs.take(~outdated), was.take(in_range)])
            if is_due:
                owed = pricer.owed(then, now, chosen, span)
                owed = owed.take(owed.pay >= counts_from[owed.version])
                catch_ups.append(replace(owed, corrects=owed.pay, pay=np.full_like(owed.pay, as_dates(booked))))
        now, market, booked = then, close.market, close.market.date
    return LegPayments.joined([legs, *catch_ups])


@dataclass(frozen=True, eq=False)
class _Pricer:
    """Works out past payments on a view of the book."""

    timeline: Timeline
    engine: Engine
    trade: Ints  # a number for each version's trade
    party: Ints  # and for its counterparty
    issuers: bool

    def paid(self, view: _View, chosen: Bools, span: tuple[dt.date, dt.date]) -> tuple[LegPayments, Unpriced]:
        """Return the payments of the chosen versions' trades, and the failures that leave any of them unknown."""
        rows, today = np.flatnonzero(view.versions & chosen), self.engine.market
        date = max(today.date, span[1])
        market = replace(today, date=date, fixings=Fixings(view.rates, today.fixings.estimates, date), setup=view.setup)
        found, failures = leg_payments(
            self.timeline.take(rows), self.engine, *span, issuers=self.issuers, market=market
        )
        return replace(found, version=rows[found.version]), failures

    def owed(self, then: _View, now: _View, chosen: Bools, span: tuple[dt.date, dt.date]) -> LegPayments:
        """Return the change in each payment that differs between the two views, on the payment's own date."""
        lacked: list[FixingKey] = []

        def changes(stand_ins: Mapping[FixingKey, float]) -> LegPayments:
            sides = []
            for view, sign in ((now, 1), (then, -1)):
                rates = {**stand_ins, **then.rates, **view.rates}
                found, failures = self.paid(view._replace(rates=rates), chosen, span)
                lacked.extend(key for failure in failures for key in fixings_lacked(failure))
                sides.append(replace(found, cents=sign * found.cents))
            return self._summed(LegPayments.joined(sides))

        found = changes({})
        if (found.status == MISSING).any():
            # A book often lacks the fixings of old coupons. They cancel out, unless the floating leg has changed too.
            missing = list(lacked)
            low, high = (changes(dict.fromkeys(missing, rate)) for rate in TRIAL_RATES)
            both = LegPayments.joined([low, replace(high, cents=-high.cents)])
            doubtful = self._summed(both)
            doubtful = doubtful.take((doubtful.cents != 0) | (doubtful.status == MISSING))
            unknown = replace(
                doubtful,
                cents=np.zeros_like(doubtful.cents),
                status=np.full_like(doubtful.status, MISSING),
                lacks=np.full_like(doubtful.lacks, _NO_FIXING),
            )
            found = self._summed(LegPayments.joined([unknown, low]))
        return found.take((found.cents != 0) | (found.status == MISSING))

    def _summed(self, legs: LegPayments) -> LegPayments:
        """Add up the rows of each trade, counterparty, date and leg. A sum keeps the other cells of its first row."""
        kind = np.unique(legs.kind, return_inverse=True)[1]
        keys = np.column_stack([self.trade[legs.version], legs.pay.astype(np.int64), self.party[legs.version], kind])
        _, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        cents, status = np.zeros(len(first), np.int64), np.full(len(first), KNOWN)
        np.add.at(cents, group.ravel(), legs.cents)
        np.maximum.at(status, group.ravel(), legs.status)
        blank = np.full(len(first), np.nan)  # a difference is at no one rate, and on no one notional
        cents[status == MISSING] = 0
        return replace(legs.take(first), cents=cents, status=status, rate=blank, notional=blank)

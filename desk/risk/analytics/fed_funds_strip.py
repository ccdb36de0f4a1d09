"""The Fed funds rate between each two of the Fed's decisions, read from a strip of futures by CME's method.

A contract settles on its month's mean rate. So each contract is one equation in the levels of the rate, weighted by
their days in its month. Level 0 holds until the first coming decision, and level k after the k-th.
"""

import datetime as dt
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np

from desk.arrays import as_dates, one_date
from desk.market.contracts import ZQ, Contract, product_of
from desk.market.indexes import FEDFUNDS
from desk.market.market import Market
from desk.market.quotes import Quote

MOST_GEARING = 8.0  # beyond this, the quarter of a basis point in a price's last digit moves a chance by over 8 points
_RECENT = 5  # fixings, whose median ignores the jump at a month's end
_FRESH = dt.timedelta(14)  # an older fixing does not stand for the present rate
_POLICY_MOVE = 0.002  # a larger change in the fixing is taken for a move by the Fed, scheduled or not


@dataclass(frozen=True)
class RateLevel:
    """The rate between two decisions, as a decimal, and the contracts that it was read from."""

    rate: float
    gearing: float = 1.0  # the most that it moves, in bp, if every price is out by 1 bp
    contracts: frozenset[str] = frozenset()


@dataclass(frozen=True)
class _Month:
    """A contract's equation: the levels' weighted sum is `mean`. Days before the present level are taken out of it."""

    code: str
    mean: float
    weights: Mapping[int, float]  # by level, its share of the month's days

    @property
    def is_flat(self) -> bool:
        return list(self.weights.values()) == [1.0]

    def solved(self, level: int, known: Mapping[int, RateLevel]) -> RateLevel:
        others = [(weight, known[at]) for at, weight in self.weights.items() if at != level]
        return RateLevel(
            (self.mean - sum(weight * each.rate for weight, each in others)) / self.weights[level],
            (1 + sum(weight * each.gearing for weight, each in others)) / self.weights[level],
            frozenset({self.code}).union(*(each.contracts for _, each in others)),
        )


def strip_of(market: Market) -> dict[Contract, Quote]:
    """Return the quotes of the Fed funds futures whose months are not over, in order."""
    futures = (each for each in market.quotes.values() if each.kind == "future" and product_of(each.term) == ZQ)
    strip = {Contract.named(quote.term, market.date): quote for quote in futures}
    return {contract: strip[contract] for contract in sorted(strip) if contract.end > market.date}


def strip_levels(market: Market, changes: Sequence[dt.date]) -> dict[int, RateLevel]:
    """Return each level that the strip determines. `changes` has the days on which the coming decisions take effect.

    A month with no decision gives its level outright. The others are solved backwards from such a month, and only
    failing that forwards, which is how the end of the strip and the far side of a gap are reached.
    """
    since = _present_since(market)
    months = [month for each in strip_of(market).items() if (month := _month(*each, market, changes, since))]
    known: dict[int, RateLevel] = {}
    for month in (each for each in months if each.is_flat):
        known.setdefault(level := min(month.weights), month.solved(level, known))
    fixed = present_fixing(market, FEDFUNDS)
    first = market.date.replace(day=1)
    if fixed is not None and since <= (first - dt.timedelta(1)).replace(day=1):
        known.setdefault(0, RateLevel(fixed))  # last month had no decision, so it fixes the start of this one
    while True:
        unknown = [(month, month.weights.keys() - known.keys()) for month in months]
        # Each way to one more level: whether it solves backwards, the level, and its rate.
        ways = [
            (at < max(month.weights), at, month.solved(at, known))
            for month, levels in unknown
            if len(levels) == 1
            for at in levels
        ]
        if fixed is not None and 0 not in known:
            ways.append((False, 0, RateLevel(fixed)))
        if not ways:
            return known
        _, at, found = min(ways, key=lambda way: (not (way[0] and way[2].gearing <= MOST_GEARING), way[2].gearing))
        known[at] = found


def present_fixing(market: Market, index: str) -> float | None:
    """Return the median of an overnight index's latest fixings since the Fed last moved it, or None if it has none."""
    since = max(_present_since(market, index), market.date - _FRESH)
    latest = list(_published(market, index, since).values())[-_RECENT:]
    return median(latest) if latest else None


def _present_since(market: Market, index: str = FEDFUNDS) -> dt.date:
    """Return the first day of the present level: after the last decision, or after a later move between meetings."""
    meetings = market.setup.meetings
    past = meetings.decisions[: len(meetings.decisions) - len(meetings.coming(market.date))]
    since = one_date(meetings.takes_effect(as_dates(past[-1]))) if past else market.date - 5 * _FRESH
    rates = _published(market, index, since)
    return max(
        (day for before, day in pairwise(rates) if abs(rates[day] - rates[before]) > _POLICY_MOVE), default=since
    )


def _published(market: Market, index: str, since: dt.date) -> dict[dt.date, float]:
    """Return the index's fixings from that day to the market date, in order, without any that are only estimates."""
    days = (since + dt.timedelta(count) for count in range((market.date - since).days + 1))
    return {day: rate for day in days if (rate := market.fixings.published.get((index, day))) is not None}


def _month(
    contract: Contract, quote: Quote, market: Market, changes: Sequence[dt.date], since: dt.date
) -> _Month | None:
    """Return the contract's equation, or None if it says nothing of the levels or lacks a fixing that it needs."""
    days = [contract.start + dt.timedelta(count) for count in range((contract.end - contract.start).days)]
    calendar = market.setup.index(FEDFUNDS).fixing_calendar
    earlier = as_dates([day for day in days if day < since])
    past = float(market.fixings.on(FEDFUNDS, calendar.adjust(earlier, "preceding")).sum()) if len(earlier) else 0.0
    counts = Counter(bisect_right(changes, day) for day in days[len(earlier) :])
    if not counts or np.isnan(past):
        return None
    weights = {level: count / len(days) for level, count in counts.items()}
    return _Month(contract.code, (100 - quote.value) / 100 - past / len(days), weights)

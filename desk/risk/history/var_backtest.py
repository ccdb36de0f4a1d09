"""The back-test of VaR: each close's frozen VaR against the next day's market P&L, and Basel's traffic light."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from desk.arrays import Bools, Dates, Floats, as_dates
from desk.market.setup import Setup
from desk.risk.history.stored_dates import StepFault, business_days_between, grouped
from desk.text import counted

BASEL_DAYS = 250
GREEN, AMBER, RED = "green", "amber", "red"
_AMBER_FROM, _RED_FROM = 0.95, 0.9999  # the chance that a correct VaR has no more exceptions than were seen


class ClosedVar(NamedTuple):
    """What the back-test takes from one close."""

    date: dt.date
    var: float | None  # for the day after it
    previous: dt.date | None  # the close from which `market` is measured
    market: float  # the market's part of its P&L


@dataclass(frozen=True, eq=False)
class VarBacktest:
    """A back-test of the closes' one-day VaR. Each array has an entry for each day that is counted.

    Attributes:
        confidence: The VaR's confidence level, as a decimal.
        var_date, date: The close that froze the VaR, and the next close.
        var: That VaR, as a positive number of dollars for a loss.
        pnl: The market P&L of the next close, in dollars.
        exceeded: Whether the loss was larger than the VaR, to the cent.
        days, exceptions: The number of days that are counted, and of those on which the VaR was exceeded.
        zone: Basel's zone: "green", "amber" or "red". It is None if no day is counted.
        amber_from, red_from: The fewest exceptions that are amber, and red, in this number of days.
        probability: The chance that a correct VaR would have no more exceptions than these.
        gaps: The steps between closes that are not counted, with the reasons, as text.
        left_out: The number of those steps.
    """

    confidence: float
    var_date: Dates
    date: Dates
    var: Floats
    pnl: Floats
    gaps: tuple[str, ...]
    left_out: int

    @property
    def exceeded(self) -> Bools:
        return np.asarray(np.round(self.pnl + self.var, 2) < 0)

    @property
    def days(self) -> int:
        return len(self.date)

    @property
    def exceptions(self) -> int:
        return int(self.exceeded.sum())

    @property
    def probability(self) -> float:
        return float(cumulative_chances(self.days, self.confidence)[self.exceptions])

    @property
    def amber_from(self) -> int:
        return zone_starts(self.days, self.confidence)[0]

    @property
    def red_from(self) -> int:
        return zone_starts(self.days, self.confidence)[1]

    @property
    def zone(self) -> str | None:
        if not self.days:
            return None
        return RED if self.exceptions >= self.red_from else AMBER if self.exceptions >= self.amber_from else GREEN


def cumulative_chances(days: int, confidence: float) -> Floats:
    """Return the binomial chance [count] that a correct VaR has at most that many exceptions in so many days."""
    from scipy.special import bdtr  # slow to import

    return np.asarray(bdtr(np.arange(days + 1), days, 1 - confidence))


def zone_starts(days: int, confidence: float) -> tuple[int, int]:
    """Return the fewest exceptions that are amber, and the fewest that are red.

    Over a few days even a count of none has a cumulative chance of 95%, but it is still green.
    """
    amber, red = np.searchsorted(cumulative_chances(days, confidence), [_AMBER_FROM, _RED_FROM]).tolist()
    return max(amber, 1), max(red, 1)


def var_backtest(closes: Sequence[ClosedVar], confidence: float, setup: Setup, most: int | None) -> VarBacktest:
    """Compare each close's VaR with the next one's P&L. With `most`, go back only until so many days are counted."""
    rows, gaps = list[tuple[dt.date, dt.date, float | None, float]](), list[StepFault]()
    for before, after in reversed(list(pairwise(closes))):
        if len(rows) == most:
            break
        if fault := _fault(before, after, setup):
            gaps.append(fault)
        else:
            rows.append((before.date, after.date, before.var, after.market))
    starts, ends, var, pnl = zip(*rows[::-1], strict=True) if rows else [()] * 4
    dates, amounts = (as_dates(list(starts)), as_dates(list(ends))), (np.array(var, float), np.array(pnl, float))
    return VarBacktest(confidence, *dates, *amounts, grouped(gaps[::-1]), len(gaps))


def _fault(before: ClosedVar, after: ClosedVar, setup: Setup) -> StepFault | None:
    dates = before.date, after.date
    if before.var is None:
        return StepFault(*dates, "the earlier close froze no VaR")
    if after.previous != before.date:
        return StepFault(*dates, "the later close's P&L is not measured from the earlier")
    if missed := business_days_between(*dates, setup):
        return StepFault(*dates, f"the P&L is of {counted(missed + 1, 'business day')}, and the VaR of one")
    return None

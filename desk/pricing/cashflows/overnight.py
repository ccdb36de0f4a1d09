"""Overnight (OIS) rates, compounded or averaged over periods, with a lookback, an observation shift or a lockout.

A business day's fixing applies up to the next business day, as far as those days are inside the period. Within this
module a day is often given as its position in the fixing calendar's `open_days`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from desk.arrays import Bools, Dates, Floats, Ints, as_dates, days_between, distinct_rows, ragged, totals
from desk.market.indexes import Index
from desk.pricing.cashflows.projection import Projector, Rates
from desk.pricing.cashflows.table import NO_CURVE
from desk.pricing.kernel.discount_terms import ONE, growth_factor
from desk.pricing.kernel.rate_chains import PRODUCT, SUM, Daily, Links, Runs


@dataclass(frozen=True)
class Observation:
    """How a period observes an overnight index. The default is plain compounding in arrears."""

    averaged: bool = False  # an arithmetic average, in place of compounding
    lookback: int = 0  # each day takes the fixing of this many business days earlier
    shifted: bool = False  # an observation shift: the lookback moves the days' weights as well as their rates
    lockout: int = 0  # the period's last this many business days repeat the fixing before them


STANDARD = Observation()


def overnight_rates(
    projector: Projector,
    index: Index,
    trade: Ints,
    start: Dates,
    end: Dates,
    how: Observation = STANDARD,
    until: Dates | None = None,
) -> Rates:
    """Return the annualised rate of each period, or with `until`, of the part of the period before that date.

    Days that have fixed use the recorded fixings, and the rest are projected. `trade` is each period's row in the trade
    table, which is used to report missing fixings.
    """
    calendar, today = index.fixing_calendar, projector.today
    until = end if until is None else until
    if how.shifted:
        begun = start < today
        start, end, until, today = (calendar.advance(dates, -how.lookback) for dates in (start, end, until, today))
        # A period that lies within a weekend shifts to an empty window, but it still accrues interest.
        end, today = np.maximum(end, start + 1), np.where(begun, np.maximum(today, start + 1), today)
    days = _Days(projector, index, how)
    locked = np.maximum(days.before(end) - how.lockout, days.before(start + 1))
    end = np.clip(until, start + 1, end)
    # The first day whose rate is not yet known.
    unknown = days.open[days.last_known + 1 + days.lookback]
    frontier = np.where(locked - days.lookback <= days.last_known, end, np.clip(unknown, start, end))
    known, missing = days.fixed_interest(start, frontier, locked, trade)
    ran = np.clip(today, start, frontier)
    so_far = days.fixed_interest(start, ran, locked)[0] * index.days_in_year / np.maximum(days_between(start, ran), 1)

    ahead = frontier < end
    curve, spread = projector.curve(index.name)
    factor = np.full(len(start), ONE)
    factor[ahead] = days.projected(curve, frontier[ahead], end[ahead], locked[ahead])
    gearing = np.where(ahead, 1.0 if how.averaged else 1 + known, 0.0)
    level = (
        np.where(ahead & (not how.averaged), -1.0, known) + spread * days_between(frontier, end) / index.days_in_year
    )
    years = days_between(start, end) / index.days_in_year
    fixing = days.open[np.minimum(locked, days.before(end)) - days.lookback]
    curves, estimated = np.where(ahead, curve, NO_CURVE), days.estimated(start, frontier, locked, trade)
    return Rates(level / years, gearing / years, factor, so_far, fixing, missing, curves, estimated)


class _Pieces(NamedTuple):
    """Periods split into a run of whole business days each, and single days at the edges and in the lockout.

    `first` and `after` bound each period's run. The other arrays have one element for each single day.
    """

    first: Ints
    after: Ints
    span: Ints  # the period that the day belongs to
    fixing: Ints  # the position of the fixing that it takes
    weight: Floats  # its year fraction


class _Days:
    """The business days of an overnight index, with the interest that is fixed or projected over ranges of them."""

    def __init__(self, projector: Projector, index: Index, how: Observation) -> None:
        self._projector, self._index, self._how = projector, index, how
        self.open = index.fixing_calendar.open_days
        self.lookback = 0 if how.shifted else how.lookback  # an observation shift has already moved the whole period
        recorded = (index.name, projector.market.date) in projector.market.fixings.rates
        self.last_known = int(self.before(projector.today + recorded))

    def before(self, dates: Dates) -> Ints:
        """Return the position of the last business day before each date."""
        return self._index.fixing_calendar.count_before(dates) - 1

    def fixed_interest(self, start: Dates, end: Dates, locked: Ints, trade: Ints | None = None) -> tuple[Floats, Bools]:
        """Return the interest on 1 over periods whose fixings are all due, and whether each period lacks any.

        If `trade` is given, the missing fixings are reported to the projector against those rows.
        """
        interest, missing = np.zeros(len(start)), np.zeros(len(start), bool)
        if not (begun := start < end).any():
            return interest, missing
        start, end, locked = start[begun], end[begun], locked[begun]
        first, last = self._fixings_taken(start, end, locked)
        low = int(first.min())
        rates = self._projector.market.fixings.on(self._index.name, self.open[low : last.max() + 1])
        for since, after in np.flatnonzero(np.diff(np.isnan(rates), prepend=False, append=False)).reshape(-1, 2) + low:
            lacks = (first < after) & (last >= since)
            missing[np.flatnonzero(begun)[lacks]] = True
            if trade is not None:
                span = self.open[np.maximum(first[lacks], since)], self.open[np.minimum(last[lacks], after - 1)]
                self._projector.note_missing(self._index.name, *span, trade[begun][lacks])
        rates, pieces = np.nan_to_num(rates), self._pieces(start, end, locked)
        part = np.positive if self._how.averaged else np.log1p
        accruing = self.open[low + self.lookback :][: len(rates) + 1]
        running = np.concatenate(
            [[0.0], np.cumsum(part(rates * days_between(accruing[:-1], accruing[1:]) / self._index.days_in_year))]
        )
        total = running[pieces.after - self.lookback - low] - running[pieces.first - self.lookback - low]
        total += totals(pieces.span, part(rates[pieces.fixing - low] * pieces.weight), len(start))
        interest[begun] = total if self._how.averaged else np.expm1(total)
        return interest, missing

    def estimated(self, start: Dates, end: Dates, locked: Ints, trade: Ints) -> Bools:
        """Return whether each period takes an estimated fixing up to `end`, and report those to the projector."""
        found = np.zeros(len(start), bool)
        if keys := [key for key in self._projector.market.fixings.estimated if key[0] == self._index.name]:
            first, last = (self.open[each] for each in self._fixings_taken(start, end, locked))
            for key in keys:
                takes = (start < end) & (first <= as_dates(key[1])) & (as_dates(key[1]) <= last)
                self._projector.note_estimated(key, trade[takes])
                found |= takes
        return found

    def _fixings_taken(self, start: Dates, end: Dates, locked: Ints) -> tuple[Ints, Ints]:
        """Return the positions of the first and the last fixing that each period takes."""
        return self.before(start + 1) - self.lookback, np.minimum(self.before(end), locked) - self.lookback

    def projected(self, curve: int, start: Dates, end: Dates, locked: Ints) -> Ints:
        """Return the packed factor of each wholly unfixed period: its interest if averaged, or else its growth."""
        projector, how = self._projector, self._how
        if not (how.averaged or self.lookback or how.lockout):
            return growth_factor(curve, projector.days(start), projector.days(end))
        kept, place = distinct_rows(locked, end, start)
        start, end, locked = start[kept], end[kept], locked[kept]
        pieces = self._pieces(start, end, locked)
        begins, ends = projector.days(self.open[pieces.fixing]), projector.days(self.open[pieces.fixing + 1])
        gearing = pieces.weight * self._index.days_in_year / (ends - begins)
        links = Links(pieces.span, growth_factor(curve, begins, ends), -gearing, gearing)
        daily = Daily(curve, self._index.fixing_calendar, self.lookback, how.averaged)
        runs = Runs(daily, np.arange(len(start)), pieces.first, pieces.after)
        projector.chains, factors = projector.chains.with_more(
            len(start), SUM if how.averaged else PRODUCT, links, [runs]
        )
        return factors[place]

    def _pieces(self, start: Dates, end: Dates, locked: Ints) -> _Pieces:
        """Split the periods into runs and single days. Days after the position `locked` repeat its fixing."""
        first, last = self.before(start + 1), self.before(end)
        after = np.maximum(np.minimum(locked, last), first + 1)
        span, place = ragged(2 + np.maximum(last - after, -1))
        day = np.where(place == 0, first[span], after[span] + place - 1)
        weight = days_between(np.maximum(self.open[day], start[span]), np.minimum(self.open[day + 1], end[span]))
        return _Pieces(
            first + 1, after, span, np.minimum(day, locked[span]) - self.lookback, weight / self._index.days_in_year
        )

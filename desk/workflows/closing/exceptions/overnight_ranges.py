"""The range in which a day's SOFR or Fed funds fixing is expected, from the fixings before it and the calendar."""

import datetime as dt
from collections.abc import Iterator, Mapping
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from desk.arrays import as_dates
from desk.dates.calendars import Calendar
from desk.market.meetings import MOVE_BP, Meetings
from desk.pricing.bootstrap.targets import BASIS_POINT

# Before any allowance, the range runs from the lowest of the recent good fixings to the highest of the latest. The
# first span is the longer, because a spike takes some days to fall back, and seldom returns.
_RECENT, _LATEST = 5, 2
_LONGEST_GAP = dt.timedelta(5)  # a fixing that follows a longer gap is not judged
# The allowances are in basis points, and were chosen on SOFR's history. Repo gets dearer when balance sheets are
# reported, so those for the end of a month, and for the day after it, are only upwards.
_ORDINARY, _MONTH_END, _QUARTER_END = 13, 30, 60
_LARGEST_DECISION = 75
_NOISY, _NOISE_DAYS = 4, 20  # the allowance is at least this multiple of the median daily move over so many fixings


class Surprise(NamedTuple):
    """A fixing that lies outside its range. The rates are decimals."""

    date: dt.date
    low: float
    high: float
    last_good: dt.date  # the latest earlier fixing that was not a surprise


def surprises(
    rates: Mapping[dt.date, float],
    judged: frozenset[dt.date],
    forwards: Mapping[dt.date, float],
    meetings: Meetings,
    calendar: Calendar,
) -> Iterator[Surprise]:
    """Yield each of the `judged` fixings that is outside its range. The other `rates` are taken to be good.

    `rates` are in order of date. `forwards` has what the previous close's curve expected, for any days that it knew.
    """
    dates = list(rates)
    good = dates[:1]
    for before, date in pairwise(dates):
        if date - before > _LONGEST_GAP:
            good = []
        elif date in judged:
            past = [rates[each] for each in good[-_NOISE_DAYS:]]
            forward = [forwards[date]] if date in forwards else []
            moves = [abs(new - old) / BASIS_POINT for old, new in pairwise(past)]
            down = max(_ORDINARY, _NOISY * median(moves) if len(moves) >= _RECENT else 0.0)
            up = max(down, _allowance_at_turn(before, calendar), _allowance_at_turn(date, calendar))
            # A month's end can hide the new rate on its first day, so the second day has the same allowance.
            since = good[-2] if len(good) > 1 and _allowance_at_turn(before, calendar) else good[-1]
            if any(each < date for each in meetings.coming(since)[:1]):
                step = MOVE_BP if date in forwards else _LARGEST_DECISION
                down, up = down + step, up + step
            low = round(min(past[-_RECENT:] + forward) - down * BASIS_POINT, 4)
            high = round(max(past[-_LATEST:] + forward) + up * BASIS_POINT, 4)
            # A surprise that the next fixing repeats is reported once, and is then taken as the rate's new level.
            is_repeat = abs(rates[date] - rates[before]) < _ORDINARY * BASIS_POINT
            if not (is_repeat or low <= round(rates[date], 6) <= high):
                yield Surprise(date, low, high, good[-1])
                continue
        good.append(date)


def _allowance_at_turn(date: dt.date, calendar: Calendar) -> int:
    """Return the basis points by which the rate may rise if the date is a month's last business day, or else 0."""
    if calendar.month_end(as_dates([date]))[0] != as_dates(date):
        return 0
    return _MONTH_END if date.month % 3 else _QUARTER_END

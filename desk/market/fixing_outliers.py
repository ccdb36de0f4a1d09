"""Find the fixings in an index's history that are too far from the others to be believed."""

import datetime as dt
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

# Rates are decimals. The largest step that a decision of the Fed has given an overnight rate since 2000 is 85 bp.
_STEP = 0.009  # the most that a rate moves within a week; the allowance grows with the square root of a longer time
_WEEK = 7
# Near zero a slipped decimal point is a small step, so a rate is also out if it is this multiple of the other, or this
# fraction. A first rise of 25 bp can multiply a rate by six.
_MULTIPLE, _LEAST_STEP = 7.5, 0.002
_OFF_CURVE, _RECENT = 0.025, 10  # the most that a fixing of the last 10 days lies from every rate of today's curve
_NEW_LEVEL = 10  # after more fixings than this, a level is real unless it is a multiple of the last


class Outlier(NamedTuple):
    """A run of consecutive fixings that look wrong, and the rate that they were compared with."""

    places: range  # in the series
    expected: float
    expected_on: dt.date | None  # the date of that fixing, or None if the rate is the curve's


def is_multiple(rate: float, other: float) -> bool:
    """Return whether one of two rates is so many times the other that a decimal point seems to have slipped."""
    low, high = sorted((abs(rate), abs(other)))
    return high - low >= _LEAST_STEP and high >= _MULTIPLE * low


def _is_far(rate: float, other: float, days: int) -> bool:
    allowed = _STEP * math.sqrt(max(days / _WEEK, 1))
    return abs(rate - other) > allowed or (
        is_multiple(rate, other) and (days <= _WEEK or abs(rate - other) > 2 * _STEP)
    )


def outliers(
    dates: Sequence[dt.date], rates: Sequence[float], today: dt.date, curve: Sequence[float] = (), accepted: int = 0
) -> list[Outlier]:
    """Return the runs of fixings that look wrong, in order of date.

    The series is cut wherever it leaps. Its longest piece is trusted, and so is each piece that joins up with a trusted
    one. So the return to normal after a wrong fixing is not reported, and a wrong fixing that is repeated is.

    `curve` has today's quoted rates for the index. They judge recent pieces that begin after the first `accepted`
    fixings, which matters if every fixing is in the wrong unit.
    """

    def far(one: int, other: int) -> bool:
        return _is_far(rates[one], rates[other], abs((dates[one] - dates[other]).days))

    def off_curve(piece: range) -> bool:
        recent = piece[0] >= accepted and (today - dates[piece[-1]]).days <= _RECENT
        return recent and min((abs(rates[piece[-1]] - each) for each in curve), default=0.0) > _OFF_CURVE

    cuts = [0, *(at for at in range(1, len(rates)) if far(at - 1, at)), len(rates)]
    pieces = [range(*ends) for ends in pairwise(cuts) if rates]
    anchor = max((each for each in pieces if not off_curve(each)), key=len, default=None)
    if anchor is None:
        return [Outlier(each, curve[0], None) for each in pieces]
    found, place = [], pieces.index(anchor)
    for outwards, near, away in ((pieces[place + 1 :], 0, -1), (pieces[:place][::-1], -1, 0)):
        trusted = anchor[away]
        for piece in outwards:
            is_level = len(piece) > _NEW_LEVEL and not is_multiple(rates[piece[near]], rates[trusted])
            if far(piece[near], trusted) and not is_level:
                found.append(Outlier(piece, rates[trusted], dates[trusted]))
            else:
                trusted = piece[away]
    return sorted(found, key=lambda each: each.places[0])

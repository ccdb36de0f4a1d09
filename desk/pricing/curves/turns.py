"""Turns: a spread on a curve's forward rate from the last business day of a year, quarter or month to the next.

A turn is an input, and no unknown of the bootstrap. It is added to the interpolated curve, and the nodes are then
fitted so that every quote still reprices.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from desk.arrays import Floats, Ints, as_dates, one_date
from desk.market.market import Market
from desk.market.quotes import TURN, Quote
from desk.pricing.curves.base_curves import Bases, beneath


class Turn(NamedTuple):
    start: dt.date
    end: dt.date
    interest: float  # the spread as a decimal, times the year fraction from start to end


def turn_of(quote: Quote, market: Market) -> Turn:
    """Return the days of a turn quote on its index's calendar, and the interest that its spread adds over them."""
    index = market.setup.curve(quote.curve)
    start = index.calendar.month_end(as_dates(quote.term))
    end = index.calendar.advance(start, 1)
    return Turn(one_date(start), one_date(end), quote.value / 1e4 * float(index.years(start, end)))


def turns_on(curves: Sequence[str], bases: Bases, market: Market) -> Mapping[str, Sequence[Turn]]:
    """Return the coming turns of each of these curves that has any.

    A term rate that is quoted by basis spans the same days as its base, so it takes the base's turn wherever it has
    none of its own. One overnight rate does not take another's: SOFR jumps at a year's end, and Fed funds does not.
    """
    quoted: dict[str, dict[str, Turn]] = {}
    for quote in market.quotes.values():
        if quote.kind == TURN and quote.curve in curves and (turn := turn_of(quote, market)).end > market.date:
            quoted.setdefault(quote.curve, {})[quote.term] = turn
    found = {}
    for curve in curves if quoted else ():
        below = [] if market.setup.curves[curve].overnight else sorted(beneath(curve, bases))
        if own := {term: turn for name in (*below, curve) for term, turn in quoted.get(name, {}).items()}:
            found[curve] = sorted(own.values())
    return found


def turn_logs(turns: Sequence[Turn], date: dt.date, days: Ints) -> Floats:
    """Return what the turns add to the log discount factor from `date` to each of these days after it."""
    found = np.zeros(len(days))
    for start, end, interest in turns:
        first, last = (start - date).days, (end - date).days
        found -= interest / (last - first) * (np.clip(days, first, last) - np.clip(0, first, last))
    return found

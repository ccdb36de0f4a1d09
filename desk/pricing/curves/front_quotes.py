"""How far a `meetings` curve's front reaches, and which of its quotes set it.

The choice depends only on dates, never on prices, so that a price can move without a jump in the curve or its risk.
"""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from desk.arrays import Dates, Floats, as_dates, days_between
from desk.market.market import Market
from desk.market.meetings import FURTHEST, USUAL_GAP
from desk.market.quotes import MEETING
from desk.pricing.curves.fronts import Front, front_through
from desk.pricing.curves.pillars import Pillar
from desk.text import counted

# The kinds of quote whose ends can extend the front, and how much each is preferred. Other kinds only fill its gaps.
_PREFERENCE = {MEETING: 4.0, "future": 1.0, "swap": 0.4, "deposit": 0.4}
_OTHER_KINDS = 0.1
_LEAST_NEW = 0.15  # the share of a quote that the others must leave unexplained: about five days of a month
_MOST_OPEN = 0.05  # of a move that the quotes leave open, in a rate that counts as exact: 1 bp of a quarter point
_SHORTEST_SPAN = 21  # days from the end of the front to the next quote's end
_RECENT = 7  # days for which a fixing can stand for the present rate


@dataclass(frozen=True, eq=False)
class FrontFit:
    """One curve's front, with the dates of its nodes."""

    front: Front
    nodes: Dates
    held_at: dt.date | None  # the date of the fixing at which the rate before the first decision is held
    present_known: bool  # whether that fixing, or a quote, sets that rate
    exact: tuple[bool, ...]  # for each period, whether they set its rate with no share in a move that they leave open


def last_known_day(market: Market) -> dt.date | None:
    """Return the day up to which the Fed's decisions are known, or None if the next one is not."""
    known = market.setup.meetings.decisions
    if not known or not known[0] - USUAL_GAP <= market.date <= known[-1]:
        return None
    return known[-1] + USUAL_GAP


def fit_front(pillars: Sequence[Pillar], market: Market) -> tuple[FrontFit | None, list[Pillar]]:
    """Return the front of a curve whose usable quotes are `pillars`, and those marked as in the front or as spare."""
    limit = min(last_known_day(market) or market.date, market.date + FURTHEST)
    reach = max((each.end for each in pillars if each.kind in _PREFERENCE and each.end <= limit), default=None)
    if reach is None:
        return None, list(pillars)
    inside = [each for each in pillars if each.end <= reach]
    ends = np.append(market.setup.meetings.steps(market.date, reach), as_dates(reach))
    edges = np.concatenate([[0], days_between(market.date, ends)])
    shares = np.array([_shares(each, market.date, edges) for each in inside])
    chosen, unset = _chosen(inside, shares)
    quoted = shares[chosen, 0].max() >= _LEAST_NEW or unset[0] < _LEAST_NEW
    fixing = None if quoted else recent_fixing(pillars[0].curve, market)
    rate = None
    if fixing:
        index = market.setup.curves[pillars[0].curve]
        rate = math.log1p(market.fixings.rates[index.name, fixing] / index.days_in_year)
    front, nodes = front_through(ends, np.diff(edges), shares[chosen], rate)
    known = np.vstack([shares[chosen], np.eye(int(bool(fixing)), len(ends))])
    left_open = np.linalg.norm(np.eye(len(ends)) - np.linalg.pinv(known) @ known, axis=0)
    exact = tuple((left_open < _MOST_OPEN).tolist())
    used = {inside[at].name for at in chosen}

    def marked(pillar: Pillar) -> Pillar:
        if pillar.name in used:
            return replace(pillar, front=True)
        if pillar.end <= reach:
            return replace(pillar, spare=True, unused="other quotes set the rates of its meeting periods")
        if (days := (pillar.end - reach).days) < _SHORTEST_SPAN:
            return replace(pillar, spare=True, unused=f"it ends only {counted(days, 'day')} after the front quotes")
        return pillar

    return FrontFit(front, nodes, fixing, bool(quoted or fixing), exact), list(map(marked, pillars))


def _shares(pillar: Pillar, date: dt.date, edges: Floats) -> Floats:
    """Return the share of the quote's days that is still to fix in each meeting period."""
    length, end = (pillar.end - pillar.start).days, (pillar.end - date).days
    return np.diff(np.clip(edges, end - max(length * pillar.unfixed, 1), end)) / length


def _chosen(pillars: Sequence[Pillar], shares: Floats) -> tuple[list[int], Floats]:
    """Return the rows of the quotes to use, and for each period how far they leave its rate unset, from 0 to 1.

    This is Gram-Schmidt with pivoting. Each round takes the quote with the most that those already taken do not
    explain, because the less that is, the more the quote's rounding is magnified in the rates.
    """
    size = np.hypot(np.linalg.norm(shares, axis=1), [1 - each.unfixed for each in pillars])
    # Of two quotes that say as much, the longer is taken.
    worth = np.array(
        [_PREFERENCE.get(each.kind, _OTHER_KINDS) + 1e-7 * (each.end - each.start).days for each in pillars]
    )
    # If no quote says much about the last period, one that strays into it would carry that unknown rate into others.
    strays = (shares[:, -1] > 0) & ((shares[:, -1] / size).max() < _LEAST_NEW)
    worth[strays & (worth < _PREFERENCE[MEETING])] *= 1e-3
    chosen, unset = list[int](), np.eye(shares.shape[1])
    while True:
        new = np.linalg.norm(shares @ unset, axis=1)
        scores = np.where(new >= _LEAST_NEW * size, new * worth, 0.0) if chosen else new * worth
        if not scores.any():
            return sorted(chosen), np.linalg.norm(unset, axis=0)
        chosen.append(best := int(scores.argmax()))
        along = shares[best] @ unset / new[best]
        unset -= np.outer(along, along)


def recent_fixing(index: str, market: Market) -> dt.date | None:
    """Return the date of the index's latest fixing, if that is recent and no decision has taken effect since."""
    days = (market.date - dt.timedelta(back) for back in range(_RECENT + 1))
    latest = next((day for day in days if (index, day) in market.fixings.rates), None)
    return None if not latest or len(market.setup.meetings.steps(latest, market.date + dt.timedelta(1))) else latest

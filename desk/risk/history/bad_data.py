"""Checks for days of history whose quotes look wrong.

They are reported but still used, since only a person can tell.
"""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple
from weakref import WeakKeyDictionary

from desk.pricing.curves.pillars import Pillar
from desk.risk.history.daily_moves import DailyMove
from desk.text import counted, figure, listed

_KINK = 10  # bp by which a quote's move must lie outside those of both its neighbours
_SPIKE, _SPIKE_TIMES = 15, 4  # a spike exceeds both this many bp and this multiple of a typical day's largest move
_LEAP, _LEAP_TIMES = 75, 10  # the same two tests, for a move that is suspect even if it is not reversed
_LEFT_OVER = 0.2  # the share of a spike that may remain on the next day
_FEWEST_STILL = 4  # outright quotes; fewer than that can all be unchanged by chance
_MOST_NAMED = 4


@dataclass(frozen=True)
class Suspect:
    """A date whose quotes look wrong."""

    date: dt.date
    reason: str
    moves: list[dt.date]  # the end dates of the daily moves that it spoils


def stands_out(pillars: Sequence[Pillar], moves: Sequence[float], at: int) -> bool:
    """Return whether a quote moved far more, or far less, than both its neighbours on its curve. Moves are in bp."""
    if not 0 < at < len(pillars) - 1 or pillars[at - 1].curve != pillars[at + 1].curve:
        return False
    low, high = sorted((moves[at - 1], moves[at + 1]))
    return not low - _KINK <= moves[at] <= high + _KINK


class _Signs(NamedTuple):
    """What one move shows by itself, on some curves."""

    by_quote: Mapping[str, float]  # bp
    largest: float  # bp, either way
    kinks: Sequence[str]
    unmoved: str


# Each close looks at the same moves as the one before it, and one more.
_SIGNS: WeakKeyDictionary[DailyMove, tuple[tuple[str, ...], _Signs]] = WeakKeyDictionary()


def _signs(move: DailyMove, curves: tuple[str, ...]) -> _Signs:
    if not (known := _SIGNS.get(move)) or known[0] != curves:
        own = {p.name: bp for p, bp in zip(move.pillars, move.basis_points.tolist(), strict=True) if p.curve in curves}
        largest = max(map(abs, own.values()), default=0.0)
        known = _SIGNS[move] = curves, _Signs(own, largest, _kinks(move, curves), _unmoved(move, curves))
    return known[1]


def suspects(moves: Mapping[dt.date, DailyMove], curves: Collection[str]) -> list[Suspect]:
    """Return the dates that look like bad data on those curves, given each move by the date on which it ends."""
    names = tuple(curves)
    signs = {date: _signs(move, names) for date, move in moves.items()}
    following = {move.nodes.date: date for date, move in moves.items()}
    usual = median([each.largest for each in signs.values()] or [0.0])
    found: list[Suspect] = []
    for date, (by_quote, largest, kinks, unmoved) in signs.items():
        if found and date in found[-1].moves:
            continue  # it is the move back from the day before's mistake
        after = following.get(date)
        later = signs[after].by_quote if after else {}
        if kinks:
            name, how = kinks[0], ", unlike its neighbours"
            comes_back = after is not None and name in signs[after].kinks
        elif largest > _SPIKE and (name := _spike(by_quote, later, usual)):
            how, comes_back = "", _is_taken_back(by_quote[name], later.get(name, 0.0))
        else:
            if unmoved:
                found.append(Suspect(date, f"no {unmoved} quote moved", [date]))
            continue
        reason = f"{name} moved {figure(by_quote[name], 1, signed=True)} bp{how}"
        if after and comes_back:
            found.append(Suspect(date, f"{reason}, and back the next day", [date, after]))
        else:
            found.append(Suspect(date, reason, [date]))
    return found


def _kinks(move: DailyMove, curves: Collection[str]) -> list[str]:
    """Return the quotes whose moves stand out, the furthest from its neighbours' first."""
    bp, pillars = move.basis_points.tolist(), move.pillars
    places = [at for at, each in enumerate(pillars) if each.curve in curves and stands_out(pillars, bp, at)]
    return [pillars[at].name for at in sorted(places, key=lambda at: -abs(2 * bp[at] - bp[at - 1] - bp[at + 1]))]


def _is_taken_back(move: float, next_move: float) -> bool:
    return abs(move + next_move) < _LEFT_OVER * abs(move)


def _spike(today: Mapping[str, float], later: Mapping[str, float], usual: float) -> str:
    """Return the name of a quote whose move is large and reversed the next day, or is too large to believe.

    If there is none, return an empty string.
    """
    for name, bp in sorted(today.items(), key=lambda each: -abs(each[1])):
        spike = abs(bp) > max(_SPIKE, _SPIKE_TIMES * usual) and _is_taken_back(bp, later.get(name, 0.0))
        if spike or abs(bp) > max(_LEAP, _LEAP_TIMES * usual):
            return name
    return ""


def _unmoved(move: DailyMove, curves: Collection[str]) -> str:
    """Return a curve whose quotes all repeat the day before's, as when an old file is imported under a new date."""
    for curve in curves:
        pairs = zip(move.pillars, move.basis_points.tolist(), strict=True)
        own = [bp for pillar, bp in pairs if pillar.curve == curve and pillar.kind != "basis"]
        if len(own) >= _FEWEST_STILL and max(map(abs, own)) < 1e-6:
            return curve
    return ""


def in_words(found: Sequence[Suspect]) -> list[str]:
    """Return one warning that names those days, or none."""
    named = "; ".join(f"{each.date} ({each.reason})" for each in found[:_MOST_NAMED])
    if others := found[_MOST_NAMED:]:
        named += f"; and also {', '.join(str(each.date) for each in others)}"
    return [f"check the quotes of {counted(len(found), 'day')} for bad data: {named}"] if found else []


def stale_in_part(dates: Sequence[dt.date]) -> list[str]:
    """Return one warning that names the days which count though some of their quotes were stale, or none."""
    named = listed([str(date) for date in dates], 6)
    return [f"some quotes were stale on {counted(len(dates), 'day')} of those used: {named}"] if dates else []

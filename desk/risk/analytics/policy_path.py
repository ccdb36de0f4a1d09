"""The path of the Fed's policy rate that the market prices, and the chance of each move along it."""

import datetime as dt
import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from desk.arrays import Dates, Floats, as_dates, one_date
from desk.errors import DeskError
from desk.market.contracts import ZQ, Contract
from desk.market.indexes import FEDFUNDS, SOFR
from desk.market.market import Market
from desk.market.meetings import FURTHEST, HOW_TO_ADD, MEETING_INDEXES, MOVE_BP, USUAL_GAP
from desk.market.quotes import MEETING
from desk.pricing.curves.base_curves import beneath
from desk.pricing.engine import Engine
from desk.risk.analytics.fed_funds_strip import MOST_GEARING, RateLevel, present_fixing, strip_levels, strip_of
from desk.text import figure, listed

FUTURES, CURVE = "futures", "curve"
_INDEXES = (FEDFUNDS, SOFR, "LIBOR-3M")  # whose forward rates can stand for the policy rate, the best first
_LONGEST_GAP = dt.timedelta(70)  # the Fed's schedule has never left more days than this
_LEAST_QUOTED = dt.timedelta(7)  # of a meeting's period that a curve's quotes must cover


@dataclass(frozen=True)
class Chance:
    """The chance of one total change in the policy rate.

    Attributes:
        change_bp: The change from today's rate, in basis points.
        probability: Its chance, from 0 to 1.
    """

    change_bp: int
    probability: float


@dataclass(frozen=True)
class PricedMeeting:
    """What the market prices for one of the Fed's coming decisions.

    Attributes:
        date: The date of the decision.
        rate: The overnight rate after it, as a decimal.
        step_bp: The move that is priced for this decision, in basis points.
        total_bp: The change from today's rate to `rate`, in basis points.
        probabilities: The chance of each total change by then, from the lowest change to the highest.
        index: The index that `rate` is of: FEDFUNDS, or SOFR or LIBOR-3M if the book has no Fed funds quotes.
        source: Where the rate is from: "futures", by CME's method, or "curve", from its forward rates.
        approximate: Whether the quotes only roughly tell this decision's move from those around it.
        warnings: What limits the whole path, such as a missing contract or meeting date, as text.
    """

    date: dt.date
    rate: float
    step_bp: float
    total_bp: float
    probabilities: tuple[Chance, ...]
    index: str
    source: str
    approximate: bool
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class PolicyPath:
    """The meetings that are priced. The rate is `present` until the first of `changes`, which has a day for each."""

    index: str
    present: float
    meetings: Sequence[PricedMeeting]
    changes: Sequence[dt.date]

    @property
    def warnings(self) -> list[str]:
        return list(self.meetings[0].warnings)


class _Level(NamedTuple):
    rate: float
    source: str
    approximate: bool


def policy_path(engine: Engine) -> PolicyPath:
    """Return the path for two years, or as far as the quotes and dates reach. Raise DeskError if it has no meeting."""
    market = engine.market
    decisions, warnings = _decisions(market)
    changes: list[dt.date] = market.setup.meetings.takes_effect(as_dates(decisions)).tolist()
    bounds = [market.date, *changes, changes[-1] + USUAL_GAP]  # level k holds from bounds[k] to bounds[k + 1]
    strip = strip_of(market)
    read = strip_levels(market, changes) if strip else {}
    # The last level is open-ended, so a contract beyond its usual length would blur later decisions into it.
    last = {contract.code for contract in strip if contract.start >= bounds[-1]}
    read = {at: each for at, each in read.items() if not each.contracts & last}
    uses_strip = {0, 1} <= read.keys()
    index = FEDFUNDS if uses_strip else _curve_index(engine)
    levels = _curve_levels(engine, index, decisions, bounds)
    if uses_strip:
        levels |= {at: _Level(each.rate, FUTURES, each.gearing > MOST_GEARING) for at, each in read.items()}
    count = next(at for at in range(len(bounds)) if at not in levels) - 1
    count = min(count, bisect_right(decisions, market.date + FURTHEST))
    if count < 1:
        raise DeskError(f"the {index} quotes of {market.date} do not reach past the decision of {decisions[0]}")
    meetings = _meetings(decisions[:count], [levels[at] for at in range(count + 1)], index)
    warnings += _source_warnings(engine, meetings, read if uses_strip else {})
    if count == len(decisions) and decisions[-1] == market.setup.meetings.decisions[-1]:
        warnings.append(f"the known meeting dates end on {decisions[-1]}; add later ones {HOW_TO_ADD}")
    if decisions[0] == market.date:
        warnings.append("today's decision counts as still to come, since its rate starts on the next business day")
    meetings = [replace(each, warnings=tuple(warnings)) for each in meetings]
    return PolicyPath(index, levels[0].rate, meetings, changes[:count])


def chances_after(steps_bp: Sequence[float]) -> list[tuple[Chance, ...]]:
    """Return the chances of each total change after each step.

    A step lies between two multiples of a quarter point, whose chances give it as their mean. Steps are independent.
    """
    found, lowest, chances = [], 0, np.ones(1)
    for step in steps_bp:
        moves = round(step / MOVE_BP, 8)  # so that noise in a whole move does not add an outcome
        share = moves - math.floor(moves)
        lowest, chances = lowest + math.floor(moves), np.convolve(chances, [1 - share, share])
        found.append(tuple(Chance(MOVE_BP * (lowest + at), each) for at, each in enumerate(chances.tolist()) if each))
    return found


def _meetings(decisions: Sequence[dt.date], levels: Sequence[_Level], index: str) -> list[PricedMeeting]:
    steps = [round(1e4 * (after.rate - before.rate), 8) + 0.0 for before, after in pairwise(levels)]
    return [
        PricedMeeting(
            date,
            round(after.rate, 12),
            step,
            round(1e4 * (after.rate - levels[0].rate), 8) + 0.0,
            chances,
            index,
            after.source,
            before.approximate or after.approximate,
        )
        for date, (before, after), step, chances in zip(
            decisions, pairwise(levels), steps, chances_after(steps), strict=True
        )
    ]


def _decisions(market: Market) -> tuple[Sequence[dt.date], list[str]]:
    """Return the coming decisions to just past the horizon, and a warning for each gap that is too long."""
    known, coming = market.setup.meetings.decisions, market.setup.meetings.coming(market.date)
    if not coming or coming[0] - market.date > 2 * _LONGEST_GAP:
        after = f"the next known one is on {coming[0]}" if coming else f"they end on {known[-1]}" if known else ""
        raise DeskError(
            f"the book has no meeting dates for the months after {market.date}{after and f' ({after})'}; add them "
            f"{HOW_TO_ADD}"
        )
    ahead = len(known) - len(coming)
    near = known[max(ahead - 1, 0) : ahead + bisect_right(coming, market.date + FURTHEST) + 2]
    return near[min(ahead, 1) :], market.setup.meetings.too_close(market.date) + [
        f"no decision is known between {before} and {after}, so a meeting date seems to be missing, and its move "
        f"is counted with another's; add it {HOW_TO_ADD}"
        for before, after in pairwise(near)
        if after - before > _LONGEST_GAP
    ]


def _curve_index(engine: Engine) -> str:
    """Return the best index that has a curve of its own, or raise DeskError."""
    if found := next((name for name in _INDEXES if name in engine.curves.nodes.dates), ""):
        return found
    for name in (name for name in _INDEXES if name in engine.failures):
        raise DeskError(f"the {name} curve cannot be built: {engine.failures[name]}")
    raise DeskError(
        f"{engine.market.date} has no quotes that price the Fed's meetings; add Fed funds futures such as "
        f"{Contract.front(engine.market.date, ZQ).code}, or quotes on {FEDFUNDS}, {SOFR} or {_INDEXES[-1]}"
    )


def _curve_levels(
    engine: Engine, index: str, decisions: Sequence[dt.date], bounds: Sequence[dt.date]
) -> dict[int, _Level]:
    """Return the mean overnight forward rate between each two bounds, as far as the index's quotes reach."""
    market, nodes = engine.market, engine.curves.nodes
    if index not in nodes.dates:
        return {}
    own = [pillar for pillar in engine.calibration.used if pillar.curve == index]
    reach, quoted = one_date(nodes.dates[index][-1]), {pillar.term for pillar in own if pillar.kind == MEETING}
    # A curve that is quoted by basis steps wherever the curve beneath it does.
    fronts = engine.calibration.fronts
    fit = next((fronts[name] for name in (index, *sorted(beneath(index, nodes.bases))) if name in fronts), None)
    levels = {}
    for at, (start, end) in enumerate(pairwise(bounds)):
        if at and reach < start + _LEAST_QUOTED:
            break
        last, is_exact = min(end, reach) if at else end, False
        if fit and start + _LEAST_QUOTED * bool(at) <= (stepped := one_date(fit.front.ends[-1])):
            is_own = fit.exact[at] or bool(at and str(decisions[at - 1]) in quoted)
            last, is_exact = min(last, stepped), is_own or fit.front.count + bool(fit.held_at) >= len(fit.front.ends)
        rates, days = _daily_forwards(engine, index, start, last)
        levels[at] = _Level(float(np.average(rates, weights=days)), CURVE, not is_exact)
    # Unless a quote ends before the first decision, a smooth curve's first days have some of that decision's move.
    fixed = present_fixing(market, index) if market.setup.curves[index].overnight else None
    if fixed is not None and levels[0].approximate and not any(pillar.end <= bounds[1] for pillar in own):
        levels[0] = _Level(fixed, CURVE, False)
    return levels


def _daily_forwards(engine: Engine, index: str, start: dt.date, end: dt.date) -> tuple[Floats, Floats]:
    """Return each business day's overnight forward rate, and the days that it runs for.

    A month's last business day is left out, where the period has others, since a turn is no part of the policy rate.
    """
    calendar = engine.market.setup.curves[index].fixing_calendar
    days: Dates = calendar.open_days[(calendar.open_days >= as_dates(start)) & (calendar.open_days < as_dates(end))]
    usual = days[days != calendar.month_end(days)] if len(days) > 1 else as_dates([start])
    following = calendar.advance(usual, 1)
    return engine.curves.forward_on(index, usual, following), (following - usual).astype(np.float64)


def _source_warnings(engine: Engine, meetings: Sequence[PricedMeeting], read: Mapping[int, RateLevel]) -> list[str]:
    """Return what a reader must know of where the path came from. `read` has the levels that futures gave."""
    market, index, strip, found = engine.market, meetings[0].index, strip_of(engine.market), []
    running = Contract.front(market.date, ZQ)
    months = range(12 * (max(strip).year - running.year) + max(strip).month - running.month) if strip else ()
    # The running month's contract is not missed if the fixings stand in for it.
    if missing := [each.code for each in map(running.later, months[bool(read) :]) if each not in strip]:
        found.append(f"the strip of Fed funds futures lacks {listed(missing, 6)}")
    if strip and not read:
        found.append("the Fed funds futures and fixings are too few to price the next decision by CME's method")
    if FEDFUNDS in engine.failures and not read:
        found.append(f"the {FEDFUNDS} curve cannot be built: {engine.failures[FEDFUNDS]}")
    if index != FEDFUNDS:
        found.append(f"the path is {index}'s, so any change in its spread over Fed funds is counted as the Fed's")
    if smooth := [each.date for each in meetings if each.source == CURVE and each.approximate]:
        shaping = [name for name in (index, *beneath(index, engine.curves.nodes.bases)) if name in MEETING_INDEXES]
        why = f"the {index} curve does not step at those meetings"
        if engine.calibration.fronts.keys() & shaping:
            why = "the front quotes are too few to tell each meeting's move from the next"
        elif shaping:
            why += (
                f"; choose the interpolation meetings for {' or '.join(shaping)} in Curve settings, or with set-curve"
            )
        which = "the path is" if len(smooth) == len(meetings) else f"the rows marked from {smooth[0]} on are"
        found.append(f"{which} only approximate, as {why}")
    for at, level in sorted(read.items()):
        if level.gearing > MOST_GEARING and at <= len(meetings):
            when = f"after {meetings[at - 1].date}" if at else "today"
            found.append(
                f"the rate {when} rests on a few days of {max(level.contracts, key=Contract.traded)}, so 1 bp in the "
                f"prices can move it by {figure(level.gearing)} bp"
            )
    used = {code for level in read.values() for code in level.contracts}
    on_curve = any(each.source == CURVE for each in meetings)
    quotes = (each for each in market.quotes.values() if each.name in used or (on_curve and each.curve == index))
    if stale := [each.name for each in quotes if each.stale_since]:
        found.append(f"some quotes are stale, carried forward from an earlier date: {listed(stale, 4)}")
    return found

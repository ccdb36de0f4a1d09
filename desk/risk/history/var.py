"""One-day value at risk and expected shortfall by historical simulation, with full revaluation."""

import datetime as dt
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from statistics import median

import numpy as np

from desk.arrays import Bools, Dates, Floats, as_dates
from desk.errors import InputError
from desk.executors.interface import IN_PROCESS, Executor
from desk.market.checks import finite
from desk.pricing.engine import Engine
from desk.progress import Progress, quiet
from desk.risk.history.bad_data import in_words, stale_in_part, suspects
from desk.risk.history.daily_moves import DailyMove, Reach, applied_to, has_stale_quotes, reach_of, usable_move
from desk.risk.history.stored_dates import StepFault, grouped
from desk.risk.history.volatility_moves import VolatilityHistory
from desk.risk.holding import Holding
from desk.risk.scenarios.revaluation import MarketScenarios, gains_in_full
from desk.text import counted

_SHORT = 0.75  # history that stops before this fraction of the book's reach on a curve earns a warning
_SELDOM = 0.9  # so does a smile without a move on this fraction of the days; one marked weekly has none on 0.8


@dataclass(frozen=True)
class Tail:
    """The loss at a confidence level, as a positive number of dollars.

    Attributes:
        var: The value at risk.
        shortfall: The expected shortfall, which is the mean loss in the tail.
    """

    var: float
    shortfall: float


@dataclass(frozen=True, eq=False)
class ValueAtRisk:
    """A one-day historical VaR. Each array has an entry for each past daily move that was used.

    Attributes:
        confidence: The confidence level, as a decimal.
        hedged, unhedged: The VaR and expected shortfall with the hedge, and without it.
        date: The date on which each move ended.
        book, hedge, net: The gains in dollars of the book, of its hedge, and of both.
        suspect: Whether the move is to or from a day that looks like bad data. Such a move still counts.
        gaps: The steps between dates that were left out, as text.
        left_out: The number of those steps.
        warnings: Reasons to distrust the figures, as text.
    """

    confidence: float
    date: Dates
    book: Floats
    hedge: Floats
    gaps: tuple[str, ...]
    warnings: tuple[str, ...]
    suspect: Bools
    left_out: int

    @property
    def net(self) -> Floats:
        return self.book + self.hedge

    @property
    def unhedged(self) -> Tail:
        return tail_of(self.book, self.confidence)

    @property
    def hedged(self) -> Tail:
        return tail_of(self.net, self.confidence)


def worst_days(days: int, confidence: float) -> int:
    """Return how many of `days` observations lie in the tail beyond the confidence level."""
    return math.floor(days * (1 - confidence) + 1e-9)


def tail_of(daily: Floats, confidence: float) -> Tail:
    """Return the VaR and expected shortfall of daily gains, as losses.

    For 500 days at 99%, they are the fifth worst day and the mean of the five worst.
    """
    worst = np.sort(daily)[: worst_days(len(daily), confidence)]
    return Tail(0.0 - float(worst[-1]), 0.0 - float(worst.mean()))


def checked_confidence(confidence: float) -> float:
    if not 0.5 <= finite(confidence, "confidence") <= 0.9999:
        raise InputError("the confidence must be from 50% to 99.99%", "confidence")
    return confidence


def fewest_days(confidence: float) -> int:
    """Return the fewest daily moves that put one in the tail beyond the confidence level."""
    return math.ceil(1 / (1 - confidence) - 1e-9)


# Gives the gains [holding, scenario], and by position the reason that any scenario could not be valued.
Revalue = Callable[[MarketScenarios], tuple[Floats, Mapping[int, str]]]


@dataclass(frozen=True, eq=False)
class Simulation:
    """Some holdings' gains on each past daily move that could be used, and the steps that could not."""

    date: Dates
    gains: Floats  # [holding, move]
    gaps: Sequence[StepFault]
    suspect: Bools  # [move]
    warnings: tuple[str, ...]


def simulated(holdings: Sequence[Holding], past: Iterable[Engine], revalue: Revalue) -> Simulation:
    """Apply each past day's move to today's curves, at the same times to maturity, and `revalue` on the results.

    The risk of `holdings`, of which the first is the book, decides which curves and volatilities a move must have.
    """
    engine = holdings[0].engine
    vols, needed = engine.curves.vols, reach_of(holdings)
    history = VolatilityHistory(engine)
    vegas = np.asarray(sum(np.abs(history.points.sums(each.vegas() * vols.of_rates)) for each in holdings))
    steps, gaps = list[tuple[Engine, Engine, DailyMove]](), list[StepFault]()
    has_options = engine.pricer.has_claims
    for before, after in pairwise(past):
        if isinstance(move := usable_move(before, after, needed), StepFault):
            gaps.append(move)
        elif has_options and (gap := history.stale(vegas, before, after)):
            gaps.append(gap)
        else:
            steps.append((before, after, move))
    vol_changes = np.zeros((len(vols.quotes), len(steps)))
    no_level, no_shape = np.zeros((2, len(steps), len(vegas)), bool)
    for at, (before, after, _) in enumerate(steps if has_options else ()):
        vol_changes[:, at], no_level[at], no_shape[at] = history.move(before, after)
    changes = applied_to(engine.curves.nodes, [move for *_, move in steps])
    found, failures = revalue(MarketScenarios(engine, changes, vol_changes))
    for at, reason in failures.items():
        gaps.append(StepFault(steps[at][0].market.date, steps[at][1].market.date, reason, "cannot be revalued"))
    kept = [at for at in range(len(steps)) if at not in failures]
    used = {steps[at][1].market.date: steps[at][2] for at in kept}
    partly_stale = [steps[at][1].market.date for at in kept if has_stale_quotes(steps[at][1], needed)]
    odd = suspects(used, needed)
    warnings = [*in_words(odd), *_short_history(used, needed), *stale_in_part(partly_stale)]
    if still_vols := int(no_level[kept][:, vegas > 0].any(axis=1).sum()):
        warnings.append(f"on {counted(still_vols, 'day')} some volatilities have no history, and are held constant")
    if kept and len(followed := np.flatnonzero(no_shape[kept][:, vegas > 0].mean(axis=0) > _SELDOM)):
        smiles = f"{counted(len(followed), 'smile')} that the trades use"
        warnings.append(f"the shape of {smiles} has little or no history, so risk to skew is understated")
    if (engine.trades.credit_spread[holdings[0].chosen] != 0).any():
        warnings.append("bonds' credit spreads are held constant")
    dates = as_dates(list(used))
    suspect = np.isin(dates, as_dates([date for each in odd for date in each.moves]))
    return Simulation(dates, found[:, kept], sorted(gaps, key=lambda gap: gap.start), suspect, tuple(warnings))


def value_at_risk(
    holdings: Sequence[Holding],
    past: Iterable[Engine],
    confidence: float,
    most: int | None = None,
    progress: Progress = quiet,
    executor: Executor = IN_PROCESS,
) -> ValueAtRisk:
    """Return the VaR of the holdings, by full revaluation on each past day's move.

    The first holding is the book, and the rest are its hedge. `most` is the number of steps that `past` was cut to, if
    it was cut, and serves only to word the error when there are too few.
    """
    found = simulated(holdings, past, partial(gains_in_full, holdings, progress=progress, executor=executor))
    if not worst_days(len(found.date), confidence):
        raise _too_few(len(found.date), found.gaps, confidence, most, holdings[0].engine.market.date)
    book, hedge, gaps = found.gains[0], found.gains[1:].sum(axis=0), found.gaps
    return ValueAtRisk(confidence, found.date, book, hedge, grouped(gaps), found.warnings, found.suspect, len(gaps))


def too_little_history(usable: int, gaps: Sequence[StepFault], confidence: float, date: dt.date) -> str:
    """Return the sentence that says why a book with so few usable moves has no VaR."""
    return (
        f"there is too little history: {_needs(confidence)}, and up to {date} the book has {usable:,}.{_unused(gaps)}"
    )


def _needs(confidence: float) -> str:
    return f"VaR at {100 * confidence:g}% needs {fewest_days(confidence):,} daily moves"


def _unused(gaps: Sequence[StepFault]) -> str:
    if not gaps:
        return ""
    return f" {counted(len(gaps), 'step')} between its dates could not be used, such as {grouped(gaps)[0]}."


def _too_few(usable: int, gaps: Sequence[StepFault], confidence: float, most: int | None, date: dt.date) -> InputError:
    if most:
        advice = "Raise days, or lower the confidence"
        return InputError(f"{_needs(confidence)}, and days is {most:,}.{_unused(gaps)} {advice}", "days")
    advice = f"Import more dates' quotes{', or lower the confidence' if usable > 1 else ''}"
    return InputError(f"{too_little_history(usable, gaps, confidence, date)} {advice}", "confidence")


def _short_history(moves: Mapping[dt.date, DailyMove], needed: Reach) -> Iterator[str]:
    """Name each curve whose history often stops well short of the book's risk."""
    for name, days in sorted(needed.items()):
        if short := [reach for each in moves.values() if (reach := each.reach(name)) < _SHORT * days]:
            yield (
                f"on {counted(len(short), 'day')} the {name} history stops at about {median(short) / 365:.2g} years, "
                f"and the risk runs to {days / 365:.2g}. Longer rates follow the last quote, so risk to the shape of "
                "the far curve is understated"
            )

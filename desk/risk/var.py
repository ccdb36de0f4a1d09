"""Value at risk and expected shortfall, from the stored dates' daily moves."""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from desk.arrays import Dates, Floats, as_dates, days_between
from desk.errors import InputError
from desk.market.checks import finite
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.pricing.levels import BASIS_POINT
from desk.pricing.options.surfaces import Volatilities
from desk.risk.history import Gap, grouped, missed_days
from desk.risk.holding import Holding, gains
from desk.text import counted

_SHORT = 0.75  # of a curve's length today; history that stops before that says little about its far end
_MATERIAL = 0.5  # dollars a basis point


@dataclass(frozen=True)
class Tail:
    """Losses, as positive dollars."""

    var: float
    shortfall: float


@dataclass(frozen=True, eq=False)
class ValueAtRisk:
    """One day's. The arrays have a place for each day whose move was used."""

    confidence: float
    date: Dates  # on which the move ended
    book: Floats
    hedge: Floats
    gaps: tuple[str, ...]  # the steps that were left out
    warnings: tuple[str, ...]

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
    return math.floor(days * (1 - confidence) + 1e-9)


def tail_of(daily: Floats, confidence: float) -> Tail:
    """Of 500 days at 99%: the fifth worst, and the mean of the five."""
    worst = np.sort(daily)[: worst_days(len(daily), confidence)]
    return Tail(0.0 - float(worst[-1]), 0.0 - float(worst.mean()))


def checked_confidence(confidence: float) -> float:
    if not 0.5 <= finite(confidence, "confidence") <= 0.9999:
        raise InputError("the confidence must be from 50% to 99.99%", "confidence")
    return confidence


def value_at_risk(
    holdings: Sequence[Holding], past: Iterable[Engine], confidence: float, most: int | None = None
) -> ValueAtRisk:
    """The first holding is the book, and the rest its hedge. `most` is the steps that `past` was cut to, if it was.

    Each day's move is read at today's times to maturity, so it does not matter which contracts were quoted then.
    """
    engine = holdings[0].engine
    curves, needed = engine.curves, _needed(holdings)
    levels, short = engine.calibration.levels_on(curves.log_discounts), set[str]()
    dates, found, gaps = list[dt.date](), list[list[float]](), list[Gap]()
    exposed, still = sum(np.abs(each.vegas()) for each in holdings) * curves.vols.of_rates > 0, 0
    for (before, old), (after, new) in pairwise((each, _read(each, engine, needed, short)) for each in past):
        if gap := missed_days(before.market, after.market):
            gaps.append(gap)
        elif absent := [
            f"{name} on {e.market.date}" for e in (before, after) for name in needed if name not in e.curves.nodes.dates
        ]:
            gaps.append(Gap(before.market.date, after.market.date, f"no curve for {absent[0]}"))
        else:
            logs = curves.log_discounts + new - old
            moves = (engine.calibration.levels_on(logs) - levels) / BASIS_POINT
            ratios = _vol_ratios(curves.vols, before.market, after.market)
            vols = curves.vols.moved(curves.vols.values * np.nan_to_num(ratios - 1))
            try:
                found.append(gains(holdings, replace(curves, log_discounts=logs, vols=vols), moves))
            except InputError as error:
                gaps.append(Gap(before.market.date, after.market.date, str(error)))
                continue
            dates.append(after.market.date)
            still += bool(np.isnan(ratios[exposed]).any())
    if not worst_days(len(dates), confidence):
        fewest = math.ceil(1 / (1 - confidence) - 1e-9)
        left_out = (
            f" {counted(len(gaps), 'step')} between its dates could not be used, such as {gaps[0]}." if gaps else ""
        )
        if most:
            raise InputError(
                f"VaR at {100 * confidence:g}% needs {fewest:,} daily moves, and days is {most:,}.{left_out} "
                "Raise days, or lower the confidence",
                "days",
            )
        raise InputError(
            f"there is too little history: VaR at {100 * confidence:g}% needs {fewest:,} "
            f"daily moves, and up to {engine.market.date} the book has {len(dates):,}.{left_out} Import more dates' "
            f"quotes{', or lower the confidence' * (len(dates) > 1)}",
            "confidence",
        )
    daily = np.array(found)
    warnings = [
        f"on some days the {name} quotes stop well short of today's, so its far end moves too evenly"
        for name in sorted(short)
    ]
    if still:
        warnings.append(f"on {counted(still, 'day')} some volatilities have no history, and are held still")
    if any((each.trades.credit_spread != 0).any() for each in holdings[:1]):
        warnings.append("bonds' credit spreads are held still")
    return ValueAtRisk(
        confidence, as_dates(dates), daily[:, 0], daily[:, 1:].sum(axis=1), grouped(gaps), tuple(warnings)
    )


def _vol_ratios(today: Volatilities, before: Market, after: Market) -> Floats:
    """How much each rate's volatility grew. NaN where it was not quoted, or not in one way, on both days."""

    def ratio(name: str) -> float:
        old, new = before.volatilities.get(name), after.volatilities.get(name)
        alike = old and new and (old.quoted_as, old.shift) == (new.quoted_as, new.shift) and not new.stale_since
        return new.value / old.value if old and new and alike and old.value else math.nan

    return np.where(today.of_rates, [ratio(each.name) for each in today.quotes], math.nan)


def _needed(holdings: Sequence[Holding]) -> dict[str, int]:
    """The curves that the holdings depend on, and the days to which they do."""
    engine = holdings[0].engine
    exposure = sum(np.abs(np.linalg.solve(engine.curves.per_basis_point.T, each.deltas())) for each in holdings)
    needed = {}
    for pillar, size in zip(engine.calibration.used, np.asarray(exposure).tolist(), strict=True):
        days = (pillar.node - engine.market.date).days
        if size * BASIS_POINT * days / 365 > _MATERIAL / 100:
            needed[pillar.curve] = days
    return needed


def _read(then: Engine, today: Engine, needed: dict[str, int], short: set[str]) -> Floats:
    """A past date's log discount factors at today's nodes' times. A curve that is not needed holds still."""
    parts = [np.empty(0)]
    for name, nodes in today.curves.nodes.dates.items():
        days, own = days_between(today.market.date, nodes), then.curves.nodes.dates.get(name)
        if own is None or name not in needed:
            parts.append(np.zeros(len(days)))
            continue
        parts.append(then.curves.nodes.read(name, days, then.curves.log_discounts))
        if days_between(then.market.date, own[-1]) < _SHORT * needed[name]:
            short.add(name)
    return np.concatenate(parts)

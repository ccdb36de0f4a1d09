"""Levels: the one number that a swap or a package is quoted by, with its carry and its roll-down.

A `Level` is a weighted sum of its legs' measures, such as 10y less 2y. A `LevelSet` compiles many of them once, and
then marks them all on each new set of curves with a few matrix products.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Bools
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.market import Market
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.engine import Engine
from desk.risk.ageing import aged
from desk.risk.leg_measures import Measure, Measured, MeasureSet, usual_measure
from desk.trades.swaps import is_swap_or_fra
from desk.trades.terms import Terms

__all__ = ["BP", "PERCENT", "PRICE", "Level", "LevelLeg", "LevelSet", "Mark", "Measure", "NoMidError", "mark_of"]

PERCENT, BP, PRICE = "percent", "bp", "price"  # the units of a level
BP_PER_UNIT = {PERCENT: 100.0, BP: 1.0, PRICE: 100.0}  # a basis point of a price is a hundredth of a point
PER_MEASURE = {PERCENT: 100.0, BP: 1 / BASIS_POINT, PRICE: 1.0}  # a measure is a decimal or a price
PLACES = {PERCENT: 4, BP: 2, PRICE: 4}  # the decimals that show a hundredth of a basis point
SIGNS = {PERCENT: "%", BP: "bp", PRICE: "price"}
_UNITS = {Measure.PAR_SPREAD: BP, Measure.PRICE: PRICE}  # of a leg by itself; any other is in percent
USUAL_HORIZON = Tenor(3)


class LevelLeg(NamedTuple):
    """One leg of a level. The side, the size and the dealt rate or price in its terms do not matter."""

    terms: Terms
    weight: float = 1.0
    measure: Measure | None = None  # by default, what the product is quoted by


@dataclass(frozen=True)
class Level:
    """A weighted sum of legs' measures, in `PERCENT`, `BP` or `PRICE`.

    2s10s is `Level((LevelLeg(two_year, -1), LevelLeg(ten_year, 1)), BP)`.
    """

    legs: tuple[LevelLeg, ...]
    unit: str

    @classmethod
    def of(cls, terms: Terms) -> "Level | None":
        """Return the level of one deal, or None for a product that has none, such as an option."""
        measure = usual_measure(terms)
        return cls((LevelLeg(terms),), _UNITS.get(measure, PERCENT)) if measure else None


class Mark(NamedTuple):
    """A level on one set of curves. Carry and roll are those of a receiver of the level, whatever the deal's side."""

    level: float | None  # in the level's unit
    carry_bp: float | None
    roll_bp: float | None
    extrapolated: bool  # whether a leg runs beyond the last quote of a curve that it needs
    problem: str  # why `level` is None, if it is
    why_no_carry: str  # why the carry and the roll are None although the level is not, if they are


class NoMidError(InputError):
    """The market gives a request no mid. `reason` says why, as a `Mark.problem` does."""

    def __init__(self, reason: str, subject: str = "it", field: str = "line") -> None:
        super().__init__(f"{subject} has no mid: {reason}", field)
        self.reason = reason


class MarkColumns(NamedTuple):
    """The fields of many marks, each as a list by level."""

    level: list[float | None]
    carry_bp: list[float | None]
    roll_bp: list[float | None]
    extrapolated: list[bool]
    problem: list[str]
    why_no_carry: list[str]


class LevelSet:
    """Levels that are marked together.

    They are compiled on first use, and again only if the date, a fixing, the setup or the set of quotes changes. With
    no horizon, only the levels are worked out.
    """

    def __init__(self, levels: Sequence[Level], horizon: Tenor | None = USUAL_HORIZON) -> None:
        self.levels, self.horizon = tuple(levels), horizon
        self._compiled: _Compiled | None = None

    def marks(self, engine: Engine) -> list[Mark]:
        """Return each level's mark on the engine's curves. The engine's trades play no part."""
        return list(map(Mark._make, zip(*self.columns(engine), strict=True)))

    def columns(self, engine: Engine) -> MarkColumns:
        """Return the same marks as columns, which is quicker for many levels."""
        if not self.levels:
            return MarkColumns([], [], [], [], [], [])
        compiled = self._compiled
        if compiled is None or not compiled.market.same_flows(engine.market):
            self._compiled = compiled = _Compiled(self.levels, self.horizon, engine.market)
        return compiled.columns(engine)


def mark_of(level: Level, engine: Engine, horizon: Tenor | None = USUAL_HORIZON) -> Mark:
    """Return the mark of one level. This compiles it, so keep a `LevelSet` for a level that stays live."""
    return LevelSet([level], horizon).marks(engine)[0]


class _Compiled:
    """The distinct measures that some levels need, and the matrix from those to the levels, carries and rolls."""

    def __init__(self, levels: Sequence[Level], horizon: Tenor | None, market: Market) -> None:
        self.market, self._count = market, len(levels)
        self._columns: dict[Measured, int] = {}
        self._entries: list[tuple[int, int, float]] = []  # a row, a column and a weight
        self._aged: dict[Measured, list[int]] = {}
        self._why_no_carry = [self._add(at, level, horizon) for at, level in enumerate(levels)]
        self._no_carry = [at for at, why in enumerate(self._why_no_carry) if why]
        self._beyond: tuple[Bools | None, list[bool]] = None, []  # what is extrapolated: by measure, and so by level
        rows, columns, weights = zip(*self._entries, strict=True)
        # The rows are all the levels, then all the carries, and then all the rolls.
        self._weights = csr_array((weights, (rows, columns)), shape=(3 * self._count, len(self._columns)))
        self._needs = csr_array((np.ones(len(rows)), (rows, columns)), shape=self._weights.shape)
        self._measures = MeasureSet(list(self._columns), market)

    def _add(self, row: int, level: Level, horizon: Tenor | None) -> str:
        """Enter a level's weights. Return the reason if it has no carry and roll."""
        legs = [(Measured.of(leg.terms, leg.measure, self.market), leg.weight) for leg in level.legs]
        self._entries += [(row, self._column(leg), weight * PER_MEASURE[level.unit]) for leg, weight in legs]
        if not horizon:
            return "no horizon is given"
        if not all(is_swap_or_fra(leg.terms) for leg, _ in legs):
            return "only swaps have them, and one of its legs is a security or a future"
        try:
            swaps = [(self._aged_columns(leg, horizon), weight / BASIS_POINT) for leg, weight in legs]
        except InputError as error:
            return str(error)
        carry, roll = row + self._count, row + 2 * self._count
        for (now, carried, rolled), weight in swaps:
            self._entries += [(roll, now, weight), (roll, rolled, -weight)]
            if carried != now:
                self._entries += [(carry, carried, weight), (carry, now, -weight)]
        return ""

    def _column(self, leg: Measured) -> int:
        return self._columns.setdefault(leg, len(self._columns))

    def _aged_columns(self, leg: Measured, horizon: Tenor) -> list[int]:
        if leg not in self._aged:
            swap, today = leg.terms, self.market.date
            assert is_swap_or_fra(swap)
            swaps = aged(swap, today, self.market.setup.index(swap.index).spot_date(today), horizon)
            self._aged[leg] = [self._column(replace(leg, terms=each.resolved(self.market.setup))) for each in swaps]
        return self._aged[leg]

    def columns(self, engine: Engine) -> MarkColumns:
        values, extrapolated, problems = self._measures.on(engine)
        if self._beyond[0] is not extrapolated:
            self._beyond = extrapolated, ((self._needs @ extrapolated)[: self._count] > 0).tolist()
        level, carry, roll = (self._weights @ values).reshape(3, -1).tolist()
        found = MarkColumns(level, carry, roll, [*self._beyond[1]], [""] * self._count, [*self._why_no_carry])
        for at in self._no_carry:
            carry[at] = roll[at] = None
        # The levels' rows come first, so in this order a missing level overrides a missing carry.
        for row in np.flatnonzero(self._needs @ np.isnan(values))[::-1].tolist() if problems else ():
            columns = self._needs.indices[self._needs.indptr[row] : self._needs.indptr[row + 1]].tolist()
            reason, at = next(problems[each] for each in columns if each in problems), row % self._count
            carry[at], roll[at], found.why_no_carry[at] = None, None, reason
            if row == at:
                level[at], found.extrapolated[at], found.problem[at], found.why_no_carry[at] = None, False, reason, ""
        return found

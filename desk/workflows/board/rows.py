"""The board's rows, which are read and compiled once, and then marked again after every edit."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.pricing.engine import Engine
from desk.risk.levels import BP_PER_UNIT, Level, LevelSet, Mark
from desk.workflows.board.reading import level_of, level_to_compare, reads_alike
from desk.workflows.board.standard import Listed
from desk.workflows.open_book.names import Names


class BoardRow(NamedTuple):
    """One row of the rates board. A figure that cannot be had is None.

    Attributes:
        name: The row's line of shorthand.
        section: One of "own", "par", "spreads", "switches", "flies", "forwards", "imm" and "meetings".
        level, unit: The mid level, and its unit: "percent" for a rate, "bp" for a spread, or "price" for a future.
        change_bp: The level's change since the close. A basis point of a price is 0.01.
        carry_bp, roll_bp: The carry and the roll-down over the horizon, to a receiver of the level.
        extrapolated: Whether the level runs beyond a curve's last quote.
        problem: Why there is no level, or "".
        why_no_carry: Why there is a level but no carry and roll-down, or "".
        cautions: Other ways in which the line could be meant.
    """

    name: str
    section: str
    level: float | None
    unit: str | None
    change_bp: float | None
    carry_bp: float | None
    roll_bp: float | None
    extrapolated: bool
    problem: str
    why_no_carry: str
    cautions: tuple[str, ...]


@dataclass(frozen=True)
class Board:
    """The rates board on one date. It can also be used as the list of its rows.

    Attributes:
        date: The market date.
        index: The index of the rows that name none.
        horizon: The horizon of the carry and the roll-down, such as "3M".
        compared: The date of the close that the changes are measured from, or None.
        rows: The rows, in order.
    """

    date: dt.date
    index: str
    horizon: str
    compared: dt.date | None
    rows: Sequence[BoardRow]

    def __iter__(self) -> Iterator[BoardRow]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, at: int) -> BoardRow:
        return self.rows[at]


class LiveRows:
    """Some rows as they read on one market. They serve for any engine for which `suits` is true."""

    def __init__(self, listed: Sequence[Listed], engine: Engine, names: Names) -> None:
        self.listed, self.names = listed, names
        self._market, self._built = engine.market, engine.curves.nodes.dates.keys()
        self._levels: dict[int, Level] = {}  # by the row's place
        self._unread: dict[int, Mark] = {}
        self._cautions: list[tuple[str, ...]] = [()] * len(listed)
        for at, row in enumerate(listed):
            try:
                if row.lacking:
                    raise InputError(row.lacking)
                self._levels[at], self._cautions[at] = level_of(row.line, engine, names)
            except InputError as error:
                self._unread[at] = Mark(None, None, None, False, str(error), "")
        self._units = [self._levels[at].unit if at in self._levels else None for at in range(len(listed))]
        self._set: LevelSet | None = None
        self._before: tuple[Engine | None, dict[int, float]] = None, {}

    def suits(self, engine: Engine) -> bool:
        """Return whether the lines would read the same on this engine. A mended curve may mend a line too."""
        return engine.curves.nodes.dates.keys() == self._built and reads_alike(engine.market, self._market)

    def rows(self, engine: Engine, horizon: Tenor, before: Engine | None) -> list[BoardRow]:
        """Return the rows on the engine's curves, with their changes since `before`."""
        if self._set is None or self._set.horizon != horizon:
            self._set = LevelSet(list(self._levels.values()), horizon)
        if not _same_curves(before, self._before[0]):
            self._before = before, self._levels_on(before, self._set) if before else {}
        marks, old = self._unread | dict(zip(self._levels, self._set.marks(engine), strict=True)), self._before[1]
        rows = []
        for at, (row, unit, cautions) in enumerate(zip(self.listed, self._units, self._cautions, strict=True)):
            level, *rest = marks[at]
            change = (level - old[at]) * BP_PER_UNIT[unit] if level is not None and unit and at in old else None
            rows.append(BoardRow._make((row.line, row.section.value, level, unit, change, *rest, cautions)))
        return rows

    def _levels_on(self, before: Engine, todays: LevelSet) -> dict[int, float]:
        """Return each row's level in the market that is compared with. A row that had none is left out."""
        levels = self._levels
        if not self.suits(before):
            levels, days = {}, (self._market.date - before.market.date).days
            for at, level in self._levels.items():
                with suppress(InputError):
                    levels[at] = level_to_compare(self.listed[at].line, level, days, before, self.names)
        marks = (todays if levels is self._levels else LevelSet(list(levels.values()), None)).marks(before)
        return {at: mark.level for at, mark in zip(levels, marks, strict=True) if mark.level is not None}


def _same_curves(first: Engine | None, second: Engine | None) -> bool:
    return first is second or bool(first and second and first.curves is second.curves)

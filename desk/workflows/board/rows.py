"""The board's rows, which are read and compiled once, and then marked again after every edit."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.pricing.engine import Engine
from desk.risk.levels import BP_PER_UNIT, Level, LevelSet
from desk.workflows.board.reading import amortises, level_of, level_to_compare, reads_alike
from desk.workflows.board.standard import TITLES, Listed, Section
from desk.workflows.open_book.names import Names

_MOST_DRIFT = 1.0  # bp; a mortgage's notionals at a rate this far off change its level by some thousandths of a bp
_NO_FIGURES = None, None, None, None, None  # a level, its unit, its change, its carry and its roll-down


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
        meeting_index: The index of the meeting swaps, or "" if neither Fed funds nor SOFR has a curve.
        horizon: The horizon of the carry and the roll-down, such as "3M".
        compared: The date of the close that the changes are measured from, or None.
        rows: The rows, in order.
    """

    date: dt.date
    index: str
    meeting_index: str
    horizon: str
    compared: dt.date | None
    rows: Sequence[BoardRow]

    def title_of(self, section: Section) -> str:
        """Return a section's title, with the index of its rows."""
        index = {Section.OWN: "", Section.MEETINGS: self.meeting_index}.get(section, self.index)
        return f"{TITLES[section]}, {index}" if index else TITLES[section]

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
        self._read(engine)

    def _read(self, engine: Engine) -> None:
        listed, names = self.listed, self.names
        self._market, self._built = engine.market, engine.curves.nodes.dates.keys()
        self._levels: dict[int, Level] = {}  # by the row's place
        self._unread: dict[int, BoardRow] = {}
        self._cautions: list[tuple[str, ...]] = []
        for at, row in enumerate(listed):
            try:
                if row.lacking:
                    raise InputError(row.lacking)
                self._levels[at], cautions = level_of(row.line, engine, names)
                self._cautions.append(cautions)
            except InputError as error:
                self._unread[at] = BoardRow(row.line, row.section.value, *_NO_FIGURES, False, str(error), "", ())
        # These lists, like the cautions, have an item for each row that was read.
        self._lines = [listed[at].line for at in self._levels]
        self._sections = [listed[at].section.value for at in self._levels]
        self._units = [level.unit for level in self._levels.values()]
        self._before: tuple[Engine | None, list[float | None]] = None, [None] * len(self._levels)
        self._set: LevelSet | None = None
        # The first level of each row that amortises, by its place in those lists.
        self._amortising: dict[int, float | None] = {
            at: None for at, level in enumerate(self._levels.values()) if amortises(level)
        }

    def suits(self, engine: Engine) -> bool:
        """Return whether the lines would read the same on this engine. A mended curve may mend a line too."""
        return engine.curves.nodes.dates.keys() == self._built and reads_alike(engine.market, self._market)

    def rows(self, engine: Engine, horizon: Tenor, before: Engine | None) -> list[BoardRow]:
        """Return the rows on the engine's curves, with their changes since `before`."""
        if self._set is None or self._set.horizon != horizon:
            self._set = LevelSet(list(self._levels.values()), horizon)
        if not _same_curves(before, self._before[0]):
            old = self._levels_on(before, self._set) if before else {}
            self._before = before, [old.get(at) for at in self._levels]
        marks = self._set.columns(engine)
        levels = marks.level
        if self._has_drifted(levels):
            self._read(engine)
            return self.rows(engine, horizon, before)
        changes = [
            None if new is None or old is None else (new - old) * BP_PER_UNIT[unit]
            for new, old, unit in zip(levels, self._before[1], self._units, strict=True)
        ]
        columns = self._lines, self._sections, levels, self._units, changes, *marks[1:], self._cautions
        rows = list(map(BoardRow._make, zip(*columns, strict=True)))
        for at, row in self._unread.items():
            rows.insert(at, row)
        return rows

    def _has_drifted(self, levels: Sequence[float | None]) -> bool:
        """Return whether an amortising row must be read again, since a mortgage's notionals follow its par rate."""
        for at, first in self._amortising.items():
            if first is None:
                self._amortising[at] = levels[at]
            elif (now := levels[at]) is not None and abs(now - first) * BP_PER_UNIT[self._units[at]] > _MOST_DRIFT:
                return True
        return False

    def _levels_on(self, before: Engine, todays: LevelSet) -> dict[int, float | None]:
        """Return each row's level in the market that is compared with. A row that cannot be read there is left out."""
        levels = self._levels
        if not self.suits(before):
            levels, days = {}, (self._market.date - before.market.date).days
            for at, level in self._levels.items():
                with suppress(InputError):
                    levels[at] = level_to_compare(self.listed[at].line, level, days, before, self.names)
        marks = (todays if levels is self._levels else LevelSet(list(levels.values()), None)).columns(before)
        return dict(zip(levels, marks.level, strict=True))


def _same_curves(first: Engine | None, second: Engine | None) -> bool:
    return first is second or bool(first and second and first.curves is second.curves)

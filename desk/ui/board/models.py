"""The board's two tables: a list of rows under their sections' titles, and the grid of forward swaps."""

from collections.abc import Sequence
from itertools import groupby

from PySide6.QtCore import Qt

from desk.market.indexes import TREASURY
from desk.risk.levels import PLACES, PRICE, SIGNS
from desk.text import NO_VALUE, figure, shown_as
from desk.ui.widgets.basic import sentence
from desk.ui.widgets.table_model import BLANK, Cell, Heading, TableModel
from desk.workflows.board.rows import Board, BoardRow
from desk.workflows.board.standard import FORWARD_STARTS, FORWARD_TENORS, Section
from desk.workflows.studies.board import grid_text

GRID_FIGURES = {"Rate %": "level", "Change bp": "change_bp", "Roll bp": "roll_bp"}
_NAMING_WORDS: dict[str, slice] = {Section.SPREADS: slice(1), Section.MEETINGS: slice(1, 2)}
_MISSING = Cell(NO_VALUE, "dim")
_EXTRAPOLATED = "* is extrapolated beyond the last quote."
_STALE = "Amber levels rest on stale quotes."
_SAME_TENOR = "A tenor is compared with the same tenor, and a row that names its dates with the same dates."


def compared_with(board: Board) -> str:
    """Return what the changes are measured from, which is what the market grid compares with."""
    return f"the close of {board.compared}" if board.compared else "the market before the edits"


def remarks_on(row: BoardRow) -> list[str]:
    """Return what a trader must know before relying on the row."""
    return [sentence(each) for each in (row.problem, *row.cautions) if each]


def _move(value: float | None, *, signed: bool = False) -> Cell:
    if value is None:
        return _MISSING
    text = figure(value, 2, signed=signed)
    return Cell(text, "dim" if not round(value, 2) else "loss" if value < 0 else "gain" if signed else "text")


class BoardModel(TableModel):
    """A table whose cells belong to rows of the board."""

    legend = ""  # what must be said under the table, whichever row is selected
    _stale: frozenset[str] = frozenset()  # the sections whose levels rest on stale quotes

    def show(self, board: Board) -> None:
        raise NotImplementedError

    def show_on(self, board: Board, stale_curves: frozenset[str]) -> None:
        """Show the board, and mark the levels that rest on those curves. A user's own row may rest on any."""
        curves = {
            Section.OWN: stale_curves,
            Section.SPREADS: {board.index, TREASURY},
            Section.MEETINGS: {board.meeting_index},
        }
        sections = {Section(row.section) for row in board} if stale_curves else set()
        self._stale = frozenset(each for each in sections if stale_curves & curves.get(each, {board.index}))
        self.show(board)
        if self._stale:
            self.legend = f"{_STALE} {self.legend}".strip()

    def row_at(self, row: int, column: int) -> BoardRow | None:
        """Return the board's row that a cell belongs to, or None for a title."""
        raise NotImplementedError

    def hint(self, row: int, column: int) -> str:
        if not (found := self.row_at(row, column)):
            return ""
        no_carry = [f"No carry or roll-down: {found.why_no_carry}."] if found.why_no_carry else []
        return "\n".join([found.name, *remarks_on(found), *([_EXTRAPOLATED] if found.extrapolated else []), *no_carry])


class ListModel(BoardModel):
    live_columns = range(1, 5)

    def __init__(self) -> None:
        super().__init__()
        self._lines: list[BoardRow | str] = []  # a section's title, and then its rows
        self._of: object = None

    def show(self, board: Board) -> None:
        lines: list[BoardRow | str] = []
        for section, rows in groupby(board, key=lambda row: Section(row.section)):
            lines += [board.title_of(section), *rows]
        old, self._lines = self._lines, lines
        same_figures = self._of == (of := (board.date, board.horizon, board.compared))
        self.legend = _EXTRAPOLATED if any(row.extrapolated for row in board) else ""
        if not same_figures:
            self._of, self.headings = of, _headings(board)
            self.caveat = f"Changes are since {compared_with(board)}. Carry and roll-down are over {board.horizon}."
        if _names(old) != _names(lines):
            self.reset(len(lines))
            return
        if not same_figures:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.headings) - 1)
        self.redraw(flash=same_figures)

    def row_at(self, row: int, column: int) -> BoardRow | None:
        return None if isinstance(line := self._lines[row], str) else line

    def is_subtotal(self, row: int) -> bool:
        return isinstance(self._lines[row], str)

    def cell(self, row: int, column: int) -> Cell:
        if isinstance(line := self._lines[row], str):
            return BLANK if column else Cell(line)
        if not column:
            return Cell(_label(line), "warning" if line.extrapolated or line.cautions else "text")
        if line.level is None or line.unit is None:
            return _MISSING
        if column == 1:
            level = _level(line.level, line.unit, extrapolated=line.extrapolated)
            return level._replace(tone="warning") if line.section in self._stale else level
        return _move((line.change_bp, line.carry_bp, line.roll_bp)[column - 2], signed=column == 2)


def _level(level: float, unit: str, *, extrapolated: bool) -> Cell:
    """Return a level with its unit, since a column can hold rates, spreads and prices. A price needs no sign."""
    places, sign = PLACES[unit], SIGNS[unit]
    text = figure(level, places) + ("" if unit == PRICE else f" {sign}")
    if extrapolated:
        return Cell(shown_as(f"*{text}", level, places, f"{sign}, extrapolated"), "warning")
    return Cell(shown_as(text, level, places, sign))


def _label(row: BoardRow) -> str:
    """Return a row's name, without the words that its section's title already says."""
    return " ".join(row.name.split()[_NAMING_WORDS.get(row.section, slice(None))]) or row.name


def _names(lines: Sequence[BoardRow | str]) -> list[str]:
    return [each if isinstance(each, str) else each.name for each in lines]


def _headings(board: Board) -> tuple[Heading, ...]:
    over = f"over {board.horizon}, to a receiver of the level."
    return (
        Heading("Row", "10s20s30s", "Enter opens a row in the ticket.", right=False, stretch=12),
        Heading("Level", "*0.0000 %", "The mid: a rate in percent, a spread in basis points, or a future's price."),
        Heading(
            "vs close bp" if board.compared else "Edits bp",
            "+100.00",
            f"The change since {compared_with(board)}. {_SAME_TENOR}",
        ),
        Heading("Carry bp", "-10.00", f"The carry {over} It is the forward rate less the spot rate."),
        Heading("Roll bp", "-10.00", f"The roll-down {over} It is the fall in the level if the curve keeps its shape."),
    )


class GridModel(BoardModel):
    """One figure of each forward swap, with a row for each start and a column for each tenor."""

    live_columns = range(1, len(FORWARD_TENORS) + 1)
    headings = (
        Heading("Start", "10y", "The time from spot to the swap's start.", right=False),
        *(Heading(tenor, "*0.000", f"The {tenor} swaps, by start.") for tenor in FORWARD_TENORS),
    )

    def __init__(self) -> None:
        super().__init__()
        self.figure = next(iter(GRID_FIGURES))
        self._rows: dict[str, BoardRow] = {}
        self._of: object = None

    def show(self, board: Board) -> None:
        self._rows = {row.name: row for row in board}
        old, self._of = self._of, (board.date, board.horizon, board.compared, self.figure)
        what = {
            "level": "Rate in %",
            "change_bp": f"Change in bp since {compared_with(board)}",
            "roll_bp": f"Roll-down in bp over {board.horizon}",
        }[GRID_FIGURES[self.figure]]
        self.caveat = f"{what}; {board.index}, start by tenor."
        self.legend = self.caveat + (" * is extrapolated." if any(row.extrapolated for row in board) else "")
        if self.count:
            self.redraw(flash=old == self._of)
        else:
            self.reset(len(FORWARD_STARTS))

    def row_at(self, row: int, column: int) -> BoardRow | None:
        return self._rows[FORWARD_STARTS[row] + FORWARD_TENORS[column - 1]] if column else None

    def cell(self, row: int, column: int) -> Cell:
        if not (found := self.row_at(row, column)):
            return Cell(FORWARD_STARTS[row], "dim")
        if (value := getattr(found, field := GRID_FIGURES[self.figure])) is None:
            return _MISSING
        tone = "text" if field == "level" else _move(value, signed=field == "change_bp").tone
        return Cell(grid_text(found, field), "warning" if found.extrapolated or self._stale else tone)

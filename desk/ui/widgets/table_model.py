"""The base of every table: a model that describes each cell in one call."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal

from desk.risk.sensitivities.deltas import HELD_STILL, which_delta
from desk.text import NO_VALUE, Figure, figure, shown_as
from desk.ui.widgets.basic import tip

Index = QModelIndex | QPersistentModelIndex

_ROOT = QModelIndex()


@dataclass(frozen=True)
class Heading:
    """A column's title, and how the column is laid out."""

    title: str  # with its unit
    widest: str  # a typical long value, for the column's first width
    hint: str = ""
    right: bool = True  # a column of figures: aligned right, and widened rather than cut short
    stretch: int = 1  # its share of spare width
    drawn: bool = False  # it has bars, and nothing to export
    keeps_ends: bool = False  # text that is too long loses its middle, since its end tells the rows apart


class Cell(NamedTuple):
    """What one cell shows. `tone` and `swatch` are colours, as `theme.colour` takes them."""

    text: str = ""
    tone: str = "text"
    swatch: str = ""  # the colour of a small square before the text
    indent: bool = False
    bar: tuple[float, float] | None = None  # from the axis to its end, as shares of the width
    refused: bool = False


BLANK = Cell()
UPDATING = Cell("updating", "dim")  # in place of a figure that waits for a slow model
ABOUT = "≈"  # before a figure that is an estimate
PART_DELTA = "* It leaves out the days before the Fed's next decision, which no quote sets."


def money(value: float | None) -> Cell:
    """Return the cell for an amount: red if it is negative, and n/a if there is none."""
    text = figure(value)
    return Cell(text, "warning" if text == NO_VALUE else "loss" if text[0] == "-" else "text")


def as_estimate(cell: Cell) -> Cell:
    """Return the cell with its figure marked as an estimate, on the screen and in an export."""
    if not isinstance(text := cell.text, Figure):
        return cell
    unit = ", ".join(filter(None, [text.unit, "estimate"]))
    return cell._replace(text=shown_as(ABOUT + text, text.value, text.places, unit))


def which_delta_heading(heading: Heading, volatilities: str | None) -> Heading:
    """Return a heading that says which deltas its column has. The usual ones keep its title, and gain a tooltip."""
    title = heading.title.replace("Delta", "Δ vols held") if volatilities == HELD_STILL else heading.title
    return replace(heading, title=title, hint=" ".join([heading.hint, *which_delta(volatilities)]))


def part_delta(value: float | None) -> Cell:
    """Return the cell for a delta that leaves out some days, as `PART_DELTA` explains."""
    text = figure(value)
    return Cell(text if value is None or text == NO_VALUE else shown_as(f"*{text}", value, 0, "in part"), "warning")


class TableModel(QAbstractTableModel):
    """A table whose subclass gives its `headings` and describes each cell in `cell`."""

    redrawn = Signal(bool)  # replaces dataChanged, since the view finds the changed cells by itself
    headings: Sequence[Heading] = ()
    live_columns: range | None = None  # the columns that a re-hedge can change; None means all

    def __init__(self) -> None:
        super().__init__()
        self.count = 0
        self.when_empty = ""  # shown in place of rows
        self.total: list[Cell] = []  # pinned under the rows; its first cell may run on into empty ones
        self.total_hint = ""
        self.estimate_note = ""  # the line that ends any copy of the table while it has estimates
        self.caveat = ""  # a warning that goes with any export of the table

    def cell(self, row: int, column: int) -> Cell:
        raise NotImplementedError

    def hint(self, row: int, column: int) -> str:
        return ""

    def is_subtotal(self, row: int) -> bool:
        return False

    def redraw(self, *, flash: bool) -> None:
        """Repaint a table that has as many rows as before. With `flash` they are the same rows, and changed cells light
        up.
        """
        self.redrawn.emit(flash)

    def reset(self, count: int) -> None:
        self.beginResetModel()
        self.count = count
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.count

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return str(self.cell(index.row(), index.column()).text)
        if role == Qt.ItemDataRole.ToolTipRole:
            return tip(self.hint(index.row(), index.column()))
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in _HEADER_ROLES or orientation != Qt.Orientation.Horizontal or section >= len(self.headings):
            return None
        heading = self.headings[section]
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return RIGHT if heading.right else LEFT
        return heading.title if role == Qt.ItemDataRole.DisplayRole else tip(heading.hint)


LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_HEADER_ROLES = {Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.TextAlignmentRole}

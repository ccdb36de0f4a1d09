"""The tables of an import's preview: its rows, its columns and its bad rows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractItemModel, Qt, QTimer, Signal
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QWidget

from desk.files.records import reading as files
from desk.files.records.reading import BadRow, Reading
from desk.text import shown_as
from desk.ui.widgets.basic import sentence
from desk.ui.widgets.fields import DropDown
from desk.ui.widgets.table_model import Cell, Heading, Index, TableModel
from desk.ui.widgets.table_view import TableView
from desk.workflows.imports.ledger import CHANGED, NEW, SAME, Outcome
from desk.workflows.imports.plan import FILE_KINDS
from desk.workflows.imports.preview_words import by_smiles, described

_FILE = Heading("File", "A file of the day.csv", right=False, stretch=0)
_LINE = Heading("Line", "000,000", "In a workbook, the row.", stretch=0)
_ROW = Heading("Row", "", right=False, stretch=0)
_TONES = {CHANGED: "warning", NEW: "gain", SAME: "dim"}  # in the order shown
PASSED_OVER, READ_AS = "(passed over)", 3


def _place(place: files.Place) -> tuple[Cell, Cell]:
    """Return the File and Line cells for a place in a file."""
    return Cell(place.reading.short_name, "dim"), Cell(shown_as(str(place.line), place.line, 0), "dim")


class _Listing(TableModel):
    """A table whose tooltips repeat their cells, since long texts are cut off."""

    def hint(self, row: int, column: int) -> str:
        return self.cell(row, column).text


class RowsModel(_Listing):
    """The rows that were read, with changed rows first, then new ones, and then those that the book already has."""

    headings: tuple[Heading, ...] = (
        Heading("State", "Changed", "The row against the book. A changed trade is amended.", right=False, stretch=0),
        _ROW,
        Heading("Read as", "", "Select a row to read all of it below.", right=False),
        _FILE,
        _LINE,
    )

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Outcome] = []

    def show(self, outcomes: Sequence[Outcome], when_empty: str) -> None:
        states, self.when_empty = list(_TONES), when_empty
        self.rows = sorted(
            by_smiles(outcomes), key=lambda each: (states.index(each.state), FILE_KINDS.index(each.kind))
        )
        widest = max((each.name for each in self.rows[:5_000]), key=len, default="")[:44] + "MM"
        self.headings = tuple(replace(each, widest=widest) if each is _ROW else each for each in RowsModel.headings)
        self.reset(len(self.rows))

    def cell(self, row: int, column: int) -> Cell:
        each = self.rows[row]
        if column == 2:
            return Cell(described(each))
        name = each.name.removeprefix("the ")
        return (Cell(each.state.capitalize(), _TONES[each.state]), Cell(name), Cell(), *_place(each.place))[column]


class BadRowsModel(_Listing):
    """The rows that could not be read, each with its reason."""

    headings = (
        _FILE,
        _LINE,
        Heading("Column", "calculationPeriodDates", right=False, stretch=0),
        Heading("Reason", "", right=False),
    )

    def __init__(self) -> None:
        super().__init__()
        self.rows: Sequence[BadRow] = ()
        self.when_empty = "No row is bad."

    def show(self, rows: Sequence[BadRow]) -> None:
        self.rows = rows
        self.reset(len(rows))

    def cell(self, row: int, column: int) -> Cell:
        bad = self.rows[row]
        return (*_place(bad.place), Cell(bad.heading), Cell(sentence(bad.reason), "loss"))[column]


class ColumnsModel(_Listing):
    """The files' headings, each with the column that it is read as. The user can change that mapping."""

    mapped = Signal(str, str)  # a heading, and its column

    headings = (
        _FILE,
        Heading("Heading", "A long heading of a file", right=False),
        Heading("First value", "A long name of a client", right=False),
        Heading("Read as", "other_first_fixing (%)MM", "Click, or press Space, to choose.", right=False),
    )

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[tuple[Reading, files.Heading]] = []
        self.when_empty = "These files have no columns to map."

    def show(self, readings: Sequence[Reading]) -> None:
        self.rows = [(reading, each) for reading in readings for each in reading.headings if each.text]
        if len(self.rows) == self.count:
            self.redraw(flash=False)
        else:
            self.reset(len(self.rows))

    def targets(self, reading: Reading) -> list[str]:
        """Return the columns that a heading of this reading may be mapped to."""
        from desk.files.tables.headers import targets_of  # the readers would delay the window's first appearance

        return targets_of(reading)

    def is_open(self, row: int) -> bool:
        """Return whether the user still has to choose a column for this row's heading."""
        reading, heading = self.rows[row]
        return any(each.option == "columns" and heading.text in each.choices for each in reading.questions)

    def cell(self, row: int, column: int) -> Cell:
        reading, heading = self.rows[row]
        if column != READ_AS:
            return (Cell(reading.short_name, "dim"), Cell(heading.text), Cell(heading.example, "dim"))[column]
        if self.is_open(row):
            return Cell("▾ Choose…", "loss", refused=True)
        return Cell(f"▾ {heading.target or PASSED_OVER}", "accent" if heading.column else "dim")

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = Qt.ItemFlag.ItemIsEditable if index.column() == READ_AS else Qt.ItemFlag.NoItemFlags
        return super().flags(index) | editable

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        self.mapped.emit(self.rows[index.row()][1].text, "" if value == PASSED_OVER else str(value))
        return True


class ColumnsView(TableView):
    """The table of headings, in which a click on a row opens its list of columns."""

    outlines_current = True

    def __init__(self, model: ColumnsModel, name: str = "Columns of the import") -> None:
        super().__init__(model, name)
        self.setItemDelegateForColumn(READ_AS, _Chooser(self, model))
        self.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self.setEditTriggers(TableView.EditTrigger.EditKeyPressed | TableView.EditTrigger.AnyKeyPressed)
        self.clicked.connect(self._open)

    def _open(self, index: Index) -> None:
        self.go_to(index.row(), READ_AS)
        self.edit(self.currentIndex())


class _Chooser(QStyledItemDelegate):
    """The drop-down editor of the "Read as" column."""

    def __init__(self, view: TableView, model: ColumnsModel) -> None:
        super().__init__(view)
        self._model = model

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        reading, heading = self._model.rows[index.row()]
        box, now = DropDown(parent), heading.target or PASSED_OVER
        box.addItems(list(dict.fromkeys([PASSED_OVER, *self._model.targets(reading), now])))
        box.setCurrentText(now)

        def chosen() -> None:
            text = box.currentText()
            self.closeEditor.emit(box)
            self._model.setData(self._model.index(row, READ_AS), text)

        row = index.row()
        box.activated.connect(chosen)
        QTimer.singleShot(0, box, box.showPopup)
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Do nothing, since `createEditor` has already set the current choice."""

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        """Do nothing, so that leaving the list without a choice keeps the mapping."""

"""The view of the board's tables."""

from PySide6.QtCore import QModelIndex, QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter

from desk.ui.board.models import BoardModel, ListModel
from desk.ui.widgets.table_model import LEFT, Cell
from desk.ui.widgets.table_view import TableView
from desk.ui.widgets.theme import colour
from desk.workflows.board.rows import BoardRow

_PAD = 6


class BoardTable(TableView):
    """A table of the board. In a list, a row that has no level says why, in place of its figures."""

    opened = Signal()  # by Enter or a double click

    def __init__(self, model: BoardModel, name: str) -> None:
        super().__init__(model, name)
        self.rows = model
        self.doubleClicked.connect(self.opened)
        if not isinstance(model, ListModel):
            self.outlines_current = True
            self.setSelectionBehavior(TableView.SelectionBehavior.SelectItems)

    def current_row(self) -> BoardRow | None:
        here = self.currentIndex()
        return self.rows.row_at(here.row(), here.column()) if here.isValid() else None

    def choose(self, name: str | None = None) -> bool:
        """Select the board's first row of this name, or with None its first row. Return whether there is one."""
        for row in range(self.rows.count):
            for column in range(len(self.rows.headings)):
                if (found := self.rows.row_at(row, column)) and name in (None, found.name):
                    self.choose_cell(self.rows.index(row, column))
                    return True
        return False

    def choose_cell(self, index: QModelIndex) -> None:
        self.go_to(index.row(), index.column())
        if isinstance(self.rows, ListModel):
            flags = self.selectionModel().SelectionFlag
            self.selectionModel().select(index, flags.ClearAndSelect | flags.Rows)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.opened.emit()
        else:
            super().keyPressEvent(event)

    def draw_cell(self, painter: QPainter, box: QRect, cell: Cell, column: int, *, bold: bool = False) -> None:
        listed = column and isinstance(self.rows, ListModel)
        row = self.rows.row_at(self.rowAt(box.center().y()), column) if listed else None
        if not row or not row.problem:
            super().draw_cell(painter, box, cell, column, bold=bold)
            return
        # Each cell paints its own part of the reason, which runs across all the columns of figures.
        left = self.columnViewportPosition(1) + _PAD
        room = QRect(left, box.top(), self.viewport().width() - left - _PAD, box.height())
        painter.save()
        painter.setClipRect(box)
        painter.setFont(self.font())
        painter.setPen(colour("dim"))
        painter.drawText(
            room, LEFT, self.fontMetrics().elidedText(row.problem, Qt.TextElideMode.ElideRight, room.width())
        )
        painter.restore()

"""The market grid's keys and its cell editor."""

from PySide6.QtCore import QAbstractItemModel, QEvent, QItemSelectionModel, QObject, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from desk.ui.panes.market_model import EntryModel
from desk.ui.widgets.basic import restyle
from desk.ui.widgets.table_model import RIGHT, Index
from desk.ui.widgets.table_view import TableView

_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
# After these losses of focus the editor stays open, because the user will come back to finish.
_INTERRUPTIONS = (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason)


class MarketGrid(TableView):
    """A table of quotes that is edited from the keyboard, as a spreadsheet is."""

    delete_pressed = Signal()
    escape_pressed = Signal()

    outlines_current = True
    shifts_rows = False  # whether an entry that begins with a sign is for all the selected rows

    def __init__(self, model: EntryModel, name: str = "Market quotes", *, whole: bool = True) -> None:
        super().__init__(model, name, whole=whole)
        self.quotes = model
        self.stepped_from: tuple[str, int] | None = None  # the cell that Enter left, until the cursor moves again
        self.setItemDelegate(_Editor(self))
        self.setSelectionBehavior(TableView.SelectionBehavior.SelectItems)
        self.selectionModel().currentChanged.connect(self._forget_step)

    def editor(self) -> QLineEdit | None:
        """Return the current cell's editor, or None if it is not being edited."""
        widget = self.indexWidget(self.currentIndex())
        return widget if isinstance(widget, QLineEdit) else None

    def resume(self, row: int, column: int, text: str, *, unsaved: bool) -> None:
        """Open a cell's editor on `text`, with nothing selected.

        With `unsaved`, the text counts as typing that is still to be saved. Without it, the text is marked as refused.
        """
        self.go_to(row, column)
        self.edit(self.currentIndex())
        if editor := self.editor():
            editor.setText(text)
            editor.setModified(unsaved)
            restyle(editor, "refused", not unsaved)

    def is_still_after(self, name: str, column: int) -> bool:
        """Return whether the cursor is still where Enter left it after an entry in that cell.

        This asks for the window's own focus widget, because a message box may hold the application's focus.
        """
        return self.stepped_from == (name, column) and self.window().focusWidget() is self

    def finish_typing(self) -> None:
        """Save what is being typed, and close the editor."""
        if editor := self.editor():
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def step_down(self) -> None:
        """Move down a row, as Enter does, and remember the cell that was left."""
        if self.selected_rows()[1:]:  # the entry was a shift of them all, which may well be followed by another
            return
        here = self.currentIndex()
        self.go_to(min(here.row() + 1, self.quotes.count - 1), here.column())
        self.stepped_from = self.quotes.names()[here.row()], here.column()

    def _is_on_prices(self) -> bool:
        """Return whether typing would go to the prices, and not to another column that takes it."""
        return self.quotes.typing_column(self.currentIndex().column()) == self.quotes.typing_column(0)

    def _forget_step(self) -> None:
        self.stepped_from = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Handle Del and Esc, and send typing to the row's price unless the current column takes typing itself."""
        here = self.currentIndex()
        if here.isValid() and not self.editor():
            if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Escape):
                (self.delete_pressed if event.key() == Qt.Key.Key_Delete else self.escape_pressed).emit()
                return
            if self.shifts_rows and event.text() in ("+", "-") and self.selected_rows()[1:] and self._is_on_prices():
                price = self.quotes.index(here.row(), self.quotes.typing_column(0))
                self.selectionModel().setCurrentIndex(price, QItemSelectionModel.SelectionFlag.NoUpdate)
            elif event.key() in (*_ENTER, Qt.Key.Key_F2) or (event.text() and event.text() in "0123456789.-+"):
                if (column := self.quotes.typing_column(here.column())) != here.column() or self.selectedIndexes()[1:]:
                    self.go_to(here.row(), column)
                if event.key() in _ENTER and self.quotes.editable(here.row(), self.currentIndex().column()):
                    self.edit(self.currentIndex())
                    return
        super().keyPressEvent(event)


class _Editor(QStyledItemDelegate):
    """The grid's cell editor. It saves on Enter or on a click elsewhere, but not on any other loss of focus."""

    def __init__(self, grid: MarketGrid) -> None:
        super().__init__(grid)
        self._grid = grid

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(self._grid.quotes.entry(index.row(), index.column()), parent)
        editor.setAlignment(RIGHT)
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Do nothing, so that a redraw does not wipe what is being typed."""

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, index: Index) -> None:
        editor.setGeometry(option.rect)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QLineEdit)
        if editor.isModified():
            editor.setModified(False)
            model.setData(index, editor.text())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _ENTER:
            if isinstance(watched, QLineEdit) and watched.property("refused"):
                watched.setModified(True)  # so that a question that was declined can be asked again
            self.commitData.emit(watched)
            self.closeEditor.emit(watched, QAbstractItemDelegate.EndEditHint.NoHint)
            self._grid.step_down()
            return True
        # Half a price must not be saved as a price. Of the ways to lose the focus, only a click means "done".
        if isinstance(event, QFocusEvent) and event.lostFocus() and event.reason() != Qt.FocusReason.MouseFocusReason:
            if event.reason() not in _INTERRUPTIONS and watched is self._grid.editor():
                self.closeEditor.emit(watched, QAbstractItemDelegate.EndEditHint.NoHint)
            return False
        return super().eventFilter(watched, event)

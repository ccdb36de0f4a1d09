"""The market grid, where quotes are typed, nudged, pasted, added and removed."""

from collections.abc import Callable, Iterable, Mapping

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QLineEdit, QStyleOptionViewItem, QWidget

from desk.errors import DeskError
from desk.text import counted, listed
from desk.ui.dialogs.market_forms import AddQuoteForm
from desk.ui.panes.market_model import CONVEXITY, PRICE, MarketModel
from desk.ui.panes.pane import Pane
from desk.ui.table_model import RIGHT, Index
from desk.ui.table_view import CellPainter, TableView
from desk.ui.widgets import Text, action, button, row, sentence
from desk.ui.worker import Worker
from desk.workflows.desk import Desk
from desk.workflows.snapshots import Snapshot
from desk.workflows.typed import pasted_cells, typed_convexity, typed_value

_HINT = "Type a price, or nudge it with [ and ]"
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class _Editor(CellPainter):
    def __init__(self, view: TableView, model: MarketModel) -> None:
        super().__init__(view)
        self._model = model

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(self._model.entry(index.row(), index.column()), parent)
        editor.setAlignment(RIGHT)
        editor.setProperty("entry", editor.text())
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Nothing, so that a re-hedge does not wipe what is being typed."""

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, index: Index) -> None:
        editor.setGeometry(option.rect)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QLineEdit)
        if editor.isModified() or editor.text() != editor.property("entry"):
            model.setData(index, editor.text())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _ENTER:
            self.commitData.emit(watched)
            self.closeEditor.emit(watched, QAbstractItemDelegate.EndEditHint.NoHint)
            here = self._view.currentIndex()
            self._view.go_to(min(here.row() + 1, self._model.count - 1), here.column())
            return True
        # Half a price, left when the user turns to another window, must not be saved as a price.
        if event.type() == QEvent.Type.FocusOut and not self._view.isActiveWindow():
            return False
        return super().eventFilter(watched, event)


class MarketGrid(TableView):
    outlines_current = True

    def __init__(self, model: MarketModel) -> None:
        super().__init__(model, "Market quotes")
        self._model = model
        self.setItemDelegate(_Editor(self, model))
        self.setSelectionBehavior(TableView.SelectionBehavior.SelectItems)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Typing anywhere in a row goes to its price, unless the cell takes typing itself."""
        here = self.currentIndex()
        starts = event.key() in (*_ENTER, Qt.Key.Key_F2) or (event.text() and event.text() in "0123456789.-+")
        if starts and here.isValid() and self.state() != TableView.State.EditingState:
            if here.column() != CONVEXITY:
                self.go_to(here.row(), PRICE)
            if event.key() in _ENTER and self._model.editable(here.row(), self.currentIndex().column()):
                self.edit(self.currentIndex())
                return
        super().keyPressEvent(event)


class MarketPane(Pane):
    def __init__(self, worker: Worker) -> None:
        super().__init__("Market")
        self._worker = worker
        self.model = MarketModel()
        self.grid = MarketGrid(self.model)
        self.setFocusProxy(self.grid)
        self.message = Text(wrap=True)
        self.message.setContentsMargins(8, 4, 8, 0)
        self.message.hide()
        self.quote_actions = [
            action(self.grid, "Nudge &up a tick", lambda: self.nudge(1), ["]", "Ctrl+Up"], local=True),
            action(self.grid, "Nudge &down a tick", lambda: self.nudge(-1), ["[", "Ctrl+Down"], local=True),
            action(self.grid, "&Paste prices", self.paste, ["Ctrl+V"], local=True),
            action(self.grid, "&Add quote…", self.add, ["Ins"], local=True),
            action(self.grid, "Re&move quote", self.remove, ["Del"], local=True),
        ]
        self._remove = button("Remove", self.remove, "Remove the selected quotes (Del)")
        add = button("Add…", self.add, "Add a quote (Ins)")
        self.stack.addWidget(self.grid, 1)
        self.stack.addWidget(self.message)
        self.stack.addLayout(row(Text(_HINT, "dim"), None, add, self._remove, margins=(8, 3, 4, 3), spacing=4))
        self.model.typed.connect(lambda at, column, text: self._enter({self.model.names()[at]: text}, column))

    def draw(self, snapshot: Snapshot) -> None:
        names, here = self.model.names(), self.grid.currentIndex()
        at, name = here.row(), names[here.row()] if here.isValid() else ""
        self.model.show(snapshot)
        self.setWindowTitle("Market" + (f": {self.model.curves[0]}" if len(self.model.curves) == 1 else ""))
        self._remove.setEnabled(bool(self.model.count))
        if not self.grid.currentIndex().isValid():
            self.say("")
            self._go_to(name, at)

    def say(self, text: str, tone: str = "dim", cells: Iterable[tuple[str, int]] = ()) -> None:
        """A message under the grid, and the cells that it is about."""
        self.message.say(text, tone)
        self.message.setVisible(bool(text))
        if (marked := set(cells)) != self.model.refused:
            self.model.refused = marked
            self.grid.viewport().update()

    def nudge(self, ticks: int) -> None:
        if names := self._selected():
            self._edit(lambda desk: desk.nudge(*names, ticks=ticks), names, PRICE)

    def paste(self) -> None:
        if not (snapshot := self._worker.snapshot) or not self.model.count:
            return
        column = CONVEXITY if self.grid.currentIndex().column() == CONVEXITY else PRICE
        below = [line.quote for line in self.model.rows[min(self.grid.selected_rows(), default=0) :]]
        try:
            cells = pasted_cells(QApplication.clipboard().text(), below, snapshot.market)
        except DeskError as error:
            self._refuse(error, [], column)
        else:
            self._enter(cells, column, f"Pasted {counted(len(cells), 'value')}. Ctrl+Z takes them back.")

    def add(self) -> None:
        if self._worker.snapshot:
            AddQuoteForm(self, self._worker, self._go_to).open()

    def remove(self) -> None:
        if names := self._selected():
            note = f"Removed {listed(names, 4)}. Ctrl+Z takes that back."
            self._edit(lambda desk: desk.remove_quotes(*names), names, PRICE, note)

    def undo(self) -> None:
        self._edit(Desk.undo, [], PRICE)

    def redo(self) -> None:
        self._edit(Desk.redo, [], PRICE)

    def _go_to(self, name: str, otherwise: int = 0) -> None:
        if names := self.model.names():
            at = names.index(name) if name in names else min(max(otherwise, 0), len(names) - 1)
            self.grid.go_to(at, PRICE)

    def _selected(self) -> list[str]:
        return [self.model.rows[at].quote.name for at in self.grid.selected_rows()]

    def _enter(self, cells: Mapping[str, str], column: int, note: str = "") -> None:
        quotes = {line.quote.name: line.quote for line in self.model.rows}

        def work(desk: Desk) -> object:
            if column == CONVEXITY:
                return desk.set_convexity({name: typed_convexity(name, text) for name, text in cells.items()})
            return desk.set_quotes({name: typed_value(quotes[name], text) for name, text in cells.items()})

        self._edit(work, list(cells), column, note)

    def _edit(self, work: Callable[[Desk], object], names: list[str], column: int, note: str = "") -> None:
        # Cleared now and not on success, so that a quick second edit cannot hide the first one's refusal.
        self.say("")
        self._worker.ask(
            work, (lambda _: self.say(note)) if note else None, lambda error: self._refuse(error, names, column)
        )

    def _refuse(self, error: DeskError, names: list[str], column: int) -> None:
        blamed = [name for name in names if str(error).startswith(f"{name}:")] or names
        self.say(f"{sentence(error)} Nothing was changed.", "loss", [(name, column) for name in blamed])
        # Enter moved down a row. Go back, or the corrected price would be typed into the next quote.
        if len(names) == 1 and self.grid.state() != TableView.State.EditingState and names[0] in self.model.names():
            self.grid.go_to(self.model.names().index(names[0]), column)

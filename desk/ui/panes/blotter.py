"""The blotter: every trade, and beside it the selected trades' cash flows and own ladder."""

from collections.abc import Collection

import numpy as np
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QLineEdit, QSplitter, QVBoxLayout, QWidget

from desk.text import counted
from desk.trades.table import TradeTable
from desk.ui.panes.blotter_model import KEYS, BlotterModel
from desk.ui.panes.pane import Pane
from desk.ui.panes.selection import SelectionPanel
from desk.ui.table_view import TotalledTable
from desk.ui.widgets import Text, action, row
from desk.ui.worker import Worker
from desk.workflows.snapshots import Snapshot

_FILTERS = {"portfolio": "All portfolios", "counterparty": "All counterparties", "side": "All sides"}
_DETAILS_WIDTH = 530
_NO_TRADES = "This book has no trades yet.\nBook one with New trade (Ctrl+T), or import a CSV file (Ctrl+I)."


class BlotterPane(Pane):
    def __init__(self, worker: Worker) -> None:
        super().__init__("Blotter")
        self._worker = worker
        self._book: object = None
        self._selected: list[str] = []
        self._current = ""
        self._rearranging = False
        self.model = BlotterModel()
        self.table = TotalledTable(self.model, "Trades")
        self.setFocusProxy(self.table)
        self.search = QLineEdit(placeholderText="Search trades (Ctrl+F)", clearButtonEnabled=True)
        self.search.setAccessibleName("Search trades")
        self.search.setMaximumWidth(240)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self.table.setFocus)
        self.filters = {key: QComboBox() for key in _FILTERS}
        for key, box in self.filters.items():
            box.setAccessibleName(f"Filter by {key}")
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(11)
            box.addItem(_FILTERS[key])
            box.currentIndexChanged.connect(self._filter)
        self.note = Text()

        view = self.table.view
        view.horizontalHeader().setSectionsClickable(True)
        view.horizontalHeader().setSortIndicatorClearable(True)
        view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        view.setSortingEnabled(True)
        view.horizontalHeader().setSortIndicatorShown(False)  # the heading carries its own arrow
        view.selectionModel().selectionChanged.connect(self._select)
        action(view, "Clear selection", view.clearSelection, ["Esc"], local=True)
        self.model.reordering.connect(self._remember_selection)
        self.model.reordered.connect(self._restore_selection)

        trades = QWidget()
        stack = QVBoxLayout(trades)
        stack.setContentsMargins(0, 0, 0, 0)
        stack.setSpacing(0)
        stack.addLayout(row(self.search, *self.filters.values(), None, self.note, margins=(6, 4, 8, 2)))
        stack.addWidget(self.table)
        self.details = SelectionPanel(view.clearSelection, lambda detail: worker.look(detail=detail))
        self._splitter = QSplitter(childrenCollapsible=False, handleWidth=5)
        self._splitter.addWidget(trades)
        self._splitter.addWidget(self.details)
        self._splitter.setStretchFactor(0, 1)
        self._splitter.setSizes([800, _DETAILS_WIDTH])
        self.details.hide()
        self.stack.addWidget(self._splitter)
        view.horizontalScrollBar().rangeChanged.connect(self._keep_row_in_sight, Qt.ConnectionType.QueuedConnection)

    def draw(self, snapshot: Snapshot) -> None:
        if snapshot.path != self._book:
            self._book = snapshot.path
            self.table.view.clearSelection()
            self._clear_filters()
        changed = snapshot.trades is not self.model.trades
        self.model.show(snapshot)
        if changed:
            self._offer_filters(snapshot.trades)
        later = f"Not counted: {counted(snapshot.later_trades, 'trade')} dated after {snapshot.date}"
        self.model.when_empty = "No trade matches the search and the filters."
        if not len(snapshot.trades):
            self.model.when_empty = later + "." if snapshot.later_trades else _NO_TRADES
        hint = (
            "Select trades for their cash flows and ladder" if len(snapshot.trades) and not snapshot.selection else ""
        )
        self.note.say(*((later, "warning") if snapshot.later_trades else (hint, "dim")))
        self.details.draw(snapshot)
        if not self.model.count:
            self.table.view.viewport().update()

    def find_trade(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def reveal(self, trade: str) -> None:
        if trade not in self.model.trades.id[self.model.order]:
            self._clear_filters()
        self._choose([trade], trade)
        self._keep_row_in_sight()

    def _keep_row_in_sight(self) -> None:
        """The selection's panel brings a scroll bar, which can cover the last row."""
        view = self.table.view
        if self._selected:
            across = view.horizontalScrollBar().value()
            view.scrollTo(view.currentIndex())
            view.horizontalScrollBar().setValue(across)

    def _clear_filters(self) -> None:
        self.search.clear()
        for box in self.filters.values():
            box.setCurrentIndex(0)

    def _offer_filters(self, trades: TradeTable) -> None:
        for key, box in self.filters.items():
            chosen = box.currentData()
            with QSignalBlocker(box):
                box.clear()
                box.addItem(_FILTERS[key])
                # The chosen value stays on offer, so that a filter never lapses unseen.
                for value in sorted({*getattr(trades, key).tolist(), chosen} - {None}, key=str.casefold):
                    box.addItem((value.capitalize() if key == "side" else value) or "(none)", value)
                box.setCurrentIndex(0 if chosen is None else box.findData(chosen))

    def _filter(self) -> None:
        chosen = {key: box.currentData() for key, box in self.filters.items() if box.currentIndex() > 0}
        self.model.filter(self.search.text(), chosen)

    def _select(self) -> None:
        if not self._rearranging:
            self._selected = self.model.trades.id[self.model.order[self.table.view.selected_rows()]].tolist()
            self._worker.look(selected=tuple(sorted(self._selected)))

    def _remember_selection(self) -> None:
        here = self.table.view.currentIndex()
        self._current = self.model.trades.id[self.model.order[here.row()]] if here.isValid() else ""
        self._rearranging = True

    def _restore_selection(self) -> None:
        self._rearranging = False
        if self._selected:
            self._choose(self._selected, self._current)

    def _choose(self, ids: Collection[str], current: str) -> None:
        """Select trades wherever their rows now are. Those that are filtered out drop from the selection."""
        wanted, shown = set(ids), self.model.trades.id[self.model.order]
        edges = np.flatnonzero(np.diff([False, *(name in wanted for name in shown.tolist()), False]))
        selection = QItemSelection()
        for first, after in edges.reshape(-1, 2).tolist():
            selection.select(self.model.index(first, 0), self.model.index(after - 1, len(KEYS) - 1))
        view, flag = self.table.view, QItemSelectionModel.SelectionFlag
        self._rearranging = True
        view.setAutoScroll(False)
        for at in np.flatnonzero(shown == current).tolist():
            view.selectionModel().setCurrentIndex(self.model.index(at, 0), flag.NoUpdate)
        view.selectionModel().select(selection, flag.ClearAndSelect)
        view.setAutoScroll(True)
        self._rearranging = False
        self._select()

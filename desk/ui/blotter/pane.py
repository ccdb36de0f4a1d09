"""The blotter: every trade, and beside it the selected trades' cash flows and own ladder."""

from collections.abc import Collection

import numpy as np
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QSignalBlocker, Qt
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QComboBox, QMenu, QSizePolicy, QSplitter, QVBoxLayout, QWidget

from desk.risk.sensitivities.trade_values import LARGE
from desk.text import counted
from desk.ui.blotter.columns import CHOSEN, COLUMNS, KEYS
from desk.ui.blotter.model import BlotterModel
from desk.ui.blotter.selection import SelectionPanel
from desk.ui.filters import successor
from desk.ui.panes.pane import Pane
from desk.ui.settings import Settings
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, action, row
from desk.ui.widgets.fields import DropDown, WindowField
from desk.ui.widgets.table_view import TotalledTable
from desk.workflows.open_book.names import Names
from desk.workflows.screen.snapshots import Snapshot

_FILTERS = {"portfolio": "All portfolios", "counterparty": "All counterparties", "side": "All sides"}
_GROUPS = {
    "Ungrouped": "",
    "By portfolio": "portfolio",
    "By counterparty": "counterparty",
    "By product": "type",
    "By index": "underlying",
    "By maturity year": "year",
}
_DETAILS_WIDTH = 530
_NO_TRADES = (
    "This book has no trades yet.\nBook one with New trade (Ctrl+T), or import a file: press Ctrl+I, or drop it here."
)


class BlotterPane(Pane):
    """Lists the trades under a search box and filters. Its portfolio and counterparty filter the whole window."""

    def __init__(self, worker: Worker, settings: Settings) -> None:
        super().__init__("Blotter")
        self._worker, self._settings = worker, settings
        self._book: object = None
        self.selected: list[str] = []
        self._current = ""
        self._names: Names = {}
        self._date: object = None
        self._rearranging = False
        self.model = BlotterModel()
        self.table = TotalledTable(self.model, "Trades")
        self.setFocusProxy(self.table)
        self.search = WindowField(placeholderText="Search trades (Ctrl+F)", clearButtonEnabled=True)
        self.search.setAccessibleName("Search trades")
        self.search.setMaximumWidth(200)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self.table.setFocus)
        self.filters = {key: DropDown() for key in _FILTERS}
        for key, box in self.filters.items():
            box.setAccessibleName(f"Filter by {key}")
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(11)
            box.addItem(_FILTERS[key])
            box.currentIndexChanged.connect(self._filter)
        self.filters["side"].setMinimumContentsLength(5)
        self.grouping = DropDown()
        self.grouping.setAccessibleName("Group the trades")
        self.grouping.addItems(list(_GROUPS))
        self.grouping.setCurrentText(settings.choice("grouping", tuple(_GROUPS)))
        self.grouping.currentIndexChanged.connect(self._regroup)
        self.columns = QMenu("Blotter c&olumns", self)
        self.note = Text()
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.note.setAlignment(Qt.AlignmentFlag.AlignRight)

        view = self.table.view
        view.horizontalHeader().setSectionsClickable(True)
        view.horizontalHeader().setSortIndicatorClearable(True)
        view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        view.setSortingEnabled(True)
        view.horizontalHeader().setSortIndicatorShown(False)  # the heading carries its own arrow
        view.selectionModel().selectionChanged.connect(self._select)
        action(view, "Clear selection", view.clearSelection, ["Esc"], local=True)
        view.horizontalHeader().setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.horizontalHeader().customContextMenuRequested.connect(lambda: self.columns.popup(QCursor.pos()))
        self._offer_columns()
        self._filter()
        view.horizontalHeader().sortIndicatorChanged.connect(lambda: worker.prepare(self.model.figures_wanted))
        self.model.reordering.connect(self._remember_selection)
        self.model.reordered.connect(self._restore_selection)

        trades = QWidget()
        stack = QVBoxLayout(trades)
        stack.setContentsMargins(0, 0, 0, 0)
        stack.setSpacing(0)
        bar = row(self.search, *self.filters.values(), self.grouping, margins=(6, 4, 8, 2))
        bar.addWidget(self.note, 1)
        self.search.setMinimumWidth(170)
        stack.addLayout(bar)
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
            self.clear_filters()
        changed = snapshot.trades is not self.model.trades
        self.model.show(snapshot)
        if changed or snapshot.names != self._names:
            self._offer_filters(snapshot)
        if changed and len(snapshot.trades) > LARGE:
            self._worker.when_idle(self.model.search_index.prepare)
        self._date = snapshot.date
        later = f"Not counted: {counted(snapshot.later_trades, 'trade')} dated after {snapshot.date}"
        self.model.when_empty = "No trade matches the search and the filters."
        if not len(snapshot.trades) and (snapshot.view.portfolio, snapshot.view.counterparty) == (None, None):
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

    def reveal(self, trade: str) -> bool:
        """Select a trade and return True, or return False if it is not among the trades of the filtered book."""
        if not self.model.trades.places([trade]):
            return False
        self.search.setText("")
        self.filters["side"].setCurrentIndex(0)
        self._choose([trade], trade)
        self._keep_row_in_sight()
        return True

    def _keep_row_in_sight(self) -> None:
        """Scroll to the current row. Opening the side panel adds a scroll bar, which can cover the last row."""
        view = self.table.view
        if self.selected:
            across = view.horizontalScrollBar().value()
            view.scrollTo(view.currentIndex())
            view.horizontalScrollBar().setValue(across)

    def clear_filters(self) -> None:
        self.search.setText("")
        for box in self.filters.values():
            box.setCurrentIndex(0)

    def _offer_filters(self, snapshot: Snapshot) -> None:
        """Refill the filters' lists. A filter follows a portfolio or a counterparty that has been renamed."""
        before, self._names = self._names, snapshot.names
        renamed = False
        offers = {**snapshot.names, "side": ("receive", "pay", "buy", "sell")}
        for key, box in self.filters.items():
            chosen, values = box.currentData(), list(offers[key])
            if key != "side":
                values.append("")  # for the trades that have no portfolio, or no counterparty
            if chosen and key in before and snapshot.date == self._date:
                chosen = successor(chosen, before[key], snapshot.names[key])
                renamed |= chosen != box.currentData()
            with QSignalBlocker(box):
                box.clear()
                box.addItem(_FILTERS[key])
                # The chosen value stays on offer, so that a filter never lapses unseen.
                if chosen is not None and chosen not in values:
                    values.append(chosen)
                for value in values:
                    box.addItem((value.capitalize() if key == "side" else value) or "(none)", value)
                box.setCurrentIndex(0 if chosen is None else box.findData(chosen))
        if renamed:
            self._filter()

    def _offer_columns(self) -> None:
        """Build the menu of columns, and apply the user's saved choice."""
        saved = self._settings.words("columns") or KEYS

        def choose() -> None:
            keys = [key for key, each in ticks.items() if each.isChecked()]
            self._settings.save("columns", " ".join(["id", *keys]))
            self.table.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
            self.model.choose_columns(keys)

        ticks = {key: action(self, COLUMNS[key].title, choose) for key in CHOSEN}
        for key, each in ticks.items():
            each.setCheckable(True)
            each.setChecked(key in saved)
            self.columns.addAction(each)
        self.model.choose_columns(saved)

    def _regroup(self) -> None:
        self._settings.save("grouping", self.grouping.currentText())
        self._filter()

    def _filter(self) -> None:
        chosen = {key: box.currentData() for key, box in self.filters.items()}
        self.model.filter(self.search.text(), chosen.pop("side") or "", _GROUPS[self.grouping.currentText()])
        self._worker.prepare(self.model.figures_wanted)
        self._worker.look(**chosen)

    def _select(self) -> None:
        if not self._rearranging:
            self.selected = self.model.ids_on(self.table.view.selected_rows())
            self._worker.look(selected=tuple(sorted(self.selected)))

    def _remember_selection(self) -> None:
        here = self.table.view.currentIndex()
        self._current = next(iter(self.model.ids_on([here.row()])), "") if here.isValid() else ""
        self._rearranging = True

    def _restore_selection(self) -> None:
        self._rearranging = False
        if self.selected:
            self._choose(self.selected, self._current)

    def _choose(self, ids: Collection[str], current: str) -> None:
        """Select trades wherever their rows now are. Those that are filtered out drop from the selection."""
        places, lines = self.model.trades.places(ids), self.model.lines
        edges = np.flatnonzero(np.diff(np.isin(lines, list(places.values())), prepend=False, append=False))
        selection = QItemSelection()
        for first, after in edges.reshape(-1, 2).tolist():
            selection.select(self.model.index(first, 0), self.model.index(after - 1, len(self.model.keys) - 1))
        view, flag = self.table.view, QItemSelectionModel.SelectionFlag
        self._rearranging = True
        view.setAutoScroll(False)
        for at in np.flatnonzero(lines == places.get(current, len(lines))).tolist():
            view.selectionModel().setCurrentIndex(self.model.index(at, 0), flag.NoUpdate)
        view.selectionModel().select(selection, flag.ClearAndSelect)
        view.setAutoScroll(True)
        self._rearranging = False
        self._select()

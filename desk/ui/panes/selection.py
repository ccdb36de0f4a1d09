"""Beside the blotter: the selected trades' cash flows and their own ladder."""

from collections.abc import Callable

from PySide6.QtWidgets import QStackedWidget, QTabBar

from desk.text import counted
from desk.ui.panes.flows_model import FlowsModel
from desk.ui.panes.ladder import LadderModel
from desk.ui.panes.pane import Pane
from desk.ui.table_view import TotalledTable
from desk.ui.widgets import Text, button, row
from desk.workflows.snapshots import Snapshot


class SelectionPanel(Pane):
    def __init__(self, clear: Callable[[], None]) -> None:
        super().__init__("Selected trades")
        self.flows, self.ladder = FlowsModel(), LadderModel()
        self.tabs, tables = QTabBar(drawBase=False, expanding=False), QStackedWidget()
        for title, model in (("&Cash flows", self.flows), ("Own &ladder", self.ladder)):
            self.tabs.addTab(title)
            tables.addWidget(TotalledTable(model, title.replace("&", "")))
        self.tabs.currentChanged.connect(tables.setCurrentIndex)
        self.caption = Text(tone="dim")
        close = button("Close", clear, "Clear the selection (Esc)")
        self.stack.addLayout(row(self.tabs, None, self.caption, close, margins=(0, 2, 4, 0), spacing=8))
        self.stack.addWidget(tables)

    def draw(self, snapshot: Snapshot) -> None:
        if snapshot.selection and snapshot.flows:
            ids = snapshot.selection.trades.id
            self.caption.setText(
                f"Trade {ids[0]}" if len(ids) == 1 and len(ids[0]) < 20 else counted(len(ids), "trade")
            )
            self.flows.show(snapshot.flows, snapshot.selection)
            self.ladder.show(snapshot.selection)
        self.setVisible(snapshot.selection is not None)

"""The docked panes and their layout."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow

from desk.ui.panes.blotter import BlotterPane
from desk.ui.panes.curve import CurvePane
from desk.ui.panes.fixings import FixingsPane
from desk.ui.panes.history import HistoryPane
from desk.ui.panes.ladder import LadderPane
from desk.ui.panes.market import MarketPane
from desk.ui.panes.pane import Pane
from desk.ui.panes.pane_tabs import PaneTabs
from desk.ui.settings import Settings
from desk.ui.worker import Worker


class Workspace(QMainWindow):
    def __init__(self, worker: Worker, settings: Settings) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockNestingEnabled(True)
        self.market, self.curve = MarketPane(worker), CurvePane()
        self.ladder, self.blotter = LadderPane(), BlotterPane(worker, settings)
        self.fixings, self.history = FixingsPane(worker), HistoryPane(self.blotter.table.view.clearSelection)
        self.tabbed = PaneTabs([self.blotter, self.fixings, self.history])
        self.tabbed.bar.currentChanged.connect(lambda: worker.look(history=self.tabbed.current is self.history))
        self.docks: dict[Pane, QDockWidget] = {}
        for pane in (self.market, self.curve, self.ladder, self.tabbed):
            dock = self.docks[pane] = QDockWidget(pane.windowTitle(), self)
            dock.setObjectName(pane.windowTitle())
            dock.setWidget(pane)
            pane.windowTitleChanged.connect(dock.setWindowTitle)
        self.docks[self.tabbed].setTitleBarWidget(self.tabbed.title)
        self.market.curve_chosen.connect(self.curve.choose)
        self.market.curve_chosen.connect(self.ladder.reveal)
        self.arrange()

    def arrange(self) -> None:
        """The default layout: market, curve and ladder above the blotter."""
        market, curve, ladder, blotter = self.docks.values()
        for dock in self.docks.values():
            dock.setFloating(False)
            self.removeDockWidget(dock)
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, market)
        market.show()
        for first, second, direction in (
            (market, blotter, Qt.Orientation.Vertical),
            (market, curve, Qt.Orientation.Horizontal),
            (curve, ladder, Qt.Orientation.Horizontal),
        ):
            self.splitDockWidget(first, second, direction)
            second.show()
        self.share_out()

    def share_out(self) -> None:
        market, curve, ladder, blotter = self.docks.values()
        widths = [self.width() * share // 100 for share in (33, 33, 34)]
        self.resizeDocks([market, curve, ladder], widths, Qt.Orientation.Horizontal)
        heights = [self.height() * share // 100 for share in (61, 39)]
        self.resizeDocks([market, blotter], heights, Qt.Orientation.Vertical)

    def raise_floating(self) -> None:
        """A restored pane appears before the window does, and so behind it."""
        for dock in self.docks.values():
            if dock.isFloating():
                dock.raise_()

    def chosen_trades(self) -> list[str]:
        """Those that the Trade menu acts on."""
        return (self.history.chosen() if self.tabbed.current is self.history else []) or self.blotter.selected

    def go_to(self, pane: Pane) -> None:
        dock = self.docks.get(pane) or self.docks[self.tabbed]
        if pane in self.tabbed.panes:
            self.tabbed.bar.setCurrentIndex(self.tabbed.panes.index(pane))
        dock.show()
        dock.raise_()
        pane.activateWindow()
        pane.setFocus()

"""The four docked panes and their layout."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow

from desk.ui.panes.blotter import BlotterPane
from desk.ui.panes.curve import CurvePane
from desk.ui.panes.ladder import LadderPane
from desk.ui.panes.market import MarketPane
from desk.ui.panes.pane import Pane
from desk.ui.worker import Worker


class Workspace(QMainWindow):
    def __init__(self, worker: Worker) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockNestingEnabled(True)
        self.market, self.curve = MarketPane(worker), CurvePane()
        self.ladder, self.blotter = LadderPane(), BlotterPane(worker)
        self.docks: dict[Pane, QDockWidget] = {}
        for pane in (self.market, self.curve, self.ladder, self.blotter):
            dock = self.docks[pane] = QDockWidget(pane.windowTitle(), self)
            dock.setObjectName(pane.windowTitle())
            dock.setWidget(pane)
            pane.windowTitleChanged.connect(dock.setWindowTitle)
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
        widths = [self.width() * share // 100 for share in (34, 37, 29)]
        self.resizeDocks([market, curve, ladder], widths, Qt.Orientation.Horizontal)
        heights = [self.height() * share // 100 for share in (61, 39)]
        self.resizeDocks([market, blotter], heights, Qt.Orientation.Vertical)

    def raise_floating(self) -> None:
        """A restored pane appears before the window does, and so behind it."""
        for dock in self.docks.values():
            if dock.isFloating():
                dock.raise_()

    def go_to(self, pane: Pane) -> None:
        self.docks[pane].show()
        self.docks[pane].raise_()
        pane.activateWindow()
        pane.setFocus()

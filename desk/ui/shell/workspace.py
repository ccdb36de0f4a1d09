"""The docked panes and their layout."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow

from desk.ui.blotter.pane import BlotterPane
from desk.ui.board.pane import BoardPane
from desk.ui.panes.closing_tabs import CreditTab, PnlTab
from desk.ui.panes.curve import CurvePane
from desk.ui.panes.fixings import FixingsPane
from desk.ui.panes.history import HistoryPane
from desk.ui.panes.ladder_pane import LadderPane
from desk.ui.panes.market import MarketPane
from desk.ui.panes.pane import Pane
from desk.ui.panes.pane_tabs import PaneTabs
from desk.ui.panes.risk_tabs import BacktestTab, HedgesTab, RiskTab, ScenariosTab, VarTab
from desk.ui.panes.study_pane import StudyPane
from desk.ui.quoting.pane import TicketPane
from desk.ui.settings import Settings
from desk.ui.threads.background import BackgroundThread
from desk.ui.threads.worker import Worker
from desk.ui.volatility.pane import VolatilityPane
from desk.workflows.screen.snapshots import Snapshot

_MIDDLE_TABS = ("board", "curve")
_TALL = 0.58  # the tabs' share of the height while a report with a plot is on show


class Workspace(QMainWindow):
    def __init__(self, worker: Worker, settings: Settings) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockNestingEnabled(True)
        self.market, self.curve = MarketPane(worker), CurvePane()
        self.ladder, self.blotter = LadderPane(worker, settings), BlotterPane(worker, settings)
        self.fixings, self.history = FixingsPane(worker), HistoryPane(worker, self.blotter.table.view.clearSelection)
        self.report_thread = background = BackgroundThread(self)
        self.dialog_thread = BackgroundThread(self)  # for dialogs, which must not wait behind a long study
        self.volatility = VolatilityPane(worker)
        self.hedges, self.risk = HedgesTab("Hedges", worker, background), RiskTab("Risk", worker, background)
        self.scenarios, self.var = ScenariosTab("Scenarios", worker, background), VarTab("VaR", worker, background)
        self.backtest = BacktestTab("Back-test", worker, background)
        self.pnl, self.credit = PnlTab("P&L", worker, background), CreditTab("Credit", worker, background)
        self.studies = (self.hedges, self.risk, self.scenarios, self.var, self.backtest, self.pnl, self.credit)
        self.ticket = TicketPane(worker, settings)
        self.tabbed = PaneTabs([self.blotter, self.ticket, self.fixings, self.history, self.volatility, *self.studies])
        self.tabbed.offer(self.volatility, shown=False)
        worker.drawn.connect(self._offer_volatility)
        self._height_before = 0  # the tabs' usual height, while a report has made them taller
        self.tabbed.bar.currentChanged.connect(self._make_room)
        self.tabbed.bar.currentChanged.connect(lambda: worker.look(history=self.tabbed.current is self.history))
        self.board = BoardPane(worker, settings, background)
        self.middle = PaneTabs([self.board, self.curve])
        self.middle.setWindowTitle(self.curve.windowTitle())  # saved layouts know the dock by this name
        self.middle.bar.setCurrentIndex(_MIDDLE_TABS.index(settings.choice("middle", _MIDDLE_TABS)))
        self.middle.bar.currentChanged.connect(lambda at: settings.save("middle", _MIDDLE_TABS[at]))
        self.docks: dict[Pane, QDockWidget] = {}
        for pane in (self.market, self.middle, self.ladder, self.tabbed):
            dock = self.docks[pane] = QDockWidget(pane.windowTitle(), self)
            dock.setObjectName(pane.windowTitle())
            dock.setWidget(pane)
            pane.windowTitleChanged.connect(dock.setWindowTitle)
        for tabs in (self.middle, self.tabbed):
            tabs.head(self.docks[tabs])
        self.market.curve_chosen.connect(self.curve.choose)
        self.market.curve_chosen.connect(self.ladder.reveal)
        self.market.retraced.connect(self.ticket.retrace)
        self.arrange()

    def _offer_volatility(self, snapshot: Snapshot) -> None:
        needed = snapshot.has_options or bool(snapshot.market.volatilities)
        self.tabbed.offer(self.volatility, shown=needed or self.tabbed.current is self.volatility)

    def arrange(self) -> None:
        """Restore the default layout, with the market, the board and the ladder above the blotter."""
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
        """Give the panes their default shares of the width and the height."""
        market, curve, ladder, blotter = self.docks.values()
        widths = [self.width() * share // 100 for share in (33, 29, 38)]
        self.resizeDocks([market, curve, ladder], widths, Qt.Orientation.Horizontal)
        heights = [self.height() * share // 100 for share in (61, 39)]
        self.resizeDocks([market, blotter], heights, Qt.Orientation.Vertical)

    def _make_room(self) -> None:
        """Make the tabs taller for a table beside a plot, which needs more height than the blotter does."""
        if not isinstance(self.tabbed.current, StudyPane | VolatilityPane):
            self.give_room_back()
        elif not self._height_before and (height := self.docks[self.tabbed].height()) < self.height() * _TALL:
            self._height_before = height
            self._resize_tabs(round(self.height() * _TALL))

    def give_room_back(self) -> None:
        """Return the tabs to the height that they had before `_make_room`."""
        if self._height_before:
            self._resize_tabs(self._height_before)
        self._height_before = 0

    @property
    def tabs_share(self) -> float:
        """The share of the height that the bottom tabs have, or zero if they are not docked below the market."""
        market, tabs = self.docks[self.market], self.docks[self.tabbed]
        docked = not any(each.isFloating() or each.isHidden() for each in (market, tabs))
        return tabs.height() / self.height() if docked and tabs.y() > market.y() else 0.0

    def restore_tabs_share(self, share: float) -> None:
        if 0 < share < 1 and self.tabs_share and not self._height_before:
            self._resize_tabs(round(share * self.height()))

    def _resize_tabs(self, height: int) -> None:
        docks = [self.docks[self.market], self.docks[self.tabbed]]
        self.resizeDocks(docks, [sum(each.height() for each in docks) - height, height], Qt.Orientation.Vertical)
        if layout := self.layout():
            layout.activate()

    def raise_floating(self) -> None:
        """Bring floating panes to the front. A restored pane appears before the window does, and so behind it."""
        for dock in self.docks.values():
            if dock.isFloating():
                dock.raise_()

    def chosen_trades(self) -> list[str]:
        """Return the ids of the trades that the Trade menu acts on."""
        if self.tabbed.current is self.risk and (option := self.risk.chosen_option()):
            return [option]
        return (self.history.chosen() if self.tabbed.current is self.history else []) or self.blotter.selected

    def go_to(self, pane: Pane) -> None:
        tabs = self.middle if pane in self.middle.panes else self.tabbed
        dock = self.docks.get(pane) or self.docks[tabs]
        if pane in tabs.panes:
            tabs.offer(pane, shown=True)
            tabs.bar.setCurrentIndex(tabs.panes.index(pane))
        dock.show()
        dock.raise_()
        pane.activateWindow()
        pane.setFocus()

"""The main window: it hands each snapshot to the headline, the notices and the panes."""

import datetime as dt
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QShowEvent
from PySide6.QtWidgets import QApplication, QDialog, QMainWindow, QProgressBar, QVBoxLayout, QWidget

from desk.logs import log_fault
from desk.paths import bundled
from desk.pricing.missing_data import Cause
from desk.ui.dialogs.market_forms import FixingForm
from desk.ui.filters import matches_nothing
from desk.ui.settings import Settings
from desk.ui.shell.book_files import BookFiles
from desk.ui.shell.closed_marks import ClosedMarks
from desk.ui.shell.closing import EndOfDay
from desk.ui.shell.exporting import Exporting
from desk.ui.shell.headline import Headline
from desk.ui.shell.importing import Importing
from desk.ui.shell.menus import Menus
from desk.ui.shell.parts import WindowParts
from desk.ui.shell.scratching import ScratchBar
from desk.ui.shell.trading import Trading
from desk.ui.shell.watching import Watching
from desk.ui.shell.workspace import Workspace
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Banner, Text, button, sentence, tip
from desk.ui.widgets.chart import ChartView
from desk.ui.widgets.table_view import TableView
from desk.ui.widgets.theme import THEMES, apply_theme
from desk.workflows.screen.snapshots import Snapshot

_A_MOMENT = 300  # ms of work after which the window says that it is busy
_ROOMY = QSize(1600, 950)  # the first size, on a screen that has room for it
_MOST_PROBLEMS = 2  # the banner shows this many, and its tooltip has more


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.settings = Settings()
        apply_theme(theme := self.settings.choice("theme", tuple(THEMES)), styled=False)
        self.setWindowTitle("SwapDesk")
        self.setWindowIcon(QIcon(str(bundled("resources") / "icon.svg")))
        self.worker = Worker(self)
        self.scratch = ScratchBar(self, self.worker)
        self.files = BookFiles(self, self.worker, self.settings, self.scratch)
        self.watching = Watching(self, self.worker, self.settings)
        self.setAcceptDrops(True)
        self.panes = Workspace(self.worker, self.settings)
        self.outdated = Banner("OUT OF DATE", "loss")
        self.error: Banner = Banner("ERROR", "loss", button("Dismiss", lambda: self.error.say("")))
        parts = WindowParts(
            self,
            self.settings,
            self.worker,
            self.files,
            self.watching,
            self.panes,
            self.error,
            self.outdated,
            self.notices,
            self.go_to_date,
            self.scratch,
        )
        self.trading, self.importing, self.exporting = Trading(parts), Importing(parts), Exporting(parts)
        self.headline = Headline(self.trading.new_trade)
        self.panes.board.quote_wanted.connect(self.trading.quote_line)
        self.panes.ladder.hedge_wanted.connect(self.trading.book_hedge)
        self.panes.hedges.hedge_wanted.connect(self.trading.book_hedge)
        self.panes.risk.event_wanted.connect(self.trading.event)
        self.panes.risk.settling_wanted.connect(self.trading.settle_expiries)
        self.end_of_day = EndOfDay(parts, self.exporting.report, self.exporting.report_of)
        self.panes.pnl.close_wanted.connect(self.end_of_day.close)
        self.panes.pnl.restate_wanted.connect(self.end_of_day.restate)
        self.panes.pnl.reopen_wanted.connect(self.end_of_day.reopen)
        self.panes.pnl.version_wanted.connect(self.end_of_day.show_version)
        self.panes.credit.agreement_wanted.connect(self.end_of_day.agreement)
        self.panes.credit.collateral_wanted.connect(self.end_of_day.collateral)
        for tab in (self.panes.board, *self.panes.studies):
            tab.plot_wanted.connect(self.exporting.chart)
        self.filtered = Banner("FILTER", "warning", button("Show all", self.panes.blotter.clear_filters))
        self._enter_fixing = button("Enter fixing…", lambda: FixingForm(self, self.worker).open())
        self.sample = Banner("SAMPLE", "warning")
        self._overdue = ""  # the id of the first option that is past its last exercise date
        self._faulty_surface = ""  # the curve of the first problem with a volatility
        self.decide = {name: button("", partial(self._decide, name)) for name in ("exercise", "expire")}
        self.mend_volatility = button("Volatilities", self._show_volatility, "Ctrl+7")
        self.problems = Banner("NOT VALUED", "loss", self._enter_fixing, self.mend_volatility, *self.decide.values())
        self.read_only = Banner("READ-ONLY", "warning")
        self.rolled = Banner("CLOSED", "warning", button("Next date", partial(self.headline.date.step, 1), "Alt+Right"))
        self.closed_marks = ClosedMarks(self, self.worker)
        self._enter_published = button("Enter fixing…", lambda: FixingForm(self, self.worker).open())
        self.cautions = Banner("CHECK", "warning", self._enter_published)
        self.proxies = Banner("PROXY", "warning")
        centre = QWidget()
        stack = QVBoxLayout(centre)
        stack.setContentsMargins(0, 0, 0, 0)
        stack.setSpacing(1)
        for part in (
            self.headline,
            self.read_only,
            self.sample,
            self.rolled,
            self.closed_marks.banner,
            self.filtered,
            self.problems,
            self.cautions,
            self.proxies,
            *self.watching.banners,
            self.outdated,
            self.error,
        ):
            stack.addWidget(part)
        stack.addWidget(self.panes, 1)
        self.setCentralWidget(centre)
        self._build_status_bar()
        self.menus = Menus(
            parts, self.headline, self.trading, self.importing, self.exporting, self.end_of_day, self.set_theme
        )
        apply_theme(theme)

        self.headline.date.chosen.connect(self.go_to_date)
        self.headline.date.refused.connect(self.error.say)
        self.worker.drawn.connect(self._draw)
        self.worker.outdated.connect(self._mark_outdated)
        self.worker.refused.connect(lambda message: self.error.say(sentence(message)))
        self.worker.timed.connect(lambda seconds: self.timing.setText(f"Updated in {1000 * seconds:,.0f} ms"))
        self.worker.busy.connect(self._note_busy)
        self.worker.stepped.connect(self.statusBar().clearMessage)
        self.worker.start()

        if not self.restoreGeometry(self.settings.layout("geometry")):
            screen = self.screen().availableSize()
            self.resize(screen.boundedTo(_ROOMY))
            if screen.width() <= _ROOMY.width() or screen.height() <= _ROOMY.height():
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self._laid_out = False
        self._say_no_book(opening=False)
        self._enable_figures(False)

    def _build_status_bar(self) -> None:
        self.book_name, self.timing = Text(tone="dim"), Text(tone="dim")
        self.timing.setToolTip("Saving the edit, refitting the curves, and valuing and hedging every trade.")
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(120, 10)
        self.progress.hide()
        self._slow = QTimer(self, interval=_A_MOMENT)
        self._slow.timeout.connect(self._show_busy)
        bar = self.statusBar()
        bar.setSizeGripEnabled(False)
        bar.setContentsMargins(6, 0, 6, 0)
        bar.addWidget(self.book_name)
        self.watching.status.setContentsMargins(0, 0, 12, 0)
        bar.addPermanentWidget(self.watching.status)
        self.watching.remarked.connect(bar.showMessage)
        bar.addPermanentWidget(self.progress)
        bar.addPermanentWidget(self.timing)

    def set_theme(self, name: str) -> None:
        apply_theme(name)
        for pane in (self.panes.curve, self.panes.volatility, *self.panes.studies):
            pane.recolour()
        for chart in (chart for dialog in self.findChildren(QDialog) for chart in dialog.findChildren(ChartView)):
            chart.recolour()

    def report_fault(self, error: BaseException) -> None:
        self.error.say(log_fault(error))

    def export_table(self, view: TableView) -> None:
        self.exporting.table(view)

    def notices(self) -> list[str]:
        """Return what the banners say about the figures, a line each."""
        banners = (self.sample, self.filtered, self.problems, self.cautions, self.proxies, *self.watching.banners)
        lines = [line for each in banners if not each.isHidden() for line in each.message.text().splitlines()]
        return [*(self.worker.snapshot.export_notes if self.worker.snapshot else ()), *lines]

    def go_to_date(self, date: dt.date) -> None:
        self.error.say("")
        self.worker.tell(lambda book: setattr(book.desk, "date", date))

    def _draw(self, snapshot: Snapshot) -> None:
        first = not self.windowFilePath()
        try:
            self.headline.draw(snapshot)
            self.menus.draw(snapshot)
            self.scratch.draw(snapshot)
            self.closed_marks.draw(snapshot)
            for pane in self.panes.docks:
                if not (first and pane is self.panes.middle):
                    pane.draw(snapshot)
            self._draw_notices(snapshot)
        except Exception as error:  # some panes now have the new figures, and some the old
            self._mark_outdated(log_fault(error))
        if first:
            self.panes.market.setFocus()
            QTimer.singleShot(0, self, self._restore_tabs_share)
            QTimer.singleShot(0, self, self._start_board)

    def _start_board(self) -> None:
        """Paint the first ladder, and only then have the board worked out, which competes for the interpreter."""
        for kind in (QEvent.Type.LayoutRequest, QEvent.Type.UpdateRequest):
            QApplication.sendPostedEvents(None, kind)
        if snapshot := self.worker.snapshot:
            self.panes.middle.draw(snapshot)

    def _restore_tabs_share(self) -> None:
        """The layout is restored before the banners take their room, which would shrink the tabs at every launch."""
        if (centre := self.centralWidget()) and (layout := centre.layout()):
            layout.activate()
        with suppress(ValueError):
            self.panes.restore_tabs_share(float(self.settings.text("tabs_share")))

    def _draw_notices(self, snapshot: Snapshot) -> None:
        self.setWindowFilePath(str(snapshot.path))
        marks = " (sample)" if snapshot.sample else ""
        if snapshot.read_only:
            marks += " (read-only)"
        if snapshot.scratch:
            marks += " (SCRATCH)"
        self.setWindowTitle(f"{snapshot.path.name}{marks} - SwapDesk")
        saving = "read-only" if snapshot.read_only else "every change is saved at once"
        name = f"{snapshot.path.name}, as {snapshot.role}" if snapshot.role else snapshot.path.name
        self.book_name.setText(f"{name}: {'scratch mode saves nothing' if snapshot.scratch else saving}")
        self.read_only.say(
            f"You can price and study this book, but not change it: {snapshot.read_only}. F6 tries quotes."
            if snapshot.read_only
            else ""
        )
        self.book_name.setToolTip(tip(str(snapshot.path)))
        self.sample.say(f"A copy to try things on. {snapshot.sample.note}" if snapshot.sample else "")
        later = next((each for each in snapshot.dates if each > snapshot.date), None) if snapshot.closed else None
        self.rolled.say(f"These are the prices of a closed day. The book has quotes for {later}." if later else "")
        chosen = {"portfolio": snapshot.view.portfolio, "counterparty": snapshot.view.counterparty}
        names = " and ".join(f"{kind} {name or '(none)'}" for kind, name in chosen.items() if name is not None)
        if matches_nothing(snapshot):
            self.filtered.say(f"No trade has {names} on {snapshot.date}, so there are no figures.")
        else:
            self.filtered.say(f"Every figure is of {names} alone." if names else "")
        # Without quotes, the fixings that are also missing are beside the point.
        problems = [each for each in snapshot.problems if snapshot.market.quotes or not each.fixing]
        rest = len(problems) - _MOST_PROBLEMS
        lines = [sentence(problem) for problem in problems[:25]]
        more = f" There {'is' if rest == 1 else 'are'} {rest:,} more." if rest > 0 else ""
        self.problems.say("\n".join(lines[:_MOST_PROBLEMS]) + more)
        self.problems.setToolTip(tip("\n".join(lines)))
        self.cautions.say("\n".join(map(sentence, snapshot.valuation.warnings)))
        self._enter_published.setVisible(bool(snapshot.estimates))
        self.proxies.say(" ".join(sentence(each) for each in snapshot.valuation.stand_ins if not each.fallback))
        self._enter_fixing.setVisible(any(problem.fixing for problem in problems))
        volatility = next((each for each in problems if each.cause is Cause.VOLATILITY), None)
        self._faulty_surface = volatility.surface_curve if volatility else ""
        self.mend_volatility.setVisible(volatility is not None)
        self._overdue = next((each.trades[0] for each in problems if each.overdue), "")
        for name, each in self.decide.items():
            each.setText(f"{name.capitalize()} {self._overdue[:20].replace('&', '&&')}…")
            each.setVisible(bool(self._overdue))

    def _show_volatility(self) -> None:
        self.panes.go_to(pane := self.panes.volatility)
        if pane.curve.findText(self._faulty_surface) >= 0:
            pane.curve.setCurrentText(self._faulty_surface)

    def _decide(self, event: str) -> None:
        self.trading.event(event, self._overdue)

    def _mark_outdated(self, reason: str) -> None:
        self.outdated.say(f"The figures below may be wrong. {sentence(reason)}" if reason else "")
        self._enable_figures(not reason)
        if reason and self.worker.snapshot:
            self.book_name.setText(self.worker.snapshot.path.name)

    def _enable_figures(self, current: bool) -> None:
        """Grey out the figures unless they are current. The market grid stays usable, since an edit may mend things."""
        panes = self.panes
        for part in (
            *self.headline.figures.values(),
            panes.board,
            panes.curve,
            panes.ladder,
            panes.blotter,
            *panes.studies,
        ):
            part.setEnabled(current)
        panes.market.grid.stale = not current
        panes.curve.fade(not current)

    def _note_busy(self, busy: bool) -> None:
        if busy:
            self._slow.start()
            return
        self._slow.stop()
        if not self.progress.isHidden():
            self.progress.hide()
            self.timing.clear()
            self._say_no_book(opening=False)

    def _show_busy(self) -> None:
        opening = self.worker.opening
        self.progress.setMaximum(100 if opening and opening.share else 0)
        self.progress.show()
        if opening:
            self.progress.setValue(round(100 * opening.share))
            self.timing.setText(opening.stage if opening.share else "Opening the book")
        else:
            self.timing.setText("Working; the figures are not yet current")
        self._say_no_book(opening=bool(opening))

    def _say_no_book(self, *, opening: bool) -> None:
        if not self.worker.snapshot:
            self.book_name.setText("" if opening else "No book is open")
            advice = "No book is open. The File menu opens one, or a sample."
            self.panes.blotter.model.when_empty = "The book is being opened." if opening else advice
            self.panes.blotter.table.view.viewport().update()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        # Accept the drop only as a copy. After a move, the file manager could delete the original.
        if self.importing.takes(event.mimeData()) and not QApplication.activeModalWidget():
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.importing.take(event.mimeData(), "the dropped text")

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not self._laid_out:
            self._laid_out = True
            if not self.panes.restoreState(self.settings.layout("panes")):
                self.panes.share_out()
            QTimer.singleShot(200, self, self.panes.raise_floating)

    def closeEvent(self, event: QCloseEvent) -> None:
        if (snapshot := self.worker.snapshot) and snapshot.scratch and snapshot.scratch.count and self.isVisible():
            event.ignore()
            self.scratch.leave(self.close)
            return
        if self.trading.ticket and self.trading.ticket.half_filled:
            event.ignore()
            self.trading.leave(self.close)
            return
        for dialog in self.findChildren(QDialog):
            dialog.reject()
        self.settings.save("geometry", self.saveGeometry())
        self.panes.report_thread.stop()
        self.panes.dialog_thread.stop()
        self.panes.ladder.slow_limits.background.stop()
        self.panes.ticket.quotes.background.stop()
        self.panes.give_room_back()
        self.settings.save("panes", self.panes.saveState())
        self.settings.save("tabs_share", str(self.panes.tabs_share))
        self.worker.stop()
        super().closeEvent(event)

"""The hedge ladder's pane: the delta and its hedge by quote, or folded to packs or to buckets."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSizePolicy

from desk.risk.hedging.plans import BUCKETS, FUTURES, LADDER
from desk.text import counted, figure, listed
from desk.ui.filters import matches_nothing
from desk.ui.panes.ladder import LadderModel
from desk.ui.panes.ladder_buckets import BucketModel
from desk.ui.panes.ladder_limits import SlowLimits
from desk.ui.panes.pane import Pane
from desk.ui.settings import Settings
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, button, row, tip
from desk.ui.widgets.fields import DropDown
from desk.ui.widgets.table_view import TotalledTable
from desk.workflows.screen.snapshots import Fold, Snapshot

_SETTING = "ladder"


class LadderPane(Pane):
    """Shows the ladder of the filtered book, any breached limits, and the buttons that book the hedge."""

    hedge_wanted = Signal(str)  # the plan

    def __init__(self, worker: Worker, settings: Settings) -> None:
        super().__init__("Hedge ladder")
        self._worker, self._settings = worker, settings
        self._book: object = None
        self._drawn: Snapshot | None = None
        self.slow_limits = SlowLimits(self, worker)
        self.slow_limits.changed.connect(lambda: self._drawn and self._draw_foot(self._drawn))
        self.model, self.buckets = LadderModel(), BucketModel()
        self.table = TotalledTable(self.model, "Hedge ladder", whole=True)
        self.bucket_table = TotalledTable(self.buckets, "Hedge ladder by buckets", whole=True)
        self.folds = DropDown()
        self.folds.addItems([fold.capitalize() for fold in Fold])
        self.folds.setCurrentText(settings.choice(_SETTING, tuple(Fold)).capitalize())
        self.folds.setAccessibleName("Fold the ladder to")
        self.folds.setToolTip(tip("Show every quote, or fold the ladder to packs or to buckets (Ctrl+L)"))
        self.folds.currentIndexChanged.connect(self._refold)
        hedge = button("Book hedge…", self.ask_for_hedge, "Preview and book the trades that hedge these rows (Ctrl+H)")
        self.in_futures = button(
            "In futures…",
            lambda: self.hedge_wanted.emit(f"{BUCKETS} {FUTURES}"),
            "Preview and book the Treasury futures that hedge the buckets",
        )
        self.foot = Text()
        self.foot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        foot = row(self.folds, self.foot, self.in_futures, hedge, margins=(4, 3, 4, 3))
        foot.setStretch(1, 1)
        self.stack.addWidget(self.table)
        self.stack.addWidget(self.bucket_table)
        self.stack.addLayout(foot)
        self._show_table(buckets=self.fold is Fold.BUCKETS)
        worker.look(fold=self.fold)

    @property
    def fold(self) -> Fold:
        return Fold(self.folds.currentText().lower())

    def fold_further(self) -> None:
        """Go from quotes to packs, from packs to buckets, and from buckets back to quotes."""
        self.folds.setCurrentIndex((self.folds.currentIndex() + 1) % self.folds.count())

    def ask_for_hedge(self) -> None:
        """Ask for the preview of the plan that hedges the rows on show."""
        self.hedge_wanted.emit(BUCKETS if self.fold is Fold.BUCKETS else LADDER)

    def _refold(self) -> None:
        self._settings.save(_SETTING, self.fold.value)
        self._worker.look(fold=self.fold)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._worker.look(fold=self.fold)

    def _show_table(self, *, buckets: bool) -> None:
        shown, hidden = (self.bucket_table, self.table) if buckets else (self.table, self.bucket_table)
        if not hidden.isHidden() or self.focusProxy() is not shown:
            had_focus = hidden.view.hasFocus()
            shown.show()
            if had_focus:
                shown.setFocus()
            hidden.hide()
            self.in_futures.setVisible(buckets)
            self.setFocusProxy(shown)

    def reveal(self, curve: str) -> None:
        """Scroll that curve's rows to the top."""
        if curve in self.model.curve_rows:
            view = self.table.view
            view.scrollTo(self.model.index(self.model.curve_rows[curve], 0), view.ScrollHint.PositionAtTop)

    def draw(self, snapshot: Snapshot) -> None:
        fold, no_trades = snapshot.view.fold, matches_nothing(snapshot)
        if fold is Fold.BUCKETS and not self.isVisible():  # the pane has been closed, so nobody needs them
            self._worker.look(fold=Fold.QUOTES)
        self.model.show(snapshot.valuation, snapshot.limits, no_trades=no_trades, folded=fold is not Fold.QUOTES)
        if snapshot.buckets is not None:
            self.buckets.show(snapshot.valuation, snapshot.buckets, no_trades=no_trades)
            self.buckets.caveat = self.model.caveat
        self._show_table(buckets=fold is Fold.BUCKETS)
        self.table.view.stale = self.bucket_table.view.stale = bool(snapshot.updating)
        self._drawn = snapshot
        self.slow_limits.follow(snapshot)
        self._draw_foot(snapshot)
        if snapshot.path != self._book:
            self._book = snapshot.path
            self.table.view.scrollToTop()
        how = ": by 1 bp blips" if snapshot.valuation.method == "blip" else ": analytic, as Bermudans are slow to blip"
        self.setWindowTitle(f"Hedge ladder{how}" if snapshot.view.method == "blip" else "Hedge ladder")

    def _draw_foot(self, snapshot: Snapshot) -> None:
        over = [f"{name} at {figure(each.amount, each.places)}" for name, each in self.model.over.items()]
        # A figure that is a moment old is not shown, but the breach stays in sight while it is worked out again.
        slow, current = [each for each in self.slow_limits.usages if each.breached], self.slow_limits.current
        over += [f"{each.bucket} at {figure(each.amount)}" if current else f"{each.bucket} (updating)" for each in slow]
        if snapshot.updating:
            self.foot.say(f"Updating: {counted(len(snapshot.updating), 'trade')} not yet in these figures", "warning")
        elif over:
            self.foot.say(f"Over limit{', by estimate' if snapshot.estimated else ''}: {listed(over, 2)}", "loss")
        elif snapshot.estimated:
            self.foot.say(f"Estimate: moved {snapshot.estimated.move}", "warning")
        elif snapshot.short_of_delta:
            self.foot.say("Omits days held at a fixing", "warning")
        elif self.slow_limits.awaited:
            self.foot.say("Checking the limits…", "dim")
        elif snapshot.view.fold is Fold.BUCKETS:
            self.foot.say(f"{self.buckets.buckets.curve} par swaps" if self.buckets.count else "", "dim")
        else:
            self.foot.say("In lots, or $ of notional", "dim")
        caveats = [
            str(snapshot.estimated or ""),
            self.model.caveat,
            *(f"Over limit: {each}." for each in slow if current),
        ]
        self.foot.setToolTip(tip(" ".join(caveats).strip().replace(". ", ".\n")))

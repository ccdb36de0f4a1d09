"""The limits on VaR and stress loss for the ladder's pane, worked out where they cannot slow a re-hedge."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from desk.errors import DeskError
from desk.internals import internals
from desk.risk.limits import SLOW_RISKS, Usage
from desk.ui.threads.background import BackgroundThread
from desk.ui.threads.task import Task
from desk.ui.threads.worker import Worker
from desk.workflows.screen.snapshots import Snapshot

_PAUSE = 1_000  # ms between a change and the work, which a live feed would otherwise never let rest


class SlowLimits(QObject):
    """Follows the snapshots, and keeps the use of the slow limits a moment behind them."""

    changed = Signal()

    def __init__(self, parent: QObject, worker: Worker) -> None:
        super().__init__(parent)
        self._worker = worker
        self.background = BackgroundThread(self)  # its own, so that no study waits behind the first VaR
        self.usages: Sequence[Usage] = ()
        self._latest: Snapshot | None = None
        self._measured: Snapshot | None = None  # the one that `usages` are of
        self._task: Task | None = None
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE)
        self._timer.timeout.connect(self._start)

    @property
    def current(self) -> bool:
        """Whether `usages` are for the book as it is now."""
        return bool(self._latest and self._measured and self._latest.risk is self._measured.risk)

    @property
    def awaited(self) -> bool:
        """Whether there are slow limits whose use has not yet been worked out at all."""
        return bool(self._latest and _slow_limits(self._latest) and not self._measured)

    def follow(self, snapshot: Snapshot) -> None:
        if self._latest and _subject(self._latest) != _subject(snapshot):
            self.usages, self._measured = (), None
            if self._task:
                self._task.cancel()
        self._latest = snapshot
        self._schedule()

    def _schedule(self) -> None:
        if self._latest and _slow_limits(self._latest) and not (self.current or self._task or self._timer.isActive()):
            self._timer.start()

    def _start(self) -> None:
        if not (snapshot := self._latest) or not _slow_limits(snapshot):
            return
        self._task = task = Task()
        risk, done = snapshot.risk, partial(self._finish, snapshot, task)
        self._worker.ask(
            lambda _: internals(risk).past.load(trades=False),
            lambda _: self.background.run(partial(risk.limits, progress=task), task, done),
            done,
            redraws=False,
        )

    def _finish(self, snapshot: Snapshot, task: Task, result: list[Usage] | DeskError) -> None:
        """Keep the result. A failure leaves no usage, and the Risk tab's list of limits gives its reason."""
        self._task = None
        if not task.cancelled:
            self.usages = (
                [] if isinstance(result, DeskError) else [each for each in result if each.bucket in SLOW_RISKS]
            )
            self._measured = snapshot
            self.changed.emit()
        self._schedule()


def _slow_limits(snapshot: Snapshot) -> dict[str, float]:
    return {name: limit for name, limit in internals(snapshot.risk).limits.items() if name in SLOW_RISKS}


def _subject(snapshot: Snapshot) -> object:
    """Return what must stay the same for an earlier usage to be worth showing."""
    return snapshot.path, snapshot.date, internals(snapshot.risk).filter_text, _slow_limits(snapshot)

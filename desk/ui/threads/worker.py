"""The one thread that drives the Desk, so that the window never waits for a valuation or a disk."""

import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QThread, QTimer, Signal

# isort: split
from pyqtgraph.util.garbage_collector import GarbageCollector

from desk.errors import BookError, DeskError, DisconnectedError, LockedError, UnconfirmedError
from desk.internals import internals
from desk.logs import log_fault
from desk.progress import Progress
from desk.ui.threads.background import BackgroundThread
from desk.ui.threads.task import Task, YieldingTask
from desk.workflows.desk import Desk
from desk.workflows.screen.snapshot_taking import Snapshots
from desk.workflows.screen.snapshots import Snapshot, View

_T = TypeVar("_T")
Refused = Callable[[DeskError], None]
Opener = Callable[[Progress], Desk]

_POLL = 500  # ms between looks for what other programs have saved
PATIENCE = 0.04  # seconds that a snapshot waits for slow models
_SETTLING = 150  # ms for the panes to be laid out and painted after the trades change
_PAINTING = 2  # ms; a timer this short fires once the panes have been painted


@cache
def _collect_garbage_on_this_thread() -> object:
    """Confine Python's cycle collector to the calling thread.

    Python otherwise collects on whichever thread is allocating, and a widget that is destroyed on the worker's thread
    crashes Qt.
    """
    return GarbageCollector(interval=1.0)


@dataclass(frozen=True)
class _Job:
    work: Callable[[], Any]
    done: Callable[[Any], object] | None = None
    refused: Refused | None = None
    redraws: bool = True
    opens: bool = False  # it opens another book, so its failure says nothing about the current one


@dataclass(frozen=True)
class LockedJob:
    """A job that would change closed marks. It waits until it is tried again, or given up and so refused."""

    error: LockedError
    retry: Callable[[], object]
    give_up: Callable[[], object]


@dataclass(frozen=True)
class _Outcome:
    jobs: int
    replies: list[Callable[[], object]]  # to run on the window's thread
    shown: Snapshot | DeskError | None  # the new figures, the reason why there are none, or None if nothing changed
    seconds: float


class Worker(QThread):
    """Owns the open `Desk`, and runs the window's jobs on it in order, so that no edit is lost.

    Jobs that arrive together share one snapshot of the figures, and only the newest snapshot is drawn.
    """

    drawn = Signal(object)  # a Snapshot
    timed = Signal(float)  # the seconds that it took
    outdated = Signal(str)  # why the figures on the screen may be wrong; empty once they are right
    refused = Signal(str)  # a refusal that no form or pane has asked to show
    locked = Signal(object)  # a LockedJob
    busy = Signal(bool)
    stepped = Signal()  # the undo history has moved, so any message about Ctrl+Z is stale
    _ready = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        _collect_garbage_on_this_thread()
        self.snapshot: Snapshot | None = None  # the one on the screen
        self.pending = 0
        self.opening: Task | None = None  # how far a book has been read, until the worker is next idle
        self._view = View()
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._outcomes: deque[_Outcome] = deque()
        self._stopped = self._held = False
        self._finisher = BackgroundThread(self)
        self._preparer = BackgroundThread(self)
        self._preparing: Task | None = None
        self._finishing: Task | None = None
        self._finished: Snapshot | None = None  # the last snapshot whose `finish` has been run
        self._idle = threading.Event()  # set while no job is waiting and no snapshot is being painted
        self._painted = QTimer(self, singleShot=True, interval=_PAINTING)
        self._painted.timeout.connect(self._finish)
        # These belong to the worker's thread.
        self._book: Snapshots | None = None
        self._behind = False
        self._unreadable = False  # the book could not be read, so no figure is current until it has been
        self._failure: DeskError | None = None  # the reason, kept until it is shown, since a retry could take seconds
        self._ready.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._poll = QTimer(self, interval=_POLL)
        self._poll.timeout.connect(self._look_for_changes)
        self._poll.start()

    # Called on the window's thread.

    def open(self, opener: Opener, done: Callable[[Desk], object], refused: Refused) -> None:
        """Open another book. If the new one is refused, the old one stays open."""
        self.opening = task = Task()

        def work() -> Desk:
            old, self._book = self._book, Snapshots(opener(task))
            internals(self._book.desk).market.defers_valuation = True
            internals(self._book.desk).audit.lock()
            if old:
                old.desk.close()
            return self._book.desk

        self._submit(_Job(work, done, refused, opens=True))

    def ask(
        self,
        work: Callable[[Desk], _T],
        done: Callable[[_T], object] | None = None,
        refused: Refused | None = None,
        *,
        redraws: bool = True,
    ) -> None:
        """Run `work` on the book and the date that are on the screen now, and refuse it if either has changed by then.

        `done` or `refused` is called on the window's thread. With `redraws` off, the job asks for no new snapshot.
        """
        seen = self.snapshot

        def checked() -> _T:
            desk = self._open_book().desk
            if seen is None or (desk.path, desk.date) != (seen.path, seen.date):
                raise DeskError("the book or its date changed just before this, so it was not done")
            if seen.scratch and not internals(desk).session.scratch:
                raise DeskError("scratch mode ended just before this, so it was not done")
            return work(desk)

        self._submit(_Job(checked, done, refused, redraws))

    def edit(self, work: Callable[[Desk], object], done: Callable[[bool], object], refused: Refused) -> None:
        """Run `work` as `ask` does, and tell `done` whether it changed anything that undo would take back."""

        def changes(desk: Desk) -> bool:
            before = self._next_steps()
            work(desk)
            return self._stepped_since(before)

        self.ask(changes, done, refused)

    def tell(
        self,
        work: Callable[[Snapshots], _T],
        done: Callable[[_T], object] | None = None,
        refused: Refused | None = None,
        *,
        redraws: bool = True,
    ) -> None:
        """Run `work` on whichever book and date are open when its turn comes."""
        self._submit(_Job(lambda: work(self._open_book()), done, refused, redraws))

    @contextmanager
    def held(self) -> Iterator[None]:
        """Hold back new snapshots and replies inside this block, although Qt's events are still processed."""
        self._held = True
        try:
            yield
        finally:
            self._held = False
            self._ready.emit()

    def look(self, **choices: Any) -> None:
        """Change what the window is looking at, such as its portfolio. The keywords are fields of `View`."""
        view = replace(self._view, **choices)
        if view != self._view:
            self._view = view
            self._submit(_Job(lambda: None))

    def prepare(self, figures: tuple[str, ...]) -> None:
        """Have later snapshots include these figures for every trade. The current one works them out when asked."""
        self._view = replace(self._view, figures=figures)

    def when_idle(self, work: Callable[[Progress], object]) -> None:
        """Run work that only fills caches, between frames and on another thread. It replaces any such earlier work."""
        if self._preparing:
            self._preparing.cancel()
        self._preparing = task = YieldingTask(self._idle)

        def finished(_: object) -> None:
            self._preparing = None if self._preparing is task else self._preparing

        QTimer.singleShot(_SETTLING, self, lambda: self._preparer.run(partial(work, task), task, finished))

    @property
    def is_preparing(self) -> bool:
        return self._preparing is not None

    def stop(self) -> None:
        """Finish the jobs that are queued, so that no edit is lost, and close the book."""
        self._stopped = True
        self._poll.stop()
        if self.opening:
            self.opening.cancel()
        self._idle.set()
        self._finisher.stop()
        self._preparer.stop()
        self._jobs.put(None)
        self.wait()

    def _submit(self, job: _Job) -> None:
        self.pending += 1
        if self.pending == 1:
            self.busy.emit(True)
        self._idle.clear()
        self._jobs.put(job)

    def _finish(self) -> None:
        """Do the next part of the snapshot's slow work on a background thread, and then take a new snapshot.

        An edit does not cancel the part that is running, or a feed would never let any finish.
        """
        if not self.pending:
            self._idle.set()
        snapshot = self.snapshot
        if self._stopped or self._finishing or not snapshot or snapshot is self._finished or not snapshot.finish:
            return
        self._finishing = task = YieldingTask(self._idle)

        def done(result: object) -> None:
            self._finishing, self._finished = None, snapshot
            if isinstance(result, DeskError) and not task.cancelled:
                self.outdated.emit(str(result))
            elif self.snapshot and self.snapshot is not snapshot and self.snapshot.finish:
                self._finish()  # snapshots are coming anyway, and another would delay them
            else:
                self._submit(_Job(lambda: None))

        self._finisher.run(partial(snapshot.finish, task), task, done)

    def _look_for_changes(self) -> None:
        def look() -> None:
            try:
                if not self._unreadable:  # otherwise taking the next snapshot checks the book
                    self._open_book().catch_up()
            except Exception as error:
                self._unreadable, self._failure = True, _explained(error)

        if self.snapshot and not self.pending:
            self._submit(_Job(look, redraws=False))

    def _deliver(self) -> None:
        if self._held:
            return
        outcomes = [self._outcomes.popleft() for _ in range(len(self._outcomes))]
        if self._stopped or not outcomes:
            return
        self.pending -= sum(outcome.jobs for outcome in outcomes)
        newest = next((outcome for outcome in reversed(outcomes) if outcome.shown), None)
        if newest and isinstance(newest.shown, Snapshot):
            old, self.snapshot = self.snapshot, newest.shown
            if self._finishing and old and (old.path, old.date) != (newest.shown.path, newest.shown.date):
                self._finishing.cancel()
            self.outdated.emit("")
            self.drawn.emit(newest.shown)
            self.timed.emit(newest.seconds)
        elif newest:
            self.outdated.emit(str(newest.shown))
        self._painted.start()
        if not self.pending:
            self.opening = None
            self.busy.emit(False)
        for outcome in outcomes:
            for reply in outcome.replies:
                reply()

    # Called on the worker's thread.

    def run(self) -> None:
        while True:
            batch = [self._jobs.get()]
            batch += [self._jobs.get() for _ in range(self._jobs.qsize())]
            started, jobs = time.perf_counter(), [job for job in batch if job]
            replies: list[Callable[[], object]] = []
            for job in jobs:
                before, reply = self._next_steps(), self._work(job)
                # Ahead of the job's own reply, which may say something new.
                replies += [self.stepped.emit] if self._stepped_since(before) else []
                replies += [reply] if reply else []
            if len(jobs) < len(batch):
                break
            shown = self._snapshot()
            self._outcomes.append(_Outcome(len(jobs), replies, shown, time.perf_counter() - started))
            self._ready.emit()
        if self._book:
            self._book.desk.close()

    def _next_steps(self) -> tuple[object, object, object]:
        """Return the undo history of the open book and date, and the steps that undo and redo would take next."""
        if self._book is None:
            return None, None, None
        history = internals(self._book.desk).session.history
        return history, history.undo[-1] if history.undo else None, history.redo[-1] if history.redo else None

    def _stepped_since(self, before: tuple[object, object, object]) -> bool:
        return any(old is not new for old, new in zip(before, self._next_steps(), strict=True))

    def _open_book(self) -> Snapshots:
        if self._book is None:
            raise DeskError("no book is open")
        self._book.note_market()
        return self._book

    def _work(self, job: _Job) -> Callable[[], object] | None:
        self._behind |= job.redraws
        try:
            result = job.work()
        except Exception as error:
            refusal = _explained(error)
            if isinstance(error, DisconnectedError) and not job.opens:
                self._unreadable, self._failure = True, error
            if isinstance(error, UnconfirmedError):  # the message must outlast the form or pane that asked
                self.refused.emit(str(error))
            refuse = partial(job.refused, refusal) if job.refused else partial(self.refused.emit, str(refusal))
            if isinstance(error, LockedError):
                return partial(self.locked.emit, LockedJob(error, partial(self._submit, job), refuse))
            return refuse
        return partial(job.done, result) if job.done else None

    def _snapshot(self) -> Snapshot | DeskError | None:
        if self._book is None or not (self._behind or self._unreadable or self._book.moved_on()):
            return None
        if failure := self._failure:
            self._failure = None
            return failure
        self._behind = False
        try:
            if self._unreadable:
                self._book.catch_up()
                self._unreadable = False
            return self._book.take(self._view, PATIENCE)
        except Exception as error:
            self._unreadable |= isinstance(error, BookError)
            return _explained(error)


def _explained(error: Exception) -> DeskError:
    return error if isinstance(error, DeskError) else DeskError(log_fault(error))

"""The default executor, which starts in this process and calls in the machine's other cores if the work is long."""

import logging
import os
import pickle
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any

from desk.errors import InputError
from desk.executors.blas import one_blas_thread
from desk.executors.interface import Piece, Result, Shared, reporting_on_pieces
from desk.executors.jobs import Reply
from desk.executors.packing import packed
from desk.executors.sharing import Pieces, next_batch_size
from desk.executors.versions import upgraded_while_running
from desk.executors.worker_process import WorkerProcess, can_start_workers
from desk.progress import Cancelled, Progress, quiet
from desk.text import quoted

CORES_VARIABLE = "SWAPDESK_CORES"
_WORTH_A_WORKER = 2.0  # seconds of work left for each worker, which takes most of a second to start
_TIMED_FOR = 0.1  # seconds of pieces from which the rest are judged
_MEMORY = 2 << 30  # bytes for all the workers' copies of the job
_COPIES = 3  # a worker holds the pickle, the objects, and what it works out from them
_TICK = 0.05  # seconds between progress reports while waiting
_LEAST_PATIENCE, _PATIENCE = 2.0, 3  # a silent worker is waited for some seconds, and some of the slowest piece's time
_log = logging.getLogger(__name__)


def usable_cores() -> int:
    """Return the number of cores that this process may use, or the number in SWAPDESK_CORES."""
    if text := os.environ.get(CORES_VARIABLE, "").strip():
        if not (text.isdecimal() and int(text) > 0):
            raise InputError(f"{CORES_VARIABLE} must be a whole number above zero, not {quoted(text)}")
        return int(text)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class ThisMachine:
    """Runs pieces on the caller's thread, and on worker processes too once their timing shows that it will pay.

    The caller never stops working, so a worker that is slow to start, dies or cannot be started costs only time. The
    workers last for one run.
    """

    def __init__(self, cores: int | None = None, worth_a_worker: float = _WORTH_A_WORKER) -> None:
        """`cores` includes the caller's. One worker is started for each `worth_a_worker` seconds of work left."""
        self._cores, self._worth_a_worker = cores, worth_a_worker

    def map(
        self,
        function: Callable[[Shared, Piece], Result],
        shared: Shared,
        pieces: Sequence[Piece],
        progress: Progress = quiet,
        stage: str = "Working",
    ) -> list[Result]:
        work, timing, spare = Pieces(len(pieces)), _Timing(), (self._cores or usable_cores()) - 1
        idle_since = None
        reporting = reporting_on_pieces(lambda own: progress(stage, min(work.share_done + own / len(pieces), 1.0)))
        with one_blas_thread(), reporting, ExitStack() as workers:
            while not work.finished.is_set():
                progress(stage, work.share_done)
                if spare and (wanted := timing.workers_for(len(pieces), self._worth_a_worker)):
                    _start(min(spare, wanted), (function, shared), pieces, work, workers)
                    spare = 0
                if not (batch := work.take("caller", 1)):
                    idle_since = idle_since or time.perf_counter()
                    if time.perf_counter() - idle_since < _LEAST_PATIENCE + _PATIENCE * timing.slowest:
                        work.finished.wait(_TICK)
                        continue
                    batch = work.missing()  # its worker may be stuck, so the caller does it too
                for at in batch:
                    work.record(batch, reply := _run(function, shared, pieces[at]))
                    timing.add(reply.seconds)
        return work.results()


class _Timing:
    """The times of the pieces that the caller has run."""

    def __init__(self) -> None:
        self._done, self._first, self._later, self.slowest = 0, 0.0, 0.0, 0.0

    def add(self, seconds: float) -> None:
        if self._done:
            self._later += seconds
        else:
            self._first = seconds
        self._done, self.slowest = self._done + 1, max(self.slowest, seconds)

    def workers_for(self, count: int, worth_a_worker: float) -> int:
        """Return how many workers the rest of `count` pieces would pay for, or 0 if it is too soon to tell.

        The first piece also fills the caches, so it is judged from only if it was long.
        """
        if self._later >= _TIMED_FOR:
            each = self._later / (self._done - 1)
        elif self._done == 1 and self._first >= worth_a_worker / 2:
            each = self._first
        else:
            return 0
        left = count - self._done
        return max(0, min(left - 1, int(each * left / worth_a_worker)))


def _run(function: Callable[[Shared, Piece], Result], shared: Shared, piece: Piece) -> Reply:
    started = time.perf_counter()
    try:
        return Reply([function(shared, piece)], None, time.perf_counter() - started)
    except Cancelled:
        raise
    except Exception as error:  # it is raised once every earlier piece is known not to raise
        return Reply([], error, 0.0)


def _start(count: int, job: object, pieces: Sequence[Any], work: Pieces, workers: ExitStack) -> None:
    """Start up to `count` workers, each with a thread that feeds it. Closing `workers` ends them."""
    try:
        if not can_start_workers() or upgraded_while_running():
            return
        message = packed(job)
        for _ in range(min(count, max(1, _MEMORY // (_COPIES * len(message))))):
            worker = WorkerProcess()
            workers.callback(worker.close)
            feeder = threading.Thread(target=_feed, args=(worker, message, pieces, work), name="feeder", daemon=True)
            feeder.start()
            workers.callback(feeder.join, _LEAST_PATIENCE)
            workers.callback(worker.kill)
    except Exception:
        _log.info("A worker could not be started, so the run goes on without it", exc_info=True)


def _feed(worker: WorkerProcess, job: bytes, pieces: Sequence[Any], work: Pieces) -> None:
    batch, size = range(0), 1
    try:
        worker.ask(job)
        while batch := work.take(worker, size):
            reply: Reply = pickle.loads(worker.ask(packed([pieces[at] for at in batch])))
            work.record(batch, reply)
            size = next_batch_size(batch, reply)
    except Exception:  # the worker died, or was stopped because the run is over
        work.give_back(batch)


THIS_MACHINE = ThisMachine()

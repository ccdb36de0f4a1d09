"""One run's conversation with a Dask scheduler. Nothing else imports Dask.

The scheduler is sent only bytes and functions of the standard library, so it needs no SwapDesk of its own.
"""

import asyncio
import logging
import operator
import pickle
import pkgutil
import threading
import time
import uuid
from collections.abc import Awaitable, Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from distributed import Client, KilledWorker, Security

from desk.errors import ClusterError, DeskError
from desk.executors.connection import THREAD_NAME, Patience
from desk.executors.jobs import Job, Reply
from desk.executors.packing import packed
from desk.executors.sharing import Pieces, next_batch_size
from desk.executors.versions import difference, versions

_CHUNK = 8_000_000  # bytes of the job in one message; Dask warns of a larger one
_ROLL_CALL = 0.5  # seconds between looks at the scheduler's list of workers
_TICK = 0.02
_LANES = 2  # batches in flight for each worker, so that one travels while another is worked out
_SAME_VERSION = "Install the same version on every worker, and restart them"


class DaskRun:
    """Connects, checks each worker, feeds it batches, and watches for anything that would leave the run waiting.

    `check` or `work_out` blocks the thread that calls it. Any other may read the attributes, and call `stop`.
    """

    def __init__(self, address: str, patience: Patience) -> None:
        self._address, self._patience = address, patience
        self.waiting = "Connecting to the cluster"  # what the run is held up by, or ""
        self.checked: set[str] = set()  # the addresses of the live workers that have the right versions
        self.error: Exception | None = None
        self.over, self._stopped = threading.Event(), False
        self._seen: set[str] = set()
        self._tasks: set[asyncio.Task[None]] = set()

    def stop(self) -> None:
        self._stopped = True

    def check(self) -> None:
        """Check that the cluster has workers, and that they all have the right versions."""

        async def nothing(client: Any, worker: str) -> None:
            pass

        asyncio.run(self._run(nothing, lambda: bool(self.checked) and self.checked >= self._seen))

    def work_out(self, job: bytes, pieces: Sequence[Any], work: Pieces) -> None:
        """Record each piece's result in `work`. `job` is the pickle of the function and of what the pieces share."""
        sent: list[Any] = []

        async def feed(client: Any, worker: str) -> None:
            if not sent:
                sent.append(self._send(client, job, worker))
            await asyncio.gather(*(self._lane(client, worker, sent[0], pieces, work) for _ in range(_LANES)))

        asyncio.run(self._run(feed, work.finished.is_set))

    async def _run(self, use: Callable[[Any, str], Awaitable[None]], is_done: Callable[[], bool]) -> None:
        """Have `use` called for each sound worker, until the work is done, has failed or is stopped."""
        asyncio.get_running_loop().set_exception_handler(lambda loop, context: None)
        _keep_out_of_dasks_log()
        clients: list[Any] = []
        try:
            self._begin(self._supervise(clients, use))
            while not (self._stopped or self.error or is_done()):
                await asyncio.sleep(_TICK)
        finally:
            self._stopped = True
            self.over.set()
            for task in self._tasks:
                task.cancel()
            for client in clients:  # the scheduler then drops the job, and the batches that have not begun
                with suppress(Exception):
                    await asyncio.wait_for(client.close(), self._patience.connecting)

    def _begin(self, step: Awaitable[None]) -> None:
        async def guarded() -> None:
            try:
                await step
            except (Exception, asyncio.CancelledError) as error:
                if not (self._stopped or self.error):
                    self.error = self._in_words(error)

        task = asyncio.create_task(guarded())
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _supervise(self, clients: list[Any], use: Callable[[Any, str], Awaitable[None]]) -> None:
        client = await self._connect(clients)
        allowed, last_had_one = self._patience.first_worker, time.monotonic()
        while True:
            if client.status != "running":
                raise ConnectionError
            live = set(await asyncio.wait_for(client.scheduler.ncores(), self._patience.answer))
            for worker in live - self._seen:
                self._begin(self._admit(client, worker, use))
            self._seen, self.checked = live, self.checked & live
            if self.checked:
                allowed, last_had_one = self._patience.replacement, time.monotonic()
            elif time.monotonic() - last_had_one > (max(allowed, self._patience.answer) if live else allowed):
                lack = "has no workers that answer" if live else "has no workers"
                raise ClusterError(
                    f"the cluster at {self._address} {lack}. Start one with: dask worker {self._address}"
                )
            else:
                self.waiting = "Waiting for the cluster's workers"
            await asyncio.sleep(_ROLL_CALL)

    async def _connect(self, clients: list[Any]) -> Any:
        encrypted = self._address.startswith("tls:")
        try:
            # `Security` reads the certificates from Dask's own configuration.
            security = Security(require_encryption=True) if encrypted else Security()
            if encrypted and not security.tls_ca_file:
                raise ClusterError(
                    f"{self._address} needs TLS certificates, and Dask's configuration has none. Set "
                    "distributed.comm.tls.ca-file, and the client's cert and key"
                )
            timeout = self._patience.connecting
            client = Client(self._address, timeout=timeout, security=security, asynchronous=True, set_as_default=False)
            clients.append(client)
            return await asyncio.wait_for(client, timeout + 1)
        except ClusterError:
            raise
        except FileNotFoundError as error:
            raise ClusterError("a TLS certificate or key that Dask's configuration names does not exist") from error
        except Exception as error:
            suspects = "the address and the certificates" if encrypted else "the address"
            raise ClusterError(
                f"the cluster's scheduler at {self._address} cannot be reached ({_first_cause(error)}). Check "
                f"{suspects}, and that the scheduler is running"
            ) from error

    async def _admit(self, client: Any, worker: str, use: Callable[[Any, str], Awaitable[None]]) -> None:
        """Use a worker if it has this program's versions. Nothing of the book is sent until one has."""
        theirs = (await client.run(versions, workers=[worker], on_error="return")).get(worker)
        which = f"the cluster's worker {worker}"
        if isinstance(theirs, OSError) or theirs is None:  # it has just died, or it is asked again
            self._seen.discard(worker)
            return
        if isinstance(theirs, Exception):
            has = "has no SwapDesk" if "No module named 'desk'" in str(theirs) else f"has another SwapDesk ({theirs})"
            raise ClusterError(f"{which} {has}. {_SAME_VERSION}")
        if differs := difference(versions(), theirs):
            raise ClusterError(f"{which} {differs}. {_SAME_VERSION}")
        self.checked.add(worker)
        self.waiting = ""
        await use(client, worker)

    def _send(self, client: Any, job: bytes, worker: str) -> Any:
        """Return the future of the `Job`. It is made by tasks, and not scattered, so that it outlives any worker."""

        def submit(name: str, function: Callable[..., object], *arguments: object) -> Any:
            return self._submit(client, worker, name, function, *arguments)

        chunks = [submit("chunk", bytes, job[at : at + _CHUNK]) for at in range(0, len(job), _CHUNK)]
        kind = submit("import", pkgutil.resolve_name, f"{Job.__module__}:{Job.__name__}")
        return submit("job", operator.call, kind, versions(), *chunks)

    async def _lane(self, client: Any, worker: str, job: Any, pieces: Sequence[Any], work: Pieces) -> None:
        """Send a worker one batch after another. If it dies, the scheduler gives its last batch to another."""
        size = 1
        while worker in self.checked and (batch := work.take(worker, size)):
            message = packed([pieces[at] for at in batch])
            reply: Reply = pickle.loads(await self._submit(client, worker, "batch", operator.call, job, message))
            work.record(batch, reply)
            size = next_batch_size(batch, reply)

    def _submit(self, client: Any, worker: str, name: str, function: Callable[..., object], *arguments: object) -> Any:
        key = f"swapdesk_{name}-{uuid.uuid4().hex}"
        return client.submit(function, *arguments, key=key, workers=[worker], allow_other_workers=True)

    def _in_words(self, error: BaseException) -> Exception:
        at = f"the cluster at {self._address}"
        if isinstance(error, DeskError):
            return error
        if isinstance(error, KilledWorker):
            return ClusterError(f"one worker after another of {at} died on the same work. They may lack the memory")
        if isinstance(error, ImportError):
            return ClusterError(f"a worker of {at} has another SwapDesk, or none ({error}). {_SAME_VERSION}")
        if isinstance(error, OSError | CancelledError | asyncio.CancelledError):
            return ClusterError(f"the scheduler of {at} was lost, so the run was stopped. Check it, and run again")
        return ClusterError(f"{at} could not do the work: {type(error).__name__}: {error}")


def _keep_out_of_dasks_log() -> None:
    """Dask prints a traceback when a connection is lost. Drop those of runs, which raise their own errors."""
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in ("distributed", "tornado"):
            logging.getLogger(name).addFilter(_is_not_from_a_run)


def _is_not_from_a_run(record: logging.LogRecord) -> bool:
    return record.threadName != THREAD_NAME


def _first_cause(error: BaseException) -> str:
    """Return the system's own words for a failed connection, which Dask wraps in its own."""
    while cause := error.__cause__ or error.__context__:
        error = cause
    timed_out = isinstance(error, TimeoutError | asyncio.CancelledError)
    return "it did not answer" if timed_out else getattr(error, "strerror", None) or str(error)

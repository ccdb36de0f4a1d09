"""A worker's side of a run: the job that it is sent once, and the batches of pieces that it works out."""

import pickle
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

from desk.errors import ClusterError
from desk.executors.blas import one_blas_thread
from desk.executors.packing import packed
from desk.executors.versions import difference, versions


class Reply(NamedTuple):
    """What came of a batch. If a piece raised, `results` has those of the pieces before it."""

    results: list[Any]
    error: Exception | None
    seconds: float


class Job:
    """A function and what its pieces share, which are unpickled on the first batch and kept for the others."""

    def __init__(self, needs: dict[str, str] | None, *chunks: bytes) -> None:
        """`chunks` make up the pickle of the two. `needs` has the sender's versions, if it is on another machine."""
        self._needs, self._chunks = needs, chunks
        self._lock = threading.RLock()  # a Dask worker may have several threads, and the shared inputs have caches
        self._loaded: tuple[Callable[[Any, Any], Any], Any] | None = None

    def __reduce__(self) -> tuple[object, ...]:
        """Dask's workers pass the job to each other as it came, without what they have worked out since."""
        return Job, (self._needs, *self._chunks)

    def load(self) -> tuple[Callable[[Any, Any], Any], Any]:
        with self._lock:
            if not self._loaded:
                if self._needs and (differs := difference(self._needs, versions())):
                    raise ClusterError(f"a worker that joined the cluster during the run {differs}")
                self._loaded = pickle.loads(b"".join(self._chunks))
            return self._loaded

    def __call__(self, batch: bytes) -> bytes:
        """Work out a pickled list of pieces, and return the pickle of the `Reply`."""
        (function, shared), results, error = self.load(), [], None
        with self._lock, one_blas_thread():
            started = time.perf_counter()
            try:
                for piece in pickle.loads(batch):
                    results.append(function(shared, piece))
            except Exception as raised:
                raised.add_note(f"In a worker:\n{traceback.format_exc()}")  # a pickle has no traceback, for the log
                error = raised
        return packed(Reply(results, error, time.perf_counter() - started))

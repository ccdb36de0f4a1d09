"""Shares out the pieces of a run among whoever asks for them, and gathers the results in order."""

import threading
from collections.abc import Hashable
from typing import Any

from desk.executors.jobs import Reply

_BATCH_SECONDS = 0.25  # long enough to pay for a message, and short enough that cancelling is prompt


class Pieces:
    """The pieces of one run, by their positions. Any thread may call it.

    Each taker works along a stretch of neighbouring pieces, which can often reuse each other's work. One that runs out
    takes the far half of the longest stretch that is left.
    """

    def __init__(self, count: int) -> None:
        self._lock, self.finished = threading.Lock(), threading.Event()
        self._stretches: dict[Hashable, range] = {}
        self._unowned = [range(count)]
        self._results: dict[int, Any] = {}
        self._count = self._needed = count  # no piece after one that has raised is needed
        self._error: Exception | None = None
        self._first_missing = 0
        self._note_if_finished()

    @property
    def share_done(self) -> float:
        return len(self._results) / max(self._count, 1)

    def take(self, taker: Hashable, most: int) -> range:
        """Return the taker's next batch. It is empty if every piece has been given out."""
        with self._lock:
            own = self._still_needed(self._stretches.get(taker, range(0))) or self._new_stretch()
            self._stretches[taker] = own[most:]
            return own[:most]

    def give_back(self, batch: range) -> None:
        """Let someone else take a batch whose worker has died."""
        with self._lock:
            self._unowned.append(batch)

    def missing(self) -> range:
        """Return a batch of the first piece that has no result, whether or not it has been given out."""
        with self._lock:
            return range(self._first_missing, self._needed)[:1]

    def record(self, batch: range, reply: Reply) -> None:
        with self._lock:
            self._results.update(zip(batch, reply.results, strict=False))
            if reply.error and (at := batch[len(reply.results)]) < self._needed:
                self._needed, self._error = at, reply.error
            self._note_if_finished()

    def results(self) -> list[Any]:
        """Return the results of a finished run, or raise the error of the first piece that raised."""
        if self._error:
            raise self._error
        return [self._results[at] for at in range(self._count)]

    def _note_if_finished(self) -> None:
        while self._first_missing in self._results:
            self._first_missing += 1
        if self._first_missing >= self._needed:
            self.finished.set()

    def _still_needed(self, stretch: range) -> range:
        return range(stretch.start, min(stretch.stop, self._needed))

    def _new_stretch(self) -> range:
        while self._unowned:
            if stretch := self._still_needed(self._unowned.pop()):
                return stretch
        left = {taker: self._still_needed(stretch) for taker, stretch in self._stretches.items()}
        if not any(left.values()):
            return range(0)
        owner = max(left, key=lambda taker: len(left[taker]))
        half = len(left[owner]) // 2
        self._stretches[owner] = left[owner][:half]
        return left[owner][half:]


def next_batch_size(batch: range, reply: Reply) -> int:
    """Return how many pieces to ask for after this batch. The size grows by steps, since pieces may differ."""
    return max(1, min(4 * len(batch), int(len(batch) * _BATCH_SECONDS / max(reply.seconds, 1e-6))))

"""The progress and cancellation of long work, shared between the window's thread and the thread that does it."""

import threading

from desk.progress import Cancelled

_LONGEST_PAUSE = 0.2  # seconds, so that the work goes on even if the window is never idle


class Task:
    """A progress callback that the window can read and cancel. Pass it as the work's `progress` argument.

    A task is either cancelled or committed, whichever comes first, so a change that is being saved cannot be cancelled
    half way.
    """

    def __init__(self) -> None:
        self.stage, self.share = "Waiting", 0.0
        self.cancelled = self.committed = False
        self._deciding = threading.Lock()

    def __call__(self, stage: str, share: float) -> None:
        """Record the stage and the share of it that is done, from 0 to 1. Raise `Cancelled` if the user has asked to
        stop.
        """
        if self.cancelled:
            raise Cancelled
        self.stage, self.share = stage, share

    def cancel(self) -> None:
        with self._deciding:
            self.cancelled = not self.committed

    def commit(self) -> None:
        """Pass the point after which the work cannot be cancelled, or raise `Cancelled` if it already has been."""
        with self._deciding:
            self(self.stage, self.share)
            self.committed = True


class YieldingTask(Task):
    """A task that pauses at each report of progress until `idle` is set, or for a short while at most.

    Python runs one thread at a time. A thread that gives up its turn, as it does at each call of numpy, SQLite or Qt,
    has to wait to get it back from a busy one, so a frame that competed with this work would take many times as long.
    """

    def __init__(self, idle: threading.Event) -> None:
        super().__init__()
        self._idle = idle

    def __call__(self, stage: str, share: float) -> None:
        self._idle.wait(_LONGEST_PAUSE)
        super().__call__(stage, share)

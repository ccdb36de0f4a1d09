"""Share a millisecond's work between the calling thread and one helper. It must release the GIL, as numpy does."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")

# Its thread starts on first use. More would only queue for the GIL, since each job is short.
_HELPER = ThreadPoolExecutor(1, "kernel") if (os.cpu_count() or 1) > 1 else None


def in_two_threads(work: Callable[[_Job], _Result], jobs: Sequence[_Job]) -> list[_Result]:
    """Return the result of each job.

    Each thread takes the next job when it is free, so on a busy machine the caller does them all and does not wait for
    the helper to start.
    """
    left, results, helping = iter(list(enumerate(jobs))), dict[int, _Result](), None

    def take_jobs() -> None:
        for at, job in left:
            results[at] = work(job)

    if _HELPER and len(jobs) > 1:
        with suppress(RuntimeError):  # Python is exiting, or can start no thread
            helping = _HELPER.submit(take_jobs)
    take_jobs()
    if helping and not helping.cancel():
        helping.result()
    return [results[at] for at in range(len(jobs))]

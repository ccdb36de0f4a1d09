"""Holds the linear algebra library (BLAS) to one thread while pieces run.

Workers already fill the cores. And BLAS adds up a long product in an order that depends on its number of threads, so
the last digits of a result would otherwise depend on where it was worked out.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from typing import Any

# A process that starts with these set never makes the threads at all.
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class _Limit:
    """The limit applies to the whole process, so it is lifted only when the last thread that needs it has finished."""

    def __init__(self) -> None:
        self._lock, self._users, self._undo = threading.Lock(), 0, ExitStack()

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._undo.enter_context(_libraries(len(sys.modules)).limit(limits=1, user_api="blas"))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._undo.close()


@lru_cache(1)
def _libraries(modules_imported: int) -> Any:
    """Find the BLAS libraries that are loaded. That takes milliseconds, so it is done again only after an import."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


one_blas_thread = _Limit().held

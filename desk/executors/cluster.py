"""The executor that uses an existing Dask cluster."""

import threading
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING

from desk.errors import ClusterError
from desk.executors.connection import THREAD_NAME, Patience, cluster_address
from desk.executors.interface import Piece, Result, Shared
from desk.executors.packing import packed
from desk.executors.sharing import Pieces
from desk.executors.versions import upgraded_while_running
from desk.progress import Progress, quiet

if TYPE_CHECKING:
    from desk.executors.dask_run import DaskRun

_TICK = 0.05  # seconds between progress reports
_CLOSING = 3.0  # seconds for which a run that is over waits for its connection to close


_USUAL_PATIENCE = Patience()


class DaskCluster:
    """Runs every piece on a Dask cluster. It connects for each run, so it holds nothing open between them."""

    def __init__(self, address: str, patience: Patience = _USUAL_PATIENCE) -> None:
        self.address, self._patience = cluster_address(address), patience

    def map(
        self,
        function: Callable[[Shared, Piece], Result],
        shared: Shared,
        pieces: Sequence[Piece],
        progress: Progress = quiet,
        stage: str = "Working",
    ) -> list[Result]:
        if not pieces:
            self.workers(progress)  # a cluster that is out of order is reported, whatever the book holds
            return []
        progress("Connecting to the cluster", 0.0)
        work, run = Pieces(len(pieces)), self._new_run()
        job = packed((function, shared))
        _watch(run, lambda: run.work_out(job, pieces, work), lambda: progress(run.waiting or stage, work.share_done))
        return work.results()

    def workers(self, progress: Progress = quiet) -> int:
        """Return the number of workers, after checking that a run could use them all. No data is sent."""
        run = self._new_run()
        _watch(run, run.check, lambda: progress(run.waiting, 0.0))
        return len(run.checked)

    def _new_run(self) -> "DaskRun":
        require_dask()
        if upgraded_while_running():  # its files would then claim a version that it is not running
            raise ClusterError("SwapDesk was upgraded after this program started. Restart it to use a cluster")
        from desk.executors.dask_run import DaskRun

        return DaskRun(self.address, self._patience)


def require_dask() -> None:
    if not find_spec("distributed"):
        raise ClusterError(
            "a cluster needs Dask, which is not installed. In SwapDesk's folder, run: "
            ".venv/bin/python -m pip install -e '.[cluster]'"
        )


def _watch(run: "DaskRun", talk: Callable[[], None], report: Callable[[], None]) -> None:
    """Call `talk` on a thread of its own, and `report` until it ends. If `report` raises, stop the run.

    So the caller can always be cancelled, whatever the network does, and may have an event loop, as a notebook has.
    """
    thread = threading.Thread(target=talk, name=THREAD_NAME, daemon=True)
    thread.start()
    try:
        while not run.over.wait(_TICK):
            report()
    finally:
        run.stop()
        thread.join(_CLOSING)
    if run.error:
        raise run.error

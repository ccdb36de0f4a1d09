"""The one interface through which scenarios, VaR, the back-test and exposure are run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol, TypeVar

from desk.executors.blas import one_blas_thread
from desk.progress import Progress, quiet, tracked

Shared = TypeVar("Shared")
Piece = TypeVar("Piece")
Result = TypeVar("Result")


class Executor(Protocol):
    """Runs the independent pieces of a calculation, and gives the same results wherever it runs them."""

    def map(
        self,
        function: Callable[[Shared, Piece], Result],
        shared: Shared,
        pieces: Sequence[Piece],
        progress: Progress = quiet,
        stage: str = "Working",
    ) -> list[Result]:
        """Return `function(shared, piece)` for each piece, in order. If pieces raise, raise the first one's error.

        Args:
            function: A function at the top level of a module. Its result must depend on its arguments alone, and not
                on which pieces were run before it. It may be run twice on a piece, if a worker dies.
            shared: What every piece needs, such as the market and the trades. It is pickled once, and each worker
                keeps one copy for the whole run. It must hold nothing that leads to the store.
            pieces: Small descriptions of the work, such as scenarios' numbers. How the work is cut into pieces must
                not depend on the number of workers. The executor groups short pieces into batches.
            progress: It is called on the caller's thread, and can stop the work by raising.
            stage: The name of the work, for `progress`.
        """


_report_on_piece = ContextVar[Callable[[float], None]]("report_on_piece")


def within_piece(stage: str, share: float) -> None:
    """The `Progress` for a long piece to report to, so that it can be cancelled. In a worker it does nothing."""
    if report := _report_on_piece.get(None):
        report(share)


@contextmanager
def reporting_on_pieces(report: Callable[[float], None]) -> Iterator[None]:
    """Have `within_piece` call `report` with the share of the piece that is done, on this thread."""
    token = _report_on_piece.set(report)
    try:
        yield
    finally:
        _report_on_piece.reset(token)


class InProcess:
    """Runs each piece in turn, on the caller's thread."""

    def map(
        self,
        function: Callable[[Shared, Piece], Result],
        shared: Shared,
        pieces: Sequence[Piece],
        progress: Progress = quiet,
        stage: str = "Working",
    ) -> list[Result]:
        results: list[Result] = []
        with one_blas_thread(), reporting_on_pieces(lambda own: progress(stage, (len(results) + own) / len(pieces))):
            for piece in tracked(pieces, len(pieces), progress, stage, 1):
                results.append(function(shared, piece))
        return results


IN_PROCESS: Executor = InProcess()

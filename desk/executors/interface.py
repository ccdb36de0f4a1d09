"""The one interface through which scenarios, VaR, the back-test and exposure are run."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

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
        return [function(shared, piece) for piece in tracked(pieces, len(pieces), progress, stage, 1)]


IN_PROCESS: Executor = InProcess()

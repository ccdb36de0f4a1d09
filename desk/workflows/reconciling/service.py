"""The way into a reconciliation, for `Desk`, the command and the window."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from desk.files.records.reading import File
from desk.progress import Progress
from desk.workflows.closing.closes import Closes
from desk.workflows.open_book.names import NameBook
from desk.workflows.open_book.session import Session

if TYPE_CHECKING:
    from desk.workflows.reconciling.reconciler import Reconciler


class ReconcilingService:
    def __init__(self, session: Session, names: NameBook, closes: Closes) -> None:
        self._session, self._names, self._closes = session, names, closes

    def read(self, file: File, options: Mapping[str, Any], progress: Progress) -> "Reconciler":
        """Read a statement, and return what compares it with the book as it is now."""
        from desk.workflows.reconciling.reconciler import Reconciler  # opening a book needs none of the readers

        return Reconciler(self._session, self._names, self._closes, file, options, progress)

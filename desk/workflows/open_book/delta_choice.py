"""The book's choice of whether its deltas hold volatilities still."""

from desk.store.repository import Repository

_KIND, _KEY = "delta", "deltas hold volatilities still"  # these are stored in books, so they can never change


class DeltaChoice:
    """Reads and saves the choice. In a read-only book, a choice holds for this session alone."""

    def __init__(self, book: Repository) -> None:
        self._book = book
        self._unsaved: bool | None = None

    def holds_volatilities(self) -> bool:
        return bool(self._book.remembered(_KIND).get(_KEY)) if self._unsaved is None else self._unsaved

    def choose(self, *, still: bool) -> None:
        """Call this in a write transaction, unless the book is read-only."""
        if self._book.read_only:
            self._unsaved = still
        else:
            self._book.remember(_KIND, {_KEY: still or None})

"""The File menu's books: new, open, recent and samples."""

import datetime as dt
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMainWindow, QMenu

from desk.errors import BookError, DeskError
from desk.ui.settings import Settings
from desk.ui.widgets import action, message_box, sentence
from desk.ui.worker import Worker
from desk.workflows.desk import Desk
from desk.workflows.samples import fresh_sample

_BOOKS = "SwapDesk books (*.db);;All files (*)"


class BookFiles:
    def __init__(self, window: QMainWindow, worker: Worker, settings: Settings) -> None:
        self._window, self._worker, self._settings = window, worker, settings

    def start(self, date: dt.date | None = None) -> None:
        """The last book, or on the first launch the sample."""
        recent = self._settings.recent_books()
        self.open_with(lambda: Desk.open(recent[0] if recent else fresh_sample("eurodollar"), date))

    def open_with(self, opener: Callable[[], Desk]) -> None:
        def opened(desk: Desk) -> None:
            self._settings.note_book(desk.path)
            if desk.backup:
                text = f"This book was upgraded to the current format. It is kept as it was in {desk.backup}"
                message_box(self._window, "Book upgraded", text)

        self._worker.open(opener, opened, partial(self._refuse, "Book not opened"))

    def open_sample(self, name: str) -> None:
        self.open_with(lambda: Desk.open(fresh_sample(name)))

    def open_book(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._window, "Open a book", self.folder(), _BOOKS)
        if name:
            self.open_with(partial(Desk.open, Path(name)))

    def new_book(self) -> None:
        name, _ = QFileDialog.getSaveFileName(
            self._window, "New book", self.folder("book.db"), _BOOKS, options=QFileDialog.Option.DontConfirmOverwrite
        )

        def create() -> Desk:
            path = Path(name if Path(name).suffix else f"{name}.db")
            if path.exists():
                raise BookError(f"{path} already exists, and was left as it is. Choose another name, or open it")
            return Desk.open(path, create=True)

        if name:
            self.open_with(create)

    def list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self._settings.recent_books():
            opener = partial(Desk.open, path)
            menu.addAction(action(menu, str(path).replace("&", "&&"), partial(self.open_with, opener)))
        if menu.isEmpty():
            menu.addAction("No recent books").setEnabled(False)

    def folder(self, name: str = "") -> str:
        """Beside the open book, unless that is a sample, which lives among the settings."""
        snapshot = self._worker.snapshot
        return str((snapshot.path.parent if snapshot and not snapshot.sample else Path.home()) / name)

    def _refuse(self, title: str, error: DeskError) -> None:
        message_box(self._window, title, sentence(error))

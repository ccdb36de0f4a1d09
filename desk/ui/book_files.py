"""What the File menu does: new, open, recent and sample books, import and export."""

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
from desk.workflows.importing import ImportSummary
from desk.workflows.samples import fresh_sample
from desk.workflows.snapshots import Snapshots

_BOOKS = "SwapDesk books (*.db);;All files (*)"
_CSV = "CSV files (*.csv *.tsv *.txt);;All files (*)"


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
        name, _ = QFileDialog.getOpenFileName(self._window, "Open a book", self._folder(), _BOOKS)
        if name:
            self.open_with(partial(Desk.open, Path(name)))

    def new_book(self) -> None:
        name, _ = QFileDialog.getSaveFileName(
            self._window, "New book", self._folder("book.db"), _BOOKS, options=QFileDialog.Option.DontConfirmOverwrite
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

    def import_files(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._window, "Import CSV files", self._folder(), _CSV)

        def work(book: Snapshots) -> tuple[ImportSummary, list[dt.date]]:
            known = set(book.desk.dates)
            return book.desk.import_files(*names), [date for date in book.desk.dates if date not in known]

        def done(result: tuple[ImportSummary, list[dt.date]]) -> None:
            summary, new_dates = result
            lines = [sentence(f"Imported {summary}"), *map(sentence, summary.notes)]
            if new_dates and self._worker.snapshot and self._worker.snapshot.date != new_dates[-1]:
                lines.append(f"The newest added quotes are of {new_dates[-1]}. Choose that market date to see them.")
            message_box(self._window, "Imported", "\n".join(lines))

        if names:
            self._worker.tell(work, done, partial(self._refuse, "Nothing imported"))

    def export(self, kind: str) -> None:
        name, _ = QFileDialog.getSaveFileName(self._window, f"Export {kind}", self._folder(f"{kind}.csv"), _CSV)
        if name:
            # The dialog asked about overwriting the name as typed, not about this one.
            if not Path(name).suffix and not Path(f"{name}.csv").exists():
                name += ".csv"
            self._worker.ask(
                lambda desk: desk.export(kind, name),
                lambda _: self._window.statusBar().showMessage(f"Exported {kind} to {name}", 8_000),
                partial(self._refuse, "Nothing exported"),
                redraws=False,
            )

    def _folder(self, name: str = "") -> str:
        """Beside the open book, unless that is a sample, which lives among the settings."""
        snapshot = self._worker.snapshot
        return str((snapshot.path.parent if snapshot and not snapshot.sample else Path.home()) / name)

    def _refuse(self, title: str, error: DeskError) -> None:
        message_box(self._window, title, sentence(error))

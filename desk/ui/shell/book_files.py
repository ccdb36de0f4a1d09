"""The File menu's books: new, open, shared, recent and samples, and their backups."""

import datetime as dt
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMainWindow, QMenu

from desk.errors import BookError, DamagedError, DeskError, PasswordError
from desk.progress import Progress
from desk.store.address import Address, SharedBook
from desk.ui.dialogs.shared_form import SharedBookForm
from desk.ui.dialogs.upkeep_form import UpkeepForm
from desk.ui.settings import Settings
from desk.ui.shell.scratching import ScratchBar
from desk.ui.threads.worker import Opener, Refused, Worker
from desk.ui.widgets.basic import action, message_box, sentence
from desk.workflows.desk import Desk
from desk.workflows.samples.books import fresh_sample

_BOOKS = "SwapDesk books (*.db);;All files (*)"


class BookFiles:
    def __init__(self, window: QMainWindow, worker: Worker, settings: Settings, scratch: ScratchBar) -> None:
        self._window, self._worker, self._settings, self._scratch = window, worker, settings, scratch
        self.read_only = False  # whether the user wants each book opened read-only
        self._passwords: dict[SharedBook, SharedBook] = {}  # each address with its password, kept in memory only
        self._damaged: Address | None = None  # the last book that was asked for, if it was found damaged

    def start(self, date: dt.date | None = None) -> None:
        """Open the last book, or on the first launch the Eurodollar sample."""
        if recent := self._settings.recent_books():
            self.open(recent[0], date)
        else:
            self.open_with(lambda _: Desk.open(fresh_sample("eurodollar"), date, read_only=self.read_only))

    def open(self, book: Address, date: dt.date | None = None) -> None:
        def refused(error: DeskError) -> None:
            self._damaged = book if isinstance(error, DamagedError) else None
            if isinstance(error, PasswordError) and isinstance(book, SharedBook):
                self._ask_for(book, date).refuse(error)
            else:
                self._refuse(error)

        self._open(book, lambda: None, refused, date)

    def _open(self, book: Address, done: Callable[[], object], refused: Refused, date: dt.date | None = None) -> None:
        opener = partial(Desk.open, self.unlocked(book), date, read_only=self.read_only)
        self.open_with(lambda progress: opener(progress=progress), done, refused)

    def open_with(
        self, opener: Opener, done: Callable[[], object] = lambda: None, refused: Refused | None = None
    ) -> None:
        def opened(desk: Desk) -> None:
            self._damaged = None
            self._settings.note_book(self.unlocked(desk.path))
            done()
            if desk.backup:
                text = f"This book was upgraded to the current format. It is kept as it was in {desk.backup}"
                message_box(self._window, "Book upgraded", text)

        self._scratch.leave(lambda: self._worker.open(opener, opened, refused or self._refuse))

    def unlocked(self, book: Address) -> Address:
        """Return the book's address with the password that was last given for it."""
        if isinstance(book, Path):
            return book
        if "password" in book.parameters():
            self._passwords[book] = book
        return self._passwords.get(book, book)

    def latest(self) -> Address | None:
        """Return the book that a backup or a restore is most likely to be meant for."""
        snapshot = self._worker.snapshot
        return self._damaged or (snapshot.path if snapshot else next(iter(self._settings.recent_books()), None))

    def open_sample(self, name: str) -> None:
        self.open_with(lambda _: Desk.open(fresh_sample(name)))

    def open_book(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._window, "Open a book", self.folder(), _BOOKS)
        if name:
            self.open(Path(name))

    def open_shared(self) -> None:
        recent = next((each for each in self._settings.recent_books() if isinstance(each, SharedBook)), None)
        self._scratch.leave(lambda: self._ask_for(recent))

    def _ask_for(self, book: SharedBook | None, date: dt.date | None = None) -> SharedBookForm:
        form = SharedBookForm(self._window, self._worker, partial(self._open, date=date), book)
        form.open()
        return form

    def switch_read_only(self) -> None:
        self._scratch.leave(self._reopen_the_other_way)

    def _reopen_the_other_way(self) -> None:
        snapshot = self._worker.snapshot
        self.read_only = not (snapshot.read_only if snapshot else self.read_only)
        if snapshot:
            self.open(snapshot.path, snapshot.date)

    def look_after(self, kind: str) -> None:
        """Open the form for a "backup", "verify", "restore" or "copy"."""
        UpkeepForm(self._window, self._worker, self, kind).open()

    def restored(self, book: Address) -> None:
        """Reopen a restored book at its latest date, since the backup may not reach the date on the screen."""
        snapshot = self._worker.snapshot
        if not snapshot or book in (self._damaged, snapshot.path):
            self.open(book)

    def new_book(self) -> None:
        name, _ = QFileDialog.getSaveFileName(
            self._window, "New book", self.folder("book.db"), _BOOKS, options=QFileDialog.Option.DontConfirmOverwrite
        )

        def create(progress: Progress) -> Desk:
            path = Path(name if Path(name).suffix else f"{name}.db")
            if path.exists():
                raise BookError(f"{path} already exists, and was left as it is. Choose another name, or open it")
            return Desk.open(path, create=True, progress=progress)

        if name:
            self.open_with(create)

    def list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for book in self._settings.recent_books():
            menu.addAction(action(menu, str(book).replace("&", "&&"), partial(self.open, book)))
        if menu.isEmpty():
            menu.addAction("No recent books").setEnabled(False)

    def folder(self, name: str = "") -> str:
        """Return where a file dialog starts: beside the open book, or at home if that is a sample or is on a server."""
        book = snapshot.path if (snapshot := self._worker.snapshot) and not snapshot.sample else None
        return str((book.parent if isinstance(book, Path) else Path.home()) / name)

    def _refuse(self, error: DeskError) -> None:
        where = " File > Backups > Restore does that." if isinstance(error, DamagedError) else ""
        message_box(self._window, "Book not opened", sentence(error) + where)

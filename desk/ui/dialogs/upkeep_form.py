"""The form that backs up, verifies, restores or copies a book. The book need not be open: a damaged one cannot be."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from PySide6.QtWidgets import QFileDialog, QLineEdit, QWidget

from desk.errors import DeskError, InputError, PasswordError
from desk.store import upkeep
from desk.store.address import Address, SharedBook, address_of
from desk.store.backups import folder_of
from desk.store.rotation.listing import Listed, what_it_needs
from desk.text import counted
from desk.ui.dialogs.long_form import LongForm
from desk.ui.dialogs.shared_form import EXAMPLE, asking, password_line, typed_password
from desk.ui.threads.background import BackgroundThread
from desk.ui.threads.worker import Worker
from desk.ui.widgets.backup_table import BackupTable
from desk.ui.widgets.basic import button, sentence


class KnownBooks(Protocol):
    """What the form needs from the File menu, which knows the books that have been opened and their passwords."""

    def latest(self) -> Address | None: ...

    def folder(self) -> str: ...

    def unlocked(self, book: Address) -> Address: ...

    def restored(self, book: Address) -> None: ...


class _Kind(NamedTuple):
    """The wording of one of the form's four operations."""

    verb: str
    does: str
    other: str = ""  # the label of the second file or URL, if the operation has one
    example: str = ""


_KINDS = {
    "backup": _Kind("Back up", "Save a checked copy of the book as it is now.", "&To", "among the book's backups"),
    "verify": _Kind("Verify", "Check a book or a backup: its file, schema, versions, seal and closes."),
    "restore": _Kind(
        "Restore",
        "Replace the whole book with a backup, for all who use it. The book as it is now is first saved to a file.",
        "&From",
        "one of its backups",
    ),
    "copy": _Kind("Copy", "Copy the whole book, and check every row.", "&To", f"a new file, or {EXAMPLE}"),
}

_UNSOUND = (
    "Stop using it, and restore the latest backup that verifies. If the only faults are trade versions changed outside "
    "SwapDesk, you can look into them and use End of day > Check the seal on trades instead."
)


class UpkeepForm(LongForm):
    """Runs one operation on its own thread and connection, so that the window keeps following the open book."""

    def __init__(self, parent: QWidget, worker: Worker, files: KnownBooks, name: str) -> None:
        kind = _KINDS[name]
        super().__init__(parent, worker, f"{kind.verb} a book", kind.verb)
        self._files, self._name, self._thread = files, name, BackgroundThread(self)
        self._locked: SharedBook | None = None  # the book whose password is being asked for
        self.finished.connect(self._thread.stop)
        self.headline.say(kind.does)
        self.details.setMinimumHeight(110)
        self.line(self.form, "book", "&Book", f"a file, or {EXAMPLE}", str(files.latest() or ""))
        if kind.other:
            self.line(self.form, "other", kind.other, kind.example)
        if name == "restore":
            self.line(self.form, "reason", "Reaso&n", "for the audit trail")
        password_line(self, self.form)
        self.show_row("password", visible=False)
        self.buttons.insertWidget(0, choose := button("&Choose a file…", self._choose))
        choose.setAutoDefault(False)
        self.fields["other" if kind.other else "book"].setFocus()
        self.changed.connect(lambda: self.ok.setEnabled(not self.task))
        self.backups = BackupTable() if name in ("verify", "restore") else None
        if self.backups:
            self.body.insertWidget(self.body.indexOf(self.details), self.backups, 2)
            self.also_tabbed.append(self.backups)
            self.backups.chosen.connect(self._take)
            self.backups.show_backups(files.latest())
        if name == "restore" and isinstance(field := self.fields["book"], QLineEdit):
            field.textEdited.connect(self._list_backups)

    def _list_backups(self, text: str) -> None:
        """List the backups of the book that is to be restored, so that another book's are never offered for it."""
        book = None
        with suppress(DeskError):
            book = address_of(text.strip()) if text.strip() else None
        if self.backups:
            self.backups.show_backups(book)

    def _take(self, backup: Listed) -> None:
        if not self.task:
            self._name_file(str(backup.file))
            self.list_out([backup.explanation])

    def _name_file(self, name: str) -> None:
        if isinstance(field := self.fields.get("other", self.fields["book"]), QLineEdit):
            field.setText(name)

    def _choose(self) -> None:
        book = self._files.latest()
        folder = str(folder_of(book)) if book and folder_of(book).is_dir() else self._files.folder()
        if self._name in ("verify", "restore"):
            name, _ = QFileDialog.getOpenFileName(self, "Choose a backup", folder)
        else:
            name, _ = QFileDialog.getSaveFileName(
                self, "Name a new file", folder, options=QFileDialog.Option.DontConfirmOverwrite
            )
        if name:
            self._name_file(name)

    def _place(self, key: str) -> Address:
        """Return the address in a field, with its password if that is known."""
        field = self.fields[key]
        assert isinstance(field, QLineEdit)
        if not field.text().strip():
            raise InputError("name a file or a URL", key)
        address = self._files.unlocked(address_of(field.text().strip()))
        field.setText(str(address))  # without any password that was typed in it
        return address

    def _work(self) -> tuple[Address, Callable[..., Any]]:
        """Return the book, and the operation to run on it, which takes a `progress` argument."""
        if self._locked and (password := typed_password(self)):
            self._files.unlocked(self._locked.with_password(password))
        book = self._place("book")
        if self._name == "verify":
            return book, partial(upkeep.verify, book)
        if self._name == "backup":
            return book, partial(upkeep.backup, book, (self.texts()["other"] and self._place("other")) or None)
        if self._name == "copy":
            return book, partial(upkeep.copy_book, book, self._place("other"))
        return book, partial(upkeep.restore, self._place("other"), book, reason=self.texts()["reason"])

    def submit(self) -> None:
        if self.task:
            return
        try:
            book, work = self._work()
        except DeskError as error:
            self.refuse(error)
            return
        task = self.begin()
        read = self._place("other") if self._name == "restore" else book

        def done(result: Any) -> None:
            self.end(
                partial(self.failed, result)
                if isinstance(result, DeskError)
                else partial(self._done, book, read, result)
            )

        self._thread.run(lambda: work(progress=task), task, done)

    def _done(self, book: Address, read: Address, result: list[str] | Path | None) -> None:
        """Report the result, which is a list of faults from a verification, the path of a backup, or None."""
        self.cancel.setText("Done")
        self.cancel.setDefault(True)
        self.cancel.setFocus()
        if isinstance(result, list) and result:
            self.headline.say(f"{book.name} has {counted(len(result), 'fault')}.", "loss")
            self.list_out([sentence(each) for each in result])
            self.say(_UNSOUND, "loss")
            return
        state = {"backup": "backed up", "verify": "sound", "restore": "restored", "copy": "copied"}[self._name]
        self.headline.say(f"{book.name} is {state}.", "gain")
        where = "What it held is kept in" if self._name == "restore" else "The backup is"
        lines = (f"{where} {result}" if result else "", what_it_needs(read, quickly=True))
        self.list_out([line for line in lines if line])
        if self._name == "restore":
            self._list_backups(str(book))
            self._files.restored(book)

    def failed(self, error: DeskError) -> None:
        self.ok.setEnabled(True)
        if isinstance(error, PasswordError) and isinstance(error.book, SharedBook):
            self._locked = error.book
            self.show_row("password", visible=True)
            self.refuse(asking(error))
        else:
            self.headline.say("It stopped.", "loss")
            self.list_out([sentence(error)])

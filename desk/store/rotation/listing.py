"""The list of a book's backups, and what each of them needs."""

import datetime as dt
from pathlib import Path
from typing import NamedTuple

from desk.errors import BookError
from desk.store.address import Address
from desk.store.backups import folder_of
from desk.store.rotation.names import as_named_now, is_named_reduced
from desk.store.rotation.reduced import needed_by


class Listed(NamedTuple):
    file: Path
    saved_at: dt.datetime  # UTC
    size: int  # bytes
    needs: tuple[Path, ...]  # the newer backups without which it cannot be restored
    fault: str  # why it cannot be restored, if one of those is missing or cannot be opened

    @property
    def is_whole(self) -> bool:
        return not (self.needs or self.fault)

    @property
    def state(self) -> str:
        if self.needs:
            return f"needs {len(self.needs)} newer"
        return "cannot be restored" if self.fault else "whole"

    @property
    def explanation(self) -> str:
        """The sentence that names the backups that it needs, or its fault. It is "" for a whole book."""
        if self.needs:
            names = ", ".join(each.name for each in self.needs)
            return f"{self.file.name} is not a whole book. It is read together with {names}."
        return self.fault and f"{self.fault}."


def backups_of(book: Address) -> list[Listed]:
    """Return the backups in this account's folder for the book, newest first. Only `verify` reads all of one."""
    try:
        found = [_listed(each) for each in folder_of(book).glob("[!.]*.db") if each.is_file()]
    except OSError as error:
        raise BookError(f"the backups of {book} cannot be listed: {error.strerror}") from None
    return sorted(found, key=lambda each: (each.saved_at, each.file.name), reverse=True)


def what_it_needs(backup: Address) -> str:
    """Return a sentence that names the newer backups that a backup needs, or "" if it needs none."""
    if not (isinstance(backup, Path) and is_named_reduced(file := as_named_now(backup))):
        return ""
    return _listed(file).explanation if file.is_file() else ""


def _listed(file: Path) -> Listed:
    needs, fault = list[Path](), ""
    try:
        if is_named_reduced(file):
            needs = needed_by(file)
    except BookError as error:
        fault = str(error).replace(str(file), file.name)
    status = file.stat()
    saved_at = dt.datetime.fromtimestamp(status.st_mtime, dt.UTC).replace(tzinfo=None)
    return Listed(file, saved_at, status.st_size, tuple(needs), fault)

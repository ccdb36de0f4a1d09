"""The list of a book's backups, and what each of them needs."""

import datetime as dt
import math
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from desk.errors import BookError, BusyError
from desk.store.address import Address
from desk.store.backups import folder_of
from desk.store.rotation.book_file import BookFile
from desk.store.rotation.names import as_named_now, is_named_reduced, is_rotating, time_in_name
from desk.store.rotation.reduced import needed_by
from desk.store.rotation.rotating import manifest_if_intact
from desk.store.sqlite import Sqlite
from desk.store.tables import BACKUP_NOTES

_QUICKLY_READ = 16 * 2**20  # bytes; the list does not wait to compare a larger backup with its digests
_CLOCK_SLACK = 1.0  # seconds by which a manifest's time may come before the time in its backup's name


class Listed(NamedTuple):
    file: Path
    saved_at: dt.datetime  # UTC
    size: int  # bytes
    needs: tuple[Path, ...]  # the newer backups without which it cannot be restored
    fault: str  # why it cannot be restored, if one of those is missing or cannot be opened
    changed: bool  # it is a whole rotating backup that is no longer as its close saved it

    @property
    def is_whole(self) -> bool:
        return not (self.needs or self.fault)

    @property
    def state(self) -> str:
        if self.needs:
            return f"needs {len(self.needs)} newer"
        return "cannot be restored" if self.fault else "changed" if self.changed else "whole"

    @property
    def explanation(self) -> str:
        """The sentence that names the backups that it needs, or what is wrong with it. It may be ""."""
        if self.changed:
            return (
                f"{self.file.name} has been changed or damaged since it was saved, so it may not hold the book as it "
                "was then. Verify any older backup that needs it."
            )
        if self.needs:
            names = ", ".join(each.name for each in self.needs)
            return f"{self.file.name} is not a whole book. It is read together with {names}."
        return self.fault and f"{self.fault}."


def backups_of(book: Address) -> list[Listed]:
    """Return the backups in this account's folder for the book, newest first. Only `verify` reads all of one."""
    try:
        found = [_listed(each, _QUICKLY_READ) for each in folder_of(book).glob("[!.]*.db") if each.is_file()]
    except OSError as error:
        raise BookError(f"the backups of {book} cannot be listed: {error.strerror}") from None
    return sorted(found, key=_order, reverse=True)


def what_it_needs(backup: Address, *, quickly: bool = False) -> str:
    """Return a sentence that names the newer backups that a backup needs, or says that it has changed, or else ""."""
    if not (isinstance(backup, Path) and (is_named_reduced(file := as_named_now(backup)) or is_rotating(file))):
        return ""
    return _listed(file, _QUICKLY_READ if quickly else math.inf).explanation if file.is_file() else ""


def _order(backup: Listed) -> tuple[dt.datetime, int, str]:
    named = time_in_name(backup.file)
    return backup.saved_at, named[1] if named else 1, backup.file.name


def _has_changed(file: Path, saved_at: dt.datetime) -> bool:
    """Return whether a whole rotating backup differs from its own digests. One with none cannot be told."""
    try:
        with closing(Sqlite(file, read_only=True)) as database, database.transaction():
            if BACKUP_NOTES not in database.table_names():
                return False
            made = BookFile(database).manifest().made
    except BusyError:
        return False
    except (BookError, TypeError):
        return True
    # A book that began as a copy of a backup has that one's digests, and a copy of its pages takes them along.
    is_its_own = made / 1e9 + _CLOCK_SLACK >= saved_at.replace(tzinfo=dt.UTC).timestamp()
    return is_its_own and not manifest_if_intact(file)


def _listed(file: Path, most_read: float = math.inf) -> Listed:
    needs, fault = list[Path](), ""
    try:
        if is_named_reduced(file):
            needs = needed_by(file)
    except BookError as error:
        fault = str(error).replace(str(file), file.name)
    status = file.stat()
    # Copying a file may change its time, so the name comes first.
    named = time_in_name(file)
    saved_at = named[0] if named else dt.datetime.fromtimestamp(status.st_mtime, dt.UTC).replace(tzinfo=None)
    is_compared = is_rotating(file) and not is_named_reduced(file) and status.st_size <= most_read
    return Listed(file, saved_at, status.st_size, tuple(needs), fault, is_compared and _has_changed(file, saved_at))

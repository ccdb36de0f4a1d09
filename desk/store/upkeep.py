"""Back up, restore, verify and copy a whole book. None of these needs it to be open, or changes the source."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import sqlalchemy as sa

from desk.errors import BookError, DamagedError
from desk.market.checks import label
from desk.paths import sync_folder
from desk.progress import Progress, quiet
from desk.store import backups, tables
from desk.store.access.roles import Duty
from desk.store.address import Address, BookLocation, address_of
from desk.store.audit.restores import Replaced, Restore
from desk.store.connecting import connect
from desk.store.database import Database
from desk.store.migrations import revision_of, upgrade
from desk.store.partial_files import OWNER_ONLY, atomic_file, journal_of, writing_to
from desk.store.rotation.names import as_named_now
from desk.store.rotation.reduced import is_reduced, make_whole
from desk.store.rotation.sections import start_stamping, stop_stamping
from desk.store.rows import replace_rows
from desk.store.sqlite import check_place
from desk.store.verifying import problems_of, schema_problems


def backup(book: BookLocation, file: BookLocation | None = None, *, progress: Progress = quiet) -> Path:
    """Save a checked copy of a book to a new file, and return its path. Others may go on working in the book.

    Args:
        book: A path or a postgresql:// URL.
        file: The new file. By default it goes among the book's backups.
        progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop the
            work by raising.

    Example:
        >>> copy = backup(desk.path, "copy.db")
        >>> verify(copy)
        []
    """
    target = None if file is None else address_of(file)
    if not isinstance(target, Path | None):
        raise BookError("a backup is a file; to put a book on a server, copy it")
    with _whole(address := address_of(book), progress) as database:
        revision_of(database)
        return backups.back_up(database, target or backups.new_name(address, "backup"), progress)


def verify(book: BookLocation, *, progress: Progress = quiet) -> list[str]:
    """Return what is wrong with a book or a backup, as a list of texts. The list is empty if it is sound.

    Args:
        book: A path or a postgresql:// URL.
        progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop the
            work by raising.
    """
    try:
        with _reading(address_of(book), progress) as database:
            return problems_of(database, progress)
    except DamagedError as error:
        return [str(error)]


def copy_book(source: BookLocation, target: BookLocation, *, progress: Progress = quiet) -> None:
    """Copy a whole book, and check every row. If any step fails, nothing is copied.

    Args:
        source: A path or a postgresql:// URL.
        target: A new file, or the URL of an empty database.
        progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop the
            work by raising.
    """
    with _reading(address_of(source), progress) as database:
        _require_sound(database, address_of(source), progress)
        _fill(database, address_of(target), progress)


def restore(backup: BookLocation, book: BookLocation, *, progress: Progress = quiet, reason: str = "") -> Path | None:
    """Replace a book's contents with a backup's.

    Return the file in which the old contents are kept, or None if there was no book. The book's audit trail is not
    replaced: it gains the restore, and each value that the restore changed.

    Args:
        backup: The backup. One with `needs-newer` in its name must be in one folder with the newer ones.
        book: A path or a postgresql:// URL.
        progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop the
            work by raising.
        reason: The reason, for the audit trail.
    """
    origin, address = address_of(backup), address_of(book)
    restoring = Restore(origin, label(reason, "reason"))
    if str(origin) == str(address) or _same_file(origin, address):
        raise BookError("a book cannot be restored from itself")
    with _reading(origin, progress) as source:
        _require_sound(source, origin, progress)
        if isinstance(address, Path) and not check_place(address, create=True):
            _fill(source, address, progress, then=lambda target: restoring.record(target, Replaced(), None))
            return None
        try:
            return _replace(source, address, progress, restoring)
        except DamagedError:
            if not isinstance(address, Path):
                raise
        return _replace_file(source, address.resolve(), progress, restoring)


@contextmanager
def _whole(address: Address, progress: Progress) -> Iterator[Database]:
    """Yield a book to read. A backup that needs newer ones is put together in a temporary file."""
    file = as_named_now(address) if isinstance(address, Path) else None
    with closing(connect(file or address, read_only=True)) as database:
        if not (file and is_reduced(database)):
            yield database
            return
    with tempfile.TemporaryDirectory() as folder:
        make_whole(file, whole := Path(folder) / file.name, progress)
        with closing(connect(whole, read_only=True)) as database:
            yield database


@contextmanager
def _reading(address: Address, progress: Progress) -> Iterator[Database]:
    """Yield a snapshot of the book in the current format. An older book is upgraded in a temporary copy."""
    with _whole(address, progress) as database, database.transaction():
        if revision_of(database) == tables.REVISION:
            yield database
            return
        with (
            tempfile.TemporaryDirectory() as folder,
            closing(connect(backups.back_up(database, Path(folder) / "book.db"))) as copy,
        ):
            upgrade(copy)
            yield copy


def _require_sound(database: Database, name: Address, progress: Progress) -> None:
    if problems := problems_of(database, progress):
        refusal = f"{name} is not sound, so nothing was done. Use the latest backup that verifies."
        raise BookError("\n".join([refusal, *problems]))


def _fill(
    source: Database,
    address: Address,
    progress: Progress,
    *,
    private: bool = False,
    then: Callable[[Database], None] = lambda _: None,
) -> None:
    """Copy a book to a new file or an empty database. `then` may add to the copy before anyone can see it."""
    if isinstance(address, Path) and not check_place(address, create=True):
        with atomic_file(address, private=private) as partial, closing(connect(partial, create=True)) as target:
            _overwrite(source, target, progress)
            then(target)
            # SQLite would apply the journal of a book that once had this name to the new one.
            if (journal := journal_of(address)).exists():
                journal.rename(backups.unused(journal.with_name(f"{journal.name}.old")))
        return
    with closing(connect(address)) as target:
        blank = target.is_blank()
        with target.transaction(write=True):
            if not (blank and not target.table_names()) and _changes(target):
                raise BookError(f"{address} already holds a book, and was left as it is; copy to a new or empty one")
            target.require(Duty.RESTORE)
            _overwrite(source, target, progress)
            then(target)


def _replace(source: Database, address: Address, progress: Progress, restoring: Restore) -> Path | None:
    """Back up a book and overwrite it, in one transaction so that no commit falls between. Return the backup."""
    with closing(connect(address)) as target:
        target.require(Duty.RESTORE)
        blank, kept, replaced = target.is_blank(), None, Replaced()
        with target.transaction(write=True):
            if not blank or target.table_names():
                revision = revision_of(target)
                if target.damage() or (revision == tables.REVISION and _is_misshapen(target)):
                    raise DamagedError(f"{address} has lost part of its schema; restore into a new database")
                # SQLite does not copy from a connection that is writing.
                with closing(connect(address, read_only=True)) as reader:
                    kept = backups.back_up(reader, backups.new_name(address, "before-restore"), progress)
                if revision != tables.REVISION:
                    upgrade(target)
                replaced = Replaced.of(target)
            _overwrite(source, target, progress)
            restoring.record(target, replaced, kept)
    return kept


def _is_misshapen(database: Database) -> bool:
    with database.transaction() as connection:
        return bool(schema_problems(connection))


def _replace_file(source: Database, file: Path, progress: Progress, restoring: Restore) -> Path:
    """Replace a damaged file. SQLite cannot copy it, so it is moved aside with any journal; return its new path."""
    kept, new = (backups.unused(file.with_name(f"{file.name}.{kind}.bak")) for kind in ("damaged", "restored"))
    replaced = Replaced()
    with suppress(BookError), closing(connect(file, read_only=True)) as damaged_book:
        replaced = Replaced.of(damaged_book)
    _fill(source, new, progress, private=True, then=lambda target: restoring.record(target, replaced, kept))
    with writing_to(file):
        # The accounts that shared the damaged book share the restored one.
        damaged = file.stat()
        if hasattr(os, "chown"):
            for owner, group in ((-1, damaged.st_gid), (damaged.st_uid, -1)):
                with suppress(OSError):  # only root may give a file away
                    os.chown(new, owner, group)
        new.chmod(damaged.st_mode & 0o777)
        file.rename(kept)
        with suppress(FileNotFoundError):
            journal_of(file).rename(journal_of(kept))
        sync_folder(file.parent)  # the old journal must be gone before the new file has the book's name
        new.rename(file)
    sync_folder(file.parent)
    for each in (kept, journal_of(kept)):
        with suppress(OSError):  # it may be another account's
            each.chmod(OWNER_ONLY)
    return kept


def _overwrite(source: Database, target: Database, progress: Progress) -> None:
    with target.transaction(write=True) as connection:
        held = bool(target.table_names())
        before = _changes(target) if held else 0
        if not held or revision_of(target) != tables.REVISION:
            upgrade(target)
        stop_stamping(connection)
        replace_rows(source, target, tables.metadata.sorted_tables, progress)
        start_stamping(connection)
        if held:
            era = max(before, _changes(target)) // tables.ERA + 1
            connection.execute(sa.update(tables.book).values(changes=era * tables.ERA))
        progress("Copying the book", 1.0)


def _changes(database: Database) -> int:
    revision_of(database)
    with database.transaction() as connection:
        return connection.scalar(sa.select(tables.book.c.changes)) or 0


def _same_file(one: Address, other: Address) -> bool:
    return isinstance(one, Path) and isinstance(other, Path) and one.resolve() == other.resolve()

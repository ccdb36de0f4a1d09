"""Make whole backups. Each is itself a book in an SQLite file, even if the original is on a server."""

import hashlib
import itertools
import os
import re
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import sqlalchemy as sa

from desk.errors import BookError, DamagedError
from desk.paths import sync_folder, user_folder
from desk.progress import Progress, quiet
from desk.store import tables
from desk.store.address import Address
from desk.store.database import DAMAGED, Database
from desk.store.migrations import STAMP, revision_of, upgrade
from desk.store.partial_files import atomic_file, clear_abandoned, writing_to
from desk.store.rotation.book_file import BookFile
from desk.store.rotation.copying import OutOfStepError, bring_up_to_date
from desk.store.rotation.sections import needs_stamping
from desk.store.rows import replace_rows
from desk.store.sqlite import Sqlite
from desk.store.trade_log import now

_LARGE = 100 * 2**20  # bytes; a smaller file's pages are copied before a writer has waited long
_PRIVATE_FOLDER = 0o700


def folder_of(book: Address) -> Path:
    """Return the folder for this operating-system account's backups of the book.

    The book's usual folder belongs to the account that made it. Any other account has a folder of its own: inside the
    usual one if it may write there, and otherwise beside it.
    """
    usual = _usual_folder(book)
    if not _is_anothers(usual):
        return usual
    own = f"user-{os.geteuid()}"
    return usual / own if os.access(usual, os.W_OK | os.X_OK) else usual.with_name(f"{usual.name}-{own}")


def _usual_folder(book: Address) -> Path:
    """Return the book's folder of backups. No two books share one, or each would rotate out the other's backups."""
    root = os.environ.get("SWAPDESK_BACKUPS")
    if isinstance(book, Path) and not root:
        return book.with_name(f"{book.name}.backups")
    # The user's name is left out of the hash, since every user of a database has the same book.
    mark = hashlib.sha256(os.fsencode(book if isinstance(book, Path) else re.sub("//[^/]*@", "//", str(book))))
    name = re.sub(r"[^\w.-]", "_", book.name)
    return (Path(root).absolute() if root else user_folder() / "backups") / f"{name}-{mark.hexdigest()[:8]}"


def new_name(book: Address, kind: str) -> Path:
    """Return an unused path for a backup of this kind, and make the book's folder of backups if need be."""
    with writing_to(folder := own_folder(book)):
        return unused(folder / f"{kind}-{now():%Y%m%d-%H%M%S}.db")


def own_folder(book: Address) -> Path:
    """Return this account's folder of the book's backups, which is made if need be."""
    if isinstance(book, Path):
        clear_abandoned(book.parent)  # an upgrade's backup, a restore and a copy are written there
    with writing_to(f"the backups of {book}"):
        _make_private(folder := folder_of(book))
    return folder


def _is_anothers(path: Path) -> bool:
    """Return whether the path exists and another account owns it. On Windows, which uses access lists, return False."""
    try:
        return hasattr(os, "geteuid") and path.stat().st_uid != os.geteuid()
    except OSError:
        return False


def _make_private(folder: Path) -> None:
    """Make a folder that only its owner can use, or restrict an existing one unless others keep backups in it."""
    if not folder.is_dir():
        folder.mkdir(_PRIVATE_FOLDER, parents=True, exist_ok=True)
        sync_folder(folder.parent)
    elif not any(map(_is_anothers, folder.iterdir())):
        with suppress(OSError):  # some disks have no permissions
            folder.chmod(_PRIVATE_FOLDER)


def unused(path: Path) -> Path:
    """Return the path, with a number added to its name if a file already has that name."""
    others = (path.with_stem(f"{path.stem}-{n}") for n in itertools.count(2))
    return next(each for each in itertools.chain([path], others) if not each.exists())


def back_up(database: Database, file: Path, progress: Progress = quiet) -> Path:
    """Copy a snapshot of the book to a file, without upgrading it. The file appears only when complete and checked."""
    if _is_worth_sections(database):
        try:
            with atomic_file(file, private=True) as partial, closing(Sqlite(partial)) as copy:
                bring_up_to_date(BookFile(copy), BookFile(database), None, progress)
            return file
        except BookError as error:
            if not is_beyond_sections(error):
                raise
    return back_up_at_once(database, file, progress)


def back_up_at_once(database: Database, file: Path, progress: Progress) -> Path:
    """Copy the book in one transaction, during which a file's writers wait."""
    with atomic_file(file, private=True) as partial:
        with database.transaction():
            revision = revision_of(database)
            if isinstance(database, Sqlite):
                database.copy_pages(partial)
            else:
                with closing(Sqlite(partial)) as copy, copy.transaction(write=True) as connection:
                    upgrade(copy, revision)
                    replace_rows(database, copy, _schema(connection, revision), progress)
        with closing(Sqlite(partial)) as copy:
            if isinstance(database, Sqlite) and is_damaged(copy):
                raise DamagedError(f"{database.path} {DAMAGED}")
    return file


def is_beyond_sections(error: BookError) -> bool:
    """Return whether a copy by sections failed for something in the file that a copy of its pages would take.

    A virtual table that a user has added is one such thing, and text that is not UTF-8 is another.
    """
    cause = getattr(error.__cause__, "orig", error.__cause__)
    code = getattr(cause, "sqlite_errorname", "SQLITE_ERROR") if isinstance(cause, sqlite3.Error) else ""
    return isinstance(error, OutOfStepError) or code.startswith(("SQLITE_ERROR", "SQLITE_CONSTRAINT"))


def _is_worth_sections(database: Database) -> bool:
    if not isinstance(database, Sqlite) or database.path.stat().st_size < _LARGE:
        return False
    with database.transaction() as connection:
        return revision_of(database) == tables.REVISION and not needs_stamping(connection)


def make_current(database: Database) -> Path | None:
    """Back up and upgrade an older book, and return the backup, or None if it is current. A refusal writes nothing."""
    if (revision := revision_of(database)) == tables.REVISION:
        return None
    book = database.path
    if database.read_only:
        raise BookError(f"{book} is in an older format, and is read-only; open it once with the right to write to it")
    try:
        file = (
            unused(book.with_name(f"{book.name}.format-{revision}.bak"))
            if isinstance(book, Path)
            else new_name(book, f"format-{revision}")
        )
        back_up(database, file)
    except BookError as error:
        raise BookError(
            f"the book needs upgrading, but no backup could be made first: {error}", states_outcome=error.states_outcome
        ) from error
    try:
        upgrade(database)
    except Exception as error:
        raise BookError(f"{book} could not be upgraded, and is as it was: {error}") from error
    return file


def is_damaged(database: Database) -> bool:
    try:
        return bool(database.damage())
    except DamagedError:
        return True


def _schema(connection: sa.Connection, revision: str) -> list[sa.Table]:
    if revision == tables.REVISION:
        return tables.metadata.sorted_tables
    (found := sa.MetaData()).reflect(connection)
    for column in (column for table in found.tables.values() for column in table.c):
        column.type = column.type.as_generic()
    return [table for table in found.sorted_tables if table.name != STAMP.name]

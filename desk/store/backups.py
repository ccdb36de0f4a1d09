"""A backup is a book in an SQLite file, whichever database it is of."""

import hashlib
import itertools
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import sqlalchemy as sa

from desk.errors import BookError, DamagedError
from desk.paths import user_folder
from desk.progress import Progress, quiet
from desk.store import tables
from desk.store.address import Address
from desk.store.database import DAMAGED, Database
from desk.store.migrations import STAMP, revision_of, upgrade
from desk.store.rows import replace_rows
from desk.store.sqlite import Sqlite
from desk.store.trade_log import now

_KEPT = 7
_CLOSE = "close"


def folder_of(book: Address) -> Path:
    """Where its backups go. No two books share one, or they would rotate out each other's."""
    root = os.environ.get("SWAPDESK_BACKUPS")
    if isinstance(book, Path) and not root:
        return book.with_name(f"{book.name}.backups")
    # Every user of a database has the same book.
    mark = hashlib.sha256(os.fsencode(book if isinstance(book, Path) else re.sub("//[^/]*@", "//", str(book))))
    name = re.sub(r"[^\w.-]", "_", book.name)
    return (Path(root).absolute() if root else user_folder() / "backups") / f"{name}-{mark.hexdigest()[:8]}"


def new_name(book: Address, kind: str) -> Path:
    """In its folder of backups, which this makes."""
    with writing_to(f"the backups of {book}"):
        (folder := folder_of(book)).mkdir(parents=True, exist_ok=True)
        return unused(folder / f"{kind}-{now():%Y%m%d-%H%M%S}.db")


def unused(path: Path) -> Path:
    others = (path.with_stem(f"{path.stem}-{n}") for n in itertools.count(2))
    return next(each for each in itertools.chain([path], others) if not each.exists())


def back_up(database: Database, file: Path, progress: Progress = quiet) -> Path:
    """One moment of the book, in its own format. The file appears only when it is whole and has been checked."""
    with database.transaction(), whole(file) as partial:
        revision = revision_of(database)
        if isinstance(database, Sqlite):
            # A private book's backup is as private.
            partial.touch(database.path.stat().st_mode & 0o666 | 0o600)
            database.copy_pages(partial)
        with closing(Sqlite(partial)) as copy:
            if not isinstance(database, Sqlite):
                with copy.transaction(write=True) as connection:
                    upgrade(copy, revision)
                    replace_rows(database, copy, _schema(connection, revision), progress)
            elif _is_damaged(copy):
                raise DamagedError(f"{database.path} {DAMAGED}")
    return file


def back_up_close(database: Database, progress: Progress) -> Path | None:
    """The oldest go only once the new one is there. Backups of other kinds are never removed."""
    kept = os.environ.get("SWAPDESK_BACKUPS_KEPT") or str(_KEPT)
    if not re.fullmatch("[0-9]+", kept):
        raise BookError("SWAPDESK_BACKUPS_KEPT must be a whole number")
    if not int(kept):
        return None
    file = back_up(database, new_name(database.path, _CLOSE), progress)
    with writing_to(file.parent):
        own = (each for each in file.parent.iterdir() if re.fullmatch(rf"{_CLOSE}-[0-9-]{{15,}}\.db", each.name))
        others = sorted((each for each in own if each != file), key=lambda each: each.stat().st_mtime_ns, reverse=True)
        for old in others[int(kept) - 1 :]:
            old.unlink(missing_ok=True)
    return file


def make_current(database: Database) -> Path | None:
    """Upgrade an older book. Returns the backup, if one was made. What is refused is not written to."""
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
        raise BookError(f"the book needs upgrading, but no backup could be made first: {error}") from error
    try:
        upgrade(database)
    except Exception as error:
        raise BookError(f"{book} could not be upgraded, and is as it was: {error}") from error
    return file


@contextmanager
def whole(file: Path) -> Iterator[Path]:
    """Yields a name to write to, which becomes `file` if all goes well."""
    partial = file.with_name(f".{file.name}.{uuid.uuid4().hex[:8]}.part")
    with writing_to(file):
        if file.exists():
            raise BookError(f"{file} already exists, and was left as it is; choose another name")
        if not file.parent.is_dir():
            raise BookError(f"there is no folder {file.parent}")
        try:
            yield partial
            partial.rename(file)
        except BookError as error:
            error.args = (str(error).replace(str(partial), str(file)),)
            raise
        finally:
            for each in (partial, journal_of(partial)):
                each.unlink(missing_ok=True)
    _sync(file.parent)


def journal_of(file: Path) -> Path:
    return file.with_name(f"{file.name}-journal")


@contextmanager
def writing_to(place: object) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BookError(f"{place} cannot be written: {error.strerror}; check the permissions and the space") from None


def _sync(folder: Path) -> None:
    """So that a new name outlasts a power cut. Not every system can."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _is_damaged(copy: Database) -> bool:
    try:
        return bool(copy.damage())
    except DamagedError:
        return True


def _schema(connection: sa.Connection, revision: str) -> list[sa.Table]:
    if revision == tables.REVISION:
        return tables.metadata.sorted_tables
    (found := sa.MetaData()).reflect(connection)
    for column in (column for table in found.tables.values() for column in table.c):
        column.type = column.type.as_generic()
    return [table for table in found.sorted_tables if table.name != STAMP.name]

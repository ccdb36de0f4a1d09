"""A book in an SQLite file."""

import os
import sqlite3
from contextlib import closing
from functools import cache, partial
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.util import LRUCache

from desk.errors import BookError, BusyError, DamagedError
from desk.store import database
from desk.store.database import DAMAGED, Database
from desk.store.rotation.names import as_named_now, not_whole

_ADVICE = {
    "SQLITE_BUSY": "is locked by another program; try again when that has finished",
    "SQLITE_READONLY": "cannot be written to; check that it is still there, and its and its folder's permissions",
    "SQLITE_CANTOPEN": "cannot be opened; check its and its folder's permissions",
    "SQLITE_IOERR": "cannot be read or saved; check that its disk has room and is still connected, and try again",
}


@cache
def _text(query: sa.Select[Any]) -> str:
    return str(query.compile(dialect=_shared()[0]))


@cache
def _shared() -> tuple[sa.Dialect, object]:
    """Return a dialect and a cache of compiled queries for all connections to share.

    A file is opened again whenever another program has written to it, and sharing saves compiling its queries again.
    """
    engine = sa.create_engine("sqlite://", poolclass=sa.NullPool)
    engine.connect().close()  # the dialect learns SQLite's version
    return engine.dialect, LRUCache(500)


def _connect(path: Path, page_size: int | None = None) -> sqlite3.Connection:
    """Connect so that a commit, once it returns, outlasts a power cut."""
    # The driver's own transactions leave out DDL, so they are turned off and `_begin` sends BEGIN.
    connection = sqlite3.connect(path, timeout=database.LOCK_WAIT, isolation_level=None, check_same_thread=False)
    try:
        if page_size:
            connection.execute(f"PRAGMA page_size = {page_size}")
        # On macOS a plain sync leaves the data in the drive's cache. Even a reader writes, to roll back after a crash.
        connection.execute("PRAGMA fullfsync = ON")
        # A commit is the removal of the journal, and only EXTRA syncs the folder after that.
        connection.execute("PRAGMA synchronous = EXTRA")
    except BaseException:
        connection.close()
        raise
    return connection


class Sqlite(Database):
    path: Path

    def __init__(self, path: Path, *, read_only: bool = False, page_size: int | None = None) -> None:
        """`page_size` is in bytes, and counts only for a file that is still empty."""
        opener: Any = partial(_connect, path, page_size)
        dialect, compiled = _shared()
        engine = sa.Engine(
            sa.NullPool(opener, dialect=dialect),
            dialect,
            sa.URL.create("sqlite"),
            execution_options={"compiled_cache": compiled},
        )
        super().__init__(path, engine, read_only=read_only)
        self._stamp = self._file_stamp()

    def touched(self) -> bool:
        """Return whether anything but this connection has changed the file. Inside a transaction, nothing can have."""
        if self._connection.closed or self._connection.in_transaction():
            return False
        return self._file_stamp() != self._stamp

    def _file_stamp(self) -> tuple[int, int, int] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size

    def one_row(self, query: sa.Select[Any]) -> tuple[Any, ...]:
        # One statement needs no transaction. SQLAlchemy's takes a quarter of the time from a quote edit to the ladder.
        if not (self._connection.closed or self._connection.invalidated):
            with self._explained():
                rows: list[tuple[Any, ...]] = self._driver.execute(_text(query)).fetchall()
            if len(rows) == 1:
                return rows[0]
        return super().one_row(query)

    def is_blank(self) -> bool:
        # SQLite takes a file of one byte for an empty one. Reading it first rolls back a creation that was killed.
        return super().is_blank() and self.path.stat().st_size == 0

    def enforce_foreign_keys(self) -> None:
        self._driver.execute("PRAGMA foreign_keys = ON")

    def damage(self) -> list[str]:
        with self.transaction() as connection:
            found = connection.exec_driver_sql("PRAGMA integrity_check(5)").scalars().all()
        return [" ".join(each.split()) for each in found if each != "ok"]

    def copy_pages(self, target: Path) -> None:
        # The backup would wait for a lock for ever, so a read takes it first.
        with self.transaction():
            self.table_names()
            with closing(_connect(target)) as copy:
                self._driver.backup(copy)

    def _why_unwritable(self) -> str:
        # The journal is made beside the file.
        for what, path in (("file", self.path), ("folder", self.path.resolve().parent)):
            if not os.access(path, os.W_OK):
                return f"you may not write to its {what}. To change it, get that permission and open it again"
        return ""

    def _begin(self, *, write: bool) -> None:
        self._connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")

    def _ended(self, *, write: bool) -> None:
        # A commit that a reader blocks leaves SQLite's transaction open, and the book locked.
        if not self._connection.invalidated and self._driver.in_transaction:
            self._driver.rollback()
        if write:
            self._stamp = self._file_stamp() or self._stamp

    @property
    def _driver(self) -> sqlite3.Connection:
        driver = self._connection.connection.driver_connection
        assert isinstance(driver, sqlite3.Connection)
        return driver

    def _explain(self, error: BaseException) -> BookError | None:
        if not isinstance(error, sqlite3.Error):
            return None
        code = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
        if code == "SQLITE_NOTADB":
            return DamagedError(f"{self.path} is not a SwapDesk book. If it was one, it {DAMAGED}")
        if code == "SQLITE_CORRUPT":
            return DamagedError(f"{self.path} {DAMAGED}")
        if code == "SQLITE_FULL":
            advice = "cannot be saved, because the disk is full. Nothing was changed; free some space and try again"
            return BookError(f"{self.path} {advice}", states_outcome=True)
        kind = BusyError if code == "SQLITE_BUSY" else BookError
        return kind(f"{self.path} {_ADVICE.get(code, f'could not be used: {error}')}")


def check_place(path: Path, *, create: bool) -> bool:
    """Return whether the file exists, and refuse a missing one unless `create`: SQLite would make it unasked."""
    try:
        if path.is_file():
            return True
        if path.exists():
            raise BookError(f"{path} is not a file, so it is not a SwapDesk book")
        if as_named_now(path) != path:
            raise BookError(not_whole(as_named_now(path)))
        if not create:
            raise BookError(f"there is no book at {path}")
        if not path.parent.is_dir():
            raise BookError(f"there is no folder {path.parent} to make the book in")
    except OSError as error:
        raise BookError(f"{path} cannot be opened: {error.strerror}") from error
    return False

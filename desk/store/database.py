"""The connection to a book's file, its transactions, and the database's errors in plain words."""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from desk.errors import BookError

_LOCK_WAIT = 5.0  # seconds

_ADVICE = {
    "SQLITE_NOTADB": "is not a SwapDesk book",
    "SQLITE_BUSY": "is locked by another program; try again when that has finished",
    "SQLITE_READONLY": "cannot be written to; check that it is still there, and its and its folder's permissions",
    "SQLITE_CANTOPEN": "cannot be opened; check its and its folder's permissions",
    "SQLITE_FULL": "cannot be saved, because the disk is full",
    "SQLITE_CORRUPT": "is damaged; open a backup of it",
}


def book_path(book: str | os.PathLike[str]) -> Path:
    """The file that a path or an SQLAlchemy URL names."""
    if isinstance(book, str) and "://" in book:
        try:
            url = sa.make_url(book)
        except (sa.exc.ArgumentError, ValueError):
            raise BookError("the book's URL cannot be read; it should look like sqlite:///book.db") from None
        if url.get_backend_name() != "sqlite":
            raise BookError(f"this version keeps books in SQLite files only, not in {url.get_backend_name()}")
        if url.database in (None, "", ":memory:") or url.query:
            raise BookError("the book's URL must name a file and nothing more, as in sqlite:///book.db")
        book = str(url.database)
    return Path(os.path.expanduser(book)).absolute()


class Database:
    """One connection, for one thread at a time."""

    def __init__(self, path: Path) -> None:
        self.path = path
        # The driver's own transactions leave out DDL, so they are turned off and `transaction` sends BEGIN.
        self._engine = sa.create_engine(
            sa.URL.create("sqlite", database=str(path)),
            connect_args={"timeout": _LOCK_WAIT, "isolation_level": None, "check_same_thread": False},
            poolclass=sa.NullPool,
        )
        with self._explained():
            self._connection = self._engine.connect()
        self._stamp = self._file_stamp()

    def touched(self) -> bool:
        """Whether anything but this connection has changed the file. Inside a transaction, nothing can have."""
        if self._connection.closed or self._connection.in_transaction():
            return False
        return self._file_stamp() != self._stamp

    def _file_stamp(self) -> tuple[int, int, int] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size

    def close(self) -> None:
        self._connection.close()
        self._engine.dispose()

    def enforce_foreign_keys(self) -> None:
        """Only after migrating: a table rebuilt with them on loses its children."""
        self._driver.execute("PRAGMA foreign_keys = ON")

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[sa.Connection]:
        """All or nothing. Inside another transaction, it is part of that one."""
        if self._connection.closed:
            raise BookError(f"{self.path} has been closed")
        if self._connection.in_transaction():
            yield self._connection
            return
        with self._explained():
            try:
                with self._connection.begin():
                    self._connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
                    yield self._connection
            finally:
                # A commit that a reader blocks leaves SQLite's transaction open, and the book locked.
                if not self._connection.invalidated and self._driver.in_transaction:
                    self._driver.rollback()
                if write:
                    self._stamp = self._file_stamp() or self._stamp

    def insert(self, table: sa.Table, names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        """Many rows. SQLAlchemy's own way converts each value anew, and takes three times as long."""
        dialect, columns = (
            self._engine.dialect,
            dict[str, Iterable[Any]](zip(names, zip(*rows, strict=True), strict=True)),
        )
        statement = sa.insert(table).compile(dialect=dialect, column_keys=list(names))
        for name in names:
            if convert := table.c[name].type.dialect_impl(dialect).bind_processor(dialect):
                columns[name] = map(cache(convert), columns[name])
        values = list(zip(*(columns[name] for name in statement.positiontup or ()), strict=True))
        with self.transaction(write=True) as connection:
            connection.exec_driver_sql(str(statement), values)

    def back_up(self, target: Path) -> None:
        with self._explained(), closing(sqlite3.connect(target)) as copy:
            self._driver.backup(copy)

    @property
    def _driver(self) -> sqlite3.Connection:
        driver = self._connection.connection.driver_connection
        assert isinstance(driver, sqlite3.Connection)
        return driver

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sa.exc.DBAPIError, sqlite3.Error) as error:
            cause = getattr(error, "orig", error)
            code = "_".join(getattr(cause, "sqlite_errorname", "").split("_")[:2])
            raise BookError(f"{self.path} {_ADVICE.get(code, f'could not be used: {cause}')}") from error

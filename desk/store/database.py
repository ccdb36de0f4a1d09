"""The connection to a book, and its transactions, whichever database it is in."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cache, lru_cache
from typing import Any

import sqlalchemy as sa

from desk.errors import BookError, ReadOnlyError
from desk.store.access.account import account_name
from desk.store.access.roles import Duty, Role
from desk.store.address import Address

LOCK_WAIT = 5.0  # seconds
DAMAGED = "is damaged; restore a backup of it"


class Database(ABC):
    """One connection, for one thread at a time."""

    connections = 0  # how many times it has connected to a server, which may have been restored in between
    has_parallel_writers = False  # whether it offers `beside_writers`

    def __init__(self, path: Address, engine: sa.Engine, *, read_only: bool) -> None:
        self.path, self._engine = path, engine
        with self._explained():
            self._connection = self._engine.connect()
        try:
            # Why the book is read-only, or "" if it can be written to.
            self.read_only = self._why_unwritable() or ("it was opened so" if read_only else "")
            self.role = self._role()  # as it was when last asked
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._connection.close()
        self._engine.dispose()

    def user(self) -> str:
        """Return the name under which changes are recorded. For a file, it is the operating system's account."""
        return account_name()

    def require(self, duty: Duty) -> None:
        """Refuse a duty that the user's role lacks, in words and before any slow work. The server would refuse too."""
        self.role = self._role()
        duty.require(self.role)

    def _role(self) -> Role | None:
        """Return the user's role, or None if the book has no roles."""
        return None

    def touched(self) -> bool:
        """Return whether the book may have been replaced, so that the connection must be made again."""
        return False

    def enforce_foreign_keys(self) -> None:  # noqa: B027, since a server always does
        """Turn on foreign keys. Migrate first, since rebuilding a table with them on deletes its child rows."""

    def damage(self) -> list[str]:
        """Return the faults that the database's integrity check finds. A server has no check, but a read raises."""
        return []

    def table_names(self) -> set[str]:
        with self.transaction() as connection:
            return set(sa.inspect(connection).get_table_names())

    def is_blank(self) -> bool:
        return not self.table_names()

    def require_writable(self) -> None:
        if self.read_only:
            raise ReadOnlyError(
                f"nothing was changed, because {self.path.name} is read-only: {self.read_only}", states_outcome=True
            )

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[sa.Connection]:
        """Run the block as one transaction, or as part of the one that is already open.

        A read sees a consistent snapshot. Writers take turns, and one that waits too long is refused.
        """
        if self._connection.closed:
            raise BookError(f"{self.path} has been closed")
        if write:
            self.require_writable()
        with self._explained():
            if self._connection.in_transaction():
                yield self._connection
            else:
                with self._outermost(write=write):
                    yield self._connection

    def one_row(self, query: sa.Select[Any]) -> tuple[Any, ...]:
        """Return the one row of a query that has no parameters, and whose columns are whole numbers or text."""
        with self.transaction() as connection:
            return tuple(connection.execute(query).one())

    def beside_writers(self) -> AbstractContextManager[Callable[[], None]]:
        """Open a write transaction that keeps out only others of its kind, until the function it yields is called."""
        raise NotImplementedError

    @contextmanager
    def _outermost(self, *, write: bool) -> Iterator[None]:
        try:
            with self._connection.begin():
                self._begin(write=write)
                yield
        finally:
            self._ended(write=write)

    def insert(self, table: sa.Table, names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        """Insert many rows. SQLAlchemy's own insert converts repeated values again, and takes three times as long."""
        dialect, columns = (
            self._engine.dialect,
            dict[str, Iterable[Any]](zip(names, zip(*rows, strict=True), strict=True)),
        )
        statement, order = _insertion(dialect, table, tuple(names))
        for name in names:
            if convert := table.c[name].type.dialect_impl(dialect).bind_processor(dialect):
                columns[name] = map(cache(convert), columns[name])
        values = list(zip(*(columns[name] for name in order), strict=True))
        with self.transaction(write=True) as connection:
            connection.exec_driver_sql(statement, values)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if refusal := self._explain(getattr(error, "orig", None) or error):
                raise refusal from error
            raise

    @abstractmethod
    def _why_unwritable(self) -> str: ...

    @abstractmethod
    def _begin(self, *, write: bool) -> None: ...

    @abstractmethod
    def _ended(self, *, write: bool) -> None: ...

    @abstractmethod
    def _explain(self, error: BaseException) -> BookError | None:
        """Translate a driver's error into one that tells the user what to do. Return None for any other error."""


@lru_cache(64)
def _insertion(dialect: sa.Dialect, table: sa.Table, names: tuple[str, ...]) -> tuple[str, Sequence[str]]:
    """Return the SQL that inserts these columns, and the order of its parameters. Every edit adds an audit event."""
    statement = sa.insert(table).compile(dialect=dialect, column_keys=list(names))
    return str(statement), statement.positiontup or ()

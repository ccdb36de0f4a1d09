"""A book in a PostgreSQL database. The module is imported on demand, since psycopg is an optional extra."""

import datetime as dt
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg.pq import TransactionStatus
from psycopg.types.string import TextLoader

from desk.errors import (
    BookError,
    BusyError,
    DamagedError,
    DisconnectedError,
    PasswordError,
    RoleError,
    UnconfirmedError,
)
from desk.store import database, tables
from desk.store.access.catalog import RoleNames, current_role
from desk.store.access.guards import REFUSAL
from desk.store.access.roles import Role
from desk.store.address import SharedBook
from desk.store.database import DAMAGED, Database

WRITER = 0x5377_6170_4465_736B  # the advisory lock that a writer holds: "SwapDesk"
_CLOSER = WRITER + 1  # the one that is held while a close's rows are written, before that lock is taken
# Time limits, in seconds.
_ANSWER = 5  # to connect, or to begin a transaction
_SILENCE = 2  # in a statement, before a second connection asks whether the server is still working on it
_STATEMENT = 120
_IDLE = 600  # in a transaction, after which the server frees the lock of a program that has hung
_REST = 2  # after a connection attempt times out; meanwhile, queued jobs are refused without another attempt

_DEFAULTS = {
    "connect_timeout": _ANSWER,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 15_000,
    "application_name": "SwapDesk",
}
# The end of the message for each SQLSTATE, or for each class of them.
_ADVICE = {
    "55P03": "is locked by another program; try again when that has finished",
    "40": "was in use by another program; try again",
    "42501": "does not allow your role to do that ({}); ask its administrator for the right",
}
_ADVICE_WITH_OUTCOME = {
    "57014": "took too long to answer, and nothing was changed; try again, or ask its administrator",
    "53100": "cannot be saved, because the server's disk is full. Nothing was changed; have space freed, and try again",
    "25006": "is read-only on this server, so nothing was changed; ask its administrator",
    "22": "cannot hold that value ({}), and nothing was changed",
}


class _Connection(psycopg.Connection[Any]):
    """A connection that gives up on a silent server.

    If the server hangs while its machine stays up, TCP keepalives still succeed and its own timeouts never fire.
    """

    patience: float = _ANSWER  # the longest wait for an answer, in seconds, even from a server that is working
    is_working: Callable[[], bool] | None = None  # asks the server about this connection's statement

    def wait(self, gen: Any, *args: Any, **kwargs: Any) -> Any:
        return super().wait(self._bounded(gen), *args, **kwargs)

    def _bounded(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        heard = alive = time.monotonic()  # when the server last answered on this connection, and on any
        doubted = False
        try:
            wanted = next(steps)
            while True:
                ready, now = (yield wanted), time.monotonic()
                if ready:
                    heard, alive, doubted = now, now, False
                elif now - heard > self.patience or (doubted and now - alive > _ANSWER):
                    self.pgconn.finish()
                    raise psycopg.OperationalError("the server does not answer")
                elif self.is_working and self.patience > _ANSWER and not doubted and now - alive > _SILENCE:
                    # An answer that came meanwhile is read on the next turn, before any doubt is acted on.
                    doubted = not self.is_working()
                    alive = alive if doubted else time.monotonic()
                wanted = steps.send(ready)
        except StopIteration as stop:
            return stop.value


def _is_working(parameters: Mapping[str, Any], backend: int) -> bool:
    """Return whether the server may still be working on the statement that its process `backend` was sent.

    It is not if it takes no new connection in time, or if that process is waiting for us while we wait for it.
    """
    try:
        with closing(_Connection.connect(autocommit=True, prepare_threshold=None, **parameters)) as second:
            second.patience = _ANSWER - _SILENCE
            waiting = second.execute(
                "SELECT 1 FROM pg_stat_activity WHERE pid = %s "
                "AND (state LIKE 'idle%%' OR wait_event IN ('ClientRead', 'ClientWrite'))",
                [backend],
            )
            return waiting.fetchone() is None
    except psycopg.errors.ConnectionTimeout:
        return False
    except psycopg.Error:
        return True  # a server that refuses a connection, as when it has none to spare, has not stopped


class _TextDate(sa.Date):
    """Dates arrive as ISO text, as SQLite's do, so that a query can ask for the text on either."""

    render_bind_cast = True

    def result_processor(self, dialect: sa.Dialect, coltype: object) -> Callable[[Any], dt.date | None]:
        return lambda text: text and dt.date.fromisoformat(text)


class Postgres(Database):
    path: SharedBook
    has_parallel_writers = True

    def __init__(self, book: SharedBook, *, read_only: bool = False) -> None:
        self._driver: _Connection
        self._committing = False
        self._first_lock = WRITER  # the advisory lock with which a write begins
        self._resting: tuple[float, str] = 0.0, ""  # until when, and why
        engine = sa.create_engine(
            "postgresql+psycopg://",
            creator=self._connect,
            poolclass=sa.NullPool,
            isolation_level="AUTOCOMMIT",  # `_begin` sends BEGIN
            use_native_hstore=False,
        )
        engine.dialect.colspecs = {**engine.dialect.colspecs, sa.Date: _TextDate}
        super().__init__(book, engine, read_only=read_only)

    def _connect(self) -> _Connection:
        if (started := time.monotonic()) < self._resting[0]:
            raise DisconnectedError(self._resting[1])
        parameters: dict[str, Any] = {**_DEFAULTS, **self.path.parameters(), "client_encoding": "utf8"}
        try:
            driver = _Connection.connect(autocommit=True, prepare_threshold=None, **parameters)
            driver.adapters.register_loader("date", TextLoader)
            driver.execute(
                f"SET lock_timeout = {round(1000 * database.LOCK_WAIT)}; SET statement_timeout = '{_STATEMENT}s';"
                f"SET idle_in_transaction_session_timeout = '{_IDLE}s'; SET DateStyle = ISO;"
                "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;"
                # Whatever the server's defaults, a figure keeps every digit, and what is confirmed is on its disk.
                "SET extra_float_digits = 3; SELECT set_config('synchronous_commit', 'on', false) "
                "WHERE current_setting('synchronous_commit') = 'off'"
            )
        except psycopg.Error as error:
            refusal = self._unreached(error)
            if time.monotonic() - started > _REST:
                self._resting = time.monotonic() + _REST, str(refusal)
            raise refusal from None
        # Of several hosts in the URL, only the one that answered knows this connection.
        same_server = {"host": driver.info.host, "hostaddr": driver.info.hostaddr, "port": driver.info.port}
        second = parameters | same_server | {"connect_timeout": _ANSWER - _SILENCE}
        driver.is_working = partial(_is_working, second, driver.info.backend_pid)
        self._driver, self.connections = driver, self.connections + 1
        return driver

    def _unreached(self, error: psycopg.Error) -> BookError:
        """Explain a failure to connect. libpq gives no SQLSTATE for one, so only its text can tell the cause."""
        reason = _first_line(error).rpartition("failed: ")[2].removeprefix("FATAL: ")
        if error.pgconn and error.pgconn.needs_password:
            return PasswordError(f"{self.path} needs a password; put it in ~/.pgpass or PGPASSWORD", self.path)
        if "password authentication failed" in str(error):
            return PasswordError(f"{self.path} did not accept the user's name and password", self.path, wrong=True)
        if reason.startswith("database") and reason.endswith("does not exist"):
            return BookError(f"there is no database {self.path}; check its name, or make it with createdb")
        if isinstance(error, psycopg.ProgrammingError) or reason.startswith(("role", "no pg_hba", "permission")):
            return BookError(f"{self.path} cannot be opened: {reason}")
        return DisconnectedError(f"{self.path} cannot be reached ({reason}); check the server and the network")

    def user(self) -> str:
        """Return the role that the server authenticated. Neither SET ROLE nor an option in the URL changes it."""
        with self.transaction() as connection:
            return str(connection.exec_driver_sql("SELECT session_user").scalar_one())

    def _role(self) -> Role | None:
        with self.transaction() as connection:
            names = RoleNames.in_use(connection)
            return current_role(connection, names) if names else None

    def insert(self, table: sa.Table, names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        quote = self._engine.dialect.identifier_preparer.quote
        columns = {
            name: _fitted(table.c[name].type, cells) for name, cells in zip(names, zip(*rows, strict=True), strict=True)
        }
        with self.transaction(write=True) as connection:
            # Number the rows as SQLite does. A sequence would need its own rights, and resetting after every copy.
            if "number" in table.c and "number" not in columns:
                first = (connection.scalar(sa.select(sa.func.max(table.c.number))) or 0) + 1
                columns["number"] = range(first, first + len(rows))
            statement = f"COPY {quote(table.name)} ({', '.join(map(quote, columns))}) FROM STDIN"
            with self._driver.cursor() as cursor, cursor.copy(statement.encode()) as copy:
                for row in zip(*columns.values(), strict=True):
                    copy.write_row(row)

    def _why_unwritable(self) -> str:
        with self.transaction() as connection:
            locked, allowed = connection.exec_driver_sql(
                "SELECT pg_is_in_recovery() OR current_setting('default_transaction_read_only')::boolean, "
                f"has_table_privilege(to_regclass('{tables.book.name}'), 'UPDATE')"
            ).one()
        if locked:
            return "its server allows you no changes. To change it, ask its administrator"
        if allowed is not False:
            return ""
        if (role := self._role()) is not None:
            return f"your role is {role}, which may only read. Ask the book's owner for the role that you need"
        return "your role may not write to it. To change it, ask its administrator"

    @contextmanager
    def beside_writers(self) -> Iterator[Callable[[], None]]:
        def lock_writers_out() -> None:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({WRITER})")

        self._first_lock = _CLOSER
        try:
            with self.transaction(write=True) as connection:
                yield lock_writers_out
        finally:
            self._first_lock = WRITER

    def _begin(self, *, write: bool) -> None:
        # A writer must see what was committed while it waited, and nobody else can commit once it has the lock.
        begin = (
            f"BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock({self._first_lock})"
            if write
            else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        )
        _ = self._connection.connection  # connects again, if need be
        self._driver.patience = _ANSWER + (database.LOCK_WAIT if write else 0)
        self._connection.exec_driver_sql(begin)
        self._driver.patience = _STATEMENT + _ANSWER

    @contextmanager
    def _outermost(self, *, write: bool) -> Iterator[None]:
        self._committing, begun, started = False, False, time.monotonic()
        try:
            with super()._outermost(write=write):
                begun = True
                yield
                self._ready_to_commit(write=write)
            return
        except sa.exc.DBAPIError as error:
            # A server that was restarted since the last transaction is no reason to refuse this one.
            if begun or not error.connection_invalidated or time.monotonic() - started > _REST:
                raise
        with super()._outermost(write=write):
            yield
            self._ready_to_commit(write=write)

    def _ready_to_commit(self, *, write: bool) -> None:
        # The server would answer COMMIT by rolling back, without an error.
        if self._driver.info.transaction_status == TransactionStatus.INERROR:
            raise BookError(f"{self.path} refused part of the change, so none of it was saved; try again")
        self._committing = write

    def _ended(self, *, write: bool) -> None:
        if self._driver.closed and not self._connection.invalidated:
            self._connection.invalidate()

    def _explain(self, error: BaseException) -> BookError | None:
        if not isinstance(error, psycopg.Error):
            return None
        if not self.connections or self._driver.closed:
            if self._committing:
                return UnconfirmedError(
                    f"the connection to {self.path} was lost while the change was being saved, so it may or may not "
                    "have been. When the book is back, look for the change before you make it again"
                )
            return DisconnectedError(
                f"the connection to {self.path} was lost, and nothing was changed; check the server and the network",
                states_outcome=True,
            )
        if error.diag.constraint_name == REFUSAL:
            return RoleError(f"nothing was changed, because {error.diag.message_primary}", states_outcome=True)
        code = error.sqlstate or ("22" if isinstance(error, psycopg.DataError) else "")
        if code in ("XX001", "XX002"):
            return DamagedError(f"{self.path} {DAMAGED} into a new database")
        if advice := _ADVICE_WITH_OUTCOME.get(code) or _ADVICE_WITH_OUTCOME.get(code[:2]):
            return BookError(f"{self.path} {advice.format(_first_line(error))}", states_outcome=True)
        if code == "42501" and "alembic_version" in _first_line(error):  # the first table that is read
            return BookError(f"{self.path} does not allow your role to open it; ask the book's owner for access")
        advice = _ADVICE.get(code) or _ADVICE.get(code[:2], "could not be used: {}")
        kind = BusyError if code == "55P03" else BookError
        return kind(f"{self.path} {advice.format(_first_line(error))}")


def _first_line(error: psycopg.Error) -> str:
    return " ".join(str(error).partition("\n")[0].split())


def _fitted(kind: object, cells: Sequence[Any]) -> Sequence[Any]:
    """Convert the values as SQLite would: a float in an integer column becomes an integer, and NaN becomes null."""
    if isinstance(kind, sa.Integer):
        return [None if cell is None or cell != cell else int(cell) for cell in cells]
    return [None if cell != cell else cell for cell in cells] if isinstance(kind, sa.Float) else cells

"""The saving of closes, so that they appear all at once and yet no other writer waits long.

A server takes their rows in one transaction, which locks the other writers out only at its end. A file has one writer
at a time, so many rows go in by short transactions, under drafts of the headers that no reader sees. The last
transaction turns those into closes. Drafts that a crash leaves behind are removed by the next close.
"""

import uuid
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from time import sleep
from typing import Any, NamedTuple

import sqlalchemy as sa

from desk.errors import DeskError
from desk.market.fixings import FixingKey
from desk.progress import Progress
from desk.store import tables
from desk.store.closes import DRAFT_VERSION, PACKED, SAVED, SAVING_STAGE, Head
from desk.store.database import Database
from desk.store.packed.parts import parts_of
from desk.store.packed.reading import PackedCloses
from desk.store.trade_log import now

_CLOSES, _PARTS, _FIXINGS = tables.closes, tables.close_parts, tables.close_fixings
_DRAFTS = sa.select(_CLOSES.c.number).where(~SAVED)
_PIECE = 2**18  # bytes in a row of close_parts
_IN_ONE_TURN = 32  # pieces for which a file is locked at a time
_PAUSE = 0.11  # seconds between turns. SQLite's writers do not queue, but try again every 0.1 s

# Raises DeskError if the closes no longer hold. It is given the numbers of those of them that it would already see.
Check = Callable[[Collection[int]], None]


class NewClose(NamedTuple):
    """One version of a close that is to be saved. Its head's time and user are filled in then."""

    head: Head
    record: Mapping[str, Any]
    trades: Mapping[str, Sequence[Any]]
    fixings: Mapping[FixingKey, float | None]  # only those that changed since the close that is numbered before it


class _Piece(NamedTuple):
    """A row of close_parts."""

    close: int
    part: str
    piece: int
    data: bytes


class CloseSaver:
    """Saves some closes. Inside `writing_ahead`, open a write transaction and call `finish`."""

    def __init__(
        self, database: Callable[[], Database], closes: Sequence[NewClose], check: Check, progress: Progress
    ) -> None:
        self._database = database  # a function, since a book's file is connected to again when it changes
        self._closes, self._check, self._progress = closes, check, progress
        self._pieces, self._written = list(self._packed()), 0
        self._token = uuid.uuid4().hex  # the drafts' reason, which tells them from another program's
        self._on_server = database().has_parallel_writers
        self._drafted = not self._on_server and len(self._pieces) > _IN_ONE_TURN

    def _packed(self) -> Iterator[_Piece]:
        # Should another close be saved meanwhile, and add to this list of ids, the check refuses these.
        listed = PackedCloses(self._database()).ids(self._closes[0].head.number - 1)
        ids = {name: at for at, name in enumerate(listed)}
        for close in self._closes:
            self._progress(SAVING_STAGE, 0.0)
            for part, data in parts_of(close.record, close.trades, ids).items():
                for piece, at in enumerate(range(0, len(data), _PIECE)):
                    yield _Piece(close.head.number, part.value, piece, data[at : at + _PIECE])

    @contextmanager
    def writing_ahead(self) -> Iterator[None]:
        """Write all that can be written before the other writers are locked out. No reader sees it yet."""
        if self._on_server:
            with self._database().beside_writers() as lock_writers_out:
                self._check(())
                self._add_whole()
                lock_writers_out()
                yield
            return
        if self._draft_reasons():
            self._check(())  # a close that will be refused must not remove the drafts of one that is being saved
            self._remove_drafts()
        try:
            if self._drafted:
                self._add_drafts()
            yield
        except DeskError:
            with suppress(DeskError):
                if self._token in self._draft_reasons():
                    self._remove_drafts()
            raise

    def finish(self) -> None:
        """Check the closes and complete them, in the caller's transaction."""
        self._check([each.head.number for each in self._closes] if self._on_server else ())
        if self._drafted:
            self._require_own_drafts()
            for close in self._closes:
                own = _CLOSES.c.number == close.head.number
                self._execute(sa.update(_CLOSES).where(own).values(self._header(close.head)))
        elif not self._on_server:
            while self._remove_some_drafts():
                pass
            self._add_whole()
        self._progress(SAVING_STAGE, 1.0)

    def _add_whole(self) -> None:
        for close in self._closes:
            self._add_header(close.head)
        self._add_pieces(len(self._pieces))
        self._add_fixings()

    def _add_drafts(self) -> None:
        with self._database().transaction(write=True):
            self._check(())
            while self._remove_some_drafts():
                pass
            for close in self._closes:
                self._add_header(close.head._replace(version=DRAFT_VERSION, reason=self._token))
            self._add_fixings()
        while self._written < len(self._pieces):
            with self._database().transaction(write=True):
                self._require_own_drafts()
                self._add_pieces(_IN_ONE_TURN)
            sleep(_PAUSE)

    def _require_own_drafts(self) -> None:
        # A backup that was made meanwhile has the token too, so if it has been restored only the rows can tell.
        with self._database().transaction() as connection:
            whole = connection.scalar(sa.select(sa.func.count()).where(_PARTS.c.close.in_(_DRAFTS))) == self._written
        if not whole or self._draft_reasons() != {self._token}:
            raise DeskError(
                f"the close of {self._closes[0].head.date} was not saved, because another program began to save a "
                "close, or restored the book, meanwhile; when that has finished, check the day again"
            )

    def _draft_reasons(self) -> set[str]:
        with self._database().transaction() as connection:
            return set(connection.scalars(sa.select(_CLOSES.c.reason).where(~SAVED)))

    def _remove_drafts(self) -> None:
        while self._remove_some_drafts():
            sleep(_PAUSE)

    def _remove_some_drafts(self) -> bool:
        """Remove one turn's worth of the drafts' rows, whoever wrote them, and return whether any may be left."""
        with self._database().transaction(write=True) as connection:
            # Without its token, a program that is still writing them knows that they are no longer whole.
            if not connection.execute(sa.update(_CLOSES).where(~SAVED).values(reason="")).rowcount:
                return False
            key = _PARTS.c["close", "part", "piece"]
            some = sa.select(*key).where(_PARTS.c.close.in_(_DRAFTS)).limit(_IN_ONE_TURN).correlate(None)
            if connection.execute(sa.delete(_PARTS).where(sa.tuple_(*key).in_(some))).rowcount == _IN_ONE_TURN:
                return True
            for table in tables.OF_A_CLOSE:
                connection.execute(sa.delete(table).where(table.c.close.in_(_DRAFTS)))
            connection.execute(sa.delete(_CLOSES).where(~SAVED))
            return False

    def _header(self, head: Head) -> dict[str, Any]:
        cells = head._replace(recorded_at=now(), recorded_by=self._database().user())._asdict() | {"record": PACKED}
        return {column.name: cells[column.name] for column in _CLOSES.c}

    def _add_header(self, head: Head) -> None:
        header = self._header(head)
        self._database().insert(_CLOSES, tuple(header), [tuple(header.values())])

    def _add_pieces(self, most: int) -> None:
        for piece in self._pieces[self._written : self._written + most]:
            self._progress(SAVING_STAGE, self._written / len(self._pieces))
            self._database().insert(_PARTS, _Piece._fields, [piece])
            self._written += 1

    def _add_fixings(self) -> None:
        if rows := [(each.head.number, *key, rate) for each in self._closes for key, rate in each.fixings.items()]:
            self._database().insert(_FIXINGS, ("close", "index", "date", "rate"), rows)

    def _execute(self, statement: sa.Executable) -> None:
        with self._database().transaction(write=True) as connection:
            connection.execute(statement)

"""Replace rows of market data and settings, and record each change in the same transaction."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import sqlalchemy as sa

from desk.errors import LockedError
from desk.store import tables
from desk.store.audit.changes import AUDITED, Key, Row, entries_of
from desk.store.audit.condensing import by_smiles, in_batches, of_feed
from desk.store.audit.events import AuditLog, Entry, Kind, Source
from desk.store.closes import CloseLog
from desk.store.database import Database
from desk.text import counted, listed

_DATED_MARKS = (Kind.QUOTE, Kind.VOLATILITY, Kind.QUOTE_TERMS, Kind.PARAMETER, Kind.BASKET)
_BULK = (Source.IMPORT, Source.ROLL)
_FEW = 3  # rows, which are quicker to read one by one than with all the others of their date or index
_LAST_CLOSED = sa.select(sa.func.max(tables.closes.c.date))


class Recorder:
    """The one way to change the rows of the audited tables. It knows how and why the current change is being made."""

    def __init__(self, database: Callable[[], Database]) -> None:
        self._database = database  # a function, since a book's file is connected to again when it changes
        self._source: Source | None = None
        self._reason = ""
        self._held: list[Entry] | None = None
        self.closed_changes = 0  # how many times it has changed a closed mark
        self.locks_closed_marks = False  # the window sets this; a script's change goes ahead
        self.unlocked_for = ""  # the reason that was given for changing closed marks, while they are unlocked

    @contextmanager
    def made_by(self, source: Source) -> Iterator[None]:
        """Record the block's changes as made in this way, unless an outer block has already said how."""
        outer, self._source = self._source, self._source or source
        try:
            yield
        finally:
            self._source = outer

    @contextmanager
    def because(self, reason: str) -> Iterator[None]:
        """Record this reason with the block's changes."""
        outer, self._reason = self._reason, reason or self._reason
        try:
            yield
        finally:
            self._reason = outer

    @contextmanager
    def together(self) -> Iterator[None]:
        """Make the block's changes in one transaction, and record them at its end, as one batch."""
        if self._held is not None:
            yield
            return
        with self._database().transaction(write=True):
            held: list[Entry] = []
            self._held = held
            try:
                yield
            finally:
                self._held = None
            self._record(held)

    def replace(self, table: sa.Table, rows: Mapping[Any, Row | None]) -> None:
        """Set rows by primary key. None deletes one."""
        if not rows:
            return
        names = [column.name for column in table.primary_key]
        keys = [dict(zip(names, key, strict=True)) for key in rows]
        with self.together(), self._database().transaction(write=True) as connection:
            assert self._held is not None
            if table in AUDITED:
                self._held += entries_of(table, _stored(connection, table, rows), rows)
            connection.execute(_deletion(table), keys)
            if new := [{**key, **row} for key, row in zip(keys, rows.values(), strict=True) if row]:
                connection.execute(sa.insert(table), new)

    def _record(self, entries: Sequence[Entry]) -> None:
        if not entries:
            return
        database, source = self._database(), self._source or Source.EDIT
        frozen = _frozen_test(database, entries)
        # A reason that was given for one correction must not let a feed's later ticks over the closed marks.
        closed_reason = self._reason or ("" if source is Source.FEED else self.unlocked_for)
        entries = [
            each._replace(after_close=True, reason=closed_reason)
            if frozen(each)
            else each._replace(reason=self._reason)
            for each in entries
        ]
        if self.locks_closed_marks and not closed_reason and (locked := [each for each in entries if each.after_close]):
            raise LockedError(_locked_marks(locked))
        self.closed_changes += sum(each.after_close for each in entries)
        if source is Source.FEED:
            entries = of_feed(entries, database)
        elif source in _BULK:
            entries = in_batches(entries)
        AuditLog(database).add(by_smiles(entries), source)


@cache
def _deletion(table: sa.Table) -> sa.Delete:
    return sa.delete(table).where(*(column == sa.bindparam(column.name) for column in table.primary_key))


@cache
def _selection(table: sa.Table, parts: int) -> sa.Select[Any]:
    """Return the query for the rows whose primary key starts with so many given parts."""
    return sa.select(table).where(*(each == sa.bindparam(each.name) for each in list(table.primary_key)[:parts]))


def _stored(connection: sa.Connection, table: sa.Table, keys: Collection[Key]) -> dict[Key, Row]:
    """Return the stored rows that have these keys, and perhaps others."""
    names = [column.name for column in table.primary_key]
    parts = len(names) if len(keys) <= _FEW else 1
    found = (
        row
        for start in {key[:parts] for key in keys}
        for row in connection.execute(_selection(table, parts), dict(zip(names, start, strict=False))).mappings()
    )
    return {tuple(row[name] for name in names): dict(row) for row in found}


def _frozen_test(database: Database, entries: Sequence[Entry]) -> Callable[[Entry], bool]:
    """Return the test of whether one of these entries changes a closed day's mark, or a fixing that a close froze."""
    marks = [each.date for each in entries if each.kind in _DATED_MARKS and each.date]
    fixings = [each.date for each in entries if each.kind is Kind.FIXING and each.date]
    with database.transaction() as connection:
        last: dt.date | None = connection.scalar(_LAST_CLOSED) if marks or fixings else None
    closes = CloseLog(database)
    if not last or min(marks + fixings) > last or not (standing := closes.standing()):
        return lambda _: False
    frozen = closes.fixings(0, standing[max(standing)].number) if fixings else {}

    def test(entry: Entry) -> bool:
        if entry.kind is Kind.FIXING and entry.date:
            return frozen.get((entry.name, entry.date)) is not None
        return entry.kind in _DATED_MARKS and entry.date in standing

    return test


def _locked_marks(entries: Sequence[Entry]) -> str:
    dates = sorted({str(each.date) for each in entries if each.kind is not Kind.FIXING})
    fixings = [f"{each.name} of {each.date}" for each in entries if each.kind is Kind.FIXING]
    parts = [f"{listed(dates, 3)} {'is' if len(dates) == 1 else 'are'} closed"] if dates else []
    if fixings:
        parts.append(f"a close has frozen {counted(len(fixings), 'fixing')} that this changes ({listed(fixings, 3)})")
    return f"{', and '.join(parts)}, so the marks are locked"

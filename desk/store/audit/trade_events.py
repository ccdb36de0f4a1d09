"""The query that finds which trades were booked late or changed between two closes, without reading their terms."""

import datetime as dt
from typing import NamedTuple

import sqlalchemy as sa

from desk.store import tables
from desk.store.database import Database

_COLUMN = tables.trade_versions.c


class Span(NamedTuple):
    """The trade versions that one close took in, and the close before it did not."""

    previous: dt.date | None  # the date of that earlier close, if there is one
    after: int  # the number of the last version that it saw, or 0
    date: dt.date
    until: int


class TradeEvent(NamedTuple):
    id: str
    version: int
    event: str
    event_date: dt.date | None
    trade_date: dt.date | None
    recorded_at: dt.datetime  # UTC
    recorded_by: str
    reason: str
    origin: str
    booking: int  # the number of the trade's first version


class TradeEventLog:
    def __init__(self, database: Database) -> None:
        self._database = database

    def within(self, span: Span) -> list[TradeEvent]:
        """Return the span's late bookings, and its events on booked trades apart from renames, oldest first.

        A booking is late if it was dealt by the previous close, or has no trade date and started before that close.
        """
        recorded, dated = _COLUMN.number > span.after, _COLUMN.event_date
        changed = (_COLUMN.version > 1) & (_COLUMN.event != "rename") & (_COLUMN.number <= span.until)
        tests = [changed & recorded & (dated.is_(None) | (dated <= span.date))]
        if span.previous:
            started = _COLUMN.trade_date.is_(None) & (_COLUMN.effective < span.previous)
            late = (_COLUMN.version == 1) & ((_COLUMN.trade_date <= span.previous) | started)
            tests.append(late & recorded & (_COLUMN.number <= span.until))
            tests.append(changed & ~recorded & (dated > span.previous) & (dated <= span.date))  # recorded in advance
        first = tables.trade_versions.alias().c
        booking = sa.select(first.number).where(first.id == _COLUMN.id, first.version == 1).scalar_subquery()
        query = sa.select(_COLUMN.number, *_COLUMN[TradeEvent._fields[:-1]], sa.func.coalesce(booking, 0))
        with self._database.transaction() as connection:
            rows = sorted(tuple(row) for test in tests for row in connection.execute(query.where(test)))
        return [TradeEvent(*row[1:]) for row in rows]

"""Storage of the acknowledgements of closes' exceptions. Rows are only ever added."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from desk.store import tables
from desk.store.database import Database
from desk.store.trade_log import now

_TABLE = tables.acknowledgements


class Acknowledgement(NamedTuple):
    """A person's statement that they have looked at an exception.

    Attributes:
        comment: What they said.
        recorded_at, recorded_by: When it was recorded, in UTC, and by whom.
    """

    comment: str
    recorded_at: dt.datetime
    recorded_by: str


class Seen(NamedTuple):
    """An exception as it stood. It is kept with the comment, since it may change before the day is closed."""

    key: str
    text: str
    effect: float | None  # dollars


class AcknowledgementLog:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, date: dt.date) -> dict[str, list[Acknowledgement]]:
        """Return the acknowledgements of a date's exceptions by key, oldest first."""
        query = sa.select(_TABLE.c.key, *_TABLE.c[Acknowledgement._fields]).where(_TABLE.c.date == date)
        found: dict[str, list[Acknowledgement]] = {}
        with self._database.transaction() as connection:
            for key, *facts in connection.execute(query.order_by(_TABLE.c.number)):
                found.setdefault(key, []).append(Acknowledgement(*facts))
        return found

    def add(self, date: dt.date, exceptions: Sequence[Seen], comment: str) -> None:
        """Record one comment on each of the exceptions, in the caller's transaction."""
        given = Acknowledgement(comment, now(), self._database.user())
        names = ("date", *Seen._fields, *Acknowledgement._fields)
        self._database.insert(_TABLE, names, [(date, *each, *given) for each in exceptions])

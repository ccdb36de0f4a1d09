"""The audit trail's events, and the calls that add and find them. Rows are only ever added."""

import datetime as dt
import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import sqlalchemy as sa

from desk.store import tables
from desk.store.database import Database
from desk.store.trade_log import now

_TABLE = tables.audit_events


class Kind(StrEnum):
    """What an event is about. The values are stored in books, so they can never change."""

    QUOTE = "quote"
    VOLATILITY = "volatility"
    QUOTE_TERMS = "quote_terms"  # a quote's other fields, such as its convexity adjustment
    FIXING = "fixing"
    ESTIMATE = "estimate"
    PARAMETER = "parameter"
    BASKET = "basket"
    CURVE = "curve"
    INDEX = "index"
    HOLIDAY = "holiday"
    MEETING = "meeting"
    LIMIT = "limit"
    SCENARIO = "scenario"
    AGREEMENT = "agreement"
    SETTING = "setting"  # any other that the book remembers
    BATCH = "batch"  # stands for many values that were added, or removed, together
    FEED = "feed"  # stands for a feed's ticks
    SMILE = "smile"  # stands for many volatilities by strike that were changed together, and holds them all
    RESTORE = "restore"
    ROLE = "role"  # a user's, in a book on PostgreSQL
    SEAL = "seal"  # the acceptance of a trade version that was changed by hand
    CLOSE = "close"  # something that was done to a close, such as reopening it


class Source(StrEnum):
    """How a change was made. The values are stored in books, so they can never change."""

    EDIT = "edit"
    UNDO = "undo"
    REDO = "redo"
    SCRATCH = "scratch"
    IMPORT = "import"
    ROLL = "roll"
    FEED = "feed"
    RESTORE = "restore"


class Entry(NamedTuple):
    """One change that is to be recorded. `old` and `new` are anything that JSON can hold."""

    kind: Kind
    name: str
    date: dt.date | None
    old: Any
    new: Any
    after_close: bool = False
    reason: str = ""
    by_strike: bool = False  # it is about a volatility away from the money


BY_NAME = (Kind.FEED, Kind.SMILE)  # the kinds whose values are mappings from quotes' names


@dataclass(frozen=True)
class AuditEvent:
    """One recorded change to a book's market data or settings.

    Attributes:
        kind: What changed, such as quote, volatility, fixing, curve, holiday, limit, agreement or restore.
        name: The name of the quote, index, calendar, limit or counterparty.
        date: The date of the quote, fixing, holiday or meeting. It is None for a setting that holds on every date.
        old, new: The value before and after. None means that there was none. A quote is a number in its own unit, a
            fixing is in percent, and a setting with several fields is a mapping.
        recorded_at, recorded_by: When it was recorded, in UTC, and by whom.
        reason: The reason that was given, or "".
        source: How it was made: edit, undo, redo, scratch, import, roll, feed or restore.
        after_close: Whether it changed a mark that a close had frozen.
        number: Its place in the audit trail, from 1.
    """

    kind: str
    name: str
    date: dt.date | None
    old: Any
    new: Any
    recorded_at: dt.datetime
    recorded_by: str
    reason: str
    source: str
    after_close: bool
    number: int


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """Which events to find. Every test that is given must hold."""

    kinds: Collection[str] = ()
    name: str = ""  # the whole name or a part of it, in any letter case
    first: dt.date | None = None  # of the event's own date
    last: dt.date | None = None
    since: dt.datetime | None = None  # recorded at or after this, in UTC
    until: dt.datetime | None = None
    user: str = ""
    after_close: bool = False  # only the changes to closed marks
    after_number: int = 0
    most: int | None = None


class AuditLog:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, entries: Sequence[Entry], source: Source = Source.EDIT) -> None:
        """Record the entries in the caller's transaction, as made now by the current user."""
        if not entries:
            return
        names = ("kind", "name", "date", "old", "new", "after_close", "reason", "source", "recorded_at", "recorded_by")
        stamp = source.value, now(), self._database.user()
        rows = [
            (kind.value, name, date, _json(old), _json(new), after_close, reason, *stamp)
            for kind, name, date, old, new, after_close, reason, _ in entries
        ]
        self._database.insert(_TABLE, names, rows)

    def last_number(self) -> int:
        with self._database.transaction() as connection:
            return connection.scalar(sa.select(sa.func.max(_TABLE.c.number))) or 0

    def events(self, wanted: Wanted) -> list[AuditEvent]:
        """Return the events that are wanted, newest first."""
        query = sa.select(_TABLE).where(*_tests(wanted)).order_by(_TABLE.c.number.desc()).limit(wanted.most)
        with self._database.transaction() as connection:
            return [_event_of(row._asdict()) for row in connection.execute(query)]

    def last_sources(self, wanted: Wanted) -> dict[tuple[str, str], str]:
        """Return how the latest of the wanted events was made, for each kind and name."""
        latest = sa.select(sa.func.max(_TABLE.c.number)).where(*_tests(wanted)).group_by(_TABLE.c.kind, _TABLE.c.name)
        query = sa.select(*_TABLE.c["kind", "name", "source"]).where(_TABLE.c.number.in_(latest.correlate(None)))
        with self._database.transaction() as connection:
            return {(kind, name): source for kind, name, source in connection.execute(query)}


def _event_of(row: dict[str, Any]) -> AuditEvent:
    return AuditEvent(**row | {side: row[side] and json.loads(row[side]) for side in ("old", "new")})


def _json(value: object) -> str | None:
    return None if value is None else json.dumps(value, default=str, separators=(",", ":"), ensure_ascii=False)


def _tests(wanted: Wanted) -> list[sa.ColumnElement[bool]]:
    column = _TABLE.c
    tests = [column.number > wanted.after_number]
    if wanted.kinds:
        kinds = {*wanted.kinds, *([Kind.SMILE] if Kind.VOLATILITY in wanted.kinds else [])}
        tests.append(column.kind.in_(sorted(map(str, kinds))))
    if wanted.name:
        within = column.kind.in_(list(map(str, BY_NAME))) & column.new.icontains(wanted.name, autoescape=True)
        tests.append(column.name.icontains(wanted.name, autoescape=True) | within)
    if wanted.first:
        tests.append(column.date >= wanted.first)
    if wanted.last:
        tests.append(column.date <= wanted.last)
    if wanted.since:
        tests.append(column.recorded_at >= wanted.since)
    if wanted.until:
        tests.append(column.recorded_at <= wanted.until)
    if wanted.user:
        tests.append(sa.func.lower(column.recorded_by) == sa.func.lower(wanted.user))
    if wanted.after_close:
        tests.append(column.after_close.is_(True))
    return tests

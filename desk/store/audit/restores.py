"""Carry a book's audit trail through a restore, and record the restore and the values that it changed."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from desk.errors import DamagedError
from desk.store import tables
from desk.store.address import Address
from desk.store.audit.changes import AUDITED, Key, Row, entries_of
from desk.store.audit.condensing import by_smiles, in_batches
from desk.store.audit.events import AuditLog, Entry, Kind, Source
from desk.store.closes import SAVED, without_drafts
from desk.store.database import Database

_EVENT_COLUMNS = [each.name for each in tables.audit_events.c if not each.primary_key]
_UNREADABLE = (DamagedError, ValueError, TypeError)


@dataclass(frozen=True)
class Replaced:
    """What a book held before a restore, as far as it could be read."""

    events: list[tuple[Any, ...]] = field(default_factory=list)
    rows: dict[sa.Table, dict[Key, Row]] = field(default_factory=dict)
    extent: dict[str, object] = field(default_factory=dict)

    @classmethod
    def of(cls, database: Database) -> "Replaced":
        """Read a book, or as much of it as can be read: it may be being restored because it is damaged."""
        found = cls()
        with suppress(*_UNREADABLE):
            found.events.extend(events_of(database))
        with suppress(*_UNREADABLE):
            found.extent.update(_extent(database))
            found.rows.update((table, _rows(database, table)) for table in AUDITED)
        return found


@dataclass(frozen=True)
class Restore:
    backup: Address
    reason: str

    def record(self, database: Database, replaced: Replaced, kept: Path | None) -> None:
        """Add to a book that has just been overwritten the events that its backup lacks, and then this restore."""
        held = Counter(events_of(database))
        lacking = []
        for event in replaced.events:
            held[event] -= 1
            if held[event] < 0:
                lacking.append(event)
        if lacking:
            database.insert(tables.audit_events, _EVENT_COLUMNS, lacking)
        changes: list[Entry] = []
        for table, rows in replaced.rows.items():
            with suppress(ValueError, TypeError):  # a row that was spoilt by hand
                changes += entries_of(table, rows, dict.fromkeys(rows) | _rows(database, table))
        old = replaced.extent | {"kept_in": str(kept)} if kept else None
        restore = Entry(Kind.RESTORE, str(self.backup), None, old, _extent(database))
        entries = [*by_smiles(in_batches(changes, removals=True)), restore]
        AuditLog(database).add([each._replace(reason=self.reason) for each in entries], Source.RESTORE)


def events_of(database: Database) -> list[tuple[Any, ...]]:
    """Return the audit trail's rows, oldest first, without their numbers."""
    table = tables.audit_events
    with database.transaction() as connection:
        return list(map(tuple, connection.execute(sa.select(*table.c[tuple(_EVENT_COLUMNS)]).order_by(table.c.number))))


def _rows(database: Database, table: sa.Table) -> dict[Key, Row]:
    with database.transaction() as connection:
        rows = connection.execute(sa.select(table).order_by(*table.primary_key)).mappings()
        return {tuple(row[each.name] for each in table.primary_key): dict(row) for row in rows}


def _extent(database: Database) -> dict[str, object]:
    """Return how much history a book has, which shows how many trade versions and closes a restore took back."""
    counted = {"trade_versions": tables.trade_versions, "closes": tables.closes}
    with database.transaction() as connection:
        counts = {
            name: connection.scalar(sa.select(sa.func.count()).select_from(t).where(without_drafts(t)))
            for name, t in counted.items()
        }
        return counts | {"last_close": connection.scalar(sa.select(sa.func.max(tables.closes.c.date)).where(SAVED))}

"""A book on PostgreSQL, as the source of a backup. Read it inside one transaction, which keeps no writer waiting."""

import datetime as dt
import tempfile
from collections.abc import Sequence
from contextlib import AbstractContextManager, closing
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import sqlite

from desk.store import tables
from desk.store.database import Database
from desk.store.migrations import STAMP, upgrade
from desk.store.rotation.book_file import BookFile
from desk.store.rotation.manifest import Rows, digest_of
from desk.store.rotation.sections import SPLITS, STAMPS, Section
from desk.store.sqlite import Sqlite

# The server writes each new or changed row in a new place, with the number of its transaction, so it needs no triggers.
_STAMP = "count(*) || ' ' || sum(hashtextextended(xmin::text || ctid::text, 0))"


class ServerBook:
    def __init__(self, database: Database) -> None:
        self._database, self._dialect = database, sqlite.dialect()

    def snapshot(self) -> AbstractContextManager[object]:
        return self._database.transaction()

    def origin(self) -> str:
        """A server that is recovered to an earlier time uses its transactions' numbers again, but it must restart.

        A table that is rewritten, as when a column's type is altered, gets a new file.
        """
        files = ", ".join(f"pg_relation_filenode('{name}')" for name in SPLITS)
        (row,) = self._read(sa.text(f"SELECT extract(epoch FROM pg_postmaster_start_time())::text, {files}"))
        return f"{tables.REVISION} {digest_of([row])}"

    def schema(self) -> list[str]:
        with tempfile.TemporaryDirectory() as folder, closing(Sqlite(Path(folder) / "empty.db")) as empty:
            upgrade(empty)
            return BookFile(empty).schema()

    def stamps(self) -> dict[Section, Any]:
        whole = [*(name for name in tables.metadata.tables if name not in SPLITS), STAMP.name, STAMPS]
        found: dict[Section, Any] = dict.fromkeys(map(Section, whole))
        for name, split in SPLITS.items():
            rows = self._read(sa.text(f"SELECT {split.key()}, {_STAMP} FROM {name} GROUP BY 1 ORDER BY 1"))
            found.update((Section(name, key), stamp) for key, stamp in rows)
        return found

    def rows(self, section: Section, columns: Sequence[str]) -> Rows:
        if section.table == STAMPS:
            return []
        if section.table == STAMP.name:
            return self._read(sa.select(STAMP))
        table = tables.metadata.tables[section.table]
        query = sa.select(*(table.c[name] for name in columns)).order_by(*table.primary_key)
        if split := SPLITS.get(table.name):
            column, bounds = table.c[split.column], split.bounds(section.key)
            is_date = isinstance(column.type, sa.Date)
            query = query.where(column.between(*(map(dt.date.fromisoformat, bounds) if is_date else bounds)))
        if not (rows := self._read(query)):
            return []
        converters = (table.c[name].type.dialect_impl(self._dialect).bind_processor(self._dialect) for name in columns)
        stored = (
            map(convert, cells) if convert else cells
            for convert, cells in zip(converters, zip(*rows, strict=True), strict=True)
        )
        return list(zip(*stored, strict=True))

    def trade_versions(self) -> int:
        return int(self._read(sa.select(sa.func.count()).select_from(tables.trade_versions))[0][0])

    def _read(self, query: sa.Executable) -> Rows:
        with self._database.transaction() as connection:
            return list(map(tuple, connection.execute(query).all()))

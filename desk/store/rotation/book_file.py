"""An SQLite file, read and written a section at a time. It takes whatever tables it has, users' own too."""

import re
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

from desk.errors import DamagedError
from desk.store import tables
from desk.store.database import Database
from desk.store.rotation.manifest import Manifest, Rows, digest_of
from desk.store.rotation.sections import SPLITS, STAMPS, Section, Split, keys_in

_NOTES = tables.BACKUP_NOTES
_MANIFEST = "manifest"
_OWN = f"sql NOT NULL AND name NOT GLOB 'sqlite_*' AND tbl_name <> '{_NOTES}'"
_CREATES = re.compile(r"CREATE (TABLE|VIRTUAL TABLE|INDEX|UNIQUE INDEX|VIEW|TRIGGER)\b")


class BookFile:
    def __init__(self, database: Database, splits: Mapping[str, Split] = SPLITS) -> None:
        self.database, self.splits = database, splits
        self._columns: dict[str, tuple[list[str], str]] = {}

    # As the source of a copy.

    def snapshot(self) -> AbstractContextManager[object]:
        return self.database.transaction()

    def origin(self) -> str:
        """SQLite counts every change to the schema, so this shows if the triggers have been away, however briefly."""
        return f"{self._read('PRAGMA schema_version')[0][0]} {digest_of([self.schema()])}"

    def schema(self) -> list[str]:
        query = f"SELECT sql FROM sqlite_master WHERE {_OWN} ORDER BY type <> 'table', type = 'trigger', rowid"
        return [statement for (statement,) in self._read(query)]

    def stamps(self) -> dict[Section, Any]:
        names = [name for (name,) in self._read(f"SELECT name FROM sqlite_master WHERE type = 'table' AND {_OWN}")]
        stamped = self._read(f"SELECT name, section, stamp FROM {STAMPS}")
        known = {Section(table, key): stamp for table, key, stamp in stamped if table in self.splits}
        sections = [Section(name) for name in names if name not in self.splits]
        for name in filter(self.splits.__contains__, names):
            sections += [Section(name, key) for (key,) in self._read(keys_in(name, self.splits[name]))]
        # A section that has a stamp stays on the list, so a damaged index cannot make it seem to have been deleted.
        return dict.fromkeys(sections) | {each: stamp for each, stamp in known.items() if each.table in names}

    def rows(self, section: Section, columns: Sequence[str] = ()) -> Rows:
        """Return a section's rows in the order of their key. By default they have all of the table's columns."""
        own, order = self._layout(section.table)
        where, bounds = self._where(section)
        cells = ", ".join(map(_quoted, columns or own))
        return self._read(f"SELECT {cells} FROM {_quoted(section.table)} {where} ORDER BY {order}", bounds)

    def trade_versions(self) -> int:
        return int(self._read(f"SELECT count(*) FROM {tables.trade_versions.name}")[0][0])

    # As a copy.

    def columns(self, table: str) -> list[str]:
        return self._layout(table)[0]

    def create(self, schema: Sequence[str]) -> None:
        for statement in schema:
            if not _CREATES.match(statement):
                raise DamagedError("the backup's schema has a statement that makes no table, index, view or trigger")
            self._write(statement)

    def drop_triggers(self) -> list[str]:
        """Drop the triggers, which would alter what is copied, and return the statements that make them again."""
        found = self._read("SELECT name, sql FROM sqlite_master WHERE type = 'trigger' ORDER BY rowid")
        for name, _ in found:
            self._write(f"DROP TRIGGER {_quoted(name)}")
        return [statement for _, statement in found]

    def remove(self, section: Section) -> None:
        where, bounds = self._where(section)
        self._write(f"DELETE FROM {_quoted(section.table)} {where}", bounds)

    def add(self, section: Section, rows: Rows) -> None:
        if rows:
            names = self.columns(section.table)
            cells, marks = ", ".join(map(_quoted, names)), ", ".join("?" * len(names))
            self._write(f"INSERT INTO {_quoted(section.table)} ({cells}) VALUES ({marks})", list(rows))

    # What a backup says of itself.

    def note(self, name: str) -> bytes | None:
        if not self._read("SELECT 1 FROM sqlite_master WHERE name = ?", (_NOTES,)):
            return None
        return next((data for (data,) in self._read(f"SELECT data FROM {_NOTES} WHERE name = ?", (name,))), None)

    def add_note(self, name: str, data: bytes) -> None:
        self._write(f"CREATE TABLE IF NOT EXISTS {_NOTES} (name TEXT PRIMARY KEY, data BLOB NOT NULL)")
        self._write(f"INSERT OR REPLACE INTO {_NOTES} VALUES (?, ?)", (name, data))

    def manifest(self) -> Manifest:
        try:
            return Manifest.unpacked(self.note(_MANIFEST) or b"")
        except (ValueError, TypeError, KeyError):
            raise DamagedError(f"{self.database.path} is damaged: its list of contents cannot be read") from None

    def save_manifest(self, manifest: Manifest) -> None:
        self.add_note(_MANIFEST, manifest.packed())

    def _layout(self, table: str) -> tuple[list[str], str]:
        """Return a table's columns, and the SQL that orders its rows: by its key, or else by every column."""
        if table not in self._columns:
            found = self._read("SELECT name, pk FROM pragma_table_info(?)", (table,))
            names = [name for name, _ in found]
            key = [name for name, place in sorted(found, key=lambda each: each[1]) if place]
            self._columns[table] = names, ", ".join(map(_quoted, key or names))
        return self._columns[table]

    def _where(self, section: Section) -> tuple[str, tuple[Any, ...]]:
        if not (split := self.splits.get(section.table)):
            return "", ()
        return f"WHERE {_quoted(split.column)} BETWEEN ? AND ?", split.bounds(section.key)

    def _read(self, query: str, parameters: tuple[Any, ...] = ()) -> Rows:
        with self.database.transaction() as connection:
            return list(map(tuple, connection.exec_driver_sql(query, parameters).all()))

    def _write(self, statement: str, parameters: Any = ()) -> None:
        with self.database.transaction(write=True) as connection:
            connection.exec_driver_sql(statement, parameters)


def _quoted(name: str) -> str:
    # SQLite takes a name in double quotes for text if there is no such column, but never one in backticks.
    return "`" + name.replace("`", "``") + "`"

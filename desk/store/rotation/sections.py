"""A book's rows in sections, and the stamps by which a backup of a file knows which sections have changed.

Triggers give a section a new random stamp whenever one of its rows is added, changed or deleted, by any program. So
two copies of a section with the same stamp have the same rows, whatever has happened to either book in between.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import sqlalchemy as sa

from desk.store import tables

STAMPS = "swapdesk_stamps"  # a table that only a file has


class Section(NamedTuple):
    table: str
    key: Any = None  # such as a date or a close's number. It is None for the whole of a table that is not split


class Split(NamedTuple):
    """A table's sections are the values of the first column of its key, less their last `bits` binary digits."""

    column: str
    bits: int = 0

    def key(self, row: str = "") -> str:
        """Return the SQL for the key of a row's section. `row` is a prefix, such as "NEW."."""
        return f'({row}"{self.column}" >> {self.bits})' if self.bits else f'{row}"{self.column}"'

    def bounds(self, key: Any) -> tuple[Any, Any]:
        """Return the lowest and the highest value that the column has in a section."""
        return (key << self.bits, ((key + 1) << self.bits) - 1) if self.bits else (key, key)


# The tables that grow with the years. Any other is small, and every backup copies the whole of it.
SPLITS: Mapping[str, Split] = {
    **{table.name: Split("close") for table in tables.OF_A_CLOSE},
    **{table.name: Split("date") for table in (tables.quotes, tables.baskets)},
    **{
        table.name: Split("number", 10)
        for table in (tables.trade_versions, tables.audit_events, tables.collateral, tables.acknowledgements)
    },
    tables.closes.name: Split("number", 4),
    tables.version_seals.name: Split("first", 12),
    tables.fixings.name: Split("index"),
}


def _triggers() -> Iterator[tuple[str, str]]:
    for table, split in SPLITS.items():
        for event, rows in {"INSERT": ["NEW."], "DELETE": ["OLD."], "UPDATE": ["OLD.", "NEW."]}.items():
            # OR REPLACE would not do: a statement's own OR IGNORE overrides it in the triggers that it fires.
            body = "".join(
                f"INSERT INTO {STAMPS} VALUES ('{table}', {split.key(row)}, random()) "
                "ON CONFLICT (name, section) DO UPDATE SET stamp = random(); "
                for row in rows
            )
            name = f"swapdesk_stamp_{table}_{event.lower()}"
            yield name, f"CREATE TRIGGER {name} AFTER {event} ON {table} BEGIN {body}END"


def keys_in(table: str, split: Split) -> str:
    """Return the query for the keys of a table's sections. It hops along the index, and reads one entry of each."""
    column, last = f'"{split.column}"', f"cell | {2**split.bits - 1}" if split.bits else "cell"
    return (
        f"WITH RECURSIVE firsts(cell) AS (SELECT min({column}) FROM {table} UNION ALL "
        f"SELECT (SELECT min({column}) FROM {table} WHERE {column} > ({last})) FROM firsts WHERE cell NOT NULL) "
        f"SELECT {f'cell >> {split.bits}' if split.bits else 'cell'} AS section FROM firsts WHERE cell NOT NULL"
    )


def start_stamping(connection: sa.Connection) -> None:
    """Give every section of a file a new stamp, and make the triggers. A server needs neither."""
    if connection.dialect.name != "sqlite":
        return
    stop_stamping(connection)
    run = connection.exec_driver_sql
    run(f"CREATE TABLE {STAMPS} (name TEXT, section, stamp INTEGER, PRIMARY KEY (name, section)) WITHOUT ROWID")
    for table, split in SPLITS.items():
        run(f"INSERT INTO {STAMPS} SELECT '{table}', section, random() FROM ({keys_in(table, split)})")
    for _, statement in _triggers():
        run(statement)


def stop_stamping(connection: sa.Connection) -> None:
    """Drop the stamps and their triggers, also those that only an earlier release had."""
    if connection.dialect.name != "sqlite":
        return
    query = "SELECT name FROM sqlite_master WHERE type = 'trigger' AND name GLOB 'swapdesk_stamp_*'"
    for name in connection.exec_driver_sql(query).scalars().all():
        connection.exec_driver_sql(f'DROP TRIGGER "{name}"')
    connection.exec_driver_sql(f"DROP TABLE IF EXISTS {STAMPS}")


def needs_stamping(connection: sa.Connection) -> bool:
    """Return whether a file lacks any of its triggers as they were made, or the stamp of any section."""
    schema = dict(map(tuple, connection.exec_driver_sql("SELECT name, sql FROM sqlite_master")))
    if STAMPS not in schema or any(schema.get(name) != statement for name, statement in _triggers()):
        return True
    unstamped = (
        f"SELECT section FROM ({keys_in(table, split)}) EXCEPT SELECT section FROM {STAMPS} WHERE name = '{table}'"
        for table, split in SPLITS.items()
    )
    return any(connection.exec_driver_sql(query).first() for query in unstamped)

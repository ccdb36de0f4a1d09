"""Find what is wrong with a book: in its pages, in its schema, or between its own records."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import sqlalchemy as sa

from desk.errors import DamagedError, DeskError
from desk.market.quotes import Quote
from desk.progress import Progress
from desk.store import tables
from desk.store.closes import DRAFT_VERSION, PACKED
from desk.store.database import Database
from desk.store.packed.columns import Packed
from desk.store.packed.parts import GROUP, groups_of
from desk.store.packed.reading import PackedCloses
from desk.store.rows import batches
from desk.store.seal.breaks import Seal
from desk.store.seal.sealing import last_number_used
from desk.text import figure
from desk.trades.table import COLUMNS, trade_of

_MOST = 50
_UNREADABLE = (ValueError, TypeError, LookupError, AttributeError)
_Sums = Mapping[Any, Sequence[float]]  # the P&L figures, by portfolio, counterparty and kind


def problems_of(database: Database, progress: Progress) -> list[str]:
    """Return what is wrong with a book, which must be in the current format."""
    with database.transaction() as connection:
        progress("Checking the book", 0.0)
        # Each kind of check relies on those before it.
        found = [f"the file is damaged: {each}" for each in database.damage()] or schema_problems(connection)
        if not found:
            found = list(_records(database, progress)) or list(_closes(connection, PackedCloses(database)))
            found += [each.text for each in Seal(database).breaks(progress=progress)]
    return [*found[:_MOST], f"and {len(found) - _MOST:,} more"] if len(found) > _MOST else found


def schema_problems(connection: sa.Connection) -> list[str]:
    """Return the tables, columns and keys that are missing or altered. Any that users have added are allowed."""
    inspector, found = sa.inspect(connection), []
    all_columns, primary = inspector.get_multi_columns(), inspector.get_multi_pk_constraint()
    others = (
        inspector.get_multi_unique_constraints(),
        inspector.get_multi_foreign_keys(),
        inspector.get_multi_indexes(),
    )
    for name, table in tables.metadata.tables.items():
        if (None, name) not in all_columns:
            found.append(f"the table {name} is missing")
            continue
        columns = {each["name"]: each for each in all_columns[None, name]}
        for column in table.c:
            if not (has := columns.get(column.name)):
                found.append(f"the column {name}.{column.name} is missing")
            elif not isinstance(has["type"], type(column.type)) or has["nullable"] != column.nullable:
                found.append(f"the column {name}.{column.name} has been altered")
        keys = [primary[None, name], *(key for kind in others for key in kind[None, name])]
        wanted = {str(each.name) for each in table.constraints} | {str(each.name) for each in table.indexes}
        found += [f"the key or index {each} is missing" for each in sorted(wanted - {key["name"] for key in keys})]
    return found


def _records(database: Database, progress: Progress) -> Iterator[str]:
    """Read every row of every table, and yield what is wrong with any."""
    versions, schema = Counter[str](), tables.metadata.sorted_tables
    accepted = Seal(database).accepted_ids()
    for done, table in enumerate(schema):
        count = 0
        try:
            for rows in batches(database, table):
                progress("Checking the book", done / len(schema))
                count += len(rows)
                if table.name in _READERS:
                    yield from _unreadable(table, rows)
                for row in rows if table is tables.trade_versions else ():
                    if row.version != versions[row.id] + 1 and row.id not in accepted:
                        yield f"the trade {row.id} has version {row.version} where {versions[row.id] + 1} should be"
                    versions[row.id] = row.version
        except _UNREADABLE as error:
            yield f"the table {table.name} cannot be read: {error}"
        if table is tables.book and count != 1:
            yield f"the table {table.name} has {count} rows, and should have one"


def _quote(row: Mapping[str, Any]) -> Quote:
    return Quote(**{name: each for name, each in row.items() if name not in ("date", "name", "recorded_at")})


_READERS: dict[str, Any] = {
    tables.trade_versions.name: lambda row: trade_of({name: row[name] for name in COLUMNS}),
    tables.quotes.name: _quote,
    tables.remembered.name: lambda row: json.loads(row["value"]),
    tables.agreements.name: lambda row: json.loads(row["terms"]),
}


def _unreadable(table: sa.Table, rows: Any) -> Iterator[str]:
    names = table.c.keys()
    for row in (dict(zip(names, each, strict=True)) for each in rows):
        try:
            _READERS[table.name](row)
        except (DeskError, *_UNREADABLE) as error:
            key = ", ".join(str(row[each.name]) for each in table.primary_key)
            yield f"the row {key} of {table.name} cannot be right: {error}"


def _closes(connection: sa.Connection, packed: PackedCloses) -> Iterator[str]:
    heads = connection.execute(sa.select(*tables.closes.c["number", "date", "version", "trade_versions"])).all()
    numbers, versions = {head.number for head in heads}, Counter[object]()
    for table in tables.OF_A_CLOSE:
        for number in sorted(set(connection.scalars(sa.select(table.c.close).distinct())) - numbers):
            yield f"{table.name} has rows of close number {number}, which is missing"
    last = last_number_used(connection)
    try:
        ids = packed.ids(max((head.number for head in heads if head.version != DRAFT_VERSION), default=0))
    except DamagedError as error:
        yield str(error)
        return
    for number, date, version, seen in sorted(head for head in heads if head.version != DRAFT_VERSION):
        name = f"the close of {date}, version {version}," if version > 1 else f"the close of {date}"
        if number > 1 and number - 1 not in numbers:
            yield f"the close before {name.rstrip(',')} is missing"
        if version != versions[date] + 1:
            yield f"{name} has no version before it"
        versions[date] = version
        if seen > last:
            yield f"{name} counted trades that are no longer in the book"
        try:
            text = connection.scalar(sa.select(tables.closes.c.record).filter_by(number=number)) or ""
            faults = _packed(packed, number, ids) if text == PACKED else _in_rows(connection, number, json.loads(text))
            yield from (f"{name} {each}" for each in faults)
        except DamagedError as error:
            yield str(error)
        except _UNREADABLE as error:
            yield f"{name} has a record that cannot be read: {error}"


def _packed(closes: PackedCloses, number: int, ids: Sequence[str]) -> Iterator[str]:
    trades, sums = closes.columns(number), closes.stored_sums(number)
    closes.id_labels(number, trades, ids)
    parts, pv = _by_group(trades), float(trades.numbers("pv").sum())
    yield from _untied(closes.record(number), pv, tables.PNL, parts, _by_group(sums) if sums else parts)


def _by_group(packed: Packed) -> _Sums:
    keys = [packed.labels(name) for name in GROUP]
    first_rows, group = groups_of(keys)
    names = zip(*(each._replace(codes=each.codes[first_rows]).tolist() for each in keys), strict=True)
    sums = zip(*(np.bincount(group, packed.numbers(name)).tolist() for name in tables.PNL), strict=True)
    return dict(zip(names, sums, strict=True))


def _in_rows(connection: sa.Connection, number: int, record: Mapping[str, Any]) -> Iterator[str]:
    trades, sums = tables.close_trades.c, tables.close_sums.c
    keys, own = GROUP, trades.close == number
    count, last, pv = connection.execute(
        sa.select(sa.func.count(), sa.func.max(trades.place), sa.func.sum(trades.pv)).where(own)
    ).one()
    if count and last != count - 1:
        yield "has lost some of its trades"
    figures = tuple(name for name in tables.PNL if name != "realised" or name in record["pnl"])
    added = sa.select(*trades[keys], *map(sa.func.sum, trades[figures])).where(own).group_by(*trades[keys])
    stored = sa.select(*sums[keys], *sums[figures]).where(sums.close == number)
    parts, kept = ({row[:3]: row[3:] for row in connection.execute(each)} for each in (added, stored))
    yield from _untied(record, pv or 0.0, figures, parts, kept)


def _untied(record: Mapping[str, Any], pv: float, figures: Sequence[str], parts: _Sums, kept: _Sums) -> Iterator[str]:
    """Yield where a close's trades, whose sums are `parts`, do not add up to the sums and the totals that it kept."""
    if parts.keys() != kept.keys() or not all(all(map(_agree, parts[key], kept[key])) for key in parts):
        yield "has sums by portfolio and counterparty that are not those of its trades"
    totals = {"PV": (record["pv"], pv)} | {
        f"P&L ({name})": (record["pnl"].get(name, 0.0), sum(part[at] for part in parts.values()))
        for at, name in enumerate(figures)
    }
    for name, (stated, found) in totals.items():
        if not _agree(stated, found):
            yield f"has a {name} of {figure(stated, 2)}, but its trades add up to {figure(found, 2)}"


def _agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-11, abs_tol=0.01)

"""Seal trade versions as they are saved, and those that a book already has when it is upgraded."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import sqlalchemy as sa

from desk.store import tables
from desk.store.database import Database
from desk.store.seal.digests import DEFAULTS, digests

_VERSIONS, _SEALS = tables.trade_versions, tables.version_seals
_AT_ONCE = 500  # versions that are read together, and so the most in a seal that an upgrade makes

_LAST_SEALED = sa.select(_SEALS.c.last).order_by(_SEALS.c.first.desc()).limit(1)
# The highest numbers that have been used. A version that was deleted by hand must not have its number used again.
_USED = sa.select(
    _LAST_SEALED.scalar_subquery(),
    sa.select(sa.func.max(_VERSIONS.c.number)).scalar_subquery(),
    sa.select(sa.func.max(tables.accepted_breaks.c.trade_version)).scalar_subquery(),
)


def last_number_used(connection: sa.Connection) -> int:
    """Return the highest number that a trade version has ever had."""
    return max(each or 0 for each in connection.execute(_USED).one())


def insert_sealed(database: Database, names: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> None:
    """Number the trade versions, and save them with their seal. A column that is left out takes its default."""
    with database.transaction(write=True) as connection:
        used = [each or 0 for each in connection.execute(_USED).one()]
        first, columns = max(used) + 1, dict(zip(names, zip(*rows, strict=True), strict=True))
        database.insert(_VERSIONS, ("number", *names), [(first + at, *row) for at, row in enumerate(rows)])
        connection.execute(sa.insert(_SEALS), _seal(used[0], first, columns["id"], digests(columns)))


def seal_existing(connection: sa.Connection) -> None:
    """Seal every version of a book that has no seal yet. A migration calls this, so later columns may be missing."""
    present = {each["name"] for each in sa.inspect(connection).get_columns(_VERSIONS.name)}
    previous = 0
    for batch in read_versions(connection, sa.true(), [name for name in DEFAULTS if name in present]):
        # A seal covers consecutive numbers.
        for _, run in groupby(enumerate(batch), lambda each: each[1][0] - each[0]):
            numbers, ids, found = zip(*(version for _, version in run), strict=True)
            connection.execute(sa.insert(_SEALS), _seal(previous, numbers[0], ids, found))
            previous = numbers[-1]


def read_versions(
    connection: sa.Connection, where: sa.ColumnElement[bool], names: Sequence[str]
) -> Iterator[list[tuple[int, str, str]]]:
    """Yield the number, trade id and digest of the versions as they are stored, in batches and in order.

    The driver's own values are read, since a cell that was edited by hand may not be of its column's type.
    """
    number = _VERSIONS.c.number
    query = first = sa.select(number, *map(sa.column, names)).where(where).order_by(number).limit(_AT_ONCE)
    while True:
        with connection.execute(query) as result:
            rows = result.cursor.fetchall()
        if not rows:
            return
        numbers, *cells = zip(*rows, strict=True)
        columns = dict(zip(names, cells, strict=True))
        yield list(zip(numbers, map(str, columns["id"]), digests(columns), strict=True))
        query = first.where(number > numbers[-1])


def _seal(previous: int, first: int, ids: Sequence[str], found: Sequence[str]) -> dict[str, Any]:
    return {
        "first": first,
        "last": first + len(ids) - 1,
        "previous": previous,
        "ids": json.dumps(ids, separators=(",", ":")),
        "digests": "".join(found),
    }

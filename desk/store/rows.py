"""Copy every row of a book from one database to another."""

from collections.abc import Iterator, Sequence
from typing import Any

import sqlalchemy as sa

from desk.arrays import uncollected
from desk.errors import BookError
from desk.progress import Progress
from desk.store import tables
from desk.store.closes import without_drafts
from desk.store.database import Database

_AT_ONCE = 5_000
_PIECES_AT_ONCE = 20  # rows of close_parts, which are large


def batches(database: Database, table: sa.Table) -> Iterator[Sequence[Any]]:
    """Yield the table's rows in batches, in the order of its primary key. Call it inside a transaction."""
    keys, most = list(table.primary_key), _PIECES_AT_ONCE if table.name == tables.close_parts.name else _AT_ONCE
    first = query = sa.select(table).where(without_drafts(table)).order_by(*keys).limit(most)
    with database.transaction() as connection:
        while rows := connection.execute(query).all():
            yield rows
            if len(rows) < most:
                return
            query = first.where(sa.tuple_(*keys) > tuple(rows[-1]._asdict()[key.name] for key in keys))


@uncollected()
def replace_rows(source: Database, target: Database, schema: Sequence[sa.Table], progress: Progress) -> int:
    """Replace the target's rows with the source's, check them by reading them back, and return how many there are.

    `schema` must list each table before those whose foreign keys refer to it.
    """
    with source.transaction() as reading, target.transaction(write=True) as writing:
        for table in reversed(schema):
            writing.execute(sa.delete(table))
        counts = (sa.select(sa.func.count()).select_from(each).where(without_drafts(each)) for each in schema)
        total, done = sum(reading.scalar(each) or 0 for each in counts), 0
        for table in schema:
            difference = 0
            for rows in batches(source, table):
                progress("Copying the book", done / total / 2)
                target.insert(table, table.c.keys(), rows)
                difference, done = difference + _digest(rows), done + len(rows)
            for rows in batches(target, table):
                progress("Copying the book", done / total / 2)
                difference, done = difference - _digest(rows), done + len(rows)
            if difference:
                raise BookError(f"the copy's {table.name} differ from those of {source.path}, so it was not kept")
    return total


def _digest(rows: Sequence[Any]) -> int:
    return sum(hash(tuple(row)) for row in rows)

"""Read many trades straight into columns. Most of the cost is a Python object for each cell, so few are made."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, reduce
from typing import Any

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from desk.arrays import Ints, uncollected
from desk.progress import Progress
from desk.store import tables
from desk.trades.fields.kinds import Form
from desk.trades.fields.registry import names_of
from desk.trades.table import BLANK_ROW, COLUMNS, DTYPES, TradeTable

_TABLE = tables.trade_versions
# Most trades leave these blank, so they are read only for those that do not, unless a book has many such trades.
RARE = [name for name in COLUMNS[COLUMNS.index("stub") :] if name != "compounding"]
USUAL = [name for name in COLUMNS if name not in RARE]
# These are words from short lists, so they are read as one text, and each distinct one is split once.
_WORDS = [name for name in USUAL if DTYPES[name] is object and name not in names_of(Form.NAME, Form.STEPS, Form.DATES)]
_PLAIN = [name for name in USUAL if name not in _WORDS]
_AT_ONCE = 2_000  # rows, which are few enough to stay in the processor's cache while they are turned into columns
_FEWEST_TO_SAMPLE, _SAMPLED = 2_000, 400  # rows
_COMMON = 0.01  # the share of rows from which a column is quicker to read for all of them


class _Distinct:
    """A column with few distinct values, held as those values and a code for each row."""

    def __init__(self) -> None:
        self._numbers = defaultdict[Any, int](itertools.count().__next__)  # a new value takes the next code
        self._rows = [np.empty(0, np.int32)]

    def extend(self, cells: Sequence[Any]) -> None:
        self._rows.append(np.fromiter(map(self._numbers.__getitem__, cells), np.int32, len(cells)))

    def column(self, name: str, order: Ints, place: int | None = None) -> NDArray[Any]:
        values = [each if place is None else each.split("|")[place] for each in self._numbers]
        found: NDArray[Any] = np.array(values, DTYPES[name])[np.concatenate(self._rows)[order]]
        return found


@uncollected()
def read_table(
    connection: sa.Connection, wheres: Sequence[sa.ColumnElement[bool]], count: int, progress: Progress, *, every: bool
) -> TradeTable:
    """Read the versions that any of `wheres` selects: all of them if `every`, and otherwise each trade's last.

    `count` is roughly how many there are, for reports of progress.
    """
    few = {name: _Distinct() for name in (*_PLAIN, "words") if name != "id" and DTYPES.get(name) is not np.float64}
    many: dict[str, list[NDArray[Any]]] = {name: [] for name in ("number", "version", *_PLAIN) if name not in few}
    common = _common_columns(connection) if count >= _FEWEST_TO_SAMPLE else []
    many |= {name: [] for name in common if DTYPES[name] is np.float64 or name in names_of(Form.STEPS, Form.DATES)}
    few = {name: _Distinct() for name in common if name not in many} | few
    names, done = (*many, *few), 0
    for cells in _chunks(connection, [*_TABLE.c[names[:-1]], _joined_words()], wheres):
        progress("Reading the book", min(done / max(count, 1), 1.0))
        done += len(cells[0])
        for name, own in zip(names, cells, strict=True):
            few[name].extend(own) if name in few else many[name].append(np.array(own, DTYPES.get(name, np.int64)))
    if not done:
        return TradeTable.of([])
    read = {name: np.concatenate(chunks) for name, chunks in many.items()}
    numbers, versions = read.pop("number"), read.pop("version")
    order = np.arange(done) if every or (versions == 1).all() else _latest(read["id"])
    columns = {name: column[order] for name, column in read.items()}
    columns |= {name: few[name].column(name, order) for name in (*_PLAIN, *common) if name in few}
    columns |= {name: few["words"].column(name, order, at) for at, name in enumerate(_WORDS)}
    rare = tuple(name for name in RARE if name not in common)
    return TradeTable(**columns, **_rare(connection, wheres, numbers[order], rare))


def _common_columns(connection: sa.Connection) -> list[str]:
    """Return the `RARE` columns that many of this book's trades use, as an amortising book uses notional steps.

    They are judged from a sample, which can only change how quickly the trades are read.
    """
    last = connection.scalar(sa.select(sa.func.max(_TABLE.c.number))) or 0
    sampled = _TABLE.c.number.in_(np.linspace(1, last, _SAMPLED, dtype=np.int64).tolist())
    return [
        name
        for columns in _chunks(connection, _TABLE.c[tuple(RARE)].values(), [sampled])
        for name, cells in zip(RARE, columns, strict=True)
        if len(cells) - cells.count(BLANK_ROW[name]) > _COMMON * len(cells)
    ]


@cache
def _joined_words() -> sa.ColumnElement[str]:
    parts: list[sa.ColumnElement[str]] = [sa.func.coalesce(_TABLE.c[name], "", type_=sa.Text) for name in _WORDS]
    return reduce(lambda left, right: left + "|" + right, parts)


@lru_cache(16)
def _has_any(names: tuple[str, ...]) -> sa.ColumnElement[bool]:
    return sa.or_(sa.false(), *(_TABLE.c[name].is_distinct_from(BLANK_ROW[name]) for name in names))


def _chunks(
    connection: sa.Connection, columns: Sequence[Any], wheres: Sequence[sa.ColumnElement[bool]]
) -> Iterator[list[Sequence[Any]]]:
    """Yield batches of rows, as columns of the driver's raw values. Dates are ISO text, which numpy reads."""
    for where in wheres:
        with connection.execute(sa.select(*columns).where(where).order_by(_TABLE.c.number)) as result:
            while rows := result.cursor.fetchmany(_AT_ONCE):
                yield list(zip(*rows, strict=True))


def _latest(ids: NDArray[Any]) -> Ints:
    """Return each trade's last row, in the order in which the trades first appear."""
    return np.fromiter(dict(zip(ids.tolist(), range(len(ids)), strict=True)).values(), np.int64)


def _rare(
    connection: sa.Connection, wheres: Sequence[sa.ColumnElement[bool]], numbers: Ints, names: tuple[str, ...]
) -> dict[str, Any]:
    """Read columns that few of these versions use. One that is blank in all of them takes no memory."""
    used, by_number = _has_any(names), np.argsort(numbers)
    columns = {name: np.broadcast_to(np.array(BLANK_ROW[name], DTYPES[name]), len(numbers)) for name in names}
    for own, *cells in _chunks(connection, _TABLE.c[("number", *names)].values(), [each & used for each in wheres]):
        rows = by_number[np.minimum(np.searchsorted(numbers, own, sorter=by_number), len(numbers) - 1)]
        wanted = numbers[rows] == own
        for name, values in zip(names, cells, strict=True):
            if values.count(BLANK_ROW[name]) < len(values):
                columns[name] = column = columns[name] if columns[name].flags.writeable else columns[name].copy()
                column[rows[wanted]] = np.array(values, DTYPES[name])[wanted]
    return columns

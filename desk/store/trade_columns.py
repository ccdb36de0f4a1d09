"""Read many trades straight into columns. Most of the cost is a Python object for each cell, so few are made."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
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
# These seldom repeat from one trade to the next.
_VARIED = {"id", *names_of(Form.STEPS, Form.DATES), *(name for name in COLUMNS if DTYPES[name] is np.float64)}
_HAS_RARE_TERMS = "rare"
_LISTED = 500  # numbers in one query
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

    def column(self, dtype: Any, order: Ints, place: int | None = None) -> NDArray[Any]:
        """Return the values of these rows. With `place`, return that word of each."""
        values = [each if place is None else each.split("|")[place] for each in self._numbers]
        found: NDArray[Any] = np.array(values, dtype)[np.concatenate(self._rows)[order]]
        return found


@uncollected()
def read_table(
    connection: sa.Connection, wheres: Sequence[sa.ColumnElement[bool]], count: int, progress: Progress, *, every: bool
) -> TradeTable:
    """Read the versions that any of `wheres` selects: all of them if `every`, and otherwise each trade's last.

    `count` is roughly how many there are.
    """
    plain = [*_PLAIN, *(_common_columns(connection) if count >= _FEWEST_TO_SAMPLE else ())]
    rare = tuple(name for name in RARE if name not in plain)
    few = {name: _Distinct() for name in (*plain, "words") if name not in _VARIED}
    many: dict[str, list[NDArray[Any]]] = {name: [] for name in ("number", "version", *plain) if name not in few}
    names, done = (*many, *few), 0
    for cells in _chunks(connection, [*_TABLE.c[names[:-1]], _joined_words(rare)], wheres):
        progress("Reading the book", min(done / max(count, 1), 1.0))
        done += len(cells[0])
        for name, own in zip(names, cells, strict=True):
            few[name].extend(own) if name in few else many[name].append(np.array(own, DTYPES.get(name, np.int64)))
    if not done:
        return TradeTable.of([])
    read, words = {name: np.concatenate(chunks) for name, chunks in many.items()}, few.pop("words")
    numbers, versions = read.pop("number"), read.pop("version")
    order = np.arange(done) if every or (versions == 1).all() else _latest(read["id"])
    columns = {name: column[order] for name, column in read.items()}
    columns |= {name: each.column(DTYPES[name], order) for name, each in few.items()}
    columns |= {name: words.column(object, order, at) for at, name in enumerate(_WORDS)}
    unusual = np.flatnonzero(words.column(str, order, len(_WORDS)) == _HAS_RARE_TERMS)
    return TradeTable(**columns, **_rare(connection, rare, numbers[order], unusual))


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


@lru_cache(16)
def _joined_words(rare: tuple[str, ...]) -> sa.ColumnElement[str]:
    """Return a version's `_WORDS` as one text. A last word says whether it uses any of the columns in `rare`."""
    parts: list[sa.ColumnElement[str]] = [sa.func.coalesce(_TABLE.c[name], "", type_=sa.Text) for name in _WORDS]
    used = sa.or_(sa.false(), *(_TABLE.c[name].is_distinct_from(BLANK_ROW[name]) for name in rare))
    return reduce(lambda left, right: left + "|" + right, [*parts, sa.case((used, _HAS_RARE_TERMS), else_="")])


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


def _rare(connection: sa.Connection, names: tuple[str, ...], numbers: Ints, unusual: Ints) -> dict[str, Any]:
    """Return these columns of the numbered versions, of which only those at the places `unusual` use any.

    A column that is blank in all of them takes no memory.
    """
    columns = {name: np.broadcast_to(np.array(BLANK_ROW[name], DTYPES[name]), len(numbers)) for name in names}
    unusual, done = unusual[np.argsort(numbers[unusual])], 0
    wheres = [
        _TABLE.c.number.in_(numbers[unusual[at : at + _LISTED]].tolist()) for at in range(0, len(unusual), _LISTED)
    ]
    for cells in _chunks(connection, [_TABLE.c[name] for name in names], wheres):
        rows, done = unusual[done : done + len(cells[0])], done + len(cells[0])
        for name, values in zip(names, cells, strict=True):
            if values.count(BLANK_ROW[name]) < len(values):
                columns[name] = column = columns[name] if columns[name].flags.writeable else columns[name].copy()
                column[rows] = np.array(values, DTYPES[name])
    return columns

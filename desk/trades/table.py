"""Many trades as columns of arrays, which is the form in which a book is loaded, compiled and shown."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from itertools import repeat
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from desk.arrays import Bools, Dates, Floats, Ints, Texts, as_dates, frozen
from desk.progress import Progress, quiet
from desk.trades.fields.kinds import Form
from desk.trades.fields.registry import FIELDS, TradeColumns, names_of
from desk.trades.notional_shapes import notional_shapes
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.step_parsing import parse_steps
from desk.trades.terms import LONG, Steps
from desk.trades.trade import Trade

COLUMNS = tuple(FIELDS)
DTYPES = {name: field.kind.dtype for name, field in FIELDS.items()}
BLANK_ROW = {name: field.kind.blank for name, field in FIELDS.items()}

_STEPS, _DATE_LISTS = names_of(Form.STEPS), names_of(Form.DATES)  # each is held as one text
_SHORT = 1_000  # rows; a column no longer than this is quicker to copy than to broadcast
_PRODUCT_NUMBERS = {kind: number for number, kind in enumerate(PRODUCTS)}
_arrays_of = attrgetter(*COLUMNS)
_date_text = cache(str)  # the steps of many trades share each date
_FACTS = [field.name for field in fields(Trade) if field.name != "terms"]


@dataclass(frozen=True, eq=False)
class TradeTable(TradeColumns):
    """Trades as columns: a read-only array for each field of `Trade` and of every product's terms.

    The columns are declared in `desk.trades.fields`. Rates and spreads are decimals. Where a product lacks a term,
    its column is empty, NaT or zero; a rate, a fixing, a price or a leg's own payment lag is NaN.
    """

    def __post_init__(self) -> None:
        for column in _arrays_of(self):
            frozen(column)

    @classmethod
    def of(cls, trades: Iterable[Trade]) -> "TradeTable":
        rows = list(map(as_row, trades))
        columns = zip(*map(itemgetter(*COLUMNS), rows), strict=True) if rows else [()] * len(COLUMNS)
        return cls(*map(_column, COLUMNS, columns))

    def __len__(self) -> int:
        return len(self.id)

    @property
    def direction(self) -> Floats:
        """Each trade's sign: 1 if its side is receive or buy, and otherwise -1."""
        return np.where((self.side == "receive") | (self.side == "buy"), 1.0, -1.0)

    @property
    def holding(self) -> Floats:
        """Each option's sign: 1 if the desk holds it, and -1 if the desk has sold it."""
        return np.where((self.position == LONG) | (self.side == "buy"), 1.0, -1.0)

    def has(self, *traits: Trait) -> Bools:
        """Return whether each trade's product has any of the traits."""
        return _by_product_number(traits).take(self._product_numbers)

    @property
    def has_right(self) -> Bools:
        """Whether each trade is an option that can be exercised, or a swap that can be cancelled."""
        return self.has(Trait.EXERCISABLE)

    @property
    def has_index_limit(self) -> Bools:
        """Whether each trade is a swap with a cap or a floor inside its floating leg."""
        return ~(self.is_blank("index_floor") & self.is_blank("index_cap"))

    @property
    def holds_option(self) -> Bools:
        """Whether each trade is an option, or has one inside a leg."""
        return self.has(Trait.OPTION) | self.has_index_limit

    @property
    def is_rate_future(self) -> Bools:
        """Whether each trade is a short-term rate future, which is marked at its quote and not from a curve."""
        return self.has(Trait.RATE_FUTURE)

    @property
    def is_future(self) -> Bools:
        """Whether each trade is a future of any kind. An option on a future is not one."""
        return self.has(Trait.FUTURE)

    @cached_property
    def _product_numbers(self) -> NDArray[np.uint8]:
        """Each trade's place in the registry, since numbers are far quicker to look up than texts."""
        return _numbers_of(self.type)

    def notional_shapes(self, progress: Progress = quiet) -> NDArray[np.uint8]:
        """Return each trade's `NotionalShape`. It takes reading every step, so `take` and `spliced` pass it on.

        This is not a `cached_property`, whose lock would make every table wait while another thread reads a large one.
        """
        if (shapes := self._known_shapes) is None:
            _shaped(self, shapes := notional_shapes(self.notional, self.notional_steps, progress))
        return shapes

    @property
    def _known_shapes(self) -> NDArray[np.uint8] | None:
        return vars(self).get("_shapes")

    def is_blank(self, name: str) -> Bools:
        """Return whether each trade has the blank value in the column of this name."""
        column, blank = getattr(self, name), BLANK_ROW[name]
        stored = column if column.strides[0] else column[:1]
        return np.broadcast_to(np.isnan(stored) if blank is None else stored == blank, len(column))

    def with_blank(self, *names: str) -> "TradeTable":
        """Return a table in which the columns of these names are blank."""
        blanks: dict[str, Any] = {name: _column(name, (BLANK_ROW[name],) * len(self)) for name in names}
        return replace(self, **blanks)

    def take(self, rows: Ints | Bools | slice) -> "TradeTable":
        """Return a table of these rows. A column that is one broadcast value stays broadcast."""
        ids, *rest = _arrays_of(self)
        ids = ids[rows]
        table = TradeTable(ids, *(_broadcast(each, len(ids)) if _is_broadcast(each) else each[rows] for each in rest))
        if (shapes := self._known_shapes) is not None:
            _shaped(table, shapes[rows])
        return _numbered(table, self._product_numbers[rows])

    def group(self, rows: Ints) -> "TradeTable":
        """Return `take(rows)` for distinct rows in order, as `groups` gives them. The whole table is not copied."""
        return self if len(rows) == len(self) else self.take(rows)

    def joined(self, other: "TradeTable") -> "TradeTable":
        """Return this table's rows followed by the other's."""
        return TradeTable(*map(np.concatenate, zip(_arrays_of(self), _arrays_of(other), strict=True)))

    def spliced(self, other: "TradeTable", rows: Ints) -> "TradeTable":
        """Return `self.joined(other).take(rows)`, quickly where `rows` only replaces and appends trades.

        In that case a column that does not change is shared, and any other is copied once.
        """
        count = len(self)
        new = np.flatnonzero(rows >= count)
        if not count or len(rows) < count or (rows[:count] != np.arange(count))[rows[:count] < count].any():
            return self.joined(other).take(rows)

        def column(own: NDArray[Any], others: NDArray[Any]) -> NDArray[Any]:
            values = others[rows[new] - count]
            if len(rows) == count and np.array_equal(own[new], values, equal_nan=own.dtype.kind in "fM"):
                return own
            if _is_broadcast(own) and np.array_equal(
                _broadcast(own, len(values)), values, equal_nan=own.dtype.kind in "fM"
            ):
                return _broadcast(own, len(rows))
            copy = np.concatenate([own, values[: len(rows) - count]])
            copy[new] = values
            return copy

        table = TradeTable(*map(column, _arrays_of(self), _arrays_of(other)))
        if (shapes := self._known_shapes) is not None:
            _shaped(table, column(shapes, other.notional_shapes()))
        return _numbered(table, column(self._product_numbers, _numbers_of(other.type)))

    def places(self, ids: Collection[str]) -> dict[str, int]:
        """Return the row of each of these trade ids, leaving out any that the table does not have."""
        if len(ids) > 3:
            wanted = set(ids)
            return {name: at for at, name in enumerate(self.id.tolist()) if name in wanted}
        return {name: int(at) for name in ids for at in np.flatnonzero(self.id == name)}

    def having(self, **names: str | None) -> Bools | None:
        """Return whether each row has these values in these columns, or None if every value given is None."""
        tests = [getattr(self, column) == name for column, name in names.items() if name is not None]
        return np.logical_and.reduce(tests) if tests else None

    def dated_after(self, date: dt.date) -> Bools:
        return self.trade_date > as_dates(date)

    def traded_by(self, date: dt.date) -> "TradeTable":
        """Return the trades whose trade date is this date, an earlier one or none."""
        later = self.dated_after(date)
        return self.take(~later) if later.any() else self

    def rows(self) -> list[dict[str, Any]]:
        """Return each trade as plain Python values, in the form that `as_row` gives. NaN becomes None."""
        return [dict(zip(COLUMNS, row, strict=True)) for row in zip(*map(_cells, _arrays_of(self)), strict=True)]


def _cells(column: NDArray[Any]) -> list[Any]:
    cells: list[Any] = column.tolist()
    return [None if each != each else each for each in cells] if column.dtype.kind == "f" else cells


def _numbers_of(types: Texts) -> NDArray[np.uint8]:
    """Return each type's place in the registry. One that is not registered comes after the last product."""
    return np.frombuffer(bytes(map(_PRODUCT_NUMBERS.get, types.tolist(), repeat(len(PRODUCTS)))), np.uint8)


def _numbered(table: TradeTable, numbers: NDArray[np.uint8]) -> TradeTable:
    """Return the table with its product numbers already cached, so that a large one need not read its types again."""
    object.__setattr__(table, "_product_numbers", numbers)
    return table


def _shaped(table: TradeTable, shapes: NDArray[np.uint8]) -> None:
    """Keep the shapes of the table's notionals with it."""
    object.__setattr__(table, "_shapes", frozen(shapes))


@cache
def _by_product_number(traits: tuple[Trait, ...]) -> Bools:
    return np.array([*(has_trait(kind, *traits) for kind in PRODUCTS), False])


def _column(name: str, cells: tuple[Any, ...]) -> NDArray[Any]:
    """Return the cells as an array. A long column of blanks is one broadcast value, so it takes no memory."""
    if len(cells) > _SHORT and cells.count(BLANK_ROW[name]) == len(cells):
        return _broadcast(np.array(cells[:1], DTYPES[name]), len(cells))
    return np.array(cells, DTYPES[name])


def _is_broadcast(column: NDArray[Any]) -> bool:
    return not column.strides[0] and len(column) > _SHORT


def _broadcast(column: NDArray[Any], count: int) -> NDArray[Any]:
    return np.broadcast_to(column[:1], count)


def as_row(trade: Trade) -> dict[str, Any]:
    """Return the trade's value for every column of the table, with blanks for the terms that it lacks."""
    row = {**BLANK_ROW, **vars(trade), "type": trade.terms.type, **vars(trade.terms)}
    del row["terms"]
    row["maturity"] = row["maturity"] or trade.terms.last_day
    for name in _STEPS:
        row[name] = steps_text(row[name]) if row[name] else ""
    for name in _DATE_LISTS:
        row[name] = "|".join(map(str, row[name])) if row[name] else ""
    return row


def trade_of(row: Mapping[str, Any]) -> Trade:
    """Return the trade that a row holds. This is the inverse of `as_row`."""
    values = {
        **row,
        **{name: steps_in(row[name]) for name in _STEPS},
        **{name: row[name] or () for name in _DATE_LISTS},
    }
    product = PRODUCTS[row["type"]]
    given = {name: values[name] for name, default in product.fields.items() if values[name] != default}
    return Trade(terms=product.terms(**given), **{name: values[name] for name in _FACTS})


def steps_in(text: str) -> Steps:
    """Return the steps that `steps_text` wrote."""
    if not text:
        return ()
    cells = text.replace(":", "|").split("|")
    return tuple(zip(map(dt.date.fromisoformat, cells[::2]), map(float, cells[1::2]), strict=True))


def steps_text(steps: Steps) -> str:
    """Return the steps as one text, such as 2027-03-15:0.04|2028-03-15:0.045, without rounding."""
    return "|".join([f"{_date_text(date)}:{level!r}" for date, level in steps])


def read_steps(texts: Sequence[str]) -> tuple[Ints, Dates, Floats]:
    """Parse many texts of steps, none of them empty. Return each step's place in `texts`, its date and its value."""
    dates, values, counts = parse_steps(texts)
    return np.repeat(np.arange(len(texts)), counts), dates, values

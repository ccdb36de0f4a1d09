"""Convert a trade's terms to and from the cells of a file or a form, with rates in percent and spreads in bp."""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from itertools import compress, repeat
from operator import getitem
from typing import Any

from desk.errors import InputError
from desk.files.cells import futures_price, number, percent, price
from desk.market.checks import one_of
from desk.text import plain, quoted, shifted
from desk.trades.fields.kinds import Form, Kind, Unit
from desk.trades.fields.registry import BOOKING_FACTS, EVENT_FIELDS, FIELDS, TERM_FIELDS, columns_of_form
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.swaps import INDEX_LIMITS, Swap
from desk.trades.table import BLANK_ROW, steps_in
from desk.trades.terms import LONG, POSITIONS, Terms, defaults, required, standard_value

FACTS = BOOKING_FACTS
EVENT_COLUMNS = EVENT_FIELDS
TERM_COLUMNS = {name: field.column for name, field in TERM_FIELDS.items()}
# The columns that hold each sort of value.
IN_PERCENT = columns_of_form(Form.NUMBER, Unit.PERCENT)
IN_BASIS_POINTS = columns_of_form(Form.NUMBER, Unit.BP)
IN_DOLLARS = columns_of_form(Form.NUMBER, Unit.DOLLARS)
COUNTS = columns_of_form(Form.COUNT)
FLAGS = columns_of_form(Form.FLAG)

_FIELDS = {column: name for name, column in TERM_COLUMNS.items()}
_REQUIRED = {kind: required(product.terms) for kind, product in PRODUCTS.items()}
# An export visits every cell, and these are quicker to look up than the declarations' attributes.
_WRITTEN_AS = {name: (each.column, each.kind.places, each.kind.form is Form.STEPS) for name, each in FIELDS.items()}
_EXPORTED_WHEN_BLANK = frozenset(name for name, field in FIELDS.items() if field.exported_when_blank)
_OF_OPTIONS = ("position", "exercise", "expiry", "right", "strike", "premium", "floor_rate")
_REMEMBERED = 20_000  # cells of a column, which is more than there are days in fifty years
_YES, _NO = ("yes", "true", "1"), ("no", "false", "0")
# Steps as SwapDesk exports them. A large file has a million, so these are read without a pattern for each.
_PLAIN_STEP = r"[0-9-]{10}:-?[0-9]{1,20}+(?:\.[0-9]++)?+"
_PLAIN_STEPS = re.compile(rf"{_PLAIN_STEP}(?:\|{_PLAIN_STEP})*+")
_shared_date = cache(dt.date.fromisoformat)  # the steps of many trades fall on each date


def steps_reader(read: Callable[[str, str], float]) -> Callable[[str, str], object]:
    """Return a parser of steps written as DATE:VALUE|DATE:VALUE. `read` parses each value."""

    def steps(text: str, column: str) -> tuple[tuple[dt.date | str, float], ...]:
        if _PLAIN_STEPS.fullmatch(text):
            cells = text.replace(":", "|").split("|")
            levels = map(float, cells[1::2]) if read is number else map(read, cells[1::2], repeat(column))
            with suppress(ValueError):  # any fault is named below, or by the terms
                return tuple(zip(map(_shared_date, cells[::2]), levels, strict=True))
        pairs = [step.partition(":") for step in text.split("|")]
        for date, colon, _ in pairs:
            if not colon:
                raise InputError(f"{quoted(date)} is not a step; write DATE:VALUE, with | between steps", column)
        return tuple((date, read(value, column)) for date, _, value in pairs)

    return steps


def _basis_points(text: str, column: str) -> float:
    return shifted(number(text, column), -4)


def _yes_or_no(text: str, column: str) -> bool:
    return one_of(text, _YES + _NO, column) in _YES


_NUMBER_READERS: dict[Unit, Callable[[str, str], float]] = {
    Unit.PERCENT: percent,
    Unit.BP: _basis_points,
    Unit.PRICE: price,
}


@cache
def _reader(kind: Kind[object]) -> Callable[[str, str], object] | None:
    """Return what reads a cell of this kind, or None if the terms take its text as it is."""
    if kind.form is Form.FLAG:
        return _yes_or_no
    read = _NUMBER_READERS.get(kind.unit, number)
    if kind.form is Form.STEPS:
        return steps_reader(read)
    return read if kind.form in (Form.NUMBER, Form.COUNT) else None


def term_value(kind: str, name: str, text: str) -> object:
    """Return a cell of the field `name` in Python's units, unchecked. The product's type may be empty, if unknown."""
    field, taken = FIELDS[name], PRODUCTS[kind].fields if kind else {}
    read = _reader(field.kind)
    if name in ("price", "strike") and "contract" in taken:  # a futures option's are in points, and never in 32nds
        read = number if "strike" in taken else futures_price
    return read(text, field.column) if read else text


def _term(kind: str, column: str, text: str) -> tuple[str, object] | None:
    """Return a cell's field and value, or None if it holds no term."""
    product, name = PRODUCTS[kind].terms, _FIELDS.get(column)
    if not name:
        return None
    taken, value = defaults(product), term_value(kind, name, text)
    if name in taken:
        return name, value
    if _says_something(product, name, value):
        hint = "; its spread over the curve is credit_spread_bp" if name == "spread" and "price" in taken else ""
        if name in _OF_OPTIONS and not has_trait(product.type, Trait.OPTION):
            hint = "; an option needs its own type, such as swaption or cap"
        if name in ("floor_rate", "strike") and product is Swap:
            hint += ", and a limit inside a swap's leg is index_floor or index_cap"
        if name in INDEX_LIMITS:
            hint = "; only a fixed-floating swap can have one"
        raise InputError(f"{a_or_an(product.noun)} takes no {column}{hint}", column)
    return None


class _CheckedCells(dict[str, tuple[str, object] | None]):
    """The field and the checked value of each recent cell of one product's column, as a large file repeats them."""

    def __init__(self, kind: str, column: str) -> None:
        self._kind, self._column = kind, column

    def __missing__(self, text: str) -> tuple[str, object] | None:
        if term := _term(self._kind, self._column, text):
            term = term[0], standard_value(PRODUCTS[self._kind].terms, *term)
        if len(self) >= _REMEMBERED:
            self.clear()
        self[text] = term
        return term


@lru_cache(256)
def _checked_columns(kind: str, columns: tuple[str, ...]) -> tuple[list[bool], list[_CheckedCells]]:
    """Return whether each of a row's columns can hold a term, and the checked cells of those that can."""
    return [each in _FIELDS for each in columns], [_checked_cells(kind, each) for each in columns if each in _FIELDS]


_checked_cells = cache(_CheckedCells)


def terms_of(kind: str, cells: Mapping[str, str]) -> Terms:
    """Build the terms of a product from its non-empty cells. Cells that hold no term, such as the id, are ignored."""
    product = PRODUCTS[kind := one_of(kind, PRODUCTS, "type")].terms
    cells = _with_side(product, cells)
    hold_terms, checked = _checked_columns(kind, tuple(cells))
    try:
        values: dict[str, Any] = dict(filter(None, map(getitem, checked, compress(cells.values(), hold_terms))))
        if all(map(values.__contains__, _REQUIRED[kind])):
            return product.of_standard(values)
    except InputError:
        pass  # a row may have several faults, and the first is found below
    values = dict(filter(None, map(_term, repeat(kind), cells, cells.values())))
    for name in _REQUIRED[kind]:
        if name not in values:
            raise InputError(f"{TERM_COLUMNS[name]} is needed, and is empty", TERM_COLUMNS[name])
    try:
        return product(**values)
    except InputError as error:
        raise InputError(str(error), TERM_COLUMNS.get(error.field, error.field)) from None


def _says_something(product: type[Terms], name: str, value: object) -> bool:
    """Return whether a value matters in a column that the product lacks, so that the row must be refused.

    A zero that was filled down a column does not matter, except as a floor under a floating rate.
    """
    if name in ("floor_rate", "index_floor") and "index" in defaults(product):
        return True
    index_is_implied = has_trait(product.type, Trait.LISTED) and not has_trait(product.type, Trait.DELIVERS)
    return bool(value) and not (name == "index" and index_is_implied)


def _with_side(product: type[Terms], cells: Mapping[str, str]) -> Mapping[str, str]:
    """Turn a position of long or short into a side, for an option that is simply bought or sold."""
    if "position" not in cells or "position" in defaults(product) or not has_trait(product.type, Trait.OPTION):
        return cells
    side = product.sides[one_of(cells["position"], POSITIONS, "position") != LONG]
    if cells.get("side", side).lower() != side:
        raise InputError(f"the position {cells['position']} does not go with the side {cells['side']}", "position")
    return {column: text for column, text in cells.items() if column != "position"} | {"side": side}


def needed_columns(kinds: Iterable[str]) -> list[str]:
    """Return the columns that all these product types need. An unknown type is left for a later check."""
    needs = [_REQUIRED[kind] for kind in kinds if kind in PRODUCTS]
    return [column for name, column in TERM_COLUMNS.items() if needs and all(name in each for each in needs)]


def a_or_an(noun: str) -> str:
    return f"{'an' if noun == 'FRA' else 'a'} {noun}"


def _steps_cell(stored: str, places: int) -> str:
    """Return stored steps as a file has them: in its unit, and with the fewest digits."""
    if not places and "e" not in stored and ":-" not in stored:  # only the point of a whole number has to go
        return f"{stored}|".replace(".0|", "|")[:-1]
    return "|".join(f"{date}:{plain(shifted(level, places))}" for date, level in steps_in(stored))


def cells_of(row: Mapping[str, Any]) -> dict[str, object]:
    """Return a row of the trade table as a file's cells, by column. Most blank terms are left out."""
    cells: dict[str, object] = {name: row[name] for name in FACTS}
    for name in (*PRODUCTS[row["type"]].fields, *EVENT_COLUMNS):
        if (value := row[name]) == BLANK_ROW[name] and name not in _EXPORTED_WHEN_BLANK:
            continue
        column, places, is_steps = _WRITTEN_AS[name]
        if is_steps:
            value = _steps_cell(value, places)
        elif places:
            value = shifted(value, places)
        cells[column] = "yes" if value is True else value
    return cells

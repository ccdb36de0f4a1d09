"""Rewrite a valuation statement that SwapDesk wrote, for this desk or another, with a trades file's headings."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from desk.errors import InputError
from desk.files.records.reading import Reading
from desk.files.records.sheets import HEADER_WITHIN, Cell, Sheet, shown
from desk.files.spellings.written_numbers import POINT, number_of
from desk.trades.products import PRODUCTS
from desk.trades.terms import LONG

_COPIED = {
    "Trade": "id",
    "Traded": "trade_date",
    "Start": "effective",
    "Maturity": "maturity",
    "Notional $": "notional",
    "Rate %": "rate (%)",
    "Index": "index",
}
_MARKS = {*_COPIED, "Product", "Direction", "PV $", "Other terms"}
_HEADER = (*_COPIED.values(), "type", "side", "position", "pv", "valuation_date")
_BY_TITLE = {each.title: each for each in PRODUCTS.values()}
_SIDE = re.compile(r"We (?:(?:bought|sold) a )?(pay|receive)")
_HOLDS = {"We bought": True, "We sold": False, "we may cancel": True, "you may cancel": False}
_SIGNS = {"From our side": 1, "From your side": -1}


class Rewritten(NamedTuple):
    sheet: Sheet  # its sides and its values are both the sender's
    addressee: str


def letter_sheet(sheet: Sheet, reading: Reading) -> Rewritten | None:
    """Return a valuation statement's trades, or None if the sheet is no such statement."""
    tops = (at for at, (_, cells) in enumerate(sheet.rows[:HEADER_WITHIN]) if _MARKS.issubset(cells))
    if (top := next(tops, None)) is None:
        return None
    reading.kind = "a valuation statement"
    facts = {shown(cells[0]): shown(cells[1]) for _, cells in sheet.rows[:top] if len(cells) > 1}
    if not (sign := _SIGNS.get(facts.get("Signs", "").partition(":")[0])):
        raise InputError(
            "it is a valuation statement without its line Signs, which says whose side its values are from"
        )
    line, header = sheet.rows[top]
    named = ((at, dict(zip(map(shown, header), cells, strict=False))) for at, cells in sheet.rows[top + 1 :])
    trades = takewhile(lambda row: row[1].get("Trade") != "Total" or row[1].get("Direction"), named)
    body = [(at, [*_cells(row, sign), facts.get("Date", "")]) for at, row in trades]
    reading.notes.append("its column Other terms was not compared")
    return Rewritten(replace(sheet, rows=[(line, list(_HEADER)), *body], asides=()), facts.get("To", ""))


def _cells(row: dict[str, Cell], sign: int) -> list[Cell]:
    title, direction = shown(row.get("Product", "")), shown(row.get("Direction", ""))
    product, match = _BY_TITLE.get(title), _SIDE.match(direction)
    holds = next((value for words, value in _HOLDS.items() if words in direction), None)
    # Words that are not understood are left as the side, so that the row is refused.
    side, position = match[1] if match else direction, ""
    if product and holds is not None:
        if "position" in product.fields:
            position = LONG if holds else "short"
        else:
            side = product.sides[not holds]
    copied = (row.get(heading, "") for heading in _COPIED)
    return [*copied, product.type if product else title, side, position, _value(row.get("PV $", ""), sign)]


def _value(cell: Cell, sign: int) -> Cell:
    with suppress(InputError):  # it is refused with the row's other cells
        value, unit = number_of(shown(cell), POINT, "pv", large=True)
        return cell if unit else sign * float(value)
    return "" if cell == "No value" else cell

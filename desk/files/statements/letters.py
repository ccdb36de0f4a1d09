"""Rewrite a valuation statement that SwapDesk wrote, for this desk or another, with a trades file's headings."""

import re
from dataclasses import replace
from typing import NamedTuple

from desk.errors import InputError
from desk.files.records.reading import Reading
from desk.files.records.sheets import HEADER_WITHIN, Cell, Row, Sheet, shown
from desk.text import counted, listed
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
_NOT_COMPARED = "Other terms"
_MARKS = {*_COPIED, "Product", "Direction", "PV $", _NOT_COMPARED}
_MOST_LACKING = 3  # of those headings, in a table under a line of signs, which is still taken for a statement
_HEADER = (*_COPIED.values(), "type", "side", "position", "pv", "valuation_date")
_BY_TITLE = {each.title: each for each in PRODUCTS.values()}
_SIDE = re.compile(r"We (?:(?:bought|sold) a )?(pay|receive)")
_HOLDS = {"We bought": True, "We sold": False, "we may cancel": True, "you may cancel": False}
_SIGNS = {"From our side": 1, "From your side": -1}


class Rewritten(NamedTuple):
    sheet: Sheet  # its sides are the sender's, and its values are as they were written
    addressee: str
    sign: int  # multiplies the values, once they are read, to put them on the sender's side


def letter_sheet(sheet: Sheet, reading: Reading) -> Rewritten | None:
    """Return a valuation statement's trades, or None if the sheet is no such statement."""
    tops = [[_words(cell) for cell in cells] for _, cells in sheet.rows[:HEADER_WITHIN]]
    has_signs = any(each.startswith(tuple(_SIGNS)) for cells in tops for each in cells)
    least = len(_MARKS) - _MOST_LACKING if has_signs else len(_MARKS)
    if (top := next((at for at, cells in enumerate(tops) if len(_MARKS.intersection(cells)) >= least), None)) is None:
        return None
    reading.kind, header = "a valuation statement", tops[top]
    if lacking := sorted(_MARKS.difference(header, [_NOT_COMPARED])):
        where = f"{reading.line_word} {sheet.rows[top][0]}"
        raise InputError(f"it is a valuation statement, and its header on {where} lacks {listed(lacking)}")
    facts = _facts(tops[:top])
    if not (sign := _SIGNS.get(facts.get("Signs", "").partition(":")[0])):
        raise InputError(
            "it is a valuation statement without its line Signs, which says whose side its values are from"
        )
    body: list[Row] = []
    for at, cells in sheet.rows[top + 1 :]:
        row = dict(zip(header, cells, strict=False))
        is_note, is_total = sum(cell != "" for cell in cells) == 1, row.get("Trade") == "Total"
        if is_note or (is_total and not row.get("Direction")):
            continue
        if not sheet.name and (
            any(cells[len(header) :]) or len(cells) < len(header) - bool(header[-1] == _NOT_COMPARED)
        ):
            raise InputError(
                f"{reading.line_word} {at} has {counted(len(cells), 'cell')}, and the header {len(header)}"
            )
        body.append((at, [*_cells(row), facts.get("Date", "")]))
    reading.notes.append(f"its column {_NOT_COMPARED} was not compared")
    rows: list[Row] = [(sheet.rows[top][0], list(_HEADER)), *body]
    return Rewritten(replace(sheet, rows=rows, asides=()), facts.get("To", ""), sign)


def _words(cell: Cell) -> str:
    """Return a cell's text, with one ordinary space for each run of white space."""
    return " ".join(shown(cell).split())


def _facts(rows: list[list[str]]) -> dict[str, str]:
    """Return the text that stands beside each label above the table, whichever columns the two are in."""
    pairs = [(filled[0], filled[1]) for cells in rows if len(filled := list(filter(None, cells))) > 1]
    return {text: label for label, text in pairs} | dict(pairs)


def _cells(row: dict[str, Cell]) -> list[Cell]:
    title, direction = _words(row.get("Product", "")), _words(row.get("Direction", ""))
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
    value = row.get("PV $", "")
    return [*copied, product.type if product else title, side, position, "" if _words(value) == "No value" else value]

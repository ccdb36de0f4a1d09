"""Read a matrix of swaption volatilities, with option expiries down and swap tenors across."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import takewhile

from desk.errors import InputError
from desk.files.records.layouts import DatedQuote, quote_of
from desk.files.records.reading import BadRow, LineError, NothingToReadError, Place, Reading
from desk.files.records.sheets import HEADER_WITHIN, Cell, Row, Sheet, shown
from desk.files.spellings.cell_shapes import is_term, is_word
from desk.files.spellings.written_numbers import mark_of, number_of
from desk.files.spellings.written_words import tenor_of
from desk.files.tables.chosen_options import chosen_curve, chosen_date
from desk.files.tables.margins import check_title, note_totals
from desk.files.tables.volatility_cells import OF_VOLS, model_of, settle_unit
from desk.market.volatilities import SWAPTION_VOL
from desk.text import counted, quoted

_GAPS = ("", "-", "\N{EN DASH}", "\N{EM DASH}")
_EXPIRIES, _TENORS = re.compile("(?i)exp|opt"), re.compile("(?i)tenor|swap(?!tion)|tail|underlying")
SUMMARY = re.compile("(?i)total|average|avg|mean")
# A workbook often has other matrices of the same shape.
_NEVER = re.compile(r"(?i)\b(skew|smile|vega|changes?|chg|correlations?)\b|atm ?[-+] ?[0-9]")
_OTHERS = re.compile(r"(?i)\b(premi(ums?|a)|prices?|strikes?|forwards?|fwds?|rates|spreads?|basis(?! point))\b")


def read_matrix(sheet: Sheet, reading: Reading) -> bool:
    """Read the sheet if it is such a matrix, and return whether it is."""
    if reading.context.options.kind.lower() not in ("", "quotes"):
        return False
    for at, header in enumerate(sheet.rows[:HEADER_WITHIN]):
        across = _tenor_headings(header[1])
        if not (sheet.name or sheet.delimiter):  # splitting at spaces has also split the corner's words
            across = dict(enumerate(across.values(), start=1))
        if across and any(_is_row(cells, min(across) - 1) for _, cells in sheet.rows[at + 1 : at + 3]):
            _read(sheet, at, across, reading)
            return True
    return False


def _tenor_headings(cells: Sequence[Cell]) -> dict[int, str]:
    """Return a header row's headings from its first tenor on, keyed by the position of their figures.

    The result is empty if the row is not a matrix's header.
    """
    texts = {at: shown(cell) for at, cell in enumerate(cells) if cell != ""}
    first = next((at for at, text in texts.items() if tenor_of(text)), len(cells))
    found = {at: text for at, text in texts.items() if at >= first}
    others = [text for text in found.values() if not tenor_of(text)]
    if len(found) - len(others) <= max(1, len(others)) or not all(text[0].isalpha() for text in others):
        return {}
    return {at + (not first): text for at, text in found.items()}  # a paste may have lost its empty corner


def _is_row(cells: Sequence[Cell], label: int) -> bool:
    return _label(cells, label) != "" and not any(map(is_term, cells[label + 1 :]))


def _label(cells: Sequence[Cell], label: int) -> str:
    """Return the expiry in a row's column `label`, or an empty string."""
    return tenor_of(shown(cells[label])) if label < len(cells) else ""


def _read(sheet: Sheet, at: int, across: dict[int, str], reading: Reading) -> None:
    reading.kind, header, above = "swaption volatilities", sheet.rows[at], sheet.rows[:at]
    corner = [shown(cell) for cell in takewhile(lambda cell: not is_term(cell), header[1])]
    label, tenors = min(across) - 1, {place: text for place, text in across.items() if tenor_of(text)}
    remarks = [row for row in sheet.rows[at + 1 :] if _is_remark(row[1], label)]
    lines = {line for line, _ in remarks}
    rows = [row for row in sheet.rows[at + 1 :] if row[0] not in lines]
    title, under = (
        " ".join(shown(cell) for _, cells in part for cell in cells if cell != "") for part in (above, remarks)
    )
    words = " ".join([sheet.name, title, *corner])
    if other := not_at_the_money(words):
        raise NothingToReadError(f"it speaks of {quoted(other)}, so it is not a matrix of at-the-money volatilities")
    if re.search(r"(?i)\bcap(let)?s?\b", words) and "swaption" not in words.lower():
        raise NothingToReadError("it speaks of caps, whose volatilities have tenors down and strikes across")
    check_title(above, rows, reading)
    for line, cells in rows:
        if _tenor_headings(cells):
            raise LineError(line, "this is a second matrix; give each its own file or sheet", reading.line_word)
    check_orientation(
        " ".join(corner), [_label(cells, label) for _, cells in rows], list(map(tenor_of, tenors.values()))
    )
    reading.above, reading.header = above, header
    note_totals(remarks, reading)
    reading.pass_over("columns", [text for place, text in across.items() if place not in tenors])
    figures = {cell: line for line, cells in reversed(rows) for place, cell in enumerate(cells) if place in tenors}
    date, given = chosen_date(reading), {"curve": chosen_curve(reading), "kind": SWAPTION_VOL}
    given |= model_of(f"{words} {under}", figures, reading)
    mark = mark_of(figures, {}, reading)
    for row in () if reading.questions else rows:
        if fault := _row_fault(row, label, across, sheet):
            reading.bad.append(BadRow(Place(reading, row[0]), "", fault))
            continue
        for place, cell in enumerate(row[1]):
            if place in tenors and cell not in _GAPS:
                term = f"{_label(row[1], label)}x{tenor_of(tenors[place])}"
                reading.take(row[0], partial(_quote, cell, mark, tenors[place], date, given | {"term": term}))


def not_at_the_money(words: str) -> str:
    """Return the word by which a matrix's captions say that it does not hold at-the-money volatilities, or ""."""
    other = _NEVER.search(words) or (None if OF_VOLS.search(words) else _OTHERS.search(words))
    return other[0] if other else ""


def _is_remark(cells: Sequence[Cell], label: int) -> bool:
    filled = [cell for cell in cells if cell != ""]
    is_text = all(map(is_word, filled)) and not _label(cells, label) and not _tenor_headings(cells)
    return is_text or bool(SUMMARY.fullmatch(shown(filled[0])))


def check_orientation(corner: str, down: Sequence[str], across: Sequence[str]) -> None:
    """Refuse a matrix that seems to have its tenors down and its expiries across.

    Usually only expiries are under a year. If that does not decide, the corner cell is taken to name the rows first.
    """
    short_down, short_across = (
        any(re.fullmatch("[0-9]+[DW]|[1-9]M", term) for term in terms) for terms in (down, across)
    )
    expiries, tenors = _EXPIRIES.search(corner), _TENORS.search(corner)
    if short_down and not short_across:
        return
    if not (expiries and (not tenors or expiries.start() < tenors.start())) and (
        tenors or (short_across and not short_down)
    ):
        raise InputError(
            "it could have its tenors down and its expiries across; put the expiries down, with Expiry in the corner"
        )


def _row_fault(row: Row, label: int, across: Mapping[int, str], sheet: Sheet) -> str:
    """Return why a row does not fit the matrix, or an empty string."""
    cells = row[1]
    if not _label(cells, label):
        return f"{quoted(''.join(map(shown, cells[label : label + 1])))} is not an expiry such as 3M or 1Y"
    if len(cells) <= max(across) and not sheet.name:
        return f"the row has {counted(len(cells) - label - 1, 'figure')}, and the header {len(across)} after its corner"
    if any(cell != "" for place, cell in enumerate(cells) if place != label and place not in across):
        return "there is a cell under no tenor"
    return ""


def _quote(cell: Cell, mark: str, heading: str, date: str, cells: dict[str, str]) -> DatedQuote:
    try:
        value, unit = number_of(cell, mark, heading)
        cells["quote"] = f"{value:f}{unit}"
        settle_unit(cells)
        return DatedQuote(dt.date.fromisoformat(date), quote_of(cells))
    except InputError as error:
        raise InputError(str(error), heading) from None

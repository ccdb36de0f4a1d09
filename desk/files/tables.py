"""A user's own table, row by row: each cell is put in its clean form, and then read as its layout says."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from desk.errors import InputError
from desk.files.cleaning import AMOUNTS, Cleaner
from desk.files.completing import Completer
from desk.files.headers import Table, checked
from desk.files.layouts import could_be_decimals, need, percent_columns
from desk.files.reading import BadRow, Place, Reading
from desk.files.sheets import Cell, Row, Sheet, shown
from desk.progress import tracked
from desk.text import counted, quoted

_TOTAL = re.compile(r"(?i)(.* )?(sub-?)?(totals?|sum)\b.*|count:?")
_FIGURE = re.compile(r"(?i)[-+($\N{MINUS SIGN} ]*[0-9][0-9.,' \xa0]*(e[-+]?[0-9]+)? ?(k|mm?|bn?|%)?[-) ]*|-")
_REMARK = re.compile(r"(?i)#|```|\*|(source|notes?|generated|exported|printed|disclaimer|end of|page)\b")
_RATES = {"percent": "3.39 is 3.39%", "decimal": "0.0339 is 3.39%"}


def read_table(table: Table, sheet: Sheet, reading: Reading) -> None:
    layout = table.layout
    reading.kind = layout.name
    table = checked(replace(table, rows=_data_rows(table, reading)), reading)
    if table.title:
        reading.notes.append(f"the text above the header was passed over: {quoted(table.title)}")
    if reading.questions:
        return
    cleaner, completer = Cleaner(table, sheet, reading), Completer(table, reading)
    if reading.questions:
        return
    width = max(at for at, each in enumerate(table.headings, start=1) if each.text)
    unnamed = [at for at, each in enumerate(table.headings) if not each.text]

    def cells_of(row: Row) -> dict[str, str]:
        cells = row[1]
        if len(cells) < width:  # a cut line may end in part of a number
            raise InputError(f"the row has {counted(len(cells), 'cell')}, and the header {width}")
        # In a workbook no cell can have slipped sideways, and one beside the table is a remark.
        beside = [*(cells[at] for at in unnamed if width <= at < len(cells)), *cells[len(table.headings) :]]
        if any(beside) and not sheet.name:
            raise InputError("there is a cell under no heading; is there a comma in a number or a name?")
        return completer.completed(cleaner.cleaned(cells))

    def good_rows() -> Iterator[dict[str, str]]:
        for row in table.rows:
            try:
                yield cells_of(row)
            except InputError:
                continue

    reading.pass_over("columns without a heading", [f"number {at + 1}" for at in unnamed if table.headings[at].example])
    in_decimals = _rates(good_rows(), table, reading) == "decimal"
    if reading.questions:
        return
    named = table.places.get("id", len(table.headings) + 1_000_000)
    for row in tracked(table.rows, len(table.rows), reading.context.progress, "Checking rows"):
        try:
            cells = cells_of(row)
            need(cells, layout.required)
            reading.records.append((Place(reading, row[0]), layout.read(_in_percent(cells) if in_decimals else cells)))
        except InputError as error:
            trade = "".join(f"trade {quoted(shown(cell))}: " for cell in row[1][named : named + 1] if cell != "")
            column = "bid" if error.field == "quote" and "quote" not in table.places else error.field
            reading.bad.append(BadRow(Place(reading, row[0]), column, f"{trade}{error}"))


def _data_rows(table: Table, reading: Reading) -> list[Row]:
    """Without totals, remarks and repeats of the header. A row with a date or a side in it is none of those."""
    header = [each.text for each in table.headings]
    known = [at for at, each in enumerate(table.headings) if each.column]
    summed = [at for at in known if table.headings[at].column in (*AMOUNTS, "quantity")]
    rows, passed = [], []
    for row in table.rows:
        cells = row[1]
        if cells == header:
            continue
        words = (at for at in known if at < len(cells) and _is_word(cells[at]))
        if next(words, None) is not None and next(words, None) is not None:
            rows.append(row)
            continue
        filled = [at for at in known if at < len(cells) and cells[at] != ""]
        texts = [cell for cell in cells if isinstance(cell, str) and cell]
        is_total = any(map(_TOTAL.fullmatch, texts[:1] + [shown(cells[at]) for at in filled]))
        is_sum = row is table.rows[-1] and bool(rows) and bool(filled) and set(filled) <= set(summed)
        is_remark = len(texts) == 1 == len(cells) - cells.count("") and _REMARK.match(texts[0])
        if is_total or is_sum or is_remark:
            passed.append(f"{reading.line_word} {row[0]}")
        else:
            rows.append(row)
    reading.pass_over("totals and remarks", passed)
    return rows


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(cell) and not _FIGURE.fullmatch(cell)


def _rates(rows: Iterator[dict[str, str]], table: Table, reading: Reading) -> str:
    stated = {each.column for each in table.headings if each.unit == "%"}
    doubtful = could_be_decimals({key: text for key, text in row.items() if key not in stated} for row in rows)
    if not (doubtful or reading.context.options.rates):
        return "percent"
    question = f"every rate is as small as {doubtful}, so they could be decimals or in percent"
    return reading.choose("rates", _RATES, "", question)


def _in_percent(cells: dict[str, str]) -> dict[str, str]:
    def scaled(text: str) -> str:
        return f"{Decimal(text).scaleb(2):f}" if re.fullmatch(r" *-?([0-9]+\.?[0-9]*|\.[0-9]+) *", text) else text

    for column in {*percent_columns(cells), "coupon"} & cells.keys():
        cells[column] = scaled(cells[column])
    if "rate_steps" in cells:
        cells["rate_steps"] = re.sub("(?<=:)[^|]*", lambda level: scaled(level[0]), cells["rate_steps"])
    return cells

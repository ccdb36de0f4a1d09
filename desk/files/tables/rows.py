"""Read a user's own table row by row: clean each cell, complete the row, and build its record."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal

from desk.errors import InputError
from desk.files.records.layouts import bare_rates, could_be_decimals, need, percent_columns, quote_unit
from desk.files.records.reading import BadRow, NothingToReadError, PassedOverError, Place, Reading
from desk.files.records.sheets import Row, Sheet, shown
from desk.files.records.trade_tags import hedge_in, package_in
from desk.files.spellings.rate_units import note_small, rates_of
from desk.files.spellings.statuses import is_withdrawn, status_word
from desk.files.tables.cleaning import Cleaner
from desk.files.tables.completing import Completer
from desk.files.tables.headers import Table, checked
from desk.files.tables.inferred_columns import refined
from desk.files.tables.margins import check_no_header, check_title, records_only
from desk.files.tables.quote_cells import unpriced_fed_funds
from desk.files.tables.unknown_columns import texts_in
from desk.progress import tracked
from desk.text import counted, listed, quoted
from desk.trades.fields.kinds import Form, Unit
from desk.trades.fields.registry import columns_of_form

_STEPS_IN_PERCENT = columns_of_form(Form.STEPS, Unit.PERCENT)


def read_table(table: Table, sheet: Sheet, reading: Reading) -> None:
    """Add the table's records and bad rows to the reading. Stop before any row is read if a question is open."""
    reading.kind = table.layout.name
    table = refined(records_only(table, reading), sheet.name, reading)
    layout, reading.kind = table.layout, table.layout.name
    table = checked(table, reading)
    check_title(table.above, table.rows, reading)
    reading.above, reading.header = table.above, sheet.rows[len(table.above)]
    if reading.questions:
        return
    cleaner, completer = Cleaner(table, sheet, reading), Completer(table, sheet.name, reading)
    if reading.questions:
        return
    width = max(at for at, each in enumerate(table.headings, start=1) if each.text)
    unnamed = [at for at, each in enumerate(table.headings) if not each.text]

    def cells_of(row: Row) -> dict[str, str]:
        cells, completer.moved = row[1], {}
        if len(cells) < width:  # a truncated line may end in part of a number
            raise InputError(f"the row has {counted(len(cells), 'cell')}, and the header {width}")
        # In a workbook no cell can have slipped sideways, and one beside the table is a remark.
        beside = [*(cells[at] for at in unnamed if width <= at < len(cells)), *cells[len(table.headings) :]]
        if any(beside) and not sheet.name:
            raise InputError("there is a cell under no heading; is there a comma in a number or a name?")
        return completer.completed(cleaner.cleaned(cells))

    def good_rows(rows: Iterable[Row]) -> Iterator[tuple[int, dict[str, str]]]:
        for row in rows:
            try:
                yield row[0], _without_percent_columns(cells_of(row), table)
            except InputError:
                continue

    reading.pass_over("columns without a heading", [f"number {at + 1}" for at in unnamed if table.headings[at].example])
    small = list(good_rows(cleaner.rows_with_small_rates()))
    at_most = sum(map(bool, bare_rates(cells for _, cells in small)))
    doubtful = could_be_decimals((cells for _, cells in good_rows(table.rows)), at_most)
    in_decimals = bool(doubtful or reading.context.options.rates) and rates_of(doubtful, reading) == "decimal"
    if reading.questions:
        return
    completer.start_again()
    named, in_package = (table.places.get(each, len(table.headings) + 1_000_000) for each in ("id", "package"))
    withdrawn, passed = _withdrawn(table), dict[str, dict[str, None]]()
    for row in tracked(table.rows, len(table.rows), reading.context.progress, "Checking rows"):
        for cell in row[1][in_package : in_package + 1]:  # it is needed of a bad row too
            reading.packages[row[0]] = package_in({"package": shown(cell)})
        try:
            cells = cells_of(row)
            need(cells, layout.required)
            if line := withdrawn.get(cells.get("id", "")):
                raise InputError(
                    f"{reading.line_word} {line} says that it is not live, so this row is not booked", "id"
                )
            if hedge := hedge_in(cells):
                reading.hedges[row[0]] = hedge
            reading.records.append((Place(reading, row[0]), layout.read(in_percent(cells) if in_decimals else cells)))
        except PassedOverError as other:
            passed.setdefault(other.what, {})[other.name] = None
        except InputError as error:
            if layout.name == "quotes" and (ticker := unpriced_fed_funds(row[1], table.places)):
                passed.setdefault("Fed funds tickers without a price", {})[ticker] = None
                continue
            check_no_header(row, reading)
            trade = "".join(f"trade {quoted(shown(cell))}: " for cell in row[1][named : named + 1] if cell != "")
            column = "bid" if error.field == "quote" and "quote" not in table.places else error.field
            column = completer.moved.get(column, column)
            with suppress(InputError):  # the cell itself may be a spreadsheet's error
                column = cleaner.heading_of(column, row[1])
            reading.bad.append(BadRow(Place(reading, row[0]), column, f"{trade}{error}"))
    completer.finish()
    for what, names in passed.items():
        if not (reading.records or reading.bad):
            raise NothingToReadError(f"it has only {what}, which are not read: {listed(list(names), 8)}")
        reading.pass_over(what, list(names))
    if not any(each.option == "rates" and each.value for each in reading.choices):
        note_small(small, reading)


def _withdrawn(table: Table) -> dict[str, int]:
    """Return the line on which each trade is cancelled, by its id. A log of events also has the row that booked it."""
    named, found = table.places.get("id"), {}
    for at, each in enumerate(table.headings):
        if each.column == "status" and named is not None:
            words = {text for text in texts_in(table.rows, at) if is_withdrawn(status_word(each.text, text))}
            for line, cells in table.rows if words else ():
                if max(at, named) < len(cells) and shown(cells[at]) in words:
                    found[shown(cells[named])] = line
    return found


def _without_percent_columns(cells: dict[str, str], table: Table) -> dict[str, str]:
    """Return the cells less those whose heading says percent, which therefore cannot be decimals."""
    stated = {each.column for each in table.headings if each.unit == "%"}
    return {key: text for key, text in cells.items() if key not in stated}


def in_percent(cells: dict[str, str]) -> dict[str, str]:
    """Convert a row's bare rates from decimals to percent, in place, and return the row."""

    def scaled(text: str) -> str:
        return f"{Decimal(text).scaleb(2):f}" if re.fullmatch(r" *-?([0-9]+\.?[0-9]*|\.[0-9]+) *", text) else text

    quote = ["quote"] if "kind" in cells and quote_unit(cells) == "percent" else []  # a lognormal volatility too
    strike = ["strike"] if "kind" in cells else []  # a volatility's
    for column in {*percent_columns(cells), *quote, *strike, "coupon", "shift"} & cells.keys():
        cells[column] = scaled(cells[column])
    for column in cells.keys() & _STEPS_IN_PERCENT:
        cells[column] = re.sub("(?<=:)[^|]*", lambda level: scaled(level[0]), cells[column])
    return cells

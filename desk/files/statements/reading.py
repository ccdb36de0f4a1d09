"""The entry point for reading a statement, in any form that an import reads, or as a clearing house's register."""

import datetime as dt
import re
from collections.abc import Container
from contextlib import suppress
from dataclasses import replace

from desk.errors import InputError
from desk.files.reader import read_file
from desk.files.records.reading import Context, File, Reading
from desk.files.records.sheets import Sheet, shown
from desk.files.spellings.written_dates import DAY_FIRST, MONTH_FIRST, date_of
from desk.files.statements.columns import statement_table
from desk.files.statements.letters import letter_sheet
from desk.files.statements.registers import register_sheet
from desk.files.statements.rows import RowReader
from desk.files.statements.statement import COMPARED, NONE_IF_EMPTY, StatedTrade, Statement
from desk.text import quoted
from desk.trades.products import PRODUCTS
from desk.trades.table import BLANK_ROW, as_row
from desk.trades.trade import Trade

_AS_OF = re.compile(
    r"(?i)\b(?:as ?(?:of|at)|valu(?:ation|e) date|valued (?:on|at)|cob|close of business|(?:statement|business) date"
    r"|(?:statement|valuations?|positions) (?:of|on|for|at))\b(?: date| on)?\W*((?:\S+ ?){1,3})"
)


def read_statement(file: File, context: Context, today: dt.date, booked: Container[float]) -> Statement:
    """Read a statement. A fault in the file does not raise, but is left on one of the statement's readings.

    `today` is the market date. `booked` has the rates of the desk's trades, which may tell the unit of the file's.
    """
    statement = Statement()

    def read_sheet(sheet: Sheet, reading: Reading) -> bool:
        if letter := letter_sheet(sheet, reading):
            statement.addressee = letter.addressee
        register = letter.sheet if letter else register_sheet(sheet, booked, reading)
        if not (table := statement_table(register or sheet, reading)):
            first = quoted(", ".join(shown(cell) for cell in sheet.rows[0][1] if cell != ""))
            raise InputError(
                f"it has no header of trades or positions; its first row is {first}. If that is its header, say what "
                "its columns hold with --column HEADING=COLUMN, as in --column Worth=pv"
            )
        before = len(statement.trades)
        RowReader(table, register or sheet, today, reading).read(statement, booked)
        if letter:
            for each in statement.trades[before:]:
                each.pv = each.pv and letter.sign * each.pv
        if register:
            reading.headings = ()  # they are not the file's own, so there is nothing for a user to map
        if around := [quoted(each, 200) for each in (table.title, table.remarks) if each]:
            reading.notes.append(f"the text around its table reads {' and '.join(around)}")
        statement.dates |= _dates_in(table.title, today, reading)
        return True

    context = replace(context, options=replace(context.options, kind="trades"))
    statement.readings = read_file(file, context, read_sheet)
    kept = set(statement.readings)
    statement.trades = [each for each in statement.trades if each.place.reading in kept]
    for reading in statement.readings:
        reading.choices = [each for each in reading.choices if each.option != "portfolio"]
        _add_confirmed(reading, statement)
    return statement


def _dates_in(title: str, today: dt.date, reading: Reading) -> set[dt.date]:
    """Return the valuation date that a title gives. One such as 03/04/2026 is the market date if it can be."""
    order = next((each.value for each in reading.choices if each.option == "dates"), "")
    for match in _AS_OF.finditer(title[:2_000]):
        words = match[1].split()
        for text in (" ".join(words[:count]).rstrip(".,;)") for count in range(len(words), 0, -1)):
            for_each_order = []
            for each in [order] if order else (MONTH_FIRST, DAY_FIRST):
                with suppress(InputError):
                    for_each_order.append(date_of(text, each, ""))
            if for_each_order and not (text.isdigit() and len(text) < 8):  # a short number is no date in a title
                return {min(for_each_order, key=lambda date: abs(date - today))}
    return set()


def _add_confirmed(reading: Reading, statement: Statement) -> None:
    """Add the whole trades that FpML gives. Of several messages about one trade, the last stands."""
    trades = {record.id: (place, record) for place, record in reading.records if isinstance(record, Trade)}
    if reading.records and not trades:
        reading.refusal = f"{reading.name}: it holds {reading.kind}, and no trades or positions"
    for place, trade in trades.values():
        row = as_row(replace(trade, terms=trade.terms.resolved(reading.context.setup)))
        # A confirmation knows none of the fees that later events added.
        names = [name for name in COMPARED if name in ("type", "trade_date", *PRODUCTS[row["type"]].fields)]
        terms = {name: row[name] for name in names if name in NONE_IF_EMPTY or row[name] != BLANK_ROW[name]}
        earlier = reading.confirmations[trade.id].cleared_from if trade.id in reading.confirmations else ()
        statement.trades.append(StatedTrade(place, trade.id, terms, other_ids=tuple(sorted(earlier))))
        statement.names_the_desk = True

"""Read the rows of a statement's table, with the importer's spellings but without needing a whole trade."""

import datetime as dt
import re
from collections.abc import Container
from functools import lru_cache
from typing import Any

from desk.errors import InputError
from desk.files.records.layouts import PV
from desk.files.records.reading import BadRow, Place, Reading
from desk.files.records.sheets import Row, Sheet, shown
from desk.files.records.term_cells import IN_PERCENT, term_value
from desk.files.spellings.statuses import LIVE, meaning_of
from desk.files.spellings.written_numbers import POINT, number_of
from desk.files.statements.columns import DATE, LONG, OTHER_ID, SHORT
from desk.files.statements.statement import COMPARED, NONE_IF_EMPTY, OF_A_POSITION, StatedTrade, Statement
from desk.files.statements.units import are_decimals
from desk.files.tables.cleaning import Cleaner
from desk.files.tables.completing import Completer
from desk.files.tables.directions import side_from_quantity
from desk.files.tables.headers import Table
from desk.files.tables.margins import check_no_header
from desk.files.tables.rows import in_percent
from desk.market.bond_futures import BondContract, is_bond_future
from desk.market.checks import label, one_of
from desk.progress import tracked
from desk.text import counted, quoted
from desk.trades.fields.kinds import Form
from desk.trades.fields.registry import FIELDS
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.table import steps_text

_FIELDS = {FIELDS[name].column: name for name in COMPARED}
_SIDES = ("receive", "pay", "buy", "sell")
_OF_EVERY_PRODUCT = ("type", "trade_date", "fees")
_BARE = re.compile(r"-?[0-9]*\.?[0-9]+")
_SAID = ("id", OTHER_ID, "notional", "effective", "maturity", "rate", "contract")  # a trade has one of these


class RowReader:
    """Adds a table's rows to a statement. The constructor asks about whatever it cannot work out."""

    def __init__(self, table: Table, sheet: Sheet, today: dt.date, reading: Reading) -> None:
        """`today` is the market date, which tells the decade of a contract such as SR3H7."""
        self._table, self._sheet, self._today, self._reading = table, sheet, today, reading
        self._cleaner, self._completer = Cleaner(table, sheet, reading), Completer(table, sheet.name, reading)
        self._width = max(at for at, each in enumerate(table.headings, start=1) if each.text)
        self._other_ids = [at for at, each in enumerate(table.headings) if each.column == OTHER_ID]
        self._stated_in_percent = {each.column for each in table.headings if each.unit == "%"}
        self._has_status = "status" in table.places
        names = (_FIELDS.get(column) for column in table.places)
        self._if_empty = {name: FIELDS[name].kind.blank for name in names if name and name in NONE_IF_EMPTY}

    def read(self, statement: Statement, booked: Container[float]) -> None:
        """Add the rows, unless a question is open. `booked` has the rates of the desk's own trades."""
        reading, rows = self._reading, self._table.rows
        cleaned: list[tuple[Row, dict[str, str]]] = []
        for row in () if reading.questions else tracked(rows, len(rows), reading.context.progress, "Reading rows"):
            try:
                cells = self._cells_of(row)
                if cells.keys().isdisjoint(_SAID) and row is rows[-1] and PV in cells:
                    reading.pass_over("totals and remarks", [f"{reading.line_word} {row[0]}"])
                else:
                    cleaned.append((row, cells))
            except InputError as error:
                self._refuse(row, error, statement)
        columns = [each for each in IN_PERCENT if each not in self._stated_in_percent]
        texts = {cells[column] for _, cells in cleaned for column in columns if column in cells}
        rates = [float(text) for text in texts if _BARE.fullmatch(text)]
        in_decimals = bool(rates) and are_decimals(rates, booked, reading)
        for row, cells in tracked(cleaned, len(cleaned), reading.context.progress, "Checking rows"):
            if reading.questions:
                return
            try:
                statement.trades.append(self._trade(row, in_percent(cells) if in_decimals else cells))
            except InputError as error:
                self._refuse(row, error, statement)
        statement.dates.update(map(dt.date.fromisoformat, {cells[DATE] for _, cells in cleaned if DATE in cells}))
        statement.has_values |= PV in self._table.places
        reading.bad.sort(key=lambda each: each.place.line)

    def _refuse(self, row: Row, error: InputError, statement: Statement) -> None:
        check_no_header(row, self._reading)
        place, (_, cells) = Place(self._reading, row[0]), row
        places = [self._table.places.get("id", len(cells)), *self._other_ids]
        ids = [shown(cells[at]) for at in places if at < len(cells) and cells[at] != ""]
        statement.unread_ids |= dict.fromkeys(ids, place)
        column = FIELDS[error.field].column if error.field in FIELDS else error.field
        self._reading.bad.append(BadRow(place, column, f"trade {quoted(ids[0])}: {error}" if ids else str(error)))

    def _cells_of(self, row: Row) -> dict[str, str]:
        """Return a row's cells in standard form, each in the column that its product uses."""
        if len(row[1]) < self._width:  # a truncated line may end in part of a number
            raise InputError(f"the row has {counted(len(row[1]), 'cell')}, and the header {self._width}")
        if not self._sheet.name and any(row[1][self._width :]):
            raise InputError("there is a cell under no heading; is there a comma in a number or a name?")
        cells = self._cleaner.cleaned(row[1])
        # The importer refuses a row that is not live, and needs more of a future than a broker states.
        kept = {"status": cells.pop("status")} if "status" in cells else {}
        if "contract" not in cells:
            return self._completer.completed(cells) | kept
        if "quantity" not in cells and (LONG in cells or SHORT in cells):
            cells["quantity"] = str(_lots(cells.get(LONG, "0"), LONG) - _lots(cells.get(SHORT, "0"), SHORT))
            if not self._table.is_signed:
                side_from_quantity(cells)
        cells.setdefault("type", "future_option" if "strike" in cells and "right" in cells else "future")
        is_dated, dealt = "trade_date" in cells, cells.setdefault("trade_date", self._today.isoformat())
        if is_bond_future(cells["contract"]):
            kept["contract"] = BondContract.named(cells.pop("contract"), dt.date.fromisoformat(dealt)).code
            cells["type"] = "bond_future" if cells["type"] == "future" else cells["type"]
        cells = self._completer.completed(cells) | kept
        if not is_dated:
            del cells["trade_date"]
        return cells

    def _trade(self, row: Row, cells: dict[str, str]) -> StatedTrade:
        if cells.keys().isdisjoint(_SAID):
            raise InputError("the row has neither an id nor the terms of a trade")
        kind = _type(cells["type"]) if "type" in cells else ""
        stated = (_term(kind, column, text) for column, text in cells.items() if column in _FIELDS)
        terms = {name: blank for name, blank in self._if_empty.items() if _has(kind, name)} | dict(filter(None, stated))
        if has_trait(kind, Trait.LISTED) and "id" not in cells:  # with an id, it can be compared as one trade
            for name in OF_A_POSITION:
                if name not in terms:
                    raise InputError(f"a position needs its {name}, and that is empty", name)
        status = None
        if self._has_status:
            if not (status := meaning_of(word := cells.get("status", LIVE))):
                raise InputError(f"{quoted(word)} is not a status such as live or terminated", "status")
            status = status.removeprefix(LIVE)
        others = tuple(shown(row[1][at]) for at in self._other_ids if row[1][at] != "")
        return StatedTrade(
            Place(self._reading, row[0]),
            label(cells.get("id", others[0] if others else ""), "id"),
            terms,
            float(cells[PV]) if PV in cells else None,
            others,
            cells.get("counterparty", ""),
            status,
        )


def _lots(text: str, column: str) -> int:
    value, unit = number_of(text, POINT, column, large=True)
    if unit or value % 1:
        raise InputError(f"{quoted(text)} is not a whole number of lots", column)
    return abs(int(value))


@lru_cache(100)
def _type(text: str) -> str:
    return one_of(text, PRODUCTS, "type")


def _has(kind: str, name: str) -> bool:
    """Return whether a product has a field. One whose type is not stated may have any."""
    return not kind or name in _OF_EVERY_PRODUCT or name in PRODUCTS[kind].fields


@lru_cache(50_000)
def _term(kind: str, column: str, text: str) -> tuple[str, Any] | None:
    """Return a cell's field and its value as a `TradeTable` holds it, or None if the cell states nothing."""
    field = FIELDS[name := _FIELDS[column]]
    if name == "type":
        return name, kind
    if name == "side":
        return name, one_of(text, PRODUCTS[kind].sides if kind else _SIDES, column)
    if not _has(kind, name):
        return None
    value: Any = term_value(kind, name, text)
    if value == 0:
        if name == "quantity":  # a broker may list a position that has been closed
            return name, 0
        if field.kind.blank is None and name not in ("rate", "index_floor") and field.kind.form is Form.NUMBER:
            return None  # a zero that was filled down a column
    own_checks = PRODUCTS[kind].terms.checks if kind else {}
    value = own_checks.get(name, field.kind.check)(value, column)
    if field.kind.form is Form.STEPS:
        return name, steps_text(value)
    return name, "|".join(map(str, value)) if field.kind.form is Form.DATES else value

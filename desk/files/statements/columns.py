"""Find a statement's header, and map its headings: those of a trades file, and a value, its date and a position."""

import re
from collections.abc import Sequence
from dataclasses import replace

from desk.errors import InputError
from desk.files.records.layouts import LAYOUTS, PV
from desk.files.records.reading import Heading, Reading
from desk.files.records.sheets import HEADER_WITHIN, Cell, Sheet, shown
from desk.files.spellings.heading_words import names_in, split_unit
from desk.files.spellings.written_numbers import SCALES
from desk.files.spellings.written_words import spellings
from desk.files.tables.headers import REPEATABLE, Table, layout_targets, table_of
from desk.files.tables.inferred_columns import refined
from desk.files.tables.margins import check_title, records_only
from desk.files.tables.unknown_columns import is_reference, texts_in
from desk.text import quoted

DATE, LONG, SHORT, OTHER_ID = "date", "long", "short", "other_id"
OWN_COLUMNS = (PV, DATE, LONG, SHORT, OTHER_ID)  # those that a trades file does not have
_TRADES = next(each for each in LAYOUTS if each.name == "trades")
# Each is read only if nothing else gives its column. Of several, the earliest here is taken.
_HEADINGS = spellings(
    pv="npv dirtypv tradelevelnpv presentvalue netpresentvalue mtm marktomarket mtmvalue mtmamount marketvalue "
    "mktvalue fairvalue dirtyvalue totalpv totalnpv totalmtm tradepv tradenpv currentmtm valuation value mv "
    "opentradeequity ote",
    quantity="netposition netqty netquantity netlots net openposition",
    contract="contractcode futurescontract",
    long="longs longqty longquantity longlots",
    short="shorts shortqty shortquantity shortlots",
    currency="pvcurrency pvccy npvcurrency npvccy mtmcurrency mtmccy valuationcurrency",
) | dict.fromkeys(("valuationdate", "asof", "asofdate", "cobdate", "cob", "mtmdate", "pvdate"), DATE)
# In a blotter these may be a trade's own dates, so they give the valuation date only if every row has the same.
_DATE_IF_SAME = ("valuedate", "businessdate", "statementdate", "reportdate", "positiondate")
_LOTS = re.compile(r"[-+(]?[0-9][0-9,. ]*\)?")
_REVERSED_PV = re.compile(rf"(?i) *{PV}\W+reversed\W*")


def statement_table(sheet: Sheet, reading: Reading) -> Table | None:
    """Return the sheet's table of trades or positions, or None if it has no header. Ask about doubtful headings."""
    fits = [_known_in(cells, reading) for _, cells in sheet.rows[:HEADER_WITHIN]]
    top = fits.index(max(fits))
    # One known word is a header only at the top of a text file. In a workbook it may be a label on a cover sheet.
    is_header = fits[top] > 1 or (fits[0] == 1 and not sheet.name)
    table = table_of(replace(sheet, rows=sheet.rows[top:]), reading) if is_header else None
    if not table:
        return None
    table = replace(table, above=[*sheet.rows[:top], *table.above])
    table = refined(_records_only(_with_own_columns(table), reading), sheet.name, reading)
    table = _with_other_ids(_with_date(table))
    headings = [each._replace(example=_example(table, at)) for at, each in enumerate(table.headings)]
    reading.headings, reading.header = headings, sheet.rows[len(table.above)]
    _check(table, reading)
    reading.kind = reading.kind or "statement"  # from here on, a workbook's sheet with a fault is not passed over
    check_title(table.above, table.rows, reading)
    reading.pass_over("columns", [each.text for each in headings if each.text and each.example and not each.column])
    is_signed = "quantity" in table.places and table.places.keys().isdisjoint(("side", "position"))
    chosen = frozenset(text for text, target in table.mapped.items() if split_unit(target)[1])
    return replace(table, headings=headings, is_signed=is_signed, chosen=chosen)


def statement_targets() -> list[str]:
    """Return every column that the user may map a statement's heading to."""
    values = [Heading("", PV, unit).target for unit in ("", *SCALES, "reversed")]
    return [*values, *(each for each in OWN_COLUMNS if each != PV), *layout_targets(_TRADES.name)]


def _known_in(cells: Sequence[Cell], reading: Reading) -> int:
    """Return how many of a row's cells are headings that are known, or that the user has mapped."""
    given = {heading.strip().casefold() for heading in reading.context.options.columns}
    keys = {split_unit(shown(cell))[0]: shown(cell).casefold() for cell in cells}
    known = names_in(_TRADES, set(keys))
    return sum(key in known or key in _HEADINGS or text in given for key, text in keys.items())


def _records_only(table: Table, reading: Reading) -> Table:
    """Return the table without its totals and remarks. Unlike an import, it takes no short row for a remark."""
    records = records_only(table, reading)
    kept, header = {line for line, _ in records.rows}, [each.text for each in table.headings]
    passed = [cells for line, cells in table.rows if line not in kept and cells != header]
    return replace(records, remarks=" ".join(shown(cell) for cells in passed for cell in cells if cell != ""))


def _example(table: Table, at: int) -> str:
    return next((shown(cells[at]) for _, cells in table.rows if at < len(cells) and cells[at] != ""), "")


def _with_own_columns(table: Table) -> Table:
    """Map the headings that only a statement has: first as the user chose, and then by their words."""
    headings = list(table.headings)
    for at, each in enumerate(headings):
        target = table.mapped.get(each.text)
        if target is None:
            texts = texts_in(table.rows, at) if each.column == "position" else ()
            if texts and all(map(_LOTS.fullmatch, texts)):  # a broker's position is a number of lots
                headings[at] = each._replace(column="quantity")
        elif _REVERSED_PV.fullmatch(target):
            headings[at] = Heading(each.text, PV, split_unit(each.text)[1], is_reversed=True)
        elif column := next((own for own in OWN_COLUMNS if own.replace("_", "") == split_unit(target)[0]), ""):
            headings[at] = each._replace(column=column, unit=each.unit or split_unit(each.text)[1])
    keys = [split_unit(each.text)[0] if not each.column and each.text not in table.mapped else "" for each in headings]
    for key, column in _HEADINGS.items():
        has = {each.column for each in headings}
        is_needed = column in REPEATABLE or column not in has
        if is_needed and ("contract" in has or column != "quantity"):
            pairs = zip(headings, keys, strict=True)
            headings = [each._replace(column=column) if own == key else each for each, own in pairs]
    return replace(table, headings=headings)


def _with_date(table: Table) -> Table:
    for at, each in enumerate(table.headings) if DATE not in table.places else ():
        is_free = not each.column and each.text not in table.mapped
        if is_free and split_unit(each.text)[0] in _DATE_IF_SAME and len(texts_in(table.rows, at)) == 1:
            return replace(
                table, headings=[*table.headings[:at], each._replace(column=DATE), *table.headings[at + 1 :]]
            )
    return table


def _with_other_ids(table: Table) -> Table:
    """Read each further column of references, such as Your Ref, since it may hold the desk's own ids."""
    headings = list(table.headings)
    first = next((at for at, each in enumerate(headings) if each.column == "id"), None)
    for at, each in enumerate(headings):
        if at == first or each.text in table.mapped:
            continue
        if each.column == "id" or (not each.column and is_reference(each.text) and _has_no_repeats(table, at)):
            headings[at] = each._replace(column=OTHER_ID)
    return replace(table, headings=headings)


def _has_no_repeats(table: Table, at: int) -> bool:
    """Return whether a column's cells are mostly distinct, as trades' ids are and accounts' numbers are not."""
    filled = sum(at < len(cells) and cells[at] != "" for _, cells in table.rows)
    return 2 * len(texts_in(table.rows, at)) > filled > 0


def _check(table: Table, reading: Reading) -> None:
    """Ask about two headings of one column, and about a mapping to no column. Refuse a table that names no trade."""
    first: dict[str, str] = {}
    for each in table.headings:
        about = {each.text: ""}
        if each.column in first and each.column not in (*REPEATABLE, OTHER_ID):
            both = f"{quoted(first[each.column])} and {quoted(each.text)}"
            reading.ask("columns", f"{both} both read as {each.column}", about)
        elif each.column:
            first[each.column] = each.text
        elif target := table.mapped.get(each.text):
            reading.ask("columns", f"a statement has no column {quoted(target)}", about)
    if table.places.keys().isdisjoint(("id", OTHER_ID, "notional", "maturity", "contract")) and not reading.questions:
        raise InputError(
            "it has no column for an id, a notional, a maturity or a contract, so its rows cannot be matched to "
            "trades; give --column HEADING=COLUMN if it has one under another heading"
        )

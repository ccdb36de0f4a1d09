"""Read CME's settlement prices for interest-rate futures, from its text report or its CSV file."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import partial

from desk.dates.calendars import check_year
from desk.errors import InputError
from desk.files.cells import futures_price, number
from desk.files.records.layouts import QUOTE_SETTINGS, DatedQuote
from desk.files.records.reading import Choice, LineError, Reading
from desk.files.records.sheets import HEADER_WITHIN, Cell, Sheet, shown
from desk.files.sources.dated_rows import DatedRows, RecordMaker
from desk.files.spellings.written_dates import MONTH_FIRST, date_of
from desk.files.spellings.written_words import key_of, month_of
from desk.market.bond_futures import BOND_FUTURES, BondContract
from desk.market.contracts import ED, QUOTED_FUTURES, ZQ, Contract
from desk.market.indexes import TREASURY
from desk.market.quotes import Quote
from desk.text import counted, quoted

_TITLE = re.compile(r"\s*([A-Z -]*)PRICES AS OF ([0-9/]+)")
# The product and the index for each of the exchange's symbols. GE was the Eurodollar's symbol on Globex, and
# the Fed funds future is FF in the text report and 41 in clearing.
_PRODUCTS = {root: (root, spec.index) for root, spec in QUOTED_FUTURES.items()}
_PRODUCTS |= {"GE": _PRODUCTS[ED], "FF": _PRODUCTS[ZQ], "41": _PRODUCTS[ZQ]}
_PRODUCTS |= {
    symbol: (root, TREASURY)
    for root, spec in BOND_FUTURES.items()
    if spec.curve == TREASURY
    for symbol in (root, *spec.aliases, *spec.symbols)
}
_CSV_COLUMNS = frozenset({"bizdt", "sym", "sectyp", "mmy", "settleprice"})
_OPTION = re.compile(r"\b(CALL|PUT|OPTIONS?)\b")
_FIGURE = re.compile(r"-+|[-+]?[0-9.']+[AB]?|CAB|UNCH|NEW")


def is_settlement_report(text: str) -> bool:
    """Return whether the text starts with the title of CME's text report."""
    return bool(_TITLE.match(text[:500]))


def read_settlements(text: str, reading: Reading) -> None:
    """Read the Eurodollar, SOFR, Fed funds and Treasury futures of the text report as quotes."""
    reading.kind, reading.lacks = "CME's settlement report", QUOTE_SETTINGS
    title, lines = _TITLE.match(text), re.split("\r\n|\r|\n", text)
    assert title
    date = date_of(title[2], MONTH_FIRST, "date", past=True)
    check_year(date, "date")
    if "FINAL" not in title[1]:
        reading.notes.append("the report does not say that its prices are final")
    header = next((at for at, line in enumerate(lines[:10]) if line.startswith("STRIKE") and "SETT" in line), None)
    if header is None:
        raise InputError("the settlement report has no header with a column SETT")
    place = lines[header].index("SETT")
    product, futures, options, unsettled = None, list[str](), 0, list[str]()
    lines_of: dict[str, set[int]] = defaultdict(set)  # by curve
    for number_, line in enumerate(lines[header + 1 :], start=header + 2):
        if not (words := line.split()):
            continue
        if words[0] in ("TOTAL", "***"):
            product = None
        elif not month_of(words[0]) and not all(map(_FIGURE.fullmatch, words[1:])):
            is_option = bool(_OPTION.search(line.upper()))
            product = None if is_option else _PRODUCTS.get(words[0])
            options += is_option
            if not product and not is_option:
                futures.append(words[0])
        elif product:
            # Blank cells leave no word behind, so the price is found by its place under the heading.
            price = next((m[0] for m in re.finditer(r"\S+", line) if m.start() < place + 4 and m.end() > place), "")
            if set(price) == {"-"}:
                unsettled.append(f"{product[0]} {words[0]}")
            else:
                reading.take(number_, partial(_quote, date, *product, words[0], price))
                lines_of[product[1]].add(number_)
    if product:
        raise LineError(len(lines), f"the report stops inside the {product[0]} futures, so it was cut short")
    reading.pass_over("contracts without a settlement price", unsettled)
    reading.pass_over("other futures", futures)
    reading.pass_over("options", [counted(options, "section")] if options else [])
    _offer_extras(reading, lines_of)


def read_settlement_table(sheet: Sheet, reading: Reading) -> bool:
    """Read the sheet if it is CME's CSV file, and return whether it is.

    The file lists every future and option. Only Eurodollar, SOFR, Fed funds and Treasury futures are read.
    """
    headers = ([key_of(shown(cell)) for cell in cells] for _, cells in sheet.rows[:HEADER_WITHIN])
    at, header = next((each for each in enumerate(headers) if _CSV_COLUMNS.issubset(each[1])), (0, []))
    if not header:
        return False
    reading.kind, reading.lacks = "CME's settlement file", QUOTE_SETTINGS
    price, others, unsettled, options = header.index("settleprice"), set[str](), list[str](), 0

    def makers(cells: list[Cell]) -> Mapping[int, RecordMaker]:
        nonlocal options
        row = dict(zip(header, map(shown, cells), strict=False))
        symbol = key_of(row.get("sym", "")).upper()
        if key_of(row.get("sectyp", "")) != "fut":
            options += 1
        elif symbol not in _PRODUCTS:
            others.add(symbol)
        elif not row["settleprice"]:
            unsettled.append(f"{symbol} {row.get('mmy')}")
        else:
            return {price: partial(_settlement, *_PRODUCTS[symbol], row.get("mmy", ""))}
        return {}

    DatedRows(sheet, at, header.index("bizdt"), [price], reading, MONTH_FIRST).take(makers)
    reading.pass_over("contracts without a settlement price", unsettled)
    reading.pass_over("other futures", sorted(others))
    reading.pass_over("options", [counted(options, "row")] if options else [])
    symbol = header.index("sym")
    lines_of: dict[str, set[int]] = defaultdict(set)  # by curve
    for line, cells in sheet.rows:
        if product := _PRODUCTS.get(key_of("".join(map(shown, cells[symbol : symbol + 1]))).upper()):
            lines_of[product[1]].add(line)
    _offer_extras(reading, lines_of)
    return True


def _offer_extras(reading: Reading, lines_of: Mapping[str, Collection[int]]) -> None:
    """Keep the futures that a book may not want from stopping the import of the others. `lines_of` is by curve."""
    treasuries = lines_of.get(TREASURY, ())
    if any(place.line not in treasuries for place, _ in reading.records):
        _pass_over_bad(reading, treasuries, "Treasury futures")
    _offer_fed_funds(reading, lines_of.get(QUOTED_FUTURES[ZQ].index, ()))


def _pass_over_bad(reading: Reading, lines: Collection[int], products: str) -> None:
    unreadable = [each for each in reading.bad if each.place.line in lines]
    reading.bad = [each for each in reading.bad if each not in unreadable]
    reading.pass_over(f"bad rows of {products}", [f"line {each.place.line}" for each in unreadable])


def _offer_fed_funds(reading: Reading, lines: Collection[int]) -> None:
    """Offer the option that asks for the Fed funds futures on these lines. Without it, a bad one stops nothing."""
    reading.lists_every_product = True
    if not lines or all(place.line in lines for place, _ in reading.records):
        return
    asked = reading.context.options.futures.upper() == ZQ
    reading.choices.append(Choice("futures", ZQ if asked else "", {ZQ: "Fed funds as well"}))
    if not asked:
        _pass_over_bad(reading, lines, "Fed funds futures")


def _code(product: str, year: int, month: int) -> str:
    if product not in BOND_FUTURES:
        return Contract(year, month, product).code
    if month % 3:
        raise InputError(f"{product} has contracts only for March, June, September and December")
    return BondContract(product, year, month).code


def _settlement(product: str, curve: str, month: str, date: dt.date, price: float) -> DatedQuote:
    if not (match := re.fullmatch("([0-9]{4})(0[1-9]|1[0-2])(00|\\.0+)?", month)):
        raise InputError(f"its MMY {quoted(month)} is not a contract's month, such as 202606")
    check_year(date, "date")
    return DatedQuote(date, Quote(curve, "future", _code(product, int(match[1]), int(match[2])), price))


def _quote(date: dt.date, product: str, curve: str, month: str, price: str) -> DatedQuote:
    if not (named := month_of(month)):
        raise InputError(f"{month} is not a contract's month, such as DEC15", "MTH")
    try:
        value = (futures_price if curve == TREASURY else number)(price, "SETT")
        return DatedQuote(date, Quote(curve, "future", _code(product, 2000 + named[0], named[1]), value))
    except InputError as error:
        raise InputError(str(error), "SETT") from None

"""Read histories with a column for each ticker or tenor, as a vendor's spreadsheet add-in lays them out."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from desk.dates.calendars import check_year
from desk.dates.tenors import Tenor
from desk.files.records.layouts import DatedQuote
from desk.files.records.reading import Reading
from desk.files.records.sheets import HEADER_WITHIN, Cell, Row, Sheet, shown
from desk.files.spellings.cell_shapes import DATE, FIGURE, shape_of
from desk.files.spellings.heading_words import split_unit
from desk.files.spellings.series_names import is_other_series
from desk.files.spellings.tickers import Ticker, fixing_ticker, has_sector, quote_ticker
from desk.files.spellings.written_words import coded, key_of, tenor_of
from desk.files.tables.chosen_options import chosen_curve
from desk.files.tables.completing import kind_by_length
from desk.files.tables.contract_cells import one_digit_code
from desk.files.tables.headers import is_remapped
from desk.files.tables.meeting_cells import numbered_decision
from desk.files.tables.quote_cells import curve_told
from desk.market.contracts import Contract, is_contract
from desk.market.indexes import SWAP_RATE, TREASURY, YIELD_SERIES
from desk.market.quotes import Quote
from desk.market.setup import Setup

_PRICE_FIELD = re.compile("(px)?(last|mid|settle|close)(price)?|price|rate|value")
_OTHER_FIELD = re.compile("px.*|chg.*|change|open.*|high.*|low.*|bid.*|ask.*|volume|notes?|comments?")
_DATE_FIELDS = ("date", "dates", "")
_REAL_YIELDS = {"5Y", "7Y", "10Y", "20Y", "30Y"}  # the tenors of the Treasury's file of real (TIPS) yields
_NOT_PAR = re.compile(r"(?i)\b(zero|discount|forward|fwd|vols?|volatilit\w+|spreads?|basis|changes?|real|tips|dv01)\b")


def with_single_header(sheet: Sheet, reading: Reading) -> Sheet:
    """Reshape a sheet that has tickers above field names into one header row and one date column.

    Each ticker may have its own column of dates. Any other sheet is returned unchanged.
    """
    early = sheet.rows[:HEADER_WITHIN]
    first = next((at for at, (_, cells) in enumerate(early) if _is_dated(cells)), 0)
    top = next((at for at in range(first) if any(map(_is_ticker, early[at][1]))), None)
    if top is None:
        return sheet
    names, fields = early[top][1], early[first - 1][1] if first - 1 > top else []
    tickers = [at for at, cell in enumerate(names) if _is_ticker(cell) or has_sector(shown(cell))]
    keys = [_field(fields, at) for at in range(len(fields))]
    if fields:
        is_stacked = any(key.startswith("px") for key in keys) or all(
            key in _DATE_FIELDS or _PRICE_FIELD.fullmatch(key) or _OTHER_FIELD.fullmatch(key) for key in keys
        )
    else:  # the tickers are the header, whose dates have no heading
        is_stacked = "date" not in _field(names, 0) and all(at in (0, *tickers) or not c for at, c in enumerate(names))
    columns = _date_and_price_columns(names, tickers, fields, early[first][1]) if is_stacked else {}
    if not columns or is_remapped(fields, list(map(shown, fields)), reading):
        return sheet
    reading.pass_over("tickers without a last price", [shown(names[at]) for at in tickers if names[at] not in columns])
    rows: list[Row] = [(early[first - 1][0], ["Date", *columns])]
    for line, cells in sheet.rows[first:]:
        for date in dict.fromkeys(date for date, _ in columns.values()):
            row = [_cell(cells, date), *(_cell(cells, at) if own == date else "" for own, at in columns.values())]
            if any(cell != "" for cell in row):
                rows.append((line, row))
    return replace(sheet, rows=rows)


def _date_and_price_columns(
    names: Sequence[Cell], tickers: Sequence[int], fields: Sequence[Cell], first: Sequence[Cell]
) -> dict[str, tuple[int, int]]:
    """Return the positions of each ticker's date and price columns. `first` is the first row of figures."""
    dated = [at for at, cell in enumerate(first) if _is_date(cell) and _field(fields, at) in _DATE_FIELDS]
    places = {}
    for at, end in zip(tickers, [*tickers[1:], max(len(first), tickers[-1] + 1)], strict=True):
        prices = [each for each in range(at, end) if each not in dated]
        prices = [each for each in prices if not fields or _PRICE_FIELD.fullmatch(_field(fields, each))]
        if prices and dated:
            places[shown(names[at])] = max((each for each in dated if each < prices[0]), default=dated[0]), prices[0]
    return places


def _is_dated(cells: Sequence[Cell]) -> bool:
    """Return whether a row has figures with their date, rather than a label such as Start Date and its value."""
    return _is_date(next(cell for cell in cells if cell != "")) or {DATE, FIGURE} <= set(map(shape_of, cells))


def _cell(cells: Sequence[Cell], at: int) -> Cell:
    return cells[at] if at < len(cells) else ""


def _field(fields: Sequence[Cell], at: int) -> str:
    return key_of(shown(_cell(fields, at)))


def _is_date(cell: Cell) -> bool:
    return shape_of(cell) == DATE or bool(re.fullmatch("[2-6][0-9]{4}", shown(cell)))


def _is_ticker(cell: Cell) -> bool:
    """Return whether a cell is a ticker or a contract code, of a series that is read or of another market's."""
    text = shown(cell)
    is_other = has_sector(text) and text.split()[0].isupper() and is_other_series(text) and text != "SOFR Index"
    return bool(quote_ticker(text) or fixing_ticker(text) or is_contract(text) or is_other)


def quote_columns(
    headings: Mapping[int, str], series: Mapping[int, str], about: str, reading: Reading
) -> dict[int, Ticker]:
    """Return the ticker of each column that is read as quotes, by position.

    `series` names the fixings that each column could be instead, and `about` is the title. A published swap rate or
    Treasury yield is read as a fixing, unless the user asks for quotes.
    """
    kind, found = reading.context.options.kind.lower(), {}
    for at, text in headings.items() if kind != "fixings" else ():
        name = series.get(at, "")
        if (ticker := quote_ticker(text)) and (kind or not name):
            found[at] = ticker
        elif is_contract(code := coded(text)):
            found[at] = Ticker(curve_told(code) or reading.context.options.curve or "LIBOR-3M", "future", code)
        elif kind and name.startswith(SWAP_RATE):
            _, term, index = name.split("-", 2)
            found[at] = Ticker(index, "swap", term)
        elif kind and name in YIELD_SERIES:
            found[at] = Ticker(TREASURY, "par", name.removeprefix("CMT-"))
    if found or any(series.values()) or kind == "fixings" or _NOT_PAR.search(about):
        return found
    terms = {
        at: tenor_of(text) or tenor_of(split_unit(text)[0] if "." not in text else "") for at, text in headings.items()
    }
    # If no tenor is over a year, the columns could equally be the fixings of a term rate such as LIBOR.
    if not all(terms.values()) or all(Tenor.parse(term).months <= 12 for term in terms.values()):
        return {}
    if set(terms.values()) <= _REAL_YIELDS and all(text.endswith(" YR") for text in headings.values()):
        return {}
    curve = chosen_curve(reading)
    setup = reading.context.setup
    return {at: Ticker(curve, kind_by_length(term, curve, setup) if curve else "", term) for at, term in terms.items()}


def quote_on(ticker: Ticker, first: dt.date | None, date: dt.date, value: float) -> DatedQuote | None:
    """Return a day's quote, or None where a vendor has only repeated a price: at a weekend, or after an expiry.

    `first` is the column's earliest date, which tells the decade of a contract whose year has one digit.
    """
    check_year(date, "date")
    term = ticker.term
    if ticker.kind == "future":
        term = one_digit_code(term, first or date, "term")
        if Contract.named(term, date).last_trading_day() < date:
            return None
    return DatedQuote(date, Quote(ticker.curve, ticker.kind, term, value)) if date.weekday() < 5 else None


def meeting_quote_on(
    ticker: Ticker, setup: Setup, undecided: set[dt.date], date: dt.date, value: float
) -> DatedQuote | None:
    """Return a day's quote of a numbered meeting swap. A day on which its decision is unknown joins `undecided`."""
    if decision := numbered_decision(int(ticker.term), date, setup):
        return quote_on(ticker._replace(term=str(decision)), None, date, value)
    undecided.add(date)
    return None

"""Complete a quote's row from a vendor's screen, which may have a ticker, several prices and the instrument's dates."""

import datetime as dt
import re
from collections.abc import Container, Mapping, Sequence
from decimal import Decimal

from desk.arrays import as_dates, one_date
from desk.dates.calendars import CALENDARS, check_year
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.files.cells import futures_price, number, price
from desk.files.records.layouts import need
from desk.files.records.reading import PassedOverError
from desk.files.records.sheets import Cell
from desk.files.spellings.tickers import fixing_ticker, has_sector, quote_ticker
from desk.files.spellings.written_words import coded
from desk.market.bond_futures import names_treasury_contract
from desk.market.contracts import QUOTED_FUTURES, ZQ, Contract, is_contract, screen_spec
from desk.market.currencies import BOOK_CURRENCY
from desk.market.indexes import TREASURY
from desk.market.quotes import BOND_FUTURE, MEETING
from desk.market.volatilities import RATE_VOLS
from desk.text import quoted

_WIDEST = {"": Decimal("0.5"), "%": Decimal("0.5"), "bp": Decimal(50)}  # the widest bid-ask spread, by unit
_WIDEST_NEAR_ZERO = Decimal("0.1")
_SPOT_AND_HOLIDAYS = 10  # the most days by which the spot lag and holidays can move an instrument's dates
FALLBACKS = {"last": "their last price", "previous_settlement": "the previous day's settlement, and marked as stale"}


def curve_told(term: str) -> str:
    """Return the curve that a ticker, a Treasury future or an overnight future must be on, or an empty string."""
    if ticker := quote_ticker(term):
        return ticker.curve
    if names_treasury_contract(coded(term)):
        return TREASURY
    spec = screen_spec(coded(term))
    return spec.index if spec and spec.overnight else ""


def place_ticker(cells: dict[str, str], has: Container[str]) -> None:
    """Split a ticker into curve, kind and term cells, in place. `has` names the file's columns."""
    text, unit = cells.get("term", ""), cells.pop("term_unit", "")
    if text.isdigit() and unit:
        cells["term"] = text = f"{text} {unit}"
    if ticker := quote_ticker(text):
        for column, own in (("curve", ticker.curve), ("kind", ticker.kind)):
            if column in has and cells.get(column, own).lower() != own.lower():
                raise InputError(f"{quoted(text)} is a {' '.join(ticker[:2])}, and not {quoted(cells[column])}", column)
        cells |= ticker._asdict()
    elif names_treasury_contract(coded(text)) and cells.get("kind", "future") in ("future", BOND_FUTURE):
        cells |= {"kind": BOND_FUTURE, "term": coded(text)}
        if "curve" not in has or "curve" not in cells or has_sector(text):
            cells["curve"] = TREASURY
    elif "end" not in cells and not is_contract(text) and (fixing_ticker(text) or has_sector(text)):
        raise PassedOverError("other tickers", text)
    elif "curve" not in cells and (curve := curve_told(text)):
        cells["curve"] = curve


def settle_price(cells: dict[str, str], has: Container[str]) -> str:
    """Set the row's quote, in place: its own, or else the mid of its bid and ask, or else a fallback price.

    Return the fallback column that was used, or an empty string.
    """
    spare = {column: text for column in FALLBACKS if (text := cells.pop(column, ""))}
    if cells.get("kind") in ("future", BOND_FUTURE):  # a screen shows a missing price as zero
        spare = {column: text for column, text in spare.items() if text.strip("0.")}
        for column in ("quote", "bid", "ask") if spare else ():
            if not cells.get(column, "").strip("0."):
                cells.pop(column, None)
    if "quote" in cells:
        return ""
    if "bid" in has and (not spare or {"bid", "ask"} <= cells.keys()):
        cells["quote"] = _mid_price(cells)
        return ""
    source = next(iter(spare), "")
    if source:
        cells["quote"] = spare[source]
    if source == "previous_settlement":
        check_year(date := dt.date.fromisoformat(cells["date"]), "date")
        calendar = CALENDARS[BOOK_CURRENCY.payment_calendar]
        cells.setdefault("stale_since", one_date(calendar.advance(as_dates(date), -1)).isoformat())
    return source


def unpriced_fed_funds(row: Sequence[Cell], places: Mapping[str, int]) -> str:
    """Return the row's ticker if it is Bloomberg's for a Fed funds future or a meeting swap, and has no price at all.

    A screen lists the far ones whether or not they trade, and they must not stop the import of its other quotes.
    """
    texts = {column: row[at] for column, at in places.items() if at < len(row)}
    ticker = text if isinstance(text := texts.get("term"), str) and has_sector(text) else ""
    is_meeting = (known := quote_ticker(ticker)) is not None and known.kind == MEETING
    is_front_end = is_meeting or screen_spec(ticker) is QUOTED_FUTURES[ZQ]
    prices = (str(texts.get(column, "")) for column in ("quote", "bid", "ask", *FALLBACKS))
    return ticker if is_front_end and not any(re.search("[1-9]", each) for each in prices) else ""


def drop_usual_dates(cells: dict[str, str]) -> None:
    """Drop a start or an end that only repeats what the term says. Any other is left for the quote to refuse."""
    kind, date = cells.get("kind"), dt.date.fromisoformat(cells["date"])
    if kind == "future" and is_contract(cells["term"]):
        contract = Contract.named(cells["term"], date)
        usual = {"end": contract.end} | ({"start": contract.start} if contract.spec.overnight else {})
    elif kind in ("swap", "deposit", "spread", "basis", "par"):
        usual = {"start": date, "end": Tenor.parse(cells["term"]).after(date)}
    else:
        return
    for column, day in usual.items():
        if column in cells and abs((dt.date.fromisoformat(cells[column]) - day).days) <= _SPOT_AND_HOLIDAYS:
            del cells[column]


def _mid_price(cells: dict[str, str]) -> str:
    """Return the mid of a row's bid and ask, or refuse two that are implausibly far apart."""
    need(cells, ("bid", "ask"))
    unit = next((unit for unit in ("%", "bp") if cells["bid"].endswith(unit)), "")
    read = {"bond": price, BOND_FUTURE: futures_price}.get(cells.get("kind", ""), number)
    bid, ask = (Decimal(repr(read(cells[side].removesuffix(unit), side))) for side in ("bid", "ask"))
    widest = _WIDEST["bp" if cells.get("kind") in ("spread", "basis") else unit]
    if cells.get("kind") in RATE_VOLS:
        widest = max(bid, ask) / 4
    elif widest < 1:
        widest = min(widest, max(_WIDEST_NEAR_ZERO, abs(bid) / 2, abs(ask) / 2))
    if abs(ask - bid) > widest:
        raise InputError(f"{bid} and {ask} are too far apart to be a bid and its ask", "bid")
    return f"{(bid + ask) / 2:f}{unit}"

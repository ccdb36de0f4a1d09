"""Bloomberg's and Reuters' tickers for the swaps, deposits and fixings that a book can hold."""

import re
from typing import NamedTuple

from desk.market.indexes import SOFR, SWAP_RATE, TERM_SOFR, YIELD_SERIES

# A ticker may be followed by its pricing source and by Bloomberg's market sector, as in USOSFR10 BGN Curncy.
SECTOR = r"(?: [A-Z]{3,4})? (?:CURNCY|INDEX|COMDTY|GOVT)"
SWAP_CURVES = {"USOSFR": SOFR, "USSO": "FEDFUNDS", "USSWAP": "LIBOR-3M", "USSW": "LIBOR-3M"}
_SWAP = re.compile(rf"({'|'.join(SWAP_CURVES)})([1-9][0-9]?)?([A-KZ])?(?:{SECTOR})?")
_REUTERS_SWAP = re.compile(r"USD(SROIS)?([1-9][0-9]?[WMY])(OIS)?=[A-Z]*")
_LIBOR = re.compile(rf"US00(01|03|06|12)M(?:{SECTOR})?")
_TERM_SOFR = re.compile(r"(?:TSFR|SR)(1|3|6|12)M")
# The swap of the n-th coming meeting. Bloomberg gives the numbers past 9 the price of an earlier meeting.
_MEETING = re.compile(rf"USSOFED([1-9])(?:{SECTOR})?")
_OVERNIGHT = {"SOFRRATE": SOFR, "FEDL01": "FEDFUNDS"}
_YIELD = re.compile(r"H15T([0-9]{1,2}[MY])")
_SWAP_FIXING = re.compile(r"(USISDA|USISSO)0?([1-9][0-9]?)")
_SWAP_FIXING_INDEXES = {"USISDA": "LIBOR-3M", "USISSO": SOFR}


class Ticker(NamedTuple):
    """The quote that a ticker stands for."""

    curve: str
    kind: str
    term: str  # for a meeting swap, its place among the coming decisions, from 1


def has_sector(text: str) -> bool:
    """Return whether the text ends in a Bloomberg market sector such as Curncy, be the ticker known or not."""
    return bool(re.fullmatch(rf"\S+ ?\S*{SECTOR}", text[:60].upper()))


def quote_ticker(text: str) -> Ticker | None:
    """Return the quote that a ticker stands for, or None.

    In a Bloomberg swap ticker the number is years, and a letter from A to K adds 1 to 11 months. Before Z, the number
    is weeks.
    """
    name = text.upper()
    if (match := _SWAP.fullmatch(name)) and (match[2] or match[3] not in (None, "Z")):
        count, letter = int(match[2] or 0), match[3]
        months = 12 * count + ord(letter or "A") - ord("A") + 1
        term = f"{count}W" if letter == "Z" else f"{months}M" if letter else f"{count}Y"
        return Ticker(SWAP_CURVES[match[1]], "swap", term)
    if (match := _REUTERS_SWAP.fullmatch(name)) and bool(match[1]) != bool(match[3]):
        return Ticker(SOFR if match[1] else "FEDFUNDS", "swap", match[2])
    if match := _LIBOR.fullmatch(name):
        return Ticker(f"LIBOR-{int(match[1])}M", "deposit", f"{int(match[1])}M")
    if match := _MEETING.fullmatch(name):
        return Ticker("FEDFUNDS", "meeting", match[1])
    return None


def fixing_ticker(text: str) -> str:
    """Return the series whose fixings the ticker stands for, or an empty string."""
    name = re.sub(f"{SECTOR}$", "", text.upper())
    if match := _LIBOR.fullmatch(name):
        return f"LIBOR-{int(match[1])}M"
    if match := _TERM_SOFR.fullmatch(name):
        return f"{TERM_SOFR}-{match[1]}M"
    if (match := _YIELD.fullmatch(name)) and f"CMT-{match[1]}" in YIELD_SERIES:
        return f"CMT-{match[1]}"
    if match := _SWAP_FIXING.fullmatch(name):
        return f"{SWAP_RATE}{match[2]}Y-{_SWAP_FIXING_INDEXES[match[1]]}"
    return _OVERNIGHT.get(name, "")

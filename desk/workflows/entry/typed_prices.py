"""Read the prices that a trader types or pastes into the market grid, and format quotes for it."""

import datetime as dt
import re
from collections.abc import Sequence

from desk.errors import InputError
from desk.files.cells import futures_price, price
from desk.market.bond_futures import BondContract, is_bond_future
from desk.market.market import Market
from desk.market.quotes import BOND_FUTURE, MEETING, TURN, Quote
from desk.text import counted, exact, futures_thirty_seconds, shown_as, thirty_seconds, with_unit


def short_name(kind: str, term: str) -> str:
    """Return a quote's name without its curve, such as Swap 5Y, FOMC Sep26 or Turn Dec26."""
    if kind in (MEETING, TURN):
        return f"{'FOMC' if kind == MEETING else 'Turn'} {dt.date.fromisoformat(term):%b%y}"
    return term if kind in ("future", BOND_FUTURE) else f"{kind.capitalize()} {term}"


def rate_noun(quote: Quote) -> str:
    """Return "yield", "spread" or "rate": what traders call the figure that a move in basis points applies to."""
    if quote.kind in ("bond", "par", BOND_FUTURE) or (quote.kind == "bill" and quote.quoted_as != "discount"):
        return "yield"
    return "spread" if quote.unit == "bp" else "rate"


def in_32nds(quote: Quote) -> str:
    """Return a bond's or a Treasury future's price in 32nds, or "" if it is neither or would lose digits."""
    if quote.is_bond_future:
        return futures_thirty_seconds(quote.value) if (256 * quote.value).is_integer() else ""
    exactly = (quote.kind, quote.unit) == ("bond", "price") and (256 * quote.value).is_integer()
    return thirty_seconds(quote.value) if exactly else ""


def shown_value(quote: Quote) -> str:
    """Return a quote's value as the grid shows it."""
    if fraction := in_32nds(quote):
        return shown_as(fraction, quote.value, 8)
    text = exact(quote.value, {"factor": 6, "bp": 2}.get(quote.unit, 4))
    return with_unit(text, "bp") if quote.unit == "bp" else text


def needs_import(text: str, market: Market) -> bool:
    """Return whether pasted text is a table for the importer, rather than values for the grid.

    It is a table if it has more than names and values, or if none of its names is in the grid.
    """
    rows = [line.rstrip().split("\t") for line in text.splitlines()[:1_000] if line.strip()]
    known = {name.lower() for q in market.quotes.values() for name in (q.name, short_name(q.kind, q.term))}
    known |= {row[0].strip().lower() for row in rows if _is_quoted_future(row[0], market)}
    if all(len(row) == 1 for row in rows):
        return any(re.search(r"[A-Za-z].*[,; ].*[0-9]", row[0]) for row in rows)
    return any(len(row) > 2 for row in rows) or not any(row[0].strip().lower() in known for row in rows)


def _is_quoted_future(name: str, market: Market) -> bool:
    """Return whether the name is any spelling of a Treasury future that has a price in the market."""
    return is_bond_future(name) and BondContract.named(name, market.date).code in market.bond_futures


def pasted_cells(text: str, below: Sequence[Quote], market: Market) -> dict[str, str]:
    """Return the text that cells pasted from a spreadsheet give each quote, by the quote's name.

    One column fills the quotes in `below` in order, and an empty cell leaves its quote alone. Two columns are read as
    names and values.
    """
    rows = [[cell.strip() for cell in line.rstrip().split("\t")] for line in text.rstrip().splitlines()]
    if not rows:
        raise InputError("there is nothing to paste")
    width = max(map(len, rows))
    if width == 1:
        if len(rows) > len(below):
            raise InputError(
                f"the clipboard has {len(rows)} rows, but from here down the grid has {counted(len(below), 'quote')}"
            )
        return {quote.name: row[0] for quote, row in zip(below, rows, strict=False) if row[0]}
    cells: dict[str, str] = {}
    for name, value in (row for row in rows if len(row) == 2):
        alike = [q for q in market.quotes.values() if short_name(q.kind, q.term).lower() == name.lower()]
        alike = [q for q in alike if q.curve == below[0].curve] or alike
        quote = alike[0] if len(alike) == 1 else market.quote(name)
        if cells.setdefault(quote.name, value) != value:
            raise InputError(f"the clipboard has two values for {quote.name}")
    return cells


def meant_in_32nds(value: float, *, future: bool = False) -> str:
    """Return the price in 32nds that a decimal may have been meant as, such as 99-07 for 99.07, or an empty string.

    A price is suspect if it is not a multiple of 1/256 and its decimals are valid 32nds. A futures price may have a
    third digit, for a fraction of a 32nd.
    """
    digits = next((count for count in ((2, 3) if future else (2,)) if round(value, count) == value), 0)
    if not digits or float(256 * value).is_integer():
        return ""
    text = f"{value:.{digits}f}".replace(".", "-")
    try:
        (futures_price if future else price)(text, "price")
    except InputError:
        return ""
    return text

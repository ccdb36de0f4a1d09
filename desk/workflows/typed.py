"""What a trader types or pastes, read as prices."""

import re
from collections.abc import Sequence

from desk.errors import InputError
from desk.files.cells import number
from desk.files.layouts import quoted_value
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.text import counted


def short_name(kind: str, term: str) -> str:
    """A quote's name without its curve."""
    return term if kind == "future" else f"{kind.capitalize()} {term}"


def needs_import(text: str, market: Market) -> bool:
    """Whether a paste is a table: it has more than names and values, or none of its names is in the grid."""
    rows = [line.rstrip().split("\t") for line in text.splitlines()[:1_000] if line.strip()]
    known = {name.lower() for q in market.quotes.values() for name in (q.name, short_name(q.kind, q.term))}
    if all(len(row) == 1 for row in rows):
        return any(re.search(r"[A-Za-z].*[,; ].*[0-9]", row[0]) for row in rows)
    return any(len(row) > 2 for row in rows) or not any(row[0].strip().lower() in known for row in rows)


def pasted_cells(text: str, below: Sequence[Quote], market: Market) -> dict[str, str]:
    """Each quote's text from a spreadsheet's cells.

    One column runs down the quotes `below`, and an empty cell leaves its quote alone. Two are names and values.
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


def typed_value(quote: Quote, text: str) -> float:
    try:
        return quoted_value(text, quote.kind, quote.unit)
    except InputError as error:
        raise InputError(f"{quote.name}: {error}", error.field) from None


def typed_convexity(name: str, text: str) -> float | None:
    try:
        return number(text, "convexity_bp") if text.strip() else None
    except InputError as error:
        raise InputError(f"{name}: {error}", error.field) from None

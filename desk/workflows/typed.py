"""What a trader types or pastes, read as prices and as a swap's terms."""

import datetime as dt
from collections.abc import Mapping, Sequence

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.files.cells import amount, number, percent
from desk.files.layouts import quoted_value
from desk.market.checks import a_date
from desk.market.indexes import index_named
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.text import counted, quoted, shifted
from desk.trades.swap import CONVENTIONS, Swap


def short_name(kind: str, term: str) -> str:
    """A quote's name without its curve."""
    return term if kind == "future" else f"{kind.capitalize()} {term}"


def pasted_cells(text: str, below: Sequence[Quote], market: Market) -> dict[str, str]:
    """Each quote's text from a spreadsheet's cells.

    One column runs down the quotes `below`, and an empty cell leaves its quote alone. Two are names and values.
    """
    rows = [[cell.strip() for cell in line.rstrip().split("\t")] for line in text.rstrip().splitlines()]
    if not rows:
        raise InputError("there is nothing to paste")
    width = max(map(len, rows))
    if width > 2:
        raise InputError(f"the clipboard has {width} columns; copy one of values, or two of names and values")
    if width == 1:
        if len(rows) > len(below):
            raise InputError(
                f"the clipboard has {len(rows)} rows, but from here down the grid has {counted(len(below), 'quote')}"
            )
        return {quote.name: row[0] for quote, row in zip(below, rows, strict=False) if row[0]}
    cells: dict[str, str] = {}
    for name, value in (row for row in rows if len(row) == 2):
        alike = [q for q in market.quotes.values() if short_name(q.kind, q.term).lower() == name.lower()]
        quote = alike[0] if len(alike) == 1 else market.quote(name)
        if cells.setdefault(quote.name, value) != value:
            raise InputError(f"the clipboard has two values for {quote.name}")
    return cells


def typed_value(quote: Quote, text: str) -> float:
    try:
        return quoted_value(text, quote.kind)
    except InputError as error:
        raise InputError(f"{quote.name}: {error}", error.field) from None


def typed_convexity(name: str, text: str) -> float | None:
    try:
        return number(text, "convexity_bp") if text.strip() else None
    except InputError as error:
        raise InputError(f"{name}: {error}", error.field) from None


def typed_swap(fields: Mapping[str, str], market_date: dt.date) -> tuple[Swap, dt.date]:
    """The terms and the trade date. The fields are named as those of `Swap`; an empty rate is read as zero."""
    index = index_named(fields["index"])
    trade_date = a_date(fields["trade_date"], "trade_date") if fields["trade_date"] else market_date
    index.calendar.check(trade_date, "trade_date")
    notional = amount(fields["notional"], "notional")
    spot = index.spot_date(trade_date)
    effective = spot if fields["effective"].lower() in ("", "spot") else _date_or_term(fields, "effective", spot)
    index.calendar.check(effective, "effective")
    terms = Swap(
        side=fields["side"],
        notional=notional,
        effective=effective,
        maturity=_date_or_term(fields, "maturity", effective),
        rate=percent(fields["rate"] or "0", "rate"),
        index=index.name,
        spread=shifted(number(fields["spread"] or "0", "spread"), -4),
        **{name: fields[name] for name in CONVENTIONS},
    )
    return terms, trade_date


def _date_or_term(fields: Mapping[str, str], field: str, start: dt.date) -> dt.date:
    text = fields[field]
    try:
        return Tenor.parse(text).after(start) if text[-1:].isalpha() else a_date(text, field)
    except InputError:
        raise InputError(f"{quoted(text)} is neither a term such as 5y nor a date such as {start}", field) from None

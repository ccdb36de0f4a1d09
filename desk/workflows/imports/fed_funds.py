"""Decide whether to take the Fed funds futures and meeting swaps that come among other quotes in a vendor's file.

They build the Fed funds curve, and the running contract needs every fixing of its month. A book that imports such a
file for its other quotes must not find its trades revalued without a word, or its valuation stopped.
"""

import datetime as dt
from collections.abc import Iterable

import numpy as np

from desk.arrays import as_dates
from desk.files.records.layouts import DatedQuote
from desk.files.records.reading import Place, Reading
from desk.market.contracts import ZQ, Contract, product_of
from desk.market.indexes import FEDFUNDS
from desk.market.market import Market, MarketEdit
from desk.market.quotes import MEETING, Quote
from desk.store.repository import Repository
from desk.workflows.imports.ledger import Ledger

_WOULD_CHANGE = (
    f"Fed funds futures passed over, as they would change the book's Fed funds curve; --futures {ZQ} reads them"
)
_NO_FIXINGS = (
    "Fed funds futures passed over, as the book lacks the month's Fed funds fixings; import those with the file, or "
    f"give --futures {ZQ}"
)
_CHANGES = "the Fed funds curve takes futures or meeting swaps for the first time, which changes its trades' values"


def admit_fed_funds(ledger: Ledger, book: Repository, base: Market) -> None:
    """Drop those that could do harm, with a note. `base` has the setup and the fixings as after the import.

    All are kept if the user asked for them, or if the book already quotes them on that date or the one before it.
    """
    rows = ledger.of(DatedQuote)
    mixed = {place.reading for place, row in rows if not _is_front_end(row.quote)}
    offered = {reading for reading in mixed if _is_unasked(reading)}
    days: dict[dt.date, list[tuple[Place, DatedQuote]]] = {}
    for place, row in rows if offered else ():
        days.setdefault(row.date, []).append((place, row))
    stored, admitted = book.market_dates() if days else [], False
    for date, own in sorted(days.items()):
        front = [(place, row) for place, row in own if place.reading in offered and _is_front_end(row.quote)]
        if admitted or not front:
            continue
        others = {row.quote.name: row.quote for place, row in own if (place, row) not in front}
        market = MarketEdit(others).applied_to(book.market(date, like=base))
        earlier = [book.market(each, like=base) for each in [each for each in stored if each < date][-1:]]
        if not any(_is_front_end(quote) for each in (market, *earlier) for quote in each.quotes.values()):
            has_curve = any(each.projection(FEDFUNDS)[0] in each.curves for each in (market, *earlier))
            admitted = _admit(ledger, market, front, has_curve=has_curve)


def _admit(ledger: Ledger, market: Market, front: Iterable[tuple[Place, DatedQuote]], *, has_curve: bool) -> bool:
    """Settle one date's quotes for a book that has none of their sort. Return whether every one was kept."""
    has_fixings, whole = _has_fixings(market), True
    for place, row in front:
        unchosen, quote = place.reading.lists_every_product, row.quote
        is_running = quote.kind == "future" and Contract.named(quote.term, market.date).start <= market.date
        if not has_fixings and (unchosen or is_running):
            reason = _NO_FIXINGS
        else:
            reason = _WOULD_CHANGE if unchosen and has_curve else ""
        if reason:
            ledger.drop(row)
            ledger.note(reason, [quote.name])
            whole = False
        elif has_curve:
            ledger.note(_CHANGES, [str(market.date)])
    return whole


def _is_front_end(quote: Quote) -> bool:
    return quote.curve == FEDFUNDS and (
        quote.kind == MEETING or (quote.kind == "future" and product_of(quote.term) == ZQ)
    )


def _is_unasked(reading: Reading) -> bool:
    """Return whether it is a vendor's file, which has no columns for a quote's settings, and no option asks for ZQ."""
    options = reading.context.options
    return bool(reading.lacks) and options.futures.upper() != ZQ and options.curve.upper() != FEDFUNDS


def _has_fixings(market: Market) -> bool:
    """Return whether every Fed funds fixing that the running contract has used is on record, and yesterday's."""
    calendar, today = market.setup.index(FEDFUNDS).fixing_calendar, as_dates(market.date)
    first = calendar.adjust(min(as_dates(market.date.replace(day=1)), today - 1), "preceding")
    days = calendar.open_days[(calendar.open_days >= first) & (calendar.open_days < today)]
    return not np.isnan(market.fixings.on(FEDFUNDS, days)).any()

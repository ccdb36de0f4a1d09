"""The marks that each close froze, which stand in for a day's quotes wherever past markets are replayed."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from desk.arrays import uncollected
from desk.market.checks import a_date
from desk.market.fixings import FixingKey, Fixings
from desk.market.market import Market
from desk.market.quotes import Quote, stored_quote
from desk.market.smiles import stored_volatility
from desk.store.closes import Head
from desk.store.repository import Repository

_AT_ONCE = 10  # closes that are read in one transaction, for which a file's writers wait


def quotes_record(market: Market) -> dict[str, Any]:
    """Return the part of a close's record that holds its quotes. Those by strike are packed, a smile to a row."""
    others, smiles = [], dict[tuple[Any, ...], list[tuple[float | None, float]]]()
    for quote in market.every_quote.values():
        if quote.has_strike:
            is_offset = quote.strike is None
            key = quote.curve, quote.kind, quote.term, quote.quoted_as, quote.shift, quote.stale_since, is_offset
            smiles.setdefault(key, []).append((quote.strike_bp if is_offset else quote.strike, quote.value))
        else:
            others.append({key: each for key, each in vars(quote).items() if each is not None})
    return {"quotes": others} | ({"smiles": [[*key, own] for key, own in smiles.items()]} if smiles else {})


def quotes_in(record: Mapping[str, Any]) -> dict[str, Quote]:
    """Return the quotes in a close's record, by name."""
    quotes = {quote.name: quote for quote in map(stored_quote, record["quotes"])}
    for *point, since, is_offset, own in record.get("smiles", ()):
        date = a_date(since, "stale_since") if since else None
        for strike, value in own:
            name, quote = stored_volatility(
                (*point, strike, None) if is_offset else (*point, None, strike), value, date
            )
            quotes[name] = quote
    return quotes


class ClosedMarks:
    """A cache of closes' marks. A close is never changed, so each is read once."""

    def __init__(self, book: Repository) -> None:
        self._book = book
        self._markets: dict[Head, Market] = {}
        self._frozen: tuple[Head | None, dict[FixingKey, float]] = None, {}

    @uncollected()
    def markets(self, closes: Sequence[Head]) -> dict[dt.date, Market]:
        """Return each close's market, with only its quotes and parameters."""
        unread = [head for head in closes if head not in self._markets]
        for first in range(0, len(unread), _AT_ONCE):
            heads = unread[first : first + _AT_ONCE]
            with self._book.reading():
                records = self._book.closes.marks([head.number for head in heads])
            for head, record in zip(heads, records, strict=True):
                quotes = dict(sorted(quotes_in(record).items()))
                self._markets[head] = Market.of(head.date, quotes, record["parameters"])
        return {head.date: self._markets[head] for head in closes}

    def fixings(self, close: Head, market: Market) -> Fixings:
        """Return the market's fixings, with any that has changed since that close put back as the close froze it."""
        if self._frozen[0] != close:
            changes = self._book.closes.fixings(0, close.number)
            self._frozen = close, {key: rate for key, rate in changes.items() if rate is not None}
        now, frozen = market.fixings, self._frozen[1]
        if frozen.items() <= now.published.items():
            return now
        return Fixings({**now.published, **frozen}, now.estimates, market.date)

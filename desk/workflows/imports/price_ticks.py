"""Read a feed's next version without working out its layout again, if only its prices have changed.

Recognising a file's headings, units and contracts takes longer than saving it and repricing the book.
"""

import re
from dataclasses import replace

from desk.errors import InputError
from desk.files.records.layouts import DatedQuote
from desk.files.records.reading import Place, Reading
from desk.market.bond_futures import names_treasury_contract
from desk.market.quotes import Quote
from desk.market.volatilities import RATE_VOLS

_DECIMAL = re.compile(rb"(?<![^\s,;|\"])(-?[0-9]+\.[0-9]+)(?![^\s,;|\"])")  # a whole cell
_PLAIN_KINDS = ("future", "swap", "deposit", "fra", "basis", "spread")  # never written in 32nds
_FARTHEST = 0.1  # as a share of a price; a larger move may be a change of unit, which the full reader must judge


class PriceTicks:
    """A version that was read in full, as the pattern for those that follow it."""

    def __init__(self, content: bytes, reading: Reading) -> None:
        self._reading, self._lines = reading, content.split(b"\n")
        quotes = {at: each for at, (_, each) in enumerate(reading.records) if isinstance(each, DatedQuote)}
        lines = [place.line for place, _ in reading.records]
        # A volatility at a strike may be written as a spread over another line's.
        has_strikes = any(each.quote.has_strike for each in quotes.values())
        kinds = _PLAIN_KINDS if has_strikes else (*_PLAIN_KINDS, *RATE_VOLS)
        self._prices: dict[int, tuple[int, DatedQuote, bytes, bytes]] = {}  # by line: the record, and the text around
        if len(set(lines)) < len(lines) or reading.bad or reading.sheet is not None:
            return
        for at, each in quotes.items():
            if each.quote.kind in kinds and 0 < lines[at] <= len(self._lines):
                parts = _DECIMAL.split(self._lines[lines[at] - 1])
                if len(parts) == 3 and _is_price(parts[1], each.quote):
                    self._prices[lines[at] - 1] = at, each, parts[0], parts[2]

    def read(self, content: bytes) -> Reading | None:
        """Return the reading of another version, or None if it needs the full reader."""
        if len(lines := content.split(b"\n")) != len(self._lines):
            return None
        records = [record for _, record in self._reading.records]
        for number, (line, old) in enumerate(zip(lines, self._lines, strict=True)):
            if line == old:
                continue
            if number not in self._prices or len(parts := _DECIMAL.split(line)) != 3:
                return None
            (at, was, *around), price = self._prices[number], float(parts[1])
            if parts[::2] != around or abs(price - was.quote.value) > _FARTHEST * abs(was.quote.value):
                return None
            try:
                records[at] = DatedQuote(was.date, replace(was.quote, value=price))
            except InputError:
                return None
        reading = replace(self._reading, records=[], notes=[*self._reading.notes], bad=[])
        places = (Place(reading, place.line) for place, _ in self._reading.records)
        reading.records += zip(places, records, strict=True)
        return reading


def _is_price(text: bytes, quote: Quote) -> bool:
    """Return whether the line's only decimal number is the quote's value just as it is written."""
    return float(text) == quote.value and not names_treasury_contract(quote.term)

"""Add spreads over the money to their at-the-money volatilities, once all the files of an import have been read."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache

from desk.errors import InputError
from desk.files.records.layouts import DatedQuote
from desk.files.records.reading import BadRow, Reading
from desk.market.quotes import Quote, point_of
from desk.text import listed


def add_spreads(readings: Sequence[Reading], in_the_book: Callable[[dt.date], Mapping[str, Quote]]) -> None:
    """Give each quote that was read as a spread its full volatility.

    The at-the-money quote is the import's own, or else the book's for that date. A point with neither is one bad row.
    """
    if not any(reading.spreads for reading in readings):
        return
    records = (record for reading in readings for _, record in reading.records if isinstance(record, DatedQuote))
    imported = {(each.date, each.quote.name): each.quote for each in records if not each.quote.has_strike}
    stored, named = cache(in_the_book), set[tuple[dt.date, str]]()
    borrowed: dict[str, None] = {}
    for reading in (each for each in readings if each.spreads):
        rows, reading.records = reading.records, []
        for place, record in rows:
            assert isinstance(record, DatedQuote)
            if (spread := reading.spreads.get((place.line, record.quote.name))) is None:
                reading.records.append((place, record))
                continue
            key = date, point = record.date, point_of(record.quote)
            money = imported.get(key) or stored(date).get(point)
            if not money or (money.quoted_as, money.shift) != (record.quote.quoted_as, record.quote.shift):
                if key not in named:
                    reading.bad.append(BadRow(place, "", _lacking(point, date, money)))
                named.add(key)
                continue
            borrowed |= {} if key in imported else {point: None}
            try:
                full = replace(record.quote, value=round(money.value + spread, 10))
                reading.records.append((place, DatedQuote(date, full)))
            except InputError as error:
                reading.bad.append(BadRow(place, "", f"{error}; it is {money.value:g} at the money, {spread:+g}"))
        reading.spreads, last = {}, reading
    if borrowed:
        last.notes.append(f"spreads were added to the book's at-the-money quotes for {listed(list(borrowed), 4)}")


def _lacking(point: str, date: dt.date, money: Quote | None) -> str:
    if money:
        return f"the spreads over {point} are not of its model, which is {money.quoted_as}, or not of its shift"
    return f"the spreads over {point} need that at-the-money quote, and neither the file nor the book has it on {date}"

"""The quotes keep their order while their curve cannot be built, since a column of prices is pasted by position."""

import datetime as dt
from contextlib import suppress

from desk.market.market import Market
from desk.market.quotes import KINDS
from desk.pricing.curve_views import QuoteRow, quote_rows
from desk.pricing.engine import Engine
from desk.pricing.instruments import Instruments
from desk.pricing.pillars import CurveError, Pillar, pillar_of


def ordered_quotes(engine: Engine) -> list[QuoteRow]:
    """By curve and node. One that has no dates at all comes last in its curve."""
    rows, market = quote_rows(engine), engine.market
    if not engine.failures:
        return rows
    pillars = {each.name: each for each in engine.calibration.pillars}
    for curve in engine.failures:
        pillars |= {each.name: each for each in _pillars_of(curve, market)}

    def place(row: QuoteRow) -> tuple[int, dt.date, int, dt.date, str]:
        quote, pillar = row.quote, pillars.get(row.quote.name)
        node, end = (pillar.node, pillar.end) if pillar else (dt.date.max, dt.date.max)
        return market.setup.numbers[quote.curve], node, KINDS.index(quote.kind), end, quote.name

    return sorted(rows, key=place)


def _pillars_of(curve: str, market: Market) -> list[Pillar]:
    """A quote that cannot be priced has its end for a node."""
    quotes = {name: quote for name, quote in market.quotes.items() if quote.curve == curve}
    unpriced: list[Pillar] = []
    while quotes:
        try:
            return Instruments(list(quotes.values()), market).pillars + unpriced
        except CurveError as error:
            quote = quotes.pop(error.quote.name)
            with suppress(CurveError):
                unpriced.append(pillar_of(quote, market))
    return unpriced

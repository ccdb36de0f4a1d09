"""The most quotes that one date may have.

All the curves are fitted in one dense solve, whose time grows with the cube of the number of quotes. The limits apply
only to changes that add quotes, so a book that already has more still opens, and its prices can still be edited.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from desk.market.market import Market
from desk.market.quotes import Quote

QUOTES_ON_A_CURVE = 2_000  # a discount factor for every month of 50 years is 600
QUOTES_ON_A_DATE = 3_000  # on all the curves together
VOLATILITIES_ON_A_DATE = 20_000  # a cube of 20 expiries, 15 tenors and 17 strikes is 5,100, and each curve may have one


class Excess(NamedTuple):
    """New quotes that would pass a limit. They are refused together, since a part of a curve is another curve."""

    quotes: list[Quote]
    reason: str


def excesses(market: Market, quotes: Collection[Quote]) -> Iterator[Excess]:
    """Yield each limit that adding these quotes to the market would pass. A quote that replaces one adds nothing."""
    # Treasury futures' prices are in no solve, and there are few contracts.
    known = market.every_quote
    added = [quote for quote in quotes if quote.name not in known and not quote.is_bond_future]
    if not added:
        return

    def reason(subject: str, count: int, things: str, limit: int, scope: str) -> str:
        return f"{subject} would have {count:,} {things} on {market.date}, and the limit is {limit:,} {scope}"

    volatilities = [quote for quote in added if quote.is_volatility]
    if volatilities and (count := len(market.volatilities) + len(volatilities)) > VOLATILITIES_ON_A_DATE:
        yield Excess(volatilities, reason("the book", count, "volatilities", VOLATILITIES_ON_A_DATE, "a date"))
    rates = [quote for quote in added if not quote.is_volatility]
    for curve, count in Counter(quote.curve for quote in (*market.quotes.values(), *rates)).items():
        if count > QUOTES_ON_A_CURVE and (own := [quote for quote in rates if quote.curve == curve]):
            yield Excess(own, reason(f"the {curve} curve", count, "quotes", QUOTES_ON_A_CURVE, "a curve"))
            rates = [quote for quote in rates if quote.curve != curve]
    if rates and (count := len(market.quotes) + len(rates)) > QUOTES_ON_A_DATE:
        yield Excess(rates, reason("the curves", count, "quotes", QUOTES_ON_A_DATE, "for all of them together"))

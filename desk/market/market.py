"""Everything that is known about one date's market, and changes to it."""

import datetime as dt
import difflib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from desk.errors import InputError
from desk.market.convexity import PARAMETERS, HullWhite
from desk.market.fixings import FixingKey, Fixings
from desk.market.quotes import Quote
from desk.text import quoted

_K = TypeVar("_K")
_V = TypeVar("_V")


@dataclass(frozen=True)
class Market:
    date: dt.date
    quotes: Mapping[str, Quote] = field(default_factory=dict)  # by name
    parameters: Mapping[str, float] = field(default_factory=dict)  # of the models, as decimals
    fixings: Fixings = field(default_factory=Fixings)

    @property
    def hull_white(self) -> HullWhite | None:
        if any(name not in self.parameters for name in PARAMETERS):
            return None
        return HullWhite(**{name: self.parameters[name] for name in PARAMETERS})

    def quote(self, name: str) -> Quote:
        """The quote of that name, in any letter case."""
        if name in self.quotes:
            return self.quotes[name]
        names = {known.lower(): known for known in self.quotes}
        wanted = " ".join(str(name).lower().split())
        if wanted in names:
            return self.quotes[names[wanted]]
        close = difflib.get_close_matches(wanted, names, n=1)
        hint = f"; the nearest name is {names[close[0]]}" if close else ""
        raise InputError(f"there is no quote {quoted(name)} on {self.date}{hint}", "term")


@dataclass(frozen=True)
class MarketEdit:
    """New values for parts of a market. None removes a part."""

    quotes: Mapping[str, Quote | None] = field(default_factory=dict)
    parameters: Mapping[str, float | None] = field(default_factory=dict)
    fixings: Mapping[FixingKey, float | None] = field(default_factory=dict)

    def applied_to(self, market: Market) -> Market:
        return Market(
            market.date,
            _merged(market.quotes, self.quotes),
            _merged(market.parameters, self.parameters),
            Fixings(_merged(market.fixings.rates, self.fixings)) if self.fixings else market.fixings,
        )

    def reversal(self, market: Market) -> "MarketEdit":
        """The edit that brings this market back once this one has been applied."""
        return MarketEdit(
            {name: market.quotes.get(name) for name in self.quotes},
            {name: market.parameters.get(name) for name in self.parameters},
            {key: market.fixings.rates.get(key) for key in self.fixings},
        )


def _merged(old: Mapping[_K, _V], changes: Mapping[_K, _V | None]) -> dict[_K, _V]:
    return {key: value for key, value in {**old, **changes}.items() if value is not None}

"""One date's market data, and edits to it."""

import datetime as dt
import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self, TypeVar

from desk.dates.calendars import HolidayKey
from desk.errors import InputError
from desk.market.bond_futures import BondContract, Deliverable, is_bond_future
from desk.market.contracts import spec_of
from desk.market.convexity import PARAMETERS, HullWhite
from desk.market.fixings import FixingKey, Fixings
from desk.market.indexes import SOFR, TermIndex
from desk.market.quotes import TURN, Quote
from desk.market.setup import STANDARD, CurveRule, Setup
from desk.text import quoted

_K = TypeVar("_K")
_V = TypeVar("_V")


@dataclass(frozen=True)
class Market:
    """All that pricing needs to know about one date: quotes, model parameters, fixings and the book's setup."""

    date: dt.date
    quotes: Mapping[str, Quote] = field(default_factory=dict)  # by name
    parameters: Mapping[str, float] = field(default_factory=dict)  # of the models, as decimals
    fixings: Fixings = field(default_factory=Fixings)
    setup: Setup = STANDARD
    baskets: Mapping[str, Sequence[Deliverable]] = field(default_factory=dict)  # each bond future's latest
    volatilities: Mapping[str, Quote] = field(default_factory=dict)  # by name; they are not among the `quotes`
    bond_futures: Mapping[str, Quote] = field(default_factory=dict)  # Treasury futures' prices by code; nor are they
    holds_volatilities: bool = False  # the book's choice that deltas hold each option's volatility still

    @classmethod
    def of(cls, date: dt.date, quotes: Mapping[str, Quote], *rest: Any) -> "Market":
        """Return a market from quotes of any kind, with those that shape no curve set apart.

        `rest` is the other fields.
        """
        volatilities = {name: each for name, each in quotes.items() if each.is_volatility}
        bond_futures = {name: each for name, each in quotes.items() if each.is_bond_future}
        others = {name: each for name, each in quotes.items() if name not in volatilities and name not in bond_futures}
        return replace(cls(date, others, *rest), volatilities=volatilities, bond_futures=bond_futures)

    @cached_property
    def every_quote(self) -> Mapping[str, Quote]:
        if not (self.volatilities or self.bond_futures):
            return self.quotes
        return {**self.quotes, **self.bond_futures, **self.volatilities}

    @cached_property
    def _custom_futures(self) -> dict[str, tuple[str, dt.date | None]]:
        """The curve and start of each future whose quote overrides the exchange's. Its options use the same ones."""
        futures = (each for each in self.quotes.values() if each.kind == "future")
        return {
            each.name: (each.curve, each.start)
            for each in futures
            if each.start or each.curve != spec_of(each.term).index
        }

    @cached_property
    def curves(self) -> frozenset[str]:
        """The names of the curves that have quotes, whether or not they can be built. A turn alone is no curve."""
        return frozenset(quote.curve for quote in self.quotes.values() if quote.kind != TURN)

    @property
    def series(self) -> list[str]:
        """The names of every index, and of any other series that has fixings on record."""
        return list(dict.fromkeys([*self.setup.indexes, *self.fixings.names]))

    def projection(self, index: str) -> tuple[str, float]:
        """Return the curve that projects an index, and the spread to add: its own curve if quoted, or else a proxy."""
        curve, spread = index, 0.0
        while curve not in self.curves and (rule := self.setup.rule(curve)).proxy:
            curve, spread = rule.proxy, spread + rule.proxy_spread
            if self.has_ended(curve):
                ended = self.setup.curves[curve]
                return ended.fallback_index, spread + ended.fallback_spread
        return curve, spread

    def has_ended(self, index: str) -> bool:
        """Return whether the index has ceased, so that its fallback rate replaces any later fixing."""
        return self.date > self.setup.curves[index].last_fixing

    def discounting(self, index: str) -> str:
        """Return the curve that discounts a trade on this index."""
        own, curves = self.projection(index)[0], self.setup.curves
        if curves[own].foreign:  # its coupons are paid in dollars
            return next((name for name in self.setup.indexes if name in self.curves and not curves[name].foreign), SOFR)
        return SOFR if SOFR in self.curves or (own not in self.curves and self.has_ended(own)) else own

    def home(self, index: str) -> str:
        """Return the curve that discounts the index's quoted swaps and caps, which are in its own currency."""
        return self.projection(index)[0] if self.setup.curves[index].foreign else self.discounting(index)

    def same_flows(self, other: Self) -> bool:
        """Return whether every trade has the same cash flows, on the same curves, in both markets."""
        return (
            self.date == other.date
            and self.fixings is other.fixings
            and self.setup is other.setup
            and self.curves == other.curves
            and self._custom_futures == other._custom_futures
        )

    @property
    def hull_white(self) -> HullWhite | None:
        if any(name not in self.parameters for name in PARAMETERS):
            return None
        return HullWhite(**{name: self.parameters[name] for name in PARAMETERS})

    def quote(self, name: str) -> Quote:
        """Return the quote of that name, in any letter case. A Treasury future may have any of its names."""
        if name in self.quotes:
            return self.quotes[name]
        if name in self.volatilities:
            return self.volatilities[name]
        if is_bond_future(str(name)):
            name = BondContract.named(name, self.date).code
        names = {known.lower(): known for known in self.every_quote}
        wanted = " ".join(str(name).lower().split())
        if wanted in names:
            return self.every_quote[names[wanted]]
        close = difflib.get_close_matches(wanted, names, n=1)
        hint = f"; the nearest name is {names[close[0]]}" if close else ""
        raise InputError(f"there is no quote {quoted(name)} on {self.date}{hint}", "term")


@dataclass(frozen=True)
class MarketEdit:
    """New values for parts of a market. None removes a part."""

    quotes: Mapping[str, Quote | None] = field(default_factory=dict)
    parameters: Mapping[str, float | None] = field(default_factory=dict)
    fixings: Mapping[FixingKey, float | None] = field(default_factory=dict)
    definitions: Mapping[str, TermIndex | None] = field(default_factory=dict)
    rules: Mapping[str, CurveRule | None] = field(default_factory=dict)
    holidays: Mapping[HolidayKey, bool | None] = field(default_factory=dict)
    meetings: Mapping[dt.date, bool | None] = field(default_factory=dict)  # whether the Fed decides on each date
    estimates: frozenset[FixingKey] = frozenset()  # those of `fixings` that are only estimates

    @property
    def parts(self) -> dict[str, Mapping[Any, Any]]:
        """The new values of each kind, by the name of their field."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.name != "estimates"}

    def followed_by(self, later: "MarketEdit") -> "MarketEdit":
        """Return one edit that does what this one and then the later one do."""
        parts = {name: {**part, **later.parts[name]} for name, part in self.parts.items()}
        return MarketEdit(**parts, estimates=self.estimates.difference(later.fixings) | later.estimates)

    def applied_to(self, market: Market) -> Market:
        setup = market.setup
        if self.definitions or self.rules or self.holidays or self.meetings:
            setup = Setup(
                _merged(setup.definitions, self.definitions),
                _merged(setup.rules, self.rules),
                _merged(setup.holidays, self.holidays),
                _merged(setup.meeting_edits, self.meetings),
            )
        # A cube has thousands of quotes. An edit that leaves them alone keeps the same mapping, whose fit is cached.
        kept = not any(name in market.volatilities or (q and q.is_volatility) for name, q in self.quotes.items())
        edited = Market.of(
            market.date,
            _merged({**market.quotes, **market.bond_futures} if kept else market.every_quote, self.quotes),
            _merged(market.parameters, self.parameters),
            self._fixings_after(market) if self.fixings else market.fixings,
            setup,
            market.baskets,
        )
        volatilities = (market if kept else edited).volatilities
        return replace(edited, volatilities=volatilities, holds_volatilities=market.holds_volatilities)

    def _fixings_after(self, market: Market) -> Fixings:
        published = {key: None if key in self.estimates else rate for key, rate in self.fixings.items()}
        estimates = {key: rate if key in self.estimates else None for key, rate in self.fixings.items()}
        old = market.fixings
        return Fixings(_merged(old.published, published), _merged(old.estimates, estimates), market.date)

    def reversal(self, market: Market) -> "MarketEdit":
        """Return the edit that would undo this one, after it has been applied to `market`."""
        quotes = market.every_quote
        return MarketEdit(
            {name: quotes.get(name) for name in self.quotes},
            {name: market.parameters.get(name) for name in self.parameters},
            {key: market.fixings.published.get(key, market.fixings.estimates.get(key)) for key in self.fixings},
            {name: market.setup.definitions.get(name) for name in self.definitions},
            {name: market.setup.rules.get(name) for name in self.rules},
            {key: market.setup.holidays.get(key) for key in self.holidays},
            {day: market.setup.meeting_edits.get(day) for day in self.meetings},
            estimates=frozenset(market.fixings.estimates.keys() & self.fixings.keys()),
        )


def _merged(old: Mapping[_K, _V], changes: Mapping[_K, _V | None]) -> dict[_K, _V]:
    return {key: value for key, value in {**old, **changes}.items() if value is not None}

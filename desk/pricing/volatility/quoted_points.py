"""A date's volatility quotes grouped by point, as arrays, so that a whole cube needs no loop over its quotes."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from desk.arrays import Bools, Floats, Ints, totals
from desk.market.quotes import Quote, point_of
from desk.market.volatilities import LOGNORMAL, SABR_NU, SABR_RHO, SWAPTION_VOL
from desk.pricing.volatility.cube import NO_QUOTE
from desk.pricing.volatility.quoted import Layout, Volatilities


class QuotedPoints:
    """The points of one layout. Arrays are by point, unless they say that they are by quote.

    A point is a volatility's curve, kind and term, and has the name of its at-the-money quote even if there is none.
    It owns its quotes by strike and its typed rho and nu. Any other quote, such as a correlation, is a point alone.
    """

    def __init__(self, quotes: tuple[Quote, ...], layout: Layout) -> None:
        self.places = {quote.name: at for at, quote in enumerate(quotes)}  # of each quote, by its name
        self.numbers: dict[str, int] = {}  # of each point, by its name

        # These are by quote.
        self.point: Ints = np.array([self.numbers.setdefault(_name(q), len(self.numbers)) for q in quotes], np.int64)
        self.has_strike: Bools = np.array([quote.has_strike for quote in quotes], bool)
        self.is_rho: Bools = np.array([quote.kind == SABR_RHO for quote in quotes], bool)
        self.is_nu: Bools = np.array([quote.kind == SABR_NU for quote in quotes], bool)
        self.in_points: Bools = layout.of_rates & (layout.ticks > 1e-3)  # the lognormal volatilities of rates
        # The quotes that rise when their point's whole smile does. A typed smile keeps its rho and its nu.
        self.of_level: Bools = ~(self.is_rho | self.is_nu)

        self.at_the_money: Ints = np.full(len(self.numbers), NO_QUOTE)
        money = np.flatnonzero(self.of_level & ~self.has_strike)
        self.at_the_money[self.point[money]] = money
        self.has_strikes: Bools = self.sums(self.has_strike) > 0
        self._quotes = quotes

    def __len__(self) -> int:
        return len(self.numbers)

    def sums(self, by_quote: Floats | Bools) -> Floats:
        """Return the sum over each point's quotes."""
        return totals(self.point, by_quote * 1.0, len(self))

    @cached_property
    def like(self) -> list[Quote]:
        """A volatility that has each point's curve, kind, term and model. Its value and its strike mean nothing."""
        own = {_name(quote): quote for quote in self._quotes if quote.kind not in (SABR_RHO, SABR_NU)}
        surfaces = {quote.curve: quote for quote in own.values() if quote.kind == SWAPTION_VOL}
        for quote in (each for each in self._quotes if _name(each) not in own):
            other = surfaces.get(quote.curve)
            model = other.quoted_as if other else None
            own[_name(quote)] = Quote(quote.curve, SWAPTION_VOL, quote.term, 0, quoted_as=model)
        return [own[name] for name in self.numbers]

    @cached_property
    def lognormal(self) -> Bools:
        """True for the points whose volatilities are lognormal."""
        return np.array([quote.quoted_as == LOGNORMAL for quote in self.like], bool)


def _name(quote: Quote) -> str:
    return f"{quote.curve} {SWAPTION_VOL} {quote.term}" if quote.kind in (SABR_RHO, SABR_NU) else point_of(quote)


_known = WeakKeyDictionary[Layout, QuotedPoints]()


def quoted_points(vols: Volatilities) -> QuotedPoints:
    if (found := _known.get(vols.layout)) is None:
        found = _known[vols.layout] = QuotedPoints(vols.quotes, vols.layout)
    return found

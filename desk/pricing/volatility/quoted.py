"""A date's volatility quotes as arrays, with the other quotes that only options depend on."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from desk.arrays import Bools, Floats
from desk.market.market import Market
from desk.market.mean_reversion import DEFAULT_MEAN_REVERSION
from desk.market.quotes import Quote
from desk.market.volatilities import MEAN_REVERSION, RATE_VOLS, SABR_KINDS, volatility_unit

_TICKS = {"bp": 1e-4, "percent": 0.01, "factor": 0.01}
_Key = tuple[str, str, str, str | None, float | None, float | None, float | None]


class Layout:
    """Everything about a date's volatility quotes except their values. Interpolation weights depend on it alone.

    Equal layouts are one object while they are in use, so that they can be compared and used as keys at no cost.
    """

    def __init__(self, keys: tuple[_Key, ...]) -> None:
        self._keys = keys
        units = [volatility_unit(kind, quoted_as) for _, kind, _, quoted_as, *_ in keys]
        self.ticks: Floats = np.array([_TICKS[unit] for unit in units])
        self.scales: Floats = np.where([unit == "factor" for unit in units], 1.0, self.ticks)  # to decimals
        self.of_rates: Bools = np.array([key[1] in RATE_VOLS for key in keys], bool)
        self.has_smiles = any(key[1] in SABR_KINDS or key[5:] != (None, None) for key in keys)
        self.places: dict[tuple[str, str], list[int]] = {}  # by curve and kind
        for at, key in enumerate(keys):
            self.places.setdefault(key[:2], []).append(at)

    def __reduce__(self) -> tuple[object, ...]:
        """Equal layouts are one object in a worker too."""
        return _unpickled_layout, (self._keys,)


_in_use = WeakValueDictionary[tuple[_Key, ...], Layout]()


@lru_cache(maxsize=16)  # it keeps the latest layouts, and what is cached on them, for a while after their last use
def _layout_of(keys: tuple[_Key, ...]) -> Layout:
    return _in_use.get(keys) or _in_use.setdefault(keys, Layout(keys))


def _unpickled_layout(keys: tuple[_Key, ...]) -> Layout:
    return _layout_of(keys)


class _Arrays(NamedTuple):
    source: Mapping[str, Quote]
    quotes: tuple[Quote, ...]
    values: Floats
    layout: Layout


_latest: list[_Arrays] = []  # most edits leave the volatilities alone, and so reuse their arrays


def _arrays_of(source: Mapping[str, Quote]) -> _Arrays:
    for known in _latest[:]:
        if known.source is source:
            return known
    quotes = tuple(source.values())
    layout = _layout_of(tuple((q.curve, q.kind, q.term, q.quoted_as, q.shift, q.strike_bp, q.strike) for q in quotes))
    found = _Arrays(source, quotes, np.array([each.value for each in quotes]) * layout.scales, layout)
    _latest[:] = [found, *_latest[:1]]
    return found


@dataclass(frozen=True, eq=False)
class Volatilities:
    """A market's volatilities, SABR parameters, correlations and mean reversion. Arrays have one element a quote."""

    market: Market  # kept for its futures quotes and its Hull-White parameters
    quotes: tuple[Quote, ...]
    values: Floats  # as decimals
    layout: Layout
    held_still: bool = False  # whether deltas hold each option's own volatility still, in place of the quotes

    @classmethod
    def of(cls, market: Market) -> "Volatilities":
        return cls(market, *_arrays_of(market.volatilities)[1:], market.holds_volatilities)

    @property
    def ticks(self) -> Floats:
        """The bump that each quote's vega is for, as a decimal: 1 bp of a normal volatility, and otherwise 0.01."""
        return self.layout.ticks

    @property
    def of_rates(self) -> Bools:
        """True for the volatilities of interest rates at any strike, as opposed to FX volatilities and parameters."""
        return self.layout.of_rates

    def moved(self, changes: Floats) -> "Volatilities":
        """Return the volatilities with `changes` [quote], as decimals, added to them."""
        return replace(self, values=self.values + changes) if changes.any() else self

    def mean_reversion(self, curves: tuple[str, ...]) -> float:
        """Return the mean reversion quoted for the first of `curves` that has one.

        Without a quote, it is that of the market's Hull-White model, or else the default.
        """
        for at in self.places(MEAN_REVERSION, curves):
            return float(self.values[at])
        return model.mean_reversion if (model := self.market.hull_white) else DEFAULT_MEAN_REVERSION

    def curve_with(self, kind: str, curves: tuple[str, ...]) -> str | None:
        """Return the first of `curves` that has any quote of this kind, at any strike."""
        return next((curve for curve in curves if (curve, kind) in self.layout.places), None)

    def at_any_strike(self, kind: str, curve: str) -> list[int]:
        """Return the positions of a curve's quotes of this kind."""
        return self.layout.places.get((curve, kind), [])

    def places(self, kind: str, curves: tuple[str, ...], term: str = "") -> list[int]:
        """Return the positions of the quotes of this kind that have no strike, on the first of `curves` that has any.

        If `term` is given, only the quotes with that tenor or contract count.
        """
        for curve in curves:
            own = ((at, self.quotes[at]) for at in self.at_any_strike(kind, curve))
            if found := [at for at, quote in own if not quote.has_strike and term in ("", quote.term)]:
                return found
        return []


NO_VOLATILITIES = Volatilities.of(Market(dt.date.min))

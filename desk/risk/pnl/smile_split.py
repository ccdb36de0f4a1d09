"""The volatilities that split a day's vega P&L: the close's smiles, on today's at-the-money levels."""

from dataclasses import replace

import numpy as np

from desk.arrays import Ints
from desk.market.quotes import point_of
from desk.market.volatilities import SABR_KINDS
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.engine import Engine
from desk.pricing.smiles.moves import SmileMoves
from desk.pricing.smiles.reader import reader_of
from desk.pricing.volatility.cube import NO_QUOTE
from desk.pricing.volatility.quoted import Volatilities
from desk.pricing.volatility.quoted_points import quoted_points

_UNCHANGED = 1e-11  # as a decimal; a carried strike is rounded when it follows the money


class SmileSplit:
    """Moves each of a close's smiles whole, by as much as its at-the-money volatility has moved since.

    A point that has come or gone, or changed its model, is a change at the money. So is any other kind of quote.
    """

    def __init__(self, close: Volatilities) -> None:
        self._close = close
        self._known: tuple[object, Volatilities, Ints, Ints] | None = None

    def at_the_money_moved(self, engine: Engine, old_curves: Curves) -> Volatilities | None:
        """Return those volatilities, or None if they are today's. `old_curves` is today's, with the close's quotes."""
        close, today = self._close, engine.curves.vols
        if not (close.layout.has_smiles or today.layout.has_smiles):
            return None
        if not (known := self._known) or known[0] is not today.quotes:
            self._known = known = today.quotes, *self._mixed(today)
        _, mixed, old, new = known
        before, after = (SmileMoves(reader_of(engine.market, each)).levels for each in (old_curves, engine.curves))
        change = np.nan_to_num(np.append(after, np.nan)[new] - np.append(before, np.nan)[old])
        found = replace(mixed, market=engine.market).moved(change)
        same = found.layout is today.layout and np.abs(found.values - today.values).max(initial=0) < _UNCHANGED
        return None if same else found

    def _mixed(self, today: Volatilities) -> tuple[Volatilities, Ints, Ints]:
        """Return the quotes to start from, and for each the point whose move it takes, in the close and today."""
        close, old, new = self._close, quoted_points(self._close), quoted_points(today)
        in_close, now = old.sums(close.of_rates) > 0, new.sums(today.of_rates) > 0
        shared = {
            name
            for name, at in new.numbers.items()
            if now[at] and name in old.numbers and in_close[was := old.numbers[name]]
            if (old.like[was].quoted_as, old.like[was].shift) == (new.like[at].quoted_as, new.like[at].shift)
        }
        kept = {
            name: quote
            for name, quote in zip(old.places, close.quotes, strict=True)
            if quote.kind in SABR_KINDS or point_of(quote) in shared
        }
        added = {
            name: quote
            for name, quote in zip(new.places, today.quotes, strict=True)
            if quote.kind not in SABR_KINDS and point_of(quote) not in shared
            if not quote.has_strike or point_of(quote) not in new.places
        }
        # In today's order, an unchanged set of quotes has today's layout, and shares its weights.
        quotes = kept | added
        quotes = {name: quotes[name] for name in new.places if name in quotes} | quotes
        names = [point if (point := point_of(quote)) in shared else "" for quote in quotes.values()]
        then, later = (np.array([own.numbers.get(name, NO_QUOTE) for name in names], np.int64) for own in (old, new))
        return Volatilities.of(replace(today.market, volatilities=quotes)), then, later

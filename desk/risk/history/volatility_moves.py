"""The volatilities' move from one stored date to the next, as changes to today's quotes.

A volatility moves by the ratio that it did then, and so does a typed nu. A typed rho moves by as much as it did. What
has no history of its own follows what has: a strike its neighbours and the money, and a point the rest of its surface.
"""

import datetime as dt
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from desk.arrays import Bools, Floats, Ints
from desk.market.smiles import SMILE_LIFE
from desk.market.volatilities import LARGEST_RHO
from desk.pricing.engine import Engine
from desk.pricing.volatility.cube import NO_QUOTE
from desk.pricing.volatility.quoted import Layout, Volatilities
from desk.pricing.volatility.quoted_points import quoted_points
from desk.risk.history.stored_dates import StepFault
from desk.risk.sensitivities.vega import smile_moves

_LARGEST_FALL = 0.9  # the share of a strike's volatility that following the money may take away


class _Marks(NamedTuple):
    """One date's quotes, in the order of today's."""

    values: Floats  # NaN where it had no such quote
    ages: Floats  # the days since each was quoted; zero if it is fresh or missing
    models: Floats  # a number that is equal for equal models and shifts


class VolatilityMove(NamedTuple):
    changes: Floats  # [quote], as decimals
    no_level: Bools  # [point]: neither it nor the rest of its surface has any history, so it is held
    no_shape: Bools  # [point]: its smile has no history, and so only follows the money


_ages = WeakKeyDictionary[Volatilities, Floats]()  # the window asks for the same history after every edit


def _ages_of(vols: Volatilities, date: dt.date) -> Floats:
    if (found := _ages.get(vols)) is None:
        days = [max((date - quote.stale_since).days, 1) if quote.stale_since else 0 for quote in vols.quotes]
        found = _ages[vols] = np.array([*days, 0], float)
    return found


class VolatilityHistory:
    """Applies past moves to the volatilities of `today`."""

    def __init__(self, today: Engine) -> None:
        self._today, self._vols = today, today.curves.vols
        self.points = points = quoted_points(self._vols)
        self._of_rates = points.sums(self._vols.of_rates) > 0
        surfaces = [f"{quote.curve} {quote.kind}" for quote in points.like]
        self._surface = np.unique(surfaces, return_inverse=True)[1]
        self._found: dict[Layout, tuple[Ints, Floats]] = {}

    def _marks(self, engine: Engine) -> _Marks:
        vols = engine.curves.vols
        if vols.layout not in self._found:
            places = quoted_points(vols).places
            models = [(quote.shift or 0.0) if quote.unit == "percent" else -1.0 for quote in vols.quotes]
            own = np.array([places.get(name, NO_QUOTE) for name in self.points.places], np.int64)
            self._found[vols.layout] = own, np.append(models, np.nan)[own]
        own, kinds = self._found[vols.layout]
        return _Marks(np.append(vols.values, np.nan)[own], _ages_of(vols, engine.market.date)[own], kinds)

    def stale(self, vegas: Floats, before: Engine, after: Engine) -> StepFault | None:
        """Return why a step is not one day's move, if over half of `vegas` [point] is on points that were stale.

        Strikes that were carried forward beside a fresh at-the-money quote do not make their point stale.
        """
        reasons = (
            (after, "the volatilities were stale, carried forward by a roll"),
            (before, "the move from stale volatilities spans more than one day"),
        )
        points = self.points
        for engine, reason in reasons if vegas.any() else ():
            marks = self._marks(engine)
            quoted = self._vols.of_rates & np.isfinite(marks.values)
            stale = (points.sums(quoted) > 0) & (points.sums(quoted & (marks.ages == 0)) == 0)
            if 2 * vegas[stale].sum() > vegas.sum():
                return StepFault(before.market.date, after.market.date, reason)
        return None

    def move(self, before: Engine, after: Engine) -> VolatilityMove:
        points, values, old, new = self.points, self._vols.values, self._marks(before), self._marks(after)
        usable = (old.values > 0) & (old.models == new.models) & (new.ages == 0)
        growth = np.divide(new.values, old.values, out=np.full(len(values), np.nan), where=usable) - 1
        daily = np.where(self._vols.of_rates & (old.ages == 0), growth, np.nan)
        level = np.append(daily, np.nan)[points.at_the_money]
        # Carried strikes have followed a fresh money, so when they are marked again that is one day's P&L.
        marked_again = np.isfinite(level)[points.point] & (old.ages <= SMILE_LIFE.days)
        own = np.where(points.has_strike, np.where(marked_again, growth, daily), np.nan)
        known, level = points.sums(np.isfinite(own)), self._filled(level, own)
        changes = np.where(self._vols.of_rates, np.nan_to_num(level)[points.point], 0.0)
        if not self._vols.layout.has_smiles:
            return VolatilityMove(changes * values, np.isnan(level) & self._of_rates, np.zeros(len(points), bool))
        moves = smile_moves(self._today)
        money = moves.levels[points.point]
        changes *= np.where(np.isnan(money), values, money)
        beyond = own * values - changes  # what each strike did beyond the money's move
        for point in np.flatnonzero((known > 0) & (known < self._strikes)).tolist():
            places = np.flatnonzero((points.point == point) & self._vols.of_rates)
            beyond[places] = _interpolated(moves.distances[places], beyond[places], points.has_strike[places])
        changes += np.nan_to_num(beyond)
        rho = np.clip(values + new.values - old.values, -LARGEST_RHO, LARGEST_RHO) - values
        typed = np.select([points.is_rho, points.is_nu], [rho, growth * values], np.nan)
        changes = np.where(np.isfinite(typed), typed, changes)
        no_shape = moves.has_smile & (known + points.sums(np.isfinite(typed)) == 0)
        changes = np.where(points.has_strike, np.maximum(changes, -_LARGEST_FALL * values), changes)
        return VolatilityMove(changes, np.isnan(level) & self._of_rates, no_shape)

    @cached_property
    def _strikes(self) -> Floats:
        return self.points.sums(self.points.has_strike)

    def _filled(self, level: Floats, of_strikes: Floats) -> Floats:
        """Give a point without a move the mean of its strikes', or else the median of its surface's other points."""
        points, counts = self.points, self.points.sums(np.isfinite(of_strikes))
        mean = points.sums(np.nan_to_num(of_strikes)) / np.where(counts > 0, counts, np.nan)
        level = np.where(np.isnan(level), mean, level)
        for surface in np.unique(self._surface[np.isnan(level) & self._of_rates]).tolist():
            if (known := (self._surface == surface) & np.isfinite(level)).any():
                level[(self._surface == surface) & ~known] = np.median(level[known])
        return level


def _interpolated(distances: Floats, moves: Floats, has_strike: Bools) -> Floats:
    """Fill in one point's missing moves, linearly between its other strikes' and no move at the money."""
    moves = np.where(has_strike, moves, 0.0)
    known = np.flatnonzero(np.isfinite(moves))
    known = known[np.argsort(distances[known])]
    return np.where(np.isnan(moves), np.interp(distances, distances[known], moves[known]), moves)

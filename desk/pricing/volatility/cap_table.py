"""Turns a broker's cap quotes, which may have holes and strikes that move with the curve, into a full table.

Each tenor's flat volatilities are joined by a natural cubic spline in the strike. The table holds those splines at one
grid of strikes, which includes every absolute strike that is quoted, so that each strike can be stripped alone.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from desk.arrays import Bools, Floats, Ints
from desk.dates.tenors import Tenor
from desk.market.quotes import Quote
from desk.pricing.volatility.surfaces import linear_weights

FEWEST_QUOTES = 3  # a tenor with fewer, the money included, borrows its neighbours' smile beyond them
_SPACING = 0.0025  # of the grid, where some strikes move with the curve
_CLEARANCE = 0.001  # the least distance from a quoted strike to another that is added to the grid
# An at-the-money quote gives way to the absolute strikes near it. Matching it exactly would put a spike in the smile,
# and swing gamma wildly, as the money passed a strike. This is its variance in the spline, with strikes in percent.
_GIVING_WAY = 0.1


class Knots(NamedTuple):
    """The quotes of each tenor, as [tenor, quote], in order of tenor. Shorter rows are padded."""

    place: Ints  # the position among the surface's quotes
    strike: Floats  # absolute, or else the distance from the cap's at-the-money strike
    moves: Bools  # true if it is such a distance
    real: Bools  # false for the padding


class CapTable:
    """One index's cap quotes. `caps` has one quote of each tenor, in order."""

    def __init__(self, quotes: list[Quote]) -> None:
        rows: dict[str, list[int]] = {}
        for at in sorted(range(len(quotes)), key=lambda at: Tenor.parse(quotes[at].term).months):
            rows.setdefault(quotes[at].term, []).append(at)
        self.caps, self.count = [quotes[own[0]] for own in rows.values()], len(quotes)
        width = max(map(len, rows.values()))
        place = np.array([[*own, *own[:1] * (width - len(own))] for own in rows.values()])
        real = np.arange(width) < np.array([len(own) for own in rows.values()])[:, None]
        strikes = np.array([(q.strike_bp or 0.0) / 1e4 if q.strike is None else q.strike / 100 for q in quotes])
        self.knots = Knots(place, strikes[place], np.array([q.strike is None for q in quotes])[place], real)
        self.moves_with_the_curve = bool(self.knots.moves.any())
        self.has_own_smile: Bools = real.sum(axis=1) >= FEWEST_QUOTES
        months, self._lent = np.array([Tenor.parse(term).months for term in rows], float), np.zeros((len(rows),) * 2)
        if self.has_own_smile.any():  # [borrower, lender]
            self._lent[:, self.has_own_smile] = linear_weights(months, months[self.has_own_smile])
        self.depends_on: Bools = (self._lent > 0) | np.eye(
            len(rows), dtype=bool
        )  # [tenor, tenor whose strikes it uses]
        # Groups of tenors [group, tenor], of which no tenor depends on two. A borrower's lenders are neighbours.
        group = np.where(self.has_own_smile, np.cumsum(self.has_own_smile) % 2, 2) * (not self.has_own_smile.all())
        self.independent_groups: Bools = np.unique(group)[:, None] == group

    def strikes(self, at_the_money: Floats) -> Floats:
        """Return each quote's strike [tenor, quote], given each cap's at-the-money strike."""
        return np.asarray(self.knots.strike + self.knots.moves * at_the_money[:, None])

    def grid(self, at_the_money: Floats) -> Floats:
        """Return the strikes at which to strip. They span every quote's."""
        quoted = np.unique(self.knots.strike[~self.knots.moves])
        if not self.moves_with_the_curve:
            return quoted
        steps = np.round(self.strikes(at_the_money) / _SPACING, 6)
        added = np.arange(np.floor(steps.min()), np.ceil(steps.max()) + 1) * _SPACING
        return np.union1d(quoted, added[(np.abs(added[:, None] - quoted) > _CLEARANCE).all(axis=1)])

    def weights(self, at_the_money: Floats, strikes: Floats) -> Floats:
        """Return the weights [tenor, strike, quote] that give each cap's flat volatility at `strikes`.

        Beyond its own quotes a tenor is flat, unless it has too few for a smile and so follows its neighbours'.
        """
        knots = self.strikes(at_the_money)
        if not (borrowers := np.flatnonzero(~self.has_own_smile & self.has_own_smile.any())).size:
            return self._splines(knots, strikes)
        inside = np.clip(strikes, knots[borrowers].min(axis=1)[:, None], knots[borrowers].max(axis=1)[:, None])
        edges, where = np.unique(inside, return_inverse=True)
        own, at_edges = np.split(self._splines(knots, np.concatenate([strikes, edges])), [len(strikes)], axis=1)
        for borrower, edge in zip(borrowers, where.reshape(inside.shape), strict=True):
            lenders = np.flatnonzero(self._lent[borrower])
            own[borrower] += np.tensordot(self._lent[borrower, lenders], own[lenders] - at_edges[lenders][:, edge], 1)
        return own

    @cached_property
    def weights_of_absolute_strikes(self) -> Floats:
        """The `weights` at the `grid`, for a table in which no strike moves with the curve."""
        anywhere = np.zeros(len(self.caps))
        return self.weights(anywhere, self.grid(anywhere))

    def _splines(self, knots: Floats, strikes: Floats) -> Floats:
        """Return the weights [tenor, strike, quote] of each tenor's own spline, as a sum of cubes and a line."""
        real, (count, width) = self.knots.real, knots.shape
        x = 100 * knots
        # A strike that moves is not on the grid, so its spline runs on past it, and has no corner for the grid to miss.
        margin = 2 * _SPACING * (self.knots.moves & self.has_own_smile[:, None])
        at = 100 * np.clip(strikes, (knots - margin).min(axis=1)[:, None], (knots + margin).max(axis=1)[:, None])
        gives_way = self.knots.moves & (real & ~self.knots.moves).any(axis=1, keepdims=True)

        def basis(points: Floats) -> Floats:
            cubes = np.abs(points[:, :, None] - x[:, None, :]) ** 3 * real[:, None, :]
            return np.concatenate([cubes, np.ones((*points.shape, 1)), (points - x[:, :1])[..., None]], axis=-1)

        system, diagonal = np.zeros((count, width + 2, width + 2)), np.arange(width)
        system[:, :width] = basis(x) * real[..., None]
        system[:, width:, :width] = system[:, :width, width:].transpose(0, 2, 1)
        system[:, diagonal, diagonal] = np.where(real, _GIVING_WAY * gives_way, 1.0)
        system[:, -1, -1] = -1e-12  # a lone quote has no slope
        own = np.linalg.solve(system, basis(at).transpose(0, 2, 1))  # the system is symmetric
        found, (tenor, column) = np.zeros((count, len(strikes), self.count)), np.nonzero(real)
        found[tenor, :, self.knots.place[real]] = own[tenor, column]
        return found


def cubic_weights(at: Floats, points: Floats) -> tuple[Ints, Floats]:
    """Return the four nearest of the sorted `points` to each of `at`, and their weights, both as [at, 4].

    The interpolation is a cubic between points whose slope at each is that of the parabola through it and its
    neighbours, so it is smooth and local. It is flat beyond the points.
    """
    if (last := len(points) - 1) == 0:
        return np.zeros((len(at), 4), np.int64), np.tile([1.0, 0, 0, 0], (len(at), 1))
    left = np.clip(np.searchsorted(points, at, "right") - 1, 0, last - 1)
    near = np.clip(left[:, None] + np.arange(-1, 3), 0, last)
    before, gap, after = np.diff(points[near], axis=1).T
    t = np.clip((at - points[left]) / gap, 0, 1)
    # The cubic is the chord, plus a multiple of how far each end's slope is from the chord's.
    early = t * (1 - t) ** 2 * gap * gap / (before + gap) * (before > 0)
    late = t**2 * (t - 1) * gap * gap / (after + gap) * (after > 0)
    from_before, from_after = early / np.where(before > 0, before, 1), late / np.where(after > 0, after, 1)
    rise = t - (early + late) / gap
    return near, np.column_stack([-from_before, 1 - rise + from_before, rise - from_after, from_after])

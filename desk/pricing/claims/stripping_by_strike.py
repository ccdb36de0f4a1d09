"""Strips caplet volatilities from a table of caps' flat volatilities, each strike on its own and all at once."""

from functools import cached_property

import numpy as np

from desk.arrays import Bools, Floats
from desk.pricing.claims.caplet_stripping import CapletStripper
from desk.pricing.volatility.black_bachelier import OptionValue, Sigma, option

# A short cap that is far from the money has no vega, so its price says nothing about its caplets. This small pull, as a
# share of the cap's annuity, then holds their volatility at the flat one.
_PULL = 1e-9
_STEPS, _SETTLED = 40, 1e-6  # Newton's last step is taken too, which leaves about the square of this


class StrippedStrikes:
    """The caplet volatilities `points` [strike, point] that give each cap the price that its flat volatility does.

    There is one point for each cap. `solved` [strike] is false where there are no such volatilities.
    """

    def __init__(self, caps: CapletStripper, inputs: Floats, strikes: Floats, flat: Floats) -> None:
        """`inputs` holds the values of `caps.inputs`, and `flat` is [strike, cap]."""
        self._caps, self._flat, self._strikes = caps, flat, strikes[:, None]
        self._forward, self._weight = inputs.reshape(2, -1)
        self._weights = caps.has * self._weight
        self._pull = _PULL * self._weights.sum(axis=1)
        # By parity, puts strip as calls do. The one that is out of the money is all time value, and loses no digits.
        self._call = np.where(self._strikes > self._forward, 1.0, -1.0)
        self._cap, self._caplet = np.nonzero(caps.has)
        self._firsts = np.flatnonzero(np.diff(self._cap, prepend=-1))
        own = self._caplet
        sigma = Sigma(flat[:, self._cap], *caps.model)
        self._quoted = option(self._forward[own], self._strikes, sigma, caps.years[own], self._call[:, own])
        with np.errstate(all="ignore"):
            self.points, self.solved = self._solve()

    def _by_cap(self, figures: Floats) -> Floats:
        """Return the sums [strike, cap] of a figure for each caplet of each cap, weighted as their prices are."""
        return np.add.reduceat(figures * self._weight[self._caplet], self._firsts, axis=1)

    def _caplets(self, points: Floats) -> tuple[OptionValue, Floats]:
        """Return the caplets' values [strike, caplet], and the equations' derivatives [strike, cap, point]."""
        caps = self._caps
        own = option(self._forward, self._strikes, Sigma(points @ caps.shares.T, *caps.model), caps.years, self._call)
        slopes = (own.by_volatility[:, None, :] * self._weights) @ caps.shares
        return own, slopes + np.diag(self._pull)

    def _solve(self) -> tuple[Floats, Bools]:
        """Search from the flat volatilities. From an earlier solution, the last digits would depend on that one."""
        usable = (self._flat > 0).all(axis=1) & ~Sigma(self._flat, *self._caps.model).cannot_take(self._strikes[:, 0])
        points, prices = np.where(usable[:, None], self._flat, 1.0), self._by_cap(self._quoted.value)
        solved, scale = np.zeros(len(points), bool), points.max(axis=1, keepdims=True)
        for _ in range(_STEPS):
            own, slopes = self._caplets(points)
            misses = prices - own.value @ self._weights.T + self._pull * (self._flat - points)
            step = np.linalg.solve(slopes, misses[..., None])[..., 0] * usable[:, None]
            points = np.clip(points + step, points / 2, points * 2)
            solved = usable & (np.abs(step) < _SETTLED * scale).all(axis=1)
            usable &= ((points > 1e-2 * scale) & (points < 1e2 * scale)).all(axis=1)
            if (solved | ~usable).all():
                break
        return np.where(solved[:, None], points, scale), solved

    @cached_property
    def _solution(self) -> tuple[OptionValue, Floats]:
        own, slopes = self._caplets(self.points)
        return own, np.linalg.inv(slopes) * self.solved[:, None, None]

    @cached_property
    def by_flat(self) -> Floats:
        """The points' derivatives in the flat volatilities, as [strike, point, cap]."""
        return np.asarray(self._solution[1] * (self._by_cap(self._quoted.by_volatility) + self._pull)[:, None, :])

    def by_input(self) -> Floats:
        """Return the points' derivatives in the inputs, with the flat volatilities held, as [strike, point, input]."""
        (own, inverse), cap, caplet = self._solution, self._cap, self._caplet
        pushes = np.zeros((*self._flat.shape, 2, len(self._forward)))
        pushes[:, cap, 0, caplet] = (self._quoted.by_forward - own.by_forward[:, caplet]) * self._weight[caplet]
        pushes[:, cap, 1, caplet] = self._quoted.value - own.value[:, caplet]
        return np.asarray(inverse @ pushes.reshape(*self._flat.shape, -1))

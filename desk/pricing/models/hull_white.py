"""The numerical core of one-factor Hull-White, in its linear Gauss-Markov (LGM) form.

The state x is normal, with variance `zeta` by each exercise date. In units of the numeraire, a zero-coupon bond is then
worth its PV times exp(-H x - H^2 zeta / 2). Its loading H, or load, is its maturity decayed by the mean reversion. A
co-terminal European depends on its own date's variance alone, so each is fitted separately. A Bermudan is valued by
backward induction on a grid of x, measured in standard deviations.
"""

from typing import NamedTuple

import numpy as np

from desk.arrays import Floats, Ints, totals
from desk.pricing.volatility.black_bachelier import cumulative, density

GRID = np.linspace(-6.5, 6.5, 261)
_GAP = float(GRID[1] - GRID[0])


def centred(swaps: Floats, loads: Floats) -> Floats:
    """Return the loadings [exercise, bond] less each swap's mean loading.

    That changes no value, and steadies Newton.
    """
    sizes = np.abs(swaps)
    return np.asarray(loads - ((sizes * loads).sum(axis=1) / sizes.sum(axis=1))[:, None])


class Europeans(NamedTuple):
    """The prices of the co-terminal Europeans [exercise], and their derivatives."""

    value: Floats
    by_bond: Floats  # [exercise, bond]: with respect to each bond's PV
    by_root: Floats  # with respect to the state's standard deviation


def europeans(swaps: Floats, loads: Floats, root: Floats) -> Europeans:
    """Price the Europeans by Jamshidian's decomposition.

    `swaps` and `loads` [exercise, bond] have each bond's PV and H. `root` [exercise] is the square root of `zeta`.
    """
    tilt = root[:, None] * (loads := centred(swaps, loads))
    slope = -(swaps * tilt).sum(axis=1)
    edge, rising = -swaps.sum(axis=1) / slope, np.sign(slope)[:, None]
    for _ in range(30):
        bonds = swaps * np.exp(-tilt * edge[:, None] - tilt**2 / 2)
        edge += (step := np.clip(bonds.sum(axis=1) / (bonds * tilt).sum(axis=1), -2, 2))
        if not (np.abs(step) > 1e-10).any():
            break
    chances = cumulative(-rising * (z := edge[:, None] + tilt))
    return Europeans((swaps * chances).sum(axis=1), chances, -(swaps * rising * loads * density(z)).sum(axis=1))


def fitted(swaps: Floats, loads: Floats, prices: Floats, guess: Floats) -> tuple[Floats, Europeans]:
    """Return the state's standard deviations that give these prices (NaN where none does), and the Europeans at them.

    The options must not be in the money.
    """
    root = guess
    for _ in range(40):
        found = europeans(swaps, loads, root)
        step = np.clip(np.log(prices / found.value) * found.value / (found.by_root * root), -0.5, 0.5)
        if not (np.abs(step) > 1e-9).any():
            break
        root = root * np.exp(step)
    return np.where(np.abs(step) < 1e-7, root, np.nan), found


class _Steps:
    """Takes expectations from each date's grid back to the previous one, by convolution and interpolation."""

    def __init__(self, zeta: Floats) -> None:
        # The fraction of each date's variance that the state already had on the date before.
        kept = np.divide(np.append(0.0, zeta[:-1]), zeta, np.ones(len(zeta)), where=zeta != 0)
        self._kernels = [_kernel(width) for width in (np.sqrt(1 - kept) / _GAP).tolist()]
        place = (GRID * np.sqrt(kept)[:, None] - GRID[0]) / _GAP
        left = np.clip(np.floor(place).astype(np.int64), 1, len(GRID) - 3)
        t = place - left
        self._places = left[:, None] + np.arange(-1, 3)[:, None]
        self._shares = np.stack(
            [-t * (t - 1) * (t - 2) / 6, (t * t - 1) * (t - 2) / 2, -t * (t + 1) * (t - 2) / 2, t * (t * t - 1) / 6], 1
        )

    def back(self, at: int, values: Floats) -> Floats:
        return np.asarray((np.convolve(values, self._kernels[at], "same")[self._places[at]] * self._shares[at]).sum(0))

    def forward(self, at: int, weights: Floats) -> Floats:
        """Carry probabilities forward to date `at`. This is the transpose of `back`."""
        spread = totals(self._places[at].ravel(), (self._shares[at] * weights).ravel(), len(GRID))
        return np.convolve(spread, self._kernels[at], "same")


def _kernel(width: float) -> Floats:
    """Return the weights of a normal step whose standard deviation is that many cells of the grid."""
    if width < 0.8:  # too narrow to sample, so three points keep its variance
        return np.array([width**2 / 2, 1 - width**2, width**2 / 2])
    reach = min(int(7 * width) + 1, len(GRID) // 2)
    shape = density(np.arange(-reach, reach + 1) / width)
    return np.asarray(shape / shape.sum())


def _rises(values: Floats) -> Floats:
    """Return `np.gradient` along the last axis. That function itself is too slow to call on every date."""
    rises = np.empty_like(values)
    rises[..., 1:-1] = (values[..., 2:] - values[..., :-2]) / 2
    rises[..., 0], rises[..., -1] = values[..., 1] - values[..., 0], values[..., -1] - values[..., -2]
    return rises


class Lattice:
    """A Bermudan valued by backward induction. `value` is its PV.

    `hold` [date, state] is the continuation value, and `gain` is the exercise value less that.
    """

    def __init__(self, swaps: Floats, loads: Floats, zeta: Floats, exercise: Ints | None = None) -> None:
        """`swaps` and `loads` [exercise, bond] have each bond's PV and H, and `zeta` [date] has the state's variance.

        `exercise` gives each date's exercise number, or -1 for a date without one. By default every date is an
        exercise.
        """
        exercise = np.arange(len(zeta)) if exercise is None else exercise
        self._zeta, self._steps = zeta, _Steps(zeta)
        tilt = np.sqrt(zeta)[:, None, None] * loads[exercise, :, None]
        self._bonds = -tilt * GRID  # [date, bond, state]
        self._bonds -= tilt**2 / 2
        np.exp(self._bonds, out=self._bonds)
        exercised = (swaps[exercise, None] @ self._bonds)[:, 0]
        self.hold, self.gain, self._shares = np.zeros((3, len(zeta), len(GRID)))
        value = np.zeros(len(GRID))
        for at in reversed(range(len(zeta))):
            self.hold[at] = value
            if exercise[at] >= 0:
                self.gain[at] = gain = exercised[at] - value
                # Average the maximum over each cell, so that the PV is smooth as the exercise boundary moves.
                half = np.abs(_rises(gain)) / 2 + 1e-300
                self._shares[at] = share = np.minimum(np.maximum(gain, -half), half) / (2 * half) + 0.5
                value = value + np.where(gain >= half, gain, half * share**2)
            value = self._steps.back(at, value)
        self.value = float(value[len(GRID) // 2])

    def slopes(self) -> tuple[Floats, Floats]:
        """Return the PV's derivatives in each bond's PV [exercise, bond] and in each date's variance."""
        alive, waiting = np.empty_like(self.gain), (np.arange(len(GRID)) == len(GRID) // 2).astype(float)
        for at in range(len(self._zeta)):
            alive[at] = self._steps.forward(at, waiting)
            waiting = alive[at] * (1 - self._shares[at])
        # The derivative in one date's variance is half the kink at its exercise boundary times the density there.
        date, edge = np.nonzero(np.diff(self.gain > 0) & (self._zeta != 0)[:, None])
        part = self.gain[date, edge] / (self.gain[date, edge] - self.gain[date, edge + 1])
        there, slope = (
            each[date, edge] * (1 - part) + each[date, edge + 1] * part for each in (alive, _rises(self.gain))
        )
        by_zeta = totals(date, there * np.abs(slope) / (2 * _GAP**2 * self._zeta[date]), len(self._zeta))
        return (self._bonds @ (alive * self._shares)[:, :, None])[:, :, 0], by_zeta

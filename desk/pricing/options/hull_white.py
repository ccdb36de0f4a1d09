"""A Bermudan under one-factor Hull-White, in its linear Gaussian form.

The state x is normal with variance `zeta` by each exercise date. In units of the numeraire, a piece is then worth its
PV times exp(-H x - H^2 zeta / 2), where H is its time decayed by the mean reversion. A co-terminal European depends on
its own date's variance alone, so each is fitted by itself. Values are rolled back on a grid in standard deviations.
"""

from typing import NamedTuple

import numpy as np

from desk.arrays import Floats, Ints, totals
from desk.pricing.options.formulas import cumulative, density

GRID = np.linspace(-6.5, 6.5, 261)
_GAP = float(GRID[1] - GRID[0])


def decayed(mean_reversion: float, years: Floats) -> Floats:
    return np.asarray(-np.expm1(-mean_reversion * years) / mean_reversion) if mean_reversion > 1e-12 else years


def centred(swaps: Floats, loads: Floats) -> Floats:
    """[exercise, piece]: the loads about each swap's own middle. That changes no value, and keeps Newton on course."""
    sizes = np.abs(swaps)
    return np.where(sizes > 0, loads - (sizes @ loads / sizes.sum(axis=1))[:, None], 0.0)


class Europeans(NamedTuple):
    value: Floats
    by_piece: Floats  # [exercise, piece]
    by_root: Floats  # in the state's standard deviation


def europeans(swaps: Floats, loads: Floats, root: Floats) -> Europeans:
    """Jamshidian's. `swaps` is [exercise, piece], `loads` each piece's H, and `root` each date's standard deviation."""
    tilt = root[:, None] * (loads := centred(swaps, loads))
    slope = -(swaps * tilt).sum(axis=1)
    edge, rising = -swaps.sum(axis=1) / slope, np.sign(slope)[:, None]
    for _ in range(30):
        pieces = swaps * np.exp(-tilt * edge[:, None] - tilt**2 / 2)
        edge += (step := np.clip(pieces.sum(axis=1) / (pieces * tilt).sum(axis=1), -2, 2))
        if not (np.abs(step) > 1e-10).any():
            break
    chances = cumulative(-rising * (z := edge[:, None] + tilt))
    return Europeans((swaps * chances).sum(axis=1), chances, -(swaps * rising * loads * density(z)).sum(axis=1))


def fitted(swaps: Floats, loads: Floats, prices: Floats, guess: Floats) -> tuple[Floats, Europeans]:
    """The standard deviations that give those prices, of options that are not in the money. NaN where none does."""
    root = guess
    for _ in range(40):
        found = europeans(swaps, loads, root)
        step = np.clip(np.log(prices / found.value) * found.value / (found.by_root * root), -0.5, 0.5)
        if not (np.abs(step) > 1e-9).any():
            break
        root = root * np.exp(step)
    return np.where(np.abs(step) < 1e-7, root, np.nan), found


class _Step:
    """From one date's grid back to an earlier one's: a convolution, and then cubic interpolation."""

    def __init__(self, before: float, after: float) -> None:
        width = np.sqrt(1 - before / after) / _GAP if after else 0.0
        if width < 0.8:  # too narrow to sample, so three points keep its variance
            self._kernel = np.array([width**2 / 2, 1 - width**2, width**2 / 2])
        else:
            reach = min(int(7 * width) + 1, len(GRID) // 2)
            self._kernel = (shape := density(np.arange(-reach, reach + 1) / width)) / shape.sum()
        place = (GRID * (np.sqrt(before / after) if after else 1.0) - GRID[0]) / _GAP
        left = np.clip(np.floor(place).astype(np.int64), 1, len(GRID) - 3)
        t = place - left
        self._places = left + np.arange(-1, 3)[:, None]
        self._shares = np.array(
            [-t * (t - 1) * (t - 2) / 6, (t * t - 1) * (t - 2) / 2, -t * (t + 1) * (t - 2) / 2, t * (t * t - 1) / 6]
        )

    def back(self, values: Floats) -> Floats:
        return np.asarray((np.convolve(values, self._kernel, "same")[self._places] * self._shares).sum(axis=0))

    def forward(self, weights: Floats) -> Floats:
        """The transpose of `back`."""
        spread = totals(self._places.ravel(), (self._shares * weights).ravel(), len(GRID))
        return np.convolve(spread, self._kernel, "same")


class Lattice:
    """`hold` and `gain` have the value of waiting, and what exercise adds to that, on each date's grid."""

    def __init__(self, pv: Floats, last: Ints, loads: Floats, zeta: Floats, exercise: Ints | None = None) -> None:
        """`exercise` numbers each date's, or is -1 where there is none; by default every date is one."""
        self._last, self._zeta, self._count = last, zeta, len(pv)
        self._exercise = np.arange(len(zeta)) if exercise is None else exercise
        self._steps = [_Step(*pair) for pair in zip(np.append(0.0, zeta[:-1]), zeta, strict=True)]
        self._bonds, self._shares = dict[int, Floats](), dict[int, Floats]()
        self.hold, self.gain = np.zeros((2, len(zeta), len(GRID)))
        value = np.zeros(len(GRID))
        for at in reversed(range(len(zeta))):
            self.hold[at] = value
            if (number := self._exercise[at]) >= 0:
                tilt = np.sqrt(zeta[at]) * loads[last >= number, None]
                self._bonds[at] = np.exp(-tilt * GRID - tilt**2 / 2)
                self.gain[at] = gain = pv[last >= number] @ self._bonds[at] - value
                # The mean of the greater over each cell, so that the value is smooth as the boundary moves.
                rise = np.abs(np.gradient(gain)) + 1e-300
                self._shares[at] = share = np.clip(gain, -rise / 2, rise / 2) / rise + 0.5
                value = value + np.where(gain >= rise / 2, gain, rise * share**2 / 2)
            value = self._steps[at].back(value)
        self.value = float(value[len(GRID) // 2])

    def slopes(self) -> tuple[Floats, Floats]:
        """The value's derivatives in each piece's PV, and in each date's variance."""
        by_piece, by_zeta = np.zeros(self._count), np.zeros(len(self._zeta))
        alive = (np.arange(len(GRID)) == len(GRID) // 2).astype(float)
        for at, step in enumerate(self._steps):
            alive, gain = step.forward(alive), self.gain[at]
            by_piece[self._last >= at] += self._bonds[at] @ (alive * self._shares[at])
            # More variance on one date alone is worth the kink there, times the density at it.
            edge = np.flatnonzero(np.diff(gain > 0))
            if len(edge) and self._zeta[at]:
                rise = np.diff(gain)[edge]
                there = alive[edge] - np.diff(alive)[edge] * gain[edge] / rise
                slope = np.interp(edge - gain[edge] / rise, np.arange(len(GRID)), np.gradient(gain))
                by_zeta[at] = there @ np.abs(slope) / (2 * _GAP**2 * self._zeta[at])
            alive = alive * (1 - self._shares[at])
        return by_piece, by_zeta

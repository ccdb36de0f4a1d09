"""The least-squares fit of SABR to many smiles at once, and how its parameters move with the quotes.

scipy's `least_squares` takes a few milliseconds for one smile, and a cube may have to be refitted at every tick of the
curve. So all the smiles take their Levenberg-Marquardt steps together, as arrays.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from desk.arrays import Bools, Floats, Ints
from desk.market.volatilities import LARGEST_RHO
from desk.pricing.volatility.sabr import COMPLEX_STEP, Numbers, SabrModel

_FULL_WEIGHT = 0.02  # the distance from the money beyond which a quote counts for much less in the fit
_LEAST_SPARE = 1e-10
_STEPS, _SETTLED = 80, 1e-9
_UNITS = np.eye(3)
_SMALL = np.array([0, 0.1, 0.1])  # added to the size of each unknown, since the skew and the spare may be zero


@dataclass(frozen=True, eq=False)
class QuotedSmiles:
    """The quotes of some smiles, as decimals. Arrays are [smile] or [smile, strike]."""

    model: SabrModel
    years: Floats
    forward: Floats  # it may be anything in normal SABR, if no strike is absolute
    at_the_money: Floats  # NaN where there is no such quote, so that it is fitted too
    strikes: Floats  # each is a distance from the forward rate, unless it is `absolute`
    absolute: Bools
    quoted: Floats  # NaN where a smile has fewer strikes than the others

    @property
    def offsets(self) -> Floats:
        """Each strike's distance from the forward rate."""
        return np.asarray(self.strikes - self.absolute * self.forward[:, None])

    @cached_property
    def counted(self) -> Bools:
        """True for the quotes that the fit uses. A model with a shift cannot use a strike at or below minus that."""
        reached = self.model.is_normal | (self.forward[:, None] + self.offsets + self.model.shift > 0)
        return np.asarray(np.isfinite(self.quoted) & reached)

    @cached_property
    def weights(self) -> Floats:
        """The weight of each squared miss."""
        return np.asarray(self.counted / (1 + (self.offsets / _FULL_WEIGHT) ** 4) ** 2)

    def take(self, smiles: Ints) -> "QuotedSmiles":
        return QuotedSmiles(self.model, *(getattr(self, each.name)[smiles] for each in fields(self)[1:]))

    def differ_from(self, other: "QuotedSmiles") -> Bools:
        """Return true for each smile whose quotes or forward rate are not those of `other`, which has its strikes."""
        mine, theirs = (
            np.column_stack([own.years, own.forward, own.at_the_money, own.quoted]) for own in (self, other)
        )
        return np.asarray(((mine != theirs) & ~(np.isnan(mine) & np.isnan(theirs))).any(axis=1))


class FitSlopes(NamedTuple):
    """The derivatives of the fitted parameters, which are the at-the-money volatility, the skew and the curvature."""

    by_quoted: Floats  # [smile, parameter, strike]
    by_at_the_money: Floats  # [smile, parameter]; zero where that volatility is fitted
    by_forward: Floats  # [smile, parameter]


class SabrFit:
    """SABR fitted to each smile, with an at-the-money quote matched exactly.

    The unknowns [smile, 3] are the at-the-money volatility, the skew, and the spare curvature: that which is beyond
    the least that keeps rho in its range. The last has a floor, and no other bound is needed.
    """

    def __init__(self, smiles: QuotedSmiles, like: "SabrFit | None" = None) -> None:
        """`like` is a fit of the same strikes. Its results are kept for each smile whose quotes have not changed."""
        self.smiles, count = smiles, len(smiles.years)
        self.unknowns, self.settled = np.zeros((count, 3)), np.zeros(count, bool)
        self.known_slopes, changed = np.full((count, 3, smiles.quoted.shape[1] + 2), np.nan), np.arange(count)
        if like and like.smiles.model == smiles.model:
            self.unknowns, self.settled = like.unknowns.copy(), like.settled.copy()
            changed = np.flatnonzero(smiles.differ_from(like.smiles))
            self.known_slopes = like.known_slopes.copy()
            self.known_slopes[changed] = np.nan
        with np.errstate(all="ignore"):
            if len(changed):
                self.unknowns[changed], self.settled[changed] = _solve(smiles.take(changed))
            self.misses = np.where(smiles.counted, _volatilities(smiles, self.unknowns) - smiles.quoted, 0.0)
        enough = smiles.counted.sum(axis=1) >= fewest_strikes(np.isfinite(smiles.at_the_money))
        self.succeeded: Bools = self.settled & enough & np.isfinite(self.misses).all(axis=1) & (self.unknowns[:, 0] > 0)

    @property
    def parameters(self) -> Floats:
        """The at-the-money volatility, the skew and the curvature, as [smile, 3]."""
        return np.stack(_parameters(self.unknowns), axis=-1)

    @cached_property
    def slopes(self) -> FitSlopes:
        """The derivatives by the implicit function theorem: the gradient of the squared misses stays at zero.

        They are zero for a fit that failed.
        """
        width, known = self.smiles.quoted.shape[1], self.known_slopes.copy()
        if len(new := np.flatnonzero(self.succeeded & np.isnan(known[:, 0, 0]))):
            with np.errstate(all="ignore"):
                known[new] = _implicit_slopes(self.smiles.take(new), self.unknowns[new])
            self.known_slopes = known
        found = np.nan_to_num(known)
        found[:, 2] += np.nan_to_num(2 * self.unknowns[:, 1] / LARGEST_RHO**2)[:, None] * found[:, 1]
        return FitSlopes(found[..., :width], found[..., width], found[..., width + 1])


def fewest_strikes(has_at_the_money: Bools) -> Ints:
    """Return how many quotes away from the money a fit needs, which is one for each parameter that it finds."""
    return np.where(has_at_the_money, 2, 3)


def _parameters(unknowns: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    at_the_money, skew, spare = np.moveaxis(unknowns, -1, 0)
    return at_the_money, skew, spare + (skew / LARGEST_RHO) ** 2


def _volatilities(smiles: QuotedSmiles, unknowns: Numbers) -> Numbers:
    """Return the model's volatilities [..., smile, strike] for `unknowns` [..., smile, 3]."""
    forward = smiles.forward[:, None]
    strikes = forward + np.where(smiles.counted, smiles.offsets, 0.0)
    level, skew, curvature = (each[..., None] for each in _parameters(unknowns))
    return smiles.model.volatility(level, skew, curvature, forward, strikes, smiles.years[:, None])


def _linearised(smiles: QuotedSmiles, unknowns: Floats) -> tuple[Floats, Floats]:
    """Return the misses [smile, strike], and their derivatives [smile, unknown, strike]."""
    found = _volatilities(smiles, unknowns + 1j * COMPLEX_STEP * _UNITS[:, None, :])
    misses = np.where(smiles.counted, found.real[0] - smiles.quoted, 0.0)
    return misses, np.moveaxis(found.imag, 0, 1) / COMPLEX_STEP


def _gradient(smiles: QuotedSmiles, unknowns: Floats) -> Floats:
    """Return half the gradient [smile, unknown] of the weighted sum of squared misses."""
    misses, slopes = _linearised(smiles, unknowns)
    return np.asarray(np.einsum("suk,sk->su", slopes, smiles.weights * misses))


def _free(smiles: QuotedSmiles, unknowns: Floats, gradient: Floats) -> Bools:
    """Return which unknowns [smile, unknown] may move: all but a quoted volatility, and a spare on its floor."""
    floored = (unknowns[:, 2] <= _LEAST_SPARE) & (gradient[:, 2] > 1e-8 * unknowns[:, 0] ** 2)
    return np.stack([np.isnan(smiles.at_the_money), np.ones(len(unknowns), bool), ~floored], axis=1)


def _solved(matrix: Floats, right: Floats, free: Bools) -> Floats:
    """Solve each smile's equations for its free unknowns, and give zero for the others."""
    sound = np.asarray(np.isfinite(matrix).all(axis=(1, 2)) & np.isfinite(right).all(axis=(1, 2)))
    free = free & sound[:, None]
    matrix = np.where(free[:, :, None] & free[:, None, :], matrix * (1 + 1e-13 * _UNITS) + 1e-30 * _UNITS, _UNITS)
    return np.asarray(np.linalg.solve(matrix, np.where(free[:, :, None], right, 0.0)))


def _first_guess(smiles: QuotedSmiles) -> Floats:
    """Return a smile with no skew and a typical curvature, which falls as the expiry grows."""
    weights = smiles.weights
    level = (weights * np.nan_to_num(smiles.quoted)).sum(axis=1) / weights.sum(axis=1)
    level = np.where(np.isnan(smiles.at_the_money), level, smiles.at_the_money)
    return np.stack([level, 0 * smiles.years, 0.25 / (smiles.years + 0.15)], axis=1)


def _solve(every: QuotedSmiles) -> tuple[Floats, Bools]:
    """Return the best unknowns, and whether each smile's steps came to rest."""
    unknowns, damping = _first_guess(every), np.full(len(every.years), 1e-3)
    settled, moving, smiles = np.zeros(len(damping), bool), np.arange(len(damping)), every
    misses, slopes = _linearised(every, unknowns)
    for _ in range(_STEPS):
        now, weighted = unknowns[moving], slopes * smiles.weights[:, None, :]
        gradient, normal = weighted @ misses[..., None], weighted @ slopes.transpose(0, 2, 1)
        free = _free(smiles, now, gradient[..., 0])
        trial = now - _solved(normal * (1 + damping[moving, None, None] * _UNITS), gradient, free)[..., 0]
        trial[:, 2] = np.maximum(trial[:, 2], _LEAST_SPARE)
        new_misses, new_slopes = _linearised(smiles, trial)
        before, after = ((smiles.weights * each**2).sum(axis=1) for each in (misses, new_misses))
        better = after <= before * (1 + 1e-12) + 1e-32
        unknowns[moving[better]], misses[better], slopes[better] = trial[better], new_misses[better], new_slopes[better]
        damping[moving] = np.where(better, damping[moving] / 30, np.maximum(damping[moving] * 10, 1e-2))
        settled[moving] = (np.abs(trial - now) <= _SETTLED * (np.abs(now) + _SMALL)).all(axis=1)
        if (kept := ~settled[moving] & np.isfinite(before)).all():
            continue
        if not kept.any():
            break
        moving, misses, slopes, smiles = moving[kept], misses[kept], slopes[kept], every.take(moving[kept])
    return unknowns, settled


def _implicit_slopes(smiles: QuotedSmiles, unknowns: Floats) -> Floats:
    """Return the unknowns' derivatives [smile, unknown, input] in each quote, the at-the-money one and the forward."""
    # A central difference may take the spare below its floor, where the formulas still hold for any real skew.
    sizes = 1e-5 * (np.abs(unknowns) + _SMALL)
    sizes[:, 2] = np.minimum(sizes[:, 2], 1e-7 + 1e-3 * (unknowns[:, 2] + unknowns[:, 1] ** 2))
    hessian = np.stack(
        [_gradient(smiles, unknowns + sizes * unit) - _gradient(smiles, unknowns - sizes * unit) for unit in _UNITS], -1
    ) / (2 * sizes[:, None, :])
    by_forward = np.zeros(unknowns.shape)
    if smiles.absolute.any() or not smiles.model.is_normal:
        up, down = (_gradient(replace(smiles, forward=smiles.forward + way), unknowns) for way in (1e-7, -1e-7))
        by_forward = (up - down) / 2e-7
    quoted = np.isfinite(smiles.at_the_money)
    weighted = _linearised(smiles, unknowns)[1] * smiles.weights[:, None, :]
    pushes = np.concatenate([weighted, -hessian[..., :1] * quoted[:, None, None], -by_forward[..., None]], axis=-1)
    found = _solved(hessian, pushes, _free(smiles, unknowns, _gradient(smiles, unknowns)))
    found[:, 0, -2] = quoted
    return found

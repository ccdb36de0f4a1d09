"""American options on a futures rate, as the European value plus the premium for early exercise.

A future costs nothing to hold, so exercise gains the interest on the intrinsic value. The premium is that interest,
summed over the times and states in which the option lies beyond its exercise boundary: Kim's integral. Measured in
standard deviations, the boundary depends only on the interest and the variance that are left to expiry. It is therefore
solved once, by the fixed point of Andersen, Lake and Offengenden, and kept as a Chebyshev series.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebpts1, chebvander
from numpy.polynomial.legendre import leggauss

from desk.arrays import Floats
from desk.pricing.volatility.black_bachelier import Sigma, cumulative, density, option

# The series covers this range of the log of the interest, and lognormal variances up to the second figure.
_LOG_INTEREST, _MOST_VARIANCE = (-17.0, 1.0), 9.0
_DEGREES = 19, 7  # in the log of the interest, and in the variance
_ITERATIONS = 40
# The integral is over the share of the time to expiry that has passed. As the square of a sine, that share takes away
# the square roots at both ends.
_ROOTS, _GAUSS_WEIGHTS = leggauss(24)
_ANGLES = np.pi / 4 * (_ROOTS + 1)
_ROOT_PASSED, _ROOT_LEFT = np.sin(_ANGLES)[:, None], np.cos(_ANGLES)[:, None]
_WEIGHTS = (np.pi / 4 * _GAUSS_WEIGHTS * np.sin(2 * _ANGLES))[:, None]
_LEFT = np.vstack([_ROOT_LEFT**2, [1.0]])  # the share that is left at each of those times, and then today


class AmericanValue(NamedTuple):
    """Options' values today, in the units of the forward rate, and their derivatives.

    With a smile, `by_forward` includes the volatility's own move, and `by_volatility` is as `Sigma.parameters`.
    """

    value: Floats
    by_forward: Floats
    by_volatility: Floats
    by_interest: Floats


def american_option(
    forward: Floats, strike: Floats, sigma: Sigma, years: Floats, call: Floats, interest: Floats
) -> AmericanValue:
    """Return the discounted values of American options, with their derivatives. Arrays are by option.

    `call` is 1 for a call and -1 for a put. `interest` is the continuously compounded rate times `years`, and accrues
    evenly. If it is not positive, early exercise never pays.
    """
    slopes, discount, root = sigma.at(forward, strike), np.exp(-interest), np.sqrt(years)
    european = option(forward, strike, Sigma(slopes.value, sigma.lognormal, sigma.shift), years, call)
    found = discount * np.array([european.value, european.by_forward, european.by_volatility, -european.value])
    gain, spread = call * (forward - strike), slopes.value * root
    uncertain = (spread > 0) & ~sigma.cannot_take(np.minimum(forward, strike))
    if (early := uncertain & (interest > 0)).any():
        own = (each[early] for each in (forward + sigma.shift, strike + sigma.shift, spread, call, interest))
        premium = _premium(*own, lognormal=sigma.lognormal)
        premium[2] *= root[early]
        found[:, early] += premium
    now = found[0] < gain
    found[:, now] = np.array([gain, call, 0 * gain, 0 * gain])[:, now]
    value, by_forward, vega, by_interest = found
    return AmericanValue(value, by_forward + vega * slopes.by_forward, vega * slopes.by_parameter, by_interest)


def _premium(
    forward: Floats, strike: Floats, spread: Floats, call: Floats, interest: Floats, *, lognormal: bool
) -> Floats:
    """Return, as rows, the premium and its derivatives in the forward rate, the standard deviation and the interest.

    An option that is already beyond its boundary has a premium of minus infinity, since holding it is never best.
    """
    moneyness = call * (np.log(forward / strike) if lognormal else forward - strike) / spread
    edge, by_log_interest, by_log_variance = _boundary(interest * _LEFT, spread**2 * _LEFT if lognormal else None)
    ratio, so_far = _ROOT_LEFT / _ROOT_PASSED, spread * _ROOT_PASSED
    beyond = moneyness / _ROOT_PASSED - ratio * edge[:-1]
    # `paid` is the expected intrinsic value in the states that are beyond the boundary at each time.
    if lognormal:
        upper, lower = beyond + call * so_far / 2, beyond - call * so_far / 2
        chance, high, low = cumulative(upper), forward * density(upper), strike * density(lower)
        paid = call * (forward * chance - strike * cumulative(lower))
        by_beyond, by_so_far = call * (high - low), (high + low) / 2
    else:
        chance, by_so_far = cumulative(beyond), density(beyond)
        paid = moneyness * spread * chance + so_far * by_so_far
        by_beyond = by_so_far * spread * _ROOT_LEFT * edge[:-1]
    by_forward = call * (chance + by_beyond / so_far / (forward if lognormal else 1.0))
    by_spread = by_so_far * _ROOT_PASSED
    by_spread -= by_beyond * (moneyness / _ROOT_PASSED + 2 * ratio * by_log_variance[:-1]) / spread
    by_interest = paid * (1 / interest - _ROOT_PASSED**2) - by_beyond * ratio * by_log_interest[:-1] / interest
    weights = _WEIGHTS * interest * np.exp(-interest * _ROOT_PASSED**2)
    found = (weights * np.array([paid, by_forward, by_spread, by_interest])).sum(axis=1)
    found[0, moneyness >= edge[-1]] = -np.inf
    return np.asarray(found)


def _boundary(interest: Floats, variance: Floats | None) -> Floats:
    """Return how many standard deviations in the money the boundary lies, and its slopes in the arguments' logs.

    `variance` is that of a lognormal rate's log. A normal rate has None, which is the limit as that tends to zero.
    """
    across, up = _scaled(interest, np.zeros(1) if variance is None else variance)
    terms = chebvander(np.clip(across, -1, 1), _DEGREES[0]).transpose(2, 0, 1).reshape(-1, across.size)
    series = _series().transpose(0, 2, 1)
    if variance is None:
        found = chebvander(-1.0, _DEGREES[1])[0] @ series @ terms
    else:
        found = np.einsum("skn,kn->sn", series @ terms, chebvander(np.minimum(up, 1).ravel(), _DEGREES[1]).T)
    found = found.reshape(3, *across.shape)
    found[1] *= (np.abs(across) < 1) * 2 / (_LOG_INTEREST[1] - _LOG_INTEREST[0])
    found[2] *= (up < 1) * (up + 1)
    return np.asarray(found)


def _scaled(interest: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Return the series' two arguments, which run from -1 to 1 within its range."""
    low, high = _LOG_INTEREST
    return 2 * (np.log(interest) - low) / (high - low) - 1, 2 * variance / _MOST_VARIANCE - 1


@cache
def _series() -> Floats:
    """Return the Chebyshev coefficients [3, interest, variance] of the boundary, and of its slope in each argument."""
    (low, high), points = _LOG_INTEREST, [chebpts1(degree + 1) for degree in _DEGREES]
    interest, variance = np.exp(low + (points[0] + 1) / 2 * (high - low)), (points[1] + 1) / 2 * _MOST_VARIANCE
    solvers = [np.linalg.inv(chebvander(own, degree)) for own, degree in zip(points, _DEGREES, strict=True)]
    # These interpolate the boundary at the later times, as [time, point, point].
    across, up = (
        chebvander(np.clip(own, -1, 1), degree) @ solver
        for own, degree, solver in zip(_scaled(interest * _LEFT, variance * _LEFT), _DEGREES, solvers, strict=True)
    )
    # Arrays are [time, interest, variance]. The last time is the expiry, at which the boundary is the strike.
    passed, left = np.append(_ROOT_PASSED, 1.0)[:, None, None], np.append(_ROOT_LEFT, 0.0)[:, None, None]
    weights = np.vstack([_WEIGHTS * interest, np.ones(len(interest))])[..., None]
    weights, spread = weights * np.exp(-interest[:, None] * passed**2), np.sqrt(variance)
    edge = np.sqrt(2 * np.log1p(1 / interest))[:, None] / 2 + 0 * spread
    for _ in range(_ITERATIONS):
        beyond = (left * (across @ edge @ up.transpose(0, 2, 1)) - edge) / passed
        upper, lower = ((weights * cumulative(beyond + way * spread * passed / 2)).sum(axis=0) for way in (1, -1))
        edge = np.log(upper / lower) / spread
    series = solvers[0] @ edge @ solvers[1].T
    by_interest, by_variance = chebder(series, axis=0), chebder(series, axis=1)
    return np.array([series, np.pad(by_interest, ((0, 1), (0, 0))), np.pad(by_variance, ((0, 0), (0, 1)))])

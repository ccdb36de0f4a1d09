"""The variance of a rate that its smile implies, replicated by the options that are out of the money.

The variance is twice the integral of those options' values over their strikes. SABR's far wings are too high at long
expiries, and no quote supports them, so the smile is read only between two bounds. Beyond each, the volatility is the
at-the-money one, or the bound's own if that is lower.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from desk.arrays import Floats
from desk.pricing.volatility.black_bachelier import Sigma, cumulative, density, option

# The bounds are this many at-the-money standard deviations from the forward rate, but no farther than these distances.
DEVIATIONS, FARTHEST_NORMAL, FARTHEST_LOGNORMAL = 6.0, 0.15, 0.10
_TINY = 1e-12
_ROOTS, _WEIGHTS = leggauss(7)
_SHARES = np.append((_ROOTS + 1) / 2, 1.0)[:, None]  # of the way to a bound, and then the bound itself
_SIDES = np.array([[-1.0], [1.0]])  # puts below the forward rate, and calls above it


class Variance(NamedTuple):
    """Some rates' variances, and their derivatives in the forward rate and in `Sigma.parameters`."""

    value: Floats
    by_forward: Floats
    by_parameter: Floats


def flat_variance(forward: Floats, sigma: Sigma, years: Floats) -> Variance:
    """Return the variance if every strike has the at-the-money volatility."""
    value, by_volatility = sigma.variance(forward, years), 2 * sigma.values * years
    if not sigma.lognormal:
        return Variance(value, 0 * value, by_volatility)
    level = forward + sigma.shift
    return Variance(value, 2 * level * np.expm1(sigma.values**2 * years), by_volatility * (value + level**2))


def replicated_variance(forward: Floats, sigma: Sigma, years: Floats) -> Variance:
    """Return the variance on the smile. If `sigma` is held still, each strike keeps its volatility in `by_forward`."""
    if not (smile := sigma.smile):
        return flat_variance(forward, sigma, years)
    # Arrays are [side, strike, rate], or lack one of the first two axes.
    reach, reach_by_forward, reach_by_level = _reach(forward, sigma, years, smile.lowest_strike)
    strikes = forward + (_SIDES * reach)[:, None] * _SHARES
    slopes = smile.slopes(sigma.values, forward, strikes)
    inner = Sigma(slopes.value[:, :-1], sigma.lognormal, sigma.shift)
    options = option(forward, strikes[:, :-1], inner, years, _SIDES[:, None])
    bound, own = slopes.value[:, -1], slopes.value[:, -1] < sigma.values
    tail = Sigma(np.where(own, np.maximum(bound, 0.0), sigma.values), sigma.lognormal, sigma.shift)
    beyond, tail_by_forward, tail_by_strike, tail_vega = _squared_payoff(forward, strikes[:, -1], tail, years)

    weights, mean = reach[:, None] * _WEIGHTS[:, None], _WEIGHTS @ options.value
    vegas = np.concatenate([weights * options.by_volatility, (tail_vega * (own & (bound > 0)))[:, None]], axis=1)
    by_strike = np.concatenate([weights * options.by_strike, tail_by_strike[:, None]], axis=1)
    by_strike += vegas * slopes.by_strike
    by_reach = mean + _SIDES * (_SHARES[:, 0] @ by_strike)
    by_forward = reach * (_WEIGHTS @ options.by_forward) + tail_by_forward + by_strike.sum(axis=1)
    by_forward += by_reach * reach_by_forward
    if not sigma.held_still:
        by_forward += (vegas * slopes.by_forward).sum(axis=1)
    by_parameter = np.einsum("psko,sko->po", slopes.by_parameter, vegas)
    by_parameter[0] += (by_reach * reach_by_level + tail_vega * ~own).sum(axis=0)
    return Variance((reach * mean + beyond).sum(axis=0), by_forward.sum(axis=0), by_parameter)


def _reach(forward: Floats, sigma: Sigma, years: Floats, lowest: float) -> tuple[Floats, Floats, Floats]:
    """Return each bound's distance [side, rate], and its derivatives in the forward rate and the volatility."""
    deviations = DEVIATIONS * np.sqrt(years)
    usual = deviations * sigma.normal(forward)
    room = np.array([np.maximum(forward - lowest, 0.0), np.full(len(forward), np.inf)])
    reach = np.minimum(np.minimum(usual, FARTHEST_LOGNORMAL if sigma.lognormal else FARTHEST_NORMAL), room)
    free = reach == usual
    by_level = free * deviations * (forward + sigma.shift if sigma.lognormal else 1.0)
    return reach, np.where(reach == room, 1.0, free * deviations * sigma.values * sigma.lognormal), by_level


def _squared_payoff(forward: Floats, strike: Floats, sigma: Sigma, years: Floats) -> tuple[Floats, ...]:
    """Return the expected square of each side's option, and its derivatives in the forward, strike and volatility.

    It is twice the integral of the options that are struck farther out.
    """
    root = np.sqrt(years)
    spread = np.maximum(sigma.values * root, _TINY)
    if not sigma.lognormal:
        gain = _SIDES * (forward - strike)
        chance = cumulative(gain / spread)
        plain = gain * chance + spread * density(gain / spread)
        return gain * plain + spread**2 * chance, 2 * _SIDES * plain, -2 * _SIDES * plain, 2 * spread * root * chance
    forward, strike = np.maximum(forward + sigma.shift, _TINY), np.maximum(strike + sigma.shift, _TINY**2)
    upper = np.log(forward / strike) / spread + spread / 2
    second, first, chance = (cumulative(_SIDES * (upper + step * spread)) for step in (1, 0, -1))
    second = forward * np.exp(spread**2) * second
    by_forward, by_strike = 2 * (second - strike * first), 2 * (strike * chance - forward * first)
    return (forward * by_forward + strike * by_strike) / 2, by_forward, by_strike, 2 * spread * root * forward * second

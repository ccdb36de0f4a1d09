"""The probability density that a smile implies for the rate at expiry."""

import numpy as np

from desk.arrays import Bools, Floats
from desk.pricing.volatility.black_bachelier import Sigma, density

_STEP = 0.1  # half the width of the butterfly, in standard deviations
_NEGLIGIBLE = 1e-4  # of a density by standard deviation, whose peak is 0.4


def implied_density(sigma: Sigma, forward: Floats, strike: Floats, years: Floats) -> Floats:
    """Return the density at each strike, for a unit of one standard deviation there, by Durrleman's formula.

    It is the second derivative of the option's price in its strike, rescaled. It is NaN where the model has no value.
    """
    root = np.sqrt(years)
    with np.errstate(all="ignore"):
        step, level = _STEP * sigma.values * root, forward + sigma.shift
        distance = np.log((strike + sigma.shift) / level) if sigma.lognormal else strike - forward
        three = distance + np.multiply.outer([-1, 0, 1], step)
        strikes = level * np.exp(three) - sigma.shift if sigma.lognormal else forward + three
        below, spread, above = np.broadcast_to(sigma.volatility(forward, strikes) * root, strikes.shape)
        slope, bend = (above - below) / (2 * step), (above - 2 * spread + below) / step**2
        factor = (1 - distance * slope / spread) ** 2 + spread * bend - sigma.lognormal * (spread * slope / 2) ** 2
        return np.asarray(factor * density(distance / spread + sigma.lognormal * spread / 2))


def has_negative_density(sigma: Sigma, forward: Floats, strike: Floats, years: Floats) -> Bools:
    return np.asarray(implied_density(sigma, forward, strike, years) < -_NEGLIGIBLE)

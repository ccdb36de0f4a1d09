"""The probability density that a smile implies for the rate at expiry."""

import numpy as np

from desk.arrays import Bools, Floats
from desk.pricing.volatility.black_bachelier import Sigma, density

_NEGLIGIBLE = 1e-4  # of a density by standard deviation, whose peak is 0.4


def implied_density(around: Sigma, forward: Floats, strike: Floats, years: Floats, step: float) -> Floats:
    """Return the density at each strike, for a unit of one standard deviation there, by Durrleman's formula.

    `around` has the volatilities [3, option] one `step` below each strike, at it, and one above. The density is the
    second derivative of the option's price in its strike, rescaled. It is NaN where the model has no value.
    """
    with np.errstate(all="ignore"):
        below, spread, above = around.values * np.sqrt(years)
        slope, bend = (above - below) / (2 * step), (above - 2 * spread + below) / step**2
        if not around.lognormal:
            distance = (strike - forward) / spread
            return np.asarray(((1 - distance * slope) ** 2 + spread * bend) * density(distance))
        level = strike + around.shift
        distance = np.log(level / (forward + around.shift)) / spread
        slope, bend = level * slope, level**2 * bend + level * slope  # in the strike's logarithm
        factor = (1 - distance * slope) ** 2 - (spread * slope / 2) ** 2 + spread * bend
        return np.asarray(factor * density(distance + spread / 2))


def has_negative_density(around: Sigma, forward: Floats, strike: Floats, years: Floats, step: float) -> Bools:
    return np.asarray(implied_density(around, forward, strike, years, step) < -_NEGLIGIBLE)

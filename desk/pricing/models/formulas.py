"""Closed-form time values of options under the normal and CEV models, and the implied deviations that invert them."""

from collections.abc import Callable

import numpy as np

from desk.arrays import Floats


def normal_time_value(mean: Floats, deviation: Floats) -> Floats:
    """Return E[max(x, 0)] - max(E[x], 0), for a normal x with this mean and standard deviation."""
    from scipy.special import ndtr

    distance = np.minimum(np.abs(mean) / np.maximum(deviation, 1e-150), 30)
    return np.asarray(deviation * (np.exp(-0.5 * distance**2) / np.sqrt(2 * np.pi) - distance * ndtr(-distance)))


def cev_time_value(strike: Floats, deviation: Floats, beta: float) -> Floats:
    """Return the time value of an option on a CEV rate that starts at 1 and is absorbed at 0.

    `deviation` is the rate's local volatility times the square root of the time to expiry.
    """
    from scipy.special import chndtr, ndtr

    bend, log = 1 - beta, np.log(strike)
    black = deviation / strike ** (bend / 2)
    black = black * (1 + bend**2 * (log**2 + black**2) / 24)
    call = ndtr(black / 2 - log / black) - strike * ndtr(-black / 2 - log / black)
    # Hagan's expansion, above, is accurate exactly where the non-central chi-squared formula is slow.
    if (exact := bend * deviation > 0.05).any():
        start = (bend * deviation[exact]) ** -2
        stop = start * strike[exact] ** (2 * bend)
        call[exact] = 1 - chndtr(stop, 1 / bend + 2, start) - strike[exact] * chndtr(start, 1 / bend, stop)
    return np.asarray(call - np.maximum(1 - strike, 0))


def inverse(rising: Callable[[Floats], Floats], wanted: Floats, low: Floats, high: Floats) -> Floats:
    """Return by bisection the x at which `rising` takes each wanted value, or else the nearer bound. Bounds are > 0."""
    for _ in range(45):
        middle = np.sqrt(low * high)
        under = rising(middle) < wanted
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    return high


def normal_deviation(mean: Floats, price: Floats) -> Floats:
    """Return the standard deviation at which max(x, 0) has this price, for a normal x with this mean."""
    time_value = np.maximum(price - np.maximum(mean, 0), 1e-12 * np.abs(mean) + 1e-30)
    high = 4 * (np.abs(mean) + time_value)
    return inverse(lambda deviation: normal_time_value(mean, deviation), time_value, time_value, high)

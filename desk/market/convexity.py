"""The Hull-White convexity adjustment: a futures rate less its forward rate."""

import math
from dataclasses import dataclass

from desk.errors import InputError
from desk.market.checks import finite
from desk.market.mean_reversion import hull_white_b

MODEL = "hull-white"
# The largest value of each parameter, as a decimal.
PARAMETERS = {"mean_reversion": 1.0, "volatility": 0.1}


def checked_parameter(name: str, value: object) -> float:
    number = finite(value, name)
    if not 0 <= number <= PARAMETERS[name]:
        raise InputError(
            f"{name.replace('_', ' ')} of {100 * number:g}% is outside 0% to {100 * PARAMETERS[name]:g}%", name
        )
    return number


@dataclass(frozen=True)
class HullWhite:
    """The parameters of the one-factor Hull-White model, for futures' convexity and for simulated exposure.

    Args:
        mean_reversion: The speed of mean reversion a year, as a decimal, such as 0.03.
        volatility: The short rate's normal volatility a year, as a decimal, such as 0.01.
    """

    mean_reversion: float
    volatility: float

    def __post_init__(self) -> None:
        for name in PARAMETERS:
            checked_parameter(name, getattr(self, name))

    def adjustment(self, futures_rate: float, start: float, end: float) -> float:
        """Return a Eurodollar's futures rate less its forward rate (Kirikos and Novak), as a decimal.

        `start` and `end` are those of the contract's period, in years from the market date.
        """
        span = end - start
        b = self._b
        z = 0.5 * self.volatility**2 * b(span) * (b(2 * start) * b(span) + b(start) ** 2)
        return -math.expm1(-z) * (futures_rate + 1 / span)

    def compounded_adjustment(self, futures_rate: float, start: float, end: float) -> float:
        """Return the adjustment for a compounded overnight rate (SR3). `start` is negative once it is accruing."""
        ahead = max(start, 0.0)
        span, b = end - ahead, self._b
        z = 0.5 * self.volatility**2 * b(span) * (b(2 * ahead) * b(span) + b(ahead) ** 2) + self._variance(span)
        return -math.expm1(-z) * (futures_rate + 1 / (end - start))

    def averaged_adjustment(self, start: float, end: float) -> float:
        """Return the adjustment for an averaged overnight rate (SR1, ZQ): its expected mean less the forwards' mean."""
        return (self._variance(end) - self._variance(max(start, 0.0))) / (2 * (end - start))

    def _variance(self, years: float) -> float:
        """Return the variance of the short rate's integral over that time."""
        a = self.mean_reversion
        if (u := a * years) < 0.003:  # use the series, since the closed form loses its digits
            return self.volatility**2 * years**3 * (1 / 3 - u / 4 + 7 * u**2 / 60 - u**3 / 24)
        return self.volatility**2 * (years - 2 * self._b(years) + self._b(2 * years) / 2) / a**2

    def _b(self, years: float) -> float:
        return hull_white_b(self.mean_reversion, years)

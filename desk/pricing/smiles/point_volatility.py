"""The volatility of one option, with its slopes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from desk.arrays import Floats
from desk.pricing.smiles.reader import SmileReader
from desk.pricing.volatility.black_bachelier import Sigma, VolatilitySlopes
from desk.pricing.volatility.sabr import rho_and_nu

_STEP = 1e-6


@dataclass(frozen=True)
class Volatility:
    """The volatility that prices a swaption or a caplet, with its slopes. Every figure is a decimal.

    Attributes:
        value: The annual volatility, so 0.0121 is 121 bp if it is normal.
        quoted_as: Either "normal" or "lognormal", as the surface is quoted.
        shift: The shift of a lognormal volatility.
        years: The time to expiry, ACT/365F.
        forward, strike: The forward rate and the strike that it is for.
        by_forward: Its derivative in the forward rate, with the strike and the smile's parameters held. It is zero for
            a caplet, whose volatility stays with its strike.
        by_strike: Its derivative in the strike.
        by_parameter: Its derivatives in a swaption smile's parameters, by name. `at_the_money` is the at-the-money
            volatility, which is held for the others: `rho` and `nu`, or else `skew` (rho times nu) and `curvature` (nu
            squared). Without a smile it has only the first, and for a caplet it is empty.
    """

    value: float
    quoted_as: str
    shift: float
    years: float
    forward: float
    strike: float
    by_forward: float
    by_strike: float
    by_parameter: Mapping[str, float]


@dataclass(frozen=True)
class Slice:
    """One expiry and tenor of a surface: a swaption's, or with no `tenor` a caplet's. Both are in years."""

    reader: SmileReader
    index: str
    years: float
    tenor: float | None

    def at(self, forward: float, strikes: Floats) -> tuple[Sigma, VolatilitySlopes]:
        """Return the surface's model and parameters here, and its volatilities at these strikes."""
        if self.tenor is None:
            around = (strikes + _STEP * np.array([[-1], [0], [1]])).ravel()
            sigma = self.reader.lookup(self.index, np.full(len(around), self.years), strike=around).sigma
            below, value, above = sigma.values.reshape(3, -1)
            return sigma, VolatilitySlopes(value, 0 * value, (above - below) / (2 * _STEP), np.empty((0, len(value))))
        sigma = self.reader.lookup(self.index, np.array([self.years]), np.array([self.tenor])).sigma
        each = sigma.take(np.zeros(len(strikes), np.int64))
        with np.errstate(all="ignore"):
            found = each.at(np.full(len(strikes), forward), strikes)
        return sigma, found._replace(by_parameter=np.atleast_2d(found.by_parameter))


def parameter_slopes(sigma: Sigma, by_parameter: Floats) -> dict[str, float]:
    """Name one option's slopes in its smile's parameters, and add those in SABR's own."""
    found = dict(zip(("at_the_money", "skew", "curvature"), by_parameter.tolist(), strict=False))
    if sigma.smile:
        rho, nu = (float(each[0]) for each in rho_and_nu(*sigma.smile.shape))
        found |= {"rho": found["skew"] * nu, "nu": found["skew"] * rho + 2 * nu * found["curvature"]}
    return found

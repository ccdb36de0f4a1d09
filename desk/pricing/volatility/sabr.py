"""Hagan's SABR formulas, written in terms of the at-the-money volatility so that they always match it.

A smile has three parameters here, from which SABR's own follow:

- the at-the-money volatility, which gives alpha;
- the skew, which is rho times nu;
- the curvature, which is nu squared.

A volatility is a smooth function of these even where the smile is flat, at which rho has no meaning and nu has no
derivative. Every function takes complex numbers too, so derivatives come from complex steps, exact to rounding.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from desk.arrays import Floats, Ints
from desk.pricing.volatility.black_bachelier import VolatilitySlopes

Numbers = NDArray[Any]  # real or complex
COMPLEX_STEP = 1e-30
_NEAR_THE_MONEY = 1e-5  # where z squared is below this, z / chi(z) is taken from its series
_LEAST_RATE = 1e-8  # a shifted rate is kept above this, so that a strike which the model cannot reach has a volatility


class SabrModel(NamedTuple):
    """Which SABR is meant. With the defaults it is normal SABR, which needs no shift for negative rates."""

    lognormal: bool = False  # whether its volatilities are shifted Black ones, and not normal ones
    beta: float = 0.0
    shift: float = 0.0

    @property
    def is_normal(self) -> bool:
        """Whether a volatility depends on the strike's distance from the forward rate alone, and not on their level."""
        return not self.lognormal and not self.beta

    def alpha(
        self, at_the_money: Numbers, skew: Numbers, curvature: Numbers, forward: Numbers, years: Floats
    ) -> Numbers:
        """Return the alpha that gives this at-the-money volatility, or NaN if there is none."""
        linear = 1 + (2 * curvature - 3 * skew**2) * years / 24
        if self.is_normal:
            return _where_positive(at_the_money / linear, linear)
        level = _above_zero(forward + self.shift)
        # With x = alpha / level ** (1 - beta), the volatility is a cubic in x.
        target = at_the_money if self.lognormal else at_the_money / level
        square, cube = skew * self.beta * years / 4, self._backbone * years / 24
        x = target / linear
        for _ in range(8):
            slope = linear + x * (2 * square + 3 * cube * x)
            x = x - (miss := x * (linear + x * (square + cube * x)) - target) / slope
        return _where_positive(x * level ** (1 - self.beta), np.where(np.abs(miss) < 1e-9, x.real, -1.0))

    def at_the_money(self, alpha: float, rho: float, nu: float, forward: float, years: float) -> float:
        """Return the at-the-money volatility that SABR's own parameters give."""
        level = 1.0 if self.is_normal else max(forward + self.shift, _LEAST_RATE)
        x = alpha / level ** (1 - self.beta)
        growth = self._backbone * x**2 / 24 + rho * nu * self.beta * x / 4 + (2 - 3 * rho**2) * nu**2 / 24
        return float(x * (1 + years * growth) * (1.0 if self.lognormal else level))

    def volatility(
        self, at_the_money: Numbers, skew: Numbers, curvature: Numbers, forward: Numbers, strike: Numbers, years: Floats
    ) -> Numbers:
        """Return the volatility at the strike. The arguments broadcast together."""
        alpha = self.alpha(at_the_money, skew, curvature, forward, years)
        if self.is_normal:
            return np.asarray(at_the_money * _z_over_chi(skew, curvature, (forward - strike) / _above_zero(alpha)))
        forward, strike, beta = _above_zero(forward + self.shift), _above_zero(strike + self.shift), self.beta
        moneyness, product = np.log(forward / strike), forward * strike
        x = _above_zero(alpha) / product ** ((1 - beta) / 2)
        in_time = 1 + years * (self._backbone * x**2 / 24 + skew * beta * x / 4 + (2 * curvature - 3 * skew**2) / 24)
        found = x * in_time * _z_over_chi(skew, curvature, moneyness / x) / _sinh_ratio((1 - beta) * moneyness)
        return np.asarray(found if self.lognormal else found * np.sqrt(product) * _sinh_ratio(moneyness))

    @property
    def _backbone(self) -> float:
        """The factor that beta contributes to the correction for time to expiry."""
        return (1 - self.beta) ** 2 if self.lognormal else -self.beta * (2 - self.beta)


@dataclass(frozen=True, eq=False)
class SabrSmile:
    """The SABR smiles of some options. Arrays have one element for each option."""

    model: SabrModel
    shape: Floats  # [2, option]: the skew and the curvature
    years: Floats

    def take(self, options: Ints) -> "SabrSmile":
        return replace(self, shape=self.shape[:, options], years=self.years[options])

    def volatility(self, at_the_money: Floats, forward: Floats, strike: Floats) -> Floats:
        return self.model.volatility(at_the_money, self.shape[0], self.shape[1], forward, strike, self.years)

    def slopes(self, at_the_money: Floats, forward: Floats, strike: Floats) -> VolatilitySlopes:
        arguments = [at_the_money, *self.shape, forward, strike]
        count = len(arguments) - self.model.is_normal  # in normal SABR the strike's slope is minus the forward's
        steps = 1j * COMPLEX_STEP * np.eye(len(arguments), count)
        steps = steps.reshape(*steps.shape, *[1] * max(map(np.ndim, arguments)))
        level, skew, curvature, forward, strike = (each + step for each, step in zip(arguments, steps, strict=True))
        found = self.model.volatility(level, skew, curvature, forward, strike, self.years)
        slopes = found.imag / COMPLEX_STEP
        return VolatilitySlopes(found.real[0], slopes[3], -slopes[3] if self.model.is_normal else slopes[4], slopes[:3])


def rho_and_nu(skew: Floats, curvature: Floats) -> tuple[Floats, Floats]:
    """Return SABR's own parameters. A flat smile is given a rho of zero."""
    nu = np.sqrt(curvature)
    return skew / np.maximum(nu, 1e-4), nu


def _z_over_chi(skew: Numbers, curvature: Numbers, distance: Numbers) -> Numbers:
    """Return Hagan's z / chi(z), where z is nu times `distance`."""
    rho_z, z_squared = skew * distance, curvature * distance**2
    near = z_squared.real < _NEAR_THE_MONEY
    # chi(z) / z is the sum of P_n(rho) z^n / (n + 1), in Legendre's polynomials.
    square = rho_z**2
    series = 1 + rho_z / 2 + (3 * square - z_squared) / 6 + rho_z * (5 * square - 3 * z_squared) / 8
    series += (35 * square**2 - 30 * square * z_squared + 3 * z_squared**2) / 40
    # The ratio is unchanged if z and rho both change sign, and a positive z loses no digits.
    z = np.sqrt(np.where(near, 1.0, z_squared))
    rho = np.where(near, 0.0, rho_z) / z
    chi = np.log((np.sqrt(1 - 2 * rho * z + z**2) + z - rho) / (1 - rho))
    return np.asarray(z / np.where(near, series, chi))


def _sinh_ratio(x: Numbers) -> Numbers:
    """Return Hagan's three terms of sinh(x / 2) / (x / 2)."""
    return np.asarray(1 + x**2 / 24 + x**4 / 1920)


def _above_zero(x: Numbers) -> Numbers:
    return np.where(np.real(x) < _LEAST_RATE, _LEAST_RATE, x)


def _where_positive(values: Numbers, test: Numbers) -> Numbers:
    return np.where(np.real(test) > 0, values, np.nan)

"""Hagan's SABR formulas, written in terms of the at-the-money volatility so that they always match it.

A smile has three parameters here, from which SABR's own follow:

- the at-the-money volatility, which gives alpha;
- the skew, which is rho times nu;
- the curvature, which is nu squared.

A volatility is a smooth function of these even where the smile is flat, at which rho has no meaning and nu has no
derivative. The volatility takes complex numbers too, so the fit's derivatives come from complex steps. Pricing needs
them at many strikes, and has them in closed form.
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
        square, cube = skew * self.beta * years / 4, self.backbone * years / 24
        x = target / linear
        for _ in range(8):
            slope = linear + x * (2 * square + 3 * cube * x)
            x = x - (miss := x * (linear + x * (square + cube * x)) - target) / slope
        return _where_positive(x * level ** (1 - self.beta), np.where(np.abs(miss) < 1e-9, x.real, -1.0))

    def at_the_money(self, alpha: float, rho: float, nu: float, forward: float, years: float) -> float:
        """Return the at-the-money volatility that SABR's own parameters give."""
        level = 1.0 if self.is_normal else max(forward + self.shift, _LEAST_RATE)
        x = alpha / level ** (1 - self.beta)
        growth = self.backbone * x**2 / 24 + rho * nu * self.beta * x / 4 + (2 - 3 * rho**2) * nu**2 / 24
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
        in_time = 1 + years * (self.backbone * x**2 / 24 + skew * beta * x / 4 + (2 * curvature - 3 * skew**2) / 24)
        found = x * in_time * _z_over_chi(skew, curvature, moneyness / x) / sinh_ratio((1 - beta) * moneyness)
        return np.asarray(found if self.lognormal else found * np.sqrt(product) * sinh_ratio(moneyness))

    @property
    def backbone(self) -> float:
        """The factor that beta contributes to the correction for time to expiry."""
        return (1 - self.beta) ** 2 if self.lognormal else -self.beta * (2 - self.beta)


@dataclass(frozen=True, eq=False)
class SabrSmile:
    """The SABR smiles of some options. Arrays have one element for each option."""

    model: SabrModel
    shape: Floats  # [2, option]: the skew and the curvature
    years: Floats

    @property
    def lowest_strike(self) -> float:
        return -np.inf if self.model.is_normal else -self.model.shift

    def take(self, options: Ints) -> "SabrSmile":
        return replace(self, shape=self.shape[:, options], years=self.years[options])

    def volatility(self, at_the_money: Floats, forward: Floats, strike: Floats) -> Floats:
        return self.model.volatility(at_the_money, self.shape[0], self.shape[1], forward, strike, self.years)

    def slopes(self, at_the_money: Floats, forward: Floats, strike: Floats) -> VolatilitySlopes:
        model, (skew, curvature), years = self.model, self.shape, self.years
        if not model.is_normal:
            return self._slopes_with_backbone(at_the_money, forward, strike)
        linear = 1 + (2 * curvature - 3 * skew**2) * years / 24
        alpha = _above_zero(model.alpha(at_the_money, skew, curvature, forward, years))
        distance = (forward - strike) / alpha
        ratio, by_skew, by_curvature, by_distance = _z_over_chi_slopes(skew, curvature, distance)
        value, by_log_alpha = at_the_money * ratio, -distance * by_distance
        by_parameter = np.empty((3, *value.shape))
        by_parameter[0] = ratio * (1 + by_log_alpha)
        by_parameter[1] = value * (by_skew + by_log_alpha * (skew * years / 4 / linear))
        by_parameter[2] = value * (by_curvature - by_log_alpha * (years / 12 / linear))
        by_forward = value * by_distance / alpha
        return VolatilitySlopes(value, by_forward, -by_forward, by_parameter)

    def _slopes_with_backbone(self, at_the_money: Floats, forward: Floats, strike: Floats) -> VolatilitySlopes:
        """Differentiate the log of `SabrModel.volatility`, where it depends on the rates' level."""
        model, (skew, curvature), years, beta = self.model, self.shape, self.years, self.model.beta
        alpha = _above_zero(model.alpha(at_the_money, skew, curvature, forward, years))
        level, struck = _above_zero(forward + model.shift), _above_zero(strike + model.shift)
        linear = 1 + (2 * curvature - 3 * skew**2) * years / 24
        square, cube = skew * beta * years / 4, model.backbone * years / 24
        moneyness, money = np.log(level / struck), alpha / level ** (1 - beta)
        x = money * np.exp((1 - beta) / 2 * moneyness)
        in_time, distance = linear + x * (square + cube * x), moneyness / x
        ratio, by_skew, by_curvature, by_distance = _z_over_chi_slopes(skew, curvature, distance)
        below, below_slope = _sinh_ratio_slope((1 - beta) * moneyness)
        value = x * in_time * ratio / below
        by_log_x = 1 + x * (square + 2 * cube * x) / in_time - distance * by_distance
        by_moneyness = by_distance / x + (1 - beta) * (by_log_x / 2 - below_slope)
        # `money` is x at the money, and is the root of a cubic that the three parameters move.
        steepness = linear + money * (2 * square + 3 * cube * money)
        by_log_target = by_log_x * ((linear + money * (square + cube * money)) / steepness)
        by_log_level: Floats | float = 0.0
        if not model.lognormal:
            above, above_slope = _sinh_ratio_slope(moneyness)
            value = value * np.sqrt(level * struck) * above
            by_moneyness, by_log_level = by_moneyness + above_slope - 0.5, 1 - by_log_target
        by_parameter = np.empty((3, *value.shape))
        by_parameter[0] = by_log_target / _above_zero(at_the_money)
        by_parameter[1] = by_skew + years / 4 * (
            (beta * x - skew) / in_time - by_log_x * ((beta * money - skew) / steepness)
        )
        by_parameter[2] = by_curvature + years / 12 * (1 / in_time - by_log_x / steepness)
        by_forward = value * (by_moneyness + by_log_level) * ((level > _LEAST_RATE) / level)
        by_strike = -value * by_moneyness * (struck > _LEAST_RATE) / struck
        return VolatilitySlopes(value, by_forward, by_strike, value * by_parameter)


def rho_and_nu(skew: Floats, curvature: Floats) -> tuple[Floats, Floats]:
    """Return SABR's own parameters. A flat smile is given a rho of zero."""
    nu = np.sqrt(curvature)
    return skew / np.maximum(nu, 1e-4), nu


def _z_over_chi(skew: Numbers, curvature: Numbers, distance: Numbers) -> Numbers:
    """Return Hagan's z / chi(z), where z is nu times `distance`."""
    rho_z, z_squared = skew * distance, curvature * distance**2
    near = z_squared.real < _NEAR_THE_MONEY
    # The ratio is unchanged if z and rho both change sign, and a positive z loses no digits.
    z = np.sqrt(np.where(near, 1.0, z_squared))
    rho = np.where(near, 0.0, rho_z) / z
    chi = np.log((np.sqrt(1 - 2 * rho * z + z**2) + z - rho) / (1 - rho))
    return np.asarray(z / np.where(near, _series(rho_z, z_squared), chi))


def _series(rho_z: Numbers, z_squared: Numbers) -> Numbers:
    """Return chi(z) / z near zero, where it is the sum of P_n(rho) z^n / (n + 1), in Legendre's polynomials."""
    square = rho_z**2
    series = 1 + rho_z / 2 + (3 * square - z_squared) / 6 + rho_z * (5 * square - 3 * z_squared) / 8
    return np.asarray(series + (35 * square**2 - 30 * square * z_squared + 3 * z_squared**2) / 40)


def _z_over_chi_slopes(skew: Floats, curvature: Floats, distance: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return z / chi(z), and its log's derivatives in the skew, the curvature and the distance."""
    rho_z, z_squared = skew * distance, curvature * distance**2
    near = z_squared < _NEAR_THE_MONEY
    a, b = np.where(near, 0.0, rho_z), np.where(near, 1.0, z_squared)
    z, root = np.sqrt(b), np.sqrt(1 - 2 * a + b)
    rest = 1 - (rho := a / z)
    top = root + z - rho
    # These are chi(z) / z, and its derivatives in rho z and in z squared.
    inverse, by_a = np.log(top / rest) / z, (1 / rest - (z / root + 1) / top) / b
    by_b = (1 / root - inverse - a * by_a) / (2 * b)
    if near.any():
        a, b, step = rho_z[near], z_squared[near], 1j * COMPLEX_STEP
        inverse[near] = _series(a, b)
        by_a[near], by_b[near] = np.imag([_series(a + step, b), _series(a, b + step)]) / COMPLEX_STEP
    ratio = 1 / inverse
    by_a, by_b = -ratio * by_a, -ratio * by_b * distance
    return ratio, by_a * distance, by_b * distance, by_a * skew + by_b * (2 * curvature)


def sinh_ratio(x: Numbers) -> Numbers:
    """Return Hagan's three terms of sinh(x / 2) / (x / 2)."""
    return np.asarray(1 + x**2 / 24 + (x**2) ** 2 / 1920)


def _sinh_ratio_slope(x: Floats) -> tuple[Floats, Floats]:
    """Return `sinh_ratio`, and the derivative of its log."""
    found = sinh_ratio(x)
    return found, x * (1 / 12 + x * x / 480) / found


def _above_zero(x: Numbers) -> Numbers:
    return np.where(np.real(x) < _LEAST_RATE, _LEAST_RATE, x)


def _where_positive(values: Numbers, test: Numbers) -> Numbers:
    return np.where(np.real(test) > 0, values, np.nan)

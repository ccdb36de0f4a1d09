"""The undiscounted value and Greeks of a European option, by the Bachelier (normal) or shifted Black formula."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from desk.arrays import Bools, Floats, Ints

_TINY = 1e-14  # a floor on the standard deviation, which avoids dividing by zero at expiry


class VolatilitySlopes(NamedTuple):
    """The volatility at a strike and a forward rate, and its derivatives in them and in its smile's parameters."""

    value: Floats
    by_forward: Floats
    by_strike: Floats
    by_parameter: Floats  # laid out as `Sigma.parameters`


class Smile(Protocol):
    """How the volatilities of some options vary with the strike. An array's last axis is by option."""

    @property
    def shape(self) -> Floats:
        """The parameters other than the at-the-money volatility, as [parameter, option]."""

    @property
    def lowest_strike(self) -> float:
        """The rate below which the model gives no probability, or minus infinity."""

    def take(self, options: Ints) -> "Smile": ...

    def volatility(self, at_the_money: Floats, forward: Floats, strike: Floats) -> Floats: ...

    def slopes(self, at_the_money: Floats, forward: Floats, strike: Floats) -> VolatilitySlopes: ...


@dataclass(frozen=True, eq=False)
class Sigma:
    """The annual volatilities of some options as decimals, with their model: normal, or lognormal in rate plus `shift`.

    `values` are at the money. Without a `smile`, they serve every strike.
    """

    values: Floats
    lognormal: bool = False
    shift: float = 0.0
    smile: Smile | None = None
    held_still: bool = False  # whether `at` leaves out the volatility's slopes in the forward rate and the strike

    @property
    def parameters(self) -> Floats:
        """All that the volatilities depend on: `values` alone, or [parameter, option] with `values` first."""
        return np.vstack([self.values, self.smile.shape]) if self.smile else self.values

    def volatility(self, forward: Floats, strike: Floats) -> Floats:
        """Return each option's volatility at this forward rate and strike, which may have more axes in front."""
        return self.smile.volatility(self.values, forward, strike) if self.smile else self.values

    def at(self, forward: Floats, strike: Floats) -> VolatilitySlopes:
        """Return what `volatility` does, with its slopes."""
        if not self.smile:
            return VolatilitySlopes(self.values, 0 * self.values, 0 * self.values, np.ones_like(self.values))
        found = self.smile.slopes(self.values, forward, strike)
        return found._replace(by_forward=0 * found.value, by_strike=0 * found.value) if self.held_still else found

    def take(self, options: Ints) -> "Sigma":
        return replace(self, values=self.values[options], smile=self.smile and self.smile.take(options))

    def plus(self, change: float) -> "Sigma":
        return replace(self, values=self.values + change)

    def cannot_take(self, forward: Floats) -> Bools:
        """Return true where the model is lognormal and the shifted rate is not positive."""
        return np.asarray(self.lognormal & (forward + self.shift <= 0))

    def normal(self, forward: Floats) -> Floats:
        """Return the approximately equivalent normal volatility at this forward rate."""
        return self.values * (forward + self.shift) if self.lognormal else self.values

    def variance(self, forward: Floats, years: Floats) -> Floats:
        """Return the variance of the rate after `years`."""
        total = self.values**2 * years
        return np.asarray((forward + self.shift) ** 2 * np.expm1(total)) if self.lognormal else total


class OptionValue(NamedTuple):
    """An option's undiscounted value, and its derivatives with respect to the forward, strike and volatility.

    With a smile, the first two include the volatility's own move, and the last is laid out as `Sigma.parameters`.
    """

    value: Floats
    by_forward: Floats
    by_strike: Floats
    by_volatility: Floats


def cumulative(z: Floats) -> Floats:
    """Return the standard normal distribution function. scipy.special is imported late to keep start-up quick."""
    from scipy.special import ndtr

    return np.asarray(ndtr(z))


def density(z: Floats) -> Floats:
    """Return the standard normal density."""
    return np.asarray(np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi))


def option(forward: Floats, strike: Floats, sigma: Sigma, years: Floats, call: Floats | float) -> OptionValue:
    """Return the undiscounted value of a European option, in the units of `forward`, with its derivatives.

    `call` is 1 for a call and -1 for a put. With no time left, or with a forward or strike that a lognormal model
    cannot take, the value is the intrinsic value.
    """
    if sigma.smile:
        slopes = sigma.at(forward, strike)
        flat = Sigma(slopes.value, sigma.lognormal, sigma.shift)
        value, by_forward, by_strike, vega = option(forward, strike, flat, years, call)
        return OptionValue(
            value,
            by_forward + vega * slopes.by_forward,
            by_strike + vega * slopes.by_strike,
            vega * slopes.by_parameter,
        )
    root = np.sqrt(years)
    spread = np.maximum(sigma.values * root, _TINY)
    if not sigma.lognormal:
        gain = call * (forward - strike)
        chance, height = cumulative(gain / spread), density(gain / spread)
        return OptionValue(gain * chance + spread * height, call * chance, -call * chance, root * height)
    forward, strike = forward + sigma.shift, strike + sigma.shift
    usual = (forward > 0) & (strike > 0)
    moneyness = np.log(np.where(usual, forward, 1) / np.where(usual, strike, 1))
    upper = np.where(usual, moneyness / spread + spread / 2, (forward - strike) / _TINY)
    by_forward, by_strike = call * cumulative(call * upper), -call * cumulative(call * (upper - spread))
    return OptionValue(
        forward * by_forward + strike * by_strike, by_forward, by_strike, forward * root * density(upper)
    )

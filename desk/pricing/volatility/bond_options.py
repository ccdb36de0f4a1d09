"""An option on a Treasury bond or bill, by Black's formula on its price, at the volatility of its strike's yield."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from desk.arrays import Floats
from desk.pricing.volatility.black_bachelier import Sigma, option
from desk.pricing.volatility.payoffs import Payoff, PayoffArguments, PayoffResult, Struck
from desk.pricing.volatility.sabr import COMPLEX_STEP, Numbers, sinh_ratio

_LEAST_RATE = 1e-4  # a shifted yield is kept above this where its log is taken


@dataclass(frozen=True, eq=False)
class BondPriceOption(Payoff):
    """The PV of a European option on 1 of a bond's face.

    The price volatility is the normal yield volatility times the modified duration. The inputs are five PVs: the bond's
    payments; those payments each times its years from delivery; the annuity of a coupon of 1; the face; and 1 paid on
    delivery.
    """

    width: ClassVar[int] = 5

    strike: Floats  # a dirty price, on 1 of face
    call: Floats
    period: Floats  # the yield's compounding period, in years
    coupon: Floats  # zero for a bill
    accrued: Floats  # the interest accrued at delivery, on 1 of face
    life: Floats  # the years from delivery to maturity

    def struck(self, given: PayoffArguments) -> Struck:
        par_yield, at_strike = self._yields(given.inputs.reshape(self.width, -1))
        return Struck(par_yield, at_strike, self.years)

    def at(self, given: PayoffArguments) -> PayoffResult:
        inputs, sigma, years = given.inputs.reshape(self.width, -1), given.sigmas[0], self.left(given)
        # Complex steps give the derivatives in the inputs, as [input, option].
        stepped = inputs[:, None] + 1j * COMPLEX_STEP * np.eye(self.width)[..., None]
        price, weighted, annuity, face, delivery = stepped
        par_yield = at_strike = (delivery - face) / annuity
        if sigma.smile and years.any():
            at_strike = self._yields(stepped)[1]
        slopes = sigma.at(par_yield[0].real, at_strike[0].real)
        quoted = slopes.value + 1j * (slopes.by_forward * par_yield.imag + slopes.by_strike * at_strike.imag)
        scale = weighted / price / (1 + par_yield * self.period) * _to_normal(sigma, par_yield, at_strike)
        volatility = scale * quoted
        flat = Sigma(volatility[0].real, lognormal=True)
        found = option(inputs[0], self.strike * inputs[-1], flat, years, self.call)
        by_input = found.by_volatility * volatility.imag / COMPLEX_STEP
        by_input[0] += found.by_forward
        by_input[-1] += found.by_strike * self.strike
        by_sigma = found.by_volatility * scale[0].real * slopes.by_parameter
        faults = self.faults(given, par_yield[0].real, years, at_strike[0].real)
        return PayoffResult(found.value, by_input.ravel(), [by_sigma], faults)

    def _yields(self, inputs: Numbers) -> tuple[Numbers, Numbers]:
        """Return the forward par yield, and that plus the distance from the forward price's yield to the strike's."""
        price, _, annuity, face, delivery = inputs
        par_yield = (delivery - face) / annuity
        guess = par_yield.real
        return par_yield, par_yield + self._yield(self.strike, guess) - self._yield(price / delivery, guess)

    def _yield(self, dirty: Numbers, guess: Floats) -> Numbers:
        """Return the yield at a dirty price, by Newton's method. A part period is compounded like a whole one."""
        target, periods = np.log(dirty - self.accrued), self.life / self.period

        def log_price(log_growth: Numbers) -> Numbers:
            log_growth = np.where(np.abs(log_growth.real) < 1e-12, log_growth + 2e-12, log_growth)
            annuity = -np.expm1(-periods * log_growth) / np.expm1(log_growth)
            return np.asarray(np.log(self.coupon * self.period * annuity + np.exp(-periods * log_growth)))

        log_growth = guess * self.period
        for _ in range(6):
            found = log_price(log_growth.real + 1j * COMPLEX_STEP)
            log_growth = log_growth.real + (target - found.real) * COMPLEX_STEP / found.imag
        return np.asarray(np.expm1(log_growth) / self.period)


def _to_normal(sigma: Sigma, forward: Numbers, strike: Numbers) -> Numbers | float:
    """Return what turns a quoted volatility at this strike into a normal one: the rates' logarithmic mean, or 1."""
    if not sigma.lognormal:
        return 1.0
    if not sigma.smile:
        return forward + sigma.shift
    forward, strike = (
        np.where(each.real > _LEAST_RATE, each, _LEAST_RATE) for each in (forward + sigma.shift, strike + sigma.shift)
    )
    return np.asarray(np.sqrt(forward * strike) * sinh_ratio(np.log(forward / strike)))

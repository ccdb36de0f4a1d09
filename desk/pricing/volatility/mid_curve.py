"""The payoff of a mid-curve swaption, whose swap starts well after its expiry.

That swap is a long swap, from the expiry to its maturity, less a short swap, from the expiry to its start. So its rate
is (1 + w) times the long rate less w times the short rate, where w is the short swap's annuity over its own. With w
held at today's value, the two rates' normal volatilities and their correlation give its normal volatility.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from desk.arrays import Floats
from desk.pricing.volatility.black_bachelier import Sigma, VolatilitySlopes, option
from desk.pricing.volatility.payoffs import Payoff, PayoffArguments, PayoffResult, Struck
from desk.pricing.volatility.sabr import COMPLEX_STEP, Numbers

_LEAST = 1e-12  # keeps a shifted rate above zero, and a volatility away from the square root's kink


@dataclass(frozen=True, eq=False)
class MidCurveSwaption(Payoff):
    """The PV of a mid-curve swaption. Its two requests are for the long swap's volatility and the short swap's.

    The inputs are five PVs: the three of `EuropeanSwaption`, and the short swap's annuity and floating leg. Each swap's
    smile is read as far from its own forward rate as the option's strike is from the option's.
    """

    width: ClassVar[int] = 5

    call: Floats  # 1 for a payer swaption, and -1 for a receiver
    correlation: Floats

    def struck(self, given: PayoffArguments) -> Struck:
        rates, strikes = _two_swaps(given.inputs.reshape(self.width, -1))
        return Struck(rates[0], strikes[0], self.years)

    def at(self, given: PayoffArguments) -> PayoffResult:
        inputs, years = given.inputs.reshape(self.width, -1), self.left(given)
        annuity, floating, fixed = inputs[:3]
        forward, strike, (rates, strikes) = floating / annuity, fixed / annuity, _two_swaps(inputs)
        smiles = _smiles(inputs, given)
        volatility, slopes = self._volatility(inputs, given.sigmas[0], smiles)
        value, by_forward, by_strike, vega = option(forward, strike, Sigma(volatility), years, self.call)
        by_input, by_volatility = np.split(annuity * vega * slopes, [self.width])
        by_input[:3] += [value - forward * by_forward - strike * by_strike, by_forward, by_strike]
        return PayoffResult(
            annuity * value,
            by_input.ravel(),
            [slope * smile.by_parameter for slope, smile in zip(by_volatility, smiles, strict=True)],
            self.faults(given, rates.min(axis=0), years, strikes.min(axis=0)),
        )

    def volatility(self, given: PayoffArguments) -> Floats:
        """Return the normal volatility of each forward swap's rate, at its option's strike."""
        inputs = given.inputs.reshape(self.width, -1)
        return self._volatility(inputs, given.sigmas[0], _smiles(inputs, given))[0]

    def _volatility(self, inputs: Floats, model: Sigma, smiles: list[VolatilitySlopes]) -> tuple[Floats, Floats]:
        """Return the forward swap's normal volatility, and its derivatives in the inputs and in the two volatilities.

        They come from one complex step in each, along which the smiles follow their slopes.
        """
        steps = 1j * COMPLEX_STEP * np.eye(self.width + 2)[:, :, None]
        moved = inputs[:, None] + steps[: self.width]
        normal = []
        for smile, step, rate, strike in zip(smiles, steps[self.width :], *_two_swaps(moved), strict=True):
            own = smile.value + step + 1j * (smile.by_forward * rate.imag + smile.by_strike * strike.imag)
            normal.append(_as_normal(own, rate, strike, model.shift, self.years) if model.lognormal else own)
        weight = moved[3] / moved[0]
        long, short = (1 + weight) * normal[0], weight * normal[1]
        found = np.sqrt(long**2 + short**2 - 2 * self.correlation * long * short + _LEAST**2)
        return found.real[0], found.imag / COMPLEX_STEP


def _smiles(inputs: Floats, given: PayoffArguments) -> list[VolatilitySlopes]:
    return [sigma.at(*point) for sigma, *point in zip(given.sigmas, *_two_swaps(inputs), strict=True)]


def _two_swaps(inputs: Numbers) -> tuple[Numbers, Numbers]:
    """Return the forward rates of the long swap and the short swap, and the strikes at which to read their smiles."""
    annuity, floating, fixed, short_annuity, short_floating = inputs
    rates = np.array([(floating + short_floating) / (annuity + short_annuity), short_floating / short_annuity])
    return rates, rates + (fixed - floating) / annuity


def _as_normal(volatility: Numbers, rate: Numbers, strike: Numbers, shift: float, years: Floats) -> Numbers:
    """Return the normal volatility that gives the price that a shifted lognormal one does, by Hagan's expansion."""
    rate, strike = (np.where((each + shift).real > _LEAST, each + shift, _LEAST) for each in (rate, strike))
    moneyness, variance = np.log(rate / strike) ** 2, volatility**2 * years
    by_strike = np.sqrt(rate * strike) * (1 + moneyness / 24 + moneyness**2 / 1920)
    return np.asarray(volatility * by_strike / (1 + (1 - moneyness / 120) * variance / 24 + variance**2 / 5760))

"""Payoffs: how each kind of claim is valued from its inputs and its volatilities, with the derivatives in both.

A claim is an amount that depends on volatility: an option, or a rate with a convexity adjustment. Its inputs are
quantities that the curves alone determine, such as a forward rate or an annuity. Each input is a weighted sum of
discount terms. Rates are decimals, and times are ACT/365F years.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from desk.arrays import Bools, Floats, Ints
from desk.market.volatilities import RATE_VOLS
from desk.pricing.missing_data import PricingFailure
from desk.pricing.volatility.black_bachelier import Sigma, option
from desk.pricing.volatility.quoted import Volatilities
from desk.pricing.volatility.surfaces import VolatilityRequest

_STEP, _ROUNDING = 1e-6, 1e-12


class PayoffArguments(NamedTuple):
    """The market values that a payoff is evaluated on."""

    inputs: Floats  # [input], laid out as the payoff describes
    sigmas: Sequence[Sigma]  # one for each of the payoff's `requests`
    vols: Volatilities
    elapsed: float = 0.0  # years by which to age the claims, with their volatilities unchanged
    unaged: Floats | None = None  # the inputs before that time passed

    @property
    def inputs_today(self) -> Floats:
        return self.inputs if self.unaged is None else self.unaged


class Struck(NamedTuple):
    """Where some options read their smile. Arrays have one element for each point of the payoff's first request."""

    forward: Floats
    strike: Floats
    years: Floats


@dataclass(frozen=True, eq=False)
class PayoffResult:
    """The values of a set of claims, and their derivatives.

    Each input and each volatility affects only one claim, so a derivative is a vector and not a matrix.
    """

    values: Floats  # [claim]
    by_input: Floats  # [input]
    by_sigma: Sequence[Floats]  # for each request: shaped like its `Sigma.parameters`, or like its values alone
    faults: dict[PricingFailure, Bools] = field(default_factory=dict)  # the claims that have no value
    overpriced: Bools | None = None  # the claims whose model could be calibrated only above the market's prices

    @classmethod
    def without_slopes(cls, values: Floats, given: PayoffArguments) -> "PayoffResult":
        """Return the result for aged claims, whose derivatives nothing reads."""
        return cls(values, 0 * given.inputs, [0 * each.values for each in given.sigmas])


@dataclass(frozen=True, eq=False)
class Payoff:
    """The valuation rule of a set of claims of one kind.

    Unless a subclass says otherwise, the inputs are `width` blocks end to end, each with one element for each claim. A
    subclass implements either `formula` or, if it has analytic derivatives, `at`. A `slow` payoff's result is cached,
    and may be put off past a deadline.
    """

    width: ClassVar[int] = 1
    slow: ClassVar[bool] = False

    requests: tuple[VolatilityRequest, ...]
    years: Floats  # [claim]: the time over which the rate's variance accumulates

    @property
    def count(self) -> int:
        return len(self.years)

    @property
    def owner(self) -> Ints:
        """The claim that each input belongs to."""
        return np.tile(np.arange(self.count), self.width)

    def left(self, given: PayoffArguments) -> Floats:
        """Return the years that each claim has left once the elapsed time is taken off."""
        return np.maximum(self.years - given.elapsed, 0.0)

    def struck(self, given: PayoffArguments) -> Struck | None:
        """Return the forward rates and strikes, for the warnings about smiles. A claim without a strike has none."""
        return None

    def at(self, given: PayoffArguments) -> PayoffResult:
        """Return the claims' values and derivatives.

        By default the derivatives are central differences of `formula`.
        """
        inputs, sigmas, years = given.inputs.reshape(self.width, -1), given.sigmas, self.left(given)

        def by_input(step: Floats) -> Floats:
            return self.formula(inputs + step, sigmas, years)[0] - self.formula(inputs - step, sigmas, years)[0]

        def by_sigma(at: int, step: float) -> Floats:
            return self.formula(inputs, [each.plus(step * (n == at)) for n, each in enumerate(sigmas)], years)[0]

        values, rate = self.formula(inputs, sigmas, years)
        return PayoffResult(
            values,
            np.concatenate([by_input(step[:, None]) for step in _STEP * np.eye(self.width)]) / (2 * _STEP),
            [(by_sigma(at, _STEP) - by_sigma(at, -_STEP)) / (2 * _STEP) for at in range(len(sigmas))],
            self.faults(given, rate, years),
        )

    def formula(self, inputs: Floats, sigmas: Sequence[Sigma], years: Floats) -> tuple[Floats, Floats]:
        """Return each claim's value, and the rate that its first volatility applies to. `inputs` is [width, claim]."""
        raise NotImplementedError

    def faults(
        self, given: PayoffArguments, rate: Floats, years: Floats, strike: Floats | None = None
    ) -> dict[PricingFailure, Bools]:
        """Return, by failure, the claims whose forward rate or strike is too low for their lognormal volatility.

        An aged claim never fails: a simulated rate may fall below the model's range, and takes its intrinsic value.
        """
        request, sigma = self.requests[0], given.sigmas[0]
        if given.elapsed or request.kind not in RATE_VOLS or not sigma.lognormal:
            return {}
        least = f"{-100 * sigma.shift:g}%" if sigma.shift else "zero"
        lows = {f"a forward rate is not above {least}": sigma.cannot_take(rate)}
        if strike is not None:  # the model gives no probability to rates that low
            lows[f"a strike is below {least}"] = sigma.cannot_take(strike + _ROUNDING)
        advice = "give them a larger shift, or quote them as normal"
        curve, found = request.curves[0], {}
        for what, low in lows.items():
            if (stopped := low & (years > 0)).any():
                reason = f"the {curve} volatilities are lognormal, and {what}; {advice}"
                found[PricingFailure.of_volatility(reason, curve)] = stopped
        return found


@dataclass(frozen=True, eq=False)
class RateOption(Payoff):
    """A caplet, a floorlet or another European option on one rate, which is its input. It is not discounted."""

    strike: Floats
    call: Floats  # 1 for a call on the rate, and -1 for a put

    def struck(self, given: PayoffArguments) -> Struck:
        return Struck(given.inputs, self.strike, self.years)

    def at(self, given: PayoffArguments) -> PayoffResult:
        years = self.left(given)
        priced = option(given.inputs, self.strike, given.sigmas[0], years, self.call)
        faults = self.faults(given, given.inputs, years, self.strike)
        return PayoffResult(priced.value, priced.by_forward, [priced.by_volatility], faults)


@dataclass(frozen=True, eq=False)
class EuropeanSwaption(Payoff):
    """The PV of a European swaption: the annuity times an option on the forward swap rate.

    The inputs are three PVs: the annuity, the floating leg without its spread, and the fixed leg net of that spread.
    """

    width: ClassVar[int] = 3

    call: Floats  # 1 for a payer swaption, and -1 for a receiver

    def struck(self, given: PayoffArguments) -> Struck:
        annuity, floating, fixed = given.inputs.reshape(3, -1)
        return Struck(floating / annuity, fixed / annuity, self.years)

    def at(self, given: PayoffArguments) -> PayoffResult:
        annuity, floating, fixed = given.inputs.reshape(3, -1)
        forward, strike, years = floating / annuity, fixed / annuity, self.left(given)
        value, by_forward, by_strike, vega = option(forward, strike, given.sigmas[0], years, self.call)
        by_input = np.concatenate([value - forward * by_forward - strike * by_strike, by_forward, by_strike])
        return PayoffResult(annuity * value, by_input, [annuity * vega], self.faults(given, forward, years, strike))


@dataclass(frozen=True, eq=False)
class InArrears(Payoff):
    """A convexity-adjusted IBOR rate that is paid when it fixes, and not at the end of its own deposit period."""

    accrual: Floats  # the year fraction of the deposit period

    def formula(self, inputs: Floats, sigmas: Sequence[Sigma], years: Floats) -> tuple[Floats, Floats]:
        rate = inputs[0]
        return rate + self.accrual * sigmas[0].variance(rate, years) / (1 + self.accrual * rate), rate


@dataclass(frozen=True, eq=False)
class Quanto(Payoff):
    """A foreign rate that is paid in dollars, with its quanto adjustment.

    The three requests are the rate's volatility, the exchange rate's volatility and their correlation. The exchange
    rate is the dollar price of the foreign currency.
    """

    def formula(self, inputs: Floats, sigmas: Sequence[Sigma], years: Floats) -> tuple[Floats, Floats]:
        rate, (own, exchange, correlation) = inputs[0], sigmas
        drift = -correlation.values * own.values * exchange.values * years
        return rate + ((rate + own.shift) * np.expm1(drift) if own.lognormal else drift), rate

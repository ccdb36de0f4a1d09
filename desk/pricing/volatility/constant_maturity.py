"""A constant-maturity rate with its convexity adjustment, replicated over the swaption smile."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from desk.arrays import Floats, ratio
from desk.pricing.volatility.black_bachelier import Sigma
from desk.pricing.volatility.payoffs import Payoff, PayoffArguments, PayoffResult
from desk.pricing.volatility.replication import Variance, replicated_variance
from desk.pricing.volatility.sabr import SabrSmile


@dataclass(frozen=True, eq=False)
class ConstantMaturity(Payoff):
    """A CMS rate in the linear terminal swap rate model, whose slope is that of Hagan's standard model.

    The payment's discount factor over the annuity is taken as linear in the swap rate, so the adjustment is in
    proportion to that rate's variance. The inputs are the underlying swap's annuity, the PV of its floating leg, and
    the discount factor to the payment.
    """

    width: ClassVar[int] = 3

    periods: int  # the number of periods in the swap's fixed leg
    period: float  # the length of each, in years
    delay: Floats  # the time from the swap's start to the payment, in fixed-leg periods
    _latest: dict[object, Variance] = field(default_factory=dict, init=False, repr=False)

    def at(self, given: PayoffArguments) -> PayoffResult:
        annuity, floating, discount = given.inputs.reshape(3, -1)
        rate, sigma, years = floating / annuity, given.sigmas[0], self.left(given)
        slope, slope_by_rate = self._slope(rate) * annuity / discount
        if given.elapsed:
            variance = sigma.variance(rate, years) * self._aged_multiple(given)
            return PayoffResult.without_slopes(rate + slope * variance, given)
        variance, by_forward, by_parameter = self._variance(rate, sigma)
        adjustment, by_rate = slope * variance, 1 + slope_by_rate * variance + slope * by_forward
        by_input = np.concatenate([(adjustment - rate * by_rate) / annuity, by_rate / annuity, -adjustment / discount])
        return PayoffResult(rate + adjustment, by_input, [slope * by_parameter], self.faults(given, rate, years))

    def _slope(self, rate: Floats) -> Floats:
        """Return the first two derivatives of D(pay) / annuity in the swap rate, on a flat curve, as rows."""
        growth = 1 + rate * self.period
        steps, log_growth = np.arange(1.0, self.periods + 1), np.log(growth)
        total, mean, square = np.vander(steps, 3, increasing=True).T @ np.exp(-np.outer(steps, log_growth))
        mean, square = mean / total, square / total
        lead, scale = mean - self.delay, np.exp(-(self.delay + 1) * log_growth) / total
        return np.array([scale * lead, scale * self.period / growth * (lead * (lead - 1) + mean**2 - square)])

    def _variance(self, rate: Floats, sigma: Sigma) -> Variance:
        """Return today's variance. Normal SABR's does not depend on the rate, so it outlasts an edit of the curve."""
        if not isinstance(smile := sigma.smile, SabrSmile):
            return replicated_variance(rate, sigma, self.years)
        if smile.model.is_normal:
            rate = np.zeros(len(rate))  # or its rounding would depend on the curve on which it was first asked for
        key = smile.model, sigma.held_still, sigma.parameters.tobytes(), rate.tobytes()
        if (found := self._latest.get(key)) is None:
            found = replicated_variance(rate, sigma, self.years)
            self._latest.clear()
            self._latest[key] = found
        return found

    def _aged_multiple(self, given: PayoffArguments) -> Floats | float:
        """Return the variance as a multiple of the at-the-money one, once time has passed.

        SABR's excess over 1 is about in proportion to the time to expiry, so today's is run down with it. That spares a
        simulation from replicating on every path, and at rates that the model cannot take.
        """
        if not (sigma := given.sigmas[0]).smile or not (left := self.left(given)).any():
            return 1.0
        annuity, floating, _ = given.inputs_today.reshape(3, -1)
        flat = sigma.variance(floating / annuity, self.years)
        excess = (self._variance(floating / annuity, sigma).value - flat) * left
        return 1 + np.nan_to_num(ratio(excess, flat * self.years, where=flat > 0))

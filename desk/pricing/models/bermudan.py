"""A Bermudan swaption's PV and sensitivities, by Hull-White fitted to its co-terminal Europeans at its own strike."""

import datetime as dt
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from desk.arrays import Floats, Ints, ratio, totals
from desk.market.mean_reversion import hull_white_b
from desk.pricing.missing_data import PricingFailure
from desk.pricing.models.coterminals import Coterminals
from desk.pricing.models.hull_white import Lattice, centred, europeans, fitted
from desk.pricing.models.rights import ExerciseRight
from desk.pricing.volatility.black_bachelier import Sigma, option
from desk.pricing.volatility.payoffs import Payoff, PayoffArguments, PayoffResult, Struck

# A European that is more of its own standard deviations than this from the money has too little time value to fit, so
# the fit uses a strike at this distance instead, with the same volatility.
_FARTHEST = 4
# Where an exact fit needs the variance to fall, the model's volatility may exceed a European's by this fraction. The
# test is made at the money, since a sound smile can make the variance fall at a far strike.
_SLACK = 0.05
# A valuation warns if the model prices a European above the market by this share of its time value, unless the excess
# is under this running rate on the swap's annuity, as it is very far from the money.
_OVERPRICED, _NEGLIGIBLE = 0.05, 0.05e-4


@dataclass(frozen=True, eq=False)
class Bermudan(Payoff):
    """The payoff of one Bermudan swaption, which is a single claim. `years` has the time to each exercise date.

    The underlying swap is split into zero-coupon pieces, as `ExerciseRight` describes. The inputs are each piece's PV
    to the holder, then each piece's annuity, and then two blocks by exercise: the floating leg and the fixed leg, as
    `EuropeanSwaption` defines them, of the periods from that exercise to the next.
    """

    slow: ClassVar[bool] = True

    dates: tuple[dt.date, ...]
    call: float  # 1 for a payer swaption, and -1 for a receiver
    time: Floats  # [piece]: the years to it
    last: Ints  # [piece]: the last exercise that delivers it
    paid: Floats  # [piece]: the years to the payment of the coupon that it is part of

    @property
    def count(self) -> int:
        return 1

    @property
    def owner(self) -> Ints:
        return np.zeros(2 * len(self.time) + 2 * len(self.years), np.int64)

    def struck(self, given: PayoffArguments) -> Struck:
        _, annuities, legs = np.split(given.inputs, [len(self.time), 2 * len(self.time)])
        by_exercise = np.vstack([totals(self.last, annuities, len(self.years)), legs.reshape(2, -1)])
        annuity, floating, fixed = np.cumsum(by_exercise[:, ::-1], axis=1)[:, ::-1]
        return Struck(floating / annuity, fixed / annuity, self.years)

    def at(self, given: PayoffArguments) -> PayoffResult:
        fit = HullWhiteFit(self, given)
        if fit.fault:
            return PayoffResult(np.zeros(1), 0 * given.inputs, [0 * self.years], {fit.fault: np.ones(1, bool)})
        lattice = Lattice(fit.swaps, fit.loads, fit.zeta)
        by_input, by_sigma = fit.slopes(*lattice.slopes())
        return PayoffResult(np.array([lattice.value]), by_input, [by_sigma], overpriced=np.array([fit.overprices]))


class HullWhiteFit:
    """Hull-White calibrated to a Bermudan's co-terminal Europeans. Arrays are by [exercise].

    `zeta` is the state's variance. `europeans` has the market's prices, and `volatilities` their volatilities at their
    strikes. If the calibration failed, `fault` says why, and the model must not be used.
    """

    def __init__(self, payoff: Bermudan, given: PayoffArguments) -> None:
        self.payoff, self.sigma, count = payoff, given.sigmas[0], len(payoff.time)
        pv, annuities, legs = np.split(given.inputs, [count, 2 * count])
        self.right = ExerciseRight(years := payoff.left(given), payoff.time, pv, payoff.last)
        self.mean_reversion = given.vols.mean_reversion(payoff.requests[0].curves)
        self._coterminals = Coterminals(self.load_at(payoff.time), payoff.last, len(years))
        self.swaps, self.loads = self._coterminals.bonds(pv), self._coterminals.loads  # [exercise, bond]
        self.annuity = self._coterminals.sums(annuities)
        self.forward, self.strike = np.cumsum(legs.reshape(2, -1)[:, ::-1], axis=1)[:, ::-1] / self.annuity
        self._smile = self.sigma.at(self.forward, self.strike)
        self.volatilities = self._smile.value
        self._at_strike = Sigma(self.volatilities, self.sigma.lognormal, self.sigma.shift)
        self.europeans = self.annuity * option(self.forward, self.strike, self._at_strike, years, payoff.call).value
        self.zeta, self._live = np.zeros(len(years)), np.flatnonzero(self.sigma.values * years > 0)
        self.fault = next(iter(payoff.faults(given, self.forward, years, self.strike)), None)
        if not self.fault and (reason := self._calibrate(annuities)):
            self.fault = PricingFailure.of_volatility(reason)

    def load_at(self, years: Floats) -> Floats:
        """Return the loading H of a zero-coupon bond that matures at each time, less a constant.

        The constant changes no value. It is chosen to keep the probability near the middle of the grid, and is weighted
        towards the late dates, whose variance mean reversion makes the largest.
        """
        time, reversion = self.payoff.time, self.mean_reversion

        def to_end(since: Floats) -> Floats:
            return np.asarray(np.exp(-reversion * since) * hull_white_b(reversion, time.max() - since))

        return np.asarray(np.average(to_end(time), weights=np.exp(2 * reversion * (time - time.max()))) - to_end(years))

    def _calibrate(self, annuities: Floats) -> str:
        """Set `zeta` so that the model matches each European. Return why that failed, or an empty string."""
        live, call, dates = self._live, self.payoff.call, self.payoff.dates
        sigma, years = self._at_strike.take(live), self.right.exercise[live]
        annuity, forward, strike = self.annuity[live], self.forward[live], self.strike[live]
        reach = _FARTHEST * sigma.values * np.sqrt(years) * np.array([[-1], [1]])
        self._far = (
            np.clip(
                strike, *(forward + (forward + sigma.shift) * np.expm1(reach) if sigma.lognormal else forward + reach)
            )
            - strike
        )
        # Fit the out-of-the-money side, whose price is all time value and so loses no precision.
        self._side = np.where(strike + self._far > forward, 1.0, -1.0)
        self._market = option(forward, strike + self._far, sigma, years, self._side)
        loads, coupons = self.loads[live], self._coterminals.bonds(annuities)[live]
        swaps = self._side[:, None] * (call * self.swaps[live] - self._far[:, None] * coupons)
        guess = annuity * sigma.normal(forward) * np.sqrt(years) / np.abs((swaps * centred(swaps, loads)).sum(axis=1))
        self._root, self._model = fitted(swaps, loads, annuity * self._market.value, guess)
        self.zeta[live] = self._root**2
        failed = "Hull-White cannot be fitted to the co-terminal swaptions:"
        for at in np.flatnonzero(np.isnan(self.zeta)):
            return f"{failed} no volatility gives the price of the one that expires on {dates[at]}"
        # A variance cannot fall. Where the Europeans imply that it does, it is held at its earlier peak.
        own, self.zeta = self.zeta, np.maximum.accumulate(self.zeta)
        self._setter = np.maximum.accumulate(np.where(own == self.zeta, np.arange(len(own)), 0))
        at_the_money = own.copy()
        at_the_money[live] *= (self.sigma.values[live] / sigma.values) ** 2
        falls = [np.maximum.accumulate(each) > each * (1 + _SLACK) ** 2 for each in (own, at_the_money)]
        for at in np.flatnonzero(falls[0] & falls[1]):
            dearer = dates[self._setter[at]]
            return (
                f"{failed} the one that expires on {dates[at]} is too cheap beside the one that expires on {dearer}; "
                "check those volatilities"
            )
        return ""

    @property
    def misses(self) -> int:
        """The number of Europeans that the model prices above the market, because its variance cannot fall."""
        return int((self._setter != np.arange(len(self.zeta))).sum())

    @property
    def overprices(self) -> bool:
        """Whether one of those misses is large enough to overstate the Bermudan."""
        if not self.misses:
            return False
        missed, excess = self._setter != np.arange(len(self.zeta)), self.model_prices() - self.europeans
        time_value = self.europeans - self.annuity * np.maximum(self.payoff.call * (self.forward - self.strike), 0.0)
        return bool((missed & (excess > np.maximum(_OVERPRICED * time_value, _NEGLIGIBLE * self.annuity))).any())

    def short_rate_volatilities(self) -> Floats:
        """Return the short rate's volatility over the interval before each exercise, or NaN if that is empty."""
        clock = np.diff(-hull_white_b(2 * self.mean_reversion, -self.right.exercise), prepend=0.0)
        return np.sqrt(ratio(np.diff(self.zeta, prepend=0.0), clock, where=clock > 0))

    def model_prices(self) -> Floats:
        """Return the model's prices of the co-terminal Europeans."""
        prices, live = np.maximum(self._coterminals.sums(self.right.pv), 0.0), self._live
        prices[live] = europeans(self.swaps[live], self.loads[live], np.sqrt(self.zeta[live])).value
        return np.asarray(prices)

    def slopes(self, by_bond: Floats, by_zeta: Floats) -> tuple[Floats, Floats]:
        """Return the PV's derivatives in the payoff's inputs and volatilities, allowing for recalibration.

        The arguments are the derivatives with the model held fixed, from `Lattice.slopes`.
        """
        live, market = self._live, self._market
        by_price = totals(self._setter, by_zeta, len(by_zeta))[live] * 2 * self._root / self._model.by_root
        by_swap, by_coupons = np.zeros((2, *by_bond.shape))
        by_swap[live] = -(by_price * self._side)[:, None] * self._model.by_bond
        by_forward = market.by_forward + market.by_volatility * self._smile.by_forward[live]
        by_strike = market.by_strike + market.by_volatility * self._smile.by_strike[live]
        by_annuity = market.value - self.forward[live] * by_forward - self.strike[live] * by_strike
        # An annuity is the sum of its coupons' bonds, and it also moves a far strike's swap.
        by_coupons[live] = (by_price * by_annuity)[:, None] - self._far[:, None] * by_swap[live]
        by_legs, by_sigma = np.zeros((2, len(self.zeta))), np.zeros(self.sigma.parameters.shape)
        by_legs[:, live] = by_price * np.array([by_forward, by_strike])
        by_sigma[..., live] = by_price * self.annuity[live] * market.by_volatility * self._smile.by_parameter[..., live]
        by_inputs = [
            self._coterminals.by_flow(by_bond + self.payoff.call * by_swap),
            self._coterminals.by_flow(by_coupons),
            np.cumsum(by_legs, axis=1).ravel(),
        ]
        return np.concatenate(by_inputs), by_sigma

"""Reads a futures contract's own volatility, which is at the money, with the caplets' smile around it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_diag, csr_array

from desk.arrays import Floats, Ints
from desk.market.market import Market
from desk.market.volatilities import FUTURE_VOL
from desk.pricing.claims.caplet_smiles import CapSmile, StrippedSmile
from desk.pricing.claims.lookups import Lookup, Pillars, Reading, Source, negative
from desk.pricing.missing_data import PricingFailure
from desk.pricing.volatility.black_bachelier import Sigma, VolatilitySlopes
from desk.pricing.volatility.cap_table import cubic_weights
from desk.pricing.volatility.surfaces import VolatilityRequest, caplet_points, linear_weights

_STEP = 1e-8  # in a rate, for a central difference
_LEAST_SHARE = 0.25  # the caplets' skew leaves at least this share of the contract's own volatility
_LEAST_RATE = 1e-3  # a shifted rate is kept above this where it converts a volatility


@dataclass(frozen=True, eq=False)
class CapletSkew:
    """A smile that adds the caplet volatility at the strike, less that at the forward rate.

    A shift is None for normal volatilities. Where the two models differ, the caplets' volatilities are converted.
    """

    shape: Floats  # [strike, option]: the caplet volatilities
    strikes: Floats
    caplets_shift: float | None
    own_shift: float | None

    @property
    def lowest_strike(self) -> float:
        return -np.inf if self.own_shift is None else -self.own_shift

    def take(self, options: Ints) -> "CapletSkew":
        return replace(self, shape=self.shape[:, options])

    def volatility(self, at_the_money: Floats, forward: Floats, strike: Floats) -> Floats:
        return self.slopes(at_the_money, forward, strike).value

    def slopes(self, at_the_money: Floats, forward: Floats, strike: Floats) -> VolatilitySlopes:
        at_the_money, forward, strike = np.broadcast_arrays(at_the_money, forward, strike)
        steps = _STEP * np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, -1]]).reshape(2, 5, *[1] * forward.ndim)
        forward, strike = forward + steps[0], strike + steps[1]
        weights = self._weights(forward, strike) - self._weights(forward, forward)
        skew = (weights * self.shape.T).sum(axis=-1)
        free = skew[0] > (_LEAST_SHARE - 1) * at_the_money
        by_forward, by_strike = free * (skew[1::2] - skew[2::2]) / (2 * _STEP)
        by_parameter = np.array([np.where(free, 1.0, _LEAST_SHARE), *(free * np.moveaxis(weights[0], -1, 0))])
        value = np.where(free, at_the_money + skew[0], _LEAST_SHARE * at_the_money)
        return VolatilitySlopes(value, by_forward, by_strike, by_parameter)

    def _weights(self, forward: Floats, strike: Floats) -> Floats:
        """Return the weights that give the caplet volatility in the contract's model. The last axis is by strike."""
        (near, shares), count = cubic_weights(strike.ravel(), self.strikes), len(self.strikes)
        places = near + count * np.arange(strike.size)[:, None]
        weights = np.bincount(places.ravel(), shares.ravel(), strike.size * count).reshape(*strike.shape, count)
        scale = _to_normal(forward, strike, self.caplets_shift) / _to_normal(forward, strike, self.own_shift)
        return np.asarray(weights * scale[..., None])


def _to_normal(forward: Floats, strike: Floats, shift: float | None) -> Floats:
    """Return roughly what turns a volatility at this strike into a normal one."""
    if shift is None:
        return np.ones(strike.shape)
    return np.asarray(np.sqrt(np.maximum(forward + shift, _LEAST_RATE) * np.maximum(strike + shift, _LEAST_RATE)))


class FutureSmiles:
    """Gives the options on one contract its own volatility, from `own`, and the skew of its caplet."""

    def __init__(self, request: VolatilityRequest, own: Source, smile: CapSmile, market: Market) -> None:
        self._request, self._own, self._smile, self._market = request, own, smile, market
        self.curve, self.name, self.beyond = own.curve, own.name, own.beyond
        self._by_expiry = linear_weights(request.expiry, caplet_points(smile.table.caps, market))
        self._weights: tuple[bytes, csr_array] | None = None  # they change only with the strikes that are stripped

    def read(self, reading: Reading) -> Lookup | PricingFailure:
        own = self._own.read(reading)
        caps = reading.shared(self._smile, lambda: StrippedSmile(self._smile, self._market, reading))
        if isinstance(own, PricingFailure) or own.sigma.values.min() < 0:
            return own if isinstance(own, PricingFailure) else negative(self)
        if caps.quoted.min() < 0 or not (solved := caps.by_strike.solved).any():
            reason = f"the {self._smile.curve} caps give no smile to put around {self._request.contract}'s volatility"
            return PricingFailure.of_volatility(f"{reason}; check their quotes", self._smile.curve)
        places = np.array(reading.curves.vols.at_any_strike(FUTURE_VOL, self.curve))
        key = self._smile, FUTURE_VOL, self.curve
        pillars = reading.shared(key, lambda: _joined(caps.strike_pillars, places, reading.curves.vols.values[places]))
        if (known := self._weights) is None or known[0] != solved.tobytes():
            level = np.tile(places == own.pillars.places[0], (len(self._by_expiry), 1))
            shape = np.kron(np.eye(len(solved))[solved], self._by_expiry)
            self._weights = known = solved.tobytes(), csr_array(block_diag([csr_array(1.0 * level), csr_array(shape)]))
        parameters = (known[1] @ pillars.values).reshape(-1, len(self._by_expiry))
        (lognormal, shift), sigma = caps.caps.model, own.sigma
        # On a surface that is borrowed, the index's rates are the surface's plus its spread.
        less_spread = self._request.shift_on(self._smile.curve, 0.0)
        shifts = shift + less_spread if lognormal else None, sigma.shift if sigma.lognormal else None
        skew = CapletSkew(parameters[1:], caps.grid[solved] - less_spread, *shifts)
        return Lookup(Sigma(sigma.values, sigma.lognormal, sigma.shift, skew, sigma.held_still), known[1], pillars)


def _joined(caplets: Pillars, places: Ints, values: Floats) -> Pillars:
    """Return the pillars of some quotes that are read as they stand, followed by the caplets'."""
    assert caplets.curves

    def by_input() -> Floats:
        return np.pad(np.asarray(caplets.input_slopes), ((len(places), 0), (0, 0)))

    return Pillars(
        np.append(values, caplets.values),
        np.append(places, caplets.places),
        lambda: csr_array(block_diag([csr_array(np.eye(len(places))), csr_array(np.asarray(caplets.quote_slopes))])),
        caplets.curves._replace(by_input=by_input),
    )

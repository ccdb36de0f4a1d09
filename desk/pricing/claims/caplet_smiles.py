"""Reads caplet volatilities from caps that are quoted by strike."""

from collections.abc import Callable
from functools import cached_property, partial
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Floats
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.market import Market
from desk.market.volatilities import CAP_VOL
from desk.pricing.claims.caplet_stripping import compiled_caps
from desk.pricing.claims.lookups import CurveDependence, Lookup, Pillars, Reading, negative
from desk.pricing.claims.stripping_by_strike import StrippedStrikes
from desk.pricing.missing_data import PricingFailure
from desk.pricing.volatility.black_bachelier import Sigma
from desk.pricing.volatility.cap_table import CapTable, cubic_weights
from desk.pricing.volatility.quoted import Layout, Volatilities
from desk.pricing.volatility.surfaces import NAMES, VolatilityRequest, caplet_points, linear_weights, mixed_models

_STEP = 1e-8  # in a cap's at-the-money strike, for a central difference
_smiles = WeakKeyDictionary[Layout, dict[str, "CapSmile | None"]]()


class CapSmile:
    """Where one index's cap quotes are, when some of them have a strike."""

    def __init__(self, vols: Volatilities, curve: str) -> None:
        self.curve, self.places = curve, np.array(vols.at_any_strike(CAP_VOL, curve))
        quotes = [vols.quotes[at] for at in self.places]
        self.table, self.failure = CapTable(quotes), mixed_models(quotes)


def cap_smile_of(vols: Volatilities, curves: tuple[str, ...]) -> CapSmile | None:
    """Return the smile of the first of `curves` that has cap volatilities, or None if they are all at the money."""
    if not (curve := vols.curve_with(CAP_VOL, curves)):
        return None
    if curve not in (known := _smiles.setdefault(vols.layout, {})):
        has_strikes = any(vols.quotes[at].has_strike for at in vols.at_any_strike(CAP_VOL, curve))
        known[curve] = CapSmile(vols, curve) if has_strikes else None
    return known[curve]


class StrippedSmile:
    """One index's caplet volatilities on one set of curves. `at_the_money` has each cap's at-the-money strike."""

    def __init__(self, smile: CapSmile, market: Market, reading: Reading) -> None:
        self.smile, self.quoted = smile, reading.curves.vols.values[smile.places]
        self.caps, inputs = reading.compiled(smile, lambda: compiled_caps(smile.table.caps, market, reading.nodes))
        self._inputs, evaluation = inputs.at(reading.curves)
        self._depending = partial(CurveDependence, inputs, evaluation)
        self.at_the_money, self._money_by_input = self.caps.at_the_money(self._inputs)
        self.grid = smile.table.grid(self.at_the_money)

    @cached_property
    def _weights(self) -> Floats:
        table = self.smile.table
        if table.moves_with_the_curve:
            return table.weights(self.at_the_money, self.grid)
        return table.weights_of_absolute_strikes

    @cached_property
    def by_strike(self) -> StrippedStrikes:
        """The caplet volatilities at each strike of `grid`."""
        return StrippedStrikes(self.caps, self._inputs, self.grid, (self._weights @ self.quoted).T)

    @cached_property
    def strike_pillars(self) -> Pillars:
        """The caplet volatilities [strike, point], flattened. Those of a strike that has no solution are not used."""
        stripped, size = self.by_strike, self.by_strike.points.size

        def by_input() -> Floats:
            found = stripped.by_input()
            if self.smile.table.moves_with_the_curve:
                by_money = self._by_money(lambda money: self.smile.table.weights(money, self.grid) @ self.quoted)
                found += stripped.by_flat @ by_money.transpose(1, 0, 2) @ self._money_by_input
            return found.reshape(size, -1)

        def by_quote() -> Floats:
            return np.asarray(stripped.by_flat @ self._weights.transpose(1, 0, 2)).reshape(size, -1)

        return Pillars(stripped.points.ravel(), self.smile.places, by_quote, self._depending(by_input))

    @cached_property
    def money_pillars(self) -> Pillars | PricingFailure:
        """The caplet volatilities that are stripped from at-the-money caps, or the reason that there are none."""

        def weights(money: Floats) -> Floats:
            return np.asarray(self.smile.table.weights(money, money).diagonal().T)

        own = weights(self.at_the_money)
        try:
            found = self.caps.stripped(self._inputs, own @ self.quoted)
        except InputError as error:
            return PricingFailure.of_volatility(str(error), self.smile.curve)

        def by_input() -> Floats:
            by_money = self._by_money(lambda money: (weights(money) @ self.quoted)[:, None])[:, 0]
            return np.asarray(found.by_input + found.by_quote @ by_money @ self._money_by_input)

        return Pillars(found.points, self.smile.places, lambda: found.by_quote @ own, self._depending(by_input))

    def _by_money(self, flat: Callable[[Floats], Floats]) -> Floats:
        """Return the derivatives [cap, strike, cap] of some flat volatilities in each cap's at-the-money strike.

        A tenor's depend on its own and on those of the tenors that lend it a smile, so the caps that share no tenor
        are moved together.
        """
        table, parts = self.smile.table, []
        for moved in table.independent_groups:
            step = _STEP * moved
            slopes = (flat(self.at_the_money + step) - flat(self.at_the_money - step)) / (2 * _STEP)
            parts.append(slopes[..., None] * (table.depends_on & moved)[:, None, :])
        return np.asarray(sum(parts))


class CapletSmiles:
    """Gives each requested caplet its volatility: linear in the expiry, and cubic between the stripped strikes."""

    def __init__(self, request: VolatilityRequest, smile: CapSmile, market: Market) -> None:
        self._request, self._smile, self._market = request, smile, market
        self.curve, self.name = smile.curve, f"{smile.curve} {NAMES[CAP_VOL]}"
        self.beyond = request.beyond(np.array([Tenor.parse(smile.table.caps[-1].term).months / 12]))
        self._by_expiry = csr_array(linear_weights(request.expiry, caplet_points(smile.table.caps, market)))
        self._weights: tuple[bytes, csr_array] | None = None  # they change only with the strikes that are stripped

    def read(self, reading: Reading) -> Lookup | PricingFailure:
        found = reading.shared(self._smile, lambda: StrippedSmile(self._smile, self._market, reading))
        if found.quoted.min() < 0:
            return negative(self)
        if self._request.strike is None:
            pillars, weights = found.money_pillars, self._by_expiry
            if isinstance(pillars, PricingFailure):
                return pillars
        elif found.by_strike.solved.any():
            pillars, weights = found.strike_pillars, self._weights_for(found, self._request.strike)
        else:
            reason = f"no caplet volatilities give the {self.curve} caps their prices at any strike; check their quotes"
            return PricingFailure.of_volatility(reason, self.curve)
        lognormal, shift = found.caps.model
        shift, held_still = self._request.shift_on(self.curve, shift), reading.curves.vols.held_still
        return Lookup(Sigma(np.asarray(weights @ pillars.values), lognormal, shift, None, held_still), weights, pillars)

    def _weights_for(self, found: StrippedSmile, strike: Floats) -> csr_array:
        """Return the weights [caplet, pillar]. A strike that could not be stripped is passed over."""
        solved, key = np.flatnonzero(found.by_strike.solved), found.grid.tobytes() + found.by_strike.solved.tobytes()
        if (known := self._weights) is None or known[0] != key:
            # On a surface that is borrowed, the index's spread comes off the strike as it does off the shift.
            near, shares = cubic_weights(strike + self._request.shift_on(self.curve, 0.0), found.grid[solved])
            by_expiry, points = self._by_expiry.tocoo(), self._by_expiry.shape[1]
            columns = solved[near[by_expiry.row]] * points + by_expiry.col[:, None]
            entries = (shares[by_expiry.row] * by_expiry.data[:, None]).ravel()
            places = np.repeat(by_expiry.row, 4), columns.ravel()
            self._weights = known = key, csr_array((entries, places), (len(strike), len(found.grid) * points))
        return known[1]

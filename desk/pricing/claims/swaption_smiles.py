"""Reads swaption volatilities from a cube that has a smile."""

import numpy as np
from scipy.sparse import csr_array, hstack

from desk.arrays import Floats, as_dates, groups
from desk.market.market import Market
from desk.market.volatilities import SWAPTION_VOL
from desk.pricing.cashflows.projection import Projector
from desk.pricing.claims.forward_swaps import forward_swap_legs
from desk.pricing.claims.inputs import ClaimInputs
from desk.pricing.claims.lookups import CurveDependence, Lookup, Pillars, Reading
from desk.pricing.curves.discount_curves import Nodes
from desk.pricing.kernel.discount_terms import Entries
from desk.pricing.missing_data import PricingFailure
from desk.pricing.volatility.black_bachelier import Sigma
from desk.pricing.volatility.cube import Cube, FittedCube
from desk.pricing.volatility.sabr import SabrSmile
from desk.pricing.volatility.surfaces import NAMES, VolatilityRequest


def point_swaps(curve: str, years: Floats, tenors: Floats, market: Market, nodes: Nodes) -> ClaimInputs:
    """Return the standard swaps of some points: each one's annuity, and then the PV of each one's floating leg."""
    index, projector, parts = market.setup.curves[curve], Projector(market), []
    starts = index.spot(as_dates(projector.today + np.rint(365 * years).astype(np.int64)))
    for (months,), own in groups(np.rint(12 * tenors).astype(np.int64)):
        legs = forward_swap_legs(projector, index, starts[own], months)
        parts.append(legs.moved(np.concatenate([own, own + len(years)])))
    return ClaimInputs(Entries.joined(parts), projector.chains, nodes)


def fitted_cube(cube: Cube, market: Market, reading: Reading) -> tuple[FittedCube, Pillars]:
    """Return the cube as fitted on the reading's curves, and its pillars."""
    vols, curves = reading.curves.vols, None
    if cube.needs_forwards(vols):
        years, tenors = cube.years[cube.fitted_points], cube.tenors[cube.fitted_points]
        inputs = reading.compiled(cube, lambda: point_swaps(cube.curve, years, tenors, market, reading.nodes))
        values, evaluation = inputs.at(reading.curves)
        annuity, floating = values.reshape(2, -1)
        fitted = cube.fitted(vols, floating / annuity)

        def by_input() -> csr_array:
            slopes = fitted.by_forward()
            return csr_array(hstack([slopes * (-floating / annuity**2), slopes / annuity]))

        curves = CurveDependence(inputs, evaluation, by_input)
    else:
        fitted = cube.fitted(vols)
    return fitted, Pillars(fitted.pillars.ravel(), cube.places, lambda: fitted.by_quote, curves)


class SwaptionSmiles:
    """Gives each requested point a SABR smile, whose parameters are interpolated between the cube's points."""

    def __init__(self, request: VolatilityRequest, cube: Cube, market: Market) -> None:
        self._request, self._cube, self._market = request, cube, market
        self.curve, self.name = cube.curve, f"{cube.curve} {NAMES[SWAPTION_VOL]}"
        self.beyond = request.beyond(cube.years, cube.tenors)
        self._weights: tuple[bytes, csr_array] | None = None  # they change only if a fit starts or stops failing

    def read(self, reading: Reading) -> Lookup | PricingFailure:
        request, cube = self._request, self._cube
        fitted, pillars = reading.shared(cube, lambda: fitted_cube(cube, self._market, reading))
        if not fitted.has_level.any():
            reason = f"the {self.name} have no at-the-money quote, and no smile that can be fitted without one"
            return PricingFailure.of_volatility(reason, self.curve)
        weights = self._weights_for(fitted)
        parameters: Floats = (weights @ pillars.values).reshape(-1, len(request.expiry))
        model = fitted.model._replace(shift=request.shift_on(self.curve, fitted.model.shift))
        smile = SabrSmile(model, parameters[1:], request.expiry) if len(parameters) > 1 else None
        shift = request.shift_on(self.curve, cube.shift)
        return Lookup(
            Sigma(parameters[0], cube.lognormal, shift, smile, reading.curves.vols.held_still), weights, pillars
        )

    def _weights_for(self, fitted: FittedCube) -> csr_array:
        assert self._request.tenor is not None
        if (known := self._weights) is None or known[0] != fitted.has_fit.tobytes():
            self._weights = known = fitted.has_fit.tobytes(), fitted.weights(self._request.expiry, self._request.tenor)
        return known[1]

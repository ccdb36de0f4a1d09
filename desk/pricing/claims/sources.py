"""Chooses where each request's volatilities come from, and reads those of a surface that has no smile."""

import numpy as np

from desk.errors import InputError
from desk.market.market import Market
from desk.market.volatilities import CAP_VOL, FUTURE_VOL, SWAPTION_VOL
from desk.pricing.claims.caplet_smiles import CapletSmiles, cap_smile_of
from desk.pricing.claims.caplet_stripping import compiled_caps
from desk.pricing.claims.future_smiles import FutureSmiles
from desk.pricing.claims.lookups import CurveDependence, Lookup, Pillars, Reading, Source, negative
from desk.pricing.claims.swaption_smiles import SwaptionSmiles
from desk.pricing.missing_data import Cause, PricingFailure
from desk.pricing.volatility.black_bachelier import Sigma
from desk.pricing.volatility.cube import cube_of
from desk.pricing.volatility.quoted import Volatilities
from desk.pricing.volatility.surfaces import Surface, VolatilityRequest, surface_for


def source_for(request: VolatilityRequest, vols: Volatilities, market: Market) -> Source | PricingFailure:
    """Return the source of a request's volatilities, or the reason that it has none.

    Expiries are measured from the date of `market`.
    """
    try:
        own_quote = request.contract and vols.places(FUTURE_VOL, request.curves, request.contract)
        if request.kind == SWAPTION_VOL and not own_quote and (cube := cube_of(vols, request.curves, market)):
            return cube.failure or SwaptionSmiles(request, cube, market)
        caps = cap_smile_of(vols, request.curves) if request.kind == CAP_VOL else None
        if caps and not own_quote:
            return caps.failure or CapletSmiles(request, caps, market)
        if isinstance(surface := surface_for(request, vols, market), PricingFailure):
            return surface
        level = AtTheMoney(request, surface, market)
        return (caps.failure or FutureSmiles(request, level, caps, market)) if caps else level
    except InputError as error:
        return PricingFailure(Cause.BAD_QUOTE, str(error))


class AtTheMoney:
    """A surface whose at-the-money volatility serves every strike."""

    def __init__(self, request: VolatilityRequest, surface: Surface, market: Market) -> None:
        self._surface, self._market = surface, market
        self.curve, self.name, self.beyond = surface.quote.curve, surface.name, surface.beyond
        self._shift = request.shift_on(self.curve, surface.shift)

    def read(self, reading: Reading) -> Lookup | PricingFailure:
        surface, vols = self._surface, reading.curves.vols
        if surface.quote.kind == CAP_VOL:
            pillars = reading.shared((CAP_VOL, self.curve), lambda: self._stripped(reading))
            if isinstance(pillars, PricingFailure):
                return pillars
        else:
            pillars = Pillars(vols.values[surface.places], surface.places)
        values = np.asarray(surface.weights @ pillars.values)
        return Lookup(Sigma(values, surface.lognormal, self._shift, None, vols.held_still), surface.weights, pillars)

    def _stripped(self, reading: Reading) -> Pillars | PricingFailure:
        """Return the caplet volatilities that give the quoted caps their prices, or why there are none."""
        surface, vols = self._surface, reading.curves.vols
        caps, inputs = reading.compiled(
            (CAP_VOL, self.curve),
            lambda: compiled_caps([vols.quotes[at] for at in surface.places], self._market, reading.nodes),
        )
        if (quoted := vols.values[surface.places]).min() < 0:
            return negative(self)
        values, evaluation = inputs.at(reading.curves)
        try:
            found = caps.stripped(values, quoted)
        except InputError as error:
            return PricingFailure.of_volatility(str(error), self.curve)
        curves = CurveDependence(inputs, evaluation, lambda: found.by_input)
        return Pillars(found.points, surface.places, lambda: found.by_quote, curves)

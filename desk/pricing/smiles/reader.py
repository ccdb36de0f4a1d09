"""Reads volatilities and forward rates at any expiry and tenor, from the sources that price trades."""

from dataclasses import replace
from typing import Any

import numpy as np

from desk.arrays import Floats, as_dates
from desk.errors import InputError
from desk.market.indexes import TREASURY
from desk.market.market import Market
from desk.market.volatilities import CAP_VOL, SWAPTION_VOL
from desk.pricing.cashflows.projection import Projector
from desk.pricing.claims.caplet_stripping import standard_caplets
from desk.pricing.claims.inputs import ClaimInputs
from desk.pricing.claims.lookups import Lookup, Reading
from desk.pricing.claims.sources import source_for
from desk.pricing.claims.swaption_smiles import fitted_cube, point_swaps
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.missing_data import PricingFailure
from desk.pricing.volatility.cube import FittedCube, cube_of

_MOST_COMPILED = 300


class SmileReader:
    """One market's volatilities and forward rates. Times are ACT/365F years, and rates are decimals."""

    def __init__(self, market: Market, curves: Curves, like: "SmileReader | None" = None) -> None:
        """`like` is an earlier reader, whose compiled swaps and caps are kept if they still hold."""
        self.market, self.curves, self.vols = market, curves, curves.vols
        self.compiled: dict[object, Any] = {}
        if like and like.curves.nodes is curves.nodes and like.market.same_flows(market):
            self.compiled = like.compiled if len(like.compiled) < _MOST_COMPILED else {}
        self._reading = Reading(curves, curves.nodes, self.compiled)

    def has_curve(self, index: str) -> bool:
        """Return whether the curves that give this index's forward rates have been built."""
        market = self.market
        projected = market.setup.curves[index].fallback_index if market.has_ended(index) else index
        needed = {TREASURY} if index == TREASURY else {market.projection(projected)[0], market.discounting(index)}
        return needed <= self.curves.nodes.dates.keys()

    def require_curve(self, index: str) -> None:
        if not self.has_curve(index):
            raise InputError(f"there is no {index} curve on {self.market.date} to give the forward rate", "curve")

    def fitted(self, curve: str) -> FittedCube | None:
        """Return the curve's own cube. There is none without a smile, or without the forward rates that it needs."""
        cube = cube_of(self.vols, (curve,), self.market)
        if not cube or cube.failure or (cube.needs_forwards(self.vols) and not self.has_curve(curve)):
            return None
        return self._reading.shared(cube, lambda: fitted_cube(cube, self.market, self._reading))[0]

    def lookup(self, index: str, expiry: Floats, tenor: Floats | None) -> Lookup:
        """Return the volatilities of swaptions, or of caplets if there is no `tenor`. Their slopes are never held."""
        kind, market = CAP_VOL if tenor is None else SWAPTION_VOL, self.market
        request = Projector(market).volatility_request(kind, index, expiry, expiry, tenor)
        if curve := self.vols.curve_with(kind, request.curves):
            cube = cube_of(self.vols, (curve,), market)
            if tenor is None or (cube and cube.needs_forwards(self.vols)):
                self.require_curve(curve)
        key = "source", index, expiry.tobytes(), None if tenor is None else tenor.tobytes()
        source = self._reading.compiled(key, lambda: source_for(request, self.vols, market))
        found = source if isinstance(source, PricingFailure) else source.read(self._reading)
        if isinstance(found, PricingFailure):
            raise InputError(found.reason, "curve")
        return found._replace(sigma=replace(found.sigma, held_still=False))

    def swap_rates(self, index: str, expiry: Floats, tenor: Floats) -> Floats:
        """Return the forward rates of the index's standard swaps."""
        self.require_curve(index)
        key = "swaps", index, expiry.tobytes(), tenor.tobytes()
        inputs = self._reading.compiled(key, lambda: point_swaps(index, expiry, tenor, self.market, self.curves.nodes))
        annuity, floating = inputs.at(self.curves)[0].reshape(2, -1)
        return np.asarray(floating / annuity)

    def caplets(self, index: str, days: int, first: int, count: int) -> tuple[Floats, Floats, Floats]:
        """Return the expiries, forward rates and annuities of periods `first` to `count` of a cap dealt in `days`."""
        self.require_curve(index)

        def compile_caplets() -> tuple[Floats, ClaimInputs]:
            projector, own = Projector(self.market), self.market.setup.index(index)
            start = own.spot(as_dates(self.market.date) + days)
            inputs, expiry, _ = standard_caplets(projector, own, start, first, count)
            return expiry, ClaimInputs(inputs, projector.chains, self.curves.nodes)

        expiry, inputs = self._reading.compiled(("caplets", index, days, first, count), compile_caplets)
        forward, annuity = inputs.at(self.curves)[0].reshape(2, -1)
        return expiry, forward, annuity


_latest: list[SmileReader] = []


def reader_of(market: Market, curves: Curves) -> SmileReader:
    """Return a reader for these curves, which reuses the work of the last one."""
    last = next(iter(_latest), None)
    _latest[:] = [found := last if last and last.curves is curves else SmileReader(market, curves, last)]
    return found

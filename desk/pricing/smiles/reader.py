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
from desk.pricing.claims.caplet_smiles import StrippedSmile, cap_smile_of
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

    def __init__(self, market: Market, reading: Reading) -> None:
        self.market, self.reading, self.curves, self.vols = market, reading, reading.curves, reading.curves.vols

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
        return self.reading.shared(cube, lambda: fitted_cube(cube, self.market, self.reading))[0]

    def stripped(self, curve: str) -> StrippedSmile | None:
        """Return the curve's own caplets by strike. There are none without quotes by strike, or without the curve."""
        smile = cap_smile_of(self.vols, (curve,))
        if not smile or smile.failure or not self.has_curve(curve):
            return None
        try:
            return self.reading.shared(smile, lambda: StrippedSmile(smile, self.market, self.reading))
        except InputError:  # a cap is too short, which the trades that need it report
            return None

    def surface_curve(self, index: str, kind: str) -> str:
        """Return the curve whose volatilities of this kind the index uses: its own, or else its proxy's."""
        request = Projector(self.market).volatility_request(kind, index, np.empty(0), np.empty(0))
        return self.vols.curve_with(kind, request.curves) or index

    def lookup(self, index: str, expiry: Floats, tenor: Floats | None = None, strike: Floats | None = None) -> Lookup:
        """Return the volatilities of swaptions of these tenors, or else of caplets at these strikes.

        Their slopes are the smile's own, even if deltas hold volatilities still.
        """
        kind, market = CAP_VOL if tenor is None else SWAPTION_VOL, self.market
        request = replace(Projector(market).volatility_request(kind, index, expiry, expiry, tenor), strike=strike)
        cube = cube_of(self.vols, (curve := self.surface_curve(index, kind),), market)
        if tenor is None or (cube and cube.needs_forwards(self.vols)):
            self.require_curve(curve)
        source = source_for(request, self.vols, market)
        found = source if isinstance(source, PricingFailure) else source.read(self.reading)
        if isinstance(found, PricingFailure):
            raise InputError(found.reason, "curve")
        return found._replace(sigma=replace(found.sigma, held_still=False))

    def swap_rates(self, index: str, expiry: Floats, tenor: Floats) -> Floats:
        """Return the forward rates of the index's standard swaps."""
        self.require_curve(index)
        key = "swaps", index, expiry.tobytes(), tenor.tobytes()
        inputs = self.reading.compiled(key, lambda: point_swaps(index, expiry, tenor, self.market, self.curves.nodes))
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

        expiry, inputs = self.reading.compiled(("caplets", index, days, first, count), compile_caplets)
        forward, annuity = inputs.at(self.curves)[0].reshape(2, -1)
        return expiry, forward, annuity


_latest: list[tuple[SmileReader, dict[object, Any]]] = []


def reader_of(market: Market, curves: Curves) -> SmileReader:
    """Return a reader for these curves. It keeps the swaps and caps that the last one compiled, if they still hold."""
    compiled: dict[object, Any] = {}
    for last, known in _latest[:]:
        if last.curves is curves:
            return last
        if last.curves.nodes is curves.nodes and last.market.same_flows(market) and len(known) < _MOST_COMPILED:
            compiled = known
    found = SmileReader(market, Reading(curves, curves.nodes, compiled))
    _latest[:] = [(found, compiled)]
    return found

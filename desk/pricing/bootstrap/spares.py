"""Spare quotes: those that a `meetings` curve does not need. The curve gives each a rate, which may miss its quote."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from desk.arrays import Floats
from desk.market.market import Market
from desk.pricing.bootstrap.equations import Equations
from desk.pricing.bootstrap.instruments import Instruments
from desk.pricing.bootstrap.targets import BASIS_POINT, QuoteTargets
from desk.pricing.curves.discount_curves import Curves, Nodes


class Spares:
    """The spare quotes of one bootstrap. Arrays by spare quote follow `pillars`."""

    def __init__(self, instruments: Instruments, used: Sequence[int], nodes: Nodes, market: Market) -> None:
        self._rows = [at for at, pillar in enumerate(instruments.pillars) if pillar.spare]
        # A quote that needs a curve which has not been built has no rate to compare.
        self._rows = [at for at in self._rows if instruments.needs[at] <= nodes.dates.keys()]
        self.pillars = [instruments.pillars[at] for at in self._rows]
        self._instruments, self._used, self._nodes, self._market = instruments, used, nodes, market

    @cached_property
    def _equations(self) -> Equations:
        return Equations(self._instruments, self._rows, self._nodes)

    @cached_property
    def _targets(self) -> QuoteTargets:
        """The targets of the quotes in use and then of the spare ones, since a swap spread needs its Treasuries."""
        pillars = [*(self._instruments.pillars[at] for at in self._used), *self.pillars]
        return QuoteTargets(pillars, self._instruments.securities, self._market)

    def targets_on(self, curves: Curves) -> Floats:
        """Return the target [spare quote] that `curves` imply, which for a future or a swap is its rate."""
        return self._equations.targets_on(curves) if self.pillars else np.empty(0)

    def misses(self, market: Market, curves: Curves) -> dict[str, float]:
        """Return, by name, each quote's rate less the rate that the curves give it, in basis points."""
        if not self.pillars:
            return {}
        level, slope = (each[len(self._used) :] for each in self._targets.of(self._targets.rates(market)))
        misses = (level - self.targets_on(curves)) / slope / BASIS_POINT
        return dict(zip((each.name for each in self.pillars), misses.tolist(), strict=True))

    def futures_deltas(self, deltas: Mapping[str, float], curves: Curves) -> Floats:
        """Return the ladder [quote] of those futures that are spare, given each contract's delta to its own rate.

        A spare future keeps its miss, so its price moves as its rate on the curve does.
        """
        held = np.array([deltas.get(each.name, 0.0) for each in self.pillars])
        if not held.any():
            return np.zeros(len(self._used))
        slopes = self._equations.at(curves.log_discounts, np.zeros(len(self.pillars)))[1]
        return np.asarray(held @ slopes @ curves.per_basis_point / BASIS_POINT)

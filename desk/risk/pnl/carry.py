"""A close's curves seen from a later date, with their forward rates realised. Carry (theta) is measured on these."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Floats, Ints
from desk.pricing.bootstrap.roll_forward import curves_through
from desk.pricing.curves.discount_curves import Curves, Nodes


@dataclass(frozen=True, eq=False, kw_only=True)
class _SeenLater(Nodes):
    """An earlier date's nodes, read from a later date: each discount factor is divided by the one to that date."""

    earlier: Nodes

    def _waits(self, days: Ints) -> Ints:
        return np.full(len(days), (self.date - self.earlier.date).days)

    def weights(self, curves: Ints, days: Ints) -> csr_array:
        waits = self._waits(days)
        return csr_array(self.earlier.weights(curves, days + waits) - self.earlier.weights(curves, waits))

    def offsets(self, curves: Ints, days: Ints) -> Floats | None:
        later, now = (self.earlier.offsets(curves, each) for each in (days + self._waits(days), self._waits(days)))
        return None if later is None or now is None else later - now

    def read(self, curve: str, days: Ints, log_discounts: Floats) -> Floats:
        waits = self._waits(days)
        return self.earlier.read(curve, days + waits, log_discounts) - self.earlier.read(curve, waits, log_discounts)


def carried_to(curves: Curves, date: dt.date) -> Curves:
    """Return curves of that date on which every later day has exactly the forward rate that it had.

    Nothing is interpolated again, so this holds for splines as well as for log-linear curves.
    """
    old = curves.nodes
    return curves_through(_SeenLater(date, old.dates, old.setup, earlier=old), curves.log_discounts, curves.vols)

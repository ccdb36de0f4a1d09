"""A compiled book laid on a set of nodes: the few matrix products that a quote edit repeats."""

from collections.abc import Mapping

import numpy as np

from desk.arrays import Bools, Floats, frozen, ratio
from desk.market.indexes import INDEXES
from desk.pricing.compiled import CompiledBook
from desk.pricing.curves import Curves, Nodes
from desk.pricing.flows import Gap, Gaps, add_gap
from desk.pricing.terms import exponents


class Pricer:
    def __init__(self, book: CompiledBook, nodes: Nodes, failures: Mapping[str, Gap]) -> None:
        """`failures` says why a curve that has quotes has no nodes."""
        self.book = book
        self.gaps: Gaps = dict(book.gaps)
        for curve in INDEXES:
            if curve not in nodes.dates:
                gap = failures.get(curve) or Gap(f"there is no {curve} curve on {nodes.date}")
                add_gap(self.gaps, gap, np.flatnonzero((book.trades.index == curve) & book.live))
        valued = np.ones(len(book.trades), bool)
        for rows in self.gaps.values():
            valued[rows] = False
        self.valued = frozen(valued)
        self._exponents = exponents(book.terms, nodes)
        self._transposed = self._exponents.T.tocsr()
        self.weights = self.weights_of(valued)

    def weights_of(self, trades: Bools) -> Floats:
        """How much of each term these trades hold together. Those without a value hold none."""
        return np.asarray(self.book.values.T @ (trades & self.valued).astype(np.float64))

    def worth(self, curves: Curves) -> Floats:
        """What each term is worth."""
        return np.asarray(np.exp(self._exponents @ curves.log_discounts))

    def pvs(self, worth: Floats) -> Floats:
        return self.book.values @ worth

    def deltas(self, worth: Floats, curves: Curves) -> Floats:
        """Each trade's derivative for a rise of 1 bp in every quote."""
        return self.pvs(worth * (self._exponents @ curves.per_basis_point.sum(axis=1)))

    def quote_deltas(self, weights: Floats, worth: Floats, curves: Curves) -> Floats:
        """A holding's derivative for a rise of 1 bp in each quote."""
        return (self._transposed @ (weights * worth)) @ curves.per_basis_point

    def par_rates(self, worth: Floats, pvs: Floats) -> Floats:
        """The fixed rates at which PV less accrued interest is zero. NaN where no fixed interest is left to accrue."""
        book = self.book
        annuity = book.annuities @ worth - book.accrued_annuity
        # On a last period's last day, what is left can be nothing but the discounting of what has accrued.
        left = annuity * np.where(book.trades.side == "receive", 1, -1) > book.trades.notional / 3650
        return book.trades.rate - ratio(pvs - book.accrued, annuity, where=left)

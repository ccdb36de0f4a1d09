"""A compiled book laid on a set of nodes: the few matrix products that a quote edit repeats."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from desk.arrays import Bools, Floats, Ints, frozen
from desk.market.market import Market
from desk.pricing.calibration import absent_curve
from desk.pricing.compiled import CompiledBook, Use
from desk.pricing.curves import Curves, Nodes
from desk.pricing.gaps import Gaps, add_gap
from desk.pricing.pillars import CurveError
from desk.pricing.worth import TermValues, Worth


class Pricer:
    def __init__(self, book: CompiledBook, nodes: Nodes, market: Market, failures: Mapping[str, CurveError]) -> None:
        """`failures` says why a curve that has quotes has no nodes."""
        self.book = book
        self.gaps = _gaps(book, nodes, market, failures)
        valued = np.ones(len(book.trades), bool)
        for rows in self.gaps.values():
            valued[rows] = False
        self.valued = frozen(valued)
        self._terms = TermValues(book.terms, book.chains, nodes)
        self.weights = self.weights_of(valued)

    def weights_of(self, trades: Bools) -> Floats:
        """How much of each term these trades hold together. Those without a value hold none."""
        return np.asarray(self.book.values.T @ (trades & self.valued).astype(np.float64))

    def worth(self, curves: Curves) -> Worth:
        """What each term is worth."""
        return self._terms.at(curves.log_discounts)

    def pvs(self, values: Floats) -> Floats:
        return self.book.values @ values

    def deltas(self, worth: Worth, move: Floats) -> Floats:
        """Each trade's derivative along a move in the log discount factors."""
        return self.pvs(self._terms.moves(worth, move))

    def quote_deltas(self, weights: Floats, worth: Worth, curves: Curves) -> Floats:
        """A holding's derivative for a rise of 1 bp in each quote."""
        return self._terms.gradient(worth, weights) @ curves.per_basis_point


def _gaps(book: CompiledBook, nodes: Nodes, market: Market, failures: Mapping[str, CurveError]) -> Gaps:
    gaps = dict(book.gaps)
    stopped: dict[str, Ints] = {}  # by curve, so that a trade is named once for each
    for use, rows in sorted(book.uses.items(), key=lambda item: not item[0].field):
        if use.curve not in nodes.dates:
            gap = absent_curve(use.curve, market, failures)
            if use.curve not in failures:
                gap = replace(gap, reason=f"{gap.reason} {_purpose(use, market)}")
            add_gap(gaps, gap, np.setdiff1d(rows, stopped.get(use.curve, rows[:0])))
            stopped[use.curve] = np.union1d(stopped.get(use.curve, rows), rows)
    return gaps


def _purpose(use: Use, market: Market) -> str:
    if not use.field:
        return "to discount on"
    if use.index == use.curve:
        return f"for the {use.field}"
    return f"for the {use.field} {use.index} to {'fall back on' if market.has_ended(use.index) else 'follow'}"

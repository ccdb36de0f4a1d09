"""A compiled book laid on a set of nodes: the few matrix products that a quote edit repeats."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from desk.arrays import Bools, Floats, Ints, frozen
from desk.market.market import Market
from desk.pricing.book import Book
from desk.pricing.calibration import absent_curve
from desk.pricing.compiled import CompiledBook, Use
from desk.pricing.curves import Curves, Nodes
from desk.pricing.gaps import Gaps, add_gap
from desk.pricing.pillars import CurveError
from desk.pricing.positions import Positions
from desk.pricing.worth import TermValues, Worth


class Worths(NamedTuple):
    values: Floats  # of every term
    parts: list[Worth]


class Pricer:
    """Its figures leave out the futures, which are its `positions`."""

    def __init__(
        self, book: Book, nodes: Nodes, market: Market, failures: Mapping[str, CurveError], like: "Pricer | None" = None
    ) -> None:
        """`failures` says why a curve that has quotes has no nodes. `like` is on the same nodes, and lends its work."""
        self.book, self.positions = book, Positions(book.trades, market)
        self.gaps = _gaps(book, nodes, market, failures)
        for gap, rows in self.positions.gaps.items():
            add_gap(self.gaps, gap, rows)
        valued = np.ones(len(book.trades), bool)
        for rows in self.gaps.values():
            valued[rows] = False
        self.valued = frozen(valued)
        lent = like._terms if like else {}
        self._terms: dict[CompiledBook, TermValues] = {
            part: lent.get(part) or TermValues(part.terms, part.chains, nodes) for part in book.parts
        }
        self.weights = self.weights_of(valued)

    def weights_of(self, trades: Bools) -> Floats:
        """How much of each term these trades hold together. Those without a value hold none."""
        return self.book.held(trades & self.valued)

    def worth(self, curves: Curves) -> Worths:
        """What each term is worth."""
        parts = [terms.at(curves.log_discounts) for terms in self._terms.values()]
        return Worths(np.concatenate([part.values for part in parts]), parts)

    def pvs(self, values: Floats) -> Floats:
        return self.book.times(lambda part: part.values, values)

    def deltas(self, worth: Worths, move: Floats) -> Floats:
        """Each trade's derivative along a move in the log discount factors."""
        return self.pvs(self.term_moves(worth, move))

    def term_moves(self, worth: Worths, move: Floats) -> Floats:
        parts = zip(self._terms.values(), worth.parts, strict=True)
        return np.concatenate([terms.moves(own, move) for terms, own in parts])

    def quote_deltas(self, weights: Floats, worth: Worths, curves: Curves) -> Floats:
        """A holding's derivative for a rise of 1 bp in each quote."""
        parts = zip(self._terms.values(), worth.parts, self.book.split(weights), strict=True)
        return np.asarray(sum(terms.gradient(own, held) for terms, own, held in parts) @ curves.per_basis_point)


def _gaps(book: Book, nodes: Nodes, market: Market, failures: Mapping[str, CurveError]) -> Gaps:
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

"""The bootstrap's equations, U e = target x V e, and their Jacobian. `instruments` defines U, V and e."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Floats
from desk.pricing.bootstrap.instruments import Instruments
from desk.pricing.curves.discount_curves import Curves, Nodes
from desk.pricing.kernel.term_values import TermEvaluator


class Equations:
    """One equation for each quote in use, in the log discount factors at the nodes."""

    def __init__(self, instruments: Instruments, used: Sequence[int], nodes: Nodes) -> None:
        self._count = count = len(used)
        place = np.full(len(instruments.pillars), -1)
        place[used] = np.arange(count)
        u, v = (side.take(place[side.row] >= 0) for side in (instruments.u, instruments.v))
        sides = u.moved(place) + v.moved(place + count)
        terms = np.unique(sides.term)
        self._terms, self._chains, self._nodes = terms, instruments.chains, nodes
        self._values = TermEvaluator(terms, instruments.chains, nodes)
        self._sides = sides.matrix(2 * count, terms)
        self._slopes = _slopes(self._sides, self._values.exponents.matrix())
        self._chained = self._sides[:, self._values.chained]

    def targets_on(self, curves: Curves) -> Floats:
        """Return the targets U e / V e [quote] that `curves` imply. Their nodes may differ from ours."""
        same = curves.nodes is self._nodes
        evaluator = self._values if same else TermEvaluator(self._terms, self._chains, curves.nodes)
        values = evaluator.at(curves.log_discounts).values
        u, v = (self._sides @ values).reshape(2, self._count)
        return np.asarray(u / v)

    def targets_on_each(self, log_discounts: Floats) -> Floats:
        """Return the targets [quote, column] that each column of `log_discounts` [node, column] implies."""
        sides = self._sides @ self._values.values_on(log_discounts)
        return np.asarray(sides[: self._count] / sides[self._count :])

    def at(self, log_discounts: Floats, level: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the residual U e - target x V e [quote], its Jacobian [quote, node], and V e [quote]."""
        count, evaluation = self._count, self._values.at(log_discounts)
        u, v = (self._sides @ evaluation.values).reshape(2, count)
        slopes = (self._slopes @ evaluation.values).reshape(2 * count, len(log_discounts))
        if self._chained.shape[1]:
            slopes += self._chained @ self._values.chain_moves(evaluation, np.eye(len(log_discounts)))
        return u - level * v, slopes[:count] - level[:, None] * slopes[count:], v


def _slopes(sides: csr_array, exponents: csr_array) -> csr_array:
    """Return the matrix whose product with the terms' values is the flattened Jacobian of `sides`, chains aside."""
    entries = sides.tocoo()
    spread = exponents[entries.col].tocoo()
    rows, nodes = sides.shape[0], exponents.shape[1]
    places = entries.row[spread.row] * nodes + spread.col, entries.col[spread.row]
    return csr_array((entries.data[spread.row] * spread.data, places), shape=(rows * nodes, sides.shape[1]))

"""The bootstrap's equations, U e = target x V e, and their Jacobian. `instruments` defines U, V and e."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Floats, Ints, distinct, totals
from desk.pricing.bootstrap.instruments import Instruments
from desk.pricing.curves.discount_curves import Curves, Nodes
from desk.pricing.kernel.discount_terms import CHAIN, Entries, growth_of, payment_of
from desk.pricing.kernel.term_values import TermEvaluator

# Up to this product of quotes, terms and nodes, dense matrices are quicker to use than sparse ones. They are always
# many times quicker to set up, which is what counts when each of hundreds of dates is fitted twice.
_MOST_DENSE = 1_000_000


class Equations:
    """One equation for each quote in use, in the log discount factors at the nodes."""

    def __init__(self, instruments: Instruments, used: Sequence[int], nodes: Nodes) -> None:
        self._count = count = len(used)
        place = np.full(len(instruments.pillars), -1)
        place[used] = np.arange(count)
        u, v = (side.take(place[side.row] >= 0) for side in (instruments.u, instruments.v))
        sides = u.moved(place) + v.moved(place + count)
        self._entries, terms = sides, distinct(sides.term)
        self._terms, self._chains, self._nodes = terms, instruments.chains, nodes
        is_small = 0 < count * len(terms) * len(nodes) <= _MOST_DENSE and terms[-1] < CHAIN
        self._dense = _DenseSides(sides, count, terms, nodes) if is_small else None

    @cached_property
    def _values(self) -> TermEvaluator:
        return TermEvaluator(self._terms, self._chains, self._nodes)

    @cached_property
    def _sides(self) -> csr_array:
        """The matrix [row, term] that has U above V."""
        return self._entries.matrix(2 * self._count, self._terms)

    @cached_property
    def _slopes(self) -> csr_array:
        return _slopes(self._sides, self._values.exponents.matrix())

    @cached_property
    def _chained(self) -> csr_array:
        return self._sides[:, self._values.chained]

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
        if self._dense:
            return self._dense.at(log_discounts, level)
        count, evaluation = self._count, self._values.at(log_discounts)
        u, v = (self._sides @ evaluation.values).reshape(2, count)
        slopes = (self._slopes @ evaluation.values).reshape(2 * count, len(log_discounts))
        if self._chained.shape[1]:
            slopes += self._chained @ self._values.chain_moves(evaluation, np.eye(len(log_discounts)))
        return u - level * v, slopes[:count] - level[:, None] * slopes[count:], v


class _DenseSides:
    """U, V and the terms' exponents A as dense matrices, for a few equations that have no chain."""

    def __init__(self, sides: Entries, count: int, terms: Ints, nodes: Nodes) -> None:
        places = sides.row * len(terms) + np.searchsorted(terms, sides.term)
        self._u, self._v = totals(places, sides.weight, 2 * count * len(terms)).reshape(2, count, len(terms))
        (discount, pay), (forward, start, end) = payment_of(terms), growth_of(terms)
        curves, days = np.concatenate([discount, forward, forward]), np.concatenate([pay, start, end])
        on_pay, on_start, on_end = nodes.dense_weights(curves, days).reshape(3, len(terms), len(nodes))
        self._exponents, offsets = on_pay + on_start - on_end, nodes.offsets(curves, days)
        self._offsets = 0.0 if offsets is None else np.array([1, 1, -1]) @ (offsets * (days > 0)).reshape(3, -1)

    def at(self, log_discounts: Floats, level: Floats) -> tuple[Floats, Floats, Floats]:
        """Return what `Equations.at` does."""
        values = np.exp(self._exponents @ log_discounts + self._offsets)
        weights = self._u - level[:, None] * self._v
        return weights @ values, (weights * values) @ self._exponents, self._v @ values


def _slopes(sides: csr_array, exponents: csr_array) -> csr_array:
    """Return the matrix whose product with the terms' values is the flattened Jacobian of `sides`, chains aside."""
    entries = sides.tocoo()
    spread = exponents[entries.col].tocoo()
    rows, nodes = sides.shape[0], exponents.shape[1]
    places = entries.row[spread.row] * nodes + spread.col, entries.col[spread.row]
    return csr_array((entries.data[spread.row] * spread.data, places), shape=(rows * nodes, sides.shape[1]))

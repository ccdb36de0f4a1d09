"""The quantities that the curves alone determine, such as forward rates and annuities, with their derivatives."""

import numpy as np

from desk.arrays import Floats
from desk.pricing.curves.discount_curves import Curves, Nodes
from desk.pricing.kernel.discount_terms import Entries
from desk.pricing.kernel.rate_chains import Chains
from desk.pricing.kernel.term_values import TermEvaluator, TermValues


class ClaimInputs:
    """Evaluates a payoff's inputs, each of which is a weighted sum of discount terms that have no claim."""

    def __init__(self, entries: Entries, chains: Chains, nodes: Nodes) -> None:
        terms = np.unique(entries.term)
        self._terms, self._sums = TermEvaluator(terms, chains, nodes), entries.matrix(entries.row.max() + 1, terms)
        self._spread = self._sums.T

    def at(self, curves: Curves) -> tuple[Floats, TermValues]:
        """Return the inputs' values, and the term values that `moves` and `gradient` take."""
        evaluation = self._terms.at(curves.log_discounts)
        return self._sums @ evaluation.values, evaluation

    def moves(self, evaluation: TermValues, move: Floats) -> Floats:
        """Return each input's directional derivative along `move`, a change in the log discount factors [node]."""
        return np.asarray(self._sums @ self._terms.moves(evaluation, move))

    def gradient(self, evaluation: TermValues, weights: Floats) -> Floats:
        """Return the gradient [node] of the sum of `weights` times the inputs."""
        return self._terms.gradient(evaluation, self._spread @ weights)

"""The values of discount terms for given log discount factors, and their exact derivatives.

With x the log discount factors at the curves' nodes, a plain term's value is exp(a . x) for a fixed row a. A term with
a chain is that times the chain's value. Terms with a claim are left to `claims.valuer`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Floats, Ints, days_between, distinct_rows
from desk.pricing.curves.discount_curves import Nodes
from desk.pricing.kernel.discount_terms import CHAIN, chain_of, growth_factor, growth_of, payment_of
from desk.pricing.kernel.rate_chains import SUM, Chains, Links, Runs

_LEAST_INTEREST = -1 + 1e-9  # a floor that keeps log(1 + interest) finite on a solver's trial curve
_MOST_DENSE_CELLS = 30_000  # up to this size, a dense product takes less time than scipy does to start a sparse one


def dense_if_small(matrix: csr_array) -> csr_array | Floats:
    """Return the matrix in the form that multiplies a vector soonest. A bootstrap's matrices are mostly small."""
    return matrix.toarray() if matrix.shape[0] * matrix.shape[1] <= _MOST_DENSE_CELLS else matrix


class Exponents:
    """The matrix A [term, node] that maps the nodes' log discount factors to the logarithms of the terms.

    It leaves out the terms' chains. It is stored as two sparse factors, terms by distinct (curve, day) pairs and those
    pairs by nodes, which keeps it small even on a spline, where every day depends on every node. A small one is
    multiplied out instead.
    """

    def __init__(self, terms: Ints, nodes: Nodes) -> None:
        (discount, pay), (forward, start, end) = payment_of(terms), growth_of(terms)
        curve, day = np.column_stack([discount, forward, forward]), np.column_stack([pay, start, end])
        used = day > 0
        points, place = np.unique((curve << 16 | day)[used], return_inverse=True)
        signs = np.broadcast_to([1.0, 1.0, -1.0], used.shape)[used]
        starts = np.concatenate([[0], np.cumsum(used.sum(axis=1))]).astype(np.int32)
        self._picks = csr_array((signs, place.astype(np.int32), starts), shape=(len(terms), len(points)))
        self._weights = nodes.weights(points >> 16, points & 0xFFFF)
        offsets = nodes.offsets(points >> 16, points & 0xFFFF)
        self._offsets = None if offsets is None else self._picks @ offsets
        self._back = self._picks.T, self._weights.T
        self._dense = self.matrix().toarray() if len(terms) * len(nodes) <= _MOST_DENSE_CELLS else None

    def at(self, log_discounts: Floats) -> Floats:
        """Return the terms' logarithms: A @ `log_discounts`, and what the curves' turns add."""
        logs = self.times(log_discounts)
        return logs if self._offsets is None else logs + self._offsets

    def at_each(self, log_discounts: Floats) -> Floats:
        """Return the terms' logarithms [term, column] for each column of `log_discounts` [node, column]."""
        logs = self.times(log_discounts)
        return logs if self._offsets is None else logs + self._offsets[:, None]

    def times(self, logs: Floats) -> Floats:
        """Return A @ `logs`, where `logs` is [node] or [node, column]."""
        return np.asarray(self._picks @ (self._weights @ logs)) if self._dense is None else self._dense @ logs

    def back(self, amounts: Floats) -> Floats:
        """Return A.T @ `amounts`, which carries an amount for each term back to the nodes."""
        return np.asarray(self._back[1] @ (self._back[0] @ amounts)) if self._dense is None else amounts @ self._dense

    def matrix(self) -> csr_array:
        return csr_array(self._picks @ self._weights)


@dataclass(frozen=True, eq=False)
class TermValues:
    """The terms' values on one set of curves, with the intermediate derivatives that their risk needs."""

    values: Floats  # [term]
    link_slopes: Floats  # [link]: the derivative of its chain's total with respect to the log of its growth
    chain_slopes: Floats  # [chained term]: the derivative of its value with respect to its chain's total


class TermEvaluator:
    """Values a fixed list of discount terms on any curves that have the given nodes."""

    def __init__(self, terms: Ints, chains: Chains, nodes: Nodes) -> None:
        """`terms` must be sorted, so that those with a chain come last."""
        self.exponents = Exponents(terms, nodes)
        self.chained = slice(int(np.searchsorted(terms, CHAIN)), len(terms))
        numbers = chain_of(terms[self.chained])
        self._totals = _ChainTotals(chains, numbers, nodes) if len(numbers) else None

    def at(self, log_discounts: Floats) -> TermValues:
        """Return the terms' values for these log discount factors [node]."""
        values = np.exp(self.exponents.at(log_discounts))
        if not self._totals:
            return TermValues(values, np.empty(0), np.empty(0))
        total, link_slopes = self._totals.at(log_discounts)
        form, summed = self._totals.forms, self._totals.summed
        grown = values[self.chained] * np.exp(form * total)
        slopes = grown * (form + summed)
        values[self.chained] = np.multiply(grown, total, out=grown, where=summed)
        return TermValues(values, link_slopes, slopes)

    def values_on(self, log_discounts: Floats) -> Floats:
        """Return the terms' values [term, column] on each column of `log_discounts` [node, column], all at once."""
        values = np.exp(self.exponents.at_each(log_discounts))
        if self._totals:
            total = self._totals.at_each(log_discounts)
            growth = np.exp(self._totals.forms[:, None] * total)
            values[self.chained] *= np.multiply(growth, total, out=growth, where=self._totals.summed[:, None])
        return values

    def moves(self, evaluation: TermValues, move: Floats) -> Floats:
        """Return each term's directional derivative along `move`, a change in the log discount factors [node]."""
        moves = evaluation.values * self.exponents.times(move)
        if self._totals:
            moves[self.chained] += self.chain_moves(evaluation, move[:, None])[:, 0]
        return moves

    def chain_moves(self, evaluation: TermValues, moves: Floats) -> Floats:
        """Return [chained term, column]: the part of each directional derivative that comes through the chain.

        Each column of `moves` [node, column] is one direction.
        """
        assert self._totals
        return evaluation.chain_slopes[:, None] * self._totals.moves(evaluation.link_slopes, moves)

    def gradient(self, evaluation: TermValues, weights: Floats) -> Floats:
        """Return the gradient [node] of the sum of `weights` times the terms' values, in the log discount factors."""
        gradient = self.exponents.back(weights * evaluation.values)
        if self._totals:
            gradient += self._totals.gradient(evaluation.link_slopes, weights[self.chained] * evaluation.chain_slopes)
        return gradient


class _ChainTotals:
    """The total of each chosen chain: the sum of its links if it is a SUM, or else the sum of log(1 + link)."""

    def __init__(self, chains: Chains, numbers: Ints, nodes: Nodes) -> None:
        forms = np.concatenate(chains.forms)
        own = Links(*map(np.concatenate, zip(*chains.links, strict=True)))
        kept, place = distinct_rows(own.gearing, own.level, own.growth, forms[own.chain] == SUM)
        links, summed = [Links._make(column[kept] for column in own)], [forms[own.chain[kept]] == SUM]
        self._daily = slice(len(kept), None)  # the overnight links, which `_added` replaces by running totals
        rows, columns, signs = [own.chain], [place], [np.ones(len(place))]
        for daily in dict.fromkeys(runs.daily for runs in chains.runs):
            chain, first, after = map(
                np.concatenate, zip(*(runs[1:] for runs in chains.runs if runs.daily == daily), strict=True)
            )
            # A run's total is the running total at its last day, less that before its first day.
            offset = sum(len(each.growth) for each in links) - first.min()
            links.append(_daily_links(Runs(daily, chain, first, after), nodes))
            summed.append(np.full(len(links[-1].growth), daily.summed))
            rows += [chain, chain]
            columns += [first + offset, after + offset]
            signs += [np.full(len(chain), -1.0), np.ones(len(chain))]
        _, growth, self._level, self._gearing = map(np.concatenate, zip(*links, strict=True))
        self._compounded, self._growths = ~np.concatenate(summed), Exponents(growth, nodes)
        places = np.concatenate(rows).astype(np.int32), np.concatenate(columns).astype(np.int32)
        sums = csr_array((np.concatenate(signs), places), shape=(len(forms), len(growth)))
        self._sums = dense_if_small(sums[numbers])
        self._spread = self._sums.T
        self.forms, self.summed = forms[numbers].astype(np.float64), forms[numbers] == SUM

    def at(self, log_discounts: Floats) -> tuple[Floats, Floats]:
        """Return each chain's total, and the derivative of each link's share of it in the log of the link's growth."""
        geared = self._gearing * np.exp(self._growths.at(log_discounts))
        interest = np.maximum(self._level + geared, _LEAST_INTEREST)
        np.divide(geared, 1 + interest, out=geared, where=self._compounded)
        return self._added(np.log1p(interest, out=interest, where=self._compounded)), geared

    def at_each(self, log_discounts: Floats) -> Floats:
        """Return each chain's total [chain, column] for each column of `log_discounts` [node, column]."""
        geared = self._gearing[:, None] * np.exp(self._growths.at_each(log_discounts))
        interest = np.maximum(self._level[:, None] + geared, _LEAST_INTEREST)
        return self._added(np.log1p(interest, out=interest, where=self._compounded[:, None]))

    def moves(self, slopes: Floats, moves: Floats) -> Floats:
        return self._added(slopes[:, None] * self._growths.times(moves))

    def gradient(self, slopes: Floats, weights: Floats) -> Floats:
        """Return the gradient [node] of a weighted sum of the totals. This is the adjoint of `moves`."""
        held = np.asarray(self._spread @ weights)
        held[self._daily] = np.cumsum(held[self._daily][::-1])[::-1]
        return self._growths.back(held * slopes)

    def _added(self, parts: Floats) -> Floats:
        """Add up the links' contributions by chain. `parts` is overwritten."""
        parts[self._daily] = np.cumsum(parts[self._daily], axis=0)
        return np.asarray(self._sums @ parts)


def _daily_links(runs: Runs, nodes: Nodes) -> Links:
    """Return a link of zero, which starts the running total, and then one for each day that the runs span."""
    daily, places = runs.daily, np.arange(runs.first.min(), runs.after.max())
    days, fixed = days_between(nodes.date, daily.calendar.open_days), places - daily.lookback
    growth = np.concatenate([[0], growth_factor(daily.curve, days[fixed], days[fixed + 1])])
    gearing = np.concatenate([[0.0], (days[places + 1] - days[places]) / (days[fixed + 1] - days[fixed])])
    return Links(np.empty(0, np.int64), growth, -gearing, gearing)

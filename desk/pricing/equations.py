"""The quotes in use as equations in the log discount factors.

With e the worth of the terms, quote i is repriced when (U e)[i] = level[i] x (V e)[i]:

| Quote           | U e                 | V e               | level                      |
| deposit, future | the forward rate    | 1                 | its rate                   |
| swap            | the floating leg    | the fixed annuity | its rate                   |
| discount, zero  | the discount factor | 1                 | the factor that it implies |
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Floats, Ints, as_dates, days_between
from desk.dates.schedules import FREQUENCIES
from desk.market.indexes import index_named
from desk.market.market import Market
from desk.pricing.curves import Nodes, curve_number
from desk.pricing.pillars import Pillar, standard_swaps
from desk.pricing.swap_flows import swap_flows
from desk.pricing.terms import ONE, Entries, annuity_entries, discount_term, exponents, growth_term, value_entries


class Equations:
    def __init__(self, pillars: Sequence[Pillar], nodes: Nodes, market: Market) -> None:
        self.count = len(pillars)
        kinds = np.array([pillar.kind for pillar in pillars], dtype=object)
        self._factors = np.flatnonzero((kinds == "discount") | (kinds == "zero"))
        conventions = [_compounding(pillars[at], market) for at in self._factors.tolist()]
        self._years, self._period = np.array(conventions, dtype=float).reshape(-1, 2).T

        curve = np.array([curve_number(pillar.curve) for pillar in pillars], dtype=np.int64)
        start = days_between(market.date, [pillar.start for pillar in pillars])
        end = days_between(market.date, [pillar.end for pillar in pillars])
        loans = np.flatnonzero((kinds == "deposit") | (kinds == "future"))
        accrual = np.array([_accrual(pillars[at]) for at in loans.tolist()])
        swaps = np.flatnonzero(kinds == "swap")
        spans = [(pillars[at].curve, pillars[at].start, pillars[at].end) for at in swaps.tolist()]
        flows, _ = swap_flows(standard_swaps(spans), market)
        floating, annuity = value_entries(flows, market.date), annuity_entries(flows, market.date)
        u = (
            Entries(loans, growth_term(curve, start, end)[loans], 1 / accrual)
            + _constants(loans, -1 / accrual)
            + Entries(self._factors, discount_term(curve, end)[self._factors], np.ones(len(self._factors)))
            + Entries(swaps[floating.row], floating.term, floating.weight)
        )
        others = np.flatnonzero(kinds != "swap")
        v = _constants(others, np.ones(len(others))) + Entries(swaps[annuity.row], annuity.term, -annuity.weight)

        terms = np.unique(np.concatenate([u.term, v.term]))
        self._exponents = exponents(terms, nodes)
        sides = u + Entries(v.row + self.count, v.term, v.weight)
        self._sides = sides.matrix(2 * self.count, terms)
        self._slopes = _slopes(self._sides, self._exponents)

    def levels(self, rates: Floats) -> tuple[Floats, Floats]:
        """Each quote's level, and its derivative in the quote's rate."""
        level, slope = rates.copy(), np.ones(self.count)
        rate = rates[self._factors]
        continuous = np.divide(np.log1p(rate * self._period), self._period, rate.copy(), where=self._period > 0)
        level[self._factors] = np.exp(-continuous * self._years)
        slope[self._factors] = -self._years * level[self._factors] / (1 + rate * self._period)
        return level, slope

    def at(self, log_discounts: Floats, level: Floats) -> tuple[Floats, Floats, Floats]:
        """The misfit U e - level x V e, its Jacobian, and V e."""
        worth = np.exp(self._exponents @ log_discounts)
        u, v = (self._sides @ worth).reshape(2, self.count)
        du, dv = (self._slopes @ worth).reshape(2, self.count, self.count)
        return u - level * v, du - level[:, None] * dv, v


def _constants(rows: Ints, weights: Floats) -> Entries:
    return Entries(rows, np.full(len(rows), ONE), weights)


def _accrual(pillar: Pillar) -> float:
    return float(index_named(pillar.curve).years(as_dates(pillar.start), as_dates(pillar.end)))


def _compounding(pillar: Pillar, market: Market) -> tuple[float, float]:
    """The years to a zero rate's date, and the years between its compoundings: zero if it is continuous."""
    compounding = market.quotes[pillar.name].compounding or index_named(pillar.curve).tenor
    if pillar.kind == "discount" or compounding == "continuous":
        return (pillar.end - market.date).days / 365, 0.0
    return _accrual(pillar), FREQUENCIES[compounding] / 12


def _slopes(sides: csr_array, exponents: csr_array) -> csr_array:
    """The matrix that, times the terms' worth, gives the Jacobian of `sides`, flattened."""
    entries = sides.tocoo()
    spread = exponents[entries.col].tocoo()
    rows, nodes = sides.shape[0], exponents.shape[1]
    places = entries.row[spread.row] * nodes + spread.col, entries.col[spread.row]
    return csr_array((entries.data[spread.row] * spread.data, places), shape=(rows * nodes, sides.shape[1]))

"""Discount curves: their nodes, and interpolation between them."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Dates, Floats, Ints, days_between, ratio
from desk.market.indexes import INDEXES

_NUMBERS = {name: number for number, name in enumerate(INDEXES)}


def curve_number(name: str) -> int:
    """The small integer that stands for a curve in arrays."""
    return _NUMBERS[name]


@dataclass(frozen=True, eq=False)
class Nodes:
    """The dates at which the curves' log discount factors are the unknowns, curve after curve."""

    date: dt.date
    dates: Mapping[str, Dates]  # by curve, ascending, all after `date`

    def __len__(self) -> int:
        return sum(map(len, self.dates.values()))

    def weights(self, curves: Ints, days: Ints) -> csr_array:
        """The matrix that turns the unknowns into the log discount factor of each curve and day.

        It is linear in calendar days from zero on the valuation date, and keeps the last slope beyond the last
        node. A curve without nodes gets a row of zeros.
        """
        columns, weights = np.zeros((len(days), 2), np.int64), np.zeros((len(days), 2))
        offset = 0
        for name, dates in self.dates.items():
            rows = np.flatnonzero(curves == curve_number(name))
            knots = np.concatenate([[0], days_between(self.date, dates)])
            right = np.clip(np.searchsorted(knots, days[rows]), 1, len(dates))
            share = (days[rows] - knots[right - 1]) / (knots[right] - knots[right - 1])
            columns[rows] = offset + np.column_stack([np.maximum(right - 2, 0), right - 1])
            weights[rows] = np.column_stack([np.where(right > 1, 1 - share, 0.0), share])
            offset += len(dates)
        used = weights != 0
        return csr_array((weights[used], (np.nonzero(used)[0], columns[used])), shape=(len(days), len(self)))


@dataclass(frozen=True, eq=False)
class Curves:
    """Curves that reprice their quotes. Node i belongs to the i-th quote in use."""

    nodes: Nodes
    log_discounts: Floats
    rates: Floats  # of the quotes, as decimals; a future's is after convexity
    per_basis_point: Floats  # [node, quote]: the move in the log discount factor for a 1 bp rise in the rate
    unit_delta: Floats  # what a dollar of each quoted instrument, held long, loses on that rise

    def spans(self) -> tuple[Ints, Floats]:
        """For each node: the days since the one before it, and the continuously compounded forward rate over them."""
        days, falls = [np.empty(0, np.int64)], [np.empty(0)]
        for dates in self.nodes.dates.values():
            first = sum(map(len, days))
            falls.append(-np.diff(self.log_discounts[first : first + len(dates)], prepend=0.0))
            days.append(np.diff(days_between(self.nodes.date, dates), prepend=0))
        return np.concatenate(days), np.concatenate(falls) * 365 / np.concatenate(days)

    def discount(self, curves: Ints, dates: Dates) -> Floats:
        """The discount factor of each curve and date. NaN where there is no such curve."""
        factors = np.exp(self.nodes.weights(curves, days_between(self.nodes.date, dates)) @ self.log_discounts)
        return np.where(np.isin(curves, [curve_number(name) for name in self.nodes.dates]), factors, np.nan)

    def discount_on(self, curve: str, dates: Dates) -> Floats:
        return self.discount(np.full(len(dates), curve_number(curve)), dates)

    def forward_on(self, curve: str, start: Dates, end: Dates) -> Floats:
        """Simple rates in the index's day count."""
        first, last = self.discount_on(curve, np.concatenate([start, end])).reshape(2, -1)
        years = INDEXES[curve].years(start, end)
        return ratio(first / last - 1, years, where=years > 0)

"""Discount curves: their nodes, and what is read off them."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Dates, Floats, Ints, days_between, ratio
from desk.market.setup import Setup
from desk.pricing.interpolation import WEIGHTS
from desk.pricing.options.surfaces import NO_VOLATILITIES, Volatilities


@dataclass(frozen=True, eq=False)
class Nodes:
    """The dates at which the curves' log discount factors are the unknowns, curve after curve."""

    date: dt.date
    dates: Mapping[str, Dates]  # by curve, ascending, all after `date`
    setup: Setup

    def __len__(self) -> int:
        return sum(map(len, self.dates.values()))

    @property
    def numbers(self) -> list[int]:
        return [self.setup.numbers[name] for name in self.dates]

    def weights(self, curves: Ints, days: Ints) -> csr_array:
        """The matrix that turns the unknowns into the log discount factor of each curve and day.

        A curve without nodes gets a row of zeros.
        """
        rows, columns, weights = [np.empty(0, np.int64)], [np.empty(0, np.int64)], [np.empty(0)]
        offset = 0
        for name, dates in self.dates.items():
            own = np.flatnonzero(curves == self.setup.numbers[name])
            knots, weight = self._knot_weights(name, days[own])
            used = (weight != 0) & (knots > 0)  # the first knot is the valuation date, where the logarithm is zero
            rows.append(own[np.nonzero(used)[0]])
            columns.append(offset + knots[used] - 1)
            weights.append(weight[used])
            offset += len(dates)
        places = np.concatenate(rows).astype(np.int32), np.concatenate(columns).astype(np.int32)
        return csr_array((np.concatenate(weights), places), shape=(len(days), len(self)))

    def read(self, curve: str, days: Ints, log_discounts: Floats) -> Floats:
        """One curve's log discount factors, without making the matrix."""
        names = list(self.dates)
        offset = sum(len(self.dates[name]) for name in names[: names.index(curve)])
        knots, weights = self._knot_weights(curve, days)
        return np.asarray((weights * np.concatenate([[0.0], log_discounts[offset:]])[knots]).sum(axis=1))

    def _knot_weights(self, curve: str, days: Ints) -> tuple[Ints, Floats]:
        knots = np.concatenate([[0], days_between(self.date, self.dates[curve])])
        return WEIGHTS[self.setup.rule(curve).interpolation](knots, days)


@dataclass(frozen=True, eq=False)
class Curves:
    """Curves that reprice their quotes. Node i belongs to the i-th quote in use."""

    nodes: Nodes
    log_discounts: Floats
    rates: Floats  # of the quotes, as decimals; a future's is after convexity
    per_basis_point: Floats  # [node, quote]: the move in the log discount factor for a 1 bp rise in the rate
    unit_delta: Floats  # what a dollar of each quoted instrument, held long, loses on that rise
    vols: Volatilities = NO_VOLATILITIES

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
        factors = np.full(len(dates), np.nan)
        for name, number in zip(self.nodes.dates, self.nodes.numbers, strict=True):
            if (own := curves == number).any():
                factors[own] = self.discount_on(name, dates[own])
        return factors

    def discount_on(self, curve: str, dates: Dates) -> Floats:
        return np.exp(self.nodes.read(curve, days_between(self.nodes.date, dates), self.log_discounts))

    def forward_on(self, curve: str, start: Dates, end: Dates) -> Floats:
        """Simple rates in the index's day count."""
        first, last = self.discount_on(curve, np.concatenate([start, end])).reshape(2, -1)
        years = self.nodes.setup.curves[curve].years(start, end)
        return ratio(first / last - 1, years, where=years > 0)

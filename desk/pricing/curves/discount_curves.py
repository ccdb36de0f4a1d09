"""The curves' nodes and fitted values, and the discount factors and forward rates that are interpolated from them."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Bools, Dates, Floats, Ints, days_between, frozen, ratio
from desk.market.setup import Setup
from desk.pricing.curves.base_curves import NO_BASE, Bases, beneath
from desk.pricing.curves.fronts import Front
from desk.pricing.curves.interpolation import WEIGHTS
from desk.pricing.curves.turns import Turn, turn_logs
from desk.pricing.volatility.quoted import NO_VOLATILITIES, Volatilities

_FEW_DAYS, _READS_KEPT = 200, 64


class _Layer(NamedTuple):
    """One summand of the log discount factors on some days: a curve, or its spread over a base curve."""

    curve: str
    base: str
    rows: Ints  # the positions of those days in the caller's array


@dataclass(frozen=True, eq=False)
class Nodes:
    """The dates at which the curves' log discount factors are the unknowns of the bootstrap.

    An array indexed by [node] holds the first curve's nodes in date order, then the second curve's, and so on.

    Where a curve has a base, the quantity that is interpolated is its log discount factor less the base's. That spread
    is added to the base's own value on the day, so the curve takes its base's shape and stays linear in the unknowns.

    A log discount factor is `weights` times the unknowns, plus `offsets`, which no quote moves. The offsets hold the
    turns, so the unknowns are the log discount factors of the curve without its turns.
    """

    date: dt.date
    dates: Mapping[str, Dates]  # by curve, ascending, all after `date`
    setup: Setup
    bases: Bases = field(default_factory=dict)
    fronts: Mapping[str, Front] = field(default_factory=dict)  # of the curves that step at the Fed's meetings
    turns: Mapping[str, Sequence[Turn]] = field(default_factory=dict)

    def __len__(self) -> int:
        return sum(map(len, self.dates.values()))

    @property
    def numbers(self) -> list[int]:
        """The number that the setup gives to each curve that has nodes."""
        return [self.setup.numbers[name] for name in self.dates]

    @cached_property
    def spans(self) -> tuple[Ints, Bools]:
        """The days to each node from the one before it or from `date`, and whether it is its curve's first."""
        days = [np.diff(days_between(self.date, dates), prepend=0) for dates in self.dates.values()]
        is_first = np.isin(np.arange(len(self)), list(self._firsts.values()))
        return frozen(np.concatenate([np.empty(0, np.int64), *days])), is_first

    def bases_of(self, curve: str) -> Sequence[str]:
        """Return the base curve of the span that ends at each of the curve's nodes, or NO_BASE."""
        return self.bases.get(curve) or [NO_BASE] * len(self.dates[curve])

    def named_bases(self, curve: str) -> list[str]:
        """Return each curve that some span of this one is a spread over."""
        return [base for base in dict.fromkeys(self.bases.get(curve, ())) if base]

    def weights(self, curves: Ints, days: Ints) -> csr_array:
        """Return the matrix [row, node] that interpolates the log discount factor of each curve number and day.

        Days count from the valuation date. A curve without nodes gets a row of zeros.
        """
        own = ((name, np.flatnonzero(curves == self.setup.numbers[name])) for name in self.dates)
        return self._matrix((layer for name, rows in own for layer in self._layers(name, days, rows)), days)

    def dense_weights(self, curves: Ints, days: Ints) -> Floats:
        """Return `weights` as a dense matrix, which is quicker to build if it is small."""
        found = np.zeros((len(days), len(self)))
        for curve, number in zip(self.dates, self.numbers, strict=True):
            for name, base, rows in self._layers(curve, days, np.flatnonzero((curves == number) & (days > 0))):
                (knots, weight), width = self._knot_weights(name, days[rows]), len(self.dates[name]) + 1
                places = np.arange(len(rows))[:, None] * width + knots
                # The first knot is the valuation date, where the logarithm is zero.
                own = np.bincount(places.ravel(), weight.ravel(), len(rows) * width).reshape(-1, width)[:, 1:]
                found[rows, self._firsts[name] : self._firsts[name] + width - 1] += own
                if base:
                    found[rows] -= own @ self._base_at_nodes(name, base)
        return found

    def read(self, curve: str, days: Ints, log_discounts: Floats) -> Floats:
        """Return one curve's log discount factors on these days from the valuation date, without building a matrix."""
        found = self.read_without_turns(curve, days, log_discounts)
        return found + turn_logs(self.turns[curve], self.date, days) if curve in self.turns else found

    def read_without_turns(self, curve: str, days: Ints, log_discounts: Floats) -> Floats:
        found = self.read_move(curve, days, log_discounts)
        return found + self._fixed_logs(curve, days) if self._has_fixed else found

    def offsets(self, curves: Ints, days: Ints) -> Floats | None:
        """Return the part of each log discount factor that `weights` leaves out, or None if no curve has any."""
        if not (self.turns or self._has_fixed):
            return None
        found = np.zeros(len(days))
        for name, number in zip(self.dates, self.numbers, strict=True):
            found[curves == number] = self.read(name, days[curves == number], np.zeros(len(self)))
        return found

    def read_move(self, curve: str, days: Ints, move: Floats) -> Floats:
        """Return the change in one curve's log discount factors on these days, when the unknowns change by `move`."""
        found = np.zeros(len(days))
        for name, base, rows in self._layers(curve, days, np.arange(len(days))):
            first = self._firsts[name]
            at_nodes = move[first : first + len(self.dates[name])]
            if base:
                at_nodes = at_nodes - self._base_at_nodes(name, base) @ move
            knots, weights = self._kept_knot_weights(name, days[rows])
            found[rows] += (weights * np.concatenate([[0.0], at_nodes])[knots]).sum(axis=1)
        return found

    def _kept_knot_weights(self, curve: str, days: Ints) -> tuple[Ints, Floats]:
        """Return `_knot_weights`. Those of a few days are cached, as the window reads the same after every edit."""
        if len(days) > _FEW_DAYS:
            return self._knot_weights(curve, days)
        if (found := self._known_knots.get(key := (curve, tuple(days.tolist())))) is None:
            if len(self._known_knots) > _READS_KEPT:
                self._known_knots.clear()
            self._known_knots[key] = found = self._knot_weights(curve, days)
        return found

    @cached_property
    def _known_knots(self) -> dict[tuple[str, tuple[int, ...]], tuple[Ints, Floats]]:
        return {}

    @cached_property
    def _has_fixed(self) -> bool:
        return any(front.fixed.any() for front in self.fronts.values())

    def _fixed_logs(self, curve: str, days: Ints, above: str = "") -> Floats:
        """Return the part of the log discount factors that comes from a front being held at a fixing."""
        found = np.zeros(len(days))
        for name, base, rows in self._layers(curve, days, np.arange(len(days)), above):
            nodes = days_between(self.date, self.dates[name])
            if base:
                knots, weights = self._knot_weights(name, days[rows])
                found[rows] -= (weights * np.append(0.0, self._fixed_logs(base, nodes, name))[knots]).sum(axis=1)
            elif front := self.fronts.get(name):
                found[rows] += front.fixed_logs(days_between(self.date, front.ends), nodes, days[rows])
        return found

    def _layers(self, curve: str, days: Ints, rows: Ints, above: str = "") -> Iterator[_Layer]:
        """Split the curve, on the days in `rows`, into its spreads and the base curves beneath them.

        `above` is the curve that has this one as its base. Where the two are quoted over each other, this one is read
        without the bases that lead back to `above`, so that the recursion ends.
        """
        if curve not in self.bases:
            yield _Layer(curve, NO_BASE, rows)
            return
        circle = above in self._beneath[curve]
        spans = np.array([NO_BASE if circle and above in self._beneath[each] else each for each in self.bases[curve]])
        bases = spans[np.searchsorted(days_between(self.date, self.dates[curve][:-1]), days[rows])]
        for base in dict.fromkeys(spans.tolist()):
            if len(own := rows[bases == base]):
                yield _Layer(curve, base, own)
                if base:
                    yield from self._layers(base, days, own, curve)

    def _matrix(self, layers: Iterable[_Layer], days: Ints) -> csr_array:
        rows, columns, weights = [np.empty(0, np.int64)], [np.empty(0, np.int64)], [np.empty(0)]
        for name, base, own in layers:
            knots, weight = self._knot_weights(name, days[own])
            used = (weight != 0) & (knots > 0)  # the first knot is the valuation date, where the logarithm is zero
            row, node = own[np.nonzero(used)[0]], knots[used] - 1
            rows.append(row)
            columns.append(self._firsts[name] + node)
            weights.append(weight[used])
            if base:
                on_nodes = csr_array((weight[used], (row, node)), shape=(len(days), len(self.dates[name])))
                less = (on_nodes @ self._base_at_nodes(name, base)).tocoo()
                rows.append(less.row)
                columns.append(less.col)
                weights.append(-less.data)
        places = np.concatenate(rows).astype(np.int32), np.concatenate(columns).astype(np.int32)
        return csr_array((np.concatenate(weights), places), shape=(len(days), len(self)))

    def _base_at_nodes(self, curve: str, base: str) -> csr_array:
        """Return the matrix from the unknowns to the base's log discount factors at the curve's nodes."""
        if (curve, base) not in self._known_bases:
            days = days_between(self.date, self.dates[curve])
            self._known_bases[curve, base] = self._matrix(self._layers(base, days, np.arange(len(days)), curve), days)
        return self._known_bases[curve, base]

    @cached_property
    def _known_bases(self) -> dict[tuple[str, str], csr_array]:
        return {}

    @cached_property
    def _beneath(self) -> dict[str, set[str]]:
        return {name: beneath(name, self.bases) for name in (*self.dates, NO_BASE)}

    @cached_property
    def _firsts(self) -> dict[str, int]:
        """The position of each curve's first node among the unknowns."""
        return dict(zip(self.dates, accumulate(map(len, self.dates.values()), initial=0), strict=False))

    def _knot_weights(self, curve: str, days: Ints) -> tuple[Ints, Floats]:
        knots = np.concatenate([[0], days_between(self.date, self.dates[curve])])
        if front := self.fronts.get(curve):
            return front.interpolated(days_between(self.date, front.ends), knots[1:], days)
        return WEIGHTS[self.setup.rule(curve).interpolation](knots, days)


@dataclass(frozen=True, eq=False)
class Curves:
    """Bootstrapped curves, their sensitivity to the quotes, and the date's volatilities.

    Node i belongs to the i-th quote in use, so arrays by node and by quote have the same length and order.
    """

    nodes: Nodes
    log_discounts: Floats  # [node]
    rates: Floats  # [quote]: each quote's rate as a decimal; a future's is net of its convexity adjustment
    per_basis_point: Floats  # [node, quote]: the change in the log discount factor when the quote's rate rises by 1 bp
    unit_delta: Floats  # [quote]: the DV01 of $1 of the quoted instrument, as a positive number
    vols: Volatilities = NO_VOLATILITIES

    def spans(self) -> tuple[Ints, Floats]:
        """Return the days from the previous node to each node, and the forward rate over those days.

        The rate is a continuously compounded ACT/365F decimal, without any turn. A curve's first span starts on the
        valuation date.
        """
        days, is_first = self.nodes.spans
        before = np.where(is_first, 0.0, np.concatenate([[0.0], self.log_discounts])[:-1])
        return days, (before - self.log_discounts) * 365 / days

    def discount(self, curves: Ints, dates: Dates) -> Floats:
        """Return the discount factor for each curve number and date, or NaN where that curve has no nodes."""
        factors = np.full(len(dates), np.nan)
        for name, number in zip(self.nodes.dates, self.nodes.numbers, strict=True):
            if (own := curves == number).any():
                factors[own] = self.discount_on(name, dates[own])
        return factors

    def discount_on(self, curve: str, dates: Dates) -> Floats:
        """Return the named curve's discount factor on each date."""
        return np.exp(self.nodes.read(curve, days_between(self.nodes.date, dates), self.log_discounts))

    def forward_on(self, curve: str, start: Dates, end: Dates) -> Floats:
        """Return the simple forward rate of each period, as a decimal in the index's day count.

        An empty period has NaN.
        """
        first, last = self.discount_on(curve, np.concatenate([start, end])).reshape(2, -1)
        years = self.nodes.setup.curves[curve].years(start, end)
        return ratio(first / last - 1, years, where=years > 0)

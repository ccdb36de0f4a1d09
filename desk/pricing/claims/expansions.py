"""Estimates of slow claims, from their delta, gamma and vega at their last full revaluation.

A claim's coordinates are the log discount factors [node], and then one more: the level of the volatilities that it
reads. Its delta and vega are exact. A whole gamma matrix would cost a revaluation for each node, so the gamma is
measured only along the few `directions` in which markets mostly move, and any other move is fitted to those.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Bools, Floats, Ints, ratio, totals
from desk.pricing.curves.discount_curves import Curves, Nodes

BASIS_POINT = 1e-4
DIRECTIONS = 4  # the level, the slope and the bow of the forward rates, and the level of the volatilities
_DECADE = 3650  # days
# An estimate may span a move in the rates of this share of their deviation up to the claim's next exercise, at a usual
# volatility of 100 bp a year. The move is kept between two bounds, of which the lower holds until the gamma is known.
_DEVIATIONS, _USUAL_VOLATILITY, _NEAREST, _FARTHEST = 0.75, 100.0, 10.0, 30.0
_FARTHEST_VOLATILITY = 0.1  # as a share of the volatilities' level


class Gamma(NamedTuple):
    """A claim's second derivatives, as far as they were measured."""

    slopes: Floats  # [direction, coordinate]: the change in the gradient for a unit of each direction
    fit: Floats  # [direction, coordinate]: it gives the units of each direction that best match a move
    within: Floats  # [direction, direction]: the gamma among the directions themselves
    measured_on: Curves


@dataclass(frozen=True, eq=False)
class Expansion:
    """One claim's value and derivatives on the curves of its last full revaluation."""

    curves: Curves
    value: float
    by_node: Floats
    quotes: Ints  # the volatility quotes that the claim depends on
    by_quote: Floats  # for each of those
    years: float  # to its next exercise
    through_smile: Floats  # [node]: the part of the value's slope that deltas leave out if they hold volatilities still
    gamma: Gamma | None = None

    @cached_property
    def level(self) -> Floats:
        """The weights, for each of `quotes`, that turn their changes into the change in their level, in ticks."""
        vols = self.curves.vols
        sizes = np.abs(self.by_quote) * vols.of_rates[self.quotes]
        return np.asarray(sizes / (sizes @ vols.ticks[self.quotes] or 1.0))

    @cached_property
    def gradient(self) -> Floats:
        """The derivatives in the coordinates."""
        vols = self.curves.vols
        return np.append(self.by_node, self.by_quote @ (vols.ticks * vols.of_rates)[self.quotes])

    @cached_property
    def exposure(self) -> Floats:
        """Each forward rate's share [node] of the claim's delta."""
        return _shares(self.by_node @ from_forwards(self.curves.nodes))

    @property
    def reach(self) -> float:
        """The largest move in its forward rates, in basis points, over which the claim may be estimated."""
        deviation = _USUAL_VOLATILITY * max(self.years, 0.0) ** 0.5
        return min(max(_DEVIATIONS * deviation, _NEAREST), _FARTHEST) if self.gamma else _NEAREST


def _shares(figures: Floats) -> Floats:
    return np.asarray(np.abs(figures) / (np.abs(figures).sum() or 1.0))


def from_forwards(nodes: Nodes) -> Floats:
    """Return the change [node, span] in the log discount factors when one span's forward rate rises by 1 bp."""
    days, is_first = nodes.spans
    curve = np.cumsum(is_first)
    return np.asarray(np.tril(curve[:, None] == curve) * (-BASIS_POINT * days / 365))


def in_forwards(nodes: Nodes, moves: Floats) -> Floats:
    """Return moves in the log discount factors [any, node] as basis points of the spans' forward rates."""
    days, is_first = nodes.spans
    return np.asarray((np.roll(moves, 1, axis=-1) * ~is_first - moves) * (365 / BASIS_POINT / days))


def directions(nodes: Nodes) -> Floats:
    """Return the moves [direction, coordinate] along which gamma is measured.

    The forward rates rise by 1 bp, by 1 bp for each ten years and by the square of that, and the volatilities by a
    tick.
    """
    days, _ = nodes.spans
    spread = from_forwards(nodes)
    decades = (-365 / BASIS_POINT * spread.sum(axis=1) - days / 2) / _DECADE
    moves = np.zeros((DIRECTIONS, len(days) + 1))
    moves[:-1, :-1], moves[-1, -1] = decades ** np.arange(DIRECTIONS - 1)[:, None] @ spread.T, 1.0
    return moves


def gamma_of(expansion: Expansion, slopes: Floats) -> Gamma:
    """Return a claim's gamma, given the change in its gradient [direction, coordinate] along each direction.

    A move is fitted to the directions by least squares, over the forward rates in which the claim has its gamma.
    """
    nodes = expansion.curves.nodes
    moves = directions(nodes)
    shapes = in_forwards(nodes, moves[:-1, :-1])
    weighted = shapes * _shares(slopes[0, :-1] @ from_forwards(nodes))
    by_forward = np.linalg.pinv(weighted @ shapes.T, 1e-6, hermitian=True) @ weighted
    fit = np.zeros_like(moves)
    fit[:-1, :-1], fit[-1, -1] = by_forward @ in_forwards(nodes, np.eye(len(nodes))).T, 1.0
    within = slopes @ moves.T
    return Gamma(slopes, fit, (within + within.T) / 2, expansion.curves)


def same_model(old: Curves, new: Curves) -> bool:
    """Return whether two sets of curves differ only in their rates and in the volatilities of rates."""
    was, now = old.vols, new.vols
    return (
        old.nodes is new.nodes
        and was.layout is now.layout
        and (was.held_still, was.market.hull_white) == (now.held_still, now.market.hull_white)
        and (was.values is now.values or bool((was.values == now.values)[~now.of_rates].all()))
    )


class Estimates(NamedTuple):
    """Some claims' values and derivatives, from their expansions. Each array's first axis is by claim."""

    claims: Ints  # their positions among their valuer's claims
    values: Floats
    by_node: Floats
    by_quote: csr_array  # [claim, volatility quote]
    inexact: Bools  # false if nothing that the claim depends on has moved, so that its figures are exact
    rates_moved: Floats  # the largest move in a quoted rate since its full revaluation, in basis points
    volatilities_moved: Floats  # as a share of their level

    def take(self, rows: Bools) -> "Estimates":
        return self if rows.all() else Estimates._make(each[rows] for each in self)


class ExpansionTable:
    """The expansions of many claims as arrays, so that all are estimated in a few products.

    Their curves may differ, but must pass `same_model`.
    """

    def __init__(self, claims: Ints, expansions: Sequence[Expansion]) -> None:
        self._claims = claims
        self._values, self._reach = np.array([(each.value, each.reach) for each in expansions]).T
        self._nodes = np.array([each.curves.log_discounts for each in expansions])
        self._rates = np.array([each.curves.rates for each in expansions])
        self._by_node = np.array([each.by_node for each in expansions])
        self._value_by_node = self._by_node + np.array([each.through_smile for each in expansions])
        self._exposure = np.array([each.exposure for each in expansions])
        # The volatilities' arrays have an entry for each claim and each quote that it depends on.
        counts = [len(each.quotes) for each in expansions]
        self._starts, self._owner = np.cumsum([0, *counts]), np.repeat(np.arange(len(counts)), counts)
        self._quotes = np.concatenate([each.quotes for each in expansions])
        self._by_quote = np.concatenate([each.by_quote for each in expansions])
        self._level = np.concatenate([each.level for each in expansions])
        self._volatilities = np.concatenate([each.curves.vols.values[each.quotes] for each in expansions])
        blank = np.zeros((DIRECTIONS, self._nodes.shape[1] + 1))
        none = Gamma(blank, blank, np.zeros((DIRECTIONS, DIRECTIONS)), expansions[0].curves)
        gammas = [each.gamma or none for each in expansions]
        self._slopes = np.array([each.slopes for each in gammas])
        self._fit = np.array([each.fit for each in gammas])
        self._within = np.array([each.within for each in gammas])

    def at(self, curves: Curves) -> Estimates:
        """Return the estimates on these curves, leaving out each claim whose market has moved too far."""
        count, owner = len(self._claims), self._owner
        by_node, by_quote = curves.log_discounts - self._nodes, curves.vols.values[self._quotes] - self._volatilities
        move = np.column_stack([by_node, totals(owner, self._level * by_quote, count)])
        bend = self._gamma_times(move)
        first_order = (self._value_by_node * by_node).sum(axis=1) + totals(owner, self._by_quote * by_quote, count)
        vegas = self._by_quote + self._level * bend[owner, -1]
        level = totals(owner, self._level * self._volatilities, count)
        volatilities_moved = ratio(totals(owner, self._level * np.abs(by_quote), count), level, where=level > 0)
        volatilities_moved = np.nan_to_num(volatilities_moved)
        forwards_moved = np.sqrt((self._exposure * in_forwards(curves.nodes, by_node) ** 2).sum(axis=1))
        found = Estimates(
            self._claims,
            self._values + first_order + (move * bend).sum(axis=1) / 2,
            self._by_node + bend[:, :-1],
            csr_array((vegas, self._quotes, self._starts), (count, len(curves.vols.quotes))),
            by_node.any(axis=1) | (totals(owner, np.abs(by_quote), count) > 0),
            np.abs(curves.rates - self._rates).max(axis=1) / BASIS_POINT,
            volatilities_moved,
        )
        return found.take((forwards_moved <= self._reach) & (volatilities_moved <= _FARTHEST_VOLATILITY))

    def _gamma_times(self, move: Floats) -> Floats:
        """Return each claim's gamma matrix times its move [claim, coordinate].

        The matrix is symmetric, agrees with every slope that was measured, and is zero between moves that have no part
        along the directions.
        """
        units = np.einsum("cdx,cx->cd", self._fit, move)
        rest = np.einsum("cdx,cx->cd", self._slopes, move) - np.einsum("cde,ce->cd", self._within, units)
        return np.asarray(np.einsum("cdx,cd->cx", self._slopes, units) + np.einsum("cdx,cd->cx", self._fit, rest))

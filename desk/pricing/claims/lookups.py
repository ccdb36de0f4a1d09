"""How claims read their volatilities, and how derivatives go back from those to the quotes and the curves.

Quotes become pillars: themselves, or stripped caplet volatilities, or fitted SABR parameters. Fixed weights then
interpolate the pillars at each claim's expiry and tenor.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Bools, Floats, Ints
from desk.pricing.claims.inputs import ClaimInputs
from desk.pricing.curves.discount_curves import Curves, Nodes
from desk.pricing.kernel.term_values import TermValues
from desk.pricing.missing_data import PricingFailure
from desk.pricing.volatility.black_bachelier import Sigma

_T = TypeVar("_T")
Matrix = Floats | csr_array


class CurveDependence(NamedTuple):
    """The forward rates and annuities that some pillars were worked out from."""

    inputs: ClaimInputs
    evaluation: TermValues
    by_input: Callable[[], Matrix]  # [pillar, input]


@dataclass(frozen=True, eq=False)
class Pillars:
    """The values that a surface interpolates. Their derivatives are worked out only if they are asked for."""

    values: Floats
    places: Ints  # the positions of their quotes in `Volatilities`, each once
    by_quote: Callable[[], Matrix] | None = None  # [pillar, place]; None if the pillars are the quotes
    curves: CurveDependence | None = None

    @cached_property
    def quote_slopes(self) -> Matrix | None:
        return self.by_quote() if self.by_quote else None

    @cached_property
    def input_slopes(self) -> Matrix:
        assert self.curves
        return self.curves.by_input()


class Lookup(NamedTuple):
    """One request's volatilities, and where they came from."""

    sigma: Sigma
    weights: csr_array  # [parameter, pillar], in the order of `sigma.parameters` flattened
    pillars: Pillars

    def moves(self, slopes: Floats, move: Floats, vol_move: Floats | None) -> Floats | None:
        """Return the change in value at each requested point, or None if nothing that it reads has moved.

        `slopes` is the payoff's `by_sigma`. `move` [node] is in the log discount factors, and `vol_move` in the quotes.
        """
        pillars, changes = self.pillars, None
        if vol_move is not None:
            changes = vol_move[pillars.places]
            changes = changes if pillars.quote_slopes is None else pillars.quote_slopes @ changes
        if (curves := pillars.curves) and not self.sigma.held_still:
            through_curves = pillars.input_slopes @ curves.inputs.moves(curves.evaluation, move)
            changes = through_curves if changes is None else changes + through_curves
        if changes is None:
            return None
        changes = (self.weights @ changes)[: slopes.size] * slopes.ravel()
        return np.asarray(changes.reshape(-1, slopes.shape[-1]).sum(axis=0))


class PillarGradients:
    """Adds up a gradient in the pillars over many claims, so that it goes back through each fit only once."""

    def __init__(self) -> None:
        self._sums: dict[tuple[Pillars, bool], Floats] = {}

    def add(self, lookup: Lookup, slopes: Floats) -> None:
        """Add a gradient that is laid out as a payoff's `by_sigma`."""
        padded = np.zeros(lookup.weights.shape[0])
        padded[: slopes.size] = slopes.ravel()
        key = lookup.pillars, lookup.sigma.held_still
        self._sums[key] = self._sums.get(key, 0.0) + padded @ lookup.weights

    def carry_to(self, by_node: Floats, by_quote: Floats) -> None:
        """Add the sums to gradients in the log discount factors and in the volatility quotes."""
        for (pillars, held_still), own in self._sums.items():
            by_quote[pillars.places] += own if pillars.quote_slopes is None else own @ pillars.quote_slopes
            if (curves := pillars.curves) and not held_still:
                by_node += curves.inputs.gradient(curves.evaluation, own @ pillars.input_slopes)


@dataclass(frozen=True, eq=False)
class Reading:
    """One valuation's curves, with what its sources share."""

    curves: Curves
    nodes: Nodes
    _compiled: dict[object, Any] = field(default_factory=dict)
    _found: dict[object, Any] = field(default_factory=dict)

    def compiled(self, key: object, make: Callable[[], _T]) -> _T:
        """Return something that depends on the nodes and the quotes' layout. It is kept between valuations."""
        layout = self.curves.vols.layout
        if (known := self._compiled.get(key)) is None or known[0] is not layout:
            self._compiled[key] = known = layout, make()
        found: _T = known[1]
        return found

    def shared(self, key: object, make: Callable[[], _T]) -> _T:
        """Return something that is worked out once in this valuation, such as a surface's pillars."""
        if key not in self._found:
            self._found[key] = make()
        found: _T = self._found[key]
        return found


class Source(Protocol):
    """Where one request's volatilities come from. It holds for any values of the same layout of quotes."""

    @property
    def curve(self) -> str: ...

    @property
    def name(self) -> str:
        """The surface's name in messages, such as "SOFR cap volatilities"."""

    @property
    def beyond(self) -> Bools:
        """True for the requested points that lie far beyond the quoted expiries or tenors."""

    def read(self, reading: Reading) -> Lookup | PricingFailure: ...


def negative(source: Source) -> PricingFailure:
    return PricingFailure.of_volatility(f"one of the {source.name} is negative", source.curve)

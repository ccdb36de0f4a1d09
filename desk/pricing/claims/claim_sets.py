"""A set of claims that share a payoff: its inputs, its volatilities, its values and their derivatives."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from desk.arrays import Bools, Floats, totals
from desk.market.volatilities import CORRELATION
from desk.pricing.claims.inputs import ClaimInputs
from desk.pricing.claims.lookups import Lookup, PillarGradients, Reading, Source, negative
from desk.pricing.claims.sources import source_for
from desk.pricing.curves.discount_curves import Curves, Nodes
from desk.pricing.kernel.rate_chains import Claims
from desk.pricing.kernel.term_values import TermValues
from desk.pricing.missing_data import UPDATING, Cause, PricingFailure
from desk.pricing.volatility.black_bachelier import Sigma
from desk.pricing.volatility.payoffs import PayoffArguments, PayoffResult
from desk.pricing.volatility.quoted import Volatilities

_NO_VALUE = PricingFailure(Cause.MODEL, "the option model gives no value on this curve")


@dataclass(frozen=True, eq=False)
class EvaluatedClaims:
    """One set of claims on one set of curves. A claim that failed has a value of zero here."""

    given: PayoffArguments
    evaluation: TermValues
    lookups: list[Lookup | None]  # one for each request; None where it has no usable surface
    result: PayoffResult


class ClaimSet:
    """A set of claims that share a payoff, set up on some nodes. `own` is its slice of the valuer's claims."""

    def __init__(self, claims: Claims, nodes: Nodes, place: int) -> None:
        self.payoff, self.market, self.inputs = (
            claims.payoff,
            claims.market,
            ClaimInputs(claims.inputs, claims.chains, nodes),
        )
        self.own, self.owner = slice(place, place + self.payoff.count), self.payoff.owner
        self.kept = WeakKeyDictionary[Curves, EvaluatedClaims]()  # a slow payoff's results, while the curves live
        self._sources: tuple[object, list[Source | PricingFailure]] = None, []

    def __getstate__(self) -> dict[str, object]:
        """Leave the cache out of the pickle that a worker is sent."""
        return vars(self) | {"_sources": (None, [])}

    def sources(self, vols: Volatilities) -> list[Source | PricingFailure]:
        """Return the source of each request's volatilities, or the reason that it has none.

        They are cached until the quotes' layout changes.
        """
        layout, found = self._sources
        if layout != vols.layout:
            found = [source_for(request, vols, self.market) for request in self.payoff.requests]
            self._sources = vols.layout, found
        return found

    def evaluated(self, reading: Reading, *, late: bool = False) -> EvaluatedClaims:
        """Look up the set's volatilities and evaluate its payoff.

        With `late`, a slow payoff is marked as updating instead.
        """
        payoff, vols, (inputs, evaluation) = self.payoff, reading.curves.vols, self.inputs.at(reading.curves)
        faults, sigmas, lookups = dict[PricingFailure, Bools](), list[Sigma](), list[Lookup | None]()
        for request, source in zip(payoff.requests, self.sources(vols), strict=True):
            lookup = source if isinstance(source, PricingFailure) else source.read(reading)
            if isinstance(lookup, PricingFailure):
                faults[lookup] = totals(request.owner, request.needed, payoff.count) > 0
                sigmas.append(Sigma(np.zeros(len(request.owner))))
                lookups.append(None)
                continue
            assert not isinstance(source, PricingFailure)
            sigmas.append(lookup.sigma)
            lookups.append(lookup)
            if request.kind != CORRELATION and (low := (lookup.sigma.values < 0) & request.needed).any():
                faults[negative(source)] = totals(request.owner, low, payoff.count) > 0
        given, faults = PayoffArguments(inputs, sigmas, vols), {why: own for why, own in faults.items() if own.any()}
        if payoff.slow and (faults or late):
            faults = faults or {UPDATING: np.ones(payoff.count, bool)}
            return EvaluatedClaims(
                given, evaluation, lookups, PayoffResult(np.zeros(1), 0 * inputs, [0 * sigmas[0].values], faults)
            )
        with np.errstate(all="ignore"):
            return EvaluatedClaims(given, evaluation, lookups, _cleared(payoff.at(given), faults, self))

    def add_slopes(self, done: EvaluatedClaims, held: Floats, by_node: Floats, pushes: PillarGradients) -> None:
        """Add the gradient of a holding [claim] to `by_node`, and the part through its volatilities to `pushes`."""
        by_node += self.inputs.gradient(done.evaluation, held[self.owner] * done.result.by_input)
        for request, lookup, slope in zip(self.payoff.requests, done.lookups, done.result.by_sigma, strict=True):
            if lookup:
                pushes.add(lookup, held[request.owner] * slope)

    def slopes(self, done: EvaluatedClaims, curves: Curves) -> tuple[Floats, Floats]:
        """Return the gradients, [node] and [volatility quote], of the sum of the set's claims."""
        by_node, by_quote, pushes = np.zeros(len(curves.nodes)), np.zeros(len(curves.vols.quotes)), PillarGradients()
        self.add_slopes(done, np.ones(self.payoff.count), by_node, pushes)
        pushes.carry_to(by_node, by_quote)
        return by_node, by_quote


def _cleared(result: PayoffResult, faults: dict[PricingFailure, Bools], each: ClaimSet) -> PayoffResult:
    """Add `faults` to a result, keeping only each claim's first, and zero the figures of every claim that failed."""
    count, bad, found = each.payoff.count, np.zeros(each.payoff.count, bool), {}
    wild = ~np.isfinite(result.values + totals(each.owner, result.by_input, count))
    for why, own in [*faults.items(), *result.faults.items(), (_NO_VALUE, wild)]:
        if (new := own & ~bad).any():
            found[why], bad = new, bad | new
    if not found:
        return result
    by_sigma = [
        np.where(bad[request.owner], 0.0, own)
        for request, own in zip(each.payoff.requests, result.by_sigma, strict=True)
    ]
    return PayoffResult(
        np.where(bad, 0.0, result.values), np.where(bad[each.owner], 0.0, result.by_input), by_sigma, found
    )

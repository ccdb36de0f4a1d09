"""The values and derivatives of discount terms, including those whose factor is a claim.

The curves give each claim its inputs and, through stripping and fitting, also affect some of its volatilities. The
claim's payoff gives its derivatives in both, and the chain rule carries those to the nodes and the volatility quotes.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Bools, Floats, Ints, totals
from desk.market.volatilities import CORRELATION
from desk.pricing.claims.inputs import ClaimInputs
from desk.pricing.claims.lookups import Lookup, PillarGradients, Reading, Source, negative
from desk.pricing.claims.sources import source_for
from desk.pricing.curves.discount_curves import Curves, Nodes
from desk.pricing.kernel.discount_terms import CHAIN, chain_of, discount_term, payment_of
from desk.pricing.kernel.rate_chains import Chains, Claims
from desk.pricing.kernel.term_values import TermEvaluator, TermValues
from desk.pricing.missing_data import UPDATING, Cause, PricingFailure
from desk.pricing.volatility.black_bachelier import Sigma
from desk.pricing.volatility.far_forwards import at_any_forward
from desk.pricing.volatility.payoffs import PayoffArguments, PayoffResult, Struck
from desk.pricing.volatility.quoted import Volatilities
from desk.pricing.volatility.surfaces import VolatilityRequest
from desk.progress import Progress, quiet

_Key = TypeVar("_Key")
_NO_VALUE = PricingFailure(Cause.MODEL, "the option model gives no value on this curve")


@dataclass(frozen=True, eq=False)
class EvaluatedClaims:
    """One set of claims on one set of curves. A claim that failed has a value of zero here."""

    given: PayoffArguments
    evaluation: TermValues
    lookups: list[Lookup | None]  # one for each request; None where it has no usable surface
    result: PayoffResult


@dataclass(frozen=True, eq=False)
class ValuedTerms:
    """The values of a list of terms, with the intermediate results that their derivatives need."""

    values: Floats  # [term]
    linear: TermValues  # the same terms with their claims left out
    claims: Floats = field(default_factory=lambda: np.empty(0))
    sets: list[EvaluatedClaims] = field(default_factory=list)
    faults: dict[PricingFailure, Ints] = field(default_factory=dict)  # the terms that have no value
    reading: Reading | None = None  # it holds the fitted smiles


class VolatilityUse(NamedTuple):
    """One request of a set of claims, with the volatilities that answered it."""

    request: VolatilityRequest
    source: Source
    lookup: Lookup
    claim: Ints  # the claim of each requested point, among all the valuer's
    struck: Callable[[], Struck | None]


class Wait(NamedTuple):
    """How long to wait for slow payoffs. Those not begun by the deadline are marked as updating."""

    deadline: float = math.inf  # on the monotonic clock
    progress: Progress = quiet


NO_DEADLINE = Wait()


class _ClaimSet:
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


class ClaimValuer:
    """Values a fixed list of discount terms, as `TermEvaluator` does, but also handles the terms that have a claim."""

    def __init__(self, terms: Ints, chains: Chains, nodes: Nodes) -> None:
        self._nodes, self.sets = nodes, list[_ClaimSet]()
        self._compiled: dict[object, Any] = {}  # what the sources of volatilities have set up on these nodes
        numbers, places = np.where(terms >= CHAIN, chain_of(terms), -1), np.full(len(chains) + 1, -1)
        used = np.zeros(len(places), bool)
        used[numbers] = True
        self._count = 0
        for claims in chains.claims:
            if used[own := slice(claims.first, claims.first + claims.payoff.count)].any():
                self.sets.append(_ClaimSet(claims, nodes, self._count))
                places[own] = self._count + np.arange(claims.payoff.count)
                self._count += claims.payoff.count
        self._claimed = np.flatnonzero(places[numbers] >= 0)
        self._claim = places[numbers[self._claimed]]
        if self.sets:
            terms = terms.copy()
            terms[self._claimed] = discount_term(*payment_of(terms[self._claimed]))
            terms, self._linear_place = np.unique(terms, return_inverse=True)
        self._linear = TermEvaluator(terms, chains, nodes)

    def __getstate__(self) -> dict[str, object]:
        """Leave the cache out of the pickle that a worker is sent."""
        return vars(self) | {"_compiled": {}}

    @property
    def slow(self) -> bool:
        return any(each.payoff.slow for each in self.sets)

    def at(self, curves: Curves, wait: Wait = NO_DEADLINE) -> ValuedTerms:
        """Return the terms' values on these curves and their volatilities."""
        linear = self._linear.at(curves.log_discounts)
        if not self.sets:
            return ValuedTerms(linear.values, linear)
        reading, found = Reading(curves, self._nodes, self._compiled), list[EvaluatedClaims]()
        for at, each in enumerate(self.sets):
            known = each.kept.get(curves)
            if not known and each.payoff.slow:
                wait.progress("Valuing the Bermudans", at / len(self.sets))
            late = not known and each.payoff.slow and time.monotonic() > wait.deadline
            found.append(known or self._evaluated(each, reading, late=late))
            if each.payoff.slow and not (known or late):
                each.kept[curves] = found[-1]
        return replace(self._valued(linear, found), reading=reading)

    def later(self, today: ValuedTerms, curves: Curves, years: float) -> Floats:
        """Return the terms' values on `curves` after `years` have passed.

        Each claim keeps its volatilities of `today`.
        """
        found = []
        for each, own in zip(self.sets, today.sets, strict=True):
            given = own.given._replace(inputs=each.inputs.at(curves)[0], elapsed=years, unaged=own.given.inputs)
            given = given._replace(sigmas=[at_any_forward(sigma) for sigma in given.sigmas])
            found.append(replace(own, result=each.payoff.at(given)))
        linear = self._linear.at(curves.log_discounts)
        return self._valued(linear, found).values if found else linear.values

    def _valued(self, linear: TermValues, found: list[EvaluatedClaims]) -> ValuedTerms:
        """Multiply each claim's value into the discount factor of every term that has that claim."""
        claims, values = np.concatenate([each.result.values for each in found]), linear.values[self._linear_place]
        values[self._claimed] *= claims[self._claim]
        marks = (
            (each, why, own)
            for each, done in zip(self.sets, found, strict=True)
            for why, own in done.result.faults.items()
        )
        return ValuedTerms(values, linear, claims, found, self._terms(list(marks)))

    def _terms(self, marks: list[tuple[_ClaimSet, _Key, Bools]]) -> dict[_Key, Ints]:
        """Return, for each key, the positions of the terms whose claims are marked with it."""
        claims: dict[_Key, Bools] = {}
        for each, why, own in marks:
            claims.setdefault(why, np.zeros(self._count, bool))[each.own] |= own
        return {why: self._claimed[own[self._claim]] for why, own in claims.items()}

    def uses(self, valued: ValuedTerms) -> Iterator[VolatilityUse]:
        """Yield each request that had a usable surface. Only a payoff's first request has strikes."""
        for each, done in zip(self.sets, valued.sets, strict=True):
            answers = zip(each.payoff.requests, each.sources(done.given.vols), done.lookups, strict=True)
            for at, (request, source, lookup) in enumerate(answers):
                if lookup and not isinstance(source, PricingFailure):
                    struck = (lambda: None) if at else partial(each.payoff.struck, done.given)
                    yield VolatilityUse(request, source, lookup, each.own.start + request.owner, struck)

    def claims_by_term(self, terms: int) -> csr_array:
        """Return a matrix [term, claim] that is 1 where the term has that claim. `terms` is their number."""
        return csr_array((np.ones(len(self._claim)), (self._claimed, self._claim)), (terms, self._count))

    def far_out(self, vols: Volatilities) -> dict[str, Ints]:
        """Return, by the surface's name, the terms whose volatility is extrapolated far beyond its quotes."""
        return self._terms(
            [
                (each, source.name, totals(request.owner, source.beyond, each.payoff.count) > 0)
                for each in self.sets
                for request, source in zip(each.payoff.requests, each.sources(vols), strict=True)
                if not isinstance(source, PricingFailure) and source.beyond.any()
            ]
        )

    def overpriced(self, valued: ValuedTerms) -> Ints:
        """Return the positions of the terms whose model could be calibrated only above the market's prices."""
        marks = [(each, "", done.result.overpriced) for each, done in zip(self.sets, valued.sets, strict=True)]
        found = self._terms([(each, key, own) for each, key, own in marks if own is not None and own.any()])
        return found.get("", self._claimed[:0])

    def _evaluated(self, each: _ClaimSet, reading: Reading, *, late: bool) -> EvaluatedClaims:
        """Look up a set's volatilities and evaluate its payoff.

        With `late`, a slow payoff is marked as updating instead.
        """
        payoff, vols, (inputs, evaluation) = each.payoff, reading.curves.vols, each.inputs.at(reading.curves)
        faults, sigmas, lookups = dict[PricingFailure, Bools](), list[Sigma](), list[Lookup | None]()
        for request, source in zip(payoff.requests, each.sources(vols), strict=True):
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
            return EvaluatedClaims(given, evaluation, lookups, _cleared(payoff.at(given), faults, each))

    def moves(self, valued: ValuedTerms, move: Floats, vol_move: Floats | None = None) -> Floats:
        """Return each term's directional derivative along a change in the curves and the volatilities.

        `move` [node] is in the log discount factors, and `vol_move` [volatility quote] is in decimals.
        """
        moves = self._linear.moves(valued.linear, move)
        if not self.sets:
            return moves
        claims = np.zeros(self._count)
        for each, done in zip(self.sets, valued.sets, strict=True):
            count, result = each.payoff.count, done.result
            claims[each.own] = totals(each.owner, result.by_input * each.inputs.moves(done.evaluation, move), count)
            for request, lookup, slope in zip(each.payoff.requests, done.lookups, result.by_sigma, strict=True):
                if lookup and (changes := lookup.moves(slope, move, vol_move)) is not None:
                    claims[each.own] += totals(request.owner, changes, count)
        moves = moves[self._linear_place]
        discounts = valued.linear.values[self._linear_place[self._claimed]]
        moves[self._claimed] = moves[self._claimed] * valued.claims[self._claim] + discounts * claims[self._claim]
        return moves

    def gradient(self, valued: ValuedTerms, weights: Floats, vols: Volatilities) -> tuple[Floats, Floats]:
        """Return the gradients, [node] and [volatility quote], of the sum of `weights` times the terms' values."""
        vegas = np.zeros(len(vols.quotes))
        if not self.sets:
            return self._linear.gradient(valued.linear, weights), vegas
        scaled, place = weights.copy(), self._linear_place
        scaled[self._claimed] *= valued.claims[self._claim]
        gradient = self._linear.gradient(valued.linear, totals(place, scaled, len(valued.linear.values)))
        pushes = PillarGradients()
        held = totals(self._claim, (weights * valued.linear.values[place])[self._claimed], self._count)
        for each, done in zip(self.sets, valued.sets, strict=True):
            if not (own := held[each.own]).any():
                continue
            gradient += each.inputs.gradient(done.evaluation, own[each.owner] * done.result.by_input)
            for request, lookup, slope in zip(each.payoff.requests, done.lookups, done.result.by_sigma, strict=True):
                if lookup:
                    pushes.add(lookup, own[request.owner] * slope)
        pushes.carry_to(gradient, vegas)
        return gradient, vegas


def _cleared(result: PayoffResult, faults: dict[PricingFailure, Bools], each: _ClaimSet) -> PayoffResult:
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


def term_values(terms: Ints, chains: Chains, curves: Curves, move: Floats | None = None) -> Floats:
    """Return the values of a few sorted terms, or with `move` their directional derivatives.

    A failed claim gives NaN.
    """
    valuer = ClaimValuer(terms, chains, curves.nodes)
    valued = valuer.at(curves)
    found = valued.values if move is None else valuer.moves(valued, move)
    for faulty in valued.faults.values():
        found[faulty] = np.nan
    return found

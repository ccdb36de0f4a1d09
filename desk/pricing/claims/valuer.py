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

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Bools, Floats, Ints, totals
from desk.pricing.claims.claim_sets import ClaimSet, EvaluatedClaims
from desk.pricing.claims.expansions import Estimates
from desk.pricing.claims.lookups import Lookup, PillarGradients, Reading, Source
from desk.pricing.curves.discount_curves import Curves, Nodes
from desk.pricing.kernel.discount_terms import CHAIN, chain_of, discount_term, payment_of
from desk.pricing.kernel.rate_chains import Chains
from desk.pricing.kernel.term_values import TermEvaluator, TermValues
from desk.pricing.missing_data import UPDATING, PricingFailure
from desk.pricing.volatility.far_forwards import at_any_forward
from desk.pricing.volatility.payoffs import Struck
from desk.pricing.volatility.quoted import Volatilities
from desk.pricing.volatility.surfaces import VolatilityRequest
from desk.progress import Progress, quiet

_Key = TypeVar("_Key")


class Estimated(NamedTuple):
    """The slow claims that were not valued, because their expansions gave their figures."""

    figures: Estimates
    evaluated: dict[ClaimSet, EvaluatedClaims]  # each one's last full revaluation


Estimator = Callable[["ClaimValuer", Curves], Estimated | None]


@dataclass(frozen=True, eq=False)
class ValuedTerms:
    """The values of a list of terms, with the intermediate results that their derivatives need."""

    values: Floats  # [term]
    linear: TermValues  # the same terms with their claims left out
    claims: Floats = field(default_factory=lambda: np.empty(0))
    sets: dict[ClaimSet, EvaluatedClaims] = field(default_factory=dict)  # those that were evaluated on these curves
    faults: dict[PricingFailure, Ints] = field(default_factory=dict)  # the terms that have no value
    reading: Reading | None = None  # it holds the fitted smiles
    estimated: Estimated | None = None

    @property
    def last_evaluated(self) -> dict[ClaimSet, EvaluatedClaims]:
        """`sets`, and the last full revaluation of each set that is estimated."""
        return self.sets | self.estimated.evaluated if self.estimated else self.sets


class VolatilityUse(NamedTuple):
    """One request of a set of claims, with the volatilities that answered it."""

    request: VolatilityRequest
    source: Source
    lookup: Lookup
    claim: Ints  # the claim of each requested point, among all the valuer's
    struck: Callable[[], Struck | None]


class Wait(NamedTuple):
    """How long to wait for slow payoffs. Those without an estimate or a start by the deadline are updating."""

    deadline: float = math.inf  # on the monotonic clock
    progress: Progress = quiet
    estimator: Estimator | None = None


NO_DEADLINE = Wait()


class ClaimValuer:
    """Values a fixed list of discount terms, as `TermEvaluator` does, but also handles the terms that have a claim."""

    def __init__(self, terms: Ints, chains: Chains, nodes: Nodes) -> None:
        self._nodes, self.sets = nodes, list[ClaimSet]()
        self._compiled: dict[object, Any] = {}  # what the sources of volatilities have set up on these nodes
        numbers, places = np.where(terms >= CHAIN, chain_of(terms), -1), np.full(len(chains) + 1, -1)
        used = np.zeros(len(places), bool)
        used[numbers] = True
        self._count = 0
        for claims in chains.claims:
            if used[own := slice(claims.first, claims.first + claims.payoff.count)].any():
                self.sets.append(ClaimSet(claims, nodes, self._count))
                places[own] = self._count + np.arange(claims.payoff.count)
                self._count += claims.payoff.count
        self.slow_sets = [each for each in self.sets if each.payoff.slow]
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
        return bool(self.slow_sets)

    def at(self, curves: Curves, wait: Wait = NO_DEADLINE) -> ValuedTerms:
        """Return the terms' values on these curves and their volatilities."""
        linear = self._linear.at(curves.log_discounts)
        if not self.sets:
            return ValuedTerms(linear.values, linear)
        reading, found, waiting = self.reading(curves), dict[ClaimSet, EvaluatedClaims](), list[int]()
        estimated = wait.estimator(self, curves) if wait.estimator and self.slow else None
        for at, each in enumerate(self.sets):
            if estimated and each in estimated.evaluated:
                continue
            known = each.kept.get(curves)
            if not known and each.payoff.slow:
                wait.progress("Valuing the Bermudans", at / len(self.sets))
            late = not known and each.payoff.slow and time.monotonic() > wait.deadline
            if late and wait.estimator:  # there is no time even to look up its volatilities
                waiting.append(each.own.start)
                continue
            found[each] = known or each.evaluated(reading, late=late)
            if each.payoff.slow and not (known or late):
                each.kept[curves] = found[each]
        valued = replace(self._valued(linear, found, estimated), reading=reading)
        if waiting:
            valued.faults[UPDATING] = self._claimed[np.isin(self._claim, waiting)]
        return valued

    def reading(self, curves: Curves) -> Reading:
        return Reading(curves, self._nodes, self._compiled)

    def later(self, today: ValuedTerms, curves: Curves, years: float) -> Floats:
        """Return the terms' values on `curves` after `years` have passed.

        Each claim keeps its volatilities of `today`.
        """
        found = {}
        for each, own in today.last_evaluated.items():
            given = own.given._replace(inputs=each.inputs.at(curves)[0], elapsed=years, unaged=own.given.inputs)
            given = given._replace(sigmas=[at_any_forward(sigma) for sigma in given.sigmas])
            found[each] = replace(own, result=each.payoff.at(given))
        linear = self._linear.at(curves.log_discounts)
        return self._valued(linear, found).values if found else linear.values

    def _valued(
        self, linear: TermValues, found: dict[ClaimSet, EvaluatedClaims], estimated: Estimated | None = None
    ) -> ValuedTerms:
        """Multiply each claim's value into the discount factor of every term that has that claim."""
        claims, values = np.zeros(self._count), linear.values[self._linear_place]
        for each, done in found.items():
            claims[each.own] = done.result.values
        if estimated:
            claims[estimated.figures.claims] = estimated.figures.values
        values[self._claimed] *= claims[self._claim]
        marks = ((each, why, own) for each, done in found.items() for why, own in done.result.faults.items())
        return ValuedTerms(values, linear, claims, found, self._terms(list(marks)), estimated=estimated)

    def _terms(self, marks: list[tuple[ClaimSet, _Key, Bools]]) -> dict[_Key, Ints]:
        """Return, for each key, the positions of the terms whose claims are marked with it."""
        claims: dict[_Key, Bools] = {}
        for each, why, own in marks:
            claims.setdefault(why, np.zeros(self._count, bool))[each.own] |= own
        return {why: self._claimed[own[self._claim]] for why, own in claims.items()}

    def uses(self, valued: ValuedTerms) -> Iterator[VolatilityUse]:
        """Yield each request that had a usable surface. Only a payoff's first request has strikes."""
        for each, done in valued.last_evaluated.items():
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
        marks = [(each, "", done.result.overpriced) for each, done in valued.last_evaluated.items()]
        found = self._terms([(each, key, own) for each, key, own in marks if own is not None and own.any()])
        return found.get("", self._claimed[:0])

    def moves(self, valued: ValuedTerms, move: Floats, vol_move: Floats | None = None) -> Floats:
        """Return each term's directional derivative along a change in the curves and the volatilities.

        `move` [node] is in the log discount factors, and `vol_move` [volatility quote] is in decimals.
        """
        moves = self._linear.moves(valued.linear, move)
        if not self.sets:
            return moves
        claims = np.zeros(self._count)
        for each, done in valued.sets.items():
            count, result = each.payoff.count, done.result
            claims[each.own] = totals(each.owner, result.by_input * each.inputs.moves(done.evaluation, move), count)
            for request, lookup, slope in zip(each.payoff.requests, done.lookups, result.by_sigma, strict=True):
                if lookup and (changes := lookup.moves(slope, move, vol_move)) is not None:
                    claims[each.own] += totals(request.owner, changes, count)
        if valued.estimated:
            figures = valued.estimated.figures
            claims[figures.claims] = figures.by_node @ move + (0 if vol_move is None else figures.by_quote @ vol_move)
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
        for each, done in valued.sets.items():
            if (own := held[each.own]).any():
                each.add_slopes(done, own, gradient, pushes)
        if valued.estimated:
            figures = valued.estimated.figures
            gradient += held[figures.claims] @ figures.by_node
            vegas += held[figures.claims] @ figures.by_quote
        pushes.carry_to(gradient, vegas)
        return gradient, vegas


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

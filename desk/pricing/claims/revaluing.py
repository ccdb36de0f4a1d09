"""Revalue slow claims in turn, on whichever curves are the latest, and keep their expansions for the estimates.

A full revaluation of many Bermudans outlasts many updates of a feed. So it is never started again: it goes round the
claims, oldest first, and all are exact one round after the market stops moving.
"""

import time
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from desk.arrays import Floats
from desk.pricing.claims.claim_sets import ClaimSet, EvaluatedClaims
from desk.pricing.claims.expansions import (
    Expansion,
    ExpansionTable,
    directions,
    gamma_of,
    in_forwards,
    same_model,
)
from desk.pricing.claims.lookups import Reading
from desk.pricing.claims.valuer import ClaimValuer, Estimated
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.volatility.payoffs import Payoff
from desk.progress import Progress

_BUMP = 2.0  # units of a direction, over which gamma is measured
_GAMMA_LASTS = 10.0  # basis points of the claim's forward rates
_USUAL_SECONDS = 0.004  # for a claim that has not been timed
_STAGE = "Valuing the Bermudans"


class _Record(NamedTuple):
    """A claim's last full revaluation."""

    turn: int
    seconds: float
    curves: Curves
    evaluated: EvaluatedClaims
    expansion: Expansion | None  # None if the claim had no value
    gamma_tried: bool  # whether its gamma has been measured near these curves, or could not be


class _Tabulated(NamedTuple):
    """A valuer's expansions as they stood after one call of `Revaluer.work`, for any curves like `curves`."""

    spell: int
    curves: Curves
    table: ExpansionTable | None
    evaluated: dict[ClaimSet, EvaluatedClaims]


class Revaluer:
    """Keeps the slow claims' expansions. One thread may revalue while another asks for estimates."""

    def __init__(self) -> None:
        # A booking makes new valuers but keeps the other trades' payoffs, while a changed trade gets a new payoff.
        self._records = WeakKeyDictionary[Payoff, _Record]()
        self._tables = WeakKeyDictionary[ClaimValuer, _Tabulated]()
        self._turns, self._spells = count(), 0
        self._last_curves: Curves | None = None

    def seconds_for(self, valuers: Iterable[ClaimValuer]) -> float:
        """Return about how long a full revaluation takes."""
        records = (self._records.get(each.payoff) for valuer in valuers for each in valuer.slow_sets)
        return sum(record.seconds if record else _USUAL_SECONDS for record in records)

    def estimate(self, valuer: ClaimValuer, curves: Curves) -> Estimated | None:
        """Return the figures of those of the valuer's slow claims whose expansions reach these curves."""
        known = self._tables.get(valuer)
        if not known or known.spell < self._spells or not same_model(known.curves, curves):
            known = self._tabulate(valuer, curves, self._spells)
        if not known.table:
            return None
        estimates, evaluated = known.table.at(curves), known.evaluated
        if len(estimates.claims) < len(evaluated):
            reached = set(estimates.claims.tolist())
            evaluated = {each: own for each, own in evaluated.items() if each.own.start in reached}
        return Estimated(estimates, evaluated)

    def _tabulate(self, valuer: ClaimValuer, curves: Curves, spell: int) -> _Tabulated:
        known = [
            (each, own.evaluated, own.expansion) for each, own in self._usable(valuer, curves) if own and own.expansion
        ]
        claims = np.array([each.own.start for each, _, _ in known])
        table = ExpansionTable(claims, [expansion for _, _, expansion in known]) if known else None
        self._tables[valuer] = found = _Tabulated(spell, curves, table, {each: own for each, own, _ in known})
        return found

    def owes_values(self, valuers: Iterable[ClaimValuer], curves: Curves) -> bool:
        """Return whether any claim was last revalued on other curves."""
        return any(not own or own.curves is not curves for each in valuers for _, own in self._usable(each, curves))

    def owes_gammas(self, valuers: Iterable[ClaimValuer], curves: Curves) -> bool:
        return any(not own or not own.gamma_tried for each in valuers for _, own in self._usable(each, curves))

    def work(self, valuers: Collection[ClaimValuer], curves: Curves, seconds: float, progress: Progress) -> None:
        """Revalue claims on these curves for about that long, and at least one if any is owed.

        A gamma takes several times as long as a value. While the market is still, gammas wait until every value is
        exact. While it moves, they wait only for the claims that cannot be estimated at all.
        """
        try:
            self._work(valuers, curves, time.monotonic() + seconds, progress)
            for valuer in valuers:  # here, so that the thread which asks for estimates need not
                progress(_STAGE, 1.0)
                self._tabulate(valuer, curves, self._spells + 1)
        finally:
            self._spells += 1

    def _work(self, valuers: Iterable[ClaimValuer], curves: Curves, deadline: float, progress: Progress) -> None:
        moving = self._last_curves not in (None, curves)
        self._last_curves, due = curves, []
        for valuer in valuers:
            readings, estimated = _Readings(valuer, curves), self.estimate(valuer, curves)
            for each, record in self._usable(valuer, curves):
                if not record or record.curves is not curves:
                    failed = record and not record.expansion
                    waited_for = not (failed or (estimated and each in estimated.evaluated))
                    rank, with_gamma = (0, False) if waited_for else (1, moving)
                elif not record.gamma_tried:
                    rank, with_gamma = 2, True
                else:
                    continue
                due.append(((rank, record.turn if record else -1), readings, each, record, with_gamma))
        for at, (_, readings, each, record, with_gamma) in enumerate(sorted(due, key=lambda item: item[0])):
            if at and time.monotonic() > deadline:
                return
            if not record or record.curves is not curves:
                progress(_STAGE, at / len(due))
                self._records[each.payoff] = record = self._revalued(each, readings, record)
            if with_gamma and record.expansion and not record.gamma_tried:
                expansion = _with_gamma(record.expansion, each, readings, progress)
                self._records[each.payoff] = record._replace(expansion=expansion, gamma_tried=True)

    def _usable(self, valuer: ClaimValuer, curves: Curves) -> Iterator[tuple[ClaimSet, _Record | None]]:
        """Yield each slow set with its record, or with None if that is of another date, nodes or model."""
        suits: dict[Curves, bool] = {}
        for each in valuer.slow_sets:
            if (record := self._records.get(each.payoff)) and record.curves not in suits:
                suits[record.curves] = same_model(record.curves, curves)
            yield each, record if record and suits[record.curves] else None

    def _revalued(self, each: ClaimSet, readings: "_Readings", last: _Record | None) -> _Record:
        """Return a claim's new record, which keeps its last gamma until another is measured."""
        reading, started = readings.unmoved, time.thread_time()
        was_known, curves = reading.curves in each.kept, reading.curves
        each.kept[curves] = done = each.kept.get(curves) or each.evaluated(reading)
        seconds = (last.seconds if last else _USUAL_SECONDS) if was_known else time.thread_time() - started
        if done.result.faults:
            return _Record(next(self._turns), seconds, curves, done, None, gamma_tried=True)
        gamma = last.expansion.gamma if last and last.expansion else None
        expansion = replace(_expansion(each, done, curves), gamma=gamma)
        if readings.unheld:
            free = _expansion(each, each.evaluated(readings.unheld), curves)
            expansion = replace(expansion, through_smile=free.by_node - expansion.by_node)
        holds = gamma is not None and _moved(expansion, gamma.measured_on) < _GAMMA_LASTS
        return _Record(next(self._turns), seconds, curves, done, expansion, gamma_tried=holds)


class _Readings:
    """One valuer's readings of some curves and of their bumps. The claims share each one's fitted smiles."""

    def __init__(self, valuer: ClaimValuer, curves: Curves) -> None:
        self._valuer, self._curves = valuer, curves
        self.unmoved = valuer.reading(curves)

    @cached_property
    def unheld(self) -> Reading | None:
        """A reading whose deltas let volatilities slide along the smile, as values do, if the market's do not."""
        vols = self._curves.vols
        if not (vols.held_still and vols.layout.has_smiles):
            return None
        return self._valuer.reading(replace(self._curves, vols=replace(vols, held_still=False)))

    @cached_property
    def bumped(self) -> list[Reading]:
        curves, vols = self._curves, self._curves.vols
        return [
            self._valuer.reading(
                replace(
                    curves,
                    log_discounts=curves.log_discounts + move[:-1],
                    vols=vols.moved(move[-1] * vols.ticks * vols.of_rates),
                )
            )
            for move in _BUMP * directions(curves.nodes)
        ]


def _expansion(each: ClaimSet, done: EvaluatedClaims, curves: Curves) -> Expansion:
    by_node, by_quote = each.slopes(done, curves)
    quotes = np.flatnonzero(by_quote)
    value, years = float(done.result.values[0]), float(each.payoff.years.min())
    return Expansion(curves, value, by_node, quotes, by_quote[quotes], years, np.zeros(len(by_node)))


def _with_gamma(expansion: Expansion, each: ClaimSet, readings: _Readings, progress: Progress) -> Expansion:
    """Return the expansion with its gamma, or with none if the claim has no value on a bumped market."""
    gradients: list[Floats] = []
    for reading in readings.bumped:
        progress(_STAGE, 1.0)
        if (done := each.evaluated(reading)).result.faults:
            return replace(expansion, gamma=None)
        gradients.append(_expansion(each, done, reading.curves).gradient)
    return replace(expansion, gamma=gamma_of(expansion, (np.array(gradients) - expansion.gradient) / _BUMP))


def _moved(expansion: Expansion, since: Curves) -> float:
    """Return the root mean square move in a claim's forward rates, in basis points."""
    moves = in_forwards(since.nodes, expansion.curves.log_discounts - since.log_discounts)
    return float(np.sqrt(expansion.exposure @ moves**2))

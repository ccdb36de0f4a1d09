"""The pricer: a compiled portfolio bound to a set of curve nodes, so that a new price costs a few matrix products."""

import math
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import NamedTuple, Self, TypeVar

import numpy as np

from desk.arrays import Bools, Floats, Ints, frozen
from desk.errors import InputError
from desk.market.market import Market
from desk.pricing.bootstrap.calibration import absent_curve
from desk.pricing.claims.valuer import NO_DEADLINE, ClaimValuer, ValuedTerms, Wait
from desk.pricing.compiled import CompiledTrades, CurveUse
from desk.pricing.curves.discount_curves import Curves, Nodes
from desk.pricing.curves.pillars import CurveError
from desk.pricing.futures_positions import FuturesPositions
from desk.pricing.missing_data import UPDATING, PricingFailure, Unpriced, mark_unpriced
from desk.pricing.portfolio import CompiledPortfolio
from desk.pricing.volatility.quoted import Volatilities
from desk.text import counted, listed

_K = TypeVar("_K")
_PARTS_KEPT = 3


class Evaluation(NamedTuple):
    """The value of every term of a portfolio on one set of curves, from which PVs and sensitivities follow."""

    values: Floats  # [term]
    parts: list[ValuedTerms]  # one for each part of the portfolio
    curves: Curves


class Pricer:
    """Gives PVs and analytic sensitivities on any curves that have its nodes.

    Call `evaluate` once for a set of curves, and pass the result to the other methods. Their figures leave out the
    interest-rate futures, which are in `positions`. `valued` is a mask of the trades that have a value, `unpriced` says
    why the others have none, and `weights` [term] is the total holding of the valued trades.
    """

    def __init__(
        self,
        book: CompiledPortfolio,
        nodes: Nodes,
        market: Market,
        failures: Mapping[str, CurveError],
        like: "Pricer | None" = None,
    ) -> None:
        """`failures` says why a quoted curve has no nodes.

        `like` is a pricer on the same nodes, whose work is reused.
        """
        self.book, self.positions = book, FuturesPositions(book.trades, market)
        unpriced = _unpriced(book, nodes, market, failures)
        for failure, rows in self.positions.unpriced.items():
            mark_unpriced(unpriced, failure, rows)
        lent = like.valuers if like else {}
        self.valuers: dict[CompiledTrades, ClaimValuer] = {
            part: lent.get(part) or ClaimValuer(part.terms, part.chains, nodes) for part in book.parts
        }
        self.has_claims = any(each.sets for each in self.valuers.values())
        self.slow = any(each.slow for each in self.valuers.values())
        self.last_evaluation: Evaluation | None = None
        self._stopped: tuple[object, Pricer] | None = None
        self._far_out: dict[object, dict[str, Ints]] = {}  # for the last layout of the volatilities
        self._stop(unpriced)

    def __getstate__(self) -> dict[str, object]:
        """Leave the caches out of the pickle that a worker is sent. A copy keeps them."""
        return vars(self) | {"last_evaluation": None, "_stopped": None, "_parts": {}}

    def __copy__(self) -> Self:
        pricer = object.__new__(type(self))
        vars(pricer).update(vars(self))
        return pricer

    def _stop(self, unpriced: Unpriced) -> None:
        """Mark these trades as having no value, and leave them out of the weights."""
        valued = np.ones(len(self.book.trades), bool)
        for rows in unpriced.values():
            valued[rows] = False
        self.unpriced, self.valued, self.complete = unpriced, frozen(valued), bool(valued.all())
        self.weights = self.book.held(valued)
        self._parts: dict[bytes, Pricer] = {}
        self._filtered: list[tuple[Bools | None, Floats]] = [(None, self.weights)]  # one item, which copies share

    def part(self, rows: Ints, market: Market) -> "Pricer":
        """Return a pricer for these rows alone, which takes this pricer's evaluations.

        The last few are cached, because the window asks for the same rows after each edit.
        """
        if not (found := self._parts.get(key := rows.tobytes())):
            found = self._narrowed(rows, market)
            for old in list(self._parts)[:-_PARTS_KEPT]:
                self._parts.pop(old, None)
            self._parts[key] = found
        return found

    def _without(self, unpriced: Unpriced) -> Self:
        pricer: Self = copy(self)
        pricer._stop(unpriced)
        return pricer

    def _narrowed(self, rows: Ints, market: Market) -> Self:
        part: Self = copy(self)
        part.book, part.valued = self.book.part(rows), self.valued[rows]
        part.positions, part._parts = FuturesPositions(part.book.trades, market), {}
        part.last_evaluation, part._filtered = None, self._filtered[:]
        return part

    def checked(self, curves: Curves, wait: Wait = NO_DEADLINE) -> "Pricer":
        """Return a pricer in which the trades whose claims fail on these curves are marked as having no value.

        The same object is returned for as long as the same claims fail, so that its caches survive a change of price.
        With an estimator it is a copy that shares those caches, so that no exact figure can come from an estimate.
        """
        if not self.has_claims:
            return self
        faults = self._faults(evaluation := self._evaluate(curves, wait))
        pricer = self._stopped_by(faults) if faults else self
        pricer = copy(pricer) if wait.estimator else pricer
        pricer.last_evaluation = evaluation
        return pricer

    def _stopped_by(self, faults: dict[PricingFailure, Ints]) -> "Pricer":
        key = [(failure, terms.tobytes()) for failure, terms in faults.items()]
        known, pricer = self._stopped or (None, self)
        if known != key:
            unpriced = dict(self.unpriced)
            for failure, terms in faults.items():
                mark_unpriced(unpriced, failure, np.flatnonzero(self.book.holders(terms) & self.valued))
            pricer = self._without(unpriced)
            self._stopped = key, pricer
        return pricer

    def weights_of(self, trades: Bools) -> Floats:
        """Return the total weight [term] of the trades that the mask selects, leaving out those that have no value."""
        known, weights = self._filtered[0]
        if known is not trades:
            weights = self.book.held(trades & self.valued)
            if not trades.flags.writeable:  # a read-only mask is a standing filter, asked for after every edit
                self._filtered[0] = trades, weights
        return weights

    def evaluate(self, curves: Curves) -> Evaluation:
        """Return the terms' values on these curves. Raise InputError if a trade in `valued` fails on them."""
        if (last := self.last_evaluation) and last.curves is curves:
            evaluation = last
        elif not self.has_claims:
            self.last_evaluation = evaluation = self._evaluate(curves, NO_DEADLINE)
        else:
            evaluation = self._evaluate(curves, Wait(0.0) if UPDATING in self.unpriced else NO_DEADLINE)
        for failure, terms in self._faults(evaluation).items():
            if failure in self.unpriced and not self.weights[terms].any():
                continue
            if ids := self.book.trades.id[self.book.holders(terms) & self.valued].tolist():
                raise InputError(
                    f"{failure.reason}, so {counted(len(ids), 'trade')} cannot be valued: {listed(ids, 6)}"
                )
        return evaluation

    def _evaluate(self, curves: Curves, wait: Wait) -> Evaluation:
        parts = [terms.at(curves, wait) for terms in self.valuers.values()]
        return Evaluation(
            np.concatenate([part.values for part in parts]) if parts[1:] else parts[0].values, parts, curves
        )

    def _faults(self, evaluation: Evaluation) -> dict[PricingFailure, Ints]:
        return self._joined([part.faults for part in evaluation.parts])

    def _joined(self, parts: list[dict[_K, Ints]]) -> dict[_K, Ints]:
        """Merge each part's lists of term positions into positions among all the portfolio's terms."""
        found: dict[_K, Ints] = {}
        for part, offset in zip(parts, (0, len(self.book.parts[0].terms)), strict=False):
            for key, terms in part.items():
                found[key] = np.append(found.get(key, terms[:0]), terms + offset)
        return found

    def far_out(self, vols: Volatilities) -> dict[str, Ints]:
        """Return, by surface name, the rows of the trades whose volatility is extrapolated a long way."""
        if (found := self._far_out.get(vols.layout)) is None:
            terms = self._joined([each.far_out(vols) for each in self.valuers.values()])
            found = {name: np.flatnonzero(self.book.holders(own)) for name, own in terms.items()}
            self._far_out.clear()
            self._far_out[vols.layout] = found
        return found

    def overpriced(self, evaluation: Evaluation) -> Ints:
        """Return the rows of the valued trades whose model could be calibrated only above the market's prices."""
        parts = zip(self.valuers.values(), evaluation.parts, strict=True)
        terms = self._joined([{"": each.overpriced(own)} for each, own in parts])[""]
        return np.flatnonzero(self.book.holders(terms) & self.valued) if len(terms) else terms

    def pvs(self, values: Floats) -> Floats:
        """Return each trade's PV in dollars, given the terms' values."""
        return self.book.pvs(values)

    def deltas(self, evaluation: Evaluation, move: Floats, vol_move: Floats | None = None) -> Floats:
        """Return the first-order change in each trade's PV, in dollars, for a move in the curves and the volatilities.

        `move` [node] is in the log discount factors, and `vol_move` [volatility quote] is in decimals.
        """
        return self.pvs(self.term_moves(evaluation, move, vol_move))

    def term_moves(self, evaluation: Evaluation, move: Floats, vol_move: Floats | None = None) -> Floats:
        """Return the first-order change in each term's value, for the same arguments as `deltas`."""
        parts = zip(self.valuers.values(), evaluation.parts, strict=True)
        return np.concatenate([terms.moves(own, move, vol_move) for terms, own in parts])

    def gradient(self, weights: Floats, evaluation: Evaluation) -> tuple[Floats, Floats]:
        """Return the gradients of a holding's PV in the log discount factors [node] and the volatilities [quote].

        `weights` [term] is the holding, as `weights_of` gives it.
        """
        parts = zip(self.valuers.values(), evaluation.parts, self.book.split(weights), strict=True)
        by_node, by_vol = zip(
            *(terms.gradient(own, held, evaluation.curves.vols) for terms, own, held in parts), strict=True
        )
        return np.asarray(sum(by_node)), np.asarray(sum(by_vol))

    def quote_deltas(self, weights: Floats, evaluation: Evaluation) -> Floats:
        """Return a holding's delta ladder [quote]: its gain in dollars when each quote's rate alone rises by 1 bp."""
        return np.asarray(self.gradient(weights, evaluation)[0] @ evaluation.curves.per_basis_point)

    def each_pv(self, curves: Curves) -> Floats:
        """Return each trade's PV on these curves, or NaN for a trade that has no value on them."""
        pricer = self.checked(curves)
        return np.where(pricer.valued, pricer.pvs(pricer.evaluate(curves).values), np.nan)

    def aged(self, today: Evaluation, curves: Curves, years: float) -> Floats:
        """Return the terms' values on `curves`, with each claim `years` nearer expiry at its volatility of `today`."""
        parts = zip(self.valuers.values(), today.parts, strict=True)
        return np.concatenate([terms.later(own, curves, years) for terms, own in parts])

    def expired(self, curves: Curves) -> Floats:
        """Return the terms' values with no time left to any claim, so that each option has its intrinsic value."""
        return np.concatenate(
            [terms.later(terms.at(curves, Wait(0.0)), curves, math.inf) for terms in self.valuers.values()]
        )


def _unpriced(book: CompiledPortfolio, nodes: Nodes, market: Market, failures: Mapping[str, CurveError]) -> Unpriced:
    unpriced = dict(book.unpriced)
    stopped: dict[str, Ints] = {}  # by curve, so that a trade is reported only once for each
    for use, rows in sorted(book.uses.items(), key=lambda item: not item[0].field):
        if use.curve not in nodes.dates:
            failure = absent_curve(use.curve, market, failures)
            if use.curve not in failures:
                failure = replace(failure, reason=f"{failure.reason} {_purpose(use, market)}")
            mark_unpriced(unpriced, failure, np.setdiff1d(rows, stopped.get(use.curve, rows[:0])))
            stopped[use.curve] = np.union1d(stopped.get(use.curve, rows), rows)
    return unpriced


def _purpose(use: CurveUse, market: Market) -> str:
    """Return the end of a sentence that says what a missing curve was needed for."""
    if not use.field:
        return "to discount on"
    if use.index == use.curve:
        return f"for the {use.field}"
    return f"for the {use.field} {use.index} to {'fall back on' if market.has_ended(use.index) else 'follow'}"

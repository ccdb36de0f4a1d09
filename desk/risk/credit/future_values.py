"""The value of a counterparty's trades on a later day, along each path of the state y.

The trades are revalued in full at a few values of y. A polynomial through those fills a fine grid, and each path
interpolates linearly on the grid.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.sparse import csr_array

from desk.arrays import Bools, Floats, Ints, days_between
from desk.market.convexity import HullWhite
from desk.pricing.claims.valuer import ClaimValuer
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.daily_curves import daily_logs, daily_nodes, days_needed
from desk.pricing.engine import Engine
from desk.pricing.exercises import hull_white_fit
from desk.pricing.kernel.discount_terms import CHAIN, growth_of, payment_of
from desk.pricing.kernel.rate_chains import Chains
from desk.pricing.kernel.term_values import Exponents
from desk.risk.credit.paths import Loadings, variance_of
from desk.risk.credit.rights import RightOnPaths
from desk.trades.products import Trait

_WIDEST = 5.5  # the range of y over which the trades are revalued, in standard deviations
_FINE = np.linspace(-1, 1, 801)
_AT_ONCE = 64  # trades whose values on the fine grid fit in the processor's cache
_NODES, _KINKED_NODES = 12, 48  # how many values of y the trades are revalued at, without and with options


class FutureValues:
    """Revalues an engine's trades on later days. A swaption's value depends on its path, so it is apart in `rights`."""

    def __init__(self, engine: Engine, model: HullWhite, *, netted: bool) -> None:
        trades, book = engine.trades, engine.unchecked_pricer.book
        (part,), weights, last = book.parts, book.matrix(), days_needed(engine)
        due = payment_of(part.terms)[1]
        for at in np.flatnonzero((trades.type == "bond_option") & (trades.status == "")).tolist():
            own = weights[[at]].indices
            due[own[due[own] == 0]] = days_between(engine.market.date, trades.expiry[at]) + 1
        fits = {
            at: fit
            for at in np.flatnonzero(trades.has(Trait.SWAP_OPTION)).tolist()
            if (fit := hull_white_fit(trades.take(slice(at, at + 1)), engine))
        }
        self.rights = [
            RightOnPaths(fit, trades.holding[at], in_cash=trades.delivery[at] == "cash") for at, fit in fits.items()
        ]
        self.payments = np.unique(np.concatenate([due[due > 0], *(each.payments for each in self.rights)]))
        self._model, self._netted = model, netted
        self._loadings = Loadings(model, max(last, int(self.payments.max(initial=0))))
        is_plain = _are_plain(part.terms, last)
        plain, rest = (np.flatnonzero((due > 0) & kind) for kind in (is_plain, ~is_plain))
        self._plain = _PlainTerms(part.terms[plain], due[plain], engine.curves)
        self._rest = _OtherTerms(part.terms[rest], due[rest], part.chains, engine.curves, last) if len(rest) else None
        weights = weights[:, np.concatenate([plain, rest])]
        others = weights[np.setdiff1d(np.arange(len(trades)), list(fits))]
        self._others = csr_array(others.sum(axis=0)[None, :]) if netted else others
        self._beside = weights[list(fits)]
        self._nodes, self._spread = _interpolation(_KINKED_NODES if self._rest and self._rest.has_claims else _NODES)

    def on(self, day: int, discount: float, states: list[Floats]) -> list[tuple[Floats, Floats]]:
        """Return, for each array of states, each path's net PV on that day and its exposure before collateral."""
        variance, loadings = float(variance_of(self._model, day / 365)), self._loadings.on(day)
        reach, found = _WIDEST * np.sqrt(variance), []
        kinds: list[_PlainTerms | _OtherTerms] = [self._plain, self._rest] if self._rest else [self._plain]
        values = np.concatenate([kind.on(day, loadings, variance, reach * self._nodes) for kind in kinds]) / discount
        each = self._others @ values
        net, owed = each.sum(axis=0) @ self._spread, None if self._netted else self._owed(each)
        besides = self._beside @ values @ self._spread if self.rights else ()
        for y in states:
            on_paths = _between(y, reach)
            pv, gross = on_paths(net), 0.0 if owed is None else on_paths(owed)
            for right, beside in zip(self.rights, besides, strict=True):
                own = on_paths(beside) + right.on(day, y, self._model, variance) / discount
                pv, gross = pv + own, gross + np.maximum(own, 0)
            found.append((pv, np.maximum(pv, 0) if self._netted else np.asarray(gross)))
        return found

    def _owed(self, each: Floats) -> Floats:
        """Return the sum of the positive PVs on the fine grid, given the PVs [trade, node]."""
        owed = np.zeros(len(_FINE))
        for at in range(0, len(each), _AT_ONCE):
            fine = each[at : at + _AT_ONCE] @ self._spread
            owed += np.maximum(fine, 0, out=fine).sum(axis=0)
        return owed


def _days_of(terms: Ints) -> Ints:
    """Return each term's days [3, term]: of its payment, and of its growth's start and end."""
    return np.array([payment_of(terms)[1], *growth_of(terms)[1:]])


def _are_plain(terms: Ints, last: int) -> Bools:
    """Return a mask of the terms that have no chain or claim, and no day after `last`."""
    return np.asarray((terms < CHAIN) & (_days_of(terms) <= last).all(axis=0))


class _PlainTerms:
    """Discount terms without a chain or a claim. The logarithm of each is linear in y, so no curve need be built."""

    def __init__(self, terms: Ints, due: Ints, curves: Curves) -> None:
        self._due, self._days = due, _days_of(terms)
        # Day 0 stands for no day at all, except as the start of a growth that has an end.
        self._used = self._days[[0, 2, 2]] > 0
        self._logs = Exponents(terms, curves.nodes).at(curves.log_discounts)

    def on(self, day: int, loadings: Floats, variance: float, states: Floats) -> Floats:
        """Return the values [term, state], times today's discount factor to `day`. A term that is paid has none."""
        unpaid, values = np.flatnonzero(self._due > day), np.zeros((len(self._due), len(states)))
        pay, start, end = loadings[self._days[:, unpaid]] * self._used[:, unpaid]
        logs = self._logs[unpaid] - (pay**2 + start**2 - end**2) * (variance / 2)
        values[unpaid] = np.exp(logs - states[:, None] * (pay + start - end)).T
        return values


class _OtherTerms:
    """Discount terms of any kind, which are valued on curves that have a node on every day up to `last`."""

    def __init__(self, terms: Ints, due: Ints, chains: Chains, curves: Curves, last: int) -> None:
        nodes = daily_nodes(curves.nodes.date, curves.nodes, last)
        self._due, self._logs = due, daily_logs(curves, last)[:, 1:]
        self._curves = replace(curves, nodes=nodes, log_discounts=self._logs.ravel())
        self._valuer = ClaimValuer(terms, chains, nodes)
        self._today, self.has_claims = self._valuer.at(self._curves), bool(self._valuer.sets)

    def on(self, day: int, loadings: Floats, variance: float, states: Floats) -> Floats:
        """Return the values [term, state], as `_PlainTerms.on` does."""
        if not (unpaid := self._due > day).any():
            return np.zeros((len(unpaid), len(states)))
        loadings = loadings[: 1 + self._logs.shape[1]]
        values = []
        for y in states:
            # A curve is 1 on day 0, so that day's move is taken out of the curve and put back into the values.
            moves = -loadings * (y + loadings * variance / 2)
            curves = replace(self._curves, log_discounts=(self._logs + (moves[1:] - moves[0])).ravel())
            values.append(self._valuer.later(self._today, curves, day / 365) * np.exp(moves[0]))
        return np.asarray(np.array(values).T * unpaid[:, None])


def _between(states: Floats, reach: float) -> Callable[[Floats], Floats]:
    """Return a function that interpolates values on the fine grid at these states, and is flat beyond `reach`.

    The grid is even, so this is several times quicker than `np.interp`, which searches for each point.
    """
    half = (len(_FINE) - 1) / 2
    share = states * (half / (reach or 1.0))
    share += half
    share.clip(0, 2 * half, out=share)
    below = share.astype(np.int64)
    share -= below

    def interpolated(values: Floats) -> Floats:
        found = np.append(values[1:] - values[:-1], 0.0).take(below)
        found *= share
        found += values.take(below)
        return found

    return interpolated


@cache
def _interpolation(count: int) -> tuple[Floats, Floats]:
    """Return `count` Chebyshev nodes, and the matrix [node, point] that interpolates from them onto the fine grid."""
    nodes = chebpts1(count)
    return nodes, np.ascontiguousarray((chebvander(_FINE, count - 1) @ np.linalg.inv(chebvander(nodes, count - 1))).T)

"""Expected exposure, PFE and CVA by Monte Carlo under one-factor Hull-White, in which one state y moves every curve.

On a date t, ln P(t, T) is its forward value today, less B(t, T) y, less half the variance of that. In the t-forward
measure y has a mean of zero, so an exposure's mean times P(0, t) is its value today. Rates that fixed before t are
taken at their mean given y. The trades are revalued in full at a few values of y, and each path interpolates between
those.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.sparse import csr_array

from desk.arrays import Dates, Floats, Ints, as_dates, days_between
from desk.errors import InputError
from desk.market.convexity import HullWhite
from desk.market.credit import Agreement
from desk.market.indexes import SOFR
from desk.market.mean_reversion import DEFAULT_MEAN_REVERSION, hull_white_b
from desk.pricing.claims.valuer import ClaimValuer
from desk.pricing.daily_curves import daily_logs, daily_nodes, days_needed
from desk.pricing.engine import Engine
from desk.pricing.exercises import hull_white_fit
from desk.pricing.kernel.discount_terms import payment_of
from desk.progress import Progress, quiet, tracked
from desk.risk.credit.exposure import NO_AGREEMENT, Credit, after_collateral, required_collateral
from desk.risk.credit.rights import RightOnPaths
from desk.trades.products import Trait
from desk.trades.table import TradeTable

USUAL_MODEL = HullWhite(DEFAULT_MEAN_REVERSION, 0.01)
PATHS, SEED, PEAK = 10_000, 1, 0.95
_MARGIN_DAYS = 14  # the margin period of risk, from the last collateral received to the close-out
_WIDEST = 5.5  # the range of y over which the trades are revalued, in standard deviations
_FINE = np.linspace(-1, 1, 801)
_AT_ONCE = 64  # trades whose values on the fine grid fit in the processor's cache
_NODES, _KINKED_NODES = 12, 48  # how many values of y the trades are revalued at, without and with options
_MOST_PAYMENTS = 45  # with more payment dates than this, the profile is too smooth to need a point at each


@dataclass(frozen=True, eq=False)
class Profile:
    """A counterparty's simulated future exposure, in dollars, after netting and collateral.

    Attributes:
        model: The Hull-White parameters of the simulation.
        date: The dates, from the market date on. The other arrays are in the same order.
        discount: The discount factors.
        expected: The expected exposure.
        error: The standard error of `expected` if the paths were independent. The true error is smaller.
        peak: The potential future exposure (PFE), at the 95th percentile.
        uncollateralised: The expected exposure if there were no collateral.
        highest: The largest PFE on any date.
        cva: The credit valuation adjustment. It is None without a credit spread.
    """

    model: HullWhite
    date: Dates
    discount: Floats
    expected: Floats
    error: Floats
    peak: Floats
    uncollateralised: Floats
    cva: float | None

    @property
    def highest(self) -> float:
        return float(self.peak.max())


def simulate(
    trades: TradeTable,
    engine: Engine,
    credit: Credit,
    counterparty: str,
    model: HullWhite | None = None,
    progress: Progress = quiet,
    *,
    paths: int = PATHS,
    seed: int = SEED,
) -> Profile:
    """Return the exposure profile of `trades`, which are those with `counterparty`.

    The model is `model`, or else the market's Hull-White parameters, or else `USUAL_MODEL`.
    """
    agreement, held = credit.agreements.get(counterparty, NO_AGREEMENT), credit.held.get(counterparty, 0.0)
    model = model or engine.market.hull_white or USUAL_MODEL
    own, today = engine.with_only(trades), engine.market.date
    for failure in own.pricer.unpriced:
        raise InputError(f"its trades cannot all be valued: {failure.reason}", "counterparty")
    book = _Revalued(own, model, netted=agreement.netting)
    days = _dates(book.payments)
    curve = engine.market.discounting(trades.index[0] or SOFR) if len(trades) else SOFR
    curve = curve if curve in engine.curves.nodes.dates else next(iter(engine.curves.nodes.dates))
    discount, lagged = engine.curves.discount_on(curve, as_dates(today) + days), np.maximum(days - _MARGIN_DAYS, 0)
    decided = np.concatenate([days, lagged, *(right.exercises for right in book.rights)])
    states, columns = _States(model, np.unique(decided), paths, seed), []
    for right in book.rights:
        right.start(days, states.on)
    for day, earlier, factor in tracked(zip(days, lagged, discount, strict=True), len(days), progress, "Simulating", 1):
        # During the first margin period, and always without a CSA, the collateral is what is held today.
        called = agreement.collateralised and day > _MARGIN_DAYS
        now, *then = book.on(int(day), factor, [states.on(each) for each in ((day, earlier) if called else (day,))])
        collateral = required_collateral(agreement, *then[0], slack=agreement.minimum_transfer) if called else held
        exposure = after_collateral(agreement, now[0], now[1], collateral) * (day < days[-1] or not day)
        columns.append((exposure.mean(), exposure.std() / np.sqrt(paths), np.quantile(exposure, PEAK), now[1].mean()))
    expected, error, peak, uncollateralised = np.array(columns).T
    return Profile(
        model,
        as_dates(today) + days,
        discount,
        expected,
        error,
        peak,
        uncollateralised,
        _cva(agreement, days, discount * expected),
    )


class _Revalued:
    """Revalues some trades on later days. A swaption's value depends on its path, so it is kept apart in `rights`."""

    def __init__(self, engine: Engine, model: HullWhite, *, netted: bool) -> None:
        trades, book, weights = (
            engine.trades,
            engine.unchecked_pricer.book.parts[0],
            engine.unchecked_pricer.book.matrix(),
        )
        self._model, self._netted, self._last = model, netted, days_needed(engine)
        self._logs, self._due = daily_logs(engine.curves, self._last), payment_of(book.terms)[1]
        for at in np.flatnonzero((trades.type == "bond_option") & (trades.status == "")).tolist():
            own = weights[[at]].indices
            self._due[own[self._due[own] == 0]] = days_between(engine.market.date, trades.expiry[at]) + 1
        fits = {
            at: fit
            for at in np.flatnonzero(trades.has(Trait.SWAP_OPTION)).tolist()
            if (fit := hull_white_fit(trades.take(slice(at, at + 1)), engine))
        }
        self.rights = [
            RightOnPaths(fit, trades.holding[at], in_cash=trades.delivery[at] == "cash") for at, fit in fits.items()
        ]
        self.payments = np.unique(np.concatenate([self._due[self._due > 0], *(each.payments for each in self.rights)]))
        used = np.flatnonzero(self._due > 0)
        others = weights[np.setdiff1d(np.arange(len(trades)), list(fits))][:, used]
        self._others, self._beside = (
            csr_array(others.sum(axis=0)[None, :]) if netted else others,
            weights[list(fits)][:, used],
        )
        self._due, nodes = self._due[used], daily_nodes(engine.market.date, engine.curves.nodes, self._last)
        self._curves = replace(engine.curves, nodes=nodes, log_discounts=self._logs[:, 1:].ravel())
        self._terms = ClaimValuer(book.terms[used], book.chains, nodes)
        self._today = self._terms.at(self._curves)
        self._nodes, self._spread = _interpolation(_KINKED_NODES if self._terms.sets else _NODES)

    def on(self, day: int, discount: float, states: list[Floats]) -> list[tuple[Floats, Floats]]:
        """Return, for each array of states, each path's net PV on that day and its exposure before collateral."""
        variance, slope = _variance(self._model, day / 365), _slopes(self._model, day, self._last)
        reach, found = _WIDEST * np.sqrt(variance), []
        logs = ((self._logs - slope * y - slope**2 * variance / 2)[:, 1:].ravel() for y in reach * self._nodes)
        values = np.array(
            [self._terms.later(self._today, replace(self._curves, log_discounts=each), day / 365) for each in logs]
        )
        values = values.T * (self._due > day)[:, None] / discount
        each, owed = self._others @ values, np.zeros(len(_FINE))
        for at in range(0, len(each), _AT_ONCE):
            fine = each[at : at + _AT_ONCE] @ self._spread.T
            owed += np.maximum(fine, 0, out=fine).sum(axis=0)
        for y in states:
            on_paths = _between(y / reach if reach else y)
            pv, gross = on_paths(each.sum(axis=0) @ self._spread.T), on_paths(owed)
            for right, beside in zip(self.rights, self._beside @ values @ self._spread.T, strict=True):
                own = on_paths(beside) + right.on(day, y, self._model, variance) / discount
                pv, gross = pv + own, gross + np.maximum(own, 0)
            found.append((pv, np.maximum(pv, 0) if self._netted else gross))
        return found


def _between(points: Floats) -> Callable[[Floats], Floats]:
    """Return a function that interpolates values on the fine grid at these points, and is flat beyond its ends.

    The grid is even, so this is several times quicker than `np.interp`, which searches for each point.
    """
    places = (np.clip(points, -1, 1) + 1) * ((len(_FINE) - 1) / 2)
    below = np.minimum(places.astype(np.int64), len(_FINE) - 2)
    share = places - below
    return lambda values: values[below] + share * np.diff(values)[below]


@cache
def _interpolation(count: int) -> tuple[Floats, Floats]:
    """Return `count` Chebyshev nodes, and the matrix that interpolates values at them onto the fine grid."""
    nodes = chebpts1(count)
    return nodes, chebvander(_FINE, count - 1) @ np.linalg.inv(chebvander(nodes, count - 1))


def _dates(payments: Ints) -> Ints:
    """Return the profile's days from the market date: monthly for a year, quarterly to ten years, and then yearly.

    If the payments are few, each payment day and the day before it are added.
    """
    last = int(payments.max(initial=0))
    months = np.concatenate([np.arange(12), np.arange(12, 120, 3), np.arange(120, 1212, 12)])
    days = np.concatenate([np.rint(months * 30.4375).astype(np.int64), [last - 1, last]])
    if len(payments) <= _MOST_PAYMENTS:
        days = np.concatenate([days, payments, payments - 1])
    return np.unique(days[(days >= 0) & (days <= last)])


def _b(model: HullWhite, years: Floats | float) -> Floats:
    return hull_white_b(model.mean_reversion, np.asarray(years))


def _variance(model: HullWhite, years: float) -> float:
    """Return the variance of y after `years`."""
    return float(model.volatility**2 * _b(model, 2 * years) / 2)


def _slopes(model: HullWhite, day: int, last: int) -> Floats:
    """Return, for days 0 to `last`, the fall in the log discount factor relative to that of `day` when y rises by 1."""
    years = (np.arange(last + 1) - day) / 365
    middles = (np.arange(day) + 0.5) / 365
    # The short rate's mean at an earlier time, given y.
    past = (
        np.exp(model.mean_reversion * (middles - day / 365)) * _b(model, 2 * middles) / _b(model, 2 * max(day, 1) / 365)
    )
    return np.concatenate([-np.cumsum(past[::-1])[::-1] / 365, _b(model, years[day:])])


class _States:
    """Paths of y, simulated by exact steps and then rescaled to the exact mean and variance."""

    def __init__(self, model: HullWhite, days: Ints, paths: int, seed: int) -> None:
        random, y = np.random.default_rng(seed), np.zeros(paths)
        self._paths: dict[int, Floats] = {}
        for day, step in zip(days.tolist(), np.diff(days, prepend=0) / 365, strict=True):
            shocks = random.standard_normal(paths)
            y = y * np.exp(-model.mean_reversion * step) + np.sqrt(_variance(model, step)) * shocks
            if spread := y.std():
                y = (y - y.mean()) * np.sqrt(_variance(model, day / 365)) / spread
            self._paths[day] = y

    def on(self, day: int) -> Floats:
        return self._paths[int(day)]


def _cva(agreement: Agreement, days: Ints, discounted: Floats) -> float | None:
    """Return the CVA in dollars from the discounted expected exposure, or None without a credit spread.

    The hazard rate is constant, at the spread divided by the loss given default, and is independent of rates.
    """
    if agreement.credit_spread is None:
        return None
    loss = 1 - agreement.recovery
    defaults = -np.diff(np.exp(-agreement.credit_spread / loss * days / 365))
    return float(loss * defaults @ (discounted[1:] + discounted[:-1]) / 2)

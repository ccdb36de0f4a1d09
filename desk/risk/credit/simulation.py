"""Future exposure under one-factor Hull-White, in which every curve moves with one state, y.

On a date t, ln P(t, T) is today's forward, less B(t, T) y, less half its variance. In the measure whose numeraire is
the bond that matures on t, y has a mean of zero, so an exposure's mean times P(0, t) is its value today. Rates before
t stand at their mean given y. The trades are revalued in full at a few values of y, and each path reads between them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from desk.arrays import Dates, Floats, Ints, as_dates
from desk.errors import InputError
from desk.market.convexity import HullWhite
from desk.market.credit import Agreement
from desk.pricing.daily import daily_logs, daily_nodes, days_needed
from desk.pricing.engine import Engine
from desk.pricing.terms import payment_of
from desk.pricing.worth import TermValues
from desk.progress import Progress, quiet, tracked
from desk.risk.credit.exposure import NO_AGREEMENT, Credit, after_collateral, required
from desk.trades.table import TradeTable

USUAL_MODEL = HullWhite(0.03, 0.01)
PATHS, SEED, PEAK = 10_000, 1, 0.95
_MARGIN_DAYS = 14  # from the last collateral that arrives to the close-out
_WIDEST = 5.5  # standard deviations
_FINE = np.linspace(-1, 1, 801)
_NODES = chebpts1(12)
_SPREAD = chebvander(_FINE, 11) @ np.linalg.inv(chebvander(_NODES, 11))  # from values at the nodes to the fine grid
_MOST_PAYMENTS = 45  # dates; with more, the profile has no teeth to show


@dataclass(frozen=True, eq=False)
class Profile:
    """Dollars, after netting and collateral. The arrays have a place for each date, from the market date on."""

    model: HullWhite
    date: Dates
    discount: Floats
    expected: Floats
    error: Floats  # its standard error, were the paths independent; the true one is smaller
    peak: Floats  # the 95th percentile
    uncollateralised: Floats  # the expected exposure, were there no collateral
    cva: float | None  # it needs a credit spread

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
    agreement, held = credit.agreements.get(counterparty, NO_AGREEMENT), credit.held.get(counterparty, 0.0)
    model = model or engine.market.hull_white or USUAL_MODEL
    own, today = engine.with_only(trades), engine.market.date
    for gap in own.pricer.gaps:
        raise InputError(f"its trades cannot all be valued: {gap.reason}", "counterparty")
    book, last = own.pricer.book.parts[0], days_needed(own)
    due, logs = payment_of(book.terms)[1], daily_logs(engine.curves, last)
    terms = TermValues(book.terms, book.chains, daily_nodes(today, engine.curves.nodes, last))
    days = _dates(np.unique(due[due > 0]))
    curve = engine.market.discounting(trades.index[0]) if len(trades) else next(iter(engine.curves.nodes.dates))
    discount = engine.curves.discount_on(curve, as_dates(today) + days)
    lagged = np.maximum(days - _MARGIN_DAYS, 0)
    states, columns = _States(model, np.union1d(days, lagged), paths, seed), []
    weights = book.values if not agreement.netting else own.pricer.weights[None, :]
    for day, earlier, factor in tracked(zip(days, lagged, discount, strict=True), len(days), progress, "Simulating", 1):
        variance, slope = _variance(model, day / 365), _slopes(model, day, last)
        reach = _WIDEST * np.sqrt(variance)
        values = [terms.at((logs - slope * y - slope**2 * variance / 2)[:, 1:].ravel()).values for y in reach * _NODES]
        each = weights @ (np.array(values).T * (due > day)[:, None] / factor)
        pv, gross = each.sum(axis=0) @ _SPREAD.T, np.zeros(len(_FINE))
        for at in range(0, len(each), 2_000):
            gross += np.maximum(each[at : at + 2_000] @ _SPREAD.T, 0).sum(axis=0)
        now, then = ([np.interp(states.on(d), reach * _FINE, f) for f in (pv, gross)] for d in (day, earlier))
        # Until the first margin period is over, and without an annex, the collateral is what is held today.
        called = agreement.collateralised and day > _MARGIN_DAYS
        collateral = required(agreement, then[0], then[1], slack=agreement.minimum_transfer) if called else held
        exposure = after_collateral(agreement, now[0], now[1], collateral) * (day < days[-1] or not day)
        columns.append((exposure.mean(), exposure.std() / np.sqrt(paths), np.quantile(exposure, PEAK), now[1].mean()))
    expected, error, peak, bare = np.array(columns).T
    return Profile(
        model, as_dates(today) + days, discount, expected, error, peak, bare, _cva(agreement, days, discount * expected)
    )


def _dates(payments: Ints) -> Ints:
    """In days: each payment and its eve, if they are few; and monthly for a year, quarterly to ten, then yearly."""
    last = int(payments.max(initial=0))
    months = np.concatenate([np.arange(12), np.arange(12, 120, 3), np.arange(120, 1212, 12)])
    days = np.concatenate([np.rint(months * 30.4375).astype(np.int64), [last - 1, last]])
    if len(payments) <= _MOST_PAYMENTS:
        days = np.concatenate([days, payments, payments - 1])
    return np.unique(days[(days >= 0) & (days <= last)])


def _decayed(model: HullWhite, years: Floats | float) -> Floats:
    a = model.mean_reversion
    return np.asarray(-np.expm1(-a * years) / a if a > 1e-12 else years)


def _variance(model: HullWhite, years: float) -> float:
    return float(model.volatility**2 * _decayed(model, 2 * years) / 2)


def _slopes(model: HullWhite, day: int, last: int) -> Floats:
    """For each day, how far its log discount factor falls against that day's, for a rise of 1 in y."""
    years = (np.arange(last + 1) - day) / 365
    middles = (np.arange(day) + 0.5) / 365
    # The short rate's mean at an earlier time, given y.
    past = (
        np.exp(model.mean_reversion * (middles - day / 365))
        * _decayed(model, 2 * middles)
        / _decayed(model, 2 * max(day, 1) / 365)
    )
    return np.concatenate([-np.cumsum(past[::-1])[::-1] / 365, _decayed(model, years[day:])])


class _States:
    """Paths of y, by its exact steps, scaled to its exact mean and variance."""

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
    """Default comes at a steady rate, the spread over the loss given default, whatever rates do."""
    if agreement.credit_spread is None:
        return None
    loss = 1 - agreement.recovery
    defaults = -np.diff(np.exp(-agreement.credit_spread / loss * days / 365))
    return float(loss * defaults @ (discounted[1:] + discounted[:-1]) / 2)

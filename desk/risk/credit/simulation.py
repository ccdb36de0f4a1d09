"""Expected exposure, PFE and CVA by Monte Carlo under one-factor Hull-White, in which one state y moves every curve.

On a date t, ln P(t, T) is its forward value today, less B(t, T) y, less half the variance of that. In the t-forward
measure y has a mean of zero, so an exposure's mean times P(0, t) is its value today. Rates that fixed before t are
taken at their mean given y. `paths` simulates y, and `future_values` revalues the trades along it.
"""

from dataclasses import dataclass

import numpy as np

from desk.arrays import Dates, Floats, Ints, as_dates
from desk.errors import InputError
from desk.market.convexity import HullWhite
from desk.market.credit import Agreement
from desk.market.indexes import SOFR
from desk.market.mean_reversion import DEFAULT_MEAN_REVERSION
from desk.pricing.engine import Engine
from desk.progress import Progress, quiet, tracked
from desk.risk.credit.exposure import NO_AGREEMENT, Credit, after_collateral, required_collateral
from desk.risk.credit.future_values import FutureValues
from desk.risk.credit.paths import States, mean_square
from desk.trades.table import TradeTable

USUAL_MODEL = HullWhite(DEFAULT_MEAN_REVERSION, 0.01)
PATHS, SEED, PEAK = 10_000, 1, 0.95
_MARGIN_DAYS = 14  # the margin period of risk, from the last collateral received to the close-out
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

    The model is `model`, or else the market's Hull-White parameters, or else `USUAL_MODEL`. The profile
    depends on the arguments alone, so counterparties can be simulated in any order, or in separate processes.
    """
    agreement, held = credit.agreements.get(counterparty, NO_AGREEMENT), credit.held.get(counterparty, 0.0)
    model = model or engine.market.hull_white or USUAL_MODEL
    own, today = engine.with_only(trades), engine.market.date
    for failure in own.pricer.unpriced:
        raise InputError(f"its trades cannot all be valued: {failure.reason}", "counterparty")
    book = FutureValues(own, model, netted=agreement.netting)
    days = _dates(book.payments)
    curve = engine.market.discounting(trades.index[0] or SOFR) if len(trades) else SOFR
    curve = curve if curve in engine.curves.nodes.dates else next(iter(engine.curves.nodes.dates))
    discount, lagged = engine.curves.discount_on(curve, as_dates(today) + days), np.maximum(days - _MARGIN_DAYS, 0)
    decided = np.concatenate([days, lagged, *(right.exercises for right in book.rights)])
    states, columns = States(model, np.unique(decided), paths, seed), []
    for right in book.rights:
        right.start(days, states.on)
    for day, earlier, factor in tracked(zip(days, lagged, discount, strict=True), len(days), progress, "Simulating", 1):
        # During the first margin period, and always without a CSA, the collateral is what is held today.
        called = agreement.collateralised and day > _MARGIN_DAYS
        now, *then = book.on(int(day), factor, [states.on(each) for each in ((day, earlier) if called else (day,))])
        collateral = required_collateral(agreement, *then[0], slack=agreement.minimum_transfer) if called else held
        exposure = after_collateral(agreement, now[0], now[1], collateral) * (day < days[-1] or not day)
        columns.append((*_statistics(exposure), now[1].mean()))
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


def _statistics(exposure: Floats) -> tuple[float, float, float]:
    """Return the mean of the exposures [path], its standard error, and their percentile `PEAK`.

    The percentile is that of `np.quantile`, which takes several times as long to find the two paths beside it.
    """
    mean, (below, share) = float(exposure.mean()), divmod(PEAK * (len(exposure) - 1), 1)
    higher = len(exposure) - 1 - int(below)
    ranked = np.partition(-exposure, higher)  # from the top, since it is slow to pass many paths that tie at zero
    low, high = -ranked[higher], -ranked[:higher].max()
    return mean, (mean_square(exposure - mean) / len(exposure)) ** 0.5, float(low + share * (high - low))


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


def _cva(agreement: Agreement, days: Ints, discounted: Floats) -> float | None:
    """Return the CVA in dollars from the discounted expected exposure, or None without a credit spread.

    The hazard rate is constant, at the spread divided by the loss given default, and is independent of rates.
    """
    if agreement.credit_spread is None:
        return None
    loss = 1 - agreement.recovery
    defaults = -np.diff(np.exp(-agreement.credit_spread / loss * days / 365))
    return float(loss * defaults @ (discounted[1:] + discounted[:-1]) / 2)

"""An option as a deal: its fair premium, the volatility that a premium implies, and its payoff diagram."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from desk.arrays import Floats, as_dates
from desk.errors import InputError
from desk.market.contracts import spec_of
from desk.market.indexes import TREASURY
from desk.market.quotes import Quote
from desk.market.volatilities import CAP_VOL, MEAN_REVERSION, RATE_VOLS, SWAPTION_VOL
from desk.pricing.cashflows.projection import Projector
from desk.pricing.engine import Engine
from desk.pricing.exercises import without_premiums
from desk.pricing.products.caps import premium_dates
from desk.pricing.products.listed_options import on_their_curves
from desk.pricing.volatility.quoted import Volatilities
from desk.progress import Progress, quiet
from desk.risk.holding import Holding, gains, shifted_curves
from desk.trades.options import BondOption, Cap, Collar, FutureOption, Swaption
from desk.trades.table import TradeTable
from desk.trades.trade import Trade

Bought = Cap | Swaption | FutureOption | BondOption  # the options that have a premium
_RANGES = {"bp": (1e-3, 1_000.0), "percent": (1e-3, 500.0)}


@dataclass(frozen=True)
class Premiums:
    """An option's premium as dealt and at the market, each with its flat volatility. A missing figure is NaN.

    Attributes:
        dealt: The premium that the buyer pays, in dollars.
        fair: The premium at the market's volatilities.
        implied_volatility: The flat volatility that gives the dealt premium, in `unit`.
        market_volatility: The flat volatility that gives the fair premium, in `unit`.
        unit: Either "bp" for a normal volatility, or "percent" for a lognormal one.
        dealt_bp, fair_bp: The two premiums in basis points of the first notional. One of a futures price is 0.01.
    """

    dealt: float
    fair: float
    implied_volatility: float
    market_volatility: float
    unit: str
    dealt_bp: float = math.nan
    fair_bp: float = math.nan


def dollars_per_bp(terms: Bought) -> float:
    """Return one basis point of an option's premium: of its notional, or for a futures option 0.01 of its price."""
    if isinstance(terms, FutureOption):
        return spec_of(terms.contract).point_value * terms.quantity / 100
    return terms.notional / 1e4


class OptionCalculator:
    """Converts between one option's premium and a flat volatility, in the model that the market quotes.

    Premiums are dollars that the buyer pays on the premium date. `dealt` is the trade's own, and `paid_on` its date.
    """

    def __init__(self, trade: Trade, engine: Engine) -> None:
        assert isinstance(trade.terms, Bought)
        self._trade, self._terms, table = trade, trade.terms, TradeTable.of([trade])
        self._engine, self._sign, market = (
            engine.with_only(without_premiums(table)),
            float(table.holding[0]),
            engine.market,
        )
        # A flat volatility is that of a mid-curve's own swap, and not of the two that its correlation combines.
        self._when_flat = self._engine
        if not table.is_blank("correlation")[0]:
            self._when_flat = engine.with_only(self._engine.trades.with_blank("correlation"))
        self.dealt = (
            trade.terms.price * spec_of(trade.terms.contract).point_value * trade.terms.quantity
            if isinstance(trade.terms, FutureOption)
            else trade.terms.premium
        )
        projector, own = Projector(market), on_their_curves(table, market)
        self.paid_on, index = premium_dates(table, projector), own.index[0]
        curve, self._discount = own.discount_curve[0] or market.discounting(index), 1.0
        if self.paid_on[0] > projector.today and curve in engine.curves.nodes.dates:
            self._discount = float(engine.curves.discount_on(curve, self.paid_on)[0])
        kind = SWAPTION_VOL if isinstance(trade.terms, Swaption) or index == TREASURY else CAP_VOL
        vols, curves = engine.curves.vols, projector.volatility_request(kind, index, np.zeros(0), np.zeros(0)).curves
        places = [
            vols.places(each, curves, term) for each, term in ((RATE_VOLS[2], own.contract[0] or "none"), (kind, ""))
        ]
        like = next((vols.quotes[each[0]] for each in places if each), None)
        model: dict[str, Any] = {"quoted_as": like.quoted_as, "shift": like.shift} if like else {}
        self._flat = Quote(
            like.curve if like else curves[-1], kind, "1Yx1Y" if kind == SWAPTION_VOL else "1Y", 0, **model
        )
        self.unit, self._typical = self._flat.unit, like.value if like else 0.0

    def premium(self, volatility: float | None = None) -> float:
        """Return the premium at a flat `volatility`, in `unit`, or else at the market's volatilities.

        NaN means failure.
        """
        engine = self._engine if volatility is None else self._when_flat
        curves = engine.curves
        if volatility is not None:
            kept = {
                name: each for name, each in self._engine.market.volatilities.items() if each.kind == MEAN_REVERSION
            }
            vols = Volatilities.of(replace(self._engine.market, volatilities={self._flat.name: self._flat} | kept))
            curves = replace(curves, vols=vols.moved(volatility * vols.ticks * vols.of_rates))
        return self._sign * float(engine.unchecked_pricer.each_pv(curves)[0]) / self._discount

    def volatility(self, premium: float) -> float:
        """Return the flat volatility, in `unit`, that gives this premium, or NaN if none does.

        A collar has none, since its value need not rise with the volatility.
        """
        from scipy.optimize import brentq

        if isinstance(self._terms, Collar):
            return math.nan
        (low, high), premium_at = _RANGES[self.unit], cache(self.premium)
        # A Bermudan is slowest at extreme volatilities, so an upper bound near the market's is tried first.
        if low < (near := 1.5 * self._typical) < high and premium < premium_at(near):
            high = near
        while math.isnan(premium_at(high)) and high > 20:  # Hull-White cannot be fitted to extreme volatilities
            high /= 2
        # A premium within its own rounding of the intrinsic value implies none. A price is rounded to 1e-6 points.
        rounding = 1e-4 * dollars_per_bp(self._terms) if isinstance(self._terms, FutureOption) else 0.005
        if not premium_at(low) + rounding < premium < premium_at(high):
            return math.nan
        return float(brentq(lambda each: np.nan_to_num(premium_at(each) - premium, nan=1.0), low, high, xtol=1e-6))

    def figures(self) -> Premiums:
        """Return the dealt and fair premiums and their volatilities. A premium paid before today implies none."""
        fair, current = self.premium(), not self.paid_on[0] < as_dates(self._engine.market.date)
        market = self.volatility(fair)
        implied = market if abs(self.dealt - fair) < 0.01 else self.volatility(self.dealt) if current else math.nan
        bp = dollars_per_bp(self._terms)
        return Premiums(self.dealt, fair, implied, market, self.unit, self.dealt / bp, fair / bp)

    def at(self, premium: float) -> Trade:
        """Return the trade as if dealt at this premium, in dollars."""
        terms = self._terms
        if isinstance(terms, FutureOption):
            return replace(
                self._trade,
                terms=replace(terms, price=round(premium / spec_of(terms.contract).point_value / terms.quantity, 6)),
            )
        return replace(self._trade, terms=replace(terms, premium=round(premium, 2) + 0.0))

    def require(self, premium: float) -> float:
        """Return the premium, or raise InputError with the reason if it is NaN."""
        if math.isnan(premium):
            why = next(
                (failure.reason for failure in self._engine.pricer.unpriced),
                "its model gives no value at that volatility",
            )
            raise InputError(
                f"the {self._terms.noun} has no fair premium: {why}",
                "price" if isinstance(self._terms, FutureOption) else "premium",
            )
        return premium


@dataclass(frozen=True, eq=False)
class Payoff:
    """A position's gain in dollars, as arrays by parallel shift. It is NaN where a shift breaks a curve or a model.

    Attributes:
        shift: The shift, in basis points.
        today: The gain from today's PV if the shift came today.
        expiry: The gain if no option had any time left.
        hedge: The gain of futures that offset today's delta.
        hedged: The sum of `today` and `hedge`.
    """

    shift: Floats
    today: Floats
    expiry: Floats
    hedge: Floats

    @property
    def hedged(self) -> Floats:
        return self.today + self.hedge


def payoff_of(holding: Holding, progress: Progress = quiet) -> Payoff:
    """Return the holding's gain under parallel shifts from -200 to +200 bp, both today and at its options' expiry."""
    engine, shifts = holding.engine, np.arange(-200.0, 201, 20 if holding.engine.unchecked_pricer.slow else 10)
    found, parallel = np.full((2, len(shifts)), np.nan), engine.calibration.parallel
    for at, shift in enumerate(shifts):
        progress("Revaluing", at / len(shifts))
        try:
            curves = shifted_curves(engine, shift * parallel)
            found[1, at] = (
                holding.weights @ engine.pricer.expired(curves) - holding.pv + shift * holding.futures @ parallel
            )
            found[0, at] = gains([holding], curves, shift * parallel)[0]
        except InputError:
            continue
    return Payoff(shifts, found[0], found[1], -shifts * float(holding.deltas() @ parallel) + 0.0)

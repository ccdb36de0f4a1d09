"""The rates, yields and prices that levels are made of, compiled so that new curves cost a few matrix products."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from desk.arrays import Bools, Floats, as_dates, days_between, one_date
from desk.errors import InputError
from desk.market.bond_futures import BondContract
from desk.market.market import Market
from desk.pricing.cautions import GRACE
from desk.pricing.engine import Engine
from desk.pricing.par_rates import par_rates
from desk.pricing.portfolio import CompiledPortfolio
from desk.pricing.pricer import Pricer
from desk.pricing.products.dispatch import resolve, usual_settlement
from desk.pricing.products.securities import Purchase, bought_at_par, purchases
from desk.pricing.products.yields import YieldRule
from desk.trades.futures import BondFuture
from desk.trades.products import Trait, has_trait
from desk.trades.securities import Bond, Security
from desk.trades.swaps import OnSpread, is_swap_or_fra
from desk.trades.table import TradeTable
from desk.trades.terms import Terms
from desk.trades.trade import Trade

_PAR = 100.0  # the price at which a security or a future is compiled


class Measure(Enum):
    """What a leg is quoted by. Rates and yields are decimals."""

    PAR_RATE = "par rate"  # of a swap or an FRA, without any upfront
    PAR_SPREAD = "par spread"  # of a basis swap or a yield-curve swap
    YIELD = "yield"  # of a bond or a bill, at its price on the curve
    INVOICE_YIELD = "invoice yield"  # of a Treasury future's bond, at the invoice price on the delivery date
    PRICE = "price"  # of a future


def usual_measure(terms: Terms) -> Measure | None:
    """Return what the product is quoted by, or None for a product that has no level, such as an option."""
    if has_trait(terms.type, Trait.OPTION):
        return None
    if is_swap_or_fra(terms):
        return Measure.PAR_SPREAD if isinstance(terms, OnSpread) else Measure.PAR_RATE
    if has_trait(terms.type, Trait.HAS_YIELD):
        return Measure.YIELD
    return Measure.PRICE if has_trait(terms.type, Trait.FUTURE) else None


@dataclass(frozen=True)
class Measured:
    """One measure of one product. The terms are in a standard form, so that like legs are compiled once."""

    terms: Terms
    measure: Measure

    @classmethod
    def of(cls, terms: Terms, measure: Measure | None, market: Market) -> "Measured":
        if not (measure := measure or usual_measure(terms)):
            raise InputError(f"a {terms.noun} has no level")
        usual: dict[str, Any] = {"side": terms.sides[0]}
        if isinstance(terms, Security):
            issued = as_dates(getattr(terms, "effective", None))
            settles = one_date(usual_settlement(as_dates(market.date), issued, market))
            usual |= {"notional": 1.0, "price": _PAR, "settlement": max(settles, terms.settlement or settles)}
        elif is_swap_or_fra(terms):
            usual["upfront"] = 0.0
            if not getattr(terms, "notional_steps", ()):
                usual["notional"] = 1.0
            if measure is Measure.PAR_RATE and not getattr(terms, "rate_steps", ()):
                usual["rate"] = 0.0
        else:
            usual |= {"quantity": 1, "price": _PAR}
        if any(getattr(terms, name) != value for name, value in usual.items()):
            terms = replace(terms, **usual)
        return cls(terms.resolved(market.setup), measure)


class Measures(NamedTuple):
    """The values of a `MeasureSet` on one set of curves."""

    values: Floats  # [measure]; NaN where it cannot be had
    extrapolated: Bools  # [measure]
    problems: dict[int, str]  # the reason for each value that cannot be had, by its place


class MeasureSet:
    """Measures that are compiled once, for any market that has the same cash flows."""

    def __init__(self, legs: Sequence[Measured], market: Market) -> None:
        self._legs = legs
        trades = TradeTable.of(Trade(str(at), leg.terms) for at, leg in enumerate(legs))
        self._book = CompiledPortfolio.of(trades, market)
        self._priced = [at for at, leg in enumerate(legs) if not is_swap_or_fra(leg.terms)]
        yields = [at for at in self._priced if legs[at].measure is not Measure.PRICE]
        self._purchases = dict(zip(yields, _purchases([legs[at].terms for at in yields], market), strict=True))
        self._factors = {  # the conversion factor of each future whose bond's yield is wanted
            at: BondContract.named(terms.contract).conversion_factor(terms.rate, terms.maturity)
            for at in yields
            if isinstance(terms := legs[at].terms, BondFuture)
        }
        self._bound: _Bound | None = None

    def on(self, engine: Engine) -> Measures:
        """Return the measures on the engine's curves."""
        bound, market, curves = self._bound, engine.market, engine.curves
        if bound is None or bound.calibration is not engine.calibration:
            self._bound = bound = _Bound(self._book, engine)
        pricer = bound.pricer.checked(curves)
        terms = pricer.evaluate(curves).values
        values = par_rates(pricer, terms, curves, market)
        if self._priced:
            prices = _PAR + pricer.pvs(terms) * bound.points_per_dollar(engine)
            if len(pricer.positions.rows):
                prices[pricer.positions.rows] = pricer.positions.prices(market)
            for at in self._priced:
                values[at] = self._from_price(at, float(prices[at]), market) if pricer.valued[at] else math.nan
        problems = dict.fromkeys(np.flatnonzero(np.isnan(values)).tolist(), "the curves give it no level")
        for failure, rows in pricer.unpriced.items():
            problems |= dict.fromkeys(rows.tolist(), failure.reason)
        return Measures(values, bound.extrapolated, problems)

    def _from_price(self, at: int, price: float, market: Market) -> float:
        """Return a security's or a future's measure, given its clean price for 100 of face."""
        terms = self._legs[at].terms
        if isinstance(terms, BondFuture):
            price = _traded_price(terms.contract, market) or price
        if not (purchase := self._purchases.get(at)):
            return price
        return _yield_at(purchase.street, round(price * self._factors.get(at, 1.0) / 100 + purchase.accrued, 12))


class _Bound:
    """The compiled measures on one set of curve nodes."""

    def __init__(self, book: CompiledPortfolio, engine: Engine) -> None:
        nodes, trades = engine.curves.nodes, book.trades
        self.calibration = engine.calibration
        self.pricer = Pricer(book, nodes, engine.market, engine.failures)
        self.extrapolated = np.zeros(len(trades), bool)
        for curve, dates in nodes.dates.items():
            self.extrapolated[book.outliving(curve, one_date(dates[-1] + GRACE))] = True
        self._points = np.where(trades.has(Trait.SECURITY), 100.0, 0.0)
        for at in np.flatnonzero(trades.is_future & ~trades.is_rate_future).tolist():
            self._points[at] = 100 / BondContract.named(trades.contract[at]).face
        # A security's price is paid on its settlement date, so its PV is carried forward to that date.
        held = np.flatnonzero(trades.has(Trait.SECURITY))
        days, curves = np.zeros((2, len(trades)), np.int64)
        days[held] = days_between(nodes.date, trades.settlement[held])
        curves[:] = -1
        curves[held] = [nodes.setup.numbers[name] for name in trades.discount_curve[held]]
        self._to_settlement = nodes.weights(curves, days)
        if (offsets := nodes.offsets(curves, days)) is not None:
            self._points *= np.exp(-offsets)

    def points_per_dollar(self, engine: Engine) -> Floats:
        """Return the rise in each security's or bond future's price, for 100 of face, that is worth $1 of PV."""
        return np.asarray(self._points * np.exp(-(self._to_settlement @ engine.curves.log_discounts)))


def _traded_price(contract: str, market: Market) -> float | None:
    """Return a bond future's price in the grid, or else in a basket of the market's date, or None."""
    if quote := market.bond_futures.get(contract):
        return quote.value
    basket = market.baskets.get(contract)
    return basket[0].future_price if basket and basket[0].date == market.date else None


def dealt_yield(terms: Bond | BondFuture, dealt: dt.date, market: Market) -> float:
    """Return a bond's yield at its dealt price, or that of a future's bond at the invoice price. It may be NaN."""
    if isinstance(terms, BondFuture):
        factor = BondContract.named(terms.contract).conversion_factor(terms.rate, terms.maturity)
        settles = terms.last_day
    else:
        usual = one_date(usual_settlement(as_dates(dealt), as_dates(terms.effective), market))
        factor, settles = 1.0, terms.settlement or usual
        terms = replace(terms, settlement=settles)
    (purchase,) = _purchases([terms], replace(market, date=min(settles, market.date)))
    assert terms.price is not None
    return _yield_at(purchase.street, terms.price * factor / 100 + purchase.accrued)


def _purchases(products: Sequence[Terms], market: Market) -> list[Purchase]:
    """Return the purchase of each security, or of each future's bond on the delivery date."""
    if not products:
        return []
    bonds = (
        Bond(side="buy", notional=1, rate=each.rate, maturity=each.maturity, settlement=each.last_day)
        if isinstance(each, BondFuture)
        else each
        for each in products
    )
    table = TradeTable.of(Trade(str(at), terms) for at, terms in enumerate(bonds))
    table = bought_at_par(table, table.settlement)
    flows = resolve(table, replace(market, date=market.date - dt.timedelta(1))).flows
    return list(purchases(table, flows, flows.known))


@lru_cache(512)
def _yield_at(rule: YieldRule | None, dirty: float) -> float:
    """Return the yield at a dirty price, or NaN. It is cached because most edits leave the Treasuries as they were."""
    rate = rule.rate(dirty) if rule else None
    return math.nan if rate is None else rate

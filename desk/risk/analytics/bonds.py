"""The prices, yields and durations of the bills, bonds and notes in a book."""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from desk.arrays import as_dates, days_between
from desk.market.currencies import TREASURY_CURRENCY
from desk.market.market import Market
from desk.pricing.cashflows.table import CASH
from desk.pricing.engine import Engine
from desk.pricing.products.dispatch import resolve, settlement_dates, usual_settlement
from desk.pricing.products.securities import Purchase, bought_at_par, purchases
from desk.pricing.products.yields import BankDiscount, CompoundYield
from desk.pricing.valued_flows import PricedFlows
from desk.text import thirty_seconds
from desk.trades.products import Trait
from desk.trades.table import TradeTable
from desk.trades.trade import Trade


@dataclass(frozen=True)
class BondFigures:
    """A security's price, yield and duration. Prices are for 100 of face, and rates are decimals.

    A figure that does not apply to the security is None.

    Attributes:
        id: The trade's id.
        basis: Either "curve" for the price on the curve, or "traded" for the price that was dealt at.
        settlement: The settlement date of that price.
        clean, accrued, dirty: The clean price, the accrued interest and their sum.
        thirty_seconds: The clean price in 32nds, as text.
        street_yield: The yield to maturity by the street convention. For a bill, it is the bond-equivalent yield.
        macaulay, modified: The durations, in years.
        convexity: The convexity, in years squared.
        discount_rate, money_market_yield: A bill's discount rate and money-market yield.
    """

    id: str
    basis: str
    settlement: dt.date
    clean: float
    accrued: float
    dirty: float
    street_yield: float | None = None
    macaulay: float | None = None
    modified: float | None = None
    convexity: float | None = None
    discount_rate: float | None = None
    money_market_yield: float | None = None

    @property
    def thirty_seconds(self) -> str:
        return thirty_seconds(self.clean)


def bond_figures(trades: TradeTable, engine: Engine) -> list[BondFigures]:
    """Return each security's figures at its price on the curve and, where it has one, at its traded price.

    The curve's price is for settlement on the next business day, or on the trade's own settlement date if that is
    later.
    """
    trades, market = trades.take(trades.has(Trait.SECURITY)), engine.market
    agreed = settlement_dates(trades, market)
    usual = usual_settlement(as_dates(market.date), trades.effective, market)
    found: dict[str, list[BondFigures]] = {name: [] for name in trades.id.tolist()}

    priced = PricedFlows(bought_at_par(trades, np.fmax(usual, agreed)), engine)
    flows, settles = priced.flows, np.ones(len(trades))
    price = (flows.leg == CASH) & flows.principal
    settles[flows.trade[price]] = priced.discount[price]
    days = days_between(market.date, priced.trades.settlement)
    settles *= np.exp(-trades.credit_spread * days / 365)
    for at, purchase in enumerate(purchases(priced.trades, flows, priced.amount)):
        dirty = float(priced.pv[purchase.held].sum() / settles[at])
        if len(purchase.held) and math.isfinite(dirty + purchase.accrued):
            found[trades.id[at]].append(_figures(trades, at, "curve", purchase, dirty))

    for at in np.flatnonzero(
        ~np.isnan(trades.price) & trades.has(Trait.HAS_YIELD) & (trades.maturity > as_dates(market.date))
    ).tolist():
        purchase = _as_traded(trades.take(slice(at, at + 1)), market)
        found[trades.id[at]].append(_figures(trades, at, "traded", purchase, trades.price[at] / 100 + purchase.accrued))
    return [each for figures in found.values() for each in figures]


def clean_on_curve(figures: Iterable[BondFigures]) -> float:
    """Return the clean price on the curve from one trade's figures, or NaN if the curve gives it none."""
    return next((each.clean for each in figures if each.basis == "curve"), math.nan)


def clean_price(trade: Trade, rate: float, market: Market, *, as_yield: bool = False) -> float:
    """Return the clean price, for 100 of face, of a bond at a yield or a bill at a discount rate.

    `rate` is a decimal, and the price is for the trade's settlement date. With `as_yield`, a bill's rate is its
    bond-equivalent yield.
    """
    purchase = _as_traded(TradeTable.of([trade]), market)
    days = (trade.terms.last_day - purchase.settlement).days
    is_discount = trade.terms.type == "bill" and not as_yield
    rule = BankDiscount(days / TREASURY_CURRENCY.money_market_year) if is_discount else purchase.street
    assert rule
    return 100 * (rule.priced(rate)[0] - purchase.accrued)


def _as_traded(one: TradeTable, market: Market) -> Purchase:
    """Return the purchase of one security, seen from the day before it settles so that all its flows are unpaid."""
    one = bought_at_par(one, settlement_dates(one, market))
    flows = resolve(one, replace(market, date=one.settlement[0].item() - dt.timedelta(1))).flows
    return next(purchases(one, flows, flows.known))


def _figures(trades: TradeTable, at: int, basis: str, purchase: Purchase, dirty: float) -> BondFigures:
    dirty, accrued, street = float(dirty), purchase.accrued, purchase.street
    figures = BondFigures(
        trades.id[at], basis, purchase.settlement, 100 * (dirty - accrued), 100 * accrued, 100 * dirty
    )
    if street is None or (rate := street.rate(dirty)) is None:
        return figures
    _, slope, bend = street.priced(rate)
    macaulay = street.macaulay(rate) if isinstance(street, CompoundYield) else street.years
    figures = replace(figures, street_yield=rate, macaulay=macaulay, modified=-slope / dirty, convexity=bend / dirty)
    if trades.type[at] != "bill":
        return figures
    years = (trades.maturity[at].item() - purchase.settlement).days / TREASURY_CURRENCY.money_market_year
    return replace(figures, discount_rate=(1 - dirty) / years, money_market_yield=(1 / dirty - 1) / years)

"""A Treasury future's deliverable basket, its cheapest bond, and that bond's yield at the future's price."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from desk.arrays import as_dates, days_between, one_date
from desk.errors import InputError
from desk.market.bond_futures import BondContract, Deliverable
from desk.market.currencies import TREASURY_CURRENCY, TREASURY_SETTLEMENT_CALENDAR
from desk.market.market import Market
from desk.market.setup import Setup
from desk.pricing.cashflows.table import CASH, Flows
from desk.pricing.products.dispatch import resolve
from desk.pricing.products.securities import Purchase, bought_at_par, purchases
from desk.pricing.products.yields import YieldRule
from desk.trades.securities import Bond
from desk.trades.table import TradeTable
from desk.trades.trade import Trade


@dataclass(frozen=True)
class BasketRow:
    """One bond of a Treasury future's basket. Prices and bases are in points, for 100 of face.

    Attributes:
        name, coupon, maturity, price: The bond and its clean price. The coupon is a decimal.
        conversion_factor: The exchange's conversion factor.
        gross_basis: The bond's price less the future's price times the conversion factor.
        net_basis: The gross basis less the carry to delivery. It is None without a repo rate.
        implied_repo: The implied repo rate, as a simple ACT/360 decimal.
        delivery: The first or the last delivery day, whichever gives the higher implied repo rate.
        future_dv01: The DV01 of one contract in dollars, if this bond were the cheapest to deliver.
        deliverable: Whether the bond is eligible for delivery.
        cheapest: Whether it is the cheapest to deliver.
    """

    name: str
    coupon: float
    maturity: dt.date
    price: float
    conversion_factor: float
    gross_basis: float
    net_basis: float | None
    implied_repo: float
    delivery: dt.date
    future_dv01: float
    deliverable: bool
    cheapest: bool = False


def basket_rows(bonds: Sequence[Deliverable], market: Market) -> list[BasketRow]:
    """Return the basis figures of one contract's bonds on one date. The cheapest has the highest implied repo rate."""
    rows = [_at_its_best(bond, market) for bond in bonds]
    best = max((row for row in rows if row.deliverable), key=lambda row: row.implied_repo, default=None)
    return [replace(row, cheapest=row is best) for row in rows]


def _at_its_best(bond: Deliverable, market: Market) -> BasketRow:
    """Return the bond's figures for the first or the last delivery day, whichever has the higher implied repo rate."""
    contract, calendar = BondContract.named(bond.contract), market.setup.calendars[TREASURY_SETTLEMENT_CALENDAR]
    settles = min(one_date(calendar.advance(as_dates(bond.date), 1)), contract.delivery - dt.timedelta(1))
    first = one_date(calendar.adjust(as_dates(dt.date(contract.year, contract.month, 1)), "following"))
    rows = (_row(bond, settles, day, market) for day in (contract.delivery, first) if day > settles)
    return max(rows, key=lambda row: row.implied_repo)


def _row(bond: Deliverable, settles: dt.date, delivery: dt.date, market: Market) -> BasketRow:
    contract = BondContract.named(bond.contract)
    flows, (now, delivered) = _bought(bond.coupon, bond.maturity, [settles, delivery], market.setup)
    paid = (flows.trade == 0) & (flows.leg != CASH) & (flows.end <= as_dates(delivery))
    coupons, left = 100 * flows.known[paid], days_between(flows.pay[paid], delivery)
    factor, dirty = contract.conversion_factor(bond.coupon, bond.maturity), bond.price + 100 * now.accrued
    gain = bond.future_price * factor + 100 * delivered.accrued + float(coupons.sum()) - dirty
    financed = (dirty * (delivery - settles).days - float(coupons @ left)) / TREASURY_CURRENCY.money_market_year
    assert now.street
    rate = now.street.rate(dirty / 100)
    slope = math.nan if rate is None else now.street.priced(rate)[1]
    return BasketRow(
        bond.name,
        bond.coupon,
        bond.maturity,
        bond.price,
        factor,
        bond.price - bond.future_price * factor,
        None if bond.repo is None else bond.repo * financed - gain,
        gain / financed,
        delivery,
        -slope * 1e-4 * contract.face / factor,
        contract.delivers(bond.maturity),
    )


def _bought(
    coupon: float, maturity: dt.date, settlements: Sequence[dt.date], setup: Setup
) -> tuple[Flows, list[Purchase]]:
    """Return the flows and the purchases of 1 of a Treasury's face, bought for each of these ascending dates."""
    held = Trade("bond", Bond(side="buy", notional=1, rate=coupon, maturity=maturity))
    table = bought_at_par(TradeTable.of([held] * len(settlements)), as_dates(settlements))
    flows = resolve(table, Market(settlements[0] - dt.timedelta(1), setup=setup)).flows
    return flows, list(purchases(table, flows, flows.known))


def cheapest_in_basket(contract: BondContract, market: Market) -> BasketRow | None:
    """Return the cheapest bond in the contract's latest basket, or None if it has no basket or no eligible bond."""
    return _cheapest(tuple(market.baskets.get(contract.code, ())), market.setup)


@lru_cache(100)
def _cheapest(bonds: tuple[Deliverable, ...], setup: Setup) -> BasketRow | None:
    rows = basket_rows(bonds, Market(bonds[0].date, setup=setup)) if bonds else []
    return next((row for row in rows if row.cheapest), None)


@dataclass(frozen=True, eq=False)
class InvoiceYield:
    """Converts between a future's price and the yield, as a decimal, of a bond that is delivered at that price."""

    street: YieldRule
    accrued: float  # on the delivery day, on 1 of face
    conversion_factor: float

    def rate(self, price: float) -> float:
        if (rate := _street_rate(self.street, price * self.conversion_factor / 100 + self.accrued)) is None:
            raise InputError(f"no yield gives a futures price of {price:g}", "quote")
        return rate

    def price(self, rate: float) -> float:
        return 100 * (self.street.priced(rate)[0] - self.accrued) / self.conversion_factor


@lru_cache(200)
def _street_rate(street: YieldRule, dirty: float) -> float | None:
    """Return the yield at a dirty price. It is cached because most edits leave the futures' prices as they were."""
    return street.rate(dirty)


@lru_cache(100)
def invoice_yield(contract: BondContract, coupon: float, maturity: dt.date, setup: Setup) -> InvoiceYield:
    """Return the yield convention of that bond, delivered into the contract on its last delivery day."""
    (purchase,) = _bought(coupon, maturity, [contract.delivery], setup)[1]
    assert purchase.street
    return InvoiceYield(purchase.street, purchase.accrued, contract.conversion_factor(coupon, maturity))

"""Treasury and swap futures: the deliverable basket, the cheapest to deliver, and the trade that a code stands for."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from desk.arrays import as_dates, days_between, one_date
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.bond_futures import BOND_FUTURES, BondContract, Deliverable, is_bond_future
from desk.market.currencies import TREASURY_CURRENCY, TREASURY_SETTLEMENT_CALENDAR
from desk.market.market import Market
from desk.pricing.cashflows.table import CASH
from desk.pricing.engine import Engine
from desk.pricing.products.dispatch import resolve
from desk.pricing.products.securities import bought_at_par, purchases
from desk.risk.deals import valued_alone
from desk.trades.futures import BondFuture
from desk.trades.securities import Bond
from desk.trades.swaps import Swap
from desk.trades.table import TradeTable
from desk.trades.terms import Terms
from desk.trades.trade import Trade

_COUPON_STEP = 0.0025  # the coupon of a swap future, or of an assumed bond, is a multiple of this
# The trade fields that follow from a future's contract, and so change when the contract does.
OF_THE_CONTRACT = ("rate", "maturity", "settlement", "credit_spread", "discount_curve")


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
    held = Trade("bond", Bond(side="buy", notional=1, rate=bond.coupon, maturity=bond.maturity))
    both = bought_at_par(TradeTable.of([held, held]), as_dates([settles, delivery]))
    flows = resolve(both, replace(market, date=settles - dt.timedelta(1))).flows
    now, delivered = purchases(both, flows, flows.known)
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


def one_lot(name: str, engine: Engine, **given: object) -> tuple[BondFuture, str]:
    """Return one contract bought at its price on the curve, and a phrase that says how its bond was chosen.

    `given` overrides fields of the trade.
    """
    market = engine.market
    contract = BondContract.named(name, market.date)
    if contract.curve not in engine.curves.nodes.dates and "discount_curve" not in given:
        raise InputError(
            f"{contract.code} is valued on the {contract.curve} curve, and {market.date} has none", "contract"
        )
    if contract.delivery <= market.date:
        raise InputError(f"{contract.code} was delivered by {contract.delivery}", "contract")

    def lot(coupon: float, maturity: dt.date) -> BondFuture:
        terms = {"side": "buy", "contract": contract.code, "quantity": 1, "price": 100.0}
        return BondFuture(**terms | {"rate": coupon, "maturity": maturity} | given)  # type: ignore[arg-type]

    basket = market.baskets.get(contract.code, ())
    if cheapest := next((row for row in basket_rows(basket, market) if row.cheapest), None):
        future, source = lot(cheapest.coupon, cheapest.maturity), f"the cheapest in its basket of {basket[0].date}"
        if basket[0].date == market.date and given.keys() <= {"sector"}:
            future = _at_price(future, basket[0].future_price, engine)
    elif bonds := [
        lot(round(quote.coupon / 100, 10), quote.end)
        for quote in market.quotes.values()
        if contract.is_treasury and quote.coupon is not None and quote.end and contract.delivers(quote.end)
    ]:
        future, source = (
            min(bonds, key=lambda each: fair_price(each, engine)),
            "the cheapest quoted bond, as it has no basket",
        )
    else:
        start = contract.delivery if not contract.is_treasury else dt.date(contract.year, contract.month, 15)
        maturity = Tenor(BOND_FUTURES[contract.product].shortest).after(start)
        future = lot(_near_par(contract, maturity, engine), maturity)
        source = (
            "an assumed bond near par, as it has no basket" if contract.is_treasury else "an assumed coupon near par"
        )
    return replace(future, price=round(fair_price(future, engine), 6)), source


def is_another(contract: str, than: str, date: dt.date) -> bool:
    """Return whether two names mean different contracts, however each is spelt. An invalid `contract` is different."""
    return not is_bond_future(contract) or BondContract.named(contract, date) != BondContract.named(than, date)


def with_its_bond(terms: Terms, changes: Mapping[str, Any], engine: Engine) -> Mapping[str, Any]:
    """Return the changes to a trade, plus the new contract's bond if they move a future to another contract.

    A field of the bond that is among the changes is kept.
    """
    if not isinstance(terms, BondFuture) or "contract" not in changes or "terms" in changes:
        return changes
    code = BondContract.named(changes["contract"], engine.market.date).code
    given = {name: changes[name] for name in OF_THE_CONTRACT if changes.get(name) is not None}
    if code == terms.contract:
        bond = {}
    elif {"rate", "maturity"} <= given.keys():  # the bond is given in full, so no market is needed
        bond = {"settlement": None, "credit_spread": 0.0, "discount_curve": ""}
    else:
        lot = one_lot(code, engine, **given)[0]
        bond = {name: getattr(lot, name) for name in OF_THE_CONTRACT}
    return {**bond, **changes, "contract": code}


def fair_price(future: BondFuture, engine: Engine) -> float:
    """Return the futures price, for 100 of face, at which the future's PV on the curve is zero."""
    one = Trade("one lot", replace(future, side="buy", quantity=1))
    valuation = valued_alone([one], engine)
    if not valuation.complete:
        raise InputError(f"{future.contract} cannot be priced: {valuation.problems[0].reason}", "contract")
    return future.price + 100 * valuation.pv / BondContract.named(future.contract).face


def _at_price(future: BondFuture, price: float, engine: Engine) -> BondFuture:
    """Return the future with the credit spread at which its fair price equals `price`."""
    from scipy.optimize import newton

    def error(spread: float) -> float:
        return fair_price(replace(future, credit_spread=float(spread)), engine) - price

    try:
        spread = newton(error, 0.0, x1=1e-3, tol=1e-9)  # with no derivative, this is the secant method
    except RuntimeError:
        reason = f"no spread over the curve gives {future.contract} its price of {price:g}; check its basket"
        raise InputError(reason, "contract") from None
    return replace(future, credit_spread=round(float(spread), 10))


def _near_par(contract: BondContract, maturity: dt.date, engine: Engine) -> float:
    """Return the par coupon for that maturity, rounded to `_COUPON_STEP`."""
    life = {"notional": 1e6, "rate": 0.0, "maturity": maturity}
    terms = (
        Bond(side="buy", **life)  # type: ignore[arg-type]
        if contract.is_treasury
        else Swap(side="receive", effective=contract.delivery, index=contract.curve, **life)  # type: ignore[arg-type]
    )
    par = np.nan_to_num(valued_alone([Trade("par", terms)], engine).trades.par_rate[0])
    return max(round(round(float(par) / _COUPON_STEP) * _COUPON_STEP, 6), 0.0)

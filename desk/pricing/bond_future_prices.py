"""A Treasury or swap future's cheapest bond and its price on the curve, and how far a quoted price is from that."""

import datetime as dt
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from desk.errors import InputError
from desk.market.bond_futures import BondContract
from desk.market.quotes import Quote
from desk.pricing.bootstrap.calibration import Calibration
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.engine import Engine
from desk.pricing.par_rates import par_rates
from desk.pricing.pricer import Pricer
from desk.pricing.products.baskets import cheapest_in_basket, invoice_yield
from desk.text import figure, futures_thirty_seconds
from desk.trades.futures import BondFuture
from desk.trades.securities import Bond
from desk.trades.swaps import Swap
from desk.trades.table import TradeTable
from desk.trades.terms import Terms
from desk.trades.trade import Trade

_COUPON_STEP = 0.0025  # the coupon of a swap future, or of an assumed bond, is a multiple of this
_PAR = 100.0
# A quoted price is flagged if its yield is more bp than this from the curve's. The delivery options and special repo
# explain less. Without a basket the cheapest bond is a guess, which may explain as much again.
_FAR, _FAR_WITHOUT_BASKET = 15, 30
_MOST_PRICERS = 200
# Trades are compiled once for each set of curve nodes, so that a new price costs no compiling.
_PRICERS: WeakKeyDictionary[Calibration, dict[Terms, Pricer]] = WeakKeyDictionary()


def cheapest_lot(contract: BondContract, engine: Engine, **given: object) -> tuple[BondFuture, str]:
    """Return one contract bought at 100, and a phrase that says how its bond was chosen.

    `given` overrides fields of the trade.
    """
    market = engine.market
    if contract.curve not in engine.curves.nodes.dates and "discount_curve" not in given:
        raise InputError(
            f"{contract.code} is valued on the {contract.curve} curve, and {market.date} has none", "contract"
        )
    if contract.delivery <= market.date:
        raise InputError(f"{contract.code} was delivered by {contract.delivery}", "contract")

    def lot(coupon: float, maturity: dt.date) -> BondFuture:
        terms = {"side": "buy", "contract": contract.code, "quantity": 1, "price": _PAR}
        return BondFuture(**terms | {"rate": coupon, "maturity": maturity} | given)  # type: ignore[arg-type]

    if cheapest := cheapest_in_basket(contract, market):
        source = f"the cheapest in its basket of {market.baskets[contract.code][0].date}"
        return lot(cheapest.coupon, cheapest.maturity), source
    if bonds := [
        lot(round(quote.coupon / 100, 10), quote.end)
        for quote in market.quotes.values()
        if contract.is_treasury and quote.coupon is not None and quote.end and contract.delivers(quote.end)
    ]:
        return min(bonds, key=lambda each: fair_price(each, engine)), "the cheapest quoted bond, as it has no basket"
    maturity = contract.assumed_maturity
    source = "an assumed bond near par, as it has no basket" if contract.is_treasury else "an assumed coupon near par"
    return lot(_near_par(contract, maturity, engine), maturity), source


def fair_price(future: BondFuture, engine: Engine) -> float:
    """Return the futures price, for 100 of face, at which the future is worth nothing on the curve.

    It takes no notice of a quoted price of the contract.
    """
    pricer = _pricer(replace(future, side="buy", quantity=1, price=_PAR), engine)
    for failure in pricer.unpriced:
        raise InputError(f"{future.contract} cannot be priced: {failure.reason}", "contract")
    pv = float(pricer.pvs(pricer.evaluate(engine.curves).values)[0])
    return _PAR + 100 * pv / BondContract.named(future.contract).face


def _near_par(contract: BondContract, maturity: dt.date, engine: Engine) -> float:
    """Return the par coupon for that maturity, rounded to `_COUPON_STEP`."""
    life = {"notional": 1e6, "rate": 0.0, "maturity": maturity}
    terms = (
        Bond(side="buy", **life)  # type: ignore[arg-type]
        if contract.is_treasury
        else Swap(side="receive", effective=contract.delivery, index=contract.curve, **life)  # type: ignore[arg-type]
    )
    pricer, curves = _pricer(terms, engine), engine.curves
    par = np.nan_to_num(par_rates(pricer, pricer.evaluate(curves).values, curves, engine.market)[0])
    return max(round(round(float(par) / _COUPON_STEP) * _COUPON_STEP, 6), 0.0)


def _pricer(terms: Terms, engine: Engine) -> Pricer:
    known = _PRICERS.setdefault(engine.calibration, {})
    if not (pricer := known.get(terms)):
        if len(known) >= _MOST_PRICERS:
            known.clear()
        known[terms] = pricer = engine.with_only(TradeTable.of([Trade("one lot", terms)])).pricer
    return pricer


class PriceCheck(NamedTuple):
    """A Treasury future's quoted price beside the price that the Treasury curve gives it."""

    quote: Quote
    lot: BondFuture  # one contract, with the cheapest bond's coupon and maturity
    source: str  # how that bond was chosen
    on_curve: float  # the price on the curve
    invoice_yield: float  # the bond's yield at the quoted price, for settlement on the delivery day, as a decimal
    over_curve_bp: float  # that yield less the one at `on_curve`
    has_basket: bool

    @property
    def is_far(self) -> bool:
        return abs(self.over_curve_bp) > (_FAR if self.has_basket else _FAR_WITHOUT_BASKET)

    def __str__(self) -> str:
        quoted, on_curve = (futures_thirty_seconds(each) for each in (self.quote.value, self.on_curve))
        return (
            f"{self.quote.name} at {quoted} is {figure(abs(self.over_curve_bp))} bp of yield from its price on the "
            f"Treasury curve, {on_curve}"
        )


def price_check(quote: Quote, engine: Engine) -> PriceCheck:
    """Compare a Treasury future's quoted price with the curve. Raise InputError if the curve cannot price it."""
    contract = BondContract.named(quote.term)
    lot, source = cheapest_lot(contract, engine)
    rule, on_curve = invoice_yield(contract, lot.rate, lot.maturity, engine.market.setup), fair_price(lot, engine)
    rate = rule.rate(quote.value)
    over = (rate - rule.rate(on_curve)) / BASIS_POINT
    return PriceCheck(quote, lot, source, on_curve, rate, over, contract.code in engine.market.baskets)

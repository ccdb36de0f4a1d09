"""Conversion between one quote's value and its rate, without building a curve.

A quote's rate is the one that its delta is taken in, and here it is in basis points. It is 100 less the price for a
future, the yield for a bill or bond that is quoted by price, and the continuously compounded zero rate for a discount
factor. A Treasury future's is the yield of its cheapest bond. Any other quote is its own rate.
"""

import datetime as dt
import math
from dataclasses import replace
from functools import lru_cache

from desk.errors import InputError
from desk.market.bond_futures import BondContract
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.market.setup import Setup
from desk.pricing.bootstrap.instruments import Instruments
from desk.pricing.bootstrap.quoted_trades import QuotedSecurity
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.curves.pillars import pillar_of
from desk.pricing.products.baskets import InvoiceYield, cheapest_in_basket, invoice_yield

_PLACES = 10  # decimal places of a moved value, so that 3.966 + 0.02 is exactly 3.986
_SECURITY_PLACES = 6  # decimal places of a bill's or bond's price, as the Treasury publishes it
_ROUNDING = 5e-6  # the rounding error that several moves of such a price can add up to
_PLAIN_COUPON = 0.04  # of a future's assumed bond; it barely affects a change in the yield


def rate_bp(quote: Quote, market: Market) -> float:
    """Return the quote's rate in basis points. Raise InputError if it has none, as when a bond has matured."""
    if quote.kind == "future":
        return 100 * (100 - quote.value)
    if quote.is_bond_future:
        return _invoice_yield(quote, market).rate(quote.value) / BASIS_POINT
    match quote.unit:
        case "factor":
            return -math.log(quote.value) / _years(quote, market) / BASIS_POINT
        case "price":
            security = _security(quote, market)
            if (rate := security.rule.rate(quote.value / 100 + security.accrued)) is None:
                raise InputError(f"{quote.name}: no yield gives a price of {quote.value:g}", "quote", about=quote.name)
            return rate / BASIS_POINT
    return quote.value if quote.unit == "bp" else 100 * quote.value


def value_after(quote: Quote, market: Market, bp: float) -> float:
    """Return the quote's value after its rate rises by `bp` basis points. A price or a discount factor falls."""
    if quote.kind == "future":
        return round(quote.value - bp / 100, _PLACES)
    if quote.is_bond_future:
        return _rounded(_invoice_yield(quote, market).price((rate_bp(quote, market) + bp) * BASIS_POINT))
    match quote.unit:
        case "factor":
            return round(quote.value * math.exp(-bp * BASIS_POINT * _years(quote, market)), _PLACES)
        case "price":
            security = _security(quote, market)
            dirty = security.rule.priced((rate_bp(quote, market) + bp) * BASIS_POINT)[0]
            return _rounded(100 * (dirty - security.accrued))
    return round(quote.value + (bp if quote.unit == "bp" else bp / 100), _PLACES)


def rate_change_bp(old: Quote, old_market: Market, new: Quote, market: Market) -> float | None:
    """Return the new rate less the old in basis points, or None if either quote has no rate."""
    if old.is_bond_future:
        old_market = market  # both yields must be of one bond, though the basket may have changed
    try:
        return round(rate_bp(new, market) - rate_bp(old, old_market), 8)
    except InputError:
        return None


def contract_bond(contract: BondContract, market: Market) -> tuple[float, dt.date]:
    """Return the coupon and the maturity of the bond whose yield a Treasury future's price moves with.

    The choices are those of a new trade, so that a shift gives a position the gain that its delta implies: the
    cheapest in the basket, or else the cheapest quoted bond, or else one of the shortest term that can be delivered.
    Quoted bonds are ranked at their own yields, which needs no curve.
    """
    if cheapest := cheapest_in_basket(contract, market):
        return cheapest.coupon, cheapest.maturity
    prices = {}
    for quote in market.quotes.values():
        if quote.coupon is not None and quote.end and contract.delivers(quote.end):
            bond = round(quote.coupon / 100, _PLACES), quote.end
            prices[bond] = invoice_yield(contract, *bond, market.setup).price(rate_bp(quote, market) * BASIS_POINT)
    if prices:
        return min(prices, key=prices.__getitem__)
    return _PLAIN_COUPON, contract.assumed_maturity


def _rounded(price: float) -> float:
    """Round a moved price. Moves that cancel out must bring it back to its 32nds, though each of them was rounded."""
    nearest = round(256 * price) / 256
    return nearest if abs(price - nearest) < _ROUNDING else round(price, _SECURITY_PLACES)


def _invoice_yield(quote: Quote, market: Market) -> InvoiceYield:
    contract = BondContract.named(quote.term)
    return invoice_yield(contract, *contract_bond(contract, market), market.setup)


def _years(quote: Quote, market: Market) -> float:
    pillar = pillar_of(quote, market)
    if pillar.end <= market.date:
        raise InputError(f"{quote.name} has no rate, because {pillar.unused}", "quote")
    return (pillar.end - market.date).days / 365


def _security(quote: Quote, market: Market) -> QuotedSecurity:
    return _security_at_par(replace(quote, value=100.0, stale_since=None), market.date, market.setup)


@lru_cache(500)
def _security_at_par(quote: Quote, date: dt.date, setup: Setup) -> QuotedSecurity:
    """Return the security's yield conventions. They do not depend on its price, so they are cached for redraws."""
    instruments = Instruments([quote], Market(date, {quote.name: quote}, setup=setup))
    if quote.name not in instruments.securities:
        raise InputError(f"{quote.name} has no yield, because {instruments.pillars[0].unused}", "quote")
    return instruments.securities[quote.name]

"""The quotes that are priced by the same code as the book's trades: swaps, par yields, bills and bonds."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from desk.arrays import Dates, Ints, as_dates, days_between, distinct
from desk.market.currencies import TREASURY_CURRENCY
from desk.market.indexes import TREASURY
from desk.market.market import Market
from desk.market.quotes import MEETING, SWAP_KINDS, Quote
from desk.pricing.cashflows.table import FIXED, FLOATING, NO_CURVE, Flows
from desk.pricing.curves.pillars import Pillar
from desk.pricing.kernel.discount_terms import Entries, discount_term
from desk.pricing.products.securities import bought_at_par, purchases
from desk.pricing.products.yields import BankDiscount, YieldRule
from desk.text import shifted
from desk.trades.products import Trait
from desk.trades.securities import Bill, Bond
from desk.trades.swaps import BasisSwap, Swap
from desk.trades.table import TradeTable
from desk.trades.terms import Terms

Quoted = Sequence[tuple[Quote, Pillar]]
_ALREADY_FIXED = "its only floating coupon is already fixed"


@dataclass(frozen=True)
class QuotedSecurity:
    """What is needed to convert between a quoted bill's or bond's price and its rate."""

    rule: YieldRule  # the rate that delta is taken in: the discount rate if it is so quoted, or else the yield
    street: YieldRule  # the yield by the market's convention
    accrued: float  # accrued interest at settlement, on 1 of face


class Facts(NamedTuple):
    """What the bootstrap must know of a quoted trade besides its discount terms."""

    pillar: Pillar
    needs: frozenset[str] = frozenset()  # the curves that a swap depends on
    accrues_to: dt.date | None = None  # the last accrual date of a swap that has a payment lag
    security: QuotedSecurity | None = None


class Sides(NamedTuple):
    """The sides of some quotes' equations, as `instruments` defines them, with a row for each of `facts`."""

    u: Entries
    v: Entries
    facts: Sequence[Facts]


class Family(NamedTuple):
    """How quotes of some kinds become trades, and how those trades' flows become equations."""

    terms: Callable[[Quote, Pillar], Terms]
    dated: Callable[[TradeTable, Dates, Dates], TradeTable]  # gives the trades their pillars' starts and ends
    sides: Callable[[Quoted, TradeTable, Flows, Market], Sides]

    def on_their_dates(self, trades: TradeTable, quoted: Quoted) -> TradeTable:
        return self.dated(trades, _starts(quoted), as_dates([pillar.end for _, pillar in quoted]))


class Prepared(NamedTuple):
    """Sides that have been worked out ahead for one market.

    They hold for any prices, and for any subset of its quotes that has the same `curves`.
    """

    curves: frozenset[str]
    sides: Mapping[Family, Sides]


def standard_swap(curve: str, start: dt.date, end: dt.date, roll: str = "") -> Terms:
    """Return the curve's standard payer swap, on a notional of $1 and with a fixed rate of zero.

    On the Treasury curve it is a bond sold short. Up to six months, that bond has a bill's simple ACT/365F interest.
    """
    if curve != TREASURY:
        return Swap(side="pay", notional=1, effective=start, maturity=end, rate=0, index=curve, roll=roll)
    bond = Bond(side="sell", notional=1, effective=start, maturity=end, rate=0, stub="short back")
    return replace(bond, fixed_frequency="12M", fixed_day_count="ACT/365F") if (end - start).days <= 184 else bond


def in_own_currency(swaps: TradeTable, market: Market) -> TradeTable:
    """Return the swaps with each one on a foreign index discounted on that index's curve, so that it is no quanto."""
    foreign = [name for name, index in market.setup.indexes.items() if index.foreign]
    return replace(swaps, discount_curve=np.where(np.isin(swaps.index, foreign), swaps.index, swaps.discount_curve))


def _swap(quote: Quote, pillar: Pillar) -> Terms:
    """Return the swap or the basis swap that a quote stands for."""
    if not (quote.index and quote.other_index):
        return standard_swap(pillar.curve, pillar.start, pillar.end, pillar.roll)
    return BasisSwap(
        side="pay",
        notional=1,
        effective=pillar.start,
        maturity=pillar.end,
        index=quote.index,
        other_index=quote.other_index,
        roll=pillar.roll,
    )


def _par_bond(quote: Quote, pillar: Pillar) -> Terms:
    return standard_swap(TREASURY, pillar.start, pillar.end)


def _security(quote: Quote, pillar: Pillar) -> Terms:
    if quote.coupon is None:
        return Bill(side="buy", notional=1, maturity=pillar.end)
    return Bond(side="buy", notional=1, maturity=pillar.end, rate=shifted(quote.coupon, -2), effective=quote.start)


def _starting(trades: TradeTable, starts: Dates, ends: Dates) -> TradeTable:
    return replace(trades, effective=starts, maturity=ends)


def _settling(trades: TradeTable, starts: Dates, ends: Dates) -> TradeTable:
    return bought_at_par(replace(trades, maturity=ends), starts)


def _swap_sides(quoted: Quoted, trades: TradeTable, flows: Flows, market: Market) -> Sides:
    """Return the sides of par swaps and basis swaps. One that does not project its own curve is set aside."""
    curves, count = list(market.setup.curves), len(quoted)

    def curves_of(numbers: Ints) -> list[frozenset[str]]:
        found = [frozenset[str]()] * count
        for number in set(distinct(numbers).tolist()) - {NO_CURVE}:
            for row in distinct(flows.trade[numbers == number]).tolist():
                found[row] |= {curves[number]}
        return found

    ends, facts = np.zeros(count, np.int64), []
    np.maximum.at(ends, flows.trade, flows.end.view(np.int64))
    columns = curves_of(flows.forward_curve), curves_of(flows.discount_curve), as_dates(ends).tolist()
    for (_, pillar), projecting, discounting, end, lag in zip(quoted, *columns, trades.payment_lag, strict=True):
        own = pillar if pillar.curve in projecting else replace(pillar, unused=_ALREADY_FIXED)
        facts.append(Facts(own, projecting | discounting, end if lag else None))
    coupons = np.flatnonzero(flows.leg == np.where(trades.has(Trait.FLOATING_ONLY), FLOATING, FIXED)[flows.trade])
    return Sides(flows.present(flows.amounts(), market.date), _annuities(flows, coupons, count, market), facts)


def _par_sides(quoted: Quoted, trades: TradeTable, flows: Flows, market: Market) -> Sides:
    """Return the sides of Treasury par yields: the coupon at which a bond of that tenor costs par."""
    u = _discounts_to_start(quoted, market) + flows.present(flows.amounts(), market.date)
    v = _annuities(flows, np.flatnonzero(~flows.principal), len(quoted), market)
    return Sides(u, v, [Facts(pillar) for _, pillar in quoted])


def _security_sides(quoted: Quoted, trades: TradeTable, flows: Flows, market: Market) -> Sides:
    """Return the sides of Treasury bills and bonds, whose target is the dirty price on 1 of face."""
    bought, facts = list(purchases(trades, flows, flows.known)), []
    for (quote, pillar), purchase in zip(quoted, bought, strict=True):
        assert purchase.street
        years = (pillar.end - pillar.start).days / TREASURY_CURRENCY.money_market_year
        rule = BankDiscount(years) if quote.quoted_as == "discount" else purchase.street
        facts.append(Facts(pillar, security=QuotedSecurity(rule, purchase.street, purchase.accrued)))
    held = flows.take(np.concatenate([each.held for each in bought]))
    return Sides(held.present(held.amounts(), market.date), _discounts_to_start(quoted, market), facts)


def _annuities(flows: Flows, coupons: Ints, count: int, market: Market) -> Entries:
    """Return the PV of these coupons at a rate of 1, for each of `count` trades that pay them."""
    return flows.present(flows.unit_coupons(coupons), market.date).scaled(-np.ones(count))


def _discounts_to_start(quoted: Quoted, market: Market) -> Entries:
    curves = np.array([market.setup.numbers[pillar.curve] for _, pillar in quoted])
    terms = discount_term(curves, days_between(market.date, _starts(quoted)))
    return Entries(np.arange(len(quoted)), terms, np.ones(len(quoted)))


def _starts(quoted: Quoted) -> Dates:
    return as_dates([pillar.start for _, pillar in quoted])


FAMILIES = {  # by the kind of quote
    **dict.fromkeys((*SWAP_KINDS, MEETING), Family(_swap, _starting, _swap_sides)),
    "par": Family(_par_bond, _starting, _par_sides),
    **dict.fromkeys(("bill", "bond"), Family(_security, _settling, _security_sides)),
}

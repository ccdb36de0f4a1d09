"""Calculators for a customer's hedge. They need no book. Rates are decimals."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.checks import a_date, decimal_rate, finite, words
from desk.market.contracts import BENCHMARK_FUTURE, check_futures_price
from desk.market.setup import STANDARD

LOAN_INDEX = STANDARD.index(BENCHMARK_FUTURE.index)  # a hedged loan accrues on its day count
_FACE = 1e6
_QUARTER, _BILL_DAYS = 90, 91


def _positive(value: object, field: str, most: float = 1e15) -> float:
    if not 0 < (number := finite(value, field)) <= most:
        raise InputError(f"{words(field)} must be above zero, and at most {most:,.0f}", field)
    return number


def contract_value(price: float) -> float:
    """Return the cash value, in dollars, of one Eurodollar or bill future at this index price."""
    check_futures_price(finite(price, "price"), "price")
    return _FACE - BENCHMARK_FUTURE.point_value * (100 - price)


def whole_contracts(risk: float, each: float) -> int:
    """Return the number of contracts to buy against the delta `risk`, if a long contract's delta is minus `each`."""
    return round(risk / each)


@dataclass(frozen=True)
class LoanPeriod:
    """One period of a hedged loan. Amounts are in dollars.

    Attributes:
        days: The period's length.
        price: The futures price, or None if the period's rate is already set.
        rate: The rate that is locked in, with the spread, as a decimal.
        interest: The interest at that rate.
        pv: The value of that interest at the loan's start.
        contracts: The number of contracts to sell.
        futures_gain, net_interest: The futures' gain, and the interest less that gain. They are None without `fixings`.
    """

    days: int
    price: float | None
    rate: float
    interest: float
    pv: float
    contracts: int
    futures_gain: float | None = None
    net_interest: float | None = None


@dataclass(frozen=True)
class LoanLock:
    """The rates that a strip of futures locks in on a floating-rate loan, as decimals.

    Attributes:
        periods: A row for each period.
        fixed_rate: The one rate, paid each period, that has the same PV.
        mean_rate: The geometric mean of the periods' rates.
        annuity: The PV in dollars of a rate of 1.
    """

    periods: tuple[LoanPeriod, ...]
    fixed_rate: float
    mean_rate: float
    annuity: float


def loan_lock(
    notional: float,
    prices: Sequence[float],
    *,
    spread: float = 0.0,
    first_rate: float | None = None,
    start: dt.date | str | None = None,
    fixings: Sequence[float] = (),
) -> LoanLock:
    """Return the rates that selling a strip of futures locks in on a loan that resets quarterly, ACT/360.

    Args:
        notional: The loan, in dollars.
        prices: The futures price for each period.
        spread: The loan's spread over the index, as a decimal.
        first_rate: The index, as a decimal, for an extra first period whose rate is already set.
        start: The loan's start. The periods are then calendar quarters, and otherwise 90 days each.
        fixings: The rate at which the index goes on to fix, as a decimal, for each price.

    Example:
        >>> lock = loan_lock(10e6, [96.0, 95.8], spread=0.01)
        >>> round(lock.fixed_rate, 5), [period.contracts for period in lock.periods]
        (0.05099, [10, 10])
    """
    notional, spread = _positive(notional, "notional"), decimal_rate(spread, "spread")
    for price in prices:
        check_futures_price(finite(price, "prices"), "prices")
    if not 0 < len(prices) <= 120 or len(fixings) not in (0, len(prices)):
        raise InputError(
            "give from 1 to 120 prices, and either no fixing or one for each", "fixings" if prices else "prices"
        )
    legs: list[tuple[float | None, float]] = [(price, (100 - price) / 100) for price in prices]
    later: list[float | None] = [decimal_rate(each, "fixings") for each in fixings] or [None] * len(prices)
    if first_rate is not None:
        legs, later = [(None, decimal_rate(first_rate, "first_rate")), *legs], [first_rate if fixings else None, *later]
    days = [_QUARTER] * len(legs)
    if start:
        dates = [Tenor(3 * n).after(a_date(start, "start")) for n in range(len(legs) + 1)]
        days = [(dates[n + 1] - dates[n]).days for n in range(len(legs))]
    periods, discount, annuity = [], 1.0, 0.0
    for (quoted, index), length, fixed in zip(legs, days, later, strict=True):
        years = length / LOAN_INDEX.days_in_year
        discount /= 1 + index * years
        annuity += notional * years * discount
        interest = notional * (index + spread) * years
        lots = 0 if quoted is None else whole_contracts(notional * years / 1e4, BENCHMARK_FUTURE.basis_point_value)
        gain = None if fixed is None else lots * BENCHMARK_FUTURE.point_value * 100 * (fixed - index)
        net = None if fixed is None or gain is None else notional * (fixed + spread) * years - gain
        periods.append(LoanPeriod(length, quoted, index + spread, interest, interest * discount, lots, gain, net))
    mean = math.prod(1 + each.rate for each in periods) ** (1 / len(periods)) - 1
    return LoanLock(tuple(periods), sum(each.pv for each in periods) / annuity, mean, annuity)


@dataclass(frozen=True)
class BillLock:
    """The yield that bill futures lock in.

    Attributes:
        contract_value: The cash value of one contract, in dollars.
        effective_yield: The yield, compounded yearly, as a decimal.
        contracts: The number of contracts to buy, unrounded.
    """

    contract_value: float
    effective_yield: float
    contracts: float


def bill_lock(amount: float, price: float) -> BillLock:
    """Return the yield that buying futures locks in on a later purchase of 91-day bills.

    Args:
        amount: The dollars to invest.
        price: The future's index price, which is 100 less the discount rate in percent.

    Example:
        >>> round(bill_lock(10e6, 96).effective_yield, 5)
        0.04114
    """
    value = contract_value(price)
    return BillLock(value, (_FACE / value) ** (365 / _BILL_DAYS) - 1, _positive(amount, "amount") / value)


@dataclass(frozen=True)
class BillCarry:
    """A bill future's cost of carry. Prices are for 100 of face.

    Attributes:
        bill_price: The bill's price today.
        fair_price: The future's fair cash price.
        implied_repo: The effective repo rate that the future's price implies, as a decimal, or None without a price.
    """

    bill_price: float
    fair_price: float
    implied_repo: float | None


def bill_carry(days: int, bill_yield: float, delivery: int, repo: float, price: float | None = None) -> BillCarry:
    """Return a bill future's fair price, from the cost of carrying a bill to delivery.

    Args:
        days: The days to the bill's maturity.
        bill_yield: The bill's yield, as an effective ACT/365F decimal.
        delivery: The days to the future's delivery.
        repo: The repo rate, on the same basis as the yield.
        price: The future's cash price for 100 of face, if the implied repo rate is wanted.

    Example:
        >>> round(bill_carry(180, 0.04, 90, 0.035).fair_price, 4)
        98.92
    """
    if _positive(delivery, "delivery", 400) >= _positive(days, "days", 400):
        raise InputError("the bill must mature after the delivery", "delivery")
    cost = 100 / (1 + decimal_rate(bill_yield, "bill_yield")) ** (days / 365)
    if price is not None and not 80 <= finite(price, "price") <= 105:
        raise InputError(f"{price:g} is not the cash price of a bill future, for 100 of face", "price")
    implied = None if price is None else (price / cost) ** (365 / delivery) - 1
    return BillCarry(cost, cost * (1 + decimal_rate(repo, "repo")) ** (delivery / 365), implied)


@dataclass(frozen=True)
class DurationGap:
    """A balance sheet's duration gap, and the swap that closes it.

    Attributes:
        gap: The gap, in years.
        notional: The notional on which to pay fixed to close the gap, in dollars. Negative means receive fixed.
        gap_after: The gap with the swap that was given, or None if none was.
    """

    gap: float
    notional: float
    gap_after: float | None


def duration_gap(
    assets: float,
    asset_duration: float,
    liabilities: float,
    liability_duration: float,
    fixed_duration: float,
    floating_duration: float = 0.25,
    notional: float | None = None,
) -> DurationGap:
    """Return a balance sheet's duration gap, and the notional of the swap that closes it.

    Args:
        assets, liabilities: Their values, in dollars.
        asset_duration, liability_duration: Their durations, in years.
        fixed_duration, floating_duration: The durations of the swap's legs, in years.
        notional: The dollars of a pay-fixed swap to try. Negative means receive fixed.

    Example:
        >>> round(duration_gap(100e6, 5, 90e6, 2, 4.25).notional)
        80000000
    """
    owed = finite(liabilities, "liabilities") * finite(liability_duration, "liability_duration")
    gap = finite(asset_duration, "asset_duration") - owed / _positive(assets, "assets")
    if (swap := finite(fixed_duration, "fixed_duration") - finite(floating_duration, "floating_duration")) <= 0:
        raise InputError("the fixed leg's duration must be above the floating leg's", "fixed_duration")
    after = None if notional is None else gap - finite(notional, "notional") * swap / assets
    return DurationGap(gap, gap * assets / swap, after)


@dataclass(frozen=True)
class Dv01Hedge:
    """A futures hedge that matches a position's DV01.

    Attributes:
        contracts: The number of contracts to sell.
        gain: The gain in dollars of the bonds and the futures together, on the moves that were given.
    """

    contracts: int
    gain: float


def dv01_hedge(dv01: float, contract_dv01: float, move: float = 0.0, hedge_move: float = 0.0) -> Dv01Hedge:
    """Return the number of futures to sell against a bond position.

    Args:
        dv01: The position's DV01, in dollars per basis point. It is positive for a long position.
        contract_dv01: The DV01 of one contract.
        move, hedge_move: The rises in the bonds' yield and in the future's, in basis points.

    Example:
        >>> dv01_hedge(5000, 25, move=10, hedge_move=8)
        Dv01Hedge(contracts=200, gain=-10000.0)
    """
    lots = whole_contracts(finite(dv01, "dv01"), _positive(contract_dv01, "contract_dv01"))
    return Dv01Hedge(lots, lots * contract_dv01 * finite(hedge_move, "hedge_move") - dv01 * finite(move, "move"))

"""Prices from yields and yields from prices, by the Treasury market's conventions. Prices are dirty, on 1 of face."""

import calendar
import datetime as dt
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from desk.arrays import Floats
from desk.dates.tenors import Tenor

_LONGEST_26_WEEK_BILL = dt.timedelta(183)  # a holiday puts its maturity off by a day
_LOWEST, _HIGHEST = -0.9, 1e6  # a price whose yield is outside these decimals is taken to have none
_USUAL = (-0.01, 0.1)  # the yields that are searched first, because a narrow bracket is quicker


class YieldRule:
    """A convention that links a security's dirty price to a rate, which is a decimal."""

    def priced(self, rate: float) -> tuple[float, float, float]:
        """Return the price at this rate, and its first and second derivatives in the rate."""
        raise NotImplementedError

    def rate(self, price: float) -> float | None:
        """Return the rate that gives this price, or None if none does."""
        raise NotImplementedError


@dataclass(frozen=True)
class BankDiscount(YieldRule):
    """A bill's bank discount rate: the price is 1 - rate x years."""

    years: float  # on the money-market day count

    def priced(self, rate: float) -> tuple[float, float, float]:
        return 1 - rate * self.years, -self.years, 0.0

    def rate(self, price: float) -> float:
        return (1 - price) / self.years


@dataclass(frozen=True)
class SimpleYield(YieldRule):
    """One payment, which earns simple interest over each of these spans in turn."""

    amount: float
    spans: tuple[float, ...]  # years

    @property
    def years(self) -> float:
        return sum(self.spans)

    def priced(self, rate: float) -> tuple[float, float, float]:
        price = self.amount / math.prod(1 + rate * span for span in self.spans)
        shares = [span / (1 + rate * span) for span in self.spans]
        return price, -price * sum(shares), price * (sum(shares) ** 2 + sum(share**2 for share in shares))

    def rate(self, price: float) -> float | None:
        if not (price > 0 and self.years > 0):
            return None
        if len(self.spans) > 2:
            return _solve(lambda rate: self.priced(rate)[0] - price)
        # (1 + rate x first)(1 + rate x second) = 1 + gain is a quadratic, and this form of its root allows second = 0.
        first, second = (*self.spans, 0.0)[:2]
        gain = (self.amount - price) / price
        rate = 2 * gain / (self.years + math.sqrt(max(self.years**2 + 4 * first * second * gain, 0.0)))
        return float(rate) if _LOWEST < rate < _HIGHEST else None


@dataclass(frozen=True, eq=False)
class CompoundYield(YieldRule):
    """The compounded yield to maturity of several payments."""

    amounts: Floats
    years: Floats  # from settlement, in the coupons' day count
    period: float  # years between compoundings

    def priced(self, rate: float) -> tuple[float, float, float]:
        growth = 1 + rate * self.period
        timed = (worth := self.amounts * growth ** (-self.years / self.period)) * self.years
        return float(worth.sum()), -float(timed.sum()) / growth, float(timed @ (self.years + self.period)) / growth**2

    def rate(self, price: float) -> float | None:
        powers = -self.years / self.period
        return _solve(lambda rate: self.amounts.dot((1 + rate * self.period) ** powers) - price) if price > 0 else None

    def macaulay(self, rate: float) -> float:
        """Return the Macaulay duration at this yield, in years."""
        price, slope, _ = self.priced(rate)
        return -slope / price * (1 + rate * self.period)


def _solve(excess: Callable[[float], float]) -> float | None:
    """Return the yield at which `excess` is zero, or None if there is none."""
    from scipy.optimize import brentq  # slow to import, and a book with no bonds does not need it

    for low, high in (_USUAL, (_LOWEST, _HIGHEST)):
        with suppress(ValueError):  # the bracket holds no root
            return float(brentq(excess, low, high, xtol=1e-15, maxiter=500))
    return None


def bill_yield(settlement: dt.date, maturity: dt.date) -> SimpleYield:
    """Return the bond-equivalent yield of 31 CFR 356, appendix B, which compounds once if over half a year is left."""
    year_on = Tenor(12).after(settlement)
    leap_days = (dt.date(year, 2, 29) for year in (settlement.year, year_on.year) if calendar.isleap(year))
    years = (maturity - settlement).days / (365 + any(settlement < day <= year_on for day in leap_days))
    halves = 0 if maturity <= _half_a_year_after(settlement) else math.ceil(2 * years) - 1
    return SimpleYield(1.0, (*[0.5] * halves, years - halves / 2))


def _half_a_year_after(settlement: dt.date) -> dt.date:
    """Return the end of the regulation's half-year: six calendar months, from a month's end to a month's end.

    That can be as few as 181 days, but the Treasury's auction results take every 26-week bill as within half a year.
    """
    end = Tenor(6).after(settlement)
    if (settlement + dt.timedelta(1)).day == 1:
        end = end.replace(day=calendar.monthrange(end.year, end.month)[1])
    return max(end, settlement + _LONGEST_26_WEEK_BILL)


def bond_yield(coupons: Floats, accruals: Floats, run: float, period: float) -> SimpleYield | CompoundYield:
    """Return the street yield convention, which uses simple interest in the last coupon period.

    `accruals` has each remaining coupon's year fraction, `run` the years of the first that have accrued, and `period`
    the years between compoundings.
    """
    years, amounts = np.cumsum(accruals) - run, coupons.copy()
    amounts[-1] += 1
    if len(amounts) == 1:
        return SimpleYield(float(amounts[0]), (float(years[0]),))
    return CompoundYield(amounts, years, period)

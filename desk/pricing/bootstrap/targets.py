"""The targets of the bootstrap's equations, and how they follow from the quotes.

A quote's *value* is the number as quoted. Its *rate* is the decimal that delta is taken in, such as a future's forward
rate or a bond's yield. Its *target* is what its instrument must reprice to. That is usually the rate itself, but it is
a dirty price for a security, a discount factor for a zero rate, and the Treasury yield plus the spread for a swap
spread.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from desk.arrays import Floats
from desk.dates.schedules import FREQUENCIES
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.market import Market
from desk.market.quotes import FACTOR_KINDS
from desk.pricing.bootstrap.instruments import accrual
from desk.pricing.bootstrap.quoted_trades import QuotedSecurity
from desk.pricing.curves.futures_convexity import convexity
from desk.pricing.curves.pillars import CurveError, Pillar
from desk.pricing.missing_data import Cause, PricingFailure

BASIS_POINT = 1e-4


class QuoteTargets:
    """Converts the quotes in use from values to rates, and from rates to targets. Arrays follow `pillars`."""

    def __init__(self, pillars: Sequence[Pillar], securities: Mapping[str, QuotedSecurity], market: Market) -> None:
        self._pillars, self.securities = pillars, securities
        self._priced = [(at, securities[p.name].rule) for at, p in enumerate(pillars) if p.name in securities]
        self._factors = np.flatnonzero([pillar.kind in FACTOR_KINDS for pillar in pillars])
        conventions = [_compounding(pillars[at], market) for at in self._factors.tolist()]
        self._years, self._period = np.array(conventions, dtype=float).reshape(-1, 2).T
        # [quote, quote]: the weight of each Treasury yield (column) in the rate of each spread-quoted swap (row).
        self.benchmarks = _benchmarks(pillars, market)
        self.spreads = np.flatnonzero(self.benchmarks.any(axis=1))  # the rows of those swaps

    def rates(self, market: Market) -> Floats:
        """Return each quote's rate on this market, as a decimal."""
        return np.array([self._rate(market, pillar) for pillar in self._pillars])

    def of(self, rates: Floats) -> tuple[Floats, Floats]:
        """Return each quote's target, and the target's derivative with respect to the quote's own rate."""
        level, slope = rates + self.benchmarks @ rates, np.ones(len(rates))
        if len(rate := rates[self._factors]):
            continuous = np.divide(np.log1p(rate * self._period), self._period, rate.copy(), where=self._period > 0)
            level[self._factors] = np.exp(-continuous * self._years)
            slope[self._factors] = -self._years * level[self._factors] / (1 + rate * self._period)
        for at, rule in self._priced:
            level[at], slope[at], _ = rule.priced(rates[at])
        return level, slope

    def _rate(self, market: Market, pillar: Pillar) -> float:
        quote = market.quotes[pillar.name]
        if pillar.kind == "future":
            return (100 - quote.value) / 100 - convexity(market, pillar)
        match quote.unit:
            case "factor":
                return -math.log(quote.value) * 365 / (pillar.end - market.date).days
            case "bp":
                return quote.value * BASIS_POINT
            case "price":
                security = self.securities[pillar.name]
                if (rate := security.rule.rate(quote.value / 100 + security.accrued)) is None:
                    raise CurveError.of_bad_quote(quote, f"no yield gives a price of {quote.value:g}")
                return rate
        return quote.value / 100


def _compounding(pillar: Pillar, market: Market) -> tuple[float, float]:
    """Return the years to a zero rate's date, and its compounding period in years, which is zero if continuous."""
    compounding = market.quotes[pillar.name].compounding or market.setup.curves[pillar.curve].tenor
    if pillar.kind == "discount" or compounding == "continuous":
        return (pillar.end - market.date).days / 365, 0.0
    return accrual(pillar, market.setup), FREQUENCIES[compounding] / 12


def _benchmarks(pillars: Sequence[Pillar], market: Market) -> Floats:
    shares = np.zeros((len(pillars), len(pillars)))
    for row, pillar in enumerate(pillars):
        if pillar.kind == "spread":
            shares[row] = treasury_shares(pillars, _tenor_years(pillar))
            if not shares[row].any():
                reason = f"{pillar.name} needs a Treasury bond or par yield on {market.date} to be a spread over"
                raise CurveError(market.quotes[pillar.name], PricingFailure(Cause.MISSING_QUOTE, reason))
    return shares


def treasury_shares(pillars: Sequence[Pillar], years: float) -> Floats:
    """Return the weight of each quote in the Treasury yield for a tenor of `years`.

    The yield is interpolated linearly between the quoted tenors, and is flat outside them.
    """
    shares = np.zeros(len(pillars))
    if yields := sorted((_tenor_years(p), at) for at, p in enumerate(pillars) if p.kind in ("bond", "par")):
        terms, columns = zip(*yields, strict=True)
        shares[list(columns)] = [np.interp(years, terms, unit) for unit in np.eye(len(terms))]
    return shares


def _tenor_years(pillar: Pillar) -> float:
    """Return a quote's nominal tenor in years: the ten-year note counts as 10, though it has a little less to run."""
    try:
        tenor = Tenor.parse(pillar.term)
    except InputError:
        tenor = Tenor(days=(pillar.end - pillar.start).days)
    return tenor.months / 12 + tenor.days / 365.25

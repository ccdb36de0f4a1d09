"""Floating rates as a known part plus a projected part, and the `Projector` that collects what projection needs."""

import datetime as dt
from dataclasses import dataclass, fields, replace

import numpy as np

from desk.arrays import Bools, Dates, Floats, Ints, as_dates, days_between, groups, totals
from desk.market.fixings import FixingKey
from desk.market.market import Market
from desk.pricing.cashflows.table import NO_CURVE
from desk.pricing.kernel.discount_terms import ONE, Entries
from desk.pricing.kernel.rate_chains import Chains, Links
from desk.pricing.missing_data import PricingFailure, Unpriced, mark_unpriced
from desk.pricing.volatility.payoffs import Payoff
from desk.pricing.volatility.surfaces import VolatilityRequest


@dataclass(frozen=True, eq=False)
class Rates:
    """The floating rates of many periods. Each is level + gearing x factor, as a decimal.

    The factor is a packed growth, chain or claim, whose value comes from the curves. A rate that has wholly fixed has a
    gearing of zero, so its level is the rate.
    """

    level: Floats
    gearing: Floats
    factor: Ints
    so_far: Floats  # the rate at which interest has accrued up to the valuation date
    fixing: Dates  # the date of the last fixing that the rate depends on
    missing: Bools  # a past fixing that it needs is not on record
    curve: Ints  # the number of the projection curve, or NO_CURVE if the rate has wholly fixed
    estimated: Bools  # a past fixing that it takes is only an estimate

    @classmethod
    def agreed(cls, rate: Floats) -> "Rates":
        """Return rates that are known in advance, and depend on no fixing."""
        count = len(rate)
        fixing, none = np.full(count, "NaT", "datetime64[D]"), np.full(count, NO_CURVE)
        return cls(
            rate, np.zeros(count), np.full(count, ONE), rate, fixing, np.zeros(count, bool), none, np.zeros(count, bool)
        )

    def claimed(self, rows: Ints, factors: Ints) -> "Rates":
        """Return a copy in which the rates of `rows` are the values of the claims with these factors."""
        level, gearing, factor = self.level.copy(), self.gearing.copy(), self.factor.copy()
        level[rows], gearing[rows], factor[rows] = 0.0, 1.0, factors
        return replace(self, level=level, gearing=gearing, factor=factor)

    def replaced(self, rows: Bools, others: "Rates") -> "Rates":
        """Return a copy in which the rows marked true take the rates of `others`, in order."""
        return Rates.merged(len(rows), [(np.ones(len(rows), bool), self), (rows, others)])

    def plus(self, spread: Floats | float) -> "Rates":
        return replace(self, level=self.level + spread, so_far=self.so_far + spread)

    @classmethod
    def merged(cls, count: int, parts: list[tuple[Bools, "Rates"]]) -> "Rates":
        """Combine parts, each with a mask of its rows, that together cover `count` rows.

        A later part wins an overlap.
        """
        columns = {each.name: np.empty(count, getattr(parts[0][1], each.name).dtype) for each in fields(cls)}
        for rows, part in parts:
            for name, column in columns.items():
                column[rows] = getattr(part, name)
        return cls(**columns)


class Projector:
    """The context of one pass that turns trades into cash flows on a market.

    It supplies the valuation date, curve numbers and fixings. As the pass goes on, it collects the chains and claims
    that the flows refer to in `chains`, the trades that cannot be valued in `unpriced`, and the trades that take
    each estimated fixing in `estimated`.
    """

    def __init__(self, market: Market, paid_by: dt.date | None = None, until: dt.date | None = None) -> None:
        """Flows paid on or before `paid_by`, by default the market's date, are left out.

        `until` is for callers that want only the cash paid up to a date: later coupons may then be left out, and the
        values of options always are.
        """
        self.until = as_dates(until) if until else None
        self.paid_by = as_dates(paid_by or market.date)
        self.market, self.setup, self.today = market, market.setup, as_dates(market.date)
        self.chains = Chains()
        self.unpriced: Unpriced = {}
        self.estimated: dict[FixingKey, Ints] = {}

    def days(self, dates: Dates) -> Ints:
        """Return the calendar days from the valuation date to each date."""
        return days_between(self.today, dates)

    def curve(self, index: str) -> tuple[int, float]:
        """Return the number of the curve that projects an index, and the index's spread over it as a decimal."""
        name, spread = self.market.projection(index)
        return self.setup.numbers[name], spread

    def note_missing(self, index: str, first: Dates, last: Dates, trade: Ints) -> None:
        """Record that each row in `trade` lacks the index's fixings from its `first` date to its `last`."""
        for (since, through), rows in groups(first, last):
            mark_unpriced(self.unpriced, PricingFailure.missing_fixings(index, since, through), trade[rows])

    def note_estimated(self, fixing: FixingKey, trade: Ints) -> None:
        """Record that the rows in `trade` take an estimated fixing."""
        if len(trade):
            self.estimated[fixing] = np.union1d(self.estimated.get(fixing, trade), trade)

    def claim(self, payoff: Payoff, inputs: Entries, chains: Chains | None = None) -> Ints:
        """Register the payoff's claims, and return their packed factors.

        `chains` holds the chains that `inputs` refer to. By default they are this projector's own.
        """
        self.chains, factors = self.chains.with_claims(
            payoff, inputs, self.chains if chains is None else chains, self.market
        )
        return factors

    def volatility_request(
        self, kind: str, index: str, expiry: Floats, years: Floats, tenor: Floats | None = None
    ) -> VolatilityRequest:
        """Return a request for one volatility for each claim, from the index's surface or else its projection curve's.

        `expiry` and `tenor` are the point on the surface, in years. A claim with no `years` left to run needs none.
        """
        ended = self.market.has_ended(index)
        own = self.setup.curves[index]
        other, spread = (own.fallback_index, own.fallback_spread) if ended else self.market.projection(index)
        if other == index and own.follows:  # a basis gives Term SOFR a curve, but SOFR's volatilities still serve
            other = own.follows
        return VolatilityRequest(
            kind, (index, other)[ended:], np.arange(len(expiry)), years > 0, expiry, tenor, spread=spread
        )

    def product(self, count: int, form: int, links: Links) -> tuple[Floats, Ints]:
        """Register `count` chains of the form PRODUCT or INVERSE. Return each as a known multiple and a packed factor.

        The links that have already fixed go into the multiple, so only the projected links are stored.
        """
        live = links.gearing != 0
        known = np.exp(form * totals(links.chain[~live], np.log1p(links.level[~live]), count))
        owners, chain = np.unique(links.chain[live], return_inverse=True)
        factors = np.full(count, ONE)
        kept = Links(chain, links.growth[live], links.level[live], links.gearing[live])
        self.chains, factors[owners] = self.chains.with_more(len(owners), form, kept)
        return known, factors

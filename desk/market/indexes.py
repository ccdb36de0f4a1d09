"""Floating-rate indexes, with the conventions of their standard swaps."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from desk.arrays import Dates, Floats, as_dates, one_date, per_day
from desk.dates.calendars import CALENDARS, Calendar
from desk.dates.daycounts import DAY_COUNTS
from desk.dates.schedules import FREQUENCIES
from desk.dates.tenors import add_months
from desk.market.checks import index_name, one_of, whole_days

SOFR, TREASURY = "SOFR", "TREASURY"
DOLLAR = "USD"
CURRENCIES = (DOLLAR, "EUR", "GBP", "JPY", "CHF", "CAD", "AUD")

# Constant-maturity Treasury yields. A book keeps their history among its fixings, but they have no curve.
YIELD_SERIES = tuple(f"CMT-{term}" for term in ("1M", "3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y"))
BOND_YIELD = "YIELD-"  # with a trade's id, the history of that bond's own yield
SWAP_RATE = "CMS-"  # with a tenor and an index, as in CMS-10Y-SOFR, the history of that swap rate

_LIBOR_ENDED = dt.date(2023, 6, 30)
_FALLBACK_SPREADS = {3: 0.0026161, 1: 0.0011448, 6: 0.0042826, 12: 0.0071513}  # by months; frozen on 2021-03-05


@dataclass(frozen=True)
class Index:
    name: str
    months: int  # the deposit that a fixing is the rate of; for an overnight index, its swaps' floating period
    day_count: str
    calendar: Calendar  # for spot, accrual and payment
    fixing_calendar: Calendar
    spot_days: int  # on the fixing calendar
    end_of_month: bool  # a deposit from a month's last business day ends on one
    fixed_frequency: str
    fixed_day_count: str
    overnight: bool = False
    payment_lag: int = 0  # business days, on both legs
    last_fixing: dt.date = dt.date.max
    fallback_spread: float = 0.0  # over compounded SOFR, for fixings after the last
    currency: str = DOLLAR

    @property
    def foreign(self) -> bool:
        return self.currency != DOLLAR

    @property
    def tenor(self) -> str:
        return f"{self.months}M"

    @property
    def forward_months(self) -> int:
        """The length of the forward rates that are shown for its curve."""
        return 3 if self.overnight else self.months

    def spot(self, fixing: Dates) -> Dates:
        return self.calendar.adjust(self.fixing_calendar.advance(fixing, self.spot_days), "following")

    def spot_date(self, date: dt.date) -> dt.date:
        return one_date(self.spot(as_dates(date)))

    def fixing_date(self, start: Dates) -> Dates:
        if not self.spot_days:
            return self.fixing_calendar.adjust(start, "preceding")
        return self.fixing_calendar.advance(start, -self.spot_days)

    def deposit_end(self, start: Dates, months: int | None = None) -> Dates:
        """The end of a deposit of whole months, by default of the index's own length."""

        def rule(each: Dates) -> Dates:
            end = self.calendar.adjust(add_months(each, months or self.months))
            if not self.end_of_month:
                return end
            return np.where(each >= self.calendar.month_end(each), self.calendar.month_end(end), end)

        return per_day(rule, start)

    def years(self, start: Dates, end: Dates) -> Floats:
        return DAY_COUNTS[self.day_count](start, end)


def built_in(calendars: Mapping[str, Calendar]) -> list[Index]:
    """In the order in which their curves are shown. TREASURY is a curve alone: nothing floats on it."""
    both, london, fed, bonds, euro, none = map(calendars.__getitem__, ("NY+LON", "LON", "NY", "SOFR", "TARGET", "none"))
    libor = partial(Index, last_fixing=_LIBOR_ENDED)
    overnight = partial(Index, overnight=True, payment_lag=2)
    return [
        overnight(SOFR, 12, "ACT/360", bonds, bonds, 2, False, "12M", "ACT/360"),
        *(
            libor(f"LIBOR-{months}M", months, "ACT/360", both, london, 2, True, "6M", "30/360", fallback_spread=spread)
            for months, spread in _FALLBACK_SPREADS.items()
        ),
        overnight("FEDFUNDS", 12, "ACT/360", fed, fed, 2, False, "12M", "ACT/360"),
        Index("TBILL-3M", 3, "ACT/360", bonds, bonds, 2, False, "6M", "30/360"),
        Index("IDEAL-3M", 3, "30/360", none, none, 0, False, "6M", "30/360"),
        Index("IDEAL-6M", 6, "30/360", none, none, 0, False, "6M", "30/360"),
        Index("IDEAL-12M", 12, "30/360", none, none, 0, False, "12M", "30/360"),
        *(
            Index(f"EURIBOR-{months}M", months, "ACT/360", euro, euro, 2, True, "12M", "30E/360", currency="EUR")
            for months in (3, 6)
        ),
        Index(TREASURY, 6, "ACT/365F", bonds, bonds, 1, False, "6M", "ACT/365F"),
    ]


TERM_INDEX_CHOICES: dict[str, Collection[str]] = {
    "tenor": FREQUENCIES,
    "day_count": DAY_COUNTS,
    "calendar": CALENDARS,
    "fixed_frequency": FREQUENCIES,
    "fixed_day_count": DAY_COUNTS,
    "currency": CURRENCIES,
}


@dataclass(frozen=True)
class TermIndex:
    """A user's own index, such as commercial paper, whose rate is set at the start of each period."""

    name: str
    tenor: str
    day_count: str = "ACT/360"
    calendar: str = "NY"
    spot_days: int = 2  # from the fixing to the period's start
    fixed_frequency: str = "6M"  # of its standard swap
    fixed_day_count: str = "30/360"
    currency: str = DOLLAR  # a leg on any other's index is still paid in dollars

    def __post_init__(self) -> None:
        put = partial(object.__setattr__, self)
        put("name", index_name(self.name, "name"))
        put("spot_days", whole_days(self.spot_days, "spot_days"))
        for field, choices in TERM_INDEX_CHOICES.items():
            put(field, one_of(getattr(self, field), choices, field))

    def on(self, calendars: Mapping[str, Calendar]) -> Index:
        calendar, fixed = calendars[self.calendar], (self.fixed_frequency, self.fixed_day_count)
        return Index(
            self.name,
            FREQUENCIES[self.tenor],
            self.day_count,
            calendar,
            calendar,
            self.spot_days,
            False,
            *fixed,
            currency=self.currency,
        )

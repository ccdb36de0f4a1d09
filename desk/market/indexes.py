"""Floating-rate indexes, with the conventions of their standard swaps."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from desk.arrays import Dates, Floats, as_dates, one_date, per_day
from desk.dates.calendars import CALENDARS, Calendar
from desk.dates.daycounts import DAY_COUNTS
from desk.dates.schedules import FREQUENCIES
from desk.dates.tenors import add_months
from desk.market.checks import index_name, one_of, whole_days
from desk.market.conventions import convention_rows

SOFR, FEDFUNDS, TREASURY = "SOFR", "FEDFUNDS", "TREASURY"
TERM_SOFR = "TERM-SOFR"  # followed by a tenor, as in TERM-SOFR-1M, it names an index
DOLLAR = "USD"
CURRENCIES = (DOLLAR, "EUR", "GBP", "JPY", "CHF", "CAD", "AUD")

# Constant-maturity Treasury yields. A book keeps their history among its fixings, but they have no curve.
YIELD_SERIES = tuple(f"CMT-{term}" for term in ("1M", "3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y"))
BOND_YIELD = "YIELD-"  # followed by a trade's id, it names the history of that bond's yield
SWAP_RATE = "CMS-"  # followed by a tenor and an index, as in CMS-10Y-SOFR, it names the history of that swap rate

DAYS_IN_A_YEAR = {"ACT/360": 360, "ACT/365F": 365}  # the day counts that an overnight index or a money market may have


@dataclass(frozen=True, kw_only=True)
class Index:
    """An index's conventions, on one book's calendars. The built-in ones are in resources/conventions/indexes.toml."""

    name: str
    currency: str
    months: int  # the tenor; for an overnight index, the floating period of its standard swap (OIS)
    day_count: str
    calendar: Calendar  # for spot, accrual and payment dates
    fixing_calendar: Calendar
    spot_days: int  # business days on the fixing calendar, from a fixing to the start of its period
    end_of_month: bool  # whether a deposit that starts on a month's last business day also ends on one
    fixed_frequency: str  # of the standard swap's fixed leg
    fixed_day_count: str
    overnight: bool = False
    payment_lag: int = 0  # business days, on both legs of the standard swap
    last_fixing: dt.date = dt.date.max  # the last date on which the index was published
    fallback_index: str = ""  # the overnight index that is compounded in its place after that date
    fallback_spread: float = 0.0  # added to the fallback rate, as a decimal
    follows: str = ""  # its proxy, unless the book gives it another
    reserved: bool = False  # whether the name has always been built in, so that no book can have its own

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

    @property
    def days_in_year(self) -> int:
        """The number that its day count divides actual days by. Only ACT/360 and ACT/365F have one."""
        return DAYS_IN_A_YEAR[self.day_count]

    def spot(self, fixing: Dates) -> Dates:
        """Return the start of the period that each fixing date sets the rate for."""
        return self.calendar.adjust(self.fixing_calendar.advance(fixing, self.spot_days), "following")

    def spot_date(self, date: dt.date) -> dt.date:
        return one_date(self.spot(as_dates(date)))

    def fixing_date(self, start: Dates) -> Dates:
        """Return the date on which the rate is set for each period's start."""
        if not self.spot_days:
            return self.fixing_calendar.adjust(start, "preceding")
        return self.fixing_calendar.advance(start, -self.spot_days)

    def deposit_end(self, start: Dates, months: int | None = None) -> Dates:
        """Return the adjusted end of a deposit of so many months, by default the index's tenor."""

        def rule(each: Dates) -> Dates:
            end = self.calendar.adjust(add_months(each, months or self.months))
            if not self.end_of_month:
                return end
            return np.where(each >= self.calendar.month_end(each), self.calendar.month_end(end), end)

        return per_day(rule, start)

    def years(self, start: Dates, end: Dates) -> Floats:
        """Return the accrual fractions on the index's day count."""
        return DAY_COUNTS[self.day_count](start, end)


BUILT_IN_ROWS = convention_rows("indexes")
# These mean the same in every book. Any other name may be a book's own index, even if it has since been built in.
RESERVED_NAMES = frozenset(name for name, row in BUILT_IN_ROWS.items() if row.get("reserved"))


def built_in(calendars: Mapping[str, Calendar]) -> dict[str, Index]:
    """Return the built-in indexes on these calendars, in the order in which their curves are shown."""
    indexes = {}
    for name, row in BUILT_IN_ROWS.items():
        own: dict[str, Any] = {key: calendars[row[key]] for key in ("calendar", "fixing_calendar")}
        indexes[name] = Index(name=name, **row | own)
    return indexes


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
    """A book's own index, such as commercial paper, whose rate is set at the start of each period.

    Args:
        name: The index's name, of up to 20 letters, digits and hyphens.
        tenor: The length of its period: 1M, 3M, 6M or 12M.
        day_count: The day count of its rate.
        calendar: The calendar of its fixings.
        spot_days: The business days from a fixing to the start of its period.
        fixed_frequency: How often the fixed leg of its standard swap pays.
        fixed_day_count: The day count of that fixed leg.
        currency: Its currency: USD, EUR, GBP, JPY, CHF, CAD or AUD. A leg on any index is paid in dollars.
    """

    name: str
    tenor: str
    day_count: str = "ACT/360"
    calendar: str = "NY"
    spot_days: int = 2
    fixed_frequency: str = "6M"
    fixed_day_count: str = "30/360"
    currency: str = DOLLAR

    def __post_init__(self) -> None:
        put = partial(object.__setattr__, self)
        put("name", index_name(self.name, "name"))
        put("spot_days", whole_days(self.spot_days, "spot_days"))
        for field, choices in TERM_INDEX_CHOICES.items():
            put(field, one_of(getattr(self, field), choices, field))

    def on(self, calendars: Mapping[str, Calendar]) -> Index:
        """Return the index's full conventions on a book's calendars."""
        return Index(
            name=self.name,
            currency=self.currency,
            months=FREQUENCIES[self.tenor],
            day_count=self.day_count,
            calendar=calendars[self.calendar],
            fixing_calendar=calendars[self.calendar],
            spot_days=self.spot_days,
            end_of_month=False,
            fixed_frequency=self.fixed_frequency,
            fixed_day_count=self.fixed_day_count,
        )

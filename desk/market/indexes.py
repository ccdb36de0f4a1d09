"""Floating-rate indexes, with the conventions of their standard swaps."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from desk.arrays import Dates, Floats, as_dates, one_date, per_day
from desk.dates.calendars import EVERY_DAY, LONDON, NEW_YORK_AND_LONDON, Calendar
from desk.dates.daycounts import DAY_COUNTS
from desk.dates.tenors import add_months
from desk.market.checks import one_of


@dataclass(frozen=True)
class Index:
    name: str
    months: int  # the deposit that a fixing is the rate of
    day_count: str
    calendar: Calendar  # for spot, accrual and payment
    fixing_calendar: Calendar
    spot_days: int  # on the fixing calendar
    end_of_month: bool  # a deposit from a month's last business day ends on one
    fixed_frequency: str
    fixed_day_count: str
    last_fixing: dt.date = dt.date.max

    @property
    def tenor(self) -> str:
        return f"{self.months}M"

    def spot(self, fixing: Dates) -> Dates:
        return self.calendar.adjust(self.fixing_calendar.advance(fixing, self.spot_days), "following")

    def spot_date(self, date: dt.date) -> dt.date:
        return one_date(self.spot(as_dates(date)))

    def fixing_date(self, start: Dates) -> Dates:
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


INDEXES = {
    index.name: index
    for index in (
        Index("LIBOR-3M", 3, "ACT/360", NEW_YORK_AND_LONDON, LONDON, 2, True, "6M", "30/360", dt.date(2023, 6, 30)),
        Index("IDEAL-3M", 3, "30/360", EVERY_DAY, EVERY_DAY, 0, False, "6M", "30/360"),
        Index("IDEAL-6M", 6, "30/360", EVERY_DAY, EVERY_DAY, 0, False, "6M", "30/360"),
        Index("IDEAL-12M", 12, "30/360", EVERY_DAY, EVERY_DAY, 0, False, "12M", "30/360"),
    )
}


def index_named(name: str, field: str = "index") -> Index:
    return INDEXES.get(name) or INDEXES[one_of(name, INDEXES, field)]

"""Lengths of time such as 3M and 10Y, and month arithmetic."""

import datetime as dt
import re
from calendar import monthrange
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from desk.arrays import Bools, Dates, Ints, as_dates, days_between, per_day
from desk.errors import InputError
from desk.text import quoted

_TENOR = re.compile(r"([1-9][0-9]{0,3})([DWMY])")


@dataclass(frozen=True)
class Tenor:
    """A number of months, or of calendar days."""

    months: int = 0
    days: int = 0

    @classmethod
    @lru_cache(500)
    def parse(cls, text: str, field: str = "term") -> "Tenor":
        match = _TENOR.fullmatch(text.strip().upper())
        if not match:
            raise InputError(f"{quoted(text)} is not a term such as 1W, 3M or 10Y", field)
        count = int(match[1])
        tenor = {"D": cls(days=count), "W": cls(days=7 * count), "M": cls(count), "Y": cls(12 * count)}[match[2]]
        if tenor.months > 1200 or tenor.days > 36525:
            raise InputError(f"{quoted(text)} is longer than 100 years", field)
        return tenor

    def after(self, date: dt.date) -> dt.date:
        """Return the unadjusted date that is this long after another."""
        years, month = divmod(date.month - 1 + self.months, 12)
        year, month = date.year + years, month + 1
        day = date.day if date.day <= 28 else min(date.day, monthrange(year, month)[1])
        return dt.date(year, month, day) + dt.timedelta(self.days)


def month_number(dates: Dates) -> Ints:
    """Return each date's month as a number, counted from January 1970 as 0."""
    return per_day(lambda each: each.astype("datetime64[M]").astype(np.int64), dates)


def day_of_month(dates: Dates) -> Ints:
    return per_day(lambda each: days_between(each.astype("datetime64[M]"), each) + 1, dates)


def on_day(months: Ints, day: Ints) -> Dates:
    """Return that day of each numbered month, or the month's last day if it is too short."""
    if not months.size:
        return as_dates(months)
    first = months.min()
    starts = as_dates(np.arange(first, months.max() + 2).view("datetime64[M]"))
    return as_dates(np.minimum(starts[months - first] + (day - 1), starts[months - first + 1] - 1))


def add_months(dates: Dates, months: Ints | int) -> Dates:
    return on_day(month_number(dates) + months, day_of_month(dates))


def is_month_end(dates: Dates) -> Bools:
    return np.asarray(day_of_month(dates + 1) == 1)


def third_wednesdays(months: Ints) -> Dates:
    """Return the IMM date of each numbered month."""
    return as_dates(np.busday_offset(months.astype("datetime64[M]"), 2, "forward", weekmask="Wed"))


def third_wednesday(year: int, month: int) -> dt.date:
    """Return the month's IMM date."""
    return dt.date(year, month, 15 + (2 - dt.date(year, month, 1).weekday()) % 7)

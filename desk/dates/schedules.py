"""Accrual periods, for many trades at once."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from desk.arrays import Dates, Ints, as_dates
from desk.dates.calendars import Calendar
from desk.dates.tenors import day_of_month, month_number, on_day

FREQUENCIES = {"1M": 1, "3M": 3, "6M": 6, "12M": 12}


@dataclass(frozen=True)
class Periods:
    """Adjusted periods, in order of trade and then of date."""

    trade: Ints  # position in the arrays that were given
    start: Dates
    end: Dates


def periods(effective: Dates, maturity: Dates, months: int, calendar: Calendar, *, after: dt.date) -> Periods:
    """The periods that end after a date.

    Rolls count back from the unadjusted maturity, which leaves a short first period, and only then move by
    modified following. A period of no days is dropped.
    """
    last_month, roll_day = month_number(maturity), day_of_month(maturity)
    # Modified following never leaves the month, so a period that ends in an earlier month than `after` is over.
    first_month = np.maximum(month_number(effective), month_number(as_dates(after)))
    count = np.maximum((last_month - first_month) // months + 1, 0)
    trade = np.repeat(np.arange(len(count)), count)
    rolls_left = np.cumsum(count)[trade] - np.arange(len(trade)) - 1
    end_month, day = last_month[trade] - months * rolls_left, roll_day[trade]
    start = calendar.adjust(np.maximum(on_day(end_month - months, day), effective[trade]))
    end = calendar.adjust(on_day(end_month, day))
    live = (end > start) & (end > as_dates(after))
    return Periods(trade[live], start[live], end[live])

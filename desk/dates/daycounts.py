"""Day-count conventions: each gives the years from start to end."""

from collections.abc import Callable

import numpy as np

from desk.arrays import Dates, Floats, days_between, per_day
from desk.dates.tenors import day_of_month, month_number


def _thirty_360(start: Dates, end: Dates, *, european: bool) -> Floats:
    first, last = np.minimum(day_of_month(start), 30), day_of_month(end)
    # Bond basis keeps an end on the 31st unless the start is on the 30th or 31st. Neither has a February rule.
    last = np.where((first == 30) | european, np.minimum(last, 30), last)
    return (30 * (month_number(end) - month_number(start)) + last - first) / 360


def _years_since_1970(dates: Dates) -> Floats:
    year = dates.astype("datetime64[Y]")
    return year.astype(np.int64) + days_between(year, dates) / days_between(year, year + 1)


def act_365(start: Dates, end: Dates) -> Floats:
    return days_between(start, end) / 365


DAY_COUNTS: dict[str, Callable[[Dates, Dates], Floats]] = {
    "30/360": lambda start, end: _thirty_360(start, end, european=False),
    "30E/360": lambda start, end: _thirty_360(start, end, european=True),
    "ACT/360": lambda start, end: days_between(start, end) / 360,
    "ACT/365F": act_365,
    "ACT/ACT": lambda start, end: per_day(_years_since_1970, end) - per_day(_years_since_1970, start),
}

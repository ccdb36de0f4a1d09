"""The dates that a P&L covers."""

import datetime as dt
from typing import NamedTuple

from desk.errors import InputError
from desk.market.checks import a_date, one_of

PERIODS = ("day", "month", "year", "all")


class Span(NamedTuple):
    """The days from `first` to `last`. The P&L of both is included."""

    first: dt.date
    last: dt.date


def first_day(period: str, date: dt.date) -> dt.date:
    """Return the first day of the period (day, month, year or all) that contains `date`."""
    starts = date, date.replace(day=1), date.replace(month=1, day=1), dt.date.min
    return starts[PERIODS.index(one_of(period, PERIODS, "period"))]


def period_or_span(period: str, start: dt.date | str | None, end: dt.date | str | None, today: dt.date) -> str | Span:
    """Return the period that the user asked for, or the span if either date is given.

    By default a span starts with the first close, and ends on `today`.
    """
    if not (start or end):
        return one_of(period, PERIODS, "period")
    if period != "day":
        raise InputError("give either a period or dates, and not both", "period")
    span = Span(a_date(start, "from") if start else dt.date.min, a_date(end, "to") if end else today)
    if span.first > span.last:
        raise InputError(f"the first date, {span.first}, is after the last, {span.last}", "from")
    return span

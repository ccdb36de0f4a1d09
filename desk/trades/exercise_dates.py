"""When a swaption can be exercised, or a swap cancelled."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from desk.arrays import Dates, as_dates
from desk.dates.calendars import Calendar
from desk.dates.schedules import Rolls, adjusted
from desk.trades.terms import BERMUDAN

NOTICE = 2  # business days


def exercise_dates(terms: Mapping[str, Any], calendar: Calendar, *, first: bool) -> tuple[Dates, Dates]:
    """With the unadjusted start that each decides. With `first`, the swap's own start may be one of those."""
    effective, expiry, bermudan = as_dates([terms["effective"]]), terms["expiry"], terms["exercise"] == BERMUDAN
    starts = effective
    if bermudan or not first:
        regular = as_dates([terms["first_regular"]]), as_dates([terms["last_regular"]])
        rolls = Rolls(
            effective, as_dates([terms["maturity"]]), terms["fixed_frequency"], terms["stub"], terms["roll"], regular
        )
        starts = rolls.spans(effective)[1][not first :]
    begins = adjusted(starts, calendar, terms["business_day"])
    kept = (begins < adjusted(as_dates(terms["maturity"]), calendar, terms["business_day"])) & ~(
        begins < as_dates(expiry)
    )
    starts, begins = (each[kept][: None if bermudan else 1] for each in (starts, begins))
    if not expiry or not len(starts):
        return calendar.advance(begins, -NOTICE), starts
    notice = int(np.diff(np.searchsorted(calendar.open_days, as_dates([expiry, begins[0]])))[0])
    return np.concatenate([as_dates([expiry]), calendar.advance(begins[1:], -notice)]), starts

"""The terms of a fixed-for-floating swap."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from desk.arrays import as_dates
from desk.dates.calendars import CALENDARS
from desk.dates.daycounts import DAY_COUNTS
from desk.dates.schedules import FREQUENCIES
from desk.errors import InputError
from desk.market.checks import a_date, decimal_rate, finite, one_of
from desk.market.indexes import Index, index_named
from desk.text import figure

SIDES = ("receive", "pay")
# The terms that an index has a standard for, and the choices for each.
CONVENTIONS: dict[str, Collection[str]] = {
    "fixed_frequency": FREQUENCIES,
    "fixed_day_count": DAY_COUNTS,
    "float_frequency": FREQUENCIES,
    "calendar": CALENDARS,
}
_LARGEST_NOTIONAL = 1e12


def standard_conventions(index: Index) -> dict[str, str]:
    return {
        "fixed_frequency": index.fixed_frequency,
        "fixed_day_count": index.fixed_day_count,
        "float_frequency": index.tenor,
        "calendar": index.calendar.name,
    }


@dataclass(frozen=True, kw_only=True)
class Swap:
    """A convention that is left empty is filled in from the index, and is then part of the terms."""

    type: ClassVar[str] = "swap"

    side: str  # what the desk does with the fixed leg: receive or pay
    notional: float  # dollars, above zero
    effective: dt.date  # unadjusted
    maturity: dt.date  # unadjusted
    rate: float  # fixed, as a decimal
    index: str
    spread: float = 0.0  # added to the index, as a decimal
    fixed_frequency: str = ""
    fixed_day_count: str = ""
    float_frequency: str = ""
    calendar: str = ""  # for accrual and payment; fixings keep the index's own

    def __post_init__(self) -> None:
        put = partial(object.__setattr__, self)
        index = index_named(self.index)
        put("index", index.name)
        put("side", one_of(self.side, SIDES, "side"))
        put("notional", finite(self.notional, "notional"))
        if self.notional <= 0:
            raise InputError("notional must be above zero; the side gives the direction", "notional")
        if self.notional > _LARGEST_NOTIONAL:
            raise InputError(f"notional is above the limit of ${figure(_LARGEST_NOTIONAL)}", "notional")
        put("rate", decimal_rate(self.rate, "rate"))
        put("spread", decimal_rate(self.spread, "spread"))
        for field, default in standard_conventions(index).items():
            value = getattr(self, field)
            put(field, one_of(value, CONVENTIONS[field], field) if value else default)
        calendar = CALENDARS[self.calendar]
        for field in ("effective", "maturity"):
            put(field, a_date(getattr(self, field), field))
            calendar.check(getattr(self, field), field)
        if self.maturity <= self.effective:
            raise InputError(f"maturity {self.maturity} is not after the effective date {self.effective}", "maturity")
        if (self.maturity - self.effective).days < 7:
            start, end = calendar.adjust(as_dates([self.effective, self.maturity]))
            if start == end:
                raise InputError(f"the effective date and the maturity both adjust to {start}", "maturity")

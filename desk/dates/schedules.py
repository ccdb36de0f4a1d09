"""Accrual periods, for many trades at once."""

import datetime as dt
from calendar import monthrange
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from desk.arrays import Bools, Dates, Floats, Ints, as_dates, days_between, ragged
from desk.dates.calendars import Calendar, Roll
from desk.dates.tenors import day_of_month, month_number, on_day, third_wednesday, third_wednesdays

FREQUENCIES = {"1M": 1, "3M": 3, "6M": 6, "12M": 12}
AT_END = "Z"  # the frequency of a leg that pays once
STUBS = ("short front", "long front", "short back", "long back")
MONTH_END, IMM = "EOM", "IMM"
ROLLS = (MONTH_END, IMM, *map(str, range(1, 31)))
USUAL_RULE, UNADJUSTED = "modified following", "unadjusted"
UNADJUSTED_MODIFIED = f"{UNADJUSTED}/{USUAL_RULE}"  # accrual dates stay put, and payments stay inside their month
BUSINESS_DAY_RULES: dict[str, Roll] = {
    USUAL_RULE: "modifiedfollowing",
    "following": "following",
    "preceding": "preceding",
    "modified preceding": "modifiedpreceding",
    # These two move only payment dates, and leave accrual dates unadjusted.
    UNADJUSTED: "following",
    UNADJUSTED_MODIFIED: "modifiedfollowing",
}


def roll_dates(months: Ints, roll: str, day: Ints) -> Dates:
    """Return the roll date in each numbered month, by the convention `roll`. If that is empty, it is on `day`."""
    if roll == IMM:
        return third_wednesdays(months)
    return on_day(months, np.full_like(months, 31 if roll == MONTH_END else int(roll)) if roll else day)


def roll_date(month: int, roll: str, day: int) -> dt.date:
    """Return `roll_dates` for one month. Arrays of one date are too slow for checking each trade of a large file."""
    year, month = 1970 + month // 12, 1 + month % 12
    if roll == IMM:
        return third_wednesday(year, month)
    day = 31 if roll == MONTH_END else int(roll or day)
    return dt.date(year, month, day if day <= 28 else min(day, monthrange(year, month)[1]))


def month_of(date: dt.date) -> int:
    """Return `month_number` for one date."""
    return 12 * (date.year - 1970) + date.month - 1


@lru_cache(50_000)
def last_period_start(
    life: tuple[dt.date, dt.date], frequency: str, stub: str, roll: str, regular: tuple[dt.date | None, dt.date | None]
) -> dt.date:
    """Return the unadjusted start of one trade's last period, as `Rolls` would, but without arrays.

    `life` is the effective date and the maturity, and `regular` is the first and last regular dates, if given.
    """
    (effective, maturity), (first, last) = life, regular
    if frequency == AT_END:
        return effective
    anchor, step = last or first or (effective if "back" in stub else maturity), FREQUENCIES[frequency]
    month = month_of(anchor)

    def date(steps: int) -> dt.date:
        return roll_date(month + step * steps, roll, anchor.day)

    if last:
        return date(0)
    high = (month_of(maturity) - month) // step
    high -= (date(high) >= maturity or anchor == maturity) + (stub == "long back" and date(high) != maturity)
    if first:
        return date(max(high, 0))
    low = -((month - month_of(effective)) // step)
    if high < low + 2:  # the trade is so short that its front stub may reach the maturity
        low += (date(low) <= effective or anchor == effective) + (stub == "long front" and date(low) != effective)
    return date(high) if high >= low else effective


class Rolls:
    """The unadjusted schedule dates of many trades, between each one's effective date and its maturity.

    They are counted in whole periods from an anchor: the last or first regular date if one is given, and otherwise
    the end of the trade that has no stub.
    """

    def __init__(
        self,
        effective: Dates,
        maturity: Dates,
        frequency: str,
        stub: str = "",
        roll: str = "",
        regular: tuple[Dates, Dates] | None = None,
    ) -> None:
        """`regular` has the dates on which each trade's regular periods start and end, with NaT where not given."""
        self.effective, self.maturity = effective, maturity
        self._roll, self._step = roll, FREQUENCIES.get(frequency, 12)
        first, last = regular or (np.full_like(effective, "NaT"),) * 2
        has_first, has_last, step = ~np.isnat(first), ~np.isnat(last), self._step
        anchor = np.where(has_last, last, np.where(has_first, first, effective if "back" in stub else maturity))
        self._month, self._day = month_number(anchor), day_of_month(anchor)

        # The first and last roll dates inside each trade, as steps from its anchor.
        every = np.arange(len(anchor))
        low = -((self._month - month_number(effective)) // step)
        front_stub = self._date(every, low) != effective
        low += (self._date(every, low) <= effective) | (anchor == effective)
        high = (month_number(maturity) - self._month) // step
        back_stub = self._date(every, high) != maturity
        high -= (self._date(every, high) >= maturity) | (anchor == maturity)
        low += front_stub & (stub == "long front")
        high -= back_stub & (stub == "long back")
        self._low = np.where(has_first, (month_number(np.where(has_first, first, anchor)) - self._month) // step, low)
        self._low = np.where(has_last, np.minimum(self._low, 0), self._low)
        high = np.where(has_last, 0, np.where(has_first, np.maximum(high, 0), high))
        self._count = np.ones_like(low) if frequency == AT_END else np.maximum(high - self._low + 2, 1)

    @property
    def period_years(self) -> float:
        """The length of a regular period."""
        return self._step / 12

    def _date(self, trade: Ints, steps: Ints) -> Dates:
        return roll_dates(self._month[trade] + self._step * steps, self._roll, self._day[trade])

    def spans(self, after: Dates, before: Dates | None = None) -> tuple[Ints, Dates, Dates]:
        """Return each period's trade, unadjusted start and unadjusted end.

        To save time, periods that end well before `after` or start well after `before` are left out.
        """
        over = (month_number(after) - 1 - self._month) // self._step - self._low
        skipped = np.clip(over, 0, self._count - 1)
        begun = (
            self._count if before is None else (month_number(before) + 1 - self._month) // self._step - self._low + 2
        )
        trade, place = ragged(np.clip(begun, skipped, self._count) - skipped)
        place += skipped[trade]
        steps = self._low[trade] + place
        start = np.where(place == 0, self.effective[trade], self._date(trade, steps - 1))
        return trade, start, np.where(place == self._count[trade] - 1, self.maturity[trade], self._date(trade, steps))

    def are_regular(self, trade: Ints, start: Dates, end: Dates) -> Bools:
        """Return whether each of these unadjusted periods runs from one roll date to the next."""
        steps = (month_number(end) - self._month[trade]) // self._step
        return np.asarray((self._date(trade, steps) == end) & (self._date(trade, steps - 1) == start))

    def years(self, trade: Ints, start: Dates, end: Dates, adjust: Callable[[Dates], Dates] = as_dates) -> Floats:
        """Return ACT/ACT ICMA accrual fractions: each day counts as its share of its adjusted regular period."""

        def roll(steps: Ints) -> Dates:
            return adjust(self._date(trade, steps))

        def clock(dates: Dates) -> Floats:
            steps = (month_number(dates) + 1 - self._month[trade]) // self._step
            for _ in range(3):  # adjusting can carry a roll into the next month or the one before
                steps -= roll(steps) > dates
            before, following = roll(steps), roll(steps + 1)
            return np.asarray(steps + days_between(before, dates) / days_between(before, following))

        return (clock(end) - clock(start)) * self._step / 12


@dataclass(frozen=True)
class Periods:
    """Adjusted periods, in order of trade and then of date."""

    trade: Ints  # position in the arrays that were given
    start: Dates
    end: Dates
    pay: Dates
    unadjusted_start: Dates

    def take(self, rows: Bools) -> "Periods":
        return Periods(**{name: column[rows] for name, column in vars(self).items()})


def adjusted(dates: Dates, calendar: Calendar, rule: str) -> Dates:
    """Return the dates as accrual dates: adjusted by the business-day rule, unless that leaves accruals unadjusted."""
    return dates if rule.startswith(UNADJUSTED) else calendar.adjust(dates, BUSINESS_DAY_RULES[rule])


def payment_dates(dates: Dates, calendar: Calendar, rule: str, lag: int = 0, paying: Calendar | None = None) -> Dates:
    """Return the payment dates for these unadjusted dates. They are business days even if accruals are unadjusted.

    A lag counts from the accrual date. `paying` is the calendar of payments, if it is not that of accruals.
    """
    if lag:
        return (paying or calendar).advance(adjusted(dates, calendar, rule), lag)
    return (paying or calendar).adjust(dates, BUSINESS_DAY_RULES[rule])


def periods(
    rolls: Rolls,
    calendar: Calendar,
    *,
    after: dt.date | Dates,
    rule: str = USUAL_RULE,
    lag: int = 0,
    before: Dates | None = None,
    paying: Calendar | None = None,
    unadjusted_effective: bool = False,
) -> Periods:
    """Return the periods that are paid after `after`, which is one date or a date for each trade.

    A period of no days is dropped, and those that start well after `before` may be left out.
    """
    cutoff = np.broadcast_to(as_dates(after), rolls.effective.shape)
    trade, unadjusted, due = rolls.spans(cutoff, before)
    start, end = adjusted(unadjusted, calendar, rule), adjusted(due, calendar, rule)
    if unadjusted_effective:
        start = np.where(unadjusted == rolls.effective[trade], unadjusted, np.maximum(start, rolls.effective[trade]))
    pay = payment_dates(due, calendar, rule, lag, paying)
    return Periods(trade, start, end, pay, unadjusted).take((end > start) & (pay > cutoff[trade]))

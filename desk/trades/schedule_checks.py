"""Refuse a schedule whose dates, stubs and rolls contradict each other."""

import datetime as dt
from collections.abc import Iterable

from desk.arrays import as_dates, one_date
from desk.dates.calendars import Calendar
from desk.dates.schedules import FREQUENCIES, IMM, MONTH_END, adjusted, month_of, roll_date
from desk.errors import InputError
from desk.market.checks import words
from desk.trades.terms import Steps


def check_life(effective: dt.date, maturity: dt.date, calendar: Calendar, rule: str) -> None:
    """Refuse a maturity that is not after the effective date, whether before or after both are adjusted."""
    if maturity <= effective:
        raise InputError(f"maturity {maturity} is not after the effective date {effective}", "maturity")
    if (maturity - effective).days < 7:
        start, end = adjusted(as_dates([effective, maturity]), calendar, rule)
        if start >= end:
            raise InputError(f"the effective date and the maturity both adjust to {start}", "maturity")


def check_steps(steps: Steps, field: str, effective: dt.date, maturity: dt.date) -> None:
    """Refuse steps outside the trade's life. They are in order, so only the first and the last need checking."""
    for date, _ in steps[:1] + steps[-1:]:
        if not effective <= date < maturity:
            raise InputError(
                f"{words(field)} has a step on {date}, outside the trade's life from {effective} to {maturity}", field
            )


def level_on(date: dt.date, first: float, steps: Steps) -> float:
    """Return the value of a stepped notional, rate or strike for a period that starts on this date."""
    return [first, *(level for since, level in steps if since <= date)][-1]


def check_floor_below_cap(floor: tuple[float, Steps], cap: tuple[float, Steps], field: str, fault: str) -> None:
    """Refuse a floor that is ever above its cap. Each is a first strike with its steps, and `fault` is the message."""
    if floor[0] > cap[0]:
        raise InputError(fault, field)
    for date, _ in sorted(floor[1] + cap[1]):
        if level_on(date, *floor) > level_on(date, *cap):
            raise InputError(f"{fault} from {date}", f"{field}_steps")


def check_rolls(
    life: tuple[dt.date, dt.date],
    regular: tuple[dt.date | None, dt.date | None],
    stub: str,
    roll: str,
    frequencies: Iterable[str],
    calendar: Calendar,
) -> None:
    """Refuse regular dates that contradict the stub or the frequencies, and dates that are not on the roll.

    `life` is the effective date and the maturity, and `regular` is the first and last regular dates, if given.
    """
    (effective, maturity), (first, last) = life, regular
    given = {field: date for field, date in (("first_regular", first), ("last_regular", last)) if date}
    for field, date in given.items():
        if not effective < date < maturity:
            raise InputError(f"{words(field)} {date} is not between {effective} and {maturity}", field)
        if (end := "front" if field == "first_regular" else "back") in stub:
            raise InputError(f"{words(field)} already sets the {end} stub, so stub cannot be {stub}", "stub")
    if first and last:
        if last < first:
            raise InputError(f"last regular {last} is before first regular {first}", "last_regular")
        months = 12 * (last.year - first.year) + last.month - first.month
        hint = "; for month ends, set roll to EOM" if not roll and first.day > 27 else ""
        for frequency in frequencies:
            if months % FREQUENCIES.get(frequency, 1) or _roll_date(first, roll, last) != first:
                raise InputError(
                    f"{first} to {last} is not a whole number of {frequency} periods{hint}", "first_regular"
                )
    if not roll:
        return
    on_rolls = given or ({"effective": effective} if "back" in stub else {"maturity": maturity})
    if roll == IMM and not stub and not given:
        on_rolls = {"effective": effective, **on_rolls}
    for field, date in on_rolls.items():
        due = _roll_date(date, roll, date)
        # The effective date or the maturity may be given already adjusted, such as a month's last business day.
        if date != due and (field in given or date != one_date(calendar.adjust(as_dates(due)))):
            name = {IMM: "an IMM date", MONTH_END: "a month's end"}.get(roll, f"on the roll day, {roll}")
            raise InputError(f"{words(field)} {date} is not {name}; make it {due}, or state a stub at that end", field)


def _roll_date(month: dt.date, roll: str, like: dt.date) -> dt.date:
    """Return the roll date in the month of `month`. With no roll, it is on the same day of the month as `like`."""
    return roll_date(month_of(month), roll, like.day)

"""The swaps whose par rates give another swap's carry and roll-down over a horizon."""

import datetime as dt
from dataclasses import replace
from typing import Any, NamedTuple

from desk.dates.schedules import IMM, MONTH_END
from desk.dates.tenors import Tenor, third_wednesday
from desk.errors import InputError
from desk.trades.swaps import INDEX_LIMITS, SwapOrFra
from desk.trades.terms import AGREED_FIXINGS, defaults

_STEPS = {f"{name}_steps": name for name in ("notional", "rate", "spread", *INDEX_LIMITS)}  # and what each one changes
_REGULAR_DATES = ("first_regular", "last_regular")
# These describe one swap's own stubs and breaks, so they do not carry over to a swap with other dates.
_OF_ITS_OWN_DATES = (
    *AGREED_FIXINGS,
    *(f"{leg}{end}_stub_index" for leg in ("", "other_") for end in ("front", "back")),
    "break_dates",
    "break_right",
)


class Aged(NamedTuple):
    """Three swaps on today's curve. A receiver's carry is `carried` less `now`, and the roll is `now` less `rolled`."""

    now: SwapOrFra  # the swap itself; for one that is already running, the part of it from spot
    carried: SwapOrFra  # the part that is left after the horizon; for a forward swap, that is the whole of it
    rolled: SwapOrFra  # that part, as it will be seen from the horizon


def aged(swap: SwapOrFra, today: dt.date, spot: dt.date, horizon: Tenor) -> Aged:
    """Return the swaps that give the carry and the roll-down.

    Raise InputError if the swap starts or ends within the horizon. A forward swap that starts on the horizon itself
    rolls down to the spot swap.
    """
    if swap.effective < today:
        swap = _redated(swap, spot, swap.maturity)
    forward = swap.effective > spot
    start = spot if forward else swap.effective
    if swap.maturity <= (ends := horizon.after(start)):
        raise InputError("it ends within the horizon")
    if not forward:
        maturity = _sooner(swap.maturity, horizon, swap, start)
        return Aged(swap, _redated(swap, ends, swap.maturity), _redated(swap, start, maturity, horizon))
    if swap.effective < ends:
        raise InputError("it starts within the horizon")
    effective = max(_sooner(swap.effective, horizon, swap, spot), spot)
    months = _whole_months(swap.effective, swap.maturity)
    keeps_tenor = months and not getattr(swap, "roll", "")
    maturity = Tenor(months).after(effective) if keeps_tenor else _sooner(swap.maturity, horizon, swap, spot)
    return Aged(swap, swap, _redated(swap, effective, maturity, horizon))


def _whole_months(start: dt.date, end: dt.date) -> int:
    """Return the tenor in months that leads from `start` to `end`, or 0 if none does."""
    months = 12 * (end.year - start.year) + end.month - start.month
    return months if end.day == start.day or Tenor(months).after(start) == end else 0


def _sooner(date: dt.date, horizon: Tenor, swap: SwapOrFra, start: dt.date) -> dt.date:
    """Return one of the swap's dates, brought forward by the horizon and kept on the swap's roll.

    A date that is a tenor from `start` stays one, so that 10Y less 3M is the 117M swap even at the end of a month.
    """
    if horizon.days:
        return date - dt.timedelta(horizon.days)
    months, roll = _whole_months(start, date), getattr(swap, "roll", "")
    moved = Tenor(months - horizon.months).after(start) if months else Tenor(-horizon.months).after(date)
    if roll == IMM and date == third_wednesday(date.year, date.month):
        return third_wednesday(moved.year, moved.month)
    if roll == MONTH_END and (date + dt.timedelta(1)).day == 1:
        return Tenor(1, -1).after(moved.replace(day=1))
    return moved


def _redated(swap: SwapOrFra, effective: dt.date, maturity: dt.date, sooner: Tenor | None = None) -> SwapOrFra:
    """Return the swap between these dates, with its steps and its regular dates brought forward by `sooner`."""

    def moved(date: dt.date) -> dt.date:
        return _sooner(date, sooner, swap, swap.effective) if sooner else date

    blank = defaults(type(swap))
    changes: dict[str, Any] = {name: blank[name] for name in _OF_ITS_OWN_DATES if name in blank}
    for name, stepped in _STEPS.items():
        if steps := [(moved(date), value) for date, value in getattr(swap, name, ())]:
            changes[name] = [step for step in steps if step[0] > effective]
            if taken := [value for date, value in steps if date <= effective]:
                changes[stepped] = taken[-1]
    for name in _REGULAR_DATES:
        if date := getattr(swap, name, None):
            changes[name] = moved(date) if moved(date) > effective else None
    if sooner and sooner.days and "roll" in blank:
        changes["roll"] = ""  # dates that move by days leave their IMM dates or month ends
    elif getattr(swap, "roll", "") == IMM and effective != third_wednesday(effective.year, effective.month):
        has_stub = getattr(swap, "stub", "") or any(changes.get(name) for name in _REGULAR_DATES)
        changes |= {} if has_stub else {"stub": "short front"}  # which IMM rolls need, to start on another day
    return replace(swap, effective=effective, maturity=maturity, **changes)

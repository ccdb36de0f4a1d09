"""A trade's terms as its counterparty may read them. "We" is the desk, and "you" is the counterparty."""

import datetime as dt
from collections.abc import Iterator, Mapping
from typing import Any

from desk.dates.calendars import CALENDARS
from desk.dates.schedules import AT_END
from desk.files.records.term_cells import (
    EVENT_COLUMNS,
    FACTS,
    IN_BASIS_POINTS,
    IN_DOLLARS,
    IN_PERCENT,
    TERM_COLUMNS,
    cells_of,
)
from desk.text import counted, figure, plain
from desk.trades.exercise_dates import exercise_dates
from desk.trades.products import Trait, has_trait
from desk.trades.swaps import INDEX_LIMITS
from desk.trades.table import steps_in
from desk.trades.terms import COUNTERPARTYS_BREAK, DESKS_BREAK, LONG, ONE_FIXING
from desk.workflows.wording.legs import LEG_TERMS

_IN_COLUMNS = ("side", "position", "effective", "maturity", "rate", "index", "other_index", "constant_maturity")
_THE_DESKS_OWN = (*FACTS, *EVENT_COLUMNS, "discount_curve", TERM_COLUMNS["credit_spread"], "correlation")
_MAY_BE_ZERO = (*LEG_TERMS, "floor_rate", *INDEX_LIMITS)  # any other term that is zero says nothing
_LEGS = {
    "fixed": ("fixed_frequency", "fixed_day_count"),
    "floating": ("float_frequency", "float_day_count", "compounding"),
    "other floating": ("other_frequency", "other_day_count", "other_compounding"),
}
_BREAKERS = {DESKS_BREAK: "ours", COUNTERPARTYS_BREAK: "yours"}


def direction(row: Mapping[str, Any]) -> str:
    """Say what the desk does in a row of the trade table, as in "We pay fixed"."""
    kind, side, holds = row["type"], row["side"], _holds(row)
    if has_trait(kind, Trait.HAS_PREMIUM):
        right = {"pay": " a payer", "receive": " a receiver"}.get(side, "")
        return f"We {'bought' if holds else 'sold'}{right}"
    if has_trait(kind, Trait.QUOTED_BY_SPREAD):
        return f"We {side} {row['constant_maturity'] or row['index']} against {row['other_index'] or row['index']}"
    cancels = f"; {'we' if holds else 'you'} may cancel" if has_trait(kind, Trait.SWAP_OPTION) else ""
    return f"We {side}{' fixed' if has_trait(kind, Trait.QUOTED_BY_RATE) else ''}{cancels}"


def other_terms(row: Mapping[str, Any], date: dt.date, *, novated: bool) -> str:
    """Return the terms that a statement of this date has no column for, and the fees that are still to be paid.

    What was paid before a novation was agreed with another party, so a `novated` trade shows only what is unpaid.
    """
    hidden = {*_IN_COLUMNS, *_THE_DESKS_OWN}
    if not row["notional_steps"]:
        hidden.add("notional")
    if novated and row["effective"] and row["effective"] <= date:
        hidden.add("upfront")
    if novated and not (row["settlement"] and row["settlement"] > date):
        hidden |= {"premium", "settlement"}
    told = [f"{row['status']}, with a payment still to come"] if row["status"] else []
    told += [f"fee of {_paid(amount)} on {day}" for day, amount in steps_in(row["fees"]) if day > date]
    told += _legs(cells := cells_of(row))
    if has_trait(row["type"], Trait.SWAP_OPTION):
        dates = exercise_dates(row, CALENDARS[row["calendar"]], first=row["type"] == "swaption")[0]
        told.append(f"exercise on {dates[0]}" if len(dates) == 1 else f"Bermudan exercise, {dates[0]} to {dates[-1]}")
        hidden |= {"exercise", "expiry"}
    for column, value in cells.items():
        if column not in hidden and (value or (value == 0 and column in _MAY_BE_ZERO)):
            told.append(_term(row, column, value))
    text = "; ".join(told)
    return text[:1].upper() + text[1:]


def _legs(cells: dict[str, object]) -> Iterator[str]:
    """Yield a phrase for each leg's frequency, day count and compounding, and take those out of the cells."""
    for leg, columns in _LEGS.items():
        conventions = [str(each) for name in columns if (each := cells.pop(name, "")) not in ("", None, ONE_FIXING)]
        if conventions:
            yield f"{leg} leg {', '.join('paid at maturity' if each == AT_END else each for each in conventions)}"


def _term(row: Mapping[str, Any], column: str, value: Any) -> str:
    if column == "upfront":
        return f"upfront payment of {_paid(value)}"
    if column == "premium":
        return f"premium of {_paid(-value if _holds(row) else value)}"
    label = "initial notional" if column == "notional" else column.removesuffix("_bp").replace("_", " ")
    if "_steps" in column:
        steps = (step.split(":") for step in value.split("|"))
        levels = (f"{_with_unit(column.replace('_steps', ''), float(level))} from {day}" for day, level in steps)
        return f"{label} to {', '.join(levels)}"
    if isinstance(value, int | float):
        return f"{label} {_with_unit(column, value)}"
    return f"{label} {_BREAKERS.get(value, value) if column == 'break_right' else str(value).replace('|', ', ')}"


def _with_unit(column: str, value: float) -> str:
    if column in IN_DOLLARS:
        return f"${figure(value, 2).removesuffix('.00')}"
    if column.endswith(("_lag", "lookback", "lockout")):
        return counted(int(value), "business day")
    return plain(value) + (" bp" if column in IN_BASIS_POINTS else "%" if column in IN_PERCENT else "")


def _holds(row: Mapping[str, Any]) -> bool:
    """Return whether the desk holds the option."""
    return bool(row["position"] == LONG or row["side"] == "buy")


def _paid(dollars: float) -> str:
    return f"${figure(abs(dollars), 2)} to {'us' if dollars > 0 else 'you'}"

"""A trade's terms as its counterparty may read them. "We" is the desk, and "you" is the counterparty."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import Any

from desk.files.records.term_cells import EVENT_COLUMNS, FACTS, IN_DOLLARS, IN_PERCENT, TERM_COLUMNS, cells_of
from desk.text import figure, plain
from desk.trades.products import Trait, has_trait
from desk.trades.table import steps_in
from desk.trades.terms import COUNTERPARTYS_BREAK, DESKS_BREAK, LONG
from desk.workflows.wording.legs import LEG_TERMS

_IN_COLUMNS = ("side", "position", "effective", "maturity", "rate", "index")
_THE_DESKS_OWN = (*FACTS, *EVENT_COLUMNS, "discount_curve", TERM_COLUMNS["credit_spread"])
_MAY_BE_ZERO = (*LEG_TERMS, "floor_rate")  # any other term that is zero says nothing
_BREAKERS = {DESKS_BREAK: "ours", COUNTERPARTYS_BREAK: "yours"}


def direction(row: Mapping[str, Any]) -> str:
    """Say what the desk does in a row of the trade table, as in "We pay fixed"."""
    kind, side, holds = row["type"], row["side"], row["position"] == LONG or row["side"] == "buy"
    if has_trait(kind, Trait.HAS_PREMIUM):
        right = {"pay": " a payer", "receive": " a receiver"}.get(side, "")
        return f"We {'bought' if holds else 'sold'}{right}"
    if has_trait(kind, Trait.QUOTED_BY_SPREAD):
        return f"We {side} {row['constant_maturity'] or row['index']}"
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
    for column, value in cells_of(row).items():
        if column not in hidden and (value or (value == 0 and column in _MAY_BE_ZERO)):
            told.append(_term(row, column, value))
    text = "; ".join(told)
    return text[:1].upper() + text[1:]


def _term(row: Mapping[str, Any], column: str, value: Any) -> str:
    if column == "upfront":
        return f"upfront payment of {_paid(value)}"
    if column == "premium":
        return f"premium of {_paid(-value if row['position'] == LONG or row['side'] == 'buy' else value)}"
    if column == "break_right":
        value = _BREAKERS.get(value, value)
    text = plain(value) if isinstance(value, float) else str(value).replace("|", ", ").replace(":", " ")
    if column in IN_DOLLARS or column == "notional_steps":
        text = re.sub(r"(?<![\d.-])\d{4,}(?![\d-])", lambda digits: f"${int(digits[0]):,}", text)
    unit = " bp" if column.endswith("_bp") else "%" if column in (*IN_PERCENT, "rate_steps") else ""
    label = "initial notional" if column == "notional" else column.removesuffix("_bp").replace("_", " ")
    return f"{label} {text}{unit}"


def _paid(dollars: float) -> str:
    return f"${figure(abs(dollars), 2)} to {'us' if dollars > 0 else 'you'}"

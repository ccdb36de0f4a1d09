"""Calculations on the ticket's texts that need no widgets: required fields, the solver's answer and the margin."""

import datetime as dt
from collections.abc import Mapping

from desk.errors import InputError
from desk.files.cells import number, profit_target
from desk.files.records.term_cells import TERM_COLUMNS
from desk.pricing.engine import Engine
from desk.risk.analytics.options import Bought
from desk.risk.deals import solved
from desk.text import plain, shifted
from desk.trades.fields.registry import FIELDS
from desk.trades.trade import Trade
from desk.ui.ticket.fields import ALSO_NEEDED
from desk.workflows.entry.typed_terms import bond_fields, columns_of
from desk.workflows.screen.snapshots import Snapshot


def needed(kind: str) -> dict[str, str]:
    """Return the fields that a product needs before it can be priced, each with its name for a message."""
    keys = ("contract", "quantity") if "contract" in columns_of(kind) else ("notional", "maturity")
    return {key: f"a {key}" for key in keys} | ALSO_NEEDED.get(kind, {})


def of_the_contract(fields: Mapping[str, str], contract: str, date: dt.date) -> dict[str, str]:
    """Return the fields that depend on the contract: unchanged for the same contract, and empty for another."""
    if fields.get("type") == "future_option":
        same_contract = contract.strip().upper() == fields["contract"]
        return {"expiry": fields.get("expiry", "") if same_contract else ""}
    return bond_fields(fields, contract, date)


def solution(trade: Trade, unknown: str, profit: str, engine: Engine) -> dict[str, str]:
    """Solve for `unknown` so that the trade makes `profit`, and return the texts to put in the ticket.

    The unknown's text is last. An option's premium is included, because an empty premium means the fair one, which
    would move with the unknown.
    """
    name = unknown.replace(" ", "_")
    terms = solved(trade, name, *profit_target(profit or "0"), engine).terms
    premium = "premium" if hasattr(terms, "premium") else "price"
    held = [premium] if isinstance(trade.terms, Bought) else []
    return {
        TERM_COLUMNS[key]: plain(shifted(getattr(terms, key), FIELDS[key].kind.places))
        for key in (*(each for each in held if each != name), name)
    }


def margin_of(texts: Mapping[str, str]) -> float:
    """Return a back-to-back pair's margin as a decimal rate. Raise `InputError` if it has no counterparty."""
    margin = shifted(number(texts["margin_bp"] or "0", "margin_bp"), -4)
    if margin and not texts["back_to_back"]:
        raise InputError("a margin needs the counterparty of the pair", "back_to_back")
    return margin


def why_nothing_is_dealt(snapshot: Snapshot) -> str:
    """Return what stops all dealing on this snapshot, or an empty string."""
    if snapshot.scratch:
        return "these prices are on scratch quotes; keep or discard those first"
    return "the book is read-only" if snapshot.read_only else ""

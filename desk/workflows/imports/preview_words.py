"""Describe an import's rows for its preview."""

from collections.abc import Mapping
from dataclasses import fields

from desk.market.bond_futures import Deliverable
from desk.market.quotes import Quote
from desk.text import plain, shifted
from desk.workflows.imports.ledger import CHANGED, Outcome
from desk.workflows.wording.trades import in_words
from desk.workflows.wording.versions import summary_of

_UNITS = {"percent": "%", "bp": " bp"}


def described(outcome: Outcome) -> str:
    """Return a row's new value in words, or what changes if the book already has it."""
    old, new, changed = outcome.old, outcome.new, outcome.state == CHANGED
    if isinstance(new, Mapping):
        if changed and isinstance(old, Mapping):
            return summary_of(old, new) or "it is marked as a hedge"
        return in_words(new)
    return f"{_value(old)} → {_value(new)}" if changed else _value(new)


def _value(value: object) -> str:
    if isinstance(value, Quote):
        rest = {field.name: getattr(value, field.name) for field in fields(value)[4:]}
        rest["shift"] = value.shift and f"{plain(value.shift)}%"
        extras = (f"{name.replace('_', ' ')} {each}" for name, each in rest.items() if each is not None)
        return ", ".join([plain(value.value) + _UNITS.get(value.unit, ""), *extras])
    if isinstance(value, Deliverable):
        return f"{plain(value.price)}, with the future at {plain(value.future_price)}"
    if isinstance(value, bool):
        return "closed" if value else "open"
    if isinstance(value, float):
        return f"{plain(shifted(value, 2))}%"
    assert isinstance(value, tuple)
    return " ".join(str(each) for part in value if part for each in vars(part).values() if each)

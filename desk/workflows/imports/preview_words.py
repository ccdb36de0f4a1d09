"""Describe an import's rows for its preview."""

from collections.abc import Iterable, Mapping
from dataclasses import fields

from desk.market.bond_futures import Deliverable
from desk.market.quotes import Quote, point_of
from desk.market.volatilities import strike_label
from desk.text import plain, shifted
from desk.workflows.imports.ledger import CHANGED, Outcome
from desk.workflows.wording.trades import in_words
from desk.workflows.wording.versions import summary_of

_UNITS = {"percent": "%", "bp": " bp"}


class _Smile(list[Outcome]):
    """The outcomes of one point's quotes by strike, which share a row."""


def by_smiles(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """Return the outcomes with those of each point's strikes as one, since a cube has thousands."""
    rows, smiles = list[Outcome](), dict[tuple[str, str], _Smile]()
    for each in outcomes:
        if not (isinstance(each.new, Quote) and each.new.has_strike):
            rows.append(each)
            continue
        name = each.name.replace(each.new.name, f"{point_of(each.new)} by strike")
        if (name, each.state) not in smiles:
            rows.append(each._replace(name=name, new=smiles.setdefault((name, each.state), _Smile())))
        smiles[name, each.state].append(each)
    return rows


def _strikes(smile: _Smile) -> str:
    pairs = [(each.old, each.new) for each in smile if isinstance(each.new, Quote)]

    def worded(old: object, new: Quote) -> str:
        was = f"{plain(old.value)} → " if isinstance(old, Quote) and old.value != new.value else ""
        return f"{strike_label(new.strike_bp, new.strike)} {was}{plain(new.value)}"

    pairs.sort(key=lambda pair: (pair[1].strike or 0.0, pair[1].strike_bp or 0.0))
    first = pairs[0][1]
    return f"{first.quoted_as}, in {first.unit}: {'; '.join(worded(*each) for each in pairs)}"


def described(outcome: Outcome) -> str:
    """Return a row's new value in words, or what changes if the book already has it."""
    old, new, changed = outcome.old, outcome.new, outcome.state == CHANGED
    if isinstance(new, _Smile):
        return _strikes(new)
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

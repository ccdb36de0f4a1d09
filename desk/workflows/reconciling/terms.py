"""The terms of the desk's trades and of a statement's rows, in one form in which equal terms are equal."""

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from desk.files.statements.statement import StatedTrade
from desk.files.statements.units import RATE_PLACES
from desk.files.tables.directions import OTHER_WAY
from desk.risk.valuation import Valuation
from desk.text import figure, plain, shifted
from desk.trades.fields.kinds import Form, Unit
from desk.trades.fields.registry import FIELDS, names_of
from desk.trades.products import Trait, has_trait
from desk.trades.table import steps_in, steps_text
from desk.workflows.reconciling.result import Difference

Terms = Mapping[str, Any]

_NUMBERS, _STEPS = frozenset(names_of(Form.NUMBER)), frozenset(names_of(Form.STEPS))
_PLACES = {name: 2 if FIELDS[name].kind.unit is Unit.DOLLARS else RATE_PLACES for name in _NUMBERS | _STEPS}
# Where one of these is blank, the trade follows the other field.
_FOLLOWS = {
    **{f"{leg}_{name}": name for leg in ("fixed", "other") for name in ("business_day", "calendar", "payment_lag")},
    "payment_calendar": "calendar",
}
_OTHER_HOLDER = {"long": "short", "short": "long"}
# The fields of a basis swap's first leg, each with that of its other leg.
_LEGS = {
    **{name: f"other_{name}" for name in ("index", "spread", "compounding", "first_fixing", "last_fixing")},
    **{name: f"other_{name}" for name in ("payment_lag", "business_day", "calendar")},
    **{name: f"other_{name}" for name in ("front_stub_index", "back_stub_index")},
    "float_frequency": "other_frequency",
    "float_day_count": "other_day_count",
}
_OTHER_LEG = _LEGS | {other: first for first, other in _LEGS.items()}


def _rounded(name: str, value: Any) -> Any:
    """Return a term without the last digits of a number, in which two systems may differ. NaN becomes None."""
    if name in _NUMBERS:
        return None if value is None or math.isnan(value) else round(value, _PLACES[name])
    if name in _STEPS and value:
        return steps_text(tuple((date, round(level, _PLACES[name])) for date, level in steps_in(value)))
    return None if value != value else value


class OurTrades:
    """Some of the desk's trades with their values, by row. Each column is converted when it is first needed."""

    def __init__(self, valuation: Valuation) -> None:
        values, self._columns = valuation.trades, dict[str, list[Any]]()
        self.table, self.date = values.terms, valuation.date
        self.ids: list[str] = values.id.tolist()
        self.pvs: list[float | None] = [None if math.isnan(each) else each for each in values.pv.tolist()]
        self.dv01s: list[float] = values.parallel_delta.tolist()
        self._outstanding = values.outstanding
        self._why_no_value = {name: each.reason for each in valuation.problems for name in each.trades}
        ends = zip(*map(self.column, ("type", "effective", "maturity", "status")), strict=True)
        self.is_live = [not (status or has_run_out(kind, start, end, self.date)) for kind, start, end, status in ends]

    def column(self, name: str) -> list[Any]:
        if name not in self._columns:
            cells = getattr(self.table, name).tolist()
            if FIELDS[name].kind.form in (Form.NUMBER, Form.COUNT, Form.STEPS):
                cells = [_rounded(name, each) for each in cells]
            if name in _FOLLOWS:
                pairs = zip(cells, self.column(_FOLLOWS[name]), strict=True)
                cells = [usual if own in ("", None) else own for own, usual in pairs]
            self._columns[name] = cells
        return self._columns[name]

    def differing(self, row: int, theirs: Terms) -> list[str]:
        """Return the fields in which one of the desk's trades differs from the terms that a statement gives."""
        column = self.column
        return [
            name for name, value in theirs.items() if column(name)[row] != value and not self._allows(row, name, value)
        ]

    def _allows(self, row: int, name: str, theirs: Any) -> bool:
        """Return whether a term that is not equal to the book's still agrees with it."""
        if name == "notional":  # a statement may give what is left of an amortising notional
            return bool(self.table.notional_steps[row] and abs(self._outstanding[row] - theirs) < 0.005)
        if name == "stub":
            return bool(not self.table.stub[row] and theirs == "short front")
        return name == "trade_date" and self.column(name)[row] is None

    def differences(self, row: int, theirs: Terms, names: list[str]) -> tuple[Difference, ...]:
        return tuple(
            Difference(field.column, written(name, self.column(name)[row]), written(name, theirs[name]))
            for name, field in FIELDS.items()
            if name in names
        )

    def no_value(self, row: int) -> str:
        """Return the sentence that says why a trade has no value."""
        return f"{self.ids[row]} has no value in the book: {self._why_no_value.get(self.ids[row], 'it was not valued')}"

    def described(self, row: int) -> str:
        return described({name: self.column(name)[row] for name in _DESCRIBING})


def has_run_out(kind: str | None, effective: dt.date | None, maturity: dt.date | None, today: dt.date) -> bool:
    """Return whether a trade has run its course. An FRA settles on its start, and a future trades on its last day."""
    last = effective if kind == "fra" and effective else maturity
    return last is not None and (last < today if has_trait(kind, Trait.LISTED) else last <= today)


def standardise(trade: StatedTrade) -> None:
    """Round a row's numbers as the desk's are rounded, in place."""
    for name in _PLACES.keys() & trade.terms.keys():
        trade.terms[name] = _rounded(name, trade.terms[name])


def from_the_other_side(trade: StatedTrade) -> StatedTrade:
    """Return a row as the other party sees it. A swaption's side is its holder's, so that stays as it is."""
    terms = dict(trade.terms)
    if "position" in terms:
        terms["position"] = _OTHER_HOLDER[terms["position"]]
    if "side" in terms and terms.get("type", "swaption" if "position" in terms else "") != "swaption":
        terms["side"] = OTHER_WAY[terms["side"]]
    if terms.get("upfront"):
        terms["upfront"] = -terms["upfront"]
    if terms.get("fees"):
        terms["fees"] = steps_text(tuple((date, -amount) for date, amount in steps_in(terms["fees"])))
    return replace(trade, terms=terms, pv=trade.pv and -trade.pv)


def with_legs_exchanged(terms: Terms) -> dict[str, Any]:
    """Return a basis swap's terms with its other leg first, which is the same swap."""
    turned = {_OTHER_LEG.get(name, name): value for name, value in terms.items()}
    return turned | ({"side": OTHER_WAY[terms["side"]]} if "side" in terms else {})


def written(name: str, value: Any) -> str:
    """Return a term as people read it, in the unit of a trades file."""
    kind = FIELDS[name].kind
    if value is None or value == "":
        return ""
    if kind.form is Form.STEPS:
        return "|".join(f"{date}:{plain(shifted(level, kind.places))}" for date, level in steps_in(value))
    if kind.form is Form.FLAG:
        return "yes" if value else "no"
    if kind.unit is Unit.DOLLARS:
        return str(figure(value, 2 if value % 1 else 0))
    return plain(shifted(value, kind.places)) if kind.form in (Form.NUMBER, Form.COUNT) else str(value)


# The terms that name a trade in a break, each with its words.
_DESCRIBING = {
    **dict.fromkeys(("position", "side"), "{}"),
    "notional": "${}",
    **dict.fromkeys(("index", "type"), "{}"),
    "rate": "at {}%",
    "effective": "from {}",
    "maturity": "to {}",
}


def described(terms: Terms) -> str:
    """Return the main terms in a line, such as "pay $5,000,000 SOFR swap at 4% from 2026-03-04 to 2031-03-04"."""
    return " ".join(words.format(written(name, terms[name])) for name, words in _DESCRIBING.items() if terms.get(name))

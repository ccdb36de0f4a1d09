"""What another firm's file says about the desk's trades. Unlike a trade, a row may state only some of the terms."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any

from desk.files.records.reading import BadRow, Place, Reading
from desk.trades.fields.kinds import Form
from desk.trades.fields.registry import FIELDS, TERM_FIELDS
from desk.trades.products import Trait, has_trait
from desk.trades.swaps import INDEX_LIMITS

# The desk chooses these for its own valuation, and they are no part of what was agreed.
_DESKS_OWN = ("credit_spread", "sector", "discount_curve", "correlation")
# The fields that a statement can disagree about, in the order of a trades file.
COMPARED = tuple(
    name for name in FIELDS if name in ("type", "trade_date", "fees", *TERM_FIELDS) and name not in _DESKS_OWN
)
# An empty cell under one of these says that the trade has none, as of a spread. Under any other it says nothing.
NONE_IF_EMPTY = frozenset(
    name
    for name in COMPARED
    if name != "notional"
    and (FIELDS[name].kind.form in (Form.STEPS, Form.DATES, Form.FLAG) or isinstance(FIELDS[name].kind.blank, float))
).union(INDEX_LIMITS)
OF_A_POSITION = ("contract", "quantity", "side")


@dataclass(eq=False, slots=True)
class StatedTrade:
    """One row of a statement."""

    place: Place
    id: str  # empty if the row has none
    terms: dict[str, Any]  # only those that the row states, by field, as a `TradeTable` holds them
    pv: float | None = None
    other_ids: tuple[str, ...] = ()  # further references, any of which may be the desk's own id
    counterparty: str = ""
    status: str | None = None  # "" if it is live, and None if the file does not say

    @property
    def is_position(self) -> bool:
        """Whether it gives some lots of a listed contract, which are netted with the others of that contract."""
        terms = self.terms
        if not all(map(terms.__contains__, OF_A_POSITION)):
            return False
        return not has_trait(terms.get("type"), Trait.OPTION) or ("right" in terms and "strike" in terms)


@dataclass(eq=False)
class Statement:
    """The rows of a file, and the readings that hold its notes, its questions and its bad rows."""

    readings: list[Reading] = field(default_factory=list)
    trades: list[StatedTrade] = field(default_factory=list)
    dates: set[dt.date] = field(default_factory=set)  # its own valuation dates
    unread_ids: dict[str, Place] = field(default_factory=dict)  # the ids on its bad rows
    has_values: bool = False
    addressee: str = ""  # whom it was written for, if it is a valuation statement of SwapDesk's
    names_the_desk: bool = False  # it says which party does what, as FpML does, so it has no side of its own

    @property
    def bad(self) -> list[BadRow]:
        return [row for reading in self.readings for row in reading.bad]

    @property
    def obstacles(self) -> list[str]:
        """The refusals and the open questions, which stop a reconciliation."""
        found = [each.refusal for each in self.readings if each.refusal]
        for reading in (each for each in self.readings if not each.refusal):
            found += [f"{reading.name}: {each.question}; {each.advice}" for each in reading.questions]
        return found

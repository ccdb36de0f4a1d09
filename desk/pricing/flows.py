"""The cash-flow table that every product resolves to."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from desk.arrays import Bools, Dates, Floats, Ints, days_between
from desk.pricing.terms import NO_ENTRIES, ONE, Entries, discount_term

# OTHER is a basis swap's flat leg, CASH an upfront payment or a purchase, and MARGIN a future's gain. OPTION is
# no payment, but the PV of a right.
FIXED, FLOATING, OTHER, CASH, FEE, CAPLET, PREMIUM, MARGIN, OPTION = range(9)
NO_CURVE = -1

_DTYPES: dict[object, str] = {Ints: "int64", Bools: "bool", Dates: "datetime64[D]", Floats: "float64"}
_USUAL = {
    "deflator": ONE,
    "deflation": 1.0,
    "haircut": 1.0,
    "index": NO_CURVE,
    "forward_curve": NO_CURVE,
    "fixing": "NaT",
}


@dataclass(frozen=True, eq=False)
class Flows:
    """Unpaid amounts, in dollars to the desk. Each is `known`, plus its `projections`."""

    trade: Ints  # row of the trade table
    leg: Ints
    principal: Bools
    start: Dates
    end: Dates
    pay: Dates
    notional: Floats  # negative where the desk pays
    accrual: Floats  # years
    run: Floats  # years of the accrual that are over by the valuation date
    accrued: Floats  # the interest for them
    known: Floats
    # An FRA's own fixing has scaled its amounts by a factor, times a known number.
    deflator: Ints
    deflation: Floats
    discount_curve: Ints
    haircut: Floats  # what a credit spread multiplies the discount factor by
    # The rest has a meaning only for floating coupons.
    index: Ints
    fixing: Dates  # the last that it takes
    missing: Bools  # a fixing can be neither looked up nor projected
    forward_curve: Ints  # unless it is wholly fixed
    projections: Entries = NO_ENTRIES  # weights of factors, by row of this table

    @classmethod
    def of(cls, trade: Ints, pay: Dates, projections: Entries = NO_ENTRIES, **given: Any) -> "Flows":
        """A column may be one value for all the rows, or left out."""
        values = {**_USUAL, "trade": trade, "start": pay, "end": pay, "pay": pay, **given}
        columns = {
            name: np.broadcast_to(np.asarray(values.get(name, 0), dtype), len(trade))
            for name, dtype in _COLUMNS.items()
        }
        return cls(**columns, projections=projections)

    @classmethod
    def joined(cls, parts: Sequence["Flows"]) -> "Flows":
        columns = {
            name: np.concatenate([np.empty(0, dtype), *(vars(part)[name] for part in parts)])
            for name, dtype in _COLUMNS.items()
        }
        offsets = np.cumsum([0, *(len(part.trade) for part in parts)]).tolist()
        moved = [replace(p.projections, row=p.projections.row + at) for p, at in zip(parts, offsets, strict=False)]
        return cls(**columns, projections=Entries.joined(moved))

    def take(self, rows: Ints | Bools) -> "Flows":
        """Distinct rows, in the order given."""
        chosen = np.arange(len(self.trade))[rows]
        place = np.full(len(self.trade), -1)
        place[chosen] = np.arange(len(chosen))
        kept = self.projections.take(place[self.projections.row] >= 0).moved(place)
        return Flows(**{name: vars(self)[name][chosen] for name in _COLUMNS}, projections=kept)

    def on_curve(self, number: int) -> "Flows":
        return replace(self, discount_curve=np.full(len(self.trade), number))

    def amounts(self) -> Entries:
        """In factors, by row."""
        return Entries.constants(np.arange(len(self.trade)), self.known) + self.projections

    def unit_coupons(self, rows: Ints) -> Entries:
        """What these rows would gain from a rate higher by 1, in factors."""
        return Entries(rows, self.deflator[rows], (self.notional * self.accrual * self.deflation)[rows])

    def present(self, amounts: Entries, date: dt.date) -> Entries:
        """Amounts by row, as present values by trade."""
        return self.discounted(amounts, date).moved(self.trade)

    def discounted(self, amounts: Entries, date: dt.date) -> Entries:
        """Amounts by row, as their present values."""
        paid = discount_term(self.discount_curve, days_between(date, self.pay))
        paid[self.leg >= MARGIN] = ONE  # margin is paid as it arises
        return Entries(amounts.row, amounts.term | paid[amounts.row], amounts.weight * self.haircut[amounts.row])


_COLUMNS = {field.name: _DTYPES[field.type] for field in fields(Flows) if field.type in _DTYPES}

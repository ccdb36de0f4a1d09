"""The table of cash flows that every product is resolved to before it is valued."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from desk.arrays import Bools, Dates, Floats, Ints, as_column, days_between
from desk.pricing.kernel.discount_terms import NO_ENTRIES, ONE, Entries, discount_term

# The leg numbers. OTHER is a basis swap's flat leg, CASH is an upfront payment or a purchase, FEE is paid for a
# termination, a novation or a reset, and MARGIN is a future's gain. OPTION is not a payment, but the PV of an option.
# Code compares these numbers, so their order matters.
FIXED, FLOATING, OTHER, CASH, FEE, CAPLET, PREMIUM, MARGIN, OPTION = range(9)
NO_CURVE = -1

_DTYPES: dict[object, str] = {Ints: "int64", Bools: "bool", Dates: "datetime64[D]", Floats: "float64"}
_USUAL = {
    "deflator": ONE,
    "deflation": 1.0,
    "credit_factor": 1.0,
    "index": NO_CURVE,
    "forward_curve": NO_CURVE,
    "fixing": "NaT",
}


@dataclass(frozen=True, eq=False)
class Flows:
    """Unpaid cash flows as columns. Amounts are in dollars, and positive where the desk receives them.

    Each row's amount is `known` plus its `projections`. No column depends on the quotes' prices.
    """

    trade: Ints  # row of the trade table
    leg: Ints
    principal: Bools  # true for principal or a purchase price, and false for interest
    start: Dates
    end: Dates
    pay: Dates
    notional: Floats  # negative where the desk pays
    accrual: Floats  # the year fraction
    run: Floats  # the part of `accrual` that has passed by the valuation date
    accrued: Floats  # the interest accrued over `run`
    known: Floats
    # An FRA settles at its start, so its amounts are divided by 1 plus the floating interest. That scaling is the
    # packed factor `deflator` times the known number `deflation`. Both are worth 1 for any other flow.
    deflator: Ints
    deflation: Floats
    discount_curve: Ints
    credit_factor: Floats  # exp(-credit spread x years), which multiplies the discount factor
    # The remaining columns describe how a floating amount is set.
    index: Ints
    fixing: Dates  # the date of the last fixing that the amount depends on
    missing: Bools  # a past fixing that it needs is not on record
    estimated: Bools  # a past fixing that it takes is only an estimate
    forward_curve: Ints  # the number of the projection curve, or NO_CURVE if the amount has wholly fixed
    projections: Entries = NO_ENTRIES  # the projected part of each row's amount, as weights of undiscounted factors
    # For a coupon whose stub uses other tenors, these take the place of `index` and `forward_curve`.
    # Their `term` array holds a `source_key`, not a discount term.
    stub_sources: Entries = NO_ENTRIES

    @classmethod
    def of(
        cls,
        trade: Ints,
        pay: Dates,
        projections: Entries = NO_ENTRIES,
        stub_sources: Entries = NO_ENTRIES,
        **given: Any,
    ) -> "Flows":
        """Build a table from its columns.

        A column may be one value for all the rows, or be left out for its default.
        """
        values = {**_USUAL, "trade": trade, "start": pay, "end": pay, "pay": pay, **given}
        columns = {
            name: as_column(np.asarray(values.get(name, 0), dtype), len(trade)) for name, dtype in _COLUMNS.items()
        }
        return cls(**columns, projections=projections, stub_sources=stub_sources)

    @classmethod
    def joined(cls, parts: Sequence["Flows"]) -> "Flows":
        columns = {
            name: np.concatenate([np.empty(0, dtype), *(getattr(part, name) for part in parts)])
            for name, dtype in _COLUMNS.items()
        }
        offsets = np.cumsum([0, *(len(part.trade) for part in parts)]).tolist()

        def stacked(entries: list[Entries]) -> Entries:
            placed = zip(entries, offsets, strict=False)
            return Entries.joined([replace(each, row=each.row + at) for each, at in placed if len(each.row)])

        projections = stacked([part.projections for part in parts])
        sources = stacked([part.stub_sources for part in parts])
        return cls(**columns, projections=projections, stub_sources=sources)

    def take(self, rows: Ints | Bools) -> "Flows":
        """Return the chosen rows in the order given. No row may be chosen twice."""
        chosen = np.arange(len(self.trade))[rows]
        place = np.full(len(self.trade), -1)
        place[chosen] = np.arange(len(chosen))

        def kept(entries: Entries) -> Entries:
            return entries.take(place[entries.row] >= 0).moved(place)

        columns = {name: getattr(self, name)[chosen] for name in _COLUMNS}
        return Flows(**columns, projections=kept(self.projections), stub_sources=kept(self.stub_sources))

    def sources(self) -> Entries:
        """Return, as a `source_key` for each row, every pair of a projection curve and an index that the row uses."""
        projected = self.forward_curve != NO_CURVE
        projected[self.stub_sources.row] = False
        rows = np.flatnonzero(projected)
        own = Entries(rows, source_key(self.forward_curve[rows], self.index[rows]), np.ones(len(rows)))
        return own + self.stub_sources if len(self.stub_sources.row) else own

    def unknown(self, curves: Iterable[int]) -> Bools:
        """Return true for the rows that lack a fixing, or whose projection curve is not among these curve numbers."""
        sources, unknown = self.sources(), self.missing.copy()
        unknown[sources.row[~np.isin(source_of(sources.term)[0], list(curves))]] = True
        return unknown

    def on_curve(self, number: int) -> "Flows":
        """Return the flows, all discounted on the curve with this number."""
        return replace(self, discount_curve=np.full(len(self.trade), number))

    def amounts(self) -> Entries:
        """Return each row's undiscounted amount, as weights of factors."""
        return Entries.constants(np.arange(len(self.trade)), self.known) + self.projections

    def unit_coupons(self, rows: Ints) -> Entries:
        """Return the undiscounted amounts that these rows would pay at a rate of 1 (100%), as weights of factors."""
        return Entries(rows, self.deflator[rows], (self.notional * self.accrual * self.deflation)[rows])

    def present(self, amounts: Entries, date: dt.date) -> Entries:
        """Discount amounts by row to `date`, and return them as PVs by trade."""
        return self.discounted(amounts, date).moved(self.trade)

    def discounted(self, amounts: Entries, date: dt.date) -> Entries:
        """Discount amounts by row to `date`, and return them as PVs by row."""
        paid = discount_term(self.discount_curve, days_between(date, self.pay))
        paid[self.leg >= MARGIN] = ONE  # margin is paid as it arises, and an option's amount is already a PV
        return Entries(amounts.row, amounts.term | paid[amounts.row], amounts.weight * self.credit_factor[amounts.row])


def source_key(curve: Ints, index: Ints) -> Ints:
    """Pack the number of a projection curve and that of the index that it projects into one integer."""
    return curve << 8 | index


def source_of(keys: Ints) -> tuple[Ints, Ints]:
    """Unpack a `source_key` into its curve number and its index number."""
    return keys >> 8, keys & 0xFF


_COLUMNS = {field.name: _DTYPES[field.type] for field in fields(Flows) if field.type in _DTYPES}

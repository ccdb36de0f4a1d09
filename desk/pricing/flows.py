"""The cash-flow table that every product resolves to."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from desk.arrays import Bools, Dates, Floats, Ints
from desk.market.fixings import FixingKey


@dataclass(frozen=True, eq=False)
class Flows:
    """Unpaid coupons. Each pays notional x accrual x (rate, plus the index's forward where it is projected)."""

    trade: Ints  # row of the trade table
    floating: Bools
    start: Dates
    end: Dates
    pay: Dates
    notional: Floats  # dollars; negative where the desk pays
    accrual: Floats  # years
    accrued: Floats  # years of the accrual that have run by the valuation date
    rate: Floats  # the known part: a fixed rate, a recorded fixing plus the spread, or the spread alone
    discount_curve: Ints
    # The rest has a meaning only for floating coupons.
    fixing: Dates
    projected: Bools
    missing: Bools  # the fixing can be neither looked up nor projected
    forward_curve: Ints
    forward_start: Dates
    forward_end: Dates
    forward_accrual: Floats

    @classmethod
    def joined(cls, parts: Sequence["Flows"]) -> "Flows":
        empty: dict[object, str] = {Ints: "int64", Bools: "bool", Dates: "datetime64[D]", Floats: "float64"}
        return cls(
            **{
                field.name: np.concatenate([np.empty(0, empty[field.type]), *(vars(p)[field.name] for p in parts)])
                for field in fields(cls)
            }
        )

    def take(self, rows: Ints | Bools) -> "Flows":
        return Flows(**{name: column[rows] for name, column in vars(self).items()})


@dataclass(frozen=True)
class Gap:
    """Something that the market lacks, without which some trades have no value."""

    reason: str
    fixing: FixingKey | None = None  # where recording this one would mend it

    @classmethod
    def missing_fixing(cls, index: str, date: dt.date) -> "Gap":
        return cls(f"the {index} fixing of {date} is missing", (index, date))


Gaps = dict[Gap, Ints]  # the rows of the trades that each gap stops


def add_gap(gaps: Gaps, gap: Gap, rows: Ints) -> None:
    if len(rows):
        gaps[gap] = np.union1d(gaps.get(gap, rows), rows)

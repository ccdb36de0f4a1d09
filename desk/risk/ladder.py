"""The hedge ladder: for each quote, the book's delta and the trade that offsets it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from desk.arrays import Floats
from desk.market.contracts import BASIS_POINT_VALUE
from desk.pricing.curves import Curves
from desk.pricing.pillars import Pillar

CONTRACTS, NOTIONAL = "contracts", "notional"


@dataclass(frozen=True, slots=True)
class LadderRow:
    quote: str
    delta: float  # dollars for a rise of 1 bp in the quote's rate
    hedge: int  # in `unit`; negative is short, which for a swap is paying fixed
    held: int
    unit: str  # contracts, or dollars of notional
    curve: str
    kind: str
    term: str
    pack: str  # a future's; otherwise empty

    @property
    def to_trade(self) -> int:
        return self.hedge - self.held


def ladder_rows(pillars: Sequence[Pillar], deltas: Floats, curves: Curves) -> tuple[LadderRow, ...]:
    in_contracts = [pillar.kind in ("deposit", "future") for pillar in pillars]
    hedges = np.rint(deltas / np.where(in_contracts, BASIS_POINT_VALUE, curves.unit_delta))
    # Adding zero turns -0.0 into 0.0.
    rows = zip(pillars, (deltas + 0.0).tolist(), hedges.tolist(), in_contracts, strict=True)
    return tuple(
        LadderRow(p.name, delta, int(hedge), 0, CONTRACTS if contracts else NOTIONAL, p.curve, p.kind, p.term, p.pack)
        for p, delta, hedge, contracts in rows
    )


@dataclass(frozen=True)
class Subtotal:
    """Rows added up. Contracts are the sum of the rounded hedges, which is what would be traded."""

    name: str
    rows: tuple[LadderRow, ...]

    @property
    def delta(self) -> float:
        return sum(row.delta for row in self.rows)

    @property
    def contracts(self) -> int:
        return sum(row.hedge for row in self.rows if row.unit == CONTRACTS)


def subtotals(ladder: Sequence[LadderRow]) -> list[Subtotal]:
    """Each curve's rows by pack, or else by kind. Every row is in one subtotal."""
    kinds = {
        "deposit": "Deposits",
        "future": "Later futures",
        "swap": "Swaps",
        "discount": "Discount factors",
        "zero": "Zero rates",
    }
    parts: dict[tuple[str, str], list[LadderRow]] = {}
    for row in ladder:
        parts.setdefault((row.curve, row.pack or kinds[row.kind]), []).append(row)
    # Serials can end before the deposit does, but the cash belongs above the strip.
    order = {curve: at for at, curve in enumerate(dict.fromkeys(row.curve for row in ladder))}
    keys = sorted(parts, key=lambda key: (order[key[0]], key[1] != kinds["deposit"]))
    return [Subtotal(name, tuple(parts[curve, name])) for curve, name in keys]

"""The hedge ladder: for each quote, the book's delta and the trade that offsets it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from desk.arrays import Floats
from desk.market.contracts import BASIS_POINT_VALUES, ED, product_of
from desk.pricing.engine import Engine

CONTRACTS, NOTIONAL = "contracts", "notional"


@dataclass(frozen=True, slots=True)
class LadderRow:
    quote: str
    delta: float  # dollars for a rise of 1 bp in the quote's rate, leaving out the futures that are held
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

    @property
    def unhedged(self) -> float:
        """The delta with the futures that are held."""
        return self.delta - (self.held * BASIS_POINT_VALUES[product_of(self.term)] if self.held else 0.0)


def ladder_rows(engine: Engine, deltas: Floats, held: Mapping[str, int]) -> tuple[LadderRow, ...]:
    pillars = engine.calibration.used
    in_contracts = [
        p.kind in ("deposit", "future") and not engine.market.setup.curves[p.curve].foreign for p in pillars
    ]
    ticks = [BASIS_POINT_VALUES[product_of(pillar.term) if pillar.kind == "future" else ED] for pillar in pillars]
    # The swaps that hedge the spreads also take out the Treasury risk that came with them.
    left = deltas - deltas @ engine.calibration.levels.benchmarks
    hedges = np.rint(left / np.where(in_contracts, ticks, engine.curves.unit_delta))
    # Adding zero turns -0.0 into 0.0.
    rows = zip(pillars, (deltas + 0.0).tolist(), hedges.tolist(), in_contracts, strict=True)
    return tuple(
        LadderRow(
            p.name,
            delta,
            int(hedge),
            held.get(p.name, 0),
            CONTRACTS if contracts else NOTIONAL,
            p.curve,
            p.kind,
            p.term,
            p.pack,
        )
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

    def contracts(self, column: str = "hedge") -> int:
        return sum(getattr(row, column) for row in self.rows if row.unit == CONTRACTS)


def by_curve(ladder: Sequence[LadderRow]) -> list[Subtotal]:
    return [Subtotal(curve, tuple(rows)) for curve, rows in groupby(ladder, lambda row: row.curve)]


def subtotals(ladder: Sequence[LadderRow]) -> list[Subtotal]:
    """Each curve's rows by pack, or else by kind. Every row is in one subtotal."""
    kinds = {
        "deposit": "Deposits",
        "future": "Later futures",
        "swap": "Swaps",
        "spread": "Spreads",
        "basis": "Basis",
        "bill": "Bills",
        "bond": "Bonds",
        "par": "Par yields",
        "discount": "Discount factors",
        "zero": "Zero rates",
    }
    parts: dict[tuple[str, str], list[LadderRow]] = {}
    last_future = {row.curve: at for at, row in enumerate(ladder) if row.kind == "future"}
    for at, row in enumerate(ladder):
        short = row.kind == "swap" and at < last_future.get(row.curve, 0)
        parts.setdefault((row.curve, row.pack or ("Short swaps" if short else kinds[row.kind])), []).append(row)
    # Serials can end before the deposit does, but the cash belongs above the strip.
    order = {curve: at for at, curve in enumerate(dict.fromkeys(row.curve for row in ladder))}
    keys = sorted(parts, key=lambda key: (order[key[0]], key[1] != kinds["deposit"]))
    return [Subtotal(name, tuple(parts[curve, name])) for curve, name in keys]

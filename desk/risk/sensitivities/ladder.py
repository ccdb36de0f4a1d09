"""The hedge ladder: for each quote, the book's delta and the trade that offsets it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from desk.arrays import Floats
from desk.market.contracts import BENCHMARK_FUTURE, spec_of
from desk.market.quotes import MEETING, SWAP_KINDS
from desk.pricing.engine import Engine
from desk.text import shown_as

CONTRACTS, NOTIONAL = "contracts", "notional"
_VERBS = {
    **dict.fromkeys((*SWAP_KINDS, MEETING), ("Receive", "Pay")),
    "deposit": ("Lend", "Borrow"),
}  # the rest are bought
_LEAST = 0.5  # dollars a basis point; less is shown as zero


@dataclass(frozen=True, slots=True)
class LadderRow:
    """The delta to one quote, and the trade in that instrument that hedges it.

    Attributes:
        quote: The quote's name.
        curve, kind, term: The parts of that name.
        pack: The pack that a future belongs to. It is empty for other quotes.
        delta: The gain in dollars for a 1 bp rise in the quote's rate, leaving out the futures that are held.
        hedge: The position that offsets the delta, in `unit`. Negative is short, which for a swap is paying fixed.
        held: The futures that are held, in contracts.
        to_trade: The hedge less what is held.
        unit: Either "contracts", or "notional" for dollars of notional.
        spare_futures: The delta to this quote of the futures that are held but have no row, because a `meetings` curve
            does not use their quotes. The hedge offsets it too.
    """

    quote: str
    delta: float
    hedge: int
    held: int
    unit: str
    curve: str
    kind: str
    term: str
    pack: str
    spare_futures: float = 0.0

    @property
    def to_trade(self) -> int:
        return self.hedge - self.held

    @property
    def unhedged(self) -> float:
        """The net delta, which includes the futures that are held."""
        return self.delta + self.spare_futures - (self.held * _tick(self.kind, self.term) if self.held else 0.0)


def _tick(kind: str, term: str) -> float:
    """Return the basis-point value, in dollars, of the contract in which a future's or a deposit's hedge is stated."""
    return (spec_of(term) if kind == "future" else BENCHMARK_FUTURE).basis_point_value


def abbreviated(dollars: float) -> str:
    """Return a notional as a dealer writes it: 230.9m, 345k or 320."""
    if dollars >= 999_500:
        return f"{dollars / 1e6:,.1f}m"
    return f"{dollars / 1e3:.0f}k" if dollars >= 999.5 else f"{dollars:.0f}"


def stated_notional(row: LadderRow) -> str:
    """Return a notional hedge as a dealer says it, such as "Pay 230.9m". The text is exported as its signed number."""
    verbs = _VERBS.get(row.kind, ("Buy", "Sell"))
    if row.hedge:
        words = f"{verbs[row.hedge < 0]} {abbreviated(abs(row.hedge))}"
    else:
        # A Treasury with a delta and no hedge is the benchmark of swaps, whose own hedges take its risk out.
        words = "Via swaps" if row.kind in ("bond", "par") and abs(row.delta) >= _LEAST else "0"
    return shown_as(words, row.hedge, 0, "$ of notional")


def basis_risk(ladder: Sequence[LadderRow]) -> float | None:
    """Return the delta to a rise of 1 bp in every basis quote at once, or None on a market that has none."""
    deltas = [row.delta for row in ladder if row.kind == "basis"]
    return sum(deltas) if deltas else None


def lots_against(delta: float, rows: Sequence[LadderRow], *, net: bool = False) -> dict[str, int]:
    """Return the sums of the rows' `hedge`, `held` and `to_trade`, or an empty dict if they would not hedge `delta`.

    They would not if some of the risk is in swaps or bonds, if the contracts differ in size or curve, or if `delta` is
    a parallel delta that counts a partly fixed contract only in part. With `net`, `delta` includes the futures that are
    held.
    """
    at_risk = [row for row in rows if abs(row.delta) + abs(row.spare_futures) >= _LEAST or row.held] or rows
    contracts = {(row.curve, _tick(row.kind, row.term)) for row in at_risk}
    if len(contracts) != 1 or any(row.unit != CONTRACTS for row in at_risk):
        return {}
    if abs(delta - sum(row.unhedged if net else row.delta for row in rows)) >= _LEAST:
        return {}
    return {key: sum(getattr(row, key) for row in at_risk) for key in ("hedge", "held", "to_trade")}


def ladder_rows(
    engine: Engine, deltas: Floats, held: Mapping[str, int], spare: Floats | None = None
) -> tuple[LadderRow, ...]:
    """Return the ladder for `deltas` [quote].

    `held` gives the net contracts already held, by code, and `spare` [quote] the delta of those that have no row.
    """
    spare = np.zeros(len(deltas)) if spare is None else spare
    pillars = engine.calibration.used
    in_contracts = [
        p.kind in ("deposit", "future") and not engine.market.setup.curves[p.curve].foreign for p in pillars
    ]
    ticks = [_tick(pillar.kind, pillar.term) for pillar in pillars]
    # The swaps that hedge the spreads also take out the Treasury risk that came with them.
    left = (deltas + spare) - (deltas + spare) @ engine.calibration.targets.benchmarks
    hedges = np.rint(left / np.where(in_contracts, ticks, engine.curves.unit_delta))
    # Adding zero turns -0.0 into 0.0.
    rows = zip(pillars, (deltas + 0.0).tolist(), hedges.tolist(), in_contracts, (spare + 0.0).tolist(), strict=True)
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
            others,
        )
        for p, delta, hedge, contracts, others in rows
    )


@dataclass(frozen=True)
class Subtotal:
    """A named group of ladder rows. Its lots are the sum of the rows' rounded hedges, which is what would be traded."""

    name: str
    rows: tuple[LadderRow, ...]

    @property
    def delta(self) -> float:
        return sum(row.delta for row in self.rows)

    @cached_property
    def lots(self) -> dict[str, int]:
        return lots_against(self.delta, self.rows)


def by_curve(ladder: Sequence[LadderRow]) -> list[Subtotal]:
    return [Subtotal(curve, tuple(rows)) for curve, rows in groupby(ladder, lambda row: row.curve)]


def subtotals(ladder: Sequence[LadderRow]) -> list[Subtotal]:
    """Group each curve's rows by pack, or else by kind of quote. Every row is in exactly one group."""
    kinds = {
        "deposit": "Deposits",
        "future": "Later futures",
        "swap": "Swaps",
        "spread": "Swaps",
        MEETING: "Meeting swaps",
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
    # A serial future can end before the deposit does, but the deposits are still listed first.
    order = {curve: at for at, curve in enumerate(dict.fromkeys(row.curve for row in ladder))}
    keys = sorted(parts, key=lambda key: (order[key[0]], key[1] != kinds["deposit"]))
    return [Subtotal(name, tuple(parts[curve, name])) for curve, name in keys]

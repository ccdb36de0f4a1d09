"""The ladder folded to packs: a line for each pack of futures, and for each range of the longer quotes' terms."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.risk.sensitivities.ladder import CONTRACTS, LadderRow, Subtotal, subtotals

_RANGE_ENDS = (2, 5, 10, 20, 30)  # years; the quotes beyond the last make one more range


@dataclass(frozen=True)
class PackRow:
    """One line of the ladder folded to packs.

    Attributes:
        curve: The curve's name.
        name: The pack, such as Whites, or the kind and the range of its quotes, such as Swaps 6Y-10Y.
        quotes: The names of the quotes that it adds up.
        delta: The sum of their deltas, leaving out the futures that are held.
        hedge, held, to_trade: The sums of their contracts, or a lone quote's own figures. They are None where a sum
            would hedge nothing, as for swaps of several terms.
        unit: Either "contracts", or "notional" for dollars of notional.
    """

    curve: str
    name: str
    quotes: tuple[str, ...]
    delta: float
    hedge: int | None
    held: int | None
    to_trade: int | None
    unit: str


def packs(ladder: Sequence[LadderRow]) -> list[Subtotal]:
    """Return the ladder's groups in order. Every row is in exactly one of them."""
    found = []
    for group in subtotals(ladder):
        if group.rows[0].unit == CONTRACTS or group.rows[0].kind == "basis":
            found.append(group)
            continue
        for _, own in groupby(group.rows, lambda row: _range_of(row.term)):
            first, *rest = rows = tuple(own)
            terms = f"{first.term}-{rest[-1].term}" if rest else first.term
            found.append(Subtotal(f"{group.name} {terms}" if _range_of(first.term) is not None else group.name, rows))
    return found


@lru_cache(1_000)
def _range_of(term: str) -> int | None:
    """Return the number of the range that a term is in, or None if the term is a label or a date."""
    try:
        tenor = Tenor.parse(term)
    except InputError:
        return None
    return bisect_left(_RANGE_ENDS, tenor.months / 12 + tenor.days / 365)


def pack_row(group: Subtotal) -> PackRow:
    first = group.rows[0]
    hedges = group.lots or (
        {"hedge": first.hedge, "held": first.held, "to_trade": first.to_trade} if len(group.rows) == 1 else {}
    )
    return PackRow(
        first.curve,
        group.name,
        tuple(row.quote for row in group.rows),
        group.delta,
        hedges.get("hedge"),
        hedges.get("held"),
        hedges.get("to_trade"),
        first.unit,
    )

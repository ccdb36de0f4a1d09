"""Tell from a booked package's legs what it is, and so which level it is quoted by."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from desk.risk.levels import BP, PRICE
from desk.trades.products import Trait, has_trait

# The weights of a level's legs, earliest first, by their number. A package's side is that of its second swap, or of
# its first future.
SWAP_WEIGHTS = {2: (-1.0, 1.0), 3: (-1.0, 2.0, -1.0)}
FUTURES_WEIGHTS = {1: (1.0,), 2: (1.0, -1.0), 3: (1.0, -2.0, 1.0)}
TREASURY_WEIGHTS = (1.0, -1.0)  # a swap's rate less a Treasury's yield

_Row = Mapping[str, Any]


class Shape(NamedTuple):
    name: str  # such as "2s10s switch"
    weights: Sequence[float]
    unit: str
    movers: tuple[int, ...]  # the legs that have the package's side, and that a dealt level sets


def is_plain_swap(kind: str) -> bool:
    """Return whether the product can be a leg of a switch or a fly: it has a par rate or spread, and no option."""
    return has_trait(kind, Trait.QUOTED_BY_RATE, Trait.QUOTED_BY_SPREAD) and not has_trait(kind, Trait.OPTION)


def shape_of(legs: Sequence[_Row]) -> Shape | None:
    """Return the shape of rows of the trade table, in the order of booking, or None if they have no usual one."""
    kinds, ends = [leg["type"] for leg in legs], [leg["maturity"] for leg in legs]
    runs = [len(list(run)) for _, run in groupby(leg["side"] for leg in legs)]  # of legs on one side
    if kinds in (["swap", "bond"], ["swap", "bond_future"]):
        if (legs[0]["side"] == "pay") != (legs[1]["side"] == "buy"):
            return None
        name = f"{legs[1]['contract']} invoice" if legs[1]["contract"] else f"{_term(legs[0])} spreadover".strip()
        return Shape(name, TREASURY_WEIGHTS, BP, (0,))
    if len(legs) < 2 or len(set(kinds)) > 1 or ends != sorted(ends) or len(set(runs)) > 1:
        return None
    if has_trait(kinds[0], Trait.RATE_FUTURE):
        if len(runs) not in FUTURES_WEIGHTS or len({leg["contract"] for leg in legs}) < len(legs):
            return None
        weights = [weight / runs[0] for weight in FUTURES_WEIGHTS[len(runs)] for _ in range(runs[0])]
        strip = "pack" if len(legs) == 4 and (ends[-1] - ends[0]).days < 300 else "strip"
        name = f"{legs[0]['contract']} {(strip, 'spread', 'fly')[len(runs) - 1]}"
        return Shape(name, weights, PRICE if len(runs) == 1 else BP, tuple(range(runs[0])))
    if not is_plain_swap(kinds[0]) or len(runs) != len(legs) or len(legs) not in SWAP_WEIGHTS:
        return None
    terms = [_term(leg) for leg in legs]
    named = "".join(terms).replace("y", "s") if all(terms) and len({leg["effective"] for leg in legs}) == 1 else ""
    return Shape(f"{named} {'switch' if len(legs) == 2 else 'fly'}".strip(), SWAP_WEIGHTS[len(legs)], BP, (1,))


def _term(leg: _Row) -> str:
    """Return a swap's term, such as 10y, or an empty string if it is not a whole number of years."""
    years = (leg["maturity"] - leg["effective"]).days / 365.25
    return f"{round(years)}y" if round(years) and abs(years - round(years)) < 0.03 else ""

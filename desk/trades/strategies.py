"""The usual packages of options, such as a straddle, and how to tell one from its legs.

A leg is called rising if it pays when what it is struck on ends above its strike. So payers, caps and calls are rising,
although a call is struck on a price.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from desk.trades.products import Trait
from desk.trades.table import TradeTable
from desk.trades.terms import CALL, LONG

Row = Mapping[str, Any]
# What a rising leg and a falling leg are called, by the product that stands for their family.
RIGHTS = {"swaption": ("payer", "receiver"), "cap": ("cap", "floor"), "future_option": ("call", "put")}
_SAME_UNDERLYING = ("effective", "maturity", "expiry", "contract", "index", "exercise", "spread")


class StrategyLeg(NamedTuple):
    place: int  # of its strike among the strategy's
    weight: float  # its size as a multiple of the package's; a buyer of the package sells a leg below zero
    rising: bool | None = None  # with None, it has the strategy's one right


class Strategy(NamedTuple):
    """A package of options on one underlying.

    Strikes are counted from the lowest if the legs have both rights. With one right they are counted from the one that
    is deepest in the money.
    """

    name: str
    legs: tuple[StrategyLeg, ...]

    @property
    def strike_count(self) -> int:
        return len({leg.place for leg in self.legs})

    @property
    def has_one_right(self) -> bool:
        return self.legs[0].rising is None


def _of_one_right(name: str, *weights: float) -> Strategy:
    return Strategy(name, tuple(StrategyLeg(place, weight) for place, weight in enumerate(weights)))


STRADDLE = Strategy("straddle", (StrategyLeg(0, 1, rising=True), StrategyLeg(0, 1, rising=False)))
STRANGLE = Strategy("strangle", (StrategyLeg(0, 1, rising=False), StrategyLeg(1, 1, rising=True)))
RISK_REVERSAL = Strategy("risk reversal", (StrategyLeg(1, 1, rising=True), StrategyLeg(0, -1, rising=False)))
SPREAD, FLY = _of_one_right("spread", 1, -1), _of_one_right("fly", 1, -2, 1)
LADDER, CONDOR = _of_one_right("ladder", 1, -1, -1), _of_one_right("condor", 1, -1, -1, 1)
STRATEGIES = {each.name: each for each in (STRADDLE, STRANGLE, RISK_REVERSAL, SPREAD, FLY, LADDER, CONDOR)}


def ratio_spread(first: float, second: float) -> Strategy:
    """Return the spread that sells `second` options for each `first` that it buys."""
    return _of_one_right(f"{first:g}x{second:g} spread", 1, -second / first)


def title_of(strategy: Strategy, family: str, *, rising: bool) -> str:
    """Return what traders call it, such as "payer spread" or "cap/floor straddle"."""
    if strategy.has_one_right:
        return f"{RIGHTS[family][not rising]} {strategy.name}"
    return f"cap/floor {strategy.name}" if family == "cap" else strategy.name


def family_of(kind: str) -> str:
    """Return a product's key in `RIGHTS`, or an empty string if it cannot be a leg of a strategy."""
    return "cap" if kind == "floor" else kind if kind in RIGHTS else ""


class Held(NamedTuple):
    """One option as a strategy sees it. `size` is below zero if the desk has sold it."""

    rising: bool
    strike: float
    size: float

    @classmethod
    def of(cls, row: Row) -> "Held":
        """`row` is a row of the trade table."""
        is_long = row["position"] == LONG if row["type"] == "swaption" else row["side"] == "buy"
        rising = row["type"] == "cap" or row["side"] == "pay" or row["right"] == CALL
        strike = row["strike"] if row["right"] else row["rate"]
        return cls(rising, strike, (row["quantity"] or row["notional"]) * (1 if is_long else -1))


class Recognised(NamedTuple):
    name: str  # such as "payer spread"
    side: str  # buy or sell
    size: float  # as it is dealt: the notional or the contracts of its first leg, and not the sum over its legs


def strategy_of(rows: Sequence[Row]) -> Recognised | None:
    """Return the strategy that rows of the trade table make, in any order, or None if they make no usual one."""
    families = {family_of(row["type"]) for row in rows}
    if not rows[1:] or len(families) > 1 or not (family := families.pop()):
        return None
    if len({tuple(row[name] for name in _SAME_UNDERLYING) for row in rows}) > 1:
        return None
    held = [Held.of(row) for row in rows]
    has_one_right, rising = len({each.rising for each in held}) == 1, held[0].rising
    strikes = sorted({each.strike for each in held}, reverse=has_one_right and not rising)
    found = [
        StrategyLeg(strikes.index(each.strike), each.size, None if has_one_right else each.rising) for each in held
    ]
    for strategy in (*STRATEGIES.values(), *(ratio_spread(*each) for each in ((1, 2), (1, 3), (1, 4), (2, 3)))):
        first = strategy.legs[0]
        size = next((leg.weight for leg in found if (leg.place, leg.rising) == (first.place, first.rising)), 0)
        scaled = {leg._replace(weight=round(leg.weight / size, 2)) for leg in found} if size else set()
        if len(found) == len(strategy.legs) and scaled == set(strategy.legs):
            return Recognised(title_of(strategy, family, rising=rising), "buy" if size > 0 else "sell", abs(size))
    return None


def parts_in_strategies(trades: TradeTable, ids: Collection[str]) -> dict[str, str]:
    """Return, for each of those trades that is a leg of a strategy, words such as "the payer of the straddle P1"."""
    legs = trades.take(~trades.is_blank("package") & trades.has(Trait.OPTION))
    packages = {name for id, name in zip(legs.id.tolist(), legs.package.tolist(), strict=True) if id in ids}
    found = {}
    for package in packages:
        rows = trades.take(trades.package == package).rows()
        if strategy := strategy_of(rows):
            for row in rows:
                right = RIGHTS[family_of(row["type"])][not Held.of(row).rising]
                article = "a" if strategy.name.startswith(right) else "the"
                found[row["id"]] = f"{article} {right} of the {strategy.name} {package}"
    return found

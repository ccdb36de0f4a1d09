"""The parts that a P&L is split into."""

from collections.abc import Iterable
from dataclasses import dataclass, fields


@dataclass(frozen=True)
class Pnl:
    """Dollars. The total is the change in PV plus the cash, and the other parts add up to it."""

    total: float = 0.0
    cash: float = 0.0
    carry: float = 0.0
    delta: float = 0.0
    gamma: float = 0.0
    vega: float = 0.0
    fixings: float = 0.0
    convexity: float = 0.0
    other: float = 0.0
    new_trades: float = 0.0
    changes: float = 0.0
    unexplained: float = 0.0

    @property
    def market(self) -> float:
        return self.delta + self.gamma + self.vega + self.fixings + self.convexity + self.other

    @classmethod
    def summed(cls, many: Iterable["Pnl"]) -> "Pnl":
        return cls(*map(sum, zip(*(vars(each).values() for each in many), strict=True)))


FIGURES = tuple(field.name for field in fields(Pnl))
MARKET_PARTS = ("delta", "gamma", "vega", "fixings", "convexity", "other")

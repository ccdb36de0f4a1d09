"""The parts into which P&L attribution splits a P&L."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any


@dataclass(frozen=True)
class Pnl:
    """A P&L and its attribution, in dollars. A gain is positive.

    Attributes:
        total: The change in PV plus the cash, less the opening balance. It is the sum of `carry`, `market`,
            `new_trades`, `changes` and `unexplained`, and also of `realised` and `unrealised`.
        cash: What was paid or received.
        carry: The gain from the passage of time (theta), if the last close's forward rates had come true.
        market: The gain from the market's move, which is the sum of the next six parts.
        delta, gamma, vega: The gains from the first-order and second-order moves in rates, and from volatilities.
        fixings: The gain from the real fixings in place of those forward rates, and from futures' final settlement.
        convexity: The gain from changes in the futures' convexity adjustments.
        other: The gain from quotes that were added or removed, and from changed interpolation, proxies or holidays.
        new_trades: The PV and the cash of new trades, on their first day.
        changes: The P&L of amendments, terminations, novations and cancellations.
        unexplained: The remainder.
        opening: The opening balance, which is no part of the total. It is the PV at the book's first close, and that
            day's cash, of the trades that were dealt before it.
        realised: Coupons, fees and futures' margin, and the gain over their cost of the trades that ended. It is None
            in the P&L by quote, and in a `ClosedDay` that did not record it.
        unrealised: The change in the open trades' PV less their cost. It is None if `realised` is.
        vega_at_the_money, vega_smile: The two parts of `vega`: the gain from each smile's moving whole with its
            at-the-money volatility, and that from the change in the smiles' shapes.
    """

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
    opening: float = 0.0
    realised: float | None = 0.0
    vega_smile: float = 0.0

    @property
    def vega_at_the_money(self) -> float:
        return self.vega - self.vega_smile

    @property
    def unrealised(self) -> float | None:
        return None if self.realised is None else self.total - self.realised

    @property
    def market(self) -> float:
        return self.delta + self.gamma + self.vega + self.fixings + self.convexity + self.other

    @classmethod
    def summed(cls, many: Iterable["Pnl"]) -> "Pnl":
        parts = list(many)
        columns = ([getattr(each, name) for each in parts] for name in FIGURES)
        sums: list[Any] = [None if None in column else sum(column, 0.0) for column in columns]
        return cls(*sums)


FIGURES = tuple(field.name for field in fields(Pnl))
MARKET_PARTS = ("delta", "gamma", "vega", "fixings", "convexity", "other")

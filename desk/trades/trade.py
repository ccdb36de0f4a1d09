"""A booked trade: its terms, and the facts of its booking."""

import datetime as dt
from dataclasses import dataclass

from desk.errors import InputError
from desk.market.checks import a_date, label
from desk.trades.swap import Swap


@dataclass(frozen=True)
class Trade:
    id: str
    terms: Swap
    trade_date: dt.date | None = None  # it counts from this date; with none, on every date
    portfolio: str = ""
    counterparty: str = ""

    def __post_init__(self) -> None:
        for field in ("id", "portfolio", "counterparty"):
            object.__setattr__(self, field, label(getattr(self, field), field))
        if not self.id:
            raise InputError("the trade has no id", "id")
        if self.trade_date is not None:
            object.__setattr__(self, "trade_date", a_date(self.trade_date, "trade_date"))
            if self.trade_date > self.terms.maturity:
                raise InputError(
                    f"trade date {self.trade_date} is after the maturity {self.terms.maturity}", "trade_date"
                )

    def columns(self) -> dict[str, object]:
        """The trade as one flat row."""
        facts = {name: value for name, value in vars(self).items() if name != "terms"}
        return {**facts, "type": self.terms.type, **vars(self.terms)}

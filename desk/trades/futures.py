"""The terms of a futures trade."""

import datetime as dt
from dataclasses import dataclass
from typing import ClassVar

from desk.market.contracts import Contract, check_futures_price
from desk.market.setup import Setup
from desk.trades.terms import Terms


@dataclass(frozen=True, kw_only=True)
class Future(Terms):
    type: ClassVar[str] = "future"
    noun: ClassVar[str] = "future"
    sides: ClassVar[tuple[str, str]] = ("buy", "sell")

    contract: str
    quantity: int  # above zero
    price: float

    @property
    def last_day(self) -> dt.date:
        return Contract.traded(self.contract).last_trading_day()

    def _complete(self, setup: Setup) -> None:
        check_futures_price(self.price, "price")

"""The terms of futures trades."""

import datetime as dt
from dataclasses import dataclass
from typing import ClassVar

from desk.errors import InputError
from desk.market.bond_futures import BondContract
from desk.market.contracts import Contract, check_futures_price, contract_code
from desk.market.indexes import TREASURY
from desk.market.setup import Setup
from desk.trades.terms import Terms


@dataclass(frozen=True, kw_only=True)
class Future(Terms):
    """A trade in short-term rate futures, such as SR3, SR1, ZQ or Eurodollars. It is valued at the contract's quote."""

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
        contract_code(self.contract, "contract")
        check_futures_price(self.price, "price")


@dataclass(frozen=True, kw_only=True)
class BondFuture(Terms):
    """A trade in Treasury futures or swap futures.

    A Treasury future is valued as its cheapest bond to deliver, and a swap future as a bond on its swap curve. `rate`
    and `maturity` are those of that bond or swap, and `settlement` is the delivery date.
    """

    type: ClassVar[str] = "bond_future"
    noun: ClassVar[str] = "Treasury or swap future"
    sides: ClassVar[tuple[str, str]] = ("buy", "sell")

    contract: str
    quantity: int
    price: float
    rate: float  # the coupon, as a decimal
    maturity: dt.date  # of the bond or the swap
    settlement: dt.date | None = None  # delivery; by default the last day for it
    credit_spread: float = 0.0  # the spread over the curve at which the model's price matches the exchange's
    sector: str = ""  # of the bonds that it hedges
    discount_curve: str = ""

    @property
    def last_day(self) -> dt.date:
        return self.settlement or BondContract.named(self.contract).delivery

    def _complete(self, setup: Setup) -> None:
        contract = BondContract.named(self.contract)
        self._fill(settlement=contract.delivery, discount_curve=contract.curve)
        setup.curve(self.discount_curve, "discount_curve")
        if (self.discount_curve == TREASURY) != contract.is_treasury:
            raise InputError(f"{self.contract} cannot be valued on the {self.discount_curve} curve", "discount_curve")
        self._check_years(contract.spec.calendar, ("maturity", "settlement"))
        if not 0 <= contract.months_to(self.last_day) <= 1 or self.last_day.weekday() > 4:
            raise InputError(f"{self.contract} cannot be delivered on {self.last_day}", "settlement")
        product = contract.spec
        if not product.shortest - 3 <= contract.months_to(self.maturity) <= 1.5 * product.longest:
            raise InputError(f"{self.contract} delivers nothing that matures on {self.maturity}", "maturity")

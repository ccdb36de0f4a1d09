"""A booked trade: its terms, and the facts of its booking."""

import datetime as dt
from dataclasses import dataclass, replace

from desk.arrays import as_dates, one_date
from desk.dates.calendars import SOFR
from desk.errors import InputError
from desk.market.checks import LONGEST_SINGLE_PERIOD, a_date, label
from desk.market.setup import Setup
from desk.trades.securities import Bill, Bond, FloatingNote, Security
from desk.trades.swaps import BasisSwap, Fra, Swap
from desk.trades.terms import Terms

PRODUCTS: dict[str, type[Terms]] = {each.type: each for each in (Swap, BasisSwap, Fra, Bill, Bond, FloatingNote)}
SECURITIES = tuple(name for name, product in PRODUCTS.items() if issubclass(product, Security))


@dataclass(frozen=True)
class Trade:
    id: str
    terms: Terms
    trade_date: dt.date | None = None  # it counts from this date; with none, on every date
    portfolio: str = ""
    counterparty: str = ""

    def __post_init__(self) -> None:
        for field in ("id", "portfolio", "counterparty"):
            object.__setattr__(self, field, label(getattr(self, field), field))
        if not self.id:
            raise InputError("the trade has no id", "id")
        if not isinstance(self.terms, Terms):
            raise InputError(f"the terms must be one of {', '.join(each.__name__ for each in PRODUCTS.values())}")
        if self.trade_date is not None:
            object.__setattr__(self, "trade_date", a_date(self.trade_date, "trade_date"))
            if self.trade_date > self.terms.maturity:
                raise InputError(
                    f"trade date {self.trade_date} is after the maturity {self.terms.maturity}", "trade_date"
                )
        if isinstance(self.terms, Security):
            self._check_purchase(self.terms)

    def _check_purchase(self, terms: Security) -> None:
        if terms.price is not None and not (terms.settlement or self.trade_date):
            raise InputError("a price needs a trade date or a settlement date, to say when it is paid", "settlement")
        if (
            isinstance(terms, Bill)
            and (terms.maturity - (terms.settlement or self.trade_date or terms.maturity)).days > LONGEST_SINGLE_PERIOD
        ):
            raise InputError("a bill runs for a year at most; book a longer one as a bond with a rate of 0", "maturity")
        if self.trade_date and not terms.settlement:
            SOFR.check(self.trade_date, "trade_date")
            if (usual := one_date(SOFR.advance(as_dates(self.trade_date), 1))) >= terms.maturity:
                raise InputError(f"it would settle on {usual}, which is not before its maturity", "settlement")
        if terms.settlement and self.trade_date and terms.settlement < self.trade_date:
            raise InputError(f"settlement {terms.settlement} is before the trade date {self.trade_date}", "settlement")

    def resolved(self, setup: Setup) -> "Trade":
        terms = self.terms.resolved(setup)
        return self if terms is self.terms else replace(self, terms=terms)

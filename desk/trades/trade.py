"""A booked trade: its terms, and the facts of its booking."""

import datetime as dt
from dataclasses import dataclass, replace

from desk.arrays import as_dates, one_date
from desk.dates.calendars import CALENDARS, check_year
from desk.errors import InputError
from desk.market.checks import LONGEST_SINGLE_PERIOD, a_date, label, one_of
from desk.market.contracts import CONVERSION_DATE, Contract
from desk.market.currencies import TREASURY_SETTLEMENT_CALENDAR
from desk.market.setup import Setup
from desk.trades.futures import Future
from desk.trades.options import BondOption, Cap, FutureOption, Swaption
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.securities import Bill, Security
from desk.trades.terms import Steps, Terms, checked_fees

TERMINATED, CANCELLED, EXERCISED, EXPIRED = STATUSES = ("terminated", "cancelled", "exercised", "expired")


@dataclass(frozen=True)
class Trade:
    """A booked trade: its product's terms, and its place in the book.

    Attributes:
        id: The trade's id.
        terms: The product, such as a `Swap`.
        trade_date: The date from which it counts. With None, it counts on every date.
        portfolio, counterparty: Their names, or "" for none.
        status: How the trade ended, such as "terminated". It is "" while the trade is live.
        fees: The payments from its terminations, novations and resets, as pairs of a date and dollars to the desk.
        package: The id of the package that it is a leg of, such as "P1", or "" for none.
    """

    id: str
    terms: Terms
    trade_date: dt.date | None = None
    portfolio: str = ""
    counterparty: str = ""
    status: str = ""
    fees: Steps = ()
    package: str = ""

    def __post_init__(self) -> None:
        for field in ("id", "portfolio", "counterparty", "package"):
            object.__setattr__(self, field, label(getattr(self, field), field))
        if not self.id:
            raise InputError("the trade has no id", "id")
        if not isinstance(self.terms, Terms):
            classes = ", ".join(product.terms.__name__ for product in PRODUCTS.values())
            raise InputError(f"the terms must be one of {classes}")
        if self.trade_date is not None:
            object.__setattr__(self, "trade_date", a_date(self.trade_date, "trade_date"))
            if self.trade_date > (last := self.terms.last_day):
                end = PRODUCTS[self.terms.type].last_day_name
                raise InputError(f"trade date {self.trade_date} is after {end} {last}", "trade_date")
        if self.status:
            object.__setattr__(self, "status", one_of(self.status, STATUSES, "status"))
            if self.status in (EXERCISED, EXPIRED) and not has_trait(self.terms.type, Trait.EXPIRES):
                raise InputError(f"this {self.terms.noun} cannot be {self.status}", "status")
        if self.fees:
            object.__setattr__(self, "fees", checked_fees(self.fees))
            for date, _ in self.fees:
                check_year(date, "fees")
        if (self.fees or self.status == TERMINATED) and has_trait(self.terms.type, Trait.FUTURE):
            raise InputError(
                "a future has no fees and is not terminated; trade it the other way", "fees" if self.fees else "status"
            )
        if isinstance(self.terms, Future):
            self._check_future(self.terms)
        if isinstance(self.terms, Security):
            self._check_purchase(self.terms)
        if isinstance(self.terms, Cap | Swaption | FutureOption | BondOption):
            self._check_premium(self.terms)

    def _check_premium(self, terms: Cap | Swaption | FutureOption | BondOption) -> None:
        if terms.settlement and self.trade_date and terms.settlement < self.trade_date:
            raise InputError(f"settlement {terms.settlement} is before the trade date {self.trade_date}", "settlement")
        if (terms.price if isinstance(terms, FutureOption) else terms.premium) and not (
            terms.settlement or self.trade_date
        ):
            raise InputError("a premium needs a trade date or a settlement date, to say when it is paid", "settlement")

    def _check_future(self, terms: Future) -> None:
        contract = Contract.traded(terms.contract)
        if (
            self.trade_date
            and self.trade_date > CONVERSION_DATE
            and (now := contract.converted(self.trade_date)) != contract
        ):
            raise InputError(f"{terms.contract} became {now.code} on {CONVERSION_DATE}, before this trade", "contract")

    def _check_purchase(self, terms: Security) -> None:
        if terms.price is not None and not (terms.settlement or self.trade_date):
            raise InputError("a price needs a trade date or a settlement date, to say when it is paid", "settlement")
        if (
            isinstance(terms, Bill)
            and (terms.maturity - (terms.settlement or self.trade_date or terms.maturity)).days > LONGEST_SINGLE_PERIOD
        ):
            raise InputError("a bill runs for a year at most; book a longer one as a bond with a rate of 0", "maturity")
        if self.trade_date and not terms.settlement:
            calendar = CALENDARS[TREASURY_SETTLEMENT_CALENDAR]
            calendar.check(self.trade_date, "trade_date")
            if (usual := one_date(calendar.advance(as_dates(self.trade_date), 1))) >= terms.maturity:
                raise InputError(f"it would settle on {usual}, which is not before its maturity", "settlement")
        if terms.settlement and self.trade_date and terms.settlement < self.trade_date:
            raise InputError(f"settlement {terms.settlement} is before the trade date {self.trade_date}", "settlement")

    def resolved(self, setup: Setup) -> "Trade":
        """Return the trade with the conventions filled in for any index that only this book defines."""
        terms = self.terms.resolved(setup)
        return self if terms is self.terms else replace(self, terms=terms)

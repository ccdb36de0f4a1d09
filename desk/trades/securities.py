"""The terms of bills, bonds and floating-rate notes. The notional is the face value."""

import datetime as dt
from dataclasses import dataclass
from typing import ClassVar

from desk.dates.calendars import CALENDARS
from desk.dates.daycounts import ICMA
from desk.dates.schedules import AT_END, MONTH_END, UNADJUSTED
from desk.errors import InputError
from desk.market.currencies import TREASURY_CURRENCY
from desk.market.indexes import TREASURY
from desk.market.setup import Setup
from desk.trades.schedule_checks import check_life, check_rolls
from desk.trades.swaps import StubTerms
from desk.trades.terms import DollarTerms


@dataclass(frozen=True, kw_only=True)
class Security(DollarTerms):
    """The terms that bills, bonds and floating-rate notes share."""

    sides: ClassVar[tuple[str, str]] = ("buy", "sell")

    price: float | None = None  # clean, for 100 of face; if it is given, the cost of the purchase is a cash flow
    settlement: dt.date | None = None  # by default, the business day after the trade date
    credit_spread: float = 0.0  # over the discount curve's zero rates: continuous, ACT/365F, as a decimal
    sector: str = ""
    discount_curve: str = ""

    def _check_holding(self, setup: Setup, calendar: str) -> None:
        """Check the discount curve, and that settlement is on a weekday within the security's life."""
        if self.discount_curve:
            setup.curve(self.discount_curve, "discount_curve")
        self._check_years(calendar, ("effective", "maturity", "settlement"))
        if self.settlement and self.settlement >= self.maturity:
            raise InputError(f"settlement {self.settlement} is not before the maturity {self.maturity}", "settlement")
        if self.settlement and self.settlement.weekday() > 4:
            raise InputError(f"settlement {self.settlement} is a {self.settlement:%A}", "settlement")
        issued = getattr(self, "effective", None)  # a bill has no effective date
        if self.settlement and issued and self.settlement < issued:
            raise InputError(f"settlement {self.settlement} is before the effective date {issued}", "settlement")


@dataclass(frozen=True, kw_only=True)
class Bill(Security):
    """A bill, which pays its face value, `notional`, at maturity."""

    type: ClassVar[str] = "bill"
    noun: ClassVar[str] = "bill"

    calendar: str = ""

    def _complete(self, setup: Setup) -> None:
        self._fill(discount_curve=TREASURY, calendar=TREASURY_CURRENCY.payment_calendar)
        self._check_holding(setup, self.calendar)


@dataclass(frozen=True, kw_only=True)
class Bond(Security):
    """A fixed-coupon bond, whose face value is `notional`. Without an effective date, every coupon is regular."""

    type: ClassVar[str] = "bond"
    noun: ClassVar[str] = "bond"

    rate: float  # the coupon, as a decimal
    effective: dt.date | None = None  # interest accrues from this date
    fixed_frequency: str = ""
    fixed_day_count: str = ""
    calendar: str = ""
    business_day: str = ""
    stub: str = ""
    roll: str = ""
    first_regular: dt.date | None = None
    last_regular: dt.date | None = None

    def _complete(self, setup: Setup) -> None:
        self._fill(
            discount_curve=TREASURY,
            fixed_frequency="6M",
            fixed_day_count=ICMA,
            calendar=TREASURY_CURRENCY.payment_calendar,
            business_day=UNADJUSTED,
        )
        self._check_holding(setup, self.calendar)
        if self.fixed_frequency == AT_END:
            raise InputError("a bond pays regular coupons; for a zero-coupon bond, give a rate of 0", "fixed_frequency")
        calendar, regular = CALENDARS[self.calendar], (self.first_regular, self.last_regular)
        if self.effective:
            check_life(self.effective, self.maturity, calendar, self.business_day)
        elif self.stub or any(regular):
            raise InputError("a bond with a stub needs its effective date", "effective")
        rolls = [self.maturity, *regular, self.effective if "back" in self.stub else None]
        if all((date + dt.timedelta(1)).day == 1 for date in rolls if date):
            self._fill(roll=MONTH_END)  # a Treasury that matures at a month's end pays at month ends
        if self.roll or any(regular):
            life = self.effective or self.maturity, self.maturity
            check_rolls(life, regular, self.stub, self.roll, [self.fixed_frequency], calendar)


@dataclass(frozen=True, kw_only=True)
class FloatingNote(Security, StubTerms):
    """A floating-rate note, which pays its index plus `spread`.

    It is discounted as a swap on that index is, unless `discount_curve` names a curve.
    """

    type: ClassVar[str] = "frn"
    noun: ClassVar[str] = "floating-rate note"

    def _complete(self, setup: Setup) -> None:
        self._require_dollars(index := setup.index(self.index))
        self._fill(payment_lag=0)  # an index's payment lag is a convention of its swaps, and not of notes
        self._complete_legs([index], [])
        self._complete_stubs(setup, index, self.float_frequency)
        self._check_holding(setup, self.calendar)

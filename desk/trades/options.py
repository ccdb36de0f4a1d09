"""The terms of options. An option's premium is what its buyer pays, on the `settlement` date."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from desk.arrays import as_dates, one_date
from desk.dates.calendars import CALENDARS
from desk.dates.schedules import AT_END, FREQUENCIES
from desk.errors import InputError
from desk.market.checks import LONGEST_SINGLE_PERIOD, finite, words
from desk.market.contracts import BENCHMARK_FUTURE, Contract, check_futures_price, option_underlying
from desk.market.currencies import BOOK_CURRENCY, TREASURY_SETTLEMENT_CALENDAR
from desk.market.setup import Setup
from desk.trades.breaks import Breakable
from desk.trades.exercise_dates import exercise_dates
from desk.trades.schedule_checks import check_floor_below_cap
from desk.trades.securities import Bill, Bond
from desk.trades.swaps import INDEX_LIMITS, FloatingTerms, Swap, check_leg_steps
from desk.trades.terms import BERMUDAN, CALL, EUROPEAN, ONE_FIXING, PHYSICAL, DollarTerms, Steps, Terms

_LONGEST_NOTICE = 100  # calendar days from an exercise date to the start of the period that it applies to
USUAL_CORRELATION = 0.95  # what a new mid-curve swaption is given, and shows, unless its own is stated
_SHORTEST_GAP = 21  # calendar days from a swaption's expiry to its swap's start, for it to be a mid-curve


def is_mid_curve(expiry: dt.date | None, effective: dt.date) -> bool:
    """Return whether a swaption with this expiry is on a swap that starts well after it."""
    return expiry is not None and (effective - expiry).days >= _SHORTEST_GAP


def _check_premium(premium: float) -> None:
    if premium < 0:
        raise InputError("the premium is what the buyer pays, so it cannot be below zero", "premium")


@dataclass(frozen=True, kw_only=True)
class Cap(Breakable, FloatingTerms):
    """A cap. Each period pays the amount by which the index, with any spread, exceeds the strike, `rate`."""

    type: ClassVar[str] = "cap"
    noun: ClassVar[str] = "cap"
    sides: ClassVar[tuple[str, str]] = ("buy", "sell")

    rate: float  # the strike, as a decimal
    notional_steps: Steps = ()
    premium: float = 0.0  # dollars
    settlement: dt.date | None = None  # by default two business days after the trade date
    rate_steps: Steps = ()  # later strikes

    def _complete(self, setup: Setup) -> None:
        self._require_dollars(index := setup.index(self.index))
        self._fill(float_frequency=f"{index.forward_months}M")
        self._complete_legs([index], [])
        if not index.overnight and (self.compounding, self.float_frequency) != (ONE_FIXING, index.tenor):
            raise InputError(f"a {self.noun} on {index.name} resets and pays each {index.tenor}", "float_frequency")
        check_leg_steps(self, "notional_steps", self.float_frequency)
        check_leg_steps(self, "rate_steps", self.float_frequency)
        self._check_years(BOOK_CURRENCY.payment_calendar, ["settlement"])
        self._check_strikes()
        self._complete_breaks()

    def _check_strikes(self) -> None:
        _check_premium(self.premium)


@dataclass(frozen=True, kw_only=True)
class Floor(Cap):
    """A floor. Each period pays the amount by which the index, with any spread, is below the strike, `rate`."""

    type: ClassVar[str] = "floor"
    noun: ClassVar[str] = "floor"


@dataclass(frozen=True, kw_only=True)
class Collar(Cap):
    """A collar. Its buyer holds a cap at `rate`, and has sold a floor at `floor_rate`. The premium may be negative."""

    type: ClassVar[str] = "collar"
    noun: ClassVar[str] = "collar"

    floor_rate: float
    floor_rate_steps: Steps = ()

    def _check_strikes(self) -> None:
        check_leg_steps(self, "floor_rate_steps", self.float_frequency)
        floor, cap = (self.floor_rate, self.floor_rate_steps), (self.rate, self.rate_steps)
        check_floor_below_cap(floor, cap, "floor_rate", "the floor rate is above the cap's rate")


@dataclass(frozen=True, kw_only=True)
class SwapWithRight(Swap):
    """A swap's terms, with one party's right to enter the swap or to cancel it."""

    position: str  # long if the desk holds the right, and short if the counterparty does
    exercise: str = ""
    # The first exercise date. Each later one falls the same number of business days before a later fixed period.
    expiry: dt.date | None = None

    @property
    def exercises(self) -> list[tuple[dt.date, dt.date]]:
        """Each exercise date, with the unadjusted date from which that exercise starts or cancels the swap."""
        dates, starts = exercise_dates(vars(self), CALENDARS[self.calendar], first=self.type == Swaption.type)
        return list(zip(dates.tolist(), starts.tolist(), strict=True))

    def _complete(self, setup: Setup) -> None:
        self._require_dollars(setup.index(self.index))
        for field in INDEX_LIMITS:
            if getattr(self, field) is not None or getattr(self, f"{field}_steps"):
                raise InputError(f"a {self.noun} cannot have an {words(field)}; only a swap without a right can", field)
        super()._complete(setup)
        self._check_years(self.calendar, ["expiry"])
        if self.in_arrears:
            raise InputError(f"a {self.noun} cannot be set in arrears", "in_arrears")
        if self.spread_steps:
            raise InputError(f"a {self.noun} takes one spread, without steps", "spread_steps")
        if AT_END in (self.fixed_frequency, self.float_frequency):
            raise InputError(f"a {self.noun} cannot have a zero-coupon leg", "fixed_frequency")
        enters_whole_swap = self.type == Swaption.type and self.exercise == EUROPEAN
        if not enters_whole_swap and FREQUENCIES[self.fixed_frequency] % FREQUENCIES[self.float_frequency]:
            raise InputError(
                "each fixed period must start with a floating one, so that leg cannot pay less often", "float_frequency"
            )
        if not (exercises := self.exercises):
            raise InputError(
                f"the {self.noun} has no fixed period on or after its expiry from which it could be exercised", "expiry"
            )
        if (exercises[0][1] - exercises[0][0]).days > _LONGEST_NOTICE and not enters_whole_swap:
            raise InputError(
                f"the expiry is over {_LONGEST_NOTICE} days before the next fixed period, of {exercises[0][1]}",
                "expiry",
            )


@dataclass(frozen=True, kw_only=True)
class Swaption(SwapWithRight):
    """A European or Bermudan option to enter a swap. `position` is "long" if the desk holds it.

    `side` is what the holder would do with the fixed leg. An `upfront` is paid whether or not the option is exercised.
    """

    type: ClassVar[str] = "swaption"
    noun: ClassVar[str] = "swaption"

    delivery: str = ""  # physical or cash; cash pays the swap's PV, so both have the same value
    premium: float = 0.0
    settlement: dt.date | None = None
    # For a mid-curve: between the rates of the swaps from its expiry to its swap's start, and to its swap's maturity.
    correlation: float | None = None

    @property
    def last_day(self) -> dt.date:
        return self.exercises[-1][0] if self.calendar else self.maturity

    def _complete(self, setup: Setup) -> None:
        self._fill(exercise=EUROPEAN, delivery=PHYSICAL)
        _check_premium(self.premium)
        self._check_years(BOOK_CURRENCY.payment_calendar, ["settlement"])
        super()._complete(setup)
        if self.correlation is None:
            return
        if self.exercise != EUROPEAN or not is_mid_curve(self.expiry, self.effective):
            raise InputError(
                f"only a mid-curve takes a correlation: a European whose swap starts {_SHORTEST_GAP} days or more "
                "after its expiry",
                "correlation",
            )
        if self.notional_steps:
            raise InputError("a mid-curve that is valued by a correlation cannot have notional steps", "correlation")


@dataclass(frozen=True, kw_only=True)
class CancellableSwap(SwapWithRight):
    """A swap that one party may end, without a fee, at the start of a later fixed period.

    `side` is the desk's, and `position` is "long" if the desk holds the right to cancel.
    """

    type: ClassVar[str] = "cancellable"
    noun: ClassVar[str] = "cancellable swap"

    def _complete(self, setup: Setup) -> None:
        self._fill(exercise=BERMUDAN)
        super()._complete(setup)


def _points(value: object, field: str) -> float:
    if not 0 <= (points := finite(value, field)) <= 25:
        point = BENCHMARK_FUTURE.point_value
        raise InputError(f"an option's price is in points of ${point:,.0f}, from 0 to 25, and not {points:g}", field)
    return points


@dataclass(frozen=True, kw_only=True)
class FutureOption(Terms):
    """An American option on a rate future or a bill future, with its premium paid at the start.

    `strike` is a futures price, and `price` is the premium in points.
    """

    type: ClassVar[str] = "future_option"
    noun: ClassVar[str] = "futures option"
    sides: ClassVar[tuple[str, str]] = ("buy", "sell")
    checks: ClassVar[Mapping[str, Callable[[Any, str], object]]] = {"contract": option_underlying, "price": _points}

    contract: str
    quantity: int
    right: str  # a call or a put, on the price
    strike: float  # a futures price
    price: float  # the premium, in points
    expiry: dt.date | None = None
    settlement: dt.date | None = None  # by default the business day after the trade date

    @property
    def last_day(self) -> dt.date:
        assert self.expiry
        return self.expiry

    def _complete(self, setup: Setup) -> None:
        check_futures_price(self.strike, "strike")
        contract = Contract.under_option(self.contract)
        calendar = CALENDARS[contract.spec.option_calendar]
        calendar.check(contract.start, "contract")
        friday = one_date(calendar.adjust(as_dates(contract.start - dt.timedelta(5)), "preceding"))
        expires_with_future = contract.spec.settles_on == "fixing"
        self._fill(expiry=contract.last_trading_day() if expires_with_future else friday)
        self._check_years(calendar.name, ["expiry", "settlement"])
        if self.last_day > (last := contract.last_trading_day() if expires_with_future else contract.start):
            what = "is delivered" if contract.spec.on_bill else "starts to fix"
            raise InputError(f"the expiry is after {last}, when {self.contract} {what}", "expiry")


@dataclass(frozen=True, kw_only=True)
class BondOption(DollarTerms):
    """A European option on a Treasury bond, or on a bill if it has no `rate`.

    `notional` is the face value, and `strike` is a clean price for the business day after the expiry.
    """

    type: ClassVar[str] = "bond_option"
    noun: ClassVar[str] = "bond option"
    sides: ClassVar[tuple[str, str]] = ("buy", "sell")

    right: str
    strike: float  # a clean price, for the business day after the expiry
    expiry: dt.date
    rate: float | None = None  # the coupon, as a decimal
    delivery: str = ""
    premium: float = 0.0
    settlement: dt.date | None = None

    @property
    def last_day(self) -> dt.date:
        return self.expiry

    @property
    def security(self) -> Bill | Bond:
        """The purchase or sale of the bond or bill that exercise would give the desk."""
        side = "buy" if (self.side == "buy") == (self.right == CALL) else "sell"
        settles = one_date(CALENDARS[TREASURY_SETTLEMENT_CALENDAR].advance(as_dates(self.expiry), 1))
        if settles >= self.maturity:
            raise InputError(
                f"the security would be delivered on {settles}, which is not before its maturity", "expiry"
            )
        given: dict[str, Any] = {"side": side, "notional": self.notional, "maturity": self.maturity}
        given |= {"price": self.strike, "settlement": settles}
        return Bill(**given) if self.rate is None else Bond(**given, rate=self.rate)

    def _complete(self, setup: Setup) -> None:
        self._fill(delivery=PHYSICAL)
        _check_premium(self.premium)
        self._check_years(TREASURY_SETTLEMENT_CALENDAR, ["expiry", "maturity", "settlement"])
        if isinstance(self.security, Bill) and (self.maturity - self.expiry).days > LONGEST_SINGLE_PERIOD:
            raise InputError("a bill runs for a year at most; a bond needs its coupon, as rate", "rate")

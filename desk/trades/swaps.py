"""The terms of swaps, basis swaps and FRAs."""

import datetime as dt
from dataclasses import dataclass
from typing import ClassVar, TypeGuard

from desk.arrays import as_dates
from desk.dates.calendars import CALENDARS
from desk.dates.daycounts import ICMA
from desk.dates.schedules import AT_END, FREQUENCIES, USUAL_RULE, Rolls, last_period_start
from desk.errors import InputError
from desk.market.checks import LONGEST_SINGLE_PERIOD, words
from desk.market.indexes import Index
from desk.market.setup import Setup
from desk.trades.breaks import Breakable
from desk.trades.schedule_checks import check_floor_below_cap, check_life, check_rolls, check_steps
from desk.trades.stubs import BACK, FRONT, Span, stub_at, stub_names, stub_tenors
from desk.trades.terms import AVERAGED, COMPOUNDED, ONE_FIXING, DollarTerms, Steps, Terms

INDEX_LIMITS = ("index_floor", "index_cap")  # the options that a swap's floating leg can hold
# The two fields that can set a stub's rate (its index, and an agreed fixing), by the leg's prefix and the stub's end.
_STUB_FIELDS = {
    leg: {FRONT: (f"{leg}front_stub_index", f"{leg}first_fixing"), BACK: (f"{leg}back_stub_index", f"{leg}last_fixing")}
    for leg in ("", "other_")
}


@dataclass(frozen=True, kw_only=True)
class FloatingTerms(DollarTerms):
    """The terms of a schedule and of a floating leg on that schedule."""

    effective: dt.date  # unadjusted
    index: str
    spread: float = 0.0  # added to the index, as a decimal
    float_frequency: str = ""  # of payment
    float_day_count: str = ""
    calendar: str = ""  # for accrual and payment; fixings keep the index's own
    business_day: str = ""
    payment_lag: int | None = None  # business days
    payment_calendar: str = ""  # for every leg's payments and their lag, if it is not the calendar of its accruals
    unadjusted_effective: bool = False  # interest accrues from the effective date itself, even from a holiday
    stub: str = ""  # if empty, any stub is short and at the front
    roll: str = ""  # if empty, on the day of the date that the schedule counts from
    first_regular: dt.date | None = None  # the end of a front stub
    last_regular: dt.date | None = None  # the start of a back stub
    first_fixing: float | None = None  # agreed in place of the index, before the spread, as a decimal
    compounding: str = ""
    # For an overnight index, in business days:
    lookback: int = 0
    observation_shift: bool = False  # each rate is weighted by the days of its observation, not of its accrual
    lockout: int = 0

    def _complete_legs(self, indexes: list[Index], frequencies: list[str]) -> None:
        """Fill in the first floating leg's conventions, and check the schedule.

        `indexes` has each floating leg's index, with the first leg's first. `frequencies` has how often any other
        leg pays.
        """
        index = indexes[0]
        self._fill(
            float_frequency=index.tenor,
            float_day_count=index.day_count,
            calendar=index.calendar.name,
            business_day=USUAL_RULE,
            payment_lag=index.payment_lag,
        )
        calendar, regular = CALENDARS[self.calendar], (self.first_regular, self.last_regular)
        self._check_years(self.calendar)
        if self.payment_calendar:
            self._check_years(self.payment_calendar)
        for each in indexes:
            each.fixing_calendar.check(self.effective, "effective")
        check_life(self.effective, self.maturity, calendar, self.business_day)
        if self.roll or any(regular):
            every = [self.float_frequency, *frequencies]
            # A leg that pays only at maturity still resets at its index's tenor.
            every += [each.tenor for each in indexes if not each.overnight and AT_END in every]
            check_rolls((self.effective, self.maturity), regular, self.stub, self.roll, every, calendar)
        self._complete_compounding("compounding", index, self.float_frequency)
        in_arrears = getattr(self, "in_arrears", False)  # only some products have the field
        if in_arrears and (index.overnight or index.foreign or self.compounding != ONE_FIXING):
            raise InputError("only a dollar term rate, with one fixing a coupon, can be set in arrears", "in_arrears")
        for field in ("lookback", "observation_shift", "lockout"):
            if getattr(self, field) and not any(each.overnight for each in indexes):
                raise InputError(f"{words(field)} is for an overnight index, and {index.name} is not one", field)
        if self.observation_shift and not self.lookback:
            raise InputError("an observation shift needs a lookback, which is its number of days", "observation_shift")

    def _complete_compounding(self, field: str, index: Index, frequency: str) -> None:
        self._fill(**{field: usual_compounding(index, frequency)})
        method, months = getattr(self, field), FREQUENCIES.get(frequency)
        if index.foreign and method != ONE_FIXING:
            raise InputError(f"a leg on {index.name} must have one fixing a coupon", field)
        if index.overnight and method not in (COMPOUNDED, AVERAGED):
            raise InputError(f"{index.name} is an overnight rate, so it is compounded or averaged, not {method}", field)
        if not index.overnight and method != ONE_FIXING and months and months <= index.months:
            raise InputError(
                f"a leg that pays each {frequency} has one {index.name} fixing a coupon, so {words(field)} cannot be "
                f"{method}; make it pay less often",
                field,
            )


@dataclass(frozen=True, kw_only=True)
class StubTerms(FloatingTerms):
    """A floating leg whose first and last periods may take another rate than its index. Any spread is still added."""

    # One other tenor, such as LIBOR-1M; two to interpolate between, as in LIBOR-1M/LIBOR-3M; or "interpolated",
    # which becomes the two nearest to the stub's length.
    front_stub_index: str = ""
    back_stub_index: str = ""
    last_fixing: float | None = None  # agreed for the last period in place of the index, as a decimal

    def _complete_stubs(self, setup: Setup, index: Index, frequency: str, leg: str = "") -> None:
        """Check the stub rates of one leg, and replace "interpolated" with the names of the tenors.

        `leg` is the prefix of that leg's fields, and `frequency` is how often it pays.
        """
        values, fields = vars(self), _STUB_FIELDS[leg]
        if not (values[fields[FRONT][0]] or values[fields[BACK][0]]) and values[fields[BACK][1]] is None:
            return
        given = [field for pair in fields.values() for field in pair if values[field] not in ("", None)]
        resets = frequency if index.overnight or values[f"{leg}compounding"] == ONE_FIXING else index.tenor
        if len(given) > 1 and len(period_starts(self, resets, self.effective)) == 1:
            raise InputError(f"the leg has one period, so it takes {' or '.join(map(words, given[:2]))}", given[1])
        for end, (field, agreed) in fields.items():
            if not values[field]:
                continue
            if index.overnight:
                raise InputError(f"{index.name} accrues day by day, so its stubs need no other index", field)
            if values.get("in_arrears") and not leg:
                raise InputError(f"a leg that is set in arrears cannot have a {words(field)}", field)
            if agreed in given:
                raise InputError(f"the {end} stub takes either {words(field)} or {words(agreed)}, not both", field)
            stub = Span(self.effective, self.maturity) if resets == AT_END else stub_at(rolls_of(self, resets), end)
            if not stub:
                raise InputError(f"the {index.name} leg has no {end} stub, so it takes no {words(field)}", field)
            values[field] = stub_tenors(values[field], field, stub, index, setup)

    def _check_second_leg(self, calendar: str, rule: str) -> None:
        """Check the calendar and the business-day rule that the fixed or other leg has of its own, if it has any."""
        if calendar or rule:
            self._check_years(calendar := calendar or self.calendar)
            check_life(self.effective, self.maturity, CALENDARS[calendar], rule or self.business_day)


@dataclass(frozen=True, kw_only=True)
class Swap(Breakable, StubTerms):
    """A fixed-for-floating swap, such as an OIS. `side` is what the desk does with the fixed leg.

    Example:
        >>> terms = Swap(
        ...     side="pay", notional=100e6, effective="2026-08-06", maturity="2031-08-06", rate=0.04, index="SOFR"
        ... )
        >>> round(desk.price(terms).pv)
        -153699
    """

    type: ClassVar[str] = "swap"
    noun: ClassVar[str] = "swap"

    rate: float  # fixed, as a decimal
    fixed_frequency: str = ""
    fixed_day_count: str = ""
    # A step applies to the periods whose unadjusted start is on or after its date.
    notional_steps: Steps = ()
    rate_steps: Steps = ()
    spread_steps: Steps = ()
    upfront: float = 0.0  # dollars to the desk, on the adjusted effective date
    in_arrears: bool = False  # a term rate is set at the end of its period
    # The fixed leg's own conventions. Where one is empty, the leg shares the floating leg's.
    fixed_business_day: str = ""
    fixed_calendar: str = ""
    fixed_payment_lag: int | None = None
    # Limits on the index, before the spread, as decimals. They apply to each period's rate, and not to daily fixings.
    index_floor: float | None = None
    index_cap: float | None = None
    index_floor_steps: Steps = ()
    index_cap_steps: Steps = ()

    def _complete(self, setup: Setup) -> None:
        index = setup.index(self.index)
        self._fill(fixed_frequency=index.fixed_frequency, fixed_day_count=index.fixed_day_count)
        self._complete_legs([index], [self.fixed_frequency])
        self._check_second_leg(self.fixed_calendar, self.fixed_business_day)
        self._complete_stubs(setup, index, self.float_frequency)
        self._complete_breaks()
        if self.fixed_frequency == AT_END and self.fixed_day_count == ICMA:
            raise InputError(f"{ICMA} counts coupon periods, and a zero-coupon leg has none", "fixed_day_count")
        check_leg_steps(self, "notional_steps", self.fixed_frequency, self.float_frequency)
        check_leg_steps(self, "rate_steps", self.fixed_frequency)
        check_leg_steps(self, "spread_steps", self.float_frequency)
        if self.index_floor_steps or self.index_cap_steps or (self.index_floor, self.index_cap) != (None, None):
            self._check_index_limits(index)

    def _check_index_limits(self, index: Index) -> None:
        """Refuse a cap or a floor inside the floating leg, unless each coupon has one rate that a caplet can be on."""
        for field in INDEX_LIMITS:
            if getattr(self, field) is None and getattr(self, f"{field}_steps"):
                raise InputError(f"{words(field)} steps need the {words(field)} that applies before them", field)
            check_leg_steps(self, f"{field}_steps", self.float_frequency)
        field = "index_cap" if self.index_floor is None else "index_floor"
        legs = {
            f"is on {index.name}, which is not a dollar index,": index.foreign,
            "is set in arrears": self.in_arrears,
            f"has several {index.name} fixings a coupon": not index.overnight and self.compounding != ONE_FIXING,
        }
        for leg, is_such in legs.items():
            if is_such:
                raise InputError(f"a leg that {leg} cannot have an {words(field)}", field)
        for stub, agreed in _STUB_FIELDS[""].values():
            if len(stub_names(getattr(self, stub))) > 1:
                reason = f"a leg with an {words(field)} cannot interpolate a stub; give one tenor, or {words(agreed)}"
                raise InputError(reason, stub)
        if self.index_floor is not None and self.index_cap is not None:
            floor, cap = (self.index_floor, self.index_floor_steps), (self.index_cap, self.index_cap_steps)
            check_floor_below_cap(floor, cap, field, "the index floor is above the index cap")


@dataclass(frozen=True, kw_only=True)
class BasisSwap(Breakable, StubTerms):
    """A swap of one index plus a spread against another index. `side` is what the desk does with the first leg."""

    type: ClassVar[str] = "basis"
    noun: ClassVar[str] = "basis swap"

    other_index: str
    other_spread: float = 0.0  # added to `other_index`, as a decimal
    other_frequency: str = ""
    other_compounding: str = ""
    other_first_fixing: float | None = None
    other_last_fixing: float | None = None
    other_front_stub_index: str = ""
    other_back_stub_index: str = ""
    other_day_count: str = ""  # if it is not `other_index`'s own
    # The other leg's own conventions. Where one is empty, the leg shares the first leg's.
    other_payment_lag: int | None = None
    other_business_day: str = ""
    other_calendar: str = ""
    notional_steps: Steps = ()
    upfront: float = 0.0
    in_arrears: bool = False  # of the first leg

    def _complete(self, setup: Setup) -> None:
        index, other = setup.index(self.index), setup.index(self.other_index, "other_index")
        # A float_frequency that is given holds for both legs. Otherwise a term index pays at its own tenor, and an
        # overnight index pays as often as the other leg.
        self._fill(other_frequency=self.float_frequency or (index if other.overnight else other).tenor)
        self._fill(float_frequency=self.other_frequency if index.overnight else index.tenor)
        self._complete_legs([index, other], [self.other_frequency])
        self._complete_compounding("other_compounding", other, self.other_frequency)
        if (index, self.compounding, self.float_frequency) == (other, self.other_compounding, self.other_frequency):
            raise InputError(f"both legs float on {index.name} in the same way", "other_index")
        check_leg_steps(self, "notional_steps", self.float_frequency, self.other_frequency)
        self._check_second_leg(self.other_calendar, self.other_business_day)
        self._complete_stubs(setup, index, self.float_frequency)
        self._complete_stubs(setup, other, self.other_frequency, "other_")
        self._complete_breaks()


@dataclass(frozen=True, kw_only=True)
class CurveSwap(Breakable, FloatingTerms):
    """A swap of a constant-maturity rate (CMS or CMT) plus a spread against the index flat.

    `side` is what the desk does with the constant-maturity leg.
    """

    type: ClassVar[str] = "cms"
    noun: ClassVar[str] = "yield-curve swap"

    constant_maturity: str  # CMS-10Y is the index's own ten-year swap rate, and CMT-10Y the Treasury's par yield
    notional_steps: Steps = ()
    upfront: float = 0.0

    def _complete(self, setup: Setup) -> None:
        self._require_dollars(index := setup.index(self.index))
        self._fill(float_frequency=f"{index.forward_months}M")
        self._complete_legs([index], [])
        if self.float_frequency == AT_END:
            raise InputError("a yield-curve swap pays regular coupons", "float_frequency")
        check_leg_steps(self, "notional_steps", self.float_frequency)
        self._complete_breaks()


@dataclass(frozen=True, kw_only=True)
class Fra(DollarTerms):
    """A forward rate agreement. `side` is what the desk does with the fixed rate.

    It settles on its start date, discounted at its own fixing.
    """

    type: ClassVar[str] = "fra"
    noun: ClassVar[str] = "FRA"

    effective: dt.date
    rate: float
    index: str
    calendar: str = ""
    business_day: str = ""
    upfront: float = 0.0

    def _complete(self, setup: Setup) -> None:
        self._require_dollars(index := setup.index(self.index))
        if index.overnight:
            raise InputError(
                f"an FRA settles on a rate that is known at its start, and {index.name} is not; book a one-period swap",
                "index",
            )
        self._fill(calendar=index.calendar.name, business_day=USUAL_RULE)
        self._check_years(self.calendar)
        check_life(self.effective, self.maturity, CALENDARS[self.calendar], self.business_day)
        if (self.maturity - self.effective).days > LONGEST_SINGLE_PERIOD:
            raise InputError(f"an FRA runs for a year at most, and this one until {self.maturity}", "maturity")


OnSpread = BasisSwap | CurveSwap  # they are quoted by a spread, and not by a fixed rate
SwapOrFra = Swap | OnSpread | Fra


def is_swap_or_fra(terms: Terms) -> TypeGuard[SwapOrFra]:
    """Return whether the terms are of a swap of any kind or an FRA. A swaption inherits from Swap, but is not one."""
    return isinstance(terms, SwapOrFra) and terms.type != "swaption"


def usual_compounding(index: Index, frequency: str) -> str:
    """Return the default compounding of a leg on this index that pays at this frequency."""
    return COMPOUNDED if index.overnight or frequency == AT_END else ONE_FIXING


def rolls_of(terms: FloatingTerms, frequency: str) -> Rolls:
    """Return the unadjusted schedule of a leg of these terms that has this frequency."""
    life = as_dates([terms.effective]), as_dates([terms.maturity])
    regular = as_dates([terms.first_regular]), as_dates([terms.last_regular])
    return Rolls(*life, frequency, terms.stub, terms.roll, regular)


def period_starts(terms: FloatingTerms, frequency: str, since: dt.date) -> list[dt.date]:
    """Return the unadjusted start of each period. Periods that ended well before `since` may be left out."""
    return list(rolls_of(terms, frequency).spans(as_dates([since]))[1].tolist())


def check_leg_steps(terms: FloatingTerms, field: str, *frequencies: str) -> None:
    """Refuse steps that would change no period. `frequencies` are those of the legs to which the steps apply."""
    if steps := getattr(terms, field):
        check_steps(steps, field, terms.effective, terms.maturity)
        if AT_END in frequencies:
            raise InputError(f"a zero-coupon leg has one period, so it cannot have {words(field)}", field)
        life, regular = (terms.effective, terms.maturity), (terms.first_regular, terms.last_regular)
        last = max([last_period_start(life, each, terms.stub, terms.roll, regular) for each in set(frequencies)])
        if steps[-1][0] > last:
            raise InputError(
                f"{words(field)} has a step on {steps[-1][0]}, which applies to no period: the last starts on {last}, "
                "unadjusted",
                field,
            )

"""Short-term interest rate futures: each product's specification, and each contract's code, dates, tick and pack."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

from desk.arrays import as_dates, one_date
from desk.dates.calendars import FIRST_YEAR, Calendar, check_year
from desk.dates.tenors import third_wednesday
from desk.errors import InputError
from desk.market.checks import HIGHEST_RATE, LOWEST_RATE
from desk.market.conventions import convention_rows
from desk.market.indexes import Index
from desk.market.setup import STANDARD, Setup
from desk.text import quoted


@dataclass(frozen=True, kw_only=True)
class RateFutureSpec:
    """What all the contracts of one product share. The rows are in resources/conventions/rate_futures.toml."""

    name: str  # as a sentence would have it
    aliases: Sequence[str] = ()  # other roots that vendors' screens give it
    first_traded: dt.date = dt.date.min  # a bare month in a file of an earlier date is not read as this product
    index: str
    # One fixing of a term index at the start of the period; an overnight index, compounded or averaged over the
    # period; or the discount rate of a Treasury bill that is delivered at its start.
    settles_on: Literal["fixing", "compounded", "averaged", "bill"]
    months: int  # in the period. One month is a calendar month; longer periods run between IMM dates
    calendar: str  # of trading and settlement days
    last_trade_lag: int  # business days before the period's end for an overnight index, or else before its start
    basis_point_value: float  # dollars a contract, for a move of 0.01 in the price
    tick: float  # the smallest move in the price
    front_tick: float  # the same, for a contract that is near its expiry
    settlement_places: int  # the decimals of the final settlement price
    option_calendar: str = ""  # of the expiries of its options; empty if it has none

    @property
    def point_value(self) -> float:
        """Dollars a contract, for a move of 1.00 in the price of the future or of an option on it."""
        return 100 * self.basis_point_value

    @property
    def overnight(self) -> bool:
        """Whether its rate goes on fixing, day by day, through its period."""
        return self.settles_on in ("compounded", "averaged")

    @property
    def averaged(self) -> bool:
        return self.settles_on == "averaged"

    @property
    def on_bill(self) -> bool:
        return self.settles_on == "bill"

    @property
    def monthly(self) -> bool:
        return self.months == 1

    def can_price(self, index: Index) -> bool:
        """Return whether it can be a quote on an index's curve. A term rate's future suits any index of that tenor."""
        if self.overnight:
            return index.overnight and index.name == self.index
        return not index.overnight and index.months == self.months


ED, SR3 = "ED", "SR3"  # named in code only as the benchmark and for the conversion of one into the other
ZQ = "ZQ"  # the Fed funds future, from which the chances of the Fed's moves are read
RATE_FUTURES = {root: RateFutureSpec(**row) for root, row in convention_rows("rate_futures").items()}
# Those that a book can hold and quote. A bill future is only the underlying of options.
QUOTED_FUTURES = {root: spec for root, spec in RATE_FUTURES.items() if not spec.on_bill}
# Where risk is counted in contracts but no product is named, it is counted in these.
BENCHMARK_FUTURE = RATE_FUTURES[ED]

PACKS = ("Whites", "Reds", "Greens", "Blues", "Golds", "Purples", "Oranges", "Pinks", "Silvers", "Coppers")
# The groups of the contracts that are in no pack: one whose quarter has begun to accrue, and every one-month contract.
ACCRUING, MONTHLIES = "Accruing", "Monthlies"

# On this date, the Eurodollar contracts that would have outlived LIBOR became the SR3 contracts of the same months.
CONVERSION_DATE, _FIRST_CONVERTED = dt.date(2023, 4, 14), (2023, 7)
CONVERSION_SPREAD = 0.26161  # added to the price of a converted future
CONVERTED_STRIKE = 0.25  # added to the strike of an option on one
BILL_DAYS = 91  # the life of the bill that a bill future delivers on its third Wednesday

MONTH_LETTERS = "FGHJKMNQUVXZ"
_MONTH_AND_YEAR = f"[{MONTH_LETTERS}][0-9]{{2}}"
_CODE = re.compile(f"({'|'.join(QUOTED_FUTURES)}){_MONTH_AND_YEAR}")
_WITH_OPTIONS = re.compile(
    f"({'|'.join(root for root, spec in RATE_FUTURES.items() if spec.option_calendar)}){_MONTH_AND_YEAR}"
)
# The product for each root that a quoted contract's name may start with.
SCREEN_ROOTS = {alias: root for root, spec in QUOTED_FUTURES.items() for alias in (root, *spec.aliases)}
_ON_SCREEN = re.compile(
    f"({'|'.join(SCREEN_ROOTS)}) ?([{MONTH_LETTERS}]) ?((?:19|20)[0-9]{{2}}|[0-9]{{1,2}})(?: COMDTY)?"
)


def contract_code(text: object, field: str = "term") -> str:
    """Check a contract's code, such as SR3H27, and return it in capitals."""
    code = str(text).strip().upper()
    if not _CODE.fullmatch(code):
        *roots, last = QUOTED_FUTURES
        raise InputError(
            f"{quoted(text)} is not a contract: write {', '.join(roots)} or {last}, the month's letter and two digits, "
            "as in EDZ03 or SR3H27",
            field,
        )
    return code


def option_underlying(text: object, field: str) -> str:
    """Check the code of a future that has options, and return it in capitals."""
    code = str(text).strip().upper()
    if not _WITH_OPTIONS.fullmatch(code):
        raise InputError(f"{quoted(text)} is not a future with options, such as EDZ03, SR3H27 or TBZ03", field)
    return code


def is_contract(text: str) -> bool:
    """Return whether the text names a contract in any of the ways that `screen_code` reads."""
    return bool(_ON_SCREEN.fullmatch(text.upper()))


def screen_spec(text: str) -> RateFutureSpec | None:
    """Return the specification of the contract that the text names as `screen_code` reads it, or None."""
    match = _ON_SCREEN.fullmatch(text.upper())
    return RATE_FUTURES[SCREEN_ROOTS[match[1]]] if match else None


def screen_code(text: str, date: dt.date | None, field: str) -> str:
    """Return the code for a vendor's name of a contract, such as GEZ03, SFRH7 or EDZ3 Comdty, or "" if it is not one.

    A one-digit year means the first such year in which the contract has not expired by `date`.
    """
    if not (match := _ON_SCREEN.fullmatch(text.upper())):
        return ""
    product, letter, digits = SCREEN_ROOTS[match[1]], match[2], match[3]
    if digits[1:]:
        return f"{product}{letter}{digits[-2:]}"
    if date is None:
        raise InputError(f"{quoted(text)} needs a trade date to tell its decade, or two digits for its year", field)
    check_year(date, field)
    contract = Contract(date.year - 1 + (int(digits) - date.year + 1) % 10, MONTH_LETTERS.index(letter) + 1, product)
    expired = contract.year <= date.year and contract.last_trading_day() < date
    return (contract.later(120) if expired else contract).code


def check_futures_price(price: float, field: str) -> None:
    if not 100 - HIGHEST_RATE < price <= 100 - LOWEST_RATE:
        raise InputError(
            f"{price:g} is not a futures price, which lies between {100 - HIGHEST_RATE} and {100 - LOWEST_RATE}", field
        )


def product_of(code: str) -> str:
    """Return the root of a contract's code: SR3 for SR3H27."""
    return code[:-3]


def usual_product(index: Index) -> str:
    """Return the root of the first future that can price an index's curve, its own before any other, or ""."""
    suited = [root for root, spec in QUOTED_FUTURES.items() if spec.can_price(index)]
    return min(suited, key=lambda root: QUOTED_FUTURES[root].index != index.name, default="")


def spec_of(code: str) -> RateFutureSpec:
    """Return the specification of a contract's product, from a code that has been checked."""
    return RATE_FUTURES[product_of(code)]


@dataclass(frozen=True, order=True)
class Contract:
    """One month's contract of a rate future."""

    year: int
    month: int  # in which its period starts
    product: str = ED

    @classmethod
    def named(cls, code: str, near: dt.date) -> "Contract":
        """Return the contract with this code, in the century that puts it nearest to a date."""
        return _named(str(code), near.year)

    @classmethod
    def traded(cls, code: str) -> "Contract":
        """Return the contract that a trade names. Its year is among the calendars' years, whatever the market date."""
        return cls.named(code, dt.date(FIRST_YEAR + 50, 1, 1))

    @classmethod
    def under_option(cls, code: str) -> "Contract":
        """Return the underlying contract that an option names, which unlike a traded one may be a bill future."""
        return replace(cls.traded(ED + code[-3:]), product=product_of(code))

    def converted(self, date: dt.date) -> "Contract":
        """Return the contract in which a position is held on that date: SR3, if this Eurodollar has been converted."""
        converts = self.product == ED and date >= CONVERSION_DATE and (self.year, self.month) >= _FIRST_CONVERTED
        return Contract(self.year, self.month, SR3) if converts else self

    @classmethod
    def front(cls, date: dt.date, product: str = ED, setup: Setup = STANDARD) -> "Contract":
        """Return the nearest contract that is still on the curve, or for SR3 the nearest that is not yet accruing."""
        contract = cls(date.year, date.month, product)
        if contract.spec.monthly:
            return contract
        over = date > contract.start if contract.spec.overnight else date >= contract.last_trading_day(setup)
        return contract.later(1) if over else contract

    @property
    def spec(self) -> RateFutureSpec:
        return RATE_FUTURES[self.product]

    @property
    def code(self) -> str:
        return f"{self.product}{MONTH_LETTERS[self.month - 1]}{self.year % 100:02}"

    @cached_property
    def start(self) -> dt.date:
        return dt.date(self.year, self.month, 1) if self.spec.monthly else third_wednesday(self.year, self.month)

    @cached_property
    def end(self) -> dt.date:
        """The day after the period of a contract on an overnight index. Holidays move neither this nor its start."""
        return self.later(self.spec.months).start

    def last_trading_day(self, setup: Setup = STANDARD) -> dt.date:
        spec = self.spec
        return _days_back(
            setup.calendars[spec.calendar], self.end if spec.overnight else self.start, spec.last_trade_lag
        )

    @cached_property
    def quarterly(self) -> "Contract":
        """This contract if it is a quarterly; for a serial, the next quarterly."""
        return self.later(-self.month % 3)

    def later(self, months: int) -> "Contract":
        years, month = divmod(self.month - 1 + months, 12)
        return Contract(self.year + years, month + 1, self.product)

    def tick(self, date: dt.date) -> float:
        """Return the smallest move in its price on that date."""
        spec = self.spec
        if spec.overnight and not spec.monthly:
            # It takes the finer tick four months before it expires, which is one month before it starts.
            near = date >= self.later(-1).start
        else:
            near = self == Contract.front(date, self.product)
        return spec.front_tick if near else spec.tick

    def pack(self, date: dt.date, setup: Setup = STANDARD) -> str:
        """Return the colour of its year in the strip, counted from the front quarterly, or "" beyond the tenth."""
        if self.spec.monthly:
            return MONTHLIES
        if self.spec.overnight and self.start < date:
            return ACCRUING
        front = _front_quarterly(date, self.product, setup)
        year = max((12 * (self.year - front.year) + self.quarterly.month - front.month) // 12, 0)
        return PACKS[year] if year < len(PACKS) else ""


# These are cached because a history asks about the same contracts on hundreds of dates.
@lru_cache(2_000)
def _named(text: str, near: int) -> Contract:
    code = contract_code(text)
    return Contract(near + (int(code[-2:]) - near + 50) % 100 - 50, MONTH_LETTERS.index(code[-3]) + 1, product_of(code))


@lru_cache(16)
def _front_quarterly(date: dt.date, product: str, setup: Setup) -> Contract:
    return Contract.front(date, product, setup).quarterly


@lru_cache(2_000)
def _days_back(calendar: Calendar, date: dt.date, days: int) -> dt.date:
    return one_date(calendar.advance(as_dates(date), -days))

"""Eurodollar and SOFR futures contracts: codes, dates, ticks and packs."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from functools import lru_cache

from desk.arrays import as_dates, one_date
from desk.dates.calendars import FIRST_YEAR, NEW_YORK, Calendar
from desk.dates.tenors import third_wednesday
from desk.errors import InputError
from desk.market.checks import HIGHEST_RATE, LOWEST_RATE
from desk.market.setup import STANDARD, Setup
from desk.text import quoted

ED, SR3, SR1, BILL = "ED", "SR3", "SR1", "TB"
BASIS_POINT_VALUES = {ED: 25.0, SR3: 25.0, SR1: 41.67}  # dollars a contract
SETTLEMENT_PLACES = {SR3: 4, SR1: 3}
PACKS = ("Whites", "Reds", "Greens", "Blues", "Golds", "Purples", "Oranges", "Pinks", "Silvers", "Coppers")
# In no pack: an SR3 contract whose quarter has begun, and every SR1.
ACCRUING, MONTHLIES = "Accruing", "Monthlies"

# Eurodollars that would have outlived LIBOR became the SR3 contracts of their months, this much higher in price.
CONVERSION_DATE, CONVERSION_SPREAD, _FIRST_CONVERTED = dt.date(2023, 4, 14), 0.26161, (2023, 7)

CONVERTED_STRIKE = 0.25  # what the options on them had added to their strikes
BILL_DAYS = 91  # of the bill that a bill future delivers on its third Wednesday

_MONTH_LETTERS = "FGHJKMNQUVXZ"
_CODE = re.compile(f"({ED}|{SR3}|{SR1})[{_MONTH_LETTERS}][0-9]{{2}}")
_ROOTS = {ED: ED, "GE": ED, SR3: SR3, "SFR": SR3, SR1: SR1, "SER": SR1}
_ON_SCREEN = re.compile(f"({'|'.join(_ROOTS)}) ?([{_MONTH_LETTERS}]) ?((?:19|20)[0-9]{{2}}|[0-9]{{1,2}})(?: COMDTY)?")


def contract_code(text: object, field: str = "term") -> str:
    code = str(text).strip().upper()
    if not _CODE.fullmatch(code):
        raise InputError(
            f"{quoted(text)} is not a contract: write ED, SR3 or SR1, the month's letter and two digits, as in EDZ03 "
            "or SR3H27",
            field,
        )
    return code


def option_underlying(text: object, field: str) -> str:
    """The code of a future that has options. A bill future has no quote, but follows the Treasury curve."""
    code = str(text).strip().upper()
    if not re.fullmatch(f"({ED}|{SR3}|{BILL})[{_MONTH_LETTERS}][0-9]{{2}}", code):
        raise InputError(f"{quoted(text)} is not a future with options, such as EDZ03, SR3H27 or TBZ03", field)
    return code


def is_contract(text: str) -> bool:
    return bool(_ON_SCREEN.fullmatch(text.upper()))


def screen_code(text: str, date: dt.date | None, field: str) -> str:
    """The code of a contract as screens name it: GEZ03, SFRH7 or EDZ3 Comdty. Empty if it is none.

    A year of one digit is the first in which that contract is still trading on the date.
    """
    if not (match := _ON_SCREEN.fullmatch(text.upper())):
        return ""
    product, letter, digits = _ROOTS[match[1]], match[2], match[3]
    if digits[1:]:
        return f"{product}{letter}{digits[-2:]}"
    if date is None:
        raise InputError(f"{quoted(text)} needs a trade date to tell its decade, or two digits for its year", field)
    NEW_YORK.check(date, field)
    contract = Contract(date.year - 1 + (int(digits) - date.year + 1) % 10, _MONTH_LETTERS.index(letter) + 1, product)
    expired = contract.year <= date.year and contract.last_trading_day() < date
    return contract.later(120 * expired).code


def check_futures_price(price: float, field: str) -> None:
    if not 100 - HIGHEST_RATE < price <= 100 - LOWEST_RATE:
        raise InputError(
            f"{price:g} is not a futures price, which lies between {100 - HIGHEST_RATE} and {100 - LOWEST_RATE}", field
        )


def product_of(code: str) -> str:
    return code[:-3]


@dataclass(frozen=True, order=True)
class Contract:
    year: int
    month: int  # in which its period starts
    product: str = ED

    @classmethod
    def named(cls, code: str, near: dt.date) -> "Contract":
        """The contract with this code, in the century that puts it nearest to a date."""
        code = contract_code(code)
        year = near.year + (int(code[-2:]) - near.year + 50) % 100 - 50
        return cls(year, _MONTH_LETTERS.index(code[-3]) + 1, product_of(code))

    @classmethod
    def traded(cls, code: str) -> "Contract":
        """As a trade names it, whatever the date: in the calendars' years."""
        return cls.named(code, dt.date(FIRST_YEAR + 50, 1, 1))

    @classmethod
    def under_option(cls, code: str) -> "Contract":
        return replace(cls.traded(ED + code[-3:]), product=product_of(code))

    def converted(self, date: dt.date) -> "Contract":
        """What a position in it is on that date."""
        converts = self.product == ED and date >= CONVERSION_DATE and (self.year, self.month) >= _FIRST_CONVERTED
        return Contract(self.year, self.month, SR3) if converts else self

    @classmethod
    def front(cls, date: dt.date, product: str = ED, setup: Setup = STANDARD) -> "Contract":
        """The nearest month that is still on the curve; for SR3, the nearest whose quarter has not begun."""
        contract = cls(date.year, date.month, product)
        if product == SR1:
            return contract
        over = date > contract.start if product == SR3 else date >= contract.last_trading_day(setup)
        return contract.later(1) if over else contract

    @property
    def code(self) -> str:
        return f"{self.product}{_MONTH_LETTERS[self.month - 1]}{self.year % 100:02}"

    @property
    def start(self) -> dt.date:
        return dt.date(self.year, self.month, 1) if self.product == SR1 else third_wednesday(self.year, self.month)

    @property
    def end(self) -> dt.date:
        """The day after a SOFR contract's period. Holidays move neither this nor its start."""
        return self.later(1 if self.product == SR1 else 3).start

    def last_trading_day(self, setup: Setup = STANDARD) -> dt.date:
        if self.product == ED:
            return _days_back(setup.calendars["LON"], self.start, 2)
        return _days_back(setup.calendars["SOFR"], self.end, 1)

    @property
    def quarterly(self) -> "Contract":
        """This contract if it is a quarterly; for a serial, the next quarterly."""
        return self.later(-self.month % 3)

    def later(self, months: int) -> "Contract":
        years, month = divmod(self.month - 1 + months, 12)
        return Contract(self.year + years, month + 1, self.product)

    def tick(self, date: dt.date) -> float:
        # SR3 takes the finer tick four months before it expires, which is one before it starts.
        near = date >= self.later(-1).start if self.product == SR3 else self == Contract.front(date, self.product)
        return 0.0025 if near else 0.005

    def pack(self, date: dt.date, setup: Setup = STANDARD) -> str:
        """Its year of the strip, counted from the front quarterly. Empty beyond the tenth."""
        if self.product == SR1:
            return MONTHLIES
        if self.product == SR3 and self.start < date:
            return ACCRUING
        front, own = Contract.front(date, self.product, setup).quarterly, self.quarterly
        year = max((12 * (own.year - front.year) + own.month - front.month) // 12, 0)
        return PACKS[year] if year < len(PACKS) else ""


@lru_cache(2_000)
def _days_back(calendar: Calendar, date: dt.date, days: int) -> dt.date:
    return one_date(calendar.advance(as_dates(date), -days))

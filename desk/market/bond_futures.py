"""Treasury futures and swap futures: their contracts, conversion factors and delivery baskets."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from desk.arrays import as_dates, one_date
from desk.dates.calendars import FIRST_YEAR, SOFR
from desk.dates.tenors import third_wednesday
from desk.errors import InputError
from desk.market.checks import a_date, decimal_rate, label, security_price
from desk.text import listed, quoted


class Product(NamedTuple):
    curve: str
    shortest: int  # months from the start of the delivery month
    longest: int
    face: float = 100_000.0


PRODUCTS = {
    "ZT": Product("TREASURY", 21, 24, 200_000.0),
    "ZF": Product("TREASURY", 50, 63),
    "ZN": Product("TREASURY", 78, 95),
    "TN": Product("TREASURY", 113, 120),
    "ZB": Product("TREASURY", 180, 299),
    "UB": Product("TREASURY", 300, 360),
    **{
        f"{letter}1{kind}": Product(curve, 12 * years, 12 * years)
        for kind, curve in (("S", "SOFR"), ("U", "LIBOR-3M"))
        for letter, years in (("T", 2), ("F", 5), ("N", 10), ("B", 30))
    },
}
_ON_SCREEN = {"TU": "ZT", "FV": "ZF", "TY": "ZN", "UXY": "TN", "US": "ZB", "WN": "UB"}
_MONTHS = "HMUZ"
_CODE = re.compile(f"({'|'.join([*PRODUCTS, *_ON_SCREEN])})(?:([{_MONTHS}])([0-9]{{1,2}}))?(?: COMDTY)?")
_SHORT_NOTES = ("ZT", "ZF")  # they count whole months, and deliver into the next month


@dataclass(frozen=True)
class BondContract:
    product: str
    year: int
    month: int

    @classmethod
    def named(cls, text: str, date: dt.date | None = None, field: str = "contract") -> "BondContract":
        """With a date, a year may have one digit, and a bare product is its first contract not yet in delivery."""
        match = _CODE.fullmatch(str(text).strip().upper())
        if not match or not (date or len(match[3] or "") == 2):
            raise InputError(
                f"{quoted(text)} is not a Treasury or swap future such as ZNZ26; the products are "
                f"{listed(list(PRODUCTS), 14)}",
                field,
            )
        product, digits = _ON_SCREEN.get(match[1], match[1]), match[3]
        if date and not digits:
            years, quarter = divmod(date.month // 3, 4)
            return cls(product, date.year + years, 3 * quarter + 3)
        first, period = (date.year, 10) if date and len(digits) == 1 else (FIRST_YEAR, 100)
        return cls(product, first + (int(digits) - first) % period, 3 * _MONTHS.index(match[2]) + 3)

    @property
    def code(self) -> str:
        return f"{self.product}{_MONTHS[self.month // 3 - 1]}{self.year % 100:02}"

    @property
    def curve(self) -> str:
        return PRODUCTS[self.product].curve

    @property
    def face(self) -> float:
        return PRODUCTS[self.product].face

    @property
    def is_treasury(self) -> bool:
        return self.curve == "TREASURY"

    @property
    def delivery(self) -> dt.date:
        """The last day on which it can be made."""
        if not self.is_treasury:
            return third_wednesday(self.year, self.month)
        SOFR.check(dt.date(self.year, self.month, 1), "contract")
        last = SOFR.month_end(as_dates(dt.date(self.year, self.month, 1)))
        return one_date(SOFR.advance(last, 3 * (self.product in _SHORT_NOTES)))

    def months_to(self, maturity: dt.date) -> int:
        return 12 * (maturity.year - self.year) + maturity.month - self.month

    def delivers(self, maturity: dt.date) -> bool:
        """By its remaining term alone; the rules on a note's original term are not checked."""
        product = PRODUCTS[self.product]
        longest = 120 if self.product == "ZN" and (self.year, self.month) < (2023, 9) else product.longest
        if self.product == "ZB" and self.year < 2011:
            longest = 360
        return product.shortest <= self.months_to(maturity) <= longest

    def conversion_factor(self, coupon: float, maturity: dt.date) -> float:
        """The bond's price, on 1 of face, at the contract's standard yield. A swap future's is 1."""
        if not self.is_treasury:
            return 1.0
        standard = 0.08 if self.year < 2000 else 0.06
        months = self.months_to(maturity)
        years, odd = divmod(months if self.product in _SHORT_NOTES else months - months % 3, 12)
        first, halves = (odd, 2 * years) if odd < 7 else (odd - 6, 2 * years + 1)
        growth = 1 + standard / 2
        dirty = coupon / 2 + growth**-halves + coupon / standard * (1 - growth**-halves)
        return float(round(dirty * growth ** (-first / 6) - coupon / 2 * (6 - first) / 6, 4))


def is_bond_future(text: str) -> bool:
    return bool(_CODE.fullmatch(text.strip().upper()))


@dataclass(frozen=True)
class Deliverable:
    """One bond of a Treasury future's basket on a date. Rates are decimals, and prices clean."""

    date: dt.date
    contract: str
    future_price: float
    coupon: float
    maturity: dt.date
    price: float
    repo: float | None = None  # simple, ACT/360, to delivery
    name: str = ""

    def __post_init__(self) -> None:
        put = partial(object.__setattr__, self)
        put("date", a_date(self.date, "date"))
        put("maturity", a_date(self.maturity, "maturity"))
        SOFR.check(self.date, "date")
        contract = BondContract.named(self.contract, self.date)
        put("contract", contract.code)
        put("name", label(self.name, "name"))
        for field in ("future_price", "price"):
            put(field, security_price(getattr(self, field), field))
        for field in ("coupon", *["repo"] * (self.repo is not None)):
            put(field, decimal_rate(getattr(self, field), field))
        if not contract.is_treasury:
            raise InputError(f"{contract.code} is a swap future, which has no basket", "contract")
        if self.date >= contract.delivery:
            raise InputError(f"{contract.code} was delivered by {contract.delivery}", "contract")
        if not 0 < contract.months_to(self.maturity) <= 372:
            raise InputError(
                f"a bond that matures on {self.maturity} cannot be delivered into {contract.code}", "maturity"
            )

    @property
    def key(self) -> tuple[dt.date, str, dt.date, float]:
        return self.date, self.contract, self.maturity, self.coupon

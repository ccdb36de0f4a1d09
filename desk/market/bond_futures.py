"""Treasury futures and swap futures: their contracts, conversion factors and delivery baskets."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from desk.arrays import as_dates, one_date
from desk.dates.calendars import CALENDARS, FIRST_YEAR, SOFR
from desk.dates.tenors import Tenor, third_wednesday
from desk.errors import InputError
from desk.market.checks import a_date, decimal_rate, label, security_price
from desk.market.conventions import convention_rows
from desk.market.indexes import TREASURY
from desk.text import listed, quoted


@dataclass(frozen=True, kw_only=True)
class BondFutureSpec:
    """What all the contracts of one product share. The rows are in resources/conventions/bond_futures.toml."""

    aliases: Sequence[str] = ()  # other roots that vendors' screens give it
    symbols: Sequence[str] = ()  # its other names in the exchange's settlement files
    curve: str  # TREASURY, or the index of a swap future's swap
    calendar: str  # of delivery days
    face: float  # dollars a contract
    tick: float = 1 / 64  # the least change in its price, in points
    bucket: int = 0  # the term, in years, of the ladder's bucket that it hedges; 0 if it hedges none
    hedges_bonds: bool = True  # whether it is liquid enough to be the default hedge of bonds
    # The range of the remaining terms that it delivers, in months from the start of the delivery month.
    shortest: int
    longest: int
    longest_changed: dt.date = dt.date.min  # contracts of earlier months had `former_longest` as their limit
    former_longest: int = 0
    delivery_lag: int = 0  # business days from the month's last one to a Treasury future's last delivery day
    factor_months: int = 3  # the conversion factor rounds a bond's remaining term down to a multiple of this


BOND_FUTURES = {root: BondFutureSpec(**row) for root, row in convention_rows("bond_futures").items()}
_ROOTS = {alias: root for root, spec in BOND_FUTURES.items() for alias in (root, *spec.aliases)}
_MONTHS = "HMUZ"
_CODE = re.compile(f"({'|'.join(_ROOTS)})(?:([{_MONTHS}])([0-9]{{1,2}}))?(?: COMDTY)?")


@dataclass(frozen=True)
class BondContract:
    """One quarter's contract of a Treasury future or a swap future."""

    product: str
    year: int
    month: int

    @classmethod
    def named(cls, text: str, date: dt.date | None = None, field: str = "contract") -> "BondContract":
        """Return the contract that a code such as ZNZ26 or TYZ6 names.

        If a date is given, the year may have one digit, and a root alone means the first contract whose delivery
        month has not begun.
        """
        match = _CODE.fullmatch(str(text).strip().upper())
        if match and not (date or len(match[3] or "") == 2):
            raise InputError(f"{quoted(text)} needs a month and a year of two digits here, as in ZNZ26", field)
        if not match:
            raise InputError(
                f"{quoted(text)} is not a Treasury or swap future such as ZNZ26; the products are "
                f"{listed(list(BOND_FUTURES), 14)}",
                field,
            )
        product, digits = _ROOTS[match[1]], match[3]
        if date and not digits:
            years, quarter = divmod(date.month // 3, 4)
            return cls(product, date.year + years, 3 * quarter + 3)
        first, period = (date.year, 10) if date and len(digits) == 1 else (FIRST_YEAR, 100)
        return cls(product, first + (int(digits) - first) % period, 3 * _MONTHS.index(match[2]) + 3)

    @property
    def spec(self) -> BondFutureSpec:
        return BOND_FUTURES[self.product]

    @property
    def code(self) -> str:
        return f"{self.product}{_MONTHS[self.month // 3 - 1]}{self.year % 100:02}"

    @property
    def following(self) -> "BondContract":
        """The next quarter's contract."""
        return BondContract(self.product, self.year + self.month // 12, self.month % 12 + 3)

    @property
    def curve(self) -> str:
        return self.spec.curve

    @property
    def face(self) -> float:
        return self.spec.face

    @property
    def is_treasury(self) -> bool:
        return self.curve == TREASURY

    @property
    def delivery(self) -> dt.date:
        """The last day on which delivery can be made."""
        if not self.is_treasury:
            return third_wednesday(self.year, self.month)
        calendar, first = CALENDARS[self.spec.calendar], dt.date(self.year, self.month, 1)
        calendar.check(first, "contract")
        return one_date(calendar.advance(calendar.month_end(as_dates(first)), self.spec.delivery_lag))

    @property
    def assumed_maturity(self) -> dt.date:
        """The maturity of the shortest bond or swap that it delivers, which stands in where there is no basket."""
        return Tenor(self.spec.shortest).after(
            dt.date(self.year, self.month, 15) if self.is_treasury else self.delivery
        )

    def months_to(self, maturity: dt.date) -> int:
        """Return the whole months from the start of the delivery month to a maturity."""
        return 12 * (maturity.year - self.year) + maturity.month - self.month

    def delivers(self, maturity: dt.date) -> bool:
        """Return whether a bond's remaining term makes it deliverable. Rules on its original term are not checked."""
        spec = self.spec
        longest = spec.former_longest if dt.date(self.year, self.month, 1) < spec.longest_changed else spec.longest
        return spec.shortest <= self.months_to(maturity) <= longest

    def conversion_factor(self, coupon: float, maturity: dt.date) -> float:
        """Return the bond's price, on 1 of face, at the contract's standard yield. A swap future's factor is 1."""
        if not self.is_treasury:
            return 1.0
        standard = 0.08 if self.year < 2000 else 0.06
        months = self.months_to(maturity)
        years, odd = divmod(months - months % self.spec.factor_months, 12)
        first, halves = (odd, 2 * years) if odd < 7 else (odd - 6, 2 * years + 1)
        growth = 1 + standard / 2
        dirty = coupon / 2 + growth**-halves + coupon / standard * (1 - growth**-halves)
        return float(round(dirty * growth ** (-first / 6) - coupon / 2 * (6 - first) / 6, 4))


def is_bond_future(text: str) -> bool:
    return bool(_CODE.fullmatch(text.strip().upper()))


def names_treasury_contract(text: str) -> bool:
    """Return whether the text is the code of a Treasury future, with its month and its year."""
    match = _CODE.fullmatch(text[:30].strip().upper())
    return bool(match and match[2] and BOND_FUTURES[_ROOTS[match[1]]].curve == TREASURY)


@dataclass(frozen=True)
class Deliverable:
    """One bond of a Treasury future's basket on a date. Rates are decimals, and prices are clean."""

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
        put("coupon", decimal_rate(self.coupon, "coupon"))
        if self.repo is not None:
            put("repo", decimal_rate(self.repo, "repo"))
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

"""What the terms of every product share: the check on each field, and conventions filled in from an index."""

import copy
import datetime as dt
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import MISSING, dataclass, fields
from functools import cache, lru_cache, partial
from itertools import pairwise
from typing import Any, ClassVar, Self

from desk.dates.calendars import CALENDARS
from desk.dates.daycounts import DAY_COUNTS, ICMA
from desk.dates.schedules import AT_END, BUSINESS_DAY_RULES, FREQUENCIES, ROLLS, STUBS
from desk.errors import InputError
from desk.market.bond_futures import BondContract, is_bond_future
from desk.market.checks import (
    a_date,
    decimal_rate,
    finite,
    index_name,
    label,
    one_of,
    security_price,
    whole_days,
    words,
)
from desk.market.contracts import contract_code
from desk.market.indexes import YIELD_SERIES, Index
from desk.market.setup import STANDARD, Setup
from desk.text import figure, quoted

Steps = tuple[tuple[dt.date, float], ...]

# How the rates within one floating coupon combine.
ONE_FIXING, COMPOUNDED, AVERAGED, FLAT, STRAIGHT = COMPOUNDINGS = ("none", "compounded", "averaged", "flat", "straight")

LONG, EUROPEAN, BERMUDAN, PHYSICAL, CALL = "long", "european", "bermudan", "physical", "call"
POSITIONS = (LONG, "short")

CHOICES: dict[str, Collection[str]] = {
    "fixed_frequency": (*FREQUENCIES, AT_END),
    "float_frequency": (*FREQUENCIES, AT_END),
    "other_frequency": (*FREQUENCIES, AT_END),
    "fixed_day_count": (*DAY_COUNTS, ICMA),
    "float_day_count": DAY_COUNTS,
    "calendar": CALENDARS,
    "business_day": BUSINESS_DAY_RULES,
    "stub": STUBS,
    "roll": ROLLS,
    "compounding": COMPOUNDINGS,
    "other_compounding": COMPOUNDINGS,
    "position": POSITIONS,
    "exercise": (EUROPEAN, BERMUDAN),
    "delivery": (PHYSICAL, "cash"),
    "right": (CALL, "put"),
}
_NAMING_CURVES = ("index", "other_index", "discount_curve")
_REPEATED = frozenset((str, float))
_LARGEST_NOTIONAL, _MOST_CONTRACTS = 1e12, 10_000_000


def _dollars(value: object, field: str) -> float:
    dollars = finite(value, field)
    if abs(dollars) > _LARGEST_NOTIONAL:
        raise InputError(f"{words(field)} is above the limit of ${figure(_LARGEST_NOTIONAL)}", field)
    return dollars


def _notional(value: object, field: str) -> float:
    dollars = _dollars(value, field)
    if dollars < 0 or (dollars == 0 and field == "notional"):
        raise InputError(f"{words(field)} must be above zero; the side gives the direction", field)
    return dollars


def _steps(check: Callable[[object, str], float], value: Any, field: str) -> Steps:
    try:
        pairs = [(date, level) for date, level in (value.items() if isinstance(value, Mapping) else value)]
    except (TypeError, ValueError):
        raise InputError(f"{words(field)} must be pairs of a date and a value, not {quoted(value)}", field) from None
    steps = tuple((a_date(date, field), check(level, field)) for date, level in pairs)
    for (before, _), (date, _) in pairwise(steps):
        if date <= before:
            raise InputError(f"{words(field)} must be in order of date, but {date} follows {before}", field)
    return steps


def checked_fees(value: object) -> Steps:
    return _steps(_dollars, value, "fees")


def _quantity(value: object, field: str) -> int:
    lots = finite(value, field)
    if lots != int(lots) or not 0 < lots <= _MOST_CONTRACTS:
        raise InputError(
            f"quantity must be a whole number from 1 to {_MOST_CONTRACTS:,}; the side gives the direction", field
        )
    return int(lots)


def _contract(value: object, field: str) -> str:
    return BondContract.named(str(value)).code if is_bond_future(str(value)) else contract_code(value, field)


def _constant_maturity(value: object, field: str) -> str:
    name = re.sub("^(CM[ST])-?", r"\1-", label(value, field).upper())
    if not (re.fullmatch("CMS-([1-9]|[1-4][0-9]|50)Y", name) or (name in YIELD_SERIES and name.endswith("Y"))):
        raise InputError(
            f"{quoted(value)} is not a swap rate such as CMS-10Y, or a Treasury yield such as CMT-10Y", field
        )
    return name


def _flag(value: object, field: str) -> bool:
    if value not in (True, False):
        raise InputError(f"{words(field)} must be True or False, not {quoted(value)}", field)
    return bool(value)


def _choice(value: object, field: str) -> str:
    return one_of(value, CHOICES[field], field)


_CHECKS: dict[str, Callable[[Any, str], object]] = {
    **dict.fromkeys(CHOICES, _choice),
    **dict.fromkeys(_NAMING_CURVES, index_name),
    **dict.fromkeys(("effective", "maturity", "first_regular", "last_regular", "settlement", "expiry"), a_date),
    **dict.fromkeys(
        ("rate", "spread", "credit_spread", "first_fixing", "other_first_fixing", "floor_rate"), decimal_rate
    ),
    **dict.fromkeys(("payment_lag", "other_payment_lag", "lookback", "lockout"), whole_days),
    "notional": _notional,
    "upfront": _dollars,
    "premium": _dollars,
    "in_arrears": _flag,
    "strike": security_price,
    "constant_maturity": _constant_maturity,
    "notional_steps": partial(_steps, _notional),
    "rate_steps": partial(_steps, decimal_rate),
    "observation_shift": _flag,
    "price": security_price,
    "sector": label,
    "contract": _contract,
    "quantity": _quantity,
}


@lru_cache(50_000)
def _checked(value: str | float, field: str) -> object:
    """A large file repeats a few conventions and some thousands of dates and rates."""
    return _CHECKS[field](value, field)


@dataclass(frozen=True, kw_only=True)
class Terms:
    """A convention that is left empty is filled in from the index, and is then part of the terms."""

    type: ClassVar[str]
    noun: ClassVar[str]
    sides: ClassVar[tuple[str, str]] = ("receive", "pay")
    checks: ClassVar[Mapping[str, Callable[[Any, str], object]]] = {}  # of the fields that mean something else here

    side: str

    @property
    def last_day(self) -> dt.date:
        """On which it can be traded."""
        raise NotImplementedError

    def __post_init__(self) -> None:
        values, own = vars(self), self.checks
        for name, default in defaults(self.__class__).items():
            if (value := values[name]) is default or name == "side":
                continue
            if value is None and default is MISSING:
                raise InputError(f"{words(name)} is needed", name)
            check = own[name] if name in own else _checked if type(value) in _REPEATED else _CHECKS[name]
            values[name] = default if value is None else check(value, name)
        values["side"] = one_of(self.side, self.sides, "side")
        if self._built_in():
            self._complete(STANDARD)

    def resolved(self, setup: Setup) -> Self:
        """With the conventions of indexes that only this book knows."""
        if self._built_in():
            return self
        terms = copy.copy(self)
        terms._complete(setup)
        return terms

    def _built_in(self) -> bool:
        return all(map(STANDARD.curves.__contains__, filter(None, map(vars(self).get, _NAMING_CURVES))))

    def _complete(self, setup: Setup) -> None:
        """Fill in the conventions, and refuse terms that contradict each other."""
        raise NotImplementedError

    def _fill(self, **conventions: object) -> None:
        values = vars(self)
        for name, value in conventions.items():
            if values[name] in ("", None):
                values[name] = value

    def _require_dollars(self, index: Index) -> None:
        if index.foreign:
            raise InputError(
                f"{index.name} is not a dollar index, and only a swap or a basis swap can pay one", "index"
            )

    def _check_years(self, calendar: str, names: Iterable[str] = ("effective", "maturity")) -> None:
        for name in names:
            if date := vars(self).get(name):
                CALENDARS[calendar].check(date, name)


@dataclass(frozen=True, kw_only=True)
class DollarTerms(Terms):
    notional: float  # dollars, above zero
    maturity: dt.date  # unadjusted

    @property
    def last_day(self) -> dt.date:
        return self.maturity


@cache
def _defaults(product: type) -> dict[str, object]:
    return {field.name: field.default for field in fields(product)}


def defaults(product: type) -> Mapping[str, object]:
    """A product's fields, with MISSING for those that must be given."""
    return _defaults(product)


def required(product: type[Terms]) -> list[str]:
    return [name for name, default in defaults(product).items() if default is MISSING]

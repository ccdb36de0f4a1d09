"""The base class of every product's terms. It checks each field, and fills in conventions from the index."""

import copy
import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, fields
from functools import cache
from itertools import compress
from operator import is_not
from typing import ClassVar, Self, cast

from desk.dates.calendars import CALENDARS
from desk.errors import InputError
from desk.market.checks import one_of, words
from desk.market.indexes import RESERVED_NAMES, Index
from desk.market.setup import STANDARD, Setup
from desk.trades.fields.checks import Check, Steps
from desk.trades.fields.choices import (
    AVERAGED,
    BERMUDAN,
    CALL,
    COMPOUNDED,
    COUNTERPARTYS_BREAK,
    DESKS_BREAK,
    EUROPEAN,
    FLAT,
    LONG,
    MANDATORY,
    MUTUAL,
    ONE_FIXING,
    PHYSICAL,
    POSITIONS,
    STRAIGHT,
)
from desk.trades.fields.kinds import Form
from desk.trades.fields.registry import FIELDS, names_of
from desk.trades.stubs import INTERPOLATED, stub_names

# Other layers take the words of a trade's terms from here, along with the classes.
__all__ = [
    "AGREED_FIXINGS",
    "AVERAGED",
    "BERMUDAN",
    "CALL",
    "CHOICES",
    "COMPOUNDED",
    "COUNTERPARTYS_BREAK",
    "DESKS_BREAK",
    "EUROPEAN",
    "FLAT",
    "LONG",
    "MANDATORY",
    "MUTUAL",
    "ONE_FIXING",
    "PHYSICAL",
    "POSITIONS",
    "STRAIGHT",
    "DollarTerms",
    "Steps",
    "Terms",
    "checked_fees",
    "defaults",
    "required",
    "standard_value",
]

CHOICES = {name: FIELDS[name].kind.choices for name in names_of(Form.CHOICE)}
AGREED_FIXINGS = ("first_fixing", "last_fixing", "other_first_fixing", "other_last_fixing")
_CHECKS = {name: field.kind.check for name, field in FIELDS.items()}
_NAMING_CURVES = names_of(Form.CURVE)


def checked_fees(value: object) -> Steps:
    return cast("Steps", _CHECKS["fees"](value, "fees"))


@dataclass(frozen=True, kw_only=True)
class Terms:
    """A convention that is left empty is filled in from the index, and is then part of the terms."""

    type: ClassVar[str]
    noun: ClassVar[str]
    sides: ClassVar[tuple[str, str]] = ("receive", "pay")
    checks: ClassVar[Mapping[str, Check]] = {}  # by field, where this product's check is not the declared one

    side: str

    @property
    def last_day(self) -> dt.date:
        """The last date on which these terms can be traded."""
        raise NotImplementedError

    def __post_init__(self) -> None:
        # The class is frozen, so each field's standard form is written straight into the instance's dictionary.
        values, usual = vars(self), defaults(self.__class__)
        # Most terms are left at their defaults, and it is quicker if Python's loop never sees those.
        for name in [*compress(usual, map(is_not, map(values.__getitem__, usual), usual.values()))]:
            if name != "side":
                values[name] = standard_value(self.__class__, name, values[name])
        values["side"] = standard_value(self.__class__, "side", self.side)
        if self._same_in_every_book():
            self._complete(STANDARD)

    @classmethod
    def of_standard(cls, values: Mapping[str, object]) -> Self:
        """Return `cls(**values)`, given values from `standard_value` that include every required field.

        It is for SwapDesk's own readers. A large file repeats most of its cells, so they check each cell once.
        """
        terms = object.__new__(cls)
        object.__setattr__(terms, "__dict__", {**defaults(cls), **values})
        if terms._same_in_every_book():
            terms._complete(STANDARD)
        return terms

    def resolved(self, setup: Setup) -> Self:
        """Return the terms completed from a book's setup, which decides what any index that is not reserved means."""
        if self._same_in_every_book():
            return self
        terms: Self = copy.copy(self)
        terms._complete(setup)
        return terms

    def _same_in_every_book(self) -> bool:
        """Return whether all the indexes that it names are reserved, so that no book can change their conventions."""
        values = vars(self)
        for text in filter(None, map(values.get, _NAMING_CURVES)):
            if text not in RESERVED_NAMES and text != INTERPOLATED and {*stub_names(text)} - RESERVED_NAMES:
                return False
        return True

    def _complete(self, setup: Setup) -> None:
        """Fill in the conventions, and refuse terms that contradict each other."""
        raise NotImplementedError

    def _fill(self, **conventions: object) -> None:
        """Give each of these fields its value, unless the field already has one."""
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
        """Refuse any of these date fields that is outside the years that the calendar covers."""
        for name in names:
            if date := getattr(self, name, None):
                CALENDARS[calendar].check(date, name)


@dataclass(frozen=True, kw_only=True)
class DollarTerms(Terms):
    """Terms that are sized by a notional, and not by a number of contracts."""

    notional: float  # dollars, above zero
    maturity: dt.date  # unadjusted

    @property
    def last_day(self) -> dt.date:
        return self.maturity


def standard_value(product: type[Terms], name: str, value: object) -> object:
    """Check the value of one of a product's fields, and return it in its standard form. None gives its default."""
    if name == "side":
        return one_of(value, product.sides, "side")
    default = defaults(product)[name]
    if value is None and default is MISSING:
        raise InputError(f"{words(name)} is needed", name)
    if value is None or value is default:
        return default
    return (product.checks.get(name) or _CHECKS[name])(value, name)


@cache
def _defaults(product: type) -> dict[str, object]:
    return {field.name: field.default for field in fields(product)}


def defaults(product: type) -> Mapping[str, object]:
    """Return the default of each field of a terms class, or MISSING for a field that must be given."""
    return _defaults(product)


def required(product: type[Terms]) -> list[str]:
    """Return the names of the fields that have no default."""
    return [name for name, default in defaults(product).items() if default is MISSING]

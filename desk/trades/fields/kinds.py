"""The kinds of value that a field can hold. A kind gives the field its type, unit, check and blank."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

import numpy as np

from desk.arrays import Bools, Dates, Floats, Ints, Texts
from desk.dates.calendars import CALENDARS
from desk.dates.daycounts import DAY_COUNTS, ICMA
from desk.dates.schedules import AT_END, BUSINESS_DAY_RULES, FREQUENCIES
from desk.market.checks import a_date, decimal_rate, index_name, label, one_of, security_price, whole_days
from desk.trades.fields import checks
from desk.trades.fields.choices import COMPOUNDINGS
from desk.trades.stubs import checked_stub_index

Array = TypeVar("Array")


class Form(StrEnum):
    """How a value is read, written and stored."""

    TEXT = "text"  # a code or a word that the product defines
    NAME = "name"  # the user's own text, which an import leaves as it is written
    CURVE = "index or curve"
    CHOICE = "choice"
    DATE = "date"
    DATES = "list of dates"  # one text in the table, as in 2031-03-20|2036-03-20
    NUMBER = "number"
    COUNT = "whole number"
    FLAG = "yes or no"
    STEPS = "steps"  # one text in the table, as in 2027-03-15:0.04|2028-03-15:0.045


class Unit(StrEnum):
    """A number's unit in files and in the ticket. Python and the store hold percent and bp as decimals."""

    NONE = ""
    DOLLARS = "dollars"
    PERCENT = "percent"
    BP = "bp"
    PRICE = "price"
    DAYS = "business days"
    CONTRACTS = "contracts"


_PLACES = {Unit.PERCENT: 2, Unit.BP: 4}
_DTYPES: dict[Form, Any] = {Form.DATE: "datetime64[D]", Form.NUMBER: np.float64, Form.COUNT: np.int64, Form.FLAG: bool}


@dataclass(frozen=True, eq=False)
class Kind(Generic[Array]):
    """`Array` is the type of the field's column in `TradeTable`."""

    form: Form
    check: checks.Check
    blank: object = ""  # the value of a trade that lacks the field; None is NaN or NaT in the table, and NULL in a book
    unit: Unit = Unit.NONE
    choices: tuple[str, ...] = ()

    @property
    def noun(self) -> str:
        return self.form.value

    @cached_property
    def places(self) -> int:
        """The power of ten that takes a value from Python's unit to the unit of files."""
        return _PLACES.get(self.unit, 0)

    @property
    def dtype(self) -> Any:
        """The numpy type of the column. A count that can be None is held as floats, so that it can be NaN."""
        if self.form is Form.COUNT and self.blank is None:
            return np.float64
        return _DTYPES.get(self.form, object)


def choice(choices: Iterable[str]) -> Kind[Texts]:
    """Return the kind of a field that is one of these words, in any letter case."""
    allowed = tuple(choices)
    return Kind(Form.CHOICE, lambda value, field: one_of(value, allowed, field), choices=allowed)


TEXT = Kind[Texts](Form.TEXT, label)
NAME = Kind[Texts](Form.NAME, label)
CURVE = Kind[Texts](Form.CURVE, index_name)
STUB_INDEX = Kind[Texts](Form.CURVE, checked_stub_index)
CONTRACT = Kind[Texts](Form.TEXT, checks.contract)
CONSTANT_MATURITY = Kind[Texts](Form.TEXT, checks.constant_maturity)

DATE = Kind[Dates](Form.DATE, a_date, None)
DATES = Kind[Texts](Form.DATES, checks.dates)
FLAG = Kind[Bools](Form.FLAG, checks.flag, False)

DOLLARS = Kind[Floats](Form.NUMBER, checks.dollars, 0.0, Unit.DOLLARS)
NOTIONAL = Kind[Floats](Form.NUMBER, checks.notional, 0.0, Unit.DOLLARS)
RATE = Kind[Floats](Form.NUMBER, decimal_rate, None, Unit.PERCENT)
SPREAD = Kind[Floats](Form.NUMBER, decimal_rate, 0.0, Unit.BP)
PRICE = Kind[Floats](Form.NUMBER, security_price, None, Unit.PRICE)
CORRELATION = Kind[Floats](Form.NUMBER, checks.correlation, None)

DAYS = Kind[Ints](Form.COUNT, whole_days, 0, Unit.DAYS)
OPTIONAL_DAYS = Kind[Floats](Form.COUNT, whole_days, None, Unit.DAYS)  # where 0 days differs from not given
QUANTITY = Kind[Ints](Form.COUNT, checks.quantity, 0, Unit.CONTRACTS)

NOTIONAL_STEPS = Kind[Texts](Form.STEPS, partial(checks.steps, checks.notional), unit=Unit.DOLLARS)
RATE_STEPS = Kind[Texts](Form.STEPS, partial(checks.steps, decimal_rate), unit=Unit.PERCENT)
SPREAD_STEPS = Kind[Texts](Form.STEPS, partial(checks.steps, decimal_rate), unit=Unit.BP)
PAYMENTS = Kind[Texts](Form.STEPS, partial(checks.steps, checks.dollars), unit=Unit.DOLLARS)

FREQUENCY = choice((*FREQUENCIES, AT_END))
FIXED_DAY_COUNT = choice((*DAY_COUNTS, ICMA))
FLOATING_DAY_COUNT = choice(DAY_COUNTS)
CALENDAR = choice(CALENDARS)
BUSINESS_DAY = choice(BUSINESS_DAY_RULES)
COMPOUNDING = choice(COMPOUNDINGS)

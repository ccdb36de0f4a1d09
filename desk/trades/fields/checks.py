"""Checks on one value of a trade's field. Those that quotes share are in `desk.market.checks`.

Each takes the value and the field's name, and returns the value in its standard form or raises InputError.
"""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from operator import lt
from typing import Any

from desk.errors import InputError
from desk.market.bond_futures import BondContract, is_bond_future
from desk.market.checks import a_date, finite, label, words
from desk.market.contracts import contract_code
from desk.market.indexes import YIELD_SERIES
from desk.text import figure, quoted

Check = Callable[[Any, str], object]
Steps = tuple[tuple[dt.date, float], ...]  # pairs of a date and a value, in order of date

_LARGEST_NOTIONAL, _MOST_CONTRACTS = 1e12, 10_000_000


def dollars(value: object, field: str) -> float:
    amount = finite(value, field)
    if abs(amount) > _LARGEST_NOTIONAL:
        raise InputError(f"{words(field)} is above the limit of ${figure(_LARGEST_NOTIONAL)}", field)
    return amount


def notional(value: object, field: str) -> float:
    """A trade's first notional must be above zero, though a later step may take it to zero."""
    amount = dollars(value, field)
    if amount < 0 or (amount == 0 and field == "notional"):
        raise InputError(f"{words(field)} must be above zero; the side gives the direction", field)
    return amount


def steps(check: Callable[[object, str], float], value: Any, field: str) -> Steps:
    """Accept pairs of a date and a value, or a mapping from dates to values. `check` is applied to each value.

    It must accept every number that lies between two that it accepts.
    """
    if type(value) is tuple and _are_standard(check, value, field):
        return value
    try:
        pairs = [(date, level) for date, level in (value.items() if isinstance(value, Mapping) else value)]
    except (TypeError, ValueError):
        raise InputError(f"{words(field)} must be pairs of a date and a value, not {quoted(value)}", field) from None
    checked = tuple((a_date(date, field), check(level, field)) for date, level in pairs)
    _check_order([date for date, _ in checked], field)
    return checked


def _are_standard(check: Callable[[object, str], float], pairs: tuple[Any, ...], field: str) -> bool:
    """Return whether steps are valid and already in their standard form, without a call for each step."""
    if set(map(type, pairs)) != {tuple}:
        return False
    try:
        days, levels = zip(*pairs, strict=True)
        if set(map(type, days)) != {dt.date} or set(map(type, levels)) != {float} or not math.isfinite(sum(levels)):
            return False
        check(min(levels), field)
        check(max(levels), field)
    except (InputError, ValueError):
        return False
    return all(map(lt, days, days[1:]))


def dates(value: object, field: str) -> tuple[dt.date, ...]:
    """Accept one date, several dates, or a text with | between the dates."""
    if isinstance(value, str):
        value = value.split("|") if value else ()
    checked = tuple(a_date(each, field) for each in (value if isinstance(value, Iterable) else [value]))
    _check_order(checked, field)
    return checked


def _check_order(given: Iterable[dt.date], field: str) -> None:
    for before, date in pairwise(given):
        if date <= before:
            raise InputError(f"{words(field)} must be in order of date, but {date} follows {before}", field)


def quantity(value: object, field: str) -> int:
    lots = finite(value, field)
    if lots != int(lots) or not 0 < lots <= _MOST_CONTRACTS:
        raise InputError(
            f"quantity must be a whole number from 1 to {_MOST_CONTRACTS:,}; the side gives the direction", field
        )
    return int(lots)


def correlation(value: object, field: str) -> float:
    if abs(found := finite(value, field)) > 1:
        hint = f". Did you mean {found / 100:g}?" if abs(found) <= 100 else ""
        raise InputError(f"a correlation lies between -1 and 1, and {found:g} does not{hint}", field)
    return found


def contract(value: object, field: str) -> str:
    return BondContract.named(str(value)).code if is_bond_future(str(value)) else contract_code(value, field)


def constant_maturity(value: object, field: str) -> str:
    name = re.sub("^(CM[ST])-?", r"\1-", label(value, field).upper())
    if not (re.fullmatch("CMS-([1-9]|[1-4][0-9]|50)Y", name) or (name in YIELD_SERIES and name.endswith("Y"))):
        raise InputError(
            f"{quoted(value)} is not a swap rate such as CMS-10Y, or a Treasury yield such as CMT-10Y", field
        )
    return name


def flag(value: object, field: str) -> bool:
    if value not in (True, False):
        raise InputError(f"{words(field)} must be True or False, not {quoted(value)}", field)
    return bool(value)

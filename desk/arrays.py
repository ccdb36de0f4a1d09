"""Array types and helpers that every layer shares."""

import datetime as dt
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Dates = NDArray[np.datetime64]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Texts = NDArray[np.object_]

_T = TypeVar("_T", bound=np.generic)


def as_dates(dates: Any) -> Dates:
    """A date, or a sequence of dates or ISO texts, as an array of days."""
    return np.asarray(dates, dtype="datetime64[D]")


def one_date(dates: Dates) -> dt.date:
    """The date in an array of one."""
    date = dates.item()
    assert isinstance(date, dt.date)
    return date


def days_between(start: Any, end: Any) -> Ints:
    return (as_dates(end) - as_dates(start)).astype(np.int64)


def per_day(rule: Callable[[Dates], NDArray[_T]], dates: Dates) -> NDArray[_T]:
    """Apply a rule to each date. A book has far more dates than days, so work out each day once."""
    if dates.size < 2_000:
        return rule(dates)
    days = dates.view(np.int64)
    first, last = days.min(), days.max()
    if last - first > dates.size:
        return rule(dates)
    return np.asarray(rule(np.arange(first, last + 1).view("datetime64[D]"))[days - first])


def groups(*columns: NDArray[Any]) -> Iterator[tuple[tuple[Any, ...], Ints]]:
    """Each distinct combination of the columns' values, with the rows that have it."""
    rows: dict[tuple[Any, ...], list[int]] = {}
    for row, key in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
        rows.setdefault(key, []).append(row)
    for key, members in rows.items():
        yield key, np.array(members, dtype=np.int64)


def ragged(counts: Ints) -> tuple[Ints, Ints]:
    """For lists of these lengths laid end to end: each item's list, and its place in that list."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def totals(rows: Ints, amounts: NDArray[Any], count: int) -> Floats:
    """The sum of the amounts in each of `count` rows."""
    return np.bincount(rows, amounts, count).astype(np.float64)


def ratio(top: Floats, bottom: Floats, *, where: Bools) -> Floats:
    """NaN wherever the ratio has no meaning."""
    return np.asarray(np.divide(top, bottom, np.full(len(top), np.nan), where=where))


def frozen(array: NDArray[_T]) -> NDArray[_T]:
    """Make an array read-only, because valuations and threads share it."""
    array.flags.writeable = False
    return array

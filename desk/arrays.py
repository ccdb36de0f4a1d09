"""Array types and helpers that every layer shares."""

import datetime as dt
import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Dates = NDArray[np.datetime64]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Texts = NDArray[np.object_]

_T = TypeVar("_T", bound=np.generic)

_EPOCH = dt.date(1970, 1, 1).toordinal()  # numpy's day 0
_FEWEST_TO_HASH, _MOST_HASH_BITS = 2_000, 17
_SCRAMBLE = -0x61C8864680B583EB  # 2**64 over the golden ratio, as a signed integer: Fibonacci hashing

_program_freezes = False  # whether the program has frozen objects of its own, which `uncollected` must leave frozen


def as_dates(dates: Any) -> Dates:
    """Convert a date, or a sequence of dates or ISO texts, to an array of days."""
    if type(dates) is list and len(dates) > 2 and set(map(type, dates)) == {dt.date}:
        # Numpy converts day numbers many times faster than dates.
        return (np.array(list(map(dt.date.toordinal, dates)), np.int64) - _EPOCH).view("datetime64[D]")
    return np.asarray(dates, dtype="datetime64[D]")


def one_date(dates: Dates) -> dt.date:
    """Return the date in an array that has just one."""
    date = dates.item()
    assert isinstance(date, dt.date)
    return date


def days_between(start: Any, end: Any) -> Ints:
    return (as_dates(end) - as_dates(start)).view(np.int64)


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
    """Group the rows by their values: yield each distinct combination, with the rows that have it."""
    if not (count := len(columns[0])):
        return
    lists = [(column if column.strides[0] else column[:1]).tolist() for column in columns]
    varying = [each for each in lists if each.count(each[0]) < len(each)]
    if not varying:
        yield tuple(each[0] for each in lists), np.arange(count)
        return
    # Each row is labelled with the number of the first row that has the same values.
    keys = zip(*varying, strict=True) if len(varying) > 1 else varying[0]
    firsts = np.fromiter(map(dict[Any, int]().setdefault, keys, range(count)), np.int64, count)
    order = np.argsort(firsts, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(firsts[order])) + 1):
        yield tuple(each[rows[0] % len(each)] for each in lists), rows


def without_nan(column: Floats, value: float) -> Floats:
    """Replace NaN, which `groups` cannot compare, with a value. A column broadcast from one value stays broadcast."""
    stored = column if column.strides[0] else column[:1]
    return np.broadcast_to(np.where(np.isnan(stored), value, stored), len(column))


def distinct(values: Ints) -> Ints:
    """Return the distinct values, sorted. `np.unique` hashes them first, which is several times slower here."""
    ordered = np.sort(values)
    return np.compress(np.diff(ordered, prepend=ordered[:1] - 1) != 0, ordered)


def numbered(values: Ints) -> tuple[Ints, NDArray[np.int32]]:
    """Return the distinct values, sorted, and each value's position among them.

    Many values are mostly repeats, so they go through a hash table, and only those that differ are sorted.
    """
    if len(values) < _FEWEST_TO_HASH:
        found = distinct(values)
        return found, np.searchsorted(found, values).astype(np.int32)
    bits = min(len(values).bit_length() + 1, _MOST_HASH_BITS)
    slots = (values * _SCRAMBLE >> 64 - bits) & (1 << bits) - 1
    table, filled = np.empty(1 << bits, np.int64), np.zeros(1 << bits, bool)
    table[slots], filled[slots] = values, True
    used, displaced = np.flatnonzero(filled), np.flatnonzero(table[slots] != values)  # by another value, in its slot
    found, own = np.unique(np.concatenate([table[used], values[displaced]]), return_inverse=True)
    by_slot = np.empty(1 << bits, np.int32)
    by_slot[used] = own[: len(used)]
    places = by_slot[slots]
    places[displaced] = own[len(used) :]
    return found, places


def distinct_rows(*columns: NDArray[Any]) -> tuple[Ints, Ints]:
    """Return one row for each distinct combination of the columns' values, and each row's position among those."""
    order = np.lexsort(columns)
    new = np.ones(len(order), bool)
    new[1:] = np.any([column[order[1:]] != column[order[:-1]] for column in columns], axis=0)
    place = np.empty(len(order), np.int64)
    place[order] = np.cumsum(new) - 1
    return order[new], place


def ragged(counts: Ints) -> tuple[Ints, Ints]:
    """Index lists of these lengths, joined end to end: return each item's list, and its position in that list.

    Lengths of [2, 3] give [0, 0, 1, 1, 1] and [0, 1, 0, 1, 2].
    """
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def totals(rows: Ints, amounts: NDArray[Any], count: int) -> Floats:
    """Add each amount to the total that `rows` numbers for it, and return all `count` totals."""
    return np.bincount(rows, amounts, count).astype(np.float64)


def ratio(top: Floats, bottom: Floats, *, where: Bools) -> Floats:
    """Return top / bottom where `where` is true, and NaN elsewhere."""
    return np.asarray(np.divide(top, bottom, np.full(len(top), np.nan), where=where))


def frozen(array: NDArray[_T]) -> NDArray[_T]:
    """Make an array read-only, because valuations and threads share it."""
    array.flags.writeable = False
    return array


def as_column(values: NDArray[_T], count: int) -> NDArray[_T]:
    """Return `np.broadcast_to(values, count)`. That call alone is slow enough to matter when few trades are priced."""
    if values.shape == (count,):
        return frozen(values.view())
    if values.ndim or values.dtype.hasobject:
        return np.broadcast_to(values, count)
    return np.ndarray(count, values.dtype, values.tobytes(), strides=(0,))


@contextmanager
def uncollected() -> Iterator[None]:
    """Pause the cycle collector while many rows are made. They form no cycles, and it takes a fifth of the time."""
    global _program_freezes
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            # Counting the frozen objects walks through them all, so once there are some they are not counted again.
            _program_freezes = _program_freezes or gc.get_freeze_count() > 0
            if not _program_freezes:  # move the rows to the oldest generation, which is seldom scanned
                gc.freeze()
                gc.unfreeze()
            gc.enable()

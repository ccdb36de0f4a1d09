"""Parse the stored texts of many trades' steps, such as 2027-03-15:0.04|2028-03-15:0.045, into arrays.

A large amortising book has a million steps. Splitting its texts would make two Python objects for each, so many texts
are instead read as one array of characters. The results are the same to the last bit.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from desk.arrays import Bools, Dates, Floats, Ints, as_dates
from desk.dates.tenors import day_of_month, on_day

_Characters = NDArray[np.uint8]  # as their ASCII codes

_FEWEST = 2_000  # characters; fewer are quicker to split
_DATE_WIDTH, _DATE_DASHES, _DATE_DIGITS = 10, [4, 7], [0, 1, 2, 3, 5, 6, 8, 9]
# A float holds a whole number of this many digits exactly, and a power of ten of as many. Dividing one by the other
# then rounds once, which is what `float` does with the text.
_EXACT_DIGITS = 15
_WIDEST = _EXACT_DIGITS + len("-.")
_POWERS_OF_TEN = np.array([float(10**power) for power in range(_WIDEST + 1)])


def parse_steps(texts: Sequence[str]) -> tuple[Dates, Floats, Ints]:
    """Return the date and the value of every step, and the number of steps in each text. No text may be empty."""
    joined = "|".join(texts)
    if len(joined) >= _FEWEST and joined.isascii() and (found := _from_characters(joined, texts)):
        return found
    cells = joined.replace(":", "|").split("|")
    counts = np.array([text.count(":") for text in texts], np.int64)
    if len(cells) != 2 * counts.sum():
        raise ValueError("a stored step is not a date and a value")
    return as_dates(cells[::2]), np.array(cells[1::2], np.float64), counts


def _from_characters(joined: str, texts: Sequence[str]) -> tuple[Dates, Floats, Ints] | None:
    """Return what `parse_steps` does, or None unless every step starts with a date in the form YYYY-MM-DD."""
    characters = np.frombuffer(joined.encode() + b"|" * _WIDEST, np.uint8)
    colons = np.flatnonzero(characters == ord(":"))
    if not len(colons) or colons[0] != _DATE_WIDTH:
        return None
    starts, ends = colons + 1, np.append(colons[1:] - _DATE_WIDTH - 1, len(joined))  # of the values
    if (ends <= starts).any() or (characters[ends] != ord("|")).any():
        return None
    if (dates := _dates(_cells(characters, colons - _DATE_WIDTH, _DATE_WIDTH))) is None:
        return None
    widths = ends - starts
    values, exact = _decimals(_cells(characters, starts, min(widths.max(), _WIDEST)), widths)
    # The rest have an exponent, or too many digits.
    values[~exact] = [float(joined[a:b]) for a, b in zip(starts[~exact].tolist(), ends[~exact].tolist(), strict=True)]
    text_ends = np.cumsum(np.fromiter(map(len, texts), np.int64, len(texts)) + 1)
    return dates, values, np.diff(np.searchsorted(colons, text_ends), prepend=0)


def _cells(characters: _Characters, starts: Ints, width: int) -> _Characters:
    """Return the characters [place, cell] of the cells of this width that start at these positions."""
    return np.ascontiguousarray(sliding_window_view(characters, width)[starts].T)


def _dates(cells: _Characters) -> Dates | None:
    """Return the dates that the cells spell, or None if any is not a date."""
    digits = cells[_DATE_DIGITS] - ord("0")  # they are unsigned, so any other character gives more than 9
    if (digits > 9).any() or (cells[_DATE_DASHES] != ord("-")).any():
        return None
    century, year, month, day = (10 * digits[::2] + digits[1::2]).astype(np.int64)
    dates = on_day(12 * (100 * century + year - 1970) + month - 1, day)
    return dates if month.min() >= 1 and month.max() <= 12 and (day_of_month(dates) == day).all() else None


def _decimals(cells: _Characters, widths: Ints) -> tuple[Floats, Bools]:
    """Return the value of each cell, and whether it is a plain decimal that is short enough for that to be exact."""
    inside = np.arange(len(cells))[:, None] < widths
    digits = cells - ord("0")
    is_digit, is_point = (digits <= 9) & inside, (cells == ord(".")) & inside
    whole, places, after_point = np.zeros(len(widths)), np.zeros(len(widths), np.uint8), np.zeros(len(widths), bool)
    for digit, counts, point in zip(digits * is_digit, is_digit, is_point, strict=True):
        whole *= 1 + 9 * counts.view(np.uint8)
        whole += digit
        places += counts & after_point
        after_point |= point
    count, negative = is_digit.sum(axis=0, dtype=np.uint8), cells[0] == ord("-")
    exact = (count + after_point + negative == widths) & (count >= 1) & (count <= _EXACT_DIGITS)
    return np.where(negative, -whole, whole) / _POWERS_OF_TEN[places], exact

"""Dates as people and spreadsheets write them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Mapping

from desk.dates.calendars import FIRST_YEAR
from desk.errors import InputError
from desk.files.reading import Reading
from desk.files.sheets import Cell, shown
from desk.text import quoted

DAY_FIRST, MONTH_FIRST = "dmy", "mdy"
_ORDERS = {DAY_FIRST: "day first", MONTH_FIRST: "month first"}
_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:n]: month for month, name in enumerate(_NAMES.split(), start=1) for n in (3, 4, 9)} | {"jly": 7}

_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_TIME = re.compile(r"[ t][0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)? ?([ap]m)? ?(z|utc|[+-][0-9]{2}:?[0-9]{2})?$")
_DAY, _YEAR = "(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?", "(?P<year>[0-9]{4}|[0-9]{2})"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<year>[0-9]{{4}})[-/. ](?P<month>[0-9]{{1,2}}|[a-z]+)[-/. ]{_DAY}z?",
        r"(?P<year>(?:19|20)[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})",
        rf"{_DAY}[-/. ]*(?P<month>[a-z]+)[-/., ]*{_YEAR}",
        rf"(?P<month>[a-z]+)[-/. ]*{_DAY}[-/, ]+{_YEAR}",
    )
]
# With hyphens and a short year, the year could as well come first.
_EITHER = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})(?:[-/.]([0-9]{4})|[/.]([0-9]{2}))")
_SERIAL, _SERIAL_ZERO = re.compile(r"[1-7][0-9]{4}(\.[0-9]*)?"), dt.date(1899, 12, 30)


def _bare(cell: Cell) -> str:
    text = unicodedata.normalize("NFKC", shown(cell)[:60]).lower()
    return _TIME.sub("", _WEEKDAY.sub("", text))


def order_of(cells: Mapping[Cell, int], reading: Reading, usual: str = "") -> str:
    """Whether days or months come first in these cells, each with a line. `usual` is the publisher's own order."""
    shows, doubtful = dict[str, str](), None
    for cell, line in cells.items():
        if isinstance(cell, str) and cell[4:5] != "-" and (match := _EITHER.fullmatch(_bare(cell))):
            first, second, example = int(match[1]), int(match[2]), f"{quoted(cell)} on {reading.line_word} {line}"
            if max(first, second) > 12 >= min(first, second):
                shows.setdefault(DAY_FIRST if first > 12 else MONTH_FIRST, example)
            elif 12 >= first != second:
                doubtful = doubtful or example
    if len(shows) > 1:
        question = f"{shows[DAY_FIRST]} has its day first, and {shows[MONTH_FIRST]} its month"
        return reading.choose("dates", _ORDERS, "", question)
    if usual or not (shows or doubtful):
        return next(iter(shows), usual or MONTH_FIRST)
    question = f"{doubtful} could have its day or its month first, and no other date tells which"
    return reading.choose("dates", _ORDERS, next(iter(shows), ""), question)


def date_of(cell: Cell, order: str, field: str, *, past: bool = False) -> dt.date:
    """A year of two digits is in the calendars' years; or with `past`, no later than next year."""
    text = _bare(cell)
    if _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + dt.timedelta(int(text[:5]))
    year = month = day = ""
    if match := _EITHER.fullmatch(text):
        day, month = match.group(1, 2) if order == DAY_FIRST else match.group(2, 1)
        year = match[3] or match[4]
    elif match := next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None):
        year, month, day = match.group("year", "month", "day")
    try:
        last = dt.date.today().year + 1 if past else FIRST_YEAR + 99
        full_year = last - (last - int(year)) % 100 if len(year) == 2 else int(year)
        return dt.date(full_year, MONTHS.get(month) or int(month), int(day))
    except ValueError:
        how = f"with its {_ORDERS[order]}" if _EITHER.fullmatch(text) else "such as 2026-03-31"
        raise InputError(f"{quoted(shown(cell))} is not a date {how}", field) from None

"""Read what a trader types or pastes into a swap's or a cap's schedule of notionals and rates."""

from collections.abc import Sequence
from typing import Any

from desk.errors import InputError
from desk.files.cells import amount, percent
from desk.market.checks import a_date
from desk.text import counted
from desk.trades.amortising import STEPPED, Period


def _rate(text: str, field: str) -> float:
    """Read a rate in percent. Refuse +25, which means a 25 bp move in the market grid and must not become 25%."""
    if text.strip().startswith("+"):
        raise InputError("a schedule takes the rate itself and not a move; type it with no plus sign", field)
    return percent(text, field)


_READERS = {name: amount if name == "notional" else _rate for name in STEPPED}


def with_entry(periods: Sequence[Period], at: int, column: str, text: str) -> list[Period]:
    """Return the periods with one cell retyped. The run of later periods that had the same value changes with it."""
    change: dict[str, Any] = {column: _READERS[column](text, column)}
    old, result = getattr(periods[at], column), list(periods)
    while at < len(result) and getattr(result[at], column) == old:
        result[at] = result[at]._replace(**change)
        at += 1
    return result


def pasted_schedule(text: str, periods: Sequence[Period], at: int, column: str) -> list[Period]:
    """Return the periods with values pasted from a spreadsheet. The last value carries on to the final period.

    One column fills `column`. Several are a notional, a rate and then any floor and cap that the periods have. Rows
    fill the periods from `at` down, unless each row begins with its period's unadjusted start date.
    """
    rows = [[cell.strip() for cell in line.split("\t")] for line in text.strip().splitlines()]
    if not rows or not periods:
        raise InputError("there is nothing to paste" if periods else "the deal has no periods yet")
    places = {period.start: place for place, period in enumerate(periods)}
    dated = len(rows[0]) > 1 and rows[0][0].count("-") == 2
    if not dated and at + len(rows) > len(periods):
        raise InputError(
            f"the clipboard has {len(rows)} rows, but from here the swap has {counted(len(periods) - at, 'period')}"
        )
    every = [*STEPPED[:2], *(name for name in STEPPED[2:] if getattr(periods[0], name) is not None)]
    result, last = list(periods), -1
    for number, row in enumerate(rows, start=1):
        try:
            place = at + number - 1
            if dated and (place := places.get(a_date(row[0], "date"), -1)) <= last:
                raise InputError(f"no later period starts on {row[0]}; give unadjusted start dates, in order")
            cells, last = row[1:] if dated else row, place
            if len(cells) > len(every):
                raise InputError(f"there is more than a notional and {'its rates' if every[2:] else 'a rate'}")
            names = [column] if len(cells) == 1 else every
            change: dict[str, Any] = {
                name: _READERS[name](cell, name) for name, cell in zip(names, cells, strict=False)
            }
            if "rate" in change and periods[0].rate is None:
                raise InputError("a basis swap has no fixed rate")
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
        result[place:] = [period._replace(**change) for period in result[place:]]
    return result

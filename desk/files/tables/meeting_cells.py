"""Work out the date of a meeting swap's row or a turn's, from a vendor's ticker, a month or a written date."""

import datetime as dt
from contextlib import suppress

from desk.errors import InputError
from desk.files.records.reading import PassedOverError
from desk.files.spellings.tickers import quote_ticker
from desk.files.spellings.written_dates import DAY_FIRST, MONTH_FIRST, date_of
from desk.files.spellings.written_words import month_of
from desk.market.setup import Setup
from desk.text import quoted

UNDATED_MEETINGS = "numbered meeting swaps on a decision's own day, or beyond the known meeting dates,"
_NEAR = 4  # days; some vendors date a meeting swap from the day that the new rate takes effect


def numbered_decision(number: int, date: dt.date, setup: Setup) -> dt.date | None:
    """Return the decision of the n-th coming meeting swap, counted from 1, or None if that cannot be told.

    The numbers move on by one during a decision's own day, and the swap needs the date of the next decision too.
    """
    coming = setup.meetings.coming(date)
    return coming[number - 1] if len(coming) > number and coming[0] != date else None


def place_meeting(cells: dict[str, str], written: str, setup: Setup) -> None:
    """Make the row's term the date of its decision, in place. `written` is the term as the file has it."""
    date = dt.date.fromisoformat(cells["date"])
    if ticker := quote_ticker(written):
        if "start" in cells:
            decision = _decision_near(cells["start"], "start", setup)
        elif numbered := numbered_decision(int(ticker.term), date, setup):
            decision = numbered
        else:
            raise PassedOverError(UNDATED_MEETINGS, written)
    elif not written[:1].isdigit() and (month := month_of(written)):
        decision = setup.meetings.in_month(date.year + (month[0] - date.year + 50) % 100 - 50, month[1])
    elif dates := _readings(written):
        known = [each for each in dates if each in setup.meetings.decisions] or dates[:1]
        if len(known) > 1:
            raise InputError(f"{quoted(written)} could be {known[0]} or {known[1]}; write it as YYYY-MM-DD", "term")
        decision = known[0]
    else:
        return
    cells["term"] = str(decision)
    for column, own in zip(("start", "end"), setup.meetings.period(decision), strict=True):
        if column in cells and _decision_near(given := cells.pop(column), column, setup) != own:
            raise InputError(f"the meeting swap of {decision} has its {column} on {own}, and not on {given}", column)


def place_turn(cells: dict[str, str]) -> None:
    """Write a turn's term as an ISO date, in place. Only one reading of a date can be the end of a month."""
    if dates := _readings(cells["term"]):
        cells["term"] = str(dates[0])


def _readings(text: str) -> list[dt.date]:
    """Return the dates that the text could be: none, one, or two if its day and month could change places."""
    found = []
    for order in (MONTH_FIRST, DAY_FIRST):
        with suppress(InputError):
            found.append(date_of(text, order, "term"))
    return list(dict.fromkeys(found))


def _decision_near(text: str, column: str, setup: Setup) -> dt.date:
    day = dt.date.fromisoformat(text)
    if not (near := [each for each in setup.meetings.decisions if abs((each - day).days) <= _NEAR]):
        raise InputError(f"no Fed decision is known near {day}; check the book's meeting dates", column)
    return near[0]

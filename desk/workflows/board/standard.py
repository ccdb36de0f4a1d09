"""The board's sections, and the lines of shorthand that make its standard rows."""

import datetime as dt
from collections.abc import Iterator
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from desk.errors import InputError
from desk.market.contracts import MONTH_LETTERS
from desk.market.market import Market
from desk.market.meetings import MEETING_INDEXES
from desk.workflows.entry.typed_terms import next_imm, usual_index


class Section(StrEnum):
    """A part of the board. The value is its name in JSON and in Python."""

    OWN = "own"  # the user's rows
    PAR = "par"
    SPREADS = "spreads"
    SWITCHES = "switches"
    FLIES = "flies"
    FORWARDS = "forwards"
    IMM = "imm"
    MEETINGS = "meetings"


TITLES = {
    Section.OWN: "Your rows",
    Section.PAR: "Par rates",
    Section.SPREADS: "Swap spreads",
    Section.SWITCHES: "Switches",
    Section.FLIES: "Flies",
    Section.FORWARDS: "Forward swaps",
    Section.IMM: "IMM swaps",
    Section.MEETINGS: "Meeting swaps",
}
FORWARD_STARTS = ("3m", "6m", "1y", "2y", "3y", "4y", "5y", "7y", "10y", "15y", "20y")
FORWARD_TENORS = ("1y", "2y", "5y", "10y", "20y", "30y")
_SAME_EVERY_DAY = {
    Section.PAR: [f"{years}y" for years in (*range(1, 11), 12, 15, 20, 25, 30, 40, 50)],
    Section.SPREADS: [f"{years}y spreadover" for years in (2, 3, 5, 7, 10, 20, 30)],
    Section.SWITCHES: ["2s3s", "2s5s", "2s10s", "2s30s", "3s5s", "5s7s", "5s10s", "5s30s", "7s10s", "10s20s", "10s30s"],
    Section.FLIES: ["1s2s3s", "2s3s5s", "2s5s10s", "2s10s30s", "3s5s7s", "5s7s10s", "5s10s30s", "10s20s30s"],
    Section.FORWARDS: [start + tenor for start in FORWARD_STARTS for tenor in FORWARD_TENORS],
}
_RUN = 8  # the periods in the IMM run, and in the meeting run
_FROM_IMM_DATES = ("2y", "5y", "10y")  # the tenors that are shown from each of the next two IMM dates


class Listed(NamedTuple):
    """One row of the board, before it is read."""

    line: str
    section: Section
    lacking: str = ""  # what the row lacks, if that is known without reading it


def standard_rows(section: Section, market: Market) -> list[Listed]:
    """Return a section's rows. Their lines name no index, so they are read on the book's main one."""
    if section is Section.MEETINGS:
        return list(_meeting_run(market))
    lines = _imm_run(market) if section is Section.IMM else _SAME_EVERY_DAY[section]
    return [Listed(line, section) for line in lines]


def _imm_run(market: Market) -> list[str]:
    date, codes = market.setup.index(usual_index(market)).spot_date(market.date), []
    for _ in range(_RUN + 1):
        date = next_imm(date)
        codes.append(f"{MONTH_LETTERS[date.month - 1]}{date:%y}")
        date += dt.timedelta(1)
    quarters = [f"{start} {end}" for start, end in pairwise(codes)]
    return quarters + [f"{start} {tenor}" for start in codes[:2] for tenor in _FROM_IMM_DATES]


def meeting_index(market: Market) -> str:
    """Return the index of the meeting run: Fed funds if it has a curve, or else SOFR, or else none."""
    return next((name for name in MEETING_INDEXES if market.projection(name)[0] in market.curves), "")


def _meeting_run(market: Market) -> Iterator[Listed]:
    meetings, index = market.setup.meetings, meeting_index(market)
    if not index:
        yield Listed("fomc", Section.MEETINGS, f"{market.date} has no {' or '.join(MEETING_INDEXES)} curve")
        return
    if not (coming := meetings.coming(market.date)[:_RUN]):
        yield Listed("fomc", Section.MEETINGS, meetings.around(market.date))
    for decision in coming:
        month = f"{decision:%b%y}".lower()
        try:
            meetings.in_month(decision.year, decision.month)
        except InputError:  # the month has two decisions, so it names neither
            month = str(decision)
        yield Listed(f"fomc {month}" + ("" if index == MEETING_INDEXES[0] else f" {index.lower()}"), Section.MEETINGS)

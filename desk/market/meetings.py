"""The dates of the Fed's decisions on its policy rate, and the period of the swap that is quoted for each."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Mapping
from itertools import pairwise

from desk.arrays import Dates, as_dates
from desk.dates.calendars import MARKETS, Calendar
from desk.errors import InputError
from desk.market.checks import a_date
from desk.market.conventions import convention_rows

SCHEDULED: frozenset[dt.date] = frozenset(convention_rows("meetings")["FOMC"]["decisions"])
MEETING_INDEXES = ("FEDFUNDS", "SOFR")  # the overnight rates that follow the policy rate
USUAL_GAP = dt.timedelta(42)  # between two decisions; for this long after the last known one, no other is assumed
FURTHEST = dt.timedelta(730)  # the Fed sets its dates no further ahead, and no quote tells later meetings apart
MOVE_BP = 25  # the Fed is taken to move in multiples of this
_SHORTEST_GAP = dt.timedelta(21)  # scheduled decisions are never this close
HOW_TO_ADD = "with Market > Edit meeting dates, or with swapdesk set-meeting"


class Meetings:
    """The scheduled decisions, with one book's additions and removals. `decisions` lists them in order."""

    def __init__(self, edits: Mapping[dt.date, bool], calendar: Calendar) -> None:
        self.decisions = tuple(sorted(day for day in SCHEDULED | edits.keys() if edits.get(day, True)))
        self._calendar = calendar

    def coming(self, date: dt.date) -> tuple[dt.date, ...]:
        """Return the known decisions on or after `date`. A decision counts as coming for the whole of its own day."""
        return self.decisions[bisect_left(self.decisions, date) :]

    def in_month(self, year: int, month: int) -> dt.date:
        """Return the month's decision. Raise InputError if it has none, or has several."""
        first = dt.date(year, month, 1)
        found = [day for day in self.decisions if (day.year, day.month) == (year, month)]
        if len(found) > 1:
            raise InputError(f"the Fed decides on {' and '.join(map(str, found))}; give the date", "term")
        if not found:
            raise InputError(f"no Fed decision is known in {first:%B %Y}: {self.around(first)}", "term")
        return found[0]

    def period(self, decision: dt.date) -> tuple[dt.date, dt.date]:
        """Return the start and end of the decision's meeting swap, which runs from that decision to the next.

        Raise InputError if the date is not a decision, or if the next one is not known.
        """
        ahead = self.coming(decision)
        if not ahead or ahead[0] != decision:
            raise InputError(f"{decision} is not the date of a Fed decision: {self.around(decision)}", "term")
        if len(ahead) == 1:
            raise InputError(
                f"the meeting swap of {decision} ends at the next decision, and none is known; add it {HOW_TO_ADD}",
                "term",
            )
        return decision, ahead[1]

    def takes_effect(self, decisions: Dates) -> Dates:
        """Return the first day of each decision's new rate, which is the next business day."""
        return self._calendar.advance(decisions, 1)

    def steps(self, after: dt.date, before: dt.date) -> Dates:
        """Return the days between these two, and on neither, on which a new rate starts."""
        near = [day for day in self.coming(after - dt.timedelta(7)) if day < before]
        days = self.takes_effect(as_dates(near))
        return days[(days > as_dates(after)) & (days < as_dates(before))]

    def too_close(self, date: dt.date) -> list[str]:
        """Warn of each two coming decisions that are too close, as when a date was moved and the old one left."""
        return [
            f"the Fed's decisions of {first} and {second} are closer than it ever schedules them. If one replaces the "
            f"other, remove the old one {HOW_TO_ADD}"
            for first, second in pairwise(self.coming(date))
            if second - first < _SHORTEST_GAP
        ]

    def around(self, date: dt.date) -> str:
        """Say which decisions are nearest to a date that is not one, or where the known dates run out."""
        at = bisect_left(self.decisions, date)
        if 0 < at < len(self.decisions):
            return f"the nearest are on {self.decisions[at - 1]} and {self.decisions[at]}"
        if not self.decisions:
            return f"the book has no meeting dates; add them {HOW_TO_ADD}"
        if at:
            return f"the known dates end on {self.decisions[-1]}; add later ones {HOW_TO_ADD}"
        return f"the known dates start on {self.decisions[0]}; add earlier ones {HOW_TO_ADD}"


def edit_for(day: dt.date, held: bool | None) -> bool | None:
    """Return what a book stores to hold or drop a decision on that day. It is None where the shipped dates agree."""
    return None if held == (day in SCHEDULED) else held


def decision_date(date: object, field: str = "date") -> dt.date:
    """Check a date that a user wants to add to the decisions or remove from them."""
    day = a_date(date, field)
    MARKETS["NY"].check(day, field)
    if day.weekday() > 4:
        raise InputError(f"{day} is a {day:%A}, and no decision is scheduled for a weekend", field)
    return day

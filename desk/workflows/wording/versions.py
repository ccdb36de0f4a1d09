"""Turn a trade's stored versions into its history: which changes still stand, and what each one changed."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from desk.files.records.term_cells import IN_DOLLARS, cells_of
from desk.store.trade_log import Change, Row, TradeLog, TradeVersion
from desk.text import figure, plain
from desk.trades.table import steps_in
from desk.trades.trade import CANCELLED
from desk.workflows.wording.trades import in_words

BOOK, UNDO, REDO, EXERCISE = "book", "undo", "redo", "exercise"


@dataclass(frozen=True)
class Event:
    """One version of a trade, and the event that made it.

    Attributes:
        id, version: The trade's id and the version's number.
        event: The kind of event.
        date: The date from which it holds, or None if it holds from the trade's start.
        recorded_at, recorded_by: When it was recorded, in UTC, and by whom.
        reason: The reason that was given.
        changes: The old and the new value of what changed, by the column of a trades file and in that column's unit.
        summary: The changes, as text.
    """

    id: str
    version: int
    event: str
    date: dt.date | None
    recorded_at: dt.datetime
    recorded_by: str
    reason: str
    changes: Mapping[str, tuple[object, object]]
    summary: str


def standing(versions: Sequence[TradeVersion]) -> list[Change]:
    """Return the changes that have not been undone, oldest first."""
    stack: list[Change] = []
    for version in versions:
        if version.change.event == UNDO:
            stack.pop()
        else:
            stack.append(version.change)
    return stack


def reversal(versions: Sequence[TradeVersion], reason: str = "") -> Change:
    """Return the change that undoes the latest standing one, from that one's date. Undoing a booking cancels it."""
    *earlier, last = standing(versions)
    return Change(earlier[-1].row if earlier else {**last.row, "status": CANCELLED}, UNDO, last.date, reason)


def events(log: TradeLog, ids: Collection[str] | None, most: int | None) -> list[Event]:
    """Return the latest `most` events of the given trades, newest first. None means no limit, or every trade."""
    wanted = log.latest(most, ids)
    versions = log.versions({name for name, _ in wanted})
    return [_event(versions[name], number) for name, number in wanted]


def _event(versions: Sequence[TradeVersion], number: int) -> Event:
    at = [each.number for each in versions].index(number)  # a version that was deleted by hand leaves a gap
    version, change = versions[at], versions[at].change
    old = versions[at - 1].change.row if at else None
    summary = summary_of(old, change.row) if old else in_words(change.row)
    facts = version.recorded_at, version.recorded_by, change.reason
    return Event(change.row["id"], number, change.event, change.date, *facts, _changes(old, change.row), summary)


def changes_since(versions: Sequence[TradeVersion], seen: Row) -> list[str]:
    """Return who changed what and when, oldest first, since the trade was last as it was `seen`."""
    found = []
    for before, version in reversed(list(pairwise(versions))):
        why = f" ({version.change.reason})" if version.change.reason else ""
        what = summary_of(before.change.row, version.change.row)
        found.append(f"{version.recorded_by} at {version.recorded_at:%Y-%m-%d %H:%M:%S} UTC, {what}{why}")
        if not _changes(before.change.row, seen):
            return found[::-1]
    return [f"the book now has {summary_of(seen, versions[-1].change.row)}"]  # no version matches, as after a restore


def summary_of(old: Row, new: Row) -> str:
    """Describe the differences between two versions of a trade, as in "rate 4 → 4.1"."""
    parts = []
    for column, (was, now) in _changes(old, new).items():
        if column == "fees":
            parts += _fee_changes(old, new)
        else:
            parts.append(f"{column.replace('_', ' ')} {_shown(was, column)} → {_shown(now, column)}")
    return "; ".join(parts)


def _fee_changes(old: Row, new: Row) -> list[str]:
    was, now = (dict(steps_in(row["fees"])) for row in (old, new))
    changes = {date: now.get(date, 0.0) - was.get(date, 0.0) for date in sorted(was | now)}
    return [f"fee {figure(change, 2, signed=True)} to the desk on {date}" for date, change in changes.items() if change]


def _changes(old: Row | None, new: Row) -> dict[str, tuple[object, object]]:
    """Return the old and the new value of each column of a trades file that differs between two versions."""
    was, now = cells_of(old) if old else {}, cells_of(new)
    pairs = {column: (was.get(column), now.get(column)) for column in now | was}
    return {column: pair for column, pair in pairs.items() if _shown(pair[0]) != _shown(pair[1])}


def _shown(value: object, column: str = "") -> str:
    if isinstance(value, float):
        return f"{value:,.2f}".removesuffix(".00") if column in IN_DOLLARS else plain(value)
    return str(value) if value not in (None, "") else "live" if column == "status" else "none"

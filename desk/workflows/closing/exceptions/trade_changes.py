"""The trades that were late, amended or cancelled between two closes. They are read from the trades' versions."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from desk.store.audit.trade_events import Span, TradeEvent
from desk.store.origins import Delivery
from desk.store.repository import Repository
from desk.store.trade_log import Row, TradeVersion
from desk.trades.trade import CANCELLED
from desk.workflows.wording.versions import EXERCISE, UNDO, summary_of

SPAN = "trade_changes"  # the key, in a close's record, of the version numbers in its `Span`
LATE, AMENDED, BACK_DATED = "late", "amended", "back-dated"
ENDINGS = ("terminate", "novate", "reset", "expire")  # ordinary events that are priced, so can be off the market
_ORDINARY = (*ENDINGS, EXERCISE)
_MORNING_AFTER = (EXERCISE, "expire")  # these are usually recorded on the next day, under the date of the expiry
_LABELS = ("portfolio", "package")  # a change to these alone changes no payment


@dataclass(frozen=True)
class TradeChange:
    """What happened to one trade between two closes."""

    id: str
    what: str  # late, amended, cancelled or back-dated; or "" if it had only ordinary events, such as a termination
    events: Sequence[TradeEvent]  # oldest first
    summary: str
    is_exception: bool
    before: Row | None = None  # the trade before those events, or as it was booked

    @property
    def last(self) -> TradeEvent:
        return self.events[-1]

    @property
    def authors(self) -> str:
        return ", ".join(dict.fromkeys(each.recorded_by for each in self.events))

    @property
    def reasons(self) -> str:
        return "; ".join(dict.fromkeys(each.reason for each in self.events if each.reason))


def trade_changes(book: Repository, span: Span) -> list[TradeChange]:
    """Return each trade that was booked late, or has had an event other than a rename."""
    by_trade: dict[str, list[TradeEvent]] = {}
    for each in book.trade_events.within(span):
        by_trade.setdefault(each.id, []).append(each)
    versions = book.log.versions([name for name, own in by_trade.items() if own[-1].version > 1])
    return [change for name, own in by_trade.items() for change in _changes(own, versions.get(name, ()), span)]


def _changes(events: list[TradeEvent], versions: Sequence[TradeVersion], span: Span) -> Iterator[TradeChange]:
    first, last = events[0], events[-1]
    if last.version == 1:
        if last.origin != Delivery.KIND:  # its option's exercise says whether that was late
            yield TradeChange(last.id, LATE, events, _dealt(last.trade_date), is_exception=True)
        return
    rows = {each.number: each.change.row for each in versions}
    before, after = rows.get(max(first.version - 1, 1), rows[last.version]), rows[last.version]
    if all(row["trade_date"] and row["trade_date"] > span.date for row in (before, after)):
        return  # it is not in the book yet
    summary = summary_of(before, after) or "changed, and changed back"
    # A trade that was dealt since the previous close has been in no close, so mending or cancelling it is ordinary.
    cutoff = span.previous or span.date - dt.timedelta(1)
    was_booked = first.booking <= span.after or not span.previous
    was_closed = was_booked and (before["trade_date"] or dt.date.min) <= cutoff
    late = [each for each in events if _is_back_dated(each, span.previous)]
    matters = was_closed and any(before[name] != after[name] for name in after if name not in _LABELS)
    if after["status"] == CANCELLED:
        yield TradeChange(last.id, CANCELLED, events, summary, matters, before)
    elif span.previous and not was_closed and _is_late(after, span.previous):
        yield TradeChange(last.id, LATE, events, f"{_dealt(after['trade_date'])}; {summary}", True, before)
    elif any(each.event not in _ORDINARY for each in events if each.version > 1):
        is_late = any(each.event in _ORDINARY for each in late)
        is_exception = matters and (is_late or _is_amended(events, versions))
        yield TradeChange(last.id, AMENDED, events, summary, is_exception, before)
    elif late:
        summary = f"{late[0].event} as of {late[0].event_date}; {summary}"
        yield TradeChange(last.id, BACK_DATED, events, summary, matters, before)
    else:
        yield TradeChange(last.id, "", events, summary, False, before)


def _is_amended(events: Sequence[TradeEvent], versions: Sequence[TradeVersion]) -> bool:
    """Return whether the events do more than change labels and add ordinary events, once undoing is allowed for."""
    rows, standing = {each.number: each.change.row for each in versions}, list[TradeEvent]()
    for each in events:
        if each.event == UNDO and standing:
            standing.pop()
        else:
            standing.append(each)
    return any(
        each.event not in _ORDINARY
        and any(
            cell != rows.get(each.version - 1, {}).get(k) for k, cell in rows[each.version].items() if k not in _LABELS
        )
        for each in standing
    )


def _is_late(trade: Row, previous: dt.date) -> bool:
    if trade["trade_date"]:
        return bool(trade["trade_date"] <= previous)
    return bool(trade["effective"] and trade["effective"] < previous)


def _is_back_dated(event: TradeEvent, previous: dt.date | None) -> bool:
    if not (previous and event.event_date):
        return False
    return event.event_date < previous or (event.event_date == previous and event.event not in _MORNING_AFTER)


def _dealt(date: dt.date | None) -> str:
    return f"dealt on {date}" if date else "it has no trade date, and has already started"

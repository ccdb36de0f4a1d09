"""What the History tab lists: trades' events and the audit trail's, in one order and under one filter."""

from operator import attrgetter
from typing import NamedTuple

from desk.store.audit.events import AuditEvent, Kind, Wanted
from desk.workflows.services import Services
from desk.workflows.wording.versions import Event, events

MOST_EVENTS = 300


class Topic(NamedTuple):
    """A choice in the tab's list. With no `kinds`, it has every kind of the audit trail's, if it has any."""

    trades: bool = False
    audited: bool = True
    kinds: tuple[Kind, ...] = ()
    after_close: bool = False


EVERYTHING = "Everything"
TOPICS = {
    EVERYTHING: Topic(trades=True),
    "Trades": Topic(trades=True, audited=False),
    "Quotes": Topic(kinds=(Kind.QUOTE, Kind.QUOTE_TERMS, Kind.BASKET, Kind.FEED)),
    "Volatilities and models": Topic(kinds=(Kind.VOLATILITY, Kind.PARAMETER)),
    "Fixings": Topic(kinds=(Kind.FIXING, Kind.ESTIMATE)),
    "Imports and rolls": Topic(kinds=(Kind.BATCH,)),
    "Curves and calendars": Topic(kinds=(Kind.CURVE, Kind.INDEX, Kind.HOLIDAY, Kind.MEETING)),
    "Limits and agreements": Topic(kinds=(Kind.LIMIT, Kind.SCENARIO, Kind.AGREEMENT)),
    "Reopenings, restores and roles": Topic(kinds=(Kind.CLOSE, Kind.RESTORE, Kind.ROLE, Kind.SEAL)),
    "Changes to closed marks": Topic(after_close=True),
}


class HistoryFilter(NamedTuple):
    topic: str = EVERYTHING
    text: str = ""  # a part of a trade's id, or of the name of a quote or a setting


NO_FILTER = HistoryFilter()


def latest_events(
    services: Services,
    chosen: HistoryFilter,
    selected: tuple[str, ...],
    portfolio: str | None,
    counterparty: str | None,
) -> list[Event | AuditEvent]:
    """Return the latest events, newest first. A choice of trades leaves market data out of "Everything"."""
    topic, book = TOPICS[chosen.topic], services.session.book
    ids: set[str] | None = set(selected) or None
    if topic.trades and not ids and (portfolio, counterparty) != (None, None):
        ids = book.log.ever_with(portfolio=portfolio, counterparty=counterparty)
    wanted = Wanted(kinds=topic.kinds, name=chosen.text, after_close=topic.after_close, most=MOST_EVENTS)
    audited = services.audit.events(wanted) if topic.audited and not (topic.trades and ids is not None) else []
    if not topic.trades:
        return list(audited)
    if text := chosen.text.lower():
        ids = {each for each in (book.log.ever_with() if ids is None else ids) if text in each.lower()}
    both: list[Event | AuditEvent] = [*events(book.log, ids, MOST_EVENTS), *audited]
    return sorted(both, key=attrgetter("recorded_at"), reverse=True)[:MOST_EVENTS]

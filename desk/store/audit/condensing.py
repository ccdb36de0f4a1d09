"""Keep the audit trail small: one event stands for many added values, and one for an hour of a feed's ticks."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence

import sqlalchemy as sa

from desk.store import tables
from desk.store.audit.events import AuditLog, Entry, Kind, Source, Wanted
from desk.store.closes import CloseLog
from desk.store.database import Database
from desk.store.trade_log import now
from desk.text import counted

_MOST_LISTED = 10  # values of one kind that are added together and still get an event each
_MOST_DATES = 31  # in one batch, that still get an event each
_FEED_INTERVAL = dt.timedelta(hours=1)
_NOUNS = {
    Kind.QUOTE: "quote",
    Kind.VOLATILITY: "volatility quote",
    Kind.FIXING: "fixing",
    Kind.ESTIMATE: "estimate",
    Kind.PARAMETER: "parameter",
    Kind.BASKET: "deliverable bond",
    Kind.HOLIDAY: "holiday",
}
_SERIES = (Kind.FIXING, Kind.ESTIMATE, Kind.HOLIDAY)  # these have one name and many dates
_TICKING = (Kind.QUOTE, Kind.VOLATILITY, Kind.QUOTE_TERMS, Kind.PARAMETER)


def in_batches(entries: Sequence[Entry], *, removals: bool = False) -> list[Entry]:
    """Replace many additions with an entry that counts them. An added value is in the book, or in a later entry.

    With `removals`, removed values are counted too. That suits a restore, which keeps what it removes in a file.
    """
    groups: dict[tuple[Kind, str, str], list[Entry]] = defaultdict(list)
    others = []
    for each in entries:
        verb = "added" if each.old is None else "removed" if removals and each.new is None else ""
        if verb and each.kind in _NOUNS and not each.after_close:
            groups[each.kind, each.name if each.kind in _SERIES else "", verb].append(each)
        else:
            others.append(each)
    return [each for key, group in groups.items() for each in _batched(*key, group)] + others


def _batched(kind: Kind, series: str, verb: str, group: list[Entry]) -> Iterator[Entry]:
    if len(group) <= _MOST_LISTED:
        yield from group
        return
    by_date: dict[dt.date, int] = defaultdict(int)
    for each in group:
        assert each.date
        by_date[each.date] += 1
    spans = [(date, date, count) for date, count in sorted(by_date.items())]
    if series or len(spans) > _MOST_DATES:
        spans = [(min(by_date), max(by_date), len(group))]
    for first, last, count in spans:
        name = counted(count, f"{series} {_NOUNS[kind]}".strip())
        yield Entry(Kind.BATCH, name, last, None, {verb: count, "kind": kind.value, "first": first, "last": last})


def by_smiles(entries: Sequence[Entry]) -> list[Entry]:
    """Replace many changes to one date's volatilities by strike with an entry that holds all their values."""
    groups: dict[tuple[Kind, dt.date | None], list[Entry]] = defaultdict(list)
    for each in (each for each in entries if each.by_strike):
        groups[each.kind, each.date].append(each)
    many = {key: group for key, group in groups.items() if len(group) > _MOST_LISTED}
    joined = [
        group[0]._replace(
            kind=Kind.SMILE,
            name=f"{len(group):,} volatilities by strike",
            old={each.name: each.old for each in group},
            new={each.name: each.new for each in group},
        )
        for group in many.values()
    ]
    return joined + [each for each in entries if not (each.by_strike and (each.kind, each.date) in many)]


def of_feed(entries: Sequence[Entry], database: Database) -> list[Entry]:
    """Return what is recorded of one tick of a feed, which has just been saved.

    A date's first tick, and then one an hour, records all of the date's prices, before and after. Otherwise a tick is
    recorded only where it replaces what a person set, or is the first to move a closed mark.
    """
    ticks: dict[dt.date, list[Entry]] = defaultdict(list)
    kept = []
    for each in entries:
        if each.kind in _TICKING and each.date:
            ticks[each.date].append(each)
        else:
            kept.append(each)
    if len(ticks) > _MOST_DATES:  # a file of history, which is as good as imported
        return in_batches(entries)
    for date, own in ticks.items():
        kept += _of_date(date, own, database)
    return in_batches(kept)


def _of_date(date: dt.date, ticks: Sequence[Entry], database: Database) -> Iterator[Entry]:
    log = AuditLog(database)
    feeds = log.events(Wanted(kinds=[Kind.FEED], first=date, last=date, user=database.user(), most=1))
    closed_at = CloseLog(database).standing()[date].recorded_at if ticks[0].after_close else None
    covered_from = max(now() - _FEED_INTERVAL, closed_at or dt.datetime.min)
    if not feeds or feeds[0].recorded_at <= covered_from:
        yield _prices(date, ticks, database)
    sources = log.last_sources(Wanted(kinds=_TICKING, first=date, last=date, since=closed_at))
    for tick in ticks:
        source = sources.get((tick.kind, tick.name))
        replaces_a_persons, first_since_close = source not in (None, Source.FEED), closed_at and not source
        if replaces_a_persons or first_since_close:
            yield tick


def _prices(date: dt.date, ticks: Sequence[Entry], database: Database) -> Entry:
    """Return the entry that holds all of a date's prices and parameters, before and after a tick.

    A cube's thousands of quotes by strike are left out, unless the tick moved some of them.
    """
    quotes = tables.quotes.c
    wanted = [] if any(each.by_strike for each in ticks) else [quotes.strike_bp.is_(None), quotes.strike.is_(None)]
    with database.transaction() as connection:
        new = {
            name: value
            for table, tests in ((tables.quotes, wanted), (tables.parameters, []))
            for name, value in connection.execute(
                sa.select(table.c.name, table.c.value).where(table.c.date == date, *tests).order_by(table.c.name)
            )
        }
    before = new | {each.name: each.old for each in ticks if each.kind != Kind.QUOTE_TERMS}
    old = {name: value for name, value in before.items() if value is not None}
    return Entry(Kind.FEED, "watched file", date, old or None, new, ticks[0].after_close, ticks[0].reason)

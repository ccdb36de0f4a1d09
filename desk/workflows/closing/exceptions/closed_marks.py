"""The check that the quotes and parameters of closed days are still those that were frozen."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from desk.arrays import Floats
from desk.market.fixings import Fixings
from desk.market.market import Market, MarketEdit
from desk.market.quotes import Quote, point_of
from desk.pricing.engine import Engine
from desk.risk.valuation import Valuation
from desk.store.audit import events
from desk.store.closes import Head
from desk.text import plain, shifted
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.effects import Effect, Suspect, edited, exceptions_of
from desk.workflows.closing.exceptions.kinds import CloseException, Kind, digest
from desk.workflows.closing.exceptions.marks import as_one
from desk.workflows.closing.record import setup_in
from desk.workflows.open_book.closed_marks import quotes_in

AUDITED = "audited"  # the key, in a close's record, of the number of the last audit event that it saw
_NAMED = (events.Kind.QUOTE, events.Kind.VOLATILITY, events.Kind.QUOTE_TERMS, events.Kind.PARAMETER)
_IN_BULK = (events.Kind.BATCH, events.Kind.FEED, events.Kind.SMILE)
_MOST_VALUED = 4  # days; each costs a valuation of that day's book


def changed_marks(day: DayToClose) -> Iterator[CloseException]:
    """Yield an exception for each mark of a closed day that has been overwritten since the previous close.

    The effect is on that day's PV, if it were restated. Today's P&L starts from the frozen marks, so it has none.
    """
    if not (previous := day.previous):
        return
    seen = day.closes.record(previous).get(AUDITED, 0)
    recent = day.book.audit.events(events.Wanted(kinds=(*_NAMED, *_IN_BULK), last=previous.date, after_number=seen))
    dates = {previous.date, *(each.date for each in recent)}
    heads = [head for head in reversed(day.closes.standing(last=previous.date)) if head.date in dates]
    for at, head in enumerate(heads):
        own = [each for each in recent if each.date == head.date]
        yield from _of_day(day, head, own, every=head == previous, valued=at < _MOST_VALUED)


def _of_day(
    day: DayToClose, head: Head, recent: list[events.AuditEvent], *, every: bool, valued: bool
) -> Iterator[CloseException]:
    """Yield the exceptions of one closed day. Unless `every`, a mark that an earlier close reported is left out."""
    record, stored = day.closes.record(head), day.book.markets(head.date).get(head.date) or Market(head.date)
    quotes = quotes_in(record)
    old: dict[str, Quote | float] = {**quotes, **record["parameters"]}
    new: dict[str, Quote | float] = {**stored.every_quote, **stored.parameters}
    last = {each.name: each for each in reversed(recent)}
    every = every or any(each.kind in _IN_BULK or each.kind == events.Kind.PARAMETER for each in recent)
    suspects: dict[str, list[Suspect]] = {}  # a smile's are kept together, under its point
    for name in old | new:
        was, now = old.get(name), new.get(name)
        if was != now and _fresh(was) != _fresh(now) and (every or name in last):
            is_quote = name in quotes or name in stored.every_quote
            edit = (
                MarketEdit({name: stored.every_quote.get(name)})
                if is_quote
                else MarketEdit(parameters={name: stored.parameters.get(name)})
            )
            subject = name if is_quote else f"Hull-White {name.replace('_', ' ')}"
            text = _in_words(subject, head.date, old.get(name), new.get(name), last.get(name))
            point = point_of(either) if isinstance(either := was or now, Quote) and either.has_strike else name
            suspects.setdefault(point, []).append(Suspect(f"{subject} {head.date}", text, edit, digest(now)))

    @cache
    def as_closed() -> tuple[Engine, Floats]:
        setup, fixings = setup_in(record, day.engine.market.setup), Fixings(day.closes.fixings(head))
        baskets = day.book.market(head.date, like=day.engine.market).baskets
        market = Market.of(head.date, quotes, record["parameters"], fixings, setup, baskets)
        engine = Engine.of(market, day.book.log.table(head.date, None, head.trade_versions))
        return engine, Valuation(engine).trades.pv

    def effect(edit: MarketEdit) -> Effect:
        if not valued:
            return Effect()
        engine, before = as_closed()
        return Effect.of(Valuation(other).trades.pv - before) if (other := edited(engine, edit)) else Effect()

    return exceptions_of(day, Kind.CHANGED_MARK, list(map(as_one, suspects.values())), effect)


def _fresh(mark: Quote | float | None) -> Quote | float | None:
    """Return the mark without any note that it is stale, since confirming a price changes no figure."""
    return replace(mark, stale_since=None) if isinstance(mark, Quote) and mark.stale_since else mark


def _in_words(
    subject: str, date: dt.date, old: Quote | float | None, new: Quote | float | None, event: events.AuditEvent | None
) -> str:
    def shown(mark: Quote | float) -> str:
        return plain(mark.value) if isinstance(mark, Quote) else f"{plain(shifted(mark, 2))}%"

    if old is None:
        change = f"has been added since that day was closed, at {shown(new or 0.0)}"
    elif new is None:
        change = f"was closed at {shown(old)}, and has been removed"
    else:
        change = f"was closed at {shown(old)}, and "
        change += "its terms have been changed" if shown(old) == shown(new) else f"has been changed to {shown(new)}"
    who = f" by {event.recorded_by}" + (f" ({event.reason})" if event.reason else "") if event else ""
    return f"{subject} of {date} {change}{who}"

"""Reads what each close knew, so that payments can be listed as they fell due."""

import datetime as dt
from collections.abc import Collection

from desk.risk.payments.corrections import CloseHistory, Knowledge
from desk.store.closes import Head
from desk.workflows.closing.closes import Closes
from desk.workflows.closing.tomorrow import next_business_day
from desk.workflows.open_book.session import Session

_DAY = dt.timedelta(1)


def close_history(session: Session, closes: Closes, start: dt.date, ids: Collection[str] | None) -> CloseHistory | None:
    """Return the closes that bear on the payments from `start` of these trades, or None if the book has no close."""
    today, heads = session.engine.market.date, closes.standing()
    first = heads[0].date if heads else today
    if not (originals := closes.versions(first)):
        return None

    def knowledge(head: Head, settled: dt.date) -> Knowledge:
        return Knowledge(settled, closes.market(head), head.trade_versions, closes.left_out(head))

    earlier = [head for head in heads if head.date < start]
    # A restatement of the first close books the corrections to what was paid before it.
    known = [] if earlier or originals[0] in heads else [knowledge(originals[0], first - _DAY)]
    known += [knowledge(head, head.date) for head in heads[max(len(earlier) - 1, 0) :]]
    next_close = next_business_day(known[-1].market) if heads and heads[-1].date >= today else today
    return CloseHistory(known, session.book.log.numbers(ids), first, next_close)

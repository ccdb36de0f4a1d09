"""Reading the closes for the back-test of their VaR."""

import datetime as dt
from collections.abc import Sequence

from desk.errors import InputError
from desk.market.checks import a_date
from desk.risk.daily_report import CONFIDENCE
from desk.risk.history.var_backtest import BASEL_DAYS, ClosedVar, VarBacktest, var_backtest
from desk.store.closes import Head
from desk.workflows.closing.closes import Closes
from desk.workflows.open_book.session import Session

_Date = dt.date | str | None


def backtest_of_closes(session: Session, closes: Closes, start: _Date, end: _Date) -> VarBacktest:
    """Back-test the latest version of each close. The dates are those of the P&L, so the first VaR is a day older."""
    last = a_date(end, "to") if end else session.date_or_market_date(None)
    first = a_date(start, "from") if start else dt.date.min
    if last < first:
        raise InputError(f"the back-test cannot end on {last}, before it starts on {first}", "to")
    session.refresh()
    before = closes.before(first) if start else None
    heads = closes.standing(before.date if before else first, last)
    return _backtest(session, closes, heads, None if start else BASEL_DAYS)


def backtest_at_close(session: Session, closes: Closes, head: Head) -> VarBacktest:
    """Back-test the closes up to this one, as they stood when it was saved, so that no later version changes it."""
    return _backtest(session, closes, closes.standing(last=head.date, as_of=head), BASEL_DAYS)


def _backtest(session: Session, closes: Closes, heads: Sequence[Head], most: int | None) -> VarBacktest:
    rows = [
        ClosedVar(
            day.date, day.risk.var.one_day.var if day.risk and day.risk.var else None, day.previous, day.pnl.market
        )
        for day in map(closes.day, heads)
    ]
    return var_backtest(rows, CONFIDENCE, session.engine.market.setup, most)

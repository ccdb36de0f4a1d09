"""The opening balance and the realised P&L of closes that were stored without them, worked out from what they hold."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from desk.arrays import Bools, Floats, Texts
from desk.risk.pnl.opening import dealt_before
from desk.risk.pnl.realised import DayFigures, Held, realised_pnl
from desk.store.closes import Head
from desk.trades.products import Trait, types_with
from desk.workflows.open_book.session import Session

_NAMES = ("id", "type", "portfolio", "counterparty")
_FIGURES = ("pv", "cash", "total", "changes")


class Missing(NamedTuple):
    """The figures that a close lacks, as columns, for the trades that have any."""

    id: Texts
    portfolio: Texts
    counterparty: Texts
    hedge: Bools
    opening: Floats  # the close counted this as the P&L of new trades
    realised: Floats


class OlderCloses:
    """Works out each close's `Missing` once, since neither a close nor the trade versions that it took can change."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._found: dict[tuple[Head, Head | None], Missing] = {}

    def missing(self, head: Head, standing: Sequence[Head]) -> Missing:
        """Return what a close lacks. `standing` has the closes of every date."""
        key = head, next((each for each in reversed(standing) if each.date < head.date), None)
        if key not in self._found:
            self._found[key] = self._worked_out(*key, standing[0].date - dt.timedelta(1))
        return self._found[key]

    def _worked_out(self, head: Head, previous: Head | None, origin: dt.date) -> Missing:
        types = [*types_with(Trait.FUTURE), *types_with(Trait.SECURITY)]
        store, names = self._session.book.closes, (*_NAMES, "hedge", *_FIGURES)
        stored = store.eventful_trades(head.number, names, types) if previous else store.trades(head.number, names)
        ids, kinds, portfolios, parties = (np.array(stored[name], object) for name in _NAMES)
        pv, cash, total, changes = (np.array(stored[name], float) for name in _FIGURES)
        opening = np.zeros(len(ids))
        if not previous:
            trades = self._session.book.log.table(head.date, None, head.trade_versions)
            older = set(trades.id[dealt_before(trades, head.date)].tolist())
            opening = total * np.array([name in older for name in ids.tolist()], bool)
        day = DayFigures(ids, kinds, np.round(pv + cash - total, 6), pv, cash, opening, total - opening)
        realised, wanted = np.where(day.margined, day.total, 0.0), day.may_realise(changes != 0)
        if wanted.any():
            own = set(ids[wanted].tolist())
            then = self._held(previous, own) if previous else Held(self._held(head, set()).trades, origin)
            market = self._session.engine.market
            realised[wanted] = realised_pnl(day.take(wanted), then, self._held(head, own), origin, market)
        kept = (opening != 0) | (realised != 0)
        columns = ids, portfolios, parties, np.array(stored["hedge"], bool), opening, realised
        return Missing._make(column[kept] for column in columns)

    def _held(self, head: Head, ids: set[str]) -> Held:
        return Held(self._session.book.log.table(head.date, ids, head.trade_versions).traded_by(head.date), head.date)

"""Every version of some trades, from which any date's book can be had without the store."""

import datetime as dt

import numpy as np

from desk.arrays import Bools, Dates, as_dates
from desk.trades.table import TradeTable
from desk.trades.trade import CANCELLED


class Timeline:
    def __init__(self, versions: TradeTable, since: Dates, wanted: Bools | None = None) -> None:
        """In the order in which they were recorded. `since` is NaT for one that holds on every date."""
        self.versions, self._since = versions, since
        self._wanted = (versions.status != CANCELLED) & (True if wanted is None else wanted)
        self.events = np.unique(since[~np.isnat(since)])
        self._last: tuple[int, TradeTable] | None = None

    def only(self, wanted: Bools) -> "Timeline":
        """A trade is in it while its version is one of those."""
        return Timeline(self.versions, self._since, self._wanted & wanted)

    def on(self, date: dt.date) -> TradeTable:
        """The same table for as long as nothing has happened."""
        era = int(self.events.searchsorted(as_dates(date), "right"))
        if not self._last or self._last[0] != era:
            rows = np.flatnonzero(~(self._since > as_dates(date)))
            latest = np.array(
                list(dict(zip(self.versions.id[rows].tolist(), rows.tolist(), strict=True)).values()), np.int64
            )
            self._last = era, self.versions.take(latest[self._wanted[latest]])
        return self._last[1]

"""Every version of some trades, held in memory, so that the book on any date needs no query of the store."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from desk.arrays import Bools, Dates, Ints, as_dates
from desk.trades.table import TradeTable
from desk.trades.trade import CANCELLED


class Timeline:
    def __init__(self, versions: TradeTable, since: Dates, wanted: Bools | None = None) -> None:
        """Hold the versions, which must be in the order in which they were recorded.

        `since` is the date from which each version holds, or NaT if it holds on every date. `wanted` marks the
        versions that `on` may return; a cancelled version is never returned.
        """
        self.versions, self._since = versions, since
        self._wanted = (versions.status != CANCELLED) & (True if wanted is None else wanted)
        self.events = np.unique(since[~np.isnat(since)])
        self._last: tuple[int, TradeTable] | None = None

    def only(self, wanted: Bools) -> "Timeline":
        """Return a timeline that has each trade only on the dates when its version is one of those wanted."""
        return Timeline(self.versions, self._since, self._wanted & wanted)

    def take(self, rows: Ints) -> "Timeline":
        """Return the timeline as it would be if only these versions had been recorded."""
        return Timeline(self.versions.take(rows), self._since[rows], self._wanted[rows])

    def holding_by(self, date: dt.date) -> Bools:
        """Return a mask of the versions that hold from this date or an earlier one."""
        return np.asarray(~(self._since > as_dates(date)))

    def with_counterparties(self, renamed: Mapping[str, str]) -> "Timeline":
        """Return a timeline in which each of these counterparties has its new name on every date."""
        if not renamed:
            return self
        names = np.array([renamed.get(name, name) for name in self.versions.counterparty.tolist()], object)
        return Timeline(replace(self.versions, counterparty=names), self._since, self._wanted)

    def lifetimes(self) -> tuple[Dates, Dates]:
        """Return, for each version, the first date on which `on` returns it, and the first on which it does not.

        The second is no later than the first for a version that is never returned.
        """
        first = np.where(np.isnat(self._since), as_dates(dt.date.min), self._since)
        after, replaced = list[dt.date](), dict[str, dt.date]()
        for name, since in zip(self.versions.id[::-1].tolist(), first[::-1].tolist(), strict=True):
            after.append(replaced.get(name, dt.date.max))
            replaced[name] = min(since, after[-1])
        return first, np.where(self._wanted, as_dates(after[::-1]), first)

    def on(self, date: dt.date) -> TradeTable:
        """Return each trade's latest version on this date. Calls in a row with no event between them share a table."""
        events_so_far = int(self.events.searchsorted(as_dates(date), "right"))
        if not self._last or self._last[0] != events_so_far:
            rows = np.flatnonzero(self.holding_by(date))
            latest = np.array(
                list(dict(zip(self.versions.id[rows].tolist(), rows.tolist(), strict=True)).values()), np.int64
            )
            self._last = events_so_far, self.versions.take(latest[self._wanted[latest]])
        return self._last[1]

    def spans(self, since: dt.date, until: dt.date) -> Iterator[tuple[TradeTable, dt.date, dt.date, bool]]:
        """Yield each version of the trades, with the dates after and up to which its payments count.

        The last item is True if only its fees count, and False if all its other payments do. A coupon follows the trade
        as it stood on the day before its payment, and a fee as it stood on the day itself.
        """
        eves = {day - dt.timedelta(back) for day in self.events.tolist() for back in (0, 1)}
        days = [since, *sorted(day for day in eves if since < day < until), until] if len(self.versions) else []
        for first, last in pairwise(days):
            yield self.on(first), first, last, False
            yield self.on(last), first, last, True

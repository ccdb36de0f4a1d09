"""The P&L of a period, added up from its closes and from the day that is still open."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from desk.arrays import Bools, Floats, groups
from desk.errors import DeskError, InputError
from desk.market.checks import one_of
from desk.pricing.engine import Engine
from desk.risk.pnl.explain import Explained
from desk.risk.pnl.parts import FIGURES, Pnl
from desk.risk.valuation import Valuation
from desk.store.closes import Head
from desk.workflows.closing.closes import Closes, RunningPnl
from desk.workflows.closing.periods.renames import names_now, renames_in
from desk.workflows.closing.periods.span import Span, first_day
from desk.workflows.open_book.session import Session

GROUPINGS = ("trade", "portfolio", "counterparty", "kind", "date", "quote")
KINDS = {False: "Deals", True: "Hedges"}
_COLUMNS = {"trade": "id", "kind": "hedge", "date": "close"}

_Rows = Iterator[tuple[Any, Pnl]]
_Renamed = Mapping[str, Mapping[str, str]]  # by kind of name: the present name of each that has changed


class PeriodPnl:
    """A period's P&L, split by one of `GROUPINGS`.

    It must be made on the thread that owns the book. Any thread may then ask for its `rows`.

    Attributes:
        date: The last day whose P&L counts. It is a close's, unless `is_open`.
        first: The first day that the period covers, which need not be a close's.
        moves: The move in each quote on the last date, in basis points.
        stored_opening: The opening balance that the close of `date` counted as P&L, if it was stored that way.
    """

    def __init__(
        self,
        session: Session,
        closes: Closes,
        names: Mapping[str, str | None],
        period: str | Span,
        by: str,
        head: Head | None = None,
    ) -> None:
        """A named period ends on the market date, or with `head` at that version of a close."""
        self.by, self.period = one_of(by, GROUPINGS, "by"), period
        self._names = {kind: name for kind, name in names.items() if name is not None}
        self._standing = closes.standing(as_of=head)
        today = head.date if head else session.engine.market.date
        self.date = self._last_day(period, session.dates) if isinstance(period, Span) else today
        self.first = period.first if isinstance(period, Span) else first_day(period, self.date)
        if not (heads := [each for each in self._standing if each.date <= self.date]):
            raise DeskError(f"no day up to {self.date} has been closed, so there is no P&L yet")
        self.is_open = heads[-1].date != self.date
        self._open = self._running(session, closes, heads[-1]) if self.is_open else None
        log = session.book.log.up_to(head.trade_versions if head else session.last_version)
        by_name = self._names or self.by in ("portfolio", "counterparty")
        self._renames = renames_in(log, max(today, self.date)) if by_name else []
        self.stored_opening = 0.0
        self._closed = list(self._read(session, closes, [each for each in heads if each.date >= self.first]))
        self.moves: Mapping[str, float] = {}
        if self.by == "quote" and not self.is_open:
            self.moves = closes.record(heads[-1])["moves"]

    @property
    def open_engine(self) -> Engine | None:
        """The engine that values the period's last day, or None if that day is closed."""
        return self._open[0] if self._open else None

    def close_before(self, date: dt.date) -> dt.date | None:
        return max((each.date for each in self._standing if each.date < date), default=None)

    def _last_day(self, span: Span, quoted: Sequence[dt.date]) -> dt.date:
        """Return the span's last day that has a P&L: a close, or a date with quotes that is after every close."""
        closed = [each.date for each in self._standing]
        if not closed or span.last < closed[0]:
            return span.last
        last = max(each for each in (*closed, *(day for day in quoted if day > closed[-1])) if each <= span.last)
        if last < span.first:
            later = next((f", and the next close is of {each}" for each in closed if each > last), "")
            raise DeskError(f"no day from {span.first} to {span.last} has a P&L: the last before is {last}{later}")
        return last

    def _running(self, session: Session, closes: Closes, last: Head) -> tuple[Engine, RunningPnl]:
        """Return the engine of the day that is open, and its P&L since the last close."""
        if self.date != session.engine.market.date:
            market = session.book.market(self.date, like=session.engine.market)
            engine = Engine.of(market, session.book.log.table(self.date, None, session.last_version))
            return engine, closes.running_to(last, engine)
        if not session.engine.market.quotes:
            raise DeskError(f"{self.date} has no quotes, and so no P&L")
        return session.engine, closes.running(last)

    # The closes.

    def _read(self, session: Session, closes: Closes, heads: list[Head]) -> _Rows:
        if self.by == "quote" and "counterparty" in self._names:
            raise InputError("the P&L by quote is kept by portfolio, and not by counterparty", "counterparty")
        for renamed, alike in groupby(heads, lambda head: names_now(self._renames, head)):
            if self.by == "quote":
                yield from (row for head in alike for row in self._quotes(closes.record(head)["by_quote"], renamed))
                continue
            dates = {head.number: head for head in alike}
            store, column = session.book.closes, _COLUMNS.get(self.by, self.by)
            for name, *figures in store.sums(list(dates), column, self._wanted(renamed)):
                key = dates[name].date if self.by == "date" else self._key(name, renamed)
                yield key, replace(pnl := Pnl(*figures), realised=pnl.realised or 0.0)
            for number in store.without_realised(list(dates)):
                yield from self._completed(closes, dates[number], renamed)

    def _completed(self, closes: Closes, head: Head, renamed: _Renamed) -> _Rows:
        """Yield what must be added to the sums of a close that was stored with no opening balance or realised P&L."""
        missing = closes.older.missing(head, self._standing)
        columns = missing._asdict()
        chosen = self._chosen(columns, renamed)
        # A single day keeps the total that its close stored. Any longer period leaves the opening balance out.
        opening = missing.opening * (self.period != "day")
        if head.date == self.date:
            self.stored_opening = float(opening[chosen].sum())
        figures = {"total": -opening, "new_trades": -opening, "opening": opening, "realised": missing.realised}
        if chosen.any():
            yield from self._grouped(head.date, columns, figures, chosen, renamed)

    def _quotes(self, by_quote: Mapping[str, Mapping[str, float]], renamed: _Renamed) -> _Rows:
        wanted = self._wanted(renamed).get("portfolio", by_quote)
        own = (gains for portfolio, gains in by_quote.items() if portfolio in wanted)
        return ((name, Pnl(total=gain, delta=gain, realised=None)) for gains in own for name, gain in gains.items())

    # Filters and groups.

    def _wanted(self, renamed: _Renamed) -> dict[str, list[str]]:
        """Return the names in a close that pass the filter. A name that is out of use still finds its own days."""
        in_use = {(each.kind, each.old) for each in self._renames if each.reused}
        in_use |= {(each.kind, each.new) for each in self._renames}
        return {
            kind: [was for was, now in renamed[kind].items() if now == name]
            + ([] if name in renamed[kind] and (kind, name) in in_use else [name])
            for kind, name in self._names.items()
        }

    def _chosen(self, columns: Mapping[str, NDArray[Any]], renamed: _Renamed) -> Bools:
        chosen = np.ones(len(columns["id"]), bool)
        for kind, names in self._wanted(renamed).items():
            chosen &= np.isin(columns[kind], np.array(names, object))
        return chosen

    def _key(self, name: Any, renamed: _Renamed) -> Any:
        return KINDS[name] if self.by == "kind" else renamed.get(self.by, {}).get(name, name)

    def _grouped(
        self,
        date: dt.date,
        columns: Mapping[str, NDArray[Any]],
        figures: Mapping[str, Floats],
        chosen: Bools,
        renamed: _Renamed,
    ) -> _Rows:
        """Yield the sums of the chosen trades' figures for one day, by group."""
        zero = np.zeros(len(chosen))
        table = np.array([figures.get(name, zero) for name in FIGURES]).T[chosen]
        if self.by == "trade":
            yield from zip(columns["id"][chosen].tolist(), (Pnl(*row) for row in table.tolist()), strict=True)
        elif self.by == "date":
            yield date, Pnl(*table.sum(axis=0).tolist())
        else:
            for (name,), rows in groups(columns[_COLUMNS.get(self.by, self.by)][chosen]):
                yield self._key(name, renamed), Pnl(*table[rows].sum(axis=0).tolist())

    # The day that is open.

    def _open_day(self) -> _Rows:
        """Return the live P&L since the last close, by group. It is empty if the period ends on a close."""
        if not self._open:
            return iter(())
        engine, running = self._open
        valuation, renamed = Valuation(engine), names_now(self._renames, None)
        for problem in (*valuation.problems, *running.ledger.problems):
            raise DeskError(f"the P&L of {self.date} cannot be worked out: {problem}")
        explained = running.explainer.at(engine, valuation.trades.pv)
        self.moves = explained.moves
        return self._quotes(explained.by_quote, renamed) if self.by == "quote" else self._live(explained, renamed)

    def _live(self, explained: Explained, renamed: _Renamed) -> _Rows:
        ledger = explained.ledger
        columns: dict[str, NDArray[Any]] = {"id": ledger.id, "hedge": ledger.hedge}
        columns |= {kind: ledger.named(kind) for kind in renamed}
        chosen = (ledger.live | ledger.was_live | (ledger.cash != 0)) & self._chosen(columns, renamed)
        return self._grouped(self.date, columns, explained.figures, chosen, renamed)

    @cached_property
    def rows(self) -> dict[Any, Pnl]:
        """The P&L by group. Dates are in order, quotes are in curve order, and any other group is largest first."""
        parts = defaultdict[Any, list[Pnl]](list)
        for name, each in (*self._closed, *self._open_day()):
            parts[name].append(each)
        found = {name: each[0] if len(each) == 1 else Pnl.summed(each) for name, each in parts.items()}
        if self.by == "quote":
            return found
        return dict(sorted(found.items(), key=lambda row: str(row[0]) if self.by == "date" else -abs(row[1].total)))

    @property
    def total(self) -> Pnl:
        return Pnl.summed(self.rows.values())

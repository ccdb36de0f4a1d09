"""A book's closes, read on the thread that owns the book and cached for as long as they stay valid."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from desk.arrays import Bools, Dates, Floats
from desk.errors import DeskError
from desk.market.fixings import FixingKey, Fixings
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.risk.pnl.baseline import Baseline, ChangesSinceClose, CloseValues
from desk.risk.pnl.explain import Explainer
from desk.risk.pnl.ledger import Ledger, recounts_cash
from desk.store.closes import Head, standing
from desk.workflows.closing.exceptions.kinds import with_acknowledgements
from desk.workflows.closing.first_close import with_earlier_times
from desk.workflows.closing.periods.older_closes import OlderCloses
from desk.workflows.closing.record import ClosedDay, baseline_of, closed_day, market_of
from desk.workflows.open_book.archive import Archive
from desk.workflows.open_book.session import Session

LEFT_OUT = "left_out"  # the key, in a record, of the ids that `Closes.left_out` returns
_DTYPES: dict[object, object] = {Bools: bool, Floats: float, Dates: "datetime64[D]"}


class RunningPnl:
    """The P&L since a close, for one state of the book. It stays valid while only prices change."""

    def __init__(self, since: ChangesSinceClose, engine: Engine) -> None:
        self.ledger = Ledger(since, engine)

    @cached_property
    def explainer(self) -> Explainer:
        """The P&L attribution. It reads nothing from the store, so any thread may ask for it."""
        return Explainer(self.ledger)


class Closes:
    """Finds a book's closes and reads what they froze. A `Head` identifies one version of one date's close."""

    def __init__(self, session: Session, archive: Archive) -> None:
        self._session, self._archive = session, archive
        self.older = OlderCloses(session)
        self._left_out: dict[Head, frozenset[str]] = {}
        self._baselines: dict[Head, Baseline] = {}
        self._fixings: tuple[Head | None, dict[FixingKey, float]] = None, {}
        self._running: dict[Head | None, tuple[object, RunningPnl]] = {}

    @property
    def heads(self) -> tuple[Head, ...]:
        """Every version of every close, reopened or not, in the order of saving. That is not the order of date."""
        return self._archive.saved().close_versions

    def standing(
        self, first: dt.date = dt.date.min, last: dt.date = dt.date.max, *, as_of: Head | None = None
    ) -> list[Head]:
        """Return the latest version of each close from `first` to `last`, without the days that are reopened.

        With `as_of`, return those that stood just after that close was saved.
        """
        return [head for date, head in standing(self.heads, as_of).items() if first <= date <= last]

    def latest(self, until: dt.date = dt.date.max) -> Head | None:
        return next(reversed(self.standing(last=until)), None)

    def before(self, date: dt.date) -> Head | None:
        return self.latest(date - dt.timedelta(1))

    def versions(self, date: dt.date) -> list[Head]:
        """Return every version of a date's close, oldest first."""
        return [head for head in self.heads if head.date == date]

    def find(self, date: dt.date, version: int | None = None) -> Head:
        """Return a version of a date's close, by default the one that stands. Raise DeskError if there is none."""
        if not (own := self.versions(date)):
            last = self.latest()
            raise DeskError(f"{date} has not been closed" + (f"; the last close is of {last.date}" if last else ""))
        if version is None and (reopened := own[-1].reopened):
            raise DeskError(
                f"{date} was reopened by {reopened.recorded_by} ({reopened.reason}), and has not been closed again; "
                f"its old close is version {len(own)}"
            )
        if version is not None and version not in range(1, len(own) + 1):
            raise DeskError(f"the close of {date} has no version {version}; its latest is {len(own)}")
        return own[(version or 0) - 1]

    def record(self, head: Head) -> Mapping[str, Any]:
        return self._session.book.closes.record(head.number)

    def trades(self, head: Head, names: Sequence[str]) -> Mapping[str, Sequence[Any]]:
        """Return the named columns of a close's rows of trades."""
        return self._session.book.closes.trades(head.number, names)

    def left_out(self, head: Head) -> frozenset[str]:
        """Return the ids of the trades with no trade date that a restated day leaves to a later close."""
        if head.version > 1 and head not in self._left_out:
            self._left_out[head] = frozenset(self.record(head).get(LEFT_OUT, ()))
        return self._left_out.get(head, frozenset())

    def day(self, head: Head) -> ClosedDay:
        """Return a close as it was frozen, with every acknowledgement of its exceptions so far."""
        day = closed_day(head, self.record(head))
        given = self._session.book.acknowledgements.of(day.date) if day.exceptions else None
        return replace(day, exceptions=with_acknowledgements(day.exceptions, given)) if given else day

    def fixings(self, head: Head | None) -> dict[FixingKey, float]:
        """Return the fixings that were on record at a close. Each close stores only its changes to them."""
        known, rates = self._fixings
        if head is None:
            return {}
        if known not in self.heads or (known and known.number > head.number):
            known, rates = None, {}
        if known != head:
            changes = self._session.book.closes.fixings(known.number if known else 0, head.number)
            rates = {key: rate for key, rate in (rates | changes).items() if rate is not None}
        self._fixings = head, rates
        return rates

    def market(self, head: Head) -> Market:
        """Return the market of a close, without reading its trades."""
        return market_of(head.date, self.record(head), Fixings(self.fixings(head)), self._session.engine.market.setup)

    def baseline(self, head: Head) -> Baseline:
        """Return the market, curves and trade values of a close, from which the next P&L is measured."""
        if head not in self._baselines:
            kinds = {each.name: _DTYPES.get(each.type, object) for each in fields(CloseValues)}
            columns = self.trades(head, list(kinds))
            values = CloseValues(*(np.array(columns[name], kind) for name, kind in kinds.items()))  # type: ignore[call-overload]
            setup = self._session.engine.market.setup
            baseline = baseline_of(head.date, self.record(head), Fixings(self.fixings(head)), values, setup)
            self._baselines = {**dict(list(self._baselines.items())[-1:]), head: baseline}
        return self._baselines[head]

    def running(self, head: Head | None, *, fresh: bool = False) -> RunningPnl:
        """Return the P&L from that close, or from an empty book if `head` is None, to the book as it is now."""
        engine = self._session.engine
        key, kept = self._running.get(head, (None, None))
        if (
            fresh
            or not kept
            or key is not engine.pricer
            or (kept.ledger.follows_prices and kept.ledger.engine is not engine)
        ):
            kept = self.running_to(head, engine)
            others = {other: each for other, each in self._running.items() if each[0] is engine.pricer}
            self._running = others | {head: (engine.pricer, kept)}
        return kept

    def running_to(self, head: Head | None, engine: Engine, left_out: Collection[str] = ()) -> RunningPnl:
        """Return the P&L from that close to the book's trades, but for those `left_out`, on this engine, uncached."""
        # The ledger is worked out after the read has ended, since a reader of a file keeps its writers waiting.
        with self._session.book.reading():
            since = self._since(head, engine, left_out)
        log = self._session.book.log.up_to(self._session.last_version)
        closes = [*self.standing(last=head.date)[:-1], head] if head else self.versions(engine.market.date)[:1]
        return RunningPnl(with_earlier_times(since, engine, log, closes, self.market), engine)

    def _since(self, head: Head | None, engine: Engine, left_out: Collection[str]) -> ChangesSinceClose:
        log, date = self._session.book.log.up_to(self._session.last_version), engine.market.date
        origin = (self.standing()[0].date if head else date) - dt.timedelta(1)
        baseline, start, number = (
            (self.baseline(head), head.date, head.trade_versions) if head else (None, origin, log.last_number())
        )
        waiting = self.left_out(head) if head else frozenset[str]()
        touched = (log.touched(number, start, date) | waiting).difference(left_out)
        anew = touched | log.amended() if baseline and recounts_cash(baseline.market, engine.market) else touched
        frozen = log.table(start, touched - waiting, number).traded_by(start)
        return ChangesSinceClose(
            baseline, origin, frozenset(touched), frozen, log.timeline(anew), self._archive.saved().hedges
        )

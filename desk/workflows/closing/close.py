"""A day's close, worked out in full before any of it is saved."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from desk.errors import DeskError
from desk.internals import internals
from desk.progress import Progress
from desk.risk.credit.exposure import Credit, changed_counterparties
from desk.store.closes import SAVING_STAGE, Head
from desk.store.repository import Repository
from desk.text import counted, listed
from desk.workflows.closing import checks
from desk.workflows.closing.closes import Closes
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.parts.assembly import record_of
from desk.workflows.closing.parts.pnl import trade_rows
from desk.workflows.closing.record import ClosedDay, closed_day, fixings_of
from desk.workflows.open_book.session import Session
from desk.workflows.risk.kit import Risk


@dataclass(frozen=True, eq=False)
class Closing:
    """What closing the market date would find.

    Attributes:
        faults: The reasons that the date cannot be closed, as text.
        warnings: The doubts that stop only a strict close, as text.
        closed: The date's existing close, or None.
        changes: What has changed since that close, as text.
    """

    date: dt.date
    closed: ClosedDay | None
    changes: tuple[str, ...]
    faults: tuple[str, ...]
    warnings: tuple[str, ...]


class PreparedClose:
    """The figures and checks of a close that is not saved yet. It has the attributes of `Closing`."""

    def __init__(self, session: Session, closes: Closes, risk: Risk, progress: Progress) -> None:
        self._engine, self._closes, self._heads = internals(risk.valuation).engine, closes, closes.heads
        self._prepared_on = session.engine  # unlike the close's own engine, this may have estimated fixings
        self.date = date = risk.date
        if (last := closes.latest()) and last.date > date:
            raise DeskError(
                f"{date} is before the last close, of {last.date}, so it cannot be closed. A correction to an earlier "
                "day shows in the next close, or in a restatement of the last"
            )
        self._last = last if last and last.date == date else None
        self._number = session.last_version
        self.closed = closes.day(self._last) if self._last else None
        self.changes = (
            tuple(self._changes(self._last, session.book, internals(risk).saved.credit(date))) if self._last else ()
        )
        self.faults: tuple[str, ...] = ()
        self.warnings: tuple[str, ...] = self.closed.warnings if self.closed else ()
        self._record: dict[str, Any] = {}
        self._trades: dict[str, list[Any]] = {}
        if self.closed and not self.changes:
            return
        progress("Valuing the book", 0.0)
        self.faults, self.warnings = tuple(checks.faults(risk.valuation)), ()
        if not self.faults:
            progress("Working out the cash", 0.15)
            before, own = closes.before(date), self._engine is session.engine
            running = closes.running(before, fresh=True) if own else closes.running_to(before, self._engine)
            self.faults = tuple(checks.cash_faults(running.ledger.problems, session.engine.market))
        if not self.faults:
            progress("Explaining the P&L", 0.35)
            explained = running.explainer.at(self._engine, risk.valuation.trades.pv)
            progress("Looking at the next day", 0.85)
            day = DayToClose(risk, explained, before, self._number, session.dates, closes, session.book)
            self._record, self._trades = record_of(day), trade_rows(day)
            self.warnings = tuple(self._record["warnings"])

    def findings(self) -> Closing:
        return Closing(self.date, self.closed, self.changes, self.faults, self.warnings)

    @property
    def preview(self) -> ClosedDay | None:
        """The close as it would be saved, or None if there are faults or nothing has changed."""
        version = self._last.version + 1 if self._last else 1
        return (
            closed_day(Head(0, self.date, version, "", dt.datetime.min, "", 0), self._record) if self._record else None
        )

    def _changes(self, head: Head, book: Repository, credit: Credit) -> list[str]:
        """Return, in words, what has changed in the book since the date's existing close."""
        then, now = self._closes.baseline(head).market, self._engine.market
        old, new = then.fixings.rates, fixings_of(now)
        touched = book.log.touched(head.trade_versions, head.date, head.date)
        tables = (
            book.log.table(head.date, touched, until).traded_by(head.date) for until in (head.trade_versions, None)
        )
        was, are = ({row["id"]: row for row in table.rows()} for table in tables)
        differing = {
            "quote": _differing(then.every_quote, now.every_quote),
            "parameter": _differing(then.parameters, now.parameters),
            "fixing": [f"{index} of {date}" for index, date in _differing(old, new)],
            "trade": _differing(was, are),
            "credit position": changed_counterparties(self.closed.exposures if self.closed else (), credit),
        }
        found = [f"{counted(len(names), kind)} ({listed(names, 4)})" for kind, names in differing.items() if names]
        if not then.setup.is_like(now.setup):
            found.append("the indexes, holidays, meeting dates or curve settings")
        return found

    def require_ready(self, reason: str, *, strict: bool) -> None:
        """Raise DeskError if the close cannot be saved. `reason` is given for a restatement, and only then."""
        if self.faults:
            raise DeskError("\n".join([f"{self.date} was not closed:", *self.faults]))
        if self.closed and not reason:
            raise DeskError(
                f"{self.date} is closed, and since then these have changed: {'; '.join(self.changes)}. "
                "To correct the close, restate it with a reason"
            )
        if reason and not self.closed:
            raise DeskError(f"{self.date} has not been closed, so there is nothing to restate")
        if strict and self.warnings:
            raise DeskError(
                "\n".join([f"{self.date} was not closed, because a strict close allows no warning:", *self.warnings])
            )

    def save(self, session: Session, reason: str, progress: Progress) -> None:
        """Store the close, inside the caller's transaction."""
        heads = tuple(session.book.closes.heads())
        if first := next((head for head in heads if head.date == self.date and head not in self._heads), None):
            raise DeskError(
                f"{self.date} has just been closed by {first.recorded_by}, at {first.recorded_at:%H:%M:%S} UTC, "
                "so this close was not saved"
            )
        if session.engine is not self._prepared_on or heads != self._heads:
            raise DeskError(f"the book changed while {self.date} was being closed, so it was not; close it again")
        old, new = self._closes.fixings(self._closes.latest()), fixings_of(self._engine.market)
        changes = {key: new.get(key) for key in _differing(old, new)}
        version = self._last.version + 1 if self._last else 1
        session.book.closes.add(self.date, version, reason, self._number, self._record, self._trades, changes, progress)
        progress(SAVING_STAGE, 1.0)


def _differing(old: Any, new: Any) -> list[Any]:
    """Return the keys whose values differ between two mappings, sorted."""
    return sorted(key for key in old.keys() | new.keys() if old.get(key) != new.get(key))

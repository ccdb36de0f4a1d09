"""The end of the day: closes, their P&L, and the roll to the next business day."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from desk.errors import BackupWarning, BusyError, DeskError, InputError, ScratchError
from desk.market.checks import a_date, label
from desk.market.market import MarketEdit
from desk.progress import Cancelled, Progress, quiet
from desk.store.access.roles import Duty
from desk.store.audit.events import Entry, Kind, Source
from desk.store.closes import SAVING_STAGE, Head
from desk.workflows.closing.close import PreparedClose
from desk.workflows.closing.closes import Closes
from desk.workflows.closing.periods.span import Span, period_or_span
from desk.workflows.closing.pnl import PeriodPnl
from desk.workflows.closing.record import ClosedDay
from desk.workflows.closing.roll import Roll, carried_forward, estimated_fixings
from desk.workflows.closing.tomorrow import next_business_day
from desk.workflows.closing.versions.basis import OutdatedError
from desk.workflows.closing.versions.drafts import DraftCloses
from desk.workflows.open_book.archive import Archive
from desk.workflows.open_book.caller_warnings import warn_caller
from desk.workflows.open_book.names import NameBook
from desk.workflows.open_book.session import Session
from desk.workflows.risk.service import RiskService
from desk.workflows.samples.old_copies import complete_old_copy

_Date = dt.date | str | None
_STARTS = 3  # how often a close is worked out, while what it rests on keeps changing
_WAITS = 6  # how often it waits for its turn to write; a file's writers do not queue, so busy ones can keep it out


class ClosingService:
    """Prepares and saves closes, rolls the market forward, and reads the P&L of a period."""

    def __init__(self, session: Session, names: NameBook, archive: Archive, closes: Closes, risk: RiskService) -> None:
        self._session, self._names, self._archive, self._closes, self._risk = session, names, archive, closes, risk
        self.backup_failure = ""  # the message, if the backup after the last close failed
        self.just_saved: list[Head] = []  # the versions that were saved in the last `backed_up` block

    def prepare(self, progress: Progress = quiet, date: dt.date | None = None) -> PreparedClose:
        """Work out the close of the market date, or the restatement of a closed `date`, and save nothing."""
        self._refuse_scratch("closed")
        session = self._session
        today = session.current_engine().market.date
        if date:
            self._closes.find(date)
        closes = DraftCloses(session, self._archive, self._closes)
        return PreparedClose(session, closes, self._risk, date or today, progress)

    def close_day(self, *, strict: bool = False, restate: str = "", progress: Progress = quiet) -> ClosedDay:
        with self.backed_up(progress):
            return self._close(None, restate, progress, strict=strict)

    def restate_day(self, date: dt.date | str, reason: str, progress: Progress = quiet) -> list[ClosedDay]:
        """Restate a closed day, and return the versions that this made. There are none if nothing has changed."""
        date, reason = a_date(date, "date"), _a_reason(reason, "a restatement")
        with self.backed_up(progress):
            self._close(date, reason, progress, strict=False)
            return [self._closes.day(head) for head in self.just_saved]

    def reopen_day(self, reason: str, date: _Date = None) -> ClosedDay:
        """Reopen the last close, and return it. If a `date` is given, that must be the last close's."""
        self._refuse_scratch("reopened")
        self._session.book.require(Duty.CLOSE)
        reason, wanted = _a_reason(reason, "reopening a close"), a_date(date, "date") if date else None
        self._session.refresh()  # so that little is left to read while the other writers wait
        try:
            with self._session.saving():
                self._archive.forget()
                if not (last := self._closes.latest()):
                    raise DeskError("no day is closed, so there is nothing to reopen")
                if wanted and self._closes.find(wanted) != last:
                    raise DeskError(
                        f"only the last close can be reopened, and that is of {last.date}; restate {wanted} instead"
                    )
                self._session.book.closes.reopen(last, reason)
                entry = Entry(Kind.CLOSE, "reopened", last.date, f"version {last.version}", "open", reason=reason)
                self._session.book.audit.add([entry])
        finally:
            self._archive.forget()
        return self._closes.day(self._closes.find(last.date, last.version))

    def close_days(
        self, start: _Date = None, end: _Date = None, *, strict: bool = False, progress: Progress = quiet
    ) -> list[ClosedDay]:
        with self.backed_up(progress):
            return self._close_days(start, end, progress, strict=strict)

    @contextmanager
    def backed_up(self, progress: Progress) -> Iterator[None]:
        """Back the book up once after the closes saved in this block, even if a later day is refused."""
        self._session.book.require(Duty.CLOSE)
        self.backup_failure, self.just_saved = "", []
        complete_old_copy(self._session)
        try:
            yield
        except DeskError as error:
            self._back_up(quiet)
            if self.backup_failure:
                error.args, self.backup_failure = (f"{error}\nAlso, {self.backup_failure}",), ""
            raise
        self._back_up(progress)

    def save(self, closing: PreparedClose, reason: str, progress: Progress, *, strict: bool = False) -> ClosedDay:
        """Save a prepared close, inside `backed_up`. `reason` is needed to restate a day that is closed."""
        if closing.closed and not closing.changes and (reason or not closing.later):
            return closing.closed
        closing.require_ready(reason := label(reason, "restate"), strict=strict)
        for waits_left in reversed(range(_WAITS)):
            try:
                self._session.refresh()
                # The session catches up outside the lock, since that can mean valuing the whole book again.
                before = closing.save(self._session.book, reason, progress)
                if before == self._session.seen:
                    self._session.seen = before._replace(changes=before.changes + 1)
                break
            except BusyError:
                if not waits_left:
                    raise
                progress("Waiting for the book's other writers", 0.0)
            finally:
                self._archive.forget()
        saved = list(closing.closes.drafts)
        self.just_saved += [self._closes.find(each.date, each.version) for each in saved]
        return self._closes.day(self._closes.find(closing.date, saved[0].version))

    def _close(self, date: dt.date | None, reason: str, progress: Progress, *, strict: bool) -> ClosedDay:
        """Work a close out and save it. If something that it rests on changes meanwhile, start again."""
        for _ in range(_STARTS - 1):
            with suppress(OutdatedError):
                return self.save(self.prepare(progress, date), reason, progress, strict=strict)
        return self.save(self.prepare(progress, date), reason, progress, strict=strict)

    def closed_days(self) -> list[ClosedDay]:
        self._session.refresh()
        return [self._closes.day(head) for head in sorted(self._closes.heads, key=lambda head: head.date)]

    def closed_day(self, date: _Date = None, *, version: int | None = None) -> ClosedDay:
        return self._closes.day(self._closes.find(self._session.date_or_market_date(date), version))

    def roll(self) -> Roll:
        found = self.carry_forward()
        self._session.refresh(found.date)
        return found

    def carry_forward(self) -> Roll:
        """Carry the quotes to the next business day without moving to it, which would value the book again."""
        self._refuse_scratch("rolled")
        session = self._session
        date = next_business_day(session.quoted_engine().market)
        edit, found = MarketEdit(), Roll(date, 0)
        # A date whose quotes came first, as from a feed, still needs the estimates, unless its day is over.
        if (has_quotes := date in session.dates) and (
            session.book.read_only or self._closes.standing(date) or not estimated_fixings(session.engine, date).fixings
        ):
            return found
        with session.saving():
            if not has_quotes:
                if date in session.dates:
                    raise DeskError(f"{date} has just been given quotes; go to it")
                edit, found = carried_forward(session.engine, date)
            estimates = estimated_fixings(session.engine, date)
            with session.book.recorder.made_by(Source.ROLL):
                session.book.save_market(date, edit.followed_by(estimates))
        if estimates.fixings:
            session.outdate()
        return found.with_estimates(estimates)

    def period_pnl(
        self,
        period: str | Span,
        by: str,
        portfolio: str | None,
        counterparty: str | None,
        start: _Date = None,
        end: _Date = None,
    ) -> PeriodPnl:
        """Return a period's P&L, split `by` a key. A name that has since left the book is still accepted."""
        self._session.refresh()
        if isinstance(period, str):
            period = period_or_span(period, start, end, self._session.engine.market.date)
        names = {"portfolio": portfolio, "counterparty": counterparty}
        self._names.require_known(
            **{
                kind: name
                for kind, name in names.items()
                if name and not self._session.book.log.ever_with(**{kind: name})
            }
        )
        return PeriodPnl(self._session, self._closes, names, period, by)

    def _refuse_scratch(self, done: str) -> None:
        if self._session.scratch:
            raise ScratchError(f"a day cannot be {done} on scratch quotes; keep or discard them first")

    def _back_up(self, progress: Progress) -> None:
        try:
            if self.just_saved:
                self._session.book.back_up_close(lambda _, share: progress("Backing up the book", share))
        except DeskError as error:
            cause = "it was cancelled" if isinstance(error, Cancelled) else error
            self.backup_failure = f"the close is saved, but the book was not backed up: {cause}"
            warn_caller(self.backup_failure, BackupWarning)

    def _close_days(self, start: _Date, end: _Date, progress: Progress, *, strict: bool) -> list[ClosedDay]:
        self._session.refresh()
        last, found = self._closes.latest(), list[ClosedDay]()
        first = a_date(start, "from") if start else last.date + dt.timedelta(1) if last else dt.date.min
        until = a_date(end or dt.date.max, "to")
        if not (dates := [each for each in self._session.dates if first <= each <= until]):
            since = (f"from {first} " if first > dt.date.min else "") + (f"up to {until}" if end else "")
            raise DeskError(f"the book has no quotes {since or 'yet'}".strip())
        closed = {head.date: head for head in self._closes.standing()}
        for at, date in enumerate(dates):

            def within(stage: str, share: float, at: int = at, date: dt.date = date) -> None:
                progress(f"Closing {date}", (at + share * (stage != SAVING_STAGE)) / len(dates))

            if date in closed:
                found.append(self._closes.day(closed[date]))
                continue
            try:
                self._session.refresh(date)
                found.append(self._close(None, "", within, strict=strict))
            except DeskError as error:
                if found and found[-1].date not in closed:
                    cause = "it was cancelled" if isinstance(error, Cancelled) else error
                    error.args = (f"the days up to {found[-1].date} are closed. Then {cause}",)
                raise
        if self._session.engine.market.date != dates[-1]:
            self._session.refresh(dates[-1])
        return found


def _a_reason(text: str, action: str) -> str:
    if not (reason := label(text, "reason")):
        raise InputError(f"{action} needs a reason", "reason")
    return reason

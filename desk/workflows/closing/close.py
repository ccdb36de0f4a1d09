"""A day's close, worked out in full before any of it is saved. Restating it works out the later closes again too."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from desk.errors import DeskError
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.pricing.estimates import estimates_used
from desk.progress import Progress
from desk.risk.credit.exposure import changed_counterparties
from desk.store.audit.events import Entry, Kind
from desk.store.close_saving import NewClose
from desk.store.closes import Head
from desk.store.repository import Repository, Version
from desk.workflows.closing import checks
from desk.workflows.closing.closes import LEFT_OUT
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.closed_marks import AUDITED
from desk.workflows.closing.exceptions.kinds import CloseException, strict_refusal, unacknowledged
from desk.workflows.closing.parts.assembly import record_of
from desk.workflows.closing.parts.pnl import trade_rows
from desk.workflows.closing.record import ClosedDay, fixings_of
from desk.workflows.closing.versions import earlier_days
from desk.workflows.closing.versions.basis import Basis
from desk.workflows.closing.versions.differences import (
    Changed,
    Difference,
    TradesTaken,
    changed_trades,
    differing,
    in_brief,
    market_differences,
)
from desk.workflows.closing.versions.drafts import Draft, DraftCloses
from desk.workflows.closing.versions.limits_then import (
    LIMITS_AS_OF,
    limits_as_of,
    with_agreements_then,
    with_limits_then,
)
from desk.workflows.open_book.archive import Saved
from desk.workflows.open_book.session import Session, no_quotes
from desk.workflows.risk.service import RiskService


@dataclass(frozen=True, eq=False)
class Closing:
    """What closing the market date would find.

    Attributes:
        faults: The reasons that the date cannot be closed, as text.
        warnings: The texts of `exceptions`.
        exceptions: The doubts that stop only a strict close, until each is acknowledged.
        closed: The date's existing close, or None.
        changes: What has changed since that close, as text.
    """

    date: dt.date
    closed: ClosedDay | None
    changes: tuple[str, ...]
    faults: tuple[str, ...]
    warnings: tuple[str, ...]
    exceptions: tuple[CloseException, ...] = ()


class PreparedClose:
    """The figures and checks of a close that is not saved yet. It has the attributes of `Closing`.

    It is of the book as the session last read it, and takes no trade version that has been added since. The date is
    the market date, or any date that is closed.
    """

    def __init__(
        self,
        session: Session,
        closes: DraftCloses,
        risk: RiskService,
        date: dt.date,
        progress: Progress,
    ) -> None:
        self._session, self._closes, self._risk, self.date = session, closes, risk, date
        self.later = closes.standing(date + dt.timedelta(1))  # the closes that would follow a restatement
        self._old = next(iter(closes.standing(date, date)), None)
        if self.later and not self._old:
            raise DeskError(f"{self._out_of_order}. Its P&L is in the close of {self.later[0].date}")
        self.closed = closes.day(self._old) if self._old else None
        self.reopened = own[-1].reopened if (own := closes.versions(date)) else None
        self.changes: tuple[str, ...] = ()
        self.faults: tuple[str, ...] = ()
        self.warnings: tuple[str, ...] = self.closed.warnings if self.closed else ()
        self.left_out: Sequence[str] = ()  # the trades with no trade date that were booked after the date was closed
        # The closes as they would be saved, in order of date. They are read here, so that any thread may ask for them.
        self.previews: Sequence[ClosedDay] = ()
        self._markets: list[Market] = []  # of the drafts

        on_market_date = date == session.engine.market.date
        market = session.engine.market if on_market_date else self._book_market(date)
        if not market.quotes:
            raise no_quotes(date, session.dates)
        self._basis = Basis(market, closes.saved, session.mark, self.later[-1].date if self.later else date)
        if self._old and self.later:
            market = earlier_days.corrected_market(closes.baseline(self._old).market, market)
            self.left_out = self._left_out(self._old)
        if self._old:
            self.changes = in_brief(self._differences(self._old, market))
            if not self.changes:
                return
        first = self._within(progress, date, 0)
        engine = session.engine if on_market_date and not self.later else self._engine(market, self.left_out, first)
        self._draft(engine, self.left_out, first)
        for at, old in enumerate(self.later, 1):
            if not self.faults:
                self._follow(old, self._within(progress, old.date, at))
        self.previews = () if self.faults else [closes.day(head) for head in closes.drafts]
        self.warnings = self.previews[0].warnings if self.previews else ()

    @property
    def _out_of_order(self) -> str:
        return f"{self.date} is before the last close, of {self.later[-1].date}, so it cannot be closed"

    @property
    def preview(self) -> ClosedDay | None:
        """The date's own close as it would be saved, or None if there are faults or nothing has changed."""
        return next(iter(self.previews), None)

    @property
    def exceptions(self) -> tuple[CloseException, ...]:
        """The date's exceptions, with the acknowledgements that the book has now."""
        head = None if self.faults else next(iter(self._closes.drafts), self._old)
        return self._closes.day(head).exceptions if head else ()

    @property
    def closes(self) -> DraftCloses:
        """The book's closes as they would be once this is saved."""
        return self._closes

    def findings(self) -> Closing:
        return Closing(self.date, self.closed, self.changes, self.faults, self.warnings, self.exceptions)

    def _within(self, progress: Progress, date: dt.date, at: int) -> Progress:
        """Return the progress of one of the days that are worked out."""
        if not self.later:
            return progress
        return lambda _, share: progress(f"Restating {date}", (at + share) / (len(self.later) + 1))

    def _book_market(self, date: dt.date) -> Market:
        with self._session.book.reading():
            return self._session.book.market(date, like=self._session.engine.market)

    def _left_out(self, old: Head) -> list[str]:
        return earlier_days.left_out(self._closes, self._session.book.log.up_to(self._session.last_version), old)

    def _engine(self, market: Market, left_out: Sequence[str], progress: Progress) -> Engine:
        progress("Reading the book", 0.0)
        trades = self._session.book.log.table(market.date, until=self._session.last_version)
        market = replace(market, holds_volatilities=self._session.engine.market.holds_volatilities)
        return Engine.of(market, earlier_days.without(trades, left_out))

    def _saved_for(self, old: Head | None) -> Saved:
        """Return the limits and agreements to which a day is held. `old` is its close that stands, if it has one.

        A limit that has been raised since must not hide that day's breach. The last close, when restated alone, takes
        the book's agreements, since that is how a wrong one is corrected.
        """
        if not old:
            return self._closes.saved
        audit, record = self._session.book.audit, self._closes.record(old)
        saved = with_limits_then(self._closes.saved, audit, record)
        return with_agreements_then(saved, audit, record) if self.later else saved

    def _differences(self, old: Head, market: Market) -> list[Difference]:
        """Return what has changed in the book since the date's existing close."""
        closes, found = self._closes, list(market_differences(self._closes.baseline(old).market, market))
        was, now = TradesTaken(old.trade_versions, closes.left_out(old)), self._session.last_version
        trades = changed_trades(self._session.book.log, self.date, was, TradesTaken(now, self.left_out))
        parties = changed_counterparties(closes.day(old).exposures, self._saved_for(old).credit(self.date))
        if self.later:  # an index that has been defined since is no change to this day
            found = [each for each in found if each.kind is not Changed.SETTING]
        found += [Difference(Changed.TRADE, name) for name in trades]
        return found + [Difference(Changed.CREDIT, name) for name in parties]

    def _follow(self, old: Head, progress: Progress) -> None:
        """Work a later day out again, from the draft of the day before it."""
        frozen, left_out = self._closes.market(old), self._left_out(old)
        market = earlier_days.following_market(frozen, self._book_market(old.date), self.date)
        self._draft(self._engine(market, left_out, progress), left_out, progress)
        self.faults = tuple(f"on {old.date}, which follows it: {each}" for each in self.faults)

    def _draft(self, engine: Engine, left_out: Sequence[str], progress: Progress) -> None:
        """Add the draft of the engine's date, or else set the faults."""
        session, closes, market = self._session, self._closes, engine.market
        # An estimate that counts stops the close. One that does not is left out, so that no part of the close takes it.
        if market.fixings.estimated and not estimates_used(engine):
            engine = engine.with_market(replace(market, fixings=market.fixings.as_of(dt.date.min)))
        progress("Valuing the book", 0.0)
        self._markets.append(engine.market)
        old, before = next(iter(closes.standing(market.date, market.date)), None), closes.before(market.date)
        risk = self._risk.view_of(engine, None, None, tuple(self._markets), self._saved_for(old))
        self.faults = tuple(checks.faults(risk.valuation))
        if self.faults:
            return
        progress("Working out the cash", 0.15)
        running = closes.running_to(before, engine, left_out)
        self.faults = tuple(checks.cash_faults(running.ledger.problems, market))
        if self.faults:
            return
        progress("Explaining the P&L", 0.35)
        explained = running.explainer.at(engine, risk.valuation.trades.pv)
        progress("Looking at the next day", 0.85)
        day = DayToClose(
            risk, explained, before, session.last_version, session.dates, closes, session.book, progress=progress
        )
        record = record_of(day) | ({LEFT_OUT: left_out} if left_out else {})
        if old:
            record[LIMITS_AS_OF] = limits_as_of(frozen := closes.record(old))
            if self.later:
                # The next close must still report what has been changed on the days whose marks stay frozen.
                record[AUDITED] = frozen.get(AUDITED, 0)
        draft = Draft(closes.next_head(day.date), record, trade_rows(day), fixings_of(engine.market))
        closes.add(draft.packed() if self.later else draft)

    def require_ready(self, reason: str, *, strict: bool) -> None:
        """Raise DeskError if the close cannot be saved. `reason` is needed to restate, and optional once reopened."""
        if self.later and not reason:
            raise DeskError(f"{self._out_of_order}. To correct its close, restate it with a reason")
        if self.faults:
            raise DeskError("\n".join([f"{self.date} was not {'restated' if self.later else 'closed'}:", *self.faults]))
        if self.closed and not reason:
            raise DeskError(
                f"{self.date} is closed, and since then these have changed: {'; '.join(self.changes)}. "
                "To correct the close, restate it with a reason"
            )
        if reason and not (self.closed or self.reopened):
            raise DeskError(f"{self.date} has not been closed, so there is nothing to restate")
        if strict and (waiting := unacknowledged(self.exceptions)):
            first = f"{self.date} was not closed, because a strict close allows no warning that is not acknowledged:"
            raise DeskError(strict_refusal(first, waiting))

    def save(self, book: Repository, reason: str, progress: Progress) -> Version:
        """Store the close and the later days' new versions, all or none, and return the book's version before that."""
        if self.reopened:
            reason = "; ".join(filter(None, [f"reopened: {self.reopened.reason}", reason]))
        closes, new, entries = self._closes, list[NewClose](), []
        fixings = closes.fixings(closes.saved.close_versions[-1] if closes.saved.close_versions else None)
        for draft in closes.drafts.values():
            why = f"follows the restatement of {self.date}: {reason}" if new else reason
            changes = {key: draft.fixings.get(key) for key in differing(fixings, draft.fixings)}
            new.append(NewClose(draft.head._replace(reason=why), draft.record, draft.trades, changes))
            fixings = dict(draft.fixings)
        version = f"version {new[0].head.version}"
        if self._old:
            entries = [Entry(Kind.CLOSE, "restated", self.date, f"version {self._old.version}", version, reason=reason)]
        elif self.reopened:
            entries = [Entry(Kind.CLOSE, "closed again", self.date, "open", version, reason=reason)]
        return book.add_closes(new, partial(self._basis.require_unchanged, book), entries, progress)

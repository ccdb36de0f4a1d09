"""Reads the book for a range's payments, and for a counterparty's valuation statement."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from desk.dates.calendars import check_year
from desk.errors import InputError, ScratchError
from desk.market.checks import a_date, label, one_of
from desk.pricing.engine import Engine
from desk.pricing.portfolio import CompiledPortfolio
from desk.progress import Progress, quiet
from desk.risk.credit.exposure import has_counterparty_risk
from desk.risk.payments.corrections import CloseHistory
from desk.risk.payments.netting import DESK
from desk.risk.valuation import Valuation
from desk.store.closes import Head
from desk.text import counted, figure, listed, quoted
from desk.trades.table import TradeTable
from desk.trades.timeline import Timeline
from desk.workflows.closing.closes import Closes
from desk.workflows.closing.periods.renames import names_now, renames_in
from desk.workflows.closing.versions.restated_cash import restated_cash_warnings
from desk.workflows.open_book.archive import Archive
from desk.workflows.open_book.names import NameBook, as_known
from desk.workflows.open_book.session import Session, no_quotes
from desk.workflows.payments.history import close_history
from desk.workflows.payments.schedule import Payments, payments_between
from desk.workflows.payments.statements import SIDES, Marks, Statement, corrections_in, lines_of

_Date = dt.date | str | None
USUAL_RANGE = dt.timedelta(7)


class PaymentService:
    """Serves `Desk.payments` and `Desk.statement`. A counterparty is known by its present name on every date."""

    def __init__(self, session: Session, names: NameBook, archive: Archive, closes: Closes) -> None:
        self._session, self._names, self._archive, self._closes = session, names, archive, closes

    def counterparties(self) -> list[str]:
        """Return every counterparty that the book has or has had, since one that has left may still be paid."""
        self._session.refresh()
        log, renamed = self._session.book.log, self._renamed()
        names = {renamed.get(name, name) for name in (*self._names.all()["counterparty"], *log.counterparties())}
        return sorted(names - {""}, key=str.casefold)

    def payments_work(self, start: _Date, end: _Date, counterparty: str | None) -> Callable[[Progress], Payments]:
        """Read what the payments need from the store, and return the rest of the work, which any thread may do."""
        engine = self._session.current_engine()
        first = a_date(start or engine.market.date, "from")
        check_year(first, "from")
        last = a_date(end or first + USUAL_RANGE, "to")
        check_year(last, "to")
        if last < first:
            raise InputError(f"the range ends on {last}, before it starts on {first}", "to")
        renamed = self._renamed()
        party = counterparty and self._present_name(counterparty, renamed)
        (timeline, history), agreements = self._history(party, renamed, first), self._archive.saved().agreements
        work = partial(payments_between, first, last, party, timeline, engine, agreements, history)
        warnings = ["the amounts rest on scratch values, which are not saved"] if self._session.scratch else []
        warnings += restated_cash_warnings(self._closes, self._session.book.log, first, last, party)

        def warned(progress: Progress) -> Payments:
            found = work(progress)
            return replace(found, warnings=(*warnings, *found.warnings))

        return warned

    def statement(self, counterparty: str, date: _Date, side: str, sender: str) -> Statement:
        day, side, sender = (
            self._session.date_or_market_date(date),
            one_of(side, SIDES, "side"),
            label(sender, "sender"),
        )
        self._session.refresh()
        renamed = self._renamed()
        timeline, history = self._history(party := self._present_name(counterparty, renamed), renamed, day)
        versions, everything = timeline.versions, timeline.on(day).traded_by(day)
        everything = everything.take(everything.counterparty == party)
        trades, held = everything.take(has_counterparty_risk(everything)), self._archive.saved().credit(day).held
        collateral, problems, warnings = held.get(party, 0.0), list[str](), list[str]()
        if head := next(iter(self._closes.standing(day, day)), None):
            renamed = self._renamed(head)
            marks = self._frozen(head, party, set(versions.id.tolist()), renamed)
            warnings += _changes_since_close(marks.trades, trades)
            exposures = self._closes.day(head).exposures
            frozen = sum(each.held for each in exposures if renamed.get(each.counterparty, each.counterparty) == party)
            if abs(frozen - collateral) >= 0.005:
                warnings.append(
                    f"the close has collateral of {figure(frozen, 2)}, and the book {figure(collateral, 2)}"
                )
            collateral = frozen
        else:
            valuation = self._live(day, trades)
            values = valuation.trades
            marks = Marks(values.terms, values.pv, values.accrued, values.outstanding)
            problems, warnings = [str(each) for each in valuation.problems], list(valuation.warnings)
        if others := everything.id[~has_counterparty_risk(everything)].tolist():
            warnings.append(f"securities and exchange-traded contracts are left out: {listed(others)}")
        sign, novated = 1 if side == DESK else -1, set(versions.id[versions.counterparty != party].tolist())
        due = payments_between(day, day, party, timeline, self._session.engine, {}, history, quiet)
        corrections = corrections_in(due, sign)
        if unknown := [each for each in corrections if each.cents is None]:
            warnings.append(f"{unknown[0].lacks}, for {listed(list(dict.fromkeys(each.id for each in unknown)))}")
        return Statement(
            *(party, day, bool(head), side, sender),
            trades=lines_of(marks, day, sign, novated),
            collateral=round(sign * collateral, 2) + 0.0,
            problems=tuple(problems),
            warnings=tuple(warnings),
            sample=bool(self._session.sample),
            corrections=corrections,
        )

    def _renamed(self, head: Head | None = None) -> Mapping[str, str]:
        """Return the present name of each counterparty that has been renamed, by its name in that close if given."""
        return names_now(renames_in(self._session.book.log, dt.date.max), head)["counterparty"]

    def _present_name(self, counterparty: str, renamed: Mapping[str, str]) -> str:
        """Return the name by which the book knows a counterparty today. Refuse one that it has never had."""
        known = self.counterparties()
        name = as_known(counterparty, [*known, *renamed])
        if (name := renamed.get(name, name)) not in known:
            has = listed(known) or "none"
            raise InputError(f"the book has no counterparty {quoted(counterparty)}; it has {has}", "counterparty")
        return name

    def _history(
        self, party: str | None, renamed: Mapping[str, str], start: dt.date
    ) -> tuple[Timeline, CloseHistory | None]:
        """Return every version of all the trades, or of those ever with `party`, and the closes from `start`."""
        with self._session.book.reading():
            log, names = self._session.book.log, [party, *(old for old, new in renamed.items() if new == party)]
            ids = None if party is None else set[str]().union(*(log.ever_with(counterparty=name) for name in names))
            chosen = None if ids is None else sorted(ids)
            history = close_history(self._session, self._closes, start, chosen)
            return log.timeline(chosen).with_counterparties(renamed), history

    def _frozen(self, head: Head, party: str, ids: set[str], renamed: Mapping[str, str]) -> Marks:
        """Return the counterparty's trades as a close had them. Accrued interest follows from the close's fixings."""
        baseline = self._closes.baseline(head)
        pvs = dict(zip(baseline.values.id.tolist(), baseline.values.pv.tolist(), strict=True))
        trades = self._session.book.log.table(head.date, sorted(ids), head.trade_versions).traded_by(head.date)
        theirs = np.array([renamed.get(name, name) == party for name in trades.counterparty.tolist()], bool)
        trades = trades.take(theirs & has_counterparty_risk(trades))
        figures = CompiledPortfolio.of(trades, baseline.market).figures
        pv = np.array([pvs.get(name, np.nan) for name in trades.id.tolist()], float)
        return Marks(trades, pv, figures.accrued, figures.outstanding)

    def _live(self, date: dt.date, trades: TradeTable) -> Valuation:
        """Value the trades on a date's saved market."""
        session = self._session
        if session.scratch:
            raise ScratchError("a statement cannot be made on scratch quotes; keep or discard them first")
        if date not in session.dates:
            raise InputError(str(no_quotes(date, session.dates)), "date")
        if date == session.engine.market.date:
            engine = session.engine.with_only(trades)
        else:
            engine = Engine.of(session.book.market(date, like=session.engine.market), trades)
        return Valuation(engine, chosen=np.ones(len(trades), bool))


def _changes_since_close(frozen: TradeTable, now: TradeTable) -> list[str]:
    """Return a warning if the counterparty's trades on the close's date are no longer as the close had them."""
    unseen = {"counterparty": "", "portfolio": "", "package": ""}
    old, new = ({row["id"]: row | unseen for row in table.rows()} for table in (frozen, now))
    changed = sorted(name for name in old.keys() | new.keys() if old.get(name) != new.get(name))
    what = f"{counted(len(changed), 'trade')} booked or changed after it: {listed(changed)}"
    return [f"the statement is as the close had it, and does not show the book's {what}"] if changed else []

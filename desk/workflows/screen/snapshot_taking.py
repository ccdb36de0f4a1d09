"""Take the window's snapshots, and keep between them whatever an edit leaves unchanged."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from desk.arrays import Bools, frozen
from desk.dates.tenors import Tenor
from desk.errors import DeskError
from desk.internals import internals
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.pricing.missing_data import UPDATING
from desk.progress import Progress
from desk.risk.levels import Level, LevelSet, Mark
from desk.risk.limits import quick_usages
from desk.risk.par_buckets import ParBuckets
from desk.risk.sensitivities.trade_values import LARGE
from desk.risk.valuation import Valuation
from desk.store.audit.events import AuditEvent
from desk.store.closes import Head
from desk.trades.table import TradeTable
from desk.trades.terms import BERMUDAN
from desk.workflows.desk import Desk
from desk.workflows.risk.kit import Risk
from desk.workflows.samples.books import SAMPLES
from desk.workflows.screen.curve_plots import Plotter
from desk.workflows.screen.estimated import estimated_in
from desk.workflows.screen.history import latest_events
from desk.workflows.screen.since_dealt import EarlierMoves
from desk.workflows.screen.slow_options import SlowOptions, Work
from desk.workflows.screen.snapshots import Detail, Fold, SinceClose, Snapshot, View, updating_in
from desk.workflows.wording.versions import Event

_FIGURES = ("pv", "parallel_delta", "vega", "par_rate", "accrued")
_MOST_ITEMISED = 100  # selected trades; beyond this, their flows are netted by date
_FEW_BERMUDANS = 3  # more are too slow to revalue, for their flows or by bump and reprice, while the window waits
_DETAILS: dict[str, Callable[[Valuation], Detail]] = {
    "coupons": Valuation.cash_flows,
    "bonds": partial(Valuation.cash_flows, principal=True),
    "fras": Valuation.fra_string,
    "legs": Valuation.legs,
    "yields": Valuation.bonds,
}


class Snapshots:
    """Takes a Desk's snapshots, and remembers each date's market as it was before the edits."""

    def __init__(self, desk: Desk) -> None:
        self.desk = desk
        self._services = internals(desk)
        self._session = self._services.session
        self._befores: dict[dt.date, Market] = {}
        self._earlier: dict[dt.date, EarlierMoves] = {}
        self._started_empty: set[dt.date] = set()
        self._measured: set[dt.date] = set()  # dates on which the user compares with a moment and not a close
        self._before: Engine | None = None
        self._valued_before: Valuation | None = None
        self._beneath: tuple[Market, Engine] | None = None  # in scratch mode, the saved market and an engine on it
        self._taken: Engine | None = None
        self._plotter = Plotter()
        self._slow = SlowOptions()
        self._quotes = LevelSet(())
        self._slow_detail: tuple[object, Detail | None] = None, None
        self._filter: tuple[object, Bools | None, TradeTable] | None = None
        self._history: tuple[object, list[Event | AuditEvent]] = None, []
        self._risk: tuple[object, Risk] | None = None

    def catch_up(self) -> None:
        """Load whatever other programs have saved to the book."""
        self._session.refresh()

    def moved_on(self) -> bool:
        """Return whether the book has changed since the last call of `take`."""
        return self._session.engine is not self._taken

    def measure_from_now(self) -> None:
        """Show later changes on this date against the market as it is now."""
        self._measured.add(self._session.engine.market.date)
        self._start_again()

    def measure_from_close(self) -> None:
        """Show changes on this date against the last close. Raise DeskError if there is none."""
        date = self._session.engine.market.date
        if not self._services.closes.latest(date):
            raise DeskError(f"no day up to {date} has been closed")
        self._measured.discard(date)

    def _start_again(self) -> None:
        market = self._session.saved_market
        self._befores[market.date], self._before = market, None
        self._earlier[market.date] = EarlierMoves(self._session)

    def note_market(self) -> None:
        """Remember the date's market as the one to compare with.

        Call this after moving to a date and before editing it.
        """
        market = self._session.saved_market
        before = self._befores.get(market.date)
        if not (before or market).quotes:
            self._started_empty.add(market.date)
        # While a market is being typed in from nothing, a new quote is not a change. That ends once a price is edited.
        if before is None or (market.date in self._started_empty and before.quotes.keys() != market.quotes.keys()):
            self._start_again()
        elif before.quotes != market.quotes:
            self._started_empty.discard(market.date)

    def take(self, view: View, patience: float | None = None) -> Snapshot:
        """Return a snapshot. With `patience`, slow options that need more seconds than that are estimated.

        Any that cannot be estimated are marked as updating. The snapshot's `finish` then makes progress on both.
        """
        session, exact = self._session, self._session.engine
        self._taken = exact
        engine = exact if patience is None else self._slow.engine_for(exact, patience)
        chosen, trades = self._filtered(engine.trades, view)
        slow = patience is not None and engine.unchecked_pricer.slow
        too_slow_to_bump = slow and (engine is not exact or _bermudans(engine.trades) > _FEW_BERMUDANS)
        valuation = Valuation(engine, "analytic" if too_slow_to_bump else view.method, chosen, whole_market=True)
        head = self._services.closes.latest(engine.market.date)
        baseline = self._services.closes.baseline(head) if head and engine.market.date not in self._measured else None
        before = baseline or self._engine_before()
        revaluing = None if engine is exact else self._slow.revaluing(exact)
        updating, estimated = updating_in(valuation), estimated_in(valuation)
        late: dict[str, Work | None] = dict.fromkeys(("pnl", "change") if updating else (), revaluing)
        if not updating and isinstance(before, Engine) and not self._is_ready(before, patience):
            late["change"] = partial(self._value_before, before, chosen)
        beneath = self._engine_beneath()
        if beneath and not updating and not self._is_ready(beneath, patience):
            late["scratch"] = revaluing or beneath.finish
        cautioning = None
        if engine is not exact:
            subject = engine.market.date, view.portfolio, view.counterparty
            cautions, cautioning = self._slow.cautions(exact, valuation, subject, moving=bool(revaluing))
            valuation.warnings = (*valuation.warnings, *cautions)
        self._prepare_history(view)
        # Compute these cached figures now, on the worker's thread, and not when a pane first asks for them.
        _ = (
            valuation.quotes,
            valuation.problems,
            valuation.warnings,
            valuation.pv,
            valuation.deltas,
            valuation.vega,
            valuation.stand_ins,
        )
        for name in view.figures if len(trades) > LARGE else _FIGURES:
            getattr(valuation.trades, name)
        selected = trades.places(view.selected)
        selection = valuation.only(selected) if selected else None
        detail = None
        if selection and view.detail in _DETAILS:
            if updating_in(selection):
                late["detail"] = revaluing
            elif not slow or _bermudans(selection.trades.terms) <= _FEW_BERMUDANS:
                detail = _detail(selection, view)
            elif (kept := self._slow_detail)[0] == (exact, view):
                detail = kept[1]
            elif revaluing:
                late["detail"] = revaluing
            else:
                late["detail"] = lambda _: setattr(self, "_slow_detail", ((exact, view), _detail(selection, view)))
        work = (*late.values(), cautioning, revaluing)
        finish = next(filter(None, work), None) or (None if engine is exact else self._slow.measuring_gamma(exact))
        board, names = self._services.board, self._services.names.all()
        return Snapshot(
            path=session.book.path,
            read_only=session.book.read_only,
            role=session.book.role,
            scratch=session.scratch,
            scratch_change=self._change(valuation, beneath, chosen)
            if beneath and not updating and "scratch" not in late
            else None,
            sample=SAMPLES.get(session.sample or ""),
            dates=tuple(session.dates),
            market=engine.market,
            before=before.market,
            compared=baseline.date if baseline else None,
            since_close=self._since_close(head, valuation, view, late="pnl" in late) if head else None,
            trades=trades,
            later_trades=len(session.later),
            valuation=valuation,
            buckets=_buckets(valuation) if view.fold is Fold.BUCKETS else None,
            pv_change=self._from_edits(valuation, before, chosen)
            if isinstance(before, Engine) and "change" not in late
            else None,
            plots={curve: self._plotter.plot(curve, valuation, engine, before) for curve in engine.curves.nodes.dates},
            board=board.sections(view.board, view.horizon, engine, before, names) if view.board else None,
            selection=selection,
            view=view,
            detail=detail,
            futures={row.id: row for row in valuation.futures()},
            quotes=self._mark_quotes(view, exact),
            names=names,
            risk=(risk := self._risk_of(exact, view)),
            limits=[] if updating else quick_usages(internals(risk).limits, valuation),
            history=self._history[1],
            unlocked_for=self._services.audit.relock_if_moved_on(),
            undo=session.history.undo[-1].label if session.history.undo else "",
            redo=session.history.redo[-1].label if session.history.redo else "",
            has_options=engine.unchecked_pricer.has_claims,
            updating=updating,
            estimated=estimated,
            late=frozenset(late),
            finish=finish,
        )

    def _mark_quotes(self, view: View, engine: Engine) -> dict[Level, Mark]:
        """Mark the ticket's levels, which are compiled again only when they or the horizon change."""
        horizon = Tenor.parse(view.horizon)
        if (self._quotes.levels, self._quotes.horizon) != (view.quotes, horizon):
            self._quotes = LevelSet(view.quotes, horizon)
        return dict(zip(view.quotes, self._quotes.marks(engine), strict=True))

    def _from_edits(self, now: Valuation, before: Engine, chosen: Bools | None) -> float | None:
        """Return the gain from the edits on the trades as they were held at each edit, or None if it is not known."""
        change = self._change(now, before, chosen)
        unheld = self._earlier[before.market.date].total(self._session.engine.trades, chosen)
        return None if change is None or unheld is None else change - unheld

    def _change(self, now: Valuation, before: Engine, chosen: Bools | None) -> float | None:
        """Return the change in PV since `before`, or None if the two engines do not value the same trades."""
        if (
            not (old := self._valued_before)
            or internals(old).engine is not before
            or internals(old).chosen is not chosen
        ):
            self._valued_before = old = Valuation(before, chosen=chosen)
        were, are = internals(old).counted, internals(now).counted
        return now.pv - old.pv if were is are or np.array_equal(were, are) else None

    def _is_ready(self, engine: Engine, patience: float | None) -> bool:
        """Return whether an engine to compare with can be valued exactly, without a long wait."""
        return patience is None or engine.is_valued or self._slow.is_quick(engine, patience)

    def _value_before(self, before: Engine, chosen: Bools | None, progress: Progress) -> None:
        """Value the market before the edits, on a background thread."""
        before.finish(progress)
        self._valued_before = Valuation(before, chosen=chosen)

    def _engine_beneath(self) -> Engine | None:
        """Return an engine on the saved market, if scratch mode has changed any quote."""
        scratch, engine = self._session.scratch, self._session.engine
        if not scratch or not scratch.count:
            self._beneath = None
            return None
        if not self._beneath or self._beneath[0] is not scratch.saved or self._beneath[1].trades is not engine.trades:
            self._beneath = scratch.saved, engine.with_market(scratch.saved)
        return self._beneath[1]

    def _since_close(self, head: Head, valuation: Valuation, view: View, *, late: bool) -> SinceClose:
        if late:
            return SinceClose(head.date, None, UPDATING.reason)
        if not valuation.complete:
            return SinceClose(head.date, None, "some trades have no value")
        ledger = self._services.closes.running(head).ledger
        return SinceClose(
            head.date, *ledger.total_of(valuation.pv, portfolio=view.portfolio, counterparty=view.counterparty)
        )

    def _risk_of(self, engine: Engine, view: View) -> Risk:
        key = engine, view.portfolio, view.counterparty, view.cluster, self._services.archive.saved()
        if self._risk is None or self._risk[0] != key:
            self._risk = key, self._services.risk.view_of(*key[:3], cluster=view.cluster)
        return self._risk[1]

    def _filtered(self, trades: TradeTable, view: View) -> tuple[Bools | None, TradeTable]:
        """Return the filter's mask and its trades. The blotter relies on getting the same table until they change."""
        key = trades, view.portfolio, view.counterparty
        if self._filter is None or self._filter[0] != key:
            chosen = trades.having(portfolio=view.portfolio, counterparty=view.counterparty)
            self._filter = (key, None, trades) if chosen is None else (key, frozen(chosen), trades.take(chosen))
        return self._filter[1:]

    def _prepare_history(self, view: View) -> None:
        """Read the History tab's events again, if the book or the view has changed."""
        session = self._session
        if not view.history:
            self._history = None, []
        elif (key := (session.seen, view)) != self._history[0]:
            trades = view.selected, view.portfolio, view.counterparty
            self._history = key, latest_events(self._services, view.history_filter, *trades)

    def _engine_before(self) -> Engine:
        """Return today's trades, fixings and setup on the old quotes, so that only the market edits differ."""
        self.note_market()
        engine = self._session.engine
        if self._before is None or self._before.unchecked_pricer.book is not engine.unchecked_pricer.book:
            now = engine.market
            old = replace(self._befores[now.date], fixings=now.fixings, setup=now.setup)
            same = (old.every_quote, old.parameters) == (now.every_quote, now.parameters)
            self._before = engine if same else engine.with_market(old)
        self._earlier[engine.market.date].note_trades(self._session, self._before.market)
        return self._before


def _buckets(valuation: Valuation) -> ParBuckets | str:
    try:
        return valuation.par_buckets()
    except DeskError as error:
        return str(error)


def _bermudans(trades: TradeTable) -> int:
    return int(((trades.exercise == BERMUDAN) & (trades.status == "")).sum())


def _detail(selection: Valuation, view: View) -> Detail | None:
    if len(selection.trades) <= _MOST_ITEMISED:
        return _DETAILS[view.detail](selection)
    return selection.net_flows() if view.detail == "coupons" else None

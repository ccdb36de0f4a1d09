"""Valuing the book, and editing its quotes, fixings and setup."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from desk.market.checks import a_date
from desk.market.convexity import HullWhite
from desk.market.fixing_slips import slipped_fixings
from desk.market.indexes import TermIndex
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.market.smiles import SmileMove, with_strikes
from desk.pricing.engine import Engine
from desk.pricing.smiles.warnings import edit_warnings
from desk.risk.analytics.options import Bought
from desk.risk.deals import valued_alone
from desk.risk.valuation import Valuation
from desk.trades.securities import Security
from desk.trades.terms import Terms
from desk.trades.trade import Trade
from desk.workflows.market import market_edits, setup_edits
from desk.workflows.market.shifting import shift_of, values_and_shifts
from desk.workflows.open_book.caller_warnings import warn_caller, warn_if_incomplete
from desk.workflows.open_book.session import Session, Step


class MarketService:
    """Values the book and edits its market for `Desk`, which documents the methods of the same names.

    Each edit is saved as one step for `undo`, and returns the valuation after it.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        # The window sets this. It reads its figures from snapshots, so its edits need not wait for a valuation.
        self.defers_valuation = False

    def valuation(self, method: str = "analytic") -> Valuation:
        return warn_if_incomplete(Valuation(self._session.quoted_engine(), method))

    def what_if(self, quotes: Mapping[str, float | str] | str, method: str) -> Valuation:
        values, shifts = values_and_shifts(quotes)
        market = self._session.quoted_engine().market
        move = with_strikes(market_edits.set_values(market, values).edit, market)
        engine = self._session.tried(move.edit)
        if shifts:
            engine = self._session.tried(move.edit.followed_by(shift_of(engine, shifts).step.edit))
        return _noting(warn_if_incomplete(Valuation(engine, method)), move.notes)

    def price(self, terms: Terms, trade_date: dt.date | str | None) -> Valuation:
        engine = self._session.quoted_engine()
        # Only a security's value, or a premium's, depends on when it was dealt.
        dealt = (
            a_date(trade_date or engine.market.date, "trade_date")
            if isinstance(terms, Security | Bought) and not terms.settlement
            else None
        )
        trade = Trade(f"this {getattr(terms, 'noun', 'trade')}", terms, dealt).resolved(engine.market.setup)
        return warn_if_incomplete(valued_alone([trade], engine))

    def edit(self, make: Callable[[Market], Step]) -> Valuation:
        """Save the step that `make` works out from the current market, with the strikes that follow it."""
        moves: list[SmileMove] = []

        def followed(market: Market) -> Step:
            step = make(market)
            moves.append(move := with_strikes(step.edit, market))
            return replace(step, edit=move.edit)

        self._session.edit(followed)
        valuation = self._valuation_after_edit()
        if self.defers_valuation:
            return valuation
        engine = self._session.engine
        if doubts := edit_warnings(engine.market, engine.curves, moves[-1].edit):
            # A warning that names the trades as well already says the same.
            known = valuation.warnings
            new = (each for each in doubts if not any(old.startswith(each.rpartition(". ")[0]) for old in known))
            valuation.warnings = (*new, *known)
        return _noting(valuation, moves[-1].notes)

    def set_quotes(self, quotes: Mapping[str, float]) -> Valuation:
        return self.edit(lambda market: market_edits.set_values(market, quotes))

    def nudge(self, names: Sequence[str], ticks: int) -> Valuation:
        return self.edit(lambda market: market_edits.nudge(market, names, ticks))

    def shift(self, shifts: str | float, on: Sequence[str] | str) -> tuple[Valuation, str]:
        """Save a shift. Return the valuation after it, and a note on what it did."""
        notes: list[str] = []

        def make(_: Market) -> Step:
            shift = shift_of(self._session.quoted_engine(), shifts, [on] if isinstance(on, str) else on)
            notes.append(shift.note)
            return shift.step

        return self.edit(make), notes[0]

    def add_quotes(self, quotes: Sequence[Quote]) -> Valuation:
        return self.edit(lambda market: market_edits.add(market, quotes))

    def remove_quotes(self, names: Sequence[str]) -> Valuation:
        return self.edit(lambda market: market_edits.remove(market, names))

    def set_convexity(self, basis_points: Mapping[str, float | None]) -> Valuation:
        return self.edit(lambda market: market_edits.set_convexities(market, basis_points))

    def set_hull_white(self, model: HullWhite | None, *, clear_quoted: bool) -> Valuation:
        return self.edit(lambda market: market_edits.set_hull_white(market, model, clear_quoted=clear_quoted))

    def set_fixing(self, index: str, date: dt.date | str, rate: float | None) -> Valuation:
        """Save the fixing, and warn if it is about 10 or 100 times its neighbours or the value that it replaces."""
        before = self._session.engine.market.fixings
        valuation = self.edit(lambda market: market_edits.set_fixing(market, index, date, rate))
        if not self.defers_valuation:  # the window asks about a large move before it saves one
            market = self._session.engine.market
            key = market.setup.series(index), a_date(date, "date")
            for slip in slipped_fixings([key], before, market.fixings):
                warn_caller(f"check the decimal point: {slip}", UserWarning)
        return valuation

    def define_index(self, definition: TermIndex) -> Valuation:
        return self.edit(lambda market: setup_edits.define_index(market, definition, self._session.book.users_of))

    def remove_index(self, name: str) -> Valuation:
        return self.edit(lambda market: setup_edits.remove_index(market, name))

    def set_curve(
        self,
        name: str,
        interpolation: str | None,
        proxy: str | None,
        proxy_spread: float | None,
        month_end: bool | None,
    ) -> Valuation:
        return self.edit(
            lambda market: setup_edits.set_curve(market, name, interpolation, proxy, proxy_spread, month_end)
        )

    def set_holiday(self, calendar: str, date: dt.date | str, closed: bool | None) -> Valuation:
        return self.edit(lambda _: setup_edits.set_holiday(calendar, date, closed=closed))

    def set_meeting(self, date: dt.date | str, held: bool | None) -> Valuation:
        return self.edit(lambda market: setup_edits.set_meeting(market, date, held=held))

    def meeting_dates(self) -> list[dt.date]:
        return list(self._session.current_engine().market.setup.meetings.decisions)

    def set_turn(self, curve: str, date: dt.date | str, basis_points: float | None) -> Valuation:
        return self.edit(lambda market: market_edits.set_turn(market, curve, date, basis_points))

    def undo(self) -> Valuation:
        self._session.undo()
        return self._valuation_after_edit()

    def redo(self) -> Valuation:
        self._session.redo()
        return self._valuation_after_edit()

    def _valuation_after_edit(self) -> Valuation:
        engine = self._session.engine
        return _DeferredValuation(engine) if self.defers_valuation else warn_if_incomplete(Valuation(engine))


def _noting(valuation: Valuation, notes: Sequence[str]) -> Valuation:
    """Return the valuation, with notes on the edit that led to it added to its own."""
    if notes:
        valuation.notes = (*valuation.notes, *notes)
    return valuation


class _DeferredValuation(Valuation):
    """A valuation that is computed when any of its attributes is first read."""

    _pending: Engine | None = None

    def __init__(self, engine: Engine) -> None:
        self._pending = engine

    def __getattr__(self, name: str) -> object:
        if (engine := self._pending) is not None:
            self._pending = None
            super().__init__(engine)
        return object.__getattribute__(self, name)

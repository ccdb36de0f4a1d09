"""Risk analytics for an open book, booking its hedge, and saving its scenarios and limits."""

from collections.abc import Sequence
from contextlib import nullcontext

from desk.errors import InputError
from desk.executors.cluster import DaskCluster
from desk.executors.local import THIS_MACHINE
from desk.market.checks import finite, label
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.risk.analytics.policy_path import PricedMeeting, policy_path
from desk.risk.hedging.hedges import Hedge
from desk.risk.limits import bucket_named
from desk.risk.scenarios.shifts import reads_as_shifts, shifts_of, standard_scenarios
from desk.risk.scenarios.stress import sectors_of
from desk.store.origins import Hedging
from desk.text import quoted
from desk.trades.futures import Future
from desk.trades.trade import Trade
from desk.workflows.entry.typed_terms import NEW
from desk.workflows.open_book.archive import Archive, Past, Saved
from desk.workflows.open_book.caller_warnings import warn_if_incomplete
from desk.workflows.open_book.names import NameBook, as_known
from desk.workflows.open_book.session import Session
from desk.workflows.risk.kit import Risk
from desk.workflows.risk.scope import RiskScope
from desk.workflows.trading.service import Booking, TradingService


class RiskService:
    """Builds the risk analytics, books hedges, and saves scenarios and limits for `Desk`."""

    def __init__(self, session: Session, names: NameBook, archive: Archive, trading: TradingService) -> None:
        self._session, self._names, self._archive, self._trading = session, names, archive, trading

    def risk(
        self, *, portfolio: str | None = None, counterparty: str | None = None, cluster: str | None = None
    ) -> Risk:
        """Return the analytics. Refuse a name that the book does not have, and warn if some trades have no value."""
        self._names.require_known(portfolio=portfolio, counterparty=counterparty)
        risk = self.view_of(self._session.current_engine(), portfolio, counterparty, cluster=cluster)
        if self._session.engine.market.quotes:
            warn_if_incomplete(risk.valuation)
        return risk

    def view(self, portfolio: str | None, counterparty: str | None = None) -> Risk:
        """Return the analytics without checking the names or valuing the book."""
        return self.view_of(self._session.current_engine(), portfolio, counterparty)

    def view_of(
        self,
        engine: Engine,
        portfolio: str | None,
        counterparty: str | None,
        being_closed: Sequence[Market] = (),
        saved: Saved | None = None,
        cluster: str | None = None,
    ) -> Risk:
        """Return the analytics of the given engine, without catching up with other programs' changes.

        `being_closed` has the markets of closes that are being worked out. They replace any stored close's marks.
        `saved` replaces the book's present limits, scenarios and agreements. `cluster` is the address of the Dask
        scheduler that takes the heavy runs, which are otherwise done on this machine.
        """
        names = {"portfolio": portfolio, "counterparty": counterparty}
        # A scratch shift is no move that the market has made, so it must not become a day of VaR's history.
        today = scratch.saved if (scratch := self._session.scratch) else engine.market
        past = Past(self._archive, today, self._session.dates, being_closed)
        executor = THIS_MACHINE if cluster is None else DaskCluster(cluster)
        return Risk(RiskScope(engine, names, saved or self._archive.saved(), past, executor))

    def meetings(self) -> list[PricedMeeting]:
        return list(policy_path(self._session.current_engine()).meetings)

    def hedge(self, plan: str = "strip", *, portfolio: str | None = None) -> Hedge:
        self._names.require_known(portfolio=portfolio)
        return self.view(portfolio).hedge(plan)

    def book_hedge(
        self, hedge: Hedge | None = None, *, portfolio: str | None = None, counterparty: str = ""
    ) -> list[str]:
        if not isinstance(hedge, Hedge | None):
            raise InputError("the hedge must be one that `hedge` returned; name a portfolio as portfolio=", "hedge")

        def bookings() -> list[Booking]:
            now = self.hedge(hedge.plan if hedge else "strip", portfolio=portfolio)
            if hedge and hedge.trades != now.trades:
                raise InputError(
                    "the book or its quotes have changed since that hedge was worked out; look at it again"
                )
            if not now.trades:
                raise InputError("there is nothing to trade")
            date, other = self._session.engine.market.date, as_known(counterparty, self._names.all()["counterparty"])
            trades = (
                Trade(NEW, each, date, portfolio or "", "" if hasattr(each, "contract") else other)
                for each in now.trades
            )
            return [_as_hedge(trade, sector) for trade, sector in zip(trades, now.sectors, strict=True)]

        return self._trading.book_trades(bookings, label="book the hedge")

    def save_scenario(self, name: str, shifts: str | None) -> None:
        if not (name := label(name, "name")):
            raise InputError("the scenario needs a name", "name")
        with self._session.saving():
            engine, saved = self._session.engine, self._archive.saved().scenarios
            sectors, same = sectors_of(engine.trades), [each for each in saved if each.casefold() == name.casefold()]
            if not same and name.casefold() in map(str.casefold, standard_scenarios(sectors)):
                raise InputError(f"{name} is a standard scenario; choose another name", "name")
            if shifts is None and not same:
                raise InputError(f"the book has no saved scenario {quoted(name)}", "name")
            if shifts is not None:
                if reads_as_shifts(name):
                    raise InputError(f"{quoted(name)} reads as shifts; choose another name", "name")
                shifts_of(shifts, engine.market, sectors)
            for each in same:
                self._archive.save_scenario(each, None)
            self._archive.save_scenario(name, shifts and shifts.strip())

    def hold_volatilities(self, still: object) -> None:
        if not isinstance(still, bool):
            raise InputError(f"still must be True or False, not {quoted(still)}", "still")
        session = self._session
        with nullcontext() if session.book.read_only else session.saving():
            session.delta_choice.choose(still=still)
        session.outdate()
        session.refresh()

    def set_limit(self, bucket: str, limit: float | None, *, portfolio: str | None = None) -> None:
        self._names.require_known(portfolio=portfolio)
        with self._session.saving():
            known = {each.lower(): each for each in self._archive.saved().limits.get(portfolio, {})}
            name = known.get(str(bucket).strip().lower()) or bucket_named(bucket, self._session.engine.market)
            if limit is None and name.lower() not in known:
                raise InputError(f"there is no limit on {name}", "bucket")
            if limit is not None and finite(limit, "limit") < 0:
                raise InputError("a limit applies to both long and short risk, so it cannot be below zero", "limit")
            self._archive.save_limit(portfolio, name, None if limit is None else float(limit))


def _as_hedge(trade: Trade, sector: str | None) -> Booking:
    """Return the booking of a hedge's trade. `sector` is that of the bonds that it hedges, if it hedges bonds."""
    if sector is not None:
        return Booking(trade, f"hedge of the bonds of {sector}" if sector else "hedge of the bonds", Hedging(sector))
    # A rate future always counts as a hedge, so it needs no mark.
    return Booking(trade) if isinstance(trade.terms, Future) else Booking(trade, "hedge", Hedging())

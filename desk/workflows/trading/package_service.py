"""Quoting and booking any line of shorthand, whether it is one deal, a package or an unwind."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from desk.errors import InputError
from desk.market.checks import label
from desk.store.trade_log import Change
from desk.text import quoted
from desk.trades.table import as_row
from desk.trades.terms import Terms
from desk.trades.trade import CANCELLED
from desk.workflows.entry.packages.phrase import Phrase
from desk.workflows.entry.packages.unwinds import at_its_level, unwind_of, unwind_of_all
from desk.workflows.entry.requests import Kind, Request
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.open_book.archive import Archive
from desk.workflows.open_book.names import NameBook
from desk.workflows.open_book.package_ids import check_package_id, free_package_ids
from desk.workflows.open_book.session import Session, TradeStep
from desk.workflows.trading.after_close import with_close_caution
from desk.workflows.trading.deals import Deal
from desk.workflows.trading.lifecycle import Lifecycle, OvertakenError
from desk.workflows.trading.package_deals import PackageDeal, price_request, solved_level
from desk.workflows.trading.package_reversal import last_event_in_words, package_reversal
from desk.workflows.trading.service import TradingService, log_caution
from desk.workflows.wording.versions import BOOK

_Date = dt.date | str | None


class Booked(NamedTuple):
    """What a booking did."""

    id: str  # of the package, of the single trade, or of what was unwound
    trades: tuple[str, ...]  # the ids of the trades that were booked or terminated


class PackageService:
    """Reads, prices and books requests. Each booking is one step for `undo`, however many legs it has."""

    def __init__(self, session: Session, names: NameBook, archive: Archive, trading: TradingService) -> None:
        self._session, self._names, self._archive, self._trading = session, names, archive, trading

    def read(self, line: str, counterparty: str = "", portfolio: str = "", trade_date: _Date = None) -> Request:
        return self._trading.read(line, counterparty, portfolio, trade_date)

    def quote(
        self, deal: Terms | str, facts: Mapping[str, Any], solve: str | None = None, profit: float = 0.0, unit: str = ""
    ) -> Deal | PackageDeal:
        """Price terms or any line, for `Desk.quote`. `facts` holds its counterparty, portfolio and trade date."""
        engine = self._session.quoted_engine()
        request = self.read(deal, **facts) if isinstance(deal, str) else deal
        if not isinstance(request, Request) or request.kind is Kind.OUTRIGHT:
            return self._trading.quote(request, **facts, solve=solve, profit=profit, unit=unit)
        if solve:
            request = solved_level(request, solve, profit, unit, engine, self._names.all())
        return self.price(request)

    def book_any(self, deal: Terms | Deal | PackageDeal | str, facts: Mapping[str, Any], id: str) -> str:
        """Book terms, a quote or any line, for `Desk.book`."""
        request = self.read(deal, **facts) if isinstance(deal, str) else deal
        if isinstance(request, PackageDeal):
            return self.book(_renamed(request, facts), id).id
        if not isinstance(request, Request) or request.kind is Kind.OUTRIGHT:
            return self._trading.book(request, **facts, id=id)
        check_bookable(request)
        priced = self.price(request)
        for caution in priced.cautions:
            log_caution(str(deal), caution)
        return self.book(priced, id).id

    def quote_unwind(self, id: str, part: str = "", level: str = "") -> PackageDeal:
        """Price the unwind of a trade or a package. `part` and `level` are typed as they are in shorthand."""
        engine = self._session.quoted_engine()
        request = unwind_of(id, engine, part)
        try:
            deal = self.price(at_its_level(request, Phrase(level, engine, self._names.all(), {})))
        except ShorthandError as error:
            raise InputError(str(error), "level") from None
        assert isinstance(deal, PackageDeal)
        return deal

    def price(self, request: Request) -> Deal | PackageDeal:
        """Price a request on the current market. An outright is a `Deal`."""
        engine, saved = self._session.engine, self._archive.saved()
        deal = price_request(request, engine, self._names.all(), saved.credit(engine.market.date))
        return with_close_caution(deal, saved)

    def book(self, priced: Request | Deal | PackageDeal, id: str = "") -> Booked:
        """Book a request, or what it was priced as, in one step. `id` names the trade or the package."""
        if isinstance(priced, Request):
            check_bookable(priced)
            priced = self.price(priced)
        if isinstance(priced, Deal):
            name = self._trading.book(priced, id=id)
            return Booked(name, (name,))
        check_bookable(priced.request)
        if priced.request.unwinding and id:
            raise InputError("an unwind takes no id of its own", "id")
        changes = self._session.change_trades(lambda: self._step(priced, label(id, "id"))).changes
        name = priced.name if priced.request.unwinding else changes[0].row["package"]
        return Booked(name, tuple(each.row["id"] for each in changes))

    def legs_of(self, package: str) -> list[str]:
        """Return the ids of a package's legs, cancelled ones too, or none if the id is not a package's."""
        with self._session.book.reading():
            return self._session.book.log.legs_of(package) if package else []

    def cancel(self, id: str, *, date: _Date = None, reason: str = "") -> None:
        """Cancel a trade, or all the legs of a package in one step."""

        def step() -> TradeStep:
            lives = [Lifecycle(self._session, each, date, reason) for each in self.legs_of(id) or [id]]
            lives = [each for each in lives if each.trade.status != CANCELLED] or lives  # the latter are refused
            return TradeStep(f"cancel {id}", [each.cancel() for each in lives])

        self._session.change_trades(step)

    def reverse(self, id: str, *, reason: str = "") -> None:
        """Take back the last event of a trade, or of a package on all the legs that it touched."""
        log = self._session.book.log
        if self.legs_of(id):
            self._session.change_trades(
                lambda: TradeStep(f"reverse {id}", package_reversal(id, log, label(reason, "reason")))
            )
        else:
            self._trading.reverse(id, reason=reason)

    def last_event(self, package: str) -> list[str]:
        """Return what `reverse` would take back, as a line for each leg that the event touched."""
        with self._session.book.reading():
            return last_event_in_words(package, self._session.book.log)

    def _step(self, deal: PackageDeal, id: str) -> TradeStep:
        session, trades, changes = self._session, [each.trade for each in deal.legs], list[Change]()
        if unwinding := deal.request.unwinding:
            engine, several = session.engine, unwinding.ids
            now = (unwind_of_all(several, engine) if several else unwind_of(unwinding.id, engine)).unwinding
            if not now or now.trades != unwinding.trades:
                raise OvertakenError(f"{unwinding.id} has been changed since this unwind was quoted; quote it again")
            reason, step = f"unwind of {unwinding.id}", f"unwind {unwinding.id}"
            for end in deal.ends:
                life = Lifecycle(session, end.trade.id, None, reason)
                changes.append(life.terminate(end.notional, end.fee, end.paid_on))
        else:
            if id:
                check_package_id(id, session.book.log)
            package = id or free_package_ids(session.book.log, 1)[0]
            trades = [replace(each, package=package) for each in trades]
            reason, step = "" if deal.request.kind is Kind.LIST else f"leg of {deal.name}", f"book {package}"
        ids = [each for each in session.free_ids(len(trades) + 1) if each != id]
        changes += [
            Change(as_row(replace(trade, id=name).resolved(session.engine.market.setup)), BOOK, reason=reason)
            for trade, name in zip(trades, ids, strict=False)
        ]
        return TradeStep(step, changes)


def check_bookable(request: Request) -> None:
    """Refuse a request that lacks its side or its size."""
    if missing := [what for what, said in (("side", request.sided), ("size", request.sized)) if not said]:
        number = next((at for at, leg in enumerate(request.legs, 1) if leg.unsided), None)
        if request.kind is Kind.LIST and number:
            raise InputError(f"leg {number} of the list needs a side, so none is booked", "side")
        raise InputError(f"{quoted(request.name)} needs a {' and a '.join(missing)} before it can be booked", "line")


def _renamed(deal: PackageDeal, facts: Mapping[str, Any]) -> PackageDeal:
    """Return a quoted package whose legs have the counterparty, the portfolio and the trade date that are given."""
    if (given := {name: value for name, value in facts.items() if value}) and deal.request.unwinding:
        raise InputError(f"an unwind takes no {min(given).replace('_', ' ')} of its own", min(given))
    return replace(deal, legs=tuple(replace(leg, trade=replace(leg.trade, **given)) for leg in deal.legs))

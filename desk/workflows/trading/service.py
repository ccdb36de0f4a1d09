"""Quoting and booking trades, and the events of a trade's life."""

import datetime as dt
import logging
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from desk.errors import InputError
from desk.market.checks import a_date, finite, one_of
from desk.risk.analytics.exercise_decisions import decisions
from desk.risk.baskets import with_its_bond
from desk.risk.deals import solved
from desk.store.origins import Delivery, Origin
from desk.store.trade_log import Change
from desk.text import counted, quoted
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.table import as_row
from desk.trades.terms import Terms
from desk.trades.trade import CANCELLED, EXERCISED, Trade
from desk.workflows.entry.requests import Kind, Request, read_request
from desk.workflows.entry.typed_terms import NEW, Draft, columns_of, no_level
from desk.workflows.open_book.archive import Archive
from desk.workflows.open_book.names import KINDS, NameBook, new_name_cautions
from desk.workflows.open_book.session import Session, TradeStep
from desk.workflows.trading.after_close import close_cautions, with_close_caution
from desk.workflows.trading.deals import NO_SIZE, Deal, deal_of, mirror_of, paired, quanto_cautions
from desk.workflows.trading.lifecycle import Lifecycle, amended
from desk.workflows.wording.versions import BOOK, Event, events, reversal, standing, summary_of

_Date = dt.date | str | None
_LOG = logging.getLogger("desk.shorthand")


class Booking(NamedTuple):
    """A trade to book, with the reason and the origin that its history will record."""

    trade: Trade
    reason: str = ""
    origin: Origin | None = None


class Preview(NamedTuple):
    """What an event would do to a trade, for the user to confirm."""

    words: str
    notes: tuple[str, ...]
    doubts: tuple[str, ...]  # reasons to confirm it
    questions: tuple[str, ...]  # the notes that a person is asked to confirm, and a script is not


def log_caution(line: str, caution: str) -> None:
    """Log a caution about a line that is booked without a quote, which would have held it."""
    _LOG.warning("Booking %s: %s", quoted(line), caution)


def _outright_of(request: Request) -> Draft:
    """Return the draft of a request that must be one deal. With a side it needs a size; with neither it is a level."""
    if request.kind is not Kind.OUTRIGHT:
        raise InputError(f"{quoted(request.name)} is no single deal, and only a single deal will do here", "line")
    (draft,) = request.legs
    if request.sized:
        return draft
    if request.sided:
        size = "quantity" if "quantity" in columns_of(draft.trade.terms.type) else "notional"
        raise InputError(f"the {draft.trade.terms.noun} needs a {size}", size)
    return replace(draft, cautions=(*draft.cautions, NO_SIZE))


class TradingService:
    """Quotes, books and changes trades for `Desk`, which documents the methods of the same names.

    Each change is one step for `undo`. An event's `date` is by default the market date.
    """

    def __init__(self, session: Session, names: NameBook, archive: Archive) -> None:
        self._session, self._names, self._archive = session, names, archive

    def quote(
        self,
        deal: Terms | Request | str,
        *,
        counterparty: str = "",
        portfolio: str = "",
        trade_date: _Date = None,
        solve: str | None = None,
        profit: float = 0.0,
        unit: str = "dollars",
    ) -> Deal:
        engine, draft = self._session.quoted_engine(), self.draft(deal, counterparty, portfolio, trade_date, needs=())
        if solve:
            trade = solved(draft.trade, solve, profit, unit, engine)
            draft = replace(draft, trade=trade, unpriced=draft.unpriced and solve != "rate")
        return self.price_draft(draft)

    def book(
        self,
        terms: Terms | Deal | Request | str,
        *,
        counterparty: str = "",
        portfolio: str = "",
        trade_date: _Date = None,
        id: str = "",
    ) -> str:
        trade = self._to_book(terms, counterparty, portfolio, trade_date)
        return self.book_trades([Booking(trade)], id)[0]

    def book_pair(
        self,
        terms: Terms | Deal | str,
        *,
        back_to_back: str,
        margin: float,
        counterparty: str = "",
        portfolio: str = "",
        trade_date: _Date = None,
    ) -> tuple[str, str]:
        trade = self._to_book(terms, counterparty, portfolio, trade_date)
        other = mirror_of(trade, back_to_back, finite(margin, "margin"), self._names.all()["counterparty"])
        first, second = self.book_trades([Booking(trade), Booking(other)])
        return first, second

    def trade(self, id: str) -> Trade:
        with self._session.book.reading():
            return Lifecycle(self._session, id, None).trade

    def amend(
        self, id: str, *, date: _Date = None, reason: str = "", seen: Trade | None = None, **changes: Any
    ) -> None:
        self._event("amend", id, date, reason, lambda life: life.amend(changes, seen))

    def cancel(self, id: str, *, date: _Date = None, reason: str = "") -> None:
        self._event("cancel", id, date, reason, Lifecycle.cancel)

    def copy(self, id: str, **changes: Any) -> str:
        old = self.trade(id)
        fresh = (
            {"settlement": None} if "settlement" in PRODUCTS[old.terms.type].fields and "terms" not in changes else {}
        )
        engine = self._session.current_engine()
        changes = {"trade_date": engine.market.date, **fresh, **with_its_bond(old.terms, changes, engine)}
        return self.book_copy(amended(replace(old, status="", fees=()), changes), id)

    def terminate(
        self,
        id: str,
        *,
        notional: float | None = None,
        fee: float | None = None,
        paid_on: _Date = None,
        date: _Date = None,
        reason: str = "",
    ) -> None:
        self._event("terminate", id, date, reason, lambda life: life.terminate(notional, fee, paid_on))

    def novate(
        self,
        id: str,
        counterparty: str,
        *,
        fee: float = 0.0,
        paid_on: _Date = None,
        date: _Date = None,
        reason: str = "",
    ) -> None:
        self._event("novate", id, date, reason, lambda life: life.novate(counterparty, fee, paid_on))

    def reset(self, id: str, *, paid_on: _Date = None, date: _Date = None, reason: str = "") -> None:
        self._event("reset", id, date, reason, lambda life: life.reset(paid_on))

    def reverse(self, id: str, *, reason: str = "") -> None:
        self._event("reverse", id, None, reason, Lifecycle.reverse)

    def exercise(
        self, id: str, *, fee: float | None = None, paid_on: _Date = None, date: _Date = None, reason: str = ""
    ) -> str | None:
        step = self._event("exercise", id, date, reason, lambda life: life.exercise(fee, paid_on))
        return next((change.row["id"] for change in step.changes[1:]), None)

    def expire(self, id: str, *, date: _Date = None, reason: str = "") -> None:
        self._event("expire", id, date, reason, Lifecycle.expire)

    def settle_expiries(self) -> dict[str, str]:
        def step() -> TradeStep:
            engine, lives = self._session.engine, list[tuple[Lifecycle, Change]]()
            for each in decisions(engine, engine.market.date):
                if each.final and each.date == engine.market.date and has_trait(each.type, Trait.EXPIRES):
                    if each.exercises is None:
                        raise InputError(f"{each.id} has no value on {each.date}, so it must be decided by hand")
                    life = Lifecycle(self._session, each.id, None)
                    lives.append((life, life.exercise() if each.exercises else life.expire()))
            return TradeStep(
                "settle the day's expiries",
                [change for _, change in lives] + self._deliveries([life for life, _ in lives]),
            )

        return {each.row["id"]: each.event for each in self._session.change_trades(step).changes}

    def history(self, ids: Iterable[str] | str | None = None, *, most: int | None = None) -> list[Event]:
        wanted = None if ids is None else {ids} if isinstance(ids, str) else set(ids)
        with self._session.book.reading():
            log = self._session.book.log
            for name in sorted((wanted or set()) - {name for name, _ in log.latest(None, wanted or ())}):
                raise InputError(f"the book has no trade {quoted(name)}", "id")
            return events(log, wanted, most)

    def names(self, kind: str) -> dict[str, int]:
        self._session.refresh()
        return self._names.all()[one_of(kind, KINDS, "kind")]

    def rename(self, kind: str, name: str, new: str) -> None:
        self._session.change_trades(lambda: self._names.renaming(kind, name, new))
        self._archive.forget()

    def price_draft(self, draft: Draft, amending: Trade | None = None) -> Deal:
        """Price a draft as a new deal, or as an amendment of the trade `amending`."""
        engine, saved = self._session.engine, self._archive.saved()
        deal = deal_of(draft, engine, self._names.all(), saved.credit(engine.market.date), amending)
        return with_close_caution(deal, saved)

    def price_pair(self, deal: Deal, counterparty: str, margin: float) -> Deal:
        """Price a deal together with its mirror, which faces `counterparty` at a margin given as a decimal."""
        engine = self._session.engine
        return paired(
            deal, counterparty, margin, engine, self._names.all(), self._archive.saved().credit(engine.market.date)
        )

    def read(self, line: str, counterparty: str = "", portfolio: str = "", trade_date: _Date = None) -> Request:
        """Read any line of shorthand on the current market. The other arguments replace what the line says."""
        dealt = str(a_date(trade_date, "trade_date")) if trade_date else ""
        facts = {"counterparty": counterparty, "portfolio": portfolio, "trade_date": dealt}
        facts = {name: str(text) for name, text in facts.items() if text}
        request = read_request(line, self._session.current_engine(), self._names.all(), facts)
        if request.unwinding and facts:
            raise InputError(f"an unwind takes no {min(facts).replace('_', ' ')} of its own", min(facts))
        return request

    def draft(
        self,
        deal: Terms | Deal | Request | str,
        counterparty: str,
        portfolio: str,
        trade_date: _Date,
        needs: Collection[str] = ("side", "rate"),
    ) -> Draft:
        """Read terms, a quoted deal or a line of shorthand as a trade. Refuse it if it lacks one of `needs`."""
        engine = self._session.current_engine()
        facts: dict[str, Any] = {"counterparty": counterparty, "portfolio": portfolio, "trade_date": trade_date}
        facts = {name: a_date(value, name) if name == "trade_date" else value for name, value in facts.items() if value}
        if isinstance(deal, str):
            deal = self.read(deal, counterparty, portfolio, trade_date)
        if isinstance(deal, Request):
            draft = _outright_of(deal)
            if needs and not deal.sized:
                raise InputError(f"{quoted(deal.name)} is a level, and needs a side and a size to be booked", "line")
        elif isinstance(deal, Deal):
            draft = Draft(replace(deal.trade, package="", **facts), deal.unpriced, deal.unsided)
        else:
            draft = Draft(Trade(NEW, deal, **{"trade_date": engine.market.date, **facts}).resolved(engine.market.setup))
        if "rate" in needs and draft.unpriced:
            raise no_level(draft.trade.terms)
        if "side" in needs and draft.unsided:
            raise InputError(f"the {draft.trade.terms.noun} needs a side", "side")
        return draft

    def amend_to(self, seen: Trade, trade: Trade, date: _Date, reason: str) -> None:
        """Replace all of a trade's terms. Refuse if it has changed since it was `seen`, so as not to overwrite that."""
        changes = {key: getattr(trade, key) for key in ("terms", "trade_date", "portfolio", "counterparty")}
        self._event("amend", seen.id, date, reason, lambda life: life.amend(changes, seen))

    def preview(self, event: str, id: str, given: Mapping[str, Any]) -> Preview:
        """Return what the method named `event` would do with the `given` arguments. Save nothing."""
        self._session.refresh()
        with self._session.book.reading():
            life = Lifecycle(self._session, id, given.get("date"), given.get("reason", ""))
            change = getattr(life, event)(**{key: each for key, each in given.items() if key not in ("date", "reason")})
        words = f"From {change.date or 'its start'}: {summary_of(as_row(life.trade), change.row)}."
        return Preview(words, (*life.notes, *life.questions), tuple(life.doubts), tuple(life.questions))

    def book_copy(self, trade: Trade, original: str) -> str:
        """Book a trade that was made from the one with the id `original`, and return its own id."""
        return self.book_trades([Booking(replace(trade, package=""), f"copy of {original}")])[0]

    def book_trades(
        self, bookings: Sequence[Booking] | Callable[[], Sequence[Booking]], id: str = "", *, label: str = ""
    ) -> list[str]:
        """Book trades as one step, and return their ids. A callable `bookings` runs with other writers locked out."""

        def step() -> TradeStep:
            new, setup = bookings() if callable(bookings) else bookings, self._session.engine.market.setup
            if id and self._session.book.log.has_had("package", id):
                raise InputError(f"the book already has a package {quoted(id)}", "id")
            ids = [id] if id else self._session.free_ids(len(new))
            changes = [
                Change(as_row(replace(trade, id=name).resolved(setup)), BOOK, reason=reason, origin=origin)
                for (trade, reason, origin), name in zip(new, ids, strict=True)
            ]
            what = changes[0].row["id"] if len(changes) == 1 else counted(len(changes), "trade")
            return TradeStep(label or f"book {what}", changes)

        return [change.row["id"] for change in self._session.change_trades(step).changes]

    def _to_book(
        self, deal: Terms | Deal | Request | str, counterparty: str, portfolio: str, trade_date: _Date
    ) -> Trade:
        """Return the trade to book. Cautions about a shorthand line are logged, as no quote holds them."""
        draft = self.draft(deal, counterparty, portfolio, trade_date)
        if isinstance(deal, str | Request):
            new = new_name_cautions("" if counterparty else draft.trade.counterparty, self._names.all()["counterparty"])
            engine = self._session.engine
            late = close_cautions(self._archive.saved(), engine.market.date)
            for caution in (*late, *draft.cautions, *quanto_cautions(as_row(draft.trade), engine), *new):
                log_caution(deal if isinstance(deal, str) else deal.name, caution)
        return draft.trade

    def _event(self, verb: str, id: str, date: _Date, reason: str, act: Callable[[Lifecycle], Change]) -> TradeStep:
        """Run `act` on a trade and save its change as one step, with any trade that it delivers or takes back."""

        def step() -> TradeStep:
            changes = [act(life := Lifecycle(self._session, id, date, reason)), *self._deliveries([life])]
            if life.was_exercised and changes[0].row["status"] != EXERCISED and verb == "reverse":
                changes += self._taken_back(id)
            return TradeStep(f"{verb} {id}", changes)

        return self._session.change_trades(step)

    def _deliveries(self, lives: Sequence[Lifecycle]) -> list[Change]:
        """Return the bookings of the trades that exercised options deliver."""
        given = [(life.trade.id, life.booked) for life in lives if life.booked]
        ids = self._session.free_ids(len(given)) if given else []
        return [
            Change(as_row(replace(trade, id=name)), BOOK, reason=f"exercise of {option}", origin=Delivery(option))
            for (option, trade), name in zip(given, ids, strict=True)
        ]

    def _taken_back(self, option: str) -> list[Change]:
        """Return the cancellation of what an option delivered, so that undoing its exercise does not leave both."""
        log, found = self._session.book.log, []
        booked = [name for name, origin in log.booked_as(Delivery).items() if origin.option == option]
        for name, versions in log.versions(booked).items():
            if versions[-1].change.row["status"] != CANCELLED:
                if len(standing(versions)) > 1:
                    raise InputError(
                        f"its exercise booked {name}, which has changed since; undo that, or cancel it, first", "id"
                    )
                found.append(reversal(versions, f"the exercise of {option} is undone"))
        return found

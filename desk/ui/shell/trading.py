"""What the Trade menu does: the ticket, the events of a trade's life, and Book hedge."""

from collections.abc import Callable, Mapping

from desk.risk.hedging.plans import LADDER
from desk.text import counted
from desk.trades.table import as_row
from desk.trades.trade import Trade
from desk.ui.blotter import package_actions
from desk.ui.dialogs.event_form import EventForm
from desk.ui.dialogs.expiries_form import ExpiriesForm
from desk.ui.dialogs.hedge_form import HedgeForm
from desk.ui.dialogs.model_form import ModelForm
from desk.ui.shell.parts import WindowParts
from desk.ui.ticket.jobs import trade_and_fields
from desk.ui.ticket.layout import place_beside
from desk.ui.ticket.window import Ticket
from desk.workflows.entry.packages.unwinds import is_traded_out
from desk.workflows.entry.requests import Kind
from desk.workflows.entry.typed_terms import fields_of
from desk.workflows.screen.live_quotes import LiveQuote
from desk.workflows.wording.trades import in_words

_SHOWN = 8_000  # ms


class Trading:
    def __init__(self, parts: WindowParts) -> None:
        self._parts, self._window, self._worker = parts, parts.window, parts.worker
        self.ticket: Ticket | None = None  # the full ticket, which is a window of its own
        self._pane = parts.panes.ticket
        self._pane.form_wanted.connect(self.full_ticket)
        self._pane.booked.connect(self._say)

    def new_trade(self) -> None:
        self.quote_line("")

    def quote_line(self, line: str) -> None:
        """Go to the Ticket tab, and start a quote with this line of shorthand."""
        self._parts.panes.go_to(self._pane)
        self._pane.start(line)

    def deal(self, place: int) -> None:
        """Deal the selected quote on its bid or its offer. A price that is out of sight is shown, and is not dealt."""
        if self._pane.isVisible():
            self._pane.dealing.on_side(place)
        else:
            self._parts.panes.go_to(self._pane)

    def full_ticket(self) -> None:
        """Open the form of all terms: on the selected quote if the Ticket tab is in sight, or else empty."""
        if not (snapshot := self._worker.snapshot):
            return
        quote = self._pane.quotes.selected if self._pane.isVisible() else None
        start = {"portfolio": snapshot.view.portfolio or ""}
        if quote:
            self._open_quote(quote, start)
        elif self.ticket and self.ticket.is_open:
            self._raise()
        else:
            self._open(start)

    def _open_quote(self, quote: LiveQuote, start: Mapping[str, str]) -> None:
        """Open a quote's line in the full ticket, which takes one trade: of a package, it gets the selected leg."""
        request = quote.reading.request if quote.reading else None
        if quote.detail and quote.detail.request:
            request = quote.detail.request
        if request and request.unwinding:
            if request.unwinding.of_package or request.unwinding.ids or is_traded_out(request.unwinding.trades[0]):
                self._say("This unwind has no terms to change. Ctrl+Enter deals it as typed.")
            else:
                self.event("terminate", request.unwinding.id)
        elif request and request.kind is not Kind.OUTRIGHT:
            at = self._pane.read_back.chosen_leg()
            at = next(iter(request.movers), 0) if at is None or at >= len(request.legs) else at
            assert self._worker.snapshot
            fields = fields_of(request.legs[at].trade, self._worker.snapshot.market)
            alone = f"this books only leg {at + 1} of the {len(request.legs)} in {request.name}, in no package"
            self.leave(lambda: self._open(fields).question(f"{alone}; the Ticket tab deals them together"))
            self._say(f"The full ticket books one trade, so it has leg {at + 1} of {request.name}, in no package.")
        else:
            self.leave(lambda: self._open_line(quote, start))

    def _open_line(self, quote: LiveQuote, start: Mapping[str, str]) -> None:
        """Open the full ticket on a quote's line. Booking it there closes the quote, so it is not dealt twice."""
        ticket = self._open(start)
        ticket.type_line(quote.line.strip())
        ticket.accepted.connect(lambda: self._pane.quotes.close(quote, select_next=False))

    def amend(self) -> None:
        self._from_chosen(lambda trade, fields: self._open(fields, trade))

    def copy(self) -> None:
        self._from_chosen(
            lambda _, fields: self._open(
                {key: text for key, text in fields.items() if key not in ("trade_date", "settlement")}
            )
        )

    def event(self, name: str, trade: str = "") -> None:
        """Open the form for an event, such as "terminate", on that trade or else on the selected one."""

        def saved(delivered: str) -> None:
            booked = f", and booked {delivered}" if delivered else ""
            self._say(f"Saved {trade}{booked}. Ctrl+Z takes that back.")

        ids = [trade] if trade else self._parts.panes.chosen_trades()
        if name in package_actions.EVENTS and ids[1:] and (package := package_actions.package_of(ids, self._worker)):
            package_actions.record(name, self._window, self._worker, package, self._say)
        elif trade := trade or self._chosen():
            EventForm(self._window, self._worker, name, trade, saved).open()

    def unwind(self) -> None:
        package_actions.unwind(self._window, self._worker, self._parts.panes.chosen_trades(), self._say)

    def settle_expiries(self) -> None:
        def settled(count: int) -> None:
            self._say(f"Settled {counted(count, 'option')}. Ctrl+Z takes that back.")

        ExpiriesForm(self._window, self._worker, settled).open()

    def check_models(self) -> None:
        def show(words: str) -> None:
            ModelForm(self._window, self._worker, self._parts.panes.dialog_thread, trade, words).show()

        if trade := self._chosen():
            self._worker.ask(lambda desk: in_words(as_row(desk.trade(trade))), show, redraws=False)

    def book_hedge(self, plan: str = LADDER) -> None:
        if not (snapshot := self._worker.snapshot):
            return
        if snapshot.view.counterparty is not None:
            self._parts.error.say(
                "Futures are held by portfolio, not by counterparty. Show all counterparties to book a hedge."
            )
            return
        HedgeForm(
            self._window, self._worker, lambda ids: self._say(f"Booked {counted(len(ids), 'trade')}"), plan
        ).open()

    def leave(self, then: Callable[[], object]) -> None:
        """Close any ticket and then call `then`. A ticket that is half filled asks first."""
        if self.ticket and self.ticket.is_open:
            self._raise()
            self.ticket.leave(then)
        else:
            then()

    def _chosen(self) -> str:
        ids = self._parts.panes.chosen_trades()
        if ids[1:] and (package := package_actions.package_of(ids, self._worker)):
            self._say(f"{package} is a package. Select one of its legs, or choose Unwind (Ctrl+U) or Cancel.")
        elif len(ids) != 1:
            self._say("Select one trade first, in the blotter or the history.")
        return ids[0] if len(ids) == 1 else ""

    def _from_chosen(self, start: Callable[[Trade, Mapping[str, str]], object]) -> None:
        if trade := self._chosen():
            self._worker.ask(
                lambda desk: trade_and_fields(desk, trade),
                lambda result: self.leave(lambda: start(*result)),
                redraws=False,
            )

    def _open(self, start: Mapping[str, str], amending: Trade | None = None) -> Ticket:
        def saved(ids: list[str]) -> None:
            shown = self._parts.panes.blotter.reveal(ids[0])
            verb = "Amended" if amending else "Booked"
            note = f"{verb} {' and '.join(ids)}, and saved"
            self._say(note if shown else f"{note}. It is outside the filter, or dated later")

        self.ticket = Ticket(self._window, self._worker, self._parts.panes.dialog_thread, saved, start, amending)
        place_beside(self.ticket, self._parts.panes.market)
        self._raise()
        return self.ticket

    def _raise(self) -> None:
        assert self.ticket
        self.ticket.show()
        self.ticket.activateWindow()

    def _say(self, text: str) -> None:
        self._window.statusBar().showMessage(text, _SHOWN)

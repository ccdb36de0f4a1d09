"""The full ticket: a form of every term, which prices one trade as it is typed, and books or amends it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from desk.errors import BookError, DeskError, DisconnectedError, InputError, UnconfirmedError
from desk.risk.valuation import Valuation
from desk.trades.trade import Trade
from desk.ui.dialogs.form import same_doubts
from desk.ui.threads.background import BackgroundThread
from desk.ui.threads.worker import Worker
from desk.ui.ticket import jobs
from desk.ui.ticket.fields import CONVENTIONS, DEAL, PAIR
from desk.ui.ticket.layout import main_fields, par_caption, stacked
from desk.ui.ticket.line import LineFields
from desk.ui.ticket.merge import retyped_on
from desk.ui.ticket.price import PricePanel
from desk.ui.ticket.tabs import TicketTabs
from desk.ui.ticket.terms_form import TermsForm
from desk.ui.ticket.texts import needed, of_the_contract, why_nothing_is_dealt
from desk.ui.widgets.basic import ask, button, sentence
from desk.workflows.desk import Desk
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.entry.typed_terms import columns_of
from desk.workflows.trading.deals import Deal
from desk.workflows.trading.lifecycle import OvertakenError

_DIRECTIONS = {"position": "buy or sell", "side": "", "right": "call or put"}  # shorthand gives these no default


class Ticket(TermsForm):
    """Reprices the deal at each edit, reads it back in words, and books exactly the deal that was read back.

    A doubt must be confirmed before the deal is booked. A caution is only shown.
    """

    writes = True

    def __init__(
        self,
        parent: QWidget,
        worker: Worker,
        background: BackgroundThread,
        saved: Callable[[list[str]], None],
        start: Mapping[str, str],
        amending: Trade | None = None,
    ) -> None:
        """`start` has the fields' first texts, and `amending` is the trade to amend. `saved` is given the saved ids."""
        super().__init__(parent, worker, "New trade", "Amend" if amending else "Book")
        self._saved, self._amending = saved, amending
        self._asked = 0  # counts the requests for a price; only the last one's answer is shown
        self._deal: Deal | None = None  # the deal that is read back, which is the one that is booked
        self._refusal: DeskError | None = None  # why there is no deal
        self._hurried = False  # Enter was pressed before the deal had been read back
        # What Alt+P or the solver filled in from scratch quotes, by field.
        self._from_scratch: dict[str, str | None] = {}
        self._tried = False  # the user has tried to book a deal that had a price
        self._pricing = self._wants_par = False  # a price is on its way; Alt+P is waiting for it
        self._doubts: tuple[str, ...] = ()  # the doubts that the user has been asked to confirm
        self._unconfirmed: tuple[str, ...] = ()  # a lasting doubt, after a save whose outcome is unknown
        self._of_origin: tuple[str, ...] = ()  # a doubt about the first deal, which lasts until a new one is started
        self._overruled: tuple[str, ...] = ()  # lasting cautions, where the user's edits replace someone else's
        self._had_line = self._all_selected = False  # the shorthand's state before its latest edit
        self._decided = _DIRECTIONS.keys() & start.keys()
        self._lay_out(background)
        self.wire_fields()
        self.box("type").setEnabled(not amending)
        self.fill(start)
        self._start, self._typed = self.texts(), LineFields(self, start)
        self._origin, self._bond = start, of_the_contract(start, start.get("contract", ""), self.snapshot.date)
        self.entry("contract").textChanged.connect(self._follow_contract)
        self.entry("line").textEdited.connect(self._read_line)
        self.entry("line").selectionChanged.connect(self._note_selection)
        for key in _DIRECTIONS:
            self.box(key).activated.connect(partial(self._note_decided, key))
        self.changed.connect(self._edited)
        worker.drawn.connect(self._reprice)
        worker.outdated.connect(self._doubt_price)
        self._reprice()
        size = "quantity" if "quantity" in needed(self.kind) else "notional"
        self.fields[size if start.keys() - {"portfolio"} else "line"].setFocus()

    def _lay_out(self, background: BackgroundThread) -> None:
        whole = main_fields(self, amending=bool(self._amending))
        self.panel, self.tabs = PricePanel(), TicketTabs(self, self._solve, background, pairs=not self._amending)
        self.figures, self.read_back = self.panel.figures, self.panel.read_back
        whole.addLayout(stacked(self.panel, self.tabs), 1)
        self.use_par = button("Use &par rate", self._take_par)
        self.anyway = button(
            f"Yes, &book {'the change' if self._amending else 'it'}", lambda: self.submit(confirmed=self._doubts)
        )
        self.anyway.setAutoDefault(False)  # a second Enter must not confirm it
        self.buttons.insertWidget(0, self.use_par)
        self.buttons.insertWidget(2, self.anyway)
        self.anyway.hide()
        self.take_theirs = button(
            "Take in &what they changed", self._take_theirs, "What you have typed stays as it is."
        )
        self.take_theirs.setAutoDefault(False)
        self.buttons.insertWidget(2, self.take_theirs)
        self.take_theirs.hide()

    def type_line(self, line: str) -> None:
        """Start from a line of shorthand, as if the user had typed it."""
        self.entry("line").setText(line)
        self._read_line(line)

    def question(self, doubt: str) -> None:
        """Show a doubt about the deal that the ticket opened on, and book only once the user has confirmed it."""
        self._of_origin = (doubt,)
        self._reprice()

    def _note_decided(self, key: str, _: int) -> None:
        self._decided.add(key)

    def _follow_contract(self, contract: str) -> None:
        """Clear or restore the fields that depend on the contract, unless the user has typed in them.

        They are a bond future's bond and a listed option's expiry, in a ticket that copies or amends a trade.
        """
        before, self._bond = self._bond, of_the_contract(self._origin, contract, self.snapshot.date)
        now = self.terms()
        if self._bond != before:
            self.fill({key: text for key, text in self._bond.items() if now.get(key) == before[key]})

    def _note_selection(self) -> None:
        entry = self.entry("line")
        self._all_selected = entry.hasSelectedText() and entry.selectedText().strip() == entry.text().strip()

    def _read_line(self, text: str) -> None:
        """Fill the fields from the shorthand. A line that is emptied, or typed over as a whole, starts a new deal."""
        afresh = self._all_selected or (self._had_line and not text.strip())
        self._all_selected, self._had_line = False, bool(text.strip())
        if afresh:
            self._of_origin = ()
            self._decided = _DIRECTIONS.keys() & self._origin.keys()
        with QSignalBlocker(self):
            self._typed.read(text, afresh=afresh)
        self._edited()

    def _edited(self) -> None:
        self._deal, self._hurried, self._wants_par = None, False, False
        self.anyway.hide()
        self._reprice()

    def _doubt_price(self, reason: str) -> None:
        """Reprice the deal when the worker reports that the figures on the screen may be out of date."""
        if reason and self._deal:
            self._reprice()

    def _take_theirs(self) -> None:
        """Reload a trade that someone else has changed, and keep the user's own edits on top of it."""

        def take(trade: Trade, fields: dict[str, str]) -> None:
            if self.is_open:
                old, self._origin, self._amending = self._origin, fields, trade
                self._bond = of_the_contract(fields, fields.get("contract", ""), self.snapshot.date)
                self.take_theirs.hide()
                self._start, both = retyped_on(self, self._start, old, fields)
                self._overruled = tuple(f"your {key.replace('_', ' ')} replaces theirs" for key in both)
                self.entry("reason").setFocus()
                self._edited()

        if mine := self._amending:
            self.worker.ask(lambda desk: jobs.trade_and_fields(desk, mine.id), lambda got: take(*got), redraws=False)

    def _reprice(self) -> None:
        """Ask the worker to price the fields as they are now."""
        if not self.is_open or self.saving:
            return
        self._asked += 1
        asked, terms, snapshot, amending = self._asked, self.terms(), self.snapshot, self._amending
        self._describe()
        self.panel.clear(self.kind, amending=bool(amending), vega_unit=snapshot.vega_unit)
        self._refusal = self._typed.error
        if self._typed.error or self._lacking():
            self._show_none()
            return

        texts, self._pricing = self.texts(), True

        def work(desk: Desk) -> tuple[Deal, Valuation | None] | None:
            moved_on = asked != self._asked
            return None if moved_on else jobs.price(desk, terms, texts, amending)

        def priced(result: tuple[Deal, Valuation | None] | None) -> None:
            if result and self.is_open and asked == self._asked:
                self._show(*result)

        def refused(error: DeskError) -> None:
            if self.is_open and asked == self._asked:
                self._refusal = error
                self._show_none()

        self.worker.ask(work, priced, refused, redraws=False)

    def _describe(self) -> None:
        """Update the title, the placeholders and the buttons for the product and the snapshot."""
        snapshot = self.snapshot
        self.setWindowTitle(
            f"{f'Amend {self._amending.id}' if self._amending else 'New trade'} in {snapshot.path.name}"
        )
        self.ok.setEnabled(not (reason := why_nothing_is_dealt(snapshot)))
        self.ok.setToolTip(sentence(reason))
        self.entry("trade_date").setPlaceholderText("none" if self._amending else str(snapshot.date))
        if self._amending:
            self.entry("date").setPlaceholderText(str(snapshot.date))
        self.use_par.setText(par_caption(self))

    def _show_none(self) -> None:
        """Show that there is no price, and why."""
        self._deal, error = None, self._refusal
        self._pricing = self._wants_par = False
        self.offer(self.use_par, enabled=False)
        self.tabs.show_deal(None, None, self.snapshot)
        *others, last = needed(self.kind).values()
        needs = f"{', '.join(others)} and {last}"
        advice = "Mend what is marked to see the price." if error else f"Type {needs} to see the price."
        if isinstance(error, OvertakenError):
            advice = "Take in what they changed (Alt+W) to go on. What you have typed stays as it is."
            self.take_theirs.show()
        self.read_back.say("There is no price." if isinstance(error, BookError) else advice, "dim")
        self.say(sentence(error or ""), "loss", error.field if isinstance(error, InputError) else "")

    def _show(self, deal: Deal, old: Valuation | None) -> None:
        """Show a priced deal, with its doubts and cautions."""
        # A script may skip the deal's questions, but here a person can answer them, so they count as doubts.
        others = [each for each in deal.cautions if each not in deal.questions]
        lasting = (*self._unconfirmed, *self._of_origin)
        doubts = (*lasting, *self._on_scratch(), *deal.doubts, *self._typed.questions(), *deal.questions)
        deal = replace(deal, doubts=doubts, cautions=(*self._overruled, *self._typed.cautions(), *others))
        self.take_theirs.hide()
        asking = not self.anyway.isHidden() and same_doubts(self._doubts, deal.doubts)
        if not asking and self.focusWidget() is not self.anyway:  # hiding it would move the focus to Book
            self.anyway.hide()
        self._deal, self._pricing = deal, False
        self.read_back.say(" ".join([deal.words, *self._typed.notes()]))
        self.panel.show_price(self.kind, deal, self.snapshot.market)
        self.offer(self.use_par, enabled=bool(self.panel.fair))
        self.tabs.show_deal(deal, old, self.snapshot)
        first = ["read the deal, then press Enter to book it"] if self._hurried else []
        self.say(" ".join(map(sentence, (*first, *deal.doubts, *deal.cautions))), "warning")
        if asking:
            self._ask(deal.doubts)
        if self._wants_par:
            self._take_par()

    def _on_scratch(self) -> list[str]:
        """Return a doubt for the price, or for each field, that rests on scratch quotes."""
        if self.snapshot.scratch:
            return [why_nothing_is_dealt(self.snapshot)]
        kept = [key for key, text in self._from_scratch.items() if self.texts()[key] == text]
        return [f"its {key.replace('_', ' ')} was worked out on scratch quotes" for key in kept]

    def _ask(self, doubts: tuple[str, ...]) -> None:
        """Show the doubts, and the button that confirms them."""
        self._doubts = doubts
        cautions = map(sentence, self._deal.cautions if self._deal else ())
        self.say(" ".join([*map(sentence, doubts), "If that is meant, press Alt+B.", *cautions]), "loss")
        self.anyway.show()

    def _take_par(self) -> None:
        """Fill in the fair rate, price or premium. If a price is on its way, do so when it arrives."""
        self._wants_par = self._pricing
        if self._pricing:
            self._deal = None  # so that Enter cannot book the rate that is about to go
        elif self.panel.fair:
            self._take(*self.panel.fair)

    def _take(self, key: str, text: str) -> None:
        self._from_scratch[key] = text if self.snapshot.scratch else None
        self.entry(key).setText(text)
        (self.entry(key) if self.entry(key).isVisible() else self.entry("profit")).setFocus()

    def _solve(self) -> None:
        """Solve for the chosen field so that the deal makes the profit wanted, and fill in the answer."""
        if error := self._typed.error or self._lacking():
            self.refuse(error)
            return
        asked = self.terms()
        work = partial(jobs.solve, terms=asked, texts=self.texts(), amending=self._amending)

        def done(found: dict[str, str]) -> None:
            if self.is_open and asked == self.terms():
                for key, text in found.items():
                    self._take(key, text)

        self.worker.ask(work, done, lambda error: self.refuse(error) if self.is_open else None, redraws=False)

    def refuse(self, error: DeskError) -> None:
        if isinstance(error, UnconfirmedError):
            self._unconfirmed = ("this may already have been saved, as the connection was lost; look in History",)
        if isinstance(error, OvertakenError | DisconnectedError):
            self._refusal = error
            self._show_none()
        if isinstance(error, InputError) and error.field in self.fields:
            self.tabs.reveal(self.fields[error.field])
        super().refuse(error)
        if isinstance(error, ShorthandError):
            self.entry("line").setSelection(error.start, error.length)

    def _lacking(self) -> InputError | None:
        """Return an error for the first required field that is empty, or None."""
        terms, needs = self.terms(), needed(self.kind).items()
        return next((InputError(f"the deal needs {words}", key) for key, words in needs if not terms[key]), None)

    def _unsaid(self) -> str:
        """Return the key of a direction that neither the shorthand nor the user has chosen, or an empty string."""
        if not self._typed.line:
            return ""
        said = self._decided | self._typed.line.fields.keys()
        return next((key for key in _DIRECTIONS if key in columns_of(self.kind) and key not in said), "")

    def _refuse_as_typed(self) -> None:
        """Respond to Enter while there is no priced deal to book."""
        if isinstance(self._refusal, BookError):  # the book may be reachable again
            self._reprice()
        elif error := self._refusal or self._lacking():
            self.refuse(error)
        else:
            self._hurried = True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.focusWidget() in (
            self.fields["profit"],
            self.fields["solve"],
        ):
            self._solve()
        else:
            super().keyPressEvent(event)

    def submit(self, *, confirmed: tuple[str, ...] = ()) -> None:
        """Book or amend the deal, unless it lacks a rate or a direction, or has doubts other than those `confirmed`."""
        self._tried |= self._deal is not None and not self._deal.unpriced
        if not (deal := self._deal):
            self._refuse_as_typed()
        elif deal.unpriced:
            what = "strike" if deal.premiums else "fixed rate"
            self.refuse(InputError(f"the {deal.terms.noun} needs a {what}; Alt+P takes the par rate", "rate"))
        elif key := self._unsaid():
            ways = "long or short" if (key, self.kind) == ("position", "cancellable") else _DIRECTIONS[key]
            ways = ways or " or ".join(deal.terms.sides)
            self.refuse(InputError(f"the line does not say which way; add {ways}, or choose the {key}", "line"))
            self.entry("line").end(False)
        elif deal.doubts and not same_doubts(confirmed, deal.doubts):
            self._ask(deal.doubts)
        else:
            self._save(deal)

    def _save(self, deal: Deal) -> None:
        def done(ids: list[str]) -> None:
            self.accept()
            self._saved(ids)

        self._asked += 1
        self.save(partial(jobs.save, deal=deal, texts=self.texts(), amending=self._amending), done)

    @property
    def half_filled(self) -> bool:
        """Whether closing the ticket would lose work: a change to a trade, a deal that the user has tried to book, or
        terms that were typed into its tabs. A price that was only looked at is no loss.
        """
        if not self.is_open:  # its widgets may be gone
            return False
        changed = {key for key, text in self.texts().items() if text != self._start[key]}
        if self._amending or self._tried:
            return bool(changed)
        in_tabs = (self.terms().keys() | PAIR.keys()) - DEAL.keys() - CONVENTIONS.keys()
        return bool(changed & in_tabs & self._typed.by_hand())

    def reject(self) -> None:
        self.leave(lambda: None)

    def leave(self, then: Callable[[], object]) -> None:
        """Close the ticket and call `then`. If anything typed would be lost, ask first."""

        def discard() -> None:
            super(Ticket, self).reject()
            then()

        if self.saving:  # too late to discard it
            return
        if self.half_filled:
            ask(self, "Discard this ticket?", "What you have typed has not been booked.", "&Discard", discard)
        else:
            discard()

"""The Ticket tab, at which requests are typed, quoted two-way and dealt."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QSplitter

from desk.errors import DeskError
from desk.ui.panes.pane import Pane
from desk.ui.quoting.controls import DealButtons, Widths
from desk.ui.quoting.dealing import Dealing, Order
from desk.ui.quoting.detail import ReadBack, RiskPanel, which_deal
from desk.ui.quoting.quotes import Quotes
from desk.ui.quoting.quotes_table import STALE, QuotesTable, reason_for_no_price
from desk.ui.quoting.shorthand_line import ShorthandLine
from desk.ui.settings import Settings
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, action, button, refusal, row, sentence, tip
from desk.ui.widgets.table_view import TableView
from desk.workflows.entry.marks import MarkState
from desk.workflows.entry.requests import Kind
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.screen.live_quotes import LiveQuote
from desk.workflows.screen.snapshots import Snapshot
from desk.workflows.trading.after_close import close_cautions
from desk.workflows.trading.two_way import keeps_its_coupon

_KEYS = "Enter keeps a quote.  Up and Down select one.  F2 edits it.  Esc closes it.  F7 and F8 deal it."
_SPLIT = "Shift+Enter quotes each of its deals two-way."
_MOST_OFFERS = 6


class TicketPane(Pane):
    """The line edits one quote, which is live from its first word. While the line has text, that quote is selected."""

    form_wanted = Signal()
    booked = Signal(str)  # what was done, as a sentence

    def __init__(self, worker: Worker, settings: Settings) -> None:
        super().__init__("Ticket")
        self.quotes = Quotes(self, worker, settings)
        self.dealing = Dealing(self.quotes, worker)
        self._typing: LiveQuote | None = None  # the quote whose text is in the line
        self._outcome = "", ""  # the text and the tone of the latest key's result
        self._last_deal = ""  # what was said of the latest booking
        self._drawing = False
        self.line, self.widths, self.message = ShorthandLine(), Widths(self.quotes), Text()
        self.buttons = DealButtons(self.quotes, self.dealing, self.form_wanted.emit)
        self.anyway = button("Yes, book it", self.dealing.confirm, "Alt+B")
        self.model, self.read_back, self.risk = QuotesTable(self.quotes), ReadBack(), RiskPanel()
        self.table = TableView(self.model, "The live quotes")
        self._lay_out()
        self._connect(worker)

    def _lay_out(self) -> None:
        self.setFocusProxy(self.line)
        self.line.setEnabled(False)  # until a book is open
        self.table.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self.table.setMinimumHeight(1)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.anyway.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.anyway.hide()
        self.message.setFixedHeight(self.anyway.sizeHint().height())
        top = row(self.line, self.widths, self.buttons, margins=(6, 4, 6, 0), spacing=10)
        notice = row(self.message, self.anyway, margins=(9, 2, 6, 0))
        top.setStretch(0, 1)
        notice.setStretch(0, 1)
        parts = QSplitter(childrenCollapsible=False)
        for part in (self.table, self.read_back, self.risk):
            parts.addWidget(part)
        parts.setSizes([5_700, 3_900, 4_000])
        self.stack.addLayout(top)
        self.stack.addLayout(notice)
        self.stack.addWidget(parts, 1)

    def _connect(self, worker: Worker) -> None:
        self.line.retyped.connect(self._retyped)
        self.line.remarked.connect(self._show_message)
        self.line.returnPressed.connect(self._keep)
        self.line.stepped.connect(self._step)
        self.widths.refused.connect(lambda why: self._tell(sentence(why), "loss"))
        self.widths.finished.connect(self.line.setFocus)
        self.table.selectionModel().selectionChanged.connect(self._follow_table)
        self.table.activated.connect(self.edit)
        self.quotes.changed.connect(self._show)
        self.dealing.changed.connect(self._show)
        self.dealing.sent.connect(self._release)  # the next request can be typed while this one is saved
        self.dealing.refused.connect(self._refused)
        self.dealing.booked.connect(self._booked)
        worker.outdated.connect(self.quotes.doubt)
        worker.stepped.connect(lambda: self._tell(""))
        confirm = action(self, "Yes, book it", self.dealing.confirm, ["Alt+B"])
        confirm.setAutoRepeat(False)
        self.anyway.addAction(confirm)  # so it works from any pane, while the button is shown
        self._key("Book as typed", self.dealing.as_typed, "Ctrl+Return", "Ctrl+Enter")
        self._key("Quote each deal of the list", self._split, "Shift+Return", "Shift+Enter")
        self._key("Edit the quote", self.edit, "F2")
        self._key("Close the quote", self._escape, "Esc")
        self.table.insertActions(
            self.table.actions()[0],
            [
                action(self.table, "Edit this quote", self.edit, local=True),
                action(self.table, "Close this quote", self._close, ["Del"], local=True),
            ],
        )

    def _key(self, text: str, work: Callable[[], object], *keys: str) -> None:
        made = action(self, text, work, keys, local=True)
        made.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        made.setAutoRepeat(False)

    def draw(self, snapshot: Snapshot) -> None:
        if (old := self.quotes.snapshot) and (old.path, old.date) != (snapshot.path, snapshot.date):
            self._outcome = "", ""
        self.line.setEnabled(True)
        self.line.follow(snapshot)
        self.quotes.follow(snapshot)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.quotes.look(in_sight=True)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.quotes.look(in_sight=False)
        self.dealing.decline()

    def start(self, line: str = "") -> None:
        """Keep whatever is in the line as a quote, and start another with this text."""
        self._release()
        if known := next((each for each in self.quotes.all if each.line.strip() == line), None):
            self.quotes.select(known)
            self.edit()
        elif line:
            self.line.put(f"{line} ")
            self._retyped()

    def edit(self) -> None:
        """Put the selected quote's text in the line."""
        if quote := self.quotes.selected:
            self._typing = quote
            self.line.put(quote.line)
            self.line.setFocus()

    def _retyped(self) -> None:
        text, self._outcome = self.line.text(), ("", "")
        if not text.strip():
            quote, self._typing = self._typing, None
            if quote:
                self.quotes.close(quote, select_next=False)
        elif self._typing:
            self._typing.retype(text)
            self.quotes.refresh()
        else:
            self._typing = self.quotes.add(text)

    def _keep(self) -> None:
        """Keep the typed quote live and empty the line, unless the line has been refused."""
        reading = self._typing.reading if self._typing else None
        if not (reading and reading.refusal):
            self._release()
            return
        self._tell(sentence(reading.refusal), "loss")
        if isinstance(reading.refusal, ShorthandError):
            self.line.setSelection(reading.refusal.start, reading.refusal.length)

    def _split(self) -> None:
        if (quote := self.quotes.selected) and quote is not self.dealing.saving:
            self.quotes.split(quote, lambda error: self._tell(sentence(error), "loss"))

    def _release(self) -> None:
        self._typing = None
        self.line.put("")

    def _step(self, step: int) -> None:
        every, selected = self.quotes.all, self.quotes.selected
        if every:
            at = every.index(selected) + step if selected else -1 if step < 0 else 0
            self._select(every[max(0, min(at, len(every) - 1)) if selected else at])

    def _follow_table(self) -> None:
        if not self._drawing:
            self._select(next((self.model.listed[at] for at in self.table.selected_rows()), None))

    def _select(self, quote: LiveQuote | None) -> None:
        if quote is not self.quotes.selected:
            self._outcome = "", ""
            self._release()
            self.quotes.select(quote)

    def _escape(self) -> None:
        if question := self.dealing.question:
            question.order.quote.missed = False
            self.dealing.decline()
            self._tell("Nothing was dealt.")
        elif self.widths.isAncestorOf(self.focusWidget()):
            self.line.setFocus()
        else:
            self._close()

    def _close(self) -> None:
        self._outcome = "", ""
        self._release()
        if quote := self.quotes.selected:
            self.quotes.close(quote, select_next=True)

    def _refused(self, error: DeskError) -> None:
        just_dealt = self._last_deal and self._last_deal in self._outcome[0] and not self.quotes.selected
        if just_dealt:  # a repeated key must not read as if the deal had failed
            self._outcome = f"{self._last_deal} The key after it booked nothing more.", "gain"
        else:
            self._outcome = refusal(error, "Nothing was dealt."), "loss"
        self._show()

    def _booked(self, order: Order, said: str, step: str) -> None:
        self._outcome = f"{said} Ctrl+H hedges the book, and Ctrl+Z takes the deal back.", "gain"
        self._last_deal = said
        self.quotes.close_dealt(order.quote, step)
        self.booked.emit(said)

    def retrace(self, step: str, undone: bool) -> None:
        """Bring back the request of a deal that is undone, and close it again if the deal is redone."""
        if not undone:
            self.quotes.close_again(step)
        elif quote := self.quotes.reopen(step):
            self._tell(f"The deal is taken back, and its request is live again: {' '.join(quote.line.split())}.")

    def _tell(self, text: str, tone: str = "") -> None:
        self._outcome = text, tone
        self._show_message()

    def _show(self) -> None:
        quotes, quote = self.quotes, self.quotes.selected
        if self._typing and self._typing not in quotes.all:
            self._release()
        if not self.isVisible():  # it is drawn when it is next shown, so a hidden ticket costs a re-hedge nothing
            return
        self._drawing = True
        self.model.show()
        if not quote:
            self.table.clearSelection()
        elif self.table.selected_rows() != [at := quotes.all.index(quote)]:
            self.table.selectRow(at)
            self.table.scrollTo(self.model.index(at, 0))
        self._drawing = False
        self.widths.show_widths()
        self.buttons.show_quote()
        self.anyway.setVisible(self.dealing.question is not None)
        self._show_detail(quote)
        self._show_message()

    def _show_detail(self, quote: LiveQuote | None) -> None:
        quotes = self.quotes
        detail, shown = (quote.detail, quotes.shown[quote]) if quote else (None, None)
        reading = quote.reading if quote else None
        if detail and not (quotes.screen and detail.screen.reads_as(quotes.screen) and reading and reading.request):
            detail = None  # it is of another date, or of other names
        current = bool(quote and quotes.screen and quote.has_detail_on(quotes.screen, quotes.usual_width))
        if question := self.dealing.question:
            self.read_back.show_question(question)
            detail = question.detail
            current = quotes.screen is not None and detail.screen.prices_as(quotes.screen)
        elif detail and detail.deal:
            lead_in = "On scratch quotes:" if quotes.snapshot and quotes.snapshot.scratch else which_deal(detail)
            self.read_back.show_detail(detail, current=current, lead_in=lead_in)
        elif error := (detail.refusal if detail else reading.refusal if reading else None):
            self.read_back.say(sentence(error), "dim" if quote is self._typing and self._in_a_word() else "loss")
        else:
            self.read_back.say("" if quote else "The selected quote is read back here.")
        if quotes.snapshot:
            self.risk.show_detail(detail, shown.mark if shown else None, quotes.snapshot, current=current)

    def _in_a_word(self) -> bool:
        return any(each.state is MarkState.UNFINISHED for each in self.line.marks)

    def _show_message(self) -> None:
        text, tone = self._outcome if self._outcome[0] else self._remark()
        if question := self.dealing.question:
            text, tone = f"Not dealt yet ({question.order.summary}). Alt+B books it, and Esc drops it.", "loss"
        self.message.say(text, tone)
        self.message.setToolTip(tip(text))

    def _remark(self) -> tuple[str, str]:
        """Return the most useful thing to say about the line or the selected quote, and its tone."""
        line, quote = self.line, self.quotes.selected
        refused = next((each for each in line.marks if each.state is MarkState.REFUSED), None)
        if refused:
            return sentence(refused.meaning), "loss"
        if line.offers:
            return "Tab completes:   " + "    ".join(
                f"{o.text} ({o.meaning})" for o in line.offers[:_MOST_OFFERS]
            ), "dim"
        shown = self.quotes.shown.get(quote) if quote else None
        if quote and shown and not (shown.price or shown.updating) and quote.reading and quote.reading.request:
            why = sentence(f"there is no two-way price, as {reason_for_no_price(quote, shown)}")
            return f"{why} {_SPLIT}" if quote.reading.request.kind is Kind.LIST else why, "warning"
        if shown and shown.stale:
            return STALE, "warning"
        if shown and shown.mark and shown.mark.extrapolated:
            return "This runs beyond the curve's last quote, so its price is extrapolated.", "warning"
        if quote and quote.reading and quote.reading.request and keeps_its_coupon(quote.reading.request):
            return "F7 and F8 keep its coupon, and set the upfront that makes it worth a swap at that rate.", "warning"
        if quote and (screen := self.quotes.screen):
            for caution in close_cautions(screen.saved, screen.engine.market.date):
                return sentence(caution), "warning"
        if line.marks:
            text = line.text()
            return "    ".join(f"{text[m.start : m.start + m.length]}: {m.meaning}" for m in line.marks), "dim"
        return _KEYS if self.quotes.all else "", "dim"

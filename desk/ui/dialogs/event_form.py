"""The form for a lifecycle event, such as a termination or a novation. It previews the change before saving it."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtWidgets import QFormLayout, QWidget

from desk.errors import DeskError, InputError
from desk.files.cells import amount, signed_amount
from desk.internals import internals
from desk.market.contracts import Contract
from desk.trades.table import as_row
from desk.trades.terms import PHYSICAL
from desk.ui.dialogs.form import Form, same_doubts
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, button, completing, sentence
from desk.workflows.desk import Desk
from desk.workflows.trading.service import Preview
from desk.workflows.wording.trades import in_words

_FEE, _PAID = "&Fee to the desk, $", ("paid_on", "&Paid on", "two business days on")
# By the name of the Desk's method: the button's text, and each field's argument name, label and placeholder.
EVENTS: dict[str, tuple[str, list[tuple[str, str, str]]]] = {
    "cancel": ("Cancel the trade", []),
    "terminate": (
        "Terminate",
        [("notional", "&Notional to end, $", "all of it"), ("fee", _FEE, "its market value"), _PAID],
    ),
    "novate": ("Novate", [("counterparty", "New &counterparty", ""), ("fee", _FEE, "none"), _PAID]),
    "reset": ("Reset the coupon", [_PAID]),
    "exercise": ("Exercise", [("fee", "&Cash to the desk, $", "its value, if it settles in cash"), _PAID]),
    "expire": ("Let it expire", []),
    "reverse": ("Undo its last event", []),
}
_READERS: dict[str, Callable[[str, str], object]] = {"notional": amount, "fee": signed_amount}


class EventForm(Form):
    """Takes the arguments of one of `EVENTS` for one trade, and previews the outcome as they are typed."""

    def __init__(self, parent: QWidget, worker: Worker, event: str, trade: str, saved: Callable[[str], None]) -> None:
        """`saved` is given the id of any trade that the event delivers."""
        verb, fields = EVENTS[event]
        super().__init__(parent, worker, f"{verb}: {trade}", verb)
        self._event, self._trade, self._saved, self._asked = event, trade, saved, 0
        self.cancel.setText("Close")
        self.words, form = Text(wrap=True), QFormLayout()
        self.words.setMinimumSize(520, 3 * self.fontMetrics().lineSpacing())
        self.body.addWidget(self.words)
        self.body.addLayout(form)
        usual = str(self.snapshot.date)
        if event in ("exercise", "expire"):
            usual += ", or its last date if that is past"
        dated = [] if event == "reverse" else [("date", "From &date", usual)]
        for key, label, example in (*fields, *dated, ("reason", "&Reason", "kept in its history")):
            self.line(form, key, label, example)
        trades = self.snapshot.trades
        for at in trades.places([trade]).values() if event == "exercise" else ():
            code = trades.contract[at] if trades.type[at] == "future_option" else ""
            gives_futures = code and not Contract.under_option(code).spec.on_bill
            if gives_futures or trades.delivery[at] == PHYSICAL or trades.type[at] == "cancellable":
                self.show_row("fee", visible=False)
                self.show_row("paid_on", visible=False)
                self.fields["date"].setFocus()
        if "counterparty" in self.fields:
            completing(self.fields["counterparty"], self.snapshot.names["counterparty"])
        self._doubts: tuple[str, ...] = ()  # the doubts that the user has been asked to confirm
        self.anyway = button("&Yes, save it", lambda: self.submit(confirmed=self._doubts))
        self.anyway.setAutoDefault(False)  # a second Enter must not confirm it
        self.buttons.insertWidget(1, self.anyway)
        self.anyway.hide()
        self.changed.connect(self.anyway.hide)
        self.changed.connect(self._preview)
        worker.drawn.connect(self._preview)
        self._preview()

    def _preview(self) -> None:
        if not self.is_open or self.saving:
            return
        self._asked += 1
        asked, texts = self._asked, self.texts()

        def work(desk: Desk) -> tuple[str, Preview | InputError]:
            words = in_words(as_row(desk.trade(self._trade)))
            try:
                return words, internals(desk).trading.preview(self._event, self._trade, _arguments(texts))
            except InputError as error:
                return words, error

        def shown(result: tuple[str, Preview | InputError]) -> None:
            if self.is_open and asked == self._asked:
                self.words.setText(result[0])
                if isinstance(outcome := result[1], Preview):
                    self._show(outcome)
                else:
                    self.say(sentence(outcome), "warning")

        def refused(error: DeskError) -> None:
            if self.is_open:
                self.say(sentence(error), "loss")

        self.worker.ask(work, shown, refused, redraws=False)

    def _show(self, preview: Preview) -> None:
        doubtful = bool(preview.doubts or preview.questions)
        asking = doubtful and self.anyway.isVisible()
        remarks = [*preview.notes, *preview.doubts]
        tone = "warning" if doubtful else ""
        if asking:
            remarks.append("if that is meant, press Alt+Y")
            tone = "loss"
        self.say(" ".join([preview.words, *map(sentence, remarks)]), tone)

    def submit(self, *, confirmed: tuple[str, ...] = ()) -> None:
        """Save the event. If it raises doubts other than those `confirmed`, ask about them instead."""
        texts = self.texts()

        def work(desk: Desk) -> Preview | str:
            preview = internals(desk).trading.preview(self._event, self._trade, given := _arguments(texts))
            if (doubts := preview.doubts + preview.questions) and not same_doubts(confirmed, doubts):
                return preview
            return getattr(desk, self._event)(self._trade, **given) or ""

        def done(result: Preview | str) -> None:
            if isinstance(result, Preview):
                self._doubts = result.doubts + result.questions
                self.anyway.show()
                self._show(result)
            else:
                self.accept()
                self._saved(result)

        self._asked += 1
        self.save(work, done)


def _arguments(texts: Mapping[str, str]) -> dict[str, Any]:
    """Convert the fields' texts to keyword arguments of the Desk's method, leaving out the empty optional ones."""
    given = {key: text for key, text in texts.items() if text or key == "counterparty"}
    return {key: _READERS[key](text, key) if key in _READERS else text for key, text in given.items()}

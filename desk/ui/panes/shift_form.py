"""The form that shifts or steepens the quotes, with a preview of each new price and of the book's gain."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QFormLayout, QWidget

from desk.errors import DeskError
from desk.internals import internals
from desk.market.contracts import PACKS
from desk.text import counted, figure
from desk.ui.dialogs.form import Form
from desk.ui.threads.worker import PATIENCE, Worker
from desk.ui.widgets.basic import button, row, sentence
from desk.ui.widgets.report_model import ReportModel
from desk.ui.widgets.table_view import TableView
from desk.workflows.desk import Desk
from desk.workflows.screen.overtyping import LARGE_MOVE
from desk.workflows.screen.shift_preview import ShiftPreview, preview_shift

_EXAMPLE = "+5, or 2s10s=+10, or 2Y=-5, 10Y=+5"
_HINT = "A shift is in basis points of rate, so a rise lowers the prices of futures and bonds."
_USUAL = {"-5": "-5", "-1": "-1", "+1": "+1", "+5": "+5", "Flatten 5": "2s10s=-5", "Steepen 5": "2s10s=+5"}


class ShiftForm(Form):
    """Shifts every curve, the curve on show, one of its packs or the selected quotes, as one step for undo."""

    writes = True

    def __init__(
        self,
        parent: QWidget,
        worker: Worker,
        curve: str,
        selected: Sequence[str],
        text: str,
        done: Callable[[str], None],
    ) -> None:
        scratch = bool(worker.snapshot and worker.snapshot.scratch)
        super().__init__(parent, worker, "Shift the scratch quotes" if scratch else "Shift the quotes", "Shift")
        self._done, self._choices = done, self._choices_for(curve, selected)
        self._preview: ShiftPreview | None = None  # it is of the fields as they stand, or else None
        self._submitted = False  # Enter came before the preview did
        form = QFormLayout()
        self.body.addLayout(form)
        self._shift = self.line(form, "shifts", "&Shift, bp", _EXAMPLE, text)
        usual = [button(name, partial(self._shift.setText, shift), shift) for name, shift in _USUAL.items()]
        for each in usual:
            each.setAutoDefault(False)
        form.addRow("", row(*usual, spacing=4))
        self.also_tabbed += usual
        self.choice(form, "on", "&Quotes", self._choices, list(self._choices)[-1] if selected[1:] else "")
        self.model = ReportModel()
        self.table = TableView(self.model, "Shifted quotes")
        self.table.setMinimumHeight(260)
        self.body.addWidget(self.table, 1)
        self.changed.connect(self._ask_for_preview)
        self._ask_for_preview()
        self._shift.setFocus()

    def _choices_for(self, curve: str, selected: Sequence[str]) -> dict[str, Sequence[str]]:
        """Return the names of the quotes, or of the curve, that each choice shifts. The selection comes last."""
        rows = [each for each in self.snapshot.valuation.quotes if each.quote.curve == curve]
        choices: dict[str, Sequence[str]] = {"Every curve": ()}
        if len(self.snapshot.market.curves) > 1:
            choices[f"The {curve} quotes"] = [curve]
        for pack in PACKS:
            if names := [each.quote.name for each in rows if each.pack == pack]:
                choices[f"{pack}, {names[0]} to {names[-1]}"] = names
        if selected:
            choices[f"The {counted(len(selected), 'selected quote')}" if selected[1:] else selected[0]] = selected
        return choices

    def _ask_for_preview(self) -> None:
        texts, self._preview, self._submitted = self.texts(), None, False
        self.ok.setText("Shift")

        def shown(result: ShiftPreview | DeskError) -> None:
            if self.is_open and self.texts() == texts:
                self._show(result)

        if texts["shifts"].strip("+-"):
            on = self._choices[texts["on"]]
            self.worker.ask(
                lambda desk: preview_shift(desk, texts["shifts"], on, PATIENCE), shown, shown, redraws=False
            )
        else:
            self.model.show(None, "Type a shift, or click one, to see the new quotes.")
            self.say(_HINT)

    def _show(self, result: ShiftPreview | DeskError) -> None:
        submitted, self._submitted = self._submitted, False
        if isinstance(result, DeskError):
            self.model.show(None)
            self.say(sentence(result), "loss" if submitted else "dim")  # until Enter, it may be half typed
            return
        self._preview = result
        self.model.show(result.table, "That shift moves no quote.")
        words = _HINT
        if result.gain is not None:
            words = f"The book {'loses' if result.gain < 0 else 'gains'} ${figure(abs(result.gain))}."
        if result.largest > LARGE_MOVE:
            self.ok.setText(f"Shift by up to {figure(result.largest)} bp")
            self.say(f"This is a large move. {words}", "warning")
        else:
            self.say(words, "")
        # A large move is saved only by an Enter that follows its preview.
        if submitted and (result.largest <= LARGE_MOVE or self.snapshot.scratch):
            self.submit()

    def submit(self) -> None:
        texts = self.texts()
        if not self._preview:
            self._ask_for_preview()
            self._submitted = True
            return

        def work(desk: Desk) -> str:
            return internals(desk).market.shift(texts["shifts"], self._choices[texts["on"]])[1]

        def saved(note: str) -> None:
            self.accept()
            self._done(note)

        self.save(work, saved)

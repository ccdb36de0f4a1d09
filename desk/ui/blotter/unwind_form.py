"""The form that unwinds a trade or a whole package. It shows the fee and the profit before anything is saved."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QFormLayout, QWidget

from desk.errors import DeskError, InputError
from desk.internals import internals
from desk.text import figure
from desk.ui.dialogs.form import Form, same_doubts
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, button, sentence
from desk.workflows.desk import Desk
from desk.workflows.trading.package_deals import PackageDeal
from desk.workflows.trading.package_service import Booked

_MOST_LEGS_SHOWN = 6


class UnwindForm(Form):
    """Takes the level and the part to unwind, and previews the outcome as they are typed."""

    def __init__(
        self, parent: QWidget, worker: Worker, choices: Mapping[str, str], saved: Callable[[Booked], None]
    ) -> None:
        """`choices` has the id of each thing that could be unwound, by its words. The first is offered."""
        super().__init__(parent, worker, f"Unwind {next(iter(choices.values()))}", "Unwind")
        self._choices, self._saved, self._asked = choices, saved, 0
        self._doubts: tuple[str, ...] = ()  # those that the user has been asked to confirm
        self.cancel.setText("Close")
        self.words, form = Text(wrap=True), QFormLayout()
        self.words.setMinimumWidth(640)
        self.body.addLayout(form)
        self.body.addWidget(self.words, 1)
        self.choice(form, "id", "&What", choices)
        self.show_row("id", visible=len(choices) > 1)
        self.line(form, "level", "At the &level", "mid; or a level, or mid-0.25").setFocus()
        self.line(form, "part", "&Part", "all of it; or half, 25% or a single swap's 50m")
        self.anyway = button("&Yes, unwind it", lambda: self.submit(confirmed=self._doubts))
        self.anyway.setAutoDefault(False)  # a second Enter must not confirm it
        self.buttons.insertWidget(1, self.anyway)
        self.anyway.hide()
        self.changed.connect(self.anyway.hide)
        self.changed.connect(self._preview)
        worker.drawn.connect(self._preview)
        self._preview()

    def _quoter(self) -> Callable[[Desk], PackageDeal]:
        texts = self.texts()
        name, part, level = self._choices[texts["id"]], texts["part"], texts["level"]
        return lambda desk: internals(desk).packages.quote_unwind(name, part, level)

    def _preview(self) -> None:
        if not self.is_open or self.saving:
            return
        self._asked += 1
        asked = self._asked

        def refused(error: DeskError) -> None:
            if self.is_open and asked == self._asked:
                self.words.setText("")
                self.say(sentence(error), "warning", error.field if isinstance(error, InputError) else "")

        def shown(deal: PackageDeal) -> None:
            if self.is_open and asked == self._asked:
                self._show(deal)

        self.worker.ask(self._quoter(), shown, refused, redraws=False)

    def _show(self, deal: PackageDeal) -> None:
        legs = deal.leg_words
        more = [f"And {len(legs) - _MOST_LEGS_SHOWN} more."] if legs[_MOST_LEGS_SHOWN:] else []
        self.words.setText("\n".join([deal.headline, "", *legs[:_MOST_LEGS_SHOWN], *more]))
        remarks = [*deal.cautions, *deal.doubts]
        tone = "warning" if deal.doubts or deal.questions else ""
        if tone and self.anyway.isVisible():
            remarks, tone = [*remarks, "if that is meant, press Alt+Y"], "loss"
        delta = figure(deal.valuation.parallel_delta, signed=True)
        gain = deal.profit.dollars
        verb = "loses" if round(gain) < 0 else "gains"
        figures = f"Against mid the desk {verb} ${figure(abs(gain))}, and its delta changes by {delta} $/bp."
        self.say(" ".join([figures, *map(sentence, remarks)]), tone)

    def submit(self, *, confirmed: tuple[str, ...] = ()) -> None:
        """Unwind it. If that raises doubts other than those `confirmed`, ask about them instead."""
        quoted = self._quoter()

        def work(desk: Desk) -> PackageDeal | Booked:
            deal = quoted(desk)
            if (doubts := deal.doubts + deal.questions) and not same_doubts(confirmed, doubts):
                return deal
            return internals(desk).packages.book(deal)

        def done(result: PackageDeal | Booked) -> None:
            if isinstance(result, PackageDeal):
                self._doubts = result.doubts + result.questions
                self.anyway.show()
                self._show(result)
            else:
                self.accept()
                self._saved(result)

        self._asked += 1
        self.save(work, done)

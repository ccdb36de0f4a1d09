"""The form that previews the options that expire on the market date, and settles them as one step."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from desk.errors import DeskError
from desk.internals import internals
from desk.text import counted, listed
from desk.trades.products import Trait, has_trait
from desk.ui.dialogs.form import Form
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, sentence
from desk.ui.widgets.report_model import ReportModel
from desk.ui.widgets.table_view import TableView
from desk.workflows.desk import Desk
from desk.workflows.studies.options import expiries
from desk.workflows.studies.study import Study

_Plan = dict[str, bool | None]  # by id: whether it is exercised; None if it has no value


class ExpiriesForm(Form):
    """Lists the day's expiries, and settles them only if the outcome is still the one that was previewed."""

    writes = True

    def __init__(self, parent: QWidget, worker: Worker, settled: Callable[[int], None]) -> None:
        super().__init__(parent, worker, "Settle the day's expiries", "Settle")
        self._settled, self._plan = settled, _Plan()
        self.options = ReportModel()
        table = TableView(self.options, "The day's expiries")
        table.setMinimumSize(860, 180)
        table.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        purpose = (
            "In the whole book, the options that end today are exercised if they are in the money, and otherwise "
            "expire. An overdue option, a Bermudan with dates left and a cancellable swap are left to the Trade menu."
        )
        self.body.addWidget(Text(purpose, wrap=True))
        self.body.addWidget(table, 1)
        self.ok.setEnabled(False)
        worker.drawn.connect(self._preview)
        self._preview()

    def _preview(self) -> None:
        if self.is_open and not self.saving:
            self.worker.ask(
                lambda desk: (expiries(internals(desk).risk.view(None), days=0), _plan(desk)), self._show, redraws=False
            )

    def _show(self, result: tuple[Study, _Plan]) -> None:
        if not self.is_open:
            return
        study, self._plan = result
        self.options.show(study.table, f"No option can be exercised on {self.snapshot.date}.")
        outcomes = {
            True: "To be exercised",
            False: "To expire",
            None: "Without a value, so to be decided by hand first",
        }
        ids = {words: [name for name, each in self._plan.items() if each is key] for key, words in outcomes.items()}
        lines = [sentence(f"{words}: {listed(own, 12)}") for words, own in ids.items() if own]
        unknown = None in self._plan.values()
        self.say("\n".join(lines) or "There is nothing to settle.", "loss" if unknown else "")
        self.ok.setEnabled(bool(self._plan) and not unknown)
        self.ok.setText(f"Settle {counted(len(self._plan), 'option')}" if self._plan else "Settle")

    def submit(self) -> None:
        plan = self._plan

        def work(desk: Desk) -> None:
            if _plan(desk) != plan:
                raise DeskError("the book or its quotes have changed what would be done; look at it again")
            desk.settle_expiries()

        def done(_: None) -> None:
            self.accept()
            self._settled(len(plan))

        self.save(work, done)


def _plan(desk: Desk) -> _Plan:
    """Return whether each option whose last exercise date is the market date would be exercised, by id."""
    due = (each for each in internals(desk).risk.view(None).expiries(0) if each.final and each.date == desk.date)
    return {each.id: each.exercises for each in due if has_trait(each.type, Trait.EXPIRES)}

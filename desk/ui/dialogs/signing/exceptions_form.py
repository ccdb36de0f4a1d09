"""The form that shows the exceptions of any saved close, so that they can be acknowledged afterwards."""

import datetime as dt
from collections.abc import Sequence

from PySide6.QtWidgets import QFormLayout, QWidget

from desk.internals import internals
from desk.ui.dialogs.form import Form
from desk.ui.dialogs.signing.exceptions_table import ExceptionsTable
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text
from desk.workflows.closing.exceptions.kinds import CloseException, unacknowledged
from desk.workflows.studies.signing.exceptions import state_of


class ExceptionsForm(Form):
    def __init__(self, parent: QWidget, worker: Worker) -> None:
        super().__init__(parent, worker, "Exceptions of a close", "Done")
        self.cancel.hide()
        dates = [str(each.date) for each in reversed(internals(self.snapshot.risk).saved.closes)]
        self.headline, self.table, fields = Text(name="badge", wrap=True), ExceptionsTable(self), QFormLayout()
        fields.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.FieldsStayAtSizeHint)
        self.choice(fields, "date", "&Close of", dates)
        self.body.addWidget(self.headline)
        self.body.addLayout(fields)
        self.body.addWidget(self.table, 1)
        self.changed.connect(self._load)
        self.table.acknowledged.connect(self._sum_up)
        self._load()

    def submit(self) -> None:
        self.reject()

    def _load(self) -> None:
        text = self.texts()["date"]
        self.table.show_exceptions(dt.date.min, ())
        if not text:
            self.headline.say("No day has been closed. Press F9 in the main window to check the market date.")
            return

        def loaded(found: Sequence[CloseException]) -> None:
            if self.is_open and self.texts()["date"] == text:
                self.table.show_exceptions(dt.date.fromisoformat(text), found)
                self._sum_up()

        self.say("")
        self.worker.ask(lambda desk: desk.exceptions(text), loaded, self.refuse, redraws=False)

    def _sum_up(self) -> None:
        rows = self.table.model.rows
        self.headline.say(state_of(rows), "warning" if unacknowledged(rows) else "")

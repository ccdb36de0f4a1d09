"""The form that shows one version of a close: why it was made, and what it changed."""

import datetime as dt
from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from desk.files.export.reports import Report
from desk.internals import internals
from desk.ui.dialogs.form import Form
from desk.ui.dialogs.versions.tables import ReportTable
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text
from desk.workflows.desk import Desk
from desk.workflows.studies.versions.changes import compared, history_in_words

_MOST_TRADES = 300


class VersionForm(Form):
    def __init__(
        self, parent: QWidget, worker: Worker, date: dt.date, version: int, save_report: Callable[[], None]
    ) -> None:
        super().__init__(parent, worker, f"The close of {date}, version {version}", "&Save its report…")
        self._save_report = save_report
        self.headline, self.changes = Text(name="badge", wrap=True), ReportTable("What changed", 420)
        self.body.addWidget(self.headline)
        self.body.addWidget(self.changes, 1)
        self.also_tabbed = [self.changes.view]
        self.cancel.setText("Done")

        def read(desk: Desk) -> tuple[Report, list[str]]:
            services = internals(desk)
            head = services.closes.find(date, version)
            table = compared(services.closes, services.session, head, _MOST_TRADES).table
            return table, history_in_words(services.closes, head)

        worker.ask(read, self._show, lambda error: self.refuse(error) if self.is_open else None, redraws=False)

    def _show(self, found: tuple[Report, list[str]]) -> None:
        if self.is_open:
            table, history = found
            self.headline.say(" ".join(table.lead) or "This is the day's first version.")
            self.changes.show_report(table, "There is no earlier version to compare it with.")
            self.say(" ".join([*history, *(table.notes if table.rows else ())]))

    def submit(self) -> None:
        self._save_report()

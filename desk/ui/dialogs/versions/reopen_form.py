"""The form that reopens the last close."""

from PySide6.QtWidgets import QFormLayout, QWidget

from desk.store.closes import Head
from desk.ui.dialogs.form import Form
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text


class ReopenForm(Form):
    def __init__(self, parent: QWidget, worker: Worker, last: Head) -> None:
        super().__init__(parent, worker, "Reopen the last close", "Reopen")
        self.date = last.date
        headline, form = Text(name="badge", wrap=True), QFormLayout()
        headline.say(f"{last.date} was closed by {last.recorded_by} at {last.recorded_at:%Y-%m-%d %H:%M} UTC.")
        self.body.addWidget(headline)
        self.body.addLayout(form)
        self.line(form, "reason", "&Reason", "kept with the close, and in the audit trail").setMinimumWidth(420)
        self.say(f"The day will be open, with a live P&L, until it is closed again. Version {last.version} is kept.")

    def submit(self) -> None:
        reason, date = self.texts()["reason"], self.date
        self.save(lambda desk: desk.reopen_day(reason, date))

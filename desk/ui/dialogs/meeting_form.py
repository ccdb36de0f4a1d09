"""The form that edits the dates of the Fed's decisions."""

from PySide6.QtWidgets import QFormLayout, QListWidget, QWidget

from desk.errors import InputError
from desk.market.meetings import decision_date
from desk.text import listed
from desk.ui.dialogs.form import Form
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text

_ADD, _REMOVE = "Add the decision", "Remove the decision"


class MeetingForm(Form):
    """Lists the coming decisions. A typed date that is one of them is removed, and any other is added."""

    writes = True

    def __init__(self, parent: QWidget, worker: Worker) -> None:
        super().__init__(parent, worker, "Meeting dates", _ADD)
        form, market = QFormLayout(), self.snapshot.market
        meetings, edits = market.setup.meetings, market.setup.meeting_edits
        purpose = "The days on which the Fed announces its decisions. A new rate starts on the next business day."
        self.body.addWidget(Text(purpose, wrap=True))
        self.body.addLayout(form)
        self._date = self.line(form, "date", "&Date", "YYYY-MM-DD")
        self.coming = QListWidget()
        days = meetings.coming(market.date)
        self.coming.addItems([f"{day}  {day:%A}{', added' if day in edits else ''}" for day in days])
        self.coming.currentRowChanged.connect(lambda at: self._date.setText(str(days[at]) if at >= 0 else ""))
        form.addRow("C&oming", self.coming)
        last = f"The known dates end on {meetings.decisions[-1]}. " if meetings.decisions else ""
        changes = [f"{day} {'added' if held else 'removed'}" for day, held in edits.items()]
        self.body.addWidget(Text(f"{last}Changed in this book: {listed(changes, 6) or 'none'}.", "dim", wrap=True))
        self.changed.connect(self._describe)

    def _describe(self) -> None:
        try:
            known = decision_date(self._date.text()) in self.snapshot.market.setup.meetings.decisions
        except InputError:
            self.say("")
        else:
            self.say("The Fed decides on that day." if known else "No decision is known on that day.")
            self.ok.setText(_REMOVE if known else _ADD)

    def submit(self) -> None:
        try:
            date = decision_date(self._date.text())
        except InputError as error:
            self.refuse(error)
            return
        held = date not in self.snapshot.market.setup.meetings.decisions
        self.save(lambda desk: desk.set_meeting(date, held))

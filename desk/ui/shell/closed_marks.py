"""The lock on a closed day's marks: the question that asks for a reason, and the notice while they are unlocked."""

from PySide6.QtWidgets import QApplication, QDialog, QFormLayout, QWidget

from desk.errors import LockedError
from desk.internals import internals
from desk.ui.dialogs.form import Form
from desk.ui.threads.worker import LockedJob, Worker
from desk.ui.widgets.basic import Banner, Text, button, sentence
from desk.workflows.screen.snapshots import Snapshot

_CONSEQUENCE = (
    "Give a reason to change them. Each change is recorded with it, and is an exception at the next close. The close's "
    "own figures, and VaR's history, stay as they are until the day is restated."
)


class UnlockForm(Form):
    def __init__(self, parent: QWidget, worker: Worker, error: LockedError) -> None:
        super().__init__(parent, worker, "Change closed marks?", "Unlock, and save")
        self.body.addWidget(Text(sentence(error), wrap=True))
        self.body.addLayout(form := QFormLayout())
        self.line(form, "reason", "&Reason", "such as: the broker corrected its close")
        self.message.setMinimumWidth(460)
        self.say(_CONSEQUENCE)

    def submit(self) -> None:
        reason = self.texts()["reason"]
        self.save(lambda desk: internals(desk).audit.unlock(reason))


class ClosedMarks:
    """Asks for a reason when the store refuses a job for want of one, and then runs the job again."""

    def __init__(self, window: QWidget, worker: Worker) -> None:
        self._window, self._worker = window, worker
        self._waiting: list[LockedJob] = []  # more can arrive while the question is open, as from a key held down
        self.lock = button("Lock again", self._lock)
        self.banner = Banner("UNLOCKED", "warning", self.lock)
        worker.locked.connect(self._ask)

    def draw(self, snapshot: Snapshot) -> None:
        reason = snapshot.unlocked_for
        self.banner.say(f"Changes to closed marks are being recorded with the reason: {reason}" if reason else "")

    def _lock(self) -> None:
        self._worker.tell(lambda book: internals(book.desk).audit.lock())

    def _ask(self, job: LockedJob) -> None:
        self._waiting.append(job)
        if len(self._waiting) == 1:
            form = UnlockForm(QApplication.activeModalWidget() or self._window, self._worker, job.error)
            form.finished.connect(self._answered)
            form.open()

    def _answered(self, result: int) -> None:
        waiting, self._waiting = self._waiting, []
        for job in waiting:
            job.retry() if result == QDialog.DialogCode.Accepted else job.give_up()

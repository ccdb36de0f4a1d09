"""The forms that run the end-of-day close: for one day after its checks, or for a range of days."""

import datetime as dt
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from PySide6.QtWidgets import QCheckBox, QWidget

from desk.errors import DeskError, UnconfirmedError
from desk.internals import internals
from desk.store.access.roles import Duty
from desk.text import counted, figure
from desk.ui.dialogs.form import Form
from desk.ui.dialogs.long_form import LongForm
from desk.ui.dialogs.signing.close_summary import CloseSummary
from desk.ui.dialogs.signing.exceptions_table import ExceptionsTable
from desk.ui.threads.task import Task
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import button, sentence
from desk.workflows.closing.close import PreparedClose
from desk.workflows.closing.exceptions.kinds import CloseException, unacknowledged
from desk.workflows.closing.record import ClosedDay
from desk.workflows.desk import Desk
from desk.workflows.samples.old_copies import complete_old_copy
from desk.workflows.studies.closed import in_words
from desk.workflows.studies.signing.exceptions import state_of

_T = TypeVar("_T")
_LINES_OF_REMARK = 3  # the height of the box that says why a day is being closed again


def _found(kind: str, lines: Sequence[str]) -> list[str]:
    """Return a blank line, a count such as "2 warnings:" and a bullet for each line, or nothing if there are none."""
    return ["", f"{counted(len(lines), kind)}:", *(f"•  {sentence(each)}" for each in lines)] if lines else []


def _check(desk: Desk, task: Task) -> PreparedClose:
    """Run the close's checks and calculate its figures, without closing the day."""
    complete_old_copy(internals(desk).session)
    return internals(desk).closing.prepare(task)


def _close(closing: PreparedClose, reason: str, desk: Desk, task: Task) -> tuple[ClosedDay, str]:
    """Save a prepared close. Return the day, and the reason why its backup failed, if it did."""
    service = internals(desk).closing
    with service.backed_up(task):
        day = service.save(closing, reason, task)
    return day, service.backup_failure


def _tell(form: Form, closed: Callable[[_T], None], days: _T, backup_failure: str) -> None:
    """Report the closed days through `closed`, and then any failure of the backup."""
    closed(days)
    if backup_failure:
        form.say(sentence(backup_failure), "warning")


class CloseForm(LongForm):
    """Checks the market date and previews its close, then closes or restates it, and offers to roll forward."""

    def __init__(self, parent: QWidget, worker: Worker, roll: Callable[[], None], report: Callable[[], None]) -> None:
        super().__init__(parent, worker, "Close the day", "Close the day")
        self.closing: PreparedClose | None = None
        self.day: ClosedDay | None = None  # set once the day is closed
        self._roll = roll
        self.line(self.form, "restate", "&Reason to restate", "kept with the new version")
        self.show_row("restate", visible=False)
        self.summary = CloseSummary()
        self.body.insertWidget(self.body.indexOf(self.headline) + 1, self.summary)
        self.also_tabbed += self.summary.views
        self._details_height = self.details.minimumHeight()
        self.exceptions = ExceptionsTable(self)
        self.exceptions.acknowledged.connect(self._acknowledged)
        self.body.insertWidget(self.body.indexOf(self.details) + 1, self.exceptions, 2)
        self.report, self.again = button("&Save the report…", report), button("Check &again", self.check)
        for at, each in enumerate((self.report, self.again)):
            self.buttons.insertWidget(at, each)
            each.setAutoDefault(False)
            each.hide()
        self.check()

    def check(self) -> None:
        """Run the checks on the worker."""
        self.closing = None
        self.headline.say(f"Checking {self.snapshot.date}…")
        self._show_only_text([])
        self.again.hide()
        self.work(_check, self._checked, redraws=False)

    def _checked(self, closing: PreparedClose) -> None:
        """Show what the checks found: a day that is already closed, faults, or a close that is ready to save."""
        if closing.closed and not closing.changes:
            self._closed(closing.closed, " Nothing has changed since.")
            return
        if not (day := closing.preview):
            self.headline.say(f"{closing.date} cannot be closed yet.", "loss")
            self.list_out(_found("fault", closing.faults)[1:])
            self.again.show()
            return
        self.closing, restating = closing, closing.closed
        changes = [f"Changed since it was closed: {'; '.join(closing.changes)}."] if restating else []
        if reopened := closing.reopened:
            changes = [f"It was reopened by {reopened.recorded_by}: {reopened.reason}"]
        self.show_row("restate", visible=bool(restating))
        self._show_day(day, changes)
        if restating:
            self.headline.say(
                f"{closing.date} is closed, with a P&L of {figure(restating.pnl.total, signed=True)}, but has changed.",
                "warning",
            )
            self.fields["restate"].setFocus()
        else:
            self._say_ready(day.date, day.exceptions)
        self.ok.setText("Restate" if restating else "Close the day")
        self.ok.setEnabled(True)
        (self.fields["restate"] if restating else self.ok).setFocus()
        self.say("Both versions are kept." if restating else "To correct a closed day, reopen it or restate it.")
        if refusal := Duty.CLOSE.refusal(self.snapshot.role):
            self.closing = None
            self.show_row("restate", visible=False)
            self.ok.setEnabled(False)
            self.cancel.setFocus()
            self.say(sentence(refusal), "warning")

    def _show_only_text(self, lines: Sequence[str]) -> None:
        """Put the box of details in place of the figures and the exceptions."""
        self.summary.hide()
        self.exceptions.hide()
        self.details.setMaximumHeight(self.maximumHeight())
        self.details.setMinimumHeight(self._details_height)
        self.details.show()
        self.list_out(lines)

    def _show_day(self, day: ClosedDay, remarks: Sequence[str] = ()) -> None:
        """Show a close's figures, any remarks, and its exceptions. The form is fitted only when they first appear."""
        appears = self.summary.isHidden()
        self.summary.show_day(day)
        self.exceptions.show_exceptions(day.date, day.exceptions)
        self.exceptions.setVisible(bool(day.exceptions))
        if appears:
            self.list_out(remarks)
            self.details.setFixedHeight(_LINES_OF_REMARK * self.fontMetrics().lineSpacing())
            self.details.setVisible(bool(remarks))
            self.fit_screen()

    def _say_ready(self, date: dt.date, exceptions: Sequence[CloseException]) -> None:
        state = f" {state_of(exceptions)}" if exceptions else ""
        self.headline.say(f"{date} is ready to close.{state}", "warning" if unacknowledged(exceptions) else "")

    def _acknowledged(self) -> None:
        rows = self.exceptions.model.rows
        if self.closing and not (self.day or self.closing.closed):
            self._say_ready(self.closing.date, rows)
        elif self.day and not unacknowledged(rows):
            self.headline.say(in_words(self.day), "gain")
        if not unacknowledged(rows):
            (self.cancel if self.day else self.ok).setFocus()

    def failed(self, error: DeskError) -> None:
        self.headline.say(
            "It may have been saved." if isinstance(error, UnconfirmedError) else "Nothing was saved.", "loss"
        )
        self._show_only_text([sentence(error)])
        self.again.show()

    def submit(self) -> None:
        """Close or restate the day. Once it is closed, the same button rolls to the next day."""
        reason = self.texts()["restate"]
        if self.day:
            self.accept()
            self._roll()
        elif self.closing and self.closing.closed and not reason:
            self.say("A restatement needs a reason.", "loss", "restate")
        elif (closing := self.closing) and not (self.task or self.saving):
            self.work(partial(_close, closing, reason), lambda result: _tell(self, self._closed, *result))

    def _closed(self, day: ClosedDay, remark: str = "") -> None:
        self.day = day
        self.headline.say(in_words(day) + remark, "warning" if unacknowledged(day.exceptions) else "gain")
        self._show_day(day)
        self.show_row("restate", visible=False)
        self.report.show()
        self.ok.setText(f"&Roll to {day.next_date}")
        self.ok.setEnabled(True)
        self.cancel.setText("Done")
        # So that a second Enter does not roll.
        self.ok.setDefault(False)
        self.cancel.setDefault(True)
        self.cancel.setFocus()
        self.say("Rolling carries today's quotes forward as stale, unless that day has its own.")


class CatchUpForm(LongForm):
    """Closes each date that has quotes within a range, in order."""

    def __init__(self, parent: QWidget, worker: Worker) -> None:
        super().__init__(parent, worker, "Catch up", "Close them")
        snapshot, closes = self.snapshot, internals(self.snapshot.risk).saved.closes
        open_days = [str(each) for each in snapshot.dates if not closes or each > closes[-1].date] or [""]
        self.headline.say("Close each date that has quotes, in order.")
        self.line(self.form, "from", "&From", "YYYY-MM-DD", open_days[0])
        self.line(self.form, "to", "&To", "YYYY-MM-DD", open_days[-1])
        self.strict = QCheckBox("&Stop at an exception that is not acknowledged")
        self.form.addRow("", self.strict)
        self.say("A fault stops it, and the days before that stay closed.")

    def submit(self) -> None:
        texts, strict = self.texts(), self.strict.isChecked()
        if not self.task:
            self.work(
                lambda desk, task: (
                    desk.close_days(texts["from"], texts["to"], strict=strict, progress=task),
                    internals(desk).closing.backup_failure,
                ),
                lambda result: _tell(self, self._closed, *result),
            )

    def _closed(self, days: Sequence[ClosedDay]) -> None:
        total = figure(sum(day.pnl.total for day in days), signed=True)
        self.headline.say(f"{counted(len(days), 'day')} closed, up to {days[-1].date}, with a P&L of {total}.", "gain")
        self.list_out(
            _found("warning", [f"{day.date}: {each}" for day in days for each in day.warnings])[1:] or ["No warnings."]
        )
        self.cancel.setText("Done")
        self.cancel.setDefault(True)
        self.cancel.setFocus()

    def failed(self, error: DeskError) -> None:
        self.headline.say("It stopped.", "loss")
        self.list_out([sentence(error)])
        self.ok.setEnabled(True)

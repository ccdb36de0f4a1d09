"""The form that restates a closed day, with the later days that follow from it."""

import datetime as dt
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from desk.errors import DeskError, InputError, UnconfirmedError
from desk.files.export.reports import Report
from desk.internals import internals
from desk.text import counted, figure
from desk.ui.dialogs.long_form import LongForm
from desk.ui.dialogs.versions.tables import ReportTable
from desk.ui.threads.task import Task
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import button, sentence
from desk.workflows.closing.close import PreparedClose
from desk.workflows.closing.versions.earlier_days import left_out_in_words
from desk.workflows.closing.versions.restated_cash import warnings_of_restating
from desk.workflows.desk import Desk
from desk.workflows.studies.versions.changes import compared, days_restated

_MOST_TRADES = 300


class _Checked(NamedTuple):
    closing: PreparedClose
    changes: Report | None = None  # None if nothing has changed, or if there are faults
    days: Report | None = None
    effect: float = 0.0  # on the restated day's P&L, in dollars
    new_warnings: Sequence[str] = ()
    cash_warnings: Sequence[str] = ()


def _check(date: dt.date, desk: Desk, task: Task) -> _Checked:
    """Work the restatement out, and save nothing."""
    services = internals(desk)
    closing = services.closing.prepare(task, date)
    if not (closing.closed and (new := closing.previews)):
        return _Checked(closing)
    old = [closing.closed, *map(closing.closes.day, closing.later)]
    changes = compared(closing.closes, services.session, closing.closes.find(date), _MOST_TRADES).table
    warnings = [
        f"{now.date}: {each}"
        for was, now in zip(old, new, strict=True)
        for each in now.warnings
        if each not in was.warnings
    ]
    cash = warnings_of_restating(closing.closes, services.session.book.log, date)
    return _Checked(closing, changes, days_restated(old, new), new[0].pnl.total - old[0].pnl.total, warnings, cash)


def _restate(closing: PreparedClose, reason: str, desk: Desk, task: Task) -> str:
    """Save a prepared restatement. Return the reason why its backup failed, if it did."""
    service = internals(desk).closing
    with service.backed_up(task):
        service.save(closing, reason, task)
    return service.backup_failure


class RestateForm(LongForm):
    """Shows what restating a day would change, on that day and on each later one, and then saves it all."""

    def __init__(self, parent: QWidget, worker: Worker, date: dt.date) -> None:
        super().__init__(parent, worker, "Restate a close", "Restate")
        self.closing: PreparedClose | None = None
        self._checking = date  # the day of the latest check
        dates = [str(each.date) for each in reversed(internals(self.snapshot.risk).saved.closes)]
        self.dates = self.choice(self.form, "date", "&Closed day", dates, str(date))
        self.dates.setMaximumWidth(self.fontMetrics().horizontalAdvance("0" * 20))
        self.line(self.form, "restate", "&Reason", "kept with each new version")
        self.changes, self.days = ReportTable("What changes on that day", 220), ReportTable("Each day's figures", 130)
        for table in (self.changes, self.days):
            self.body.insertWidget(self.body.indexOf(self.details), table, 2)
        self.details.setMinimumHeight(64)
        self.details.setMaximumHeight(100)
        self.also_tabbed = [self.changes.view, self.days.view, self.details]
        self.again = button("Check &again", self.check)
        self.again.setAutoDefault(False)
        self.buttons.insertWidget(0, self.again)
        self.dates.currentIndexChanged.connect(lambda: self.check())
        self.fields["restate"].setFocus()
        self.check()

    @property
    def date(self) -> dt.date:
        return dt.date.fromisoformat(self.texts()["date"])

    def check(self) -> None:
        """Work out the chosen day's restatement. A check that is still running is cancelled, and then this one runs."""
        if self.task:
            self.task.cancelled |= self.closing is None and self._checking != self.date
            return
        self.closing, self._checking = None, self.date
        self.headline.say(f"Checking {self.date}…")
        self._show(None, None, [])
        self.work(partial(_check, self.date), self._checked, redraws=False)

    def _show(self, changes: Report | None, days: Report | None, lines: Sequence[str], when_empty: str = "") -> None:
        self.changes.show_report(changes, when_empty)
        self.days.show_report(days)
        self.list_out(lines)

    def _checked(self, found: _Checked) -> None:
        closing = found.closing
        left_out = [left_out_in_words(closing.date, closing.left_out)] if closing.left_out else []
        notes = [sentence(each) for each in (*closing.faults, *left_out)]
        if closing.date != self.date:
            self.check()
        elif closing.faults:
            self.headline.say(f"{closing.date} cannot be restated yet.", "loss")
            self._show(None, None, notes)
        elif not found.changes:
            self.headline.say(f"Nothing has changed since {closing.date} was closed.")
            how = f"Go to {closing.date} and correct its quotes, fixings or trades. Then restate it here."
            self._show(None, None, notes, how)
        else:
            self.closing = closing
            later = f", and {counted(len(closing.later), 'later close')} will follow" if closing.later else ""
            effect = figure(found.effect, signed=True)
            self.headline.say(f"The P&L of {closing.date} will change by {effect}{later}.", "warning")
            warnings = [f"New warning, {each}" for each in found.new_warnings] or ["There is no new warning."]
            self._show(found.changes, found.days, [*notes, *map(sentence, found.cash_warnings), *warnings])
            self.ok.setEnabled(True)
            own = " The later days keep their own marks, and all are saved or none is." if closing.later else ""
            self.say(f"Every version is kept.{own}")

    def submit(self) -> None:
        if self.task or not (closing := self.closing):
            return
        if not (reason := self.texts()["restate"]):
            self.refuse(InputError("a restatement needs a reason", "restate"))
            return
        self.dates.setEnabled(False)
        self.work(partial(_restate, closing, reason), partial(self._restated, closing))

    def _restated(self, closing: PreparedClose, backup_failure: str) -> None:
        self.closing = None
        later = f", with {counted(len(closing.later), 'later close')}" if closing.later else ""
        self.headline.say(f"{closing.date} is restated{later}.", "gain")
        for each in (self.fields["restate"], self.again):
            each.setEnabled(False)
        self.cancel.setText("Done")
        self.cancel.setDefault(True)
        self.cancel.setFocus()
        self.say(sentence(backup_failure) if backup_failure else "", "warning")

    def failed(self, error: DeskError) -> None:
        self.dates.setEnabled(True)
        if self._checking != self.date:
            self.check()
        elif isinstance(error, InputError) and error.field == "restate":
            self.ok.setEnabled(True)
            self.refuse(error)
        else:
            self.closing = None
            unsure = isinstance(error, UnconfirmedError)
            self.headline.say("It may have been saved." if unsure else "Nothing was saved.", "loss")
            self.list_out([sentence(error)])

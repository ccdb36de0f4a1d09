"""The form that lists the trade versions that were changed by hand, and accepts those that have been looked into."""

from functools import partial

from PySide6.QtWidgets import QWidget

from desk.errors import DeskError
from desk.internals import internals
from desk.progress import Progress, quiet
from desk.store.access.roles import Duty
from desk.store.seal.breaks import SealBreak
from desk.text import counted
from desk.ui.dialogs.long_form import LongForm
from desk.ui.threads.task import Task
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import sentence
from desk.workflows.desk import Desk

_ALL = "All that are listed"


def _find(desk: Desk, progress: Progress) -> list[SealBreak]:
    book = internals(desk).session.book
    with book.reading():
        return book.seal.breaks(progress=progress)


def _accept(breaks: list[SealBreak], reason: str, desk: Desk, _: Task) -> list[SealBreak]:
    """Accept the breaks that were on the screen, and none that came since. Return those that are left."""
    session = internals(desk).session
    session.book.accept_breaks(breaks, reason)
    session.refresh()
    return _find(desk, quiet)  # it is saved, so it is too late to cancel


class SealForm(LongForm):
    def __init__(self, parent: QWidget, worker: Worker) -> None:
        super().__init__(parent, worker, "The seal on trades", "&Accept")
        self.breaks: list[SealBreak] = []
        self.cancel.setText("Close")
        self.details.setMinimumHeight(150)
        self.trades = self.choice(self.form, "ids", "&Trade", [_ALL])
        self.line(self.form, "reason", "&Reason", "what was found; it is kept on the record")
        self.headline.say("Checking every trade version…")
        self.work(_find, self._found, redraws=False)

    def _found(self, breaks: list[SealBreak], *, accepted: int = 0) -> None:
        self.breaks = breaks
        if breaks:
            self.headline.say(f"The seal is broken on {counted(len(breaks), 'trade version')}.", "loss")
        else:
            self.headline.say("Every trade version is as it was saved, or as it was accepted.", "gain")
        self.list_out([sentence(each.text) for each in breaks] or ["No seal is broken."])
        self.trades.clear()
        self.trades.addItems([_ALL, *dict.fromkeys(each.id for each in breaks if each.id)])
        refusal = "the book is read-only" if self.snapshot.read_only else Duty.ACCEPT_BREAK.refusal(self.snapshot.role)
        for each in (self.ok, *self.fields.values()):
            each.setEnabled(bool(breaks) and not refusal)
        self.fields["reason"].setProperty("text", "")
        (self.fields["reason"] if self.ok.isEnabled() else self.cancel).setFocus()
        if accepted:
            self.say(f"{counted(accepted, 'break')} accepted. The History tab has the record.", "gain")
        elif breaks:
            self.say(
                sentence(refusal or "accepting leaves a version as it stands; if it is wrong, amend the trade too")
            )

    def submit(self) -> None:
        every = self.trades.currentIndex() == 0
        chosen = [each for each in self.breaks if every or each.id == self.trades.currentText()]
        if not self.task:
            self.work(partial(_accept, chosen, self.texts()["reason"]), partial(self._found, accepted=len(chosen)))

    def failed(self, error: DeskError) -> None:
        self.ok.setEnabled(bool(self.breaks))
        if not self.breaks:
            self.headline.say("The seal was not checked.", "loss")
        self.refuse(error)

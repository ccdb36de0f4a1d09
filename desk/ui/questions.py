"""Send what was typed over a number to the worker, and put to the user any question that comes back."""

from collections.abc import Callable

from PySide6.QtWidgets import QMessageBox, QWidget

from desk.errors import DeskError
from desk.ui.threads.worker import Refused, Worker
from desk.ui.widgets.basic import plain_box
from desk.workflows.desk import Desk
from desk.workflows.screen.overtyping import Question, Save


def send_entry(
    parent: QWidget,
    worker: Worker,
    work: Callable[[Desk], object],
    done: Callable[[bool, str], object],
    refused: Refused,
) -> None:
    """Run `work` as `Worker.edit` does, and also give `done` any note that the work returns.

    A question that the user declines counts as a refusal.
    """
    notes: list[str] = []
    place = _place(worker)

    def noted(desk: Desk) -> None:
        notes.append(note if isinstance(note := work(desk), str) else "")

    def answered(save: Save) -> None:
        if _place(worker) == place:
            send_entry(parent, worker, save, done, refused)
        else:
            refused(DeskError("the book, its date or scratch mode changed while the question was open"))

    def stopped(error: DeskError) -> None:
        if isinstance(error, Question):
            put_question(parent, error, answered, lambda: refused(error))
        else:
            refused(error)

    worker.edit(noted, lambda changed: done(changed, notes[0]), stopped)


def told(note: str, remark: str) -> str:
    """Return what a pane says after an edit: its own note, such as on a paste, and the work's remark on any moves."""
    return " ".join(filter(None, [note, remark, "Ctrl+Z takes that back." if note else ""]))


def put_question(
    parent: QWidget, question: Question, answered: Callable[[Save], object], declined: Callable[[], object]
) -> None:
    """Show a question without blocking. Enter and Esc both decline, so that typing on without looking saves nothing."""
    box = plain_box(parent, question.title, question.text)
    saves = [
        (box.addButton(f"&{label}", QMessageBox.ButtonRole.ActionRole), save)
        for label, save in question.answers.items()
    ]
    box.setDefaultButton(box.addButton("&Keep editing", QMessageBox.ButtonRole.RejectRole))

    def finished() -> None:
        chosen = [save for button, save in saves if button is box.clickedButton()]
        answered(chosen[0]) if chosen else declined()

    box.finished.connect(finished)
    box.open()


def _place(worker: Worker) -> object:
    return worker.snapshot and (worker.snapshot.path, worker.snapshot.date, bool(worker.snapshot.scratch))

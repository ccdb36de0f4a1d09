"""What the Trade menu does to a whole package."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QMessageBox, QWidget

from desk.internals import internals
from desk.ui.blotter.unwind_form import UnwindForm
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import plain_box

_MOST_LEGS = 4  # that a question lists
# By the name of the Desk's method: the button's text, and the question.
EVENTS = {
    "cancel": ("Cancel the package", "Take the package {}, with all its legs, out of the book?"),
    "reverse": ("Undo its last event", "Take back the last event of the package {}, on every leg that it touched?"),
}


def package_of(ids: Sequence[str], worker: Worker) -> str:
    """Return the id of the package that all these trades are legs of, or an empty string."""
    if not worker.snapshot:
        return ""
    trades = worker.snapshot.trades
    found = {trades.package[at] for at in trades.places(ids).values()}
    return str(found.pop()) if len(found) == 1 else ""


def unwind(parent: QWidget, worker: Worker, ids: Sequence[str], say: Callable[[str], None]) -> None:
    """Open the form that unwinds the selected package or trade. For one leg, its whole package is offered first."""
    choices = {f"The whole package {package}": package} if (package := package_of(ids, worker)) else {}
    if len(ids) == 1:
        choices[f"Only its leg {ids[0]}"] = ids[0]
    if choices:
        UnwindForm(parent, worker, choices, lambda done: say(f"Unwound {done.id}. Ctrl+Z takes that back.")).open()
    else:
        say("Select one trade or one package first, in the blotter or the history.")


def record(event: str, parent: QWidget, worker: Worker, package: str, say: Callable[[str], None]) -> None:
    """Ask, and then record one of `EVENTS` for a whole package."""
    ask = partial(_ask, event, parent, worker, package, say)
    if event == "reverse":
        worker.ask(lambda desk: internals(desk).packages.last_event(package), ask, redraws=False)
    else:
        ask([])


def _ask(
    event: str, parent: QWidget, worker: Worker, package: str, say: Callable[[str], None], legs: Sequence[str]
) -> None:
    """Put the event's question, followed by the lines on what it does to the `legs`."""
    verb, question = EVENTS[event]
    more = [f"It touched {len(legs)} legs in all."] if legs[_MOST_LEGS:] else []
    box = plain_box(parent, f"{verb}: {package}", "\n\n".join([question.format(package), *legs[:_MOST_LEGS], *more]))
    yes = box.addButton(f"&{verb}", QMessageBox.ButtonRole.ActionRole)
    box.setDefaultButton(box.addButton("&Leave it", QMessageBox.ButtonRole.RejectRole))

    def save() -> None:
        if box.clickedButton() is yes:
            worker.ask(
                lambda desk: getattr(desk, event)(package), lambda _: say(f"Saved {package}. Ctrl+Z takes that back.")
            )

    box.finished.connect(save)
    box.open()

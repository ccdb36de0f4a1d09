"""What the Trade menu does to a whole package."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QMessageBox, QWidget

from desk.internals import internals
from desk.text import counted
from desk.ui.blotter.unwind_form import UnwindForm
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import plain_box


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


def cancel(parent: QWidget, worker: Worker, package: str, say: Callable[[str], None]) -> None:
    """Ask, and then cancel every leg of a package."""

    def ask(legs: list[str]) -> None:
        box = plain_box(
            parent,
            f"Cancel {package}",
            f"Take the package {package}, with all its {counted(len(legs), 'leg')}, out of the book?",
        )
        yes = box.addButton("&Cancel the package", QMessageBox.ButtonRole.ActionRole)
        box.setDefaultButton(box.addButton("&Keep it", QMessageBox.ButtonRole.RejectRole))
        yes.clicked.connect(save)
        box.open()

    def save() -> None:
        worker.ask(lambda desk: desk.cancel(package), lambda _: say(f"Cancelled {package}. Ctrl+Z takes that back."))

    worker.ask(lambda desk: internals(desk).packages.legs_of(package), ask, redraws=False)

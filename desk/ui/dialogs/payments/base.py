"""What the forms for payments and statements share: a result that is kept current, and is saved to a file."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QWidget

from desk.internals import internals
from desk.ui.dialogs.form import Form
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, sentence, tip

# Asks where to write, given the parent, a name to suggest, and each type of file with its suffix.
AskPath = Callable[[QWidget, str, dict[str, str]], Path | None]
_SIZE = 1240, 660  # pixels, which fit a screen of 1366 by 768
_MOST_LINES = 3
_TYPING = 400  # ms without a change to the fields, after which the result is worked out


class ResultForm(Form):
    """A row of fields above a result. A subclass gives `clear` and `load`, which follow each change to a field."""

    def __init__(self, parent: QWidget, worker: Worker, title: str, verb: str, ask_path: AskPath) -> None:
        super().__init__(parent, worker, title, verb)
        self.ask_path, self.controls, self.headline = ask_path, QHBoxLayout(), Text(name="badge", wrap=True)
        self.controls.setSpacing(16)
        self.body.addLayout(self.controls)
        self.body.addWidget(self.headline)
        self.cancel.setText("Close")
        self.pause = QTimer(self, interval=_TYPING, singleShot=True)
        self.pause.timeout.connect(self.load)
        self.changed.connect(self._outdate)
        self.resize(*_SIZE)

    def clear(self, why: str) -> None:
        """Take the result away, and show `why` in its place."""
        raise NotImplementedError

    def load(self) -> None:
        """Work out the result that the fields ask for."""
        raise NotImplementedError

    def beside(self) -> QFormLayout:
        """Return a layout for one more field in the row."""
        self.controls.addLayout(form := QFormLayout())
        return form

    def start(self, parties: QComboBox, chosen: str = "") -> None:
        """Add the counterparties to their list, and then work out the first result."""

        def offered(names: list[str]) -> None:
            if self.is_open:
                with QSignalBlocker(parties):
                    parties.addItems(names)
                    parties.setCurrentText(chosen)
                self.load()

        parties.setMinimumWidth(220)
        self.controls.addStretch(1)
        self.clear("Working…")
        self.worker.ask(lambda desk: internals(desk).payments.counterparties(), offered, redraws=False)

    def remark(self, problems: Sequence[str], warnings: Sequence[str], notes: Sequence[str]) -> None:
        """Show the gravest few remarks, and all of them in a tooltip."""
        lines = [*(f"Incomplete: {each}." for each in problems), *map(sentence, warnings), *notes]
        more = f" And {len(lines) - _MOST_LINES} more; point here for them." if lines[_MOST_LINES:] else ""
        self.say("\n".join(lines[:_MOST_LINES]) + more, "loss" if problems else "warning" if warnings else "dim")
        self.message.setToolTip(tip("\n".join(lines[:40])))

    def _outdate(self) -> None:
        self.clear("Working…")
        self.pause.start()

"""The table of a close's exceptions, with the line in which they are acknowledged."""

import datetime as dt
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QLineEdit, QVBoxLayout, QWidget

from desk.internals import internals
from desk.store.access.roles import Duty
from desk.ui.dialogs.form import Form
from desk.ui.widgets.basic import Text, button, sentence
from desk.ui.widgets.table_model import BLANK, Cell, Heading, TableModel, money
from desk.ui.widgets.table_view import TableView
from desk.workflows.closing.exceptions.kinds import CloseException, largest_first
from desk.workflows.studies.signing.exceptions import EFFECT, capitalised, comments, state_of

_PROMPT = "what you checked; it is kept with your name and the time"
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class ExceptionsModel(TableModel):
    headings = (
        Heading("Effect $", "-000,000,000", EFFECT),
        Heading("Exception", "0" * 56, right=False, stretch=12),
        Heading("Acknowledged by", "operations", right=False),
        Heading("At, UTC", "0000-00-00 00:00", right=False),
        Heading("Comment", "0" * 18, right=False, stretch=3),
    )

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[CloseException] = []
        self.when_empty = "There are no exceptions."

    def cell(self, row: int, column: int) -> Cell:
        each = self.rows[row]
        cells = [BLANK if each.effect is None else money(each.effect), Cell(capitalised(each))]
        if not each.acknowledgements:
            return [*cells, Cell("not yet", "warning"), BLANK, BLANK][column]
        last = each.acknowledgements[-1]
        return [*cells, Cell(last.recorded_by), Cell(f"{last.recorded_at:%Y-%m-%d %H:%M}"), Cell(comments(each))][
            column
        ]

    def hint(self, row: int, column: int) -> str:
        return self.cell(row, column).text if column else ""


class ExceptionsTable(QWidget):
    """Lists exceptions, the largest effect first. Enter in the comment acknowledges the selected ones."""

    acknowledged = Signal()

    def __init__(self, form: Form) -> None:
        super().__init__()
        self._form, self._date = form, dt.date.min
        self.model = ExceptionsModel()
        self.view = TableView(self.model, "Exceptions")
        self.view.setMinimumSize(1180, 7 * self.view.row_height)
        self.chosen = Text(tone="dim", wrap=True)  # the current exception in full, since its cell may cut it short
        self.chosen.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self.chosen.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.comment = QLineEdit()
        self.comment.installEventFilter(self)
        self.button = button("Ac&knowledge", self.acknowledge)
        self.button.setAutoDefault(False)
        label, line, layout = QLabel("Co&mment"), QHBoxLayout(), QVBoxLayout(self)
        label.setBuddy(self.comment)
        for each in (label, self.comment, self.button):
            line.addWidget(each)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.view, 1)
        layout.addWidget(self.chosen)
        layout.addLayout(line)
        self.view.installEventFilter(self)
        self.view.selectionModel().selectionChanged.connect(self._describe)
        form.also_tabbed += [self.view, self.comment, self.button]

    def show_exceptions(self, date: dt.date, exceptions: Sequence[CloseException]) -> None:
        """Show a date's exceptions, and select the first that is not acknowledged."""
        self._date, self.model.rows = date, largest_first(exceptions)
        self.model.reset(len(exceptions))
        if exceptions:
            self.view.selectRow(next((at for at, e in enumerate(self.model.rows) if not e.acknowledgements), 0))
        snapshot = self._form.snapshot
        refusal = "the book is read-only" if snapshot.read_only else Duty.ACKNOWLEDGE.refusal(snapshot.role)
        self.comment.setPlaceholderText(sentence(refusal) if refusal else _PROMPT)
        for each in (self.comment, self.button):
            each.setEnabled(bool(exceptions) and not refusal)
        self._describe()

    def acknowledge(self) -> None:
        date, chosen, comment = self._date, self._selected(), self.comment.text()
        if not chosen:
            self._form.say("Select the exceptions to acknowledge. Ctrl+A in the table selects them all.", "loss")
        elif not comment.strip():
            self._form.say("An acknowledgement needs a comment.", "loss")
            self.comment.setFocus()
        else:
            self._form.save(lambda desk: internals(desk).acknowledging.record(date, chosen, comment), self._saved)

    def _saved(self, done: Sequence[CloseException]) -> None:
        new = {each.key: each for each in done}
        self.show_exceptions(self._date, [new.get(each.key, each) for each in self.model.rows])
        self.comment.clear()
        self._form.say(state_of(self.model.rows))
        self.acknowledged.emit()

    def _selected(self) -> list[CloseException]:
        return [self.model.rows[at] for at in sorted(each.row() for each in self.view.selectionModel().selectedRows())]

    def _describe(self) -> None:
        chosen = self._selected()
        several = f"{len(chosen)} exceptions are selected." if chosen else ""
        self.chosen.say(f"{capitalised(chosen[0])}." if len(chosen) == 1 else several, "dim")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Keep Enter from the default button, which would close the day. In the table it moves to the comment."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _ENTER:
            if watched is self.comment:
                self.acknowledge()
            else:
                self.comment.setFocus()
            return True
        return super().eventFilter(watched, event)

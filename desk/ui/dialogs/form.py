"""A dialog of labelled fields, which shows a refusal beside the field at fault and keeps what was typed."""

import re
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QFormLayout, QLabel, QLineEdit, QVBoxLayout, QWidget

from desk.errors import DeskError, InputError
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, button, restyle, row, sentence
from desk.ui.widgets.fields import DropDown
from desk.workflows.desk import Desk
from desk.workflows.screen.snapshots import Snapshot

_T = TypeVar("_T")
_FIGURE = re.compile(r"(?<![\w-])-?\d[\d,.]*(?![\w-])")  # a number that is not part of an id or a date


class Form(QDialog):
    """The base of every dialog. A subclass adds its fields to `body`, and gives `submit`.

    `changed` is emitted whenever a field changes. `verb` is the text of the default button.
    """

    changed = Signal()
    writes = False  # whether the form is for changing the book, so that it must say at once if that is read-only

    def __init__(self, parent: QWidget, worker: Worker, title: str, verb: str) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self.worker = worker
        self.fields: dict[str, QLineEdit | QComboBox] = {}
        self._forms: dict[str, QFormLayout] = {}  # the layout that holds each field
        self.is_open = True  # a reply from the worker can arrive after the form has gone
        self.saving = False  # so that a second Enter does not save twice
        self.finished.connect(self._note_closed)
        self.body = QVBoxLayout()
        self.message = Text(wrap=True)
        self.message.setMinimumWidth(400)
        self.message.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.message.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.ok = button(verb, self.submit)
        self.ok.setDefault(True)
        self.cancel = button("Cancel", self.reject)
        self.buttons = row(None, self.ok, self.cancel)
        self.also_tabbed: list[QWidget] = []  # other widgets that Tab visits, after the fields
        layout = QVBoxLayout(self)
        layout.setContentsMargins(16, 14, 16, 12)
        layout.setSpacing(10)
        snapshot = worker.snapshot
        if self.writes and snapshot and snapshot.read_only and not snapshot.scratch:
            notice = Text(name="read_only", wrap=True)
            notice.say(
                sentence(f"nothing here can be saved, because the book is read-only: {snapshot.read_only}"), "warning"
            )
            layout.addWidget(notice)
        layout.addLayout(self.body, 1)
        layout.addWidget(self.message)
        layout.addLayout(self.buttons)

    @property
    def snapshot(self) -> Snapshot:
        """The snapshot that is on the screen."""
        assert self.worker.snapshot
        return self.worker.snapshot

    def showEvent(self, event: QShowEvent) -> None:
        """Set the tab order so that the fields come before the buttons, which were made first."""
        items = map(self.buttons.itemAt, range(self.buttons.count()))
        buttons = [widget for item in items if item and (widget := item.widget())]
        for first, second in pairwise([*self.tab_stops(), *buttons]):
            self.setTabOrder(first, second)
        if self.fields and self.focusWidget() not in self.fields.values():
            next(iter(self.fields.values())).setFocus()
        super().showEvent(event)

    def tab_stops(self) -> list[QWidget]:
        """Return the widgets that Tab visits before the buttons, in their order on the screen."""
        return [*self.fields.values(), *self.findChildren(QCheckBox), *self.also_tabbed]

    def submit(self) -> None:
        """Do what the default button says."""
        raise NotImplementedError

    def line(self, form: QFormLayout, key: str, label: str, example: str = "", text: str = "") -> QLineEdit:
        """Add a text field to `form`, with `example` as its placeholder."""
        field = QLineEdit(text, placeholderText=example)
        field.textChanged.connect(self.changed)
        self._add(form, key, label, field)
        return field

    def choice(self, form: QFormLayout, key: str, label: str, choices: Iterable[str], text: str = "") -> QComboBox:
        """Add a drop-down list to `form`, with `text` chosen if it is one of the choices."""
        field = DropDown()
        field.addItems(list(choices))
        field.setCurrentText(text)
        field.currentIndexChanged.connect(self.changed)
        self._add(form, key, label, field)
        return field

    def _add(self, form: QFormLayout, key: str, label: str, field: QLineEdit | QComboBox) -> None:
        field.setObjectName(key)
        form.setSpacing(7)
        form.addRow(label, field)
        self.fields[key], self._forms[key] = field, form

    def relabel(self, key: str, text: str) -> None:
        label = self._forms[key].labelForField(self.fields[key])
        assert isinstance(label, QLabel)
        label.setText(text)
        label.setBuddy(self.fields[key])

    def show_row(self, key: str, *, visible: bool) -> None:
        self._forms[key].setRowVisible(self.fields[key], visible)

    def fit_screen(self) -> None:
        """Resize the form after rows or columns have been shown or hidden, and keep it on the screen."""
        self.adjustSize()
        self._keep_on_screen()

    def _keep_on_screen(self) -> None:
        room, frame = self.screen().availableGeometry(), self.frameGeometry()
        if self.isVisible() and not room.contains(frame):
            left, top = (
                min(frame.left(), room.right() - frame.width()),
                min(frame.top(), room.bottom() - frame.height()),
            )
            self.move(max(left, room.left()), max(top, room.top()))

    def offer(self, part: QWidget, *, enabled: bool) -> None:
        """Enable or disable a widget in a redraw.

        A widget that has the focus stays enabled, or the user's next key would go to its neighbour.
        """
        part.setEnabled(enabled or self.focusWidget() is part)

    def reject(self) -> None:
        """Close the form, unless it is saving: a save cannot be cancelled, and the form must report its outcome."""
        if not self.saving:
            super().reject()

    def texts(self) -> dict[str, str]:
        """Return each field's text by key, without surrounding spaces."""
        return {
            key: (field.text() if isinstance(field, QLineEdit) else field.currentText()).strip()
            for key, field in self.fields.items()
        }

    def say(self, text: str, tone: str = "dim", at_fault: str = "") -> None:
        """Show a message above the buttons, and outline the field whose key is `at_fault`."""
        self.message.say(text, tone)
        for key, field in self.fields.items():
            restyle(field, "refused", key == at_fault)
        # Qt does not grow a window for wrapped text; it squeezes the fields.
        if self.isVisible() and (layout := self.layout()):
            layout.activate()
            self.resize(self.width(), max(self.height(), layout.totalMinimumHeightForWidth(self.width())))

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Keep the buttons on the screen when the form's contents, rather than the user, make it taller."""
        super().resizeEvent(event)
        if not event.spontaneous() and event.size().height() > event.oldSize().height():
            self._keep_on_screen()

    def refuse(self, error: DeskError) -> None:
        """Show an error, and move the focus to the field that it names."""
        key = error.field if isinstance(error, InputError) else ""
        self.say(sentence(error), "loss", key)
        if key in self.fields:
            self.fields[key].setFocus()

    def save(self, work: Callable[[Desk], _T], done: Callable[[_T], object] | None = None) -> None:
        """Run `work` on the worker. On success, call `done` with its result, or else close the form."""

        def saved(result: _T) -> None:
            if self.is_open:
                self.saving = False
                (done or (lambda _: self.accept()))(result)

        def refused(error: DeskError) -> None:
            if self.is_open:
                self.saving = False
                self.refuse(error)
            else:
                self.worker.refused.emit(str(error))

        if not self.saving:
            self.saving = True
            self.worker.ask(work, saved, refused)

    def _note_closed(self) -> None:
        self.is_open = False


def same_doubts(asked: Iterable[str], now: Iterable[str]) -> bool:
    """Return whether two lists of doubts match, ignoring their numbers, which a live feed may have moved."""
    return [_FIGURE.sub("", each) for each in asked] == [_FIGURE.sub("", each) for each in now]

"""Small widgets. Qt guesses that text with tags in it is HTML, so users' text is shown only through these."""

import html
from collections.abc import Callable, Iterable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QCompleter, QFrame, QHBoxLayout, QLabel, QLineEdit, QMessageBox, QPushButton, QWidget

from desk.errors import BookError, UnconfirmedError


def tip(text: str) -> str:
    """Return a tooltip that shows the text as it is, even if it looks like HTML."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def sentence(text: object) -> str:
    """Return an error's message with a capital and a full stop. A path or a name that starts it keeps its case."""
    words = str(text)
    if words.partition(" ")[0].isalpha():
        words = words[0].upper() + words[1:]
    return words if not words or words[-1] in ".?" or "\n" in words else words + "."


def refusal(error: object, outcome: str = "Nothing was changed.") -> str:
    """Return an error's message followed by the outcome, unless the message states the outcome or nobody knows it."""
    said = isinstance(error, UnconfirmedError) or (isinstance(error, BookError) and error.states_outcome)
    return sentence(error) if said else f"{sentence(error)} {outcome}"


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


def action(
    owner: QWidget, text: str, work: Callable[[], object], keys: Sequence[str] = (), *, local: bool = False
) -> QAction:
    """Make an action with shortcut keys. A `local` action's keys work only while its owner has the focus."""
    made = QAction(text, owner)
    made.setShortcuts([QKeySequence(key) for key in keys])
    if local:
        made.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        owner.addAction(made)
    made.triggered.connect(lambda: work())
    return made


def button(text: str, work: Callable[[], object], hint: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip(hint))
    made.clicked.connect(lambda: work())
    return made


def row(*parts: QWidget | None, margins: tuple[int, int, int, int] = (0, 0, 0, 0), spacing: int = 6) -> QHBoxLayout:
    """Lay widgets out side by side. None stands for a gap that stretches."""
    layout = QHBoxLayout()
    layout.setContentsMargins(*margins)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch()
        else:
            layout.addWidget(part)
    return layout


class Text(QLabel):
    """A label that always shows plain text. `tone` names one of the theme's colours, such as "loss" or "dim"."""

    def __init__(self, text: str = "", tone: str = "", *, name: str = "", wrap: bool = False) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.say(text, tone)

    def say(self, text: str, tone: str = "") -> None:
        self.setText(text)
        restyle(self, "tone", tone)


class Banner(QFrame):
    """A notice across the window, hidden while it has nothing to say."""

    def __init__(self, badge: str, tone: str, *buttons: QPushButton) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.setProperty("tone", tone)
        self.message = Text(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        layout = row(Text(badge, tone, name="badge"), self.message, *buttons, margins=(10, 3, 10, 3), spacing=10)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.hide()

    def say(self, text: str) -> None:
        self.message.setText(text if len(text) <= 700 else text[:700] + "…")
        self.setVisible(bool(text))


def completing(field: QWidget, names: Iterable[str]) -> None:
    """Make a text field offer the names that contain what has been typed."""
    assert isinstance(field, QLineEdit)
    known = QCompleter(list(names), field)
    known.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
    known.setFilterMode(Qt.MatchFlag.MatchContains)
    field.setCompleter(known)


def plain_box(
    parent: QWidget, title: str, text: str, buttons: QMessageBox.StandardButton = QMessageBox.StandardButton.NoButton
) -> QMessageBox:
    """Make a message box that shows its text as it is, and that is deleted when it closes."""
    box = QMessageBox(QMessageBox.Icon.NoIcon, title, "", buttons, parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def ask(parent: QWidget, title: str, text: str, verb: str, agreed: Callable[[], object]) -> None:
    """Ask for confirmation without blocking, and call `agreed` if it is given. Enter and Esc both decline."""
    box = plain_box(parent, title, text)
    keep = box.addButton("&Keep editing", QMessageBox.ButtonRole.RejectRole)
    yes = box.addButton(verb, QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(keep)
    box.finished.connect(lambda: agreed() if box.clickedButton() is yes else None)
    box.open()


def message_box(parent: QWidget, title: str, text: str) -> None:
    """Show a message without blocking. A message of over five lines goes behind the Details button."""
    lines = text.splitlines()
    box = plain_box(parent, title, "\n\n".join(lines[:5]), QMessageBox.StandardButton.Ok)
    if len(lines) > 5:
        box.setDetailedText(text)
    box.open()

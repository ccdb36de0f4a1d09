"""The ticket's line of shorthand, which marks each word and offers to complete the one at the cursor."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QToolTip

from desk.ui.widgets.basic import tip
from desk.ui.widgets.fields import WindowField
from desk.ui.widgets.theme import colour
from desk.workflows.entry.completions import Completion, completions
from desk.workflows.entry.marks import Mark, MarkState, marks
from desk.workflows.screen.snapshots import Snapshot

_EXAMPLES = "Type a request, such as 100m 5y, 50k 2s10s or rec 200m 10y 4.2 ABC"
# Each state has its own shape of underline, so that it can be told without colour.
_UNDERLINES = {
    MarkState.UNDERSTOOD: ("gain", Qt.PenStyle.SolidLine),
    MarkState.UNFINISHED: ("dim", Qt.PenStyle.DotLine),
}
_WINDOWS_KEYS = (Qt.Key.Key_D, Qt.Key.Key_E, Qt.Key.Key_K, Qt.Key.Key_U)  # with Ctrl
_STEPS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}


def as_one_line(text: str) -> str:
    """Join the lines of a pasted list with semicolons, and put spaces for the tabs between a spreadsheet's cells."""
    if text.splitlines() != [text]:
        text = "; ".join(filter(None, (each.strip(" \t;") for each in text.splitlines())))
    return text.replace("\t", " ")


class ShorthandLine(WindowField):
    """A line in which each word is underlined: straight if it is understood, dotted if unfinished, or else wavy.

    The rest of the likeliest completion is shown after the cursor. Tab takes it, and Tab again takes the next.
    """

    retyped = Signal()  # the user has changed the text, by typing, pasting or completing
    remarked = Signal()  # `marks` or `offers` has changed
    stepped = Signal(int)  # Up or Down was pressed

    def __init__(self) -> None:
        super().__init__(placeholderText=_EXAMPLES)
        self.setAccessibleName("Shorthand")
        self.setObjectName("shorthand")
        self.marks: Sequence[Mark] = ()
        self.offers: Sequence[Completion] = ()
        self._snapshot: Snapshot | None = None
        self._cycle: tuple[str, Sequence[Completion], int] | None = None  # the text before Tab, and the offer taken
        self.textEdited.connect(self._edited)
        self.cursorPositionChanged.connect(self._offer)

    def follow(self, snapshot: Snapshot) -> None:
        """Read words against this snapshot's market and names. A change of price alone needs no new reading."""
        old, self._snapshot = self._snapshot, snapshot
        if self.text() and not (old and old.names == snapshot.names and old.market.same_flows(snapshot.market)):
            self._mark()

    def put(self, text: str) -> None:
        """Replace the text, as the program and not the user."""
        self._cycle = None
        self.setText(text)
        self._mark()

    def _edited(self, text: str) -> None:
        self._cycle = None
        if (joined := as_one_line(text)) != text:
            self.setText(joined)
        self._mark()
        self.retyped.emit()

    def _mark(self) -> None:
        text, snapshot = self.text(), self._snapshot
        self.marks = marks(text, snapshot.market, snapshot.names) if snapshot and text.strip() else ()
        self._offer()

    def _offer(self) -> None:
        text, snapshot = self.text(), self._snapshot
        found = completions(text, self.cursorPosition(), snapshot.market, snapshot.names) if snapshot and text else ()
        self.offers = [each for each in found if each.text.casefold() != self._typed_of(each).casefold()]
        self.update()
        self.remarked.emit()

    def _typed_of(self, offer: Completion) -> str:
        return self.text()[offer.start : offer.start + offer.length]

    def _complete(self) -> None:
        """Take the first completion, or the next one if the last key took one."""
        text, offers, taken = self._cycle or (self.text(), self.offers, -1)
        offer = offers[taken := (taken + 1) % len(offers)]
        head, tail = text[: offer.start] + offer.text + " ", text[offer.start + offer.length :].removeprefix(" ")
        self.selectAll()
        self.insert(head + tail)  # unlike setText, this can be undone
        self.setCursorPosition(len(head))
        self._cycle = (text, offers, taken) if offers[1:] else None

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and self._is_windows(event):
            event.ignore()
            return True
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() == Qt.Key.Key_Tab and not event.modifiers() and (self._cycle or self.offers):
                self._complete()
                return True
            self._cycle = None
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            at = self.cursorPositionAt(event.pos())
            meaning = next((each.meaning for each in self.marks if each.start <= at <= each.start + each.length), "")
            QToolTip.showText(event.globalPos(), tip(meaning), self)
            return True
        return super().event(event)

    def _is_windows(self, key: QKeyEvent) -> bool:
        """Return whether a key is one of the window's that a text field would otherwise take for itself."""
        return key.modifiers() == Qt.KeyboardModifier.ControlModifier and key.key() in _WINDOWS_KEYS

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _STEPS.get(Qt.Key(event.key())):
            self.stepped.emit(step)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        text, cursor, width = self.text(), self.cursorRect(), self.fontMetrics().horizontalAdvance
        origin = cursor.center().x() + 1 - width(text[: self.cursorPosition()])  # the text may have scrolled
        base = cursor.bottom() - 1
        with QPainter(self) as painter:
            painter.setClipRect(self.rect().adjusted(2, 1, -2, -1))
            for mark in self.marks:
                left, right = (origin + width(text[:end]) for end in (mark.start, mark.start + mark.length))
                if mark.state in _UNDERLINES:
                    shade, style = _UNDERLINES[mark.state]
                    painter.setPen(QPen(colour(shade), 1, style))
                    painter.drawLine(QPoint(left, base + 1), QPoint(right - 1, base + 1))
                else:
                    painter.setPen(QPen(colour("loss"), 1.5))
                    painter.drawPolyline([QPointF(x, base + (x - left) % 4) for x in range(left, right + 1, 2)])
            if rest := self._rest_of_word():
                painter.setPen(colour("dim"))
                room = QRect(origin + width(text), cursor.top(), self.width(), cursor.height())
                painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, rest)

    def _rest_of_word(self) -> str:
        """Return what Tab would add, if the cursor is at the end of the line."""
        if not (self.offers and self.hasFocus() and self.cursorPosition() == len(self.text())):
            return ""
        typed, whole = self._typed_of(self.offers[0]), self.offers[0].text
        return whole[len(typed) :] if whole.casefold().startswith(typed.casefold()) else ""

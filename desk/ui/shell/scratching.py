"""Scratch mode in the window: turning it on and off, and the mark that shows while it is on."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QMainWindow, QMessageBox

from desk.internals import internals
from desk.text import figure
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, button, plain_box, restyle, row, tip
from desk.workflows.open_book.session import Session
from desk.workflows.screen.snapshots import Snapshot

_ABOUT = "Scratch mode tries quotes, shifts and volatilities without saving them (F6)."
_SHOWN = 8_000  # ms


class ScratchBar(QFrame):
    """Sits in the menu bar's corner and keeps its height, so that turning scratch mode on moves no row."""

    def __init__(self, window: QMainWindow, worker: Worker) -> None:
        super().__init__()
        self.setObjectName("scratch")
        self._window, self._worker = window, worker
        self.badge, self.message = Text("SCRATCH", name="badge"), Text()
        self.start = button("Scratch mode", self.toggle, _ABOUT)
        self.keep = button("Keep", self._keep, "Save what was tried, as one step for undo")
        self.discard = button("Discard", self._discard, "Go back to the saved quotes")
        self.setLayout(row(self.badge, self.message, self.start, self.keep, self.discard, margins=(10, 0, 8, 0)))
        for each in (self.start, self.keep, self.discard):
            each.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._show_state(on=False)
        self.start.setEnabled(False)
        window.menuBar().setCornerWidget(self)

    def draw(self, snapshot: Snapshot) -> None:
        self.start.setEnabled(True)
        if scratch := snapshot.scratch:
            words = f"{scratch.summary} tried" if scratch.count else "Try any quote"
            if snapshot.scratch_change is not None:
                about = "about " if snapshot.estimated else ""
                words += f", PV {about}{figure(snapshot.scratch_change, signed=True)} against the saved market"
            self.message.say(f"{words}. Nothing is saved.")
            self.keep.setEnabled(bool(scratch.count) and not snapshot.read_only)
            self.setToolTip(tip("\n".join(list(scratch.tried.quotes)[:25])))
        if scratch or self.property("on"):
            self._show_state(on=bool(scratch))

    def _show_state(self, *, on: bool) -> None:
        restyle(self, "on", on)
        restyle(self._window.menuBar(), "scratch", on)
        for each in (self.badge, self.message, self.keep, self.discard):
            each.setVisible(on)
        self.start.setVisible(not on)
        if not on:
            self.setToolTip("")
        # A menu bar lays out its corner only when it is given one.
        self._window.menuBar().setCornerWidget(self)

    def toggle(self) -> None:
        """Turn scratch mode on, or leave it."""
        if not (snapshot := self._worker.snapshot):
            return
        if snapshot.scratch:
            self.leave()
        else:
            self._run(Session.start_scratch, "")

    def leave(self, then: Callable[[], object] = lambda: None, *, asks: bool = True) -> None:
        """Leave scratch mode, if it is on, and call `then`. Anything that was tried is asked about, or discarded."""
        snapshot = self._worker.snapshot
        if not snapshot or not snapshot.scratch:
            then()
        elif not asks:
            self._discard(then)
        else:
            # The worker is asked, since an edit may still be on its way there.
            self._worker.tell(
                lambda book: internals(book.desk).session.scratch,
                lambda now: self._ask(snapshot, now.summary, then) if now and now.count else self._discard(then),
                redraws=False,
            )

    def _ask(self, snapshot: Snapshot, tried: str, then: Callable[[], object]) -> None:
        text = f"You have tried {tried} in scratch mode."
        text += " The book is read-only, so that cannot be kept." if snapshot.read_only else ""
        box = plain_box(self._window, "Leave scratch mode?", text)
        answers = {box.addButton("&Discard", QMessageBox.ButtonRole.DestructiveRole): self._discard}
        if not snapshot.read_only:
            answers[box.addButton("&Keep, and save", QMessageBox.ButtonRole.AcceptRole)] = self._keep
        box.setDefaultButton(box.addButton("&Stay in scratch mode", QMessageBox.ButtonRole.RejectRole))
        box.finished.connect(lambda: [act(then) for each, act in answers.items() if each is box.clickedButton()])
        box.open()

    def _keep(self, then: Callable[[], object] = lambda: None) -> None:
        self._run(Session.keep_scratch, "Kept the scratch quotes. Ctrl+Z takes that back.", then)

    def _discard(self, then: Callable[[], object] = lambda: None) -> None:
        self._run(Session.discard_scratch, "", then)

    def _run(self, work: Callable[[Session], None], note: str, then: Callable[[], object] = lambda: None) -> None:
        def done(_: object) -> None:
            self._window.statusBar().showMessage(note, _SHOWN)
            then()

        self._worker.tell(lambda book: work(internals(book.desk).session), done)

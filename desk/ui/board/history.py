"""A small window with the history of one of the board's rows."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QPushButton, QVBoxLayout, QWidget

from desk.errors import InputError
from desk.ui.panes.study_pane import Request, StudyPane
from desk.ui.threads.background import BackgroundThread
from desk.ui.threads.worker import Worker


class HistoryOfRow(StudyPane):
    table_share = 36
    from_zero = False

    def controls(self) -> None:
        self.line("line", "Row", 30, "2s10s", "Any line of shorthand that has a level. It is read afresh on each date.")
        self.push("export", "Export the plot…", self._export)

    def _export(self) -> None:
        if self.study and self.current:
            self.plot_wanted.emit(self.study)

    def request(self) -> Request:
        if not self.text("line"):
            raise InputError("type a line of shorthand, such as 10y or 2s10s", "line")
        return "board", {"line": self.text("line")}


class HistoryWindow(QDialog):
    """It does not block the main window, and its last point follows the edits."""

    def __init__(self, parent: QWidget, worker: Worker, background: BackgroundThread) -> None:
        super().__init__(parent)
        self.setWindowTitle("History of a row")
        self.pane = HistoryOfRow("History of a row", worker, background)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 4)
        layout.addWidget(self.pane)
        self.resize(900, 420)
        self._worker = worker
        worker.drawn.connect(self.pane.draw)

    def plot(self, line: str) -> None:
        """Show the window, with this line's history."""
        self.show()
        self.raise_()
        self.activateWindow()
        self.pane.put("line", line)
        if self._worker.snapshot:
            self.pane.draw(self._worker.snapshot)
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)  # so that Enter in the field only takes its line
            each.setDefault(False)
        self.pane.setFocus(Qt.FocusReason.OtherFocusReason)

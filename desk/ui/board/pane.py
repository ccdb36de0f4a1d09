"""The Board tab: live levels with their change, carry and roll-down, on a few pages."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QTabBar

from desk.errors import DeskError
from desk.text import quoted
from desk.ui.board.history import HistoryWindow
from desk.ui.board.models import GRID_FIGURES, GridModel, ListModel, remarks_on
from desk.ui.board.tables import BoardTable
from desk.ui.panes.pane import Pane
from desk.ui.settings import Settings
from desk.ui.threads.background import BackgroundThread
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, action, button, refusal, restyle, row, tip
from desk.ui.widgets.fields import DropDown, WindowField
from desk.workflows.board.service import tidied
from desk.workflows.board.standard import Section
from desk.workflows.screen.snapshots import Snapshot

PAGES = {
    "Rates": (Section.OWN, Section.PAR),
    "Spreads": (Section.SPREADS, Section.SWITCHES, Section.FLIES),
    "Forwards": (Section.FORWARDS,),
    "IMM": (Section.IMM,),
    "FOMC": (Section.MEETINGS,),
}
_SHORT_NAME = 10  # letters
_HORIZONS = ("1D", "1W", "1M", "3M", "6M", "1Y", "2Y")


class BoardPane(Pane):
    """Only the page on show is worked out, and only once the window has drawn the book."""

    quote_wanted = Signal(str)  # a line of shorthand, to open in the ticket
    plot_wanted = Signal(object)  # a Study, to export

    def __init__(self, worker: Worker, settings: Settings, background: BackgroundThread) -> None:
        super().__init__("Board")
        self._worker, self._settings, self._background = worker, settings, background
        self._snapshot: Snapshot | None = None
        self._to_choose: str | None = None  # the row to select once its page has been drawn
        self._said = False  # whether the message is about something that the user has just done
        self.history: HistoryWindow | None = None

        self.pages = QTabBar(drawBase=False, expanding=False)
        self.pages.setObjectName("pages")
        self.pages.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for name in PAGES:
            self.pages.addTab(name)
        self.pages.setCurrentIndex(list(PAGES).index(settings.choice("board_page", tuple(PAGES))))
        self.horizon = _drop_down("Horizon", _HORIZONS, "The horizon of the carry and the roll-down.")
        self.horizon.setCurrentText(settings.choice("horizon", ("3M", *_HORIZONS)))
        self.list, self.grid = BoardTable(ListModel(), "Rates board"), BoardTable(GridModel(), "Forward swaps")
        self._tables = QStackedWidget()
        self.figure = _drop_down("Figure in the grid", tuple(GRID_FIGURES), "The figure that the grid shows.")
        self.message = Text(wrap=True)
        self.message.setContentsMargins(6, 2, 6, 0)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.message.hide()
        self.entry = WindowField()
        self.entry.setAccessibleName("Add a row")
        self.entry.setToolTip(
            tip("Type any line of shorthand, and press Enter. Ins comes here, and Del removes a row.")
        )
        for table in (self.list, self.grid):
            self._tables.addWidget(table)
            self._give_actions(table)
        self.stack.addLayout(
            row(self.pages, None, Text("Horizon", "dim"), self.horizon, margins=(0, 0, 4, 0), spacing=4)
        )
        self.stack.addWidget(self._tables, 1)
        self.stack.addWidget(self.message)
        plot = button("History…", self.plot_history, "Plot the selected row over the stored dates (H).")
        self.stack.addLayout(row(self.entry, self.figure, plot, margins=(4, 3, 4, 3), spacing=4))
        self._show_table(self.list)

        self.pages.currentChanged.connect(self._choose_page)
        self.pages.tabBarClicked.connect(lambda: self.setFocus())
        self.horizon.currentTextChanged.connect(self._choose_horizon)
        self.figure.currentTextChanged.connect(self._choose_figure)
        self.entry.returnPressed.connect(self._add)
        self.entry.textEdited.connect(self._forget_message)
        action(self.entry, "Abandon the row", self._abandon, ["Esc"], local=True)

    def _give_actions(self, table: BoardTable) -> None:
        table.opened.connect(self.quote)
        table.selectionModel().currentChanged.connect(self._forget_message)
        first = table.actions()[0]
        for text, work, keys in (
            ("Quote in the ticket\tEnter", self.quote, []),
            ("Plot its history…", self.plot_history, ["H"]),
            ("Add a row", self.entry.setFocus, ["Ins"]),
            ("Remove the row", self._remove, ["Del"]),
            ("Next page", partial(self._step_page, 1), ["Ctrl+Right"]),
            ("Previous page", partial(self._step_page, -1), ["Ctrl+Left"]),
        ):
            table.insertAction(first, action(table, text, work, keys, local=True))

    @property
    def page(self) -> str:
        return self.pages.tabText(self.pages.currentIndex())

    def showEvent(self, event: QShowEvent) -> None:
        self._ask()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous() and self.window().isVisible():  # a minimised or closing window asks for nothing
            self._ask()

    def _ask(self) -> None:
        """Have the snapshots hold the page on show, if there is one."""
        if self._snapshot:
            self._worker.look(board=PAGES[self.page] if self.isVisible() else (), horizon=self.horizon.currentText())

    def draw(self, snapshot: Snapshot) -> None:
        first, self._snapshot = not self._snapshot, snapshot
        if first:
            self._ask()
        self.entry.setEnabled(not snapshot.read_only)
        self.entry.setPlaceholderText("The book is read-only" if snapshot.read_only else "Add a row: 7y3y, 3s7s…")
        self.list.stale = self.grid.stale = snapshot.board is None  # the tab was hidden, so the figures are old
        if snapshot.board is None:
            return
        table = self.grid if Section.FORWARDS in snapshot.view.board else self.list
        was = table.current_row()
        table.rows.show_on(snapshot.board, snapshot.stale_curves)
        self._show_table(table)
        if self._to_choose and table.choose(self._to_choose):
            self._to_choose = None
        elif not table.selectionModel().hasSelection() and not (was and table.choose(was.name)):
            table.choose()
        self._remark()

    def _show_table(self, table: BoardTable) -> None:
        had_focus = self.list.hasFocus() or self.grid.hasFocus()
        self.table = table
        self._tables.setCurrentWidget(table)
        self.figure.setVisible(table is self.grid)
        self.setFocusProxy(table)
        if had_focus:
            table.setFocus()

    def _remark(self) -> None:
        """Say what must be known about the selected row, or else about the whole table."""
        if self._said:
            return
        found = self.table.current_row()
        remarks = " ".join(remarks_on(found)) if found else ""
        # A row of the user's own can be too long for its column.
        name = f"{found.name}. " if found and found.section == Section.OWN and len(found.name) > _SHORT_NAME else ""
        self._say(name + (remarks or self.table.rows.legend), "warning" if remarks else "dim")

    def _say(self, text: str, tone: str) -> None:
        if text != self.message.text():
            self.message.say(text, tone)
            self.message.setVisible(bool(text))

    def _tell(self, text: str, tone: str) -> None:
        """Show the outcome of something that the user did, until they do something else."""
        self._said = True
        self._say(text, tone)

    def _forget_message(self) -> None:
        self._said = False
        restyle(self.entry, "refused", False)
        self._remark()

    def _choose_page(self) -> None:
        self._settings.save("board_page", self.page)
        self._said = False
        self._ask()

    def _step_page(self, step: int) -> None:
        self.pages.setCurrentIndex((self.pages.currentIndex() + step) % len(PAGES))

    def _choose_horizon(self, horizon: str) -> None:
        self._settings.save("horizon", horizon)
        self._ask()

    def _choose_figure(self, name: str) -> None:
        assert isinstance(self.grid.rows, GridModel)
        self.grid.rows.figure = name
        if self._snapshot:
            self.draw(self._snapshot)

    def quote(self) -> None:
        """Open the selected row in the ticket."""
        if found := self.table.current_row():
            self.quote_wanted.emit(found.name)

    def plot_history(self) -> None:
        """Plot the selected row's history in a window of its own."""
        if not (found := self.table.current_row()):
            self._tell("Select a row to plot its history.", "warning")
            return
        if not self.history:
            self.history = HistoryWindow(self.window(), self._worker, self._background)
            self.history.pane.plot_wanted.connect(self.plot_wanted)
        self.history.plot(found.name)

    def _add(self) -> None:
        typed = self.entry.text()

        def added(_: object) -> None:
            if self.entry.text() == typed:  # the next row may have been begun meanwhile
                self.entry.clear()
            self.pages.setCurrentIndex(0)
            self._to_choose = None if self.table is self.list and self.list.choose(tidied(typed)) else tidied(typed)

        def refused(error: DeskError) -> None:
            self._tell(refusal(error, "No row was added."), "loss")
            restyle(self.entry, "refused", True)

        self._worker.ask(lambda desk: desk.add_board_row(typed), added, refused)

    def _abandon(self) -> None:
        self.entry.clear()
        self._forget_message()
        self.setFocus()

    def _remove(self) -> None:
        found = self.table.current_row()
        if not found or found.section != Section.OWN:
            self._tell("Only your own rows can be removed.", "warning")
            return
        self._worker.ask(
            lambda desk: desk.remove_board_row(found.name),
            lambda _: self._tell(f"Removed the row {quoted(found.name)}.", "dim"),
            lambda error: self._tell(refusal(error), "loss"),
        )


def _drop_down(name: str, choices: tuple[str, ...], hint: str) -> DropDown:
    made = DropDown()
    made.setAccessibleName(name)
    made.addItems(choices)
    made.setToolTip(tip(hint))
    return made

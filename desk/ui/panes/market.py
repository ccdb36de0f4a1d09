"""The market pane, where quotes are typed, nudged, shifted, pasted, added and removed."""

import datetime as dt
import re
from collections.abc import Callable, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QTabBar

from desk.errors import DeskError, InputError
from desk.internals import internals
from desk.text import counted, listed
from desk.ui.dialogs.market_forms import AddQuoteForm
from desk.ui.panes.market_grid import MarketGrid
from desk.ui.panes.market_model import CONVEXITY, PRICE, MarketModel
from desk.ui.panes.pane import Pane
from desk.ui.panes.shift_form import ShiftForm
from desk.ui.questions import send_entry, told
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, action, button, refusal, row, sentence
from desk.workflows.desk import Desk
from desk.workflows.entry.typed_prices import needs_import, pasted_cells
from desk.workflows.open_book.session import Session
from desk.workflows.screen.nudging import nudge_together
from desk.workflows.screen.overtyped_market import enter_convexity, enter_quotes
from desk.workflows.screen.overtyping import LARGE_MOVE
from desk.workflows.screen.snapshots import Snapshot

_HINT = "Type a price or +2bp; [ and ] nudge"
_MOVE = re.compile(r"[-+]([0-9]*\.?[0-9]+) *bps?", re.IGNORECASE)


class MarketPane(Pane):
    """Shows one curve's quotes in a grid, and sends each edit to the worker to be priced and saved."""

    edit_sent = Signal()
    curve_chosen = Signal(str)
    retraced = Signal(str, bool)  # the label of a step, and whether it was undone rather than redone
    table_pasted = Signal()  # the clipboard needs an import, not a paste of prices

    def __init__(self, worker: Worker) -> None:
        super().__init__("Market")
        self._worker = worker
        self._place: tuple[object, dt.date] | None = None  # the book and date shown
        # Refused entries stay marked until they are mended or dismissed, however much is typed after them.
        self._unmended: dict[tuple[str, int], str] = {}
        self.model = MarketModel()
        self.grid = MarketGrid(self.model)
        self.setFocusProxy(self.grid)
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.hide()
        self.tabs.setAccessibleName("Curves")
        self.tabs.currentChanged.connect(lambda at: self.show_curve(self.tabs.tabText(at)))
        self.tabs.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # so that a click on it saves what is being typed
        self.tabs.tabBarClicked.connect(lambda: self.grid.setFocus())
        self.message = Text(wrap=True)
        self.message.setContentsMargins(8, 4, 8, 0)
        self.message.hide()
        self.quote_actions = [
            action(self.grid, "Nudge &up a tick", lambda: self.nudge(1), ["]", "Ctrl+Up"], local=True),
            action(self.grid, "Nudge &down a tick", lambda: self.nudge(-1), ["[", "Ctrl+Down"], local=True),
            action(self.grid, "&Paste prices", self.paste, ["Ctrl+V"], local=True),
            action(self.grid, "&Add quote…", self.add, ["Ins"], local=True),
            action(self.grid, "Re&move quote\tDel", self.remove, local=True),
        ]
        self.shift_action = action(self, "S&hift or steepen…", self.shift, ["Ctrl+B"])
        self.grid.insertAction(self.quote_actions[2], self.shift_action)
        self.grid.shifts_rows = True
        self._shift = button("Shift…", self.shift, "Shift or steepen the selected quotes, a pack or the curve (Ctrl+B)")
        self._remove = button("Remove", self.remove, "Remove the selected quotes (Del)")
        add = button("Add…", self.add, "Add a quote (Ins)")
        self.stack.addWidget(self.tabs)
        self.stack.addWidget(self.grid, 1)
        self.stack.addWidget(self.message)
        self.stack.addLayout(
            row(Text(_HINT, "dim"), None, self._shift, add, self._remove, margins=(8, 3, 4, 3), spacing=4)
        )
        self.model.typed.connect(self._take_entry)
        self.grid.delete_pressed.connect(self._delete)
        self.grid.escape_pressed.connect(self._dismiss)
        worker.stepped.connect(self._drop_note)

    def draw(self, snapshot: Snapshot) -> None:
        """Show a new snapshot, keeping the cursor and any half-typed entry if its quote is still there."""
        here, editor = self.grid.currentIndex(), self.grid.editor()
        at, column = here.row(), here.column()
        name = self.model.names()[at] if here.isValid() else ""
        typing = editor.text() if editor and editor.hasFocus() and editor.isModified() else None
        same_book = self._place is not None and self._place[0] == snapshot.path
        moved, self._place = self._place != (snapshot.path, snapshot.date), (snapshot.path, snapshot.date)
        self._fill(snapshot, self.model.curve if same_book else "")
        if not same_book:
            self._dismiss()
        if self.grid.currentIndex().isValid():
            return
        # The rows have changed.
        names = self.model.names()
        self._unmended = {
            cell: why for cell, why in self._unmended.items() if cell[0] in snapshot.market.quotes and not moved
        }
        self.say("")
        if same_book:
            self._go_to(name, at)
        else:
            self._go_to("")
        if typing is not None and name in names and not moved:
            self.grid.resume(names.index(name), column, typing, unsaved=True)
        elif typing is not None:
            self.say(f"What you were typing for {name} was not saved, because the market changed.", "loss")

    def _fill(self, snapshot: Snapshot, curve: str) -> None:
        """Fill the grid with that curve's quotes, and update the row of curve tabs."""
        model, before = self.model, self.model.curve
        model.show(snapshot, curve)
        with QSignalBlocker(self.tabs):
            if model.curves != [self.tabs.tabText(at) for at in range(self.tabs.count())]:
                while self.tabs.count():
                    self.tabs.removeTab(0)
                for name in model.curves:
                    self.tabs.addTab(name)
            self.tabs.setCurrentIndex(model.curves.index(model.curve) if model.curve else -1)
        self.tabs.setVisible(len(model.curves) > 1)
        title = "Scratch market" if snapshot.scratch else "Market"
        self.setWindowTitle(f"{title}: {model.curve}" if model.curve else title)
        for each in (self._shift, self._remove):
            each.setEnabled(bool(model.count))
        if model.curve != before:
            self.curve_chosen.emit(model.curve)

    def show_curve(self, curve: str) -> None:
        if (snapshot := self._worker.snapshot) and curve != self.model.curve:
            self._fill(snapshot, curve)
            self._go_to("")

    def step_curve(self, by: int) -> None:
        """Move `by` tabs along the curves, wrapping round at the ends."""
        if len(curves := self.model.curves) > 1:
            self.grid.finish_typing()
            self.show_curve(curves[(curves.index(self.model.curve) + by) % len(curves)])

    def reveal(self, name: str) -> None:
        """Show the named quote's curve, and put the cursor on its price."""
        if (snapshot := self._worker.snapshot) and name in snapshot.market.quotes:
            self.show_curve(snapshot.market.quotes[name].curve)
            self._go_to(name)

    def say(self, text: str, tone: str = "dim", cells: Sequence[tuple[str, int]] = ()) -> None:
        """Show a message under the grid, and outline the `cells` that it is about, each a quote's name and a column."""
        if self._unmended and tone != "loss":
            # It is about an earlier entry, so it must not look like a refusal of the one just made.
            earlier = f"An earlier entry is still not saved (Esc dismisses this). {[*self._unmended.values()][-1]}"
            text, tone = f"{text} {earlier}".strip(), "warning"
        if text and self.message.isHidden():  # showing it shortens the grid
            QTimer.singleShot(0, self, lambda: self.grid.scrollTo(self.grid.currentIndex()))
        self.message.say(text, tone)
        self.message.setVisible(bool(text))
        self.stack.activate()
        if (marked := {*cells, *self._unmended}) != self.model.refused:
            self.model.refused = marked
            self.grid.viewport().update()

    def nudge(self, ticks: int) -> None:
        """Move the selected quotes by that many ticks."""
        if names := self._selected():
            self._edit(lambda desk: nudge_together(desk, names, ticks), names)

    def shift(self, text: str = "") -> None:
        """Open the form that shifts the quotes, with `text` already typed in it."""

        def done(note: str) -> None:
            self.say(told(note, ""))

        if self._worker.snapshot and self.model.count:
            self.grid.finish_typing()
            ShiftForm(self, self._worker, self.model.curve, self._selected(), text, done).open()

    def paste(self) -> None:
        """Paste prices from the selected row down. Anything more than prices is passed on to be imported."""
        if not (snapshot := self._worker.snapshot):
            return
        if not self.model.count or needs_import(QApplication.clipboard().text(), snapshot.market):
            self.table_pasted.emit()
            return
        below = [line.quote for line in self.model.rows[min(self.grid.selected_rows(), default=0) :]]
        try:
            if self.grid.currentIndex().column() == CONVEXITY:
                raise InputError("only prices can be pasted; select a cell under Price")
            cells = pasted_cells(QApplication.clipboard().text(), below, snapshot.market)
        except DeskError as error:
            self.say(refusal(error), "loss")
        else:
            note = f"Pasted {counted(len(cells), 'price')}."
            self._edit(lambda desk: enter_quotes(desk, cells, pasted=True), list(cells), note=note)

    def add(self) -> None:
        if self._worker.snapshot:
            AddQuoteForm(self, self._worker, self.model.curve, self.reveal).open()

    def remove(self) -> None:
        if names := self._selected():
            note = f"Removed {listed(names, 4)}."
            self._edit(lambda desk: desk.remove_quotes(*names), names, note=note)

    def undo(self) -> None:
        self._retrace("Undid", Session.undo)

    def redo(self) -> None:
        self._retrace("Redid", Session.redo)

    def _retrace(self, verb: str, step: Callable[[Session], str]) -> None:
        """Undo or redo one step, and say which step it was."""

        def done(label: str) -> None:
            self.say(f"{verb}: {label}.")
            self.retraced.emit(label, step is Session.undo)

        self._worker.ask(
            lambda desk: step(internals(desk).session),
            done,
            lambda error: self.say(sentence(error), "loss"),
        )

    def _delete(self) -> None:
        """Remove the selected quotes. In the convexity column, clear only their adjustments, as a spreadsheet would."""
        if self.grid.currentIndex().column() != CONVEXITY:
            self.remove()
        elif names := self._selected():
            self._edit(lambda desk: desk.set_convexity(dict.fromkeys(names)), names, CONVEXITY)

    def _drop_note(self) -> None:
        """Clear the message, unless it is a refusal, which the user may not have read yet."""
        if self.message.property("tone") != "loss":
            self.say("")

    def _dismiss(self) -> None:
        """Forget the refused entries, and clear the message."""
        self._unmended.clear()
        self.say("")

    def _go_to(self, name: str, otherwise: int = 0) -> None:
        """Put the cursor on the named quote's price, or on row `otherwise` if that quote is not shown."""
        if names := self.model.names():
            self.grid.go_to(names.index(name) if name in names else min(max(otherwise, 0), len(names) - 1), PRICE)

    def _selected(self) -> list[str]:
        return [self.model.rows[at].quote.name for at in self.grid.selected_rows()]

    def _take_entry(self, at: int, column: int, text: str) -> None:
        """Save the text that was typed in a cell. If it is refused, reopen the cell with that text."""
        name, place = self.model.names()[at], self._place
        if (names := self._selected())[1:] and text.strip().startswith(("+", "-")):
            self._shift_typed(names, text.strip())
            return

        def refused(error: DeskError) -> None:
            if self._place == place:
                self._unmended[name, column] = sentence(error)
            self.say(refusal(error), "loss")
            # Reopen the cell with the refused text in it. Then neither a correction nor the next quote's
            # price, typed without looking, can land on the wrong row.
            if self.grid.is_still_after(name, column) and self._place == place:
                self.grid.resume(self.model.names().index(name), column, text, unsaved=False)

        def work(desk: Desk) -> str:
            return enter_convexity(desk, name, text) if column == CONVEXITY else enter_quotes(desk, {name: text})

        self._edit(work, [name], column, refused=refused)

    def _shift_typed(self, names: Sequence[str], text: str) -> None:
        """Shift the selected quotes by a move such as +2bp. Any other text, or a large move, is previewed first."""
        if (move := _MOVE.fullmatch(text)) and float(move[1]) <= LARGE_MOVE:
            self._edit(lambda desk: internals(desk).market.shift(text.lower(), names)[1], names)
        else:
            QTimer.singleShot(0, self, lambda: self.shift(text))  # once the cell's editor has closed

    def _edit(
        self,
        work: Callable[[Desk], object],
        names: Sequence[str],
        column: int = PRICE,
        *,
        note: str = "",
        refused: Callable[[DeskError], None] | None = None,
    ) -> None:
        """Send an edit of the named quotes to the worker, and then show `note` or the refusal."""

        def mark(error: DeskError) -> None:
            blamed = [error.about] if isinstance(error, InputError) and error.about in names else names
            self.say(refusal(error), "loss", [(name, column) for name in blamed])

        def done(changed: bool, remark: str) -> None:
            if note or remark:
                self.say(told(note, remark) if changed else "The quotes already had those values. Nothing was changed.")

        for name in names:
            self._unmended.pop((name, column), None)
        # Cleared now and not on success, so that a quick second edit cannot hide the first one's refusal.
        self.say("")
        send_entry(self, self._worker, work, done, refused or mark)
        self.edit_sent.emit()

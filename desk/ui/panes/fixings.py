"""The fixings pane, which lists an index's fixings, marks those that are missing or estimated, and takes new ones."""

import datetime as dt
from functools import cache
from itertools import chain
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox

from desk.arrays import as_dates
from desk.errors import DeskError
from desk.market.fixings import named_fixings
from desk.market.indexes import SOFR
from desk.text import counted, exact, listed, shifted
from desk.ui.dialogs.market_forms import FixingForm
from desk.ui.panes.pane import Pane
from desk.ui.questions import send_entry
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, action, button, row, sentence
from desk.ui.widgets.fields import DropDown
from desk.ui.widgets.table_model import BLANK, Cell, Heading, Index, TableModel
from desk.ui.widgets.table_view import TableView
from desk.workflows.desk import Desk
from desk.workflows.entry.typed_terms import usual_index
from desk.workflows.screen.overtyped_market import enter_fixing
from desk.workflows.screen.overtyping import Question
from desk.workflows.screen.snapshots import Snapshot

RATE = 1
_HINT = "Type a rate and press Enter. Del removes one."


class FixingsModel(TableModel):
    """One index's fixings. Each row is a date, a rate (None if there is none) and a status."""

    typed = Signal(object, str)  # the date, and the text

    headings = (
        Heading("Date", "Wed 0000-00-00", right=False, stretch=0),
        Heading("Rate %", "10.00000", stretch=0),
        Heading("Status", "Missing", right=False),
    )

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[tuple[dt.date, float | None, Cell]] = []
        self.when_empty = "This index has no fixings. Add one, or import a file (Ctrl+I)."

    def cell(self, row: int, column: int) -> Cell:
        date, rate, status = self.rows[row]
        if column == RATE:
            return BLANK if rate is None else Cell(exact(shifted(rate, 2), 5), "accent")
        return status if column else Cell(f"{date:%a} {date}", "text" if status.tone == "dim" else status.tone)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | (
            Qt.ItemFlag.ItemIsEditable if index.column() == RATE else Qt.ItemFlag.NoItemFlags
        )

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        if str(value) != self.cell(index.row(), RATE).text:
            self.typed.emit(self.rows[index.row()][0], str(value))
        return True


class FixingsPane(Pane):
    """Shows the chosen index's fixings, and saves a rate that is typed in the table."""

    def __init__(self, worker: Worker) -> None:
        super().__init__("Fixings")
        self._worker, self.model = worker, FixingsModel()
        self._book: object = None
        self._drawn: object = None
        self.table = TableView(self.model, "Fixings")
        self.table.outlines_current = True
        self.table.setSelectionBehavior(TableView.SelectionBehavior.SelectItems)
        self.setFocusProxy(self.table)
        self.index, self.note, self.message = DropDown(), Text(), Text(_HINT, "dim")
        self.index.setAccessibleName("Index")
        self.index.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        add = button("Add…", lambda: FixingForm(self, worker, self.index.currentText()).open(), "A fixing of any date")
        self.stack.addLayout(row(self.index, add, self.note, None, self.message, margins=(6, 4, 8, 2)))
        self.stack.addWidget(self.table)
        action(self.table, "Remove", self._remove, ["Del"], local=True)
        self.index.currentIndexChanged.connect(lambda: self.draw(worker.snapshot) if worker.snapshot else None)
        self.model.typed.connect(self._enter)
        worker.stepped.connect(self._show_hint)

    def draw(self, snapshot: Snapshot) -> None:
        market, missing = snapshot.market, _missing(snapshot)
        estimated = market.fixings.estimated
        mark = f"{sum(map(len, missing.values())):,} missing" if missing else f"{len(estimated):,} estimated"
        self.setWindowTitle(f"Fixings ({mark})" if missing or estimated else "Fixings")
        lacking = "; ".join(f"{name} lacks {counted(len(dates), 'fixing')}" for name, dates in missing.items())
        if lacking:
            self.note.say(f"{lacking}.", "loss")
        elif estimated:
            self.note.say(f"Estimated: {named_fixings(estimated)}.", "warning")
        else:
            self.note.say("The book has every fixing that it needs.", "dim")
        with QSignalBlocker(self.index):
            if (names := list(dict.fromkeys([*market.series, *missing]))) != [
                self.index.itemText(at) for at in range(self.index.count())
            ] or snapshot.path != self._book:
                self.index.clear()
                self.index.addItems(names)
                self.index.setCurrentText(next(iter(missing), usual_index(market)))
        self._book, name = snapshot.path, self.index.currentText()
        if self._drawn != (state := (market.fixings, market.date, name, missing.get(name))):
            self._drawn, here = state, self.table.currentIndex().row()
            self.model.rows = _rows(snapshot, name, missing.get(name, {}))
            self.model.reset(len(self.model.rows))
            waiting = [at for at, (date, _, _) in enumerate(self.model.rows) if (name, date) in estimated]
            if self.model.count:
                here = waiting[-1] if waiting else min(max(here, 0), self.model.count - 1)
                self.table.go_to(0 if name in missing else here, RATE)

    def _show_hint(self) -> None:
        self.message.say(_HINT, "dim")

    def _remove(self) -> None:
        for at in self.table.selected_rows()[:1]:
            self._enter(self.model.rows[at][0], None)

    def _enter(self, date: dt.date, text: str | None) -> None:
        """Save the typed rate as that date's fixing, or remove the fixing if `text` is None."""
        name = self.index.currentText()

        def work(desk: Desk) -> object:
            return desk.set_fixing(name, date, None) if text is None else enter_fixing(desk, name, date, text)

        def refused(error: DeskError) -> None:
            if isinstance(error, Question):  # the user has just declined it
                self.message.say(f"{name} of {date} is as it was.", "warning")
                return
            self._worker.refused.emit(f"{sentence(error)} The {name} fixing of {date} is as it was.")

        def done(changed: bool, moved: str) -> None:
            if changed and moved:
                note = moved
            elif changed:
                verb = "Tried" if self._worker.snapshot and self._worker.snapshot.scratch else "Saved"
                note = f"{'Removed' if text is None else verb} {name} of {date}. Ctrl+Z takes that back."
            elif text is None:
                note = f"{name} has no fixing of {date} to remove."
            else:
                note = f"{name} of {date} already has that rate."
            self.message.say(note, "dim")

        send_entry(self, self._worker, work, done, refused)


def _missing(snapshot: Snapshot) -> dict[str, dict[dt.date, tuple[str, ...]]]:
    """Return the ids of the trades that need each missing fixing, by index and then by date."""
    found: dict[str, dict[dt.date, list[int]]] = {}
    problems = snapshot.valuation.problems
    for at, problem in enumerate(problems):
        if problem.fixing:
            name, first = problem.fixing
            indexes = snapshot.market.setup.indexes  # a swap rate or a yield fixes on SOFR's calendar
            days = indexes.get(name, indexes[SOFR]).fixing_calendar.open_days
            later = days[(days > as_dates(first)) & (days <= as_dates(problem.through or first))].tolist()
            for date in (first, *later):
                found.setdefault(name, {}).setdefault(date, []).append(at)

    @cache  # consecutive missing dates usually share their problems
    def trades(*places: int) -> tuple[str, ...]:
        each = sorted((problems[at].trades for at in places), key=len, reverse=True)
        return tuple(dict.fromkeys(chain(*each))) if len(each) > 1 else each[0]

    return {name: {date: trades(*places) for date, places in dates.items()} for name, dates in found.items()}


def _rows(
    snapshot: Snapshot, name: str, missing: dict[dt.date, tuple[str, ...]]
) -> list[tuple[dt.date, float | None, Cell]]:
    """Return an index's rows: the missing fixings, oldest first, and then the others, newest first."""
    today, fixings = snapshot.date, snapshot.market.fixings
    rows: list[tuple[dt.date, float | None, Cell]] = [
        (date, None, Cell(f"Missing, for {listed(trades, 8) or 'the curve'}", "loss"))
        for date, trades in sorted(missing.items())
    ]
    if (
        (index := snapshot.market.setup.indexes.get(name))
        and (name, today) not in fixings.rates
        and index.fixing_calendar.is_open(as_dates(today))
        and today <= index.last_fixing
    ):
        rows.append((today, None, Cell("Not yet in, and not needed: the curve projects it", "dim")))
    later = Cell("After the market date, so not used", "dim")
    recorded: list[tuple[dt.date, float | None, Cell]] = [
        (date, rate, later if date > today else BLANK)
        for (series, date), rate in fixings.published.items()
        if series == name
    ]
    # An estimate stays out of the rate column, so that no copy or export of the table can pass it off as a fixing.
    for series, date in fixings.estimated:
        if series == name:
            rate = exact(shifted(fixings.estimates[name, date], 2), 2)
            recorded.append((date, None, Cell(f"Estimated at {rate}%: type the published rate", "warning")))
    return rows + sorted(recorded, key=lambda each: each[0], reverse=True)

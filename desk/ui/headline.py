"""The strip across the top: the book's totals, and the market date."""

import datetime as dt
from collections.abc import Callable

from PySide6.QtCore import QDate, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QFont, QTextCharFormat
from PySide6.QtWidgets import QDateEdit, QToolButton, QWidget

from desk.dates.calendars import FIRST_YEAR, LAST_YEAR
from desk.text import figure
from desk.ui.theme import colour
from desk.ui.widgets import Text, button, row, tip
from desk.workflows.snapshots import Snapshot

_FIGURES = {
    "pv": ("PV $", "The book's value to the desk, accrued interest included."),
    "change": ("From edits $", "What the market edits have done to the PV since this date was opened."),
    "delta": ("Delta $/bp", "Change in PV for a rise of 1 bp in every quote."),
    "trades": ("Trades", "Those that count on the market date."),
}


class Headline(QWidget):
    date_chosen = Signal(object)

    def __init__(self, new_swap: Callable[[], None]) -> None:
        super().__init__()
        self._snapshot: Snapshot | None = None
        self.figures = {key: Text(name="figure") for key in _FIGURES}
        self.state = Text(name="badge")
        self.date = QDateEdit()
        self.date.setCalendarPopup(True)
        self.date.setDisplayFormat("yyyy-MM-dd")
        self.date.setKeyboardTracking(False)
        self.date.setDateRange(QDate(FIRST_YEAR, 1, 1), QDate(LAST_YEAR, 12, 31))
        self.date.setDate(QDate.currentDate())
        self.date.setAccessibleName("Market date")
        self.date.setToolTip("The market date (Ctrl+D). In the calendar, dates with quotes are bold.")
        self.date.setMinimumWidth(self.fontMetrics().horizontalAdvance("0000-00-00") + 40)
        self.date.dateChanged.connect(lambda date: self.date_chosen.emit(date.toPython()))
        self._earlier = self._stepper(Qt.ArrowType.LeftArrow, "The previous date with quotes (Alt+Left)", -1)
        self._later = self._stepper(Qt.ArrowType.RightArrow, "The next date with quotes (Alt+Right)", 1)
        layout = row(margins=(10, 5, 8, 5))
        for key, (caption, hint) in _FIGURES.items():
            for label in (Text(caption, "dim"), self.figures[key]):
                label.setToolTip(tip(hint))
                layout.addWidget(label)
            # Wide enough that the figures beside it hold still as it changes.
            self.figures[key].setMinimumWidth(60 if key == "trades" else 125)
        layout.addWidget(self.state)
        layout.addLayout(row(None, Text("Market date", "dim"), self._earlier, self.date, self._later, spacing=4), 1)
        layout.addSpacing(12)
        layout.addWidget(button("New swap…", new_swap, "Price and book a swap (Ctrl+T)"))
        self.setLayout(layout)

    def _stepper(self, arrow: Qt.ArrowType, hint: str, step: int) -> QToolButton:
        made = QToolButton(arrowType=arrow, autoRaise=True)
        made.setToolTip(hint)
        made.setAccessibleName(hint)
        made.clicked.connect(lambda: self.step(step))
        return made

    def step(self, direction: int) -> None:
        if date := self._neighbour(direction):
            self.date_chosen.emit(date)

    def _neighbour(self, direction: int) -> dt.date | None:
        if not (snapshot := self._snapshot):
            return None
        return next((d for d in snapshot.dates[::direction] if (d - snapshot.date).days * direction > 0), None)

    def draw(self, snapshot: Snapshot) -> None:
        old, self._snapshot, valuation = self._snapshot, snapshot, snapshot.valuation
        nothing_valued = not valuation.complete and not valuation.trades.valued.any()
        totals = {"pv": valuation.pv, "change": snapshot.pv_change, "delta": valuation.delta}
        for key, total in totals.items():
            text = figure(None if nothing_valued else total, signed=key == "change")
            self.figures[key].say(text, {"-": "loss", "+": "gain", "n": "dim"}.get(text[0], ""))
        self.figures["trades"].say(figure(len(snapshot.trades)))
        self.state.say("" if valuation.complete else "INCOMPLETE", "warning")
        self._earlier.setEnabled(self._neighbour(-1) is not None)
        self._later.setEnabled(self._neighbour(1) is not None)
        if not old or old.dates != snapshot.dates:
            self.mark_dates()
        if not old or (old.path, old.date) != (snapshot.path, snapshot.date):
            self.show_date()

    def show_date(self) -> None:
        if self._snapshot:
            with QSignalBlocker(self.date):
                self.date.setDate(_qt_date(self._snapshot.date))

    def mark_dates(self) -> None:
        calendar, marked, weekend = self.date.calendarWidget(), QTextCharFormat(), QTextCharFormat()
        marked.setFontWeight(QFont.Weight.Bold)
        marked.setForeground(colour("accent"))
        weekend.setForeground(colour("dim"))
        for day in (Qt.DayOfWeek.Saturday, Qt.DayOfWeek.Sunday):
            calendar.setWeekdayTextFormat(day, weekend)
        calendar.setDateTextFormat(QDate(), QTextCharFormat())
        for date in self._snapshot.dates if self._snapshot else ():
            calendar.setDateTextFormat(_qt_date(date), marked)


def _qt_date(date: dt.date) -> QDate:
    return QDate(date.year, date.month, date.day)

"""The ticket's Schedule tab, which edits a swap's or a cap's notional and rates period by period."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QVBoxLayout, QWidget

from desk.errors import InputError
from desk.text import exact, figure, plain, shifted
from desk.trades.amortising import MORTGAGE, STEPPED, STRAIGHT_LINE, Period, Scheduled, periods_of
from desk.trades.products import PRODUCTS
from desk.trades.swaps import BasisSwap, Swap
from desk.ui.ticket.terms_form import TermsForm
from desk.ui.widgets.basic import action, button, row
from desk.ui.widgets.table_model import BLANK, Cell, Heading, Index, TableModel
from desk.ui.widgets.table_view import TableView
from desk.workflows.entry.typed_schedule import pasted_schedule, with_entry
from desk.workflows.entry.typed_terms import columns_of
from desk.workflows.trading.deals import Deal

NOTIONAL = 1  # the first column that can be edited
STEP_FIELDS = tuple(f"{name}_steps" for name in STEPPED)
_HINT = "Type over one. The equal ones after it follow."
_TITLES = {"rate": "Fixed rate %", "floor_rate": "Floor %", "index_floor": "Index floor %", "index_cap": "Index cap %"}
_STRIKES = {"cap": "Strike %", "floor": "Strike %", "collar": "Cap %"}  # the titles of the rate, by product


@cache
def _headings(kind: str, names: tuple[str, ...]) -> tuple[Heading, ...]:
    titles = _TITLES | {"rate": _STRIKES.get(kind, _TITLES["rate"])}
    return (
        Heading("From", "0000-00-00", "Unadjusted.", right=False),
        Heading("Notional $", "000,000,000", _HINT),
        *(Heading(titles[name], "10.0000", _HINT) for name in names[1:]),
    )


class _Periods(TableModel):
    """A deal's periods, each with its start date, its notional, its fixed rate or strike, and any floor or cap."""

    typed = Signal(int, int, str)

    def __init__(self) -> None:
        super().__init__()
        self.periods: Sequence[Period] = ()
        self.names: tuple[str, ...] = STEPPED[:2]  # the fields in the columns after the date
        self.headings = _headings("swap", self.names)
        self.has_rates = False

    def name_of(self, column: int) -> str:
        """Return the field that a column edits. The date's column stands for the notional."""
        return self.names[max(column - NOTIONAL, 0)]

    def _is_editable(self, column: int) -> bool:
        return column >= NOTIONAL and (self.has_rates or self.name_of(column) != "rate")

    def cell(self, row: int, column: int) -> Cell:
        period = self.periods[row]
        if not self._is_editable(column):
            return BLANK if column else Cell(str(period.start))
        level = getattr(period, self.name_of(column))
        return Cell(figure(level) if column == NOTIONAL else exact(100 * level, 4), "accent")

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = self._is_editable(index.column())
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if editable else Qt.ItemFlag.NoItemFlags)

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        if str(value) != self.cell(index.row(), index.column()).text:
            self.typed.emit(index.row(), index.column(), str(value))
        return True


class ScheduleEditor(QWidget):
    """Shows the periods as a table. It keeps no terms itself: each edit is written to the ticket's fields."""

    def __init__(self, form: TermsForm) -> None:
        super().__init__()
        self._form, self.model = form, _Periods()
        self.view = TableView(self.model, "Schedule")
        self.view.outlines_current = True
        self.view.setSelectionBehavior(TableView.SelectionBehavior.SelectItems)
        self.setFocusProxy(self.view)
        action(self.view, "Paste", self.paste, ["Ctrl+V"], local=True)
        self.buttons = [
            button("Straight-&line", lambda: form.fill({"notional_steps": STRAIGHT_LINE}), "Equal repayments, to zero"),
            button(
                "Mortgage-style", lambda: form.fill({"notional_steps": MORTGAGE}), "A level payment at the fixed rate"
            ),
            button("Paste", self.paste, "A column from the selected cell down; or dates, notionals and rates (Ctrl+V)"),
            button("No steps", lambda: form.fill(dict.fromkeys(STEP_FIELDS, ""))),
        ]
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.view)
        layout.addLayout(row(*self.buttons, None))
        self.model.typed.connect(self._take)

    def show_deal(self, deal: Deal | None) -> None:
        terms = deal.terms if deal else None
        product, headings = PRODUCTS[self._form.kind], self.model.headings
        self.model.periods = periods_of(terms) if isinstance(terms, Scheduled) else ()
        self.model.has_rates = not isinstance(terms, BasisSwap) and not (deal and deal.unpriced)
        limits = (name for name in STEPPED[2:] if getattr(terms, name, None) is not None)
        self.model.names = (*STEPPED[:2], *limits)
        self.model.headings = _headings(product.type, self.model.names)
        scheduled = issubclass(product.terms, Scheduled)
        self.model.when_empty = (
            f"A {product.noun}'s periods appear here once it has a notional and a maturity."
            if scheduled
            else "Type this product's notional steps under More terms."
            if "notional_steps" in columns_of(self._form.kind)
            else "This product has no schedule to edit."
        )
        for each in self.buttons:
            each.setEnabled(scheduled)
        self.buttons[1].setEnabled(issubclass(product.terms, Swap))  # a level payment needs a fixed rate
        if self.model.periods and len(self.model.periods) == self.model.count and headings is self.model.headings:
            if self.view.state() == TableView.State.EditingState:  # a redraw would wipe what is being typed
                self.view.viewport().update()
            else:
                self.model.redraw(flash=False)
        else:
            self.model.reset(len(self.model.periods))
            if self.model.count:
                self.view.go_to(0, NOTIONAL)

    def paste(self) -> None:
        here, periods = self.view.currentIndex(), self.model.periods
        try:
            text = QApplication.clipboard().text()
            self._write(pasted_schedule(text, periods, max(here.row(), 0), self.model.name_of(here.column())))
        except InputError as error:
            self._form.refuse(InputError(f"nothing was pasted: {error}"))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Swallow Enter, which here ends a cell's entry and must not go on to book the deal."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _take(self, at: int, column: int, text: str) -> None:
        try:
            self._write(with_entry(self.model.periods, at, self.model.name_of(column), text))
        except InputError as error:
            self._form.refuse(InputError(str(error)))

    def _write(self, periods: Sequence[Period]) -> None:
        """Write the periods to the ticket as a first level and its steps.

        Only a column that has changed is written, so that the other keeps a word such as "par".
        """
        texts: dict[str, str] = {}
        old = self.model.periods
        for name in STEPPED:
            places = 0 if name == "notional" else 2
            levels = [(each.start, level) for each in periods if (level := getattr(each, name)) is not None]
            if levels != [(each.start, getattr(each, name)) for each in old] and levels:
                steps = (
                    f"{date}:{plain(shifted(level, places))}"
                    for (_, was), (date, level) in pairwise(levels)
                    if level != was
                )
                texts |= {name: plain(shifted(levels[0][1], places)), f"{name}_steps": " | ".join(steps)}
        self._form.fill(texts)

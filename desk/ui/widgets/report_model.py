"""A report as a table of the window."""

import datetime as dt
from collections.abc import Sequence

from desk.files.export.reports import Column, Report
from desk.text import NO_VALUE, Figure, figure, plain, shown_as
from desk.ui.widgets.basic import sentence
from desk.ui.widgets.table_model import BLANK, Cell, Heading, TableModel

_WIDEST = 34  # the most letters to which text widens its column
_SAMPLED = 200  # the first widths are set from this many rows


class ReportModel(TableModel):
    def __init__(self) -> None:
        super().__init__()
        self.report: Report | None = None
        self._shown: list[tuple[int, Column]] = []

    def show(self, report: Report | None, when_empty: str = "") -> None:
        report = report and report.as_shown()
        old, self.report, self.when_empty = self.report, report, when_empty
        if report is None:
            self._shown, self.headings, self.total = [], (), []
            self.reset(0)
            return
        self._shown = [(at, each) for at, each in enumerate(report.columns) if each.title]
        self.total = [_cell(report.total[at], each) for at, each in self._shown] if report.total else []
        self.caveat = " ".join(report.notes)
        first = self._shown[0][0]
        if old and old.columns == report.columns and [r[first] for r in old.rows] == [r[first] for r in report.rows]:
            self.redraw(flash=True)
            return
        rows = [*report.rows[:_SAMPLED], *filter(None, [report.total])]
        self.headings = tuple(_heading(each, [row[at] for row in rows]) for at, each in self._shown)
        self.reset(len(report.rows))

    def cell(self, row: int, column: int) -> Cell:
        assert self.report
        at, each = self._shown[column]
        return _cell(self.report.rows[row][at], each)

    def is_subtotal(self, row: int) -> bool:
        return bool(self.report and row in self.report.subtotals)

    def hint(self, row: int, column: int) -> str:
        return "" if self.headings[column].right else self.cell(row, column).text


def _cell(value: object, column: Column) -> Cell:
    if value is None:
        return BLANK
    if isinstance(value, int | float):
        text = shown_as(plain(value), value, 2) if column.places is None else figure(value, column.places)
    else:
        text = value if isinstance(value, str) else str(value)
    if column.key == "error" and not isinstance(text, Figure):  # a figure under that key is a Monte Carlo error
        return Cell(sentence(text), "loss")
    alarm = (isinstance(text, Figure) and text[0] == "-") or (
        column.key == "status" and text in ("OVER", "RAISES RISK", "EXCEPTION")
    )
    return Cell(text, "warning" if text == NO_VALUE else "loss" if alarm else "text")


def _heading(column: Column, values: Sequence[object]) -> Heading:
    right = column.places is not None or any(isinstance(each, int | float | Figure) for each in values)
    widest = max((_cell(each, column).text for each in values), key=len, default="")
    if any(isinstance(each, dt.date) for each in values):
        widest = "0000-00-00"
    return Heading(column.title, widest[:_WIDEST] + "0", right=right, stretch=8 if len(widest) > _WIDEST else 1)

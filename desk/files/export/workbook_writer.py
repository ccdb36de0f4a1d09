"""Write reports as a formatted Excel workbook. Text is always written as text, never as a formula or a link."""

import datetime as dt
import io
import math
import re
from collections.abc import Sequence
from functools import cache
from typing import Any, TypeGuard

import xlsxwriter

from desk.errors import DeskError
from desk.files.export.reports import Report
from desk.progress import Progress, tracked
from desk.text import NO_VALUE, Figure, figure, plain

_EXCEL_ROWS = 1_048_576
_FIRST_DATE = dt.date(1900, 3, 1)  # Excel treats 1900 as a leap year, so earlier dates are unsafe
_SAMPLED = 500  # rows that are measured to set the columns' widths
_WIDEST = 60  # characters


def workbook_of(reports: Sequence[Report], progress: Progress) -> bytes:
    """Return the bytes of an .xlsx workbook with one sheet for each report."""
    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True})
    for report in reports:
        _add_sheet(book, report, progress)
    book.close()
    return content.getvalue()


def _add_sheet(book: Any, report: Report, progress: Progress) -> None:
    rows = [*report.rows, *([report.total] if report.total else [])]
    notes = [*report.title.splitlines(), *report.notes] if report.title != report.key else []
    if len(rows) + len(notes) + 2 > _EXCEL_ROWS:
        raise DeskError(f"{len(rows):,} rows are more than an Excel sheet holds; write CSV instead")
    sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\']", "", report.key)[:31].removesuffix("History") or "Events")

    @cache
    def style(pattern: str, bold: bool, align: str = "") -> Any:
        return book.add_format(
            {"num_format": pattern, "bold": bold} | ({"align": align, "indent": int(align == "left")} if align else {})
        )

    sample = rows[:_SAMPLED] + rows[-1:]
    for across, column in enumerate(report.columns):
        title, cells = column.title or column.key, [row[across] for row in sample]
        figures = any(isinstance(cell, int | float | dt.date) or _is_number(cell) for cell in cells)
        heading = {
            "bold": True,
            "bottom": 1,
            "bg_color": "#E8ECF2",
            "align": "right" if figures else "left",
            "indent": int(not figures and across > 0),
        }
        sheet.write_string(0, across, title, book.add_format(heading))
        width = max(len(title), *(len(_shown(cell, column.places)) for cell in ("", *cells)))
        sheet.set_column(across, across, min(width, _WIDEST) + 3)
    for at, row in enumerate(tracked(rows, len(rows), progress, "Writing the workbook")):
        bold = at in report.subtotals or at == len(report.rows)
        for across, (column, value) in enumerate(zip(report.columns, row, strict=True)):
            if isinstance(value, bool) or (isinstance(value, dt.date) and value.year <= _FIRST_DATE.year):
                value = str(value)
            if isinstance(value, dt.date):
                pattern = "yyyy-mm-dd hh:mm:ss" if isinstance(value, dt.datetime) else "yyyy-mm-dd"
                sheet.write_datetime(at + 1, across, value, style(pattern, bold))
            elif _is_number(value):
                sheet.write_number(at + 1, across, value.value, style(_number_format(value.value, value.places), bold))
            elif isinstance(value, int | float) and math.isfinite(value):
                sheet.write_number(at + 1, across, value, style(_number_format(value, column.places), bold))
            elif isinstance(value, float) or value == NO_VALUE:
                sheet.write_string(at + 1, across, NO_VALUE, style("@", bold, "right"))
            elif value:
                sheet.write_string(at + 1, across, str(value), style("@", bold, "left" if across > 0 else ""))
    for down, note in enumerate(notes, start=len(rows) + 2):
        sheet.write_string(down, 0, note)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
    if report.rows and not report.subtotals:
        sheet.autofilter(0, 0, len(report.rows), len(report.columns) - 1)


def _is_number(cell: object) -> TypeGuard[Figure]:
    """Return whether a cell is a number that has been formatted as text, with no unit or notation of its own."""
    return isinstance(cell, Figure) and cell.removeprefix("+") == figure(cell.value, cell.places)


def _number_format(value: float, places: int | None) -> str:
    """Return the Excel number format for a value that is shown to `places` decimals."""
    if places is None and abs(value) < 10_000:
        return "General"
    return "#,##0" + ("." + "0" * count if (count := 2 * bool(value % 1) if places is None else places) else "")


def _shown(value: object, places: int | None) -> str:
    """Return roughly the text that Excel will show for a value, to size its column."""
    if isinstance(value, int | float):
        return (
            plain(value)[:11]
            if places is None and abs(value) < 10_000
            else figure(value, 2 if places is None else places)
        )
    return "" if value is None else str(value)

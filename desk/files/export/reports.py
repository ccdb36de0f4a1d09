"""`Report`, a table of results, and its rendering as text, JSON or CSV."""

import csv
import io
import json
import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace

from desk.files.cells import guarded
from desk.text import Figure, figure, plain


@dataclass(frozen=True)
class Column:
    key: str  # its name in JSON and CSV
    title: str = ""  # with the unit; a column with no title is left out of the text table
    places: int | None = None  # decimals shown to people; None shows a number as it is


@dataclass(frozen=True)
class Shown:
    """A report's table as people read it, where that differs from the data that scripts and workbooks get."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[object]]
    total: Sequence[object] | None = None


@dataclass(frozen=True)
class Report:
    title: str
    key: str  # what JSON calls the rows
    columns: Sequence[Column]
    rows: Sequence[Sequence[object]]  # None is an empty cell, and NaN a figure that could not be computed
    facts: Mapping[str, object] = field(default_factory=dict)  # extra top-level keys of the JSON
    total: Sequence[object] | None = None  # a last row, in the text table and the workbook only
    notes: Sequence[str] = ()  # lines under the text table and the workbook's sheet
    subtotals: Container[int] = ()  # the rows that are bold in a workbook
    lead: Sequence[str] = ()  # the headline result, above the text table; a workbook notes its first line
    shown: Shown | None = None

    def as_shown(self) -> "Report":
        """Return the report with its `shown` table in place of its data, for a terminal, the window or a page."""
        return replace(self, **vars(self.shown), shown=None) if self.shown else self

    def with_warning(self, warning: str) -> "Report":
        """Return the report with a warning in its notes and among its facts' warnings, unless it is there already."""
        known = self.facts.get("warnings", ())
        assert isinstance(known, Sequence)
        if warning in known:
            return self
        facts = {**self.facts, "warnings": [warning, *known]}
        return replace(self, facts=facts, notes=[*self.notes, f"Warning: {warning}"])


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)


def as_text(report: Report) -> str:
    """Return the report as a plain-text table with aligned columns."""

    def shown(value: object, column: Column) -> str:
        if isinstance(value, int | float):
            return plain(value) if column.places is None else figure(value, column.places)
        return "" if value is None else str(value)

    report = report.as_shown()
    rows = [*report.rows, *([report.total] if report.total else [])]
    columns = []
    for at, column in enumerate(report.columns):
        if column.title:
            cells = [column.title, *(shown(row[at], column) for row in rows)]
            width = max(map(len, cells))
            align = str.rjust if any(isinstance(row[at], int | float | Figure) for row in rows) else str.ljust
            cells.insert(1, "-" * width)
            if report.total:
                cells.insert(-1, "-" * width)
            columns.append([align(cell, width) for cell in cells])
    lines = ("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))
    return "\n".join([report.title, "", *report.lead, *([""] if report.lead else []), *lines, *report.notes]) + "\n"


def as_json(report: Report) -> str:
    rows = [
        {column.key: None if _is_nan(value) else value for column, value in zip(report.columns, row, strict=True)}
        for row in report.rows
    ]
    return json.dumps({**report.facts, report.key: rows}, indent=1, default=str, allow_nan=False) + "\n"


def as_csv(report: Report) -> str:
    def cell(value: object) -> str:
        if value is None or _is_nan(value):
            return ""
        if isinstance(value, str):
            return guarded(value)
        return plain(value) if isinstance(value, float) else str(value)

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(guarded(column.key) for column in report.columns)
    writer.writerows(map(cell, row) for row in report.rows)
    return text.getvalue()

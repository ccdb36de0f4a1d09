"""A table, its plot, and what must be said of them."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from desk.arrays import Floats
from desk.files.reports import Column, Report

LINE, BARS, POINTS = "line", "bars", "points"


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    values: Sequence[float] | Floats  # NaN leaves a gap
    style: str = LINE
    places: int = 0


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x_title: str
    y_title: str
    x: Sequence[float] | Sequence[dt.date] | Sequence[str]
    series: Sequence[Series] = ()
    marks: Mapping[str, float] = field(default_factory=dict)  # upright lines, by their x
    curves: Sequence[str] = ()  # of each x, which is then a name that ends in its term
    heat: Floats | None = None  # [x, x], in place of the series


@dataclass(frozen=True, eq=False)
class Study:
    table: Report
    chart: Chart | None = None
    summary: str = ""
    warnings: Sequence[str] = ()
    problems: Sequence[str] = ()  # why it is incomplete
    chosen: int | None = None  # the row that the chart is of, if it is of one
    of: str = ""  # the end of the title, which gives the date and the filter

    @property
    def report(self) -> Report:
        """The table, with all that is said of it."""
        notes = [*filter(None, [self.summary]), *self.table.notes, *(f"Warning: {each}" for each in self.warnings)]
        facts = {"complete": not self.problems, "problems": self.problems, "warnings": self.warnings}
        return replace(
            self.table,
            facts={**self.table.facts, **facts},
            notes=["", *notes, *(f"Incomplete: {each}" for each in self.problems)],
        )


def table_of(
    title: str,
    key: str,
    columns: Mapping[Column, Sequence[object]],
    *notes: str,
    summed: Sequence[str] = (),
    **facts: object,
) -> Report:
    """`summed` are the keys of the columns that have a total."""
    sums = [sum(cells) if each.key in summed else None for each, cells in columns.items()]  # type: ignore[arg-type]
    total = ["Total", *sums[1:]] if summed else None
    return Report(title, key, list(columns), [*zip(*columns.values(), strict=True)], facts, total, notes)


def fields_of(rows: Sequence[object], *columns: Column) -> dict[Column, Sequence[object]]:
    """Each column from the field that its key names. One of words that is empty throughout is not shown."""
    cells = {each: [None if (cell := getattr(row, each.key)) == "" else cell for row in rows] for each in columns}
    return {
        each if any(cell is not None for cell in own) or each.places is not None else Column(each.key): own
        for each, own in cells.items()
    }

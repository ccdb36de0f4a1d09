"""`Study`, the result of every risk report: a table, an optional chart, and the remarks that go with them."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from desk.arrays import Floats
from desk.files.export.reports import Column, Report

LINE, BARS, POINTS, STEPS = "line", "bars", "points", "steps"  # steps are a waterfall, whose last bar is the total
MOST_BARS = 15  # a chart by trade or by name shows this many of the largest


@dataclass(frozen=True, eq=False)
class Series:
    """One line or set of bars in a chart. `places` is the number of decimals with which its values are shown."""

    name: str
    values: Sequence[float] | Floats  # NaN leaves a gap
    style: str = LINE
    places: int = 0
    alarming: bool = False  # whether it is drawn in the colour of a loss


def bar_ends(series: Series) -> tuple[Floats, Floats]:
    """Return the y at which each bar starts, and the y at which it ends."""
    values = np.asarray(series.values, float)
    starts = np.append(values[:-1].cumsum() - values[:-1], 0.0) if series.style == STEPS else np.zeros(len(values))
    return starts, starts + values


@dataclass(frozen=True, eq=False)
class Chart:
    """What to plot, independent of how it is drawn."""

    title: str
    x_title: str
    y_title: str
    x: Sequence[float] | Sequence[dt.date] | Sequence[str]
    series: Sequence[Series] = ()
    marks: Mapping[str, float] = field(default_factory=dict)  # vertical lines: the x of each, by its label
    curves: Sequence[str] = ()  # the curve of each x, if the x values are names that end in a tenor
    heat: Floats | None = None  # [x, x]: a heat map, drawn in place of the series
    levels: Mapping[str, float] = field(default_factory=dict)  # horizontal lines: the y of each, by its label


@dataclass(frozen=True, eq=False)
class Study:
    """A report's table and chart, with its summary, its warnings and any reasons that it is incomplete."""

    table: Report
    chart: Chart | None = None
    summary: str = ""
    warnings: Sequence[str] = ()
    problems: Sequence[str] = ()  # why it is incomplete
    chosen: int | None = None  # the row that the chart shows, if it shows one row
    of: str = ""  # the end of the title, which gives the date and the filter
    limit_buckets: Sequence[str] = ()  # in the report of limits, the bucket that each row's limit was set on
    leads: bool = False  # whether the window too shows the table's `lead`, above it

    @property
    def report(self) -> Report:
        """The table, with the summary, warnings and problems added to its notes and its facts."""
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
    """Return a report from the cells of each column. `summed` has the keys of the columns that get a total.

    A column without a title is left out of what people see, but is kept for scripts.
    """
    sums = [sum(cells) if each.key in summed else None for each, cells in columns.items()]  # type: ignore[arg-type]
    total = ["Total", *sums[1:]] if summed else None
    return Report(title, key, list(columns), [*zip(*columns.values(), strict=True)], facts, total, notes)


def fields_of(rows: Sequence[object], *columns: Column) -> dict[Column, Sequence[object]]:
    """Return each column's cells, from the field of `rows` that its key names.

    A text column that is empty is hidden.
    """
    cells = {each: [None if (cell := getattr(row, each.key)) == "" else cell for row in rows] for each in columns}
    return {
        each if not rows or any(cell is not None for cell in own) or each.places is not None else Column(each.key): own
        for each, own in cells.items()
    }

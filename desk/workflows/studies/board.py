"""The rates board as a report, and a row's history as a report with its chart."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from desk.errors import DeskError
from desk.files.export.reports import Column, Report, Shown
from desk.progress import Progress
from desk.risk.levels import BP_PER_UNIT, PLACES, SIGNS
from desk.text import NO_VALUE, Figure, counted, figure, quoted, shown_as
from desk.workflows.board.history import PastLevel
from desk.workflows.board.rows import Board, BoardRow
from desk.workflows.board.standard import FORWARD_STARTS, FORWARD_TENORS, Section
from desk.workflows.risk.kit import Risk
from desk.workflows.services import Services
from desk.workflows.studies.running import Work
from desk.workflows.studies.study import LINE, POINTS, Chart, Series, Study, table_of

_FIELDS = ("name", "level", "unit", "change_bp", "carry_bp", "roll_bp", "section", "extrapolated", "problem")


def board_report(board: Board, *, whole: bool) -> Report:
    """Return the board's table. The `whole` board has its sections' titles, and its forwards as grids."""
    since = f"Since {board.compared} bp" if board.compared else ""
    columns = [
        Column("name", "Row"),
        Column("level", "Level"),
        Column("unit", "Unit"),
        Column("change_bp", since, 2),
        Column("carry_bp", f"{board.horizon} carry bp", 2),
        Column("roll_bp", f"{board.horizon} roll bp", 2),
        Column("note", "Note" if any(map(_note, board)) else ""),
    ]
    shown: list[Sequence[object]] = []
    for section, rows in groupby(board, key=lambda row: Section(row.section)):
        if section is Section.FORWARDS:
            continue
        if whole:
            shown += [[None] * len(columns)] if shown else []
            shown.append([board.title_of(section), *[None] * (len(columns) - 1)])
        shown += [_shown_row(row) for row in rows]
    notes = ["", "Carry and roll-down are a receiver's."]
    notes += [] if board.compared else ["No day has been closed, so there are no changes."]
    facts = {"date": board.date, "index": board.index, "horizon": board.horizon, "compared": board.compared}
    return Report(
        f"Rates board on {board.date}. A row that names no index is on {board.index}",
        "rows",
        [Column(key, key, 4 if key == "level" else 2 if key.endswith("_bp") else None) for key in _FIELDS],
        [[None if (cell := getattr(row, key)) == "" else cell for key in _FIELDS] for row in board],
        facts,
        notes=[*_forward_grids(board), *notes] if whole else notes,
        shown=Shown(columns, shown),
    )


def _note(row: BoardRow) -> str:
    return row.problem or ("extrapolated" if row.extrapolated else "")


def _shown_row(row: BoardRow) -> list[object]:
    level = figure(row.level, PLACES[row.unit]) if row.unit and row.level is not None else NO_VALUE
    return [row.name, level, SIGNS.get(row.unit or ""), row.change_bp, row.carry_bp, row.roll_bp, _note(row)]


def _forward_grids(board: Board) -> Iterator[str]:
    """Yield the lines of a grid, by start and by tenor, for each figure of the forward swaps. They have no carry."""
    rows = {row.name: row for row in board if row.section == Section.FORWARDS}
    figures = {
        "level": "rate %",
        "change_bp": f"change since {board.compared} bp",
        "roll_bp": f"{board.horizon} roll bp",
    }
    legend = "; * is extrapolated" if any(row.extrapolated for row in rows.values()) else ""
    for field, title in figures.items():
        if field != "change_bp" or board.compared:
            yield from ("", f"Forward swaps, start by tenor: {title}{legend}", _grid_line("Start", FORWARD_TENORS))
            for start in FORWARD_STARTS:
                yield _grid_line(start, [grid_text(rows[start + tenor], field) for tenor in FORWARD_TENORS])


def grid_text(row: BoardRow, field: str) -> str:
    """Return one figure of a forward swap as its grid shows it, with * before it if it is extrapolated."""
    text = figure(getattr(row, field), 3 if field == "level" else 2, signed=field == "change_bp")
    if row.extrapolated and isinstance(text, Figure):
        return shown_as(f"*{text}", text.value, text.places, "extrapolated")
    return text


def _grid_line(start: str, cells: Sequence[str]) -> str:
    return f"{start:<5}" + "".join(f"{each:>9}" for each in cells)


def row_history(services: Services, risk: Risk, line: str) -> Work:
    """Return the history of one line's level over the stored dates."""
    levels = services.board.history(line)

    def work(progress: Progress) -> Study:
        return _history_study(line, levels(progress))

    return work


def _history_study(line: str, past: Sequence[PastLevel]) -> Study:
    known = {each.date: each.level for each in past if each.level is not None}
    gaps = [each for each in past if each.level is None]
    if not known:
        raise DeskError(f"{quoted(line)} has no level on any stored date: {gaps[-1].problem}")
    unit, dates = past[0].unit, [each.date for each in past]
    places, sign, levels = PLACES[unit], SIGNS[unit], [known.get(date, math.nan) for date in dates]
    moves = {
        date: (known[date] - known[last]) * BP_PER_UNIT[unit]
        for last, date in pairwise(dates)
        if last in known and date in known
    }
    notes = [each.problem or ("extrapolated" if each.extrapolated else None) for each in past]
    columns: dict[Column, Sequence[object]] = {
        Column("date", "Date"): dates,
        Column("level", f"Level {sign}", places): levels,
        Column("change_bp", "Change bp", 2): [moves.get(date) for date in dates],
        Column("note", "Note" if any(notes) else ""): notes,
    }
    low, high = min(known, key=known.__getitem__), max(known, key=known.__getitem__)
    summary = (
        f"Over {counted(len(known), 'date')}, the low is {figure(known[low], places)} on {low}, and the high is "
        f"{figure(known[high], places)} on {high}."
        if len(known) > 1
        else "Only one stored date has a level. Import earlier days' quotes to see a history."
    )
    warnings = (
        [f"there is no level on {counted(len(gaps), 'date')}; on {gaps[-1].date}, {gaps[-1].problem}"] if gaps else []
    )
    if far := sum(each.extrapolated for each in past):
        warnings.append(f"the level is extrapolated beyond the last quote on {counted(far, 'date')}")
    series = Series(line, levels, LINE if moves else POINTS, places)
    chart = Chart(f"History of {line}", "Date", f"Level {sign}", dates, [series])
    return Study(table_of(chart.title, "history", columns, name=line, unit=unit), chart, summary, warnings)

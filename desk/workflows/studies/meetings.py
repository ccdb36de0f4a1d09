"""The report of the Fed's coming meetings: the path that is priced, and the chance of each move."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import asdict, replace

from desk.files.export.reports import Column
from desk.internals import internals
from desk.market.indexes import FEDFUNDS
from desk.risk.analytics.policy_path import CURVE, FUTURES, PolicyPath, PricedMeeting, policy_path
from desk.text import figure, shifted
from desk.workflows.risk.kit import Risk
from desk.workflows.studies.study import Chart, Series, Study, table_of

_LEAST_SHOWN = 0.005  # a total change gets a column for people if its chance is ever this high
_MOST_SHOWN = 7  # columns of chances; more would not fit beside the plot
_RANKS = {"likeliest": "Likeliest", "second": "Second", "third": "Third", "fourth": "Fourth"}
_LAST_LEVEL = dt.timedelta(30)  # how far the plot runs past the last decision


def meetings(risk: Risk, *, nested: bool = False) -> Study:
    """Return a row for each coming decision. With `nested`, its chances are one list, as JSON has them."""
    path = policy_path(internals(risk).engine)
    rows, name = path.meetings, "Fed funds" if path.index == FEDFUNDS else path.index
    chances, middle = _chance_columns(rows), "the chance of each total change"
    if sum(bool(each.title) for each in chances) > _MOST_SHOWN:
        chances = {replace(column, title=""): cells for column, cells in chances.items()} | _ranked_columns(rows)
        middle = "the chances of the likeliest total changes"
    columns: dict[Column, Sequence[object]] = {
        Column("date", "Decision"): [each.date for each in rows],
        Column("rate", "Rate after, %", 3): [shifted(each.rate, 2) for each in rows],
        Column("step_bp", "Step bp", 1): [each.step_bp for each in rows],
        Column("total_bp", "Total bp", 1): [each.total_bp for each in rows],
        **({Column("probabilities"): [list(map(asdict, each.probabilities)) for each in rows]} if nested else chances),
        Column("basis", "From"): [each.source + (", approximate" if each.approximate else "") for each in rows],
        Column("source"): [each.source for each in rows],
        Column("approximate"): [each.approximate for each in rows],
    }
    ways = {FUTURES: "Fed funds futures, by CME's method", CURVE: f"the {path.index} curve's forward rates"}
    sources = " and then from ".join(ways[each] for each in dict.fromkeys(row.source for row in rows))
    note = f"The path is from {sources}. The middle columns give {middle} by that decision."
    of, facts = f" on {risk.date}", {"date": risk.date, "index": path.index, "present_rate": shifted(path.present, 2)}
    table = table_of(f"The Fed's meetings{of}", "meetings", columns, note, summed=(), **facts)
    first = ", ".join(
        f"{figure(100 * each.probability, 1)}% for {_change(each.change_bp)}"
        for each in sorted(rows[0].probabilities, key=lambda each: -each.probability)
        if round(each.probability, 3)
    )
    summary = f"{name} is at {figure(100 * path.present, 3)}%. On {rows[0].date} the chances are {first}."
    return Study(table, _chart(path, risk.date, name), summary, path.warnings, of=of)


def _change(bp: int) -> str:
    return f"{bp:+} bp" if bp else "no change"


def _chance_columns(rows: Sequence[PricedMeeting]) -> dict[Column, Sequence[object]]:
    """Return a column of chances, in percent, for each total change. A change that a row cannot reach is empty."""
    chances = [{each.change_bp: each.probability for each in row.probabilities} for row in rows]
    columns: dict[Column, Sequence[object]] = {}
    for bp in sorted({bp for row in chances for bp in row}):
        title = f"{f'{bp:+}' if bp else 0} bp, %" if max(row.get(bp, 0) for row in chances) >= _LEAST_SHOWN else ""
        key = f"percent_{'up' if bp > 0 else 'down'}_{abs(bp)}" if bp else "percent_unchanged"
        columns[Column(key, title, 1)] = [100 * row[bp] if bp in row else None for row in chances]
    return columns


def _ranked_columns(rows: Sequence[PricedMeeting]) -> dict[Column, Sequence[object]]:
    """Return each decision's likeliest total changes as text, for a path that has too many for a column each."""
    ranked = [
        [
            f"{_change(each.change_bp)}: {figure(100 * each.probability, 1)}%"
            for each in sorted(row.probabilities, key=lambda each: -each.probability)
            if each.probability >= _LEAST_SHOWN
        ]
        for row in rows
    ]
    return {
        Column(key, title): [texts[at] if at < len(texts) else "" for texts in ranked]
        for at, (key, title) in enumerate(_RANKS.items())
    }


def _chart(path: PolicyPath, today: dt.date, name: str) -> Chart:
    """Return the path day by day, so that it is drawn in steps."""
    days = [today + dt.timedelta(count) for count in range((path.changes[-1] + _LAST_LEVEL - today).days)]
    places = [bisect_right(path.changes, day) for day in days]
    priced = [0.0, *(each.total_bp for each in path.meetings)]
    likeliest = [0, *(max(row.probabilities, key=lambda each: each.probability).change_bp for row in path.meetings)]
    series = [
        Series("Priced", [priced[at] for at in places], places=1),
        Series("Likeliest", [likeliest[at] for at in places]),
    ]
    return Chart(f"{name}: the change from {figure(100 * path.present, 3)}%", "Date", "bp", days, series)

"""The P&L studies: its attribution as a waterfall, its split by trade or by group, and its history."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from desk.files.export.reports import Column
from desk.risk.pnl.parts import MARKET_PARTS, Pnl
from desk.text import figure
from desk.workflows.closing.pnl import PeriodPnl, first_day
from desk.workflows.studies.study import BARS, MOST_BARS, STEPS, Chart, Series, Study, table_of

PARTS = {
    "carry": "Carry",
    "delta": "Delta",
    "gamma": "Gamma",
    "vega": "Vega",
    "fixings": "Fixings",
    "convexity": "Convexity",
    "other": "Nodes and set-up",
    "new_trades": "New trades",
    "changes": "Changes",
    "unexplained": "Unexplained",
}
_PERIODS = {"day": "Day", "month": "Month", "year": "Year", "all": "All closes"}
_RENAMED = "Each day counts under the name that a trade had at its close, whatever was renamed or moved later."


def keys_of(pnl: Pnl) -> dict[str, float]:
    """Return a P&L's parts by their keys in a report, with the market subtotal among them."""
    return {"total": pnl.total, "carry": pnl.carry, "market": pnl.market} | vars(pnl)


def _said(source: PeriodPnl, total: Pnl, since: dt.date | None) -> str:
    """Return the summary that states the total, where it is measured from, and whether the day is closed."""
    start = f"since the close of {since}" if since else "from the first close, in which every trade is new"
    what = "Delta P&L of " if source.by == "quote" else ""
    state = "open, and live" if source.is_open else "closed"
    return f"{what}{figure(total.total, signed=True)} {start}. {source.date} is {state}."


def _facts(source: PeriodPnl, period: str, total: Pnl) -> dict[str, object]:
    known = {"delta": total.delta} if source.by == "quote" else keys_of(total)
    return {"date": source.date, "period": period, "closed": not source.is_open, "pnl": known}


def waterfall(pnl: Pnl, title: str) -> Chart:
    """Return the attribution as a waterfall. Of the market's parts, all but delta and gamma are left out if zero."""
    shown = [key for key in PARTS if key not in MARKET_PARTS[2:] or abs(getattr(pnl, key)) >= 0.5]
    values = [*(getattr(pnl, key) for key in shown), pnl.total]
    names = [{"new_trades": "New", "unexplained": "Rest", "other": "Nodes"}.get(key, PARTS[key]) for key in shown]
    return Chart(title, "", "P&L, $", [*names, "Total"], [Series("P&L", values, STEPS)])


def explain(source: PeriodPnl, period: str = "day") -> Study:
    """Return the P&L attribution of the day, month and year. `source` must be by date, and span at least the year."""
    starts = {name: first_day(name, source.date) for name in dict.fromkeys(["day", "month", "year", period])}
    days: Mapping[dt.date, Pnl] = source.rows
    totals = {name: Pnl.summed(each for date, each in days.items() if date >= first) for name, first in starts.items()}
    keys = ["carry", "market", *MARKET_PARTS, "new_trades", "changes", "unexplained"]
    columns: dict[Column, Sequence[object]] = {
        Column("name", "Part"): [("  " if key in MARKET_PARTS else "") + PARTS.get(key, "Market") for key in keys],
        Column("part"): keys,
        **{
            Column(name, f"{_PERIODS[name]} $", 0): [getattr(each, key) for key in keys]
            for name, each in totals.items()
        },
    }
    note = f"The total is the change in PV, plus cash of {figure(totals[period].cash)}. A future's margin is in its PV."
    if any(abs(each.other) >= 0.5 for each in totals.values()):
        note += " Nodes and set-up is the gain from fitting the same forward rates to the next day's nodes."
    if (first := source.first_close) in days and first != source.date:
        note += f" New trades include {figure(days[first].total)} from the first close, of {first}: the whole book."
    table = replace(
        table_of("P&L", "parts", columns, note),
        facts=_facts(source, period, totals[period]),
        total=["Total", "total", *(each.total for each in totals.values())],
        subtotals={1},
    )
    since = source.close_before(starts[period])
    return Study(
        table,
        waterfall(totals[period], f"P&L explained: {_PERIODS[period].lower()}"),
        _said(source, totals[period], since),
    )


def split(source: PeriodPnl) -> Study:
    """Return the P&L of each group that `source` is split by."""
    rows, title = source.rows, f"P&L by {source.by}: {_PERIODS[source.period].lower()}"
    names = [name or "(none)" for name in rows]
    columns: dict[Column, Sequence[object]] = {Column(source.by, source.by.capitalize()): names}
    if source.by == "quote":
        moves = [source.moves.get(str(name)) for name in rows]
        columns[Column("move", "Move bp" if source.period == "day" else "", 2)] = (
            moves if source.period == "day" else [None] * len(rows)
        )
        titles = {"delta": "Delta P&L"}
    else:
        titles = {"total": "Total", "carry": "Carry", "market": "Market"} | dict.fromkeys(MARKET_PARTS, "")
        titles |= {"new_trades": "New", "changes": "Changes", "unexplained": "Unexplained", "cash": ""}
    for key, words in titles.items():
        columns[Column(key, f"{words} $" if words else "", 0)] = [getattr(each, key) for each in rows.values()]
    totals = np.array([each.total for each in rows.values()])
    if source.by == "date":
        chart = Chart(
            title, "Date", "P&L, $", list(rows), [Series("Each day", totals, BARS), Series("So far", totals.cumsum())]
        )
    elif source.by == "quote":
        chart = Chart(
            title, "Quote", "P&L, $", list(map(str, names)), [Series("P&L", totals, BARS)], curves=[""] * len(names)
        )
    else:
        most = f", the largest {MOST_BARS}" if len(names) > MOST_BARS else ""
        chart = Chart(
            title + most, "", "P&L, $", list(map(str, names[:MOST_BARS])), [Series("P&L", totals[:MOST_BARS], BARS)]
        )
    notes = {
        "quote": "The delta part alone, with the futures. A move is from what the last close's curve gave that quote.",
        "kind": "Hedges are the futures, and whatever else Book hedge has traded.",
    }
    if source.period != "day":
        notes[source.by] = notes.get(source.by, _RENAMED if source.by in ("portfolio", "counterparty") else "")
    table = table_of(title, "rows", columns, *filter(None, [notes.get(source.by)]), summed=list(titles))
    summary = _said(source, source.total, source.close_before(first_day(source.period, source.date)))
    return Study(replace(table, facts=_facts(source, source.period, source.total)), chart, summary)

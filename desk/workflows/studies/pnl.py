"""The P&L studies: its attribution as a waterfall, its split by trade or by group, and its history."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from desk.files.export.reports import Column
from desk.risk.pnl.parts import MARKET_PARTS, Pnl
from desk.text import figure
from desk.workflows.closing.periods.span import Span, first_day
from desk.workflows.closing.pnl import PeriodPnl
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
_VEGA_PARTS = {"vega_at_the_money": "At the money", "vega_smile": "Smile"}  # they add up to the vega
_DATES = "dates"  # the key of a period that is given by its dates
_PERIODS = {"day": "Day", "month": "Month", "year": "Year", "all": "All closes", _DATES: "These dates"}
_RENAMED = "A rename takes the earlier days with it. A trade that was moved or novated leaves them where they were."
_REALISED = (
    "Realised: coupons, fees and futures' margin, and the gain over its cost of a trade that ended or a bond that was "
    "sold. Unrealised: the change in the open trades' PV, less the premiums, upfront payments and bond prices paid."
)


def keys_of(pnl: Pnl) -> dict[str, float | None]:
    """Return a P&L's parts by their keys in a report, with the market subtotal among them."""
    first = {"total": pnl.total, "carry": pnl.carry, "market": pnl.market}
    stored = {key: each for key, each in vars(pnl).items() if key not in _VEGA_PARTS}
    return first | stored | {key: getattr(pnl, key) for key in ("unrealised", *_VEGA_PARTS)}


def _has_smile(pnls: Iterable[Pnl]) -> bool:
    return any(abs(each.vega_smile) >= 0.005 for each in pnls)


def opening_in_words(pnl: Pnl) -> list[str]:
    """Return a sentence that states the opening balance, or nothing if there is none."""
    if abs(pnl.opening) < 0.005:
        return []
    return [f"The opening balance of {figure(pnl.opening)}, for trades dealt before the first close, is not P&L."]


def vega_in_words(pnl: Pnl) -> list[str]:
    """Return a sentence that splits the vega, or nothing if no smile has changed its shape."""
    parts = f"{figure(pnl.vega_at_the_money)} at the money and {figure(pnl.vega_smile)} from the smile"
    return [f"The market's P&L includes vega of {figure(pnl.vega)}: {parts}."] if _has_smile([pnl]) else []


def _key(period: str | Span) -> str:
    return period if isinstance(period, str) else _DATES


def _title(period: str | Span) -> str:
    if isinstance(period, str):
        return _PERIODS[period].lower()
    return f"{period.first} to {period.last}" if period.first > dt.date.min else f"up to {period.last}"


def _dated(period: str | Span) -> str:
    """Return what a table's title says of a span. A named period is in the headings of the columns instead."""
    return f": {_title(period)}" if isinstance(period, Span) else ""


def _since(source: PeriodPnl, period: str | Span) -> dt.date | None:
    """Return the date of the close from which the period's P&L is measured, or None if it has the first close."""
    return source.close_before(first_day(period, source.date) if isinstance(period, str) else period.first)


def _said(source: PeriodPnl, period: str | Span, total: Pnl) -> str:
    """Return the summary that states the total, where it is measured from, and whether the day is closed."""
    start = f"since the close of {since}" if (since := _since(source, period)) else "from the first close"
    what = "Delta P&L of " if source.by == "quote" else ""
    end = f". {source.date} is {'open, and live' if source.is_open else 'closed'}."
    if isinstance(period, Span):
        end = f", to {source.date}, which is open and live." if source.is_open else f", to the close of {source.date}."
        end += f" {period.last} has no close." if period.last != source.date else ""
    return " ".join([f"{what}{figure(total.total, signed=True)} {start}{end}", *opening_in_words(total)])


def _facts(source: PeriodPnl, period: str | Span, total: Pnl) -> dict[str, object]:
    known = {"delta": total.delta} if source.by == "quote" else keys_of(total)
    facts = {"date": source.date, "period": _key(period), "closed": not source.is_open, "pnl": known}
    return facts | {"since_close": _since(source, period)}


def _totals(source: PeriodPnl, period: str | Span) -> dict[str, Pnl]:
    """Return the P&L of a span, or else of the day, month and year. `source` must be by date, and cover them."""
    if isinstance(period, Span):
        return {_DATES: source.total}
    starts = {name: first_day(name, source.date) for name in dict.fromkeys(["day", "month", "year", period])}
    days: Mapping[dt.date, Pnl] = source.rows
    totals = {name: Pnl.summed(each for date, each in days.items() if date >= first) for name, first in starts.items()}
    if stored := source.stored_opening:
        totals["day"] = Pnl.summed([totals["day"], Pnl(total=stored, new_trades=stored, opening=-stored)])
    return totals


def _as_stored(source: PeriodPnl, period: str | Span) -> list[str]:
    """Return a note on a first close that was stored with its opening balance as P&L, if that day is shown."""
    if not source.stored_opening or isinstance(period, Span):
        return []
    opening = figure(source.stored_opening)
    return [f"The day is as its close stored it, with the opening balance of {opening}. Longer periods leave that out."]


def waterfall(pnl: Pnl, title: str) -> Chart:
    """Return the attribution as a waterfall. Of the market's parts, all but delta and gamma are left out if zero."""
    shown = [key for key in PARTS if key not in MARKET_PARTS[2:] or abs(getattr(pnl, key)) >= 0.5]
    if _has_smile([pnl]):
        shown = [*shown[:3], *_VEGA_PARTS, *(key for key in shown[3:] if key != "vega")]
    values = [*(getattr(pnl, key) for key in shown), pnl.total]
    short = {"new_trades": "New", "unexplained": "Rest", "other": "Nodes", "vega_at_the_money": "ATM vol"}
    names = [(PARTS | _VEGA_PARTS | short)[key] for key in shown]
    return Chart(title, "", "P&L, $", [*names, "Total"], [Series("P&L", values, STEPS)])


def explain(source: PeriodPnl, period: str | Span = "day") -> Study:
    """Return the P&L attribution of a span, or else of the day, month and year. `source` must be by date."""
    totals = _totals(source, period)
    total = totals[_key(period)]
    keys = ["carry", "market", *MARKET_PARTS, "new_trades", "changes", "unexplained"]
    names = {key: ("  " if key in MARKET_PARTS else "") + PARTS.get(key, "Market") for key in keys}
    if _has_smile(totals.values()):
        names |= {key: f"    {name}" for key, name in _VEGA_PARTS.items()}
        keys[(after := keys.index("vega") + 1) : after] = _VEGA_PARTS
    columns: dict[Column, Sequence[object]] = {
        Column("name", "Part"): [names[key] for key in keys],
        Column("part"): keys,
        **{
            Column(name, f"{_PERIODS[name]} $", 0): [getattr(each, key) for key in keys]
            for name, each in totals.items()
        },
    }
    less = ", less the opening balance" if total.opening else ""
    notes = [f"The total is the change in PV, plus cash of {figure(total.cash)}{less}. A future's margin is in its PV."]
    if any(abs(each.other) >= 0.5 for each in totals.values()):
        notes.append("Nodes and set-up is the gain from fitting the same forward rates to the next day's nodes.")
    if "vega_smile" in keys:
        notes.append("Vega is in two parts: each smile moving whole with the money, and the change in its shape.")
    if "year" in totals and abs(opening := totals["year"].opening) >= 0.005 and not total.opening:
        notes.append(f"The year leaves out an opening balance of {figure(opening)}.")
    table = replace(
        table_of("P&L" + _dated(period), "parts", columns, " ".join([*notes, *_as_stored(source, period)])),
        facts=_facts(source, period, total),
        total=["Total", "total", *(each.total for each in totals.values())],
        subtotals={1},
    )
    return Study(table, waterfall(total, f"P&L explained: {_title(period)}"), _said(source, period, total))


def realised(source: PeriodPnl, period: str | Span = "day") -> Study:
    """Return the P&L as realised plus unrealised, and as the change in PV plus cash. `source` is as for `explain`."""
    totals = _totals(source, period)
    total = totals[_key(period)]
    lines = {
        "pv_change": "  Change in PV",
        "cash": "  Cash",
        "less_opening": "  Less the opening balance",
        "total": "P&L",
        "realised": "  Realised",
        "unrealised": "  Unrealised",
    }

    def cells(pnl: Pnl) -> list[float | None]:
        known = keys_of(pnl) | {"pv_change": pnl.total + pnl.opening - pnl.cash, "less_opening": 0.0 - pnl.opening}
        return [known[key] for key in lines]

    columns: dict[Column, Sequence[object]] = {
        Column("name", "Part"): list(lines.values()),
        Column("part"): list(lines),
        **{Column(name, f"{_PERIODS[name]} $", 0): cells(each) for name, each in totals.items()},
    }
    table = replace(
        table_of(
            "Realised and unrealised P&L" + _dated(period), "parts", columns, _REALISED, *_as_stored(source, period)
        ),
        facts=_facts(source, period, total),
        total=["Total", "total", *(each.total for each in totals.values())],
        subtotals={3},
    )
    values = [total.realised or 0.0, total.unrealised or 0.0, total.total]
    title = f"Realised and unrealised: {_title(period)}"
    chart = Chart(title, "", "P&L, $", ["Realised", "Unrealised", "Total"], [Series("P&L", values, STEPS)])
    return Study(table, chart, _said(source, period, total))


def split(source: PeriodPnl) -> Study:
    """Return the P&L of each group that `source` is split by."""
    rows, title = source.rows, f"P&L by {source.by}: {_title(source.period)}"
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
        titles |= {"realised": "Realised", "unrealised": "Unrealised"}
        titles["opening"] = "Opening" if any(abs(each.opening) >= 0.005 for each in rows.values()) else ""
        if _has_smile(rows.values()):
            titles |= dict.fromkeys(_VEGA_PARTS, "")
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
    summary = _said(source, source.period, source.total)
    return Study(replace(table, facts=_facts(source, source.period, source.total)), chart, summary)

"""The studies of options: volatilities, expiries, payoffs, and the models side by side."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.files.export.reports import Column, Shown
from desk.internals import internals
from desk.market.quotes import Quote
from desk.market.volatilities import CAP_VOL, CORRELATION, FX_VOL, SWAPTION_VOL
from desk.pricing.volatility.surfaces import NAMES
from desk.progress import Progress, quiet
from desk.risk.analytics.model_check import ModelCheck
from desk.risk.analytics.options import Payoff
from desk.risk.sensitivities.vega import place_of
from desk.text import counted, plain
from desk.trades.products import Trait, has_trait
from desk.trades.strategies import parts_in_strategies
from desk.workflows.risk.kit import Risk
from desk.workflows.studies.study import POINTS, Chart, Series, Study, fields_of, table_of

UNITS = {"bp": "bp", "percent": "%", "factor": ""}
_PLOTTED = (SWAPTION_VOL, CAP_VOL, FX_VOL, CORRELATION)


def model_of(quote: Quote) -> str:
    return (quote.quoted_as or "") + (f", shifted {plain(quote.shift)}%" if quote.shift else "")


def volatilities(risk: Risk, *, curve: str = "", kind: str = "") -> Study:
    """Return the volatility quotes, of one curve or kind if given. The chart is of the first surface listed."""
    market = internals(risk).engine.market
    name = market.setup.curve(curve).name if curve else ""
    own = (q for q in market.volatilities.values() if name in ("", q.curve) and kind in ("", q.kind))
    rows = sorted(own, key=lambda q: (place_of(q), q.strike is not None, q.strike or q.strike_bp or 0.0))
    columns: dict[Column, Sequence[object]] = {
        Column("quote", "Quote"): [each.name for each in rows],
        Column("value", "Value", 2): [each.value for each in rows],
        Column("unit", "Unit"): [UNITS[each.unit] or None for each in rows],
        Column("model", "Model"): [model_of(each) or None for each in rows],
        **fields_of(rows, Column("stale_since", "Stale since")),
    }
    plotted = [each for each in rows if each.kind in _PLOTTED and not each.has_strike]
    first = next(iter(plotted), None)
    chart = surface_chart([q for q in plotted if (q.curve, q.kind) == (first.curve, first.kind)]) if first else None
    table = table_of("Volatilities", "volatilities", columns)
    if by_strike := sum(each.has_strike for each in rows):  # a cube has thousands, which only a script wants listed
        shown = Shown(
            table.columns, [cells for cells, each in zip(table.rows, rows, strict=True) if not each.has_strike]
        )
        note = f"There are also {counted(by_strike, 'quote')} by strike. The smile command shows them."
        table = replace(table, shown=shown, notes=[note])
    return Study(table, chart, "There are none; import or add some." if not rows else "")


def surface_chart(quotes: Sequence[Quote]) -> Chart:
    """Return the chart of one surface, whose quotes must be sorted. A swaption matrix has a line for each tenor."""
    first, cells = quotes[0], {each.term.partition("x")[::2]: each.value for each in quotes}
    expiries, tenors = list(dict.fromkeys(key[0] for key in cells)), {key[1] for key in cells}
    series = [
        Series(tenor or "Quoted", [cells.get((each, tenor), math.nan) for each in expiries], places=2)
        for tenor in sorted(tenors, key=lambda each: Tenor.parse(each).months if each else 0)
    ]
    unit = ", ".join(filter(None, [model_of(first).capitalize() or "Value", UNITS[first.unit]]))
    return Chart(
        f"{first.curve} {NAMES[first.kind]}", "Expiry" if first.kind == SWAPTION_VOL else "Term", unit, expiries, series
    )


def expiries(risk: Risk, *, days: int = 30) -> Study:
    """Return the options that can be exercised within `days`, with what each holder should do."""
    rows = risk.expiries(days)
    parts = parts_in_strategies(internals(risk).engine.trades, {row.id for row in rows})

    def advice(date: Any, exercises: bool | None, *, final: bool) -> str:
        if date < risk.date or exercises is None:
            return "OVERDUE: record which it was" if date < risk.date else "no value"
        what = "exercise" if exercises else "let it expire" if final else "wait"
        return what if date == risk.date else f"as things stand, {what}"

    columns: dict[Column, Sequence[object]] = {
        **fields_of(
            rows,
            Column("date", "Date"),
            Column("id", "Trade"),
            Column("type", "Type"),
            Column("counterparty", "Counterparty"),
            Column("holder", "Held by"),
            Column("final"),
        ),
        **{
            Column(key, title, 0): [math.nan if (value := getattr(row, key)) is None else value for row in rows]
            for key, title in (("exercise_value", "Exercise $"), ("waiting_value", "Waiting $"))
        },
        Column("advice", "Its holder should"): [
            advice(row.date, row.exercises, final=row.final and has_trait(row.type, Trait.EXPIRES))
            + (f" ({parts[row.id]})" if row.id in parts else "")
            for row in rows
        ],
    }
    summary = f"{counted(len(rows), 'option')} can be exercised within {counted(int(days), 'day')}."
    return Study(
        table_of("Exercises and expiries", "options", columns, "Values are to the holder, on today's forward rates."),
        None,
        summary,
    )


def payoff(risk: Risk, *, ids: Iterable[str] | None = None, progress: Progress = quiet) -> Study:
    return payoff_study(risk.payoff(ids, progress=progress))


def payoff_study(found: Payoff) -> Study:
    lines = {"expiry": "At expiry", "today": "Today", "hedge": "Futures hedge", "hedged": "Today, hedged"}
    columns: dict[Column, Sequence[object]] = {Column("shift", "Shift bp", 0): found.shift.tolist()}
    columns |= {Column(key, f"{title} $", 0): getattr(found, key).tolist() for key, title in lines.items()}
    series = [Series(title, getattr(found, key)) for key, title in lines.items()]
    note = "Gains from today's PV. At expiry, the shifted forward rates come true. The hedge takes out today's delta."
    return Study(
        table_of("Payoff", "rows", columns, note),
        Chart("Payoff", "Parallel shift, bp", "Gain, $", found.shift.tolist(), series),
    )


def models(risk: Risk, id: str, *, progress: Progress = quiet, **options: Any) -> Study:
    return models_study(risk.models(id, progress=progress, **options), id)


def models_study(check: ModelCheck, id: str) -> Study:
    """Return one trade's value on each model, with a chart of the models' fit to its co-terminal Europeans."""
    rows, own = check.models, check.models[0].value or 0.0
    columns: dict[Column, Sequence[object]] = {
        Column("model", "Model"): [row.model for row in rows],
        Column("value", "PV $", 0): [math.nan if row.value is None else row.value for row in rows],
        Column("error", "Standard error $", 0): [row.error for row in rows],
        Column("difference", "Difference $", 0): [
            None,
            *(None if row.value is None else row.value - own for row in rows[1:]),
        ],
        Column("remark", "Remark"): [
            "cannot be had" if row.fault else "understates the right" if row.lower_bound else None for row in rows
        ],
        **fields_of(rows, Column("assumes"), Column("fault")),
    }
    notes = [f"{row.model}: {row.fault or row.assumes}" for row in rows]
    series = [Series("Market", [each.market_price for each in check.fit], POINTS)]
    series += [Series(row.model, row.europeans) for row in rows if row.europeans]
    chart = Chart("The co-terminal Europeans", "Exercise", "Price, $", [each.date for each in check.fit], series)
    return Study(table_of(f"{id} on each model", "models", columns, *notes, id=id), chart if check.fit[1:] else None)


def fit(risk: Risk, id: str) -> Study:
    return fit_study(risk.fit(id), id)


def fit_study(check: ModelCheck, id: str) -> Study:
    """Return Hull-White's calibration to one trade's co-terminal Europeans."""
    if not (rows := check.fit):
        raise InputError(f"{id} has no right left to exercise, so no model is fitted to it", "id")
    own = [1e4 * row.short_rate_volatility for row in rows]
    columns: dict[Column, Sequence[object]] = {
        Column("date", "Exercise"): [row.date for row in rows],
        **{
            Column(key, f"{key.capitalize()} %", 4): [100 * getattr(row, key) for row in rows]
            for key in ("forward", "strike")
        },
        **fields_of(rows, Column("volatility", f"Volatility {'%' if check.lognormal else 'bp'}", 2)),
        **fields_of(rows, Column("market_price", "European $", 0), Column("model_price", "Hull-White $", 0)),
        Column("short_rate_volatility", "Short rate's bp", 2): [None if math.isnan(each) else each for each in own],
    }
    chart = Chart(
        "Hull-White's volatility",
        "Exercise",
        "Short rate, bp a year",
        [row.date for row in rows],
        [Series("Fitted", own, places=1)],
    )
    return Study(table_of(f"Hull-White for {id}", "fit", columns, id=id), chart, check.models[0].assumes)

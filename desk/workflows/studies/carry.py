"""The study of expected carry and roll-down, by trade or by portfolio."""

import datetime as dt
from collections.abc import Sequence

import numpy as np

from desk.arrays import totals
from desk.files.export.reports import Column
from desk.market.checks import one_of
from desk.text import figure
from desk.workflows.risk.kit import Risk
from desk.workflows.studies.study import BARS, MOST_BARS, Chart, Series, Study, table_of

_PARTS = {"carry": "Carry", "roll_down": "Roll-down", "time_decay": "Time decay", "total": "Total"}
_NOTE = (
    "Rates fix at today's forwards until the horizon, and each term then has the rate that it has today. The figures "
    "are net of funding, in today's dollars."
)


def expected_carry(risk: Risk, horizon: dt.date | str = "3M", by: str = "portfolio") -> Study:
    """Return the expected carry and roll-down of each portfolio or trade, with the largest totals first."""
    expected, by = risk.carry(horizon), one_of(by, ("portfolio", "trade"), "by")
    figures = {key: getattr(expected, key) for key in _PARTS}
    if by == "portfolio":
        portfolios, place = np.unique(expected.portfolio.astype(str), return_inverse=True)
        figures = {key: totals(place, each, len(portfolios)) for key, each in figures.items()}
        labels = {
            Column("portfolio", "Portfolio"): np.array([name or "(none)" for name in portfolios.tolist()], object)
        }
    else:
        labels = {Column("id", "Trade"): expected.id, Column("portfolio", "Portfolio"): expected.portfolio}
    order = np.argsort(-np.abs(figures["total"]), kind="stable")
    shown = [key for key in _PARTS if key != "time_decay" or figures[key].any()]
    columns: dict[Column, Sequence[object]] = {column: cells[order].tolist() for column, cells in labels.items()}
    columns |= {
        Column(key, f"{title} $" if key in shown else "", 0): figures[key][order].tolist()
        for key, title in _PARTS.items()
    }
    total, title = float(expected.total.sum()), "Expected carry and roll-down"
    table = table_of(title, "rows", columns, _NOTE, summed=list(_PARTS), horizon=expected.horizon, total=total)
    largest = order[:MOST_BARS]
    chart = Chart(
        title + (f", the largest {MOST_BARS}" if len(order) > MOST_BARS else ""),
        by.capitalize(),
        "Expected gain, $",
        next(iter(labels.values()))[largest].tolist(),
        [Series(_PARTS[key], figures[key][largest], BARS) for key in shown[:-1]],
    )
    whose = "the trades" if risk.valuation.complete else "the trades that have a value"
    summary = (
        f"If the curves keep their shape, {whose} {'lose' if total < 0 else 'earn'} ${figure(abs(total))} "
        f"by {expected.horizon}."
    )
    return Study(table, chart, summary, expected.warnings)

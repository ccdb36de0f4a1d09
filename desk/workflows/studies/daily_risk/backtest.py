"""The study of the VaR back-test."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from desk.files.export.reports import Column
from desk.internals import internals
from desk.progress import Progress
from desk.risk.history.var_backtest import BASEL_DAYS, VarBacktest
from desk.store.closes import Head
from desk.text import counted
from desk.workflows.closing.var_backtest import backtest_at_close, backtest_of_closes
from desk.workflows.risk.kit import Risk
from desk.workflows.services import Services
from desk.workflows.studies.study import POINTS, Chart, Series, Study, table_of

_Date = dt.date | str | None
_FACTS = ("days", "exceptions", "zone", "amber_from", "red_from", "probability", "gaps", "left_out")


def var_backtest(services: Services, risk: Risk, start: _Date = None, end: _Date = None) -> Callable[[Progress], Study]:
    """Return each close's VaR beside the next day's market P&L, newest first, with the count of exceptions."""
    study = _study(backtest_of_closes(services.session, services.closes, start, end))
    if internals(risk).filter_text:
        study = replace(study, warnings=["the back-test is of the whole book, whatever the filter", *study.warnings])
    return lambda _: study


def frozen(services: Services, head: Head, most: int | None) -> Study:
    """Return the back-test as of a close. It lists no trades, so `most` does not shorten it."""
    study = _study(backtest_at_close(services.session, services.closes, head))
    return replace(study, table=replace(study.table, title="VaR back-test"), of="")


def _study(found: VarBacktest) -> Study:
    exceeded, dates = found.exceeded, found.date.tolist()
    columns = {
        Column("date", "P&L of"): dates[::-1],
        Column("var_date"): found.var_date.tolist()[::-1],
        Column("var", "Previous VaR $", 0): found.var.tolist()[::-1],
        Column("pnl", "Market P&L $", 0): found.pnl.tolist()[::-1],
        Column("exceeded"): exceeded.tolist()[::-1],
        Column("status", "Result"): ["EXCEPTION" if each else None for each in exceeded[::-1]],
    }
    of = f" from {dates[0]} to {dates[-1]}" if dates else ""
    facts = {key: getattr(found, key) for key in _FACTS} | {"confidence": 100 * found.confidence}
    table = replace(table_of(f"VaR back-test{of}", "rows", columns), facts=facts)
    warnings = [f"not counted, {gap}" for gap in found.gaps]
    if not dates:
        why = "No day can be counted. The back-test needs a close that froze a VaR, and the next business day's close."
        return Study(replace(table, lead=[why]), warnings=warnings, leads=True)
    series = [
        Series("Market P&L", np.where(exceeded, np.nan, found.pnl), POINTS),
        Series("VaR, as a loss", -found.var),
        Series("Exception", np.where(exceeded, found.pnl, np.nan), POINTS, alarming=True),
    ]
    chart = Chart("Market P&L against the previous close's VaR", "Date", "Gain, $", dates, series[: 2 + exceeded.any()])
    lead = (
        f"{str(found.zone).capitalize()} zone: {counted(found.exceptions, 'exception')} in "
        f"{counted(found.days, 'day')}, where {found.days * (1 - found.confidence):.1f} are expected."
    )
    note = (
        f"An exception is a market loss larger than the one-day VaR at {found.confidence:.0%} that the previous close "
        "froze. Market P&L leaves out carry, new trades and changes to trades."
    )
    return Study(replace(table, lead=[lead], notes=[_zones(found), note]), chart, warnings=warnings, of=of, leads=True)


def _zones(found: VarBacktest) -> str:
    has_amber = found.amber_from < found.red_from
    amber = f"amber starts at {counted(found.amber_from, 'exception')} and " if has_amber else ""
    starts = f"{amber}red starts at {found.red_from}"
    if found.days == BASEL_DAYS:
        return f"In Basel's table for {BASEL_DAYS} days, {starts}."
    return (
        f"Basel's table is for {BASEL_DAYS} days, so these zones are from the binomial distribution, at its cumulative "
        f"95% and 99.99%: {starts}."
    )

"""Running the studies of the registry, and giving each its date, its filter and any trades that it leaves out."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from desk.errors import DeskError
from desk.internals import internals
from desk.pricing.cautions import stale_warnings
from desk.pricing.engine import Engine
from desk.pricing.estimates import estimates_used
from desk.progress import Progress, quiet
from desk.risk.sensitivities.deltas import volatilities_in_delta, which_delta
from desk.workflows.closing.periods.span import period_or_span
from desk.workflows.reports.registry import CLOSE_TABLES, STUDIES, Covers, History, Subject
from desk.workflows.risk.kit import Risk
from desk.workflows.services import Services
from desk.workflows.studies import closed, pnl
from desk.workflows.studies.close_report import close_table
from desk.workflows.studies.study import Study

_Date = dt.date | str | None
Work = Callable[[Progress], Study]  # the part of a study that does not need the store


def work_of(services: Services, risk: Risk, name: str, **options: Any) -> Work:
    """Read what the study needs from the store, and return the rest of its work, which any thread may do."""
    entry = STUDIES[name]
    if entry.subject is Subject.BOOK:
        work: Work = entry.load()(services, risk, **options)
        return work
    if entry.reads_store:
        internals(risk).past.load(trades=entry.history is History.MARKETS_AND_TRADES)
    return partial(study_of, risk, name, **options)


def study_of(risk: Risk, name: str, progress: Progress = quiet, **options: Any) -> Study:
    """Run a risk report. Its title gains the date and the filter, and its total is marked if it leaves trades out."""
    entry = STUDIES[name]
    study: Study = entry.load()(risk, progress=progress, **options) if entry.slow else entry.load()(risk, **options)
    if entry.of_deltas and (which := volatilities_in_delta(internals(risk).engine)):
        notes, facts = [*study.table.notes, *which_delta(which)], {**study.table.facts, "delta_volatilities": which}
        study = replace(study, table=replace(study.table, notes=notes, facts=facts))
    if entry.covers is Covers.OTHER:
        return _warned(study, risk)
    if entry.covers is Covers.NETTING_SETS and internals(risk).names["portfolio"] is not None:
        study = replace(study, warnings=[*study.warnings, "netting spans the portfolios, so these are of them all"])
        return _titled(_warned(study, risk), f" on {risk.date}", date=risk.date)
    study = _filtered(study, risk)
    if entry.covers is Covers.NO_TOTALS or risk.valuation.complete:
        return study
    table, shown = replace(study.table, total=_incomplete(study.table.total)), study.table.shown
    table = replace(table, shown=shown and replace(shown, total=_incomplete(shown.total)))
    return replace(study, table=table, problems=[*map(str, risk.valuation.problems), *study.problems])


def period_pnl(
    services: Services, risk: Risk, by: str = "part", period: str = "day", start: _Date = None, end: _Date = None
) -> Work:
    """Return the P&L of a period or between two dates: its attribution, its realised part, or a split `by` a key."""
    names, chosen = internals(risk).names, period_or_span(period, start, end, risk.date)
    study: Callable[[], Study]
    if statement := {"part": pnl.explain, "realised": pnl.realised}.get(by):
        covered = "year" if chosen in ("day", "month") else chosen
        source = services.closing.period_pnl(covered, "date", **names)
        study = partial(statement, source, chosen)
    else:
        source = services.closing.period_pnl(chosen, by, **names)
        study = partial(pnl.split, source)
    engine = source.open_engine  # a span need not end on the market date, and a close never rests on an estimate
    stale = list(stale_warnings(engine)) if engine else []

    def work(_: Progress) -> Study:
        found = study()
        found = replace(found, warnings=[*stale, *found.warnings])
        if isinstance(chosen, str):
            return _filtered(found, risk)
        filters = {kind: each for kind, each in names.items() if each is not None}
        return _titled(_warned(found, risk, engine) if engine else found, internals(risk).filter_text, **filters)

    return work


def every_close(services: Services, risk: Risk) -> Work:
    """Return the list of closes and restatements, newest first. They are of the whole book, whatever the filter."""
    study = closed.with_status(closed.closes(services.closing.closed_days()[::-1]))
    return lambda _: study


def table_of_close(
    services: Services, risk: Risk, table: str, version: int | None = None, *, exactly: bool = False
) -> Work:
    """Return a table of the market date's close. Unless `exactly`, the last close before that date will do."""
    closes, date = services.closes, services.session.current_engine().market.date
    if not (exactly and closes.versions(date)):  # a reopened day's old versions can still be read
        if not (last := closes.latest(date)):
            raise DeskError(f"no day up to {date} has been closed")
        date = date if exactly else last.date
    head = closes.find(date, version)
    day = closes.day(head)
    study = close_table(CLOSE_TABLES[table], services, head, day)
    study = replace(study, summary=f"Of the whole book. {closed.in_words(day)}")
    study = _titled(study, f", at the close of {day.date}", date=day.date, version=day.version)
    return lambda _: study


def _incomplete(total: Sequence[object] | None) -> list[object] | None:
    return ["Total (INCOMPLETE)", *total[1:]] if total else None


def _titled(study: Study, of: str, **facts: object) -> Study:
    return replace(
        study, table=replace(study.table, title=study.table.title + of, facts={**facts, **study.table.facts}), of=of
    )


def _warned(study: Study, risk: Risk, engine: Engine | None = None) -> Study:
    """Return the study with a warning first, if `engine`, by default the market date's, takes an estimated fixing."""
    scope = internals(risk)
    engine = engine or scope.engine
    used = estimates_used(engine, engine.trades.having(**scope.names))
    return replace(study, warnings=[used.warning, *study.warnings]) if used else study


def _filtered(study: Study, risk: Risk) -> Study:
    names = {kind: each for kind, each in internals(risk).names.items() if each is not None}
    return _titled(_warned(study, risk), f" on {risk.date}{internals(risk).filter_text}", date=risk.date, **names)

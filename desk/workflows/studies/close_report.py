"""A close's report, as an HTML page or a workbook. Every figure in it is one that a close froze."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

from desk.errors import DeskError
from desk.files.export.reports import Column, Report
from desk.files.export.saving import write_whole
from desk.progress import Progress
from desk.store.closes import Head
from desk.text import counted
from desk.workflows.closing.pnl import PeriodPnl
from desk.workflows.closing.record import ClosedDay
from desk.workflows.reports.registry import CLOSE_TABLES, PNL_ORDER, VAR_BACKTEST, Entry, Section, Subject
from desk.workflows.samples.books import SAMPLES
from desk.workflows.services import Services
from desk.workflows.studies import closed, pnl
from desk.workflows.studies.html_page import page
from desk.workflows.studies.study import Study, table_of
from desk.workflows.studies.versions.changes import compared, history_in_words

_MOST_ON_A_PAGE = 300  # trades


def save_report(
    services: Services, path: Path, date: dt.date | str | None, version: int | None, progress: Progress
) -> None:
    """Write the report of a close: by default the market date's, in its latest version."""
    session, closes = services.session, services.closes
    head = closes.find(session.date_or_market_date(date), version)
    if (form := path.suffix.lower()) not in (".html", ".htm", ".xlsx"):
        raise DeskError(f"a report is a page or a workbook, so {path} must end in .html or .xlsx")
    day = closes.day(head)

    def source(period: str, by: str) -> PeriodPnl:
        return PeriodPnl(session, closes, {}, period, by, head)

    year = source("year", "date")
    explained, history = pnl.explain(year), pnl.split(year)
    of_pnl = {
        "P&L explain": explained,
        "Realised and unrealised": replace(pnl.realised(year), chart=None, summary=""),
        "Deals against hedges": replace(pnl.split(source("day", "kind")), chart=None, summary=""),
        **{
            f"P&L by {by}": replace(pnl.split(source("day", by)), chart=None, summary="")
            for by in ("portfolio", "counterparty", "quote")
        },
        "P&L this year": history,
    }
    most = None if form == ".xlsx" else _MOST_ON_A_PAGE
    tables = {
        each.section: close_table(each, services, head, day, most) for each in CLOSE_TABLES.values() if each.section
    }
    backtest = next(study for section, study in tables.items() if section.heading == VAR_BACKTEST)
    parts = [
        (Section("Summary", 0), _summary(day, explained, backtest.table.facts)),
        *((Section(heading, PNL_ORDER), study) for heading, study in of_pnl.items()),
        *tables.items(),
    ]
    if head.version > 1:
        parts.append((Section("What changed", 1), compared(closes, session, head, most)))
    sections = {section.heading: study for section, study in sorted(parts, key=lambda part: part[0].order)}
    title = f"End of day, {day.date}" + (f", version {day.version}" if day.version > 1 else "")
    remarks = [f"{session.book.path.name}, closed by {day.recorded_by} at {day.recorded_at:%Y-%m-%d %H:%M} UTC."]
    remarks += [f"SAMPLE BOOK. {known.note}"] if (known := SAMPLES.get(session.sample or "")) else []
    remarks += history_in_words(closes, head)
    if form == ".xlsx":
        from desk.files.export.workbook_writer import workbook_of

        sheets = [
            replace(_for_people(each.report), key=name, title=f"{name}. {title}") for name, each in sections.items()
        ]
        sheets[0] = replace(sheets[0], notes=[*remarks, *sheets[0].notes])
        write_whole(workbook_of(sheets, progress), path)
    else:
        write_whole(page(title, remarks, sections).encode(), path)


def close_table(entry: Entry, services: Services, head: Head, day: ClosedDay, most: int | None = None) -> Study:
    """Run one of a close's reports. One that lists trades shows at most `most` of them."""
    report: Callable[..., Study] = entry.load()
    return report(services, head, most) if entry.subject is Subject.CLOSED_TRADES else report(day)


def _for_people(report: Report) -> Report:
    """Return the report without the columns that are only for scripts, some of which repeat the others."""
    report = replace(report.as_shown(), notes=[*report.lead, *report.notes])
    kept = [at for at, each in enumerate(report.columns) if each.title]
    if len(kept) == len(report.columns):
        return report
    return replace(
        report,
        columns=[report.columns[at] for at in kept],
        rows=[[row[at] for at in kept] for row in report.rows],
        total=report.total and [report.total[at] for at in kept],
    )


def _summary(day: ClosedDay, explained: Study, backtest: Mapping[str, object]) -> Study:
    assert explained.table.total
    periods = zip(("Day's", "Month's", "Year's"), explained.table.total[2:], strict=True)
    zone = {
        "VaR back-test zone": str(backtest["zone"]).capitalize(),
        f"VaR exceptions in {counted(cast(int, backtest['days']), 'day')}": backtest["exceptions"],
    }
    figures = {
        "PV, $": day.pv,
        **{f"{name} P&L, $": total for name, total in periods},
        **({"Opening balance, which is not P&L, $": day.pnl.opening} if day.pnl.opening else {}),
        **{f"{name}{day.deltas.label}, $/bp": delta for name, delta in day.deltas.named().items()},
        **({"One-day VaR at 99%, $": day.risk.var.one_day.var} if day.risk and day.risk.var else {}),
        **(zone if backtest["zone"] else {}),
        "Exposure after collateral, $": sum(each.exposure or 0.0 for each in day.exposures),
        "Collateral due to the desk, $": sum(max(each.call or 0.0, 0.0) for each in day.exposures),
        "Collateral due from it, $": sum(max(-(each.call or 0.0), 0.0) for each in day.exposures),
        "Trades": day.trades,
        "Exceptions": len(day.warnings),
    }
    columns: dict[Column, Sequence[object]] = {
        Column("name", "Figure"): list(figures),
        Column("value", "Value", 0): list(figures.values()),
    }
    return Study(table_of("Summary", "summary", columns), summary=closed.pnl_reconciled(day))

"""Printing every table of the daily risk report."""

import datetime as dt
from dataclasses import replace

from desk.cli.actions import Destination, marked, opened, progress_bar
from desk.errors import DeskError
from desk.workflows.studies.daily_risk.report import TABLES
from desk.workflows.studies.running import study_of


def print_report(book: str, date: dt.date | None, portfolio: str | None, cluster: str | None) -> None:
    """Print the summary and then the other tables. What the summary has said is not repeated."""
    with opened(book, date) as desk:
        risk, destination = desk.risk(portfolio=portfolio, cluster=cluster), Destination("table", None)
        with progress_bar() as progress:
            first, *rest = (study_of(risk, "risk-report", progress, table=name) for name in TABLES)
        destination.write(marked(first.report, desk, {}))
        for study in rest:
            new = replace(study, warnings=[each for each in study.warnings if each not in first.warnings], problems=())
            destination.write(replace(new.report, title=f"\n{study.table.title}", lead=()))
        if first.problems:
            raise DeskError("\n".join(["the results are incomplete:", *first.problems]))

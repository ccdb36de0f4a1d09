"""What the risk manager's commands do."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import typer

from desk.cli.actions import Destination, marked, opened, progress_bar, say, write_warned
from desk.cli.dealing import named_cells
from desk.errors import DeskError
from desk.files.cells import amount
from desk.internals import internals
from desk.text import counted
from desk.workflows.desk import Desk
from desk.workflows.open_book.names import as_known, new_name_cautions
from desk.workflows.studies.calculators import CALCULATORS, calculate
from desk.workflows.studies.hedge_preview import hedge_report, risk_change
from desk.workflows.studies.running import work_of
from desk.workflows.studies.study import Study
from desk.workflows.trading.after_close import close_cautions

_NONE = "none"


def study(
    name: str,
    book: str,
    date: dt.date | None,
    destination: Destination,
    *,
    plot: Path | None,
    portfolio: str | None = None,
    counterparty: str | None = None,
    cluster: str | None = None,
    **options: Any,
) -> None:
    """Work out the named risk report, and write it."""
    with opened(book, date) as desk:
        with progress_bar() as progress:
            # A portfolio or a counterparty that has left the book still has a P&L, so its name is not checked.
            risk = (
                internals(desk).risk.view(portfolio, counterparty)
                if name == "pnl"
                else desk.risk(portfolio=portfolio, counterparty=counterparty, cluster=cluster)
            )
            found = work_of(internals(desk), risk, name, **options)(progress)
        show(found, desk, destination, plot)


def show(study: Study, desk: Desk, destination: Destination, plot: Path | None) -> None:
    """Write a risk report and any plot. If the report is incomplete, write it and then fail."""
    report = marked(study.report, desk, {})
    destination.write(report)
    if destination.form == "csv" or destination.file:  # a table or JSON on standard output already has these
        for line in (*filter(None, [study.summary]), *(f"Warning: {each}" for each in study.warnings)):
            say(line)
    if plot:
        from desk.ui.pictures import save_chart

        save_chart(study, plot, report.title.splitlines()[1:])
    if study.problems:
        raise DeskError("\n".join(["the results are incomplete:", *study.problems]))


def hedge(
    book: str,
    date: dt.date | None,
    plan: str,
    portfolio: str | None,
    other: str,
    destination: Destination,
    *,
    yes: bool,
) -> None:
    with opened(book, date) as desk:
        found = desk.hedge(plan, portfolio=portfolio)
        if found.raises_risk and (destination.form != "table" or destination.file):  # a table starts with this
            say(f"Warning: {risk_change(found)}")
        known = internals(desk).names.all()["counterparty"]
        for caution in new_name_cautions(as_known(other, known), known) if found.notional else ():
            say(f"Note: {caution}")
        for caution in close_cautions(internals(desk).archive.saved(), desk.date) if found.trades else ():
            say(f"Note: {caution}")
        ids = desk.book_hedge(found, portfolio=portfolio, counterparty=other) if yes and found.trades else []
        write_warned(hedge_report(found, desk.date, ids), desk, destination)
    if ids:
        say(f"Booked {counted(len(ids), 'trade')}")
    else:
        say("Nothing was booked; --yes books these" if found.trades else "Nothing was booked")


def save_scenario(book: str, date: dt.date | None, name: str, shifts: str) -> None:
    with opened(book, date) as desk:
        desk.save_scenario(name, None if (removes := shifts.lower() == _NONE) else shifts)
    say(f"{'Removed' if removes else 'Saved'} the scenario {name}")


def set_limit(book: str, date: dt.date | None, bucket: str, limit: str, portfolio: str | None) -> None:
    with opened(book, date) as desk:
        desk.set_limit(bucket, None if limit.lower() == _NONE else amount(limit, "limit"), portfolio=portfolio)
        say("Saved")
        with progress_bar() as progress:
            found = desk.risk(portfolio=portfolio).limits(progress=progress)
        for each in found:
            if each.breached:
                say(f"Over limit: {each}")
            elif each.amount is None:
                say(f"Note: {each}")


def calc(name: str, fields: Sequence[str], book: str | None, date: dt.date | None, destination: Destination) -> None:
    if not fields:
        words = (
            f"{each.key}={each.example!r}" if " " in each.example else f"{each.key}={each.example}"
            for each in CALCULATORS[name].fields
        )
        usage = (
            word if each.needed else f"[{word}]" for word, each in zip(words, CALCULATORS[name].fields, strict=True)
        )
        raise typer.BadParameter(f"give its fields, as in: {' '.join(usage)}")
    market = None
    if book and name == "loan":
        with opened(book, date) as desk:
            market = internals(desk).session.current_engine().market
    destination.write(calculate(name, named_cells(fields), market).report)

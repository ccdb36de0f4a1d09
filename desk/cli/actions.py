"""What the commands do. Results go to standard output, and messages to standard error."""

import datetime as dt
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import typer
from rich.console import Console

from desk.errors import DeskError
from desk.files.reports import Report, rendered, save
from desk.risk.valuation import Valuation
from desk.text import counted, figure, listed, quoted
from desk.workflows import reports
from desk.workflows.desk import Desk, export_report
from desk.workflows.samples import SAMPLES, copy_sample

_REPORTS: dict[str, Callable[[Valuation], Report]] = {
    "value": reports.value_report,
    "ladder": reports.ladder_report,
    "flows as coupons": reports.flows_report,
    "flows as bonds": partial(reports.flows_report, principal=True),
    "flows as fras": reports.fra_report,
    "legs": reports.legs_report,
    "bonds": reports.bonds_report,
    "futures": reports.futures_report,
}


@dataclass(frozen=True)
class Destination:
    form: str = "table"
    file: Path | None = None

    def __post_init__(self) -> None:
        if self.form == "xlsx" and self.file is None:
            raise typer.BadParameter("--format xlsx needs --output FILE")
        if self.form != "xlsx" and self.file and self.file.suffix.lower() == ".xlsx":
            raise typer.BadParameter("an Excel file needs --format xlsx")

    def write(self, report: Report) -> None:
        if self.file:
            save(report, self.form, self.file)
        else:
            try:
                sys.stdout.buffer.write(rendered(report, self.form))
                sys.stdout.flush()
            except BrokenPipeError:
                raise  # the reader has had enough, and Typer ends quietly
            except OSError as error:
                raise DeskError(f"the output cannot be written: {error.strerror}") from None


def say(message: object) -> None:
    print(message, file=sys.stderr)


def import_files(book: str, files: Sequence[Path], *, skip_bad: bool) -> None:
    with opened(book, None, create=True) as desk:
        try:
            with Console(stderr=True).status("Importing"):
                summary = desk.import_files(*files, skip_bad=skip_bad)
        except BaseException:
            desk._session.book.abandon()
            raise
    for row in summary.skipped:
        say(f"Skipped {row}")
    say(f"Imported {summary}")
    for note in summary.notes:
        say(f"Note: {note}")


def export(book: str, kind: str, date: dt.date | None, destination: Destination) -> None:
    with opened(book, None) as desk:
        destination.write(export_report(desk, kind, date))


def report(
    name: str,
    book: str,
    date: dt.date | None,
    destination: Destination,
    prices: Mapping[str, float],
    trades: Sequence[str] | None = None,
    method: str = "analytic",
    *,
    portfolio: str | None = None,
    counterparty: str | None = None,
) -> None:
    with opened(book, date) as desk:
        valuation = desk.what_if(prices, method=method)
        if later := len(desk._session.later):
            say(f"Not counted: {counted(later, 'trade')} dated after {valuation.date}")
        chosen = {
            kind: text for kind, text in (("portfolio", portfolio), ("counterparty", counterparty)) if text is not None
        }
        for kind, text in chosen.items():
            if text and text not in (known := desk.names(kind)):
                raise DeskError(
                    f"the book has no {kind} {quoted(text)} on {valuation.date}; it has {listed(list(known)) or 'none'}"
                )
        valuation = valuation.where(**chosen)
        if trades:
            valuation = valuation.only(trades)
        table = _REPORTS[name](valuation)
        title = table.title + "".join(f", {kind} {text or '(none)'}" for kind, text in chosen.items())
        destination.write(_marked(replace(table, title=title, facts={**table.facts, **chosen}), desk, prices))
    if destination.form == "csv" or destination.file:  # the other forms carry them
        for note in valuation.notes:
            say(f"Note: {note}")
    for warning in valuation.warnings:
        say(f"Warning: {warning}")
    if not valuation.complete:
        raise DeskError("\n".join(["the totals are incomplete:", *map(str, valuation.problems)]))


def curve(
    book: str,
    date: dt.date | None,
    destination: Destination,
    prices: Mapping[str, float],
    name: str,
    at: Sequence[dt.date] | None,
) -> None:
    with opened(book, date) as desk:
        destination.write(_marked(reports.curve_report(desk.what_if(prices), name, at), desk, prices))


def market(book: str, date: dt.date | None, destination: Destination) -> None:
    with opened(book, date) as desk:
        destination.write(_marked(reports.market_report(desk.valuation()), desk, {}))


def edit(book: str, date: dt.date | None, change: Callable[[Desk], Valuation]) -> None:
    with opened(book, date) as desk:
        after = change(desk)
    mark = "" if after.complete else " (incomplete)"
    say(f"Saved for {after.date}. PV {figure(after.pv)}{mark}, delta {figure(after.delta)}{mark}")
    unused = (f"{row.quote.name} is not used: {row.unused}" for row in after.quotes if row.unused and after.complete)
    for note in after.notes:
        say(f"Note: {note}")
    for warning in (*after.problems, *after.warnings, *unused):
        say(f"Warning: {warning}")


def sample(name: str, book: str) -> None:
    say(f"Made {copy_sample(name, book)}. {SAMPLES[name].note}")


@contextmanager
def opened(book: str, date: dt.date | None, *, create: bool = False) -> Iterator[Desk]:
    with Desk.open(book, date, create=create) as desk:
        if desk.backup:
            say(f"The book was upgraded. It is kept as it was in {desk.backup}")
        yield desk


def _marked(report: Report, desk: Desk, prices: Mapping[str, float]) -> Report:
    """Say in the title when the figures are not those of a real book's saved market."""
    title = report.title
    if prices:
        title += ", if " + ", ".join(f"{name} were {value:g}" for name, value in prices.items())
    if known := SAMPLES.get(desk._session.sample or ""):
        title += f"\nSAMPLE BOOK. {known.note}"
    return replace(report, title=title, facts={**report.facts, "what_if": prices} if prices else report.facts)

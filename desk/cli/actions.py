"""What the commands do. Results go to standard output, and messages to standard error."""

import datetime as dt
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import typer
from rich.console import Console
from rich.progress import Progress as Bars

from desk.cli.params import read_only, reason_given, require_writable
from desk.errors import DeskError
from desk.files.export.reports import Report
from desk.files.export.saving import rendered, save
from desk.internals import internals
from desk.market.checks import label
from desk.pricing.estimates import estimates_used
from desk.progress import Progress
from desk.risk.valuation import Valuation
from desk.store.repository import Repository
from desk.text import counted, figure, printable
from desk.workflows.closing.ladder_limits import ladder_limits
from desk.workflows.desk import Desk
from desk.workflows.reports import valuation_reports
from desk.workflows.reports.export import records_table
from desk.workflows.reports.registry import VALUATION_REPORTS
from desk.workflows.samples.books import SAMPLES, copy_sample


@dataclass(frozen=True)
class Destination:
    """Where a report goes, and in which format. Without a file it goes to standard output."""

    form: str = "table"
    file: Path | None = None

    def __post_init__(self) -> None:
        if self.form == "xlsx" and self.file is None:
            raise typer.BadParameter("--format xlsx needs --output FILE")
        if self.form != "xlsx" and self.file and self.file.suffix.lower() == ".xlsx":
            raise typer.BadParameter("an Excel file needs --format xlsx")

    def write(self, report: Report) -> None:
        if self.file:
            with progress_bar() as progress:
                save(report, self.form, self.file, progress)
        else:
            try:
                sys.stdout.buffer.write(self._printed(report))
                sys.stdout.flush()
            except BrokenPipeError:
                raise  # the reader, such as `head`, has closed the pipe; Typer then exits quietly
            except OSError as error:
                raise DeskError(f"the output cannot be written: {error.strerror}") from None

    def _printed(self, report: Report) -> bytes:
        """Render the report. Control characters are escaped for people, but data for a program is left as it is."""
        content = rendered(report, self.form)
        return printable(content.decode()).encode() if self.form == "table" or sys.stdout.isatty() else content


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a progress callback that draws a bar, if standard error is a terminal."""
    console = Console(stderr=True)
    with Bars(console=console, transient=True, disable=not console.is_terminal) as bars:
        task = bars.add_task("Starting", total=1.0)
        yield lambda stage, share: bars.update(task, description=stage, completed=share)


def say(message: object) -> None:
    """Print a message to standard error."""
    print(printable(message), file=sys.stderr)


def export(book: str, kind: str, date: dt.date | None, destination: Destination) -> None:
    with opened(book, None) as desk:
        destination.write(records_table(internals(desk).session, kind, date))


def report(
    name: str,
    book: str,
    date: dt.date | None,
    destination: Destination,
    prices: Mapping[str, float | str],
    trades: Sequence[str] | None = None,
    method: str = "analytic",
    *,
    portfolio: str | None = None,
    counterparty: str | None = None,
) -> None:
    """Write the named valuation report for the chosen trades. If it is incomplete, write it and then fail."""
    with opened(book, date) as desk:
        valuation = desk.what_if(prices, method=method)
        if later := len(internals(desk).session.later):
            say(f"Not counted: {counted(later, 'trade')} dated after {valuation.date}")
        chosen = {
            kind: text for kind, text in (("portfolio", portfolio), ("counterparty", counterparty)) if text is not None
        }
        internals(desk).names.require_known(**chosen)
        valuation = valuation.where(**chosen)
        if trades:
            valuation = valuation.only(trades)
        table = VALUATION_REPORTS[name].load()(valuation)
        if name == "ladder" and not trades:
            scope = internals(internals(desk).risk.view(portfolio, counterparty))
            if limits := ladder_limits(scope, valuation, internals(desk).closes):
                table = valuation_reports.with_limits(table, valuation, limits)
        title = table.title + "".join(f", {kind} {text or '(none)'}" for kind, text in chosen.items())
        destination.write(marked(replace(table, title=title, facts={**table.facts, **chosen}), desk, prices))
    if destination.form == "csv" or destination.file:  # a table or JSON on standard output already has the notes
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
    prices: Mapping[str, float | str],
    name: str,
    at: Sequence[dt.date] | None,
) -> None:
    with opened(book, date) as desk:
        write_warned(valuation_reports.curve_report(desk.what_if(prices), name, at), desk, destination, prices)


def market(book: str, date: dt.date | None, destination: Destination) -> None:
    with opened(book, date) as desk:
        write_warned(valuation_reports.market_report(desk.valuation()), desk, destination)


def edit(book: str, date: dt.date | None, change: Callable[[Desk], Valuation]) -> None:
    """Make a change to the market, and print the book's new totals with any warnings."""
    with opened(book, date) as desk:
        after = change(desk)
    mark = "" if after.complete else " (incomplete)"
    say(f"Saved for {after.date}. PV {figure(after.pv)}{mark}, {after.deltas.in_words()}{mark}")
    left_out = [row for row in after.quotes if row.unused and after.complete]
    unused = (f"{row.quote.name} is not used: {row.unused}" for row in left_out if row.miss_bp is None)
    if misses := [
        f"{row.quote.name} {figure(row.miss_bp, 2, signed=True)}" for row in left_out if row.miss_bp is not None
    ]:
        say(f"Note: the meeting periods do not need these quotes, which miss the curve by, in bp: {', '.join(misses)}")
    for note in after.notes:
        say(f"Note: {note}")
    for warning in (*after.problems, *after.warnings, *unused):
        say(f"Warning: {warning}")


def shift(book: str, date: dt.date | None, shifts: str, on: Sequence[str]) -> None:
    def change(desk: Desk) -> Valuation:
        after, note = internals(desk).market.shift(shifts, on)
        say(note)
        return after

    edit(book, date, change)


def sample(name: str, book: str) -> None:
    require_writable()
    say(f"Made {copy_sample(name, book)}. {SAMPLES[name].note}")


@contextmanager
def opened(book: str, date: dt.date | None) -> Iterator[Desk]:
    """Open the book for one command, read-only if --read-only was given."""
    with progress_bar() as progress:
        desk = Desk.open(book, date, read_only=read_only.get(), progress=progress)
    with desk, recorded(internals(desk).session.book):
        tell_of_upgrade(desk.backup)
        yield desk


@contextmanager
def recorded(book: Repository) -> Iterator[None]:
    """Record the block's changes with any --reason, and warn afterwards if they were to closed marks."""
    with book.recorder.because(reason := label(reason_given.get(), "reason")):
        yield
    if count := book.recorder.closed_changes:
        say(
            f"Warning: this made {counted(count, 'change')} to marks that a close had frozen. The audit trail flags "
            f"that{'' if reason else ', with no --reason'}; the close keeps its figures unless the day is restated"
        )


def tell_of_upgrade(backup: Path | None) -> None:
    if backup:
        say(f"The book was upgraded. It is kept as it was in {backup}")


def write_warned(
    report: Report, desk: Desk, destination: Destination, prices: Mapping[str, float | str] | None = None
) -> None:
    """Write a report of the market date as `marked` gives it, with a warning if it rests on an estimated fixing."""
    if used := estimates_used(internals(desk).session.engine):
        say(f"Warning: {used.warning}")
        report = report.with_warning(used.warning)
    destination.write(marked(report, desk, prices or {}))


def _supposing(name: str, value: float | str) -> str:
    if isinstance(value, str):
        return f"{'every rate' if name == 'parallel' else name} moved {value}"
    return f"{name} were {value:g}"


def marked(report: Report, desk: Desk, prices: Mapping[str, float | str]) -> Report:
    """Return the report with a title that says if it rests on what-if quotes or on a sample book."""
    title = report.title
    if prices:
        title += ", if " + ", ".join(_supposing(name, value) for name, value in prices.items())
    if known := SAMPLES.get(internals(desk).session.sample or ""):
        title += f"\nSAMPLE BOOK. {known.note}"
    return replace(report, title=title, facts={**report.facts, "what_if": prices} if prices else report.facts)

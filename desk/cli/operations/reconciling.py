"""The command that reconciles another firm's file with the book."""

from pathlib import Path
from typing import Annotated

import typer

from desk.cli import files
from desk.cli.params import Book, Date, Form, Format, Output
from desk.errors import DeskError
from desk.workflows.reconciling.tolerance import USUAL_TOLERANCE

app = typer.Typer()


@app.command()
def reconcile(
    context: typer.Context,
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="Name a file of trades or positions, FpML, or LCH's or CME's register."),
    ],
    counterparty: Annotated[
        str, typer.Option("--counterparty", metavar="NAME", help="Compare it with this counterparty's trades.")
    ],
    book: Book,
    their_side: Annotated[
        bool | None,
        typer.Option(
            "--their-side/--our-side",
            show_default=False,
            help="Say whose sides and values the file gives. With neither they are the desk's, and a file that is "
            "plainly the other way round is refused.",
        ),
    ] = None,
    tolerance: Annotated[
        float, typer.Option("--tolerance", metavar="DOLLARS", min=0, help="Let a trade's two values differ by this.")
    ] = USUAL_TOLERANCE,
    tolerance_bp: Annotated[
        float,
        typer.Option("--tolerance-bp", metavar="BP", min=0, help="Or let them differ by this many bp of its DV01."),
    ] = 0.0,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    party: Annotated[
        list[str] | None, files.file_option("Give the desk's id or name in FpML. It may be repeated.", "ID")
    ] = None,
    futures: files.Futures = None,
    dates: files.Dates = None,
    decimal: files.DecimalMark = None,
    rates: files.RateUnit = None,
    encoding: files.Encoding = None,
    sheet: files.SheetName = None,
    columns: Annotated[
        list[str] | None,
        files.file_option(
            "Read a heading as this column, such as pv, or ignore it with none. It may be repeated.",
            "HEADING=COLUMN",
            "--column",
        ),
    ] = None,
) -> None:
    """Compare a clearing house's, a broker's or a counterparty's file with the book, and list the breaks.

    Only the columns that the file has are compared, and nothing in the book changes. The exit status is 1 if there is
    a break, or a row that was not read.
    """
    from desk.cli.actions import Destination, opened, progress_bar, say
    from desk.workflows.reconciling.reports import breaks_report, save_workbook

    destination = Destination(form, output)
    if output and output.exists() and file.exists() and output.samefile(file):
        raise typer.BadParameter("--output would write over the file that is being reconciled")
    options = {name: context.params[name] for name in ("party", "futures", "dates", "decimal", "rates", "encoding")}
    with opened(book, date) as desk, progress_bar() as progress:
        found = desk.reconcile(
            file,
            counterparty,
            their_side=their_side,
            tolerance=tolerance,
            tolerance_bp=tolerance_bp,
            progress=progress,
            sheet=sheet,
            columns=files.mapped_columns(columns),
            **options,
        )
    if form is Format.xlsx and output:
        with progress_bar() as progress:
            save_workbook(found, output, progress)
    else:
        destination.write(breaks_report(found))
    if form is not Format.table or output:  # a table on standard output already has these
        for row in found.unread:
            say(f"Not read: {row}")
        for warning in found.warnings:
            say(f"Warning: {warning}")
    if not found.agrees:
        raise DeskError(str(found))

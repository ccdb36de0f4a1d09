"""The commands that read and write users' files."""

import datetime as dt
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from desk.cli.params import Book, Date, Export, Form, Format, Output, Reason, because, parse_date
from desk.market.conventions import convention_rows

app = typer.Typer()
# These come from the rows and not from `QUOTED_FUTURES`, so that showing the help does not load numpy.
_FUTURES = [root for root, row in convention_rows("rate_futures").items() if row["settles_on"] != "bill"]


class Order(StrEnum):
    dmy = "dmy"
    mdy = "mdy"


class Mark(StrEnum):
    point = "point"
    comma = "comma"


class Rates(StrEnum):
    percent = "percent"
    decimal = "decimal"


class Model(StrEnum):
    normal = "normal"
    lognormal = "lognormal"


class Strikes(StrEnum):
    offsets = "offsets"
    absolute = "absolute"


class Smile(StrEnum):
    full = "full"
    spreads = "spreads"


class VolUnit(StrEnum):
    bp = "bp"
    bp_a_day = "bp-a-day"
    percent = "percent"
    decimal = "decimal"


class Convexity(StrEnum):
    added = "added"
    subtracted = "subtracted"


class Forecasts(StrEnum):
    skip = "skip"
    keep = "keep"


def file_option(words: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=words, rich_help_panel="Where a file does not say")


QuotesDate = Annotated[
    dt.date | None,
    typer.Option(
        "--date",
        parser=parse_date,
        metavar="YYYY-MM-DD",
        help="Give this date to quotes that have none.",
        rich_help_panel="Where a file does not say",
    ),
]
Curve = Annotated[
    str | None, file_option("Give this curve to quotes, or this index to fixings, that have none.", "NAME")
]
Futures = Annotated[
    str | None, file_option("Read a bare month, such as Dec 26, as a contract of this product.", "|".join(_FUTURES))
]
Dates = Annotated[Order | None, file_option("Say whether 03/04/2026 has its day or its month first.")]
DecimalMark = Annotated[Mark | None, file_option("Say which decimal mark the numbers use.")]
RateUnit = Annotated[Rates | None, file_option("Give the unit of rates that have no percent sign.")]
Vols = Annotated[
    Model | None, file_option("Read volatilities that name no model as normal (bp) or lognormal (percent).")
]
Shift = Annotated[str | None, file_option("Give the shift of those volatilities, if they are lognormal.", "PERCENT")]
StrikesAre = Annotated[
    Strikes | None, file_option("Say whether a smile's strikes are distances from the money, or the rates themselves.")
]
SmileIs = Annotated[
    Smile | None, file_option("Say whether a smile's figures are full volatilities, or spreads over the money.")
]
UnitOfVols = Annotated[VolUnit | None, file_option("Give the unit of a broker's volatilities that have none.")]
ConvexitySign = Annotated[
    Convexity | None, file_option("Say whether the convexity adjustments are added to futures' rates, or subtracted.")
]
Compounding = Annotated[
    str | None, file_option("Say how zero rates compound: continuous, 1M, 3M, 6M, 12M or index.", "HOW")
]
Encoding = Annotated[
    str | None, file_option("Read text that is not Unicode in this code page, such as cp1250.", "NAME")
]
SheetName = Annotated[str | None, file_option("Read only this sheet of a workbook.", "NAME")]
Columns = Annotated[
    list[str] | None,
    file_option(
        "Read a heading as this column, or ignore it with none. It may be repeated, and the book remembers it.",
        "HEADING=COLUMN",
        "--column",
    ),
]
Texts = Annotated[
    list[str] | None,
    file_option(
        "Answer a question about a title, a label or a format with skip, ignore, reverse or earlier. "
        "It may be repeated.",
        "[WORDS=]ANSWER",
        "--text",
    ),
]


def mapped_columns(words: list[str] | None) -> dict[str, str]:
    """Return the column that each --column option gives its heading."""
    pairs = [each.rpartition("=") for each in words or ()]
    if not all(heading for heading, _, _ in pairs):
        raise typer.BadParameter("--column takes HEADING=COLUMN, as in 'Deal size=notional'")
    return {heading: column for heading, _, column in pairs}


def _given(context: typer.Context) -> dict[str, Any]:
    """Return the import options on the command line, by the names that `Desk.import_files` takes."""
    own = ("file", "files", "book", "skip_bad", "dry_run", "reason")
    given = {name: value for name, value in context.params.items() if name not in own}
    answers = (each.rpartition("=") for each in context.params["text"] or ())
    given["text"] = {words: answer for words, _, answer in answers}
    return given | {"columns": mapped_columns(context.params["columns"])}


@app.command("import")
def import_(
    context: typer.Context,
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Name CSV, Excel, FpML or downloaded files, or - for standard input."),
    ],
    book: Book,
    skip_bad: Annotated[bool, typer.Option("--skip-bad", help="Store the good rows, and list the others.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would change, and store nothing.")] = False,
    date: QuotesDate = None,
    curve: Curve = None,
    futures: Futures = None,
    portfolio: Annotated[
        str | None, file_option("Put trades in this portfolio if the file has no such column.", "NAME")
    ] = None,
    party: Annotated[
        list[str] | None,
        file_option("Give the desk's id or name in FpML. It may be repeated, and the book remembers it.", "ID"),
    ] = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    rates: RateUnit = None,
    vols: Vols = None,
    shift: Shift = None,
    strikes: StrikesAre = None,
    smile: SmileIs = None,
    vol_unit: UnitOfVols = None,
    convexity: ConvexitySign = None,
    compounding: Compounding = None,
    encoding: Encoding = None,
    sheet: SheetName = None,
    forecasts: Annotated[Forecasts | None, file_option("Skip or keep fixings that are dated in the future.")] = None,
    kind: Annotated[Export | None, file_option("Say what a table holds, if its headings do not tell.")] = None,
    columns: Columns = None,
    text: Texts = None,
    reason: Reason = "",
) -> None:
    """Import files into the book, which is created if it does not exist.

    One bad row stops the whole import, unless --skip-bad is given.
    """
    from desk.cli import file_actions

    with because(reason):
        file_actions.import_files(book, files, _given(context), skip_bad=skip_bad, dry_run=dry_run)


@app.command()
def watch(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Name a quotes file, in any form that import reads.")],
    book: Book,
    date: QuotesDate = None,
    curve: Curve = None,
    futures: Futures = None,
    dates: Dates = None,
    decimal: DecimalMark = None,
    rates: RateUnit = None,
    vols: Vols = None,
    shift: Shift = None,
    strikes: StrikesAre = None,
    smile: SmileIs = None,
    vol_unit: UnitOfVols = None,
    convexity: ConvexitySign = None,
    compounding: Compounding = None,
    encoding: Encoding = None,
    sheet: SheetName = None,
    columns: Columns = None,
    text: Texts = None,
    reason: Reason = "",
) -> None:
    """Save a file's quotes each time it is rewritten, and print the book's totals, until Ctrl+C."""
    from desk.cli import file_actions

    with because(reason):
        file_actions.watch(book, file, _given(context))


@app.command()
def export(
    kind: Annotated[Export, typer.Argument(help="Choose the kind of record.")],
    book: Book,
    date: Annotated[
        dt.date | None,
        typer.Option(
            "--date",
            parser=parse_date,
            metavar="YYYY-MM-DD",
            help="Write this date's quotes, or the trades as they stood on it.",
        ),
    ] = None,
    form: Form = Format.csv,
    output: Output = None,
) -> None:
    """Write one kind of record as CSV, or in another format. CSV and Excel files can be imported again.

    By default the quotes are those of every date, and the trades are as they stand on the latest market date.
    """
    from desk.cli import actions

    actions.export(book, kind, date, actions.Destination(form, output))


@app.command()
def plot(
    name: Annotated[
        str, typer.Argument(metavar="CURVE", help="Name a curve, such as SOFR, or all for every forward curve.")
    ],
    book: Book,
    output: Annotated[Path, typer.Option("--output", metavar="FILE", help="Write to this PNG file.")],
    date: Date = None,
) -> None:
    """Draw a curve to a PNG file, as the window shows it. No display is needed."""
    from desk.cli import actions
    from desk.ui.pictures import save_plot

    with actions.opened(book, date) as desk:
        save_plot(desk, name, output)

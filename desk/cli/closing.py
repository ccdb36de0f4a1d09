"""The commands of the end of the day and of credit, and their options."""

import datetime as dt
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from desk.cli.params import (
    Book,
    Cluster,
    Counterparty,
    Date,
    Form,
    Format,
    Output,
    Plot,
    Portfolio,
    Reason,
    a_date_option,
    because,
)
from desk.cli.risk import SIGNED, no_options, run_study
from desk.internals import internals
from desk.workflows.reports.registry import CLOSE_TABLES

app = typer.Typer()

Version = Annotated[int | None, typer.Option(min=1, help="Use this earlier version of a restated close.")]
Name = Annotated[
    str | None, typer.Argument(metavar="[COUNTERPARTY]", help="Name one counterparty. The default is all of them.")
]
Notches = Annotated[
    int, typer.Option(min=0, max=21, help="Show the collateral call after a downgrade of this many notches.")
]


class Period(StrEnum):
    day = "day"
    month = "month"
    year = "year"
    all = "all"


class By(StrEnum):
    part = "part"
    trade = "trade"
    portfolio = "portfolio"
    counterparty = "counterparty"
    kind = "kind"
    date = "date"
    quote = "quote"
    realised = "realised"


if TYPE_CHECKING:
    Table = StrEnum
else:
    Table = StrEnum("Table", {name: name for name in CLOSE_TABLES})


@app.command()
def eod(
    book: Book,
    date: Date = None,
    start: Annotated[dt.date | None, a_date_option("--from", "Close every date with quotes, from this one.")] = None,
    end: Annotated[dt.date | None, a_date_option("--to", "Close every date with quotes, up to this one.")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Stop at an exception that is not acknowledged.")] = False,
    restate: Annotated[
        str, typer.Option(metavar="REASON", help="Restate the date's close, for this reason. Any later closes follow.")
    ] = "",
    check: Annotated[bool, typer.Option("--check", help="Run the checks, and save nothing.")] = False,
    report: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Write the report to this .html or .xlsx file. It may be repeated."),
    ] = None,
    roll: Annotated[bool, typer.Option("--roll", help="Then carry the quotes to the next business day.")] = False,
    form: Form = Format.table,
    output: Output = None,
) -> None:
    """Close the day: check it, freeze its figures, and attribute its P&L.

    When several days are closed, the P&L is their sum, and the other figures are the last day's.
    """
    from desk.cli import actions, closing_actions

    if (start or end) and (date or restate or check):
        raise typer.BadParameter("--from and --to go with none of --date, --restate and --check")
    if check and (report or roll):
        raise typer.BadParameter("--check saves nothing, so it takes no --report or --roll")
    if any(each.suffix.lower() not in (".html", ".htm", ".xlsx") for each in report or ()):
        raise typer.BadParameter("a --report must end in .html or .xlsx")
    destination = actions.Destination(form, output)
    if check:
        closing_actions.check(book, date, destination, strict=strict)
    else:
        closing_actions.eod(book, date, start, end, restate, report or (), destination, strict=strict, roll=roll)


@app.command()
def reopen(
    reason: Annotated[str, typer.Argument(metavar="REASON", help="Say why. It is kept with the close.")],
    book: Book,
    date: Annotated[dt.date | None, a_date_option("--date", "Refuse unless the last close is of this date.")] = None,
) -> None:
    """Reopen the last close. Its day is open until eod closes it again, as a new version."""
    from desk.cli import closing_actions

    closing_actions.reopen(book, reason, date)


@app.command()
def roll(book: Book, date: Date = None) -> None:
    """Carry a date's quotes to the next business day, marked as stale, and estimate its missing overnight fixings."""
    from desk.cli.actions import opened, say

    with opened(book, date) as desk:
        say(desk.roll())


@app.command()
def pnl(
    book: Book,
    by: Annotated[
        By, typer.Option(help="Break the P&L down this way. By kind, it shows deals against hedges.")
    ] = By.part,
    period: Annotated[Period, typer.Option(help="Cover this period, up to the market date.")] = Period.day,
    start: Annotated[
        dt.date | None, a_date_option("--from", "Start with this day's P&L, in place of a period.")
    ] = None,
    end: Annotated[
        dt.date | None, a_date_option("--to", "End with this day's. The default is the market date.")
    ] = None,
    date: Date = None,
    portfolio: Portfolio = None,
    counterparty: Counterparty = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Show the P&L attribution. A day that is still open counts as it stands.

    The total is the sum of carry, market, new_trades, changes and unexplained. The market part is the sum of delta,
    gamma, vega, fixings, convexity and other. The total is also realised plus unrealised, and the change in PV
    plus cash less opening, which is the value of the trades that were dealt before the first close. A period's P&L is
    the sum over its days. With --by quote, only the delta part is given.
    """
    if (start or end) and period is not Period.day:
        raise typer.BadParameter("give either --period, or --from and --to")
    options = {"by": by.value, "period": period.value, "start": start, "end": end}
    run_study("pnl", book, date, form, output, plot=plot, portfolio=portfolio, counterparty=counterparty, **options)


@app.command()
def closes(book: Book, form: Form = Format.table, output: Output = None) -> None:
    """List every version of every close, and whether it stands, was restated or was reopened."""
    run_study("closes", book, None, form, output, plot=None)


@app.command()
def closed(
    table: Annotated[Table, typer.Argument(metavar="TABLE", help=f"Choose one of: {', '.join(CLOSE_TABLES)}.")],
    book: Book,
    date: Date = None,
    version: Version = None,
    form: Form = Format.table,
    output: Output = None,
) -> None:
    """Show one of the tables that a close froze. By default it is the last close."""
    run_study("closed", book, date, form, output, plot=None, table=table.value, version=version, exactly=bool(date))


@app.command()
def report(
    book: Book,
    output: Annotated[Path, typer.Option("--output", metavar="FILE", help="Write to this .html or .xlsx file.")],
    date: Date = None,
    version: Version = None,
) -> None:
    """Write the report of a close. By default it is the last close."""
    from desk.cli import closing_actions

    closing_actions.report(book, date, version, output)


@app.command()
def exposure(
    book: Book,
    name: Name = None,
    notches: Notches = 1,
    mean_reversion: Annotated[
        float | None,
        typer.Option(metavar="PERCENT", help="Simulate with this Hull-White mean reversion. It needs --volatility."),
    ] = None,
    volatility: Annotated[
        float | None,
        typer.Option(
            metavar="PERCENT", help="Simulate with this Hull-White volatility. The default is the date's, or else 1."
        ),
    ] = None,
    paths: Annotated[
        int, typer.Option(min=100, max=200_000, help="Simulate this many paths for the named counterparty.")
    ] = 10_000,
    seed: Annotated[int, typer.Option(min=0, help="Seed the random numbers with this.")] = 1,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
    cluster: Cluster = None,
) -> None:
    """Show every counterparty's current exposure, or one counterparty's simulated future exposure (PFE) and CVA."""
    from desk.market.convexity import HullWhite
    from desk.text import shifted

    if (mean_reversion is None) != (volatility is None):
        raise typer.BadParameter("give both --mean-reversion and --volatility, or neither")
    model = (
        None
        if mean_reversion is None or volatility is None
        else HullWhite(shifted(mean_reversion, -2), shifted(volatility, -2))
    )
    run = partial(run_study, book=book, date=date, form=form, output=output, plot=plot, cluster=cluster, model=model)
    if name is None:
        run("exposures", notches=notches, plotted=bool(plot))
    else:
        run("future-exposure", party=name, paths=paths, seed=seed)


@app.command()
def calls(
    book: Book, notches: Notches = 1, date: Date = None, form: Form = Format.table, output: Output = None
) -> None:
    """List the day's collateral calls, and those that a downgrade would bring."""
    run_study("calls", book, date, form, output, plot=None, notches=notches)


@app.command()
def agreement(
    book: Book,
    name: Name = None,
    terms: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TERM=VALUE]...", help="Set these terms, as in netting=yes threshold=5m."),
    ] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Remove the agreement.")] = False,
    form: Form = Format.table,
    output: Output = None,
    reason: Reason = "",
) -> None:
    """Set or remove a counterparty's netting and collateral terms (CSA), and show the agreements."""
    from desk.cli import actions, closing_actions

    with because(reason):
        closing_actions.agreement(book, name, terms or (), actions.Destination(form, output), remove=remove)


@app.command(context_settings=SIGNED)
def collateral(
    book: Book,
    name: Name = None,
    amount: Annotated[
        str | None,
        typer.Argument(
            metavar="[AMOUNT]", help="Give the dollars that the desk receives, such as 2.5m, or -500k if it pays."
        ),
    ] = None,
    note: Annotated[str, typer.Option(help="Keep this note with the movement.")] = "",
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
) -> None:
    """Record a movement of collateral if one is given, and list the movements."""
    from desk.cli.actions import opened
    from desk.files.cells import signed_amount

    no_options([name or "", amount or ""])
    if name and amount:
        with opened(book, date) as desk:
            desk.move_collateral(name, signed_amount(amount, "amount"), note=note)
            name = internals(desk).credit.counterparty(name)
    run_study("collateral", book, date, form, output, plot=None, counterparty=name)

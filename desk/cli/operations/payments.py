"""The commands for payments and for valuation statements."""

import datetime as dt
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from desk.cli.params import Book, Counterparty, Date, Form, Format, Output, a_date_option
from desk.errors import DeskError

app = typer.Typer()


class Rows(StrEnum):
    net = "net"
    leg = "leg"


class Side(StrEnum):
    desk = "desk"
    counterparty = "counterparty"


@app.command()
def payments(
    book: Book,
    start: Annotated[dt.date | None, a_date_option("--from", "Start here. The default is the market date.")] = None,
    end: Annotated[dt.date | None, a_date_option("--to", "End here. The default is a week after the start.")] = None,
    counterparty: Counterparty = None,
    by: Annotated[Rows, typer.Option(help="Give a row to each net amount, or to each leg's payment.")] = Rows.net,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
) -> None:
    """List the payments of a range of dates, past or future, in cents, netted by date and counterparty.

    In JSON each net amount holds its parts, and a workbook has them on a second sheet. The exit status is 1 if a
    payment has no amount.
    """
    from desk.cli import actions
    from desk.workflows.payments import tables

    destination = actions.Destination(form, output)
    with actions.opened(book, date) as desk, actions.progress_bar() as progress:
        found = desk.payments(start, end, counterparty=counterparty, progress=progress)
        table = tables.legs_table(found) if by is Rows.leg else tables.net_table(found, nested=form is Format.json)
        table = actions.marked(table, desk, {})
        if output and form is Format.xlsx:
            tables.save_workbook([table] if by is Rows.leg else [table, tables.legs_table(found)], output, progress)
    if form is not Format.xlsx:
        destination.write(table)
    if form is Format.csv or output:  # a table or JSON on standard output already has these
        for line in (*(f"Warning: {each}" for each in found.warnings), *(f"Note: {each}" for each in found.notes)):
            actions.say(line)
    if not found.complete:
        raise DeskError("\n".join(["the payments are incomplete:", *found.problems]))


@app.command()
def statement(
    book: Book,
    counterparty: Annotated[str, typer.Argument(metavar="COUNTERPARTY", help="Name the counterparty.")],
    output: Annotated[
        list[Path],
        typer.Option("--output", metavar="FILE", help="Write to this .html or .xlsx file. It may be repeated."),
    ],
    side: Annotated[Side, typer.Option(help="Give the signs from this side.")] = Side.desk,
    sender: Annotated[str, typer.Option(metavar="NAME", help="Head it as from this name, such as the firm's.")] = "",
    date: Date = None,
) -> None:
    """Write a valuation statement that can be sent to one counterparty. A closed date gives its frozen figures.

    If a trade has no value, the statement says so, and the exit status is 1.
    """
    from desk.cli import actions
    from desk.files.export.letters import SUFFIXES

    if any(each.suffix.lower() not in SUFFIXES for each in output):
        raise typer.BadParameter("an --output must end in .html or .xlsx")
    with actions.opened(book, date) as desk:
        found = desk.statement(counterparty, side=side.value, sender=sender)
    for path in output:
        found.save(path)
    actions.say(f"{found} Written to {' and '.join(map(str, output))}")
    for warning in found.warnings:
        actions.say(f"Warning: {warning}")
    if not found.complete:
        raise DeskError("\n".join(["the statement is incomplete, and says so:", *found.problems]))

"""The command of the rates board."""

from typing import Annotated

import typer

from desk.cli.params import Book, Date, Form, Format, Output, Plot, WhatIf, parse_what_if
from desk.cli.risk import run_study

app = typer.Typer()


@app.command()
def board(
    book: Book,
    lines: Annotated[
        list[str] | None,
        typer.Argument(metavar="[LINE]...", help="Give each row as shorthand, such as 5y5y or '10y spreadover'."),
    ] = None,
    horizon: Annotated[str, typer.Option(metavar="TERM", help="Give carry and roll-down over this horizon.")] = "3M",
    add: Annotated[bool, typer.Option("--add", help="Save the lines in the book as your own rows.")] = False,
    remove: Annotated[bool, typer.Option("--remove", help="Remove the lines from your own rows.")] = False,
    history: Annotated[
        bool, typer.Option("--history", help="Show one line's level on every stored date. --plot implies this.")
    ] = False,
    what_if: WhatIf = None,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Show levels with their change since the close, their carry and their roll-down.

    With no line, the rows are your own and then the standard board. A rate is in percent, and a spread in basis points.
    A line that has no level is named, the others are still shown, and the exit status is 1.
    """
    from desk.cli import actions, board_actions

    lines, history = lines or [], history or plot is not None
    if add + remove + history + bool(what_if) > 1:
        raise typer.BadParameter("give only one of --add, --remove, --what-if, and --history or --plot")
    if history and len(lines) != 1:
        raise typer.BadParameter("a history is of one line, as in: board 2s10s --history. Put a longer line in quotes")
    if (add or remove) and not lines:
        raise typer.BadParameter(f"give the lines, as in: board 7y3y --{'add' if add else 'remove'}")
    if history:
        run_study("board", book, date, form, output, plot=plot, line=lines[0])
    elif add or remove:
        board_actions.edit_rows(book, date, lines, add=add)
    else:
        board_actions.board(book, date, lines, horizon, parse_what_if(what_if), actions.Destination(form, output))

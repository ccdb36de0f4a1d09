"""The commands that edit the dates of the Fed's decisions, and a curve's turns."""

from typing import Annotated

import typer

from desk.cli.params import Book, Date

app = typer.Typer()


@app.command("set-meeting")
def set_meeting(
    decision: Annotated[str, typer.Argument(metavar="DECISION", help="Give the decision's date, as in 2028-01-26.")],
    book: Book,
    remove: Annotated[bool, typer.Option("--remove", help="Take the date out of the decisions instead.")] = False,
    date: Date = None,
) -> None:
    """Add a date to the Fed's decisions, or remove one. This holds on every date."""
    from desk.cli import actions

    actions.edit(book, date, lambda desk: desk.set_meeting(decision, not remove))


@app.command("set-turn")
def set_turn(
    curve: Annotated[str, typer.Argument(metavar="CURVE", help="Name the curve by its index, such as SOFR.")],
    end: Annotated[str, typer.Argument(metavar="END", help="Give the last day of the year, quarter or month.")],
    book: Book,
    bp: Annotated[float | None, typer.Option("--bp", metavar="BP", help="Set this spread, in basis points.")] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Take the turn out of the curve instead.")] = False,
    date: Date = None,
) -> None:
    """Set a spread over the night on which a year or a quarter ends, and fit the curve around it.

    The turn is one of the date's quotes, and a roll carries it forward.
    """
    from desk.cli import actions

    if (bp is None) != remove:
        raise typer.BadParameter("give either --bp or --remove")
    actions.edit(book, date, lambda desk: desk.set_turn(curve, end, bp))

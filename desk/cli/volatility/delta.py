"""The command that chooses what deltas do with the volatilities."""

from enum import StrEnum
from typing import Annotated

import typer

from desk.cli.params import Book, Reason, because

app = typer.Typer()


class Choice(StrEnum):
    smile = "smile"
    still = "still"


@app.command("set-delta")
def set_delta(
    choice: Annotated[
        Choice,
        typer.Argument(
            metavar="CHOICE",
            help="Give smile to let the smile move with the forward rate, or still to hold each option's volatility.",
        ),
    ],
    book: Book,
    reason: Reason = "",
) -> None:
    """Choose whether the book's deltas include the smile's move, which is the default, or hold volatilities still.

    The ladder, hedges, limits on delta and closes all follow it. No PV, scenario, VaR or P&L depends on it.
    """
    from desk.cli.actions import opened, say
    from desk.internals import internals

    with because(reason), opened(book, None) as desk:
        internals(desk).session.book.require_writable()
        desk.hold_volatilities(choice is Choice.still)
        say(f"Saved. Deltas {'hold volatilities still' if desk.holds_volatilities else 'let the smile move'}.")

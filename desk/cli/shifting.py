"""The command that shifts the market."""

from typing import Annotated

import typer

from desk.cli.params import Book, Date

app = typer.Typer()


# A shift may start with a minus sign, which would otherwise be taken for an option.
@app.command(context_settings={"ignore_unknown_options": True})
def shift(
    shifts: Annotated[
        list[str],
        typer.Argument(metavar="SHIFT...", help="Give each shift in bp, as in +5, whites=-2 or '2Y=-5, 10Y=+5'."),
    ],
    book: Book,
    on: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Shift only this quote, pack or curve. It may be repeated."),
    ] = None,
    date: Date = None,
) -> None:
    """Shift or steepen the quotes in basis points of rate, and save them.

    A shift is written as a scenario is. Prices fall as their rates rise, and a move of every curve leaves swap spreads
    and basis as they are. To try a shift without saving it, give it to a report's --what-if, as in +5bp.
    """
    from desk.cli import actions

    for word in shifts:
        if word.startswith("--"):
            raise typer.BadParameter(f"there is no option {word}")
    actions.shift(book, date, ", ".join(word.strip(", ") for word in shifts), on or [])

"""The commands `exceptions` and `acknowledge`, and their options."""

from typing import Annotated

import typer

from desk.cli.params import Book, Date, Form, Format, Output

app = typer.Typer()


@app.command()
def exceptions(book: Book, date: Date = None, form: Form = Format.table, output: Output = None) -> None:
    """List a day's exceptions with their keys and acknowledgements, the largest effect first.

    A closed day has those that were saved with its close. For an open day, the close's checks are run.
    """
    from desk.cli.actions import Destination
    from desk.cli.signing import actions

    actions.exceptions(book, date, Destination(form, output))


@app.command()
def acknowledge(
    book: Book,
    comment: Annotated[str, typer.Option(metavar="TEXT", help="Keep this comment with each acknowledgement.")],
    keys: Annotated[
        list[str] | None, typer.Argument(metavar="[KEY]...", help="Give the keys that swapdesk exceptions lists.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Acknowledge every exception that is not yet.")] = False,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
) -> None:
    """Acknowledge exceptions with a comment, before the day's close or after it, and list those that it covered."""
    from desk.cli.actions import Destination
    from desk.cli.signing import actions

    if bool(keys) == every:
        raise typer.BadParameter("give either the exceptions' keys, which swapdesk exceptions lists, or --all")
    actions.acknowledge(book, date, keys or (), comment, Destination(form, output))

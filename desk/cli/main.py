"""The program, and its own options. Each command loads the engine only when it runs, so that --help is quick."""

import atexit
import gc
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from desk.cli import (
    board,
    closing,
    files,
    market_edits,
    meetings,
    option_commands,
    params,
    risk,
    trading,
    upkeep,
    valuing,
)
from desk.cli.daily_risk import commands as daily_risk
from desk.cli.operations import payments, reconciling
from desk.cli.params import Book, Date, SampleName
from desk.cli.signing import commands as signing
from desk.cli.volatility import commands as smiles
from desk.cli.volatility import delta
from desk.errors import BackupWarning, DeskError, IncompleteWarning
from desk.logs import log_fault
from desk.text import printable, without_passwords


class _Commands(TyperGroup):
    def __init__(self, **settings: Any) -> None:
        """Unwrap each paragraph of help, since Typer would keep the docstrings' line breaks at any terminal width."""
        super().__init__(**settings)
        for command in (self, *self.commands.values()):
            command.help = re.sub(r"(?<!\n)\n(?!\n)", " ", command.help or "")

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Move --read-only to the front, so that it may also come after the command."""
        end = args.index("--") if "--" in args else len(args)
        with _passwords_hidden():
            return super().parse_args(ctx, sorted(args[:end], key=lambda word: word != "--read-only") + args[end:])

    def invoke(self, ctx: Any) -> Any:
        with _passwords_hidden():
            return super().invoke(ctx)


@contextmanager
def _passwords_hidden() -> Iterator[None]:
    """Hide passwords in a usage error, which repeats the word that it could not place, and that may be a URL."""
    try:
        yield
    except Exception as error:
        if hasattr(error, "message") and isinstance(error.message, str):
            error.message = printable(without_passwords(error.message))
        raise


app = typer.Typer(cls=_Commands, add_completion=False, pretty_exceptions_enable=False)
app.add_typer(valuing.app)
app.add_typer(market_edits.app)
app.add_typer(files.app)
app.add_typer(board.app)
app.add_typer(trading.app)
app.add_typer(risk.app)
app.add_typer(daily_risk.app)
app.add_typer(meetings.app)
app.add_typer(option_commands.app)
app.add_typer(smiles.app)
app.add_typer(delta.app)
app.add_typer(closing.app)
app.add_typer(signing.app)
app.add_typer(reconciling.app)
app.add_typer(payments.app)
app.add_typer(upkeep.app)


@app.callback(invoke_without_command=True)
def window(
    context: typer.Context,
    book: Annotated[
        str | None,
        typer.Option(
            "--book",
            envvar="SWAPDESK_BOOK",
            metavar="BOOK",
            help="Open this book. By default the window opens the last one.",
        ),
    ] = None,
    date: Date = None,
    read_only: Annotated[bool, typer.Option("--read-only", help="Refuse every change to the book.")] = False,
    version: Annotated[bool, typer.Option("--version", help="Print the version and exit.")] = False,
) -> None:
    """SwapDesk values and hedges a book of US-dollar swaps. With no command, it opens the window.

    Results go to standard output, and messages to standard error. Rates are in percent, and amounts are in dollars to
    the desk. A future is named by its code, such as EDZ03. Any other quote is named by its curve, kind and term, such
    as "LIBOR-3M swap 10Y".
    """
    params.read_only.set(read_only)
    if version:
        from importlib import metadata

        print("SwapDesk", metadata.version("swapdesk"))
        raise typer.Exit
    if context.invoked_subcommand is None:
        from desk.cli.launch import launch

        raise typer.Exit(launch(book, date))
    # Options given before the command count as its own.
    given = {"book": book, "date": date and date.isoformat()}
    context.default_map = {context.invoked_subcommand: {name: value for name, value in given.items() if value}}


@app.command()
def sample(name: Annotated[SampleName, typer.Argument(help="Choose the sample.")], book: Book) -> None:
    """Make a new book that is a copy of a sample."""
    from desk.cli import actions

    actions.sample(name, book)


def main() -> None:
    atexit.register(gc.freeze)  # saves a last garbage collection, which is slow on a large book
    # The commands and the window mark incomplete totals, and tell of a failed backup, themselves.
    warnings.simplefilter("ignore", BackupWarning)
    warnings.simplefilter("ignore", IncompleteWarning)
    try:
        app(prog_name="swapdesk")
    except DeskError as error:
        sys.exit(f"swapdesk: {printable(without_passwords(str(error)))}")
    except Exception as error:
        sys.exit(f"swapdesk: {printable(log_fault(error))}")

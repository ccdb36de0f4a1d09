"""The commands and their options. Each loads the engine only when it runs, so that --help is quick."""

import atexit
import datetime as dt
import gc
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from desk.cli import (
    board,
    closing,
    files,
    meeting_commands,
    meetings,
    option_commands,
    params,
    risk,
    shifting,
    trading,
    upkeep,
)
from desk.cli.params import (
    Book,
    Counterparty,
    Date,
    Deltas,
    FlowsView,
    Form,
    Format,
    Interpolation,
    Method,
    Output,
    Portfolio,
    SampleName,
    Trades,
    WhatIf,
    parse_date,
    parse_prices,
    parse_what_if,
)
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
app.add_typer(shifting.app)
app.add_typer(files.app)
app.add_typer(board.app)
app.add_typer(trading.app)
app.add_typer(risk.app)
app.add_typer(meetings.app)
app.add_typer(option_commands.app)
app.add_typer(closing.app)
app.add_typer(meeting_commands.app)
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


def _report(
    name: str,
    book: str,
    date: dt.date | None,
    form: Format,
    output: Path | None,
    what_if: list[str] | None,
    trades: list[str] | None,
    portfolio: str | None,
    counterparty: str | None,
    method: Method = Method.analytic,
) -> None:
    from desk.cli import actions

    destination, prices = actions.Destination(form, output), parse_what_if(what_if)
    actions.report(
        name, book, date, destination, prices, trades, method, portfolio=portfolio, counterparty=counterparty
    )


@app.command()
def value(
    book: Book,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    what_if: WhatIf = None,
    trade: Trades = None,
    portfolio: Portfolio = None,
    counterparty: Counterparty = None,
    method: Deltas = Method.analytic,
) -> None:
    """Value each trade: PV, delta, par rate and accrued interest.

    In JSON and CSV, delta is the sum of the deltas to all the quotes, and parallel_delta is the gain for a 1 bp rise in
    rates with spreads held. The table shows the parallel delta as the delta.
    """
    _report("value", book, date, form, output, what_if, trade, portfolio, counterparty, method)


class Rows(StrEnum):
    quotes = "quotes"
    packs = "packs"
    buckets = "buckets"


@app.command()
def ladder(
    book: Book,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    what_if: WhatIf = None,
    trade: Trades = None,
    portfolio: Portfolio = None,
    counterparty: Counterparty = None,
    method: Deltas = Method.analytic,
    by: Annotated[Rows, typer.Option(help="Fold the rows to packs, or to buckets of 2 to 30 years.")] = Rows.quotes,
) -> None:
    """Show the delta (DV01) to each quote in use, and the trade that would hedge it.

    A delta is the gain in dollars for a 1 bp rise in the quote's rate. The rows and totals leave out the futures that
    are held, and unhedged is the delta with them. A hedge's unit is contracts or notional. The key over_limit appears
    only where there are limits, and the rows of an incomplete ladder gain a note.

    Buckets are net of the futures. Each has its hedge as the notional of a par swap, where negative is paying fixed,
    and as lots of a Treasury future.
    """
    name = "ladder" if by is Rows.quotes else f"ladder by {by}"
    _report(name, book, date, form, output, what_if, trade, portfolio, counterparty, method)


@app.command()
def flows(
    book: Book,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    what_if: WhatIf = None,
    trade: Trades = None,
    portfolio: Portfolio = None,
    counterparty: Counterparty = None,
    view: Annotated[
        FlowsView, typer.Option("--as", help="Show each swap as two bonds, or as a string of FRAs.")
    ] = FlowsView.coupons,
) -> None:
    """List the cash flows that are still to be paid.

    A flow's leg is fixed, floating, other floating, upfront, price, accrued, fee, caplet, premium, margin, option or a
    principal. An option's row is a PV, and not a payment. The status is known, part fixed, projected or missing, or
    estimated if the coupon takes an estimated fixing.
    """
    name = "flows" if view == FlowsView.coupons else f"flows as {view}"
    _report(name, book, date, form, output, what_if, trade, portfolio, counterparty)


@app.command()
def legs(
    book: Book,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    what_if: WhatIf = None,
    trade: Trades = None,
    portfolio: Portfolio = None,
    counterparty: Counterparty = None,
) -> None:
    """Show the PV, DV01 and modified duration of each leg, and of each whole trade."""
    _report("legs", book, date, form, output, what_if, trade, portfolio, counterparty)


@app.command()
def bonds(
    book: Book,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    what_if: WhatIf = None,
    trade: Trades = None,
    portfolio: Portfolio = None,
    counterparty: Counterparty = None,
) -> None:
    """Show the prices, yields, durations and convexity of bills, bonds and notes.

    A row's basis is curve for the price on today's curve, or traded for the price that was dealt at.
    """
    _report("bonds", book, date, form, output, what_if, trade, portfolio, counterparty)


@app.command()
def futures(
    book: Book,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    what_if: WhatIf = None,
    trade: Trades = None,
    portfolio: Portfolio = None,
    counterparty: Counterparty = None,
) -> None:
    """List the futures trades: open, converted or settled, with their gains."""
    _report("futures", book, date, form, output, what_if, trade, portfolio, counterparty)


@app.command()
def curve(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="Name the curve by its index, such as SOFR, or as TREASURY.")
    ],
    book: Book,
    at: Annotated[
        list[str] | None, typer.Option(metavar="YYYY-MM-DD", help="Show the curve at this date. It may be repeated.")
    ] = None,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    what_if: WhatIf = None,
) -> None:
    """Show discount factors and zero rates, at the nodes or at chosen dates."""
    from desk.cli import actions

    dates = [parse_date(text) for text in at] if at else None
    actions.curve(book, date, actions.Destination(form, output), parse_what_if(what_if), name, dates)


@app.command()
def market(book: Book, date: Date = None, form: Form = Format.table, output: Output = None) -> None:
    """Show each quote with its convexity adjustment, forward rate and discount factor, and any yield and price."""
    from desk.cli import actions

    actions.market(book, date, actions.Destination(form, output))


@app.command("set-quote")
def set_quote(
    quotes: Annotated[
        list[str],
        typer.Argument(metavar="QUOTE=VALUE...", help="Give each quote and its new value, as in EDZ03=98.82."),
    ],
    book: Book,
    date: Date = None,
) -> None:
    """Save new prices, rates or volatilities for quotes that the date already has.

    To add quotes, fixings, indexes, holidays, convexity adjustments or Hull-White parameters, use import.
    """
    from desk.cli import actions

    prices = parse_prices(quotes)
    actions.edit(book, date, lambda desk: desk.set_quotes(prices))


@app.command("remove-quote")
def remove_quote(
    quotes: Annotated[
        list[str], typer.Argument(metavar="QUOTE...", help="Name each quote, as in EDZ03 or 'LIBOR-3M swap 30Y'.")
    ],
    book: Book,
    date: Date = None,
) -> None:
    """Take quotes out of a date's market."""
    from desk.cli import actions

    actions.edit(book, date, lambda desk: desk.remove_quotes(*quotes))


@app.command("set-curve")
def set_curve(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Name the curve by its index, such as LIBOR-6M.")],
    book: Book,
    interpolation: Annotated[
        Interpolation | None, typer.Option(help="Choose how the curve is interpolated between its nodes.")
    ] = None,
    proxy: Annotated[
        str | None,
        typer.Option(metavar="CURVE", help="Follow this curve on a date without quotes. Give '' to follow none."),
    ] = None,
    proxy_spread_bp: Annotated[
        float | None, typer.Option(metavar="BP", help="Add this spread to the proxy's rates.")
    ] = None,
    month_end: Annotated[
        bool | None,
        typer.Option(
            "--month-end/--no-month-end",
            help="Roll quotes on month ends when they start on a month's last business day.",
        ),
    ] = None,
    date: Date = None,
) -> None:
    """Choose a curve's interpolation, its proxy or its month-end rule. This holds on every date."""
    from desk.cli import actions
    from desk.text import shifted

    if (interpolation, proxy, proxy_spread_bp, month_end) == (None, None, None, None):
        raise typer.BadParameter("give --interpolation, --proxy, --proxy-spread-bp, --month-end or --no-month-end")
    spread = None if proxy_spread_bp is None else shifted(proxy_spread_bp, -4)
    actions.edit(
        book,
        date,
        lambda desk: desk.set_curve(
            name, interpolation=interpolation, proxy=proxy, proxy_spread=spread, month_end=month_end
        ),
    )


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

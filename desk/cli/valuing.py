"""The commands that value the book, and that show its curves and its quotes."""

import datetime as dt
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from desk.cli.params import (
    Book,
    Counterparty,
    Date,
    Deltas,
    FlowsView,
    Form,
    Format,
    Method,
    Output,
    Portfolio,
    Trades,
    WhatIf,
    parse_date,
    parse_what_if,
)

app = typer.Typer()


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
    """Value each trade: PV, clean PV, accrued interest, delta and par rate.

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

"""The commands that quote, book and change trades. Each loads the engine only when it runs."""

import datetime as dt
from typing import Annotated

import typer

from desk.cli.params import Book, Date, Form, Format, NameKind, Output, Unknown, parse_date

app = typer.Typer()

Line = Annotated[
    list[str],
    typer.Argument(
        metavar="SHORTHAND...",
        help="Give the deal in shorthand, as in: rec 200m 5y 3.39 ABC, pay 50k 2s10s, or unwind P1. Put a "
        "#portfolio or a list in quotes.",
    ),
]
Id = Annotated[str, typer.Argument(metavar="ID", help="Give the trade's id.")]
Changes = Annotated[
    list[str],
    typer.Argument(
        metavar="COLUMN=VALUE...",
        help="Name columns of a trades file, with values as the ticket takes them. An empty value is the default.",
    ),
]
Yes = Annotated[bool, typer.Option("--yes", help="Go ahead without asking.")]
Reason = Annotated[str, typer.Option(help="Keep this reason in the trade's history.")]
Fee = Annotated[
    str | None,
    typer.Option(metavar="DOLLARS", help="Set the fee that the desk receives. It is negative if the desk pays."),
]
PaidOn = Annotated[
    dt.date | None,
    typer.Option(
        parser=parse_date,
        metavar="YYYY-MM-DD",
        help="Set the payment date. The default is two New York business days later.",
    ),
]
Solve = Annotated[Unknown | None, typer.Option(help="Solve for the value of this term that gives --profit.")]
Profit = Annotated[
    str, typer.Option(metavar="AMOUNT", help="Aim for this profit: 250k in dollars, 2bp running, or '12bp upfront'.")
]
_DASHES = {"ignore_unknown_options": True}  # so that -15bp is read as shorthand, and not as an option


@app.command(context_settings=_DASHES)
def quote(
    line: Line,
    book: Book,
    date: Date = None,
    solve: Solve = None,
    profit: Profit = "0",
    width: Annotated[
        float | None,
        typer.Option(metavar="BP", help="Also show a two-way price this wide. For a Treasury future it is in 32nds."),
    ] = None,
    form: Form = Format.table,
    output: Output = None,
) -> None:
    """Price a deal without booking it, and show its par rate, profit, carry, roll-down and own ladder."""
    from desk.cli import actions, dealing

    dealing.quote(book, date, line, solve, profit, width, actions.Destination(form, output))


@app.command("book", context_settings=_DASHES)
def book_(
    line: Line,
    book: Book,
    date: Date = None,
    solve: Solve = None,
    profit: Profit = "0",
    id: Annotated[str, typer.Option(help="Use this id. The default is the next of SD1, SD2 and so on.")] = "",
    back_to_back: Annotated[
        str, typer.Option(metavar="NAME", help="Also book the opposite deal with this counterparty.")
    ] = "",
    margin_bp: Annotated[float, typer.Option(metavar="BP", help="Keep this margin on the back-to-back pair.")] = 0.0,
    yes: Yes = False,
) -> None:
    """Book a deal, a package or an unwind, and print its id.

    The command first reads the deal back. At a terminal it then asks, and Enter alone declines a doubtful deal or a new
    counterparty. In a script it goes ahead unless the deal is doubtful. With --yes it goes ahead in either case.
    """
    from desk.cli import dealing

    if (margin_bp and not back_to_back) or (id and back_to_back):
        raise typer.BadParameter("--back-to-back goes with --margin-bp, and not with --id")
    dealing.book(book, date, line, solve, profit, id, back_to_back, margin_bp, yes=yes)


@app.command()
def amend(id: Id, changes: Changes, book: Book, date: Date = None, reason: Reason = "", yes: Yes = False) -> None:
    """Change a trade, with effect from the market date.

    The command reads the changed deal back, and asks as book does.
    """
    from desk.cli import dealing

    dealing.amend(book, date, id, changes, reason, yes=yes)


@app.command()
def copy(
    id: Id,
    book: Book,
    changes: Annotated[
        list[str] | None, typer.Argument(metavar="[COLUMN=VALUE...]", help="Change these columns, as amend does.")
    ] = None,
    date: Date = None,
    yes: Yes = False,
) -> None:
    """Book a trade's terms again, with any changes, and print the new id.

    The command reads the new deal back, and asks as book does.
    """
    from desk.cli import dealing

    dealing.copy(book, date, id, changes or [], yes=yes)


@app.command()
def cancel(id: Id, book: Book, date: Date = None, reason: Reason = "") -> None:
    """Take a trade or a package out of the book from the market date. Its history is kept."""
    from desk.cli import dealing

    dealing.event(book, date, id, lambda desk: desk.cancel(id, reason=reason))


@app.command()
def terminate(
    id: Id,
    book: Book,
    notional: Annotated[
        str | None, typer.Option(metavar="DOLLARS", help="End this much of the notional. The default is all of it.")
    ] = None,
    fee: Fee = None,
    paid_on: PaidOn = None,
    date: Date = None,
    reason: Reason = "",
    yes: Yes = False,
) -> None:
    """End a trade early, or part of it, for a fee. By default the fee is its market value."""
    from desk.cli import dealing

    part, cash = dealing.dollars(notional, "notional"), dealing.dollars(fee, "fee")
    dealing.confirmed_event(
        book, date, "terminate", id, yes=yes, notional=part, fee=cash, paid_on=paid_on, reason=reason
    )


@app.command()
def novate(
    id: Id,
    counterparty: Annotated[str, typer.Argument(help="Name the new counterparty.")],
    book: Book,
    fee: Fee = None,
    paid_on: PaidOn = None,
    date: Date = None,
    reason: Reason = "",
    yes: Yes = False,
) -> None:
    """Pass a swap to a new counterparty."""
    from desk.cli import dealing

    cash = dealing.dollars(fee, "fee") or 0.0
    dealing.confirmed_event(
        book, date, "novate", id, yes=yes, counterparty=counterparty, fee=cash, paid_on=paid_on, reason=reason
    )


@app.command()
def reset(id: Id, book: Book, paid_on: PaidOn = None, date: Date = None, reason: Reason = "") -> None:
    """Reset a swap's coupon to the market's, against the cash payment that leaves its PV unchanged."""
    from desk.cli import dealing

    dealing.reset(book, date, id, paid_on=paid_on, reason=reason)


@app.command()
def undo(id: Id, book: Book, reason: Reason = "") -> None:
    """Reverse the last event of a trade or a package since its booking, and record the reversal."""
    from desk.cli import dealing

    dealing.event(book, None, id, lambda desk: desk.reverse(id, reason=reason))


@app.command()
def history(
    book: Book,
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID...]", help="List only these trades. The default is every trade.")
    ] = None,
    form: Form = Format.table,
    output: Output = None,
) -> None:
    """List the versions of trades, newest first: who changed what, and when (in UTC)."""
    from desk.cli import actions, dealing

    dealing.history(book, ids or None, actions.Destination(form, output))


@app.command()
def names(
    kind: Annotated[NameKind, typer.Argument(help="Choose the kind of name.")],
    book: Book,
    add: Annotated[str | None, typer.Option(metavar="NAME", help="Add this name.")] = None,
    remove: Annotated[
        str | None, typer.Option(metavar="NAME", help="Remove this name, which must have no trades.")
    ] = None,
    rename: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="OLD NEW", help="Rename OLD as NEW, or merge the two if NEW exists."),
    ] = None,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
) -> None:
    """List, add, rename or remove portfolios or counterparties."""
    from desk.cli import actions, dealing

    if sum(each is not None for each in (add, remove, rename)) > 1:
        raise typer.BadParameter("give only one of --add, --remove and --rename")
    dealing.names(book, date, kind, add, remove, rename, actions.Destination(form, output))

"""The commands that edit the market: its quotes, its curves' settings and the dates of the Fed's decisions."""

from typing import Annotated

import typer

from desk.cli.params import Book, Date, Interpolation, Reason, because, parse_prices

app = typer.Typer()


@app.command("set-quote")
def set_quote(
    quotes: Annotated[
        list[str],
        typer.Argument(metavar="QUOTE=VALUE...", help="Give each quote and its new value, as in EDZ03=98.82."),
    ],
    book: Book,
    date: Date = None,
    reason: Reason = "",
) -> None:
    """Save new prices, rates or volatilities for quotes that the date already has.

    To add quotes, fixings, indexes, holidays, convexity adjustments or Hull-White parameters, use import.
    """
    from desk.cli import actions

    prices = parse_prices(quotes)
    with because(reason):
        actions.edit(book, date, lambda desk: desk.set_quotes(prices))


@app.command("remove-quote")
def remove_quote(
    quotes: Annotated[
        list[str], typer.Argument(metavar="QUOTE...", help="Name each quote, as in EDZ03 or 'LIBOR-3M swap 30Y'.")
    ],
    book: Book,
    date: Date = None,
    reason: Reason = "",
) -> None:
    """Take quotes out of a date's market."""
    from desk.cli import actions

    with because(reason):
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
    reason: Reason = "",
) -> None:
    """Choose a curve's interpolation, its proxy or its month-end rule. This holds on every date."""
    from desk.cli import actions
    from desk.text import shifted

    if (interpolation, proxy, proxy_spread_bp, month_end) == (None, None, None, None):
        raise typer.BadParameter("give --interpolation, --proxy, --proxy-spread-bp, --month-end or --no-month-end")
    spread = None if proxy_spread_bp is None else shifted(proxy_spread_bp, -4)
    with because(reason):
        actions.edit(
            book,
            date,
            lambda desk: desk.set_curve(
                name, interpolation=interpolation, proxy=proxy, proxy_spread=spread, month_end=month_end
            ),
        )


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
    reason: Reason = "",
) -> None:
    """Shift or steepen the quotes in basis points of rate, and save them.

    A shift is written as a scenario is. Prices fall as their rates rise, and a move of every curve leaves swap spreads
    and basis as they are. To try a shift without saving it, give it to a report's --what-if, as in +5bp.
    """
    from desk.cli import actions

    for word in shifts:
        if word.startswith("--"):
            raise typer.BadParameter(f"there is no option {word}")
    with because(reason):
        actions.shift(book, date, ", ".join(word.strip(", ") for word in shifts), on or [])


@app.command("set-meeting")
def set_meeting(
    decision: Annotated[str, typer.Argument(metavar="DECISION", help="Give the decision's date, as in 2028-01-26.")],
    book: Book,
    remove: Annotated[bool, typer.Option("--remove", help="Take the date out of the decisions instead.")] = False,
    date: Date = None,
    reason: Reason = "",
) -> None:
    """Add a date to the Fed's decisions, or remove one. This holds on every date."""
    from desk.cli import actions

    with because(reason):
        actions.edit(book, date, lambda desk: desk.set_meeting(decision, not remove))


@app.command("set-turn")
def set_turn(
    curve: Annotated[str, typer.Argument(metavar="CURVE", help="Name the curve by its index, such as SOFR.")],
    end: Annotated[str, typer.Argument(metavar="END", help="Give the last day of the year, quarter or month.")],
    book: Book,
    bp: Annotated[float | None, typer.Option("--bp", metavar="BP", help="Set this spread, in basis points.")] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Take the turn out of the curve instead.")] = False,
    date: Date = None,
    reason: Reason = "",
) -> None:
    """Set a spread over the night on which a year or a quarter ends, and fit the curve around it.

    The turn is one of the date's quotes, and a roll carries it forward.
    """
    from desk.cli import actions

    if (bp is None) != remove:
        raise typer.BadParameter("give either --bp or --remove")
    with because(reason):
        actions.edit(book, date, lambda desk: desk.set_turn(curve, end, bp))

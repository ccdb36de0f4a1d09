"""The risk manager's commands and their options."""

import datetime as dt
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from desk.cli.params import (
    Book,
    Cluster,
    Counterparty,
    Date,
    Form,
    Format,
    Output,
    Plot,
    Portfolio,
    Reason,
    a_date_option,
    because,
)
from desk.workflows.reports.registry import RISK_VIEWS

app = typer.Typer()
SIGNED = {"ignore_unknown_options": True}  # so that -25 is a shift, and not an option

Proposed = Annotated[
    str | None, typer.Option("--hedge", metavar="PLAN", help="Add this plan's hedge to the trades that are held.")
]
Days = Annotated[int, typer.Option("--days", min=1, help="Use this many of the latest daily moves.")]
_PLAN = (
    "A plan is ladder, buckets, strip, stack, packs, bundle, best, gamma, bonds or sectors, then any instruments and "
    "options."
)


if TYPE_CHECKING:
    View = StrEnum
else:
    View = StrEnum("View", {name: name for name in RISK_VIEWS})


class Side(StrEnum):
    net = "net"
    book = "book"


class CarryRows(StrEnum):
    portfolio = "portfolio"
    trade = "trade"


class Calculator(StrEnum):
    loan = "loan"
    bill = "bill"
    carry = "carry"
    gap = "gap"
    dv01 = "dv01"


def run_study(name: str, book: str, date: dt.date | None, form: Format, output: Path | None, **options: Any) -> None:
    from desk.cli import actions, risk_actions

    risk_actions.study(name, book, date, actions.Destination(form, output), **options)


def no_options(words: list[str]) -> list[str]:
    for word in words:
        if word.startswith("--"):
            raise typer.BadParameter(f"there is no option {word}")
    return words


@app.command()
def hedge(
    book: Book,
    plan: Annotated[list[str] | None, typer.Argument(metavar="[PLAN]", help=f"Choose the plan. {_PLAN}")] = None,
    date: Date = None,
    portfolio: Portfolio = None,
    other: Annotated[
        str, typer.Option("--with", metavar="NAME", help="Book the hedge's swaps and bonds with this counterparty.")
    ] = "",
    yes: Annotated[bool, typer.Option("--yes", help="Book the hedge's trades.")] = False,
    form: Form = Format.table,
    output: Output = None,
) -> None:
    """Preview a hedge's trades, with the risk before and after, and book them with --yes.

    The default plan is strip, which trades futures alone. The plan ladder hedges every row of the ladder. The trades
    gain the key spread_bp when one of them is a basis swap.
    """
    from desk.cli import actions, risk_actions

    risk_actions.hedge(book, date, " ".join(plan or ()), portfolio, other, actions.Destination(form, output), yes=yes)


@app.command()
def hedges(
    book: Book,
    plans: Annotated[
        list[str] | None, typer.Argument(metavar="[PLAN]...", help=f"Give each plan in quotes. {_PLAN}")
    ] = None,
    bid_offer: Annotated[
        str, typer.Option(metavar="BP", help="Cost the trades at this full bid-offer spread, in rate.")
    ] = "0.5",
    date: Date = None,
    portfolio: Portfolio = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Compare hedges by the contracts traded, the cost, and the risk left."""
    options = f"bid-offer={bid_offer}"
    run_study("hedges", book, date, form, output, plot=plot, portfolio=portfolio, plans=plans or (), options=options)


@app.command()
def risk(
    view: Annotated[
        View, typer.Argument(metavar="VIEW", help=f"Choose {', '.join(RISK_VIEWS[:-1])} or {RISK_VIEWS[-1]}.")
    ],
    book: Book,
    date: Date = None,
    portfolio: Portfolio = None,
    counterparty: Counterparty = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Show one view of the risk: delta by quote, key rate, meeting or payment date; mapped flows; gamma; or vega.

    `vega` has the skew and the curvature beside it, `greeks` has those and theta by trade, and `vega-quotes` has each
    single quote's own slope.
    """
    run_study(view, book, date, form, output, plot=plot, portfolio=portfolio, counterparty=counterparty)


@app.command(context_settings=SIGNED)
def scenarios(
    book: Book,
    shifts: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SCENARIO]...", help="Give a scenario's name, or shifts in bp such as -25 or '2Y=-5, 10Y=+5'."
        ),
    ] = None,
    horizon: Annotated[
        dt.date | None,
        a_date_option("--horizon", "Value on this later date, as if forward rates come true until then."),
    ] = None,
    hedge: Proposed = None,
    sweep: Annotated[bool, typer.Option("--sweep", help="Scale one scenario from -2 to +2 times its size.")] = False,
    date: Date = None,
    portfolio: Portfolio = None,
    counterparty: Counterparty = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
    cluster: Cluster = None,
) -> None:
    """Revalue the book and its hedge in each scenario. By default these are the standard and the saved scenarios."""
    shifts = no_options(shifts or [])
    if sweep and len(shifts) > 1:
        raise typer.BadParameter("--sweep takes one scenario")
    name, chosen = ("sweep", (shifts or ["+100"])[0]) if sweep else ("scenarios", shifts)
    options = {"shifts": chosen, "horizon": horizon, "hedge": hedge, "cluster": cluster}
    run_study(name, book, date, form, output, plot=plot, portfolio=portfolio, counterparty=counterparty, **options)


@app.command()
def carry(
    book: Book,
    horizon: Annotated[
        str, typer.Option(metavar="TERM", help="Look this far ahead: a term such as 1M or 1Y, or a date.")
    ] = "3M",
    by: Annotated[CarryRows, typer.Option(help="Give a row to each portfolio or each trade.")] = CarryRows.portfolio,
    date: Date = None,
    portfolio: Portfolio = None,
    counterparty: Counterparty = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Show the expected carry and roll-down in dollars, on curves that keep their shape."""
    options = {"horizon": horizon, "by": by.value}
    run_study("carry", book, date, form, output, plot=plot, portfolio=portfolio, counterparty=counterparty, **options)


@app.command("save-scenario", context_settings=SIGNED)
def save_scenario(
    name: Annotated[str, typer.Argument(help="Name the scenario.")],
    shifts: Annotated[
        str, typer.Argument(metavar="SHIFTS", help="Give shifts in bp, as in '2Y=-5, 10Y=+5', or none to remove it.")
    ],
    book: Book,
    date: Date = None,
    reason: Reason = "",
) -> None:
    """Save a scenario in the book, or remove one."""
    from desk.cli import risk_actions

    with because(reason):
        risk_actions.save_scenario(book, date, *no_options([name, shifts]))


@app.command()
def var(
    book: Book,
    confidence: Annotated[float, typer.Option(metavar="PERCENT", help="Use this confidence level.")] = 99.0,
    days: Days = 500,
    hedge: Proposed = None,
    of: Annotated[
        Side, typer.Option(help="List and plot the worst days with the hedge (net) or without (book).")
    ] = Side.net,
    worst: Annotated[int, typer.Option(min=1, help="List this many of the worst days.")] = 10,
    date: Date = None,
    portfolio: Portfolio = None,
    counterparty: Counterparty = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
    cluster: Cluster = None,
) -> None:
    """Show the one-day historical VaR and expected shortfall, and the worst days."""
    options = {"confidence": round(confidence / 100, 12), "days": days, "hedge": hedge, "of": of.value, "worst": worst}
    chosen = {"portfolio": portfolio, "counterparty": counterparty}
    run_study("var", book, date, form, output, plot=plot, cluster=cluster, **chosen, **options)


@app.command()
def backtest(
    book: Book,
    start: Annotated[
        dt.date | None, a_date_option("--from", "Start on this date. The default is the first with quotes.")
    ] = None,
    end: Annotated[
        dt.date | None, a_date_option("--to", "End on this date. The default is --date, or the last with quotes.")
    ] = None,
    hedge: Annotated[
        str, typer.Option(metavar="PLAN", help="Use this plan, which must trade futures alone.")
    ] = "strip",
    date: Date = None,
    portfolio: Portfolio = None,
    counterparty: Counterparty = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
    cluster: Cluster = None,
) -> None:
    """Back-test a daily futures hedge over the stored dates. The book is not changed."""
    options = {"start": start, "end": end or date, "hedge": hedge, "cluster": cluster}
    run_study(
        "backtest", book, None, form, output, plot=plot, portfolio=portfolio, counterparty=counterparty, **options
    )


@app.command()
def limits(
    book: Book,
    date: Date = None,
    portfolio: Portfolio = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Show the whole book's limits, or a portfolio's, and how much of each is used.

    The key breached is null while any trade cannot be valued, and for a limit on VaR while there is too little history.
    """
    run_study("limits", book, date, form, output, plot=plot, portfolio=portfolio)


@app.command("set-limit")
def set_limit(
    bucket: Annotated[
        str,
        typer.Argument(
            metavar="BUCKET",
            help="Limit var, vega or stress, or the delta of the total, each quote (each), a pack, curve or quote.",
        ),
    ],
    limit: Annotated[
        str,
        typer.Argument(
            metavar="LIMIT",
            help="Give dollars for var and stress, and otherwise dollars per basis point, or none to remove it.",
        ),
    ],
    book: Book,
    date: Date = None,
    portfolio: Portfolio = None,
    reason: Reason = "",
) -> None:
    """Set a limit on the delta that is left after the futures, or on VaR, vega or the worst stress loss."""
    from desk.cli import risk_actions

    with because(reason):
        risk_actions.set_limit(book, date, bucket, limit, portfolio)


@app.command()
def regression(
    bond: Annotated[str, typer.Argument(metavar="ID", help="Give the id of a bond or a bill in the book.")],
    book: Book,
    days: Days = 500,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Regress a bond's changes in yield on those of a Treasury future, a swap future and a swap."""
    run_study("regression", book, date, form, output, plot=plot, bond=bond, days=days)


@app.command()
def basket(
    contract: Annotated[str, typer.Argument(metavar="CONTRACT", help="Name the contract, such as ZNU24.")],
    book: Book,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Show a Treasury future's basket: conversion factors, bases, implied repo rates and the cheapest to deliver."""
    run_study("basket", book, date, form, output, plot=plot, contract=contract)


@app.command()
def calc(
    name: Annotated[Calculator, typer.Argument(metavar="NAME", help="Choose loan, bill, carry, gap or dv01.")],
    fields: Annotated[
        list[str] | None,
        typer.Argument(metavar="FIELD=VALUE...", help="Give the inputs. Without any, the command lists them."),
    ] = None,
    book: Annotated[
        str | None,
        typer.Option(
            "--book", envvar="SWAPDESK_BOOK", metavar="BOOK", help="Look up the prices of named contracts in this book."
        ),
    ] = None,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
) -> None:
    """Work out a customer's hedge with one of the calculators. Rates are in percent."""
    from desk.cli import actions, risk_actions

    risk_actions.calc(name, fields or [], book, date, actions.Destination(form, output))

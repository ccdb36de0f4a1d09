"""The commands for options: volatilities, exercise and expiry, payoffs, and the model check."""

from enum import StrEnum
from typing import Annotated

import typer

from desk.cli.params import Book, Counterparty, Date, Form, Format, Output, Plot, Portfolio
from desk.cli.risk import run_study
from desk.cli.trading import Fee, Id, PaidOn, Reason, Yes

app = typer.Typer()


class Target(StrEnum):
    europeans = "europeans"
    caplets = "caplets"


class Kind(StrEnum):
    vol = "vol"
    cap_vol = "cap_vol"
    future_vol = "future_vol"
    fx_vol = "fx_vol"
    correlation = "correlation"
    mean_reversion = "mean_reversion"
    sabr_rho = "sabr_rho"
    sabr_nu = "sabr_nu"
    sabr_beta = "sabr_beta"


@app.command()
def volatilities(
    book: Book,
    curve: Annotated[
        str, typer.Argument(metavar="[CURVE]", help="List only this curve's. The default is every curve.")
    ] = "",
    kind: Annotated[Kind | None, typer.Option(help="List only this kind.")] = None,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """List a date's volatilities. The plot shows the first surface."""
    run_study("volatilities", book, date, form, output, plot=plot, curve=curve, kind=kind or "")


@app.command()
def exercise(
    id: Id,
    book: Book,
    fee: Fee = None,
    paid_on: PaidOn = None,
    date: Date = None,
    reason: Reason = "",
    yes: Yes = False,
) -> None:
    """Record an option's exercise, and print the id of any trade that it delivers. A cash settlement is its --fee."""
    from desk.cli import dealing

    dealing.confirmed_event(
        book, date, "exercise", id, yes=yes, fee=dealing.dollars(fee, "fee"), paid_on=paid_on, reason=reason
    )


@app.command()
def expire(id: Id, book: Book, date: Date = None, reason: Reason = "", yes: Yes = False) -> None:
    """Record that an option has expired without being exercised."""
    from desk.cli import dealing

    dealing.confirmed_event(book, date, "expire", id, yes=yes, reason=reason)


@app.command()
def expiries(
    book: Book,
    days: Annotated[int, typer.Option(min=0, help="Look this many days ahead.")] = 30,
    settle: Annotated[
        bool,
        typer.Option(
            "--settle", help="First exercise the options that end today in the money, and let the others expire."
        ),
    ] = False,
    date: Date = None,
    portfolio: Portfolio = None,
    counterparty: Counterparty = None,
    form: Form = Format.table,
    output: Output = None,
) -> None:
    """List the options that can soon be exercised, with the value of exercising and of waiting."""
    if settle:
        from desk.cli import dealing

        if portfolio is not None or counterparty is not None:
            raise typer.BadParameter("--settle is for the whole book")
        dealing.settle_expiries(book, date)
    run_study(
        "expiries", book, date, form, output, plot=None, portfolio=portfolio, counterparty=counterparty, days=days
    )


@app.command()
def payoff(
    book: Book,
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID...]", help="Include only these trades. The default is every trade."),
    ] = None,
    date: Date = None,
    portfolio: Portfolio = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Show a position's gain against a parallel shift: today, at expiry, and with its futures hedge."""
    run_study("payoff", book, date, form, output, plot=plot, portfolio=portfolio, ids=ids or None)


@app.command()
def fit(
    id: Id, book: Book, date: Date = None, form: Form = Format.table, output: Output = None, plot: Plot = None
) -> None:
    """Show Hull-White's calibration to the co-terminal European swaptions of a Bermudan or a cancellable swap."""
    run_study("fit", book, date, form, output, plot=plot, id=id)


@app.command()
def models(
    id: Id,
    book: Book,
    factors: Annotated[int, typer.Option(min=1, help="Give the LIBOR market model this many factors.")] = 2,
    beta: Annotated[
        float, typer.Option(min=0, max=1, help="Set the market model's CEV skew: 0 is normal, and 1 is lognormal.")
    ] = 0.0,
    paths: Annotated[
        int, typer.Option(min=1_000, max=1_000_000, help="Simulate this many Monte Carlo paths.")
    ] = 50_000,
    seed: Annotated[int, typer.Option(min=0, help="Seed the random numbers with this.")] = 1,
    fit: Annotated[
        Target, typer.Option(help="Calibrate the market model's volatilities to these options.")
    ] = Target.europeans,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Value a swap or a swaption on a Black-Derman-Toy tree, a Heath-Jarrow-Morton tree and a LIBOR market model."""
    run_study(
        "models",
        book,
        date,
        form,
        output,
        plot=plot,
        id=id,
        factors=factors,
        beta=beta,
        paths=paths,
        seed=seed,
        fit=fit.value,
    )

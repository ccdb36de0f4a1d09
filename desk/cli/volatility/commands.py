"""The commands that list smiles, and that set their quotes, their parameters and their model."""

from typing import Annotated

import typer

from desk.cli.params import Book, Date, Form, Format, Output, Plot, Reason, because
from desk.cli.risk import no_options, run_study

app = typer.Typer()

Curve = Annotated[
    str, typer.Option("--curve", metavar="CURVE", help="Use this index. The default is the usual one with such quotes.")
]
_POINT = "Give an expiry and a tenor, as in 1Yx5Y, or a cap's term, as in 5Y."


@app.command()
def smile(
    book: Book,
    point: Annotated[str, typer.Argument(metavar="[POINT]", help=f"{_POINT} The default is every point.")] = "",
    strike: Annotated[
        list[str] | None,
        typer.Option(
            "--strike", metavar="STRIKE", help="List this strike too, as in +75bp or 4.5%. It may be repeated."
        ),
    ] = None,
    caps: Annotated[bool, typer.Option("--caps", help="List the caps in place of the swaptions.")] = False,
    curve: Curve = "",
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """List each point's SABR parameters, misses and flags, or one point's quotes and volatilities by strike."""
    if strike and not point:
        raise typer.BadParameter("--strike needs a point, such as 1Yx5Y")
    if caps and point:
        raise typer.BadParameter("--caps lists every cap; for one, give its term alone, such as 5Y")
    run_study("smile", book, date, form, output, plot=plot, point=point, curve=curve, strikes=strike or (), caps=caps)


# A strike may start with a minus sign, which would otherwise be taken for an option.
@app.command("set-smile", context_settings={"ignore_unknown_options": True})
def set_smile(
    point: Annotated[str, typer.Argument(metavar="POINT", help=_POINT)],
    values: Annotated[
        list[str],
        typer.Argument(metavar="NAME=VALUE...", help="Give each value, as in +50bp=112, 4.5%=110, ATM=108 or rho=0.2."),
    ],
    book: Book,
    curve: Curve = "",
    date: Date = None,
    reason: Reason = "",
) -> None:
    """Add, change or remove one point's quotes by strike, or its SABR parameters.

    A quote is the full volatility, and the value none removes one. Once both rho and nu (in percent) are given, they
    are used in place of the quotes. An alpha is saved as the at-the-money quote that it gives.
    """
    from desk.cli import actions

    found: dict[str, float | None] = {}
    for word in no_options(values):
        name, _, value = word.rpartition("=")
        if name in found:
            raise typer.BadParameter(f"{name!r} is given twice")
        try:
            found[name] = None if value.lower() == "none" else float(value)
        except ValueError:
            name = ""
        if not name:
            raise typer.BadParameter(f"{word!r} is not a strike or a parameter and its value, as in +50bp=112")
    with because(reason):
        actions.edit(book, date, lambda desk: desk.set_smile(point, found, curve=curve))


@app.command("set-sabr")
def set_sabr(
    book: Book,
    beta: Annotated[float | None, typer.Option(help="Use shifted lognormal SABR with this beta, from 0 to 1.")] = None,
    shift: Annotated[float | None, typer.Option(metavar="PERCENT", help="Shift the rates up by this much.")] = None,
    usual: Annotated[
        bool, typer.Option("--default", help="Use normal SABR, or a beta of 0.5 for lognormal quotes.")
    ] = False,
    curve: Curve = "",
    date: Date = None,
    reason: Reason = "",
) -> None:
    """Choose the SABR model of a curve's swaptions. A roll carries it forward."""
    from desk.cli import actions

    if (beta is None) != usual:
        raise typer.BadParameter("give either --beta or --default")
    with because(reason):
        actions.edit(book, date, lambda desk: desk.set_sabr(beta, shift, curve=curve))

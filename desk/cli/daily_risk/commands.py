"""The commands and their options."""

import datetime as dt
from enum import StrEnum
from typing import Annotated

import typer

from desk.cli.params import Book, Cluster, Date, Form, Format, Output, Plot, Portfolio, a_date_option
from desk.cli.risk import run_study

app = typer.Typer()


class Table(StrEnum):
    summary = "summary"
    portfolios = "portfolios"
    stress = "stress"
    limits = "limits"


@app.command("risk-report")
def risk_report(
    book: Book,
    table: Annotated[
        Table | None, typer.Argument(metavar="[TABLE]", help=f"Show only one table: {', '.join(Table)}.")
    ] = None,
    date: Date = None,
    portfolio: Portfolio = None,
    form: Form = Format.table,
    output: Output = None,
    cluster: Cluster = None,
) -> None:
    """Show the daily risk report as a close would freeze it: VaR, stress scenarios, gamma, vega and every limit.

    Without TABLE, a terminal gets all four tables, and a file or another format gets the summary, whose JSON has the
    whole report. The command closed shows the frozen report.
    """
    if table or output or form is not Format.table:
        chosen = (table or Table.summary).value
        run_study(
            "risk-report", book, date, form, output, plot=None, portfolio=portfolio, cluster=cluster, table=chosen
        )
    else:
        from desk.cli.daily_risk.whole_report import print_report

        print_report(book, date, portfolio, cluster)


@app.command("var-backtest")
def var_backtest(
    book: Book,
    start: Annotated[
        dt.date | None, a_date_option("--from", "Count every P&L from this date. The default is the latest 250 days.")
    ] = None,
    end: Annotated[dt.date | None, a_date_option("--to", "End on this date. The default is the market date.")] = None,
    date: Date = None,
    form: Form = Format.table,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Compare each close's VaR with the next day's market P&L, and count the exceptions in Basel's zones."""
    run_study("var-backtest", book, date, form, output, plot=plot, start=start, end=end)

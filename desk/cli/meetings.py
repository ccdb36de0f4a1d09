"""The command that reports what the market prices for the Fed's meetings."""

import typer

from desk.cli.params import Book, Date, Form, Format, Output, Plot
from desk.cli.risk import run_study

app = typer.Typer()


@app.command()
def meetings(
    book: Book, date: Date = None, form: Form = Format.table, output: Output = None, plot: Plot = None
) -> None:
    """Show the rate that is priced after each of the Fed's coming decisions, and the chance of each move.

    The path is read from Fed funds futures by CME's method, or else from the forward rates of the book's curve.
    """
    run_study("meetings", book, date, form, output, plot=plot, nested=form is Format.json)

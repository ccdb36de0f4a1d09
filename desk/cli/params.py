"""The options that commands share."""

import datetime as dt
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from desk.errors import InputError, ReadOnlyError
from desk.files.cells import price

# Set for the whole run by --read-only, which every command takes.
read_only = ContextVar("read_only", default=False)
# Set by `because`, while a command that was given --reason runs.
reason_given = ContextVar("reason_given", default="")
_SHIFT = re.compile(r"(?:(?P<name>.+?) *= *)?(?P<sign>[-+]?)(?P<size>[0-9]*\.?[0-9]+) *(?P<unit>%|bps?)?")


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    xlsx = "xlsx"


class Method(StrEnum):
    analytic = "analytic"
    blip = "blip"


class Export(StrEnum):
    trades = "trades"
    quotes = "quotes"
    fixings = "fixings"
    indexes = "indexes"
    holidays = "holidays"
    decisions = "decisions"
    baskets = "baskets"


class FlowsView(StrEnum):
    coupons = "coupons"
    bonds = "bonds"
    fras = "fras"


class Interpolation(StrEnum):
    log_linear = "log-linear"
    linear_zero = "linear-zero"
    cubic = "cubic"
    meetings = "meetings"


class NameKind(StrEnum):
    portfolio = "portfolio"
    counterparty = "counterparty"


class Unknown(StrEnum):
    rate = "rate"
    spread = "spread"
    upfront = "upfront"
    price = "price"
    premium = "premium"
    floor_rate = "floor_rate"
    strike = "strike"


class SampleName(StrEnum):
    options = "options"
    sofr = "sofr"
    eurodollar = "eurodollar"
    textbook = "textbook"
    smile = "smile"


def require_writable() -> None:
    """Refuse under --read-only. A command calls this if it writes to a book without opening a `Desk`."""
    if read_only.get():
        raise ReadOnlyError("nothing was changed, because --read-only was given", states_outcome=True)


@contextmanager
def because(reason: str) -> Iterator[None]:
    """Have the audit trail keep this reason with the changes to any book that the block opens."""
    token = reason_given.set(reason)
    try:
        yield
    finally:
        reason_given.reset(token)


def parse_date(text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date in the form YYYY-MM-DD") from None


def parse_prices(words: list[str] | None) -> dict[str, float]:
    prices = {}
    for word in words or []:
        name, _, value = word.rpartition("=")
        try:
            prices[name] = price(value, "quote") if " bond " in name.lower() else float(value)
        except ValueError:
            name = ""
        if not name:
            raise typer.BadParameter(f"{word!r} is not a quote and its value, as in EDZ03=98.82")
    return prices


def parse_what_if(words: list[str] | None) -> dict[str, float | str]:
    """Return each quote's new value, and each shift as text with its sign and unit, as `Desk.what_if` takes them.

    A word is a shift if it has a sign and a unit, or has several parts, or is a signed number alone.
    """
    tried: dict[str, float | str] = {}
    for word in words or []:
        parts = [_SHIFT.fullmatch(part.strip()) for part in word.split(",")]
        shifts = [part for part in parts if part]
        if len(shifts) < len(parts) or not (shifts[1:] or _is_move(shifts[0])):
            tried |= parse_prices([word])
            continue
        for shift in shifts:
            if (name := shift["name"] or "parallel") in tried:
                raise typer.BadParameter(f"--what-if gives {name} twice")
            tried[name] = f"{shift['sign'] or '+'}{shift['size']}{shift['unit'] or 'bp'}"
    return tried


def _is_move(shift: re.Match[str]) -> bool:
    """Return whether a lone part is surely a move: 4.1% or 12bp, without a sign, could be a quote's new level."""
    return bool(shift["sign"] and (shift["unit"] or not shift["name"]))


def parse_cluster(text: str) -> str:
    from desk.executors.connection import cluster_address

    try:
        return cluster_address(text)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def a_date_option(name: str, help: str) -> Any:
    return typer.Option(name, parser=parse_date, metavar="YYYY-MM-DD", help=help)


Plot = Annotated[Path | None, typer.Option("--plot", metavar="FILE", help="Also draw the chart, to this PNG file.")]
# The default is any --book that came before the command. It is hidden, because a URL may hold a password.
Book = Annotated[
    str,
    typer.Option(
        "--book",
        envvar="SWAPDESK_BOOK",
        metavar="BOOK",
        show_default=False,
        help="Use this book: a file, or a postgresql:// URL.",
    ),
]
Date = Annotated[
    dt.date | None,
    typer.Option(
        "--date", parser=parse_date, metavar="YYYY-MM-DD", help="Use this market date. The default is the latest."
    ),
]
Reason = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Keep this reason in the audit trail.")]
Form = Annotated[Format, typer.Option("--format", help="Choose the format. The format xlsx needs --output.")]
Output = Annotated[
    Path | None, typer.Option("--output", metavar="FILE", help="Write to this file instead of standard output.")
]
WhatIf = Annotated[
    list[str] | None,
    typer.Option(
        "--what-if",
        metavar="QUOTE=VALUE",
        help="Try this price or rate, or a shift such as +25bp or '2Y=-5, 10Y=+5'. It may be repeated.",
    ),
]
Trades = Annotated[
    list[str] | None, typer.Option("--trade", metavar="ID", help="Include only this trade. It may be repeated.")
]
Portfolio = Annotated[str | None, typer.Option("--portfolio", metavar="NAME", help="Use only this portfolio's trades.")]
Counterparty = Annotated[
    str | None, typer.Option("--counterparty", metavar="NAME", help="Use only this counterparty's trades.")
]
Cluster = Annotated[
    str | None,
    typer.Option(
        "--cluster",
        parser=parse_cluster,
        metavar="ADDRESS",
        help="Run on the Dask cluster whose scheduler is at this address, such as tcp://host:8786.",
    ),
]
Deltas = Annotated[
    Method,
    typer.Option("--method", help="Take deltas as exact derivatives (analytic), or by a 1 bp bump and reprice (blip)."),
]

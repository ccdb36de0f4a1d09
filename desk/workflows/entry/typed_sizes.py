"""A size that is typed as a DV01, such as 50k/bp, or as a vega, in place of a notional or a number of contracts."""

from collections.abc import Sequence

from desk.errors import InputError
from desk.files.cells import amount
from desk.pricing.engine import Engine
from desk.risk.deals import valued_alone
from desk.text import figure, plain
from desk.trades.trade import Trade

_PER_BP, _VEGA = "/bp", " vega"
_LEAST_NET_VEGA = 0.1  # of the legs' vegas without their signs


def is_dv01(size: str) -> bool:
    return size.lower().endswith(_PER_BP)


def amount_in(size: str, field: str) -> float:
    """Return a size's number: dollars a basis point if it is a DV01, and otherwise dollars or contracts."""
    return amount(size.lower().removesuffix(_PER_BP), field)


def dv01_size(dollars: float) -> str:
    """Return the size that asks for this DV01."""
    return plain(round(dollars, 4)) + _PER_BP


def is_vega(size: str) -> bool:
    return size.lower().endswith(_VEGA)


def vega_size(dollars: float) -> str:
    """Return the size that asks for this vega."""
    return plain(round(dollars, 4)) + _VEGA


def vega_of(trades: Sequence[Trade], engine: Engine) -> float:
    """Return the size of the trades' net vega. Refuse one that is too near zero to size them by."""
    valuations = [valued_alone([each], engine) for each in trades]
    for problem in (problem for each in valuations for problem in each.problems):
        raise InputError(f"it cannot be sized by its vega: {problem.reason}", "notional")
    vegas = [float(each.trades.vega[0]) for each in valuations]
    if abs(sum(vegas)) <= max(_LEAST_NET_VEGA * sum(map(abs, vegas)), 1.0):
        raise InputError("it has almost no vega, so its size cannot be given as a vega", "notional")
    return abs(sum(vegas))


def notional_for_vega(size: str, trades: Sequence[Trade], notional: float, engine: Engine) -> tuple[str, str]:
    """Return the notional, to $1,000, that has the vega `size`, and a sentence that says so.

    `trades` is the deal in a trial `notional`.
    """
    wanted = amount(size.lower().removesuffix(_VEGA), "notional")
    note = f"It is sized for a vega of ${figure(wanted)}, per bp of normal volatility or per point of lognormal."
    return plain(round(notional * wanted / vega_of(trades, engine), -3)), note

"""The report of interest-rate futures positions, with their prices and gains."""

import datetime as dt
import math
from dataclasses import dataclass

from desk.arrays import Bools
from desk.pricing.engine import Engine


@dataclass(frozen=True)
class FuturesRow:
    """One trade in rate futures.

    Attributes:
        id: The trade's id.
        contract: The contract that it is in now, after any conversion.
        lots: The number of contracts. Negative is short.
        entry: The trade price, adjusted by the conversion's spread if it has converted.
        price: The quote or the final settlement price, or None if that is missing.
        gain: The gain in dollars: its PV until it settles, and then the cash that it came to.
        settles: The date on which it settles.
        status: One of "open", "converted" and "settled".
    """

    id: str
    contract: str
    lots: int
    entry: float
    price: float | None
    gain: float | None
    settles: dt.date
    status: str


def futures_rows(engine: Engine, chosen: Bools | None) -> list[FuturesRow]:
    """Return a row for each short-term rate future among the `chosen` trades, or among all if that is None."""
    held, market, rows = engine.pricer.positions, engine.market, []
    figures = (held.rows, held.holding, held.lots, held.entry, held.prices(market), held.gains(market), held.settled)
    for row, at, lots, entry, price, gain, settled in zip(*(column.tolist() for column in figures), strict=True):
        if chosen is None or chosen[row]:
            holding, known = held.holdings[at], math.isfinite(price)
            status = "settled" if settled else "converted" if holding.converted else "open"
            rows.append(
                FuturesRow(
                    engine.trades.id[row],
                    holding.code,
                    int(lots),
                    entry,
                    price if known else None,
                    gain if known else None,
                    holding.settles,
                    status,
                )
            )
    return rows

"""Treasury futures positions that are marked to quoted prices.

The compiled book values every such position on the curve, as its cheapest bond, and that gives all of its risk. A
quoted price replaces the PV alone. The gap between the two values, the basis, is held still when the curves are
shifted, so it drops out of every delta, scenario and VaR.
"""

from typing import NamedTuple

import numpy as np

from desk.arrays import Floats, Ints, as_dates
from desk.market.bond_futures import BondContract
from desk.market.market import Market
from desk.pricing.pricer import Pricer
from desk.trades.products import Trait
from desk.trades.table import TradeTable


class Marks(NamedTuple):
    """The positions that have a quoted price, and each one's gain in dollars at that price."""

    rows: Ints  # in the trade table
    gains: Floats


_NONE = Marks(np.empty(0, np.int64), np.empty(0))


def marks(trades: TradeTable, market: Market) -> Marks:
    """Return the Treasury futures among these trades that are not yet delivered, and have a price in the market."""
    if not market.bond_futures:
        return _NONE
    rows = np.flatnonzero(trades.has(Trait.DELIVERS))
    rows = rows[(trades.settlement[rows] > as_dates(market.date)) & (trades.status[rows] == "")]
    codes, prices, faces = trades.contract[rows], np.zeros(len(rows)), np.zeros(len(rows))
    for code, quote in market.bond_futures.items():
        own = codes == code
        prices[own], faces[own] = quote.value, BondContract.named(code).face
    gains = trades.quantity[rows] * trades.direction[rows] * faces * (prices - trades.price[rows]) / 100
    return Marks(rows[faces > 0], np.round(gains[faces > 0], 6))  # rounded to remove floating-point noise


def bases(pricer: Pricer, values: Floats, market: Market) -> tuple[Ints, Floats]:
    """Return the rows of the marked positions, and each one's gain at its price less its value on the curve.

    `values` are the terms' values.
    """
    rows, gains = marks(pricer.book.trades, market)
    return rows, (gains - pricer.part(rows, market).pvs(values) if len(rows) else gains)

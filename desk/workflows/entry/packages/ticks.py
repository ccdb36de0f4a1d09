"""Keep the futures of a request on the exchange's ticks."""

import datetime as dt
import math
from collections.abc import Sequence

from desk.market.bond_futures import BondContract
from desk.market.contracts import Contract
from desk.risk.levels import PER_MEASURE
from desk.trades.futures import BondFuture, Future
from desk.trades.terms import Terms
from desk.workflows.entry.packages.request import Request

TICK_PLACES = 8  # the decimals of the finest tick, which is an eighth of a 32nd
_PACK_TICK = 0.0025  # of the mean price of a pack or a bundle


def tick_of(terms: Terms, date: dt.date) -> float:
    """Return the least change in a future's price on that date, or zero for any other product."""
    if isinstance(terms, BondFuture):
        return BondContract.named(terms.contract).spec.tick
    return Contract.named(terms.contract, date).tick(date) if isinstance(terms, Future) else 0.0


def tick_of_level(request: Request) -> float:
    """Return the least change in a request's level, in its unit, or zero unless the level sets futures' prices."""
    first = request.legs[request.movers[0]].trade if request.level else None
    if not (request.level and first and first.trade_date and (tick := tick_of(first.terms, first.trade_date))):
        return 0.0
    weight = sum(request.level.legs[at].weight for at in request.movers) * PER_MEASURE[request.level.unit]
    return abs(weight) * (_PACK_TICK if request.movers[1:] else tick)


def down_to(value: float, tick: float) -> float:
    """Return the highest multiple of the tick that is not above the value, ignoring an error of floating point."""
    return round(math.floor(round(value / tick, 4)) * tick, TICK_PLACES)


def on_ticks(prices: Sequence[float], ticks: Sequence[float]) -> list[float]:
    """Return prices with the same sum that are each on their tick, or these prices if there are none such.

    Each is rounded down, and what that takes away is given back a tick at a time, from the last contract.
    """
    found = [down_to(price, tick) for price, tick in zip(prices, ticks, strict=True)]
    for at in reversed(range(len(found))):
        if round(sum(prices) - sum(found) - ticks[at], 6) >= 0:
            found[at] = round(found[at] + ticks[at], TICK_PLACES)
    return list(prices) if round(sum(prices) - sum(found), 6) else found

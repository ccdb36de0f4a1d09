"""Each trade's figures at a close, with those that follow from its terms and the close's fixings.

A close stores nothing that can be had from the trade's version, so its notional, its maturity and its accrued interest
are worked out when they are asked for. They depend on no curve, and on nothing that has changed since the close.
"""

import math
from typing import Any

import numpy as np

from desk.pricing.portfolio import CompiledPortfolio
from desk.store.closes import Head
from desk.store.trade_log import TradeLog
from desk.trades.products import Trait
from desk.workflows.closing.closes import Closes

_STORED = ("id", "type", "portfolio", "counterparty", "pv", "parallel_delta", "total", "cash", "opening", "live")


def closed_valuations(closes: Closes, log: TradeLog, head: Head) -> dict[str, list[Any]]:
    """Return columns for the trades that were in a close or had a P&L in it. None marks a figure that a trade lacks.

    Beside the stored columns are `notional`, `outstanding`, `quantity`, `maturity`, `accrued` and `clean_pv`. A trade
    that had left the book has none of these.
    """
    stored = closes.trades(head, _STORED)
    kept = [at for at, live in enumerate(stored["live"]) if live or stored["total"][at] or stored["opening"][at]]
    found = {name: [stored[name][at] for at in kept] for name in _STORED}
    trades = log.table(head.date, None, head.trade_versions).traded_by(head.date)
    book = CompiledPortfolio.of(trades, closes.market(head))
    accrued, lots = book.figures.accrued.copy(), trades.has(Trait.LISTED)
    for failure, rows in book.unpriced.items():
        accrued[rows] = math.nan if failure.fixing else accrued[rows]
    derived = {
        "notional": np.where(lots, math.nan, trades.notional),
        "outstanding": np.where(lots, math.nan, book.figures.outstanding),
        "quantity": np.where(lots, trades.quantity, math.nan),
        "maturity": trades.maturity,
        "accrued": accrued,
    }
    rows_by_id = {name: at for at, name in enumerate(trades.id.tolist())}
    places = [rows_by_id.get(name, -1) for name in found["id"]]
    for name, column in derived.items():
        cells = [*(None if each != each else each for each in column.tolist()), None]
        found[name] = [cells[at] for at in places]
    pairs = zip(found["pv"], found["accrued"], strict=True)
    return found | {"clean_pv": [None if interest is None else pv - interest for pv, interest in pairs]}

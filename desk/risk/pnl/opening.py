"""The opening balance: the value that trades dealt before the book's first close bring in, which is not P&L."""

import datetime as dt

import numpy as np

from desk.arrays import Bools, Floats, as_dates, totals
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.pricing.futures_positions import FuturesPositions
from desk.pricing.realised_cash import payments
from desk.risk.sensitivities.trade_values import TradeValues
from desk.trades.table import TradeTable


def dealt_before(trades: TradeTable, first_close: dt.date, *, loaded_later: bool = False) -> Bools:
    """Return a mask of the trades that were dealt before the date of the first close.

    A trade with no trade date counts on every date, so in the first close it is one of them. If it is loaded later it
    may as well be that day's deal, and is one of them only if it had started or settled before the first close.
    """
    first = as_dates(first_close)
    started = (trades.effective < first) | (trades.settlement < first) if loaded_later else True
    return np.asarray((trades.trade_date < first) | (np.isnat(trades.trade_date) & started))


def opening_values(trades: TradeTable, market: Market) -> dict[str, float | None]:
    """Return each trade's PV on the first close's market plus that day's cash, or None if it cannot be valued there."""
    engine, eve = Engine.of(market, trades), market.date - dt.timedelta(1)
    paid, _ = payments(engine.trades, eve, market.date, market, engine.curves)
    cash = totals(paid.row, paid.amount, len(engine.trades)) + final_settlements(
        engine.trades, market, eve, market.date
    )
    values = values_of(engine) + cash
    return {
        name: None if np.isnan(value) else value
        for name, value in zip(engine.trades.id.tolist(), values.tolist(), strict=True)
    }


def values_of(engine: Engine) -> Floats:
    """Return the PV of each of the engine's trades. It is NaN for one that cannot be valued."""
    return TradeValues(engine, slice(None), engine.pricer.evaluate(engine.curves), None).pv


def final_settlements(trades: TradeTable, market: Market, since: dt.date, until: dt.date) -> Floats:
    """Return the gain of each rate future that settled after `since` and up to `until`, and zero for other trades."""
    futures, found = FuturesPositions(trades, market), np.zeros(len(trades))
    settled = np.array([since < each.settles <= until for each in futures.holdings], bool)[futures.holding]
    found[futures.rows] = np.where(settled, futures.gains(market), 0.0)
    return found

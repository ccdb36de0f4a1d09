"""The part of a close that records the day's P&L and cash, and the close's row for each trade."""

from typing import Any

import numpy as np

from desk.arrays import as_dates
from desk.pricing.portfolio import NEVER
from desk.risk.pnl.parts import Pnl
from desk.workflows.closing.day import DayToClose


def pnl_part(day: DayToClose) -> dict[str, Any]:
    explained, figures = day.explained, day.explained.figures
    return {
        "pnl": vars(Pnl(**{name: float(column.sum()) for name, column in figures.items()})),
        "previous": day.baseline and day.baseline.date,
        "moves": explained.moves,
        "by_quote": explained.by_quote,
        "cash": explained.ledger.movements(figures["total"]),
    }


def trade_rows(day: DayToClose) -> dict[str, list[Any]]:
    """Return the columns that the close stores for each trade that is live, was live, or has had cash."""
    engine, valuation, ledger = day.engine, day.risk.valuation, day.explained.ledger
    days = np.concatenate([engine.pricer.book.days_to_pay, np.full(ledger.count - len(engine.trades), NEVER)])
    columns = {
        "id": ledger.id,
        **{name: ledger.named(name) for name in ("type", "portfolio", "counterparty")},
        "hedge": ledger.hedge,
        "live": ledger.live,
        "pv": ledger.padded(valuation.trades.pv),
        "parallel_delta": ledger.padded(valuation.trades.parallel_delta),
        "cash_to_date": ledger.cash_to_date,
        "next_payment": np.where(days < NEVER, as_dates(day.date) + days, as_dates("NaT")),
        **day.explained.figures,
    }
    kept = ledger.live | ledger.was_live | (ledger.cash_to_date != 0) | (ledger.cash != 0)
    return {name: column[kept].tolist() for name, column in columns.items()}

"""The part of a close that records the book's value and risk, and the hedge to do."""

from dataclasses import asdict
from typing import Any

import numpy as np

from desk.errors import InputError
from desk.internals import internals
from desk.risk.daily_report import report_record
from desk.risk.hedging.hedges import ladder_trades
from desk.risk.hedging.noise import loadings
from desk.risk.hedging.plans import LADDER, Plan
from desk.risk.holding import Holding
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.record import HedgeToDo
from desk.workflows.risk.orders import orders_of


def risk_part(day: DayToClose) -> dict[str, Any]:
    valuation = day.risk.valuation
    return {
        "pv": valuation.pv,
        "delta": valuation.parallel_delta,
        "deltas": vars(valuation.deltas),
        "trades": len(valuation.trades),
        "ladder": [asdict(row) for row in valuation.ladder],
        "hedge": (hedge := _hedge_to_do(internals(day.risk).holding)) and hedge._asdict(),
        "exposures": [vars(each) for each in day.exposures],
        "risk": report_record(day.risk_report),
    }


def _hedge_to_do(book: Holding) -> HedgeToDo | None:
    """Return the `ladder` plan's hedge, or None if it cannot be worked out, which is no reason to stop a close."""
    try:
        trades, left_open = ladder_trades(Plan(LADDER), book)
    except InputError:
        return None
    risk, noise = book.deltas(), loadings(book.engine)
    left = risk + Holding.of(trades, book.engine).deltas()
    return HedgeToDo(orders_of(trades), left_open, *(float(np.linalg.norm(each @ noise)) for each in (risk, left)))

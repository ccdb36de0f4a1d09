"""A close's record, put together from its parts."""

from collections.abc import Callable
from typing import Any

from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.parts.exceptions import exceptions_part
from desk.workflows.closing.parts.pnl import pnl_part
from desk.workflows.closing.parts.risk import risk_part
from desk.workflows.closing.record import market_record
from desk.workflows.closing.tomorrow import payments_until


def _market_part(day: DayToClose) -> dict[str, Any]:
    return market_record(day.engine)


def _next_day_part(day: DayToClose) -> dict[str, Any]:
    return {
        "next_date": day.tomorrow,
        "payments": payments_until(day.engine, day.tomorrow),
        "resets": [each for each in day.resets if each.date > day.date],
    }


PARTS: tuple[Callable[[DayToClose], dict[str, Any]], ...] = (
    _market_part,
    risk_part,
    pnl_part,
    _next_day_part,
    exceptions_part,
)


def record_of(day: DayToClose) -> dict[str, Any]:
    """Return the record that the close stores as JSON."""
    return {key: value for part in PARTS for key, value in part(day).items()}

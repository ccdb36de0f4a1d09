"""The part of a close that records what its checks found."""

from typing import Any

from desk.risk.limits import breaches_in_words
from desk.workflows.closing import checks
from desk.workflows.closing.day import DayToClose


def exceptions_part(day: DayToClose) -> dict[str, Any]:
    engine = day.engine
    warnings = (
        *day.risk.valuation.warnings,
        *checks.market_warnings(engine, day.baseline, day.explained.moves, day.dates),
        *checks.unrecorded(day.resets, engine.market),
        *checks.expiries(engine, day.tomorrow),
        *checks.exercises(engine, day.tomorrow),
        *checks.pnl_warnings(day.explained),
        *breaches_in_words(day.risk.limits()),
        *checks.over_credit_limits(day.exposures),
    )
    return {"warnings": warnings}

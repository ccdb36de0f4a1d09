"""The routine checks: the valuation's own warnings, stale and jumping quotes, expiries and the P&L."""

from collections.abc import Iterator

from desk.workflows.closing import checks
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.kinds import CloseException, Kind


def routine(day: DayToClose) -> Iterator[CloseException]:
    engine = day.engine
    for kind, texts in (
        (Kind.VALUATION, day.risk.valuation.warnings),
        (Kind.MARKET, checks.market_warnings(engine, day.baseline, day.explained.moves, day.dates)),
        (Kind.FIXING, checks.unrecorded(day.resets, engine.market)),
        (Kind.EXPIRY, checks.expiries(engine, day.tomorrow)),
        (Kind.EXPIRY, checks.exercises(engine, day.tomorrow)),
        (Kind.PNL, checks.pnl_warnings(day.explained)),
    ):
        yield from (CloseException(kind, "", text) for text in texts)

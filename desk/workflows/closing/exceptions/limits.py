"""The check of the limits on delta, VaR, vega and stress loss."""

from collections.abc import Iterator

from desk.risk.limits import DOLLARS
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.kinds import CloseException, Kind


def risk_limits(day: DayToClose) -> Iterator[CloseException]:
    """Yield each breach of the book's limits and of the portfolios'. A limit whose use is not known is no breach."""
    for each in day.risk_report.limits:
        if each.breached and each.counterparty is None:
            subject = each.name if each.portfolio is None else f"{each.portfolio or '(none)'}: {each.name}"
            yield CloseException(Kind.LIMIT, subject, each.with_owner(), each.excess if each.unit == DOLLARS else None)

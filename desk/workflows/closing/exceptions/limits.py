"""The check of the limits on risk."""

from collections.abc import Iterator

from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.kinds import CloseException, Kind


def risk_limits(day: DayToClose) -> Iterator[CloseException]:
    return (CloseException(Kind.LIMIT, each.name, str(each)) for each in day.risk.limits() if each.breached)

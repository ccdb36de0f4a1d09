"""The check of the counterparties' credit limits."""

from collections.abc import Iterator

from desk.workflows.closing import checks
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.kinds import CloseException, Kind


def credit_limits(day: DayToClose) -> Iterator[CloseException]:
    return (CloseException(Kind.CREDIT_LIMIT, "", text) for text in checks.over_credit_limits(day.exposures))

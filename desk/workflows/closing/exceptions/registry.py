"""The list of a close's checks."""

from collections.abc import Callable, Iterable

from desk.workflows.closing.exceptions import credit, limits, routine
from desk.workflows.closing.exceptions.evidence import Evidence
from desk.workflows.closing.exceptions.kinds import CloseException

# A close's `warnings` are the texts of what these find, in this order.
CHECKS: tuple[Callable[[Evidence], Iterable[CloseException]], ...] = (
    routine.routine,
    limits.risk_limits,
    credit.credit_limits,
)


def find_exceptions(day: Evidence) -> tuple[CloseException, ...]:
    return tuple(each for check in CHECKS for each in check(day))

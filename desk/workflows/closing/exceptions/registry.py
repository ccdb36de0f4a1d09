"""The list of a close's checks."""

from collections.abc import Callable, Iterable

from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions import closed_marks, credit, fixings, limits, marks, routine, seal, trades
from desk.workflows.closing.exceptions.kinds import CloseException

# A close's `warnings` are the texts of what these find, in this order.
CHECKS: tuple[Callable[[DayToClose], Iterable[CloseException]], ...] = (
    routine.routine,
    limits.risk_limits,
    credit.credit_limits,
    seal.broken_seals,
    fixings.wrong_fixings,
    fixings.changed_fixings,
    marks.curve_marks,
    marks.option_marks,
    closed_marks.changed_marks,
    trades.trades,
)


def find_exceptions(day: DayToClose) -> tuple[CloseException, ...]:
    return tuple(each for check in CHECKS for each in check(day))

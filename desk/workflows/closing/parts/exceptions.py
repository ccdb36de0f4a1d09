"""The part of a close that records what its checks found."""

from typing import Any

from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.closed_marks import AUDITED
from desk.workflows.closing.exceptions.kinds import stored
from desk.workflows.closing.exceptions.registry import find_exceptions
from desk.workflows.closing.exceptions.trade_changes import SPAN
from desk.workflows.closing.exceptions.trades import span_of


def exceptions_part(day: DayToClose) -> dict[str, Any]:
    audited = day.book.audit.last_number()  # read first, so that no change falls between this close and the next
    span = span_of(day)
    # The report lists the changed trades from their versions, so the record keeps only which versions those are.
    return stored(find_exceptions(day)) | {AUDITED: audited, SPAN: [span.after, span.until]}

"""The part of a close that records what its checks found."""

from typing import Any

from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.kinds import stored
from desk.workflows.closing.exceptions.registry import find_exceptions


def exceptions_part(day: DayToClose) -> dict[str, Any]:
    return stored(find_exceptions(day))

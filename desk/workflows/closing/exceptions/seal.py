"""The exceptions for trade versions that were changed outside SwapDesk."""

from collections.abc import Iterator

from desk.text import counted
from desk.workflows.closing.day import DayToClose
from desk.workflows.closing.exceptions.kinds import CloseException, Kind

_MOST = 20  # breaks that are named
_ADVICE = "so the day's PV and P&L may be wrong; run verify"


def broken_seals(day: DayToClose) -> Iterator[CloseException]:
    found = day.book.seal.breaks(quick=True)
    for each in found[:_MOST]:
        yield CloseException(Kind.SEAL, each.id, f"the seal is broken: {each.text}, {_ADVICE}")
    if rest := found[_MOST:]:
        yield CloseException(Kind.SEAL, "", f"the seal is broken on {counted(len(rest), 'more version')}, {_ADVICE}")

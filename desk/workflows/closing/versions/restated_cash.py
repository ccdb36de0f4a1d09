"""The cash that a restatement has rewritten. The first amounts may have been settled, and no catch-up says so."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from desk.risk.pnl.ledger import FINAL, MARGIN
from desk.store.closes import Head
from desk.store.trade_log import TradeLog
from desk.text import counted, figure, listed
from desk.workflows.closing.closes import Closes
from desk.workflows.closing.periods.renames import Rename, names_now, renames_in

_HALF_CENT = 0.005
_MOST_PARTIES, _MOST_DATES = 8, 4  # how many are named in the warnings


class CashChange(NamedTuple):
    """One date's net cash with one counterparty, in two versions of a close. It is in dollars to the desk."""

    date: dt.date
    party: str
    old: float
    new: float


def cash_changes(closes: Closes, renames: Sequence[Rename], old: Head, new: Head) -> list[CashChange]:
    """Return the cash that differs between two versions, under today's names. Futures' margin is left out."""
    was, now = (_cash(closes, renames, head) for head in (old, new))
    found = (CashChange(*key, was.get(key, 0.0), now.get(key, 0.0)) for key in sorted(was.keys() | now.keys()))
    return [each for each in found if abs(each.new - each.old) >= _HALF_CENT]


def restated_cash_warnings(
    closes: Closes, log: TradeLog, start: dt.date, end: dt.date = dt.date.max, party: str | None = None
) -> list[str]:
    """Return a warning for each counterparty whose cash from `start` to `end` is not as it was first closed.

    What is left owing is summed over every restated close, whatever the range: a restatement often moves a catch-up
    from a later day to the day that it corrects, and then nothing is owed.
    """
    restated = [head for head in closes.standing() if head.version > 1]
    if not any(head.date >= start for head in restated):
        return []
    renames, by_party = renames_in(log, dt.date.max), defaultdict[str, list[CashChange]](list)
    for head in restated:
        for each in cash_changes(closes, renames, closes.find(head.date, 1), head):
            by_party[each.party].append(each)
    found = [
        changes
        for name, changes in by_party.items()
        if party in (None, name) and any(start <= each.date <= end for each in changes)
    ]
    found.sort(key=lambda changes: -abs(_owed(changes)))
    warnings = [_in_words(changes) for changes in found[:_MOST_PARTIES]]
    if others := len(found[_MOST_PARTIES:]):
        warnings.append(
            f"a restatement also changed the cash with {counted(others, 'other firm')}; "
            "each close's table of what changed lists them all"
        )
    return warnings


def warnings_of_restating(closes: Closes, log: TradeLog, date: dt.date) -> list[str]:
    """Return the warnings for the cash of that date's close, which starts after the close before, and of later ones."""
    before = closes.before(date)
    return restated_cash_warnings(closes, log, before.date + dt.timedelta(1) if before else dt.date.min)


def _cash(closes: Closes, renames: Sequence[Rename], head: Head) -> dict[tuple[dt.date, str], float]:
    renamed, sums = names_now(renames, head)["counterparty"], defaultdict[tuple[dt.date, str], float](float)
    for each in closes.day(head).cash:
        if each.kind not in (MARGIN, FINAL):
            sums[each.date, renamed.get(each.party, each.party)] += each.amount
    return sums


def _owed(changes: Sequence[CashChange]) -> float:
    return sum(each.new - each.old for each in changes)


def _in_words(changes: Sequence[CashChange]) -> str:
    owed, party = _owed(changes), changes[0].party
    days = listed([f"{figure(e.old, 2)} → {figure(e.new, 2)} on {e.date}" for e in changes], _MOST_DATES)
    if abs(owed) < _HALF_CENT:
        left = "nothing is left owing"
    else:
        left = f"the desk {'is still owed' if owed > 0 else 'still owes'} ${figure(abs(owed), 2)}"
        left += ", which is not listed as a payment"
    whose = f"with {party}" if party else "that has no counterparty"
    return f"a restatement changed the cash {whose} ({days}); if only the first amounts were settled, {left}"

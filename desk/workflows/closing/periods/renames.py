"""The renames of portfolios and counterparties, by which an earlier close's P&L counts under today's names."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from desk.store.closes import Head
from desk.store.trade_log import TradeLog
from desk.workflows.open_book.names import KINDS
from desk.workflows.wording.versions import REDO, UNDO


class Rename(NamedTuple):
    """The rename of a portfolio or a counterparty, or its merger into another."""

    kind: str
    old: str
    new: str
    reused: int | None  # the first later trade version that has the old name, which from then on is another's

    def applies_to(self, head: Head | None) -> bool:
        """Return whether the old name means the same in that close. None stands for the day that is open."""
        return self.reused is None or (head is not None and head.trade_versions < self.reused)


def renames_in(log: TradeLog, until: dt.date) -> list[Rename]:
    """Return the renames that hold by that date, in the order in which they were made."""
    found = sorted(each for kind in KINDS for each in _renames(log, kind, until))
    return [rename for _, _, rename in found]


def _renames(log: TradeLog, kind: str, until: dt.date) -> Iterator[tuple[int, int, Rename]]:
    """Yield each rename of one kind, after two numbers that give its order."""
    for step in log.renames(kind):
        if step.date and step.date > until:
            continue
        if any(_stands(log, name, version) for name, version in step.examples):
            yield step.last, 0, Rename(kind, step.old, step.new, log.first_with(kind, step.old, step.last, REDO))
        elif log.first_with(kind, step.new) == step.first:
            # It was undone, so any close in between goes back to the old name. A merger cannot be taken apart so.
            undone = log.first_with(kind, step.old, step.last) or step.last
            yield undone, 1, Rename(kind, step.new, step.old, log.first_with(kind, step.new, undone))


def _stands(log: TradeLog, name: str, number: int) -> bool:
    """Return whether the rename that is this version of a trade has not been undone, or has been redone."""
    events = [each.change for each in log.versions([name])[name]]
    rename, depth, stands = events[number - 1], 0, True
    for each in events[number:]:
        depth += -1 if each.event == UNDO else 1
        stands = (stands and depth >= 0) or (each.event == REDO and depth == 0 and each.row == rename.row)
    return stands


def names_now(renames: Sequence[Rename], head: Head | None) -> dict[str, dict[str, str]]:
    """Return, by kind, the present name of each of a close's names that has since changed."""
    found: dict[str, dict[str, str]] = {kind: {} for kind in KINDS}
    for each in renames:
        if each.applies_to(head):
            names = {each.old: each.old} | found[each.kind]
            found[each.kind] = {was: each.new if now == each.old else now for was, now in names.items()}
    return found

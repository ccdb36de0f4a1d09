"""Closes that are worked out but not saved, and a view of the book's closes that has them."""

import datetime as dt
import json
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from desk.market.fixings import FixingKey
from desk.risk.pnl.baseline import Baseline
from desk.store.closes import Head
from desk.workflows.closing.closes import Closes
from desk.workflows.open_book.archive import Archive
from desk.workflows.open_book.session import Session


@dataclass(frozen=True, eq=False)
class Draft:
    """All that one version of a close will store. Its head lacks the reason, the time and the user."""

    head: Head
    record: Mapping[str, Any]
    trades: Mapping[str, Sequence[Any]]
    fixings: Mapping[FixingKey, float]

    def packed(self) -> "Draft":
        """Return the draft with its figures in a quarter of the memory, since a restatement holds many at once."""
        trades = {
            name: array("d", cells) if all(type(each) is float for each in cells) else cells
            for name, cells in self.trades.items()
        }
        return replace(self, trades=trades)


class DraftCloses(Closes):
    """The book's closes as they stood at one moment, and as they will once the drafts are saved too."""

    def __init__(self, session: Session, archive: Archive, stored: Closes) -> None:
        """`stored` has the book's own closes, whose caches are used for them."""
        super().__init__(session, archive)
        self._stored, self.saved = stored, archive.saved()
        self.drafts: dict[Head, Draft] = {}

    @property
    def heads(self) -> tuple[Head, ...]:
        return (*self.saved.close_versions, *self.drafts)

    def next_head(self, date: dt.date) -> Head:
        """Return the head that a date's close will have, if it is the next to be added."""
        number, version = max((each.number for each in self.heads), default=0) + 1, len(self.versions(date)) + 1
        return Head(number, date, version, "", dt.datetime.min, "", self._session.last_version)

    def add(self, draft: Draft) -> None:
        # The record is read back as a stored one would be, with text for its dates and lists for its tuples.
        self.drafts[draft.head] = replace(draft, record=json.loads(json.dumps(draft.record, default=str)))

    def record(self, head: Head) -> Mapping[str, Any]:
        return self.drafts[head].record if head in self.drafts else super().record(head)

    def trades(self, head: Head, names: Sequence[str]) -> Mapping[str, Sequence[Any]]:
        if draft := self.drafts.get(head):
            return {name: draft.trades[name] for name in names}
        return super().trades(head, names)

    def fixings(self, head: Head | None) -> dict[FixingKey, float]:
        return dict(self.drafts[head].fixings) if head and head in self.drafts else self._stored.fixings(head)

    def baseline(self, head: Head) -> Baseline:
        return super().baseline(head) if head in self.drafts else self._stored.baseline(head)

"""What a close rests on, and whether that still holds when the close comes to be saved."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from desk.errors import DeskError
from desk.market.fixings import FixingKey, Fixings
from desk.market.market import Market
from desk.store.repository import Repository
from desk.store.trade_log import Mark
from desk.workflows.closing.record import fixings_of
from desk.workflows.closing.versions.differences import in_brief, market_differences
from desk.workflows.open_book.archive import Saved, limits_of


class OutdatedError(DeskError):
    """Something that a close rests on changed before it was saved, so it must be worked out again."""


@dataclass(frozen=True, eq=False)
class Basis:
    """The state of the book from which a close was worked out.

    New trade versions never outdate it: they are numbered above `mark`, so the next close takes them. Nor do the marks
    of later dates.
    """

    market: Market  # of the date that is closed, as the book had it
    saved: Saved
    mark: Mark  # of the last trade version that the close takes
    last_date: dt.date  # the last that gets a new version

    def require_unchanged(self, book: Repository, own: Collection[int]) -> None:
        """Raise DeskError if the close no longer holds. `own` has the numbers of the versions that it has written."""
        date, known = self.market.date, self.saved.close_versions
        heads = tuple(head for head in book.closes.heads() if head.number not in own)
        if first := next((head for head in heads[len(known) :] if head.date == date), None):
            raise DeskError(
                f"{date} has just been closed by {first.recorded_by}, at {first.recorded_at:%H:%M:%S} UTC, "
                "so this close was not saved"
            )
        if book.log.mark(self.mark.number) != self.mark:
            raise DeskError(f"the book was restored while {date} was being closed, so it was not; close it again")
        now = book.market(date)
        now = replace(now, fixings=Fixings(without_next_mornings(now, fixings_of(self.market))))
        changes = [*in_brief(list(market_differences(self.market, now)))]
        # The closes are read just after the trades, so one that was saved in between may have taken later versions.
        unseen = range(self.mark.number + 1, book.log.last_number() + 1)
        others = {
            "the other closes": heads != known or any(head.trade_versions in unseen for head in heads),
            "the deliverable baskets": now.baskets != self.market.baskets,
            "the limits": limits_of(book) != self.saved.limits,
            "the agreements": book.credit.agreements() != self.saved.agreements,
            "the collateral": any(
                each.date <= self.last_date for each in book.credit.transfers() if each not in self.saved.transfers
            ),
        }
        if changes := changes + [name for name, changed in others.items() if changed]:
            raise OutdatedError(
                f"the book changed while {date} was being closed, so it was not; close it again. "
                f"These changed: {'; '.join(changes)}"
            )


def without_next_mornings(market: Market, known: Mapping[FixingKey, float]) -> dict[FixingKey, float]:
    """Return the market's fixings up to its date, without the overnight ones of that date that are not in `known`.

    An overnight fixing is published on the morning after its date, so its arrival is no change to that date's close.
    """
    overnight = {(name, market.date) for name, index in market.setup.indexes.items() if index.overnight}
    return {
        key: rate
        for key, rate in market.fixings.published.items()
        if key[1] <= market.date and (key in known or key not in overnight)
    }

"""Scratch mode's market: edits that are tried on top of the saved market, and are not saved."""

from dataclasses import dataclass, field

from desk.market.market import Market, MarketEdit
from desk.text import counted

NOTHING_SAVED = "scratch mode is on, and nothing is saved on its quotes; keep or discard them first"


@dataclass(frozen=True, eq=False)
class Scratch:
    """What is being tried, and the book's own market beneath it.

    A value that has been tried holds. Every other one follows the book, as a feed or another window changes it.
    """

    saved: Market
    tried: MarketEdit = field(default_factory=MarketEdit)

    @property
    def market(self) -> Market:
        return self.tried.applied_to(self.saved)

    @property
    def count(self) -> int:
        """The number of values that are being tried."""
        return sum(map(len, self.tried.parts.values()))

    @property
    def summary(self) -> str:
        """What is being tried, as in "12 quotes" or "3 values"."""
        return counted(self.count, "quote" if self.count == len(self.tried.quotes) else "value")

    def after(self, edit: MarketEdit) -> "Scratch":
        """Return the scratch market after one more edit. A value that is put back to the book's follows it again."""
        both = self.tried.followed_by(edit)
        saved = both.reversal(self.saved)
        differing = {
            name: {
                key: value
                for key, value in part.items()
                if value != saved.parts[name][key] or key in both.estimates ^ saved.estimates
            }
            for name, part in both.parts.items()
        }
        return Scratch(self.saved, MarketEdit(**differing, estimates=both.estimates))

"""Decide whether to take the Treasury futures' prices that come among other quotes in a vendor's file."""

from desk.files.records.layouts import DatedQuote
from desk.market.indexes import TREASURY
from desk.store.repository import Repository
from desk.workflows.imports.ledger import Ledger

_NO_CURVE = "Treasury futures passed over, as the book has no Treasury quotes to give their risk"


def admit_treasury_futures(ledger: Ledger, book: Repository) -> None:
    """Drop them, with a note, unless the book or the import has Treasury quotes.

    A book without any cannot hold a Treasury future, and the exchange's report would only clutter its grid. A file of
    nothing but these prices is always read, and so is one in SwapDesk's own layout.
    """
    rows = ledger.of(DatedQuote)
    others = [(place, row) for place, row in rows if not row.quote.is_bond_future]
    mixed = {place.reading for place, _ in others if place.reading.lacks}
    offered = [row for place, row in rows if row.quote.is_bond_future and place.reading in mixed]
    if not offered or any(row.quote.curve == TREASURY for _, row in others) or "quotes" in book.users_of(TREASURY):
        return
    for row in offered:
        ledger.drop(row)
    ledger.note(_NO_CURVE, list(dict.fromkeys(row.quote.name for row in offered)))

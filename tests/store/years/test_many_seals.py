"""A close's quick search passes over years of seals, and still finds what the full search does."""

import pytest

from desk.store.seal import breaks
from desk.store.seal.breaks import Seal
from desk.store.seal.sealing import insert_sealed
from tests.benchmarks.unlike_book import columns


@pytest.mark.parametrize("new_place", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    "statements",
    [
        ["UPDATE trade_versions SET notional = 1 WHERE number = 4"],
        ["DELETE FROM version_seals WHERE first = 1"],
        ["DELETE FROM version_seals WHERE first = 4"],
        ["DELETE FROM version_seals WHERE first = 4", "DELETE FROM trade_versions WHERE number = 4"],
    ],
)
def test_a_break_among_old_seals_is_found(new_place, monkeypatch, statements):
    monkeypatch.setattr(breaks, "_ALWAYS_READ", 2)
    place, trades = new_place("empty"), columns(9)
    with place.opened() as book, book.transaction(write=True) as connection:
        for row in zip(*trades.values(), strict=True):
            insert_sealed(book, list(trades), [row])
        assert [head[:2] for head in breaks._heads(connection, merged=True)] == [(1, 7), (8, 8), (9, 9)]
    for each in statements:
        place.sql(each)
    with place.opened() as book:
        assert Seal(book).breaks(quick=True) == Seal(book).breaks() != []

"""A close is small, keeps its figures, and adds up as its rows would."""

import numpy as np
import pytest
from pytest import approx

from desk import Desk, DeskError, verify
from desk.store import close_saving, tables
from desk.store.packed.columns import UNITS, Labels, Packed, pack, rounded
from desk.store.packed.parts import Part, parts_of
from desk.store.repository import Repository
from tests.benchmarks.unlike_book import unlike_book
from tests.store.places import File

COLUMNS = tables.close_trades.c.keys()[2:]


def test_packing_loses_nothing():
    seeded = np.random.default_rng(1)
    for count in (0, 1, 9, 1000):
        columns = {
            "any": seeded.normal(size=count) * 10.0 ** seeded.integers(-300, 300, count),
            "cents": np.rint(seeded.normal(0, 1e9, count)) / 100 * (seeded.random(count) < 0.3),
            "zeros": np.zeros(count),
            "places": seeded.permutation(count),
        }
        names = seeded.choice(["Ünï", "", None], count).tolist()
        packed = Packed(pack({**columns, "names": Labels.of(names)}))
        assert all(np.array_equal(packed.numbers(name), cells) for name, cells in columns.items())
        assert packed.labels("names").tolist() == names


def test_like_trades_add_up_after_rounding():
    figures = np.tile([1234.567_894_9, 0.0], 100_000)
    kept = rounded(figures, np.arange(len(figures)))
    assert abs((figures.round(5) - figures).sum()) > 0.4
    assert np.abs(kept - figures).max() <= 1 / UNITS
    assert (abs((kept - figures).sum()) < 2 / UNITS, kept[1::2].any()) == (True, False)


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    """A book of unlike swaps with two closes, and the last one's columns as they were worked out."""
    book, given = unlike_book(tmp_path_factory.mktemp("unlike"), 400, counterparties=4), {}

    def noting(record, trades, ids):
        given.update(trades)
        return parts_of(record, trades, ids)

    with pytest.MonkeyPatch.context() as patch, Desk.open(book) as desk:
        patch.setenv("SWAPDESK_BACKUPS_KEPT", "0")
        patch.setattr(close_saving, "parts_of", noting)
        patch.setattr(close_saving, "_PIECE", 5000)
        first = desk.close_day()
        desk.roll()
        desk.set_fixing("SOFR", first.date, 3.7)
        desk.set_quotes({row.quote.name: row.quote.value + 0.03 for row in desk.valuation().quotes})
        desk.book("pay 5m 2y 4")
        desk.close_day()
    return book, given


@pytest.fixture
def place(closed, tmp_path):
    (place := File(tmp_path)).book.write_bytes(closed[0].read_bytes())
    return place


def test_a_close_keeps_its_figures_in_under_sixty_bytes_a_trade(closed, place):
    given, book = closed[1], Repository(place.book)
    stored = book.closes.trades(2, COLUMNS)
    book.close()
    for name in COLUMNS:
        if name == "next_payment":
            assert stored[name] == [each and str(each) for each in given[name]]
        else:
            is_rounded = name in (*tables.PNL, "parallel_delta")
            assert stored[name] == (approx(given[name], rel=0, abs=1.001 / UNITS) if is_rounded else given[name])
    ((size,),) = place.sql(f"SELECT sum(length(data)) FROM close_parts WHERE close = 2 AND part = '{Part.TRADES}'")
    assert size / len(given["id"]) < 60


def test_a_period_adds_up_as_rows_do_even_across_both_forms(place):
    def sums():
        book = Repository(place.book)
        filters = ({}, {"portfolio": ["Banks"], "counterparty": ["Client 1", "Nobody"]})
        found = {}
        for by in ("id", "portfolio", "counterparty", "hedge", "close"):
            for names in filters:
                for key, *figures in book.closes.sums([1, 2], by, names):
                    found[by, key, bool(names)] = found.get((by, key, bool(names)), 0) + np.array(figures)
        book.close()
        return list(found), np.array(list(found.values()))

    keys, packed = sums()
    place.unpack_closes(1)
    assert sums()[0] == keys
    assert np.abs(sums()[1] - packed).max() < 1e-4
    assert verify(place.book) == []


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM close_parts WHERE close = 2 AND part = 'trades' AND piece = 1",
        "UPDATE close_parts SET data = zeroblob(length(data)) WHERE close = 2 AND part = 'record'",
        "DELETE FROM close_parts WHERE close = 1 AND part = 'ids'",
        "DELETE FROM close_parts WHERE close = 2 AND part = 'ids'",
    ],
)
def test_a_damaged_close_is_named_and_never_read(place, statement):
    place.sql(statement)
    assert "the close of 2026-08-05 cannot be read" in verify(place.book)[0]
    with pytest.raises(DeskError, match="2026-08-05 cannot be read"), Desk.open(place.book) as desk:
        desk.closed_day(), desk.pnl_by("trade")

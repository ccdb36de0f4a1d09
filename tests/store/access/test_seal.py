"""A trade version that is edited, deleted or inserted by hand is noticed, and named."""

import datetime as dt
import hashlib
import random
from contextlib import closing

import numpy as np
import pytest

from desk import Desk, DeskError, accept_breaks, backup, copy_book, restore, verify
from desk.store import migrations, tables
from desk.store.repository import Repository
from desk.store.seal import breaks, digests, watch
from tests.store.places import File, Shared
from tests.store.test_kept_books import unpacked

on_a_file = pytest.mark.parametrize("new_place", ["sqlite"], indirect=True)
COLUMNS = ", ".join(f'"{name}"' for name in digests.DEFAULTS if name not in ("id", "version"))


def inserting(number, name, version):
    return (
        f"INSERT INTO trade_versions (number, id, version, {COLUMNS}) "
        f"SELECT {number}, '{name}', {version}, {COLUMNS} FROM trade_versions WHERE number = 1"
    )


def found(place, *, quick=False):
    with closing(Repository(place.book)) as book:
        return [(each.id, each.change) for each in book.seal.breaks(quick=quick)]


@pytest.fixture
def dealt(place, monkeypatch):
    """Versions 1 to 3 are T1's, and 4 is SD1's. A quick search reads only the last unless it has a cause."""
    monkeypatch.setattr(breaks, "_ALWAYS_READ", 1)
    with Desk.open(place.book) as desk:
        desk.amend("T1", notional=150e6)
        desk.amend("T1", notional=160e6)
        desk.book("pay 5m 2y 2")
    return place


def test_each_change_by_hand_is_named_by_verify_and_by_a_quick_search(dealt):
    expected = {}
    assert (verify(dealt.book), found(dealt, quick=True)) == ([], [])
    for statement, number, change in [
        ("DELETE FROM trade_versions WHERE number = 4", 4, ("SD1", "deleted")),
        ("UPDATE trade_versions SET notional = 2 * notional WHERE number = 3", 3, ("T1", "edited")),
        ("DELETE FROM trade_versions WHERE number = 2", 2, ("T1", "deleted")),
        (inserting(9, "X1", 1), 9, ("X1", "inserted")),
        (inserting(-1, "X2", 1), -1, ("X2", "inserted")),
        ("UPDATE trade_versions SET id = 'X3' WHERE number = 1", 1, ("T1", "edited")),
    ]:
        dealt.sql(statement)
        expected[number] = change
        assert found(dealt) == found(dealt, quick=True) == [expected[each] for each in sorted(expected)]
    assert "a version of the trade SD1 was deleted outside SwapDesk (row 4 of trade_versions)" in verify(dealt.book)


def test_every_column_is_sealed_whatever_is_put_in_it(textbook):
    place = File(textbook.path)
    with closing(Repository(place.book)) as book, book.writing(), book._database.transaction() as connection:
        for name in digests.DEFAULTS:
            connection.exec_driver_sql("SAVEPOINT edit")
            connection.exec_driver_sql(f"UPDATE trade_versions SET \"{name}\" = 'by hand'")
            assert [each.id for each in book.seal.breaks()] == ["T1"], name
            connection.exec_driver_sql("ROLLBACK TO edit")


@on_a_file
def test_the_close_warns_until_the_break_is_accepted_and_again_after_another(place):
    def warnings():
        with Desk.open(place.book) as desk:
            return [each for each in desk.check_close().warnings if "seal" in each]

    place.sql("UPDATE trade_versions SET notional = 2 * notional")
    assert ["the trade T1 was edited" in each for each in warnings()] == [True]
    for ids, reason, refusal in (("T1", " ", "give the reason"), ("T2", "why", "no trade 'T2' has a broken seal")):
        with pytest.raises(DeskError, match=refusal):
            accept_breaks(place.book, ids, reason=reason)
    assert len(accept_breaks(place.book, "T1", reason="as confirmed")) == 1
    assert (verify(place.book), warnings()) == ([], [])
    assert place.sql("SELECT name, reason FROM audit_events WHERE kind = 'seal'") == [("T1", "as confirmed")]
    with pytest.raises(DeskError, match="nothing to accept"):
        accept_breaks(place.book, reason="again")
    place.sql("UPDATE trade_versions SET notional = notional / 2")
    assert found(place) == [("T1", "edited")]


@on_a_file
def test_work_goes_on_after_deletions_and_does_not_hide_them(dealt):
    dealt.sql("DELETE FROM trade_versions WHERE number IN (2, 4)")
    with Desk.open(dealt.book) as desk:
        desk.amend("T1", notional=170e6)
        assert [each.version for each in desk.history("T1")] == [4, 3, 1]
    assert found(dealt, quick=True) == [("T1", "deleted"), ("SD1", "deleted")]
    accept_breaks(dealt.book, reason="they were test entries")
    assert verify(dealt.book) == []


def test_removing_the_seal_or_its_triggers_hides_nothing(dealt):
    with dealt.opened() as database, database.transaction(write=True) as connection:
        watch.stop_watching(connection)
    dealt.sql("UPDATE trade_versions SET rate = 0.05 WHERE number = 1")
    assert found(dealt, quick=True) == [("T1", "edited")]
    with dealt.opened() as database:
        migrations.upgrade(database)  # which puts the triggers back
    assert found(dealt, quick=True) == [("T1", "edited")]
    dealt.sql('DELETE FROM version_seals WHERE "first" = 3')
    assert found(dealt, quick=True)[1:] == [("T1", "inserted")]
    dealt.sql("DELETE FROM trade_versions WHERE number = 3")
    assert "together with their seal" in verify(dealt.book)[-1]


def test_a_released_book_is_sealed_as_it_is_upgraded_and_the_seal_travels(server, tmp_path):
    first, shared = unpacked("0010", tmp_path), Shared(server, server.database())
    Repository(first.book).close()
    first.sql("UPDATE trade_versions SET notional = 1e6 WHERE id = 'T5'")
    with pytest.raises(DeskError, match="the trade T5 was edited"):
        copy_book(first.book, shared.book)
    accept_breaks(first.book, reason="as confirmed")
    copy_book(first.book, shared.book)
    restore(saved := backup(shared.book), shared.book)
    assert File(saved).rows()["version_seals"] == shared.rows()["version_seals"] == first.rows()["version_seals"]
    shared.sql("UPDATE trade_versions SET rate = rate + 1e-15 WHERE id = 'T9'")
    assert found(shared) == [("T9", "edited")]


@on_a_file
def test_a_column_that_a_later_format_adds_breaks_no_seal_and_is_sealed_too(place, monkeypatch):
    for name, kind, default in (("tax", "float", None), ("gearing_2", "float NOT NULL DEFAULT 1", 1.0)):
        place.sql(f"ALTER TABLE trade_versions ADD COLUMN {name} {kind}")
        monkeypatch.setitem(digests.DEFAULTS, name, default)
    assert found(place) == []
    place.sql("UPDATE trade_versions SET gearing_2 = 2")
    assert found(place) == [("T1", "edited")]


def test_a_digest_is_as_documented_however_its_cells_are_held_or_batched():
    text = "id=A\0notional=0x1.0000000000000p+1\0recorded_at=2026-01-02 03:04:00.000000\0"
    saved = {"notional": [np.float64(2)], "id": ["A"], "recorded_at": [dt.datetime(2026, 1, 2, 3, 4)], "reason": [""]}
    read = {"id": ["A"], "notional": [2], "recorded_at": ["2026-01-02 03:04:00.000000"], "rate": [None]}
    assert digests.digests(saved) == digests.digests(read) == [hashlib.sha256(text.encode()).hexdigest()[:16]]
    seeded, cells = random.Random(1), [None, float("nan"), 0.0, -0.0, 1, True, "", "a", dt.date(2026, 1, 2)]
    for _ in range(100):
        columns = {name: seeded.choices(seeded.sample(cells, 2), k=3) for name in ("id", "rate", "reason", "side")}
        alone = [digests.digests({name: [own[at]] for name, own in columns.items()})[0] for at in range(3)]
        assert digests.digests(columns) == alone


def test_a_copy_fills_the_seals_after_the_versions():
    order = tables.metadata.sorted_tables
    assert order.index(tables.version_seals) > order.index(tables.trade_versions)


def test_an_open_desk_takes_up_a_version_that_is_accepted(shared):
    with Desk.open(shared.book) as desk:
        before = desk.valuation().pv
        shared.sql("UPDATE trade_versions SET notional = 2 * notional")
        accept_breaks(shared.book, reason="as confirmed")
        assert desk.valuation().pv == pytest.approx(2 * before)

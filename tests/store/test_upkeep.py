import pytest

from desk import BackupWarning, Desk, DeskError, backup, copy_book, restore, verify
from desk.progress import Cancelled
from desk.store import backups, rows
from desk.store.address import address_of
from desk.store.rotation.book_file import BookFile
from tests.store.places import File


def cancel_at_the_end(stage, share):
    if (stage, share) == ("Copying the book", 1.0):
        raise Cancelled


def test_a_restore_keeps_what_it_replaces_and_an_open_desk_follows(place):
    saved, first = backup(place.book), place.restorable()
    with Desk.open(place.book) as desk:
        desk.book("pay 5m 2y 2")
        second = place.rows()
        with pytest.raises(Cancelled):
            restore(saved, place.book, progress=cancel_at_the_end)
        assert place.rows() == second
        kept = restore(saved, place.book)
        assert (place.restorable(), File(kept).rows()) == (first, second)
        with Desk.open(place.book) as other:
            other.book("rec 9m 3y 2.5")
        assert desk.valuation().trades.terms.notional.tolist() == [200e6, 9e6]


def test_nothing_is_written_over(place, textbook):
    before, content = place.dump(), textbook.path.read_bytes()
    with pytest.raises(DeskError, match="already exists"):
        backup(place.book, textbook.path)
    with pytest.raises(DeskError, match="already holds a book"):
        copy_book(textbook.path, place.book)
    with pytest.raises(DeskError, match="from itself"):
        restore(place.book, place.book)
    assert textbook.path.read_bytes() == content
    File(textbook.path).sql("UPDATE trade_versions SET version = 2")
    with pytest.raises(DeskError, match="is not sound, so nothing was done"):
        restore(textbook.path, place.book)
    assert place.dump() == before


def test_a_copy_that_is_stopped_or_differs_leaves_nothing(new_place, textbook, monkeypatch):
    target = new_place()
    with pytest.raises(Cancelled):
        copy_book(textbook.path, target.book, progress=cancel_at_the_end)
    with target.opened() as database:
        kind, insert = type(database), type(database).insert
    monkeypatch.setattr(kind, "insert", lambda self, table, names, rows: insert(self, table, names, rows[:20]))
    with pytest.raises(DeskError, match="the copy's quotes differ"):
        copy_book(textbook.path, target.book)
    assert target.dump() == {}


def test_an_older_backup_is_restored_and_left_as_it_is(tmp_path, textbook, monkeypatch):
    monkeypatch.setattr(rows, "_AT_ONCE", 7)
    old = File(tmp_path).fill_in_first_format(textbook.path)
    content = old.book.read_bytes()
    assert restore(old.book, tmp_path / "new.db") is None
    with Desk.open(tmp_path / "new.db") as desk:
        assert (desk.valuation().pv, old.book.read_bytes()) == (pytest.approx(textbook.valuation().pv), content)


def test_verify_finds_each_fault(place):
    with Desk.open(place.book) as desk:
        desk.amend("T1", notional=150e6)
        desk.close_day()
    assert verify(place.book) == []
    place.unpack_closes(1)
    assert verify(place.book) == []
    # Each is found ahead of those before it.
    for statement, problem in [
        ("UPDATE close_trades SET pv = pv + 1", "but its trades add up to"),
        ("UPDATE close_sums SET carry = 5", "sums by portfolio and counterparty"),
        ("UPDATE closes SET trade_versions = 9", "counted trades that are no longer in the book"),
        ("UPDATE trade_versions SET version = 3 WHERE version = 2", "T1 has version 3 where 2 should be"),
        ("UPDATE quotes SET value = 9882 WHERE term = 'EDZ03'", "EDZ03 of quotes cannot be right"),
        ("DROP INDEX ix_trade_versions_origin", "ix_trade_versions_origin is missing"),
    ]:
        place.sql(statement)
        assert problem in verify(place.book)[0]


def test_each_close_is_backed_up_and_only_the_oldest_of_those_go(place, monkeypatch):
    monkeypatch.setenv("SWAPDESK_BACKUPS_KEPT", "2")
    (folder := backups.folder_of(address_of(place.book))).mkdir(parents=True)
    (own := folder / "backup-20000101-000000.db").touch()
    (oldest := folder / "close-20000101-000000.db").touch()
    with Desk.open(place.book) as desk:
        desk.close_day()
        desk.close_day()
        assert (oldest.exists(), len(list(folder.iterdir()))) == (True, 3)
        desk.amend("T1", notional=150e6)
        desk.close_day(restate="mistyped")
    closes = sorted(len(File(each).sql("SELECT * FROM closes")) for each in folder.glob("close-*"))
    assert (closes, own.exists()) == ([1, 2], True)


def test_a_range_of_closes_is_backed_up_once(history, monkeypatch):
    monkeypatch.delenv("SWAPDESK_BACKUPS_KEPT")
    history.close_days(end=history.dates[2])
    (saved,) = backups.folder_of(history.path).iterdir()
    assert len(File(saved).sql("SELECT * FROM closes")) == 3


def test_a_failed_backup_warns_and_the_close_stands(textbook, monkeypatch):
    def no_room(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.delenv("SWAPDESK_BACKUPS_KEPT")
    monkeypatch.setattr(BookFile, "save_manifest", no_room)
    with pytest.warns(BackupWarning, match="the close is saved, but the book was not backed up.*No space"):
        closed = textbook.close_day()
    assert (textbook.closed_days(), list(backups.folder_of(textbook.path).iterdir())) == ([closed], [])


def test_an_open_desk_takes_up_a_trade_that_a_restore_has_mended(textbook):
    saved = backup(textbook.path)
    File(textbook.path).sql("UPDATE trade_versions SET notional = 1")
    with Desk.open(textbook.path) as desk:
        restore(saved, desk.path)
        assert round(desk.valuation().pv) == 245_639

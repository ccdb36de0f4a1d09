"""Each rotating backup is the book as it was, whatever has happened to the book, the disk or the other backups."""

import os
import shutil
import sqlite3
from contextlib import closing

import pytest

from desk import Desk, DeskError, backup, restore, verify
from desk.progress import quiet
from desk.store import backups, database
from desk.store.address import address_of
from desk.store.rotation import copying, reduced, rotating
from desk.store.rotation.book_file import BookFile
from desk.store.rotation.listing import backups_of, what_it_needs
from desk.store.rotation.names import as_named_now, rotating_in
from desk.store.rotation.sections import SPLITS, STAMPS
from desk.store.tables import BACKUP_NOTES
from tests.store.places import File

on_a_file = pytest.mark.parametrize("new_place", ["sqlite"], indirect=True)
EDIT = "UPDATE quotes SET value = value + 0.01"


class Crash(BaseException):
    pass


@pytest.fixture(autouse=True)
def _only_stamps(monkeypatch):
    """In so small a book, the comparison of old sections would find every change."""
    monkeypatch.setenv("SWAPDESK_BACKUPS_KEPT", "4")
    monkeypatch.setattr(copying, "_RECHECKED", 0)


def back_up(place, progress=quiet):
    with place.opened() as book:
        return rotating.back_up_close(book, progress)


def contents(file):
    """Every row and the schema of a backup or a book, which is put together first if need be."""
    if (file := as_named_now(file)).stem.endswith("newer"):
        (whole := file.parent.with_name("whole.db")).unlink(missing_ok=True)
        reduced.make_whole(file, whole, quiet)
        file = whole
    with closing(sqlite3.connect(file)) as connection:
        return sorted(line for line in connection.iterdump() if BACKUP_NOTES not in line)


def some_backups(place, count):
    found = {}
    for _ in range(count):
        place.sql(EDIT)
        found[back_up(place)] = contents(place.book)
    return found


def test_the_two_newest_are_whole_and_the_older_are_restored_through_them(place, tmp_path):
    with Desk.open(place.book) as desk:
        desk.close_day()
    states = []
    for _ in range(4):
        place.sql(EDIT)
        states.append((back_up(place), place.restorable()))
    listed = backups_of(address_of(place.book))
    assert [each.state for each in listed] == ["whole", "whole", "needs 1 newer", "needs 2 newer"]
    assert sum(each.size for each in listed) < 2.2 * listed[0].size
    assert File(listed[0].file).restorable() == states[-1][1]
    for name in (listed[-1].file, states[0][0]):  # by its present name, and by the one that it had
        with pytest.raises(DeskError, match="is an older backup that needs the newer ones"):
            Desk.open(name, create=True)
    restore(states[0][0], tmp_path / "restored.db")
    assert File(tmp_path / "restored.db").restorable() == states[0][1]


@on_a_file
def test_the_list_keeps_its_times_and_order_when_the_files_are_given_new_times(place):
    some_backups(place, 4)
    listed = backups_of(address_of(place.book))
    assert [each.file for each in reversed(listed)] == rotating_in(listed[0].file.parent)
    for later, each in enumerate(listed):
        os.utime(each.file, (2e9 + later, 2e9 + later))
    assert backups_of(address_of(place.book)) == listed


@on_a_file
@pytest.mark.parametrize("spoil", [lambda file: File(file).sql(EDIT), lambda file: file.write_bytes(b"junk" * 999)])
def test_a_whole_backup_that_has_changed_is_said_to_have(place, spoil):
    older, newest = some_backups(place, 2)
    spoil(older)
    assert [each.state for each in backups_of(address_of(place.book))] == ["whole", "changed"]
    assert "has been changed or damaged since it was saved" in what_it_needs(older)
    assert what_it_needs(newest) == ""


@on_a_file
@pytest.mark.parametrize("kept", [1, 4])
def test_a_backup_reads_only_what_has_changed(place, monkeypatch, kept):
    monkeypatch.setenv("SWAPDESK_BACKUPS_KEPT", str(kept))
    back_up(place), back_up(place)
    place.sql(EDIT)
    rows, read = BookFile.rows, set()
    monkeypatch.setattr(BookFile, "rows", lambda *given: read.add(given[1].table) or rows(*given))
    monkeypatch.delattr(rotating.Sqlite, "copy_pages")
    assert contents(file := back_up(place)) == contents(place.book)
    assert (read & set(SPLITS), len(rotating_in(file.parent))) == ({"quotes"}, min(kept, 3))


@on_a_file
def test_a_book_that_is_edited_by_hand_or_put_back_gets_a_true_backup(place, tmp_path, monkeypatch):
    monkeypatch.setenv("SWAPDESK_BACKUPS_KEPT", "30")
    saved, states = shutil.copy(place.book, tmp_path / "saved.db"), some_backups(place, 2)
    ((trigger,),) = place.sql("SELECT sql FROM sqlite_master WHERE name = 'swapdesk_stamp_quotes_update'")
    for change in (
        ["UPDATE OR IGNORE trade_versions SET number = 5000, notional = 1"],
        ["DROP TRIGGER swapdesk_stamp_quotes_update", EDIT, trigger],
        [f"DELETE FROM {STAMPS}", "CREATE TABLE mine AS SELECT x'00ff' AS a"],
        lambda: shutil.copy(saved, place.book),
        lambda: restore(min(states), place.book),
        ["CREATE VIRTUAL TABLE words USING fts5(a)"],
    ):
        change() if callable(change) else list(map(place.sql, change))
        file = back_up(place)
        states[file] = contents(place.book)
    assert {file: contents(file) for file in states} == states


@on_a_file
def test_decay_in_the_spare_is_mended(place, monkeypatch):
    monkeypatch.setattr(copying, "_RECHECKED", 16)
    monkeypatch.setattr(copying, "_RECHECK_TIME", 60)
    older, _ = back_up(place), back_up(place)
    time = older.stat().st_mtime_ns
    File(older).sql("UPDATE trade_versions SET notional = 1")
    os.utime(older, ns=(time, time))
    monkeypatch.setattr(rotating, "reduce", lambda *_: None)
    assert contents(back_up(place)) == contents(place.book)


@on_a_file
@pytest.mark.parametrize("large", [False, True])
def test_a_trader_books_all_through_a_backup(place, monkeypatch, large):
    monkeypatch.setattr(database, "LOCK_WAIT", 0.0)
    monkeypatch.setattr(backups, "_LARGE", 0)
    with Desk.open(place.book) as trader:
        booked = []

        def book(_, share):
            if share < 1:
                booked.append(trader.book("pay 5m 2y 2"))

        file = backup(place.book, progress=book) if large else back_up(place, book)
    assert booked
    assert (contents(file), verify(file)) == (contents(place.book), [])


@on_a_file
def test_a_crash_at_any_step_leaves_every_backup_good(place, monkeypatch):
    monkeypatch.setenv("SWAPDESK_BACKUPS_KEPT", "30")
    states = some_backups(place, 2)

    def crash(*_, **__):
        raise Crash

    for step in ((BookFile, "add_note"), (rotating, "_retire"), (rotating, "next_name"), (copying._Copier, "finish")):
        with monkeypatch.context() as patch, pytest.raises(Crash):
            patch.setattr(*step, crash)
            back_up(place)
        assert {file: contents(file) for file in states} == states
        states |= some_backups(place, 1)
    assert len(list(min(states).parent.iterdir())) == len(states)


@on_a_file
def test_a_missing_or_damaged_link_is_named(place):
    back_up(place), back_up(place), back_up(place), back_up(place)
    oldest, middle, whole, newest = rotating_in(backups.folder_of(place.book))
    for link, spoil in (
        (middle, middle.unlink),
        (middle, lambda: middle.write_bytes(middle.read_bytes()[:2000])),
        (whole, lambda: shutil.copy(newest, whole)),
        (whole, lambda: File(whole).sql(EDIT)),
    ):
        good, before = link.read_bytes(), place.book.read_bytes()
        spoil()
        with pytest.raises(DeskError, match=f"needs the backup .*{link.name}"):
            restore(oldest, place.book)
        assert (link.name in verify(oldest)[0], place.book.read_bytes()) == (True, before)
        link.write_bytes(good)
    assert verify(oldest) == []


@on_a_file
def test_a_backup_that_was_changed_or_has_another_name_is_never_written_to(place, tmp_path):
    linked, changed = back_up(place), back_up(place)
    os.link(linked, snapshot := tmp_path / "snapshot.db")
    back_up(place)
    File(changed).sql(EDIT)
    before = snapshot.read_bytes(), changed.read_bytes()
    assert contents(back_up(place)) == contents(place.book)
    assert (snapshot.read_bytes(), changed.read_bytes()) == before

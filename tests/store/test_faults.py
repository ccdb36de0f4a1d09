"""What was confirmed is still there, nothing is half written, and the message says what to do."""

import signal
import tempfile
from pathlib import Path

import pytest

from desk import Desk, DeskError, backup, restore, verify
from desk.internals import internals
from tests.store import mishaps
from tests.store.mishaps import in_a_child
from tests.store.places import File

LAST = "UPDATE swapdesk_book"  # the last statement of every change


@pytest.fixture
def trades(write):
    rows = (f"N{n},pay,5e6,2003-09-26,2004-09-26,2,IDEAL-3M" for n in range(100))
    return write("id,side,notional,effective,maturity,rate,index", *rows)


@pytest.mark.parametrize("method", ["book", "import_files", "close_day"])
def test_a_process_that_is_killed_loses_only_what_it_had_not_confirmed(place, trades, method):
    arguments = {"book": ["rec 7m 3y 2.5"], "import_files": [trades], "close_day": []}[method]
    outcome = in_a_child(mishaps.killed_during, place.book, LAST, method, *arguments)
    assert outcome == (-signal.SIGKILL, ["SD1"])
    assert not isinstance(place, File) or Path(f"{place.book}-journal").stat().st_size
    with Desk.open(place.book) as desk:
        assert ([each.id for each in desk.history()], desk.closed_days()) == (["SD1", "T1"], [])
        desk.cancel("SD1")  # the lock has gone with the process
    assert place.sql("SELECT count(*) FROM close_parts") == [(0,)]
    assert not isinstance(place, File) or verify(place.book) == []


def test_an_upgrade_that_is_killed_leaves_the_older_book_whole(old):
    before = old.dump()
    assert in_a_child(mishaps.killed_opening, old.book, "CREATE TABLE names") == (-signal.SIGKILL, [])
    assert old.dump() == before
    with Desk.open(old.book) as desk:
        assert round(desk.valuation().pv) == 245_639


def test_a_book_whose_making_was_killed_can_be_made_again(tmp_path):
    assert in_a_child(mishaps.killed_opening, tmp_path / "new.db", "CREATE TABLE quotes") == (-signal.SIGKILL, [])
    with Desk.open(tmp_path / "new.db", create=True) as desk:
        assert desk.dates == []


def test_a_file_that_may_not_grow_refuses_the_change(textbook, trades):
    _, (booked, count, refusal) = in_a_child(mishaps.with_no_room, textbook.path, trades)
    assert (booked, count, len(textbook.history()), verify(textbook.path)) == ("SD1", 2, 2, [])
    assert "check that its disk has room" in refusal


def test_a_full_disk_refuses_the_change_until_there_is_room(textbook, trades):
    driver, before = internals(textbook).session.book._database._driver, File(textbook.path).dump()
    driver.execute("PRAGMA max_page_count = 1")
    with pytest.raises(DeskError, match=r"the disk is full.*free some space"):
        textbook.import_files(trades)
    assert File(textbook.path).dump() == before
    driver.execute("PRAGMA max_page_count = 100000")
    assert textbook.import_files(trades).new["trades"] == 100


@pytest.mark.parametrize(("what", "file_mode", "folder_mode"), [("file", 0o444, 0o777), ("folder", 0o666, 0o555)])
def test_a_file_that_may_not_be_written_opens_read_only(copy_book, what, file_mode, folder_mode):
    with tempfile.TemporaryDirectory() as folder:  # pytest's own is closed to other users
        book = Path(copy_book("textbook", Path(folder) / "book.db"))
        book.chmod(file_mode)
        book.parent.chmod(folder_mode)
        content = book.read_bytes()
        _, (opened, refusal) = in_a_child(mishaps.without_the_right_to_write, book)
        assert (opened, book.read_bytes()) == ((True, 245_639), content)
    assert f"you may not write to its {what}. To change it, get that permission" in refusal


@pytest.mark.parametrize("table", ["quotes", "close_sums", None])
def test_a_damaged_file_is_found_out_and_restored_and_kept(textbook, table):
    textbook.close()
    good = backup(book := textbook.path)
    page = File(book).sql(f"SELECT rootpage FROM sqlite_master WHERE name = '{table}'")[0][0] if table else 1
    with book.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)
    damaged = book.read_bytes()
    assert "damaged" in verify(book)[0]
    for refused in [backup] + [Desk.open] * (table != "close_sums"):
        with pytest.raises(DeskError, match="is damaged; restore a backup"):
            refused(book)
    assert list(good.parent.iterdir()) == [good]
    assert restore(good, book).read_bytes() == damaged
    with Desk.open(book) as desk:
        assert (round(desk.valuation().pv), verify(book)) == (245_639, [])

"""A large restatement is written while others book, appears all at once, and leaves nothing if it is stopped."""

from contextlib import ExitStack

import pytest

from desk import Desk, DeskError, verify
from desk.progress import Cancelled
from desk.store import close_saving, database
from desk.store.closes import SAVING_STAGE
from desk.store.repository import Repository
from desk.store.rows import batches
from desk.store.tables import close_parts, closes
from tests.store.places import File

TODAY = "2003-09-26"


class Crash(BaseException):
    """Nothing catches this to tidy up, so only what was committed is left."""


@pytest.fixture
def desks(place, monkeypatch):
    """Operations and a trader, on a book with two closes, the first of which has a wrong quote."""
    monkeypatch.setenv("SWAPDESK_BACKUPS_KEPT", "0")
    with ExitStack() as stack:
        closer = stack.enter_context(Desk.open(place.book))
        closer.set_fixing("IDEAL-3M", TODAY, 1.14)
        closer.book("pay 5m 2y 2")
        closer.close_day()
        closer.roll()
        closer.close_day()
        closer.date = TODAY
        closer.set_quotes({"EDZ03": 98.7})
        monkeypatch.setattr(database, "LOCK_WAIT", 0.05)  # so that a booking fails if the book is locked
        monkeypatch.setattr(close_saving, "_IN_ONE_TURN", 1)
        monkeypatch.setattr(close_saving, "_PAUSE", 0.0)
        yield closer, stack.enter_context(Desk.open(place.book))


def restate(place, closer, monkeypatch, meanwhile):
    """Call `meanwhile` as the rows go in: between a file's turns, or inside a server's one transaction."""

    def progress(stage, share):
        if stage == SAVING_STAGE and 0 < share < 1 and not isinstance(place, File):
            meanwhile()

    with monkeypatch.context() as patch:
        patch.setattr(close_saving, "sleep", lambda _: meanwhile())
        return closer.restate_day(TODAY, "typo", progress=progress)


def versions(desk):
    return list({day.date: day.version for day in desk.closed_days() if not day.reopened}.values())


def test_a_trader_books_while_the_rows_go_in_and_sees_only_the_old_closes(place, desks, monkeypatch):
    (closer, trader), seen = desks, []

    def trade():
        trader.book("pay 5m 2y 2")
        seen.append(versions(trader))

    before = trader.closed_day().trades
    days = restate(place, closer, monkeypatch, trade)
    assert seen and all(each == [1, 1] for each in seen)
    assert (versions(trader), days[-1].trades, verify(place.book)) == ([2, 2], before, [])
    closer.date = trader.date
    assert len(closer.valuation().trades) == before + len(seen)


def test_a_stopped_restatement_changes_nothing_and_can_be_run_again(place, desks, monkeypatch):
    (closer, trader), count = desks, "SELECT count(*) FROM close_parts WHERE part <> 'ids'"
    ((rows,),) = place.sql(count)
    for stop in (Cancelled, Crash) if isinstance(place, File) else (Crash,):

        def fail(stops=[stop]):  # noqa: B006, since it is to fail only once
            if stops:
                raise stops.pop()

        with pytest.raises(stop):
            restate(place, closer, monkeypatch, fail)
        left = stop is Crash and isinstance(place, File)
        assert (versions(trader), place.sql(count)) == ([1, 1], [(rows + left,)])
    book = Repository(place.book)
    copied = [sum(map(len, batches(book._database, table))) for table in (closes, close_parts)]
    book.close()
    assert (copied, verify(place.book)) == ([2, rows + 1], [])  # the first close lists the ids
    closer.restate_day(TODAY, "typo")
    assert (versions(trader), place.sql(count)) == ([2, 2], [(2 * rows,)])


def test_a_reopening_while_the_rows_go_in_is_not_overwritten(place, desks, monkeypatch):
    (closer, other), reasons = desks, ["too soon"]
    days = restate(place, closer, monkeypatch, lambda: reasons and other.reopen_day(reasons.pop()))
    assert (len(days), versions(other)) == (1, [2])


@pytest.mark.parametrize("new_place", ["sqlite"], indirect=True)
def test_of_two_programs_that_save_closes_to_a_file_at_once_the_later_succeeds(place, desks, monkeypatch):
    (closer, other), reasons = desks, ["the later"]
    with pytest.raises(DeskError, match="another program began to save a close"):
        restate(place, closer, monkeypatch, lambda: reasons and other.restate_day(TODAY, reasons.pop()))
    assert (closer.closed_day(TODAY).reason, versions(closer)) == ("the later", [2, 2])

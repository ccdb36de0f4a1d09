"""Scratch mode tries market edits, and nothing is saved while it is on."""

import os
import random
import time

import pytest
from pytest import approx

from desk import Desk, DeskError
from desk.errors import ReadOnlyError, ScratchError
from desk.internals import internals


def values(market):
    return {name: quote.value for name, quote in market.every_quote.items()}


def stored(desk):
    return values(internals(desk).session.book.market(desk.date))


@pytest.fixture
def session(eurodollar):
    (session := internals(eurodollar).session).start_scratch()
    return session


def test_edits_are_tried_undone_and_discarded_with_the_books_own_history_left_alone(eurodollar):
    session, before = internals(eurodollar).session, eurodollar.set_quote("EDH04", 98.7).pv
    saved, expected = stored(eurodollar), eurodollar.what_if({"EDZ03": 98.8}).pv
    session.start_scratch()
    assert eurodollar.set_quote("EDZ03", 98.8).pv == approx(expected)
    eurodollar.shift("+25")
    assert eurodollar.undo().pv == approx(expected) and eurodollar.undo().pv == approx(before)
    with pytest.raises(DeskError, match="nothing to undo"):
        eurodollar.undo()
    assert eurodollar.redo().pv == approx(expected) and stored(eurodollar) == saved
    session.discard_scratch()
    assert eurodollar.valuation().pv == approx(before) and session.undo() == "change EDH04"


def test_any_run_of_edits_is_kept_as_one_step(eurodollar, session):
    saved, pick = stored(eurodollar), random.Random(3)
    for _ in range(30):
        if session.history.undo and pick.random() < 0.3:
            eurodollar.undo()
        else:
            eurodollar.nudge(pick.choice(list(saved)[:4]), ticks=pick.choice((-1, 1)))
    tried = values(session.engine.market)
    assert set(session.scratch.tried.quotes) == {name for name in saved if tried[name] != saved[name]} != set()
    session.keep_scratch()
    assert not session.scratch and stored(eurodollar) == tried
    eurodollar.undo()
    assert stored(eurodollar) == saved and not session.history.undo


def test_nothing_can_be_saved_and_the_date_holds(eurodollar, session, write):
    desk, version = eurodollar, session.seen
    desk.shift("+10")
    for attempt in (
        lambda: desk.book("rec 10m 5y par"),
        lambda: desk.book_hedge(desk.hedge("packs")),
        lambda: desk.terminate("T1"),
        lambda: desk.import_files(write("index,date,rate", "LIBOR-3M,2003-09-26,1.14")),
        lambda: desk.set_limit("total", 1e6),
        lambda: setattr(desk, "date", "2003-09-29"),
        desk.check_close,
        desk.close_day,
        desk.close_days,
        desk.roll,
    ):
        with pytest.raises(ScratchError, match="keep or discard them"):
            attempt()
    session.refresh()
    assert session.seen == version and session.scratch.count


def test_tried_quotes_hold_while_the_rest_follow_another_window_and_a_feed(eurodollar, session, write):
    eurodollar.set_quote("EDZ03", 98.5)
    with Desk.open(eurodollar.path) as other:
        other.set_quotes({"EDZ03": 98.81, "EDH04": 98.71})
        booked = other.book("rec 10m 2y 2")
    assert booked in eurodollar.valuation().trades.id
    rows = (f"2003-09-26,LIBOR-3M,future,{quote}" for quote in ("EDZ03,98.83", "EDM04,98.4"))
    os.utime(path := write("date,curve,kind,term,quote", *rows), (0, time.time() - 5))
    session.discard_scratch()
    watch = eurodollar.watch(path)
    session.start_scratch()
    eurodollar.set_quote("EDZ03", 98.5)
    watch.poll()
    time.sleep(0.21)
    assert watch.poll()
    names = ("EDZ03", "EDH04", "EDM04")
    assert [values(session.engine.market)[name] for name in names] == [98.5, 98.71, 98.4]
    assert [stored(eurodollar)[name] for name in names] == [98.83, 98.71, 98.4]
    eurodollar.undo()
    assert values(session.engine.market)["EDZ03"] == 98.83


def test_a_read_only_book_tries_quotes_and_a_refused_keep_loses_none(eurodollar):
    with Desk.open(eurodollar.path, read_only=True) as desk:
        (session := internals(desk).session).start_scratch()
        tried = desk.shift("2s10s=+10").pv
        with pytest.raises(ReadOnlyError):
            session.keep_scratch()
        assert session.scratch and desk.valuation().pv == approx(tried)
        assert desk.undo().pv == approx(eurodollar.valuation().pv)


def test_a_scratch_shift_is_no_day_of_the_history(history):
    before = history.risk().var(0.9, days=12).book
    internals(history).session.start_scratch()
    history.shift("+40")
    assert history.risk().var(0.9, days=12).book == approx(before, rel=0.05)

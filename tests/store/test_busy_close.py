"""A close beside other programs that keep writing, on both databases."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count
from threading import Event, Semaphore

import pytest
from pytest import approx

from desk import Desk, DeskError, verify
from desk.store import database
from desk.store.closes import SAVING_STAGE
from desk.store.repository import Repository
from desk.workflows.imports import watching

TODAY, TOMORROW = "2003-09-26", "2003-09-29"
VALUING = "Valuing the book"


def keep_writing(book, date, write, written, stop):
    """Write on a connection of its own until told to stop, and return what each write returned."""
    results = []
    try:
        with Desk.open(book, date=date) as desk:
            for turn in count():
                results.append(write(desk, turn))
                written.release()
                if stop.wait(0.02):
                    return results
    finally:
        written.release(1_000)  # so that a writer that fails does not keep the close waiting


def test_a_close_succeeds_while_others_trade_and_a_feed_runs_on_the_next_date(place, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT", 60.0)  # the machine may be slow
    for pause in ("_STILL", "_SETTLED"):
        monkeypatch.setattr(watching, pause, 0.0)
    with Desk.open(place.book) as desk:
        desk.set_fixing("IDEAL-3M", TODAY, 1.14)
        desk.roll()
        quote, already = desk.valuation().quotes[-1].quote, len(desk.valuation().trades)

    def trade(desk, _):
        return desk.book("pay 5m 2y 2")

    def tick(desk, turn):
        row = f"{TOMORROW},{quote.curve},{quote.kind},{quote.term},{quote.value + (turn + 1) / 1e4}"
        (file := tmp_path / "feed.csv").write_text(f"date,curve,kind,term,quote\n{row}\n")
        assert desk.watch(file).poll()
        return quote.value + (turn + 1) / 1e4

    stop, written, stages = Event(), [Semaphore(0) for _ in range(3)], []

    def after_more_writes(stage, _):
        stages.append(stage)
        for each in written if stage != SAVING_STAGE and "Backing up" not in stage else ():
            while each.acquire(blocking=False) and not any(job.done() for job in jobs):
                pass
            assert each.acquire(timeout=120)

    with ThreadPoolExecutor(3) as threads, Desk.open(place.book, date=TODAY) as closer:
        writers = zip((TODAY, TOMORROW, TOMORROW), (trade, trade, tick), written, strict=True)
        jobs = [threads.submit(keep_writing, place.book, *each, stop) for each in writers]
        try:
            first = closer.close_day(progress=after_more_writes)
        finally:
            stop.set()
        today, tomorrow, ticks = (job.result() for job in jobs)
        closer.date = TOMORROW
        second = closer.close_day()
        new = {name for name, pnl in closer.pnl_by("trade").items() if pnl.new_trades}
        assert closer.pnl("all").total + first.pnl.opening == approx(second.pv + second.pnl.cash + first.pnl.cash)
    taken = {name for (name,) in place.sql(f"SELECT id FROM trade_versions WHERE number <= {first.trade_versions}")}
    assert (stages.count(VALUING), first.trades) == (1, already + len(taken & {*today}))
    assert (new, bool(new & {*today})) == ({*today} - taken | {*tomorrow}, True)
    assert (second.trades, second.quotes[quote.name].value) == (already + len(today + tomorrow), approx(ticks[-1]))
    assert verify(place.book) == []


def test_a_change_to_the_days_own_marks_starts_the_close_again(place):
    with Desk.open(place.book) as closer, Desk.open(place.book) as other:
        prices = [98.70, 98.71, 98.72, 98.73]

        def move(stage, _):
            if stage == VALUING and prices:
                other.set_quotes({"EDZ03": prices.pop(0)})

        with pytest.raises(DeskError, match=r"close it again. These changed: 1 quote \(EDZ03\)"):
            closer.close_day(progress=move)
        assert (closer.closed_days(), prices) == ([], [98.73])
        day = closer.close_day(progress=move)
        assert (day.quotes["EDZ03"].value, day.pv) == (98.73, approx(other.valuation().pv))


def test_the_next_mornings_fixing_does_not_start_the_close_again(sofr):
    stages = []
    with Desk.open(sofr.path) as other:

        def publish(stage, _):
            stages.append(stage)
            if stage == VALUING:
                other.set_fixing("SOFR", sofr.date, 3.6)

        sofr.close_day(progress=publish)
    assert stages.count(VALUING) == 1


def test_a_close_waits_again_for_a_writer_that_keeps_the_book_locked(place, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT", 0.02)
    other = Repository(place.book)
    writing = other.writing()

    def hold(stage, _):
        if stage == VALUING:
            writing.__enter__()
        elif stage.startswith("Waiting"):
            writing.__exit__(None, None, None)

    with Desk.open(place.book) as closer:
        assert closer.close_day(progress=hold).version == 1
    other.close()


def test_a_day_that_is_reopened_meanwhile_is_not_the_next_closes_baseline(place):
    with Desk.open(place.book) as closer, Desk.open(place.book) as other:
        closer.set_fixing("IDEAL-3M", TODAY, 1.14)
        closer.close_day()
        closer.roll()
        reasons = ["closed too soon"]

        def reopen(stage, _):
            if stage == VALUING and reasons:
                other.reopen_day(reasons.pop())

        assert closer.close_day(progress=reopen).previous is None
    assert verify(place.book) == []


def test_a_restatement_and_its_later_days_are_saved_beside_a_trader(place):
    with Desk.open(place.book) as closer, Desk.open(place.book) as trader:
        closer.set_fixing("IDEAL-3M", TODAY, 1.14)
        closer.close_day()
        closer.roll()
        old = closer.close_day()
        trader.date = TODAY
        trader.set_quotes({"EDZ03": 98.7})
        booked = []

        def trade(stage, _):
            if stage.startswith("Restating") and len(booked) < 3:
                booked.append(trader.book("pay 5m 2y 2"))

        days = closer.restate_day(TODAY, "typo", progress=trade)
        assert [(day.version, day.trades) for day in days] == [(2, old.trades)] * 2
        closer.roll()
        assert {name for name, pnl in closer.pnl_by("trade").items() if pnl.new_trades} == {*booked}
    assert verify(place.book) == []

"""A close beside other programs that keep writing, on both databases."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest
from pytest import approx

from desk import Desk, DeskError, verify
from desk.store import database
from desk.store.closes import SAVING_STAGE
from desk.store.repository import Repository
from desk.workflows.imports import watching

TODAY, TOMORROW = "2003-09-26", "2003-09-29"
VALUING = "Valuing the book"


class Writer:
    """Another program, with a thread and a connection of its own."""

    def __init__(self, book, date, write):
        self._thread, self._write, self.jobs = ThreadPoolExecutor(1), write, []
        self._desk = self._thread.submit(Desk.open, book, date=date).result()

    def start_a_write(self):
        self.jobs.append(self._thread.submit(self._write, self._desk, len(self.jobs)))

    def results(self):
        return [job.result(timeout=120) for job in self.jobs]

    def close(self):
        self._thread.submit(self._desk.close)
        self._thread.shutdown()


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

    def write_at_each_stage(stage, _):
        """While the close is saved the writers wait for its lock. Before that, it waits for them."""
        if stage == VALUING or stage not in stages:
            stages.append(stage)
            for each in writers:
                each.start_a_write()
            for each in writers if stage != SAVING_STAGE else ():
                each.results()

    with ExitStack() as stack:
        jobs, stages = ((TODAY, trade), (TOMORROW, trade), (TOMORROW, tick)), []
        writers = [stack.enter_context(closing(Writer(place.book, *each))) for each in jobs]
        writers[0].start_a_write()
        (before,) = writers[0].results()
        closer = stack.enter_context(Desk.open(place.book, date=TODAY))
        first = closer.close_day(progress=write_at_each_stage)
        today, tomorrow, ticks = (each.results() for each in writers)
        closer.date = TOMORROW
        second = closer.close_day()
        new = {name for name, pnl in closer.pnl_by("trade").items() if pnl.new_trades}
        assert closer.pnl("all").total + first.pnl.opening == approx(second.pv + second.pnl.cash + first.pnl.cash)
    taken = {name for (name,) in place.sql(f"SELECT id FROM trade_versions WHERE number <= {first.trade_versions}")}
    assert (stages.count(VALUING), first.trades, taken & {*today, *tomorrow}) == (1, already + 1, {before})
    assert (new, SAVING_STAGE in stages) == ({*today, *tomorrow} - {before}, True)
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

"""Several programs on one book."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Barrier

import pytest

from desk import Desk, DeskError, verify
from desk.internals import internals
from desk.progress import quiet
from desk.store.repository import Repository


def together(book, prepare, act):
    """Each of two connections prepares, and then both act at once. Returns their results or refusals."""
    both = Barrier(2, timeout=60)

    def one(_):
        with Desk.open(book) as desk:
            prepared = prepare(desk)
            both.wait()
            try:
                return act(desk, prepared)
            except DeskError as error:
                return error

    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(one, range(2)))


def test_two_closes_of_one_day_cannot_both_succeed(place):
    outcomes = together(
        place.book,
        lambda desk: internals(desk).closing.prepare(),
        lambda desk, closing: internals(desk).closing.save(closing, "", quiet),
    )
    (refusal,) = [each for each in outcomes if isinstance(each, DeskError)]
    assert "2003-09-26 has just been closed by" in str(refusal)
    assert (place.sql("SELECT number, version FROM closes"), verify(place.book)) == ([(1, 1)], [])


def test_writers_take_turns_so_no_id_is_given_twice(place):
    ids = together(place.book, Desk.valuation, lambda desk, _: [desk.book("pay 5m 2y 2") for _ in range(2)])
    assert sorted(ids[0] + ids[1]) == ["SD1", "SD2", "SD3", "SD4"]


def test_the_second_of_two_amendments_is_told_of_the_first(place):
    with Desk.open(place.book) as first, Desk.open(place.book) as second:
        seen = second.trade("T1")
        first.amend("T1", notional=150e6, reason="as confirmed")
        news = rf"{first.history()[0].recorded_by} at 2\S+ \S+ UTC, notional 200,000,000 → 150,000,000 \(as confirmed\)"
        with pytest.raises(DeskError, match=f"T1 has been changed since this amendment was begun: {news}$"):
            second.amend("T1", rate=0.035, seen=seen)
        second.amend("T1", rate=0.035, seen=second.trade("T1"))
        assert (first.trade("T1").terms.notional, first.trade("T1").terms.rate) == (150e6, 0.035)


def test_a_read_sees_one_moment_while_another_program_saves(shared):
    with closing(Repository(shared.book)) as reader, Desk.open(shared.book) as writer:
        with reader.reading():
            writer.book("pay 5m 2y 2")
            assert len(reader.log.table()) == 1
        assert len(reader.log.table()) == 2


def test_a_read_only_desk_studies_and_follows_the_book_but_changes_nothing(place, write):
    quotes = write("date,curve,kind,term,quote", "2003-09-26,IDEAL-3M,future,EDZ03,98.8")
    with Desk.open(place.book, read_only=True) as desk:
        before = place.dump()
        assert round(desk.what_if({"EDZ03": 98.82}).pv) == 240_648
        assert desk.quote("pay 5m 2y").par_rate > 0
        assert desk.hedge().trades
        assert not desk.check_close().faults
        assert desk.import_files(quotes, dry_run=True).changed["quotes"] == 1
        for change in (
            *(lambda: desk.nudge("EDZ03"), lambda: desk.cancel("T1"), lambda: desk.import_files(quotes)),
            *(lambda: desk.watch(quotes), lambda: desk.add_name("portfolio", "New"), desk.close_day, desk.roll),
        ):
            with pytest.raises(DeskError, match=r"nothing was changed, because .* is read-only"):
                change()
        assert place.dump() == before
        with Desk.open(place.book) as other:
            other.set_quote("EDZ03", 98.82)
            assert (desk.read_only, other.read_only, round(desk.valuation().pv)) == (True, False, 240_648)
        assert desk.read_only

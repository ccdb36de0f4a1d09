"""Meeting dates, meeting curves and turns in a book: stored, imported, rolled, closed and stressed."""

import json
from itertools import pairwise

import numpy as np
import pytest

from desk import Desk, DeskError, Future, Quote
from desk.internals import internals
from desk.risk.history.daily_moves import move_between
from desk.workflows.reports.valuation_reports import ladder_report
from tests.books import D, swap
from tests.meetings import DAY, Path, long_swaps
from tests.released.tour import run

EVE = D("2026-09-15")  # the next day, the Fed raises its rate by 50 bp on the made-up path
TURN = {D("2026-09-30"): 10}


def quotes_on(date, bp=0.0):
    sofr, funds = Path("SOFR", date, turns=TURN), Path("FEDFUNDS", date)
    swaps = [Quote("SOFR", "swap", each.term, each.value + bp / 100) for each in long_swaps()]
    front = [*sofr.futures("SR1", 4), *sofr.futures("SR3", 6), *funds.futures("ZQ", 2), *funds.meetings(3)]
    return [*front, *swaps, Quote("SOFR", "turn", "2026-09-30", 10)]


@pytest.fixture
def stepped(empty, write):
    """Four days around a decision, on which the forward rates come true and only the long swaps move."""
    last = EVE + 3 * DAY
    fixings = Path("SOFR", last).fixings | Path("FEDFUNDS", last).fixings
    rows = [
        f"{date},{q.curve},{q.kind},{q.term},{q.value!r}"
        for date, bp in ((EVE + n * DAY, bp) for n, bp in enumerate((0, 3, -2, 1)))
        for q in quotes_on(date, bp)
    ]
    empty.import_files(
        write("name,interpolation", "SOFR,meetings", "FEDFUNDS,meetings", name="indexes.csv"),
        write("index,date,rate", *(f"{i},{d},{100 * r!r}" for (i, d), r in fixings.items()), name="fixings.csv"),
        write("date,curve,kind,term,quote", *rows, name="quotes.csv"),
    )
    empty.date = EVE
    empty.book(swap("2026-09-16", "2026-10-28", 0.04, index="FEDFUNDS", notional=1e9), id="SEP")
    empty.book(swap("2026-09-21", "2026-12-21", 0.04, index="SOFR", notional=1e9), id="OVER THE TURN")
    empty.book(swap("2026-09-17", "2031-09-17", 0.04, index="SOFR"), id="LONG")
    return empty


def test_meeting_dates_are_edited_undone_and_kept(empty):
    shipped = empty.meeting_dates()
    assert [sum(day.year == year for day in shipped) for year in range(1996, 2027)] == [8] * 31
    assert D("2020-03-15") not in shipped
    empty.set_meeting("2028-01-26")
    empty.set_meeting("2027-11-17", held=False)
    with Desk.open(empty.path) as other:
        assert other.meeting_dates()[-2:] == [D("2027-09-15"), D("2028-01-26")]
    empty.undo()
    assert empty.meeting_dates() == [*shipped, D("2028-01-26")]
    for date, held, words in (("2028-01-29", True, "Saturday"), ("2028-01-25", False, "none to remove")):
        with pytest.raises(DeskError, match=words):
            empty.set_meeting(date, held)


def test_a_file_of_decisions_is_imported_and_the_book_s_changes_exported(empty, write, tmp_path):
    rows = "2026-09-16,scheduled,a", "2020-03-15,unscheduled,a", "1/26/2028,,b", "2027-11-17,dropped in June,b"
    empty.import_files(write("Meeting date,status,source", *rows))
    empty.export("decisions", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().split() == ["decision,status", "2027-11-17,removed", "2028-01-26,added"]
    with pytest.raises(DeskError, match="perhaps"):
        empty.import_files(write("decision,status", "2028-03-15,perhaps"))


def test_the_dates_of_meetings_and_turns_are_read_as_spreadsheets_write_them(empty, write):
    terms = "meeting,16 Sep 2026", "meeting,12/9/2026", "meeting,9/6/2027", "turn,31/12/2026", "turn,46295"
    empty.import_files(write("date,curve,kind,term,quote", *(f"2026-08-04,SOFR,{each},3.7" for each in terms)))
    empty.date = "2026-08-04"
    read = [row.quote.term for row in empty.valuation().quotes]
    assert read == ["2026-09-16", "2026-12-09", "2027-06-09", "2026-09-30", "2026-12-31"]


def test_the_commands_set_the_curve_its_turns_and_its_dates(sofr):
    def command(words):
        status, out, messages = run([*words.split(), "--book", str(sofr.path)])
        assert not status, messages
        return out

    for words in ("set-curve SOFR --interpolation meetings", "set-turn SOFR 2026-12 --bp 15", "set-meeting 2028-01-26"):
        command(words)
    rows = {row["quote"]: row for row in json.loads(command("market --format json"))["quotes"]}
    assert [name for name, row in rows.items() if row["miss_bp"] is not None] == ["SOFR swap 1W", "SR3M26"]
    assert rows["SOFR turn 2026-12-31"]["node"] == "2027-01-04"
    assert sofr.valuation().complete
    command("set-turn SOFR 2026-12-31 --remove")
    assert "turn" not in {row.quote.kind for row in sofr.valuation().quotes}
    for curve, end, words in (("SOFR", "2026-06-30", "has passed"), ("CP-1M", "2026-12-31", "no curve")):
        with pytest.raises(DeskError, match=words):
            sofr.set_turn(curve, end, 5)


def test_pnl_is_explained_across_a_decision(stepped):
    stepped.close_days()
    for day in stepped.closed_days()[1:]:
        assert abs(day.pnl.unexplained) < 1
    stepped.date = EVE + 3 * DAY
    by_trade = stepped.pnl_by("trade", "all")
    for name in ("SEP", "OVER THE TURN"):  # they have $11,000 and $25,000 a basis point
        assert abs(by_trade[name].market) < 500
    assert abs(by_trade["LONG"].delta) == pytest.approx(45_000, rel=0.05)


def test_a_surprise_in_a_fixing_is_put_down_to_fixings_on_a_spare_future(stepped):
    stepped.date = EVE + 2 * DAY
    assert next(row for row in stepped.valuation().quotes if row.quote.name == "SR3U26").miss_bp is not None
    stepped.book(Future(side="buy", quantity=100, contract="SR3U26", price=96), id="HELD")
    stepped.close_day()
    stepped.date = EVE + 3 * DAY
    stepped.set_fixing("SOFR", EVE + 2 * DAY, 100 * Path("SOFR", EVE).rate(EVE + 2 * DAY) + 0.091)
    assert stepped.pnl_by("trade")["HELD"].fixings == pytest.approx(-100 * 25 * 9.1 / 91, rel=0.02)


def test_history_has_no_move_in_the_front_when_its_forwards_come_true(stepped):
    engines = []
    for date in stepped.dates:
        stepped.date = date
        engines.append(internals(stepped.valuation()).engine)
    for before, after in pairwise(engines):
        move = move_between(before, after).applied_to(after.curves.nodes)
        assert np.abs(move[[each.front for each in after.calibration.used]]).max() < 1e-7
    assert len(engines) == 4


def test_a_horizon_and_the_roll_down_count_a_turn_once(stepped):
    """The turn lies after the only quote, so it changes no other day's rate."""
    old = [row.quote.name for row in stepped.valuation().quotes if row.quote.curve == "SOFR"]
    stepped.add_quotes(Quote("SOFR", "meeting", "2026-09-16", 4))
    stepped.remove_quotes(*old)
    stepped.amend("OVER THE TURN", portfolio="Turn")
    without = stepped.risk(portfolio="Turn")
    stepped.set_turn("SOFR", "2026-11-30", 360)
    risk = stepped.risk(portfolio="Turn")
    assert risk.valuation.pv - without.valuation.pv == pytest.approx(-100_000, rel=0.01)
    assert risk.carry("2026-10-15").total == pytest.approx(without.carry("2026-10-15").total, abs=100)
    (still,) = risk.scenarios(["+0"], horizon="2026-12-10")
    discount = stepped.valuation().curve("SOFR", "2026-12-10")[0].discount
    assert still.book == pytest.approx(risk.valuation.pv * (1 / discount - 1), abs=1)


def test_a_roll_drops_what_has_passed_and_lists_the_next_meeting(stepped):
    stepped.date = EVE + 3 * DAY
    stepped.set_turn("SOFR", "2026-12-31", 20)
    stepped.add_quotes(Quote("FEDFUNDS", "meeting", "2026-09-16", 4.1))
    roll = stepped.roll()
    assert (roll.dropped, roll.listed) == (("FEDFUNDS meeting 2026-09-16",), ("FEDFUNDS meeting 2027-03-17",))
    quotes = {row.quote.name: row.quote for row in stepped.valuation().quotes}
    assert quotes[roll.listed[0]].value == pytest.approx(quotes["FEDFUNDS meeting 2027-01-27"].value, abs=0.01)
    assert quotes["SOFR turn 2026-12-31"].stale_since is None
    with pytest.raises(DeskError, match="2026-10-28 is not the date of a Fed decision"):
        stepped.set_meeting("2026-10-28", held=False)


def test_the_delta_by_meeting_and_the_hedge_of_a_meeting_swap(stepped):
    stepped.cancel("LONG", reason="only the front is wanted")
    stepped.cancel("OVER THE TURN", reason="only Fed funds is wanted")
    (hedge,) = stepped.risk().hedge("ladder").trades
    assert (hedge.side, hedge.notional, hedge.index) == ("pay", 1e9, "FEDFUNDS")
    assert (hedge.effective, hedge.maturity) == (D("2026-09-16"), D("2026-10-28"))
    stepped.book(Future(side="sell", quantity=100, contract="ZQV26", price=96))
    rows = {row.decision: row for row in stepped.risk().meeting_deltas() if row.curve == "FEDFUNDS"}
    night = -1e9 * 1e-4 / 360  # one of its 42 nights is at the old rate
    assert [rows[day].delta for day in (None, D("2026-09-16"), D("2026-10-28"))] == pytest.approx(
        [night, 41 * night, 0], rel=2e-3, abs=1e-6
    )
    assert [rows[D(day)].futures for day in ("2026-09-16", "2026-10-28")] == pytest.approx(
        4167 * np.array([28, 3]) / 31
    )


def test_the_printed_ladder_shows_the_spare_futures_that_its_hedges_offset(stepped):
    stepped.book(Future(side="sell", quantity=100, contract="ZQV26", price=96))
    shown = ladder_report(stepped.valuation()).as_shown()
    at = [column.title for column in shown.columns].index("Spare futures $/bp")
    assert shown.total[at] == pytest.approx(100 * 41.67, rel=0.03)  # a part is in the half-fixed ZQU26
    assert sum(row[at] or 0 for row in shown.rows) == pytest.approx(shown.total[at])

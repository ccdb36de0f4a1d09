"""Vendors' files of Fed funds futures and meeting swaps, at made-up prices, and what they may do to a book."""

import pytest
from pytest import approx

from desk import DeskError

HEADER = "BizDt,Sym,SecTyp,MMY,SettlePrice"
EURODOLLARS = ("2015-10-05,ED,FUT,201512,99.6", "2015-10-05,ED,FUT,201603,99.5")
FED_FUNDS = ("2015-10-05,41,FUT,201510,99.87", "2015-10-05,ZQ,FUT,201511,99.85")
FIXINGS = ("index,date,rate", "FEDFUNDS,2015-10-01,0.13", "FEDFUNDS,2015-10-02,0.13")


def fed_funds(desk):
    return [row.quote.term for row in desk.valuation().quotes if row.quote.name.startswith(("ZQ", "FEDFUNDS meeting"))]


def test_the_exchanges_file_leaves_a_book_without_fixings_whole(empty, write):
    summary = empty.import_files(write(HEADER, *EURODOLLARS, *FED_FUNDS, "2015-10-05,ZQ,FUT,201512,0"))
    assert (fed_funds(empty), empty.valuation().complete) == ([], True)
    assert "lacks the month's Fed funds fixings" in summary.notes[-1]
    assert "bad rows of Fed funds futures passed over: line 6" in summary.notes[0]


def test_it_gives_them_with_the_fixings_and_from_then_on(empty, write):
    empty.import_files(write(HEADER, *EURODOLLARS, *FED_FUNDS), write(*FIXINGS, name="fixings.csv"))
    assert (fed_funds(empty), empty.valuation().complete) == (["ZQV15", "ZQX15"], True)
    later = (row.replace("10-05", "10-06") for row in (*EURODOLLARS, *FED_FUNDS))
    assert empty.import_files(write(HEADER, *later)).new["quotes"] == 4


def test_it_changes_a_fed_funds_curve_only_when_asked(sofr, write):
    before, file = (
        sofr.valuation().pv,
        write(HEADER, "2026-08-04,ED,OOF,202609,1", "2026-08-04,SR1,FUT,202608,96.35", "2026-08-04,ZQ,FUT,202610,96.2"),
    )
    assert "would change the book's Fed funds curve; --futures ZQ" in sofr.import_files(file).notes[-1]
    assert sofr.valuation().pv == approx(before)
    sofr.import_files(file, futures="zq")
    assert fed_funds(sofr) == ["ZQV26"]


def test_the_text_report_calls_them_ff(empty, write):
    report = write(
        "FINAL POST-CLEARING PRICES AS OF 10/05/15",
        "STRIKE     OPEN      SETT",
        "FF 30 DAY FED FUNDS FUTURES",
        "NOV15   99.8400   99.8500",
        "TOTAL",
    )
    empty.import_files(report)
    assert [(row.quote.name, row.quote.value) for row in empty.valuation().quotes] == [("ZQX15", 99.85)]


def test_a_screen_is_read_by_every_name_and_says_that_the_curve_changes(sofr, write):
    rows = ("SFRZ6 Comdty,96", "FFU6 Comdty,96.3", "ZQV6,96.25", "ZQX26,96.2", "ZQ Dec 26,96.15", "FF1 Comdty,96.37")
    notes = sofr.import_files(write("Ticker,Last", *rows), date="2026-08-04").notes
    assert fed_funds(sofr) == ["ZQU26", "ZQV26", "ZQX26", "ZQZ26"]
    assert any("changes its trades' values" in note for note in notes)
    sofr.import_files(write("Month,Settle", "JAN 27,96.1", "FEB 27+1,96.1"), date="2026-08-04", curve="FEDFUNDS")
    assert fed_funds(sofr)[4:] == ["ZQF27", "ZQG27"]


def test_a_screens_running_contract_waits_for_its_fixings(empty, write):
    rows = ("USOSFR5 Curncy,3.9", "FFQ6 Comdty,96.37", "FFU6 Comdty,96.3")
    notes = empty.import_files(write("Ticker,Last", *rows), date="2026-08-04").notes
    assert (fed_funds(empty), empty.valuation().complete, notes[-1][-5:]) == (["ZQU26"], True, "ZQQ26")


def test_meeting_swaps_are_read_by_number_and_by_month(empty, write):
    rows = ("USSOFED1 Curncy,3.7", "USSOFED2 ICPL Curncy,3.8", "USSOFED10 Curncy,3.7")
    empty.import_files(write("Ticker,Last", *rows), date="2026-08-04")
    empty.import_files(write("date,curve,kind,term,quote", "2026-08-04,FEDFUNDS,meeting,Dec 26,3.9"))
    assert fed_funds(empty) == ["2026-09-16", "2026-10-28", "2026-12-09"]
    with pytest.raises(DeskError, match="no Fed decision is known in November 2026"):
        empty.import_files(write("date,curve,kind,term,quote", "2026-08-04,FEDFUNDS,meeting,Nov 26,3.9"))


def test_on_a_decisions_day_the_number_alone_does_not_tell_the_meeting(empty, write):
    summary = empty.import_files(write("Date,USSOFED1 Curncy", "2026-09-15,3.7", "2026-09-16,3.8", "2026-09-17,3.8"))
    assert (list(map(str, empty.dates)), fed_funds(empty)) == (["2026-09-15", "2026-09-17"], ["2026-10-28"])
    assert "decision's own day" in summary.notes[0]
    screen = write("Ticker,Start,End,Last", "USSOFED1 Curncy,2026-10-28,2026-12-09,3.8")
    assert empty.import_files(screen, date="2026-09-16").new["quotes"] == 1


def test_a_far_ticker_without_a_price_stops_nothing_but_a_mistyped_price_does(empty, write):
    rows = ("Ticker,Last", "USOSFR5 Curncy,3.9", "FFV8 Comdty,", "USSOFED9 Curncy,#N/A N/A")
    assert "FFV8 Comdty, USSOFED9 Curncy" in empty.import_files(write(*rows), date="2026-08-04").notes[0]
    with pytest.raises(DeskError, match="1 bad row"):
        empty.import_files(write(*rows, "FFV6 Comdty,9x.3"), date="2026-08-04")

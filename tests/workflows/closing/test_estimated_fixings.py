"""A roll estimates yesterday's overnight fixings, and the estimate never becomes a fact."""

import os
import time

import pytest
from pytest import approx

from desk import Desk, DeskError, Quote
from desk.internals import internals
from desk.workflows.studies.running import study_of
from tests.books import D, roll_without_estimates, swap

FOURTH = D("2026-08-04")
PUBLISHED = ("index,date,rate", "SOFR,2026-08-04,3.65", "FEDFUNDS,2026-08-04,3.7")  # SOFR's is what was estimated


def estimates(desk):
    return [(index, str(date)) for index, date in internals(desk).session.current_engine().market.fixings.estimated]


@pytest.fixture
def small(empty):
    """Two SOFR swap quotes and no fixing, so that only a trade that has started can need one."""
    empty.date = "2026-04-01"
    empty.add_quotes(Quote("SOFR", "swap", "1Y", 4.0), Quote("SOFR", "swap", "5Y", 4.0))
    return empty


def test_the_morning_prices_on_an_estimate_that_is_marked_and_never_exported(sofr, tmp_path):
    evening = sofr.valuation().pv
    assert sofr.roll().estimated == (("SOFR", FOURTH, 3.65), ("FEDFUNDS", FOURTH, 3.63))
    with Desk.open(sofr.path) as reopened:
        morning = reopened.valuation()
    assert morning.complete and "the FEDFUNDS and SOFR fixings of 2026-08-04 are estimates" in morning.warnings[0]
    flows = morning.only("T1").cash_flows()
    assert flows.status.tolist().count("estimated") == 1 and "part fixed" not in flows.status
    assert "are estimates" in study_of(sofr.risk(), "gamma").warnings[0]
    assert "SOFR fixing of 2026-08-04 is an estimate" in " ".join(sofr.quote("rec 10m 5y").cautions)
    assert "rests on an estimate" in internals(sofr).trading.preview("terminate", "T6", {}).notes[0]
    sofr.export("fixings", tmp_path / "fixings.csv")
    assert "2026-08-03" in (text := (tmp_path / "fixings.csv").read_text()) and "2026-08-04" not in text
    with pytest.raises(DeskError, match=r"SOFR fixings of 2026-08-04 are estimates.*A close takes no estimate"):
        sofr.close_day()

    assert sofr.set_fixing("SOFR", FOURTH, 3.65).pv == approx(morning.pv, abs=1e-4)
    assert estimates(sofr) == [("FEDFUNDS", "2026-08-04")]
    sofr.undo()
    sofr.roll()
    assert [date for index, date in estimates(sofr) if index == "SOFR"] == ["2026-08-04", "2026-08-05"]
    sofr.date = FOURTH
    assert sofr.valuation().pv == approx(evening, abs=1e-4) and not estimates(sofr)


def test_a_script_that_imports_the_fixings_closes_on_the_same_figures(open_book, tmp_path, write):
    found = []
    for name, roll in (("estimated", Desk.roll), ("missing", roll_without_estimates)):
        with open_book("sofr", tmp_path / f"{name}.db") as desk:
            desk.close_day()
            roll(desk)
            summary = desk.import_files(write(*PUBLISHED))
            day = desk.close_day()
            found.append((str(summary), day.warnings, day.pv, *vars(day.pnl).values()))
    assert found[0][:2] == found[1][:2] and found[0][2:] == approx(found[1][2:], abs=1e-4)


def test_an_estimate_that_does_not_count_neither_stops_a_close_nor_enters_it(small):
    small.book(swap("2026-06-01", "2028-06-01", 0.04, index="SOFR"))
    ((_, _, forward),) = small.roll().estimated
    assert forward == approx(3.92, abs=0.011)  # 4% a year, ACT/360, is 360 ln(1 + 0.04 x 365 / 360) / 365 overnight
    assert not any("estimate" in each for each in small.close_day().warnings)
    closes = internals(small).closes
    assert estimates(small) and not closes.fixings(closes.latest())


def test_each_index_is_estimated_on_its_own_calendar(small):
    small.set_fixing("SOFR", "2026-03-31", 3.9)
    small.set_fixing("FEDFUNDS", "2026-03-31", 3.8)
    small.roll()
    found = [(index, str(date), rate) for index, date, rate in small.roll().estimated]  # over Good Friday
    assert found == [("SOFR", "2026-04-02", 3.9), ("FEDFUNDS", "2026-04-02", 3.8), ("FEDFUNDS", "2026-04-03", 3.8)]


def test_cash_that_rests_on_an_estimate_stops_the_close(small):
    small.date = "2026-04-07"
    small.add_quotes(Quote("SOFR", "swap", "1Y", 4.0))
    small.book(swap("2026-04-07", "2026-04-08", 0.04, index="SOFR", payment_lag=0))
    small.close_day()
    small.roll()
    named = "the SOFR fixing of 2026-04-07 is an estimate, used by 1 trade"
    assert small.pnl().cash and named in small.valuation().warnings[0]
    (fault,) = small.check_close().faults
    assert named in fault
    assert not any("estimate" in each for each in small.set_fixing("SOFR", "2026-04-07", 4.1).warnings)


def test_a_date_whose_quotes_came_first_is_estimated_too_and_a_watched_fixing_replaces_it(small, write):
    small.import_files(write("date,curve,kind,term,quote", "2026-04-02,SOFR,swap,1Y,4.1"))
    roll = small.roll()
    assert roll.carried == 0 and estimates(small) == [("SOFR", "2026-04-01")]
    os.utime(path := write("index,date,rate", f"SOFR,2026-04-01,{roll.estimated[0][2]}"), (0, time.time() - 5))
    watch = small.watch(path)
    watch.poll()
    time.sleep(0.21)
    assert watch.poll() and not estimates(small) and not watch.held


def test_a_libor_book_gets_no_estimate(eurodollar):
    assert eurodollar.roll().estimated == ()


def test_a_future_that_settles_today_on_an_estimate_is_named(small, write):
    days = [D(f"2026-04-{day:02}") for day in range(1, 30) if day != 3]  # the 3rd is Good Friday
    small.import_files(write("index,date,rate", *(f"SOFR,{day},4" for day in days if day.weekday() < 5)))
    small.date = "2026-04-30"
    small.add_quotes(Quote("SOFR", "swap", "1Y", 4.0), Quote("SOFR", "future", "SR1J26", 96.0))
    small.book("buy 10 SR1J26 95.9", trade_date="2026-04-29")
    small.close_day()
    small.roll()
    assert "the SOFR fixing of 2026-04-30 is an estimate, used by 1 trade" in small.valuation().warnings[0]

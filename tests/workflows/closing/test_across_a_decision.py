"""Rolling across a decision that the market had fully priced makes and loses nothing."""

import pytest
from pytest import approx

from desk import DeskError
from tests.books import D, swap
from tests.meetings import Path

DECISION, NEXT = D("2026-09-16"), D("2026-10-28")  # the made-up path rises by 50 bp at the first
PATH = Path("FEDFUNDS", DECISION)


@pytest.fixture
def book_on(empty, write):
    """Return a function that gives the decision day these quotes, and books its meeting swap at the fair rate."""

    def made(quotes):
        rows = (f"{index},{date},{100 * rate:.2f}" for (index, date), rate in PATH.fixings.items())
        empty.import_files(write("index,date,rate", *rows))
        empty.date = DECISION
        empty.add_quotes(*quotes)
        empty.set_curve("FEDFUNDS", interpolation="meetings")
        empty.book(swap(str(DECISION), str(NEXT), PATH.compounded(DECISION, NEXT), index="FEDFUNDS", notional=1e9))
        return empty

    return made


@pytest.mark.parametrize("quotes", [PATH.meetings(3), PATH.futures("ZQ", 5), PATH.meetings(3) + PATH.futures("ZQ", 5)])
def test_the_swap_keeps_its_value_and_the_estimates_take_the_move(book_on, quotes):
    desk = book_on(quotes)
    for _ in range(3):
        ((_, date, rate),) = desk.roll().estimated
        assert rate == approx(100 * PATH.rate(date))
        assert desk.valuation().pv == approx(0, abs=500)  # 1 bp is $11,500


def test_the_swap_s_quote_stays_for_a_day_and_then_the_missing_delta_is_named(book_on):
    desk = book_on(PATH.meetings(3))
    assert not any("delta leaves out" in each for each in desk.valuation().warnings)
    assert not desk.roll().dropped
    assert desk.valuation().delta == approx(-1e9 * 42 / 360e4, rel=0.02)
    assert desk.roll().dropped == ("FEDFUNDS meeting 2026-09-16",)
    assert any(
        "until 2026-10-29, so the delta leaves out those days for 1" in each for each in desk.valuation().warnings
    )


@pytest.mark.parametrize(
    ("quotes", "days"), [(PATH.meetings(3), 1), (PATH.meetings(3), 2), (PATH.futures("ZQ", 5), 12)]
)
def test_a_close_refuses_an_estimate_that_only_the_curve_takes(book_on, quotes, days):
    desk = book_on(quotes)
    desk.cancel(desk.valuation().trades.id[0], reason="only the curve is wanted")
    for _ in range(days):
        desk.roll()
    with pytest.raises(DeskError, match=r"used by the FEDFUNDS curve\. A close takes no estimate"):
        desk.close_day()

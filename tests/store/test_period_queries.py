"""The queries behind a period's P&L, on both databases."""

from pytest import approx

from desk import Desk, Quote
from tests.books import swap


def test_an_opening_a_rename_and_an_early_correction_survive_a_restart(new_place):
    place = new_place("empty")
    with Desk.open(place.book, "2021-01-11") as desk:
        desk.add_quotes(Quote("IDEAL-12M", "swap", "5Y", 2.0))
        desk.set_fixing("IDEAL-12M", "2020-06-01", 1.0)
        old = swap("2019-06-01", "2024-06-01", 0.03, notional=1e7, index="IDEAL-12M")
        desk.book(old, id="OLD", trade_date="2019-06-01", counterparty="Elm")
        first = desk.close_day()
        desk.roll()
        desk.amend("OLD", rate=0.031, date="2019-06-01")
        desk.rename("counterparty", "Elm", "Fir")
        last = desk.close_day()
    with Desk.open(place.book) as desk:
        ((name, pnl),) = desk.pnl_by("counterparty", start="2021-01-01").items()
    assert name == "Fir"
    assert (pnl.opening, pnl.realised, pnl.total) == approx((first.pv, 10_000, last.pv - first.pv + 10_000))

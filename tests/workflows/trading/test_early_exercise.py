"""The early exercise and assignment of options on futures."""

import pytest
from pytest import approx

from desk.internals import internals
from tests.books import LIBOR
from tests.oracle_options import flat_vols


@pytest.mark.parametrize(("side", "strike", "gives_up"), [("buy", 97.0, False), ("sell", 98.5, True)])
def test_an_early_exercise_gives_the_futures_and_leaves_nothing_unexplained(history, side, strike, gives_up):
    desk, days = history, history.dates[:3]
    for desk.date in reversed(days):
        desk.add_quotes(*flat_vols(LIBOR, 70))
    name = desk.book(f"{side} 100 EDZ14 call {strike} settlement={days[0]}")
    desk.close_day()
    desk.date = days[1]
    before, doubts = desk.valuation(), internals(desk).trading.preview("exercise", name, {}).doubts
    assert ["gives up the time value" in each for each in doubts] == [True] * gives_up
    future = desk.trade(desk.exercise(name)).terms
    assert (future.side, future.quantity, future.price) == (side, 100, strike)
    if not gives_up:
        assert desk.valuation().delta == approx(before.delta, abs=1)
    pnl = desk.close_day().pnl
    assert abs(pnl.unexplained) < 5
    assert (abs(pnl.new_trades + pnl.changes) > 5) == gives_up

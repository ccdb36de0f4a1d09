"""The P&L of a day on which the smile moves."""

import datetime as dt
from dataclasses import replace

import pytest
from pytest import approx

from desk import Desk
from desk.internals import internals
from desk.workflows.studies import pnl as studies
from tests.books import LIBOR
from tests.option_market import DATE, swap_quotes
from tests.risk.smile_books import OPTIONS, smiles

NEXT = DATE + dt.timedelta(1)
CURVE = swap_quotes(LIBOR, ("1Y", "2Y", "5Y", "10Y", "30Y"), 3.25)


def closed_and_rolled(desk, form):
    desk.date = DATE
    desk.add_quotes(*CURVE, *smiles(form))
    desk.set_fixing(LIBOR, DATE, 3.2)
    for terms in OPTIONS:
        desk.book(terms)
    desk.close_day()
    desk.date = NEXT
    desk.add_quotes(*CURVE, *smiles(form))
    return desk


@pytest.mark.parametrize("form", ["absolute", "typed"])
def test_a_day_on_which_the_curve_and_the_smile_move_is_explained(empty, form):
    desk = closed_and_rolled(empty, form)
    desk.shift("2Y=+42, 10Y=+27")
    assert (desk.pnl().vega, desk.pnl().vega_smile) == approx((0, 0), abs=1e-6)
    before = desk.valuation().pv
    level = desk.shift("vol=+3").pv
    assert desk.pnl().vega_smile == approx(0, abs=0.01 * abs(level - before))
    shape = desk.shift("skew=+2, curvature=+0.5").pv
    pnl = desk.pnl()
    # A fitted at-the-money volatility follows the wings a little, where it is not quoted.
    slack = 0.1 * abs(shape - level) if form == "absolute" else 0.01
    assert (pnl.vega_at_the_money, pnl.vega_smile) == approx((level - before, shape - level), abs=slack)
    assert abs(pnl.unexplained) < 0.001 * abs(pnl.total)


def test_a_close_stores_the_parts_and_a_restatement_works_them_out_again(empty):
    desk = closed_and_rolled(empty, "offsets")
    desk.shift("+5, vol=+3, skew=+2")
    live, first = desk.pnl(), desk.close_day()
    assert first.pnl.vega_smile == approx(live.vega_smile) == approx(desk.pnl("month").vega_smile)
    assert abs(first.pnl.unexplained) < 0.001 * abs(first.pnl.total)
    closed = desk.closed_day(DATE)  # the move is roughly 5 bp, as it is measured from that close's forward rates
    assert (live.delta, live.gamma) == approx((5 * closed.delta, 25 / 2 * closed.risk.gamma), rel=0.25)
    assert sum(each.vega_smile for each in desk.pnl_by("trade").values()) == approx(live.vega_smile)
    desk.shift("skew=+2")
    (again,) = desk.restate_day(NEXT, "the skew was wrong")
    assert again.pnl.vega_smile == approx(2 * live.vega_smile, rel=0.05)
    assert again.pnl.vega_at_the_money == approx(live.vega_at_the_money)
    assert again.risk.skew["$/bp"] == approx(desk.valuation().skew)
    assert again.risk.theta == approx(desk.valuation().theta)
    table = studies.explain(internals(desk).closing.period_pnl("year", "date", None, None)).table
    day = {row[1]: row[2] for row in table.rows}
    assert day["vega_at_the_money"] + day["vega_smile"] == approx(day["vega"])


def test_a_new_point_is_a_move_at_the_money_and_losing_the_strikes_is_one_of_the_smile(empty):
    desk = closed_and_rolled(empty, "offsets")
    money = next(each for each in smiles("offsets") if not each.has_strike)
    before = desk.valuation().pv
    added = desk.add_quotes(replace(money, term="1Yx3Y", value=90)).pv
    assert (desk.pnl().vega_at_the_money, desk.pnl().vega_smile) == approx((added - before, 0))
    flat = desk.remove_quotes(*(each.name for each in smiles("offsets") if each.has_strike)).pv
    assert desk.pnl().vega_smile == approx(flat - added)


def test_the_choice_of_delta_is_kept_and_closed_and_changes_no_pnl(empty):
    desk = closed_and_rolled(empty, "offsets")
    moving, pnl = desk.shift("+5, skew=+1"), desk.pnl()
    desk.hold_volatilities()
    still = desk.shift("+0")
    assert still.pv == approx(moving.pv) and still.delta != approx(moving.delta, rel=0.01)
    day = desk.close_day()
    assert vars(day.pnl) == approx(vars(pnl), abs=1e-4) and day.delta == approx(still.parallel_delta)
    assert [each.deltas.volatilities for each in desk.closed_days()] == ["smile", "still"]
    with Desk.open(desk.path, read_only=True) as reader:
        assert reader.holds_volatilities and reader.valuation().delta == approx(still.delta)
        reader.hold_volatilities(False)
        assert reader.valuation().delta == approx(moving.delta) and desk.holds_volatilities

"""Fed funds futures as positions and hedges, alone and beside the sample's basis quotes. Prices are made up."""

import datetime as dt

import pytest
from pytest import approx

from desk import Future, Quote
from tests.books import D, swap, valued
from tests.fed_funds import made_up

MOVES = {D("2026-09-16"): 10, D("2026-12-09"): 15}


@pytest.fixture
def mixed(sofr):
    sofr.add_quotes(*made_up(sofr.date, MOVES, 13, start=3.63)[0])
    sofr.book(swap("2026-10-01", "2027-04-01", index="FEDFUNDS", notional=2e9), portfolio="Front")
    return sofr


def test_final_settlement_is_the_mean_of_the_months_calendar_days():
    """June 2022's effective rate was 0.83% until the 15th and 1.58% from then, and the last close was 98.795."""
    days = [D("2022-06-01") + dt.timedelta(n) for n in range(30)]
    fixings = {("FEDFUNDS", day): 0.0083 if day.day <= 15 else 0.0158 for day in days if day.weekday() < 5}
    del fixings["FEDFUNDS", D("2022-06-20")]
    trade = Future(side="buy", contract="ZQM22", quantity=10, price=98.9)
    (row,) = valued(D("2022-07-01"), [Quote("FEDFUNDS", "swap", "1Y", 3)], [trade], fixings).futures()
    assert (row.price, row.gain, row.settles) == (98.795, approx(-10.5 * 10 * 41.67), D("2022-07-01"))


def test_beside_basis_quotes_the_ladder_agrees_with_bumps(mixed):
    ladder = {row.quote: row.delta for row in mixed.valuation().ladder}
    for name, step in (("ZQV26", -0.01), ("ZQG27", -0.01), ("FEDFUNDS basis 6M", 1)):
        value = next(row.quote.value for row in mixed.valuation().quotes if row.quote.name == name)
        up, down = (mixed.what_if({name: value + sign * step}).pv for sign in (1, -1))
        assert ladder[name] == approx((up - down) / 2, rel=1e-4, abs=0.01)


def test_every_plan_in_futures_trades_them_and_lowers_the_risk(mixed):
    for plan in ("strip", "packs", "bundle", "stack", "stack FFZ6", "best", "ladder"):
        hedge = mixed.hedge(plan, portfolio="Front")
        sold = [each for each in hedge.trades if getattr(each, "contract", "").startswith("ZQ") and each.side == "sell"]
        assert sold, plan
        assert hedge.after.daily_risk < 0.6 * hedge.before.daily_risk, plan


def test_a_position_is_margined_through_the_months_end_and_the_strip_is_rolled(empty, write):
    strip, fixings = made_up(date := D("2026-08-31"), MOVES, 4)
    empty.import_files(
        write("date,curve,kind,term,quote", *(f"{date},FEDFUNDS,future,{q.term},{q.value}" for q in strip)),
        write("index,date,rate", *(f"FEDFUNDS,{day},3" for _, day in fixings), name="fixings.csv"),
    )
    empty.book(Future(side="buy", contract="ZQQ26", quantity=100, price=96.99))
    empty.book(Future(side="sell", contract="ZQV26", quantity=10, price=96.9))
    assert empty.close_day().pnl.total == approx(100 * 41.67)
    roll = empty.roll()
    assert (roll.dropped, roll.listed) == (("ZQQ26",), ("ZQZ26",))
    empty.set_fixing("FEDFUNDS", date, 3.31)  # one day of 31, so the month's mean rises by 1 bp
    for quote in made_up(empty.date, MOVES, 4)[0]:
        empty.set_quote(quote.name, quote.value)
    empty.set_quote("ZQV26", 96.88)
    pnl = empty.close_day().pnl
    assert (pnl.total, pnl.unexplained) == approx(((-100 + 20) * 41.67, 0), abs=0.01)

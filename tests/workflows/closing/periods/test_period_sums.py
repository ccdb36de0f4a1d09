"""The P&L between dates, its realised part, renames, and the closes that earlier releases stored."""

import shutil
import sqlite3

import pytest
from pytest import approx

from desk import Bond, Desk, DeskError, Future, Quote, Swaption
from desk.internals import internals
from desk.workflows.studies.closed_values import valuations
from tests.books import D, swap
from tests.store.places import File
from tests.store.test_kept_books import unpacked
from tests.workflows.closing.test_closing import close

SPLITS = ("trade", "portfolio", "counterparty", "kind", "date")
DAYS = ("2014-03-24", "2014-03-25", "2014-03-26", "2014-03-27", "2014-03-28", "2014-03-31")


def bond(side, notional, price):
    return Bond(side=side, notional=notional, rate=0.036, maturity="2019-02-15", price=price)


@pytest.fixture(scope="module")
def _busy(_history, tmp_path_factory):
    """Six closes, with a coupon, a future, a bond that is partly sold, an upfront payment, fees and a termination."""
    events = {
        0: lambda: desk.book(swap("2014-03-26", "2016-03-26", 0.02, upfront=-9e4), id="UP", counterparty="XYZ"),
        1: lambda: [desk.book(Future(side="buy", contract="EDU14", quantity=10, price=99), id="FUT"), buy()],
        2: lambda: desk.novate("UP", "New", fee=-3e3, paid_on=DAYS[3]),
        3: lambda: desk.book(bond("sell", 4e6, 101), id="SELL"),
        4: lambda: desk.terminate("UP", fee=1e5, paid_on=DAYS[5]),
    }

    def buy():
        desk.book(bond("buy", 1e7, 99), id="BUY")

    with Desk.open(shutil.copy(_history, tmp_path_factory.mktemp("busy") / "book.db")) as desk:
        for at, date in enumerate(DAYS):
            desk.date = date
            desk.add_quotes(Quote("TREASURY", "par", "5Y", 3.5 + at / 100))
            events.get(at, list)()
            desk.close_day()
    return desk.path


@pytest.fixture
def busy(_busy, tmp_path):
    with Desk.open(shutil.copy(_busy, tmp_path / "busy.db"), DAYS[-1]) as desk:
        yield desk


def test_between_any_two_closes_the_total_is_the_change_in_pv_plus_cash_less_the_opening(busy):
    days = busy.closed_days()
    for first, last in ((0, 5), (1, 3), (2, 2), (4, 5)):
        dates = {"start": DAYS[first], "end": DAYS[last]}
        pnl, change = busy.pnl(**dates), days[last].pv - (days[first - 1].pv if first else 0)
        assert pnl.total == approx(change + pnl.cash - pnl.opening, abs=0.005)
        assert pnl.cash == approx(sum(day.pnl.cash for day in days[first : last + 1]))
        for by in SPLITS:
            rows = busy.pnl_by(by, **dates).values()
            sums = [sum(getattr(each, key) for each in rows) for key in ("total", "realised", "unrealised")]
            assert sums == approx([pnl.total, pnl.realised, pnl.total - pnl.realised], abs=0.005)


def test_what_is_realised(busy):
    found, now = busy.pnl_by("trade", "all"), busy.valuation()
    assert found["SD1"].realised == approx(-500_000)
    assert (found["FUT"].realised, found["FUT"].unrealised) == approx((now.only("FUT").pv, 0), abs=1e-5)
    # An upfront payment is a cost, which is realised only when the trade ends.
    assert busy.pnl_by("trade", end=DAYS[3])["UP"].realised == approx(-3e3)
    assert (found["UP"].realised, found["UP"].unrealised) == approx((1e5 - 9e4 - 3e3, 0), abs=1e-5)
    # The accrued interest is of 39 days when the bond is bought, and of 41 when it is sold, in a period of 181.
    bought, sold = 1e7 * 0.018 * 39 / 181, 4e6 * 0.018 * 41 / 181
    assert busy.pnl_by("trade", end=DAYS[2])["BUY"].realised == approx(-bought)
    assert found["BUY"].realised + found["SELL"].realised == approx(4e6 * (1.01 - 0.99) + sold - bought)
    assert found["BUY"].unrealised + found["SELL"].unrealised == approx(now.only(["BUY", "SELL"]).pv - 6e6 * 0.99)


def test_a_premium_is_realised_when_its_option_ends(history):
    terms = {"side": "pay", "notional": 1e7, "effective": "2015-03-26", "maturity": "2016-03-26", "rate": 0.02}
    history.date = DAYS[0]
    history.add_quotes(Quote("LIBOR-3M", "vol", "1Yx1Y", 80))
    name = history.book(Swaption(**terms, index="LIBOR-3M", position="long", premium=5e4, settlement=DAYS[0]))
    history.close_day()
    paid = history.pnl_by("trade")[name]
    assert (paid.cash, paid.realised) == (-5e4, 0)
    history.date = DAYS[1]
    history.add_quotes(Quote("LIBOR-3M", "vol", "1Yx1Y", 80))
    history.terminate(name, fee=2e4)
    ended = history.pnl_by("trade", "all")[name]
    assert (ended.realised, ended.unrealised) == approx((ended.total, 0), abs=1e-5)
    assert ended.total == approx(2e4 - 5e4, abs=5)  # the fee is paid two days later


def test_dates_that_are_not_closes(busy):
    assert busy.pnl(start="2014-03-22", end="2014-03-30") == busy.pnl(start=DAYS[0], end=DAYS[4])
    with pytest.raises(DeskError, match="the last before is 2014-03-28, and the next close is of 2014-03-31"):
        busy.pnl(start="2014-03-29", end="2014-03-30")
    with pytest.raises(DeskError, match="no day up to 2014-03-21 has been closed"):
        busy.pnl(end="2014-03-21")
    with pytest.raises(DeskError, match="is after the last"):
        busy.pnl(start=DAYS[2], end=DAYS[1])
    with pytest.raises(DeskError, match="either a period or dates"):
        busy.pnl("month", start=DAYS[1])
    busy.date = "2014-04-01"
    busy.add_quotes(Quote("TREASURY", "par", "5Y", 3.4))
    live = busy.pnl()
    busy.date = DAYS[1]
    assert busy.pnl_by("date", start=DAYS[5], end="2014-04-01")[D("2014-04-01")].total == approx(live.total)


def totals(desk, by, **options):
    return {name: each.total for name, each in desk.pnl_by(by, "all", **options).items()}


def test_a_rename_takes_its_earlier_days_with_it_and_a_novation_does_not(busy):
    before = totals(busy, "counterparty")
    assert before["XYZ"] and before["New"]
    busy.rename("counterparty", "ABC", "Between")
    busy.rename("counterparty", "Between", "Last")
    assert totals(busy, "counterparty") == {"Last" if name == "ABC" else name: each for name, each in before.items()}
    assert busy.pnl("all", counterparty="Last").total == approx(before["ABC"])
    busy.rename("counterparty", "Last", "New")
    assert totals(busy, "counterparty")["New"] == approx(before["New"] + before["ABC"])
    for _ in range(3):
        busy.undo()
    assert totals(busy, "counterparty") == before
    busy.redo()
    assert totals(busy, "counterparty")["Between"] == before["ABC"]


def test_a_name_that_is_used_again_starts_afresh_and_a_moved_trade_leaves_its_days(history):
    history.close_days(DAYS[0], DAYS[1])
    history.date = DAYS[2]
    history.rename("portfolio", "Rates", "Flow")
    new = history.book(swap("2014-03-31", "2016-03-31", 0.03), portfolio="Rates")
    history.close_day()
    trades = totals(history, "trade")
    assert totals(history, "portfolio") == approx({"Flow": trades["SD1"], "Rates": trades[new]})
    assert totals(history, "trade", portfolio="Rates") == {new: trades[new]}
    assert sum(totals(history, "quote", portfolio="Flow").values()) == approx(history.pnl("all").delta)
    history.date = DAYS[3]
    history.amend("SD1", portfolio="Moved")
    assert totals(history, "portfolio")["Flow"] == approx(trades["SD1"])


def test_closes_without_the_realised_pnl_give_the_same_sums(busy):
    expected = {by: busy.pnl_by(by, start=DAYS[1]) for by in SPLITS}
    File(busy.path).unpack_closes(len(busy.closed_days()))
    with sqlite3.connect(busy.path) as book:
        for table in ("close_trades", "close_sums"):
            book.execute(f"UPDATE {table} SET realised = NULL WHERE close > 1")
    with Desk.open(busy.path, DAYS[-1]) as desk:
        for by, rows in expected.items():
            found = {name: each.realised for name, each in desk.pnl_by(by, start=DAYS[1]).items()}
            assert found == approx({name: each.realised for name, each in rows.items()}, abs=1e-4)


def test_a_released_books_closes_keep_their_figures_and_its_sums_leave_out_the_opening(tmp_path):
    with Desk.open(unpacked("0008", tmp_path).book, "2026-08-04") as desk:
        first, last, now = desk.closed_day(), desk.closed_day("2026-08-05"), desk.valuation()
        stored = desk.pnl_by("trade")
        older = sum(stored[name].total for name in now.trades.id[now.trades.terms.trade_date < desk.date])
        assert (first.pnl.opening, first.pnl.total) == (0, approx(first.pv + first.pnl.cash))
        assert desk.pnl().total == approx(first.pnl.total)
        for by in SPLITS:
            rows = desk.pnl_by(by, end="2026-08-05").values()
            opening = sum(each.opening for each in rows)
            assert (opening, round(older, -6)) == approx((older, 24e6), abs=0.005)
            assert sum(each.total for each in rows) == approx(first.pnl.total + last.pnl.total - opening, abs=0.005)
        table = valuations(internals(desk), internals(desk).closes.find(desk.date)).table
        rows = {row[0]: dict(zip((each.key for each in table.columns), row, strict=True)) for row in table.rows}
        assert [rows[name]["accrued"] for name in now.trades.id] == approx(now.trades.accrued.tolist())


def test_a_closes_valuations_keep_their_terms_and_accrued_interest(history):
    day = close(history, DAYS[0])
    history.amend("SD1", notional=1e6, date="2014-02-24")
    history.set_fixing("LIBOR-3M", "2013-12-23", 2.0)
    table = valuations(internals(history), internals(history).closes.find(day.date)).table
    row = dict(zip((each.key for each in table.columns), table.rows[0], strict=True))
    accrued = 200e6 * (0.014 - 0.01) * 87 / 360  # 87 days on both legs
    assert (row["notional"], row["maturity"]) == (200e6, D("2016-06-27"))
    assert (row["accrued"], row["clean_pv"]) == approx((accrued, day.pv - accrued))

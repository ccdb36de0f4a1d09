"""The opening balance, and corrections to the cash before the first close, against figures worked out by hand."""

import datetime as dt
import shutil
from dataclasses import replace

import pytest
from pytest import approx

from desk import Desk, Future
from desk.internals import internals
from desk.workflows.trading.after_close import close_cautions
from tests.books import swap
from tests.workflows.closing.test_closing import close, only

FIRST, SECOND, THIRD = "2014-03-31", "2014-04-01", "2014-04-02"  # the swap SD1 paid a coupon on 2014-03-27
OLD = swap("2013-12-27", "2016-06-27", 0.02, notional=50e6)


def corrections(day):
    return {each.party: each.amount for each in day.cash if each.kind == "corrections of earlier cash"}


def test_older_trades_open_the_book_and_that_days_deals_are_its_pnl(history, write):
    history.date = "2014-03-27"
    history.book(Future(side="buy", contract="EDU14", quantity=10, price=99), trade_date="2014-03-03", id="OLD")
    history.book(swap("2014-03-31", "2016-03-31", 0.03), id="NEW", portfolio="Flow")
    header = "id,type,side,notional,effective,maturity,rate,index"
    history.import_files(write(header, "UNDATED,swap,pay,1000000,2014-03-31,2016-03-31,2,LIBOR-3M"))
    day, new = history.close_day(), history.valuation().only("NEW").pv
    assert only(day.pnl, new_trades=new)
    assert (day.pnl.total, day.pnl.opening) == approx((new, day.pv - new - 500_000))
    assert [(each.kind, each.amount) for each in day.cash] == [("coupons", approx(-500_000))]  # and no old margin
    assert {name for name, each in history.pnl_by("trade").items() if each.opening} == {"SD1", "OLD", "UNDATED"}
    later = close(history, "2014-03-28")
    assert later.pnl.opening == 0
    for by in ("trade", "portfolio", "counterparty", "kind", "date"):
        rows = history.pnl_by(by, "year").values()
        assert sum(each.opening for each in rows) == approx(day.pnl.opening)
        assert sum(each.total for each in rows) == approx(later.pv - 500_000 - day.pnl.opening, abs=0.005)


def test_a_trade_that_is_loaded_late_has_the_opening_and_the_pnl_that_it_would_have_had(history, tmp_path):
    with Desk.open(shutil.copy(history.path, tmp_path / "on time.db")) as on_time:
        on_time.book(OLD, id="OLD", trade_date="2013-12-23")
        on_time.close_days("2014-03-26", "2014-03-28")
        expected = on_time.pnl_by("trade", "all")["OLD"]
    history.close_days("2014-03-26", "2014-03-27")
    history.date = "2014-03-28"
    history.book(OLD, id="OLD", trade_date="2013-12-23")
    closes = internals(history).closes
    headline, _ = closes.running(closes.latest()).ledger.total_of(history.valuation().pv)
    assert headline == approx(history.close_day().pnl.total)
    found = history.pnl_by("trade", "all")["OLD"]
    keys = ("opening", "total", "cash", "realised")
    assert [getattr(found, key) for key in keys] == approx([getattr(expected, key) for key in keys], abs=0.005)
    # A cancellation that is undone after it was closed brings no second opening balance.
    history.cancel("OLD", date="2013-12-23")
    history.close_days(FIRST, SECOND)
    history.reverse("OLD")
    assert close(history, THIRD).pnl.opening == 0


def test_an_undated_trade_that_comes_later_is_new_unless_it_had_already_started(history, write):
    close(history, FIRST)
    rows = [
        f"{name},swap,pay,1000000,{start},2016-06-27,2,LIBOR-3M"
        for name, start in (("STARTED", "2013-12-27"), ("SPOT", "2014-04-03"))
    ]
    history.import_files(write("id,type,side,notional,effective,maturity,rate,index", *rows))
    close(history, SECOND)
    found = history.pnl_by("trade")
    assert (found["SPOT"].opening, found["SPOT"].total) == (0, approx(history.valuation().only("SPOT").pv))
    assert abs(found["STARTED"].total) < abs(found["STARTED"].opening) / 10


@pytest.mark.parametrize(
    ("act", "owed"),
    [
        (lambda desk: desk.amend("SD1", notional=300e6, date="2014-02-24"), -100e6 * 0.01 / 4),
        (lambda desk: desk.amend("SD1", spread=0.001, date="2014-03-26"), -200e6 * 0.001 / 4),
        (lambda desk: desk.amend("SD1", spread=0.001, date="2014-03-27"), 0),
        (lambda desk: desk.cancel("SD1", date="2014-03-03"), 200e6 * 0.01 / 4),
        (lambda desk: desk.set_fixing("LIBOR-3M", "2013-12-23", 1.2), -200e6 * 0.002 / 4),
        (lambda desk: desk.terminate("SD1", fee=7e4, date="2014-03-03"), 200e6 * 0.01 / 4 + 7e4),
    ],
)
def test_a_correction_reaches_the_coupons_before_the_first_close_once(history, act, owed):
    history.amend("SD1", trade_date="2013-12-23", date="2013-12-23")
    first = close(history, FIRST)
    act(history)
    day = close(history, SECOND)
    assert (day.pnl.cash, corrections(day)) == (approx(owed), approx({"ABC": owed} if owed else {}))
    assert day.pnl.total == approx(day.pv - first.pv + owed)
    assert abs(day.pnl.unexplained) < 1
    history.set_holiday("NY", "2015-01-12")  # which has all the cash counted again
    assert close(history, THIRD).pnl.cash == 0


def test_a_restated_first_close_shows_the_correction_as_cash(history):
    close(history, FIRST)
    history.cancel("SD1", date="2014-03-03")
    day = history.close_day(restate="booked twice")
    assert (corrections(day), day.pnl.total) == (approx({"ABC": 500_000}), 0)
    assert close(history, SECOND).pnl.cash == 0


def test_a_correction_in_the_opening_balance_is_not_realised_and_is_in_its_amendments_effect(history):
    history.book(swap("2012-12-27", "2016-06-27", 0.02, notional=1e8), id="OLD", trade_date="2012-12-20")
    first = close(history, FIRST)
    history.amend("OLD", rate=0.021, date="2012-12-20")
    day = history.close_day(restate="as confirmed")
    assert (day.pnl.cash, day.pnl.realised, day.pnl.unrealised) == approx((100_000, 0, 0), abs=0.005)
    effects = {each.kind: each.effect for each in day.exceptions}
    assert effects["amended_trade"] == approx(day.pv - first.pv + 100_000, abs=0.01)


def test_corrections_that_offset_are_given_gross(history):
    for name, side in (("IN", "receive"), ("OUT", "pay")):
        terms = replace(swap("2012-12-27", "2016-06-27", 0.02, notional=1e8), side=side)
        history.book(terms, id=name, trade_date="2012-12-20")
    close(history, FIRST)
    for name in ("IN", "OUT"):
        history.amend(name, rate=0.021, date="2012-12-20")
    assert "IN, OUT; the amounts largely offset, and come to $200,000 gross" in str(close(history, SECOND).warnings)


def test_a_date_before_a_close_has_its_caution_and_closing_again_is_audited(history):
    close(history, FIRST)
    saved = internals(history).archive.saved()
    assert f"before the close of {FIRST}" in close_cautions(saved, dt.date(2012, 12, 20))[0]
    assert close_cautions(saved, dt.date.fromisoformat(SECOND)) == ()
    history.reopen_day("to check")
    history.close_day()
    last = history.audit()[0]
    assert (last.name, last.old, last.new) == ("closed again", "open", "version 2")


@pytest.mark.filterwarnings("ignore:the totals")
def test_old_fixings_are_needed_only_if_the_correction_depends_on_them(history):
    history.book(swap("2012-12-27", "2016-06-27", 0.02, notional=1e8), id="OLD", trade_date="2012-12-20")
    history.set_fixing("LIBOR-3M", "2013-12-23", None)
    close(history, FIRST)
    history.amend("OLD", rate=0.021, date="2012-12-20")
    assert close(history, SECOND).pnl.cash == approx(1e8 * 0.001)  # two half years of 30/360
    history.amend("OLD", notional=2e8, date="2012-12-20")
    day = close(history, THIRD)
    assert day.pnl.cash == 0
    assert "missing, so this close leaves out a correction to the cash of OLD" in str(day.warnings)

"""The close, its cash and its P&L explain, against identities and figures worked out by hand."""

import datetime as dt
import math
import random
import sqlite3
from dataclasses import replace

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from desk import Bond, Desk, DeskError, Fra, Future, HullWhite, Quote
from desk.internals import internals
from desk.pricing.realised_cash import payments
from desk.progress import Cancelled
from desk.risk.valuation import Valuation
from tests.benchmarks.mixed import DATE, QUOTES, mixed_trade
from tests.books import LIBOR, D, engine_of, swap
from tests.markets import future_quotes, swap_quotes
from tests.markets import history as past_fixings

PARTS = ("carry", "market", "new_trades", "changes", "unexplained")


def close(desk, date, **options):
    desk.date = date
    return desk.close_day(**options)


def only(pnl, **parts):
    """Those parts, to the cent, and no others."""
    return {key: getattr(pnl, key) for key in PARTS} == approx(dict.fromkeys(PARTS, 0) | parts, abs=0.01)


def carry_on(desk, **fixings):
    """Roll, record yesterday's fixings, and confirm the quotes."""
    yesterday = desk.date
    rolled = desk.roll()
    desk.date = yesterday
    for index, rate in fixings.items():
        desk.set_fixing(index, yesterday, rate)
    desk.date = rolled.date
    desk.set_quotes({row.quote.name: row.quote.value for row in desk.valuation().quotes})
    return rolled


def test_a_history_of_closes_adds_up_to_the_final_pv_and_all_the_cash(history):
    desk, dates, days, pay = history, history.dates[:28], [], ""
    events = {
        2: lambda: desk.book(swap("2014-02-28", "2016-02-28", 0.015, side="pay", upfront=-40_000), counterparty="XYZ"),
        5: lambda: desk.book(
            Fra(side="pay", notional=3e8, effective="2014-03-20", maturity="2014-06-20", rate=0.009, index="LIBOR-3M")
        ),
        9: lambda: desk.amend("SD1", rate=0.0145),
        12: lambda: desk.terminate(pay, notional=40e6, fee=25_000),
        20: lambda: desk.novate(pay, "ABC", fee=-3_000),
        23: lambda: desk.terminate("SD1", fee=1e5),  # on the day of a coupon, which is still paid
    }
    for at, date in enumerate(dates):
        desk.date = date
        booked = events.get(at, lambda: None)()
        pay = booked if at == 2 else pay
        if at % 4 == 0:
            desk.book_hedge(desk.hedge("strip, deposit=front"))
        days.append(desk.close_day())
    fixing = internals(desk).session.current_engine().market.fixings.rates["LIBOR-3M", D("2014-03-18")]
    settled = [row.gain for row in desk.valuation().futures() if row.status == "settled"]
    cash = -40_000 + 25_000 - 3_000 + 1e5 - 200e6 * 0.01 * 90 / 360 + sum(settled)
    cash += 3e8 * (fixing - 0.009) * 92 / 360 / (1 + fixing * 92 / 360)
    assert (dates[23], bool(settled)) == (D("2014-03-27"), True)
    assert sum(day.pnl.total for day in days) == approx(desk.valuation().pv + cash, abs=0.005)
    assert desk.pnl("year").total == approx(sum(day.pnl.total for day in days))
    # What has changed hands is that cash, and the margin on the contracts that are still open.
    margin = sum(row.gain for row in desk.valuation().futures() if row.status == "open")
    assert sum(each.amount for day in days for each in day.cash) == approx(cash + margin, abs=0.005)
    for at, day in enumerate(days[1:], start=1):
        assert sum(getattr(day.pnl, part) for part in PARTS) == approx(day.pnl.total)
        assert abs(day.pnl.unexplained) < max(1e-3 * abs(day.pnl.market), 0.5)
        assert abs(day.pnl.carry) < 500  # a few days' interest; a coupon in it would be 1,000 times that
        assert bool(round(day.pnl.changes, 2)) == (at in (9, 12, 20, 23))
    assert days[20].pnl.changes == approx(-3_000, abs=1)
    for by in ("trade", "portfolio", "counterparty", "kind", "date"):
        assert sum(each.total for each in desk.pnl_by(by, "month").values()) == approx(desk.pnl("month").total)
    assert sum(each.delta for each in desk.pnl_by("quote", "year").values()) == approx(desk.pnl("year").delta)
    swaps, hedges = map(desk.pnl_by("kind", "year").get, ("Deals", "Hedges"))
    assert swaps.delta * hedges.delta < 0


def flat(desk, date, rate=0.04):
    desk.date = date
    desk.add_quotes(
        *(
            Quote("IDEAL-12M", "discount", f"{n}Y", math.exp(-rate * n), end=desk.date + dt.timedelta(365 * n))
            for n in (1, 3, 6)
        )
    )


def test_on_a_flat_curve_that_stays_put_a_weekend_is_three_days_of_interest(empty):
    flat(empty, "2021-01-08")
    empty.book(swap("2021-06-01", "2025-06-01", 0.07, index="IDEAL-12M"))
    first = empty.close_day()
    flat(empty, "2021-01-11")
    assert only(first.pnl, new_trades=first.pv)
    assert only(empty.close_day().pnl, carry=first.pv * math.expm1(0.04 * 3 / 365))


def test_delta_and_gamma_are_the_derivatives_and_the_rest_is_left_to_show(empty):
    flat(empty, "2021-01-11")
    empty.book(swap("2021-06-01", "2025-06-01", 0.04, index="IDEAL-12M"))
    empty.close_day()
    flat(empty, "2021-01-12")
    still, gamma = empty.valuation(), empty.risk().gamma().parallel
    empty.set_quotes(
        {row.quote.name: row.quote.value * math.exp(-0.02 * int(row.quote.term[0])) for row in still.quotes}
    )
    pnl = empty.pnl()
    assert (pnl.delta, pnl.gamma) == (
        approx(200 * still.delta),
        approx(gamma * 200**2 / 2, rel=0.04),
    )  # less its third order
    assert pnl.unexplained == approx(empty.valuation().pv - still.pv - pnl.delta - pnl.gamma)
    assert 100 < pnl.unexplained < 1_000
    assert "3 quotes jumped" in str(empty.close_day().warnings)


def test_each_cause_goes_to_its_own_part(history):
    close(history, "2014-03-24")
    history.date = "2014-03-25"  # the swap resets

    def change(act):
        before = history.pnl()
        act()
        after = history.pnl()
        moved = {key: value - getattr(before, key) for key, value in vars(after).items()}
        return {key for key, value in moved.items() if abs(value) > 0.02 * abs(moved["total"])} - {"total"}

    assert change(lambda: history.set_fixing("LIBOR-3M", "2014-03-25", 1.5)) == {"fixings"}
    assert change(lambda: history.set_hull_white(HullWhite(0.03, 0.01))) == {"convexity"}
    assert change(lambda: history.nudge("EDH15", ticks=2)) == {"delta"}
    assert change(lambda: history.amend("SD1", rate=0.02)) == {"changes"}
    assert change(lambda: history.book(swap("2014-03-27", "2015-03-27"))) == {"new_trades"}
    nodes = history.pnl().other
    history.set_curve("LIBOR-3M", interpolation="cubic")
    assert (abs(history.pnl().other - nodes) > 100, abs(history.pnl().unexplained) < 5) == (True, True)


def test_sofr_swaps_bonds_and_running_futures_across_a_month_end_and_a_roll(empty):
    empty.date = "2025-02-26"
    history = [
        f"SOFR,{empty.date - dt.timedelta(back)},4.3"
        for back in range(1, 400)
        if (empty.date - dt.timedelta(back)).weekday() < 5
    ]
    (file := empty.path.with_name("fixings.csv")).write_text("\n".join(["index,date,rate", *history]))
    empty.import_files(file, skip_bad=True)
    strip = [*future_quotes(empty.date, "SR1", 1, 4.3), *future_quotes(empty.date, "SR3", 8, 4.3)]
    empty.add_quotes(*strip, *swap_quotes("SOFR", ("3Y", "5Y"), 4.3), Quote("TREASURY", "par", "5Y", 4.2))
    empty.book(swap("2024-02-28", "2028-02-28", 0.045, index="SOFR"))
    empty.book(Bond(side="buy", notional=1e7, rate=0.04, maturity="2029-02-28", price=99))
    for code in ("SR1G25", "SR3Z24"):
        empty.book(Future(side="buy", contract=code, quantity=100, price=95.7))
    days, rolls = [empty.close_day()], []  # without that day's SOFR
    for rate in (4.31, 4.28, 4.45, 4.3):
        empty.roll()
        assert "SOFR fixing" in empty.check_close().faults[0]
        empty.date = days[-1].date
        rolls.append(carry_on(empty, SOFR=rate))
        empty.nudge("SR3M25", "SOFR swap 3Y", ticks=3)
        days.append(empty.close_day())
    assert [day.date.day for day in days] == [26, 27, 28, 3, 4]
    assert all(abs(day.pnl.unexplained) < 0.05 and day.pnl.fixings for day in days[1:])
    assert sum(day.pnl.total for day in days) == approx(days[-1].pv + sum(day.pnl.cash for day in days), abs=0.005)
    paid = {(each.date.day, each.kind): each.amount for day in days for each in day.cash}
    assert paid[28, "bond coupons and principal"] == approx(200_000)
    assert days[3].payments[0].amount == approx(paid[4, "coupons"])
    final = empty.valuation().futures()[0]
    assert empty.pnl_by("trade", "year")["SD3"].total == approx(final.gain)
    assert (final.status, (3, "final settlement") in paid) == ("settled", True)
    assert "SR1G25 expires on 2025-03-03, and the book holds 100" in days[2].warnings


def test_a_closed_day_reads_the_same_whatever_happens_later(history, tmp_path):
    for date in ("2014-03-26", "2014-03-27"):
        day = close(history, date)
    history.save_report(tmp_path / "before.html")
    history.amend("SD1", notional=100e6, date="2014-02-24")
    history.set_quote("EDH15", 97)
    history.set_fixing("LIBOR-3M", "2013-12-23", 2.0)
    history.rename("counterparty", "ABC", "Other")
    with Desk.open(history.path, "2014-03-27") as desk:
        desk.save_report(tmp_path / "after.html")
        assert (desk.closed_day(), desk.pnl()) == (day, day.pnl)
    assert (tmp_path / "after.html").read_text() == (tmp_path / "before.html").read_text()
    # The coupon that was paid is corrected in the next close: half the notional, at twice the rate.
    history.set_fixing("LIBOR-3M", "2013-12-23", 3.0)
    after = close(history, "2014-03-28")
    assert after.pnl.cash == approx(-100e6 * 0.03 / 4 + 200e6 * 0.01 / 4)
    assert (
        "corrections of earlier cash" in str(after.cash),
        "late bookings or corrections" in str(after.warnings),
    ) == (True, True)


def test_a_late_booking_brings_its_earlier_cash_and_a_cancellation_takes_it_back(history):
    first = history.close_days("2014-03-03", "2014-03-07")
    history.date = "2014-03-10"
    late = history.book(swap("2014-03-06", "2015-03-06", upfront=-1e6), trade_date="2014-03-04")
    assert history.close_day().pnl.new_trades == approx(history.valuation().only(late).pv - 1e6)
    history.cancel(late, date="2014-03-04")
    history.close_days(end="2014-03-12")
    assert (len(first), history.pnl_by("trade", "all")[late].total) == (5, approx(0, abs=1e-6))
    history.reverse(late)
    history.close_days(end="2014-03-13")
    assert history.pnl_by("trade", "all")[late].total == approx(history.valuation().only(late).pv - 1e6)


def test_closing_again_does_nothing_and_a_correction_is_a_restatement(history):
    close(history, "2014-03-03")
    first = close(history, "2014-03-04")
    history.book(swap("2014-04-02", "2015-04-02"), trade_date="2014-03-31")
    content = history.path.read_bytes()
    assert (history.close_day(), history.close_day(restate="why"), history.path.read_bytes()) == (first, first, content)
    gain = history.nudge("EDH15", ticks=2).pv - first.pv
    with pytest.raises(DeskError, match=r"1 quote \(EDH15\).*restate it with a reason"):
        history.close_day()
    second = history.close_day(restate="wrong price")
    assert (second.version, second.reason, second.pnl.total) == (2, "wrong price", approx(first.pnl.total + gain))
    assert (history.closed_day(version=1), len(history.closed_days())) == (first, 3)
    assert history.pnl("all").total == approx(second.pv - history.closed_day("2014-03-03").pnl.opening)
    assert close(history, "2014-03-05").pnl.total == approx(history.valuation().pv - second.pv)


@pytest.mark.parametrize(
    ("date", "words"),
    [("2014-03-08", "no quotes for 2014-03-08"), ("2014-03-03", "before the last close, of 2014-03-04")],
)
def test_a_date_that_cannot_be_closed_says_why(history, date, words):
    close(history, "2014-03-04")
    with pytest.raises(DeskError, match=words):
        close(history, date)


@pytest.mark.filterwarnings("ignore:the totals")
def test_a_fault_stops_a_catch_up_and_a_warning_only_a_strict_one(history):
    history.set_fixing("LIBOR-3M", "2014-03-25", None)
    with pytest.raises(DeskError, match=r"(?s)up to 2014-03-24 are closed.*allows no warning.*today's LIBOR-3M fixing"):
        history.close_days("2014-03-21", "2014-03-28", strict=True)
    with pytest.raises(
        DeskError, match=r"(?s)2014-03-26 was not closed.*fixing of 2014-03-25 is missing.*SD1.*Enter or import"
    ):
        history.close_days("2014-03-21", "2014-03-28")
    days = history.closed_days()
    assert ([day.date.day for day in days], days[1].resets[0][:3]) == ([21, 24, 25], (D("2014-03-25"), "LIBOR-3M", 1))


@pytest.mark.parametrize("error", [Cancelled(), KeyboardInterrupt()])
def test_a_close_that_is_interrupted_as_it_saves_leaves_nothing(history, error):
    def stop(stage, share):
        if (stage, share) == ("Saving the close", 1.0):
            raise error

    with pytest.raises(type(error)):
        history.close_day(progress=stop)
    tables = ("closes", "close_parts", "close_fixings")
    with sqlite3.connect(history.path) as book:
        assert [book.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in tables] == [0] * 3
    assert history.close_day().version == 1


def test_of_two_closes_of_one_day_only_one_is_saved(history):
    with Desk.open(history.path) as other:
        checked = internals(history).closing.prepare()
        other.close_day()
    with pytest.raises(DeskError, match="has just been closed by"):
        internals(history).closing.save(checked, "", lambda *_: None)
    assert len(history.closed_days()) == 1


def test_a_roll_carries_quotes_as_stale_drops_what_expired_and_lists_the_next(history, empty, tmp_path):
    history.date = "2014-03-14"
    quotes = [row.quote for row in history.valuation().quotes]
    empty.date = "2014-03-14"
    empty.add_quotes(*quotes)
    empty.close_day()
    rolled = empty.roll()
    assert (rolled.date, rolled.carried, rolled.dropped, rolled.listed) == (D("2014-03-17"), 12, ("EDH14",), ("EDH17",))
    now = {row.quote.name: row.quote for row in empty.valuation().quotes}
    assert now["EDM14"] == replace(next(q for q in quotes if q.name == "EDM14"), stale_since=D("2014-03-14"))
    assert now["EDH17"].value == approx(now["EDZ16"].value, abs=0.005)
    assert "13 stale quotes, carried forward from 2014-03-14" in empty.check_close().warnings[0]
    empty.export("quotes", tmp_path / "quotes.csv")
    assert empty.import_files(tmp_path / "quotes.csv").changed["quotes"] == 0
    assert "12 stale quotes" in empty.set_quote("EDM14", now["EDM14"].value).warnings[0]
    assert "13 stale quotes" in empty.undo().warnings[0]
    assert (history.roll().carried, history.date) == (0, D("2014-03-17"))


def test_the_report_is_whole_and_keeps_users_text_as_text(history, tmp_path):
    history.date = "2014-03-25"
    history.book(swap("2014-03-27", "2015-03-27"), counterparty="<script>=1+1", portfolio="=HYPERLINK(1)")
    day = history.close_days("2014-03-25", "2014-03-26")[-1]
    for name in ("report.html", "report.xlsx"):
        history.save_report(tmp_path / name)
    page, book = (tmp_path / "report.html").read_text(), CalamineWorkbook.from_path(tmp_path / "report.xlsx")
    assert ("<script" in page, "http" in page, "&lt;script&gt;=1+1" in page, page.count("<svg")) == (
        False,
        False,
        True,
        2,
    )
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    assert {
        "Summary",
        "P&L explain",
        "Ladder",
        "Hedge trades to do",
        "Valuations",
        "Next payments",
        "Exposures",
        "Exceptions",
    } <= set(sheets)
    assert (sheets["Summary"][2], sheets["Valuations"][2][2]) == (
        ["Day's P&L, $", approx(day.pnl.total)],
        "=HYPERLINK(1)",
    )
    assert sheets["Next payments"][1][1:] == ["ABC", "coupons", -500_000]
    assert sheets["P&L explain"][0] == ["Part", "Day $", "Month $", "Year $"]
    assert "for trades dealt before the first close, is not P&amp;L" in page


@pytest.mark.parametrize("days", [1, 45, 400])
def test_the_payments_until_a_date_are_the_start_of_all_the_flows(days):
    seeded = random.Random(days)
    engine = engine_of(
        DATE, QUOTES, [mixed_trade(seeded) for _ in range(300)], past_fixings(DATE, ["SOFR", LIBOR], days=2_000)
    )
    today, flows = engine.market.date, Valuation(engine).cash_flows()
    paid, _ = payments(engine.trades, today, today + dt.timedelta(days), engine.market, engine.curves)
    soon = flows.pay <= today + dt.timedelta(days)
    assert sorted(paid.amount.round(2)) == approx(sorted(flows.amount[soon].round(2)), abs=0.011)

"""Errors that are not gross: a fixing that is a little wrong, and a trade version that was edited by hand."""

import datetime as dt

import pytest

from desk import Desk
from desk.dates.calendars import MARKETS
from desk.internals import internals
from desk.market.meetings import Meetings
from desk.workflows.closing.exceptions.overnight_ranges import surprises
from tests.small_book import DAYS, SECOND, TODAY, advance
from tests.store.places import File


def reported(first, percents, forward=None):
    calendar = MARKETS["NY"]
    days = calendar.open_days
    dates = days[days >= dt.date.fromisoformat(first)][: len(percents)].tolist()
    rates = {date: each / 100 for date, each in zip(dates, percents, strict=True)}
    expected = {dates[-1]: forward / 100} if forward else {}
    return [str(each.date) for each in surprises(rates, frozenset(dates), expected, Meetings({}, calendar), calendar)]


@pytest.mark.parametrize(
    ("first", "published", "expected"),
    [
        ("2018-12-27", [2.44, 2.46, 3.00, 3.15, 2.70, 2.45], []),  # a year's end
        ("2022-06-13", [0.73, 0.69, 0.70, 1.45, 1.45], []),  # a rise of 75 bp
        ("2020-03-02", [1.59, 1.64, 1.23, 1.12, 1.10], ["2020-03-04"]),  # an unscheduled cut, which is told once
    ],
)
def test_published_sofr(first, published, expected):
    assert reported(first, published) == expected


def test_the_curve_narrows_the_range_after_a_decision():
    assert reported("2026-07-28", [3.68, 3.68, 3.18]) == []
    assert reported("2026-07-28", [3.68, 3.68, 3.18], 3.67) == ["2026-07-30"]
    assert reported("2026-07-28", [3.68, 3.68, 3.18], 3.2) == []


def test_a_fixing_that_is_14_bp_out_is_an_exception_and_one_that_is_13_bp_out_is_not(either):
    for rate, count in ((3.74, 1), (3.46, 1), (3.73, 0)):
        either.set_fixing("SOFR", SECOND, rate)
        found = either.exceptions()
        assert [("3.47% to 3.73% was expected" in e.text, bool(e.effect)) for e in found] == [(True, True)] * count


def test_the_text_gives_what_the_last_closes_curve_expected(desk, write):
    desk.import_files(write("date,curve,kind,term,quote", *(f"{day},SOFR,swap,1W,3.58" for day in DAYS[2:4])))
    desk.close_day()
    advance(desk, DAYS[3], 0.0386)
    assert any("and 3.58% on the last close's curve" in each.text for each in desk.exceptions())


@pytest.mark.parametrize(("name", "edit", "times"), [("R", "double", 1), ("W", "double", 1), ("P", "delete", -1)])
def test_an_edit_by_hand_is_a_change_and_not_carry(desk, name, edit, times):
    before = desk.pnl_by("trade")[name]
    closes = internals(desk).closes
    stored = dict(zip(*closes.trades(closes.latest(), ["id", "pv"]).values(), strict=True))[name]
    statement = (
        "UPDATE trade_versions SET notional = 2 * notional" if edit == "double" else "DELETE FROM trade_versions"
    )
    File(desk.path).sql(f"{statement} WHERE id = '{name}'")
    with Desk.open(desk.path, date=TODAY) as edited:
        (seal,) = [each for each in edited.close_day().exceptions if each.kind == "seal"]
        after = edited.pnl_by("trade")[name]
    assert (after.changes, seal.effect) == pytest.approx((times * stored,) * 2, abs=0.01)
    assert (after.carry, after.unexplained) == pytest.approx(((1 + times) * before.carry, 0), abs=1)
    assert f"${abs(stored):,.0f}, which is in changes" in seal.text

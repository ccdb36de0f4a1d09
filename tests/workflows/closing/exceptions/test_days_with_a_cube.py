"""A made-up cube through the roll, a feed, the close, the audit trail and an export."""

import os
import shutil
import time

import pytest

from desk import Desk, Quote
from desk.internals import internals

TODAY = "2026-03-25"
OFFSETS = (-300, -200, -100, -50, -25, -10, 10, 25, 50, 100, 200, 300)
POINTS = ("1Yx5Y", "2Yx5Y")
MONEY, WING = "SOFR vol 1Yx5Y", "SOFR vol 1Yx5Y +100bp"


@pytest.fixture(scope="module")
def rolled(copy_book, tmp_path_factory):
    """A book of three swaps' quotes on the morning after a close with a cube, which had no exception."""
    path = copy_book("empty", tmp_path_factory.mktemp("smiles") / "book.db")
    with Desk.open(path, date=TODAY) as desk, pytest.MonkeyPatch.context() as patch:
        patch.setenv("SWAPDESK_BACKUPS_KEPT", "0")
        cube = [Quote("SOFR", "vol", term, 86 + k * k / 5_000, strike_bp=k) for term in POINTS for k in (0, *OFFSETS)]
        others = [Quote("SOFR", "sabr_nu", "5Yx5Y", 40), Quote("SOFR", "vol", "1Yx5Y", 87, strike=4.5)]
        desk.add_quotes(*(Quote("SOFR", "swap", term, 4) for term in ("1Y", "5Y", "10Y")), *cube, *others)
        assert desk.close_day(strict=True).quotes == market(desk).every_quote
        desk.roll()
        for (index, date), rate in market(desk).fixings.estimates.items():
            desk.set_fixing(index, date, 100 * rate)
    return path


@pytest.fixture
def desk(rolled, tmp_path):
    with Desk.open(shutil.copy(rolled, tmp_path / "book.db")) as desk:
        yield desk


def market(desk):
    return internals(desk).session.current_engine().market


def value(desk, name):
    return market(desk).quote(name).value


def mark(desk, **others):
    """Give the day's prices, and the at-the-money volatilities."""
    stale = [q for q in market(desk).every_quote.values() if q.stale_since and not q.has_strike]
    return desk.set_quotes({q.name: q.value + (1 if q.is_volatility else 0.005) for q in stale} | others)


def texts(desk, kind):
    return [each.text for each in desk.close_day().exceptions if each.kind == kind]


def test_a_day_on_which_only_the_money_is_marked_passes_a_strict_close(desk):
    assert not market(desk).quote("SOFR sabr_nu 5Yx5Y").stale_since
    assert "moved with the money at 2 points" in mark(desk).notes[-1]
    assert value(desk, WING) == 89
    assert desk.close_day(strict=True).quotes == market(desk).every_quote


def test_strikes_that_follow_are_one_event_and_one_step(desk):
    desk.set_quote(MONEY, 90)
    assert sorted(each.kind for each in desk.audit(kind="volatility", most=2)) == ["smile", "volatility"]
    (event,) = desk.audit(name=WING, most=1)
    assert (event.kind, event.name, event.old, event.new) == ("volatility", WING, 88, 92)
    desk.undo()
    assert value(desk, WING) == 88


def test_the_order_of_edits_does_not_matter(desk):
    desk.set_quote(WING, 95)
    assert "bends the smile" in desk.set_quote(MONEY, 90).notes[-1]
    first = market(desk).volatilities
    desk.undo()
    desk.undo()
    desk.set_quote(MONEY, 90)
    desk.set_quote(WING, 95)
    assert market(desk).volatilities == first


def test_a_slip_is_one_exception_for_its_smile(desk):
    mark(desk, **{MONEY: 850, "SOFR vol 2Yx5Y +50bp": 865, "SOFR vol 2Yx5Y -50bp": 8.6})
    money, strikes = sorted(texts(desk, "volatility"))
    assert money.startswith(f"{MONEY} is 850 bp, against 86 bp")
    assert "against 86.5 bp at the last close; and likewise 1 other quote of that smile" in strikes


def test_a_new_strike_is_compared_with_its_smile(desk):
    mark(desk)
    desk.add_quotes(Quote("SOFR", "vol", "1Yx5Y", 850, strike_bp=75), Quote("SOFR", "vol", "2Yx5Y", 320, strike_bp=900))
    (text,) = texts(desk, "volatility")
    assert text.startswith(f"{MONEY} +75bp is 850 bp, against 8")


def test_a_closed_days_smile_that_is_overwritten_is_one_exception(desk):
    today, desk.date = desk.date, TODAY
    desk.set_quotes({f"{MONEY} {k:+}bp": 99 for k in OFFSETS})
    desk.date = today
    mark(desk)
    (text,) = texts(desk, "changed_mark")
    assert "likewise 11 other quotes of that smile" in text


def test_an_export_imports_as_it_was_and_spreads_go_on_the_books_money(desk, tmp_path):
    desk.export("quotes", file := tmp_path / "quotes.csv")
    summary = desk.import_files(file)
    assert not (summary.new or summary.changed)
    file.write_text("Normal bp\nTerm,-100,+100\n1y5y,-1.5,4\n")
    desk.import_files(file, date=desk.date, curve="SOFR")
    assert value(desk, WING) == 90


def test_an_import_leaves_fresh_strikes_and_a_feed_moves_them(desk, tmp_path):
    desk.set_quote(WING, 95)
    options, file = {"date": desk.date, "curve": "SOFR"}, tmp_path / "vols.csv"
    file.write_text("Term,Normal vol\n1y5y,88\n")
    assert any("bends the smile" in each for each in desk.import_files(file, **options).notes)
    assert (value(desk, WING), value(desk, f"{MONEY} -100bp")) == (95, 90)
    file.write_text("Term,Normal vol\n1y5y,91\n")
    os.utime(file, (time.time() - 5,) * 2)
    watch = desk.watch(file, **options)
    assert any(watch.poll() or time.sleep(0.05) for _ in range(100))
    assert (value(desk, WING), value(desk, f"{MONEY} -100bp")) == (98, 93)

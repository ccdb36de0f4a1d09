"""After any change to the history, VaR is what a program with nothing cached would give."""

import shutil

import numpy as np
import pytest

from desk import Desk, Quote
from desk.errors import InputError
from desk.market.quotes import stored_quote
from tests.books import swap
from tests.histories import FIRST, book_with_history, business_days

DATES = business_days(FIRST, 6)


@pytest.fixture(scope="module")
def _book(tmp_path_factory):
    """Six dates with a quoted swap, whose first coupon takes each date's own fixing. The second is closed."""
    with book_with_history(tmp_path_factory.mktemp("never_stale") / "book.db", len(DATES), contracts=3) as desk:
        for at, date in enumerate(DATES):
            desk.date = date
            desk.add_quotes(Quote("LIBOR-3M", "swap", "3Y", 1.6 + at**2 / 500))
        desk.date = DATES[1]
        desk.book(swap("2013-12-27", "2016-06-27", 0.014))
        desk.close_day()
    return desk.path


def a_past_quote(desk):
    desk.date = DATES[3]
    desk.set_quote("LIBOR-3M swap 3Y", 1.7)


def a_fixing(desk):
    desk.set_fixing("LIBOR-3M", DATES[3], 0.02)


def a_holiday(desk):
    desk.set_holiday("NY", "2017-03-03")  # the third date's quoted swap would end on it


def a_curve_setting(desk):
    desk.set_curve("LIBOR-3M", interpolation="linear-zero")


def a_restated_close(desk):
    desk.date = DATES[1]
    desk.set_quote("LIBOR-3M swap 3Y", 1.7)
    desk.restate_day(DATES[1], "a mistyped quote")


def a_reopened_close(desk):
    desk.date = DATES[1]
    desk.set_quote("LIBOR-3M swap 3Y", 1.7)
    desk.reopen_day("a mistyped quote")


def a_trade(desk):
    desk.book(swap("2014-03-27", "2016-03-27", 0.015))


def gains(desk):
    desk.date = DATES[-1]
    return desk.risk().var(0.5).book


@pytest.mark.parametrize("elsewhere", [False, True], ids=["here", "by another program"])
@pytest.mark.parametrize(
    "change", [a_past_quote, a_fixing, a_holiday, a_curve_setting, a_restated_close, a_reopened_close, a_trade]
)
def test_var_follows_every_change(_book, tmp_path, change, elsewhere):
    path = shutil.copy(_book, tmp_path / "book.db")
    with Desk.open(path, DATES[-1]) as desk:
        before = gains(desk)
        if elsewhere:
            with Desk.open(path, DATES[-1]) as other:
                change(other)
            after = desk.risk().var(0.5).book
        else:
            change(desk)
            after = gains(desk)
    with Desk.open(path, DATES[-1]) as fresh:
        assert after == pytest.approx(gains(fresh), abs=1e-5)
    assert np.abs(after - before).max() > 1e-2


def test_a_stored_quote_is_checked_as_a_new_one_is():
    cells = {"curve": "sofr", "kind": "swap", "term": "5y"}
    for own in ({"value": 3.9, "stale_since": "2026-08-03"}, {"value": 4}):
        assert stored_quote(cells | own) == Quote(**cells, **own)
    with pytest.raises(InputError, match="SOFR swap 5Y: 96 looks like a futures price"):
        stored_quote(cells | {"value": 96})

"""Every sample can be closed."""

import datetime as dt

import pytest
from pytest import approx

from desk import Desk
from desk.internals import internals
from desk.workflows.samples.books import SAMPLES

FIRST_COUPON = "LIBOR-3M", dt.date(2003, 6, 24)


def fixings(desk):
    return dict(internals(desk).session.current_engine().market.fixings.published)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_closes_as_it_is_made(open_book, tmp_path, name):
    with open_book(name, tmp_path / "sample.db") as desk:
        released, pv = fixings(desk), desk.valuation().pv
        assert desk.close_day().pv == approx(pv)
        desk.roll()
        assert fixings(desk) == released  # a roll makes none up


def test_an_old_copy_of_the_eurodollar_sample_gains_the_fixing_that_its_first_close_needs(copy_book, tmp_path):
    with Desk.open(copy_book("eurodollar", tmp_path / "old.db")) as desk:
        desk.set_fixing(*FIRST_COUPON, None)
        pv = desk.valuation().pv
        day = desk.close_day()
        # T25 pays 92 days of LIBOR on $300m, and receives its fixed coupon later.
        assert (day.pv, day.pnl.cash) == (approx(pv), approx(-300e6 * 0.0100875 * 92 / 360))
    with Desk.open(tmp_path / "old.db") as desk:
        assert fixings(desk)[FIRST_COUPON] == approx(0.0100875)

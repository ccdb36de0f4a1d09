import numpy as np
import pytest

from desk import DeskError, HullWhite
from desk.market.contracts import Contract
from desk.market.setup import STANDARD
from tests import oracle
from tests.books import LIBOR, D


def test_libor_spot_counts_london_days_only():
    assert STANDARD.index(LIBOR).spot_date(D("2019-10-11")) == D("2019-10-15")


def test_libor_periods_agree_with_quantlib():
    index, theirs = STANDARD.index(LIBOR), oracle.libor()
    days = np.arange("1999-01-01", "2023-07-01", dtype="datetime64[D]")
    days = days[index.fixing_calendar.is_open(days)]
    starts = [theirs.valueDate(oracle.day(day)) for day in days.tolist()]
    assert index.spot(days).tolist() == [oracle.date_of(start) for start in starts]
    assert index.deposit_end(index.spot(days)).tolist() == [oracle.date_of(theirs.maturityDate(s)) for s in starts]


@pytest.mark.parametrize(
    ("code", "last_day"), [("EDG17", "2017-02-13"), ("EDU22", "2022-09-16"), ("EDZ99", "1999-12-13")]
)
def test_last_trading_day(code, last_day):
    assert Contract.named(code, D("2001-01-02")).last_trading_day() == D(last_day)


def test_packs_count_from_the_front_quarterly_and_move_when_it_expires():
    def packs(date):
        return [Contract.named(code, D(date)).pack(D(date)) for code in ("EDF04", "EDU04", "EDZ04", "EDU13", "EDZ13")]

    assert packs("2003-12-12") == ["Whites", "Whites", "Reds", "Coppers", ""]
    assert packs("2003-12-15") == ["Whites", "Whites", "Whites", "Coppers", "Coppers"]


def test_only_the_nearest_month_has_the_fine_tick():
    assert [Contract(2003, month).tick(D("2003-09-26")) for month in (10, 11, 12)] == [0.0025, 0.005, 0.005]


@pytest.mark.parametrize(("mean_reversion", "forward"), [(0.03, 5.73037), (0.0, 5.68611)])
def test_hull_white_forward(mean_reversion, forward):
    assert 100 * (0.06 - HullWhite(mean_reversion, 0.015).adjustment(0.06, 5, 5.25)) == pytest.approx(forward, abs=5e-6)


def test_hull_white_parameters_in_percent_are_refused():
    with pytest.raises(DeskError, match="volatility of 170%"):
        HullWhite(0.03, 1.7)

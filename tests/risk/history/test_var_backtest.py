import datetime as dt
import math

import pytest

from desk.market.setup import STANDARD
from desk.risk.history.var_backtest import ClosedVar, cumulative_chances, var_backtest, zone_starts
from tests.histories import business_days

# Table 2 of the Basel Committee's framework for back-testing (1996): 0 to 10 exceptions in 250 days, in percent.
PUBLISHED = [8.11, 28.58, 54.32, 75.81, 89.22, 95.88, 98.63, 99.60, 99.89, 99.97, 99.99]


def closes(pnls, dates=None):
    dates = dates or business_days(dt.date(2021, 1, 4), len(pnls) + 1)
    return [ClosedVar(*row) for row in zip(dates, [100.0] * len(dates), [None, *dates], [0.0, *pnls], strict=False)]


def test_the_chances_are_those_of_basels_table():
    assert (100 * cumulative_chances(250, 0.99)[:11]).round(2).tolist() == PUBLISHED


@pytest.mark.parametrize(("count", "zone"), [(0, "green"), (4, "green"), (5, "amber"), (9, "amber"), (10, "red")])
def test_the_zones_of_the_latest_250_days(count, zone):
    older, latest = [-500.0] * 20, [-100.01] * count + [-100.0] * (250 - count)
    found = var_backtest(closes(older + latest), 0.99, STANDARD, 250)
    assert (found.days, found.exceptions, found.zone) == (250, count, zone)


@pytest.mark.parametrize("days", [1, 5, 6, 60, 500])
def test_other_counts_of_days_follow_the_binomial_and_no_exception_is_always_green(days):
    def chance(most):
        return sum(math.comb(days, k) * 0.01**k * 0.99 ** (days - k) for k in range(most + 1))

    assert zone_starts(days, 0.99) == tuple(next(k for k in range(1, 99) if chance(k) >= p) for p in (0.95, 0.9999))


def test_a_close_without_var_and_a_gap_are_named_and_not_counted():
    dates = [dt.date(2021, 1, day) for day in (7, 8, 11, 14, 15, 19)]  # the 18th is a holiday
    rows = closes([-999.0] * 5, dates)
    found = var_backtest([rows[0]._replace(var=None), *rows[1:]], 0.99, STANDARD, None)
    assert found.date.tolist() == [dates[2], dates[4], dates[5]]
    assert found.gaps == (
        "2021-01-07 to 2021-01-08: the earlier close froze no VaR",
        "2021-01-11 to 2021-01-14: the P&L is of 3 business days, and the VaR of one",
    )

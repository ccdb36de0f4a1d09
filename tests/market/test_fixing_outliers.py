import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from desk.market.fixing_outliers import outliers

START = dt.date(2026, 1, 1)


def wrong(percents, curve=(), apart=1):
    dates = [START + dt.timedelta(apart * at) for at in range(len(percents))]
    found = outliers(dates, [each / 100 for each in percents], dates[-1], [each / 100 for each in curve])
    return [at for run in found for at in run.places]


@pytest.mark.parametrize(
    "published",
    [
        [2.44, 2.46, 3.00, 3.15, 2.70, 2.45],  # SOFR at the end of 2018
        [1.15, 1.20, 1.10, 0.26, 0.54, 0.10, 0.06, 0.04, 0.02, 0.01],  # March 2020
        [0.05, 0.05, 0.30, 0.30],  # the first rise of 2022
        [0.73, 0.69, 0.70, 1.45, 1.45],  # June 2022
    ],
)
def test_sofrs_real_moves_pass_on_each_day(published):
    assert not any(wrong(published[:count]) for count in range(1, len(published) + 1))


def test_a_repeated_error_is_found_and_the_return_to_normal_is_not():
    assert wrong([3.6, 3.6, 3.6, 36, 36.1, 3.6]) == [3, 4]
    assert wrong([0.05, 0.05, 0.5]) == [2]


def test_the_curve_judges_a_series_that_is_all_or_mostly_in_the_wrong_unit():
    assert wrong([0.036, 0.036], curve=[3.5, 4]) == [0, 1]
    assert wrong([3.6, 36, 36, 36], curve=[3.5, 4]) == [1, 2, 3]


def test_quarterly_fixings_may_move_further():
    assert wrong([4.7, 2.7, 2.8, 4.05, 1.4], apart=91) == []
    assert wrong([4.7, 4.6, 0.46], apart=91) == [2]


@settings(max_examples=40)
@given(
    st.lists(st.floats(-0.05, 0.05), min_size=4, max_size=12),
    st.floats(1.5, 8),
    st.sampled_from([10, 0.1, -1]),
    st.data(),
)
def test_one_slip_anywhere_is_found_and_nothing_else(noise, level, factor, data):
    rates, at = [level + each for each in noise], data.draw(st.integers(0, len(noise) - 1))
    rates[at] *= factor
    assert wrong(rates) == [at]

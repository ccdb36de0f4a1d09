import datetime as dt
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from desk import DeskError
from desk.arrays import as_dates
from desk.dates.calendars import CALENDARS
from desk.dates.schedules import FREQUENCIES, Rolls, periods
from desk.dates.tenors import Tenor
from tests import oracle
from tests.books import D


def spans(effective, maturity, frequency, calendar, after=dt.date.min):
    found = periods(Rolls(as_dates([effective]), as_dates([maturity]), frequency), CALENDARS[calendar], after=after)
    return list(zip(found.start.tolist(), found.end.tolist(), strict=True))


@given(
    st.dates(dt.date(2002, 1, 1), dt.date(2040, 1, 1)),
    st.integers(10, 4000),
    st.sampled_from(list(FREQUENCIES)),
    st.sampled_from(list(CALENDARS)),
    st.integers(-50, 2000),
)
def test_live_periods_agree_with_quantlib(effective, days, frequency, calendar, age):
    maturity, today = effective + dt.timedelta(days), effective + dt.timedelta(age)
    dates = map(oracle.date_of, oracle.schedule(oracle.day(effective), oracle.day(maturity), frequency, calendar))
    expected = [(start, end) for start, end in pairwise(dates) if end > today]
    assert spans(effective, maturity, frequency, calendar, today) == expected


def test_a_start_on_a_sunday_leaves_no_period_of_zero_days():
    found = spans("2027-05-02", "2047-05-03", "6M", "NY")
    assert found[0] == (D("2027-05-03"), D("2027-11-03"))
    assert len(found) == 40


def test_rolls_keep_the_maturitys_day_after_a_short_month():
    ends = [str(end) for _, end in spans("2023-05-31", "2024-05-31", "3M", "none")]
    assert ends == ["2023-08-31", "2023-11-30", "2024-02-29", "2024-05-31"]


def test_a_tenor_in_days_is_not_turned_into_weeks_or_months():
    assert Tenor.parse("336D").after(D("2025-01-31")) == D("2026-01-02")


@pytest.mark.parametrize("text", ["", "0M", "M", "3", "1.5Y", "-1Y", "101Y", "3MM"])
def test_a_bad_tenor_is_refused(text):
    with pytest.raises(DeskError):
        Tenor.parse(text)

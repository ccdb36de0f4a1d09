import numpy as np
import pytest
import QuantLib as ql

from desk import DeskError
from desk.arrays import as_dates
from desk.dates.calendars import CALENDARS, LONDON, NEW_YORK, SOFR
from tests import oracle
from tests.books import D


@pytest.mark.parametrize(
    ("ours", "theirs", "differences"),
    [
        (NEW_YORK, oracle.FED, []),
        (LONDON, oracle.LONDON, []),
        (CALENDARS["NY+LON"], oracle.CALENDARS["NY+LON"], []),
        (SOFR, oracle.CALENDARS["SOFR"], [D("2001-09-12")]),  # the bond market was shut; QuantLib has it open
    ],
)
def test_every_day_agrees_with_quantlib(ours, theirs, differences):
    days = np.arange(f"{ours.first_year - 1}-01-01", "2101-01-01", dtype="datetime64[D]")
    expected = np.array([theirs.isBusinessDay(oracle.day(day)) for day in days.tolist()])
    assert days[ours.is_open(days) != expected].tolist() == differences


def test_modified_following_agrees_with_quantlib():
    days = np.arange("2002-01-01", "2006-01-01", dtype="datetime64[D]")
    theirs = oracle.CALENDARS["NY+LON"]
    expected = [oracle.date_of(theirs.adjust(oracle.day(day), ql.ModifiedFollowing)) for day in days.tolist()]
    assert CALENDARS["NY+LON"].adjust(days).tolist() == expected
    with pytest.raises(DeskError, match="outside the calendar's years"):
        CALENDARS["NY+LON"].adjust(as_dates("1985-12-31"))


def test_two_sofr_days_on_from_a_saturday():
    assert SOFR.advance(as_dates("2026-06-20"), 2) == as_dates("2026-06-23")


def test_sofr_has_no_fixing_on_a_good_friday_when_bonds_trade():
    days = as_dates(["2021-04-02", "2023-04-07"])
    assert not SOFR.is_open(days).any()
    assert NEW_YORK.is_open(days).all()


@pytest.mark.parametrize(("calendar", "date"), [(NEW_YORK, "1986-12-31"), (SOFR, "1996-06-03"), (LONDON, "2099-01-01")])
def test_years_without_known_holidays_are_refused(calendar, date):
    with pytest.raises(DeskError, match=f"maturity {date} is outside the calendar's years"):
        calendar.check(D(date), "maturity")

import datetime as dt
from itertools import pairwise

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from desk import Quote
from desk.arrays import as_dates
from desk.dates.daycounts import DAY_COUNTS, thirty_e_isda
from desk.dates.schedules import STUBS
from tests import oracle_swaps
from tests.books import D, swap, valued
from tests.oracle import CALENDARS, date_of, day

FEWER = settings(max_examples=30)  # each example values a trade
EARLY = D("2002-01-02")
STARTS = st.dates(dt.date(2003, 1, 1), dt.date(2040, 1, 1))
MONTH_ENDS = STARTS.map(lambda date: date_of(ql.Date.endOfMonth(day(date))))
NEAR_MONTH_ENDS = st.builds(lambda date, days: date + dt.timedelta(days), MONTH_ENDS, st.integers(-3, 1))
DATES = STARTS | NEAR_MONTH_ENDS
FREQUENCIES = st.sampled_from(["1M", "3M", "6M", "12M"])
CONVENTIONS = st.fixed_dictionaries(
    {
        "fixed_frequency": FREQUENCIES,
        "calendar": st.sampled_from(list(CALENDARS)),
        "business_day": st.sampled_from(list(oracle_swaps.RULES)),
        "payment_lag": st.sampled_from([0, 0, 1, 2, 10]),
    }
)


def deal(effective, maturity, **terms):
    """Its floating leg pays once, so that the fixed leg's schedule is the only one that must fit."""
    return swap(effective, maturity, 0.05, **{"index": "IDEAL-3M", "float_frequency": "Z", **terms})


def coupons(terms, today=EARLY):
    """Each unpaid fixed coupon's start, end, payment and years."""
    flows = valued(today, [Quote("IDEAL-3M", "deposit", "3M", 3)], [terms]).cash_flows()
    columns = flows.start, flows.end, flows.pay, flows.amount / (terms.notional * terms.rate)
    return list(zip(*(column[flows.leg == "fixed"].tolist() for column in columns), strict=True))


def agrees(terms, today=EARLY):
    periods = oracle_swaps.periods(terms, terms.fixed_frequency)
    expected = [tuple(map(date_of, period[1:])) for period in periods if period.pay > day(today)]
    return [coupon[:3] for coupon in coupons(terms, today)] == expected


def months_on(date, months):
    return date_of(day(date) + ql.Period(months, ql.Months))


def edges(terms):
    found = coupons(terms)
    return [str(found[0][0]), *(str(end) for _, end, _, _ in found)]


@FEWER
@given(
    DATES,
    st.integers(1, 50),
    st.sampled_from([0, 0, 1, 2, 17]),
    st.sampled_from(STUBS),
    CONVENTIONS,
    st.integers(-9, 900),
)
def test_stubs_rules_and_lags_agree_with_quantlib(effective, months, days, stub, conventions, age):
    maturity = months_on(effective, months) + dt.timedelta(days)
    assert agrees(deal(effective, maturity, stub=stub, **conventions), effective + dt.timedelta(age))


@FEWER
@given(MONTH_ENDS, st.integers(10, 1500), st.sampled_from(STUBS), CONVENTIONS)
def test_month_end_rolls_agree_with_quantlib(anchor, days, stub, conventions):
    life = anchor, anchor + dt.timedelta(days if "back" in stub else -min(days, 360))
    assert agrees(deal(*sorted(life), stub=stub, roll="EOM", **conventions))


@FEWER
@given(
    STARTS,
    st.integers(1, 4),
    st.integers(7, 300),
    st.integers(7, 300),
    st.sampled_from(["first", "last", "both"]),
    CONVENTIONS,
)
def test_regular_dates_agree_with_quantlib(first, years, before, after, which, conventions):
    first = first.replace(day=min(first.day, 28))
    last = months_on(first, 12 * years)
    regular = {"first_regular": first if which != "last" else None, "last_regular": last if which != "first" else None}
    assert agrees(deal(first - dt.timedelta(before), last + dt.timedelta(after), **regular, **conventions))


@FEWER
@given(STARTS, st.integers(1, 4), FREQUENCIES)
def test_imm_rolls_agree_with_quantlib(start, years, frequency):
    ends = [ql.Date.nthWeekday(3, ql.Wednesday, start.month, start.year + later) for later in (0, years)]
    plain = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted
    expected = ql.Schedule(*ends, ql.Period(frequency), *plain, ql.DateGeneration.ThirdWednesdayInclusive, False)
    assert edges(deal(*map(date_of, ends), roll="IMM", fixed_frequency=frequency)) == [each.ISO() for each in expected]


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"roll": "30"}, "2022-08-30 2022-11-30 2023-02-28"),
        ({"roll": "EOM"}, "2022-08-31 2022-11-30 2023-02-28"),
        ({"roll": "29", "stub": "long front"}, "2022-07-10 2022-11-29 2023-02-28"),
        ({"roll": "30", "stub": "short back"}, "2023-02-28 2023-05-30 2023-08-30 2023-08-31"),
        ({"roll": "IMM", "stub": "short front"}, "2024-03-05 2024-03-20 2024-06-19 2024-09-18"),
        ({"roll": "IMM", "stub": "long back"}, "2024-03-20 2024-06-19 2024-12-02"),
        ({"first_regular": "2024-06-10", "stub": "long back"}, "2024-01-05 2024-06-10 2024-09-10 2025-01-20"),
        ({"last_regular": "2024-09-10", "stub": "long front"}, "2024-01-05 2024-06-10 2024-09-10 2025-01-20"),
    ],
)
def test_rolls_worked_by_hand(terms, expected):
    dates = expected.split()
    assert edges(deal(dates[0], dates[-1], fixed_frequency="3M", **terms)) == dates


@pytest.mark.parametrize("stub", ["", "short front", "short back"])
def test_ends_written_as_last_business_days_leave_no_stub(stub):
    """Both months end on a weekend, so the trade is three whole quarters."""
    terms = deal("2023-09-29", "2024-06-28", fixed_frequency="3M", roll="EOM", calendar="NY", stub=stub)
    assert edges(terms) == ["2023-09-29", "2023-12-29", "2024-03-29", "2024-06-28"]


@pytest.mark.parametrize(
    ("start", "end", "us", "isda", "isda_at_maturity"),
    [
        ("2007-02-28", "2007-03-31", 30, 30, 30),
        ("2008-02-29", "2008-08-31", 180, 180, 180),
        ("2007-08-31", "2008-02-29", 179, 180, 179),
        ("2007-02-28", "2008-02-29", 360, 360, 359),
    ],
)
def test_thirty_360_at_februarys_end(start, end, us, isda, isda_at_maturity):
    span = as_dates(start), as_dates(end)
    years = [DAY_COUNTS["30/360 US"](*span), thirty_e_isda(*span), thirty_e_isda(*span, True)]
    assert 360 * np.array(years) == approx([us, isda, isda_at_maturity])


@pytest.mark.parametrize("name", ["30/360 US", "30E/360 ISDA"])
@FEWER
@given(NEAR_MONTH_ENDS, st.integers(1, 40), CONVENTIONS)
def test_a_legs_thirty_360_agrees_with_quantlib(name, effective, months, conventions):
    found = coupons(deal(effective, months_on(effective, months), fixed_day_count=name, **conventions))
    count = oracle_swaps.day_count(name, day(found[-1][1]))
    assert [years for *_, years in found] == approx(
        [count.yearFraction(day(a), day(b)) for a, b, *_ in found], abs=1e-12
    )


@pytest.mark.parametrize("stub", STUBS)
@pytest.mark.parametrize("frequency", ["3M", "6M", "12M"])
def test_act_act_icma_stubs_agree_with_quantlib(stub, frequency):
    terms = deal("2023-01-10", "2026-03-25", fixed_day_count="ACT/ACT ICMA", fixed_frequency=frequency, stub=stub)
    dates = oracle_swaps.unadjusted_dates(terms, frequency)
    regular = [True] * (len(dates) - 1)
    regular[-1 if "back" in stub else 0] = False
    plain = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted
    schedule = ql.Schedule(dates, *plain, ql.Period(frequency), ql.DateGeneration.Backward, False, regular)
    count = ql.ActualActual(ql.ActualActual.ISMA, schedule)
    assert [years for *_, years in coupons(terms)] == approx(
        [count.yearFraction(*s) for s in pairwise(dates)], abs=1e-12
    )


def test_act_act_icma_pays_equal_coupons_though_holidays_move_their_dates():
    terms = deal("2023-06-15", "2026-06-15", fixed_day_count="ACT/ACT ICMA", calendar="NY")
    roll = ql.ModifiedFollowing
    life = day(terms.effective), day(terms.maturity)
    schedule = ql.Schedule(*life, ql.Period("6M"), CALENDARS["NY"], roll, roll, ql.DateGeneration.Backward, False)
    leg = ql.FixedRateLeg(schedule, oracle_swaps.day_count("ACT/ACT ICMA"), [1.0], [1.0])
    assert [years for *_, years in coupons(terms)] == approx([coupon.amount() for coupon in leg], abs=1e-12)

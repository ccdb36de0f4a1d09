import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from desk.arrays import as_dates
from desk.dates.daycounts import DAY_COUNTS
from tests import oracle

DATES = st.dates(dt.date(1990, 1, 1), dt.date(2090, 1, 1))


@pytest.mark.parametrize(
    ("start", "end", "bond_basis", "european"),
    [
        ("2020-02-28", "2020-03-31", 33, 32),
        ("2007-02-28", "2007-03-31", 33, 32),
        ("2008-02-29", "2008-08-31", 182, 181),
        ("2007-08-31", "2008-02-29", 179, 179),
        ("2007-02-28", "2008-02-29", 361, 361),
        ("2007-03-30", "2007-05-31", 60, 60),
    ],
)
def test_thirty_360_at_month_ends(start, end, bond_basis, european):
    days = [360 * DAY_COUNTS[name](as_dates(start), as_dates(end)) for name in ("30/360", "30E/360")]
    assert days == pytest.approx([bond_basis, european])


@pytest.mark.parametrize("name", DAY_COUNTS)
@given(DATES, DATES)
def test_agrees_with_quantlib(name, one, other):
    start, end = sorted([one, other])
    expected = oracle.DAY_COUNTS[name].yearFraction(oracle.day(start), oracle.day(end))
    assert DAY_COUNTS[name](as_dates(start), as_dates(end)) == pytest.approx(expected, abs=1e-12)

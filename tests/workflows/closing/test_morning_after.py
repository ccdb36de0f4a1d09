"""Without yesterday's SOFR, or an estimate of it, the curve cannot be built."""

import pytest

from desk.errors import IncompleteWarning
from tests.books import roll_without_estimates


@pytest.fixture
def morning(sofr):
    roll_without_estimates(sofr)
    with pytest.warns(IncompleteWarning):
        return sofr.valuation()


def test_the_quotes_keep_their_order(sofr, morning):
    with pytest.warns(IncompleteWarning):
        sofr.set_fixing("SOFR", "2026-08-04", 3.65)
    sofr.set_fixing("FEDFUNDS", "2026-08-04", 3.63)
    assert all(row.unused for row in morning.quotes if row.quote.curve == "SOFR")
    assert [row.quote.name for row in morning.quotes] == [row.quote.name for row in sofr.valuation().quotes]


def test_the_missing_fixing_is_told_once_for_each_trade(morning):
    told = [each for each in morning.problems if "T1" in each.trades]
    assert [each.reason for each in told] == ["SR3M26 cannot be priced: the SOFR fixing of 2026-08-04 is missing"]
    assert str(told[0].fixing[1]) == str(told[0].through) == "2026-08-04"

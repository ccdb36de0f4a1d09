import datetime as dt
import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.books import D, random_fixings, random_quotes, random_swaps, swap, valued
from tests.oracle import CALENDARS, Oracle, day

# Month ends, a leap day, and spots that cross a New York holiday.
AWKWARD = ["2003-09-26", "2008-02-27", "2016-02-25", "2019-10-10", "2019-10-11", "2021-12-29", "2012-08-29"]


def random_case(seed):
    seeded = random.Random(seed)
    date = D(AWKWARD[seed]) if seed < len(AWKWARD) else D("2003-01-01") + dt.timedelta(seeded.randint(0, 7000))
    while not CALENDARS["NY+LON"].isBusinessDay(day(date)):
        date += dt.timedelta(1)
    return date, random_quotes(seeded, date), random_swaps(seeded, date, 40), random_fixings(seeded, date)


def both(date, quotes, swaps, fixings):
    ours = valued(date, quotes, swaps, fixings)
    used = {row.quote for row in ours.ladder}
    return ours, Oracle(date, [quote for quote in quotes if quote.name in used], fixings)


@pytest.mark.parametrize("seed", range(24))
def test_a_random_seasoned_book(seed):
    date, quotes, swaps, fixings = random_case(seed)
    ours, oracle = both(date, quotes, swaps, fixings)
    theirs = [oracle.swap(terms) for terms in swaps]
    assert ours.trades.pv == approx([each.NPV() for each in theirs], abs=0.01)
    assert ours.trades.accrued == approx([oracle.accrued(each) for each in theirs], abs=1e-5)
    deltas = np.array(
        [
            np.subtract(oracle.pvs_after(theirs, row.quote, 0.05), oracle.pvs_after(theirs, row.quote, -0.05)) / 0.1
            for row in ours.ladder
        ]
    )
    assert [row.delta for row in ours.ladder] == approx(deltas.sum(axis=1), abs=0.05)
    assert ours.trades.delta == approx(deltas.sum(axis=0), abs=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_at_its_par_rate_a_swap_is_worth_its_accrued_interest(seed):
    date, quotes, swaps, fixings = random_case(seed)
    ours, oracle = both(date, quotes, swaps, fixings)
    at_par = [oracle.swap(replace(terms, rate=par)) for terms, par in zip(swaps, ours.trades.par_rate, strict=True)]
    assert [each.NPV() - oracle.accrued(each) for each in at_par] == approx([0] * len(swaps), abs=0.01)


def test_a_period_from_a_new_york_holiday_takes_the_indexs_own_forward():
    """Only a trade without a calendar has one. QuantLib's coupon differs from its own index there."""
    date, quotes, _, fixings = random_case(0)
    ours, oracle = both(date, quotes, [swap("2006-11-23", "2016-11-23", calendar="none")], fixings)
    flows = ours.cash_flows()
    floating = flows.leg == "floating"
    expected = [oracle.index.fixing(day(fixing)) for fixing in flows.fixing[floating].tolist()]
    assert flows.rate[floating] == approx(expected, abs=1e-12)

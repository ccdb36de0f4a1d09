"""Each short cut in setting up a bootstrap, against the plain way."""

import datetime as dt
import random

import numpy as np
import pytest
from pytest import approx

from desk import Quote
from desk.market.contracts import Contract
from desk.market.fixings import Fixings
from desk.market.market import Market
from desk.market.setup import STANDARD, CurveRule, Setup
from desk.pricing.bootstrap import equations
from desk.pricing.bootstrap.instruments import contract_rates
from desk.pricing.bootstrap.many_dates import prepared
from desk.pricing.bootstrap.overnight_futures import contract_rate, first_unfixed
from desk.pricing.cashflows.projection import Projector
from desk.pricing.engine import fit_what_fits
from desk.pricing.kernel.rate_chains import Chains
from desk.pricing.kernel.term_values import TermEvaluator
from tests.books import D

SOFR = [Quote("SOFR", "swap", term, 3 + at / 10) for at, term in enumerate(("1W", "1M", "18M", "5Y", "12Y"))]
LIBOR = [Quote("LIBOR-3M", "swap", term, 3.4 + at / 10) for at, term in enumerate(("3M", "1Y", "7Y"))]
FUNDS = [Quote("FEDFUNDS", "basis", term, 2, other_index="SOFR") for term in ("1Y", "4Y")]
TENOR = [Quote("LIBOR-6M", "basis", term, 9, index="LIBOR-3M") for term in ("2Y", "5Y")]
MONTHLY = [Quote("LIBOR-1M", "basis", "2Y", 6, other_index="LIBOR-3M")]
TREASURIES = [
    Quote("TREASURY", "bill", "3M", 2.9),
    Quote("TREASURY", "bond", "2Y", 99.5, end="2024-08-15", coupon=3),
    Quote("TREASURY", "bond", "3Y", 99.1, start="2022-08-15", end="2025-08-15", coupon=3.125),
    *(Quote("TREASURY", "par", term, 3.2) for term in ("6M", "5Y", "10Y")),
    Quote("SOFR", "spread", "7Y", -20),
]
TURN = [Quote("SOFR", "turn", "2022-12-31", 20)]
OWN = Setup({}, {"SOFR": CurveRule("cubic", month_end=True)}, {("SOFR", D("2022-06-02")): True})


def fixings(last, indexes=("SOFR", "FEDFUNDS", "LIBOR-1M", "LIBOR-3M", "LIBOR-6M")):
    seeded = random.Random(1)
    return Fixings({(name, last - dt.timedelta(n)): seeded.uniform(0.02, 0.04) for name in indexes for n in range(200)})


def markets_of(quotes, first, setup=STANDARD, days=4):
    """The last date's own fixings are not on record, and the earlier dates' are."""
    dates = [day for day in STANDARD.calendars["NY"].open_days.tolist() if day >= D(first)][:days]
    known = fixings(dates[-2])
    return [Market(date, {each.name: each for each in quotes}, {}, known, setup) for date in dates]


def assert_same_fit(one, other, within=0.0):
    assert one[0].pillars == other[0].pillars
    assert {name: str(error) for name, error in one[2].items()} == {name: str(each) for name, each in other[2].items()}
    assert np.abs(one[1].log_discounts - other[1].log_discounts).max(initial=0) <= within
    assert np.abs(one[1].per_basis_point - other[1].per_basis_point).max(initial=0) <= within


@pytest.mark.parametrize(
    ("quotes", "first", "setup", "together"),
    [
        (SOFR + FUNDS + TURN, "2022-05-26", OWN, 4),  # over a month's end and two holidays
        (SOFR + LIBOR + TENOR, "2022-06-01", STANDARD, 2),  # London is shut on two dates, whose LIBOR fixed before
        (SOFR + TREASURIES, "2022-08-11", STANDARD, 12),  # over a coupon and an issue
        ([*SOFR, Quote("SOFR", "swap", "99Y", 3)], "2022-08-11", STANDARD, 0),  # beyond the calendars
        (LIBOR, "2020-02-26", STANDARD, 4),
        (LIBOR + MONTHLY, "2020-02-26", STANDARD, 4),
        (SOFR + LIBOR, "2023-06-29", STANDARD, 4),  # LIBOR ends after the second date
    ],
)
def test_the_quotes_of_many_dates_fit_as_each_dates_own_do(quotes, first, setup, together):
    markets = markets_of(quotes, first, setup)
    ahead = prepared(markets)
    assert sum(len(each.sides) for each in ahead.values()) == together
    for market in markets:
        assert_same_fit(fit_what_fits(market, ahead[market.date]), fit_what_fits(market))


@pytest.mark.parametrize(("quotes", "setup"), [(SOFR + TURN, OWN), (SOFR + LIBOR + TENOR, STANDARD)])
def test_dense_equations_fit_as_sparse_ones_do(monkeypatch, quotes, setup):
    market = markets_of(quotes, "2022-05-26", setup)[0]
    dense = fit_what_fits(market)
    monkeypatch.setattr(equations, "_MOST_DENSE", 0)
    assert_same_fit(dense, fit_what_fits(market), 1e-12)


def test_a_futures_rate_is_that_of_any_overnight_period():
    seeded, index = random.Random(2), STANDARD.index("SOFR")
    # The periods start on Juneteenth and on New Year's Day, and end on a Sunday.
    for code, first in (("SR3M24", "2024-06-17"), ("SR1F25", "2024-12-30"), ("SR1K25", "2025-05-28")):
        for date in (D(first) + dt.timedelta(n) for n in range(6)):
            known = fixings(date - dt.timedelta(seeded.randint(0, 1)), ["SOFR"])
            market, contract = Market(date, {SOFR[3].name: SOFR[3]}, {}, known), Contract.named(code, date)
            plain, unfixed = contract_rates(projector := Projector(market), [contract]), first_unfixed(index, market)
            rate = contract_rate(index, contract.start, contract.end, market, unfixed, averaged=contract.spec.averaged)
            curves = fit_what_fits(market)[1]
            factor, growths = (
                TermEvaluator(np.array(terms, np.int64), chains, curves.nodes).at(curves.log_discounts).values
                for terms, chains in ((plain.factor, projector.chains), (rate.growths, Chains()))
            )
            assert rate.level + growths @ rate.gearings == approx(plain.level[0] + plain.gearing @ factor, abs=1e-13)

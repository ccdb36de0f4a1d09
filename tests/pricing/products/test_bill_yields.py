"""A bill's bond-equivalent yield, against the Treasury's auction results and 31 CFR 356, appendix B."""

import datetime as dt
import random

import numpy as np
import pytest
from pytest import approx

from desk import Bill, Quote
from desk.pricing.products.yields import SimpleYield, bill_yield, bond_yield
from tests.books import D, valued

# Issue, maturity, price and investment rate, as the US Treasury published them.
AUCTIONS = [
    ("2025-06-26", "2025-12-26", 97.905667, 4.267),  # 183 days; compounding would give 4.266
    ("2026-05-28", "2026-11-27", 98.144583, 3.771),  # 183 days; compounding would give 3.770
    ("2024-12-19", "2025-06-20", 97.885333, 4.309),  # 183 days, a day over six calendar months
    ("2024-05-30", "2024-11-29", 97.371917, 5.383),  # 183 days of 365, though issued in a leap year
    ("2023-05-25", "2023-11-24", 97.371917, 5.398),  # the same price and days, of 366
    ("2024-01-04", "2024-07-05", 97.435458, 5.264),  # 183 days of 366
    ("2023-07-20", "2024-01-18", 97.345833, 5.483),  # 182 days of 366
    ("2026-03-05", "2026-09-03", 98.212861, 3.649),  # 182 days
    ("2008-10-20", "2009-04-29", 99.283750, 1.378),  # 191 days; simple interest would give 1.379
    ("2023-02-23", "2024-02-22", 95.151722, 5.046),  # 364 days, and the year ends just before a leap day
    ("2023-11-30", "2024-11-29", 94.996458, 5.214),  # 365 days of 366
    ("2024-12-26", "2025-12-26", 95.873472, 4.259),  # a whole year
]


@pytest.mark.parametrize(("issue", "maturity", "price", "rate"), AUCTIONS)
def test_published_investment_rates(issue, maturity, price, rate):
    assert round(100 * bill_yield(D(issue), D(maturity)).rate(price / 100), 3) == rate


@pytest.mark.parametrize(
    ("settlement", "last"),
    [("2025-01-09", 183), ("2025-06-26", 183), ("2025-07-15", 184), ("2025-04-30", 184), ("2023-07-14", 184)],
)
def test_interest_is_simple_for_half_a_year_and_then_compounds_once(settlement, last):
    start, year = D(settlement), 366 if settlement < "2024" else 365
    for days in range(180, 187):
        growth = 1 + 0.08 * days / year if days <= last else 1.04 * (1 + 0.08 * (days / year - 0.5))
        assert bill_yield(start, start + dt.timedelta(days)).priced(0.08)[0] == approx(1 / growth, abs=1e-14)


def test_a_yield_comes_back_from_its_price():
    seeded = random.Random(183)
    for _ in range(200):
        start, rate = D("2023-01-01") + dt.timedelta(seeded.randrange(800)), seeded.uniform(-0.01, 0.15)
        rule = bill_yield(start, start + dt.timedelta(seeded.randint(175, 190)))
        assert rule.rate(rule.priced(rate)[0]) == approx(rate, abs=1e-10)


@pytest.mark.parametrize("quoted_as", ["discount", "price", "yield"])
def test_quotes_and_trades_share_the_rule(quoted_as):
    price = 100 - 3.65 * 183 / 360
    rate = (100 / price - 1) * 365 / 183
    value = {"discount": 3.65, "price": price, "yield": 100 * rate}[quoted_as]
    quote = Quote("TREASURY", "bill", "6M", value, end=D("2026-11-27"), quoted_as=quoted_as)
    bill = Bill(side="buy", notional=1e6, maturity="2026-11-27", settlement="2026-05-28", price=price)
    now = valued(D("2026-05-27"), [quote], [bill])
    assert (now.quotes[0].price, now.quotes[0].rate) == approx((price, rate), abs=1e-10)
    assert [each.street_yield for each in now.bonds()] == approx([rate, rate], abs=1e-10)


RULES = [
    SimpleYield(1.0, (0.25,)),
    SimpleYield(1.0, (0.5, 0.49)),
    SimpleYield(1.0, (0.5, 0.5, 0.1)),
    bond_yield(np.full(60, 0.02), np.full(60, 0.5), 0.499, 0.5),
]


@pytest.mark.parametrize("rule", RULES)
def test_a_yield_far_from_the_usual_comes_back_from_its_price(rule):
    for rate in (-0.5, -0.01, 0.0, 0.04, 0.1, 3.0):
        assert rule.rate(rule.priced(rate)[0]) == approx(rate, abs=1e-12)


@pytest.mark.parametrize("rule", RULES)
def test_a_price_that_no_yield_gives_has_none(rule):
    for price in (rule.priced(-0.95)[0], 0.0, -1.0, np.nan, np.inf):
        assert rule.rate(price) is None

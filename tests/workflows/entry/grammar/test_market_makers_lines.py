"""Single deals as a market-maker asks for them. The lines are model-written."""

import pytest

from desk.errors import InputError
from desk.internals import internals
from desk.workflows.entry.requests import read_request


@pytest.fixture
def read(desk):
    return lambda line: read_request(line, internals(desk).session.engine, {"counterparty": [], "portfolio": []})


@pytest.mark.parametrize(
    ("line", "plain"),
    [
        ("pay 20y zc/zc 50mm", "pay 20y 50mm fixed_frequency=Z float_frequency=Z"),
        ("pay 20y zc both legs 50mm", "pay 20y 50mm fixed_frequency=Z float_frequency=Z"),
        ("2y2y ff/sofr 50k", "2y2y ff/sofr 50k/bp"),
        ("50k 2y ff/sofr", "2y ff/sofr 50k/bp"),
        ("50k 5y5y", "5y5y 50k/bp"),
        ("10y 50k", "10y 50k/bp"),
        ("50k 10y", "10y 50000"),
        ("pay 50k 5y5y", "pay 5y5y 50000"),
        ("5y5y 300k", "5y5y 300000"),
        ("pay 100m 5y s/b vs 3m sofr", "pay 100m 5y sofr s/q 30/360"),
        ("3y term/ois basis 1m", "3y 1m term sofr vs sofr"),
        ("pay 50m 3y term/ois basis 3m", "pay 50m 3y 3m term sofr vs sofr"),
        ("sell 3m30y rec atm-25 50mm", "sell 50mm 3m30y receiver atm-25"),
        ("buy 50mm 1y10y pay 4.5", "buy 50mm 1y10y payer 4.5"),
        ("6m5y payer +25", "6m5y payer atm+25"),
        ("buy 50m 6m5y receiver -25", "buy 50m 6m5y receiver atm-25"),
        ("pay 100m 10y 4% cpn w/ upfront LCH", "pay 100m 10y 4 with upfront"),
        ("rec 4y notionals 100/75/50/25mm", "rec 4y 100mm amort 25m per year"),
        ("pay 100m 30m stub front", "pay 100m 30m short front"),
        ("pay 100m 5y next monday", "pay 100m 2026-08-10 5y"),
        ("pay 100m 5y this friday", "pay 100m 2026-08-07 5y"),
    ],
)
def test_a_line_is_the_deal_that_it_says(read, line, plain):
    assert read(line).legs[0].trade == read(plain).legs[0].trade


@pytest.mark.parametrize(
    ("line", "readings"),
    [
        ("pay 100m 5y next friday", "2026-08-07, or 2026-08-14"),
        ("rec 8y notionals 100/75/50/25mm", "a year, or an equal part"),
        ("pay 100m 5y vs 3m sofr", "Term SOFR, or SOFR compounded"),
    ],
)
def test_a_line_that_could_be_two_deals_is_refused_with_both(read, line, readings):
    with pytest.raises(InputError, match=readings):
        read(line)


def test_a_zero_coupon_swap_says_that_its_floating_leg_still_pays(desk):
    assert "floating leg is still paid each period" in " ".join(desk.quote("pay 20y zc 50mm").cautions)
    assert "still paid" not in " ".join(desk.quote("pay 20y zc/zc 50mm").cautions)


def test_only_a_basis_swap_at_no_spread_is_said_to_be(read):
    assert not read("2y2y ff/sofr 50k").cautions
    assert "spread of zero" in read("pay 50m 2y2y ff/sofr").cautions[0]


def test_a_rate_straight_after_a_mortgage_is_asked_about(read):
    (question,) = read("rec 25m 25y mortgage style amort 6% vs 1m term sofr").questions
    assert "the fixed rate" in question
    assert "the loan's rate" in question
    assert not read("rec 25m 25y mortgage style amort at 6% vs 1m term sofr").questions


def test_offer_me_is_the_desks_offer_and_a_person_is_asked(desk):
    deal = desk.quote("offer me 100mm 7y")
    assert (deal.terms.side, "a customer's words" in deal.questions[0]) == ("receive", True)

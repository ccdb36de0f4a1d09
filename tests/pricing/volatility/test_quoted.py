"""A date's volatility quotes as arrays."""

from desk import Quote
from desk.market.market import Market
from desk.pricing.volatility.quoted import Volatilities
from tests.option_market import DATE


def volatilities(tenor, value):
    quote = Quote("SOFR", "vol", f"1Yx{tenor}Y", value)
    return Volatilities.of(Market.of(DATE, {quote.name: quote}))


def test_a_layout_that_is_in_use_stays_one_object_however_many_others_come_between():
    held = volatilities(1, 80)
    assert len({volatilities(tenor, 80).layout for tenor in range(2, 40)}) == 38
    assert volatilities(1, 90).layout is held.layout

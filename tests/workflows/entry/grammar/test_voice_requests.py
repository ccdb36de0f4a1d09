"""Requests from chat and voice, each against a plainer line for the same deal. The lines are model-written."""

import pytest

from desk.errors import InputError
from desk.internals import internals
from desk.workflows.entry.requests import read_request

SAME = {
    "pay 5y rec 7y 100mm dv01 neutral": "pay 5y vs rec 100mm 7y",
    "pay 100mm 5y vs 50mm 10y": "pay 100mm 5y vs rec 50mm 10y",
    "cust pays 100mm 5y and 50mm 10y": "rec 100mm 5y; rec 50mm 10y",
    "pay sep rec dec fomc 30k": "pay sep fomc vs rec dec fomc 30k",
    "T7 unwind 25%": "unwind 1/4 of T7",
    "unwind T7 4.21%": "unwind T7 at 4.21",
    "what's the unwind on T6 mate": "unwind T6",
    "pay five year five year in two fifty": "pay 250mm 5y5y",
    "pay imm dec26 to imm dec28 250mm": "pay 250mm Z6Z8",
    "hedge a 40mm 5 year loan, client pays fixed": "rec 40mm 5y",
    "rec 10mm 10y/25y am": "rec 10mm 10y amort 25y",
    "pay 2x10 switch 10mm": "pay 10mm 2s10s",
    "T2 partial 1/2": "unwind half T2",
    "cust is paying 45mm 7yr in comp, need your offer": "rec 45mm 7y",
    "sep US invoice, cust recs 300 lots": "pay 300 USU6 invoice",
    "2y term basis 200mm": "2y 1m term sofr vs sofr 200mm",
    "4y1y vs 3y1y 25k": "3y1y/4y1y 25k",
    "3m term vs sofr 5y 100mm": "3m term sofr vs sofr 5y 100mm",
    "close T2": "unwind T2",
    "pay 100m 5y lch": "pay 100m 5y",
    "cust pays 100m 5y CME": "rec 100m 5y",
    "pay 100m 5y LCH": "pay 100m 5y counterparty=LCH",
    "pay 100m 5y t+0": "pay 100m 5y today",
    "pay 100m 5y 4 T+1": "pay 100m 5y 4 tom",
    "pay 100m 2y5y t+2": "pay 100m 2y5y",
    "pay 100m 5y T+2": "pay 100m 5y t+2bp",
    "cust pays 100m 5y sofr ff": "rec 100m 5y sofr/ff par",
    "pay 100m 5y ff/sofr": "pay 100m 5y ff/sofr 0bp",
    "pay 100m 5y atm+10": "pay 100m 5y mid+10",
    "pay 100m 5y par -1": "pay 100m 5y mid-1",
    "pay 10s30s 50mm 30y": "pay 50mm 10s30s",
    "pay 2s10s 100mm 2s": "rec 100mm 2y par vs pay 10y par",
    "2s10s pay 100mm 2s": "pay 100mm 2y par vs rec 10y par",
    "pay 100m dec35": "pay 100m 2035-12-19",
    "pay 100m 5y zcs": "pay 100m 5y fixed_frequency=Z float_frequency=Z",
    "pay 100m 5y zero coupon": "pay 100m 5y zcs",
    "pay $50MM 12-year fixed vs SOFR, T+2": "pay 50m 12y",
    "cust looking to lock 150m 10y, paying fixed": "rec 150m 10y",
    "pay 5y rec 10y 100m each": "pay 100m 5y vs rec 100m 10y",
    "pay 1y1y vs rec 2y1y 30k each": "pay 30k/bp 1y1y vs rec 30k/bp 2y1y",
    "pay 60mm 3y amort to 20mm": "pay 60mm 3y notional_steps=1y:40m|2y:20m",
    "pay 3y accreting from 20m to 60m": "pay 20mm 3y notional_steps=1y:40m|2y:60m",
    "pay 20mm 3y accreting 20mm a year": "pay 20mm 3y notional_steps=1y:40m|2y:60m",
}
REFUSED = {
    "unwind T7 5%": "a share or a rate",
    "unwind T7 25": "needs its unit",
    "pay 100m feb36": "15Feb36.*29Feb36.*20Feb36",
    "pay 50mm 5y accreting to 20mm": "the wrong way",
    "pay 100mm 5y neutral": "cannot be read",
}


@pytest.fixture
def read(desk):
    return lambda line: read_request(line, internals(desk).session.engine, {"counterparty": [], "portfolio": []})


@pytest.mark.parametrize("line", SAME)
def test_a_request_is_the_deal_that_it_says(read, line):
    assert [leg.trade for leg in read(line).legs] == [leg.trade for leg in read(SAME[line]).legs]


@pytest.mark.parametrize("line", REFUSED)
def test_a_request_in_doubt_is_refused(read, line):
    with pytest.raises(InputError, match=REFUSED[line]):
        read(line)


def test_a_run_of_terms_gives_each_level_and_cannot_be_booked(read):
    run = read("2y 5y 10y pls")
    assert not run.sized
    assert f"5y is at {100 * read('5y').legs[0].trade.terms.rate:.4f}%." in run.notes


def test_a_list_that_is_called_neutral_and_is_not_is_asked_about(read):
    assert "leave a DV01" in read("pay 100mm 5y vs rec 100mm 10y dv01 neutral").questions[-1]


def test_a_wish_in_the_first_person_could_be_a_customers_and_is_asked_about(desk):
    assert any("write cust receives" in each for each in desk.quote("I'd like to rec 175m 3y2y pls").questions)
    assert not desk.quote("we rec 175m 3y2y").questions


def test_a_term_sofr_cap_covers_its_first_period(options):
    assert options.quote("buy 50m 2y cap 5% 1m term sofr").trade.terms.effective.isoformat() == "2026-08-06"


@pytest.mark.parametrize(
    ("line", "plain"),
    [
        ("buy 100m 1y10y strangle 25 out each side", "buy 100m 1y10y strangle 25 out"),
        ("buy 4.5 cap 100m 3y, sell floor for zero cost", "buy 100m 3y 4.5 collar zero cost"),
    ],
)
def test_options_in_speech_have_the_premiums_of_their_plain_forms(options, line, plain):
    assert options.quote(line).premiums.fair == pytest.approx(options.quote(plain).premiums.fair, abs=0.01)


def test_a_bare_width_could_be_to_each_side_and_is_asked_about(options):
    assert any("write 25 out" in each for each in options.quote("buy 100m 1y10y 25bp risk reversal").questions)


def test_a_basis_swap_says_which_leg_has_the_spread(read):
    assert "The spread is on SOFR, and FEDFUNDS is flat." in read("5y sofr/ff basis").legs[0].notes

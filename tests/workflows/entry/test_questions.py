"""A line that could be another deal is put to a person, a script goes ahead, and advice leads to the deal meant."""

import datetime as dt

import pytest

from desk import Desk, DeskError
from desk.internals import internals
from desk.workflows.screen.overtyped_market import enter_quotes
from desk.workflows.screen.overtyping import Question

BOND = "TREASURY bond 10Y"


@pytest.fixture(scope="module")
def desk(copy_book, tmp_path_factory):
    with Desk.open(copy_book("options", tmp_path_factory.mktemp("questions") / "book.db")) as opened:
        yield opened


def refusal(desk, line):
    with pytest.raises(DeskError) as caught:
        desk.quote(line)
    return str(caught.value)


@pytest.mark.parametrize(
    ("line", "question"),
    [
        ("Sample Airline rec 30m 4y par", "write pay and put the name last"),
        ("p 30 4y 3.9", "has no unit, and is read as $30 million"),
        ("rec 30k 4y par", "write 30k/bp"),
        ("rec 30m 4y sofr/ff 2.5bp", "the book quotes it on FEDFUNDS"),
        ("rec 30m 4y ff/sofr -1bp", "opposite sign to the fair 2.50 bp"),
        ("rec 30m 2y4y imm", "write 2028-09-20 4y in place of 2y4y"),
        ("rec 30m imm 4m", "it ends on 2027-01-20"),
        ("rec 30m 3y9m", "write maturity=45m"),
        ("sell 30m 2027-06-11 4y receiver 4", "write 2027-06-15 expiry=2027-06-11"),
        ("rec 30m 2026-07-06 4y par", "29 days before its trade date"),
        ("sell 5m bond 4.5 10y @99-07", "write 4.5 2036-05-15"),
        ("buy 5mm bill 6m @3.67%", "write 2027-02-04"),
        ("rec 30m 4y INS", "is completed to Sample Insurer"),
        ("rec 30m 4y OIS Partners", 'write "OIS Partners"'),
        ("rec 30m 4y Fixed Swap Point", 'write "Fixed Swap Point"'),
        ("buy 50 TYU6 109.205", "write 109-205"),
        ("sell 5m bond 4.5 2036-05-15 @99.10", "write 99-10"),
        ("rec 30m 5y 3.916", "it is 5.0 bp a year from mid"),  # the 5Y quote is 3.966
        ("sell 10 SR3Z26 96.235", "5.0 bp of yield from mid, which is $1,250 in the counterparty's favour"),
        ("sell 5m bond 4.5 2036-05-15 @99-24", "bp of yield from mid"),
        ("buy 100m 1y10y payer 4.5 premium=2m", "its premium is $2,000,000, and the fair one is"),
    ],
)
def test_a_person_is_asked_and_a_script_is_not(desk, line, question):
    deal = desk.quote(line)
    assert any(question in each for each in deal.questions), deal.cautions
    assert set(deal.questions) <= set(deal.cautions) and not deal.doubts


def test_an_ordinary_deal_raises_no_question(desk):
    lines = (
        "rec 30m 5y 3.98 Sample Bank; rec 30m 4y ff/sofr 2.5bp; rec 30m 4y sofr/ff -2.5bp; rec 30m imm 4y par; "
        "sell 30m 2y6m payer atm; sell 5m bond 4.5 2036-05-15 @99.25; buy 50 TYU6; sell 10 SR3Z26 96.28; "
        "sell 30m 2027-06-15 expiry=2027-06-11 4y receiver 4; rec 30m 2028-09-20 4y imm; rec 30m maturity=45m"
    )
    for line in lines.split("; "):
        assert not desk.quote(line).questions, line


def test_the_advised_expiry_and_imm_dates_are_those_meant(desk):
    assert desk.quote("sell 30m 2027-06-15 expiry=2027-06-11 4y receiver 4").terms.expiry == dt.date(2027, 6, 11)
    assert desk.quote("rec 30m 2028-09-20 4y imm").terms.maturity == dt.date(2032, 9, 15)


def test_a_basis_swap_without_a_level_says_that_its_spread_is_zero(desk):
    deal = desk.quote("rec 30m 2y4y ff/sofr")
    assert deal.terms.spread == 0 and "for the fair spread add par" in deal.cautions[0]
    assert not desk.quote("rec 30m 2y4y ff/sofr par").cautions


def test_a_cheap_slip_is_only_a_caution(desk):
    for line, caution in (
        ("rec 30m 2026-10-10 4y", "its start, 2026-10-10, is a Saturday"),
        ("rec 30m 2030-07-04", "its maturity, 2030-07-04, is a holiday"),
        ("rec 30m 4y insurer", "is completed to Sample Insurer"),
        ("rec 30m 4y sofr/ff -2.5bp", "the book quotes it on FEDFUNDS"),
    ):
        deal = desk.quote(line)
        assert caution in deal.cautions[0] and not deal.questions


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("Zenith buy 30m 4y cap 4", "goes last, or in quotes"),
        ("rec 30m 4y client", "if the customer does, cust recs"),
        ("rec 30m 4y discounted ff", "discount_curve=FEDFUNDS"),
        ("sell 30m 2y4y payer 4 1.2m", "write premium=1.2m"),
        ("sell 30m 1x4 floor", "write 1y3y"),
        ("rec 30m 9nc3 4", "needs long, if the desk may cancel it"),
        ("sell 30m 2y4y 4 call", "for a swaption write payer"),
        ("buy 30m 4y collar 2 6", "as in collar 6 2"),
        ("buy 50 9625p", "9650c is call 96.50"),
    ],
)
def test_a_refusal_advises_the_deal_that_was_meant(desk, line, advice):
    reason = refusal(desk, line)
    assert advice in reason and "Leave it out" not in reason and "counterparty of that name" not in reason


def test_the_grid_asks_whether_decimals_are_32nds(sofr):
    with pytest.raises(Question) as asked:
        enter_quotes(sofr, {BOND: "99.12"})
    for answer, price in (("32nds", 99.375), ("Decimal", 99.12)):
        asked.value.answers[answer](sofr)
        assert internals(sofr).session.current_engine().market.quote(BOND).value == price
    for text, price in (("99.25", 99.25), ("99.4", 99.4), ("99-12", 99.375)):
        enter_quotes(sofr, {BOND: text})
        assert internals(sofr).session.current_engine().market.quote(BOND).value == price


def test_the_grid_knows_a_futures_price_without_its_handle(sofr):
    with pytest.raises(DeskError, match=r"for 96\.31, type all of it"):
        enter_quotes(sofr, {"SR3Z26": "31"})

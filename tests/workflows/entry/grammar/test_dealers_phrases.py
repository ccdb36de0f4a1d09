"""Dealers' phrases, each against the plain line for the same deal. The lines are model-written."""

import pytest

from desk import DeskError


@pytest.mark.parametrize(
    ("line", "plain"),
    [
        ("Sample Bank: pls bid 75mm 10y", "pay 75mm 10y Sample Bank"),
        ("Sample Bank: offer 75mm 10y please", "rec 75mm 10y Sample Bank"),
        ("Sample Bank: bid wanted 75mm 10y", "pay 75mm 10y Sample Bank"),
        ("Sample Bank: 4.2 bid 75mm 10y pls", "rec 75mm 10y 4.2 Sample Bank"),
        ("pay 10y 100mm eff 9/15/26 mat 9/15/36", "pay 100mm 2026-09-15 10y"),
        ("pay 100mm 5y from 1 Oct 2026 to 3 Oct 2031", "pay 100mm from 2026-10-01 to 2031-10-03"),
        ("pay 100mm 1y6m fwd 3y", "pay 100mm 18m3y"),
        ("pay 100mm IMM Mar27 x 5y", "pay 100mm H7 5y"),
        ("pay 100mm spot to dec imm", "pay 100mm 2026-12-16"),
        ("pay two hundred and seventy-five million ten year", "pay 275mm 10y"),
        ("pay a hundred million 10y ccy usd", "pay 100mm 10y"),
        ("pay 100mm 10y 3.5% with upfront", "pay 100mm 10y 3.5 upfront=fair"),
        ("pay 20mm 10y sl amort", "pay 20mm 10y amort"),
        ("pay 25mm 5y 3mTS", "pay 25mm 5y 3m term sofr"),
        ("pay 25mm 5y USD-SOFR-OIS Compound", "pay 25mm 5y sofr"),
        ("pay 25mm 5y USD-Federal Funds-H.15-OIS-COMPOUND", "pay 25mm 5y ff"),
        ("buy 100mm 1y5y a+50 payer", "buy 100mm 1y5y payer atm+50"),
        ("buy 100mm 1y5y 50bp otm payer", "buy 100mm 1y5y payer atm+50"),
        ("buy 100mm 1y5y 50bp otm receiver", "buy 100mm 1y5y receiver atm-50"),
        ("buy 100mm 5y floor 25 itm", "buy 100mm 5y floor atm+25"),
        ("buy 1y5y atm rec 100mm swaption", "buy 100mm 1y5y receiver atm"),
        ("sell 100 red sep", "sell 100 SR3U27"),
        ("sell 100 green mar", "sell 100 SR3H29"),
        ("pay-fixed 5y 25mm", "pay 25mm 5y"),
        ("Fixed Rate Payer: Sample Bank, 5y, 100mm, 3.97%", "rec 100mm 5y 3.97 Sample Bank"),
        ("Fixed rate receiver: Sample Pension 30y 25mm", "pay 25mm 30y Sample Pension"),
        ("Floating Rate Payer: Sample Bank 5y 100mm", "pay 100mm 5y Sample Bank"),
        ("Client is looking to lock in 7 years on $35MM", "rec 35mm 7y"),
        ("Sample Utility would like to swap $100MM to floating for 10 years", "pay 100mm 10y Sample Utility"),
        ("Sample Utility swapping 200mm 30y to fixed", "rec 200mm 30y Sample Utility"),
        ("USSO10 Curncy pay 100mm", "pay 100mm 10y ff"),
        ("pay 25mm 5y vs three month term sofr", "pay 25mm 5y 3m term sofr"),
        ("pay 100mm 4 1/2 yr", "pay 100mm 54 months"),
        ("pay 100mm 2f3", "pay 100mm 2y3y"),
        ("pay 100mm 2y-forward 3y", "pay 100mm 2y3y"),
        ("pay 100mm 5y starting end of Sep", "pay 100mm 2026-09-30 5y"),
        ("pay 100mm to year end 2030", "pay 100mm 2030-12-31"),
        ("pay 100mm eff 20260916 termination date 15.05.2035", "pay 100mm 2026-09-16 2035-05-15"),
        ("pay 100mm 5y mid less a quarter", "pay 100mm 5y mid-0.25"),
        ("pay 100mm 5y mid plus half a bp", "pay 100mm 5y mid+0.5"),
        ("pay 100mm 5y 5 day lookback with obs shift", "pay 100mm 5y lookback=5 observation_shift=yes"),
        ("pay 100mm 5y non-amortizing", "pay 100mm 5y"),
        ("pay 80m 5y amort to 25%", "pay 80mm 5y amort to 20m"),
        ("purchase cap 50mm 2 years strike 5 percent", "buy 50mm 2y cap 5"),
        ("buy 3 against 6 FRA 100mm", "pay 100mm 3x6 fra"),
        ("14:02:11 Sample Bank: offer on 50mm 10y?", "rec 50mm 10y Sample Bank"),
        ("Sample Bank: lf offer 100mm 5y", "rec 100mm 5y Sample Bank"),
        ("Sample Bank: u pay 100mm 5y?", "pay 100mm 5y Sample Bank"),
        ("Sample Bank gave me 100mm 5y at 3.96", "pay 100mm 5y 3.96 Sample Bank"),
        ("Sample Bank took my offer 100mm 5y at 3.97", "rec 100mm 5y 3.97 Sample Bank"),
        ("got taken 100mm5y", "rec 100mm 5y"),
        ("pay 100 bucks 1yf 2y s/b", "pay 100mm 1y2y semi bond"),
        ("buy 500 SOFRZ6", "buy 500 SR3Z26"),
        ("sell 25mm 10y note @ 99-07 1/4", "sell 25mm ct10 99.2265625"),
        ("sell 25mm ct10 @ 99-07 1/4", "sell 25mm ct10 99.2265625"),
        ("+500 SFRZ6", "buy 500 SR3Z26"),
        ("-1,200 TYU6", "sell 1200 ZNU26"),
    ],
)
def test_a_phrase_is_the_deal_of_its_plain_line(desk, line, plain):
    assert desk.quote(line).trade == desk.quote(plain).trade


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("pay 100mm 5y from 9/15/26 to 9/15/36", "would end on 2031-09-15"),
        ("buy 100mm 1y5y swaption pay premium 500k", "second side"),
        ("pay 100mm 5y 50bp otm", "otm"),
        ("fixed rate payer 5y 100mm", "has no party after it"),
        ("pay 100mm no amort for 2y", "'no'"),
        ("where can Sample Bank get out of T7?", "is no party to T7, which is with Sample Utility"),
        ("-200 TYU6 buy", "second side"),
    ],
)
def test_a_phrase_that_the_rest_of_the_line_contradicts_is_refused(desk, line, reason):
    with pytest.raises(DeskError, match=reason):
        desk.quote(line)


@pytest.mark.parametrize("line", ["quote a receive-fixed 10y 50mm", "client wants to swap 50mm 10y to fixed"])
def test_a_side_that_rests_on_an_assumption_is_put_to_a_person(desk, line):
    deal = desk.quote(line)
    assert deal.trade.terms.side == "receive"
    assert any("is read as" in each for each in deal.questions)


def test_an_unwind_may_be_asked_for_in_full_words(desk):
    assert desk.quote("early termination of $30 million of T7").words == desk.quote("unwind 25% T7").words


def test_term_sofr_is_said_to_lack_a_tenor_only_when_it_does(desk):
    assert "no tenor" not in desk.quote("pay 30mm 4y term sofr 3m").words
    assert "no tenor" in desk.quote("pay 30mm 4y term sofr + 300").words

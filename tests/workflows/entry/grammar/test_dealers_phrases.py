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
        ("-200 TYU6 buy", "second side"),
    ],
)
def test_a_phrase_that_the_rest_of_the_line_contradicts_is_refused(desk, line, reason):
    with pytest.raises(DeskError, match=reason):
        desk.quote(line)


def test_term_sofr_is_said_to_lack_a_tenor_only_when_it_does(desk):
    assert "no tenor" not in desk.quote("pay 30mm 4y term sofr 3m").words
    assert "no tenor" in desk.quote("pay 30mm 4y term sofr + 300").words

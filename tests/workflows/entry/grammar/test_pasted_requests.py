"""Messages that are pasted whole from a chat, and a voice trader's turns of phrase. The lines are model-written."""

import pytest

from desk import DeskError

PAYS_US = "rec 100m 4y Sample Bank"


def trades(deal):
    return [leg.trade for leg in deal.legs] if hasattr(deal, "legs") else [deal.trade]


@pytest.mark.parametrize(
    ("line", "plain"),
    [
        ("Sample Bank: I pay 100mm 4y", PAYS_US),
        ("Sample Bank: where can we pay 100mm 4y", PAYS_US),
        ("[10:42 AM] Sample Bank: I'm a payer of 100mm 4y", PAYS_US),
        ("10:42:17 JANE DOE (SAMPLE BANK): need to pay 100mm 4y lch", PAYS_US),
        ("Jane Doe (Zenith Capital): I pay 100mm 4y", "rec 100m 4y Zenith Capital"),
        ("Sample Bank: we rec 100mm 4y", PAYS_US),
        ("Sample Bank: desk receives 100mm 4y", PAYS_US),
        ("got paid 100mm 4y", "rec 100m 4y"),
        ("client got paid 100mm 4y", "pay 100m 4y"),
        ("we get paid float 100mm 4y", "pay 100m 4y"),
        ("got given 100mm 4y", "pay 100m 4y"),
        ("client wants to go long duration 100mm 4y", "pay 100m 4y"),
        ("2y sofr 250 pls 2way", "2y 250mm"),
        ("pay 5y 25mm mortgage style 25y am monthly act/360", "pay 25m 5y mortgage 25y monthly"),
        ("pay 5y 25mm 25y am", "pay 25m 5y amort 25y"),
        ("pay 25mm 5y fwd 25y am", "pay 25m 5y25y"),
        ("2y ff v sofr 1bn 2bp I pay ff", "pay 1bn 2y ff/sofr 2bp"),
        ("2y ff/sofr 1bn 2bp we pay sofr", "rec 1bn 2y ff/sofr 2bp"),
        ("2y ff/sofr 1bn 2bp client pays sofr", "pay 1bn 2y ff/sofr 2bp"),
        ("5/7/10 fly 200mm, client recs the body", "pay 200m 5s7s10s"),
        ("10y vs 12y switch 40k rec the 12y", "rec 40k 10s12s"),
        ("pay 100mm 10y spreads neg 40.25", "pay 100m 10y spreads -40.25"),
        ("pay 100mm 10y spreads minus 40bp", "pay 100m 10y spreads -40"),
        ("Sample Bank pays: 4y 100mm; 20y 30mm", f"{PAYS_US}; rec 30m 20y Sample Bank"),
        ("Sample Bank pays:\n4y 100mm\n20y 30mm\nwe pay 5m 2y", f"{PAYS_US}; rec 30m 20y Sample Bank; pay 5m 2y"),
        ("Sample Bank: I pay 4y 100mm; I rec 20y 30mm", f"{PAYS_US}; pay 30m 20y Sample Bank"),
        ("10:42 Sample Bank: I pay 4y 100mm and I rec 20y 30mm", f"{PAYS_US}; pay 30m 20y Sample Bank"),
        ("Sample Bank: I pay 4y 100mm vs rec 20y 30mm", f"{PAYS_US}; pay 30m 20y Sample Bank"),
        ("Sample Bank wants out of T3, level pls", "unwind T3"),
        ("partial term 10mm of T3", "unwind 10m T3"),
    ],
)
def test_a_request_is_the_deal_of_its_plain_line(desk, line, plain):
    assert trades(desk.quote(line)) == trades(desk.quote(plain))


def test_two_tenors_beside_a_term_are_a_libor_basis(libor):
    assert libor.quote("pay 3y 1s3s 500mm 2bp").terms == libor.quote("pay 500m 3y LIBOR-1M/LIBOR-3M 2bp").terms


@pytest.mark.parametrize(
    ("line", "question"),
    [
        ("Sample Bank: I pay 100mm 4y", "'I' is read as the sender"),
        ("Sample Bank: we pay 100mm 4y", "'we' is read as the desk"),
        ("pay 10y 50 dv01", "for thousands write 50k/bp"),
        ("pay 6m 3m", "write 3mm"),
        ("2y 250", "is read as $250 million"),
        ("2y swap spread 500", "as in 500mm"),
        ("pay 50k 2s5s10s at 7", "'7' is read as a level of +7 bp, but mid is -6.91 bp; for the other sign write -7bp"),
    ],
)
def test_a_second_reading_is_asked_about(desk, line, question):
    assert any(question in each for each in desk.quote(line).questions)


@pytest.mark.parametrize("line", ["pay 50k 2s5s10s at -7", "2s10s 40", "Sample Bank: desk pays 100mm 4y"])
def test_a_plain_line_is_not_asked_about(desk, line):
    assert not desk.quote(line).questions


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("can I get a level on 100mm 15y, I'm a payer", "a customer whose message this is"),
        ("Pay Fixed (Sample Bank): 100mm 4y", "cannot be read"),
        ("partial unwind T3", "needs the part"),
        ("10y vs 12y switch 40k rec the 15y", "is that of 12y"),
        ("Sample Bank pays:\nwe pay 5m 2y\n5m 3y", "its own side or party"),
        ("Sample Bank: I pay 4y 100mm; rec 20y 30mm", "as in the deal before"),
        ("2y at 250", "outside"),
    ],
)
def test_a_request_in_doubt_is_refused(desk, line, reason):
    with pytest.raises(DeskError, match=reason):
        desk.quote(line)


@pytest.mark.parametrize("line", ["5s in 50k", "10y in 50k", "Oct meeting OIS 50k", "Sample Bank pays 50k 10y"])
def test_a_size_in_k_is_a_dv01_in_a_dealers_idiom(desk, line):
    deal = desk.quote(line)
    assert abs(deal.valuation.parallel_delta) == pytest.approx(50_000, rel=0.01)
    assert "is read as a DV01" in deal.words


@pytest.mark.parametrize(
    "line",
    [
        *(f"{side} 50k 10y at 4" for side in ("p", "pay", "r", "rec", "rcv", "receive")),
        *("cust pays $50k 10y", "cust pays 50k notional 5y", "cust pays usd 50k 5y", "cust pays 50k 5y amort"),
    ],
)
def test_a_size_in_k_stays_a_notional_in_a_plain_order_or_where_it_is_said_to_be_one(desk, line):
    assert desk.quote(line).terms.notional == 50_000


def test_a_future_without_a_quote_is_shown_at_its_curves_rate_and_is_not_booked(desk):
    deal, month = desk.quote("buy 100 FFV6"), desk.quote("pay 100m 2026-10-01 2026-11-02 effr")
    assert (deal.terms.contract, "has no quote" in deal.words) == ("ZQV26", True)
    assert deal.terms.price == pytest.approx(100 - 100 * month.par_rate, abs=0.01)
    for line in ("buy 100 FFV6", deal, "buy 100 FFV6; pay 10m 5y"):
        with pytest.raises(DeskError, match="no quote for ZQV26"):
            desk.book(line)


def test_a_basis_swap_that_is_only_asked_about_is_at_mid(desk):
    assert desk.quote("5y sofr/ff basis 200mm").profit.dollars == pytest.approx(0, abs=50)
    assert desk.quote("rec 200m 5y ff/sofr").terms.spread == 0


def test_an_unwind_at_mid_is_the_same_however_it_is_said(desk):
    assert desk.quote("unwind T7 @ mid").words == desk.quote("unwind T7").words


@pytest.mark.parametrize("line", ["pay 10y 100m TY", "pay 100m 10y ty"])
def test_the_ten_year_future_is_never_dropped_as_a_thank_you(desk, line):
    with pytest.raises(DeskError, match="seems to be a futures contract"):
        desk.quote(line)


def test_two_equal_terms_are_a_forward_swap_and_vs_3m_is_a_frequency(desk):
    assert desk.quote("rec 100mm 5y/5y").terms == desk.quote("rec 100m 5y5y").terms
    assert desk.quote("pay 100m 5y semi bond vs 3m").terms == desk.quote("pay 100m 5y s/q 30/360").terms

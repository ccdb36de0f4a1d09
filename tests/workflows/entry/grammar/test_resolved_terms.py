"""Each form of shorthand gives the dates, the side and the terms that the market means by it."""

import datetime as dt

import pytest
from pytest import approx

from desk import DeskError
from desk.internals import internals
from desk.workflows.entry.requests import read_request

NAMES = {"counterparty": ["Sample Bank"], "portfolio": []}
SPOT, DECEMBER = "2026-08-06", "2026-12-16"
MONTHLY = {"fixed_frequency": "1M", "float_frequency": "1M", "fixed_day_count": "ACT/360", "float_day_count": "ACT/360"}


def terms_of(desk, line, keys):
    terms = read_request(line, internals(desk).session.engine, NAMES).legs[0].trade.terms
    found = {key: getattr(terms, key) for key in keys}
    return {key: str(value) if isinstance(value, dt.date) else value for key, value in found.items()}


def runs(effective, maturity, **others):
    return {"effective": effective, "maturity": maturity, **others}


def pays(fixed, floating, day_count="ACT/360"):
    return {"fixed_frequency": fixed, "float_frequency": floating, "fixed_day_count": day_count}


ON_SOFR = {
    "pay 250m 10s": runs(SPOT, "2036-08-06", notional=250e6, side="pay", index="SOFR"),
    "pay 100 mio 5 yr": runs(SPOT, "2031-08-06", notional=100e6),
    "pay 1 yard 5-year": runs(SPOT, "2031-08-06", notional=1e9),
    "pay 100m 2y fwd 10y; pay 100m 10y 2y fwd": runs("2028-08-06", "2038-08-06"),
    "pay 100m Z6 5y; pay 100m 5y Z26; pay 100m dec imm 5y; pay 100m 5y imm dec26": runs(
        DECEMBER, "2031-12-17", roll="IMM"
    ),
    "pay 100m Z6Z7; pay 100m Z26 Z27": runs(DECEMBER, "2027-12-15", roll="IMM"),
    "pay 100m Z6 10y mac 4.25": runs(DECEMBER, "2036-12-16", roll="", rate=0.0425),
    "pay 100m 10y mac": runs("2026-09-16", "2036-09-16", roll=""),
    "pay 1bn sep fomc; pay 1bn fomc sep26": runs("2026-09-16", "2026-10-28", index="FEDFUNDS", notional=1e9),
    "pay 1bn sep fomc sofr": runs("2026-09-16", "2026-10-28", index="SOFR"),
    "pay 1bn oct 28 fomc; pay 1bn fomc 10/28/26": runs("2026-10-28", "2026-12-09"),
    "pay 1bn sep fomc to dec fomc": runs("2026-09-16", "2026-12-09"),
    "pay 100m 15feb36; pay 100m 2/15/36": runs(SPOT, "2036-02-15"),
    "pay 100m 2/15/30": runs(SPOT, "2030-02-15"),
    "pay 100m 5y today": runs("2026-08-04", "2031-08-04"),
    "pay 100m 5y tom": runs("2026-08-05", "2031-08-05"),
    "fra 3x6 100m": runs("2026-11-06", "2027-02-06", type="swap", index="SOFR"),
    "fra 3x6 100m libor": {"type": "fra", "index": "LIBOR-3M"},
    "Sample Bank pays 100m 5y; cust pays 100m 5y; client pays 100m 5y": {"side": "receive"},
    "pay 100m 5y mid-0.25; pay 100m 5y mid - 0.25 bp; pay 100m 5y mid-0.25bp": {"rate": 0.039635},  # 5Y is 3.966
    "pay 100m 5y par +25bp": {"spread": 0.0025},
    "rec 25m 5y monthly": pays("1M", "1M"),
    "rec 25m 5y quarterly act/360": pays("3M", "3M"),
    "rec 25m 5y semi 30/360": pays("6M", "6M", "30/360") | {"float_day_count": "ACT/360"},
    "rec 25m 5y s/q": pays("6M", "3M"),
    "rec 25m 5y sb": pays("6M", "12M", "30/360"),
    "rec 25m 5y am": pays("12M", "12M"),
    "rec 25m 5y zc": {"fixed_frequency": "Z"},
    "pay 500m 2y effr": {"type": "swap", "index": "FEDFUNDS"},
    "pay 500m 2y ff basis": {"type": "basis", "index": "FEDFUNDS", "other_index": "SOFR"},
    "rec 25m 5y 6.5 sofr+250; rec 25m 5y 6.5 sofr + 250bp": {"rate": 0.065, "spread": 0.025},
    "rec 25m 5y 1m term sofr; rec 25m 5y TSFR1M; rec 25m 5y term sofr": {"index": "TERM-SOFR-1M"} | MONTHLY,
    "rec 25m 10y amort 25y; rec 25m 10y mortgage 25y; rec 25m amort 10y": runs(SPOT, "2036-08-06"),
    "buy 100 FFV6 96.3; buy 100 ZQV26 96.3": {"contract": "ZQV26", "quantity": 100, "side": "buy"},
    "buy 25m CT10; buy 25m 10y note": {"type": "bond", "maturity": "2036-05-15", "rate": 0.045, "price": 99 + 7 / 32},
    "buy 25m 6m t-bill": {"type": "bill", "maturity": "2027-02-04"},
    "buy 50m 10y payer expiring 15mar27": runs("2027-03-17", "2037-03-17", expiry="2027-03-15"),
}
ON_LIBOR = {
    "pay 100m Z3 5y": runs("2003-12-17", "2008-12-17", roll="IMM", index="LIBOR-3M"),
    "pay 100m H4 10y mac": runs("2004-03-17", "2014-03-17"),
    "pay 100m 2/15/13": runs("2003-09-30", "2013-02-15"),
    "pay 100m 5y tom": {"effective": "2003-09-29"},  # after a weekend
    "pay 100m 5y s/q; pay 100m 5y sb; pay 100m 5y sb 3s": pays("6M", "3M", "30/360"),
    "pay 100m 5y am": pays("12M", "3M"),
    "pay 100m 5y monthly": pays("1M", "3M", "30/360"),
    "pay 100m 5y 6m libor; pay 100m 5y vs 6s": {"index": "LIBOR-6M", "maturity": "2008-09-30"},
    "pay 100m 6m libor": {"index": "LIBOR-3M", "maturity": "2004-03-30"},
    "pay 100m 2y ff basis": {"index": "FEDFUNDS", "other_index": "LIBOR-3M"},
    "pay 100m 5y 1s3s basis 2bp": {"index": "LIBOR-1M", "other_index": "LIBOR-3M"},
    "buy 100m 3s6s fra": runs("2003-12-30", "2004-03-30", type="fra", side="pay"),
    "sell 100m Z3 fra; sell 100m dec imm fra": runs("2003-12-17", "2004-03-17", type="fra", side="receive"),
    "pay 1bn oct fomc": runs("2003-10-28", "2003-12-09", index="FEDFUNDS"),
    "buy 100 Z3; buy 100 dec03 ED": {"contract": "EDZ03"},
}


def test_the_terms_on_a_sofr_book(desk):
    for lines, expected in ON_SOFR.items():
        for line in lines.split("; "):
            assert terms_of(desk, line, expected) == expected, line


def test_the_terms_on_a_eurodollar_book(libor):
    for lines, expected in ON_LIBOR.items():
        for line in lines.split("; "):
            assert terms_of(libor, line, expected) == expected, line


def test_a_term_alone_gives_its_level_and_cannot_be_booked(desk):
    assert 100 * desk.quote("5y").par_rate == approx(3.966, abs=1e-6)
    for line, same in (("10s", "pay 1m 10y"), ("5y5y", "pay 1m 5y5y")):
        assert desk.quote(line).par_rate == approx(desk.quote(same).par_rate, abs=1e-12)
        with pytest.raises(DeskError, match=r"size|side"):
            desk.book(line)


def test_a_mac_has_the_round_coupon_nearest_to_par_and_is_fair(desk):
    deal = desk.quote("pay 100m Z6 10y mac")
    assert deal.terms.rate == 0.0425
    plain = desk.quote("pay 100m 2026-12-16 2036-12-16 4.25")
    assert abs(deal.terms.rate - plain.par_rate) <= 0.00125
    # The upfront is paid at the start, 134 days on, when a dollar is worth a little less than it is today.
    assert -plain.valuation.pv / deal.terms.upfront == approx(1 / (1 + 0.037 * 134 / 360), abs=5e-4)
    assert deal.profit.dollars == approx(0, abs=0.02)
    assert "multiple of 25 bp" in deal.words and "multiple" not in desk.quote("pay 100m Z6 10y mac 4").words


def test_a_longer_amortisation_leaves_a_loans_balance_as_the_balloon(desk):
    straight = desk.quote("rec 25m 10y amort 25y").terms.notional_steps
    assert [level for _, level in straight] == [25e6 - 1e6 * year for year in range(1, 10)]
    mortgage, growth = desk.quote("rec 25m 10y 6 mortgage 25y monthly").terms.notional_steps, 1.005
    assert mortgage[-1][1] == approx(25e6 * (growth**300 - growth**119) / (growth**300 - 1), abs=1)
    with pytest.raises(DeskError, match="repaid before its maturity"):
        desk.quote("rec 25m 2y10y amort 5y")


def test_the_read_back_says_what_was_assumed(desk):
    for line, note in {
        "cust pays 100m 5y": "The customer pays, so the desk receives.",
        "I pay 100m 5y": "'I' is read as the desk.",
        "100m 5y bid": "To buy a rate is to pay fixed.",
        "pay 25k 01 5y": "It is sized for a DV01 of $25,000.",
        "pay 100m 5y mid-0.25": "Its rate is 0.25 bp under mid.",
        "pay 100m 5y term sofr": "the one-month rate",
        "pay 100m 5y dec start": "on its IMM date, 2026-12-16",
        "buy 100 TY": "'TY' is read as ZNU26.",
    }.items():
        assert note in desk.quote(line).words, line


def test_a_line_is_booked_as_it_was_read(sofr):
    trade = sofr.trade(sofr.book("Sample Bank pays 100 mio Z6 10y mac 4.25"))
    assert (trade.counterparty, trade.terms.side, trade.terms.rate) == ("Sample Bank", "receive", 0.0425)
    assert trade.terms.upfront < 0  # the desk receives a coupon that is above par, and pays for it

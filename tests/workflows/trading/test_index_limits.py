"""A floored swap and a mid-curve swaption in a book, from the read-back to the reconciliation."""

from dataclasses import replace

from pytest import approx

from desk import Swap, Swaption
from desk.workflows.studies.mid_curves import correlations

LIFE = {"notional": 25e6, "effective": "2026-05-06", "maturity": "2029-05-06", "rate": 0.05, "index": "SOFR"}


def test_a_floored_swap_is_read_back_and_reconciled(options, write):
    swap = Swap(side="receive", **LIFE, float_frequency="3M", spread=0.01, index_floor=0.05)
    words = "Each period's compounded SOFR is floored at 5.00%, before the spread; daily fixings are not."
    assert words in options.quote(swap).words
    options.book(swap, id="LOAN", counterparty="Sample Borrower")
    header = "Trade ID,Notional,Floor\n"
    for floor, breaks in (("5", []), ("0", [("index_floor",)]), ("", [("index_floor",)])):
        found = options.reconcile(write(f"{header}LOAN,25000000,{floor}\n"), "Sample Borrower")
        assert [tuple(each.fields) for each in found.breaks] == breaks


def test_a_mid_curve_states_its_correlation_and_its_risk(options):
    dates = {"effective": "2028-08-08", "maturity": "2033-08-08", "expiry": "2027-08-04", "rate": 0.04}
    terms = Swaption(side="pay", position="long", **LIFE | dates, correlation=0.95)
    deal = options.quote(terms)
    assert "a correlation of 0.95" in deal.words
    assert any(each.startswith("a rise of 0.01 in its correlation loses $") for each in deal.cautions)
    own_volatility = options.quote(replace(terms, correlation=None, premium=deal.premiums.fair)).premiums
    assert deal.premiums.market_volatility == approx(own_volatility.implied_volatility, abs=1e-4)
    options.book(terms, id="MID")
    risk, before = options.risk(), options.valuation().pv
    gain = risk.correlation_risk()["MID"]
    assert correlations(risk).summary == f"A rise of 0.01 in every correlation loses ${-gain:,.0f}."
    options.amend("MID", correlation=0.96)
    assert options.valuation().pv - before == approx(gain, rel=0.01)

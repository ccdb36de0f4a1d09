"""Swaps, basis swaps and caps on Term SOFR, against QuantLib on the same discount factors."""

import pytest
import QuantLib as ql
from pytest import approx

from desk import BasisSwap, Cap, Quote, TermIndex
from desk.market.setup import CurveRule, Setup
from tests.books import D, swap, valued
from tests.markets import swap_quotes
from tests.oracle import day, schedule
from tests.oracle_bonds import start_on
from tests.oracle_swaps import ACT_360, BONDS, curve_through, spread_through

TODAY, LIFE = D("2026-08-04"), (D("2026-07-31"), D("2031-07-31"))
SOFR = swap_quotes("SOFR", ("1M", "1Y", "2Y", "5Y", "10Y"))


@pytest.mark.parametrize("basis_bp", [None, 4])
@pytest.mark.parametrize("tenor", ["1M", "3M", "6M", "12M"])
def test_trades_agree_with_quantlib(tenor, basis_bp):
    name, later, spot = f"TERM-SOFR-{tenor}", (D("2026-09-30"), D("2030-09-30")), (D("2026-08-06"), D("2031-08-06"))
    quotes = [*SOFR, *(Quote("SOFR", "cap_vol", term, 90) for term in ("1Y", "10Y"))]
    if basis_bp:
        quotes += [Quote(name, "basis", term, basis_bp, index="SOFR") for term in ("2Y", "5Y")]
    trades = [
        swap(*LIFE, 0.04, index=name, spread=0.002),
        BasisSwap(side="pay", notional=100e6, effective=later[0], maturity=later[1], index=name, other_index="SOFR"),
        Cap(side="buy", notional=100e6, effective=later[0], maturity=later[1], rate=0.04, index=name),
        BasisSwap(side="pay", notional=1e8, effective=spot[0], maturity=spot[1], index="SOFR", other_index=name),
    ]
    now = valued(TODAY, quotes, trades, {(name, D("2026-07-29")): 0.0312})
    assert now.complete, now.problems

    today = start_on(TODAY)
    sofr = forward = ql.YieldTermStructureHandle(curve_through(today, now.curve("SOFR")))
    if basis_bp:
        forward = ql.YieldTermStructureHandle(spread_through(sofr, now.curve(name)))
    index = ql.IborIndex(
        name, ql.Period(tenor), 2, ql.USDCurrency(), BONDS, ql.ModifiedFollowing, False, ACT_360, forward
    )
    index.addFixing(ql.Date(29, 7, 2026), 0.0312)
    seasoned, dates = (schedule(*map(day, life), tenor, "SOFR") for life in (LIFE, later))
    plain = ql.VanillaSwap(ql.Swap.Receiver, 100e6, seasoned, 0.04, ACT_360, seasoned, index, 0.002, ACT_360)
    term_leg = ql.IborLeg([100e6], dates, index, ACT_360)
    basis = ql.Swap(term_leg, ql.OvernightLeg([100e6], dates, ql.Sofr(sofr), ACT_360))
    cap = ql.Cap(term_leg, [0.04])
    for each in (plain, basis):
        each.setPricingEngine(ql.DiscountingSwapEngine(sofr))
    cap.setPricingEngine(ql.BachelierCapFloorEngine(sofr, ql.QuoteHandle(ql.SimpleQuote(0.009))))
    assert now.trades.pv[:3] == approx([plain.NPV(), basis.NPV(), cap.NPV()], abs=0.01)
    if basis_bp:
        assert now.trades.par_rate[3] == approx(basis_bp / 1e4, abs=1e-10)


def test_it_has_its_own_fixings():
    now = valued(TODAY, SOFR, [swap(*LIFE, index="TERM-SOFR-3M")], {("SOFR", D("2026-07-29")): 0.03})
    assert "TERM-SOFR-3M fixing of 2026-07-29" in now.problems[0].reason


def test_it_keeps_following_sofr_when_its_other_settings_change():
    trades = [swap("2026-09-30", "2030-09-30", index="TERM-SOFR-1M")]
    setup = Setup({}, {"TERM-SOFR-1M": CurveRule("cubic")}, {})
    assert valued(TODAY, SOFR, trades, setup=setup).pv == approx(valued(TODAY, SOFR, trades).pv)


@pytest.mark.parametrize("rules", [{}, {"proxy": "SOFR", "proxy_spread": 0.0003}])
def test_a_books_own_term_sofr_is_valued_as_under_any_other_name(rules):
    def valuation(name):
        setup = Setup({name: TermIndex(name, "3M", "ACT/365F")}, {name: CurveRule(**rules)}, {})
        return valued(TODAY, SOFR, [swap("2026-09-30", "2030-09-30", index=name)], setup=setup)

    own, other = valuation("TERM-SOFR-3M"), valuation("OWN")
    assert (own.complete, own.pv) == (bool(rules), other.pv)

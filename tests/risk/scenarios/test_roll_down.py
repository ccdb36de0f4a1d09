import datetime as dt
from types import SimpleNamespace

import numpy as np
import pytest
import QuantLib as ql

from desk import Quote
from desk.errors import InputError
from desk.internals import internals
from desk.workflows.studies.running import study_of
from tests.oracle import day
from tests.oracle_swaps import Oracle


def as_given(market):
    quotes = [each for each in market.quotes.values() if each.curve == "SOFR"]
    return SimpleNamespace(date=market.date, setup=market.setup, quotes=quotes, fixings=market.fixings.rates)


def expected(desk, line, horizon="3M"):
    """The carry, roll-down and time decay of one new trade."""
    name = desk.book(line, portfolio=line)
    found = desk.risk(portfolio=line).carry(horizon)
    assert found.id.tolist() == [name]
    assert found.total[0] == pytest.approx(found.carry[0] + found.roll_down[0] + found.time_decay[0])
    return found.carry[0], found.roll_down[0], found.time_decay[0]


def test_each_swaps_total_is_quantlibs_gain_on_a_curve_that_starts_afresh_at_the_horizon(sofr):
    valuation, found = sofr.valuation(), sofr.risk().carry("6M")
    oracle, wait = Oracle(as_given(internals(sofr).session.engine.market)), (found.horizon - sofr.date).days
    oracle.curves["SOFR"].linkTo(oracle.drawn("SOFR", valuation))
    swaps = [each for each in map(sofr.trade, found.id) if each.terms.type == "swap" and each.terms.index == "SOFR"]
    swaps = [each for each in swaps if each.terms.roll != "IMM"]  # the oracle has no IMM rolls
    before = [oracle.value(each.terms).pv for each in swaps]
    curve, today = oracle.curves["SOFR"], day(sofr.date)
    now = [curve.discount(today + days) for days in range(15_000)]
    kept = now[:wait] + [now[wait] * each for each in now[:-wait]]
    curve.linkTo(ql.DiscountCurve([today + days for days in range(15_000)], kept, ql.Actual365Fixed()))
    gains = [oracle.value(each.terms).pv - pv for each, pv in zip(swaps, before, strict=True)]
    assert len(swaps) == 15
    assert found.total[np.isin(found.id, [each.id for each in swaps])] == pytest.approx(gains, abs=0.01)


@pytest.mark.parametrize("book", ["sofr", "eurodollar"])
def test_a_spot_swap_earns_the_differences_of_par_rates_on_its_forward_dv01(book, request):
    desk = request.getfixturevalue(book)
    spot, forward, shorter = (desk.quote(f"rec 100m {term}") for term in ("5y", "3m57m", "57m"))
    annuity = desk.quote(f"rec 100m 3m57m {100 * forward.par_rate + 0.1:.6f}").profit.dollars / 0.001
    carry, roll_down, decay = expected(desk, "rec 100m 5y par")
    assert carry == pytest.approx(annuity * (forward.par_rate - spot.par_rate), rel=1e-4)
    # The annuity itself grows a little as rates roll down.
    assert roll_down == pytest.approx(annuity * (spot.par_rate - shorter.par_rate), rel=0.03)
    assert decay == 0


def test_a_forward_swap_has_no_carry_and_an_upfront_or_steps_add_none(sofr):
    assert expected(sofr, "pay 100m 2y5y par")[0] == pytest.approx(0, abs=0.01)
    plain = expected(sofr, "rec 100m 5y 4")[0]
    assert expected(sofr, "rec 100m 5y 4 upfront=3m")[0] == pytest.approx(plain)
    assert expected(sofr, "rec 100m 5y 3 rate_steps=2028-08-06:5")[0] == pytest.approx(plain)
    assert expected(sofr, "rec 100m 5y par zero")[0] == pytest.approx(plain)


def test_on_a_flat_curve_only_a_credit_spread_earns_anything(empty):
    empty.date = "2026-08-04"
    empty.add_quotes(*[Quote(name, "zero", "30Y", 4, compounding="continuous") for name in ("SOFR", "TREASURY")])
    assert sum(expected(empty, "rec 100m 7y 6")) == pytest.approx(0, abs=0.01)
    line = "buy 10m bond 5 2036-05-15 credit_spread_bp=100"
    carry, roll_down, _ = expected(empty, line)
    pv = empty.valuation().where(portfolio=line).pv
    assert carry + roll_down == pytest.approx(pv * 0.01 * 92 / 365, rel=0.002)


def test_a_future_rolls_down_to_the_price_of_the_contract_before_it(sofr):
    _, roll_down, decay = expected(sofr, "buy 100 SR3H29", sofr.date + dt.timedelta(91))
    assert roll_down + decay == pytest.approx(100 * 2_500 * (96.08 - 96.045), rel=0.01)
    assert 0 < decay < roll_down


def test_an_option_that_expires_by_the_horizon_loses_its_time_value(options):
    line = "buy 100m 1m10y payer 5.5"
    worth = options.quote(line).premiums.fair
    assert sum(expected(options, line)) == pytest.approx(-worth, abs=1)
    # At the money, a normal option's value goes as the square root of its time.
    line = "buy 100m 1y5y payer atm"
    worth = options.quote(line).premiums.fair
    assert expected(options, line)[2] == pytest.approx(worth * ((273 / 365) ** 0.5 - 1), rel=0.01)


def test_portfolios_add_up_to_the_book_and_a_trade_without_a_value_is_named(sofr):
    whole = sofr.risk().carry().total.sum()
    sofr.book("rec 100m 5y 4 tbill")
    study = study_of(sofr.risk(), "carry")
    assert sum(row[-1] for row in study.table.rows) == pytest.approx(whole)
    assert "SD1" in study.problems[0]
    assert study.table.total[0] == "Total (INCOMPLETE)"


@pytest.mark.parametrize("horizon", ["2020-01-01", "11Y", "soon", ""])
def test_a_bad_horizon_is_refused(textbook, horizon):
    with pytest.raises(InputError) as refusal:
        textbook.risk().carry(horizon)
    assert refusal.value.field == "horizon"


def test_an_empty_selection_has_no_rows(textbook):
    textbook.add_name("portfolio", "Unused")
    assert len(textbook.risk(portfolio="Unused").carry().total) == 0

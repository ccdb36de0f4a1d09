"""Corrections, lists of options, sizes by vega and hedges, as they are said. The lines are model-written."""

import pytest

from desk.errors import InputError
from desk.internals import internals
from desk.risk.deals import valued_alone
from desk.workflows.entry.marks import MarkState, marks
from desk.workflows.entry.requests import read_request

NAMES = {"counterparty": [], "portfolio": []}
SAME = {
    "acme recs 300m 2y": "pay 300m 2y acme",
    "sell 3m2y buy 1y2y payers 100m each": "sell 100m 3m2y payer; buy 100m 1y2y payer",
    "cust buys 50m 3m2y/1y2y payer calendar": "buy 50m 3m2y payer; sell 50m 1y2y payer",
    "buy 50m 1y2y payer vs 1y2y receiver": "buy 50m 1y2y payer; sell 50m 1y2y receiver",
    "buy 50m 3m2y rr 25 out, long the receiver": "sell 50m 3m2y rr 50 wide",
    "buy 50m 6m expiry into 1y fwd 1y midcurve receiver": "buy 50m 6m1y1y receiver",
    "buy 50m 1y2y payer 25 above the forward": "buy 50m 1y2y payer atm+25",
    "pay 50m matching the may 2036s": "pay 50m 2036-05-15",
    "pay 50m dec 10s": "pay 50m Z6 10y",
    "cust wants out of T3, 25m partial": "unwind 25m T3",
    "pay 100m 5y, sorry make that 150m": "pay 150m 5y",
    "pay 100m 5y no sorry rec": "rec 100m 5y",
    "pay 100m 10y sorry 2y fwd": "pay 100m 2y10y",
    "pay 150m not 100m 5y at 3.96 and a half": "pay 150m 5y 3.965",
    "pay 3y 8mm to 32mm accreting": "pay 8mm 3y notional_steps=1y:20m|2y:32m",
}
REFUSED = {
    "maybe paying 100m 5y": "is not known",
    "pay 50k vega 5y": "almost no vega",
    "sell 3m2y buy 1y2y straddles 100m each at 250": "for each of the options, or for them all",
    "pay 100m 5y vs rec 50m 10y, make that 60m": "could correct",
    "roll T1 into 10y": 'type unwind T1, and then receive 100mm 10y "Sample Utility"',
}


@pytest.fixture
def engine(desk):
    return internals(desk).session.engine


def trades(line, engine):
    return [leg.trade for leg in read_request(line, engine, NAMES).legs]


@pytest.mark.parametrize("line", SAME)
def test_a_request_is_the_deal_that_it_says(engine, line):
    assert trades(line, engine) == trades(SAME[line], engine)


@pytest.mark.parametrize("line", REFUSED)
def test_a_request_in_doubt_is_refused(engine, line):
    with pytest.raises(InputError, match=REFUSED[line]):
        trades(line, engine)


def test_options_that_are_sized_by_vega_have_that_vega(engine):
    legs = trades("buy 50k vega 2y2y straddle vs sell 1y2y payer vega neutral", engine)
    vegas = [valued_alone([each], engine).trades.vega[0] for each in legs]
    assert vegas == pytest.approx([25_000, 25_000, -50_000], rel=1e-3)


@pytest.mark.parametrize(
    ("line", "side"),
    [("buy 100m 3m2y payer atm+20 w/ delta", "receive"), ("rec 50m matched maturity vs 4.25 aug 35s", "sell")],
)
def test_a_hedged_deal_has_no_delta_and_no_profit(engine, line, side):
    legs = trades(line, engine)
    values = [valued_alone([each], engine) for each in legs]
    assert legs[1].terms.side == side
    assert sum(each.parallel_delta for each in values) == pytest.approx(0, abs=2)
    assert sum(each.trades.pv[0] for each in values) == pytest.approx(0, abs=500)
    assert {each.state for each in marks(line, engine.market, NAMES)} == {MarkState.UNDERSTOOD}


@pytest.mark.parametrize(
    ("line", "asked"), [("buy 50m 2y cap 4 with delta", "the option alone"), ("mtm on T3", "to book it ends T3")]
)
def test_what_is_dealt_beyond_or_short_of_the_line_is_asked_about(desk, line, asked):
    assert any(asked in each for each in desk.quote(line).questions)


def test_a_customers_side_of_the_wings_is_read_back_leg_by_leg(engine):
    notes = read_request("2s3s5s 25k, client pays the wings", engine, NAMES, level_only=True).notes
    assert "The customer pays the wings, so the desk receives the wings and pays 3y." in notes

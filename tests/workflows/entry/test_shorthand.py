"""Shorthand, and what a quote makes of it."""

import contextlib
import math

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from desk import Desk, DeskError
from desk.internals import internals
from desk.trades.amortising import periods_of
from desk.workflows.entry.shorthand import EXAMPLES, Shorthand, ShorthandError
from desk.workflows.entry.typed_schedule import pasted_schedule, with_entry
from tests.books import D

NAMES = {"counterparty": ["ABC Corp", "Client 05", "Client 06", "Sample Airline"], "portfolio": ["Flow"]}


def fields(desk, line):
    found = Shorthand(line, internals(desk).session.engine.market, NAMES).fields
    return {key: value for key, value in found.items() if (key, value) not in (("type", "swap"), ("index", "SOFR"))}


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (
            "rec 200m 5y 3.39 ABC",
            {"side": "receive", "notional": "200m", "maturity": "5y", "rate": "3.39", "counterparty": "ABC Corp"},
        ),
        (
            "PAY 50mm 2y5y ff",
            {"side": "pay", "notional": "50mm", "effective": "2y", "maturity": "5y", "index": "FEDFUNDS"},
        ),
        ("fra 3x6 100m", {"effective": "3m", "maturity": "3m", "notional": "100m"}),
        (
            "fra 3x6 100m libor",
            {"type": "fra", "effective": "3m", "maturity": "3m", "notional": "100m", "index": "LIBOR-3M"},
        ),
        ("sell 25 EDZ03", {"side": "sell", "type": "future", "contract": "EDZ03", "quantity": "25"}),
        (
            "b sr3h27 1000 @96.2",
            {"side": "buy", "type": "future", "contract": "SR3H27", "quantity": "1000", "price": "96.2"},
        ),
        ("100m 6m", {"notional": "100m", "maturity": "6m"}),
        ("18m 1bn -0.25%", {"notional": "1bn", "maturity": "18m", "rate": "-0.25%"}),
        ("50k dv01 10yr T +45bp", {"notional": "50k/bp", "maturity": "10y", "rate": "T+45"}),
        (
            "rec fixed 1.5y to ABC Corp at 3",
            {"side": "receive", "maturity": "18m", "counterparty": "ABC Corp", "rate": "3"},
        ),
        ("25 lots sfrh7 @ 96.2", {"type": "future", "contract": "SR3H27", "quantity": "25", "price": "96.2"}),
        ("10m Bank of Nowhere", {"notional": "10m", "counterparty": "Bank of Nowhere"}),
        ("dv01 50k 10y", {"notional": "50k/bp", "maturity": "10y"}),
        (
            "25,000,000 2027-01-15 2030-01-15",
            {"notional": "25,000,000", "effective": "2027-01-15", "maturity": "2030-01-15"},
        ),
        ("10m 2027-01-15 3y", {"notional": "10m", "effective": "2027-01-15", "maturity": "3y"}),
        (
            "10m client 05 2y 4 #fl",
            {"notional": "10m", "counterparty": "Client 05", "maturity": "2y", "rate": "4", "portfolio": "Flow"},
        ),
        ("10m with airline", {"notional": "10m", "counterparty": "Sample Airline"}),
        ('10m "Par Bank" stub="long front"', {"notional": "10m", "counterparty": "Par Bank", "stub": "long front"}),
        ("10m Smith & Jones", {"notional": "10m", "counterparty": "Smith & Jones"}),
        ("sofr/libor -2.5bp", {"type": "basis", "other_index": "LIBOR-3M", "spread_bp": "-2.5"}),
    ],
)
def test_a_line_fills_these_fields(sofr, line, expected):
    assert fields(sofr, line) == expected


@pytest.mark.parametrize(
    ("line", "word", "reason"),
    [
        ("recieve 200m 5y", "recieve", "did you mean receive"),
        ("rec 200m 5y 3.39 sofrr", "sofrr", "did you mean sofr"),
        ("rec 200x 5y", "200x", "cannot be read"),
        ("rec 200m 5y 3,39%", "3,39%", "cannot be read"),
        ("rec 200m 5y 7y", "7y", "second maturity, after '5y'"),
        ("rec 200m 5y 3.39 3.40", "3.40", "second rate"),
        ("rec 200m Zed 5y", "Zed", "goes last, or in quotes"),
        ("rec 200m 5y Sample", "Sample", "could be any of"),
        ("buy 200m 5y", "buy", "write receive or pay"),
        ("sell 25 SR3H27 5y", "5y", "no place in this future"),
        ("fra 6x3 1m", "6x3", "must end after it starts"),
        ("rec 200m 5y lookbak=2", "lookbak=2", "did you mean lookback"),
        ("rec 200m 5y 339", "339", "outside -10% to 50%"),
        ("sell 25 SR3A27", "SR3A27", "is not a contract"),
        ("rec 200m 5y 3,39", "3,39", "cannot be read"),
        ("rec 200m 5y 3.4 Sample Bank Stub", "Stub", "after the counterparty Sample Bank"),
        ("pay 100m 5y 3.44 floating", "floating", "cannot be read"),
        ("rec 200m 5y prime+2bp", "prime+2bp", "cannot be read"),
        ("sell 2.5 SR3H27", "2.5", "whole number"),
        ("buy 100m 1y5y payer 25bp", "25bp", "distance from the money"),
        ("buy 100m 5y cap 4.5 120bp", "120bp", "could be a premium"),
        ("rec 1m 5y cms10y 4", "4", "needs its unit"),
    ],
)
def test_a_refusal_points_at_the_word(sofr, line, word, reason):
    with pytest.raises(ShorthandError, match=reason) as refusal:
        sofr.quote(line)
    assert line[refusal.value.start :][: refusal.value.length] == word


WORDS = [word for line in EXAMPLES for word in line.split()] + [
    "0",
    "0m",
    "999y",
    "1e9",
    "dv01",
    "t+",
    "type=bill",
    "=",
    '"',
]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.sampled_from(WORDS) | st.text(max_size=6), max_size=6),
    st.sampled_from(["", "rec 10m 2y", "buy 5m 1y", "buy 5m 1y2y payer", "sell 5m 2y cap", "buy 5 SR3H27 put"]),
)
def test_any_line_gives_a_deal_or_a_clear_refusal(options, words, start):
    with contextlib.suppress(DeskError):
        assert "The desk" in options.quote(" ".join([start, *words])).words


def test_every_example_in_the_help_is_a_deal(options):
    for line in [line for line in EXAMPLES if " " in line and line[0] != '"']:
        assert options.quote(line.replace("EDZ03", "SR3Z26")).valuation.complete, line


def test_the_textbook_swaps_profit(textbook):
    deal = textbook.quote("rec 200m 5y 3.39 ABC")
    assert (round(deal.profit.running, 2), round(deal.profit.upfront, 2), round(deal.profit.dollars)) == (
        2.64,
        12.28,
        245_639,
    )
    assert (round(100 * deal.par_rate, 4), math.isnan(deal.over_treasuries)) == (3.3636, True)


def test_an_upfront_paid_on_the_day_is_in_the_profit(textbook):
    deal = textbook.quote("rec 200m 5y 3.39 upfront=-45639")
    assert (round(deal.valuation.pv), round(deal.profit.dollars)) == (245_639, 200_000)


def test_the_spread_over_treasuries_is_the_quoted_one(copy_book, tmp_path):
    with Desk.open(copy_book("eurodollar", tmp_path / "book.db")) as desk:
        assert 1e4 * desk.quote("rec 10m 12y").over_treasuries == approx(60, abs=0.01)
        assert desk.quote("rec 10m 10y T+47").profit.running == approx(0, abs=0.001)


@pytest.mark.parametrize(
    "line", ["rec 50k/bp 10y", "pay 50k/bp 2y5y 4.4", "rec 50k/bp 7y mortgage", "sell SR3H27 50k/bp"]
)
def test_a_size_by_dv01(sofr, line):
    assert abs(sofr.quote(line).valuation.parallel_delta) == approx(50_000, abs=15)


def test_imm_starts_and_rolls_on_imm_dates(sofr):
    for line in ("pay 1m imm 2y", "pay 1m 2y effective=imm"):
        terms = sofr.quote(line).terms
        assert (terms.effective, terms.maturity, terms.roll) == (D("2026-09-16"), D("2028-09-20"), "IMM")


@pytest.mark.parametrize(
    "line", ["rec 100m 5y", "pay 100m 10y zero", "rec 100m 7y amort", "pay 100m 5y 3 rate_steps=2y:4"]
)
@pytest.mark.parametrize(
    ("unknown", "profit", "unit"), [("rate", 2, "running"), ("spread", 250e3, "dollars"), ("upfront", 12, "upfront")]
)
def test_solving_gives_the_profit_asked_for(sofr, line, unknown, profit, unit):
    deal = sofr.quote(line, solve=unknown, profit=profit, unit=unit)
    assert getattr(deal.profit, unit) == approx(profit, abs=45 if unit == "dollars" else 0.001)  # rates keep 0.001 bp


def test_straight_line_and_mortgage_schedules(textbook):
    assert [each.notional for each in periods_of(textbook.quote("rec 100m 2y 6 amort").terms)] == [
        100e6,
        75e6,
        50e6,
        25e6,
    ]
    owed = [each.notional for each in periods_of(textbook.quote("rec 100m 5y 6 mortgage").terms)]
    level = 100e6 * 0.03 / (1 - 1.03**-10)
    assert [now * 1.03 - then for now, then in zip(owed, [*owed[1:], 0], strict=True)] == approx([level] * 10, abs=2)


def test_a_schedule_takes_entries_and_pastes(textbook):
    periods = periods_of(textbook.quote("rec 100m 2y 6").terms)
    assert [each.notional for each in with_entry(periods, 2, "notional", "40m")] == [100e6, 100e6, 40e6, 40e6]
    pasted = pasted_schedule("2004-03-26\t80,000,000\t5.5%\n2005-03-26\t10m\t7", periods, 0, "notional")
    assert [each[1:3] for each in pasted] == [(100e6, 0.06), (80e6, 0.055), (80e6, 0.055), (10e6, 0.07)]
    for text, reason in (
        ("1\n2\n3\n4\n5", "has 4 periods"),
        ("2004-03-29\t1", "row 1: no later period"),
        ("1m\nx", "row 2"),
    ):
        with pytest.raises(DeskError, match=reason):
            pasted_schedule(text, periods, 0, "notional")


@pytest.mark.parametrize(
    ("line", "doubt"),
    [
        ("rec 100m 5y 3.39", ""),
        ("rec 100m 5y 3.93", "56.6 bp a year off the market, in the desk's favour"),
        ("rec 100m 5y 3.93 upfront=-2.6m", ""),
        ("rec 2bn 5y 3.39", "outsized"),
        ("rec 200m 5y 3.39 ABC", "duplicate of T1"),
        ("buy 25 EDZ03 98.38", "far from the market's 98.83"),
        ("buy 25000 EDZ03", "outsized"),
    ],
)
def test_what_asks_for_confirmation(textbook, line, doubt):
    assert [doubt in each for each in textbook.quote(line).doubts] == [True] * bool(doubt)


def test_a_back_to_back_pair_keeps_its_margin(textbook):
    ids = textbook.book_pair("rec 50m 2y 2 fixed_frequency=3M ABC", back_to_back="Bank", margin=0.001)
    pair = textbook.valuation().only(ids)
    assert pair.net_flows().amount == approx([12_500] * 8)
    assert pair.trades.terms.counterparty.tolist() == ["ABC Corp", "Bank"]
    assert textbook.undo().trades.id.tolist() == ["T1"]


def test_a_long_schedule_of_spreads_is_not_held_to_the_length_of_one_word(sofr):
    steps = "|".join(f"{2027 + year}-08-06:{10 + year}" for year in range(25))
    assert len(sofr.quote(f"pay 10m 30y 4 spread_steps_bp={steps}").trade.terms.spread_steps) == 25

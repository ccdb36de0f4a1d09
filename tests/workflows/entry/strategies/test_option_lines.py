"""Options in shorthand, by the terms that each line resolves to, on the made-up market of 2026-08-04."""

import datetime as dt
import random

import pytest
from pytest import approx

from desk.errors import InputError
from desk.internals import internals
from desk.trades.strategies import Held, strategy_of
from desk.trades.table import as_row
from desk.workflows.closing.checks import exercises
from desk.workflows.entry.marks import MarkState, marks
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.strategies.premiums import shares

NAMES = {"counterparty": ["Sample Bank", "Corridor Partners"], "portfolio": []}
UP, DOWN = True, False


@pytest.fixture(scope="module")
def desk(open_book, tmp_path_factory):
    with open_book("options", tmp_path_factory.mktemp("strategies") / "book.db") as opened:
        yield opened


def rows(desk, line):
    return [as_row(leg.trade) for leg in internals(desk).trading.read(line).legs]


def fields(desk, line):
    return Shorthand(line, internals(desk).session.engine.market, NAMES).fields


@pytest.mark.parametrize(
    ("line", "name", "legs"),
    [
        ("buy 100m 1x10 strad 4.25", "straddle", [(UP, 0.0425, 1e8), (DOWN, 0.0425, 1e8)]),
        ("cust buys 100m 1y10y strangle 4.75 3.75", "strangle", [(DOWN, 0.0375, -1e8), (UP, 0.0475, -1e8)]),
        ("buy 100m 1y10y payer spread 4.5 5", "payer spread", [(UP, 0.045, 1e8), (UP, 0.05, -1e8)]),
        ("buy 1mm 1x10 1x2 rec spread 4/3.5", "receiver 1x2 spread", [(DOWN, 0.04, 1e6), (DOWN, 0.035, -2e6)]),
        ("sell 100m 3y corridor 4/5", "cap spread", [(UP, 0.04, -1e8), (UP, 0.05, 1e8)]),
        ("buy 5 SFRH7 9612/37 strangle", "strangle", [(DOWN, 96.125, 5), (UP, 96.375, 5)]),
        ("buy 5 SR3H27 put fly 96.0 25 wide", "put fly", [(DOWN, 96.25, 5), (DOWN, 96, -10), (DOWN, 95.75, 5)]),
    ],
)
def test_a_strategy_has_its_legs_and_is_known_by_them(desk, line, name, legs):
    found = rows(desk, line)
    assert [tuple(Held.of(row)) for row in found] == legs
    assert strategy_of(found[::-1])[:2] == (name, "buy" if legs[0][2] > 0 else "sell")


def test_widths_and_offsets_are_from_the_forward(desk):
    forward = desk.quote("pay 100m 2027-08-06 10y").par_rate
    for line, distances in {
        "1y10y straddle": [0, 0],
        "1y10y 100 wide strangle": [-50, 50],
        "1y10y risk reversal 100": [50, -50],
        "1y10y receiver -25": [-25],
    }.items():
        assert [1e4 * (row["rate"] - forward) for row in rows(desk, line)] == approx(distances, abs=0.006), line


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("buy 100m 1y10y payer atm+50 620c", {"rate": "par+50", "premium": "620bp"}),
        ("buy 100m 5y floor -50 at 17bp", {"rate": "par-50", "premium": "17bp"}),
        ("buy 100m 5y floor -0.25", {"rate": "-0.25"}),
        ("buy 100m 5y collar 5 -0.5", {"rate": "5", "floor_rate": "-0.5"}),
        ("cust pays 250k for 25m 3y 4.5% cap", {"side": "sell", "premium": "250k", "notional": "25m"}),
        ("buy 18m 5y payer for 2mm", {"effective": "18m", "notional": "2mm"}),
        ("sell 25m 5y costless collar floor 3", {"rate": "solve", "floor_rate": "3", "premium": "0"}),
        ("sell 25m 3y cap 4/4.5/5", {"rate": "4", "rate_steps": "2027-08-06:4.5|2028-08-06:5"}),
        ("rec 25m 5y floor 0", {"type": "swap", "index_floor": "0"}),
        ("rec 25m 5y 4.1 floored capped at 6", {"rate": "4.1", "index_floor": "0", "index_cap": "6"}),
        ("cust pays 25m 5y 4.05 w/ 50bp floor", {"rate": "4.05", "index_floor": "0.5"}),
        ("25m 5y floor 0", {"type": "floor", "rate": "0"}),
        ("buy 5 0QZ6 96.5 call 8 ticks", {"contract": "SR3Z27", "expiry": "2026-12-11", "price": "8bp"}),
        ("buy 100m 5y cap 4 Corridor Partners", {"type": "cap", "counterparty": "Corridor Partners"}),
        ("buy 100m 1y10y payer 4.5 CS", {"counterparty": "CS"}),
    ],
)
def test_a_single_deals_words_fill_its_fields(desk, line, expected):
    assert expected.items() <= fields(desk, line).items()


def test_a_mid_curve_starts_a_year_after_spot_from_its_expiry(desk):
    (row,) = rows(desk, "buy 100m 1y1y5y payer fwd premium")
    dates = [str(row[name]) for name in ("expiry", "settlement", "effective", "maturity")]
    assert (dates, row["correlation"]) == (["2027-08-04", "2027-08-06", "2028-08-06", "2033-08-06"], 0.95)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("buy 100m 5y straddle", "cap/floor straddle"),
        ("buy 100m 1x10 cap straddle", "FRA's months"),
        ("pay 100m 1y10y straddle", "write buy or sell"),
        ("buy 100m 1y10y strangle 4", "needs 2 strikes"),
        ("buy 100m 1y10y payer 4.5/5", "payer spread"),
        ("buy 100m 1y10y straddle at -5bp", "below zero"),
        ("buy 100m 5y cap 4/4.5/5", "runs for 5 years"),
        ("rec 25m 5y daily floor 0", "each day's rate"),
        ("buy 100m 5y zero cost collar cap 3", "no strike gives a premium of $0"),
        ("buy 100m 1y10y payer solve strike premium=0", "no strike makes"),
    ],
)
def test_what_could_be_two_deals_or_none_is_refused(desk, line, reason):
    with pytest.raises(InputError) as refusal:
        rows(desk, line)
    assert reason in str(refusal.value)


def test_the_full_ticket_never_takes_one_leg_for_the_package(desk):
    with pytest.raises(InputError, match="package of options"):
        fields(desk, "buy 100m 1y10y payer spread 4.5 5")
    assert {
        each.state for each in marks("buy 9mm 1y10y payer fly 3/4/5 12c", internals(desk).session.engine.market, NAMES)
    } == {MarkState.UNDERSTOOD}


@pytest.mark.parametrize(
    ("line", "bp"),
    [
        ("buy 100m 1y10y payer solve strike premium=170bp", 170),
        ("sell 100m 2y zero cost collar cap 4.5", 0),
        ("buy 100m 1y10y risk reversal 5 zero cost", 0),
    ],
)
def test_a_solved_strike_makes_the_premium_fair(desk, line, bp):
    deal = desk.quote(line)
    assert (deal.premiums.dealt, deal.premiums.fair_bp) == (bp * 1e4, approx(bp, abs=0.03))


def test_a_floored_swap_at_par_is_fair(desk):
    floored = desk.quote("rec 25m 2y floor 3 par")
    assert floored.profit.running == approx(0, abs=0.005)
    assert floored.terms.rate > desk.quote("rec 25m 2y").par_rate + 1e-4


def test_shared_premiums_net_to_the_cent_and_none_is_negative():
    assert shares(110.0, [150.0, 50.0], [1, -1]) == [157.5, 47.5]
    draw = random.Random(1)
    for _ in range(200):
        signs = [1, -1, *draw.choices((1, -1), k=2)]
        premium = round(draw.uniform(-1e6, 1e6), 2)
        found = shares(premium, [draw.uniform(0, 3e5) for _ in signs], signs)
        assert min(found) >= 0
        assert sum(sign * each for sign, each in zip(signs, found, strict=True)) == approx(premium, abs=1e-6)


def test_a_spread_is_booked_unwound_at_a_premium_and_undone_as_one(desk):
    deal = desk.quote("buy 100m 1y10y payer spread 4.5 5 at 110bp")
    assert deal.legs[0].terms.premium - deal.legs[1].terms.premium == approx(1_100_000)
    count, package = len(desk.valuation().trades.id), desk.book(deal)
    # The first premium is still to be paid, and stays due.
    assert desk.quote(f"unwind {package}").fee == approx(deal.premiums.fair, abs=0.02)
    assert desk.quote(f"unwind {package} at 112bp").fee == approx(1_120_000, abs=0.02)
    desk.undo()
    assert len(desk.valuation().trades.id) == count


def test_at_expiry_one_leg_of_a_straddle_is_exercised_and_the_other_expires(desk):
    package = desk.book("buy 10m 5y straddle 3 expiring 2026-08-04 440c trade_date=2026-07-01")
    payer, receiver = internals(desk).packages.legs_of(package)
    warnings = " ".join(exercises(internals(desk).session.engine, dt.date(2026, 8, 4)))
    assert f"{receiver} (the receiver of the straddle {package})" in warnings
    swap = desk.exercise(payer)
    assert (desk.trade(swap).terms.side, desk.trade(swap).package, desk.trade(receiver).status) == ("pay", "", "")
    assert desk.settle_expiries()[receiver] == "expire"

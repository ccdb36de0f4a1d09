"""Levels, carry and roll-down: their definitions, their nulls, and what an edit costs."""

import datetime as dt
import random
from dataclasses import replace
from unittest.mock import patch

import pytest

from desk import BasisSwap, Bond, Future, Swap, Swaption
from desk.dates.tenors import Tenor
from desk.internals import internals
from desk.pricing.compiled import CompiledTrades
from desk.risk.levels import BP, PERCENT, PRICE, Level, LevelLeg, LevelSet, mark_of

SPOT = dt.date(2026, 8, 6)


def swap(start, months, **more):
    life = {"effective": Tenor(start).after(SPOT), "maturity": Tenor(start + months).after(SPOT)}
    return Swap(**{"side": "pay", "notional": 1e8, "rate": 0.03, "index": "SOFR"} | life | more)


@pytest.fixture
def engine(sofr):
    return internals(sofr).session.engine


@pytest.fixture
def par_bp(sofr):
    return lambda terms: 1e4 * sofr.price(terms).trades.par_rate[0]


def test_a_package_has_the_weighted_figures_of_its_legs_whatever_their_sides_and_sizes(engine):
    seeded = random.Random(16)
    legs = [
        LevelLeg(swap(seeded.choice((0, 0, 6, 60)), seeded.randint(4, 360)), seeded.uniform(-2, 2)) for _ in "abcde"
    ]
    turned = [leg._replace(terms=replace(leg.terms, side="receive", notional=7e5, upfront=1e4)) for leg in legs]
    whole, *parts = LevelSet([Level(tuple(turned), BP), *(Level.of(leg.terms) for leg in legs)]).marks(engine)
    sums = [sum(leg.weight * part[at] for leg, part in zip(legs, parts, strict=True)) for at in range(3)]
    assert whole[:3] == pytest.approx((100 * sums[0], *sums[1:]), abs=1e-8)


@pytest.mark.parametrize(
    ("start", "months", "why"),
    [(0, 2, "ends"), (0, 3, "ends"), (1, 1, "ends"), (2, 60, "starts"), (0, 4, ""), (3, 60, "")],
)
def test_a_swap_that_starts_or_ends_within_the_horizon_has_a_level_alone(engine, start, months, why):
    mark = mark_of(Level.of(swap(start, months)), engine)
    assert 3 < mark.level < 5
    assert mark.why_no_carry == (why and f"it {why} within the horizon")
    assert (mark.carry_bp is None, mark.roll_bp is None) == (bool(why), bool(why))


def test_a_horizon_in_days(engine, par_bp):
    five, week = swap(0, 60), dt.timedelta(7)
    mark = mark_of(Level.of(five), engine, Tenor(days=7))
    assert mark.carry_bp == pytest.approx(par_bp(replace(five, effective=SPOT + week)) - par_bp(five))
    assert mark.roll_bp == pytest.approx(par_bp(five) - par_bp(replace(five, maturity=five.maturity - week)))


def test_an_amortising_swap_rolls_down_with_its_steps(engine, par_bp):
    steps = [("2027-08-06", 6e7), ("2028-08-06", 2e7)]
    mark = mark_of(Level.of(whole := swap(0, 36, notional_steps=steps)), engine, Tenor(12))
    carried = swap(12, 24, notional=6e7, notional_steps=steps[1:])
    rolled = swap(0, 24, notional=6e7, notional_steps=[("2027-08-06", 2e7)])
    assert mark[1:3] == pytest.approx((par_bp(carried) - par_bp(whole), par_bp(whole) - par_bp(rolled)))


def test_a_running_swap_has_the_carry_of_its_part_from_spot(engine):
    running, fresh = LevelSet([Level.of(swap(-6, 66)), Level.of(swap(0, 60))]).marks(engine)
    assert running[1:3] == pytest.approx(fresh[1:3]) and abs(running.level - fresh.level) > 1e-5


@pytest.mark.parametrize("horizon", [Tenor(1), Tenor(days=7)])
@pytest.mark.parametrize(
    "dates",
    [
        {"effective": "2026-12-16", "maturity": "2031-12-17", "roll": "IMM"},
        {"effective": "2026-06-17", "maturity": "2031-06-18", "roll": "IMM"},
        {"effective": "2026-11-30", "maturity": "2031-11-30", "roll": "EOM"},
        {"first_regular": "2026-11-06", "last_regular": "2030-11-06"},
        {"fixed_frequency": "Z"},
        {"break_dates": ["2031-08-01"]},
    ],
)
def test_swaps_on_any_schedule_roll_down_a_rising_curve(engine, dates, horizon):
    mark = mark_of(Level.of(swap(0, 60, **dates)), engine, horizon)
    assert 0 < mark.roll_bp < 1.5, mark


def test_other_products_have_the_levels_that_they_are_quoted_by(engine):
    life = {"notional": 1e8, "effective": SPOT, "maturity": "2028-08-06"}
    basis = BasisSwap(side="pay", index="FEDFUNDS", other_index="SOFR", **life)
    future = Future(side="sell", contract="SR3Z26", quantity=5, price=90)
    levels = [
        Level.of(each) for each in (basis, future, Bond(side="sell", notional=1e6, rate=0.045, maturity="2036-05-15"))
    ]
    quoted = dict(zip((each.name for each in engine.calibration.used), engine.curves.rates, strict=True))
    assert [each.unit for each in levels] == [BP, PRICE, PERCENT]
    marks = LevelSet(levels).marks(engine)
    assert [each.level for each in marks] == pytest.approx([2, 96.285, 100 * quoted["TREASURY bond 10Y"]])
    assert [each.roll_bp is None for each in marks] == [False, True, True]
    assert Level.of(Swaption(**vars(swap(12, 60)), position="long")) is None


def test_a_level_that_cannot_be_had_says_why_and_spoils_no_other(engine):
    unquoted = Future(side="buy", contract="SR3Z33", quantity=1, price=96)
    bad, far, good = LevelSet([Level.of(each) for each in (unquoted, swap(0, 720), swap(0, 600))]).marks(engine)
    assert (bad.level, bad.problem) == (None, "there is no quote for SR3Z33 on 2026-08-04")
    assert (far.extrapolated, good.extrapolated, good.level) == (True, False, pytest.approx(4.052))


def test_an_edit_compiles_nothing(sofr, engine):
    levels = LevelSet([Level.of(swap(0, 120))])
    levels.marks(engine)
    with patch.object(CompiledTrades, "of", side_effect=AssertionError):
        edited = internals(sofr.what_if({"SOFR swap 10Y": 4.3})).engine
        assert levels.marks(edited)[0].level == pytest.approx(4.3)

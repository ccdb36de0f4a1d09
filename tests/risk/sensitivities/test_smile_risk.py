"""Vega, skew, curvature and theta, against finite differences."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from desk import Quote, Swap
from desk.errors import InputError
from desk.market.market import MarketEdit
from desk.market.quotes import point_of
from desk.pricing.smiles.reader import reader_of
from desk.risk.analytics.options import OptionCalculator
from desk.risk.holding import Holding, shifted_curves
from desk.risk.limits import quick_usages
from desk.risk.scenarios.roll_down import expected_carry
from desk.risk.scenarios.shifts import shifted_vols, shifts_of
from desk.risk.scenarios.stress import Stress
from desk.risk.valuation import Valuation
from desk.trades.trade import Trade
from tests.books import LIBOR
from tests.option_market import DATE, life, valued
from tests.risk.smile_books import OPTIONS, smile_engine, smiles

POINT = f"{LIBOR} vol 2Yx5Y"


def bumped(engine, size):
    """Return each trade's central difference in the move that `size` gives each quote, by editing the quotes."""

    def pvs(step):
        quotes = {n: replace(q, value=q.value + step * size(q)) for n, q in engine.market.volatilities.items()}
        return Valuation(engine.with_market(MarketEdit(quotes).applied_to(engine.market))).trades.pv

    return (pvs(0.002) - pvs(-0.002)) / 0.004


def scenario(engine, text):
    """Return the book's central difference in a scenario, in which {} stands for the size."""
    stress = Stress(Holding(engine), [])
    up, down = (stress.gains(shifts_of(text.format(size), engine.market, ()))[0] for size in (0.002, -0.002))
    return (up - down) / 0.004


def test_each_trades_risks_are_its_gains_when_the_quotes_move():
    engine = smile_engine(smiles("offsets"))
    trades = Valuation(engine).trades
    assert trades.vega == approx(bumped(engine, lambda q: 1), rel=1e-4)
    assert trades.skew == approx(bumped(engine, lambda q: (q.strike_bp or 0) / 200), rel=1e-4)
    assert trades.curvature == approx(bumped(engine, lambda q: ((q.strike_bp or 0) / 100) ** 2), rel=1e-4)
    assert trades.skew[0] > 0 and trades.skew[1] > 0  # long a high strike, and short a low one


@pytest.mark.parametrize("form", ["absolute", "typed", "lognormal", "beta"])
def test_rows_add_up_and_agree_with_the_scenarios(form):
    engine = smile_engine(smiles(form))
    valuation = Valuation(engine)
    rows = {row.quote: row for row in valuation.vegas}
    assert len(rows) == 13 and (rows[POINT].value is None) == (form == "absolute")
    for risk in ("vega", "skew", "curvature"):
        total = sum(getattr(row, risk) for row in rows.values())
        assert total == approx(getattr(valuation, risk)) == approx(getattr(valuation.trades, risk).sum())
        for name in (POINT, f"{LIBOR} cap_vol 5Y"):
            text = f"{risk.removeprefix('vega')} {name}={{}}"
            assert getattr(rows[name], risk) == approx(scenario(engine, text), rel=2e-4)


def test_absolute_strikes_are_measured_from_the_forward_rate():
    engine = smile_engine(smiles("absolute"))
    (row,) = (each for each in Valuation(engine).vegas if each.quote == POINT)
    swap = Swap(**life("2022-10-18", 5, side="pay", rate=0.04))  # that point's own
    forward = 100 * Valuation(smile_engine((), [swap])).trades.par_rate[0]
    moved = bumped(engine, lambda q: (point_of(q) == POINT) * (q.strike - forward) / 2)
    assert row.skew == approx(moved.sum(), rel=2e-3)


def test_a_typed_smile_moves_by_what_the_scenario_says():
    engine = smile_engine(smiles("typed"))
    moved = replace(engine.curves, vols=shifted_vols(shifts_of("skew=+4, curvature=+1", engine.market, ()), engine))
    expiry = np.array([730 / 365])
    before, after = (
        reader_of(engine.market, curves)
        .lookup(LIBOR, expiry, np.array([5.0]))
        .sigma.volatility(np.zeros(1), np.array([[-0.01], [0], [0.01]]))
        for curves in (engine.curves, moved)
    )
    assert 1e4 * (after - before).ravel() == approx([-1, 0, 3], abs=1e-4)


def test_each_quotes_own_slope():
    engine = smile_engine(smiles("offsets"))
    rows = {row.quote: row.vega for row in Valuation(engine).quote_vegas}
    for name in (POINT, f"{POINT} +100bp"):
        assert rows[name] == approx(bumped(engine, lambda q, name=name: q.name == name).sum(), rel=1e-4)


def test_normal_and_lognormal_vegas_are_not_added_against_a_limit():
    engine = smile_engine(smiles("lognormal"))
    valuation = Valuation(engine)
    moves = {"$/bp": "cap_vol", "$/point": "vol"}
    wanted = {unit: bumped(engine, lambda q, kind=kind: q.kind == kind).sum() for unit, kind in moves.items()}
    assert valuation.vega_by_unit == approx(wanted, rel=1e-4)
    assert {each.unit: each.amount for each in quick_usages({"vega": 1.0}, valuation)} == valuation.vega_by_unit


def test_theta_is_a_days_time_decay():
    engine = smile_engine(smiles("offsets"))
    theta = Valuation(engine).trades.theta
    assert theta == approx(expected_carry(Holding(engine), DATE + dt.timedelta(1)).time_decay)
    # In Bachelier's formula a flat volatility and the time to expiry enter only as the variance.
    flat = valued(OPTIONS[:1], [Quote(LIBOR, "vol", "1Yx1Y", 80)])
    assert flat.theta == approx(-flat.vega * 80 / (2 * 730), rel=2e-3)
    assert (flat.skew, flat.vegas[0].skew) == (0, None)


@pytest.mark.parametrize(
    ("form", "text", "message"),
    [
        ("lognormal", "skew=+1", "name the point"),
        ("typed", "curvature=-50", "no rho and nu give the typed smile"),
        ("typed", f"{LIBOR} sabr_rho 2Yx5Y=+90", "beyond 0.999"),
        ("offsets", "curvature=-50", "below zero"),
        ("offsets", f"skew {LIBOR} vol 3Yx3Y=1", "is not a point"),
    ],
)
def test_a_move_that_cannot_be_made_says_why(form, text, message):
    engine = smile_engine(smiles(form), ())
    with pytest.raises(InputError, match=message):
        shifted_vols(shifts_of(text, engine.market, ()), engine)


def held_still(engine):
    return engine.with_market(replace(engine.market, holds_volatilities=True))


@pytest.mark.parametrize("form", ["offsets", "absolute"])
def test_delta_moves_the_smile_or_holds_each_options_own_volatility(form):
    engine = smile_engine(smiles(form))
    up, down = (shifted_curves(engine, way * engine.calibration.parallel) for way in (0.01, -0.01))
    moving, still = Valuation(engine), Valuation(held_still(engine))
    assert moving.trades.delta == approx((engine.pricer.each_pv(up) - engine.pricer.each_pv(down)) / 0.02, rel=1e-5)
    assert (moving.deltas.volatilities, still.deltas.volatilities) == ("smile", "still")
    assert still.delta == approx(still.trades.delta.sum()) and still.delta != approx(moving.delta, rel=0.01)
    # A swaption's own volatility, quoted flat, gives it the same price, and a delta that no smile can move.
    calculator = OptionCalculator(Trade("T", OPTIONS[0], DATE).resolved(engine.market.setup), engine)
    flat = smile_engine([Quote(LIBOR, "vol", "1Yx1Y", calculator.figures().market_volatility)], OPTIONS[:1])
    (high,), (low,) = (flat.pricer.each_pv(replace(each, vols=flat.curves.vols)) for each in (up, down))
    assert still.trades.delta[0] == approx((high - low) / 0.02, rel=1e-5)
    # Ageing by no time keeps each caplet's volatility, where a revaluation strips it again.
    now = engine.pricer.evaluate(engine.curves)
    kept = engine.pricer.pvs(engine.pricer.aged(now, up, 0) - engine.pricer.aged(now, down, 0)) / 0.02
    assert still.trades.delta[2:] == approx(kept[2:], rel=1e-5)


def test_blips_follow_the_choice_of_delta():
    engine = smile_engine(smiles("typed"), OPTIONS[:1])
    blipped, still = Valuation(held_still(engine), "blip"), Valuation(held_still(engine))
    assert blipped.delta == approx(still.delta, rel=0.02) and blipped.delta == approx(blipped.trades.delta[0])
    assert blipped.delta != approx(Valuation(engine).delta, rel=0.05)


def test_only_a_book_with_a_smile_or_held_volatilities_names_its_delta():
    engine = smile_engine([each for each in smiles("offsets") if not each.has_strike])
    assert Valuation(engine).deltas.volatilities is None
    assert Valuation(held_still(engine)).deltas.sentence().endswith("hold each option's volatility still.")


@pytest.mark.parametrize("form", ["beta", "lognormal"])
def test_options_are_worth_their_intrinsic_value_or_more_at_far_forward_rates(form):
    engine = smile_engine(smiles(form))
    pricer, curves = engine.pricer, engine.curves
    for bp in (-900, -480, 1500):
        far = replace(curves, log_discounts=curves.log_discounts + bp * engine.parallel_move)
        later, expired = (pricer.pvs(pricer.aged(pricer.evaluate(curves), far, years)) for years in (0.5, np.inf))
        time_value = (later - expired) * engine.trades.holding
        assert (time_value > -1e-3).all() and (time_value < 5e5).all()

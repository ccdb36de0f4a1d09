"""Swaptions on a smile: their values by hand, parity, and their derivatives against finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from desk import Quote, Swap
from tests.books import LIBOR
from tests.option_market import CURVES, life, swaption, valued
from tests.smiles import POINTS, cube, normal_sabr, years

CUBE = cube()
AT_THE_MONEY = [each for each in CUBE if not each.has_strike]
TRADES = [
    swaption(rate=0.055),
    swaption("2024-04-18", 7, side="receive", rate=0.02),
    swaption("2033-04-18", 3, rate=0.05, position="short"),
    swaption(rate=0.05, exercise="bermudan"),
]
CUBES = {
    "offsets": CUBE,
    "absolute": [replace(q, strike_bp=None, strike=3.6 + q.strike_bp / 100) if q.has_strike else q for q in CUBE],
    "no money": [each for each in CUBE if each.has_strike],
    "beta": [*CUBE, Quote(LIBOR, "sabr_beta", "all", 0.5, shift=2)],
    "lognormal": [
        replace(q, value=q.value / (5.5 + (q.strike_bp or 0) / 200), quoted_as="lognormal", shift=2) for q in CUBE
    ],
    "typed": [
        *AT_THE_MONEY,
        *(Quote(LIBOR, "sabr_rho", term, rho) for term, (_, rho, _) in POINTS.items()),
        *(Quote(LIBOR, "sabr_nu", term, 100 * nu) for term, (_, _, nu) in POINTS.items()),
    ],
}


def pvs(vols, trades=TRADES, curves=CURVES):
    valuation = valued(trades, vols, curves)
    assert valuation.complete
    return valuation.trades.pv


def forward_rate():
    low, high = pvs([], [Swap(**life("2022-10-18", 5, side="pay", rate=rate)) for rate in (0.0, 0.01)])
    return 0.01 * low / (low - high)


@pytest.mark.parametrize("offset", [-200, -70, 0, 130, 200, 350])
def test_a_swaption_takes_sabrs_volatility_at_its_strike(offset):
    trade = [swaption(rate=forward_rate() + offset / 1e4)]
    flat = Quote(LIBOR, "vol", "2Yx5Y", normal_sabr(*POINTS["2Yx5Y"], offset, years("2Y")))
    assert pvs(CUBE, trade) == approx(pvs([flat], trade), rel=1e-7)


def test_typed_parameters_give_the_values_of_the_quotes_that_they_make():
    assert pvs(CUBES["typed"]) == approx(pvs(CUBE), rel=1e-7)


@pytest.mark.parametrize("name", CUBES)
def test_a_payer_less_a_receiver_is_the_swap_at_every_strike(name):
    rates = (0.0, 0.02, 0.036, 0.05, 0.09)
    options = [swaption(rate=rate, side=side) for side in ("pay", "receive") for rate in rates]
    found = pvs(CUBES[name], [*options, *(Swap(**life("2022-10-18", 5, side="pay", rate=rate)) for rate in rates)])
    payers, receivers, swaps = found.reshape(3, -1)
    assert payers - receivers == approx(swaps, abs=1e-5)


@pytest.mark.parametrize("name", CUBES)
def test_deltas_and_slopes_in_the_quotes_are_their_finite_differences(name):
    vols, random = CUBES[name], np.random.default_rng(3)
    valuation = valued(TRADES, vols, CURVES)
    engine, ways = valuation._engine, random.uniform(-1, 1, len(vols))
    pricer, curves = engine.pricer, engine.curves
    moved = [
        pvs(vols, curves=[replace(q, value=q.value + way * (-1 if q.kind == "future" else 1)) for q in CURVES])
        for way in (1e-3, -1e-3)
    ]
    deltas = (moved[0] - moved[1]) / 0.2
    assert valuation.trades.delta[:3] == approx(deltas[:3], rel=2e-4)
    assert valuation.trades.delta[3] == approx(deltas[3], rel=1e-3)  # a Bermudan's lattice has a finite grid
    assert sum(row.delta for row in valuation.ladder) == approx(valuation.trades.delta.sum())
    move = 0.01 * ways * curves.vols.ticks * [q.kind != "sabr_beta" for q in vols]  # beta chooses the model
    up, down = (pricer.each_pv(replace(curves, vols=curves.vols.moved(way))) for way in (move, -move))
    evaluation = pricer.evaluate(curves)
    assert pricer.deltas(evaluation, 0 * curves.log_discounts, move) == approx((up - down) / 2, rel=2e-3, abs=0.1)
    by_quote = pricer.gradient(pricer.weights_of(np.ones(len(TRADES), bool)), evaluation)[1]
    assert by_quote @ move == approx((up - down).sum() / 2, rel=2e-3, abs=0.1)


def test_a_point_with_no_smile_or_too_few_strikes_borrows_its_neighbours():
    points = {"2Yx1Y": (78, 0.3, 0.45), "2Yx30Y": (78, 0.3, 0.45)}
    own = [Quote(LIBOR, "vol", "2Yx5Y", 78), Quote(LIBOR, "vol", "2Yx5Y", 150, strike_bp=100)]
    for quotes in (own[:1], own):
        assert pvs([*cube(points=points), *quotes], TRADES[:1]) == approx(pvs(CUBE, TRADES[:1]), rel=1e-7)


def test_a_fit_that_fails_leaves_every_trade_valued():
    broken = [replace(q, value=0.0) if q.name == f"{LIBOR} vol 10Yx30Y" else q for q in CUBE]
    assert pvs(broken)[0] == approx(pvs(CUBE)[0], rel=1e-12)


def test_a_flat_smile_gives_the_at_the_money_values():
    flat = [replace(q, value=POINTS[q.term][0]) for q in CUBE]
    assert pvs(flat) == approx(pvs(AT_THE_MONEY), rel=1e-8)

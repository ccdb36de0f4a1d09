"""Mid-curve swaptions that are valued from two swaps' volatilities and their correlation."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats.qmc import MultivariateNormalQMC

from desk import Quote, Swap
from desk.errors import InputError
from desk.pricing.exercises import hull_white_fit
from desk.risk.sensitivities.correlation import correlation_risks
from tests.books import LIBOR, D
from tests.option_market import CURVES, DATE, MODELS, life, swaption, valued
from tests.smiles import POINTS, cube

RELEASED = swaption("2024-10-18", 3, expiry="2022-10-14", rate=0.045)
MID_CURVE = replace(RELEASED, correlation=0.8)


def on(vols, *trades, curves=CURVES):
    return valued(trades, vols, curves)


def matrix(model="normal", short=1.0):
    level, quoted = MODELS[model]
    return [Quote(LIBOR, "vol", term, level * each, **quoted) for term, each in {"2Yx2Y": short, "2Yx5Y": 1}.items()]


def test_with_one_volatility_and_full_correlation_it_is_the_swaption_without_a_correlation():
    found = on(matrix(), RELEASED, replace(MID_CURVE, correlation=1), MID_CURVE).trades.pv
    assert found[1] == approx(found[0], abs=1e-4)
    assert found[2] > 1.2 * found[0]


@pytest.mark.parametrize(("model", "tolerance"), [("normal", 0.0005), ("lognormal", 0.05)])
def test_it_agrees_with_a_simulation_of_the_two_swap_rates(model, tolerance):
    """A difference of two lognormal rates is only roughly normal."""
    lives = ({}, {"maturity": D("2024-10-18")})
    swaps = [Swap(side="pay", **life("2022-10-18", 5, rate=rate) | each) for each in lives for rate in (0.0, 0.01)]
    *pvs, found = on(matrix(model, 1.25), *swaps, MID_CURVE).trades.pv
    floating, annuities = np.array(pvs[::2]), -100 * np.diff(pvs)[::2]
    rates, years = (floating / annuities)[:, None], (MID_CURVE.expiry - DATE).days / 365
    moves = MultivariateNormalQMC([0, 0], years * np.array([[1, 0.8], [0.8, 1]]), seed=1).random(2**16).T
    sigma = MODELS[model][0] * np.array([[1], [1.25]])
    lognormal = rates * np.exp(sigma / 100 * moves - (sigma / 100) ** 2 * years / 2)
    long, short = annuities[:, None] * ((rates + sigma / 1e4 * moves if model == "normal" else lognormal) - 0.045)
    assert found == approx(np.maximum(long - short, 0).mean(), rel=tolerance)


def test_a_payer_less_a_receiver_is_the_forward_swap_on_a_smile():
    swap = Swap(side="pay", **life("2024-10-18", 3, rate=0.045, spread=0.002))
    payer = replace(MID_CURVE, spread=0.002)
    pays, receives, forward = on(cube(), payer, replace(payer, side="receive"), swap).trades.pv
    assert pays - receives == approx(forward, abs=1e-4)


@pytest.mark.parametrize("model", ["smile", "shifted"])
def test_its_derivatives_agree_with_finite_differences(model):
    points = {term: own for term, own in POINTS.items() if term in ("2Yx1Y", "2Yx5Y")}
    vols = cube(points=points, offsets=(-100, 50, 150)) if model == "smile" else matrix(model, 1.25)
    now = on(vols, MID_CURVE)
    engine, step = now._engine, 1e-7
    curves, pricer = engine.curves, engine.unchecked_pricer
    valued_terms, random = pricer.evaluate(curves), np.random.default_rng(2)
    move, vol_move = random.normal(size=curves.log_discounts.shape), random.normal(size=len(vols))

    def pv(size):
        moved = replace(curves, log_discounts=curves.log_discounts + size * move)
        return pricer.each_pv(replace(moved, vols=curves.vols.moved(size * vol_move)))[0]

    slope = pricer.deltas(valued_terms, move, vol_move)[0]
    assert slope == approx((pv(step) - pv(-step)) / (2 * step), rel=1e-5)
    low, high = on(vols, *(replace(MID_CURVE, correlation=each) for each in (0.795, 0.805))).trades.pv
    assert correlation_risks(now.trades.terms, engine) == approx([high - low], rel=1e-3)


def test_the_model_behind_its_exposure_is_fitted_to_its_own_value():
    now = on(cube(), MID_CURVE)
    assert hull_white_fit(now.trades.terms, now._engine).model_prices() == approx([now.pv], rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"correlation": 95}, "Did you mean 0.95"),
        ({"expiry": None}, "only a mid-curve takes a correlation"),
        ({"expiry": "2024-09-18", "exercise": "bermudan"}, "only a mid-curve takes a correlation"),
        ({"notional_steps": {"2025-10-18": 5e7}}, "cannot have notional steps"),
    ],
)
def test_a_correlation_that_cannot_be_used_is_refused(changes, reason):
    with pytest.raises(InputError, match=reason):
        replace(MID_CURVE, **changes)

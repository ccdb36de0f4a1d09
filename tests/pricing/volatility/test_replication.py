"""The replicated variance, against quadrature of QuantLib's prices, a flat smile and finite differences."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx
from scipy.integrate import quad

from desk.pricing.volatility.black_bachelier import Sigma
from desk.pricing.volatility.replication import flat_variance, replicated_variance
from desk.pricing.volatility.sabr import SabrModel, SabrSmile

YEARS, FORWARD = np.array([0.1, 2, 10, 30]), np.full(4, 0.04)
NU = np.array([1.0, 0.5, 0.3, 0.15])
MODELS = {
    "normal": (SabrModel(), 0.009),
    "shifted, in bp": (SabrModel(False, 0.5, 0.02), 0.009),
    "lognormal": (SabrModel(True, 0.5, 0.01), 0.17),
}


def smile(name, parameters=None):
    model, level = MODELS[name]
    own = np.array([np.full(4, level), 0.2 * NU, NU**2]) if parameters is None else parameters
    return Sigma(own[0], model.lognormal, model.shift * model.lognormal, SabrSmile(model, own[1:], YEARS))


def by_quadrature(sigma, at, forward=0.04):
    """Integrate between the documented bounds and beyond them. Each strike has its volatility for a forward of 4%."""
    own, root = sigma.take(np.array([at])), np.sqrt(YEARS[at])
    reach = min(6 * root * own.normal(forward)[0], 0.10 if sigma.lognormal else 0.15)
    low, high = max(forward - reach, own.smile.lowest_strike), forward + reach

    def price(strike):
        volatility = max(own.volatility(FORWARD[:1], np.clip([strike], low, high))[0], 0)
        spread = root * (volatility if low <= strike <= high else min(volatility, own.values[0]))
        given = 1 if strike > forward else -1, strike, forward, spread
        return ql.blackFormula(*given, 1, sigma.shift) if sigma.lognormal else ql.bachelierBlackFormula(*given)

    edges = [-sigma.shift if sigma.lognormal else -1, low, forward, high, 1, 30]
    return 2 * sum(quad(price, *ends, epsrel=1e-5, epsabs=1e-12)[0] for ends in pairwise(edges))


@pytest.mark.parametrize("name", MODELS)
def test_the_variance_is_the_integral_of_the_options(name):
    found = replicated_variance(FORWARD, smile(name), YEARS).value
    assert found[::2] == approx([by_quadrature(smile(name), at) for at in (0, 2)], rel=1e-3)


@pytest.mark.parametrize("model", [SabrModel(), SabrModel(True, 1.0, 0.01)])
def test_a_flat_smile_gives_the_closed_form(model):
    flat = Sigma(np.full(4, 0.2 if model.lognormal else 0.01), model.lognormal, model.shift)
    found = replicated_variance(FORWARD, replace(flat, smile=SabrSmile(model, np.zeros((2, 4)), YEARS)), YEARS)
    assert found.value == approx(flat_variance(FORWARD, flat, YEARS).value, rel=2e-4)


@pytest.mark.parametrize("name", MODELS)
def test_the_slopes_are_finite_differences(name):
    given, found = np.vstack([smile(name).parameters, FORWARD]), replicated_variance(FORWARD, smile(name), YEARS)
    for step, slope in zip(1e-7 * np.eye(4)[..., None], [*found.by_parameter, found.by_forward], strict=True):
        up, down = (replicated_variance(own[3], smile(name, own[:3]), YEARS) for own in (given + step, given - step))
        assert slope == approx((up.value - down.value) / 2e-7, rel=1e-5, abs=1e-10)


@pytest.mark.parametrize("name", ["normal", "lognormal"])
def test_held_still_each_strike_keeps_its_volatility(name):
    sigma = replace(smile(name), held_still=True)
    expected = (by_quadrature(sigma, 1, 0.0401) - by_quadrature(sigma, 1, 0.0399)) / 2e-4
    assert replicated_variance(FORWARD, sigma, YEARS).by_forward[1] == approx(expected, rel=5e-3)


def test_the_bounds_hold_a_wild_smile_in():
    sigma = smile("normal", np.array([[0.009] * 4, [0.0] * 4, [0.25] * 4]))
    unbounded = 1 / (1 + 0.25 * 30 / 12) ** 2 * np.expm1(0.25 * 30) / (0.25 * 30)  # SABR's own, over the flat variance
    assert replicated_variance(FORWARD, sigma, YEARS).value[3] / (0.009**2 * 30) < 7 < unbounded / 10

"""American options on a futures rate, against a tree, QuantLib, their bounds and finite differences."""

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx

from desk.pricing.volatility.american import american_option
from desk.pricing.volatility.black_bachelier import Sigma, option
from tests.pricing.volatility.american_tree import on_a_tree

STRIKES = np.linspace(0.01, 0.07, 13)
MODELS = {"normal": (0.01, False, 0.0), "lognormal": (0.3, True, 0.0), "shifted": (0.18, True, 0.02)}


def values(name, years, call, interest, strikes=STRIKES):
    (volatility, *model), ones = MODELS[name], np.ones(len(strikes))
    sigma = Sigma(volatility * ones, *model)
    return american_option(0.04 * ones, strikes, sigma, years * ones, call * ones, interest * ones).value


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(("years", "call", "interest"), [(0.1, 1, 0.005), (1, -1, 0.04), (2, 1, 0.1)])
def test_the_value_is_a_fine_trees(name, years, call, interest):
    tree = on_a_tree(0.04, STRIKES, Sigma(*MODELS[name]), years, call, interest)
    assert values(name, years, call, interest) == approx(tree, abs=1e-6)


@pytest.mark.parametrize("call", [1, -1])
def test_the_lognormal_value_is_quantlibs(call):
    today, basis = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.05, basis))
    volatility = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.3, basis))
    engine = ql.QdFpAmericanEngine(ql.BlackProcess(ql.QuoteHandle(ql.SimpleQuote(0.04)), curve, volatility))
    for strike, found in zip(STRIKES, values("lognormal", 2, call, 0.1), strict=True):
        theirs = ql.VanillaOption(ql.PlainVanillaPayoff(call, strike), ql.AmericanExercise(today, today + 730))
        theirs.setPricingEngine(engine)
        assert found == approx(theirs.NPV(), abs=1e-6)


@pytest.mark.parametrize("name", MODELS)
def test_the_value_keeps_its_bounds_and_its_derivatives_are_finite_differences(name):
    (volatility, *model), random = MODELS[name], np.random.default_rng(2)
    years, strike, call = random.uniform(0, 2, 300) ** 2, random.uniform(0.005, 0.08, 300), random.choice([-1, 1], 300)
    given = np.array([np.full(300, 0.04), volatility * random.uniform(0.1, 2, 300), random.uniform(-0.01, 0.09, 300)])
    given[2] *= years

    def at(own):
        return american_option(own[0], strike, Sigma(own[1], *model), years, call, own[2])

    found, european = at(given), np.exp(-given[2]) * option(0.04, strike, Sigma(given[1], *model), years, call).value
    assert (found.value >= np.maximum(european, call * (0.04 - strike))).all()
    assert found.value[given[2] <= 0] == approx(european[given[2] <= 0], abs=1e-15)
    for step, slope in zip(1e-8 * np.eye(3)[..., None], found[1:], strict=True):
        assert slope == approx((at(given + step).value - at(given - step).value) / 2e-8, abs=1e-7)


@pytest.mark.parametrize("name", MODELS)
def test_the_value_meets_the_intrinsic_value_smoothly(name):
    strikes = np.linspace(0.005, 0.04, 701)
    time_value = values(name, 1, 1, 0.05, strikes) - (0.04 - strikes)
    assert time_value[0] == 0 and np.abs(np.diff(time_value, 2)).max() < 2e-7

"""A refit from the last curves gives what a fit from nothing does."""

import numpy as np
import pytest

from desk.pricing.bootstrap import calibration
from tests.books import D
from tests.markets import several_curves


@pytest.fixture(scope="module")
def engine():
    return several_curves(D("2020-10-14")).engine()


@pytest.mark.parametrize("basis_points", [0, 0.01, 1, 150])
def test_the_first_guess_and_the_last_jacobian_change_no_result(engine, monkeypatch, basis_points):
    moves = np.random.default_rng(1).uniform(0.99, 1, len(engine.curves.rates)) * engine.calibration.outright
    rates = engine.curves.rates + moves * basis_points / 1e4
    quick = engine.calibration.fit_rates(rates, engine.curves, engine.market)
    monkeypatch.setattr(calibration, "_EXACT", 0.0)
    plain = engine.calibration.fit_rates(rates, None, engine.market)
    assert quick.log_discounts == pytest.approx(plain.log_discounts, abs=1e-13)
    assert quick.per_basis_point == pytest.approx(plain.per_basis_point, abs=1e-14)

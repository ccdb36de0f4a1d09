"""The quick revaluation against a full one, in seeded scenarios of about a bad day's size."""

import numpy as np
import pytest

from desk.internals import internals
from desk.progress import quiet
from desk.risk.holding import Holding
from desk.risk.scenarios.revaluation import MarketScenarios, QuickRevaluation, gains_in_full


def scenarios_of(engine):
    seeded, curves = np.random.default_rng(3), engine.curves
    level = np.outer(engine.calibration.parallel, [-20, -8, 8, 20])
    moves = level + seeded.normal(0, 0.5, level.shape)
    vols = np.outer(curves.vols.values * curves.vols.of_rates, [0.02, -0.02, 0.01, -0.01])
    return MarketScenarios(engine, curves.per_basis_point @ moves, vols)


@pytest.mark.parametrize("name", ["sofr", "eurodollar", "options"])
def test_all_but_slow_options_are_revalued_in_full(name, request):
    engine = internals(request.getfixturevalue(name)).session.engine
    quick, scenarios = QuickRevaluation(engine), scenarios_of(engine)
    holdings = [Holding(engine, engine.trades.id == each) for each in engine.trades.id[:40]]
    slow = np.array([quick.slow_trades(each) for each in holdings], bool)
    (found, failures), (full, _) = quick.gains(holdings, quiet, scenarios), gains_in_full(holdings, scenarios)
    assert not failures
    assert slow.any() == (name == "options")
    assert found[~slow] == pytest.approx(full[~slow], abs=1e-3)
    assert found[slow] == pytest.approx(full[slow], rel=0.01)


def test_the_quotes_moves_are_those_that_the_curves_imply(sofr):
    engine = internals(sofr).session.engine
    scenarios, targets = scenarios_of(engine), engine.calibration.targets_on
    expected = (targets(scenarios.levels[:, 0]) - targets(engine.curves.log_discounts)) * 1e4
    assert scenarios.quote_moves[:, 0] == pytest.approx(expected)

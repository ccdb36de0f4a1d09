"""Each short cut in the exposure simulation, against the plain way."""

import numpy as np
import pytest
from pytest import approx

from desk import Agreement, HullWhite
from desk.risk.credit import future_values, simulation
from desk.risk.credit.paths import Loadings, States, variance_of
from tests.books import swap

MODEL = HullWhite(0.05, 0.012)


def figures(profile):
    return np.array([profile.expected, profile.error, profile.peak, profile.uncollateralised])


@pytest.mark.parametrize("paths", [500, 10_001])  # the draws of the first are kept, and those of the second are not
def test_shared_draws_give_the_paths_of_fresh_ones(paths):
    for days in ([0, 30, 61], [0, 7, 30, 400, 401, 9_000], [0, 5]):
        states, random, y = States(MODEL, np.array(days), paths, 3), np.random.default_rng(3), np.zeros(paths)
        for day, step in zip(days, np.diff(days, prepend=0) / 365, strict=True):
            y = y * np.exp(-0.05 * step) + np.sqrt(variance_of(MODEL, step)) * random.standard_normal(paths)
            y = (y - y.mean()) * np.sqrt(variance_of(MODEL, day / 365)) / (y.std() or 1)
            assert np.abs(states.on(day) - y).max() < 1e-14


@pytest.mark.parametrize("reversion", [0.03, 1.0])
def test_a_past_days_loading_sums_the_short_rates_regression_on_y(reversion):
    model, day = HullWhite(reversion, 0.01), 30_000
    middles = (np.arange(day) + 0.5) / 365
    slopes = np.exp(reversion * (middles - day / 365)) * variance_of(model, middles) / variance_of(model, day / 365)
    assert np.abs(Loadings(model, 36_500).on(day)[:day] + np.cumsum(slopes[::-1])[::-1] / 365).max() < 1e-10


@pytest.mark.parametrize(("paths", "level"), [(100, 0), (101, 1), (2_000, -1.6), (2_000, -9)])
def test_the_statistics_are_numpys(paths, level):
    exposure = np.maximum(np.random.default_rng(paths).normal(level, 1, paths), 0)
    wanted = exposure.mean(), exposure.std() / paths**0.5, np.quantile(exposure, 0.95)
    assert simulation._statistics(exposure) == approx(wanted, abs=1e-14)


@pytest.mark.parametrize("terms", [{}, {"netting": True, "threshold": 1e5, "own_threshold": 0}])
def test_plain_terms_are_worth_what_they_are_on_daily_curves(sofr, monkeypatch, terms):
    sofr.book(swap("2025-10-15", "2028-10-15", 0.037, index="SOFR"), counterparty="One")
    sofr.book(swap("2026-09-01", "2027-09-01", 0.04, index="FEDFUNDS", side="pay", lookback=2), counterparty="One")
    sofr.set_agreement("One", Agreement(**terms))
    quick = sofr.risk().future_exposure("One", paths=200)
    monkeypatch.setattr(future_values, "_are_plain", lambda terms, _: np.zeros(len(terms), bool))
    plain = sofr.risk().future_exposure("One", paths=200)
    assert plain is not quick and quick.highest > 1e4
    assert figures(quick) == approx(figures(plain), abs=1e-4)


def test_a_counterpartys_figures_are_the_same_alone_as_among_others(sofr):
    sofr.book(swap("2026-08-06", "2029-08-06", 0.037, index="SOFR"), counterparty="One")
    alone = sofr.risk().future_exposure("One", paths=200, seed=7)
    sofr.book(swap("2026-08-20", "2033-08-20", 0.04, index="SOFR"), counterparty="Other")
    risk = sofr.risk()
    risk.future_exposure("Other", paths=200, seed=8)
    risk.future_exposure("Other", paths=200, seed=7)
    assert (figures(risk.future_exposure("One", paths=200, seed=7)) == figures(alone)).all()


@pytest.mark.parametrize("compounding", ["compounded", "averaged"])
def test_a_coupon_that_is_accruing_today_is_exposed_to_the_rates_on_the_way(sofr, compounding):
    for start in ("2026-08-04", "2026-08-05"):
        terms = swap(start, "2027-08-05", 0.037, index="SOFR", side="pay", stub="long front", compounding=compounding)
        sofr.book(terms, counterparty=start)
    today, tomorrow = (sofr.risk().future_exposure(name, paths=500).peak for name in ("2026-08-04", "2026-08-05"))
    assert today[1:] == approx(tomorrow[1:], rel=0.02)

"""SABR's formulas against QuantLib, and its fit against known parameters and finite differences."""

from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx
from scipy.optimize import least_squares

from desk.pricing.volatility.sabr import SabrModel, SabrSmile, rho_and_nu
from desk.pricing.volatility.sabr_fit import QuotedSmiles, SabrFit
from tests.smiles import normal_sabr

MODELS = {
    "normal": (SabrModel(), 0.009),
    "shifted, in bp": (SabrModel(False, 0.5, 0.02), 0.009),
    "shifted lognormal": (SabrModel(True, 0.5, 0.02), 0.18),
}
OFFSETS = np.array([-200, -100, -50, -25, 25, 50, 100, 200, 400]) / 1e4


def random_smiles(name, count=30, noise=0.0, seed=1):
    """Return smiles that are made from random parameters, and those parameters."""
    random, (model, level) = np.random.default_rng(seed), MODELS[name]
    years, forward = np.exp(random.uniform(np.log(0.08), np.log(30), count)), random.uniform(0.01, 0.05, count)
    rho, nu = random.uniform(-0.7, 0.7, count), random.uniform(0.3, 0.9, count) / np.sqrt(years + 0.3)
    made = np.array([level * random.uniform(0.6, 1.3, count), rho * nu, nu**2])
    quoted = model.volatility(*made[..., None], forward[:, None], forward[:, None] + OFFSETS, years[:, None])
    quoted *= 1 + noise * random.standard_normal(quoted.shape)
    strikes = np.tile(OFFSETS, (count, 1))
    return QuotedSmiles(model, years, forward, made[0], strikes, strikes > 1, quoted), made


@pytest.mark.parametrize("beta", [0.0, 0.3, 0.5, 1.0])
def test_shifted_sabr_is_quantlibs(beta):
    random, shift = np.random.default_rng(2), 0.02
    for _ in range(100):
        forward, strike, years = random.uniform(-0.005, 0.06), random.uniform(-0.01, 0.09), random.uniform(0.1, 10)
        rho, nu = random.uniform(-0.7, 0.7), random.uniform(0.05, 0.6)
        alpha = random.uniform(0.1, 0.3) * (forward + shift) ** (1 - beta)
        at = [ql.shiftedSabrVolatility(k, forward, years, alpha, beta, nu, rho, shift) for k in (forward, strike)]
        model, own = SabrModel(True, beta, shift), np.array([at[0], rho * nu, nu**2, forward])
        assert model.alpha(*own, years) == approx(alpha, rel=1e-12)
        assert model.volatility(*own, strike, years) == approx(at[1], rel=1e-11)


def test_shifted_sabr_in_basis_points_gives_nearly_the_prices_of_its_black_volatilities():
    forward, years, alpha, rho, nu = 0.04, 2.0, 0.04, 0.2, 0.4
    for strike in (0.02, 0.035, 0.04, 0.05, 0.07):
        black = [ql.shiftedSabrVolatility(k, forward, years, alpha, 0.5, nu, rho, 0.02) for k in (forward, strike)]
        normal = [
            ql.bachelierBlackFormulaImpliedVol(
                ql.Option.Call, k, forward, years, ql.blackFormula(ql.Option.Call, k, forward, v * years**0.5, 1, 0.02)
            )
            for k, v in zip((forward, strike), black, strict=True)
        ]
        own = np.array([normal[0], rho * nu, nu**2, forward, strike])
        assert SabrModel(False, 0.5, 0.02).volatility(*own, years) == approx(normal[1], abs=0.2e-4)


@pytest.mark.parametrize("offset", [-0.05, -0.01, -1e-4, -6e-5, 1e-6, 0.0, 7e-5, 0.02])
def test_normal_sabr_is_hagans_on_both_sides_of_its_series_and_at_negative_rates(offset):
    own = np.array([0.01, 0.3 * 0.5, 0.25, -0.002, -0.002 + offset])
    assert SabrModel().volatility(*own, 3.0) == approx(normal_sabr(0.01, 0.3, 0.5, offset, 3.0), rel=1e-10)


@pytest.mark.parametrize("name", MODELS)
def test_a_smiles_slopes_are_its_finite_differences(name):
    smiles, made = random_smiles(name)
    strike = smiles.forward + np.resize([0.0, 0.01, -0.015], len(smiles.years))
    given = np.array([*made, smiles.forward, strike])

    def volatility(own):
        return SabrSmile(smiles.model, own[1:3], smiles.years).volatility(own[0], own[3], own[4])

    found = SabrSmile(smiles.model, made[1:], smiles.years).slopes(made[0], smiles.forward, strike)
    for step, slope in zip(np.eye(5)[..., None] * 1e-6, [*found.by_parameter, *found[1:3]], strict=True):
        assert slope == approx((volatility(given + step) - volatility(given - step)) / 2e-6, rel=1e-5, abs=1e-8)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("with_money", [True, False])
def test_smiles_made_from_known_parameters_give_them_back(name, with_money):
    smiles, made = random_smiles(name, 200)
    fit = SabrFit(smiles if with_money else replace(smiles, at_the_money=np.nan * made[0]))
    assert fit.succeeded.all()
    assert fit.parameters[:, 0] == approx(made[0], rel=1e-8)
    assert np.array(rho_and_nu(*fit.parameters.T[1:])) == approx(np.array(rho_and_nu(*made[1:])), abs=1e-7)


def test_noisy_smiles_are_fitted_as_scipy_fits_them():
    smiles, made = random_smiles("normal", 8, noise=0.01)
    fit = SabrFit(smiles)
    for at, (rho, nu) in enumerate(zip(*rho_and_nu(*fit.parameters.T[1:]), strict=True)):

        def misses(own, at=at):
            model = [normal_sabr(made[0, at], *own, offset, smiles.years[at]) for offset in OFFSETS]
            return 1e4 * np.sqrt(smiles.weights[at]) * (model - smiles.quoted[at])

        best = least_squares(misses, [0, 0.3], bounds=([-0.999, 0], [0.999, 5]), xtol=1e-13, ftol=1e-13)
        assert (rho, nu) == approx(best.x, abs=1e-5)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("absolute", [False, True])
def test_a_fits_slopes_are_those_of_fitting_again(name, absolute):
    smiles, _ = random_smiles(name, 12, noise=0.01)
    smiles = replace(smiles, at_the_money=np.where(np.arange(12) % 3, smiles.at_the_money, np.nan))
    if absolute:
        smiles = replace(smiles, strikes=smiles.strikes + smiles.forward[:, None], absolute=~smiles.absolute)
    slopes, size = SabrFit(smiles).slopes, 1e-4 * MODELS[name][1]

    def again(field, step):
        up, down = (SabrFit(replace(smiles, **{field: getattr(smiles, field) + way})) for way in (step, -step))
        return (up.parameters - down.parameters) / (2 * np.max(step))

    close = {"rel": 2e-3, "abs": 1e-3}
    assert slopes.by_at_the_money == approx(again("at_the_money", size), **close)
    assert slopes.by_forward == approx(again("forward", 1e-5), **close)
    assert slopes.by_quoted[..., 1] == approx(again("quoted", size * (OFFSETS[1] == OFFSETS)), **close)


@pytest.mark.parametrize("shape", [0 * OFFSETS, 0.1 * OFFSETS, -2 * OFFSETS**2, 0.1 * OFFSETS - 2 * OFFSETS**2])
def test_a_flat_a_straight_and_a_frowning_smile_have_a_fit_within_sabrs_range(shape):
    smiles, made = random_smiles("normal", 10)
    fit = SabrFit(replace(smiles, quoted=made[0][:, None] + shape))
    assert fit.succeeded.all()
    assert np.abs(rho_and_nu(*fit.parameters.T[1:])[0]).max() <= 0.999 + 1e-12
    assert np.isfinite(fit.slopes.by_quoted).all()
    if not shape.any():
        assert fit.misses == approx(0, abs=1e-10)


def test_one_edited_smile_is_fitted_as_if_afresh_and_leaves_the_others_alone():
    smiles, _ = random_smiles("normal", noise=0.01)
    before, edited = SabrFit(smiles), smiles.quoted.copy()
    assert before.slopes.by_quoted.any()
    edited[4, 2] += 2e-4
    after, afresh = SabrFit(replace(smiles, quoted=edited), before), SabrFit(replace(smiles, quoted=edited))
    assert np.flatnonzero((after.parameters != before.parameters).any(axis=1)).tolist() == [4]
    assert after.parameters == approx(afresh.parameters, rel=1e-12)
    assert after.slopes.by_quoted == approx(afresh.slopes.by_quoted, rel=1e-6)

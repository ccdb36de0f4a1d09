"""The warnings about smiles, and the density behind one of them."""

from dataclasses import replace

import numpy as np
import pytest

from desk import Cap, Quote
from desk.internals import internals
from desk.pricing.exercises import hull_white_fit
from desk.pricing.smiles.density import implied_density
from desk.pricing.smiles.flags import Flag
from desk.pricing.smiles.reader import reader_of
from desk.pricing.smiles.warnings import surface_doubts
from desk.pricing.volatility.black_bachelier import Sigma, option
from desk.pricing.volatility.sabr import SabrModel, SabrSmile
from tests.books import LIBOR
from tests.option_market import life, swaption, valued
from tests.smiles import cube

POINT = f"{LIBOR} vol 2Yx5Y"


@pytest.fixture(scope="module")
def sound():
    return cube()


def changed(quotes, factors):
    """Scale the named quotes. A factor of zero removes one."""
    return [replace(q, value=q.value * factors.get(q.name, 1)) for q in quotes if factors.get(q.name, 1)]


def doubts(quotes, kind="vol"):
    engine = internals(valued([], quotes)).engine
    return {
        (each.term, each.flag): each.detail
        for each in surface_doubts(reader_of(engine.market, engine.curves), LIBOR, kind)
    }


def typed(term, rho, nu):
    return [Quote(LIBOR, "sabr_rho", term, rho), Quote(LIBOR, "sabr_nu", term, nu)]


def caps(factors=None):
    quotes = [
        Quote(LIBOR, "cap_vol", term, 80 + (strike - 3) ** 2, strike=strike)
        for term in ("2Y", "5Y", "10Y")
        for strike in (1, 2, 3, 4, 5, 6)
    ]
    return changed(quotes, factors or {})


def test_sound_quotes_have_no_doubts(sound):
    assert (doubts(sound), doubts(caps(), "cap_vol")) == ({}, {})
    assert valued([swaption(), Cap(**life("2020-10-16", 7, side="buy", rate=0.04))], [*sound, *caps()]).warnings == ()


@pytest.mark.parametrize(("strike", "factor"), [("-200bp", 1.2), ("-25bp", 0.1), ("+100bp", 1.12), ("+200bp", 5)])
def test_one_wild_quote_is_the_one_that_is_named(sound, strike, factor):
    ((key, detail),) = doubts(changed(sound, {f"{POINT} {strike}": factor})).items()
    was = next(each.value for each in sound if each.name == f"{POINT} {strike}")
    assert (key, detail) == (("2Yx5Y", Flag.OFF_STRIKES), f"{was * factor:.1f} at {strike} for about {was:.0f}")


def test_each_other_fault_is_flagged_at_its_point(sound):
    own = [each.name for each in sound if each.term == "2Yx5Y"]
    cases = {
        Flag.OFF_THE_MONEY: changed(sound, {POINT: 1.08}),
        Flag.OFF_NEIGHBOURS: changed(sound, dict.fromkeys(own, 1.6)),
        Flag.FEW_STRIKES: changed(sound, dict.fromkeys(own[2:], 0)),
        Flag.BAD_FIT: changed(sound, dict(zip(own[1:], [1.06, 0.94] * 4, strict=True))),
        Flag.HALF_TYPED: [*sound, typed("2Yx5Y", 0.1, 30)[0]],
        Flag.FAILED: [*sound, *typed("2Yx5Y", 0.99, 450)],
    }
    assert {flag: list(doubts(quotes)) for flag, quotes in cases.items()} == {each: [("2Yx5Y", each)] for each in cases}


def test_faults_in_caps_are_flagged():
    assert ("5Y", Flag.OFF_NEIGHBOURS) in doubts(caps({f"{LIBOR} cap_vol 5Y 4%": 1.2}), "cap_vol")
    assert ("4%", Flag.NOT_STRIPPED) in doubts(caps({f"{LIBOR} cap_vol 10Y 4%": 0.2}), "cap_vol")
    more = [Quote(LIBOR, "cap_vol", "5Y", 90), Quote(LIBOR, "cap_vol", "7Y", 80, strike=3)]
    assert {("5Y", Flag.OFF_THE_MONEY), ("7Y", Flag.FEW_STRIKES)} <= doubts([*caps(), *more], "cap_vol").keys()


def test_a_valuation_warns_only_of_what_its_trades_depend_on(sound):
    trades = [swaption(), swaption(position="short"), swaption("2030-10-16", 30), swaption("2030-10-16", 1, rate=0.08)]
    valuation = valued(trades, changed(sound, {f"{POINT} +50bp": 2}))
    wild, beyond = valuation.warnings[-2:]
    assert "at 2Yx5Y (" in wild
    assert "for 2 trades: T1, T2." in wild
    assert "beyond the quoted range at 10Yx1Y (8%), for 1 trade: T4." in beyond
    assert not any("swaptions" in each for each in valuation.only("T3").warnings)


def test_a_far_strike_is_warned_of_where_the_fit_misses_the_quotes():
    wide = cube(offsets=(-400, -200, -100, -50, 50, 100, 200, 400))
    trades = [swaption(rate=rate) for rate in (0.04, 0.075, 0.005)]
    assert valued(trades, wide).warnings == ()
    (warning,) = valued(trades, changed(wide, {f"{POINT} +400bp": 1.15})).warnings
    assert "misses the quotes around a far strike at 2Yx5Y (7.5%), for 1 trade: T2." in warning


def test_a_mid_curve_is_warned_of_by_its_strike(sound):
    trades = [swaption("2023-10-18", 4, expiry="2022-10-14", rate=rate) for rate in (0.04, 0.09)]
    (warning,) = valued(trades, sound).warnings
    assert "beyond the quoted range at 2Yx5Y (" in warning
    assert "for 1 trade: T2." in warning


def test_a_bermudan_is_warned_of_if_its_model_overprices_a_european():
    ragged = cube(points={"6Mx5Y": (74, 0.4, 1.6), "1Yx5Y": (76, 0.0, 0.2), "5Yx5Y": (76, 0.0, 0.2)})
    terms = {"start": "2021-04-16", "years": 4, "exercise": "bermudan"}
    trades = [swaption(**terms), swaption(**terms, rate=0.055), swaption(**terms, rate=0.055, side="receive")]
    valuation = valued(trades, ragged)
    engine = internals(valuation).engine
    near, far = (hull_white_fit(engine.trades.take(slice(at, at + 1)), engine) for at in (0, 1))
    assert (near.model_prices() / near.europeans).max() < 1.05 < (far.model_prices() / far.europeans).max()
    (warning,) = (each for each in valuation.warnings if "Hull-White" in each)
    assert "for 2 trades: T2, T3." in warning
    assert not any("Hull-White" in each for each in valuation.only("T1").warnings)


def test_a_negative_density_is_warned_of_where_the_book_has_a_strike(sound):
    steep = [*sound, *typed("10Yx5Y", 0.3, 60), Quote(LIBOR, "sabr_beta", "all", 0.5)]
    peaked = [replace(each, value=each.value + 25 * (each.strike == 4)) for each in caps()]
    trades = [swaption("2030-10-16", rate=rate) for rate in (0.003, 0.04)]
    trades += [Cap(**life("2020-10-16", 10, side="buy", rate=rate)) for rate in (0.04, 0.02)]
    of_swaptions, of_caps = sorted(
        (w for w in valued(trades, [*steep, *peaked]).warnings if "density" in w), reverse=True
    )
    assert "10Yx5Y (0.3%), for 1 trade: T1." in of_swaptions
    assert "(4%), for 1 trade: T3." in of_caps


@pytest.mark.parametrize(("model", "level"), [(SabrModel(), 0.009), (SabrModel(True, 0.5, 0.01), 0.22)])
def test_the_density_is_the_price_of_a_butterfly(model, level):
    strike, step, ones = np.linspace(-0.005, 0.09, 12), 1e-5, np.ones(12)
    smile = SabrSmile(model, np.outer([-0.1, 0.25], ones), 10 * ones)
    sigma, three = Sigma(level * ones, model.lognormal, model.shift, smile), strike + step * np.array([[-1], [0], [1]])
    around = Sigma(sigma.volatility(0.03 * ones, three), model.lognormal, model.shift)
    butterfly = np.array([1, -2, 1]) @ option(0.03, three, around, 10.0, 1.0).value / step**2
    deviation = around.values[1] * 10**0.5 * (strike + model.shift if model.lognormal else 1)
    assert implied_density(around, 0.03 * ones, strike, 10.0, step) == pytest.approx(butterfly * deviation, abs=1e-5)

"""Constant-maturity coupons, futures options, bond options and Bermudans on a smile."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from desk import BondOption, CurveSwap, FutureOption, Quote
from desk.market.setup import STANDARD
from desk.pricing.exercises import hull_white_fit
from desk.risk.analytics.model_check import own_model
from tests.books import LIBOR
from tests.option_market import CURVES, TREASURIES, life, swaption, valued
from tests.pricing.claims.test_caplet_smiles import by_strike
from tests.pricing.claims.test_swaption_smiles import AT_THE_MONEY, CUBE, CUBES
from tests.smiles import POINTS, cube, normal_sabr, years

MARKET = [*CURVES, *TREASURIES]
OWN = Quote(LIBOR, "future_vol", "EDZ21", 95)
BOND = {"side": "buy", "notional": 1e8, "maturity": "2027-10-15", "rate": 0.04, "expiry": "2022-10-14"}
CMS = CurveSwap(**life("2021-01-19", 12, side="receive", constant_maturity="CMS-10Y"))


def on_future(strike, right="put"):
    return FutureOption(side="buy", contract="EDZ21", quantity=500, right=right, strike=strike, price=0)


TRADES = [
    CMS,
    CurveSwap(**life("2021-01-19", 3, side="pay", constant_maturity="CMT-5Y")),
    on_future(95.6),
    on_future(96.1, "call"),
    FutureOption(side="sell", contract="TBM21", quantity=300, right="call", strike=97.5, price=0),
    BondOption(right="call", strike=108, **BOND),
    BondOption(side="buy", notional=1e9, maturity="2021-09-09", right="put", strike=98.5, expiry="2021-03-10"),
]
LOGNORMAL_CAPS = [
    replace(q, value=q.value / (3.6 + q.strike / 2), quoted_as="lognormal", shift=2) for q in by_strike(LIBOR)
]


def both_curves(name):
    return [*CUBES[name], *(replace(q, curve="TREASURY") for q in CUBES[name])]


SURFACES = {
    "normal": [*both_curves("offsets"), *by_strike(LIBOR)],
    "absolute": [*both_curves("absolute"), *by_strike(LIBOR), OWN],
    "lognormal": [*both_curves("lognormal"), *LOGNORMAL_CAPS, OWN],
}


@pytest.mark.parametrize("name", SURFACES)
def test_deltas_and_slopes_in_the_quotes_are_their_finite_differences(name):
    valuation, random = valued(TRADES, SURFACES[name], MARKET), np.random.default_rng(5)
    assert valuation.complete, valuation.problems
    engine, pricer, curves = valuation._engine, valuation._engine.pricer, valuation._engine.curves
    rates, evaluation = 1e-7 * random.normal(1, 1, len(curves.rates)), pricer.evaluate(curves)
    up, down = (engine.calibration.fit_rates(curves.rates + way, curves, engine.market) for way in (rates, -rates))
    expected = (pricer.each_pv(up) - pricer.each_pv(down)) / 2
    assert pricer.deltas(evaluation, (up.log_discounts - down.log_discounts) / 2) == approx(expected, rel=1e-4)
    move = 1e-3 * random.uniform(-1, 1, len(curves.vols.quotes)) * curves.vols.ticks
    up, down = (pricer.each_pv(replace(curves, vols=curves.vols.moved(way))) for way in (move, -move))
    assert pricer.deltas(evaluation, 0 * curves.log_discounts, move) == approx((up - down) / 2, rel=2e-3)
    by_quote = pricer.gradient(pricer.weights_of(np.ones(len(TRADES), bool)), evaluation)[1]
    assert by_quote @ move == approx((up - down).sum() / 2, rel=2e-3)

    # Aged claims start from today's values, and are finite on any path.
    (valuer,), (today,) = pricer.valuers.values(), evaluation.parts
    assert valuer.later(today, curves, 1e-12) == approx(today.values)
    for scale, elapsed in [(-2, 0.2), (0, 0.3), (6, 1), (1, np.inf)]:
        path = replace(curves, log_discounts=scale * curves.log_discounts)
        assert np.isfinite(valuer.later(today, path, elapsed)).all()


def test_a_smile_raises_a_cms_coupon_and_a_flat_one_leaves_it():
    levels = {each.term: each.value for each in AT_THE_MONEY}
    flat = [replace(q, value=levels[q.term]) for q in CUBE]
    none = [replace(q, value=0) for q in AT_THE_MONEY]
    plain, *adjusted = (valued([CMS], each, CURVES).pv for each in (none, AT_THE_MONEY, flat, CUBE))
    money, on_flat, on_smile = np.array(adjusted) - plain
    assert on_flat == approx(money, rel=1e-4) and 1.1 < on_smile / money < 1.4


def test_a_contracts_own_volatility_takes_the_caplets_skew():
    def pvs(vols):
        return valued([on_future(price), on_future(price - 1.5)], vols, CURVES).trades.pv

    def caplet(strike):
        engine = valued([on_future(strike)], by_strike(LIBOR), CURVES)._engine
        first, *_ = engine.pricer.evaluate(engine.curves).parts[0].sets.values()
        return 1e4 * first.given.sigmas[0].values[0]

    price = next(q.value for q in CURVES if q.term == "EDZ21")
    skew, found = caplet(price - 1.5) - caplet(price), pvs([OWN, *by_strike(LIBOR)])
    assert skew > 3
    assert found == approx([pvs([OWN])[0], pvs([replace(OWN, value=95 + skew)])[1]], rel=1e-6)


def test_a_bond_option_takes_the_volatility_at_its_strikes_yield():
    def yield_at(price):
        flows = np.append(np.full(9, 2.0), 102.0)  # it is delivered two days after a coupon
        return 2 * (1 / max(each.real for each in np.roots([*flows[::-1], -price]) if not each.imag) - 1)

    put = BondOption(right="put", strike=96, **BOND)
    at_96, at_97 = valued([put.security, replace(put, strike=97).security], [], MARKET).trades.pv
    offset = 1e4 * (yield_at(96) - yield_at(96 + at_96 / (at_96 - at_97)))
    flat = Quote("TREASURY", "vol", "2Yx5Y", normal_sabr(*POINTS["2Yx5Y"], offset, years("2Y")))
    assert offset > 100
    assert valued([put], cube("TREASURY"), MARKET).pv == approx(valued([put], [flat], MARKET).pv, rel=3e-3)


@pytest.mark.parametrize(("side", "rate"), [("pay", 0.08), ("receive", 0.01), ("pay", 0.02)])
def test_a_bermudan_is_fitted_to_its_europeans_on_the_smile_and_is_worth_more(side, rate):
    terms = swaption("2021-10-18", 3, side=side, rate=rate, exercise="bermudan")
    alone = [
        replace(terms, exercise="european", effective=start, expiry=date)
        for date, start in terms.resolved(STANDARD).exercises
    ]
    valuation = valued([terms, *alone], CUBE, CURVES)
    whole, *each = valuation.trades.pv
    check, fit = own_model(valuation._engine.trades.take(slice(0, 1)), valuation._engine)
    assert whole >= max(each)
    assert [row.model_price for row in check.fit] == approx(each, rel=1e-4)
    assert abs(check.fit[0].volatility - 1e4 * fit.sigma.values[0]) > 1


def test_a_steep_short_smile_does_not_stop_a_far_bermudan():
    points = {"6Mx5Y": (74, 0.4, 1.6), "1Yx5Y": (76, 0.0, 0.2), "5Yx5Y": (76, 0.0, 0.2)}
    valuation = valued([swaption("2021-04-16", 4, rate=0.065, exercise="bermudan")], cube(points=points), CURVES)
    fit = hull_white_fit(valuation._engine.trades, valuation._engine)
    assert fit.misses and valuation.pv > fit.europeans.max() > 0

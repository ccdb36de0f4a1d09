"""Caplets stripped strike by strike: quoted caps reprice, parity holds, and derivatives are finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from desk import Cap, Collar, Floor, Quote, Swap
from desk.pricing.volatility.cap_table import cubic_weights
from tests.books import LIBOR
from tests.option_market import CURVES, life, valued

LEVELS = {"1Y": 62, "2Y": 70, "3Y": 76, "5Y": 80, "10Y": 77}
STRIKES = (1, 2, 2.5, 4, 5, 6.5)


def flat(term, distance):
    """Return a made-up flat volatility in bp, at a distance from the money in percent."""
    return LEVELS[term] + 1.5 * distance + 3 * distance**2 / int(term[:-1]) ** 0.5


def by_strike(curve="SOFR"):
    return [Quote(curve, "cap_vol", term, flat(term, k - 3.2), strike=k) for term in LEVELS for k in STRIKES]


MONEY = [Quote("SOFR", "cap_vol", term, level - 0.5) for term, level in LEVELS.items()]
OFFSETS = [
    Quote("SOFR", "cap_vol", term, flat(term, bp / 100), strike_bp=bp)
    for term in LEVELS
    for bp in (-200, -100, -50, 0, 50, 100, 200)
]
SURFACES = {
    "strikes": by_strike(),
    "with the money": [*by_strike(), *MONEY],
    "wide apart": [*(q for q in by_strike() if q.strike in (1, 2, 5, 6.5)), *MONEY],
    "holes": [q for n, q in enumerate(by_strike()) if n not in (0, 8, 15, 29)],
    "borrowing": [*(q for q in by_strike() if q.term in ("2Y", "5Y")), *MONEY],
    "offsets": OFFSETS,
    "lognormal": [
        replace(q, value=q.value / (3.6 + q.strike / 2), quoted_as="lognormal", shift=2) for q in by_strike()
    ],
}


def cap(term, strike, kind=Cap, start="2020-10-16", **more):
    return kind(**life(start, int(term[:-1]), side="buy", rate=strike / 100, index="SOFR") | more)


def pvs(vols, trades, curves=CURVES):
    valuation = valued(trades, vols, curves)
    assert valuation.complete, valuation.problems
    return valuation.trades.pv


def at_its_flat_volatility(quote, strike):
    return pvs([replace(quote, strike=None, strike_bp=None)], [cap(quote.term, strike)])[0]


def at_the_money(term):
    low, high = pvs(MONEY, [cap(term, k) for k in (0, 1)]) - pvs(MONEY, [cap(term, k, Floor) for k in (0, 1)])
    return low / (low - high)


@pytest.mark.parametrize("name", [each for each in SURFACES if each != "offsets"])
def test_each_quoted_cap_has_the_price_of_its_flat_volatility(name):
    quotes = [each for each in SURFACES[name] if each.has_strike][1::4]
    found = pvs(SURFACES[name], [cap(each.term, each.strike) for each in quotes])
    assert found == approx([at_its_flat_volatility(each, each.strike) for each in quotes], abs=0.01)


@pytest.mark.parametrize("name", ["wide apart", "borrowing", "offsets"])
def test_a_cap_whose_strike_moves_with_the_curve_is_priced_within_a_tenth_of_a_bp(name):
    for quote in [each for each in SURFACES[name] if each.strike is None and each.term == "3Y"][::3]:
        strike = at_the_money(quote.term) + (quote.strike_bp or 0) / 100
        low, high = (at_its_flat_volatility(replace(quote, value=quote.value + way), strike) for way in (-0.1, 0.1))
        assert low < pvs(SURFACES[name], [cap(quote.term, strike)])[0] < high


def test_gamma_stays_steady_as_the_money_passes_a_quoted_strike():
    money = [Quote("SOFR", "cap_vol", term, flat(term, at_the_money(term) - 3.2)) for term in LEVELS]

    def gammas(vols):
        shifts = np.arange(0.2, 0.51, 0.05)  # the money passes 4%
        curves = (
            [replace(q, value=q.value + way * (-1 if q.kind == "future" else 1)) for q in CURVES] for way in shifts
        )
        return np.diff([valued([cap("3Y", 3.75)], vols, each).trades.delta[0] for each in curves])

    assert gammas([*by_strike(), *money]) == approx(gammas(by_strike()), rel=0.35)


def test_a_tenor_without_strikes_borrows_its_neighbours_smile():
    lent, own = (pvs(SURFACES[name], [cap("3Y", 5)])[0] for name in ("borrowing", "strikes"))
    assert lent == approx(own, rel=0.03)
    assert lent > 1.15 * pvs(MONEY, [cap("3Y", 5)])[0]


def test_a_cap_less_a_floor_does_not_depend_on_the_smile():
    strikes = (0.2, 2.2, 3.3, 5, 9)
    trades = [cap("7Y", strike, kind) for kind in (Cap, Floor) for strike in strikes]
    on_smile, without = (np.subtract(*pvs(each, trades).reshape(2, -1)) for each in (by_strike(), MONEY))
    assert on_smile == approx(without, abs=1e-5)


@pytest.mark.parametrize("name", SURFACES)
def test_deltas_and_slopes_in_the_quotes_are_their_finite_differences(name):
    vols = [*SURFACES[name], *(replace(each, curve=LIBOR) for each in SURFACES[name])]
    trades = [
        cap("7Y", 4.6),
        cap("2Y", 2.3, Floor, "2021-04-16"),
        cap("4Y", 4.2, Collar, floor_rate=0.027, index=LIBOR),
        Swap(**life("2020-12-16", 8, side="pay", rate=0.035, in_arrears=True)),
    ]
    valuation = valued(trades, vols, CURVES)
    pricer, curves = valuation._engine.pricer, valuation._engine.curves
    up, down = (
        pvs(vols, trades, [replace(q, value=q.value + way * (-1 if q.kind == "future" else 1)) for q in CURVES])
        for way in (1e-4, -1e-4)
    )
    assert valuation.trades.delta == approx((up - down) / 0.02, rel=1e-5)
    assert sum(row.delta for row in valuation.ladder) == approx(valuation.trades.delta.sum())
    move = 0.01 * np.random.default_rng(3).uniform(-1, 1, len(vols)) * curves.vols.ticks
    up, down = (pricer.each_pv(replace(curves, vols=curves.vols.moved(way))) for way in (move, -move))
    evaluation = pricer.evaluate(curves)
    assert pricer.deltas(evaluation, 0 * curves.log_discounts, move) == approx((up - down) / 2, rel=1e-4)
    by_quote = pricer.gradient(pricer.weights_of(np.ones(len(trades), bool)), evaluation)[1]
    assert by_quote @ move == approx((up - down).sum() / 2, rel=1e-4)


def test_a_strike_that_cannot_be_stripped_leaves_the_others():
    broken = [replace(q, value=10) if (q.term, q.strike) == ("3Y", 4) else q for q in by_strike()]
    trades = [cap("5Y", 2), cap("5Y", 4)]
    found, sound = pvs(broken, trades), pvs(by_strike(), trades)
    assert found[0] == approx(sound[0], rel=1e-9)
    assert found[1] == approx(sound[1], rel=0.01)


def test_the_interpolation_between_strikes_follows_a_parabola_and_is_flat_beyond_them():
    points, at = np.array([0, 1, 1.5, 3, 4.0]), np.array([-1, 1, 1.2, 2.9, 4, 7])
    near, weights = cubic_weights(at, points)
    assert (weights * points[near] ** 2).sum(axis=1) == approx(np.clip(at, 0, 4) ** 2)

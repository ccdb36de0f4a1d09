"""Made-up swaption cubes on the market of `tests.option_market`, from SABR formulas that are not the product's."""

import math

from desk import Quote
from desk.pricing.volatility.surfaces import years_to
from tests.books import LIBOR
from tests.option_market import valued

OFFSETS = (-200, -100, -50, -25, 25, 50, 100, 200)
# By point: the at-the-money volatility in bp, rho and nu.
POINTS = {
    "6Mx1Y": (70, -0.2, 0.8),
    "6Mx5Y": (74, 0.1, 0.7),
    "6Mx30Y": (66, 0.2, 0.6),
    "2Yx1Y": (82, 0.1, 0.5),
    "2Yx5Y": (78, 0.3, 0.45),
    "2Yx30Y": (70, 0.25, 0.4),
    "10Yx1Y": (80, 0.4, 0.3),
    "10Yx5Y": (76, 0.35, 0.25),
    "10Yx30Y": (64, 0.1, 0.2),
}


def normal_sabr(at_the_money, rho, nu, offset, years):
    """Return Hagan's volatility for a beta of zero, at `offset` from the forward rate and in its units."""
    alpha = at_the_money / (1 + (2 - 3 * rho**2) * nu**2 * years / 24)
    if not (z := -nu * offset / alpha):
        return at_the_money
    return at_the_money * z / math.log((math.sqrt(1 - 2 * rho * z + z * z) + z - rho) / (1 - rho))


def years(term, curve=LIBOR):
    return years_to(term.split("x")[0], curve, valued([], vols=())._engine.market)


def cube(curve=LIBOR, points=POINTS, offsets=OFFSETS):
    """Return each point's at-the-money quote, and its quotes by strike."""
    times = {expiry: years(expiry, curve) for expiry in {term.split("x")[0] for term in points}}
    return [
        Quote(curve, "vol", term, normal_sabr(*own, offset, times[term.split("x")[0]]), strike_bp=offset)
        for term, own in points.items()
        for offset in (0, *offsets)
    ]

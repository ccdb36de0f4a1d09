"""A made-up book of options on made-up smiles, in each of the ways that a smile can be given."""

from dataclasses import replace
from functools import cache

from desk import Cap, Floor, Quote
from tests.books import LIBOR, engine_of
from tests.option_market import CURVES, DATE, FIXINGS, life, swaption
from tests.smiles import POINTS, cube, normal_sabr, years

CAP_VOLS = {"1Y": 60, "2Y": 66, "5Y": 80, "10Y": 77}
OPTIONS = (
    swaption(rate=0.05),
    swaption("2021-10-18", 3, side="receive", rate=0.025, position="short"),
    Cap(**life("2020-10-16", 5, rate=0.045, side="buy")),
    Floor(**life("2020-10-16", 7, rate=0.0275, side="sell")),
)


def _cap_vol(level, offset):
    return level + 5 * offset + 2.5 * offset**2  # the offset is in percent


def _absolute():
    return [
        Quote(LIBOR, "vol", term, normal_sabr(*own, 100 * strike - 380, years(term)), strike=strike)
        for term, own in POINTS.items()
        for strike in (2, 3, 3.5, 4.5, 5, 6)
    ]


@cache
def smiles(form):
    """Return swaption and cap volatilities. `form` is offsets, absolute, typed, lognormal or beta."""
    caps = [
        Quote(LIBOR, "cap_vol", term, _cap_vol(level, strike - 3.5), strike=strike)
        for term, level in CAP_VOLS.items()
        for strike in (1.5, 2.5, 3.5, 4.5, 5.5, 6.5)
    ]
    if form == "absolute":  # no point has an at-the-money quote
        return (*_absolute(), *caps)
    caps = [
        Quote(LIBOR, "cap_vol", term, _cap_vol(level, offset / 100), strike_bp=offset)
        for term, level in CAP_VOLS.items()
        for offset in (-200, -100, 0, 100, 200)
    ]
    if form == "typed":
        kinds = {"vol": 1, "sabr_rho": 1, "sabr_nu": 100}
        typed = [
            Quote(LIBOR, kind, term, scale * value)
            for term, own in POINTS.items()
            for (kind, scale), value in zip(kinds.items(), own, strict=True)
        ]
        return (*typed, *caps)
    if form == "lognormal":
        return (*(replace(q, value=_lognormal(q), quoted_as="lognormal", shift=1) for q in cube()), *caps)
    return (*cube(), *caps, *([Quote(LIBOR, "sabr_beta", "all", 0.5, shift=1)] if form == "beta" else []))


def _lognormal(quote):
    return quote.value / (4.7 * (4.7 + (quote.strike_bp or 0) / 100)) ** 0.5


def smile_engine(vols, trades=OPTIONS, date=DATE):
    return engine_of(date, [*CURVES, *vols], list(trades), FIXINGS)

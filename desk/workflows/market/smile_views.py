"""Answer questions about a market's smiles, with their arguments as a user gives them."""

import datetime as dt
from collections.abc import Iterable, Sequence

import numpy as np

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.checks import a_date, decimal_rate, finite
from desk.market.market import Market
from desk.market.volatilities import CAP_VOL, LOGNORMAL, NORMAL, SABR_NU, SABR_RHO, SWAPTION_VOL
from desk.pricing.engine import Engine
from desk.pricing.smiles.book_strikes import BookStrikes, book_strikes
from desk.pricing.smiles.flags import Doubt
from desk.pricing.smiles.point_volatility import Slice, Volatility, parameter_slopes
from desk.pricing.smiles.points import Smile, cap_smile, swaption_smiles
from desk.pricing.smiles.reader import reader_of
from desk.pricing.smiles.strikes import Strike
from desk.pricing.smiles.warnings import at_strikes, surface_doubts
from desk.pricing.volatility.surfaces import expiry_date
from desk.workflows.entry.typed_terms import usual_index
from desk.workflows.market.smile_edits import first_of, kind_and_term

_LONGEST = 100  # years


def curve_for(market: Market, name: str | None, kind: str) -> str:
    """Return the named curve. The default is the usual index, unless only others have volatilities of this kind."""
    if name:
        return market.setup.curve(name).name
    usual = usual_index(market)
    return next((each for each in (usual, *market.setup.curves) if first_of(market, each, kind)), usual)


class SurfaceView:
    """One curve's swaptions or caps: their smiles, the doubts about them, and where the book's strikes lie."""

    def __init__(self, engine: Engine, curve: str, kind: str) -> None:
        self.reader, self.curve, self.kind = reader_of(engine.market, engine.curves), curve, kind
        own = self.reader.surface_curve(curve, kind)
        books = book_strikes(engine, np.ones(len(engine.trades), bool))
        self.book: BookStrikes | None = next((each for each in books if (each.curve, each.kind) == (own, kind)), None)
        of_strikes = [doubt for doubts, _ in at_strikes(self.book) for doubt in doubts] if self.book else []
        self.doubts: list[Doubt] = [*surface_doubts(self.reader, own, kind), *of_strikes]

    def smile(self, term: str, strikes: Sequence[Strike] = ()) -> Smile:
        if self.kind == CAP_VOL:
            return cap_smile(self.reader, self.curve, term, self.doubts, strikes)
        return swaption_smiles(self.reader, self.curve, [term], self.doubts, strikes)[0]

    def smiles(self) -> list[Smile]:
        """Return the smile of every point that has a quote or a parameter, in order of expiry and tenor."""
        vols, kinds = self.reader.vols, (CAP_VOL,) if self.kind == CAP_VOL else (SWAPTION_VOL, SABR_RHO, SABR_NU)
        own = self.reader.surface_curve(self.curve, self.kind)
        terms = in_order(vols.quotes[at].term for kind in kinds for at in vols.at_any_strike(kind, own))
        if self.kind == CAP_VOL or not terms:
            return [self.smile(term) for term in terms]
        return swaption_smiles(self.reader, self.curve, terms, self.doubts)


def in_order(terms: Iterable[str]) -> list[str]:
    """Return the distinct tenors, or expiries and tenors, shortest first."""

    def lengths(term: str) -> tuple[list[float], str]:
        return [30.4 * each.months + each.days for each in map(Tenor.parse, term.split("x"))], term

    return sorted(set(terms), key=lengths)


def view_of(engine: Engine, curve: str | None, kind: str) -> SurfaceView:
    return SurfaceView(engine, curve_for(engine.market, curve, kind), kind)


def smile(engine: Engine, point: str, strikes: Iterable[str | float], curve: str | None) -> Smile:
    kind, term = kind_and_term(point)
    return view_of(engine, curve, kind).smile(term, [strike_of(each) for each in strikes])


def strike_of(given: str | float | None) -> Strike:
    """Return a strike that is given as text, or as a decimal rate. None is at the money."""
    if given is None or isinstance(given, str):
        return Strike() if given is None else Strike.parse(given)
    return Strike(None, round(100 * decimal_rate(finite(given, "strike"), "strike"), 10))


def volatility(
    engine: Engine,
    expiry: dt.date | str,
    tenor: str | None,
    strike: str | float | None,
    forward: float | None,
    curve: str | None,
) -> Volatility:
    """Return the volatility of a swaption, or of a caplet if there is no tenor, with its slopes."""
    market, reader = engine.market, reader_of(engine.market, engine.curves)
    index = curve_for(market, curve, CAP_VOL if tenor is None else SWAPTION_VOL)
    days = (_expiry(expiry, index, market) - market.date).days
    if not 0 < days <= 366 * _LONGEST:
        raise InputError(f"the expiry must be after {market.date}, and within {_LONGEST} years", "expiry")
    if tenor is not None and not Tenor.parse(tenor).months:
        raise InputError("a swap's tenor is in months or years, such as 5Y", "tenor")
    place = Slice(reader, index, days / 365, None if tenor is None else Tenor.parse(tenor).months / 12)
    if forward is not None:
        rate = decimal_rate(finite(forward, "forward"), "forward")
    elif place.tenor is None:
        rate = float(reader.caplets(index, days, 0, 1)[1][0])
    else:
        rate = float(reader.swap_rates(index, np.array([place.years]), np.array([place.tenor]))[0])
    struck = decimal_rate(strike_of(strike).rate(rate), "strike")
    sigma, found = place.at(rate, np.array([struck]))
    if sigma.cannot_take(np.array(min(rate, struck))):
        raise InputError(f"a lognormal volatility needs rates above {-100 * sigma.shift + 0:g}%", "strike")
    if not np.isfinite(found.value[0]):
        raise InputError("SABR has no volatility here with these parameters; see the smile's warnings", "strike")
    value, by_forward, by_strike = (float(each[0]) for each in found[:3])
    model, slopes = LOGNORMAL if sigma.lognormal else NORMAL, parameter_slopes(sigma, found.by_parameter[:, 0])
    return Volatility(
        value, model, sigma.shift if sigma.lognormal else 0.0, place.years, rate, struck, by_forward, by_strike, slopes
    )


def _expiry(given: dt.date | str, index: str, market: Market) -> dt.date:
    if isinstance(given, str) and given.strip()[-1:].isalpha():
        return expiry_date(given.strip(), market.date, market.setup.curves[index].calendar)
    return a_date(given, "expiry")

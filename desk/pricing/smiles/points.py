"""Each point's smile beside its quotes: its parameters, its misses and its flags."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from desk.arrays import Floats
from desk.dates.tenors import Tenor
from desk.market.quotes import Quote
from desk.market.volatilities import CAP_VOL, LOGNORMAL, NORMAL, SWAPTION_VOL
from desk.pricing.smiles.cube_checks import NEAR, root_mean_square
from desk.pricing.smiles.flags import Doubt, sentences
from desk.pricing.smiles.point_volatility import Slice
from desk.pricing.smiles.reader import SmileReader
from desk.pricing.smiles.strikes import Strike
from desk.pricing.volatility.black_bachelier import Sigma
from desk.pricing.volatility.sabr import SabrSmile, rho_and_nu
from desk.pricing.volatility.surfaces import years_to

FITTED, TYPED, BORROWED, STRIPPED, FLAT = "fitted", "typed", "borrowed", "stripped", "flat"


@dataclass(frozen=True, slots=True)
class SmileStrike:
    """One strike of a smile. Every figure is a decimal, and is None if it cannot be had.

    Attributes:
        name: The strike as it is written, such as "+50bp", "4.5%" or "ATM".
        strike: The strike as a rate.
        offset: Its distance from the forward rate.
        quote: The quoted volatility. For a cap it is the flat volatility of the whole cap.
        volatility: The volatility that prices an option. For a cap it is that of its last caplet.
        miss: For a swaption, `volatility` less `quote`.
    """

    name: str
    strike: float | None
    offset: float | None
    quote: float | None
    volatility: float | None
    miss: float | None


@dataclass(frozen=True, slots=True)
class Smile:
    """The smile at one expiry and tenor, or that of a cap's last caplet. Every figure is a decimal, or else None.

    Attributes:
        curve: The index.
        term: The point, such as 1Yx5Y, or the cap's term, such as 5Y.
        source: Where its shape comes from: "fitted" to its quotes, "typed" as rho and nu, "borrowed" from its
            neighbours, "stripped" from caps, or "flat" if the surface has no smile.
        quoted_as: Whether its volatilities are "normal" or "lognormal".
        years: The time to expiry, ACT/365F.
        forward: The forward swap rate, or the cap's at-the-money strike. It is None if there is no curve.
        at_the_money: The volatility there.
        alpha, beta, rho, nu, shift: SABR's parameters.
        rms_miss: The root-mean-square miss of the quotes by strike that are within 200 bp of the money.
        worst_miss: The largest miss at any strike, with its sign.
        flags: The reasons to doubt it, in a few words each, such as "bad fit".
        warnings: The same reasons as sentences.
        strikes: A row for each strike that is quoted or was asked for, from the lowest up.
    """

    curve: str
    term: str
    source: str
    quoted_as: str
    years: float
    forward: float | None
    at_the_money: float | None
    alpha: float | None
    beta: float | None
    rho: float | None
    nu: float | None
    shift: float | None
    rms_miss: float | None
    worst_miss: float | None
    flags: tuple[str, ...]
    warnings: tuple[str, ...]
    strikes: tuple[SmileStrike, ...]


class _Rows(NamedTuple):
    """The strikes of one smile, with the quote of each as a decimal, which is NaN if it has none."""

    strikes: list[Strike]
    quoted: Floats

    @classmethod
    def of(cls, quotes: Iterable[tuple[Quote, float]], asked: Iterable[Strike]) -> "_Rows":
        found = dict.fromkeys([Strike(), *asked], np.nan) | {Strike(q.strike_bp, q.strike): v for q, v in quotes}
        return cls(list(found), np.array(list(found.values())))

    def rates(self, forward: float) -> Floats:
        return np.array([each.rate(forward) for each in self.strikes])


def swaption_smiles(
    reader: SmileReader, index: str, terms: Sequence[str], doubts: Sequence[Doubt], asked: Sequence[Strike] = ()
) -> list[Smile]:
    """Return the smiles at these points, which need not be quoted. Raise InputError if the surface cannot be read."""
    years, tenors = np.array([lengths_of(term, index, reader) for term in terms]).T
    sigma, curve = reader.lookup(index, years, tenors).sigma, reader.surface_curve(index, SWAPTION_VOL)
    forwards = reader.swap_rates(index, years, tenors) if reader.has_curve(index) else None
    sources, quotes = _sources(reader, curve), _by_term(reader, SWAPTION_VOL, index)
    found = []
    for at, term in enumerate(terms):
        own, forward = sigma.take(np.array([at])), 0.0 if forwards is None else float(forwards[at])
        rows = _Rows.of(quotes.get(term, ()), asked)
        with np.errstate(all="ignore"):
            modelled = np.broadcast_to(own.volatility(np.array([forward]), rows.rates(forward)), rows.quoted.shape)
        source = sources.get(term, BORROWED) if own.smile else FLAT
        place = Slice(reader, index, float(years[at]), float(tenors[at]))
        found.append(_smile(place, term, source, own, None if forwards is None else forward, rows, modelled, doubts))
    return found


def cap_smile(
    reader: SmileReader, index: str, term: str, doubts: Sequence[Doubt], asked: Sequence[Strike] = ()
) -> Smile:
    """Return a cap's flat volatilities beside the volatilities of its last caplet."""
    place, money, _ = last_caplet(reader, index, term)
    rows = _Rows.of(_by_term(reader, CAP_VOL, index).get(term, ()), asked)
    sigma, found = place.at(money, rows.rates(money))
    source = STRIPPED if reader.stripped(reader.surface_curve(index, CAP_VOL)) else FLAT
    return _smile(place, term, source, sigma, money, rows, found.value, doubts)


def last_caplet(reader: SmileReader, index: str, term: str) -> tuple[Slice, float, float]:
    """Return where a cap's last caplet is, the cap's at-the-money strike, and that caplet's forward rate."""
    own = reader.market.setup.index(index)
    count = -(-Tenor.parse(term).months // own.forward_months)
    expiry, forward, annuity = reader.caplets(index, 0, min(int(not own.overnight), count - 1), count)
    return Slice(reader, index, float(expiry[-1]), None), float(forward @ annuity / annuity.sum()), float(forward[-1])


def lengths_of(term: str, index: str, reader: SmileReader) -> tuple[float, float]:
    """Return a point's expiry and tenor in years."""
    expiry, tenor = term.split("x")
    return years_to(expiry, index, reader.market), Tenor.parse(tenor).months / 12


def _sources(reader: SmileReader, curve: str) -> dict[str, str]:
    """Return the source of each point that has a smile of its own."""
    if not (fitted := reader.fitted(curve)):
        return {}
    own = np.flatnonzero(fitted.has_shape)
    return {fitted.cube.terms[at]: TYPED if fitted.cube.typed[at] else FITTED for at in own}


def _by_term(reader: SmileReader, kind: str, curve: str) -> dict[str, list[tuple[Quote, float]]]:
    """Return a surface's quotes by term, each with its value as a decimal."""
    vols, found = reader.vols, dict[str, list[tuple[Quote, float]]]()
    places = vols.at_any_strike(kind, curve)
    for at, value in zip(places, vols.values[places].tolist(), strict=True):
        found.setdefault(vols.quotes[at].term, []).append((vols.quotes[at], value))
    return found


def _smile(
    place: Slice,
    term: str,
    source: str,
    sigma: Sigma,
    forward: float | None,
    rows: _Rows,
    modelled: Floats,
    doubts: Sequence[Doubt],
) -> Smile:
    rates = rows.rates(forward or 0.0)
    offsets = rates - (forward or 0.0)
    if forward is None:  # an absolute strike then has no place on the smile
        offsets[[each.percent is not None for each in rows.strikes]] = np.nan
        rates = np.array([np.nan if each.percent is None else each.percent / 100 for each in rows.strikes])
    unreachable = np.isnan(offsets) | (sigma.lognormal & (rates + sigma.shift <= 0))
    modelled = np.where(unreachable, np.nan, modelled)
    misses = modelled - rows.quoted if place.tenor else np.full(len(rates), np.nan)
    missed = np.isfinite(misses) & (np.arange(len(rates)) > 0)  # the first row is the money, which is matched exactly
    near, own = missed & (np.abs(offsets) <= NEAR), [each for each in doubts if each.term == term]
    columns = np.array([rates, offsets, rows.quoted, modelled, misses]).T.tolist()
    return Smile(
        place.index,
        term,
        source,
        LOGNORMAL if sigma.lognormal else NORMAL,
        place.years,
        forward,
        _known(modelled[0]),
        *_parameters(sigma, forward),
        rms_miss=float(root_mean_square(misses, near)) if near.any() else None,
        worst_miss=float(max(misses[missed], key=abs)) if missed.any() else None,
        flags=tuple(dict.fromkeys(each.flag.value for each in own)),
        warnings=tuple(sentences(own)),
        strikes=tuple(SmileStrike(rows.strikes[at].name, *map(_known, columns[at])) for at in np.argsort(offsets)),
    )


_Figure = float | None


def _parameters(sigma: Sigma, forward: float | None) -> tuple[_Figure, _Figure, _Figure, _Figure, _Figure]:
    """Return one option's alpha, beta, rho, nu and shift."""
    if not isinstance(smile := sigma.smile, SabrSmile):
        return None, None, None, None, sigma.shift if sigma.lognormal else None
    (skew, curvature), model = smile.shape, smile.model
    with np.errstate(all="ignore"):
        alpha = model.alpha(sigma.values, skew, curvature, np.array([forward or 0.0]), smile.years)
    rho, nu = rho_and_nu(skew, curvature)
    return _known(alpha[0]), model.beta, float(rho[0]), float(nu[0]), None if model.is_normal else model.shift


def _known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None

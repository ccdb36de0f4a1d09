"""The interpolation that gives each option its at-the-money volatility from a date's quotes."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Bools, Floats, Ints
from desk.dates.calendars import Calendar
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.market.volatilities import (
    CAP_VOL,
    CORRELATION,
    FUTURE_VOL,
    FX_VOL,
    LOGNORMAL,
    MEAN_REVERSION,
    SWAPTION_VOL,
)
from desk.pricing.missing_data import PricingFailure
from desk.pricing.volatility.quoted import Volatilities
from desk.trades.exercise_dates import expiry_after

NAMES = {
    SWAPTION_VOL: "swaption volatilities",
    CAP_VOL: "cap volatilities",
    FUTURE_VOL: "futures volatilities",
    FX_VOL: "exchange-rate volatilities",
    CORRELATION: "correlations",
    MEAN_REVERSION: "mean reversion",
}
_FAR = 1.25  # a warning is given for flat extrapolation past this multiple of the longest quoted expiry or tenor


@dataclass(frozen=True, eq=False)
class VolatilityRequest:
    """The points on one surface at which a set of claims needs volatilities. Arrays have one element for each point."""

    kind: str
    curves: tuple[str, ...]  # whose surface to use, in order of preference: the index's, then its projection curve's
    owner: Ints  # the claim that needs the point
    needed: Bools  # false once the claim has no time left
    expiry: Floats  # years
    tenor: Floats | None = None  # years of the underlying swap, for a swaption surface
    contract: str = ""  # a futures contract, whose own volatility is used if it is quoted
    spread: float = 0.0  # the index's spread over the last of `curves`, as a decimal
    # A caplet's strike, on the index itself. Without it, cap volatilities are at the money. A swaption's strike depends
    # on the curves, so its payoff gives that to `Sigma.at`.
    strike: Floats | None = None

    def beyond(self, expiries: Floats, tenors: Floats | None = None) -> Bools:
        """Return true for the needed points that lie far beyond these quoted expiries and tenors."""
        far = self.expiry > _FAR * expiries.max() + 0.1
        if tenors is not None:
            far |= self.tenor > _FAR * tenors.max()
        return np.asarray(far & self.needed)

    def shift_on(self, curve: str, shift: float) -> float:
        """Return the shift to use with a surface of this curve, whose own is `shift`.

        A surface borrowed from the projection curve describes that curve's rate, so the index's spread comes off.
        """
        return shift - self.spread * (curve == self.curves[-1])


class Surface(NamedTuple):
    """The interpolation that answers one `VolatilityRequest`."""

    places: Ints  # the positions of its quotes in `Volatilities`; caps are in order of tenor
    weights: csr_array  # [requested point, pillar]: a pillar is a quote, or a stripped caplet volatility
    quote: Quote  # one of its quotes, all of which share a curve, a kind, a model and a shift
    beyond: Bools  # true for the requested points that lie far beyond the quotes

    @property
    def lognormal(self) -> bool:
        return self.quote.quoted_as == LOGNORMAL

    @property
    def shift(self) -> float:
        return (self.quote.shift or 0.0) / 100

    @property
    def name(self) -> str:
        return f"{self.quote.curve} {NAMES[self.quote.kind]}"


def surface_for(request: VolatilityRequest, vols: Volatilities, market: Market) -> Surface | PricingFailure:
    """Return the weights that interpolate linearly between the quotes, and extrapolate flat beyond them.

    Only at-the-money quotes are read. Expiries are measured from the date of `market`.
    """
    places = vols.places(FUTURE_VOL, request.curves, request.contract) if request.contract else []
    if not (places := places or vols.places(request.kind, request.curves)):
        reason = f"there are no {request.curves[0]} {NAMES[request.kind]} on {vols.market.date}"
        return PricingFailure.of_volatility(reason, request.curves[0])
    quotes = [vols.quotes[at] for at in places]
    first = quotes[0]
    if failure := mixed_models(quotes):
        return failure
    if first.kind == FUTURE_VOL:
        return Surface(np.array(places), csr_array(np.ones((len(request.expiry), 1))), first, request.needed & False)
    terms = [each.term.split("x") for each in quotes]
    expiries = np.array([years_to(each[0], first.curve, market) for each in terms])
    if first.kind == SWAPTION_VOL:
        assert request.tenor is not None
        tenors = np.array([Tenor.parse(each[1]).months / 12 for each in terms])
        weights = in_matrix(request.expiry, request.tenor, expiries, tenors)
        return Surface(np.array(places), csr_array(weights), first, request.beyond(expiries, tenors))
    order = np.argsort(expiries)
    points = caplet_points([quotes[at] for at in order], market) if first.kind == CAP_VOL else expiries[order]
    weights = linear_weights(request.expiry, points)
    return Surface(np.array(places)[order], csr_array(weights), first, request.beyond(expiries))


def mixed_models(quotes: Sequence[Quote]) -> PricingFailure | None:
    """Return the failure of a surface whose quotes differ in their model or their shift, if they do."""
    if len({(each.quoted_as, each.shift) for each in quotes}) == 1:
        return None
    reason = f"the {quotes[0].curve} {NAMES[quotes[0].kind]} are not all of one model and one shift"
    return PricingFailure.of_volatility(reason, quotes[0].curve)


def in_matrix(expiry: Floats, tenor: Floats, expiries: Floats, tenors: Floats) -> Floats:
    """Return the bilinear weights [requested point, quote] in a swaption matrix that may have holes.

    An expiry row that does not span the wanted tenor is skipped if rows on both sides of it do.
    """
    dates = np.unique(expiries)
    rows = [np.flatnonzero(expiries == each) for each in dates]
    reaches = np.array([(tenors[own].min() <= tenor) & (tenor <= tenors[own].max()) for own in rows]).T
    inside = np.logical_or.accumulate(reaches, axis=1) & np.logical_or.accumulate(reaches[:, ::-1], axis=1)[:, ::-1]
    used, shares, weights = reaches | ~inside, linear_weights(expiry, dates), np.zeros((len(expiry), len(expiries)))
    for kept in np.unique(used[~used.all(axis=1)], axis=0):
        alike = (used == kept).all(axis=1)
        shares[alike] = 0.0
        shares[np.ix_(alike, kept)] = linear_weights(expiry[alike], dates[kept])
    for own, share in zip(rows, shares.T, strict=True):
        weights[:, own] = share[:, None] * linear_weights(tenor, tenors[own])
    return weights


def years_to(term: str, curve: str, market: Market) -> float:
    """Return the ACT/365F years from the market's date to the expiry of an option of this tenor."""
    return (expiry_date(term, market.date, market.setup.curves[curve].calendar) - market.date).days / 365


@lru_cache(maxsize=1024)
def expiry_date(term: str, date: dt.date, calendar: Calendar) -> dt.date:
    """Return when an option of this tenor that is dealt on `date` expires. Every claim asks for the same few."""
    return expiry_after(Tenor.parse(term), date, calendar)


def linear_weights(at: Floats, points: Floats) -> Floats:
    """Return the weights [at, point] of linear interpolation between `points`, with flat extrapolation."""
    order = np.argsort(points)
    return np.array([np.interp(at, points[order], order == place) for place in range(len(points))]).T


def caplet_counts(caps: list[Quote], market: Market) -> tuple[int, Ints]:
    """Return the first period that has a caplet, and each cap's number of periods. `caps` are in order of tenor.

    The first period is 0 on an overnight index, and 1 on an IBOR index, whose first rate has already fixed.
    """
    index = market.setup.curves[caps[0].curve]
    months = np.array([Tenor.parse(each.term).months for each in caps])
    first, counts = int(not index.overnight), -(-months // index.forward_months)
    for cap, added in zip(caps, np.diff(counts, prepend=first).tolist(), strict=True):
        if added < 1:
            raise InputError(f"{cap.name} is too short to add a caplet of its own")
    return first, counts


def caplet_points(caps: list[Quote], market: Market) -> Floats:
    """Return the years to the middle of the caplets that each cap adds to the next shorter cap."""
    first, counts = caplet_counts(caps, market)
    edges = np.concatenate([[first], counts])
    return np.asarray((edges[:-1] + edges[1:] - 1) / 2 * market.setup.curves[caps[0].curve].forward_months / 12)

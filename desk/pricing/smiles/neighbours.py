"""Finds the quotes that are far from those at the same strike on the expiries and tenors beside them."""

from weakref import WeakKeyDictionary

import numpy as np

from desk.arrays import Floats, Ints
from desk.dates.tenors import Tenor
from desk.market.quotes import Quote
from desk.market.volatilities import CAP_VOL, strike_label
from desk.pricing.smiles.flags import Doubt, Flag
from desk.pricing.volatility.quoted import Layout, Volatilities

# A quote is doubted if it is this many times the highest of its neighbours, or the lowest is this many times it. The
# factor is by the number of neighbours: at an edge or a corner, a sound surface may be steep.
_FAR = np.array([np.inf, 3.0, 1.6, 1.25, 1.2])
_PEAK, _TROUGH = 1.15, 1.3  # the same, for a cap and its two strikes alone. A smile has a trough, but no peak
_NONE = -1
_known = WeakKeyDictionary[Layout, dict[tuple[str, str], Ints]]()


def off_neighbours(vols: Volatilities, kind: str, curve: str) -> list[Doubt]:
    """Return a doubt for each quote of a surface that stands far above or below all its neighbours, the worst first."""
    places, known = np.array(vols.at_any_strike(kind, curve)), _known.setdefault(vols.layout, {})
    if (kind, curve) not in known:
        known[kind, curve] = _neighbours([vols.quotes[at] for at in places])
    own, beside = np.maximum(vols.values[places], 1e-9), known[kind, curve]
    around = np.append(own, np.nan)[beside]
    ratio = np.fmax(own / np.fmax.reduce(around, axis=1), np.fmin.reduce(around, axis=1) / own)
    is_far = ratio > _FAR[(beside != _NONE).sum(axis=1)]
    if kind == CAP_VOL:  # no model is fitted to caps, so this is also the check along their strikes
        is_far |= (own > _PEAK * around[:, 2:].max(axis=1)) | (_TROUGH * own < around[:, 2:].min(axis=1))
    far = np.flatnonzero(is_far)
    quotes = (vols.quotes[at] for at in places[far[np.argsort(-ratio[far])]])
    return [Doubt(curve, each.term, Flag.OFF_NEIGHBOURS, quote_in_words(each)) for each in quotes]


def quote_in_words(quote: Quote) -> str:
    return f"{quote.value:.1f} at {strike_label(quote.strike_bp, quote.strike) or 'the money'}"


def _neighbours(quotes: list[Quote]) -> Ints:
    """Return, as [quote, 4], the quotes before and after each one by expiry and by tenor. A cap's are by term and by
    strike.
    """
    lengths = {term: [*map(_days, term.split("x"))] for term in {each.term for each in quotes}}
    absolute = np.array([each.strike is not None for each in quotes], float)
    strikes = np.array([each.strike or each.strike_bp or 0.0 for each in quotes])
    expiries, tenors = (np.array([lengths[each.term][at] for each in quotes]) for at in (0, -1))
    if quotes[0].kind == CAP_VOL:
        return np.hstack([_along(tenors, strikes, absolute), _along(strikes, tenors, absolute)])
    return np.hstack([_along(expiries, tenors, strikes, absolute), _along(tenors, expiries, strikes, absolute)])


def _along(axis: Floats, *alike: Floats) -> Ints:
    """Return, as [quote, 2], the one before and the one after along `axis`, among those that are equal in `alike`."""
    order, found = np.lexsort([axis, *alike]), np.full((len(axis), 2), _NONE)
    joined = ~np.diff(np.array(alike)[:, order]).any(axis=0)
    before, after = order[:-1][joined], order[1:][joined]
    found[after, 0], found[before, 1] = before, after
    return found


def _days(term: str) -> float:
    return 30.4 * (tenor := Tenor.parse(term)).months + tenor.days

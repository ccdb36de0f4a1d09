"""The doubts about an index's caps by strike, whatever trades the book has."""

import numpy as np

from desk.market.volatilities import CAP_VOL, strike_label
from desk.pricing.claims.caplet_smiles import StrippedSmile
from desk.pricing.smiles.flags import Doubt, Flag
from desk.pricing.smiles.neighbours import off_neighbours, quote_in_words
from desk.pricing.volatility.quoted import Volatilities

_OFF_AT_THE_MONEY = 1.05  # times the higher of the quotes at the strikes on either side, or into the lower


def cap_doubts(stripped: StrippedSmile, vols: Volatilities) -> list[Doubt]:
    """Return the doubts about the caps' quotes, and one for each strike that cannot be stripped."""
    smile, table = stripped.smile, stripped.smile.table
    knots, curve = table.knots, smile.curve
    is_the_money = knots.real & knots.moves & (knots.strike == 0)
    few = np.flatnonzero((knots.real & ~is_the_money).any(axis=1) & ~table.has_own_smile)
    found = [Doubt(curve, table.caps[at].term, Flag.FEW_STRIKES) for at in few]
    quoted, money = stripped.quoted[knots.place], stripped.at_the_money[:, None]
    # Where strikes are absolute, the at-the-money quote has to lie about between the two on either side of it.
    fixed, rows = knots.real & ~knots.moves, np.arange(len(quoted))
    sides = [np.where(fixed & (gap >= 0), gap, np.inf) for gap in (money - knots.strike, knots.strike - money)]
    beside = np.array([quoted[rows, each.argmin(axis=1)] for each in sides])[..., None]
    between = np.isfinite(np.min(sides, axis=2)).all(axis=0)[:, None]
    off = (quoted > _OFF_AT_THE_MONEY * beside.max(axis=0)) | (_OFF_AT_THE_MONEY * quoted < beside.min(axis=0))
    quotes = (vols.quotes[at] for at in smile.places[knots.place[is_the_money & between & off]])
    found += [Doubt(curve, each.term, Flag.OFF_THE_MONEY, quote_in_words(each)) for each in quotes]
    failed = stripped.grid[~stripped.by_strike.solved]
    found += [Doubt(curve, strike_label(None, 100 * each), Flag.NOT_STRIPPED) for each in failed.tolist()]
    return found + off_neighbours(vols, CAP_VOL, curve)

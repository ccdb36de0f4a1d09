"""The doubts about a swaption cube's quotes and fit, whatever trades the book has."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from desk.arrays import Bools, Floats, Ints
from desk.market.volatilities import SWAPTION_VOL
from desk.pricing.smiles.flags import Doubt, Flag
from desk.pricing.smiles.neighbours import off_neighbours, quote_in_words
from desk.pricing.volatility.cube import NO_QUOTE, Cube, FittedCube
from desk.pricing.volatility.quoted import Volatilities
from desk.pricing.volatility.sabr_fit import QuotedSmiles, SabrFit

NEAR = 0.020001  # a fit is judged within 200 bp of the money, where it gives the quotes their weight
# These three are shares of the at-the-money volatility. On a sound broker's cube, the root-mean-square miss reaches
# 1.4% and one quote's 3.2%.
_BAD_FIT, _SUSPECT, _SUSPECT_WING = 0.03, 0.035, 0.3
# One quote is blamed if leaving it out cuts the others' misses to this share, and it is this far off their smile.
_CUT, _OFF = 1 / 3, 0.06
_CUT_AT_THE_MONEY, _OFF_AT_THE_MONEY = 1 / 2, 0.03
_FEWEST_TO_BLAME = 5  # with fewer quotes, the rest fit exactly whichever is left out
_Blame = tuple[int, float] | None  # the quote's column, with the money last, and what the other quotes imply for it


class _Checked:
    """What is kept of a cube's last check, so that an edit of the curves or of one smile repeats little of it."""

    def __init__(self) -> None:
        self.latest: tuple[SabrFit, Floats, list[Doubt]] | None = None
        self.blames: dict[object, _Blame] = {}  # by a smile's point and quotes


_checked = WeakKeyDictionary[Cube, _Checked]()


def cube_doubts(fitted: FittedCube, vols: Volatilities) -> list[Doubt]:
    """Return the doubts about a cube. Those of each flag have the worst first."""
    cube, kept = fitted.cube, _checked.setdefault(fitted.cube, _Checked())
    if (latest := kept.latest) and latest[0] is fitted.fit and latest[1] is vols.values:
        return latest[2]
    tried = np.isin(np.arange(len(cube.terms)), cube.fitted_points)
    masks = {
        Flag.FAILED: (tried & ~fitted.has_shape) | _without_alpha(fitted),
        Flag.FEW_STRIKES: (cube.wings != NO_QUOTE).any(axis=1) & ~tried & ~cube.typed,
        Flag.HALF_TYPED: (cube.rho == NO_QUOTE) != (cube.nu == NO_QUOTE),
    }
    found = [Doubt(cube.curve, cube.terms[at], flag) for flag, own in masks.items() for at in np.flatnonzero(own)]
    found += _misfits(fitted, vols, kept)
    blamed = {each.term for each in found if each.flag in (Flag.OFF_STRIKES, Flag.OFF_THE_MONEY)}
    found += [each for each in off_neighbours(vols, SWAPTION_VOL, cube.curve) if each.term not in blamed]
    kept.latest = fitted.fit, vols.values, found
    return found


def root_mean_square(misses: Floats, weights: Floats | Bools) -> Floats:
    """Return the weighted root mean square along the last axis, or zero where nothing has any weight."""
    squares = np.where(weights > 0, weights * misses**2, 0.0)
    return np.asarray(np.sqrt(squares.sum(axis=-1) / np.maximum(weights.sum(axis=-1), 1e-300)))


def _without_alpha(fitted: FittedCube) -> Bools:
    """Return true for the points whose typed rho and nu are so extreme that no alpha gives a positive volatility."""
    _, skew, curvature = fitted.pillars
    return np.asarray(fitted.cube.typed & ((3 * skew**2 - 2 * curvature) * fitted.cube.years >= 24))


def _misfits(fitted: FittedCube, vols: Volatilities, kept: _Checked) -> list[Doubt]:
    """Return a doubt for each smile that misses its quotes, which names one quote if that alone is the cause."""
    cube, smiles, points = fitted.cube, fitted.fit.smiles, fitted.cube.fitted_points
    level, typed = np.maximum(fitted.pillars[0, points], 1e-9), cube.typed[points]
    misses, offsets = fitted.fit.misses, smiles.offsets
    if typed.any():
        forward = smiles.forward[:, None]
        with np.errstate(all="ignore"):
            money, skew, curvature = fitted.pillars[:, points, None]
            own = smiles.model.volatility(money, skew, curvature, forward, forward + offsets, smiles.years[:, None])
        misses = np.where(typed[:, None], own - smiles.quoted, misses)
    used = smiles.counted & (fitted.has_shape & fitted.has_level)[points, None] & np.isfinite(misses)
    shares, near = np.where(used, np.abs(misses), 0.0) / level[:, None], used & (np.abs(offsets) <= NEAR)
    typical = root_mean_square(shares, near)
    suspect = (typical > _BAD_FIT) | (shares > np.where(near, _SUSPECT, _SUSPECT_WING)).any(axis=1)
    rows = np.flatnonzero(suspect)
    rows = rows[np.argsort(-typical[rows])]
    blames, found = _blames(fitted.fit, rows[~typed[rows]], kept), []
    scale = 1 / vols.layout.scales[cube.places[0]]
    for row in rows.tolist():
        point = points[row]
        if blame := blames.get(row):
            quote = vols.quotes[np.append(cube.wings[point], cube.at_the_money[point])[blame[0]]]
            flag = Flag.OFF_STRIKES if quote.has_strike else Flag.OFF_THE_MONEY
            detail = f"{quote_in_words(quote)} for about {scale * blame[1]:.0f}"
            found.append(Doubt(cube.curve, quote.term, flag, detail))
        elif typical[row] > _BAD_FIT:
            found.append(Doubt(cube.curve, cube.terms[point], Flag.BAD_FIT))
    return found


def _blames(fit: SabrFit, rows: Ints, kept: _Checked) -> dict[int, _Blame]:
    """Return the quote to blame, if any, in each of these smiles. A smile is tried again only if its quotes change."""
    smiles, known = fit.smiles, kept.blames
    quoted = np.column_stack([smiles.quoted, smiles.at_the_money])
    keys = {row: (row, smiles.model, quoted[row].tobytes()) for row in rows.tolist()}
    if new := [row for row, key in keys.items() if key not in known]:
        with np.errstate(all="ignore"):
            found = _left_out(smiles.take(np.array(new)), fit.misses[new])
        known = known | dict(zip((keys[row] for row in new), found, strict=True))
    kept.blames = {key: known[key] for key in keys.values()}
    return {row: known[key] for row, key in keys.items()}


def _left_out(smiles: QuotedSmiles, misses: Floats) -> list[_Blame]:
    """Fit each smile again without each of its quotes in turn, and blame the one whose absence mends the fit.

    The largest miss would often blame the wrong quote, since a wild one drags the fit towards itself.
    """
    quoted = np.column_stack([np.where(smiles.counted, smiles.quoted, np.nan), smiles.at_the_money])
    row, column = np.nonzero(np.isfinite(quoted))
    whole, rest, each = smiles.take(row), quoted[row], np.arange(len(row))
    rest[each, column] = np.nan
    fit = SabrFit(replace(whole, quoted=rest[:, :-1], at_the_money=rest[:, -1]))
    strike = whole.forward + np.pad(whole.offsets, ((0, 0), (0, 1)))[each, column]
    money, skew, curvature = fit.parameters.T
    implied = smiles.model.volatility(money, skew, curvature, whole.forward, strike, whole.years)
    cut = root_mean_square(fit.misses, fit.smiles.weights) / root_mean_square(misses, smiles.weights)[row]
    off, at_the_money = np.abs(quoted[row, column] / implied - 1), column == quoted.shape[1] - 1
    blamed = np.where(at_the_money, (cut < _CUT_AT_THE_MONEY) & (off > _OFF_AT_THE_MONEY), (cut < _CUT) & (off > _OFF))
    blamed &= fit.succeeded & (np.isfinite(quoted).sum(axis=1) >= _FEWEST_TO_BLAME)[row]
    found: list[_Blame] = [None] * len(quoted)
    for at in sorted(np.flatnonzero(blamed), key=lambda at: -cut[at]):  # the best is written last
        found[row[at]] = int(column[at]), float(implied[at])
    return found

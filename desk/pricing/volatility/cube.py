"""A curve's swaption cube: its quotes by expiry, tenor and strike, and the SABR parameters at each point."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import block_diag, csr_array

from desk.arrays import Bools, Floats, Ints
from desk.dates.tenors import Tenor
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.market.volatilities import LOGNORMAL, SABR_BETA, SABR_NU, SABR_RHO, SWAPTION_VOL
from desk.pricing.volatility.quoted import Layout, Volatilities
from desk.pricing.volatility.sabr import SabrModel
from desk.pricing.volatility.sabr_fit import QuotedSmiles, SabrFit, fewest_strikes
from desk.pricing.volatility.surfaces import in_matrix, mixed_models, years_to

USUAL_LOGNORMAL_BETA = 0.5
NO_QUOTE = -1
_FITS_KEPT = 4  # the day's P&L reads the close's quotes, today's, and a mixture of the two, after every edit
_cubes = WeakKeyDictionary[Layout, dict[object, "Cube"]]()


def cube_of(vols: Volatilities, curves: tuple[str, ...], market: Market) -> "Cube | None":
    """Return the cube of the first of `curves` that has swaption volatilities, or None if they have no smile."""
    if not (curve := vols.curve_with(SWAPTION_VOL, curves)):
        return None
    known, key = _cubes.setdefault(vols.layout, {}), (curve, market.date, market.setup.curves[curve].calendar)
    if (cube := known.get(key)) is None:
        if len(known) > 8:
            known.clear()
        known[key] = cube = Cube(vols, curve, market)
    return cube if cube.has_smile else None


def sabr_model(like: Quote | None, typed: Quote | None, beta: float) -> SabrModel:
    """Return the SABR for swaption quotes such as `like`. `beta` counts only if there is a `typed` quote of it."""
    if like and like.quoted_as == LOGNORMAL:
        return SabrModel(True, beta if typed else USUAL_LOGNORMAL_BETA, (like.shift or 0.0) / 100)
    return SabrModel(False, beta, (typed.shift or 0.0) / 100) if typed else SabrModel()


class Cube:
    """Where each point's quotes are. A point is an expiry and a tenor, and arrays are by point unless they say not.

    A position is in `Volatilities`, or is NO_QUOTE. `fitted_points` are those with enough strikes for a fit.
    """

    def __init__(self, vols: Volatilities, curve: str, market: Market) -> None:
        own, rhos, nus = (vols.at_any_strike(kind, curve) for kind in (SWAPTION_VOL, SABR_RHO, SABR_NU))
        quotes, first = vols.quotes, vols.quotes[own[0]]
        self.curve, self.failure = curve, mixed_models([quotes[at] for at in own])
        self.lognormal, self.shift = first.quoted_as == LOGNORMAL, (first.shift or 0.0) / 100
        self.beta = next(iter(vols.at_any_strike(SABR_BETA, curve)), NO_QUOTE)
        self.terms = list(dict.fromkeys(quotes[at].term for at in (*own, *rhos, *nus)))
        self.years = np.array([years_to(term.split("x")[0], curve, market) for term in self.terms])
        self.tenors = np.array([Tenor.parse(term.split("x")[1]).months / 12 for term in self.terms])
        self.at_the_money, self.rho, self.nu = (
            self._by_point({quotes[at].term: at for at in places if not quotes[at].has_strike})
            for places in (own, rhos, nus)
        )
        struck: dict[str, list[int]] = {term: [] for term in self.terms}
        for at in own:
            if quotes[at].has_strike:
                struck[quotes[at].term].append(at)
        self.wings: Ints = np.full((len(struck), max(map(len, struck.values()))), NO_QUOTE)  # [point, strike]
        self.strikes, self.absolute = np.zeros(self.wings.shape), np.zeros(self.wings.shape, bool)
        for point, places in enumerate(struck.values()):
            for column, at in enumerate(places):
                strike, offset = quotes[at].strike, quotes[at].strike_bp or 0.0
                self.wings[point, column], self.absolute[point, column] = at, strike is not None
                self.strikes[point, column] = offset / 1e4 if strike is None else strike / 100
        counts = (self.wings != NO_QUOTE).sum(axis=1)
        self.fitted_points = np.flatnonzero(counts >= fewest_strikes(self.at_the_money != NO_QUOTE))
        self.typed: Bools = (self.rho != NO_QUOTE) & (self.nu != NO_QUOTE)
        self.has_smile = bool(counts.any() or rhos or nus)
        self.places = np.array([*own, *rhos, *nus])
        self._recent: list[FittedCube] = []  # the latest is first; most edits change few of its points, or none

    def _by_point(self, places: dict[str, int]) -> Ints:
        return np.array([places.get(term, NO_QUOTE) for term in self.terms])

    def model(self, vols: Volatilities) -> SabrModel:
        beta = None if self.beta == NO_QUOTE else vols.quotes[self.beta]
        return sabr_model(vols.quotes[self.places[0]], beta, float(vols.values[self.beta]))

    def needs_forwards(self, vols: Volatilities) -> bool:
        """Return whether the fit depends on the curves. That of normal SABR to strikes in bp does not."""
        return len(self.fitted_points) > 0 and (bool(self.absolute.any()) or not self.model(vols).is_normal)

    def fitted(self, vols: Volatilities, forwards: Floats | None = None) -> "FittedCube":
        """Return the cube with its parameters. `forwards` has the forward swap rate of each of `fitted_points`."""
        points, values = self.fitted_points, np.append(vols.values, np.nan)  # NO_QUOTE reads the NaN
        recent = self._recent
        same_quotes = next((each for each in recent if np.array_equal(each.quoted[:-1], vols.values)), None)
        latest = same_quotes or next(iter(recent), None)
        others = [each for each in recent if each is not same_quotes][: _FITS_KEPT - 1]
        if latest and same_quotes and (forwards is None or np.array_equal(latest.fit.smiles.forward, forwards)):
            self._recent = [latest, *others]
            return latest
        smiles = QuotedSmiles(
            self.model(vols),
            self.years[points],
            np.zeros(len(points)) if forwards is None else forwards,
            values[self.at_the_money[points]],
            self.strikes[points],
            self.absolute[points],
            values[self.wings[points]],
        )
        found = FittedCube(self, SabrFit(smiles, latest.fit if latest else None), values)
        self._recent = [found, *others]
        return found


@dataclass(frozen=True, eq=False)
class FittedCube:
    """A cube's pillars: each point's at-the-money volatility, then each one's skew, then each one's curvature.

    Typed parameters are used in place of a fit's. A point that has neither has no pillars for its shape, and so borrows
    its neighbours' by interpolation.
    """

    cube: Cube
    fit: SabrFit  # of the cube's `fitted_points`
    quoted: Floats  # the values of `Volatilities`, and then a NaN

    @property
    def model(self) -> SabrModel:
        return self.fit.smiles.model

    @cached_property
    def has_fit(self) -> Bools:
        found = np.zeros(len(self.cube.terms), bool)
        found[self.cube.fitted_points] = self.fit.succeeded
        return found

    @property
    def has_level(self) -> Bools:
        """True for the points that have an at-the-money volatility of their own, quoted or fitted."""
        return np.asarray(self.has_fit | (self.cube.at_the_money != NO_QUOTE))

    @property
    def has_shape(self) -> Bools:
        """True for the points that have a smile of their own, typed or fitted."""
        return np.asarray(self.has_fit | self.cube.typed)

    @cached_property
    def pillars(self) -> Floats:
        """The parameters as [3, point]. One that a point lacks is zero, and is given no weight."""
        cube, found = self.cube, np.zeros((3, len(self.cube.terms)))
        found[:, self.has_fit] = self.fit.parameters[self.fit.succeeded].T
        found[0] = np.where(cube.at_the_money == NO_QUOTE, found[0], self.quoted[cube.at_the_money])
        rho, nu = self.quoted[cube.rho], self.quoted[cube.nu]
        found[1:] = np.where(cube.typed, [rho * nu, nu**2], found[1:])
        return found

    def weights(self, expiry: Floats, tenor: Floats) -> csr_array:
        """Return the weights [parameter, pillar] that interpolate at these points.

        Without any smile there are rows for the at-the-money volatility alone. Beyond the last expiry that has a smile,
        nu squared times the expiry is held, since a short expiry's nu is far too large for a long one.
        """
        level = self._among(self.has_level, expiry, tenor)
        if not self.has_shape.any():
            return csr_array((level.data, level.indices, level.indptr), (len(expiry), self.pillars.size))
        shape, last = self._among(self.has_shape, expiry, tenor), self.cube.years[self.has_shape].max()
        fading = (last / np.maximum(expiry, last))[:, None]
        return csr_array(block_diag([level, shape * np.sqrt(fading), shape * fading]))

    def _among(self, points: Bools, expiry: Floats, tenor: Floats) -> csr_array:
        weights = np.zeros((len(expiry), len(points)))
        weights[:, points] = in_matrix(expiry, tenor, self.cube.years[points], self.cube.tenors[points])
        return csr_array(weights)

    @cached_property
    def by_quote(self) -> csr_array:
        """The pillars' derivatives in the quotes, as [pillar, place in `cube.places`]."""
        cube, slopes, points = self.cube, self.fit.slopes, self.cube.fitted_points
        count, rho, nu = len(cube.terms), self.quoted[cube.rho], self.quoted[cube.nu]
        rows, used = self._fitted_rows()
        quoted, typed = np.flatnonzero(cube.at_the_money != NO_QUOTE), np.flatnonzero(cube.typed)
        parts: list[tuple[Any, Any, Any]] = [
            (rows[..., None], cube.wings[points, None, :], slopes.by_quoted * used[..., None]),
            (rows, cube.at_the_money[points, None], slopes.by_at_the_money * used),
            (quoted, cube.at_the_money[quoted], 1.0),
            (typed + count, cube.rho[typed], nu[typed]),
            (typed + count, cube.nu[typed], rho[typed]),
            (typed + 2 * count, cube.nu[typed], 2 * nu[typed]),
        ]
        flat = ([each.ravel() for each in np.broadcast_arrays(*part)] for part in parts)
        row, place, slope = map(np.concatenate, zip(*flat, strict=True))
        column, real = np.zeros(len(self.quoted), np.int64), place != NO_QUOTE
        column[cube.places] = np.arange(len(cube.places))
        return csr_array((slope[real], (row[real], column[place[real]])), (3 * count, len(cube.places)))

    def by_forward(self) -> csr_array:
        """Return the pillars' derivatives in the forward rates, as [pillar, fitted point]."""
        rows, used = self._fitted_rows()
        places = rows.ravel(), np.repeat(np.arange(len(rows)), 3)
        return csr_array(((self.fit.slopes.by_forward * used).ravel(), places), (self.pillars.size, len(rows)))

    def _fitted_rows(self) -> tuple[Ints, Bools]:
        """Return the pillar of each fitted parameter [fitted point, 3], and whether the fit sets it."""
        cube, points = self.cube, self.cube.fitted_points
        used = np.column_stack([cube.at_the_money[points] == NO_QUOTE, *[~cube.typed[points]] * 2])
        return points[:, None] + len(cube.terms) * np.arange(3), used

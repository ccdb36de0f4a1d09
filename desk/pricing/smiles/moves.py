"""The two moves of a smile's shape that risk is measured to, and that scenarios make.

Each is a change in the volatility at every strike, by the strike's distance from the money, and leaves the money alone.

- One unit of skew raises the strike 100 bp above the money by half a tick, and lowers that 100 bp below by half a tick,
  in proportion to the distance. So the risk reversal between them rises by one tick.
- One unit of curvature raises both of those strikes by one tick, as the square of the distance.

A tick is 1 bp of a normal volatility, or 1 point of a lognormal one. A quote by strike moves by exactly that much. A
typed rho and nu move so that the volatilities of those two strikes do.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from desk.arrays import Bools, Floats, Ints
from desk.errors import InputError
from desk.market.volatilities import CAP_VOL, SWAPTION_VOL
from desk.pricing.smiles.reader import SmileReader
from desk.pricing.volatility.cube import NO_QUOTE, FittedCube
from desk.pricing.volatility.quoted_points import quoted_points
from desk.pricing.volatility.sabr import SabrModel, SabrSmile, rho_and_nu
from desk.pricing.volatility.sabr_fit import QuotedSmiles, SabrFit

WING = 0.01  # the distance from the money at which the moves' sizes are stated
_MATCHED = 1e-8  # the largest miss, as a decimal, with which a typed smile has made its move


def shape_moves(distance: Floats) -> Floats:
    """Return the rise in ticks [move, ...] at these distances from the money, for a unit of skew and of curvature."""
    return np.stack([distance / WING / 2, (distance / WING) ** 2])


class _TypedSmiles(NamedTuple):
    """One cube's typed smiles. Arrays are by smile."""

    model: SabrModel
    places: Ints  # [2, smile]: the positions of rho and of nu
    parameters: Floats  # [3, smile], as `FittedCube.pillars`
    years: Floats
    forward: Floats

    @property
    def wings(self) -> Floats:
        """The distances [2, smile] of the two strikes. They are nearer if the model cannot reach 100 bp down."""
        reach = np.full(len(self.years), WING)
        return np.outer([-1, 1], reach if self.model.is_normal else np.minimum(reach, self.room / 2))

    @property
    def room(self) -> Floats:
        return self.forward + self.model.shift

    @property
    def tick(self) -> float:
        return 0.01 if self.model.lognormal else 1e-4

    def slopes(self) -> Floats:
        """Return the changes [move, 2, smile] in rho and in nu for a small unit of each move."""
        smile = SabrSmile(self.model, self.parameters[1:], self.years)
        by_shape = smile.slopes(self.parameters[0], self.forward, self.forward + self.wings).by_parameter[1:]
        by_shape, wanted = by_shape.T, self.tick * shape_moves(self.wings).T  # both are [smile, wing, 2]
        sound = np.isfinite(by_shape).all(axis=(1, 2), keepdims=True)
        skew, curvature = (np.linalg.pinv(np.where(sound, by_shape, 0.0)) @ wanted).transpose(1, 2, 0)
        rho, nu = rho_and_nu(*self.parameters[1:])
        return np.stack([(skew - rho * curvature / (2 * nu)) / nu, curvature / (2 * nu)], axis=1)

    def after(self, sizes: Floats) -> tuple[Floats, Bools]:
        """Return rho and nu [2, smile] after the moves `sizes` [move, smile], and whether they make those moves."""
        level, wings = self.parameters[0], self.wings
        now = SabrSmile(self.model, self.parameters[1:], self.years).volatility(
            level, self.forward, self.forward + wings
        )
        wanted = (now + self.tick * (sizes[:, None] * shape_moves(wings)).sum(axis=0)).T
        relative = np.zeros(wanted.shape, bool)
        fit = SabrFit(QuotedSmiles(self.model, self.years, self.forward, level, wings.T, relative, wanted))
        made = fit.succeeded & (np.abs(fit.misses) < _MATCHED).all(axis=1)
        return np.array(rho_and_nu(*fit.parameters.T[1:])), made


class SmileMoves:
    """How one market's quotes move with the skew and the curvature. Distances are from the reader's forward rates."""

    def __init__(self, reader: SmileReader) -> None:
        self._reader, self._vols, self.points = reader, reader.vols, quoted_points(reader.vols)

    def _curves(self, kind: str) -> list[str]:
        return [curve for curve, own in self._vols.layout.places if own == kind]

    @cached_property
    def _cubes(self) -> list[FittedCube]:
        return [fitted for curve in self._curves(SWAPTION_VOL) if (fitted := self._reader.fitted(curve))]

    def _forwards(self, fitted: FittedCube, points: Ints) -> Floats:
        cube = fitted.cube
        return self._reader.swap_rates(cube.curve, cube.years[points], cube.tenors[points])

    @cached_property
    def distances(self) -> Floats:
        """Each quote's strike less its forward rate. It is zero without a strike, or on a surface that is unusable."""
        found = np.zeros(len(self._vols.quotes))
        for fitted in self._cubes:
            cube, forward = fitted.cube, np.zeros(len(fitted.cube.terms))
            if len(struck := np.flatnonzero(cube.absolute.any(axis=1))):
                if not self._reader.has_curve(cube.curve):
                    continue
                forward[struck] = self._forwards(fitted, struck)
            real = cube.wings != NO_QUOTE
            found[cube.wings[real]] = (cube.strikes - cube.absolute * forward[:, None])[real]
        for caps in filter(None, map(self._reader.stripped, self._curves(CAP_VOL))):
            table = caps.smile.table
            away = table.strikes(caps.at_the_money) - caps.at_the_money[:, None]
            found[caps.smile.places[table.knots.place[table.knots.real]]] = away[table.knots.real]
        return found

    @cached_property
    def levels(self) -> Floats:
        """Each point's at-the-money volatility: its quote, or else what its strikes give. NaN if they give none."""
        points = self.points
        found = np.append(self._vols.values, np.nan)[points.at_the_money]  # NO_QUOTE reads the NaN
        if not (wanted := np.isnan(found) & points.has_strikes).any():
            return found
        implied = found.copy()
        for fitted in self._cubes:
            own = np.flatnonzero(fitted.has_fit)
            implied[points.point[fitted.cube.wings[own, 0]] if len(own) else own] = fitted.pillars[0, own]
        for caps in filter(None, map(self._reader.stripped, self._curves(CAP_VOL))):
            table, money = caps.smile.table, caps.at_the_money
            own = points.point[caps.smile.places[table.knots.place[:, 0]]]
            implied[own] = table.weights(money, money).diagonal().T @ caps.quoted
        return np.where(wanted, implied, found)

    @cached_property
    def _typed(self) -> list[_TypedSmiles]:
        """The typed smiles that can move. One with a nu of zero is flat, and no small change in rho can skew it."""
        found = []
        for fitted in self._cubes:
            cube, model = fitted.cube, fitted.model
            own = np.flatnonzero(cube.typed & (fitted.pillars[2] > 0))
            if len(own) and fitted.has_level.any() and (model.is_normal or self._reader.has_curve(cube.curve)):
                parameters = (fitted.weights(cube.years[own], cube.tenors[own]) @ fitted.pillars.ravel()).reshape(3, -1)
                forward = np.zeros(len(own)) if model.is_normal else self._forwards(fitted, own)
                places = np.array([cube.rho[own], cube.nu[own]])
                found.append(_TypedSmiles(model, places, parameters, cube.years[own], forward))
        return found

    @cached_property
    def _of_strikes(self) -> Floats:
        return np.asarray(shape_moves(self.distances) * self._vols.ticks)

    @cached_property
    def slopes(self) -> Floats:
        """The change in each quote [move, quote], as a decimal, for a small unit of skew and of curvature."""
        found = self._of_strikes.copy()
        for typed in self._typed:
            with np.errstate(all="ignore"):
                found[:, typed.places] = typed.slopes()
        return found

    @cached_property
    def has_smile(self) -> Bools:
        """True for the points whose own quotes or parameters these moves change."""
        return self.points.sums(np.abs(self.slopes).sum(axis=0)) > 0

    def changes(self, sizes: Floats) -> Floats:
        """Return the change in each quote, as a decimal, for moves of `sizes` [move, point] in skew and curvature.

        Raise InputError if no rho and nu give a typed smile its move.
        """
        by_quote = sizes[:, self.points.point]
        found: Floats = (by_quote * self._of_strikes).sum(axis=0)
        for typed in self._typed:
            if (moved := (own := by_quote[:, typed.places[0]]).any(axis=0)).any():
                after, made = typed.after(own)
                for at in typed.places[0, moved & ~made]:
                    point = list(self.points.numbers)[self.points.point[at]]
                    raise InputError(f"no rho and nu give the typed smile of {point} that shape; try less", "shifts")
                found[typed.places] = np.where(moved, after - self._vols.values[typed.places], 0.0)
        return found

"""Where a book's options read each smile: their points and strikes, and what is doubtful there."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array

from desk.arrays import Bools, Floats, Ints
from desk.market.market import Market
from desk.market.volatilities import CAP_VOL, SWAPTION_VOL
from desk.pricing.claims.caplet_smiles import CapletSmiles, StrippedSmile
from desk.pricing.claims.lookups import Lookup, Source
from desk.pricing.claims.swaption_smiles import SwaptionSmiles
from desk.pricing.claims.valuer import ClaimValuer, VolatilityUse
from desk.pricing.compiled import CompiledTrades
from desk.pricing.engine import Engine
from desk.pricing.smiles.cube_checks import NEAR
from desk.pricing.smiles.density import has_negative_density
from desk.pricing.smiles.flags import Flag
from desk.pricing.smiles.reader import SmileReader
from desk.pricing.volatility.black_bachelier import Sigma
from desk.pricing.volatility.cube import FittedCube
from desk.pricing.volatility.surfaces import VolatilityRequest, caplet_points, in_matrix

_LEAST_WEIGHT = 0.05  # an option depends on a point that has this much of its interpolation
_GRACE = 5e-4  # how far past the last quoted strike an option may lie without a warning
# Half the width of the butterfly that measures a density. Caplets' is wide, because the rounding of caps' quotes leaves
# ripples between close strikes.
_SABR_STEP, _CAPLET_STEP = 1e-4, 50e-4
_MISSED = 0.05  # the share of the quoted volatility by which SABR may miss it at an option's far strike
_REACH = 8  # the most points that one option is said to depend on


class Reads(NamedTuple):
    """Some options' readings of one smile. Arrays have an element for each reading."""

    claim: Ints  # counting through the portfolio's parts
    points: Ints  # [reading, some]: the points that it depends on, the nearest first; a point may be repeated
    has_strike: Bools  # false for a claim such as a convexity adjustment, whose next two fields mean nothing
    forward: Floats
    strike: Floats
    beyond: Bools  # whether the strike is outside those that are quoted
    negative: Bools  # whether the density is negative at the strike
    missed: Bools  # whether the strike is in a far wing, where the model is well off the quotes

    @property
    def flags(self) -> dict[Flag, Bools]:
        """The readings that have each flag that a strike can earn."""
        return {Flag.NEGATIVE_DENSITY: self.negative, Flag.MISSED_WING: self.missed, Flag.BEYOND_STRIKES: self.beyond}


@dataclass(frozen=True, eq=False)
class BookStrikes:
    """All the readings of one surface by some trades. `terms` names the surface's points."""

    surface: FittedCube | StrippedSmile
    curve: str
    kind: str
    terms: list[str]
    reads: Reads
    ids_of: Callable[[Ints], list[str]]  # gives the trades that hold some claims


class _Reach(NamedTuple):
    """Which of a cube's points each requested point depends on. It holds until the interpolation changes."""

    weights: csr_array
    points: Ints
    lender: Ints  # the point that gives most of its smile


_holdings = WeakKeyDictionary[ClaimValuer, csr_array]()
_last_held = WeakKeyDictionary[ClaimValuer, tuple[Floats, Bools]]()
_reaches = WeakKeyDictionary[Source, _Reach]()
_beside = WeakKeyDictionary[Source, tuple[Ints, list[CapletSmiles]]]()


def book_strikes(engine: Engine, trades: Bools) -> list[BookStrikes]:
    """Return the readings of each smile by the valued trades that the mask selects."""
    pricer, book = engine.pricer, engine.pricer.book
    if not pricer.has_claims or not engine.curves.vols.layout.has_smiles:
        return []
    trades, edges = trades & pricer.valued, np.cumsum([part.count for part in book.parts])
    rows, chosen = np.arange(edges[-1])[book.source], np.zeros(edges[-1])
    chosen[rows[trades]] = 1
    holdings = [_holding(part, valuer) for part, valuer in pricer.valuers.items()]
    firsts = np.cumsum([0, *(each.shape[1] for each in holdings)])

    def ids_of(claims: Ints) -> list[str]:
        marks = np.split(np.bincount(claims, minlength=firsts[-1]), firsts[1:-1])
        held = np.concatenate([matrix @ own for matrix, own in zip(holdings, marks, strict=True)])
        return list(book.trades.id[(held[rows] > 0) & trades].tolist())

    found: dict[tuple[str, str], tuple[FittedCube | StrippedSmile, list[Reads]]] = {}
    valued = pricer.evaluate(engine.curves).parts
    for at, (valuer, own) in enumerate(zip(pricer.valuers.values(), np.split(chosen, edges[:-1]), strict=True)):
        if reading := valued[at].reading:
            held, reader = _held(valuer, holdings[at], own), SmileReader(engine.market, reading)
            for use in valuer.uses(valued[at]):
                if (live := use.request.needed & held[use.claim]).any():
                    for surface, reads in _reads(use, reader):
                        kept = reads._replace(claim=reads.claim + firsts[at])
                        kept = kept if live.all() else Reads._make(each[live] for each in kept)
                        found.setdefault((use.source.curve, use.request.kind), (surface, []))[1].append(kept)
    return [
        BookStrikes(surface, *key, _terms(surface), Reads(*map(np.concatenate, zip(*parts, strict=True))), ids_of)
        for key, (surface, parts) in found.items()
    ]


def _terms(surface: FittedCube | StrippedSmile) -> list[str]:
    return surface.cube.terms if isinstance(surface, FittedCube) else [each.term for each in surface.smile.table.caps]


def _holding(part: CompiledTrades, valuer: ClaimValuer) -> csr_array:
    """Return a matrix [row, claim] that is positive where the row holds the claim."""
    if (found := _holdings.get(valuer)) is None:
        _holdings[valuer] = found = csr_array(abs(part.values) @ valuer.claims_by_term(len(part.terms)))
    return found


def _held(valuer: ClaimValuer, holding: csr_array, rows: Floats) -> Bools:
    """Return a mask of the claims that the marked rows hold."""
    if (known := _last_held.get(valuer)) is None or not np.array_equal(known[0], rows):
        _last_held[valuer] = known = rows, rows @ holding > 0
    return known[1]


def _reads(use: VolatilityUse, reader: SmileReader) -> Iterator[tuple[FittedCube | StrippedSmile, Reads]]:
    """Yield the surface and the readings of one request, if its surface has a smile."""
    if use.request.kind == SWAPTION_VOL and isinstance(use.source, SwaptionSmiles):
        if fitted := reader.fitted(use.source.curve):
            yield fitted, _of_swaptions(use, fitted)
    elif use.request.kind == CAP_VOL and isinstance(use.source, CapletSmiles):  # noqa: SIM102
        if stripped := reader.stripped(use.source.curve):
            yield stripped, _of_caplets(use, stripped, reader)


def _without_strikes(use: VolatilityUse, points: Ints) -> Reads:
    none, zeros = np.zeros(len(points), bool), np.zeros(len(points))
    return Reads(use.claim, points, none, zeros, zeros, none, none, none)


def _of_swaptions(use: VolatilityUse, fitted: FittedCube) -> Reads:
    if (reach := _reaches.get(use.source)) is None or reach.weights is not use.lookup.weights:
        _reaches[use.source] = reach = _reach(use.request, use.lookup, fitted)
    sigma = use.lookup.sigma
    if not (struck := use.struck()) or not sigma.smile:
        return _without_strikes(use, reach.points)
    (forward, strike, years), smiles, cube = struck, fitted.fit.smiles, fitted.cube
    # Typed parameters have no range: they are meant for every strike.
    ranges, offsets = np.tile([-np.inf, np.inf], (len(cube.terms), 1)), np.where(smiles.counted, smiles.offsets, 0.0)
    ranges[cube.fitted_points] = np.column_stack([offsets.min(axis=1, initial=0), offsets.max(axis=1, initial=0)])
    ranges[cube.typed] = -np.inf, np.inf
    low, high = ranges[reach.lender].T
    beyond = (strike - forward < low - _GRACE) | (strike - forward > high + _GRACE)
    with np.errstate(all="ignore"):
        around = sigma.volatility(forward, strike + _SABR_STEP * np.array([[-1], [0], [1]]))
    negative = has_negative_density(Sigma(around, sigma.lognormal, sigma.shift), forward, strike, years, _SABR_STEP)
    missed = ~beyond & _in_missed_wing(fitted, reach.lender, strike - forward)
    return Reads(use.claim, reach.points, np.ones(len(strike), bool), forward, strike, beyond, negative, missed)


def _in_missed_wing(fitted: FittedCube, points: Ints, offsets: Floats) -> Bools:
    """Return true for each far strike at which its point's fit, which gives the wings little weight, misses the quotes.

    `offsets` has the strikes' distances from the money. The miss is interpolated between the quotes on either side.
    """
    cube, smiles, missed = fitted.cube, fitted.fit.smiles, np.zeros(len(points), bool)
    with np.errstate(all="ignore"):
        shares = np.where(smiles.counted, fitted.fit.misses / smiles.quoted, 0.0)
    far, quoted_at = np.abs(offsets) > NEAR, smiles.offsets
    is_read = np.bincount(points[far], minlength=len(cube.terms)) > 0
    is_in_use = (is_read & fitted.has_shape & ~cube.typed)[cube.fitted_points]
    for row in np.flatnonzero(is_in_use & (np.abs(shares) > _MISSED).any(axis=1)):
        own, counted = far & (points == cube.fitted_points[row]), smiles.counted[row]
        strikes, misses = np.append(quoted_at[row, counted], 0.0), np.append(shares[row, counted], 0.0)
        order = np.argsort(strikes)
        missed[own] = np.abs(np.interp(offsets[own], strikes[order], misses[order])) > _MISSED
    return missed


def _reach(request: VolatilityRequest, lookup: Lookup, fitted: FittedCube) -> _Reach:
    """Return the points around each requested one, and those that lend it their volatility or their smile."""
    assert request.tenor is not None
    cube, count, size = fitted.cube, len(request.expiry), len(fitted.cube.terms)
    around = in_matrix(request.expiry, request.tenor, cube.years, cube.tenors)
    level = lookup.weights[:count, :size].toarray()
    shape = lookup.weights[count : 2 * count, size : 2 * size].toarray() if lookup.sigma.smile else level
    weights, nearest = np.maximum.reduce([around, level, shape]), around.argmax(axis=1)[:, None]
    heaviest = np.argsort(-weights, axis=1)[:, :_REACH]
    others = np.where(np.take_along_axis(weights, heaviest, axis=1) >= _LEAST_WEIGHT, heaviest, nearest)
    return _Reach(lookup.weights, np.hstack([nearest, others]), shape.argmax(axis=1))


def _of_caplets(use: VolatilityUse, stripped: StrippedSmile, reader: SmileReader) -> Reads:
    if (known := _beside.get(use.source)) is None:
        _beside[use.source] = known = _caplets_beside(use.request, stripped, reader.market)
    (points, sources), sigma = known, use.lookup.sigma
    if not sources or not (struck := use.struck()):
        return _without_strikes(use, points)
    forward, strike, years = struck
    below, above = (each.read(reader.reading) for each in sources)
    assert isinstance(below, Lookup)
    assert isinstance(above, Lookup)
    around = replace(sigma, values=np.array([below.sigma.values, sigma.values, above.sigma.values]))
    on_surface, grid = strike + use.request.shift_on(use.source.curve, 0.0), stripped.grid
    # The smile turns flat at its ends, and a butterfly across that corner says nothing about the quotes.
    inside = (on_surface >= grid[0] + _CAPLET_STEP) & (on_surface <= grid[-1] - _CAPLET_STEP)
    beyond = (on_surface < grid[0] - _GRACE) | (on_surface > grid[-1] + _GRACE)
    negative = inside & has_negative_density(around, forward, strike, years, _CAPLET_STEP)
    every = np.ones(len(strike), bool)
    return Reads(use.claim, points, every, forward, strike, beyond, negative, ~every)


def _caplets_beside(
    request: VolatilityRequest, stripped: StrippedSmile, market: Market
) -> tuple[Ints, list[CapletSmiles]]:
    """Return the caps that each caplet is stripped from, and sources for the strikes just below and above its own."""
    middles = caplet_points(stripped.smile.table.caps, market)
    place = np.interp(request.expiry, middles, np.arange(len(middles)))
    points = np.column_stack([np.rint(place), np.ceil(place), np.floor(place), np.maximum(np.floor(place) - 1, 0)])
    strikes = [] if request.strike is None else [request.strike - _CAPLET_STEP, request.strike + _CAPLET_STEP]
    sources = [CapletSmiles(replace(request, strike=each), stripped.smile, market) for each in strikes]
    return points.astype(np.int64), sources

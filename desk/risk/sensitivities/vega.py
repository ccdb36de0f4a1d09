"""The vega ladder: the sensitivity to each point's volatility, skew and curvature, and to each correlation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from desk.arrays import Floats
from desk.dates.tenors import Tenor
from desk.market.contracts import Contract
from desk.market.quotes import Quote
from desk.market.volatilities import FUTURE_VOL, MEAN_REVERSION, ONE_FOR_A_CURVE, SABR_BETA, VOLATILITY_KINDS
from desk.pricing.engine import Engine
from desk.pricing.smiles.moves import SmileMoves
from desk.pricing.smiles.reader import reader_of
from desk.pricing.volatility.cube import NO_QUOTE
from desk.pricing.volatility.quoted import Volatilities
from desk.pricing.volatility.quoted_points import quoted_points

PER_BP, PER_POINT = "$/bp", "$/point"  # of a normal volatility, and of a lognormal one
EITHER_UNIT = "$/bp or point"
SHAPES = ("skew", "curvature")  # in the order of `SmileMoves.slopes`
_WITHOUT_ROWS = (MEAN_REVERSION, SABR_BETA)  # these choose a model, and have no slope


@dataclass(frozen=True, slots=True)
class VegaRow:
    """The risk to one point's volatility, or to one correlation. A point is an expiry and a tenor, or a cap's tenor.

    Attributes:
        quote: The name of the point's at-the-money quote, even if it has none.
        vega: The gain in dollars when the point's whole smile rises by 1 bp if it is normal, or by 1 point if it is
            not, or when a correlation rises by 0.01. A typed smile keeps its rho and its nu.
        value: The quote's value, in `unit`. It is None at a point that has no at-the-money quote.
        unit: The unit that it is quoted in, such as "bp" or "percent".
        skew: The gain when the volatility 100 bp above the money rises by half a bp (or point) and that 100 bp below
            falls by as much, in proportion at other strikes. It is None at a point that has no smile of its own.
        curvature: The gain when both of those rise by 1 bp (or point), and other strikes as the square of their
            distance. It is None if `skew` is.
    """

    quote: str
    vega: float
    value: float | None
    unit: str
    curve: str
    kind: str
    term: str
    skew: float | None = None
    curvature: float | None = None


class VolatilityRisk:
    """A holding's risk to the volatilities. `weights` [term] is the holding. Totals need no loop over the quotes."""

    def __init__(self, engine: Engine, weights: Floats) -> None:
        self._engine, self._weights, self._vols = engine, weights, engine.curves.vols

    @cached_property
    def _slopes(self) -> Floats:
        """The PV's gradient [quote] in the volatilities, as decimals."""
        pricer = self._engine.pricer
        if not pricer.has_claims:
            return np.zeros(len(self._vols.quotes))
        return pricer.gradient(self._weights, pricer.evaluate(self._engine.curves))[1]

    @property
    def has_smile(self) -> bool:
        """Whether there is any smile for the holding to have a risk to."""
        return self._vols.layout.has_smiles and self._engine.pricer.has_claims

    def _gains(self, risk: str) -> Floats:
        """Return each quote's part of the vega, the skew or the curvature."""
        return np.asarray(self._slopes * unit_move(self._engine, risk))

    def total(self, risk: str) -> float:
        """Return the vega, the skew or the curvature, with basis points and points added together."""
        return float(self._gains(risk).sum()) + 0.0 if self._engine.pricer.has_claims else 0.0

    def by_unit(self, risk: str = "vega") -> dict[str, float]:
        """Return the total of one risk by its unit, since basis points and points cannot be added together.

        A unit in which there is no risk is left out.
        """
        if not self._engine.pricer.has_claims:
            return {}
        points = quoted_points(self._vols)
        gains, in_points = points.sums(self._gains(risk)), points.lognormal
        parts = {PER_BP: gains[~in_points], PER_POINT: gains[in_points]}
        return {unit: float(own.sum()) for unit, own in parts.items() if (np.abs(own) >= 0.005).any()}

    def rows(self) -> tuple[VegaRow, ...]:
        """Return a row for each point, in order."""
        vols, points = self._vols, quoted_points(self._vols)
        vegas = (points.sums(self._slopes * vols.ticks * points.of_level) + 0.0).tolist()
        shapes: list[list[float | None]] = [[None, None]] * len(points)
        if vols.layout.has_smiles:
            moves = smile_moves(self._engine)
            gains = np.column_stack([points.sums(self._slopes * each) + 0.0 for each in moves.slopes]).tolist()
            shapes = [own if has else [None, None] for own, has in zip(gains, moves.has_smile, strict=True)]
        values = [None if at == NO_QUOTE else vols.quotes[at].value for at in points.at_the_money.tolist()]
        rows = sorted(
            zip(points.like, points.numbers, vegas, values, shapes, strict=True), key=lambda r: place_of(r[0])
        )
        return tuple(
            VegaRow(name, vega, value, like.unit, like.curve, like.kind, like.term, *shape)
            for like, name, vega, value, shape in rows
            if like.kind not in _WITHOUT_ROWS
        )

    def quote_rows(self) -> tuple[VegaRow, ...]:
        """Return a row for each single quote, with the gain when it alone rises."""
        rows = zip(self._vols.quotes, (self._slopes * self._vols.ticks + 0.0).tolist(), strict=True)
        return tuple(
            VegaRow(q.name, vega, q.value, q.unit, q.curve, q.kind, q.term)
            for q, vega in sorted(rows, key=lambda row: (place_of(row[0]), _strike_order(row[0])))
            if q.kind not in _WITHOUT_ROWS
        )


def _strike_order(quote: Quote) -> tuple[bool, float]:
    return quote.strike is not None, quote.strike or quote.strike_bp or 0.0


def smile_moves(engine: Engine) -> SmileMoves:
    """Return the moves of the engine's smiles. The last are kept, since a report asks for them many times."""
    reader = reader_of(engine.market, engine.curves)
    return reader.reading.shared(SmileMoves, lambda: SmileMoves(reader))


def unit_move(engine: Engine, risk: str) -> Floats:
    """Return the change in each quote, as a decimal, that the vega, the skew or the curvature is the gain for."""
    vols = engine.curves.vols
    if risk not in SHAPES:
        return np.asarray(vols.ticks * vols.of_rates)
    return smile_moves(engine).slopes[SHAPES.index(risk)] if vols.layout.has_smiles else 0 * vols.ticks


def vega_unit(vols: Volatilities) -> str:
    """Return the unit of the vega to these volatilities, which may be of both kinds."""
    in_points = quoted_points(vols).in_points[vols.of_rates]
    return PER_BP if not in_points.any() else PER_POINT if in_points.all() else EITHER_UNIT


def place_of(quote: Quote) -> tuple[object, ...]:
    """Return a key that sorts volatility quotes by curve, kind, expiry and tenor."""
    if quote.kind in (*ONE_FOR_A_CURVE, FUTURE_VOL):
        terms: list[object] = [Contract.under_option(quote.term)] if quote.kind == FUTURE_VOL else []
    else:
        terms = [30.4 * each.months + each.days for each in map(Tenor.parse, quote.term.split("x"))]
    return quote.curve, VOLATILITY_KINDS.index(quote.kind), terms

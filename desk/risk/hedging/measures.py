"""The measures of risk that a hedge's preview sets side by side, before the hedge and after it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from desk.arrays import Floats
from desk.pricing.engine import Engine
from desk.risk.hedging.noise import loadings
from desk.risk.holding import Holding, gains, gammas
from desk.risk.scenarios.shifts import has_swap_spreads, non_dollar_spread, swap_spread_moves
from desk.risk.sensitivities.deltas import volatilities_in_delta
from desk.risk.sensitivities.vega import VolatilityRisk


@dataclass(frozen=True)
class Measures:
    """A book's risk, including its futures. A risk that this market or book cannot have is None.

    Attributes:
        daily_risk: The standard deviation of one day's P&L, in dollars, on a fixed model of rate moves.
        delta, swap_spread, basis, non_dollar: The parallel delta and the other totals of delta, in dollars per basis
            point.
        gross: The sum of the absolute deltas to the quotes.
        gamma: The change in the parallel delta for a rise of 1 bp.
        vegas: The total vega, by its unit: $/bp or $/point.
        gains: For a book with options, the gain in dollars on full revaluation, by parallel shift in basis points.
        volatilities: Which deltas these are, as in `Deltas`.
    """

    daily_risk: float = 0.0
    delta: float = 0.0
    swap_spread: float | None = None
    basis: float | None = None
    gross: float = 0.0
    gamma: float = 0.0
    non_dollar: float | None = None
    vegas: Mapping[str, float] = field(default_factory=dict, hash=False)
    gains: Mapping[int, float] = field(default_factory=dict, hash=False)
    volatilities: str | None = None


def basis_moves(engine: Engine) -> Floats:
    """Return each quote's move [quote], in basis points, when every basis quote rises by 1 bp."""
    return np.array([pillar.kind == "basis" for pillar in engine.calibration.used], float)


def measures_of(book: Holding, hedge: Holding) -> tuple[Measures, Measures]:
    """Return the measures of the book alone, and of the book with the hedge."""
    engine = book.engine
    noise, basis = loadings(engine), basis_moves(engine)
    spreads = swap_spread_moves(engine) if has_swap_spreads(engine) else None
    deltas = np.cumsum([book.deltas(), hedge.deltas()], axis=0)
    held, added = (VolatilityRisk(each.engine, each.weights).by_unit() for each in (book, hedge))
    units = sorted(held.keys() | added.keys())
    vegas = [{unit: held.get(unit, 0.0) + each.get(unit, 0.0) for unit in units} for each in ({}, added)]
    before, after = (
        Measures(
            float(np.linalg.norm(delta @ noise)),
            float(delta @ engine.calibration.parallel),
            None if spreads is None else float(delta @ spreads),
            float(delta @ basis) if basis.any() else None,
            float(np.abs(delta).sum()),
            float(gamma),
            non_dollar_spread(delta, engine),
            vega,
            gained,
            volatilities_in_delta(engine),
        )
        for delta, gamma, vega, gained in zip(
            deltas, gammas([book, hedge], engine).cumsum(), vegas, _gains(book, hedge), strict=True
        )
    )
    return before, after


def _gains(book: Holding, hedge: Holding) -> tuple[dict[int, float], dict[int, float]]:
    """Return the gains under parallel shifts, before and after the hedge.

    Without options, delta and gamma describe those well enough, so nothing is revalued and both are empty.
    """
    options = (each.chosen & each.engine.trades.holds_option for each in (book, hedge))
    if not any(each.any() for each in options):
        return {}, {}
    before, parallel = book.parallel_gains, book.engine.calibration.parallel
    return before, {bp: before[bp] + gains([hedge], on, bp * parallel)[0] for bp, on in book.parallel_curves.items()}

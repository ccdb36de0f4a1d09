"""A selection of trades as one position, which can be revalued on shifted curves."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from desk.arrays import Bools, Floats, totals
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.curves.discount_curves import Curves
from desk.pricing.curves.pillars import CurveError
from desk.pricing.engine import Engine
from desk.pricing.pricer import Pricer
from desk.trades.table import TradeTable
from desk.trades.terms import Terms
from desk.trades.trade import Trade

_PARALLEL_MOVES = (25, 10, -10, -25)  # bp


class Holding:
    """The trades that the mask `chosen` selects, or all of an engine's. Trades that have no value are left out.

    `weights` [term] is their total holding of each discount term, so revaluing them is one dot product. Eurodollar and
    SOFR futures have no terms, and are counted through `futures`.
    """

    def __init__(self, engine: Engine, chosen: Bools | None = None) -> None:
        self.engine = engine
        self.chosen = engine.pricer.valued if chosen is None else chosen & engine.pricer.valued
        self.weights = engine.pricer.weights if chosen is None else engine.pricer.weights_of(self.chosen)

    @classmethod
    def of(cls, terms: Sequence[Terms], engine: Engine) -> "Holding":
        """Return a holding of hypothetical trades, dealt on the market's date."""
        trades = (Trade(f"new {n}", each, engine.market.date) for n, each in enumerate(terms, start=1))
        return cls(engine.with_only(TradeTable.of(trade.resolved(engine.market.setup) for trade in trades)))

    @cached_property
    def trades(self) -> TradeTable:
        return self.engine.trades.take(self.chosen)

    @cached_property
    def futures(self) -> Floats:
        """The delta [quote] of the short-term rate futures, in dollars per basis point."""
        held, calibration = self.engine.pricer.positions, self.engine.calibration
        by_contract = totals(held.holding, held.deltas * self.chosen[held.rows], len(held.holdings))
        pillars = {each.name: each for each in calibration.pillars if not each.spare}
        deltas = spare_futures(self.engine, self.chosen)
        for holding, delta in zip(held.holdings, by_contract.tolist(), strict=True):
            if delta and (own := pillars.get(holding.code)):
                # Any other contract that the bootstrap set aside moves with the quote that has the nearest node.
                nearness = [(p.curve != own.curve, abs(p.node - own.node)) for p in calibration.used]
                deltas[nearness.index(min(nearness))] += delta
        return deltas

    @cached_property
    def pv(self) -> float:
        """The PV in dollars, without the short-term rate futures."""
        return float(self.weights @ self.engine.pricer.evaluate(self.engine.curves).values)

    @cached_property
    def parallel_curves(self) -> dict[int, Curves]:
        """The curves after each standard parallel shift, keyed by its size in bp.

        A shift that breaks a curve is left out.
        """
        found = {}
        for bp in _PARALLEL_MOVES:
            with suppress(CurveError):
                found[bp] = shifted_curves(self.engine, bp * self.engine.calibration.parallel)
        return found

    @cached_property
    def parallel_gains(self) -> dict[int, float]:
        """The gain in dollars under each shift of `parallel_curves`, by full revaluation."""
        parallel = self.engine.calibration.parallel
        return {bp: gains([self], curves, bp * parallel)[0] for bp, curves in self.parallel_curves.items()}

    def deltas(self, curves: Curves | None = None) -> Floats:
        """Return the delta ladder [quote] in dollars per basis point, with the futures, on `curves` or the engine's."""
        pricer, curves = self.engine.pricer, curves or self.engine.curves
        return pricer.quote_deltas(self.weights, pricer.evaluate(curves)) + self.futures

    def vegas(self) -> Floats:
        """Return the gain in dollars [volatility quote] when each volatility rises by its `Volatilities.ticks`."""
        pricer, curves = self.engine.pricer, self.engine.curves
        return pricer.gradient(self.weights, pricer.evaluate(curves))[1] * curves.vols.ticks


def spare_futures(engine: Engine, chosen: Bools) -> Floats:
    """Return the delta [quote], in dollars per basis point, of the futures whose quotes a `meetings` curve spares.

    The mask `chosen` selects the trades.
    """
    held, spares, by_code = engine.pricer.positions, engine.calibration.spares, defaultdict[str, float](float)
    if spares.pillars:
        for at, delta in zip(held.holding.tolist(), (held.deltas * chosen[held.rows]).tolist(), strict=True):
            by_code[held.holdings[at].code] += delta
    return spares.futures_deltas(by_code, engine.curves)


def gains(holdings: Sequence[Holding], curves: Curves, moves: Floats) -> list[float]:
    """Return each holding's gain in dollars, by full revaluation on `curves`.

    `moves` [quote] gives the change in each quote's rate in basis points, which is what the futures gain or lose on.
    """
    values: dict[Pricer, Floats] = {}
    for pricer in {each.engine.pricer for each in holdings}:
        values[pricer] = pricer.evaluate(curves).values
    return [
        float((each.weights * values[each.engine.pricer]).sum() - each.pv + each.futures @ moves) for each in holdings
    ]


def shifted_curves(engine: Engine, moves: Floats) -> Curves:
    """Return the curves refitted with each quote's rate moved by `moves` [quote], in basis points.

    Volatilities and futures convexity adjustments are held. Raise CurveError if no curve fits.
    """
    curves = engine.curves
    return replace(
        engine.calibration.fit_within_reason(curves.rates + moves * BASIS_POINT, curves, engine.market),
        vols=curves.vols,
    )


def with_smile_moving(curves: Curves) -> Curves:
    """Return curves whose derivatives are those of the prices, even if the book's deltas hold volatilities still."""
    return replace(curves, vols=replace(curves.vols, held_still=False)) if curves.vols.held_still else curves


def gammas(holdings: Sequence[Holding], engine: Engine) -> Floats:
    """Return each holding's gamma: the change in its parallel delta for a parallel rise of 1 bp."""
    moves = engine.calibration.parallel
    return np.asarray(sum(np.array(gains(holdings, shifted_curves(engine, way), way)) for way in (moves, -moves)))


def cross_gamma(holding: Holding) -> Floats:
    """Return [quote, quote]: the change in one quote's delta when the other rises by 1 bp, by central differences."""
    engine = holding.engine
    steps = np.eye(len(engine.calibration.used))
    rows = [
        np.subtract(*(holding.deltas(with_smile_moving(shifted_curves(engine, way))) for way in (step, -step)))
        for step in steps
    ]
    halves = np.array(rows).reshape(steps.shape) / 4
    return np.asarray(halves + halves.T)

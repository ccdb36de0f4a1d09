"""Deltas by bump and reprice: raise one quote by 1 bp, rebuild the curves and revalue. They check the analytic ones."""

import numpy as np

from desk.arrays import Floats
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.engine import Engine
from desk.risk.holding import with_smile_moving


def bumped_deltas(engine: Engine, weights: Floats) -> tuple[Floats, Floats]:
    """Return the delta ladder [quote] of the holding `weights`, and each trade's delta summed over the quotes.

    Both are in dollars for a rise of 1 bp. Futures convexity adjustments are held. A repricing moves the smile, so
    if the book holds volatilities still, the analytic effect of that move is taken out.
    """
    pricer, curves = engine.pricer, engine.curves
    before = pricer.evaluate(curves).values
    by_quote, moved = np.zeros(len(curves.rates)), np.zeros(len(before))
    for quote in range(len(curves.rates)):
        rates = curves.rates.copy()
        rates[quote] += BASIS_POINT
        change = pricer.evaluate(engine.calibration.fit_rates(rates, curves, engine.market)).values - before
        by_quote[quote] = (weights * change).sum()
        moved += change
    if curves.vols.held_still and pricer.has_claims:
        for sign, own in ((1, pricer.evaluate(curves)), (-1, pricer.evaluate(with_smile_moving(curves)))):
            by_quote += sign * pricer.quote_deltas(weights, own)
            moved += sign * pricer.term_moves(own, curves.per_basis_point.sum(axis=1))
    return by_quote, pricer.pvs(moved)

"""Time decay: what options and convexity adjustments lose as days pass, with the curves and the volatilities held."""

import numpy as np

from desk.arrays import Floats, as_dates, days_between
from desk.market.contracts import product_of
from desk.pricing.bootstrap.targets import BASIS_POINT
from desk.pricing.curves.futures_convexity import convexity
from desk.pricing.curves.pillars import Pillar
from desk.pricing.engine import Engine


def time_decay(engine: Engine, wait: int) -> Floats:
    """Return each trade's gain in dollars from `wait` days of time decay. Theta is that of one day."""
    pricer, futures, decay = engine.pricer, engine.pricer.positions, np.zeros(len(engine.trades))
    if pricer.has_claims:
        now = pricer.evaluate(engine.curves)
        decay = pricer.pvs(pricer.aged(now, engine.curves, wait / 365) - now.values)
    decay[futures.rows] = futures.deltas * futures.by_code(_convexity_changes(engine, wait), 0.0)
    return decay


def live_futures(engine: Engine) -> list[Pillar]:
    """Return the quoted futures whose periods have not ended, in order, whether or not the bootstrap uses them."""
    quoted = (each for each in engine.calibration.pillars if each.curve in engine.curves.nodes.dates)
    live = (each for each in quoted if each.kind == "future" and each.end > engine.market.date)
    return sorted(live, key=lambda each: each.end)


def _convexity_changes(engine: Engine, wait: int) -> dict[str, float]:
    """Return the change in each future's convexity adjustment over `wait` days, in basis points.

    A contract takes the adjustment that a contract of its kind, `wait` days nearer, has today.
    """
    market, futures, changes = engine.market, live_futures(engine), dict[str, float]()
    for product in {product_of(pillar.term) for pillar in futures}:
        own = [pillar for pillar in futures if product_of(pillar.term) == product]
        days = days_between(market.date, as_dates([pillar.end for pillar in own]))
        now = np.array([convexity(market, pillar) for pillar in own]) / BASIS_POINT
        then = np.interp(days - wait, [0, *days], [0.0, *now])
        changes |= dict(zip((pillar.name for pillar in own), (then - now).tolist(), strict=True))
    return changes

"""The risk of mid-curve swaptions to their correlations, which are terms of the trades and not quotes."""

from dataclasses import replace

import numpy as np

from desk.arrays import Floats
from desk.pricing.engine import Engine
from desk.trades.table import TradeTable

CORRELATION_RISE = 0.01
_STEP = 1e-5


def correlation_risks(mid_curves: TradeTable, engine: Engine) -> Floats:
    """Return each trade's gain in dollars for a rise of 0.01 in its correlation, or NaN if it has no value."""
    low, high = (np.clip(mid_curves.correlation + step, -1, 1) for step in (-_STEP, _STEP))
    before, after = (
        engine.with_only(replace(mid_curves, correlation=each)).unchecked_pricer.each_pv(engine.curves)
        for each in (low, high)
    )
    return np.asarray(CORRELATION_RISE * (after - before) / (high - low))

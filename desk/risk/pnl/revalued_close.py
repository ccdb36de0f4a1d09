"""The check that a close's trades, as the book has them now, are still worth what that close stored."""

import numpy as np

from desk.arrays import Floats
from desk.pricing.bond_future_marks import marks
from desk.pricing.portfolio import CompiledPortfolio
from desk.pricing.pricer import Pricer
from desk.risk.pnl.baseline import Baseline
from desk.trades.table import TradeTable

_NOISE = 0.005  # dollars


def jumps_from(baseline: Baseline, trades: TradeTable, stored: Floats) -> Floats:
    """Return each trade's PV on the close's own market and curves, less the PV that the close `stored`.

    It is zero unless the trade's version was edited outside SwapDesk, or the close was made by a release that priced
    the trade differently. It is also zero for a trade that has no value there.
    """
    market, curves = baseline.market, baseline.curves
    pricer = Pricer(CompiledPortfolio.of(trades, market), curves.nodes, market, {})
    pvs, marked = pricer.each_pv(curves), marks(trades, market)
    pvs[pricer.positions.rows] = pricer.positions.pvs(market)
    pvs[marked.rows] = marked.gains
    return np.where(np.abs(pvs - stored) >= _NOISE, pvs - stored, 0.0)

"""Fitting the curves of many dates."""

from collections.abc import Iterator, Sequence

from desk.arrays import uncollected
from desk.market.market import Market
from desk.pricing.bootstrap.many_dates import prepared
from desk.pricing.engine import Engine, fit_what_fits
from desk.pricing.portfolio import CompiledPortfolio
from desk.pricing.pricer import Pricer
from desk.trades.table import TradeTable

_AT_ONCE = 64  # dates whose quoted swaps and bonds are worked out together
_PRICERS: dict[int, Pricer] = {}  # without trades, a pricer depends only on the number of nodes


def fitted(markets: Sequence[Market]) -> Iterator[Engine]:
    """Yield an engine without trades for each market. They must share their fixings and setup, and be in order of date.

    No fit starts from another date's, so a date's curves are the same whichever dates it is fitted with.
    """
    for first in range(0, len(markets), _AT_ONCE):
        yield from _fitted_together(markets[first : first + _AT_ONCE])


@uncollected()
def _fitted_together(markets: Sequence[Market]) -> list[Engine]:
    ahead, engines = prepared(markets), []
    for market in markets:
        calibration, curves, failures = fit_what_fits(market, ahead[market.date])
        if (count := len(curves.nodes)) not in _PRICERS:
            _PRICERS[count] = Pricer(CompiledPortfolio.of(TradeTable.of([]), market), curves.nodes, market, failures)
        engines.append(Engine(market, calibration, curves, failures, _PRICERS[count]))
    return engines

"""A large book's value on other past fixings, without working out all of its cash flows again.

A past fixing sets only the coupons that have begun or are about to. So a swap keeps its compiled flows, on the curves
that the other fixings give, and gains the change in its nearest coupons. Every other trade is compiled again.
"""

import datetime as dt
from dataclasses import replace
from functools import cached_property

import numpy as np

from desk.arrays import Bools, Floats
from desk.market.market import Market
from desk.pricing.engine import Engine, fit_what_fits
from desk.pricing.kernel.discount_terms import CHAIN, chain_of
from desk.pricing.portfolio import CompiledPortfolio
from desk.pricing.pricer import Pricer
from desk.risk.valuation import Valuation
from desk.trades.table import TradeTable

_REACH = dt.timedelta(31)  # a coupon that begins later takes no past fixing, whatever its lookback or its spot lag
_SWAPS = ("swap", "basis")


class Refixing:
    """Values one engine's trades on markets that differ from its own only in their fixings."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def on(self, market: Market) -> tuple[Engine, Floats]:
        """Return an engine on that market, and each trade's PV.

        The engine serves for the trades' cash, but not for their values, since its swaps keep the old fixings.
        """
        old, others = self._engine, self._engine.trades.take(~self._is_swap)
        calibration, curves, failures = fit_what_fits(market)
        if failures.keys() != old.failures.keys():
            engine = old.with_market(market)
            return engine, Valuation(engine).trades.pv
        book = old.unchecked_pricer.book
        book = book.changed(set(others.id.tolist()), others, market) if len(others) else book
        engine = Engine(market, calibration, curves, failures, Pricer(book, curves.nodes, market, failures))

        def pvs(part: CompiledPortfolio) -> Floats:
            return Valuation(replace(engine, unchecked_pricer=Pricer(part, curves.nodes, market, failures))).trades.pv

        pv = Valuation(engine).trades.pv.copy()
        if len(self._swaps):
            pv[self._is_swap] += pvs(self._nearest_coupons(market)) - pvs(self._own_nearest_coupons)
        return engine, pv

    @cached_property
    def _is_swap(self) -> Bools:
        """A mask of the swaps that hold no option and no convexity adjustment."""
        book, claimed = self._engine.unchecked_pricer.book, []
        for part in book.parts:
            chains = [each.first + at for each in part.chains.claims for at in range(each.payoff.count)]
            claimed.append((part.terms >= CHAIN) & np.isin(chain_of(part.terms), chains))
        return np.isin(book.trades.type, _SWAPS) & ~book.holders(np.flatnonzero(np.concatenate(claimed)))

    @cached_property
    def _swaps(self) -> TradeTable:
        return self._engine.trades.take(self._is_swap)

    @cached_property
    def _own_nearest_coupons(self) -> CompiledPortfolio:
        return self._nearest_coupons(self._engine.market)

    def _nearest_coupons(self, market: Market) -> CompiledPortfolio:
        return CompiledPortfolio.of(self._swaps, market, market.date + _REACH)

"""Each trade's figures. They are worked out when first asked for, so the ladder takes no longer for a large book."""

from functools import cached_property

import numpy as np

from desk.arrays import Bools, Floats, Ints, Texts, frozen
from desk.pricing.bond_future_marks import marks
from desk.pricing.engine import Engine
from desk.pricing.par_rates import par_rates
from desk.pricing.pricer import Evaluation
from desk.risk.sensitivities.theta import time_decay
from desk.risk.sensitivities.vega import unit_move
from desk.trades.table import TradeTable

LARGE = 3_000  # trades; in a smaller book, working out every one is as quick as picking some


class TradeValues:
    """The figures of each trade, as arrays in one order. Amounts are dollars to the desk.

    Attributes:
        id: The trade ids.
        valued: Whether the trade has a value. Where it is false, every figure but `outstanding` is NaN.
        pv: The present value.
        delta: The sum of the trade's deltas to all the quotes, per basis point.
        parallel_delta: The gain for a 1 bp rise in every rate that can still move, with the spreads held.
        vega: The gain for a rise in every rate volatility, of 1 bp if it is normal and 1 point if it is lognormal.
        skew, curvature: The gains for a unit of each in every smile, as `VegaRow` defines them.
        theta: The gain from one calendar day's time decay, with the curves and the volatilities held.
        par_rate: The par rate, or the par spread of a basis swap or a floating-rate note, as a decimal. It is NaN if
            the trade has none.
        accrued: The accrued interest.
        outstanding: The current notional, after any steps.
        terms: What was booked, as arrays named after the trade's fields and terms, such as `notional` and `portfolio`.
    """

    def __init__(self, engine: Engine, rows: Ints | slice, evaluation: Evaluation, blips: Floats | None) -> None:
        self._engine, self._evaluation, self._blips, self._own = engine, evaluation, blips, rows
        self._pricer, self._rows = engine.pricer, rows
        if not isinstance(rows, slice) and LARGE + 10 * len(rows) < len(engine.trades):
            self._pricer, self._rows = engine.pricer.part(rows, engine.market), slice(None)
        self.valued: Bools = self._pricer.valued[self._rows]
        self._futures = self._pricer.positions

    def __len__(self) -> int:
        return len(self.valued)

    @cached_property
    def id(self) -> Texts:
        return self._pricer.book.trades.id[self._rows]

    @cached_property
    def pv(self) -> Floats:
        market = self._engine.market
        pvs = self._in_one_pass[0] if self._in_one_pass else self._by_trade(self._evaluation.values)
        marked = marks(self._pricer.book.trades, market)
        pvs[marked.rows] = marked.gains
        return self._shown(pvs, self._futures.pvs(market))

    @cached_property
    def delta(self) -> Floats:
        if self._blips is not None:
            blips = self._blips if self._rows is self._own else self._blips[self._own]
            return self._shown(blips.copy(), self._futures.deltas)
        deltas = self._in_one_pass[1] if self._in_one_pass else self._by_trade(self._term_deltas())
        return self._shown(deltas, self._futures.deltas)

    def _by_trade(self, by_term: Floats) -> Floats:
        return self._pricer.book.quick_pvs([by_term])[0]

    def _term_deltas(self) -> Floats:
        return self._pricer.term_moves(self._evaluation, self._engine.curves.per_basis_point.sum(axis=1))

    @cached_property
    def _in_one_pass(self) -> list[Floats] | None:
        """The PVs and the deltas, if both together cost little more than either."""
        if self._pricer.book.is_tiled and self._blips is None and not self._pricer.slow:
            return self._pricer.book.quick_pvs([self._evaluation.values, self._term_deltas()])
        return None

    @cached_property
    def accrued(self) -> Floats:
        return self._shown(self._pricer.book.figures.accrued)

    @cached_property
    def par_rate(self) -> Floats:
        """The par rate as a decimal, or the par spread of a basis swap or a floating note. NaN if there is none."""
        return self._shown(par_rates(self._pricer, self._evaluation.values, self._engine.curves, self._engine.market))

    @cached_property
    def parallel_delta(self) -> Floats:
        """The gain for a rise of 1 bp in every rate that can still move, with the spreads held."""
        if (self._engine.calibration.parallel == 1).all():
            return self.delta
        deltas = self._by_trade(self._pricer.term_moves(self._evaluation, self._engine.parallel_move))
        return self._shown(deltas, self._engine.parallel_deltas(self._futures))

    @cached_property
    def vega(self) -> Floats:
        """The gain for a rise in every rate volatility, of 1 bp if it is normal and 1 point if it is lognormal."""
        return self._volatility_risk("vega")

    @cached_property
    def skew(self) -> Floats:
        return self._volatility_risk("skew")

    @cached_property
    def curvature(self) -> Floats:
        return self._volatility_risk("curvature")

    def _volatility_risk(self, risk: str) -> Floats:
        if not self._pricer.has_claims:
            return self._shown(np.zeros(len(self._pricer.valued)))
        still = 0 * self._engine.curves.log_discounts
        return self._shown(self._pricer.deltas(self._evaluation, still, unit_move(self._engine, risk)))

    @cached_property
    def theta(self) -> Floats:
        decay = time_decay(self._engine, 1)
        return self._shown(decay if self._rows is self._own else decay[self._own])

    @cached_property
    def outstanding(self) -> Floats:
        """The notional now, after any steps. It needs no market, so every trade has one."""
        return frozen(self._pricer.book.figures.outstanding[self._rows])

    @cached_property
    def terms(self) -> TradeTable:
        """What was booked, as arrays named after the fields of `Trade` and its terms."""
        return self._pricer.book.trades.take(self._rows)

    def _shown(self, figures: Floats, futures: Floats | None = None) -> Floats:
        """Return the chosen trades' figures, with the futures' filled in. A writeable `figures` may be overwritten."""
        if futures is not None:
            figures[self._futures.rows] = futures
        figures = figures[self._rows]
        figures = np.add(figures, 0.0, out=figures if figures.flags.writeable else None)  # it turns -0.0 into 0.0
        if not self._pricer.complete:
            figures[~self.valued] = np.nan
        return frozen(figures)

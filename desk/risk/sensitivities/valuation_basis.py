"""What a `Valuation` was computed from. SwapDesk's own code reaches it with `internals(valuation)`."""

from dataclasses import dataclass
from functools import cached_property

from desk.arrays import Bools, Floats, Ints
from desk.pricing.engine import Engine
from desk.pricing.pricer import Evaluation
from desk.risk.sensitivities.trade_values import TradeValues
from desk.risk.sensitivities.vega import VolatilityRisk


@dataclass(frozen=True, eq=False)
class ValuationBasis:
    engine: Engine
    chosen: Bools | None  # which of the engine's trades the valuation covers; None for all of them
    rows: Ints | slice  # the same trades, as positions in the engine's table
    evaluation: Evaluation
    bumped_deltas: Floats | None  # each trade's delta by bump and reprice, if that is the method
    volatility_risk: VolatilityRisk

    @cached_property
    def counted(self) -> Bools:
        """Which of the engine's trades are in the totals: those that are chosen and have a value."""
        valued = self.engine.pricer.valued
        return valued if self.chosen is None else valued & self.chosen

    def trade_values(self, places: Ints) -> TradeValues:
        """Return the figures of the trades at these places in `Valuation.trades`, without computing the others'."""
        rows = places if isinstance(self.rows, slice) else self.rows[places]
        return TradeValues(self.engine, rows, self.evaluation, self.bumped_deltas)

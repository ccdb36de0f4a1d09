"""The state that the groups of `Risk`'s methods share."""

import datetime as dt
from functools import cached_property

from desk.risk.valuation import Valuation
from desk.workflows.risk.scope import RiskScope


class RiskBase:
    """The trades under analysis and their valuation."""

    def __init__(self, scope: RiskScope) -> None:
        self._scope, self._engine = scope, scope.engine
        self.date: dt.date = scope.date

    def __internals__(self) -> RiskScope:
        return self._scope

    @cached_property
    def valuation(self) -> Valuation:
        return Valuation(self._engine, chosen=self._scope.chosen, whole_market=True)

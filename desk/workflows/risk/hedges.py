"""The methods of `Risk` that work out hedges."""

from collections.abc import Iterable

from desk.errors import InputError
from desk.pricing.products.baskets import BasketRow, basket_rows
from desk.progress import Progress, quiet, tracked
from desk.risk.hedging.futures import Strip
from desk.risk.hedging.hedges import Hedge, hedge_of, measure_hedge
from desk.risk.hedging.plans import LADDER, plan_of
from desk.risk.holding import Holding
from desk.trades.products import Trait
from desk.workflows.risk.base import RiskBase
from desk.workflows.risk.scope import RiskScope

AS_HELD = "as held"


class HedgeAnalytics(RiskBase):
    """Hedge plans, and the baskets of Treasury futures."""

    def __init__(self, scope: RiskScope) -> None:
        super().__init__(scope)
        self._hedges: dict[str, Hedge] = {}

    def hedge(self, plan: str = "strip") -> Hedge:
        self._require_hedgeable()
        if (name := str(read := plan_of(plan))) not in self._hedges:
            self._hedges[name] = hedge_of(read, self._scope.holding, self._scope.saved.hedging)
        return self._hedges[name]

    def hedges(self, plans: Iterable[str] | None = None, *, progress: Progress = quiet) -> list[Hedge]:
        """Return the hedge of each plan, after a first row that trades nothing.

        A plan that cannot be worked out has an `error`, and the others are still given.

        Args:
            plans: The hedge plans. By default they are those that suit this book and market.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        self._require_hedgeable()
        found = [measure_hedge(AS_HELD, self._scope.holding, [])]
        plans = self.usual_plans() if plans is None else [plans] if isinstance(plans, str) else list(plans)
        for plan in tracked(plans, len(plans), progress, "Working out the hedges", 1):
            try:
                found.append(self.hedge(plan))
            except InputError as error:
                found.append(Hedge(plan, error=str(error)))
        return found

    def usual_plans(self) -> list[str]:
        """Return the names of the hedge plans that suit this book and market."""
        trades, strip = self._scope.holding.trades, Strip(self._engine)
        bonds = trades.take(trades.has(Trait.SECURITY))
        applies = {
            "strip": bool(strip.futures),
            "strip, beyond=swaps": any(map(strip.is_beyond, range(len(strip.pillars)))),
            **dict.fromkeys(("stack", "packs", "bundle"), bool(strip.futures)),
            "best": True,
            "gamma": True,
            "bonds": len(bonds) > 0,
            "sectors": len(set(bonds.sector.tolist())) > 1,
            LADDER: True,
        }
        return [plan for plan in applies if applies[plan]]

    def _require_hedgeable(self) -> None:
        if self._scope.names["counterparty"] is not None:
            raise InputError(
                "futures are held by portfolio, so one counterparty's trades have no hedge", "counterparty"
            )
        if not self.valuation.complete:
            raise InputError(f"the ladder is incomplete, so its hedge would be wrong: {self.valuation.problems[0]}")

    def _sides(self, plan: str | None) -> list[Holding]:
        """Return the holdings to compare: the book, its futures and other hedges, and any proposed hedge."""
        engine, mine = self._engine, self._scope.holding.chosen
        hedging = engine.trades.is_future | self._scope.booked_as_hedges
        sides = [Holding(engine, mine & ~hedging), Holding(engine, mine & hedging)]
        return sides + ([Holding.of(self.hedge(plan).trades, engine)] if plan else [])

    def basket(self, contract: str) -> list[BasketRow]:
        """Return a row for each bond in a Treasury future's imported basket.

        Args:
            contract: The contract, such as "ZNU24".
        """
        return basket_rows(self._scope.basket(contract), self._engine.market)

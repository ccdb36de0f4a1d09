"""The methods of `Risk` that use the book's stored market dates."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace

from desk.errors import InputError
from desk.market.checks import a_date, finite
from desk.pricing.engine import Engine
from desk.progress import Progress, quiet
from desk.risk.hedging.plans import IN_FUTURES, OPEN, plan_of
from desk.risk.history.backtest import Backtest, backtest
from desk.risk.history.backtest_days import Replay
from desk.risk.history.regression import Fit, regressions
from desk.risk.history.var import ValueAtRisk, checked_confidence, value_at_risk
from desk.text import listed
from desk.workflows.risk.hedges import HedgeAnalytics
from desk.workflows.risk.scope import RiskScope

_Date = dt.date | str | None


class HistoryAnalytics(HedgeAnalytics):
    """Historical VaR, back-tests and regressions."""

    def __init__(self, scope: RiskScope) -> None:
        super().__init__(scope)
        self._backtests: dict[tuple[dt.date, dt.date, str], Backtest] = {}

    def var(
        self, confidence: float = 0.99, *, days: int = 500, hedge: str | None = None, progress: Progress = quiet
    ) -> ValueAtRisk:
        """Return the one-day historical VaR and expected shortfall, from the book's stored market dates.

        Args:
            confidence: The confidence level, as a decimal.
            days: The number of the latest daily moves to use.
            hedge: A plan, such as "packs", whose trades are added to the hedge that is held.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        sides, past = self._sides(hedge), self._history(days, progress)
        cut = sum(each.date <= self.date for each in self._scope.past.markets) > days + 1
        most = int(days) if cut else None
        return value_at_risk(sides, past, checked_confidence(confidence), most, progress, self._scope.executor)

    def _history(self, days: int, progress: Progress) -> Iterable[Engine]:
        if finite(days, "days") != int(days) or days < 1:
            raise InputError("days must be a whole number above zero", "days")
        markets = [each for each in self._scope.past.markets if each.date <= self.date]
        return self._scope.past.archive.fits.of(markets[-int(days) - 1 :], progress)

    def backtest(
        self, start: _Date = None, end: _Date = None, *, hedge: str = "strip", progress: Progress = quiet
    ) -> Backtest:
        """Back-test a daily futures hedge of the trades as they stood on each date, without the book's own futures.

        Args:
            start, end: The first and the last date. By default they cover every date with quotes.
            hedge: A plan that trades futures alone.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        plan = plan_of(hedge)
        if plan.strategy not in IN_FUTURES or plan.beyond != OPEN:
            raise InputError(f"a back-test trades futures alone, as {listed(IN_FUTURES)} do", "hedge")
        first, last = a_date(start or dt.date.min, "from"), a_date(end or dt.date.max, "to")
        if last <= first:
            raise InputError(f"the back-test must end after {first}", "to")
        timeline = self._scope.past.timeline
        named = timeline.versions.having(**self._scope.names)
        trades = timeline.only(~timeline.versions.is_future & (True if named is None else named))
        past, held = self._scope.past.markets, self._scope.engine.market.holds_volatilities
        markets = [replace(each, holds_volatilities=held) for each in past if first <= each.date <= last]
        if (key := (first, last, str(plan))) not in self._backtests:
            replay = Replay(markets, trades, plan, self._scope.past.archive.fits)
            self._backtests[key] = backtest(replay, progress, self._scope.executor)
        return self._backtests[key]

    def regression(self, bond: str, *, days: int = 500, progress: Progress = quiet) -> list[Fit]:
        """Regress a bond's daily changes in yield on those of a Treasury future, a swap future and a swap.

        Args:
            bond: The id of a bond or a bill in the book.
            days: The number of the latest daily changes to use.
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        return regressions(bond, self._engine, list(self._history(days, progress)), int(days))

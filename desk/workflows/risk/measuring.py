"""Working out the daily risk report, and the use of the limits that need its figures."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from desk.arrays import Bools, groups
from desk.errors import ClusterError, DeskError, InputError
from desk.executors.interface import Executor
from desk.executors.local import THIS_MACHINE
from desk.internals import internals
from desk.logs import log_fault
from desk.progress import Cancelled, Progress
from desk.risk.credit.profiles import MonteCarlo
from desk.risk.credit.simulation import Profile
from desk.risk.daily_report import (
    CONFIDENCE,
    DAYS,
    PortfolioRisk,
    RiskReport,
    StressResult,
    contributions,
    over_ten_days,
    reported_var,
)
from desk.risk.history.var import Simulation, fewest_days, simulated, tail_of, too_little_history
from desk.risk.holding import Holding, gammas
from desk.risk.limits import PEAK_EXPOSURE, STRESS, VAR, Usage, in_dollars, quick_usages
from desk.risk.scenarios.revaluation import QuickRevaluation
from desk.risk.scenarios.stress import StressGrid, read_scenarios, stressed
from desk.risk.sensitivities.vega import VolatilityRisk
from desk.risk.valuation import Valuation
from desk.text import listed
from desk.workflows.risk.scope import RiskScope

_Name = str | None  # a portfolio, or None for all the trades in the scope


@contextmanager
def failure_noted(reasons: list[str], lead: str = "") -> Iterator[None]:
    """Add the reason for any failure in the block to `reasons`, and go on, since no report is worth a day's close."""
    try:
        yield
    except (Cancelled, ClusterError):  # a close uses no cluster
        raise
    except DeskError as error:
        reasons.append(f"{lead}{error}")
    except Exception as error:
        reasons.append(lead + log_fault(error).splitlines()[0])


class RiskMeasures:
    """The report's figures for a scope's trades and for each of their portfolios. The slow ones are worked out once."""

    def __init__(self, scope: RiskScope, valuation: Valuation, scenarios: Mapping[str, str]) -> None:
        self._scope, self._engine, self._valuation, self._scenarios = scope, scope.engine, valuation, scenarios
        self._simulations: dict[_Name, Simulation] = {}
        self._stresses: tuple[StressResult, ...] | None = None

    @cached_property
    def _portfolios(self) -> dict[str, Holding]:
        trades, rows, found = self._engine.trades, np.flatnonzero(self._scope.holding.chosen), {}
        for (name,), places in sorted(groups(trades.portfolio[rows]), key=lambda each: each[0][0].casefold()):
            chosen = np.zeros(len(trades), bool)
            chosen[rows[places]] = True
            found[name] = Holding(self._engine, chosen)
        return found

    @cached_property
    def _hedging(self) -> Bools:
        return self._engine.trades.is_future | self._scope.booked_as_hedges

    @cached_property
    def _quick(self) -> QuickRevaluation:
        return QuickRevaluation(self._engine)

    def report(self, peak: Callable[[str], Profile], progress: Progress) -> RiskReport:
        """Return the report. A part that fails is left out, with its reason. `peak` simulates a counterparty."""
        report, no_var, problems = RiskReport(self._scope.date), list[str](), list[str]()
        rows = [PortfolioRisk(name, None, None, None, None, _vega(each)) for name, each in self._portfolios.items()]
        with failure_noted(no_var):
            found = self._simulation(None, progress)
            rows = [
                replace(row, one_day=part, ten_day=over_ten_days(part), var_alone=tail_of(gains, CONFIDENCE).var)
                for row, part, gains in zip(rows, contributions(found), found.gains[1:], strict=True)
            ]
            report = replace(report, var=reported_var(found, self._quick.slow_trades(self._scope.holding)))
        with failure_noted(problems, "there are no stress scenarios: "):
            report = replace(report, stresses=self._stress(progress, self._scope.executor))
        with failure_noted(problems, "there is no gamma: "):
            gamma, *parts = gammas([self._scope.holding, *self._portfolios.values()], self._engine).tolist()
            rows = [replace(row, gamma=part) for row, part in zip(rows, parts, strict=True)]
            report = replace(report, gamma=gamma)
        with failure_noted(problems, "there is no skew, curvature or theta: "):
            if (risk := internals(self._valuation).volatility_risk).has_smile:
                report = replace(report, skew=risk.by_unit("skew"), curvature=risk.by_unit("curvature"))
            if self._engine.pricer.has_claims:
                report = replace(report, theta=self._valuation.theta)
        limits = self.limits(progress)
        if self._scope.chosen is None:
            # A name without trades uses none of its limits, and may be the old name of a renamed portfolio.
            named = set(self._engine.trades.portfolio.tolist()) if self._scope.saved.limits else set()
            for name in sorted(named & self._scope.saved.limits.keys()):
                limits += self.limits(progress, name)
        if self._scope.names["portfolio"] is None:
            limits += self._credit_limits(peak, progress)
        return replace(
            report,
            why_no_var="".join(no_var),
            portfolios=tuple(rows),
            vega=_vega(self._scope.holding),
            limits=tuple(limits),
            problems=tuple(problems),
        )

    def limits(self, progress: Progress, name: _Name = None) -> list[Usage]:
        """Return the use of the scope's own limits, or of those of one portfolio in it."""
        scope = self._scope
        limits = scope.limits if name is None else scope.saved.limits[name]
        valuation = self._valuation if name is None else self._valuation.where(portfolio=name)
        found = quick_usages(limits, valuation)
        for bucket, measure in ((VAR, self._var), (STRESS, self._stress_loss)):
            if bucket in limits:
                usage = _measured(in_dollars(bucket, limits[bucket]), partial(measure, name, progress))
                found.append(replace(usage, known=usage.known and valuation.complete))
        return [replace(each, portfolio=scope.names["portfolio"] if name is None else name) for each in found]

    def _credit_limits(self, peak: Callable[[str], Profile], progress: Progress) -> Iterator[Usage]:
        def highest(name: str) -> tuple[float, str]:
            return peak(name).highest, ""

        limits = {
            name: agreement.limit
            for name, agreement in sorted(self._scope.saved.agreements.items())
            if agreement.limit is not None and self._scope.names["counterparty"] in (None, name)
        }
        unsimulated = list[str]()
        with failure_noted(unsimulated):
            if limits:
                self._scope.profiles.prepare(list(limits), MonteCarlo(), progress)
        for name, dollars in limits.items():
            limit = replace(in_dollars(PEAK_EXPOSURE, dollars), counterparty=name)
            yield replace(limit, remark=unsimulated[0]) if unsimulated else _measured(limit, partial(highest, name))

    def _var(self, name: _Name, progress: Progress) -> tuple[float, str]:
        if name is not None and name not in self._portfolios:
            return 0.0, ""
        return max(tail_of(self._simulation(name, progress).gains[0], CONFIDENCE).var, 0.0), ""

    def _stress_loss(self, name: _Name, progress: Progress) -> tuple[float, str]:
        """Return the worst loss, and a remark that names its scenario and any that could not be valued."""
        rows = self._stress(progress, THIS_MACHINE)  # a limit is watched after every edit, and must not need a cluster
        gains = {
            row.name: row.gain if name is None else row.by_portfolio.get(name, 0.0)
            for row in rows
            if row.gain is not None
        }
        if not gains:
            raise InputError(f"no scenario can be valued: {rows[0].error}")
        worst, failed = min(gains, key=gains.__getitem__), [row.name for row in rows if row.error]
        remarks = [f"in {worst}"] if gains[worst] < 0 else []
        remarks += [f"without {listed(failed, 3)}, which cannot be valued"] if failed else []
        return max(0.0, -gains[worst]), ", ".join(remarks)

    def _simulation(self, name: _Name, progress: Progress) -> Simulation:
        """Return the gains of one portfolio, or those of the scope followed by each portfolio's, on each past move."""
        if name in self._simulations:
            return self._simulations[name]
        scope, fewest = self._scope, fewest_days(CONFIDENCE)
        if (steps := sum(date < scope.date for date in scope.past.dates)) < fewest:  # so no history need be read
            raise InputError(too_little_history(steps, (), CONFIDENCE, scope.date))
        holdings = [scope.holding, *self._portfolios.values()] if name is None else [self._portfolios[name]]
        # The trades and their hedges decide apart which moves can be used, as they do in `Risk.var`.
        sides = [Holding(self._engine, holdings[0].chosen & side) for side in (~self._hedging, self._hedging)]
        past = scope.past.archive.fits.of(scope.past.latest(DAYS + 1), progress)
        found = simulated(sides, past, partial(self._quick.gains, holdings, progress))
        if len(found.date) < fewest:
            raise InputError(too_little_history(len(found.date), found.gaps, CONFIDENCE, scope.date).rstrip("."))
        if not np.isfinite(found.gains).all():
            raise InputError("some past moves give the trades no value")
        self._simulations[name] = found
        return found

    def _stress(self, progress: Progress, executor: Executor) -> tuple[StressResult, ...]:
        if self._stresses is None:
            grid = StressGrid(self._engine, self._portfolios, self._hedging)
            scenarios = read_scenarios(self._scenarios, self._engine)
            found = executor.map(stressed, grid, scenarios, progress, "Revaluing")
            self._stresses = tuple(
                StressResult(name, words, error=gains)
                if isinstance(gains, str)
                else StressResult(name, words, sum(gains.values(), 0.0), gains)
                for (name, words, _), gains in zip(scenarios, found, strict=True)
            )
        return self._stresses


def _measured(limit: Usage, measure: Callable[[], tuple[float, str]]) -> Usage:
    """Return the limit with the amount and the remark that `measure` gives, or with the reason that it failed."""
    reasons = list[str]()
    with failure_noted(reasons):
        amount, remark = measure()
        return replace(limit, amount=amount, known=True, remark=remark)
    return replace(limit, remark=reasons[0])


def _vega(holding: Holding) -> dict[str, float]:
    return VolatilityRisk(holding.engine, holding.weights).by_unit()

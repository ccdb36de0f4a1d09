"""The methods of `Risk` that give the daily risk report and the use of the limits."""

from functools import partial

from desk.progress import Progress, quiet
from desk.risk.daily_report import RiskReport
from desk.risk.limits import Usage
from desk.workflows.risk.credit import CreditAnalytics
from desk.workflows.risk.measuring import RiskMeasures
from desk.workflows.risk.scenarios import ScenarioAnalytics
from desk.workflows.risk.scope import RiskScope


class ReportAnalytics(ScenarioAnalytics, CreditAnalytics):
    """The daily risk report, and the limits."""

    def __init__(self, scope: RiskScope) -> None:
        super().__init__(scope)
        self._measures: RiskMeasures | None = None
        self._report: RiskReport | None = None

    def report(self, *, progress: Progress = quiet) -> RiskReport:
        """Return the daily risk report as a close would freeze it: VaR, stress scenarios, gamma, vega and limits.

        Args:
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.

        Example:
            >>> report = desk.risk().report()
            >>> report.worst_stress.name, report.var is None  # the sample has too little history for VaR
            ('Parallel +100', True)
        """
        if self._report is None:
            self._report = self._measured().report(partial(self.future_exposure, progress=progress), progress)
        return self._report

    def limits(self, *, progress: Progress = quiet) -> list[Usage]:
        """Return each limit of the book or the portfolio, with the risk that counts against it.

        Args:
            progress: A function that is called with the name of a stage and the share done, from 0 to 1. It can stop
                the work by raising.
        """
        return self._measured().limits(progress)

    def _measured(self) -> RiskMeasures:
        if self._measures is None:
            self._measures = RiskMeasures(self._scope, self.valuation, self.usual_scenarios())
        return self._measures

"""Everything from which one date's close is worked out."""

import datetime as dt
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from desk.internals import internals
from desk.pricing.engine import Engine
from desk.progress import Progress, quiet
from desk.risk.credit.exposure import Exposure
from desk.risk.daily_report import RiskReport, report_record
from desk.risk.limits import usages
from desk.risk.pnl.baseline import Baseline
from desk.risk.pnl.explain import Explained
from desk.store.closes import Head
from desk.store.repository import Repository
from desk.workflows.closing.closes import Closes
from desk.workflows.closing.record import Reset
from desk.workflows.closing.refixing import Refixing
from desk.workflows.closing.tomorrow import next_business_day, resets_until
from desk.workflows.risk.kit import Risk
from desk.workflows.risk.measuring import failure_noted

_SHARE_DONE = 0.85  # of a close's work, by the time that its record is assembled


@dataclass(frozen=True, eq=False)
class DayToClose:
    """One date of the book, as its close sees it.

    The date need not be the market date, nor the last that is closed, since a restatement works out earlier days
    again. So a part of the close takes its market and its trades from here, and reads no trade version above
    `trade_versions` from the store.
    """

    risk: Risk  # of the whole book, on that date
    explained: Explained  # the P&L since `previous`
    previous: Head | None  # the close before this date's
    trade_versions: int  # the number of the last trade version that the close takes
    dates: Sequence[dt.date]  # the dates that have quotes
    closes: Closes
    book: Repository
    progress: Progress = field(default=quiet, kw_only=True)

    @property
    def date(self) -> dt.date:
        return self.risk.date

    @property
    def engine(self) -> Engine:
        return internals(self.risk.valuation).engine

    @property
    def baseline(self) -> Baseline | None:
        """The market, curves and values of the previous close."""
        return self.explained.ledger.since.baseline

    @cached_property
    def tomorrow(self) -> dt.date:
        return next_business_day(self.engine.market)

    @cached_property
    def resets(self) -> Sequence[Reset]:
        """The fixings that are still to come, from today's to those of the next business day."""
        return resets_until(self.engine, self.tomorrow)

    @cached_property
    def refixing(self) -> Refixing:
        return Refixing(self.engine)

    @cached_property
    def exposures(self) -> Sequence[Exposure]:
        return self.risk.exposures()

    @cached_property
    def risk_report(self) -> RiskReport:
        """The daily risk report. No failure of it stops a close, and the limits on delta are checked even then."""
        reasons = list[str]()
        with failure_noted(reasons, "the risk report failed: "):
            report = self.risk.report(progress=lambda *_: self.progress("Working out the risk report", _SHARE_DONE))
            json.dumps(report_record(report), default=str, allow_nan=False)  # as the store will
            return report
        limits = tuple(
            replace(each, portfolio=name)
            for name, own in internals(self.risk).saved.limits.items()
            for each in usages(own, self.risk.valuation.where(portfolio=name))
        )
        return RiskReport(self.date, why_no_var=reasons[0], limits=limits, problems=tuple(reasons))

"""The public `Risk`, which gathers the groups of analytics that the modules beside this one define."""

from desk.workflows.risk.history import HistoryAnalytics
from desk.workflows.risk.options import OptionAnalytics
from desk.workflows.risk.report import ReportAnalytics
from desk.workflows.risk.sensitivities import SensitivityAnalytics


class Risk(SensitivityAnalytics, ReportAnalytics, OptionAnalytics, HistoryAnalytics):
    """The risk analytics of some trades, on the book as it was when `Desk.risk` was called.

    It saves nothing. Use it while its `Desk` is open. The book's hedge is its futures and the trades that were booked
    as hedges.
    """

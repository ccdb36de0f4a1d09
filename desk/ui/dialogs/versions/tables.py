"""A report's table inside a form."""

from desk.files.export.reports import Report
from desk.ui.widgets.report_model import ReportModel
from desk.ui.widgets.table_view import TotalledTable

_WIDTH = 1_060  # pixels


class ReportTable(TotalledTable):
    def __init__(self, name: str, least_height: int) -> None:
        model = ReportModel()
        super().__init__(model, name)
        self.model = model
        self.view.setTabKeyNavigation(False)
        self.setMinimumSize(_WIDTH, least_height)

    def show_report(self, report: Report | None, when_empty: str = "") -> None:
        self.model.show(report, when_empty)

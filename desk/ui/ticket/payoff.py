"""The ticket's plot of what the deal would gain or lose, alone and with its hedge."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from desk.errors import DeskError
from desk.internals import internals
from desk.risk.analytics.options import payoff_of
from desk.risk.holding import Holding
from desk.ui.threads.background import BackgroundThread
from desk.ui.threads.task import Task
from desk.ui.widgets.basic import Text, sentence
from desk.ui.widgets.chart import ChartView
from desk.workflows.studies.options import payoff_study
from desk.workflows.studies.study import Study
from desk.workflows.trading.deals import Deal


class PayoffPage(QWidget):
    """Plots the deal's payoff. It calculates in the background, and only while it is visible."""

    def __init__(self, background: BackgroundThread) -> None:
        super().__init__()
        self._background, self._task = background, Task()
        self._deal: Deal | None = None
        self.study: Study | None = None  # None until the current deal's payoff is ready
        self.chart: ChartView | None = None  # built for the first payoff, as it would slow the opening of every ticket
        self.note = Text(tone="dim", wrap=True)
        self.note.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack = QVBoxLayout(self)
        self._stack.setContentsMargins(0, 0, 0, 0)
        self._stack.addWidget(self.note)

    def show_deal(self, deal: Deal | None) -> None:
        self._deal, self.study = deal, None
        self._task.cancel()
        if self.chart:
            self.chart.fade(True)
        if not deal or not (valuation := deal.pair or deal.valuation).complete:
            self._say("The deal's payoff appears here, once it has a price.")
        elif self.isVisible():
            self._task = task = Task()
            self.note.setText("Updating…")
            self._background.run(
                lambda: payoff_study(payoff_of(Holding(internals(valuation).engine), task)),
                task,
                lambda result: None if task.cancelled else self._show(result),
            )

    def _show(self, result: Study | DeskError) -> None:
        if isinstance(result, DeskError):
            self._say(sentence(result))
        elif result.chart:
            self.study = result
            if not self.chart:
                self.chart = ChartView()
                self._stack.insertWidget(0, self.chart, 1)
            self.chart.draw(result.chart)
            self.chart.fade(False)
            self.chart.show()
            self.note.setText(" ".join(result.table.notes))

    def _say(self, why: str) -> None:
        if self.chart:
            self.chart.hide()
        self.note.setText(why)

    def showEvent(self, event: QShowEvent) -> None:
        if not self.study:
            self.show_deal(self._deal)

    def hideEvent(self, event: QHideEvent) -> None:
        self._task.cancel()

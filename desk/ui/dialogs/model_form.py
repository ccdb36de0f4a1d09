"""The model check: one swap or swaption on each model, and Hull-White's fit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QProgressBar, QWidget

from desk.errors import DeskError, InputError
from desk.files.cells import amount, number
from desk.internals import internals
from desk.risk.analytics.model_check import BOOKS_OWN, ModelCheck
from desk.ui.dialogs.form import Form
from desk.ui.threads.background import BackgroundThread
from desk.ui.threads.task import Task
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, button, sentence, tip
from desk.ui.widgets.chart import ChartView
from desk.ui.widgets.report_model import ReportModel
from desk.ui.widgets.table_view import TableView
from desk.workflows.risk.kit import Risk
from desk.workflows.studies.options import fit_study, models_study

_OPTIONS = {  # label, usual value and hint
    "factors": ("&Factors", "2", "This and the other options apply to the LIBOR market model."),
    "beta": ("S&kew", "0", "The CEV exponent: 0 is normal, and 1 lognormal."),
    "paths": ("&Paths", "50,000", "More give a smaller standard error."),
    "seed": ("&Seed", "1", "The same seed gives the same paths."),
}
_SHORT = {BOOKS_OWN: "Hull-White", "Black-Derman-Toy": "BDT", "Heath-Jarrow-Morton": "HJM", "LIBOR market model": "LMM"}
_TICK = 100  # ms


class ModelForm(Form):
    """Values one trade on each term-structure model in the background, and shows Hull-White's calibration."""

    def __init__(self, parent: QWidget, worker: Worker, background: BackgroundThread, trade: str, words: str) -> None:
        super().__init__(parent, worker, f"Model check: {trade}", "Run")
        self._background, self._trade, self._book = background, trade, self.snapshot.path
        self.task: Task | None = None
        self._of: tuple[Risk, dict[str, str]] | None = None  # the market and the options of the figures shown
        self.values, self.fit, self.chart = ReportModel(), ReportModel(), ChartView()
        self._tables = TableView(self.values, "Models"), TableView(self.fit, "Hull-White's fit")
        self.assumes, self._fit_title = Text(tone="dim", wrap=True), Text(name="badge")
        self.progress, self.stop = QProgressBar(textVisible=False), button("S&top", self._stop)
        self._lay_out(words)
        self._tick = QTimer(self, interval=_TICK)
        self._tick.timeout.connect(self._show_progress)
        self.changed.connect(self._mark)
        self.finished.connect(self._stop)
        worker.drawn.connect(self._mark)
        self.submit()

    def _lay_out(self, words: str) -> None:
        options, fit = QHBoxLayout(), QHBoxLayout()
        options.setSpacing(14)
        options.addWidget(Text("Market model", name="badge"))
        for key, (label, usual, hint) in _OPTIONS.items():
            options.addLayout(form := QFormLayout())
            self.line(form, key, label, text=usual).setToolTip(tip(hint))
        options.addLayout(form := QFormLayout())
        self.choice(form, "fit", "F&itted to the", ("europeans", "caplets"))
        values, fitted = self._tables
        values.setFixedHeight(5 * values.row_height + 12)
        fitted.setMinimumSize(640, 130)
        self.chart.setMinimumWidth(440)
        fit.addWidget(fitted, 3)
        fit.addWidget(self.chart, 2)
        self.body.setSpacing(8)
        self.body.addWidget(Text(words, wrap=True))
        self.body.addLayout(options)
        for part in (values, self.assumes, self._fit_title):
            self.body.addWidget(part)
        self.body.addLayout(fit, 1)
        self.assumes.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setMinimumHeight(self.fontMetrics().lineSpacing())
        self.progress.setFixedSize(200, 10)
        self.stop.setAutoDefault(False)
        self.buttons.insertWidget(0, self.progress)
        self.buttons.insertWidget(1, self.stop)
        self.cancel.setText("Close")
        self.resize(1180, 660)

    def submit(self) -> None:
        self._stop()
        risk, texts, task = self.snapshot.risk, self.texts(), Task()
        try:
            if self.snapshot.path != self._book:
                raise DeskError("another book is open now")
            options = _options(texts)
        except DeskError as error:
            self.refuse(error)
            return

        def done(result: ModelCheck | DeskError) -> None:
            if self.is_open and task is self.task:
                self._working(None)
                self._of = None if isinstance(result, DeskError) else (risk, texts)
                self._show(result)

        self._working(task)
        self._background.run(lambda: risk.models(self._trade, progress=task, **options), task, done)

    def _stop(self) -> None:
        if self.task:
            self.task.cancel()
            self._working(None)
            self.say("It was stopped. Run starts it again.")

    def _working(self, task: Task | None) -> None:
        """Show the progress of a task, or hide the progress bar if it is None."""
        self.task = task
        for part in (self.progress, self.stop):
            part.setVisible(task is not None)
        self._tick.start() if task else self._tick.stop()
        self._dim(True)
        self._show_progress()

    def _show_progress(self) -> None:
        if self.task:
            self.progress.setValue(round(100 * self.task.share))
            self.say(f"{self.task.stage}…")

    def _show(self, result: ModelCheck | DeskError) -> None:
        study = None if isinstance(result, DeskError) else models_study(result, self._trade)
        fit = fit_study(result, self._trade) if isinstance(result, ModelCheck) and result.fit else None
        self.values.show(study.table if study else None, "There are no figures.")
        self.assumes.setText("\n".join(map(sentence, study.table.notes)) if study else "")
        self.fit.show(fit.table if fit else None, "A swap without a right to exercise needs no fit." if study else "")
        self._fit_title.setText("Hull-White's fit to the co-terminal Europeans" if fit else "")
        self.chart.setVisible(bool(study and study.chart))
        if study and study.chart:
            series = [replace(each, name=_SHORT.get(each.name, each.name)) for each in study.chart.series]
            self.chart.draw(replace(study.chart, series=series))
        if isinstance(result, DeskError):
            self.refuse(result)
        self._mark()

    def _mark(self) -> None:
        """Grey out the figures if the book, its market or the form's options have changed since they were run."""
        if not self.is_open or self.task or not self._of:
            return
        risk, texts = self._of
        moved = ""
        if internals(risk).engine is not internals(self.snapshot.risk).engine:
            moved = "The book or its market has"
        elif texts != self.texts():
            moved = "The options have"
        self._dim(bool(moved))
        if moved:
            self.say(f"{moved} changed since these were worked out. Run it again.", "warning")
        else:
            self.say(f"Values are to the desk, on {risk.date}. These models do not change the book's valuation.")

    def _dim(self, stale: bool) -> None:
        for table in self._tables:
            table.stale = stale
        self.chart.fade(stale)


def _options(texts: Mapping[str, str]) -> dict[str, Any]:
    """Check the fields' texts, and return them as keyword arguments for `Risk.models`."""
    found = {key: (amount if key == "paths" else number)(texts[key], key) for key in _OPTIONS}
    for key, low, high in (("factors", 1, 1_000), ("paths", 1_000, 1_000_000), ("seed", 0, 10**9)):
        if found[key] % 1 or not low <= found[key] <= high:
            raise InputError(f"the {key} must be a whole number from {low:,} to {high:,}", key)
        found[key] = int(found[key])
    if not 0 <= found["beta"] <= 1:
        raise InputError("the skew lies between 0, which is normal, and 1, which is lognormal", "beta")
    return {**found, "fit": texts["fit"]}

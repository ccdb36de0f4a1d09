"""The base of the report tabs, each of which keeps one study (a report with its plot and summary) up to date."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from PySide6.QtCore import QItemSelectionModel, QModelIndex, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QProgressBar, QSizePolicy, QSplitter, QWidget

from desk.errors import ClusterError, DeskError, InputError
from desk.internals import internals
from desk.progress import Cancelled
from desk.ui.filters import matches_nothing
from desk.ui.panes.pane import Pane
from desk.ui.threads.background import BackgroundThread
from desk.ui.threads.task import Task
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, action, button, restyle, row, sentence, tip
from desk.ui.widgets.chart import ChartView
from desk.ui.widgets.fields import DropDown, WindowField
from desk.ui.widgets.report_model import ReportModel
from desk.ui.widgets.table_view import TotalledTable
from desk.ui.widgets.wrapping_row import WrappingRow
from desk.workflows.reports.registry import STUDIES
from desk.workflows.screen.snapshots import Snapshot
from desk.workflows.studies.running import Work, study_of, work_of
from desk.workflows.studies.study import Study

Request = tuple[str, dict[str, Any]]  # a study's name, and its options
_GREY_AFTER = 200  # ms before figures that are being recalculated are greyed out
_MOST_WARNINGS = 3
_LEAST_PLOT = 340  # pixels


class StudyPane(Pane):
    """A tab with a row of controls, a table and a plot. A subclass gives `controls` and `request`.

    It builds its widgets when it is first shown, and calculates only while it is visible.
    """

    plot_wanted = Signal(object)  # a Study, to export
    table_share = 50  # percent of the width
    from_zero = True  # whether the plot always has zero in sight
    widens = False  # whether the table takes more, if its columns need it

    def __init__(self, title: str, worker: Worker, background: BackgroundThread) -> None:
        super().__init__(title)
        self.worker, self._background = worker, background
        self.study: Study | None = None
        self.chosen: int | None = None  # the row that the user has picked
        self.fields: dict[str, QLineEdit | QComboBox] = {}
        self.built = False
        self._taken: dict[str, str] = {}  # the fields' texts, without any typing that is still going on
        self._refusal: DeskError | None = None
        self._groups: dict[str, QWidget] = {}
        self._snapshot: Snapshot | None = None
        self._task: Task | None = None
        self._outdated = True
        self._widened = 0

    # Each tab overrides these.

    def controls(self) -> None:
        """Make the tab's controls, with `line`, `choice` and `push`."""
        raise NotImplementedError

    def request(self) -> Request:
        """Return the name and the options of the study that the controls ask for, or raise `DeskError`."""
        raise NotImplementedError

    def follow(self, snapshot: Snapshot) -> None:
        """Update the controls for a snapshot, just before the study is run."""

    def activated(self) -> None:
        """Respond to Enter or a double click on a row."""

    # Each tab uses these to make and read its controls.

    def line(self, key: str, label: str, letters: int, example: str, hint: str, text: str = "") -> QLineEdit:
        """Add a text field that is `letters` characters wide, with `example` as its placeholder."""
        field = WindowField(text, placeholderText=example)
        field.setFixedWidth(field.fontMetrics().horizontalAdvance("0" * letters) + 12)
        field.editingFinished.connect(partial(self._take, key))
        self._field(key, label, field, hint)
        return field

    def choice(self, key: str, label: str, choices: Iterable[str], hint: str = "") -> QComboBox:
        """Add a drop-down list."""
        field = DropDown()
        field.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        field.addItems(list(choices))
        field.currentIndexChanged.connect(lambda: self._take(key))
        self._field(key, label, field, hint)
        return field

    def push(self, key: str, text: str, work: Callable[[], object], hint: str = "") -> None:
        """Add a button that calls `work`."""

        def pushed() -> None:
            self._refusal = None
            work()

        self._groups[key] = button(text, pushed, hint)

    def _field(self, key: str, label: str, field: QLineEdit | QComboBox, hint: str) -> None:
        field.setAccessibleName(label)
        self.fields[key], self._groups[key] = field, QWidget()
        self._groups[key].setLayout(row(Text(label, "dim"), field))
        self._groups[key].setToolTip(tip(hint))
        self._taken[key] = self.typed(key)

    def offer(self, key: str, choices: list[str]) -> None:
        """Replace a list's choices, and keep the current one if it is among them."""
        field = self.fields[key]
        assert isinstance(field, QComboBox)
        if choices != [field.itemText(at) for at in range(field.count())]:
            with QSignalBlocker(field):
                field.clear()
                field.addItems(choices)
                field.setCurrentText(self._taken[key])
            self._taken[key] = field.currentText()

    def put(self, key: str, text: str) -> None:
        """Set a field's text, as if the user had entered it."""
        field = self.fields[key]
        field.setText(text) if isinstance(field, QLineEdit) else field.setCurrentText(text)
        self._take(key)

    def typed(self, key: str) -> str:
        """Return a field's text as it is now, even if the user is still typing."""
        field = self.fields[key]
        return (field.text() if isinstance(field, QLineEdit) else field.currentText()).strip()

    def text(self, key: str) -> str:
        """Return a field's text as it was last entered. This is the text that the study uses."""
        return self._taken[key]

    def show_only(self, *keys: str) -> None:
        """Show those controls, and hide the others."""
        for key, group in self._groups.items():
            group.setVisible(key in keys)
        self._bar.arrange()

    def chosen_cell(self, key: str) -> str:
        """Return the selected row's value in the column `key` as text, or an empty string if no row is selected."""
        if not self.study or not (rows := self.table.view.selected_rows()):
            return ""
        return str(self.study.table.rows[rows[0]][[each.key for each in self.study.table.columns].index(key)])

    def refuse(self, error: DeskError) -> None:
        """Show an error under the table until a control is next used, and outline the field at fault."""
        self._refusal = error
        self.warning.say(sentence(error), "loss")
        self.warning.show()
        self._blame(error)

    def _blame(self, error: DeskError | None) -> None:
        """Outline the field that the error names, and no other."""
        for key, field in self.fields.items():
            restyle(field, "refused", isinstance(error, InputError) and error.field == key)

    def _take(self, key: str) -> None:
        """Accept a field's new text, and run the study again."""
        if self.typed(key) != self._taken[key]:
            self._refusal = None
            self._taken[key], self.chosen = self.typed(key), None if key in ("show", "also", "shifts") else self.chosen
            self.refresh()

    # The rest runs the study and shows its result.

    def _build(self) -> None:
        self.controls()
        self._bar = WrappingRow(dict.fromkeys(self._groups.values(), 0))
        self.model, self.chart = ReportModel(), ChartView(from_zero=self.from_zero)
        self.table = TotalledTable(self.model, self.windowTitle())
        self.table.view.setSelectionMode(self.table.view.SelectionMode.SingleSelection)
        self.table.view.selectionModel().currentRowChanged.connect(self._choose)
        self.table.view.activated.connect(lambda: self.activated())
        self.setFocusProxy(self.table)
        self.chart.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        action(self.chart, "Export this plot…", lambda: self.plot_wanted.emit(self.study), local=True)
        self._split = QSplitter(childrenCollapsible=False)
        self._split.addWidget(self.table)
        self._split.addWidget(self.chart)
        self._split.setSizes([20 * self.table_share, 20 * (100 - self.table_share)])
        self.summary, self.warning, self.note = Text(wrap=True), Text(wrap=True), Text(tone="dim", wrap=True)
        self.progress, self._stop = QProgressBar(textVisible=False), button("Cancel", self._cancel)
        self.progress.setFixedSize(120, 10)
        self.again, self.working = button("Run again", self.refresh), QWidget()
        self.working.setLayout(row(Text("Updating…", "warning"), self.progress, self._stop))
        policy = self.working.sizePolicy()
        policy.setHorizontalPolicy(QSizePolicy.Policy.Fixed)
        self.working.setSizePolicy(policy)
        head = row(self._bar, self.working, self.again, margins=(8, 4, 8, 4))
        head.setStretch(0, 1)
        self.stack.addLayout(head)
        self.lead = Text(name="badge", wrap=True)
        self.lead.setContentsMargins(8, 2, 8, 4)
        self.stack.addWidget(self.lead)
        self.stack.addWidget(self._split, 1)
        for each in (self.summary, self.warning, self.note):
            each.setContentsMargins(8, 1, 8, 2)
            self.stack.addWidget(each)
        self._tick = QTimer(self, interval=_GREY_AFTER)
        self._tick.timeout.connect(self._show_working)
        self.built = True
        self._clear("")
        self._settle()

    def showEvent(self, event: QShowEvent) -> None:
        if not self.built:
            self._build()
        if self._outdated:
            self.refresh()
            self._show_working()

    def hideEvent(self, event: QHideEvent) -> None:
        if self._task:
            self._task.cancelled = self._outdated = True

    def recolour(self) -> None:
        if self.built:
            self.chart.recolour()

    def draw(self, snapshot: Snapshot) -> None:
        old, self._snapshot = self._snapshot, snapshot
        if old and old.risk is snapshot.risk:
            return
        moved = not old or (old.path, old.date, internals(old.risk).filter_text) != (
            snapshot.path,
            snapshot.date,
            internals(snapshot.risk).filter_text,
        )
        if moved and self.built:
            self.chosen = None
            self._clear("")
        # With a live feed of quotes, a study that restarted at each new quote would never finish.
        self.refresh(restart=moved)

    def refresh(self, *, restart: bool = True) -> None:
        """Run the study again, now or when the tab is next shown.

        A run that is under way is cancelled first. With `restart` off, it finishes and is shown first.
        """
        self._outdated = True
        if not self.isVisible() or not self._snapshot:
            return
        if not self._tick.isActive():
            self._tick.start()
        if not self._task:
            self._start(self._snapshot)
        elif restart:
            self._task.cancelled = True

    def _start(self, snapshot: Snapshot) -> None:
        task, risk = Task(), snapshot.risk
        self._task, self._outdated = task, False
        done = partial(self._finish, task)
        try:
            self.follow(snapshot)
            name, options = self.request()
            if matches_nothing(snapshot):
                raise DeskError("no trade passes the filter")
        except DeskError as error:
            done(error)
            return

        def run(work: Work) -> None:
            self._background.run(partial(work, task), task, done)

        if STUDIES[name].reads_store:
            self.worker.ask(lambda desk: work_of(internals(desk), risk, name, **options), run, done, redraws=False)
        else:
            run(partial(study_of, risk, name, **options))

    def _finish(self, task: Task, result: Study | DeskError) -> None:
        """Show a run's result or error, and start another run if the inputs have changed meanwhile."""
        self._task = None
        if task.cancelled and not self._outdated:
            self._clear("It was cancelled.")
        elif isinstance(result, Study) and not task.cancelled:
            self._show(result)
        elif not isinstance(result, Study | Cancelled) and not task.cancelled:
            advice = " Risk > Cluster chooses where this runs." if isinstance(result, ClusterError) else ""
            self._clear(sentence(result) + advice)
            self._blame(result)
        if self._outdated:
            self.refresh(restart=False)
        else:
            self._settle()
            self.again.setVisible(task.cancelled or isinstance(result, ClusterError))

    def _cancel(self) -> None:
        if self._task:
            self._task.cancelled, self._outdated = True, False

    def _show_working(self) -> None:
        if not self._task:
            return
        self.progress.setValue(round(100 * self._task.share))
        self.working.show()
        self.again.hide()
        self._dim(True)

    def _settle(self) -> None:
        """Hide the signs that a run is under way."""
        self._tick.stop()
        self.working.hide()
        self.again.hide()
        self._dim(False)

    def _dim(self, stale: bool) -> None:
        """Grey out stale figures. The table stays enabled, or it would lose the keyboard focus."""
        self.table.view.stale = stale
        self.table.update()
        self.summary.setEnabled(not stale)
        self.lead.setEnabled(not stale)
        self.chart.fade(stale)

    @property
    def current(self) -> bool:
        """Whether the figures shown are for the book as it is now."""
        return not self._task and not self._outdated

    def _clear(self, why: str) -> None:
        """Empty the tab, and show `why` in place of the table."""
        self.study = self._refusal = None
        self.model.show(None, why)
        for each in (self.lead, self.chart, self.summary, self.warning, self.note):
            each.hide()

    def _show(self, study: Study) -> None:
        self.study = None  # so that selecting its row asks for nothing
        self._blame(None)
        self.model.show(study.table, study.summary or "There is nothing to show.")
        self.model.caveat = " ".join(filter(None, study.report.notes))
        self.table.view.setAccessibleName(study.table.title.removesuffix(study.of))
        if (at := study.chosen if self.chosen is None else self.chosen) is not None and at < self.model.count:
            only = QItemSelectionModel.SelectionFlag.ClearAndSelect | QItemSelectionModel.SelectionFlag.Rows
            self.table.view.selectionModel().setCurrentIndex(self.model.index(at, 0), only)
        self.study = study
        self.chart.setVisible(study.chart is not None)
        if study.chart:
            self.chart.draw(study.chart)
            self._fit_table()
        lines = [*(f"Incomplete: {each}." for each in study.problems), *map(sentence, study.warnings)]
        hidden = len(lines) - _MOST_WARNINGS
        more = f" And {hidden:,} more; point here for them." if hidden > 0 else ""
        self.warning.say(
            " ".join(each[:300] for each in lines[:_MOST_WARNINGS]) + more, "loss" if study.problems else "warning"
        )
        self.warning.setToolTip(tip("\n".join(lines[:40])))
        self.summary.setText(sentence(study.summary))
        self.note.setText(" ".join(study.table.notes))
        self.lead.setText(" ".join(study.table.lead) if study.leads else "")
        for each in (self.lead, self.summary, self.warning, self.note):
            each.setVisible(bool(each.text()))
        if self._refusal:  # a study runs again at each new snapshot, which must not wipe a refusal out unread
            self.refuse(self._refusal)

    def _fit_table(self) -> None:
        """Widen the table at the plot's expense, if the tab allows it and a column would otherwise be out of sight."""
        whole = self._split.width()
        wanted = min(self.table.view.width_needed(), whole - _LEAST_PLOT)
        if self.widens and wanted > max(self._widened, whole * self.table_share // 100):
            self._widened = wanted  # once, so that a drag of the divider holds
            self._split.setSizes([wanted, whole - wanted - self._split.handleWidth()])
        elif self._widened and not self.widens:
            self._widened = 0
            self._split.setSizes([20 * self.table_share, 20 * (100 - self.table_share)])

    def _choose(self, index: QModelIndex) -> None:
        """Run the study again for the row that the user picked, if it depends on the selected row."""
        if self.study and self.study.chosen is not None and index.isValid():
            self.chosen = index.row()
            self.refresh()

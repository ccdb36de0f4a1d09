"""The form that reconciles a statement with the book, and shows the breaks."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QPlainTextEdit, QStackedWidget, QTabBar, QWidget

from desk.errors import DeskError, InputError
from desk.files.cells import amount, number
from desk.files.records.reading import File, Reading
from desk.internals import internals
from desk.text import plain
from desk.ui.dialogs.import_choices import ImportChoices
from desk.ui.dialogs.import_tables import ColumnsModel, ColumnsView
from desk.ui.dialogs.long_form import LongForm
from desk.ui.threads.task import Task
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import button, sentence
from desk.ui.widgets.report_model import ReportModel
from desk.ui.widgets.table_view import TableView
from desk.workflows.desk import Desk
from desk.workflows.reconciling import reports
from desk.workflows.reconciling.result import Reconciliation, SideError
from desk.workflows.reconciling.tolerance import USUAL_TOLERANCE, Tolerance

BREAKS, MATCHED, UNREAD, COLUMNS, NOTES = range(5)
_TITLES = ("Breaks", "Matched", "Not read", "Columns", "Notes")
_SIDES = {"Not stated": None, "Our side": False, "Their side": True}
_NOBODY = "(no counterparty)"
_START = "Choose the file and the counterparty, and press Reconcile."

_Outcome = tuple[Sequence[Reading], Reconciliation | InputError]


class _StatementColumns(ColumnsModel):
    def targets(self, reading: Reading) -> list[str]:
        from desk.files.statements.columns import statement_targets  # the readers are slow to import

        return statement_targets()


class ReconcileForm(LongForm):
    """Compares a file with one counterparty's trades. A change to any field clears the result, which it outdates."""

    def __init__(
        self,
        parent: QWidget,
        worker: Worker,
        pick: Callable[[QWidget], str],
        pick_workbook: Callable[[QWidget, str], Path | None],
    ) -> None:
        """`pick` asks the user for a statement, and `pick_workbook` for where to save a workbook of some name."""
        super().__init__(parent, worker, "Reconcile", "&Reconcile")
        self.found: Reconciliation | None = None
        self._pick, self._pick_workbook = pick, pick_workbook
        self._file = ""  # the one that the answers are about
        self._mapped: dict[str, str] = {}
        self._edits = 0  # so that the result of fields that have since changed is not shown
        self.browse = button("&Browse…", self._browse)
        self.workbook = button("Save the &workbook…", self._save)
        self.buttons.insertWidget(0, self.workbook)
        for each in (self.browse, self.workbook):
            each.setAutoDefault(False)
        self.cancel.setText("Close")
        self._add_fields()
        self._add_pages()
        policy = self.bar.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.bar.setSizePolicy(policy)
        self.resize(QSize(1280, 680).boundedTo(self.screen().availableSize() - QSize(40, 60)))
        self._path.editingFinished.connect(self._note_file)
        self.changed.connect(self._clear)
        self.columns.mapped.connect(self._map)
        self._clear()

    def _add_fields(self) -> None:
        top, below = QHBoxLayout(), QHBoxLayout()
        forms = [QFormLayout() for _ in range(5)]
        self._path = self.line(forms[0], "file", "&File", "a statement, a register or FpML")
        names = [*self.snapshot.names["counterparty"], _NOBODY]
        self.choice(forms[1], "counterparty", "&Counterparty", names)
        self.choice(forms[2], "their_side", "The file &is from", _SIDES)
        self.line(forms[3], "tolerance", "T&olerance, $", "0", plain(USUAL_TOLERANCE))
        self.line(forms[4], "tolerance_bp", "or b&p of DV01", "0")
        top.addLayout(forms[0], 1)
        top.addWidget(self.browse, 0, Qt.AlignmentFlag.AlignTop)
        below.setSpacing(18)
        for each in forms[1:]:
            below.addLayout(each, 1)
        self.choices = ImportChoices()
        self.choices.hide()
        self.choices.changed.connect(self.changed)
        self.form.addRow(top)
        self.form.addRow(below)
        self.form.addRow(self.choices)

    def _add_pages(self) -> None:
        self.breaks, self.matches, self.unread = ReportModel(), ReportModel(), ReportModel()
        self.columns = _StatementColumns()
        self.view = TableView(self.breaks, "Breaks")
        self.tabs, self._pages = QTabBar(drawBase=False, expanding=False), QStackedWidget()
        self.details.setMinimumSize(0, 0)
        self.details.setFrameShape(QPlainTextEdit.Shape.NoFrame)
        self.details.setPlaceholderText(_START)
        others = TableView(self.matches, "Matched trades"), TableView(self.unread, "Rows that were not read")
        pages = (self.view, *others, ColumnsView(self.columns, "Columns of the file"), self.details)
        for title, page in zip(_TITLES, pages, strict=True):
            self.tabs.addTab(title)
            self._pages.addWidget(page)
        self.body.insertWidget(2, self.tabs)
        self.body.insertWidget(3, self._pages, 1)
        self.tabs.currentChanged.connect(self._pages.setCurrentIndex)
        self.view.selectionModel().selectionChanged.connect(self._explain)

    def tab_stops(self) -> list[QWidget]:
        file, *others = self.fields.values()
        pages = filter(None, map(self._pages.widget, range(self._pages.count())))
        return [file, self.browse, *others, *self.choices.fields.values(), self.tabs, *pages]

    def _browse(self) -> None:
        if name := self._pick(self):
            self._path.setText(name)
            self._note_file()
            self.fields["counterparty"].setFocus()

    def _note_file(self) -> None:
        """Forget the answers about the last file once another is named, since they may be wrong for it."""
        if (name := self.texts()["file"]) != self._file:
            self._file, self._mapped = name, {}
            self.choices.forget()
            self.columns.show([])

    def _map(self, heading: str, column: str) -> None:
        self._mapped[heading] = column
        self._clear()
        self.submit()

    def _clear(self) -> None:
        self.found, self._edits = None, self._edits + 1
        for model in (self.breaks, self.matches, self.unread):
            model.show(None, _START)
        self.details.clear()
        self._title_tabs({})
        self.workbook.setEnabled(False)
        self.headline.say(f"Compare a file with the book on {self.snapshot.date}.")
        self.say("Nothing in the book changes.")

    def _title_tabs(self, counts: dict[int, int]) -> None:
        for at, title in enumerate(_TITLES):
            self.tabs.setTabText(at, f"{title} ({counts[at]:,})" if at in counts else title)

    def submit(self) -> None:
        """Read the file and compare it, on the worker."""
        if self.task:
            return
        self._note_file()
        self._clear()
        texts, options = self.texts(), {**self.choices.given(), "columns": dict(self._mapped)}
        try:
            if not texts["file"]:
                raise InputError("choose the file to reconcile", "file")
            dollars, bp = texts["tolerance"] or "0", texts["tolerance_bp"] or "0"
            tolerance = Tolerance(amount(dollars, "tolerance"), number(bp, "tolerance_bp"))
        except InputError as error:
            self.refuse(error)
            return
        counterparty, edits = "" if texts["counterparty"] == _NOBODY else texts["counterparty"], self._edits

        def work(desk: Desk, task: Task) -> _Outcome:
            reconciler = internals(desk).reconciling.read(File.at(Path(texts["file"]).expanduser()), options, task)
            try:
                found = reconciler.compare(counterparty, tolerance, their_side=_SIDES[texts["their_side"]])
            except InputError as error:
                return reconciler.statement.readings, error
            return reconciler.statement.readings, found

        def done(outcome: _Outcome) -> None:
            self._offer_again()
            if edits == self._edits:
                self._show(*outcome)

        self.cancel.setText("Cancel")
        self.work(work, done, redraws=False)

    def _offer_again(self) -> None:
        self.ok.setEnabled(True)
        self.cancel.setText("Close")

    def failed(self, error: DeskError) -> None:
        self._offer_again()
        self.refuse(error)

    def _show(self, readings: Sequence[Reading], found: Reconciliation | InputError) -> None:
        self.choices.offer(readings)
        self.columns.show(readings)
        for first, second in pairwise([*self.tab_stops(), self.workbook, self.ok, self.cancel]):
            self.setTabOrder(first, second)
        if isinstance(found, InputError):
            self._ask(readings, found)
            return
        self.found = found
        self.headline.say(f"{found}.", "loss" if not found.agrees else "warning" if found.warnings else "gain")
        self.breaks.show(replace(reports.breaks_report(found), notes=[reports.basis_of(found)]), "There is no break.")
        self.matches.show(reports.matches_report(found), "No trade agrees.")
        self.unread.show(reports.unread_report(found), "Every row was read.")
        self.list_out(remarks := [sentence(each) for each in reports.remarks_of(found)])
        counts = {BREAKS: len(found.breaks), MATCHED: found.matched, UNREAD: len(found.unread), NOTES: len(remarks)}
        self._title_tabs(counts)
        self.tabs.setCurrentIndex(BREAKS if found.breaks else UNREAD if found.unread else MATCHED)
        self.workbook.setEnabled(True)
        self._explain()

    def _ask(self, readings: Sequence[Reading], error: InputError) -> None:
        """Show why there is no result, in the form's words and not the command line's, and go to what mends it."""
        self.headline.say("Nothing has been compared yet.", "warning")
        self.breaks.show(None, "See the message below.")
        questions = [each for reading in readings if not reading.refusal for each in reading.questions]
        if isinstance(error, SideError):
            self.refuse(InputError(f"{error.finding}. Say whose side it is from, and reconcile again", error.field))
        elif questions:
            self.say(f"{sentence(questions[0].question)} Answer that, and reconcile again.", "loss")
            if questions[0].option == "columns":
                self.tabs.setCurrentIndex(COLUMNS)
            elif field := self.choices.first_open():
                field.setFocus()
        else:
            self.refuse(error)

    def _explain(self) -> None:
        """Show the selected break in full, or else how the file was read, with any warnings."""
        if not (found := self.found):
            return
        if chosen := self.view.selectionModel().selectedRows():
            self.say(found.breaks[chosen[0].row()].detail, "")
        else:
            lines = [reports.basis_of(found), *map(sentence, found.warnings[:2])]
            self.say(" ".join(lines), "warning" if found.warnings else "dim")

    def _save(self) -> None:
        def saved(_: None) -> None:
            self._offer_again()
            self.say(f"Saved the workbook as {path}")

        if (found := self.found) and not self.task and (path := self._pick_workbook(self, reports.title_of(found))):
            self.cancel.setText("Cancel")
            self.work(lambda _, task: reports.save_workbook(found, path, task), saved, redraws=False)

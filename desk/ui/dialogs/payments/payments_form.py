"""The form that lists a range's net payments, and the legs behind the one that is selected."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QSplitter, QWidget

from desk.errors import DeskError, InputError
from desk.files.export.reports import Report
from desk.files.export.saving import form_of, save
from desk.internals import internals
from desk.progress import Progress
from desk.text import counted, figure
from desk.ui.dialogs.payments.base import AskPath, ResultForm
from desk.ui.threads.background import BackgroundThread
from desk.ui.threads.task import Task
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import button, sentence
from desk.ui.widgets.report_model import ReportModel
from desk.ui.widgets.table_view import TotalledTable
from desk.workflows.payments import tables
from desk.workflows.payments.schedule import Payments
from desk.workflows.payments.service import USUAL_RANGE

_FILES = {"Excel workbook (*.xlsx)": ".xlsx", "CSV file of the legs (*.csv)": ".csv"}


class PaymentsForm(ResultForm):
    """Shows the payments as the book had them when a field was last changed, or Refresh was pressed."""

    def __init__(self, parent: QWidget, worker: Worker, background: BackgroundThread, ask_path: AskPath) -> None:
        super().__init__(parent, worker, "Payments", "Refresh", ask_path)
        self._background = background
        self.payments: Payments | None = None
        self.task: Task | None = None
        for key, name, date in (
            ("from", "&From", self.snapshot.date),
            ("to", "Up &to", self.snapshot.date + USUAL_RANGE),
        ):
            self.line(self.beside(), key, name, "YYYY-MM-DD", str(date)).setFixedWidth(110)
        self._parties = self.choice(self.beside(), "counterparty", "&Counterparty", ["All"])
        self.nets, self.legs = ReportModel(), ReportModel()
        self.table, legs = TotalledTable(self.nets, "Net payments"), TotalledTable(self.legs, "Legs of the payment")
        self.table.view.setSelectionMode(self.table.view.SelectionMode.SingleSelection)
        self.table.view.selectionModel().currentRowChanged.connect(self._choose)
        split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        split.addWidget(self.table)
        split.addWidget(legs)
        split.setSizes([600, 400])
        self.body.addWidget(split, 1)
        self.export = button("&Export…", self._export, "Save the net amounts and their legs")
        self.buttons.insertWidget(0, self.export)
        self.also_tabbed += [self.table.view, legs.view]
        self.finished.connect(self._stop)
        self.start(self._parties)

    def clear(self, why: str) -> None:
        self._stop()
        self.payments = None
        self.nets.show(None, why)
        self.legs.show(None)
        self.headline.say(" ", "")
        self.export.setEnabled(False)
        self.remark((), (), ())

    def submit(self) -> None:
        self.load()

    def load(self) -> None:
        self.pause.stop()
        self.clear("Working…")
        texts, self.task = self.texts(), Task()
        task, party = self.task, texts["counterparty"] if self._parties.currentIndex() else None

        def tabled(work: Callable[[Progress], Payments]) -> tuple[Payments, Report]:
            found = work(task)
            return found, tables.net_table(found)

        done = partial(self._show, task)
        self.worker.ask(
            lambda desk: internals(desk).payments.payments_work(texts["from"], texts["to"], party),
            lambda work: self._background.run(partial(tabled, work), task, done),
            done,
            redraws=False,
        )

    def _stop(self) -> None:
        if self.task:
            self.task.cancelled, self.task = True, None

    def _show(self, task: Task, result: tuple[Payments, Report] | DeskError) -> None:
        if task.cancelled:
            return
        self.task = None
        if isinstance(result, DeskError):
            self.clear("Give a range of dates, such as 2026-08-04 to 2026-08-31.")
            self.say(sentence(result), "loss", result.field if isinstance(result, InputError) else "")
            return
        found, table = result
        self.payments = found
        self.nets.show(table if found.rows else None, "Nothing is paid on these dates. Try a longer range.")
        self.headline.say(_headline(found), "" if found.complete else "loss")
        self.export.setEnabled(True)
        self.remark(found.problems, found.warnings, tables.notes_of(found))
        self.table.view.selectRow(0)

    def _choose(self, index: QModelIndex) -> None:
        if self.payments and index.isValid():
            self.legs.show(tables.parts_table(self.payments.rows[index.row()]))

    def _export(self) -> None:
        found = self.payments
        if not found or not (path := self.ask_path(self, f"payments {found.start} to {found.end}", _FILES)):
            return
        task = self.task = Task()

        def write() -> None:
            if form_of(path) == "xlsx":
                tables.save_workbook([tables.net_table(found), tables.legs_table(found)], path, task)
            else:
                save(tables.legs_table(found), "csv", path, task, marked=True)

        def written(error: DeskError | None) -> None:
            if not task.cancelled:
                self.task = None
                self.export.setEnabled(True)
                self.refuse(error) if error else self.remark(found.problems, found.warnings, [f"Exported to {path}"])

        self.export.setEnabled(False)
        self.say("Exporting…")
        self._background.run(write, task, written)


def _headline(found: Payments) -> str:
    dates = f"{counted(len(found.rows), 'net amount')} from {found.start} to {found.end}"
    if found.amount is None:
        return f"The total is incomplete. {dates}."
    if not found.rows:
        return f"No payments from {found.start} to {found.end}."
    projected = sum(each.status != "known" for each in found.rows)
    doubt = f", of which {projected:,} may change" if projected else ", all known"
    return f"The desk {'pays' if found.amount < 0 else 'receives'} ${figure(abs(found.amount), 2)} net. {dates}{doubt}."

"""An import's preview: what the files are, what they would change, and what is wrong with them."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QProgressBar, QStackedWidget, QTabBar, QWidget

from desk.errors import DeskError
from desk.files.records.layouts import DatedQuote
from desk.files.records.reading import File, Options, Reading
from desk.internals import internals
from desk.text import counted, listed
from desk.ui.dialogs.form import Form
from desk.ui.dialogs.import_choices import ImportChoices
from desk.ui.dialogs.import_tables import READ_AS, BadRowsModel, ColumnsModel, ColumnsView, RowsModel
from desk.ui.threads.task import Task
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, button, refusal, sentence
from desk.ui.widgets.table_view import TableView
from desk.workflows.desk import Desk
from desk.workflows.imports.ledger import SAME
from desk.workflows.imports.plan import ImportSummary, OutdatedPreviewError, Plan, by_text, carry_out, read_files
from desk.workflows.imports.watching import as_prices, latest_quotes

ROWS, COLUMNS, BAD, NOTES = range(4)
_TYPING = 250  # ms of quiet before the files are read again


class _Preview(NamedTuple):
    """The result of reading the files against the book, before anything is stored."""

    plan: Plan
    summary: ImportSummary
    quoted: set[dt.date]  # the dates of its quotes


class Imported(NamedTuple):
    """What a finished import hands back to the window."""

    summary: ImportSummary
    readings: Sequence[Reading]
    options: Options
    date: dt.date | None  # the market date to go to afterwards, if the user asked for one


class ImportForm(Form):
    """Previews an import, rereads the files whenever an option changes, and then stores what was previewed."""

    def __init__(
        self,
        parent: QWidget,
        worker: Worker,
        load: Callable[[], list[File]],
        imported: Callable[[Imported], None],
        *,
        watching: bool = False,
    ) -> None:
        """`load` returns the files, and runs on the worker. With `watching`, the form sets up a watched quotes file."""
        super().__init__(parent, worker, *(("Watch a quotes file", "&Watch") if watching else ("Import", "&Import")))
        self._load, self._imported, self._watching = cache(load), imported, watching
        self._columns: dict[str, str] = {}
        self.suggested: Mapping[str, str] = {}  # answers by option, which are filled in only if the files ask
        self._task: Task | None = None  # while there is work under way
        self._preview: _Preview | None = None
        self._asked: object = None  # the questions that the focus last went to
        self._date: dt.date | None = None
        self.recognised, self.choices = Text("Reading…", wrap=True), ImportChoices()
        self.rows, self.columns, self.bad = RowsModel(), ColumnsModel(), BadRowsModel()
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True, placeholderText="There is nothing to note.")
        self.notes.setAccessibleName("Notes")
        self.notes.setFrameShape(QPlainTextEdit.Shape.NoFrame)
        self.mapping, self._bad_view = ColumnsView(self.columns), TableView(self.bad, "Bad rows of the import")
        self.tabs, self._pages = QTabBar(drawBase=False, expanding=False), QStackedWidget()
        self._rows_view = TableView(self.rows, "Rows of the import")
        for page in (self._rows_view, self.mapping, self._bad_view, self.notes):
            self.tabs.addTab("")
            self._pages.addWidget(page)
        self._title_tabs()
        self.skip, self.go = QCheckBox(), QCheckBox()
        self.progress = QProgressBar(maximum=100, textVisible=False)
        self.progress.setFixedSize(220, 10)
        for at, part in enumerate((self.progress, self.skip, self.go)):
            self.buttons.insertWidget(at, part)
            part.hide()
        self.again = button("Re&load", self._reload, "Read the files again, once you have mended them")
        self.again.setAutoDefault(False)
        self.buttons.insertWidget(self.buttons.indexOf(self.ok), self.again)
        self.body.setSpacing(8)
        for widget in (self.recognised, self.choices, self.tabs):
            self.body.addWidget(widget)
        self.body.addWidget(self._pages, 1)
        self.resize(QSize(1120, 640).boundedTo(self.screen().availableSize() - QSize(40, 60)))

        self.rereading = QTimer(self, singleShot=True, interval=_TYPING)
        self.rereading.timeout.connect(self._read)
        self._ticking = QTimer(self, interval=150)
        self._ticking.timeout.connect(self._show_progress)
        self.tabs.currentChanged.connect(self._pages.setCurrentIndex)
        self.choices.changed.connect(self._read_soon)
        self.columns.mapped.connect(self._map)
        self.skip.toggled.connect(self._sum_up)
        for view in (self._rows_view, self._bad_view):
            view.selectionModel().selectionChanged.connect(self._sum_up)
        self.finished.connect(self._stop)
        self._read()

    def tab_stops(self) -> list[QWidget]:
        pages = (self._pages.widget(at) for at in range(self._pages.count()))
        return [*self.choices.fields.values(), self.tabs, *filter(None, pages)]

    def _options(self) -> Options:
        return Options(**self.choices.given(), columns=dict(self._columns))

    def _map(self, heading: str, column: str) -> None:
        self._columns[heading] = column
        self._read()

    def _reload(self) -> None:
        self._load.cache_clear()
        self._read()

    def _read_soon(self) -> None:
        """Discard the preview, and reread the files once the typing pauses."""
        self._stop()
        self._preview = None
        self.ok.setEnabled(False)
        self.rereading.start()

    def _stop(self) -> None:
        if self._task:
            self._task.cancel()

    def reject(self) -> None:
        """Cancel any work and close the form, unless the import is already being committed."""
        self._stop()
        if self._task and self._task.committed:
            self._show_progress()
        else:
            self.saving = False
            super().reject()

    def _begin(self) -> Task:
        """Cancel the task that is under way, and return a new one."""
        self._stop()
        self._task = Task()
        self.ok.setEnabled(False)
        self._ticking.start()
        return self._task

    def _end(self, task: Task) -> bool:
        """Finish a task, and return True. Return False if it has been superseded or the form has closed."""
        if not self.is_open or task is not self._task:
            return False
        self._task = None
        self._ticking.stop()
        self.progress.hide()
        self.cancel.setEnabled(True)
        return True

    def _show_progress(self) -> None:
        if task := self._task:
            self.progress.show()
            self.progress.setValue(round(100 * task.share))
            self.cancel.setEnabled(not (late := task.committed))
            self.say(f"{task.stage}… {'It is too late to cancel' if late else 'Cancel stops it, and stores nothing'}.")

    def _read(self, remark: str = "") -> None:
        """Read the files on the worker and show the preview, with `remark` in front of its message."""
        task, options, load, self._preview = self._begin(), self._options(), self._load, None
        watching = self._watching
        self.rereading.stop()

        def work(desk: Desk) -> _Preview:
            book = internals(desk).session.book
            readings = read_files(load(), options, book, task)
            plan = Plan(as_prices(readings) if watching else readings, book, task)
            records = (record for reading in plan.readings for _, record in reading.records)
            return _Preview(plan, plan.summary, {each.date for each in records if isinstance(each, DatedQuote)})

        def done(preview: _Preview) -> None:
            if self._end(task) and not task.cancelled:
                self._show(preview)
                if self.choices.suggest(self.suggested):
                    self._read(remark)
                elif remark:
                    self.say(f"{remark} {self.message.text()}", "warning")

        def refused(error: DeskError) -> None:
            if self._end(task) and not task.cancelled:
                self._show_nothing()
                self.say(sentence(error), "loss")

        self.worker.ask(work, done, refused, redraws=False)

    def _show(self, preview: _Preview) -> None:
        self._preview, plan = preview, preview.plan
        self.recognised.say(_recognition(plan.readings))
        self.choices.offer(plan.readings)
        self.rows.show(
            plan.ledger.outcomes, "See the message below." if plan.obstacles else "There is no row to store."
        )
        self.columns.show(plan.readings)
        self.bad.show(plan.bad)
        self.notes.setPlainText("\n".join(sentence(_briefly(note, plan)) for note in preview.summary.notes))
        self._title_tabs(len(preview.summary.notes))
        self.skip.setText(f"Skip {counted(len(plan.bad), 'b&ad row')}")
        self.skip.setVisible(bool(plan.bad) and bool(plan.ledger.outcomes) and not self._watching)
        self._offer_date(preview.quoted)
        self._sum_up()
        for first, second in pairwise([*self.tab_stops(), self.skip, self.go, self.again, self.ok, self.cancel]):
            self.setTabOrder(first, second)
        self._go_to_trouble(plan)

    def _show_nothing(self) -> None:
        self.recognised.say("Nothing was read.")
        self.rows.show((), "See the message below.")
        self.columns.show(())
        self.bad.show(())
        self.notes.clear()
        self._title_tabs()
        self.skip.hide()
        self.go.hide()
        self._asked = None

    def _title_tabs(self, notes: int = 0) -> None:
        counts = {
            "&Rows": self.rows.count,
            "&Columns": self.columns.count,
            "&Bad rows": self.bad.count,
            "&Notes": notes,
        }
        for at, (title, count) in enumerate(counts.items()):
            self.tabs.setTabText(at, f"{title} ({count:,})" if count else title)

    def _offer_date(self, dates: set[dt.date]) -> None:
        """Offer to go to the latest date of the imported quotes, unless the market date is among their dates."""
        date = None if self.snapshot.date in dates else max(dates, default=None)
        if date != self._date:
            self.go.setChecked(bool(date and (self._watching or all(date >= each for each in self.snapshot.dates))))
        self._date = date
        self.go.setText(f"Then g&o to {date}")
        self.go.setVisible(bool(date))

    def _go_to_trouble(self, plan: Plan) -> None:
        """Show the tab or field that needs attention, but only when that has changed, so as not to interrupt."""
        questions = [each for reading in plan.readings for each in reading.questions]
        if (state := ([each.question for each in questions], bool(plan.bad))) == self._asked:
            return
        first, self._asked = self._asked is None, state
        typing = self.focusWidget() in self.choices.fields.values() and not first
        if any(each.option == "columns" for each in questions):
            self.tabs.setCurrentIndex(COLUMNS)
            self.mapping.go_to(next(filter(self.columns.is_open, range(self.columns.count)), 0), READ_AS)
            self.mapping.setFocus()
            return
        self.tabs.setCurrentIndex(BAD if plan.bad else ROWS)
        if not typing:
            (self.choices.first_open() or (self.ok if self.ok.isEnabled() else self.tabs)).setFocus()

    def _obstacles(self, plan: Plan) -> list[str]:
        """Return the refusals and the unanswered questions that block the import. Bad rows are not among them."""
        found = [_briefly(each.refusal, plan) for each in plan.readings if each.refusal]
        found += [each.question for reading in plan.readings if not reading.refusal for each in reading.questions]
        if self._watching and not found and not plan.bad:
            try:
                latest_quotes(plan.readings)
            except DeskError as error:
                found.append(str(error))
        return list(dict.fromkeys(found))

    def _sum_up(self) -> None:
        """Say what would be stored or what prevents it, and enable the Import button accordingly."""
        if not self._preview or self.saving:
            return
        plan, summary, _ = self._preview
        obstacles, stopped = self._obstacles(plan), bool(plan.bad) and not self.skip.isChecked()
        stores = any(each.state != SAME for each in plan.ledger.outcomes)
        self.ok.setEnabled(not obstacles and not stopped and (self._watching or not plan.changes_nothing))
        if obstacles:
            more = [f"And {len(obstacles) - 2:,} more."] if len(obstacles) > 2 else []
            self.say("\n".join([*map(sentence, obstacles[:2]), *more]), "loss")
        elif stopped:
            bad = plan.bad[min(self._bad_view.selected_rows(), default=0)]
            advice = "Mend the file, or skip" if self.skip.isVisibleTo(self) else "Nothing is stored, because of"
            self.say(f"{advice} its {counted(len(plan.bad), 'bad row')}.\n{sentence(_briefly(str(bad), plan))}", "loss")
        else:
            words = sentence(f"To store: {summary}") if stores else f"The book has all this already ({summary})."
            words = words if plan.ledger.outcomes else "There is nothing to store."
            if summary.notes:
                words += f" See the {counted(len(summary.notes), 'note')}."
            chosen = [self.rows.cell(row, 2).text[:500] for row in self._rows_view.selected_rows()[:1]]
            self.say("\n".join([words, *chosen]), "text")

    def submit(self) -> None:
        if not self._preview or self.saving or not self.ok.isEnabled():
            return
        plan, options, skip_bad = self._preview.plan, self._options(), self.skip.isChecked()
        task, date, self.saving = self._begin(), self._date if self.go.isChecked() else None, True
        self._enable(False)
        self.tabs.setFocus()  # Qt has moved the focus to Cancel, which a second Enter would press
        stored: list[ImportSummary] = []

        def done(_: object) -> None:
            if self._end(task):
                self.saving = False
                self.accept()
            self._imported(Imported(stored[0], plan.readings, options, date))

        def refused(error: DeskError) -> None:
            if stored:  # the import was saved, and only the valuation after it failed
                done(None)
                self.worker.outdated.emit(str(error))
                return
            if not self._end(task):
                return
            self.saving = False
            self._enable(True)
            if isinstance(error, OutdatedPreviewError):
                self._read(sentence(error))
            else:
                self._sum_up()
                self.say(refusal(error, "Nothing was stored."), "loss")

        def work(desk: Desk) -> None:
            book = internals(desk).session.book
            stored.append(carry_out(plan, book, task, skip_bad=skip_bad, as_seen=True, committing=task.commit).summary)
            task.stage = "Stored. Valuing the book"
            internals(desk).session.refresh()

        self.worker.ask(work, done, refused)

    def _enable(self, enabled: bool) -> None:
        for part in (self.choices, self._pages, self.skip, self.go, self.again):
            part.setEnabled(enabled)


def _recognition(readings: Sequence[Reading]) -> str:
    """Return a line for each kind and format of file that was found, with the files' names."""
    files: dict[str, list[str]] = {}

    def kind_of(reading: Reading) -> list[str]:
        form = f" ({', '.join(reading.form)})" if reading.form and reading.kind else ""
        return [f"{reading.kind or 'not recognised'}{form}"]

    for place, kind in by_text(readings, kind_of):
        files.setdefault(kind, []).append(Path(place).name)
    return "\n".join(f"{listed(names, 3)}: {kind}" for kind, names in files.items())


def _briefly(text: str, plan: Plan) -> str:
    """Return the text with the folders removed from the files' names."""
    for reading in plan.readings:
        text = text.replace(reading.file_name, Path(reading.file_name).name)
    return text

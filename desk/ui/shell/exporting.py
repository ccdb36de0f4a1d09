"""File > Export: the book's records, any table on show, and the plot."""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu, QProgressDialog, QWidget

from desk.errors import DeskError
from desk.files.export.reports import Report
from desk.files.export.saving import form_of, save
from desk.internals import internals
from desk.progress import Cancelled, Progress
from desk.ui.panes.study_pane import StudyPane
from desk.ui.pictures import save_chart, save_picture
from desk.ui.shell.parts import WindowParts
from desk.ui.widgets.basic import action, message_box, sentence
from desk.ui.widgets.table_report import table_report
from desk.ui.widgets.table_view import TableView
from desk.workflows.imports.plan import FILE_KINDS
from desk.workflows.reports.export import records_table
from desk.workflows.studies.study import Study

_TABLES = {"Excel workbook (*.xlsx)": ".xlsx", "CSV file (*.csv)": ".csv"}
_RECORDS = dict(reversed(_TABLES.items()))
_REPORTS = {"Web page (*.html)": ".html", "Excel workbook (*.xlsx)": ".xlsx"}
_PICTURES = {"PNG picture (*.png)": ".png"}
_SHOWN = 8_000  # ms


class Exporting:
    def __init__(self, parts: WindowParts) -> None:
        self._parts, self._window = parts, parts.window

    def fill(self, menu: QMenu) -> None:
        """Fill the Export menu with the book's records, and the tables and plots that are on show now."""
        menu.clear()
        for kind in FILE_KINDS:
            menu.addAction(action(menu, f"&{kind.capitalize()}, to import again…", partial(self.records, kind)))
        menu.addSeparator()
        for view in self._parts.panes.findChildren(TableView):
            if view.isVisible():
                menu.addAction(
                    action(menu, f"Table: {view.accessibleName().replace('&', '&&')}…", partial(self.table, view))
                )
        menu.addSeparator()
        menu.addAction(action(menu, "Curve &plot…", self.plot))
        if isinstance(tab := self._parts.panes.tabbed.current, StudyPane) and (study := tab.study) and study.chart:
            menu.addAction(action(menu, f"Plot: {study.chart.title.replace('&', '&&')}…", partial(self.chart, study)))

    def records(self, kind: str) -> None:
        if path := self.ask_path(self._window, kind, _RECORDS, figures=False):
            snapshot = self._parts.worker.snapshot
            remark = "It has what the book has saved, and no scratch values." if snapshot and snapshot.scratch else ""
            self._parts.worker.ask(
                lambda desk: records_table(internals(desk).session, kind, None),
                lambda report: self._write(self._window, path, lambda progress: report, remark),
                partial(self._refuse, self._window),
                redraws=False,
            )

    def table(self, view: TableView) -> None:
        name, parent = view.accessibleName(), view.window()
        if view.stale or not view.table.headings:
            self._refuse(parent, DeskError("that table has no current figures"))
            return
        if not (path := self.ask_path(parent, name, _TABLES)) or not (snapshot := self._parts.worker.snapshot):
            return
        if snapshot.updating or "detail" in snapshot.late:
            self._refuse(parent, DeskError("some figures are still updating; export the table once they have arrived"))
            return

        def report(progress: Progress) -> Report:
            notes = [*filter(None, [view.table.caveat]), *self._parts.notices()]
            title = f"{'SCRATCH. ' if snapshot.scratch else ''}{name} on {snapshot.date}"
            made = table_report(view.table, name, title, notes, progress)
            if form_of(path) == "xlsx":
                return made
            # A CSV file has no other place for a total that is marked incomplete, or for what the figures rest on.
            marks = [[each, *[None] * (len(made.columns) - 1)] for each in snapshot.export_notes]
            return replace(made, rows=[*made.rows, *filter(None, [made.total]), *marks])

        self._write(parent, path, report, view.table.caveat)

    def workbook_path(self, parent: QWidget, name: str) -> Path | None:
        """Ask where to write a workbook of several sheets."""
        return self.ask_path(parent, name, {"Excel workbook (*.xlsx)": ".xlsx"})

    def plot(self) -> None:
        window = self._window
        if (path := self.ask_path(window, "curve", _PICTURES)) and (snapshot := self._parts.worker.snapshot):
            pane = self._parts.panes.curve
            with self._reported(window, path):
                save_picture(snapshot, pane.curve.currentText(), pane.span.currentText(), path)

    def chart(self, study: Study) -> None:
        if study.chart and (path := self.ask_path(self._window, study.chart.title, _PICTURES)):
            with self._reported(self._window, path):
                save_chart(study, path, self._parts.notices())

    def report(self) -> None:
        """Save the report of the last close on or before the market date."""
        parent = QApplication.activeModalWidget() or self._window
        if not (since := self._parts.worker.snapshot and self._parts.worker.snapshot.since_close):
            self._refuse(parent, DeskError("no day up to the market date has been closed, so there is no report"))
        else:
            self.report_of(since.date)

    def report_of(self, date: dt.date, version: int | None = None) -> None:
        """Save the report of one version of a close, by default the one that stands."""
        window, parent = self._window, QApplication.activeModalWidget() or self._window
        name = f"end of day {date}" + (f", version {version}" if version else "")
        if path := self.ask_path(parent, name, _REPORTS, figures=False):
            self._parts.worker.ask(
                lambda desk: desk.save_report(path, date, version=version),
                lambda _: window.statusBar().showMessage(f"Saved the report as {path}", _SHOWN),
                partial(self._refuse, window),
                redraws=False,
            )

    def _write(self, parent: QWidget, path: Path, make: Callable[[Progress], Report], remark: str = "") -> None:
        # The figures are held still, because a table that changed half way would be of two markets.
        with self._parts.worker.held():
            dialog = QProgressDialog("Exporting", "Cancel", 0, 101, parent, minimumDuration=400)
            dialog.setWindowTitle("Export")
            dialog.setWindowModality(Qt.WindowModality.ApplicationModal)

            def progress(stage: str, share: float) -> None:
                dialog.setLabelText(stage)
                dialog.setValue(round(100 * share))
                if dialog.isVisible():
                    QApplication.processEvents()
                if dialog.wasCanceled():
                    raise Cancelled

            with self._reported(parent, path, remark):
                try:
                    save(make(progress), form_of(path), path, progress, marked=True)
                finally:
                    dialog.reset()
                    dialog.deleteLater()

    @contextmanager
    def _reported(self, parent: QWidget, path: Path, remark: str = "") -> Iterator[None]:
        try:
            yield
        except Cancelled:
            self._window.statusBar().showMessage("The export was cancelled, and nothing was written.", _SHOWN)
        except DeskError as error:
            self._refuse(parent, error)
        else:
            self._window.statusBar().showMessage(f"Exported to {path}. {remark}", _SHOWN)

    def ask_path(self, parent: QWidget, name: str, forms: dict[str, str], *, figures: bool = True) -> Path | None:
        """Ask where to write. `figures` is false for what the book has saved, which scratch mode does not touch."""
        if not self._parts.outdated.isHidden():
            self._refuse(parent, DeskError("the figures are out of date, so they are not exported"))
            return None
        # The suggested name has no suffix, so that the type that is chosen supplies it.
        if (snapshot := self._parts.worker.snapshot) and snapshot.scratch and figures:
            name = f"scratch {name}"
        usual = self._parts.files.folder(re.sub(r"\W+", "-", name.lower().replace("'", "")))
        chosen, form = QFileDialog.getSaveFileName(parent, f"Export: {name}", usual, ";;".join(forms))
        if not chosen or Path(chosen).suffix.lower() in (*forms.values(), ".xls", ".txt"):
            return Path(chosen) if chosen else None
        # The dialog asked about overwriting the name as typed, and not about this one.
        suffix = forms.get(form) or next(iter(forms.values()))
        paths = (Path(f"{chosen} {n}{suffix}" if n > 1 else f"{chosen}{suffix}") for n in range(1, 10**6))
        return next(path for path in paths if not path.exists())

    def _refuse(self, parent: QWidget, error: DeskError) -> None:
        message_box(parent, "Nothing exported", sentence(error))

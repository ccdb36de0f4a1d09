"""The ways into an import (the File menu, a drop and a paste), and into a reconciliation."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from desk.files import limits
from desk.files.records.reading import File
from desk.ui.dialogs.import_form import Imported, ImportForm
from desk.ui.dialogs.reconciling.form import ReconcileForm
from desk.ui.shell.parts import WindowParts
from desk.ui.widgets.basic import sentence
from desk.workflows.imports.watching import FileVersion, Seen

_FILES = "Data files (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.xml *.fpml);;All files (*)"
_SHOWN = 12_000  # ms


class Importing:
    def __init__(self, parts: WindowParts) -> None:
        self._parts, self._window = parts, parts.window

    def pick(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._window, "Import", self._parts.files.folder(), _FILES)
        if names:
            self.preview(names)

    def reconcile(self, pick_workbook: Callable[[QWidget, str], Path | None]) -> None:
        def pick(form: QWidget) -> str:
            return QFileDialog.getOpenFileName(form, "Reconcile", self._parts.files.folder(), _FILES)[0]

        if self._parts.worker.snapshot:
            ReconcileForm(self._window, self._parts.worker, pick, pick_workbook).open()

    def pick_watched(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._window, "Watch a quotes file", self._parts.files.folder(), _FILES)
        if not name:
            return
        previewed: list[FileVersion] = []

        def load() -> list[File]:
            previewed[:] = [FileVersion.at(Path(name))]
            return [previewed[0].file]

        def start(imported: Imported) -> None:
            self._parts.watching.start(Path(name), imported.options, Seen().after(previewed[0], imported.readings))

        self._open(load, start)

    def preview(self, names: Sequence[str]) -> None:
        self._open(lambda: list(map(File.at, names)))

    def paste(self) -> None:
        self.paste_with({})

    def paste_with(self, answers: Mapping[str, str]) -> None:
        """Import the clipboard. `answers` fills in, by option, whatever the clipboard itself does not say."""
        data = QApplication.clipboard().mimeData()
        if self.takes(data):
            self.take(data, "the clipboard", answers)
        else:
            self._window.statusBar().showMessage("The clipboard has no text or file to import.", _SHOWN)

    def takes(self, data: QMimeData | None) -> bool:
        return bool(self._parts.worker.snapshot and data and (_paths(data) or data.text().strip()))

    def take(self, data: QMimeData, name: str, answers: Mapping[str, str] | None = None) -> None:
        """Import the files that were dropped or pasted, or else the text. `name` is what messages call the text."""
        if paths := _paths(data):
            self.preview(paths)
            return
        content = data.text().encode(errors="replace")

        def load() -> list[File]:
            limits.check_size(len(content), limits.BYTES)
            return [File(name, content)]

        self._open(load).suggested = answers or {}

    def _open(self, load: Callable[[], list[File]], watch: Callable[[Imported], None] | None = None) -> ImportForm:
        window = self._window

        def done(imported: Imported) -> None:
            window.statusBar().showMessage(sentence(f"Imported {imported.summary}"), _SHOWN)
            if imported.date:
                self._parts.go_to_date(imported.date)
            if watch:
                watch(imported)

        form = ImportForm(window, self._parts.worker, load, done, watching=bool(watch))
        form.open()
        return form


def _paths(data: QMimeData) -> list[str]:
    return [url.toLocalFile() for url in data.urls() if url.isLocalFile()]

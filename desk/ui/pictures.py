"""A plot as a PNG file, with or without a window."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QApplication

from desk.errors import DeskError
from desk.files.export.saving import write_whole
from desk.internals import internals
from desk.market.checks import one_of
from desk.progress import quiet
from desk.ui.panes.curve import ALL_CURVES, CurvePane
from desk.ui.panes.pane import Pane
from desk.ui.widgets.basic import Text, sentence
from desk.ui.widgets.chart import ChartView
from desk.ui.widgets.theme import apply_theme
from desk.workflows.desk import Desk
from desk.workflows.reports.registry import STUDIES
from desk.workflows.samples.books import SAMPLES
from desk.workflows.screen.snapshot_taking import Snapshots
from desk.workflows.screen.snapshots import Snapshot, View
from desk.workflows.studies.running import work_of
from desk.workflows.studies.study import Study

_WIDTH, _HEIGHT, _SHARPNESS = 960, 560, 2


def save_plot(
    desk: Desk, name: str, file: str | os.PathLike[str], *, portfolio: str | None = None, **options: Any
) -> None:
    """Draw a curve or a risk report to a PNG file. It needs no display, but must be called from the main thread.

    Args:
        desk: An open `Desk`.
        name: A curve's name, "all" for every forward curve, or a risk report such as "zero" or "var".
        file: The path to write.
        portfolio: The portfolio that a risk report covers. By default it is the whole book.
        options: The options of that report's method, such as `confidence`.
    """
    if name in STUDIES and STUDIES[name].plottable:
        sample = SAMPLES.get(internals(desk).session.sample or "")
        save_chart(
            work_of(internals(desk), desk.risk(portfolio=portfolio), name, **options)(quiet),
            Path(file),
            [sample.note] if sample else [],
        )
        return
    internals(desk).session.quoted_engine()
    snapshot = Snapshots(desk).take(View())
    if not snapshot.plots:
        raise DeskError(f"no curve can be built on {desk.date}")
    name = one_of(name, (*snapshot.plots, "all"), "curve")
    _start_qt()
    save_picture(snapshot, ALL_CURVES if name == "all" else name, "", Path(file))


def _start_qt() -> None:
    if not QApplication.instance():
        QApplication(["swapdesk", "-platform", "offscreen"])
        apply_theme("light")


def save_picture(snapshot: Snapshot, curve: str, span: str, path: Path) -> None:
    """Save the plot of a curve, or of all of them, as a PNG file."""
    pane = CurvePane()
    pane.draw(snapshot)
    pane.curve.setCurrentText(curve)
    pane.span.setCurrentText(span)
    edited = pane.strip_for_print()
    remarks = [*snapshot.export_notes, pane.dashed] if edited else snapshot.export_notes
    if snapshot.sample:
        remarks.append(snapshot.sample.note)
    title = Text(f"{'SCRATCH. ' if snapshot.scratch else ''}{pane.windowTitle()}, on {snapshot.date}", name="badge")
    title.setContentsMargins(8, 6, 8, 4)
    pane.stack.insertWidget(0, title)
    _write(pane, pane.canvas.ci, remarks, path)


def save_chart(study: Study, path: Path, notices: Sequence[str]) -> None:
    """Save a report's chart as a PNG file, with its summary and warnings beneath."""
    if not study.chart:
        raise DeskError("there is nothing to plot")
    _start_qt()
    pane, view = Pane(""), ChartView()
    pane.stack.addWidget(view, 1)
    view.draw(study.chart)
    view.title.setText(f"{study.chart.title},{study.of}".rstrip(","))
    view.readout.hide()
    problems = [f"Incomplete: {each}" for each in study.problems[:2]]
    _write(
        pane, view.plot, [*map(sentence, filter(None, [study.summary, *problems, *study.warnings[:2]])), *notices], path
    )


def _write(pane: Pane, plot: Any, remarks: Sequence[str], path: Path) -> None:
    pane.deleteLater()
    if path.suffix.lower() != ".png":
        raise DeskError(f"a plot is a PNG picture, so {path} must end in .png")
    foot = Text(" ".join(remarks), "dim", wrap=True)
    foot.setContentsMargins(8, 6, 8, 4)
    pane.stack.addWidget(foot)
    pane.resize(_WIDTH, _HEIGHT)
    picture, buffer = QPixmap(pane.size() * _SHARPNESS), QBuffer()
    picture.setDevicePixelRatio(_SHARPNESS)
    for _ in range(3):  # the axes find their sizes as they are first painted
        plot.layout.activate()
        pane.render(picture)
    picture.save(buffer, "PNG")
    write_whole(bytes(buffer.data().data()), path)

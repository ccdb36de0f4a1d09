"""The curve plot as a PNG file, with or without a window."""

import os
from pathlib import Path

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QApplication

from desk.errors import DeskError
from desk.files.reports import write_whole
from desk.market.checks import one_of
from desk.ui.panes.curve import ALL_CURVES, CurvePane
from desk.ui.theme import apply_theme
from desk.ui.widgets import Text
from desk.workflows.desk import Desk
from desk.workflows.snapshots import Snapshot, Snapshots, View

_WIDTH, _HEIGHT, _SHARPNESS = 960, 560, 2


def save_plot(desk: Desk, curve: str, file: str | os.PathLike[str]) -> None:
    """Draw a curve of the market date, or with "all" every forward curve. It needs no display."""
    desk._quoted()
    snapshot = Snapshots(desk).take(View())
    if not snapshot.plots:
        raise DeskError(f"no curve can be built on {desk.date}")
    name = one_of(curve, (*snapshot.plots, "all"), "curve")
    if not QApplication.instance():
        QApplication(["swapdesk", "-platform", "offscreen"])
        apply_theme("light")
    save_picture(snapshot, ALL_CURVES if name == "all" else name, "", Path(file))


def save_picture(snapshot: Snapshot, curve: str, span: str, path: Path) -> None:
    if path.suffix.lower() != ".png":
        raise DeskError(f"a plot is a PNG picture, so {path} must end in .png")
    pane = CurvePane()
    pane.draw(snapshot)
    pane.curve.setCurrentText(curve)
    pane.span.setCurrentText(span)
    edited = pane.strip_for_print()
    remarks = ["Dashed: before the edits."] * edited + ([snapshot.sample.note] if snapshot.sample else [])
    for at, text in (
        (0, Text(f"{pane.windowTitle()}, on {snapshot.date}", name="badge")),
        (-1, Text(" ".join(remarks), "dim", wrap=True)),
    ):
        text.setContentsMargins(8, 6, 8, 4)
        pane.stack.insertWidget(at, text)
    pane.resize(_WIDTH, _HEIGHT)
    picture, buffer = QPixmap(pane.size() * _SHARPNESS), QBuffer()
    picture.setDevicePixelRatio(_SHARPNESS)
    for _ in range(2):  # the axes find their sizes as they are first painted
        pane.canvas.ci.layout.activate()
        pane.render(picture)
    picture.save(buffer, "PNG")
    pane.deleteLater()
    write_whole(bytes(buffer.data().data()), path)

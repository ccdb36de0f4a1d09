"""The curve plot: forward, zero and par rates, their moves since the last close or the edits, and a crosshair."""

from itertools import cycle
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy

# isort: split
import pyqtgraph as pg  # after PySide6, or it would prefer PyQt6

from desk.arrays import Floats
from desk.text import figure
from desk.ui.panes.pane import Pane
from desk.ui.widgets.basic import Text, row
from desk.ui.widgets.fields import DropDown
from desk.ui.widgets.theme import colour
from desk.workflows.screen.curve_plots import OVERNIGHT, CurvePlot
from desk.workflows.screen.snapshots import Snapshot

_LINES = {
    "forward": "The index, for a period that starts on the date; three months of an overnight rate."
    "\nPoints are the deposit and futures, after convexity."
    "\nOn a 30/360 index it ripples, because equal periods have unequal numbers of days.",
    "zero": "Continuously compounded, ACT/365F.",
    "par": "The standard swap from spot to the date. On the Treasury curve, a bond. Points are the quotes.",
}
_OVERNIGHT_TIP = "Each night's forward rate, with the steps at the Fed's meetings and the turns."
_OVERNIGHT_COLOUR = "#a371f7"
_STEPS_SPAN = "2 years"
_SPANS = {"All years": np.inf, "10 years": 10.0, "5 years": 5.0, _STEPS_SPAN: 2.0, "1 year": 1.0}
ALL_CURVES = "All curves"
_CURVE_COLOURS = ("forward", "zero", "par", "loss", "#a371f7", "#d8649f", "#2aa9b5", "dim")
_HINT = "Point at the curves to read them"


class CurvePane(Pane):
    """Plots one curve's rates, or every curve's forward rates, above a smaller plot of their moves in bp."""

    def __init__(self) -> None:
        super().__init__("Curve")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._plots: dict[str, CurvePlot] = {}
        self._shapes: dict[str, str] = {}  # each curve's interpolation method
        self.dashed = ""  # the caption that explains the dashed curves
        self._wanted = ""  # the curve that the market grid shows
        self._years: float | None = None  # the crosshair's position, or None while it is hidden
        self.curve, self.span = DropDown(), DropDown()
        self.curve.setAccessibleName("Curve")
        self.curve.hide()
        self.span.setAccessibleName("Years shown")
        self.span.addItems(list(_SPANS))
        self._keys = {name: Text(f"━ {name.capitalize()}") for name in _LINES}
        for name, key in self._keys.items():
            key.setToolTip(_LINES[name])
        self._overnight_key = Text("━ O/N")
        self._has_stepped = False  # whether a curve with steps has been shown yet
        self.readout = Text(_HINT, "dim")
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

        self.canvas = pg.GraphicsLayoutWidget()
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.canvas.ci.setContentsMargins(2, 4, 10, 0)
        self.canvas.ci.setSpacing(4)
        self.canvas.setAcceptDrops(False)  # the window takes files that are dropped here
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._rates, self._moves = (self.canvas.addPlot(at, 0, enableMenu=False) for at in (0, 1))
        self._moves.setMaximumHeight(92)
        self._rates.getAxis("bottom").setStyle(showValues=False)
        self._drawn: dict[str, object] = {}
        self.canvas.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._hairs = []
        for plot in (self._rates, self._moves):
            plot.setMouseEnabled(False, False)
            plot.hideButtons()
            plot.disableAutoRange()
            plot.getAxis("left").setWidth(46)
            for side in ("left", "bottom"):
                plot.getAxis(side).enableAutoSIPrefix(False)
                plot.getAxis(side).setStyle(maxTickLevel=0 if plot is self._moves and side == "left" else 1)
            self._hairs.append(pg.InfiniteLine())
            plot.addItem(self._hairs[-1], ignoreBounds=True)
        self._rates.showGrid(x=True, y=True, alpha=0.15)
        self.before = {name: self._added(self._rates, pg.PlotCurveItem(antialias=True)) for name in _LINES}
        self.lines = {name: self._added(self._rates, pg.PlotCurveItem(antialias=True)) for name in _LINES}
        self.points = {name: self._added(self._rates, pg.ScatterPlotItem(size=5, antialias=True)) for name in _LINES}
        self.moves = {name: self._added(self._moves, pg.PlotCurveItem(antialias=True)) for name in reversed(_LINES)}

        self.overnight = self._added(self._rates, pg.PlotCurveItem())
        self.points[OVERNIGHT] = self._added(self._rates, pg.ScatterPlotItem(size=5, antialias=True))

        self.forwards: dict[str, Any] = {}  # a line for each curve, while all are shown
        self._labels: dict[str, Text] = {}  # their legend, which shows the rates at the crosshair
        self._names = QGridLayout()
        self._names.setContentsMargins(8, 0, 6, 0)
        self._names.setVerticalSpacing(0)

        legend = row(
            *self._keys.values(), self._overnight_key, None, self.curve, self.span, margins=(8, 4, 6, 0), spacing=8
        )
        self.stack.addLayout(legend)
        self.stack.addLayout(self._names)
        self.stack.addWidget(self.canvas, 1)
        self.stack.addLayout(row(self.readout, margins=(8, 2, 8, 6)))
        self.curve.currentIndexChanged.connect(self._plot)
        self.span.currentIndexChanged.connect(self._plot)
        self.canvas.scene().sigMouseMoved.connect(self._point_at)
        self.recolour()

    @staticmethod
    def _added(plot: Any, item: Any) -> Any:
        """Add an item to a plot, without letting it change the axes' ranges, and return it."""
        plot.addItem(item, ignoreBounds=True)
        return item

    def recolour(self) -> None:
        """Take the current theme's colours."""
        self.canvas.setBackground(colour("base"))
        labels = {
            (self._rates, "left"): "Rate, %",
            (self._moves, "left"): "Move, bp",
            (self._moves, "bottom"): "Years",
        }
        for plot in (self._rates, self._moves):
            for side in ("left", "bottom"):
                axis = plot.getAxis(side)
                axis.setPen(colour("handle"))
                axis.setTickPen(colour("dim"))
                axis.setTextPen(colour("dim"))
                if (plot, side) in labels:
                    axis.setLabel(labels[plot, side], color=colour("dim").name())
        for hair in self._hairs:
            hair.setPen(colour("dim"))
        for name in _LINES:
            self._keys[name].setStyleSheet(f"color: {colour(name).name()}")
            self.lines[name].setPen(pg.mkPen(colour(name), width=1.6))
            self.moves[name].setPen(pg.mkPen(colour(name), width=1))
            self.before[name].setPen(pg.mkPen(colour(name), width=1, dash=[5, 4]))
        self._overnight_key.setStyleSheet(f"color: {colour(_OVERNIGHT_COLOUR).name()}")
        self.overnight.setPen(pg.mkPen(colour(_OVERNIGHT_COLOUR), width=2))
        self.forwards = {f"old {name}": lines for name, lines in self.forwards.items()}  # forces new lines
        self._plot()

    def draw(self, snapshot: Snapshot) -> None:
        if list(snapshot.plots) != list(self._plots):
            chosen = self._wanted if self._wanted in snapshot.plots else self.curve.currentText()
            with QSignalBlocker(self.curve):
                self.curve.clear()
                self.curve.addItems(list(snapshot.plots))
                if len(snapshot.plots) > 1:
                    self.curve.addItem(ALL_CURVES)
                self.curve.setCurrentText(chosen)
            self.curve.setVisible(len(snapshot.plots) > 1)
        self._plots = dict(snapshot.plots)
        self.dashed = f"Dashed: the close of {snapshot.compared}." if snapshot.compared else "Dashed: before the edits."
        self._shapes = {name: snapshot.valuation.interpolation(name) for name in self._plots}
        self._plot()

    def strip_for_print(self) -> bool:
        """Hide the controls, and the plot of moves if it is empty. Return whether dashed earlier curves are shown."""
        for control in (self.curve, self.span, self.readout):
            control.hide()
        plots = [plot for plot in (self._compared().values() or [self._leading()]) if plot]
        if not any(plot.before for plot in plots):
            self.canvas.ci.removeItem(self._moves)
            self._rates.getAxis("bottom").setStyle(showValues=True)
            self._rates.getAxis("bottom").setLabel("Years", color=colour("dim").name())
        return not self.forwards and any(plot.before for plot in plots)

    def fade(self, faded: bool) -> None:
        """Dim the plot to show that it is out of date, or restore it."""
        self.canvas.ci.setOpacity(0.3 if faded else 1.0)

    def choose(self, curve: str) -> None:
        """Show that curve, unless the user has chosen to see all of them."""
        self._wanted = curve
        if self.curve.currentText() != ALL_CURVES:
            self.curve.setCurrentText(curve)

    def _compared(self) -> dict[str, CurvePlot]:
        """Return every curve's plot while "All curves" is chosen, and otherwise an empty dict."""
        return self._plots if self.curve.currentText() == ALL_CURVES else {}

    def _leading(self) -> CurvePlot | None:
        """Return the curve that is shown, or the longest one if several are."""
        longest = max(self._compared().values(), key=lambda plot: plot.now.years[-1], default=None)
        return longest or self._plots.get(self.curve.currentText())

    def _compare(self, last: float) -> tuple[list[Floats], list[Floats]]:
        """Draw every curve's forward rates and their moves, or remove them if only one curve is chosen.

        Return the rates in percent and the sizes of the moves in bp, up to `last` years, for scaling the axes.
        """
        compared = self._compared()
        if list(compared) != list(self.forwards):
            for line, move in self.forwards.values():
                self._rates.removeItem(line)
                self._moves.removeItem(move)
            for label in self._labels.values():
                label.hide()
                label.deleteLater()
            self._labels = {name: Text(f"━ {name}") for name in compared}
            self.forwards = {}
            for name, shade in zip(compared, cycle(_CURVE_COLOURS)):
                pens = pg.mkPen(colour(shade), width=1.6), pg.mkPen(colour(shade), width=1)
                self.forwards[name] = [
                    self._added(plot, pg.PlotCurveItem(antialias=True, pen=pen))
                    for plot, pen in zip((self._rates, self._moves), pens, strict=True)
                ]
                self._labels[name].setStyleSheet(f"color: {colour(shade).name()}")
                self._labels[name].setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
                self._names.addWidget(self._labels[name], *divmod(len(self.forwards) - 1, 3))
        levels, moves = [], []
        for name, plot in compared.items():
            (line, move), now = self.forwards[name], plot.now
            levels.append(_trace(line, now.years, 100 * now.forward, last))
            moves.append(np.abs(_trace(move, now.years, 1e4 * (now.forward - (plot.before or now).forward), last)))
        return levels, moves

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._plot()

    def _plot(self) -> None:
        """Redraw the lines, and fit the axes to what is in view. A tab that is out of sight gets only its title."""
        plot = self._plots.get(self.curve.currentText())
        chosen, leading = self.curve.currentText(), self._leading()
        title = f"Curve: {chosen}, {self._shapes[chosen]}" if plot else "Curves: forward rates" if leading else "Curve"
        if plot and plot.bases and not plot.note:  # a front of its own is no spread
            title += f" spread over {' and '.join(plot.bases)}"
        self.setWindowTitle(title)
        if self.parent() and not self.isVisible():  # a pane with no parent is being drawn for a picture
            return
        if plot and plot.note and not self._has_stepped:  # over decades, the steps would be too narrow to see
            self._has_stepped = True
            if self.span.currentIndex() == 0:
                with QSignalBlocker(self.span):
                    self.span.setCurrentText(_STEPS_SPAN)
        years = plot.now.years if plot else np.empty(0)
        last = min(leading.now.years.max(initial=0.25) if leading else 0.25, _SPANS[self.span.currentText()])
        levels, moves = self._compare(last)
        levels, moves = [np.empty(0), *levels], [np.ones(1), *moves]
        for name in _LINES:
            self._keys[name].setVisible(not self.forwards)
            now = 100 * getattr(plot.now, name) if plot else years
            old = 100 * getattr(plot.before, name) if plot and plot.before else np.full(len(years), np.nan)
            levels += [_trace(self.lines[name], years, now, last), _trace(self.before[name], years, old, last)]
            moves.append(np.abs(_trace(self.moves[name], years, 100 * (now - old), last)))
            self._mark(plot, name, name)
        levels.append(self._plot_overnight(plot, last))
        shown, reach = np.concatenate(levels), float(np.concatenate(moves).max())
        # Round outwards to half a percent, so that the axis holds still under small edits.
        low, high = (np.floor(2 * shown.min() - 0.1) / 2, np.ceil(2 * shown.max() + 0.1) / 2) if len(shown) else (0, 5)
        reach = next(step * 10**power for power in range(20) for step in (1, 2, 5) if step * 10**power >= reach / 1.2)
        span = (-0.01 * last, 1.01 * last) if leading else (0, 10)
        if self._is_new("rates", (span, low, high)):
            self._rates.setRange(xRange=span, yRange=(low, high), padding=0)
        if self._is_new("moves", (span, reach)):
            self._moves.setRange(xRange=span, yRange=(-1.4 * reach, 1.4 * reach), padding=0)
            self._moves.getAxis("left").setTicks([[(at, figure(at, signed=True)) for at in (-reach, 0, reach)]])
        self._read_out()

    def _mark(self, plot: CurvePlot | None, line: str, shade: str) -> None:
        """Draw the points of the quotes that belong on one line."""
        marks = [mark for mark in (plot.marks if plot else ()) if mark.line == line]
        if self._is_new(line, (marks, colour(shade))):
            rates = np.array([100 * mark.rate for mark in marks])
            self.points[line].setData([mark.years for mark in marks], rates, pen=None, brush=colour(shade))

    def _plot_overnight(self, plot: CurvePlot | None, last: float) -> Floats:
        """Draw the overnight rates of a curve with steps or turns, and return those in view, in percent."""
        line = plot.overnight if plot else None
        self._overnight_key.setVisible(line is not None)
        self._overnight_key.setToolTip(f"{_OVERNIGHT_TIP}\n{plot.note if plot else ''}".strip())
        self._mark(plot, OVERNIGHT, _OVERNIGHT_COLOUR)
        years, rates = (line.years, 100 * line.rates) if line else (np.empty(0), np.empty(0))
        return _trace(self.overnight, years, rates, last)

    def _is_new(self, part: str, state: object) -> bool:
        """Record a part's state, and return whether it has changed. pyqtgraph recomputes whatever is set again."""
        old, self._drawn[part] = self._drawn.get(part), state
        return old != state

    def _point_at(self, place: QPointF) -> None:
        self._years = self._rates.vb.mapSceneToView(place).x()
        self._read_out()

    def leaveEvent(self, event: QEvent) -> None:
        self._years = None
        self._read_out()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrow keys move the crosshair from one point of the curves to the next."""
        plot = self._leading()
        if not plot or event.key() not in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            super().keyPressEvent(event)
            return
        step = 1 if event.key() == Qt.Key.Key_Right else -1
        at = 0 if self._years is None else _nearest(plot.stops, self._years) + step
        self._years = plot.stops[np.clip(at, 0, len(plot.stops) - 1)]
        self._read_out()

    def _read_out(self) -> None:
        """Place the crosshair, and show the date and the rates under it."""
        plot = self._leading()
        for hair in self._hairs:
            hair.setVisible(bool(plot) and self._years is not None)
        for name, label in self._labels.items():
            label.setText(f"━ {name}")
        if not plot or self._years is None:
            hint = f"{self.dashed} Point to read the curves" if plot and plot.before and not self.forwards else _HINT
            self.readout.say(hint if plot else "There is no curve on this date.", "dim")
            return
        lines = plot.now
        at = _nearest(lines.years, plot.stops[_nearest(plot.stops, self._years)])
        for hair in self._hairs:
            hair.setValue(lines.years[at])
        for name, each in self._compared().items():
            rate = np.interp(lines.years[at], each.now.years, each.now.forward, right=np.nan)
            self._labels[name].setText(f"━ {name} {figure(100 * rate, 3)}%" if np.isfinite(rate) else f"━ {name}")
        rates = {} if self.forwards else {name.capitalize(): getattr(lines, name)[at] for name in _LINES}
        if not self.forwards and plot.overnight and (night := plot.overnight.at(lines.years[at])) is not None:
            rates = {"O/N": night, "Fwd": rates.pop("Forward"), **rates}  # shortened, so that all four fit
        parts = [f"{name} {figure(100 * rate, 3)}%" for name, rate in rates.items() if np.isfinite(rate)]
        self.readout.say("  ".join([str(lines.dates[at]), *parts]))


def _nearest(years: Floats, wanted: float) -> int:
    return int(np.abs(years - wanted).argmin())


def _trace(item: Any, years: Floats, values: Floats, last: float) -> Floats:
    """Draw the values that exist, and return those in view."""
    known = np.isfinite(values)
    if not all(map(np.array_equal, item.getData(), (years[known], values[known]))):
        item.setData(years[known], values[known], skipFiniteCheck=True)
    return values[known & (years <= last)]

"""Draw a report's chart as lines, bars, points or a heat map, with a readout of the values under the pointer."""

import datetime as dt
import html
from itertools import cycle
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QSizePolicy, QVBoxLayout, QWidget

# isort: split
import pyqtgraph as pg  # after PySide6, or it would prefer PyQt6

from desk.arrays import Floats
from desk.text import figure
from desk.ui.widgets.basic import Text, row
from desk.ui.widgets.chart_axis import Axis
from desk.ui.widgets.theme import colour
from desk.workflows.studies.study import BARS, POINTS, STEPS, Chart, Series, bar_ends

_SHADES = ("forward", "par", "zero", "loss", "#a678de", "#22a7b3", "#d670a8", "dim", "#a08c3a", "text")
_FEW_DAYS = 10
_HINT = "Point at the plot to read it"


class ChartView(QWidget):
    def __init__(self, *, from_zero: bool = True) -> None:
        super().__init__()
        self._levels = [0.0] if from_zero else []  # the y values that are always in sight
        self.chart: Chart | None = None
        self._x: Floats = np.empty(0)
        self.title, self.readout = Text(name="badge"), Text(_HINT, "dim")
        for each in (self.title, self.readout):
            each.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._keys = [Text() for _ in _SHADES]
        self.canvas = pg.PlotWidget(axisItems={side: Axis(side) for side in ("left", "bottom")}, enableMenu=False)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.canvas.setAcceptDrops(False)  # the window takes files that are dropped here
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.canvas.scene().sigMouseMoved.connect(self._point_at)
        self.plot = self.canvas.getPlotItem()
        self.plot.setContentsMargins(2, 6, 14, 0)
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.plot.disableAutoRange()
        self._uprights: list[Any] = []
        self.plot.vb.sigResized.connect(self._keep_labels_in_sight)
        self._legend = QWidget()
        self._legend.setLayout(row(None, *self._keys, spacing=10))
        self._head = head = row(self.title, self._legend, margins=(8, 4, 8, 0), spacing=2)
        head.setStretch(0, 1)
        stack = QVBoxLayout(self)
        stack.setContentsMargins(0, 0, 0, 0)
        stack.setSpacing(0)
        stack.addLayout(head)
        stack.addWidget(self.canvas, 1)
        stack.addLayout(row(self.readout, margins=(8, 0, 8, 2)))

    def fade(self, faded: bool) -> None:
        self.plot.setOpacity(0.3 if faded else 1.0)

    def recolour(self) -> None:
        if self.chart:
            self.draw(self.chart)

    def draw(self, chart: Chart) -> None:
        self.chart, plot = chart, self.plot
        first = chart.x[0] if len(chart.x) else 0.0
        names, dated = [str(each) for each in chart.x] if isinstance(first, str) else [], isinstance(first, dt.date)
        places = range(len(names)) if names else [x.toordinal() if isinstance(x, dt.date) else x for x in chart.x]
        self._x = np.array(places, float)
        plot.clear()
        self._uprights.clear()
        self.canvas.setBackground(colour("base"))
        self.title.setText(chart.title)
        self.readout.say(_HINT, "dim")
        heat = chart.heat is not None
        ticks = [name.split()[-1] for name in names] if chart.curves else names
        for side, title in (("bottom", chart.x_title), ("left", "" if heat else chart.y_title)):
            axis = plot.getAxis(side)
            axis.setPen(colour("handle"))
            axis.setTickPen(colour("dim"))
            axis.setTextPen(colour("dim"))
            axis.setLabel(html.escape(title), color=colour("dim").name())
            axis.read_as(
                ticks if heat or side == "bottom" else (),
                dated=dated and side == "bottom",
                every_name=side == "bottom" and any(each.style == STEPS for each in chart.series),
            )
        plot.invertY(heat)
        plot.showGrid(x=not names, y=not heat, alpha=0.15)
        keys = self._heat(chart.heat, chart.y_title) if chart.heat is not None else self._series(chart)
        for name in dict.fromkeys(chart.curves) if len(set(chart.curves)) > 1 else ():
            self._upright(name, chart.curves.index(name) - 0.5, "dim", list(dict.fromkeys(chart.curves)).index(name))
        for at, key in enumerate(self._keys):
            key.setVisible(at < len(keys))
            if at < len(keys):
                key.setText(keys[at][0])
                key.setStyleSheet(f"color: {colour(keys[at][1]).name()}")
        self._arrange_head()
        self._keep_labels_in_sight()

    def _keep_labels_in_sight(self, *_: object) -> None:
        """Slide back any vertical line's label that would run past the right edge."""
        low, high = self.plot.vb.viewRange()[0]
        for line in self._uprights:
            room, label = (high - line.value()) / (high - low) * self.plot.vb.width(), line.label
            label.anchors = [(max(0.0, 1 - room / label.textItem.boundingRect().width()), 0.5)] * 2
            label.setAnchor(label.anchors[0])

    def _arrange_head(self) -> None:
        """Put the legend beside the title, or under it if there is no room."""
        widths = (each.sizeHint().width() + 10 for each in (self.title, *self._keys) if not each.isHidden())
        beside, way = sum(widths) + 16 <= self.width(), QBoxLayout.Direction
        self._head.setDirection(way.LeftToRight if beside else way.TopToBottom)
        self._head.setStretch(0, beside)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange_head()

    def _heat(self, values: Floats, unit: str) -> list[tuple[str, str]]:
        """Draw a heat map, and return its legend as pairs of a text and a colour."""
        most, count = float(np.abs(values).max(initial=0)), len(values)
        shades = pg.ColorMap([0, 0.5, 1], [colour("loss"), colour("base"), colour("forward")])
        # The shade follows the square root, since otherwise only the few largest values would show.
        image = pg.ImageItem(np.sign(values) * np.sqrt(np.abs(values) / (most or 1)), levels=(-1, 1))
        image.setLookupTable(shades.getLookupTable(nPts=255))
        image.setRect(QRectF(-0.5, -0.5, count, count))
        self.plot.addItem(image)
        self.plot.setRange(xRange=(-0.5, count - 0.5), yRange=(-0.5, count - 0.5), padding=0)
        return [(f"■ {figure(-most, 3)}", "loss"), (f"■ {figure(most, 3, signed=True)}", "forward"), (unit, "dim")]

    def _series(self, chart: Chart) -> list[tuple[str, str]]:
        """Draw the lines, bars and points, and return their legend as pairs of a text and a colour."""
        x, bars = self._x, [each for each in chart.series if each.style in (BARS, STEPS)]
        ends = np.array([*x, *chart.marks.values()] or [0.0])
        step = float(np.median(np.diff(x))) if len(x) > 1 else 1.0
        if len(x) > 1 and isinstance(chart.x[0], dt.date):
            step = max(float(np.ptp(x)) / 250, 1.0)  # dates are uneven, and over years a day wide would not show
        self.plot.addItem(pg.InfiniteLine(0, 0, colour("handle")))
        for each, shade in zip(chart.series, _shades(chart), strict=True):
            width = 0.84 * step / max(len(bars), 1)
            offset = (bars.index(each) - (len(bars) - 1) / 2) * width if each in bars else 0.0
            for item in _steps(each, x, width) if each.style == STEPS else [_item(each, x + offset, width, shade)]:
                self.plot.addItem(item)
        for at, (name, place) in enumerate(chart.marks.items()):
            self._upright(name, place, "loss", at)
        for name, level in chart.levels.items():
            label = {"position": 0.01, "color": colour("loss"), "anchors": [(0, 1)] * 2}
            pen = pg.mkPen(colour("loss"), dash=[5, 4])
            self.plot.addItem(pg.InfiniteLine(level, 0, pen, label=name, labelOpts=label))
        values = np.concatenate(
            [[*self._levels, *chart.levels.values()], *(bar_ends(each)[1] for each in chart.series)]
        )
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        spare, edge = (
            0.09 * (high - low) or 1.0,
            max(0.6, (8 - len(x)) / 2) * step if bars else 0.02 * float(np.ptp(ends)) or 1.0,
        )
        if len(set(chart.curves)) > 3:
            high += 3 * spare  # room for the curves' names above the bars
        if len(x) and isinstance(chart.x[0], str):
            edge = max(edge, 0.5)  # otherwise the first and last names have no room
        elif len(x) and isinstance(chart.x[0], dt.date) and np.ptp(ends) < _FEW_DAYS:
            edge = max(edge, 0.12 * float(np.ptp(ends)))  # nor would the first and last dates, which may be all
        self.plot.setRange(xRange=(ends.min() - edge, ends.max() + edge), yRange=(low - spare, high + spare), padding=0)
        signs = {BARS: "■", POINTS: "●"}
        keys = [
            (f"{signs.get(each.style, '━')} {each.name}", shade)
            for each, shade in zip(chart.series, _shades(chart)[: len(_SHADES)], strict=False)
        ]
        return keys if len(keys) > 1 else []

    def _upright(self, name: str, x: float, shade: str, count: int) -> None:
        """Draw a labelled vertical line. Each label is lower than the one before, so that they do not overlap."""
        place = 0.95 - 0.09 * (count % 3)
        label = {
            "position": 1 - place if self.plot.vb.yInverted() else place,
            "color": colour(shade),
            "anchors": [(0, 0.5)] * 2,
        }
        pen, words = pg.mkPen(colour(shade), dash=[5, 4]), name.replace("{", "{{").replace("}", "}}")
        self._uprights.append(pg.InfiniteLine(x, 90, pen, label=words, labelOpts=label))
        self.plot.addItem(self._uprights[-1])

    def _point_at(self, place: QPointF) -> None:
        if not (chart := self.chart) or not len(self._x):
            return
        point = self.plot.vb.mapSceneToView(place)
        at, down = (int(np.abs(self._x - each).argmin()) for each in (point.x(), point.y()))
        if chart.heat is not None:
            self.readout.say(f"{chart.x[down]} and {chart.x[at]}: {figure(chart.heat[down, at], 3)} {chart.y_title}")
            return
        name = figure(x, 2 if np.ptp(self._x) < 100 else 0) if isinstance(x := chart.x[at], float) else x
        self.readout.say(f"{name}:  " + "  ".join(f"{s.name} {figure(s.values[at], s.places)}" for s in chart.series))

    def leaveEvent(self, event: QEvent) -> None:
        self.readout.say(_HINT, "dim")


def _steps(series: Series, x: Floats, width: float) -> list[Any]:
    """Return the bars and the labels of a waterfall."""
    starts, ends = bar_ends(series)
    shades = [*("gain" if each >= 0 else "loss" for each in series.values[:-1]), "forward"]
    bars = pg.BarGraphItem(
        x=x,
        y0=starts,
        y1=ends,
        width=width,
        brushes=list(map(colour, shades)),
        pens=[pg.mkPen(colour(s)) for s in shades],
    )
    labels = [pg.TextItem(str(figure(each)), colour("text"), anchor=(0.5, 0.9)) for each in series.values]
    for label, place, top in zip(labels, x, np.maximum(starts, ends), strict=True):
        label.setPos(place, top)
    return [bars, *labels]


def _item(series: Series, x: Floats, width: float, shade: str) -> Any:
    y = np.asarray(series.values, float)
    if series.style == BARS:
        return (
            pg.BarGraphItem(x=x, height=np.nan_to_num(y), width=width, brush=colour(shade), pen=pg.mkPen(None))
            if len(x)
            else pg.PlotCurveItem()
        )
    if series.style == POINTS:
        return pg.ScatterPlotItem(x, y, size=8 if series.alarming else 4, pen=None, brush=colour(shade), antialias=True)
    known = np.pad(np.isfinite(y), 1)
    if (known[1:-1] & ~known[:-2] & ~known[2:]).any():  # a point without a neighbour makes no line
        marks = {"symbol": "o", "symbolSize": 5, "symbolPen": None, "symbolBrush": colour(shade)}
        return pg.PlotDataItem(x, y, pen=pg.mkPen(colour(shade), width=1.6), antialias=True, connect="finite", **marks)
    return pg.PlotCurveItem(x, y, pen=pg.mkPen(colour(shade), width=1.6), antialias=True, connect="finite")


def _shades(chart: Chart) -> list[str]:
    """Return the colour of each series."""
    return ["loss" if each.alarming else shade for each, shade in zip(chart.series, cycle(_SHADES))]

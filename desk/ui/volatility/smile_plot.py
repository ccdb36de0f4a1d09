"""The plot of one smile, with its quotes, their misses and the book's strikes."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QVBoxLayout, QWidget

# isort: split
import pyqtgraph as pg  # after PySide6, or it would prefer PyQt6

from desk.arrays import Bools, Floats
from desk.market.volatilities import CAP_VOL
from desk.pricing.smiles.points import Smile
from desk.pricing.smiles.strikes import Strike
from desk.ui.widgets.basic import Text, row
from desk.ui.widgets.chart_axis import Axis
from desk.ui.widgets.theme import colour
from desk.workflows.market.smile_views import SurfaceView
from desk.workflows.studies.volatility.smiles import unit_of

_LEAST_REACH, _MOST_REACH, _SAMPLES = 0.02, 0.1, 61  # the line runs this far on each side of the money
_KEYS = {"quotes": "text", "line": "forward", "book": "zero", "doubtful": "warning"}


@dataclass(frozen=True, eq=False)
class SmilePicture:
    """What to draw. A swaption's strikes are in bp from the forward rate, and a cap's in percent."""

    term: str
    is_cap: bool
    unit: str
    line: Floats  # [2, sample]: the strikes and the volatilities; NaN leaves a gap
    quotes: Floats  # [3, quote]: the strikes, the quotes and the model's volatilities
    book: Floats  # the strikes of the book's options that are nearest to this point
    doubtful: Bools  # those of them that are beyond the quotes or have a negative density


def picture_of(view: SurfaceView, smile: Smile) -> SmilePicture:
    is_cap, (unit, scale), forward = view.kind == CAP_VOL, unit_of(smile), smile.forward or 0.0
    held, doubtful = np.empty(0), np.empty(0, bool)
    if (book := view.book) and smile.term in book.terms:
        reads = book.reads
        own = reads.has_strike & (reads.points[:, 0] == book.terms.index(smile.term))
        held, doubtful = (
            (reads.strike - (forward if is_cap else reads.forward))[own],
            np.logical_or.reduce(list(reads.flags.values()))[own],
        )
    quoted = [each for each in smile.strikes if each.quote is not None and each.offset is not None]
    quotes = np.array([(each.offset, each.quote, each.volatility) for each in quoted], float).reshape(-1, 3).T
    ends = np.clip([-_LEAST_REACH, _LEAST_REACH, *quotes[0], *held], -_MOST_REACH, _MOST_REACH)
    dense = view.smile(smile.term, [Strike(1e4 * each) for each in np.linspace(ends.min(), ends.max(), _SAMPLES)])
    line = np.array([(each.offset, each.volatility) for each in dense.strikes if each.offset is not None], float).T

    def placed(offsets: Floats) -> Floats:
        return 100 * (forward + offsets) if is_cap else 1e4 * offsets

    line, quotes = (np.vstack([placed(each[0]), scale * each[1:]]) for each in (line, quotes))
    return SmilePicture(smile.term, is_cap, unit, line, quotes, placed(held), doubtful)


class SmilePlot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.picture: SmilePicture | None = None
        self._keys = {name: Text() for name in _KEYS}
        self._canvas = pg.PlotWidget(axisItems={side: Axis(side) for side in ("left", "bottom")}, enableMenu=False)
        self._canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._canvas.setAcceptDrops(False)  # the window takes files that are dropped here
        self._plot = plot = self._canvas.getPlotItem()
        plot.setContentsMargins(2, 2, 14, 0)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.disableAutoRange()
        plot.showGrid(x=True, y=True, alpha=0.15)
        stack = QVBoxLayout(self)
        stack.setContentsMargins(0, 0, 0, 0)
        stack.setSpacing(0)
        stack.addLayout(row(None, *self._keys.values(), margins=(8, 3, 8, 1), spacing=10))
        stack.addWidget(self._canvas, 1)

    def draw(self, picture: SmilePicture | None) -> None:
        """Draw a smile, or nothing if there is none to be had."""
        self.picture, plot = picture, self._plot
        plot.clear()
        self._canvas.setBackground(colour("base"))
        self._label(picture)
        if not picture:
            return
        (strikes, quoted, modelled), shade = picture.quotes, {name: colour(each) for name, each in _KEYS.items()}
        known = np.concatenate([picture.line[1], quoted])
        if not len(known := known[np.isfinite(known)]):
            return
        spare = max(0.1 * float(np.ptp(known)), 0.01 * float(known.max()))
        low, high = known.min() - 1.5 * spare, known.max() + spare
        pen = pg.mkPen(shade["line"], width=1.6)
        plot.addItem(pg.PlotCurveItem(*picture.line, pen=pen, antialias=True, connect="finite"))
        if not picture.is_cap and len(strikes):
            ends = np.column_stack([quoted, np.where(np.isfinite(modelled), modelled, quoted)]).ravel()
            plot.addItem(pg.PlotCurveItem(strikes.repeat(2), ends, pen=pg.mkPen(colour("loss")), connect="pairs"))
        plot.addItem(pg.ScatterPlotItem(strikes, quoted, size=6, pen=None, brush=shade["quotes"], antialias=True))
        for name, own in (("book", ~picture.doubtful), ("doubtful", picture.doubtful)):
            held = np.unique(picture.book[own].round(2))
            floor = np.full(len(held), low + 0.4 * spare)
            plot.addItem(pg.ScatterPlotItem(held, floor, symbol="t1", size=9, pen=None, brush=shade[name]))
        left, right = picture.line[0, [0, -1]]
        edge = 0.03 * (right - left)
        plot.setRange(xRange=(left - edge, right + edge), yRange=(low, high), padding=0)

    def _label(self, picture: SmilePicture | None) -> None:
        """Title the axes, and give the legend a key for each thing that is drawn."""
        is_cap = bool(picture and picture.is_cap)
        titles = {
            "bottom": "Strike, %" if is_cap else "Strike less the forward rate, bp",
            "left": f"Volatility, {picture.unit if picture else 'bp'}",
        }
        for side, title in titles.items():
            axis = self._plot.getAxis(side)
            axis.setPen(colour("handle"))
            axis.setTextPen(colour("dim"))
            axis.setLabel(title, color=colour("dim").name())
        words = {
            "line": "━ Its last caplet" if is_cap else "━ Model",
            "quotes": f"● {picture.term} cap, flat" if picture and is_cap else "● Quotes",
            "book": "▲ Book's strikes" if picture and not picture.doubtful.all() else "",
            "doubtful": "▲ Flagged strikes" if picture and picture.doubtful.any() else "",
        }
        for name, key in self._keys.items():
            key.setText(words[name])
            key.setVisible(bool(picture and words[name]))
            key.setStyleSheet(f"color: {colour(_KEYS[name]).name()}")

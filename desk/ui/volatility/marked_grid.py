"""A grid whose cells can carry a mark."""

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QPainter

from desk.ui.panes.market_grid import MarketGrid
from desk.ui.volatility.models import FLAGGED
from desk.ui.widgets.table_model import Cell
from desk.ui.widgets.theme import colour


class MarkedGrid(MarketGrid):
    """Draws a cell's swatch as a triangle in its top right corner, which takes no room and is beside its own figure."""

    def draw_cell(self, painter: QPainter, box: QRect, cell: Cell, column: int, *, bold: bool = False) -> None:
        super().draw_cell(painter, box, cell._replace(swatch=""), column, bold=bold)
        if cell.swatch:
            corner, size = box.topRight() + QPoint(0, 1), 8 if cell.swatch == FLAGGED else 5
            painter.save()
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour(cell.swatch))
            painter.drawPolygon([corner, corner - QPoint(size, 0), corner + QPoint(0, size)])
            painter.restore()

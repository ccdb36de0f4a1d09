"""How every table is drawn: its cells, its column widths, its pinned total, and what it says when empty."""

from collections.abc import Container, Iterable, Sequence
from functools import lru_cache
from itertools import accumulate

from PySide6.QtCore import QItemSelectionModel, QObject, QRect, Qt, QTimer
from PySide6.QtGui import QFont, QFontMetrics, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import (
    QApplication,
    QHeaderView,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from desk.files.cells import guarded
from desk.ui.widgets.basic import action, tip
from desk.ui.widgets.table_model import ABOUT, LEFT, RIGHT, UPDATING, Cell, Heading, TableModel
from desk.ui.widgets.theme import colour

_FLASH = 700  # ms
_PAD = 6
_SWATCH = 14
_WIDEST_LABEL = 200  # the most pixels to which a subtotal's name may widen its column


class TableView(QTableView):
    outlines_current = False
    _forgot = False  # whether the record of the cells on the screen has been dropped
    _stale = False
    _room = 0  # the viewport's width, which every cell of figures asks for

    def __init__(self, model: TableModel, name: str, *, whole: bool = False) -> None:
        """A `whole` table makes its pane wide enough for all its columns. Any other table scrolls sideways."""
        super().__init__()
        self.table, self._whole = model, whole
        self.setAccessibleName(name)
        self.setModel(model)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        bold = QFont(QApplication.font())
        bold.setBold(True)
        self._fonts = {False: QApplication.font(), True: bold}
        self._metrics = {weight: QFontMetrics(font) for weight, font in self._fonts.items()}
        self._width_of = lru_cache(2_000)(lambda text, bold: self._metrics[bold].horizontalAdvance(text))
        self.row_height = self._metrics[False].height() + 5
        rows, header = self.verticalHeader(), self.horizontalHeader()
        rows.hide()
        rows.setMinimumSectionSize(self.row_height)
        rows.setDefaultSectionSize(self.row_height)
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setHighlightSections(False)
        header.setSectionsClickable(False)
        header.sectionResized.connect(self._note_drag)
        self._headings: Sequence[Heading] = ()
        self._least: list[int] = []
        self._dragged: set[int] = set()
        self._fitting = False
        self._copiers = (
            action(self, "Copy with headings", lambda: self.copy(headings=True), ["Ctrl+Shift+C"], local=True),
            action(self, "Export this table…", self._export, ["Ctrl+Shift+S"], local=True),
        )
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.flashing: set[tuple[int, int]] = set()
        self._shown: dict[tuple[int, int], Cell] = {}  # the cells as they were last painted
        self._fresh: dict[tuple[int, int], Cell] = {}  # the cells that have been read and are about to be painted
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)  # so nothing beneath is painted
        self._fade = QTimer(self, singleShot=True, interval=_FLASH)
        self._fade.timeout.connect(lambda: self._flash(set()))
        model.redrawn.connect(self._redraw)
        model.modelReset.connect(lambda: self._redraw(False))
        model.modelReset.connect(self._fit_columns)
        model.headerDataChanged.connect(self._fit_columns)
        self.horizontalScrollBar().valueChanged.connect(lambda: self.viewport().update())
        self._fit_columns()

    @property
    def stale(self) -> bool:
        """Whether the figures are being worked out again. They are then dimmed, and cannot be copied or exported."""
        return self._stale

    @stale.setter
    def stale(self, stale: bool) -> None:
        if stale != self._stale:
            self._stale = stale
            for each in self._copiers:
                each.setEnabled(not stale)
            self.viewport().update()

    def _cell_to_paint(self, row: int, column: int) -> Cell:
        """Return a cell that is about to be painted, and remember it, so that only visible cells are ever compared."""
        if len(self._shown) > 5_000:
            self._shown.clear()
            self._forgot = True
        self._shown[row, column] = cell = self._fresh.pop((row, column), None) or self.table.cell(row, column)
        return cell

    def _redraw(self, flash: bool) -> None:
        """Repaint only the cells that have changed, since painting takes most of a frame's time."""
        if not flash or self._forgot or not self.isVisible():
            self._shown, self._fresh, self.flashing, self._forgot = {}, {}, set(), False
            self.viewport().update()
            return
        model, live = self.table, self.table.live_columns or range(len(self.table.headings))
        rows = self._rows_between(0, self.viewport().height() - 1)
        old = {place: cell for place, cell in self._shown.items() if place[0] in rows}
        subtotals = set(filter(model.is_subtotal, rows))
        new = {place: model.cell(*place) for place in old if place[1] in live or place[0] in subtotals}
        self._shown, self._fresh = old, {place: cell for place, cell in new.items() if cell != old[place]}
        self._flash({place for place, cell in self._fresh.items() if cell.text != old[place].text}, self._fresh)

    def _rows_between(self, top: int, bottom: int) -> range:
        first, last = self.rowAt(top), self.rowAt(bottom)
        return range(first, self.table.count if last < 0 else last + 1) if first >= 0 else range(0)

    def _flash(self, places: set[tuple[int, int]], changed: Iterable[tuple[int, int]] = ()) -> None:
        """Light up those cells and no others, and repaint them with any that have `changed`."""
        self._repaint((self.flashing ^ places).union(changed))
        self.flashing = places
        if places:
            self._fade.start()

    def _repaint(self, places: Iterable[tuple[int, int]]) -> None:
        viewport, edges, top = self.viewport(), self._edges(), self.rowViewportPosition(0)
        for row, column in sorted(places):  # in this order, Qt only has to append each to its region
            if row < self.table.count and column < len(edges):
                left, width = edges[column]
                whole = not column and self.table.is_subtotal(row)  # a subtotal's name spills over the next cells
                viewport.update(
                    left, top + row * self.row_height, viewport.width() if whole else width, self.row_height
                )

    def _edges(self) -> list[tuple[int, int]]:
        """Return each column's left edge and width."""
        return [(self.columnViewportPosition(at), self.columnWidth(at)) for at in range(len(self.table.headings))]

    def _export(self) -> None:
        """Ask the main window to export this table, even from a dialog or a floating pane."""
        owner: QObject | None = self
        while owner and not hasattr(owner, "export_table"):
            owner = owner.parent()
        if owner:
            owner.export_table(self)  # type: ignore[attr-defined]

    def _paint_row(self, painter: QPainter, row: int, boxes: dict[int, QRect], selected: Container[int]) -> None:
        model, subtotal = self.table, self.table.is_subtotal(row)
        ground = "band" if subtotal else "stripe" if row % 2 else "base"
        # A subtotal's name runs on over the empty cells beside it.
        count = len(model.headings) if subtotal else 1
        span = next((column for column in range(1, count) if model.cell(row, column).text), count)
        is_outlined = self.outlines_current and (here := self.currentIndex()).row() == row and self.hasFocus()
        current = here.column() if is_outlined else -1
        for column, box in boxes.items():
            cell, lit = self._cell_to_paint(row, column), not self._stale and (row, column) in self.flashing
            shade = "loss_band" if cell.refused else "selected" if column in selected else "flash" if lit else ground
            painter.fillRect(box, colour(shade))
            if column < span > 1:
                width = sum(map(self.columnWidth, range(span)))
                whole = QRect(self.columnViewportPosition(0), box.top(), width, box.height())
                painter.save()
                painter.setClipRect(box)
                self.draw_cell(painter, whole, model.cell(row, 0), 0, bold=True)
                painter.restore()
            else:
                self.draw_cell(painter, box, cell, column, bold=subtotal)
            if cell.refused or column == current:
                painter.setPen(colour("loss" if cell.refused else "accent"))
                painter.drawRect(box.adjusted(0, 0, -1, -1))

    def draw_cell(self, painter: QPainter, box: QRect, cell: Cell, column: int, *, bold: bool = False) -> None:
        room = box.adjusted(_PAD + (_SWATCH if cell.indent else 0), 0, -_PAD, 0)
        if cell.bar:
            axis, end = (room.left() + round(share * room.width()) for share in cell.bar)
            painter.fillRect(axis, box.top(), 1, box.height(), colour("line"))
            if end != axis:
                _patch(painter, QRect(min(axis, end), box.top() + 4, abs(end - axis), box.height() - 8), cell.swatch)
        elif cell.swatch:
            _patch(painter, QRect(box.left() + _PAD, box.center().y() - 3, 8, 8), cell.swatch)
        if not (text := cell.text):
            return
        right = self.table.headings[column].right
        if (short := self._width_of(text, bold) - room.width()) > 0:
            if right:
                self._widen(column, box.width() + short)
            elif bold and box.width() == self.columnWidth(column):  # a name that spills over has room enough
                self._widen(column, min(box.width() + short, _WIDEST_LABEL))
            cut = (
                Qt.TextElideMode.ElideMiddle if self.table.headings[column].keeps_ends else Qt.TextElideMode.ElideRight
            )
            # Part of a number would read as another number.
            text = "###" if right else self._metrics[bold].elidedText(text, cut, room.width())
        elif right and (room.right() > self._room or room.left() - short < 0):
            text, room = "…", room & self.viewport().rect().adjusted(0, 0, -_PAD, 0)  # scrolled partly out of sight
        painter.setFont(self._fonts[bold])
        painter.setPen(colour(cell.tone if self.isEnabled() and not self._stale else "faint"))
        painter.drawText(room, RIGHT if right else LEFT, text)

    def _widen(self, column: int, width: int) -> None:
        if width > self._least[column]:
            self._least[column] = width
            QTimer.singleShot(0, self, self._fit_columns)

    def _note_drag(self, column: int, old: int, new: int) -> None:
        if not self._fitting and QApplication.mouseButtons() & Qt.MouseButton.LeftButton and column < len(self._least):
            self._least[column] = new
            self._dragged.add(column)

    def width_needed(self) -> int:
        return sum(self._least) + self.verticalScrollBar().sizeHint().width()

    def _fit_columns(self) -> None:
        headings, width = self.table.headings, self._metrics[False].horizontalAdvance
        if headings is not self._headings:
            fresh = [max(width(each.title), width(each.widest)) + 2 * _PAD + 1 for each in headings]
            if _titles(headings) == _titles(self._headings):
                fresh = [old if at in self._dragged else max(old, fresh[at]) for at, old in enumerate(self._least)]
            else:
                self._dragged = set()
            self._headings, self._least = headings, fresh
        if self._whole and not self._dragged:
            self.setMinimumWidth(self.width_needed())
        shares = [0 if column in self._dragged else each.stretch for column, each in enumerate(headings)]
        spare = max(self.viewport().width() - sum(self._least), 0)
        if not spare and not self._dragged and (cut := self._cut_figures()):
            # Part of a column of figures shows none of them, so those before it take its room.
            spare = self.viewport().width() - sum(self._least[:cut])
            shares[cut:] = [0] * (len(shares) - cut)
        self._fitting = True
        for column, least in enumerate(self._least):
            extra = spare * shares[column] // max(sum(shares[column:]), 1)
            spare -= extra
            self.setColumnWidth(column, least + extra)
        self._fitting = False

    def _cut_figures(self) -> int | None:
        """Return the column of figures, if any, that the right edge would run through."""
        edges = enumerate(accumulate(self._least))
        column = next((column for column, edge in edges if edge > self.viewport().width()), None)
        return column if column and self.table.headings[column].right else None

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._room = self.viewport().width()
        self._fit_columns()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the cells directly. Qt's own painting would call into Python a dozen times for each cell."""
        region, box = event.region(), event.rect()
        spans = [
            (each.top(), each.bottom(), each.left(), each.right())
            for each in self.selectionModel().selection().toList()
        ]
        start, end, height = box.left(), box.right(), self.row_height
        edges = {at: (left, width) for at, (left, width) in enumerate(self._edges()) if start - width < left <= end}
        with QPainter(self.viewport()) as painter:
            painter.fillRect(box, colour("base"))
            for row in self._rows_between(box.top(), box.bottom()):
                top = self.rowViewportPosition(row)
                if not region.intersects(QRect(start, top, end - start + 1, height)):
                    continue
                boxes = ((column, QRect(left, top, width, height)) for column, (left, width) in edges.items())
                if wanted := {column: each for column, each in boxes if region.intersects(each)}:
                    runs = (range(left, right + 1) for first, last, left, right in spans if first <= row <= last)
                    self._paint_row(painter, row, wanted, set().union(*runs))
            if not self.table.count:
                painter.setPen(colour("dim"))
                room = self.viewport().rect().adjusted(20, 0, -20, 0)
                painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.table.when_empty)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def go_to(self, row: int, column: int) -> None:
        """Select one cell. `setCurrentIndex` would add to the selection if Ctrl happened to be held."""
        only = QItemSelectionModel.SelectionFlag.ClearAndSelect
        self.selectionModel().setCurrentIndex(self.table.index(row, column), only)

    def selected_rows(self) -> list[int]:
        spans = self.selectionModel().selection().toList()
        return sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})

    def copy(self, *, headings: bool = False) -> None:
        """Copy the selected cells for a spreadsheet. Stale figures are withheld, as they would look current.

        Estimates are copied as numbers, with a last line that says what they are.
        """
        if self.stale:
            QApplication.clipboard().setText(UPDATING.text)
            return
        spans = self.selectionModel().selection().toList()
        columns = sorted({column for span in spans for column in range(span.left(), span.right() + 1)})

        def text(row: int, column: int) -> str:
            shown = self.table.cell(row, column).text
            if self.table.headings[column].right:
                return shown.replace(",", "").removeprefix(ABOUT)
            shown = guarded(shown)
            return '"' + shown.replace('"', '""') + '"' if '"' in shown else shown

        if rows := self.selected_rows():
            lines = [[_titles(self.table.headings)[column] for column in columns]] if headings else []
            lines += [[text(row, column) for column in columns] for row in rows]
            lines += [[self.table.estimate_note]] if self.table.estimate_note else []
            QApplication.clipboard().setText("".join("\t".join(line) + "\n" for line in lines))


def _titles(headings: Sequence[Heading]) -> list[str]:
    """Return the columns' titles without the arrow that marks a sort."""
    return [each.title.rstrip(" ▾▴") for each in headings]


def _patch(painter: QPainter, box: QRect, shade: str) -> None:
    painter.fillRect(box, colour(shade))
    if colour(shade).lightness() > 230:  # the white pack would vanish in the light theme
        painter.setPen(colour("dim"))
        painter.drawRect(box.adjusted(0, 0, -1, -1))


class _TotalRow(QWidget):
    def __init__(self, view: TableView) -> None:
        super().__init__()
        self._view = view
        self.setFixedHeight(view.row_height + 4)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        for signal in (
            view.horizontalHeader().sectionResized,
            view.horizontalScrollBar().valueChanged,
            view.table.redrawn,
            view.table.modelReset,
        ):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        self.setToolTip(tip(self._view.table.total_hint))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        view, total = self._view, self._view.table.total
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour("band" if total else "base"))
            for column, cell in enumerate(total):
                last = column
                while column == 0 and last + 1 < len(total) and not total[last + 1].text:
                    last += 1
                width = sum(map(view.columnWidth, range(column, last + 1)))
                box = QRect(view.columnViewportPosition(column), 0, width, self.height())
                view.draw_cell(painter, box, cell, column, bold=True)


class TotalledTable(QWidget):
    """A table whose total stays in sight."""

    def __init__(self, model: TableModel, name: str, *, whole: bool = False) -> None:
        super().__init__()
        self.view = TableView(model, name, whole=whole)
        self.setFocusProxy(self.view)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.view)
        layout.addWidget(_TotalRow(self.view))

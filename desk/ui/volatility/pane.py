"""The Volatility tab, where a curve's volatilities are typed, nudged, pasted, added and removed."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QComboBox, QSplitter, QVBoxLayout, QWidget

from desk.errors import DeskError, InputError
from desk.market.quotes import Quote
from desk.market.volatilities import MEAN_REVERSION, SABR_KINDS, SWAPTION_VOL
from desk.risk.sensitivities.vega import place_of
from desk.text import counted, listed
from desk.ui.panes.market_grid import MarketGrid
from desk.ui.panes.pane import Pane
from desk.ui.questions import send_entry, told
from desk.ui.threads.worker import Worker
from desk.ui.volatility.add_form import AddVolatilityForm
from desk.ui.volatility.entries import Place, enter_volatilities, pasted_block
from desk.ui.volatility.models import MatrixModel, OthersModel, VolatilityModel, unit_in_words
from desk.ui.widgets.basic import Text, action, button, refusal, row
from desk.ui.widgets.chart import ChartView
from desk.ui.widgets.fields import DropDown
from desk.workflows.desk import Desk
from desk.workflows.entry.typed_terms import usual_index
from desk.workflows.screen.snapshots import Snapshot
from desk.workflows.studies.options import surface_chart

_HINT = "Type a figure or a move such as +2, nudge with [ and ], or paste a block"
_START = (
    "{curve} has no swaption volatilities on {date}.\n\nAdd one (Ins), import a file (Ctrl+I), or paste a matrix of "
    "normal volatilities in bp (Ctrl+V), with its tenors above it and its expiries to its left."
)


class VolatilityPane(Pane):
    """Shows one curve's swaption matrix, a list of its other volatilities, and a plot of one surface."""

    edit_sent = Signal()

    def __init__(self, worker: Worker) -> None:
        super().__init__("Volatility")
        self._worker = worker
        self._snapshot: Snapshot | None = None
        self._drawn: object = None
        self._place: object = None  # the book and date shown
        self._picked = ""  # the curve that the user chose
        self._unmended: dict[str, str] = {}  # refusals by quote, which stay until they are mended or dismissed
        self.matrix, self.others = MatrixModel(), OthersModel()
        self.grids: dict[VolatilityModel, MarketGrid] = {
            self.matrix: MarketGrid(self.matrix, "Swaption volatilities", whole=False),
            self.others: MarketGrid(self.others, "Other volatilities", whole=False),
        }
        self._model: VolatilityModel = self.matrix  # the active grid's model
        self.curve, self.message, self.caption = DropDown(), Text(wrap=True), Text(name="badge")
        self.curve.setAccessibleName("Curve")
        self.curve.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.curve.currentTextChanged.connect(self._pick)
        self._remove = button("Remove", self.remove, "Remove the selected quotes (Del)")
        add = button("Add…", self.add, "Add a volatility, a correlation or a mean reversion (Ins)")
        self._stale = Text("Amber figures are stale", "warning")
        head = row(Text("Curve", "dim"), self.curve, add, self._remove, self.message, self._stale, margins=(8, 4, 8, 2))
        head.setStretch(4, 1)
        self.chart: ChartView | None = None  # made when it is first needed
        self._split = QSplitter(childrenCollapsible=False)
        captions = (self.caption, Text("Caps, futures and the rest", name="badge"))
        for caption, (model, grid) in zip(captions, self.grids.items(), strict=True):
            self._split.addWidget(_captioned(caption, grid))
            self._wire(model, grid)
        self.stack.addLayout(head)
        self.stack.addWidget(self._split, 1)
        self.setFocusProxy(self.grids[self.matrix])
        worker.stepped.connect(self._say)

    def _wire(self, model: VolatilityModel, grid: MarketGrid) -> None:
        """Give a grid its keys and signals. Each action first makes that grid the active one."""

        def here(work: Callable[[], object]) -> Callable[[], None]:
            def run() -> None:
                self._model = model
                work()

            return run

        action(grid, "Nudge up a tick", here(partial(self.nudge, 1)), ["]", "Ctrl+Up"], local=True)
        action(grid, "Nudge down a tick", here(partial(self.nudge, -1)), ["[", "Ctrl+Down"], local=True)
        action(grid, "Paste", here(self.paste), ["Ctrl+V"], local=True)
        action(grid, "Add…", here(self.add), ["Ins"], local=True)
        action(grid, "Remove\tDel", here(self.remove), local=True)
        grid.delete_pressed.connect(here(self.remove))
        grid.escape_pressed.connect(self._dismiss)
        grid.selectionModel().selectionChanged.connect(lambda: self._follow(model))
        model.typed.connect(partial(self._take_entry, model))

    def draw(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        stale = sum(bool(each.stale_since) for each in snapshot.market.volatilities.values())
        self.setWindowTitle(f"Volatility ({stale:,} stale)" if stale else "Volatility")
        if self._place != (snapshot.path, snapshot.date):
            self._place, self._picked, self._drawn = (snapshot.path, snapshot.date), "", None
            self._dismiss()
            for model in self.grids:  # so that what is being typed cannot land on another date
                model.show([], {})
        if self.isVisible():
            self._fill()

    def showEvent(self, event: QShowEvent) -> None:
        if not self.chart:
            self.chart = ChartView(from_zero=False)
            self._split.addWidget(self.chart)
            self._split.setSizes([520, 320, 520])
        self._fill()

    def recolour(self) -> None:
        if self.chart:
            self.chart.recolour()

    def _fill(self) -> None:
        """Fill the list of curves and both grids, unless nothing that they show has changed."""
        if not (snapshot := self._snapshot):
            return
        market = snapshot.market
        quoted = {each.curve for each in market.volatilities.values()}
        names = [name for name in market.setup.curves if name in quoted | market.curves] or [usual_index(market)]
        usual = next((name for name in (self._picked, usual_index(market), *names) if name in quoted), names[0])
        curve = self._picked if self._picked in names else usual
        if self._drawn == (state := (market.volatilities, snapshot.before.volatilities, names, curve)):
            return
        self._drawn = state
        with QSignalBlocker(self.curve):
            self.curve.clear()
            self.curve.addItems(names)
            self.curve.setCurrentText(curve)
        own = [each for each in market.volatilities.values() if each.curve == curve]
        own = sorted((each for each in own if not each.has_strike and each.kind not in SABR_KINDS), key=place_of)
        self.matrix.when_empty = _START.format(curve=curve, date=snapshot.date)
        self.others.when_empty = "Add (Ins) also takes caps' and futures' volatilities, and a mean reversion."
        worked_in = self._model
        for model, grid in self.grids.items():
            here = grid.currentIndex()
            at, column = max(here.row(), 0), here.column()
            quotes = [each for each in own if (each.kind == SWAPTION_VOL) == (model is self.matrix)]
            model.show(quotes, snapshot.before.volatilities)
            if model.count and not grid.currentIndex().isValid():
                only = grid.selectionModel().SelectionFlag.NoUpdate
                index = model.index(min(at, model.count - 1), model.typing_column(column))
                grid.selectionModel().setCurrentIndex(index, only)
        self._model = worked_in
        units = sorted({unit_in_words(each) for each in self.matrix.quotes.values()})
        self.caption.setText(f"Swaptions by expiry and tenor: {'; '.join(units)}" if units else "Swaptions")
        self._remove.setEnabled(bool(own))
        self._stale.setVisible(any(each.stale_since for each in own))
        self._plot()

    def _pick(self, curve: str) -> None:
        self._picked = curve
        self._fill()

    def _follow(self, model: VolatilityModel) -> None:
        """Make a grid the active one, and clear the other's selection, so that it is plain what Remove would take."""
        if self.grids[model].selectionModel().hasSelection():
            self._model = model
            self.grids[self.others if model is self.matrix else self.matrix].clearSelection()
            self._plot()

    def _current(self) -> Quote | None:
        """Return the quote at the cursor in the list of other volatilities, or else the curve's first quote."""
        at = self.grids[self._model].currentIndex().row()
        own = self.others.quote(at, 1) if self._model is self.others else None
        return own or next(iter((self.matrix.quotes or self.others.quotes).values()), None)

    def _plot(self) -> None:
        if not self.chart:
            return
        every = [each for model in self.grids for each in model.quotes.values() if each.kind != MEAN_REVERSION]
        kinds = [each.kind for each in (self._current(), *every) if each and each.kind != MEAN_REVERSION]
        self.chart.setVisible(bool(kinds))
        if kinds:
            self.chart.draw(surface_chart([each for each in every if each.kind == kinds[0]]))

    def reveal(self, quote: Quote) -> None:
        """Show a quote's curve, and put the cursor on the quote."""
        self._pick(quote.curve)
        for model, grid in self.grids.items():
            if cell := model.find(quote.name):
                grid.go_to(*cell)
                grid.setFocus()

    def _selected(self) -> list[str]:
        """Return the names of the selected quotes. If there are none, ask the user to select one."""
        model, grid = self._model, self.grids[self._model]
        cells = grid.selectedIndexes()
        if not cells and grid.hasFocus():
            cells = [grid.currentIndex()]
        quotes = (model.quote(each.row(), model.typing_column(each.column())) for each in cells if each.isValid())
        if not (names := list(dict.fromkeys(each.name for each in quotes if each))):
            self._say("Select a quote first.")
        return names

    def nudge(self, ticks: int) -> None:
        if names := self._selected():
            self._edit(lambda desk: desk.nudge(*names, ticks=ticks), names)

    def remove(self) -> None:
        if names := self._selected():
            self._edit(lambda desk: desk.remove_quotes(*names), names, f"Removed {listed(names, 3)}.")

    def add(self) -> None:
        if self._snapshot:
            kind = quote.kind if (quote := self._current()) else SWAPTION_VOL
            AddVolatilityForm(self, self._worker, self.curve.currentText(), kind, self.reveal).open()

    def paste(self) -> None:
        model, grid = self._model, self.grids[self._model]
        top, left = min((each.row(), each.column()) for each in grid.selectedIndexes() or [grid.currentIndex()])
        room = [line[max(left - 1, 0) :] or line for line in model.places[max(top, 0) :]]
        try:
            cells = pasted_block(QApplication.clipboard().text(), self.curve.currentText(), room)
        except DeskError as error:
            self._say(refusal(error), "loss")
        else:
            self._enter(cells, f"Pasted {counted(len(cells), 'figure')}.")

    def _take_entry(self, model: VolatilityModel, at: int, column: int, text: str) -> None:
        grid, label = self.grids[model], model.names()[at]

        def back() -> None:
            """Reopen the refused cell, or the next figure, typed without looking, would land on the wrong row."""
            if grid.is_still_after(label, column) and model.place(at, column) == place:
                grid.resume(at, column, text, unsaved=False)

        if place := model.place(at, column):
            self._enter({place: text}, refused=back)

    def _enter(self, cells: Mapping[Place, str], note: str = "", refused: Callable[[], None] | None = None) -> None:
        names = [place.name for place in cells]
        self._edit(lambda desk: enter_volatilities(desk, cells), names, note, refused)

    def _edit(
        self,
        work: Callable[[Desk], object],
        names: Sequence[str],
        note: str = "",
        then: Callable[[], None] | None = None,
    ) -> None:
        """Send an edit of the named quotes to the worker. Then show `note`, or show the refusal and call `then`."""
        place = self._place

        def done(changed: bool, remark: str) -> None:
            if note or remark:
                self._say(
                    told(note, remark) if changed else "The quotes already had those values. Nothing was changed."
                )

        def refused(error: DeskError) -> None:
            if place == self._place:
                blamed = [error.about] if isinstance(error, InputError) and error.about in names else names
                self._unmended |= dict.fromkeys(blamed, refusal(error))
            self._say(refusal(error), "loss")
            if then and place == self._place:
                then()

        for name in names:
            self._unmended.pop(name, None)
        self._say()
        send_entry(self, self._worker, work, done, refused)
        self.edit_sent.emit()

    def _dismiss(self) -> None:
        self._unmended.clear()
        self._say()

    def _say(self, text: str = _HINT, tone: str = "dim") -> None:
        """Show a message, or the latest outstanding refusal in its place, and outline the refused cells."""
        if self._unmended and tone != "loss":
            text, tone = [*self._unmended.values()][-1], "loss"
        self.message.say(text, tone)
        for model, grid in self.grids.items():
            model.refused = set(self._unmended)
            grid.viewport().update()


def _captioned(caption: Text, grid: MarketGrid) -> QWidget:
    whole = QWidget()
    stack = QVBoxLayout(whole)
    stack.setContentsMargins(0, 0, 0, 0)
    stack.setSpacing(0)
    caption.setContentsMargins(8, 4, 8, 3)
    caption.setAlignment(Qt.AlignmentFlag.AlignLeft)
    stack.addWidget(caption)
    stack.addWidget(grid, 1)
    return whole

"""The Volatility tab, where a curve's volatilities and smiles are shown, typed, nudged, pasted, added and removed."""

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QSizePolicy, QSplitter, QStackedWidget, QTabBar, QVBoxLayout, QWidget

from desk.errors import InputError
from desk.internals import internals
from desk.market.quotes import Quote
from desk.market.smiles import smiles_of
from desk.market.volatilities import CAP_VOL, FUTURE_VOL, MEAN_REVERSION, SWAPTION_VOL
from desk.pricing.smiles.flags import sentences
from desk.pricing.smiles.points import Smile
from desk.text import counted, figure
from desk.ui.panes.market_grid import MarketGrid
from desk.ui.panes.pane import Pane
from desk.ui.threads.worker import Worker
from desk.ui.volatility.add_form import AddVolatilityForm
from desk.ui.volatility.editing import Editing
from desk.ui.volatility.marked_grid import MarkedGrid
from desk.ui.volatility.models import CapsModel, MatrixModel, OthersModel, VolatilityModel, unit_in_words
from desk.ui.volatility.sabr_form import SabrForm
from desk.ui.volatility.smile_models import ParametersModel, StrikesModel
from desk.ui.volatility.smile_plot import SmilePlot, picture_of
from desk.ui.volatility.surface import CurveQuotes, own_smiles, warnings_by_term
from desk.ui.widgets.basic import Text, button, row, sentence, tip
from desk.ui.widgets.chart import ChartView
from desk.ui.widgets.fields import DropDown
from desk.workflows.entry.typed_terms import usual_index
from desk.workflows.market.smile_edits import Place, model_in
from desk.workflows.market.smile_views import SurfaceView
from desk.workflows.screen.snapshots import Snapshot
from desk.workflows.studies.options import UNITS, surface_chart
from desk.workflows.studies.volatility.smiles import model_in_words

_START = (
    "{curve} has no swaption volatilities on {date}.\n\nAdd one (Ins), import a file (Ctrl+I), or paste a matrix of "
    "normal volatilities in bp (Ctrl+V), with its tenors above it and its expiries to its left."
)
_NO_CAPS = (
    "{curve} has no cap volatilities on {date}.\n\nAdd one (Ins), import a file (Ctrl+I), or paste a table of normal "
    "volatilities in bp (Ctrl+V), with strikes such as ATM and 4.5% above it and the caps' terms to its left."
)
_MARKS = "A grey corner marks a smile of its own, and an amber one a flag."
_SMILE, _MONEY = "Plot the smile", "Plot at the money"
_AFTER_CURVES = 150  # ms; after an edit of the curves alone, the smile waits so that the book's figures need not


class VolatilityPane(Pane):
    """Shows one curve's swaptions, caps or other volatilities, with the smile of the point at the cursor."""

    def __init__(self, worker: Worker) -> None:
        super().__init__("Volatility")
        self._worker = worker
        self._snapshot: Snapshot | None = None
        self._drawn: object = None
        self._picked = ""  # the curve that the user chose
        self._quotes = CurveQuotes({}, "")
        self._view: SurfaceView | None = None
        self._later = QTimer(self, singleShot=True, interval=_AFTER_CURVES)
        self._later.timeout.connect(self._check)
        self.matrix, self.caps, self.others = self._pages = MatrixModel(), CapsModel(), OthersModel()
        self.strikes, self.parameters = StrikesModel(), ParametersModel()
        names = ("Swaption volatilities", "Cap volatilities", "Other volatilities", "Smile", "SABR parameters")
        self.grids: dict[VolatilityModel, MarketGrid] = {
            model: MarkedGrid(model, name, whole=False)
            for model, name in zip((*self._pages, self.strikes, self.parameters), names, strict=True)
        }
        self.editing = Editing(self, worker, self.grids)
        self.editing.add_wanted.connect(self.add)
        self.editing.pasted.connect(self._turn_to)
        self.message, self.edit_sent = self.editing.message, self.editing.sent
        self.chart: ChartView | None = None  # the plots are made when they are first needed
        self.plot: SmilePlot | None = None
        self._lay_out_head()
        self._lay_out_body()
        self._lay_out_foot()
        for model in self._pages:
            self.grids[model].selectionModel().currentChanged.connect(self._follow_cursor)
        self.setFocusProxy(self.grids[self.matrix])

    def _lay_out_head(self) -> None:
        self.curve, self.pages = DropDown(), QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.curve.setAccessibleName("Curve")
        self.curve.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.curve.currentTextChanged.connect(self._pick)
        for name in ("Swaptions", "Caps", "Others"):
            self.pages.addTab(name)
        self.pages.currentChanged.connect(self._turn)
        add = button("Add…", self.add, "Add a volatility at any strike, a correlation or a mean reversion (Ins)")
        self._remove = button("Remove", self.editing.remove, "Remove the selected quotes (Del)")
        self.sabr = button("SABR…", self._choose_model, "Choose normal or shifted lognormal SABR, its beta and shift")
        self._stale = Text("Amber figures are stale", "warning")
        parts = Text("Curve", "dim"), self.curve, self.pages, add, self._remove, self.sabr, self.message, self._stale
        head = row(*parts, margins=(8, 2, 8, 0))
        head.setStretch(parts.index(self.message), 1)
        self.stack.addLayout(head)

    def _lay_out_body(self) -> None:
        self.caption, self.point_caption = Text(name="badge"), Text(name="badge")
        self._grids, self._plots = QStackedWidget(), QStackedWidget()
        for model in self._pages:
            self._grids.addWidget(self.grids[model])
        one_row = self.grids[self.parameters]
        one_row.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        one_row.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._of_point = _stacked(self.point_caption, self.grids[self.strikes])
        self._split = QSplitter(childrenCollapsible=False)
        for part in (_stacked(self.caption, self._grids), self._of_point, _stacked(one_row, self._plots)):
            self._split.addWidget(part)
        self.stack.addWidget(self._split, 1)

    def _lay_out_foot(self) -> None:
        self.flags, self.plotted = Text(), DropDown()
        self.flags.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.next_flag = button("Next flag", self._go_to_next_flag, "Put the cursor on the next flagged point")
        self.plotted.setAccessibleName("Plot")
        self.plotted.addItems([_SMILE, _MONEY])
        self.plotted.currentIndexChanged.connect(self._show_point)
        self._foot = QWidget()
        self._foot.setLayout(foot := row(self.flags, self.next_flag, self.plotted, margins=(8, 2, 8, 2)))
        foot.setStretch(0, 1)
        self.stack.addWidget(self._foot)

    @property
    def page(self) -> VolatilityModel:
        return self._pages[self.pages.currentIndex()]

    def draw(self, snapshot: Snapshot) -> None:
        self._snapshot, self._view = snapshot, None
        stale = len(smiles_of(snapshot.market).stale)
        self.setWindowTitle(f"Volatility ({stale:,} stale)" if stale else "Volatility")
        if self.editing.place != (snapshot.path, snapshot.date):
            self.editing.place, self._picked, self._drawn = (snapshot.path, snapshot.date), "", None
            self.editing.dismiss()
            self.matrix.points, self.strikes.term, self.parameters.term = (), "", ""
            for model in self.grids:  # so that what is being typed cannot land on another date
                model.show([], {})
        if self.isVisible() and not self._fill() and not self._later.isActive():
            self._later.start()

    def showEvent(self, event: QShowEvent) -> None:
        if not self.chart:
            self.chart, self.plot = ChartView(from_zero=False), SmilePlot()
            self._plots.addWidget(self.chart)
            self._plots.addWidget(self.plot)
            self._split.setSizes([610, 300, 450])
        if not self._fill():
            self._check()

    def recolour(self) -> None:
        if self.chart and self.plot:
            self.chart.recolour()
            self.plot.draw(self.plot.picture)

    def _fill(self) -> bool:
        """Fill the list of curves and the grids. Return false, and do nothing, if no volatility has changed."""
        if not (snapshot := self._snapshot):
            return False
        market, before = snapshot.market, snapshot.before.volatilities
        quoted = {curve for curve, _ in internals(snapshot.valuation).engine.curves.vols.layout.places}
        names = [name for name in market.setup.curves if name in quoted | market.curves] or [usual_index(market)]
        usual = next((name for name in (self._picked, usual_index(market), *names) if name in quoted), names[0])
        curve = self._picked if self._picked in names else usual
        if self._drawn == (state := (market.volatilities, before, names, curve, bool(snapshot.scratch))):
            return False
        self._drawn, self._view = state, None
        with QSignalBlocker(self.curve):
            self.curve.clear()
            self.curve.addItems(names)
            self.curve.setCurrentText(curve)
        self._quotes = own = CurveQuotes(market.volatilities, curve)
        self.editing.curve = self.matrix.curve = self.strikes.curve = self.parameters.curve = curve
        self.matrix.points = own.points.keys()
        self.matrix.when_empty, self.caps.when_empty = (
            each.format(curve=curve, date=snapshot.date) for each in (_START, _NO_CAPS)
        )
        self.others.when_empty = "Add (Ins) takes futures' and FX volatilities, correlations and a mean reversion."
        for model in self.grids:
            model.tried = snapshot.scratch.tried.quotes if snapshot.scratch else ()
        for model, quotes in zip(self._pages, (own.matrix, own.caps, own.others), strict=True):
            self._show(model, quotes)
        self._remove.setEnabled(bool(own.swaptions or own.points or own.caps or own.others))
        self.sabr.setEnabled(bool(own.swaptions))
        self._stale.setVisible(any(each.stale_since for each in (*own.swaptions, *own.caps, *own.others)))
        self._check()
        return True

    def _show(self, model: VolatilityModel, quotes: list[Quote]) -> None:
        """Show quotes in a grid, and keep its cursor on its cell if the grid is laid out again."""
        assert self._snapshot
        grid = self.grids[model]
        at, column = max(grid.currentIndex().row(), 0), grid.currentIndex().column()
        place = model.place(at, column)
        model.show(quotes, self._snapshot.before.volatilities)
        if model.count and not grid.currentIndex().isValid():
            cell = (place and model.find(place.name)) or (min(at, model.count - 1), model.typing_column(column))
            with QSignalBlocker(grid.selectionModel()):
                grid.selectionModel().setCurrentIndex(model.index(*cell), grid.selectionModel().SelectionFlag.NoUpdate)

    def _check(self) -> None:
        """Mark the points of the page that is on show, and show the smile at the cursor."""
        self._later.stop()
        if not (snapshot := self._snapshot) or not self.editing.curve:
            return
        page, own, curve = self.page, self._quotes, self.editing.curve
        quotes = own.swaptions if page is self.matrix else own.caps if page is self.caps else []
        self._view, page.own_smiles, page.flagged = None, (), {}
        if quotes:
            self._view = view = SurfaceView(internals(snapshot.valuation).engine, curve, quotes[0].kind)
            page.own_smiles, page.flagged = own_smiles(view), warnings_by_term(view)
            page.redraw(flash=True)
        units = "; ".join(
            sorted({unit_in_words(each) for each in {(q.quoted_as, q.shift): q for q in quotes}.values()})
        )
        title = ("Swaptions at the money", "Caps' flat volatilities", "Futures, FX and the rest")[
            self._pages.index(page)
        ]
        if page is self.matrix and own.points:
            units += f". Smiles by {model_in_words(model_in(snapshot.market, curve))}"
        self.caption.setText(f"{title}: {units}" if quotes else title)
        self._show_point()

    def _term(self) -> str:
        """Return the point, or the cap's term, at the cursor."""
        page, here = self.page, self.grids[self.page].currentIndex()
        place = page.place(here.row(), page.typing_column(here.column())) if page.count else None
        return place.term if place and page is not self.others else ""

    def _follow_cursor(self) -> None:
        if self._view or self.page is self.others:
            self._show_point()
        else:
            self._check()

    def _show_point(self) -> None:
        """Show the smile at the cursor: its strikes, its parameters, its plot and its warnings."""
        term, view, smile, fault = self._term(), self._view, None, ""
        own, is_swaption = self._quotes, self.page is self.matrix and bool(self._view and term)
        strikes = own.strikes(term) if is_swaption else set()
        try:
            smile = view.smile(term, list(strikes)) if view and term else None
        except InputError as error:
            fault = sentence(error)
        self.strikes.strikes = strikes
        for model in (self.strikes, self.parameters):
            model.term, model.smile = (term, smile) if is_swaption else ("", None)
            model.unit = UNITS[own.swaptions[0].unit] if own.swaptions else "bp"
            self._show(model, own.of_point(term) if is_swaption else [])
        grid = self.grids[self.parameters]
        grid.setFixedHeight(grid.horizontalHeader().sizeHint().height() + grid.row_height + 2 * grid.frameWidth())
        grid.setVisible(is_swaption)
        self._of_point.setVisible(is_swaption)
        forward = f": forward {figure(100 * smile.forward, 3)}%" if smile and smile.forward is not None else ""
        self.point_caption.setText(f"{term} by strike{forward}")
        has_smile = bool(own.points) if self.page is self.matrix else any(each.has_strike for each in own.caps)
        self._draw_plot(smile, has_smile=has_smile and self.page is not self.others)
        self._say_flags(term, fault)

    def _draw_plot(self, smile: Smile | None, *, has_smile: bool) -> None:
        if not (self.chart and self.plot):
            return
        self._foot.setVisible(has_smile)
        quotes = [each for each in self.page.quotes.values() if each.kind != MEAN_REVERSION and not each.has_strike]
        self.plotted.setEnabled(bool(quotes))
        if has_smile and (self.plotted.currentText() == _SMILE or not quotes):
            self._plots.setCurrentWidget(self.plot)
            self.plot.draw(picture_of(self._view, smile) if self._view and smile else None)
        elif quotes:
            here = self.page.quote(self.grids[self.page].currentIndex().row(), 1)
            kind = (here if here in quotes and here else quotes[0]).kind
            self._plots.setCurrentWidget(self.chart)
            self.chart.draw(surface_chart([each for each in quotes if each.kind == kind]))
        self._plots.setVisible(has_smile or bool(quotes))

    def _say_flags(self, term: str, fault: str) -> None:
        """Show the warnings of the point at the cursor, or else how many points have any. The tooltip has them all."""
        flagged, every = self.page.flagged, sentences(self._view.doubts) if self._view else []
        placed = {place.term for line in self.page.places for place in line}
        own = flagged.get(term) or [each for name, lines in flagged.items() if name not in placed for each in lines]
        count = len(flagged.keys() & placed)
        text = fault or " ".join(sentence(each.partition(": ")[2]) for each in own)
        summary = f"{counted(count, 'point')} {'is' if count == 1 else 'are'} flagged." if count else "No flags."
        shown = self.flags.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, max(self.width() - 280, 400))
        self.flags.say(shown or f"{summary} {_MARKS}", "loss" if fault else "warning" if text else "dim")
        self.flags.setToolTip(tip("\n".join(map(sentence, dict.fromkeys([*filter(None, [fault]), *own, *every])))))
        self.next_flag.setEnabled(bool(count))

    def _go_to_next_flag(self) -> None:
        page, grid, term = self.page, self.grids[self.page], self._term()
        cells = {p.term: (at, n) for at, line in enumerate(page.places) for n, p in reversed([*enumerate(line, 1)])}
        if flagged := sorted(cell for name, cell in cells.items() if name in page.flagged):
            grid.go_to(*next((cell for cell in flagged if cell > cells.get(term, (0, 0))), flagged[0]))
            grid.setFocus()

    def _pick(self, curve: str) -> None:
        self._picked = curve
        self._fill()

    def _turn(self) -> None:
        """Show the page whose tab was chosen."""
        self.editing.model, grid = self.page, self.grids[self.page]
        self._grids.setCurrentWidget(grid)
        self.setFocusProxy(grid)
        self._check()

    def _turn_to(self, place: Place) -> None:
        """Show the page that holds a quote."""
        page = self.caps if place.kind == CAP_VOL else self.matrix if "x" in place.term else self.others
        if page is not self.page:
            self.pages.setCurrentIndex(self._pages.index(page))
            self.grids[page].setFocus()

    def reveal(self, quote: Quote) -> None:
        """Show a quote's curve, and put the cursor on the quote."""
        self._pick(quote.curve)
        self._turn_to(Place.of(quote))
        point = Place(quote.curve, quote.kind, quote.term).name if quote.kind == SWAPTION_VOL else quote.name
        for model, name in [(self.page, point), *[(self.strikes, quote.name)] * (point != quote.name)]:
            if cell := model.find(name):
                self.grids[model].go_to(*cell)
                self.grids[model].setFocus()

    def add(self) -> None:
        if self._snapshot:
            here = self.others.quote(self.grids[self.others].currentIndex().row(), 1)
            kind = (SWAPTION_VOL, CAP_VOL, here.kind if here else FUTURE_VOL)[self.pages.currentIndex()]
            term = self._term() if self.editing.model in (self.strikes, self.parameters) else ""
            AddVolatilityForm(self, self._worker, self.editing.curve, kind, self.reveal, term).open()

    def _choose_model(self) -> None:
        SabrForm(self, self._worker, self.editing.curve).open()


def _stacked(top: QWidget, rest: QWidget) -> QWidget:
    """Return a widget that has a caption or a row of figures above something that takes the spare height."""
    whole = QWidget()
    stack = QVBoxLayout(whole)
    stack.setContentsMargins(0, 0, 0, 0)
    stack.setSpacing(0)
    if isinstance(top, Text):
        top.setContentsMargins(8, 4, 8, 3)
        top.setAlignment(Qt.AlignmentFlag.AlignLeft)
        top.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    stack.addWidget(top)
    stack.addWidget(rest, 1)
    return whole

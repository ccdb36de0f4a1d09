"""The ticket, which prices a trade as it is typed and books it."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QComboBox, QCompleter, QFormLayout, QHBoxLayout, QLineEdit, QWidget

from desk.errors import DeskError, InputError
from desk.files.term_cells import FACTS
from desk.market.indexes import SOFR
from desk.market.market import Market
from desk.risk.bonds import BondFigures
from desk.risk.valuation import Valuation
from desk.trades.table import as_row
from desk.trades.terms import CHOICES
from desk.trades.trade import PRODUCTS, SECURITIES, Trade
from desk.ui.dialogs.form import Form
from desk.ui.dialogs.ticket_fields import CONVENTIONS, DEAL, FLOATING, PRODUCT_NAMES, SHAPE, SIDE_LABELS, Field
from desk.ui.dialogs.ticket_price import PricePanel
from desk.ui.widgets import button, sentence, tip
from desk.ui.worker import Worker
from desk.workflows.desk import Desk
from desk.workflows.typed_terms import columns_of, typed_trade, usual_terms
from desk.workflows.wording import in_words

_NEEDED = {"notional": "a notional", "maturity": "a maturity", "rate": "a fixed rate"}
_USUAL = "usual"
_COLUMN_WIDTH = 300


class Ticket(Form):
    def __init__(self, parent: QWidget, worker: Worker, booked: Callable[[str], None]) -> None:
        super().__init__(parent, worker, "New trade", "Book")
        self._booked = booked
        self._asked = 0  # counts the requests for a price; only the last one's answer is shown
        columns = QHBoxLayout()
        columns.setSpacing(20)
        self._columns = [self._column(fields, columns) for fields in (DEAL, CONVENTIONS, SHAPE, FLOATING)]
        for key in ("counterparty", "portfolio", "sector"):
            known = QCompleter(sorted(set(getattr(self.snapshot.trades, key).tolist()) - {""}), self._line(key))
            known.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            self._line(key).setCompleter(known)
        self.panel = PricePanel()
        self.figures, self.read_back = self.panel.figures, self.panel.read_back
        self.body.setSpacing(10)
        self.body.addLayout(columns)
        self.body.addWidget(self.panel)
        self.use_par = button("Use &par rate", self._take_par)
        self.more = button("More terms (Alt+&W)", self._show_more, "Steps, stubs, rolls, lags and compounding")
        self.buttons.insertWidget(0, self.use_par)
        self.buttons.insertWidget(1, self.more)
        self._expanded = False
        self._filled: dict[str, str] = {}  # the conventions as last filled in; one that differs is the user's choice
        self._box("type").currentIndexChanged.connect(self._follow_product)
        for key in ("index", "other_index"):
            self._box(key).currentIndexChanged.connect(self._follow_index)
        self._follow_product()
        self.changed.connect(self._reprice)
        worker.drawn.connect(self._reprice)
        self.fields["side"].setFocus()

    def _column(self, fields: dict[str, Field], columns: QHBoxLayout) -> QWidget:
        column, setup, index = QWidget(), self.snapshot.market.setup, self.usual_index()
        column.setMinimumWidth(_COLUMN_WIDTH)
        form = QFormLayout(column)
        form.setContentsMargins(0, 0, 0, 0)
        lists: dict[str, Iterable[str]] = {
            **{key: choices if key in CONVENTIONS else (_USUAL, *choices) for key, choices in CHOICES.items()},
            "type": PRODUCT_NAMES,
            "side": (),
            "index": setup.indexes,
            "other_index": setup.indexes,
            "discount_curve": (_USUAL, *setup.curves),
            "observation_shift": ("no", "yes"),
        }
        for key, field in fields.items():
            if key in lists:
                self.choice(form, key, field.label, lists[key], index)
            else:
                self.line(form, key, field.label, field.example)
            self.fields[key].setToolTip(tip(field.hint))
        columns.addWidget(column, 1)
        return column

    def _box(self, key: str) -> QComboBox:
        field = self.fields[key]
        assert isinstance(field, QComboBox)
        return field

    def _line(self, key: str) -> QLineEdit:
        field = self.fields[key]
        assert isinstance(field, QLineEdit)
        return field

    @property
    def _kind(self) -> str:
        return PRODUCT_NAMES[self._box("type").currentText()]

    def _follow_product(self) -> None:
        kind, side = self._kind, self._box("side")
        with QSignalBlocker(self):
            chosen = max(side.currentIndex(), 0)
            side.clear()
            side.addItems([each.capitalize() for each in PRODUCTS[kind].sides])
            side.setCurrentIndex(chosen)
        security = kind in SECURITIES
        self.relabel("side", SIDE_LABELS.get(kind, "Side o&f the deal"))
        self.relabel("notional", "Face amou&nt, $" if security else DEAL["notional"].label)
        self.relabel("rate", "Coupon &rate, %" if security else DEAL["rate"].label)
        self._line("effective").setPlaceholderText(
            "if its first coupon is odd" if kind == "bond" else DEAL["effective"].example
        )
        self.use_par.setText(
            "Use curve &price" if security else "Use &par spread" if kind == "basis" else "Use &par rate"
        )
        self._lay_out()
        self._filled.clear()
        self._follow_index()

    def _lay_out(self) -> None:
        shown = {*FACTS, *columns_of(self._kind)}
        for key in self.fields:
            self.show_row(key, visible=key in shown)
        for column, fields in zip(self._columns[2:], (SHAPE, FLOATING), strict=True):
            column.setVisible(self._expanded and not shown.isdisjoint(fields))
        self.more.setVisible(not self._expanded)
        QTimer.singleShot(0, self, self.fit_screen)

    def _show_more(self) -> None:
        """They stay out once shown, so that no term of the deal is ever hidden."""
        self._expanded = True
        self._lay_out()
        next(self.fields[key] for key in SHAPE if key in columns_of(self._kind)).setFocus()

    def _follow_index(self) -> None:
        if self._kind != "basis" or not self._filled:
            self._part_indexes()
        texts = self.texts()
        with suppress(InputError), QSignalBlocker(self):  # pricing says what is wrong
            usual = vars(usual_terms(self._kind, texts["index"], texts["other_index"], self.snapshot.market))
            for key in CONVENTIONS.keys() & CHOICES.keys() & usual.keys():
                if texts[key] == self._filled.get(key, texts[key]):
                    self._box(key).setCurrentText(usual[key])
                self._filled[key] = usual[key]
        self._reprice()

    def _part_indexes(self) -> None:
        """A basis swap starts out between two different indexes."""
        index, other = self._box("index").currentText(), self._box("other_index")
        if other.currentText() == index:
            with QSignalBlocker(other):
                other.setCurrentText("FEDFUNDS" if index == SOFR else SOFR)

    def _take_par(self) -> None:
        if self.panel.fair:
            key, text = self.panel.fair
            self._line(key).setText(text)
            self._line(key).setFocus()

    def _trade(self) -> Trade:
        texts = {key: "" if text == _USUAL and key != "sector" else text for key, text in self.texts().items()}
        return typed_trade(self._kind, texts, self.snapshot.market)

    def _reprice(self) -> None:
        if not self.is_open or self.saving:
            return
        self._asked += 1
        asked, texts, kind = self._asked, self.texts(), self._kind
        has_rate = bool(texts["rate"]) or "rate" not in columns_of(kind)
        self.setWindowTitle(f"New trade in {self.snapshot.path.name}")
        self._line("trade_date").setPlaceholderText(str(self.snapshot.date))
        self.panel.clear(kind, parallel=self.snapshot.valuation.splits_delta)
        self.use_par.setEnabled(False)
        self.read_back.say("Type a notional and a maturity to see the price.", "dim")
        if not texts["notional"] or not texts["maturity"]:
            self.say("")
            return
        try:
            trade = self._trade()
        except InputError as error:
            self.read_back.say("Mend the marked field to see the price.", "dim")
            self.say(sentence(error), "loss", error.field)
            return
        self.read_back.say(in_words(as_row(trade), has_rate=has_rate))

        def work(desk: Desk) -> tuple[Valuation, list[BondFigures]]:
            valuation = desk.price(trade.terms, trade_date=trade.trade_date)
            return valuation, valuation.bonds() if kind in SECURITIES else []

        def priced(result: tuple[Valuation, list[BondFigures]]) -> None:
            if self.is_open and asked == self._asked:
                self.panel.show_price(kind, *result, has_rate=has_rate)
                self.use_par.setEnabled(bool(self.panel.fair))
                self.say(_caution(trade, result[0], self.snapshot.market), "warning")

        def refused(error: DeskError) -> None:
            if self.is_open and asked == self._asked:
                self.say(sentence(f"It cannot be priced: {error}"), "warning")

        self.worker.ask(work, priced, refused, redraws=False)

    def submit(self) -> None:
        texts = self.texts()
        try:
            for key, what in _NEEDED.items():
                if key in columns_of(self._kind) and not texts[key]:
                    raise InputError(f"the {PRODUCTS[self._kind].noun} needs {what}", key)
            trade = self._trade()
        except InputError as error:
            self.refuse(error)
            return
        self._asked += 1

        def done(booked: str) -> None:
            self.accept()
            self._booked(booked)

        parties = {key: texts[key] for key in ("counterparty", "portfolio")}
        self.save(lambda desk: desk.book(trade.terms, trade_date=trade.trade_date, **parties), done)


def _caution(trade: Trade, valuation: Valuation, market: Market) -> str:
    if not valuation.complete:
        return sentence(f"It cannot be priced: {valuation.problems[0].reason}")
    if trade.terms.maturity <= valuation.date:
        return "It has matured by the market date."
    row, notes = as_row(trade), [*valuation.warnings, *(each.wording for each in valuation.stand_ins)]
    if row["type"] in SECURITIES and row["price"] is None:
        notes.insert(0, "without a price no cost is counted, so its whole value adds to the book's PV")
    if row["rate_steps"]:
        notes.insert(0, "the par rate is the one rate that would replace the steps")
    if row["type"] == "fra":
        days, index = (row["maturity"] - row["effective"]).days, market.setup.index(row["index"])
        if abs(days - 30.4 * index.months) > 16:
            notes.insert(0, f"it runs for {days} days, but settles on one {index.name} fixing")
    return " ".join(map(sentence, notes))

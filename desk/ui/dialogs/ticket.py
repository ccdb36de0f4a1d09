"""The ticket, which prices a swap as it is typed and books it."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QCompleter, QFormLayout, QFrame, QGridLayout, QHBoxLayout, QWidget

from desk.dates.calendars import CALENDARS
from desk.dates.daycounts import DAY_COUNTS
from desk.dates.schedules import FREQUENCIES
from desk.errors import DeskError, InputError
from desk.market.indexes import INDEXES
from desk.risk.valuation import Valuation
from desk.text import NO_VALUE, exact, figure, plain, shifted
from desk.trades.swap import SIDES, Swap, standard_conventions
from desk.ui.dialogs.form import Form
from desk.ui.widgets import Text, button, sentence
from desk.ui.worker import Worker
from desk.workflows.typed import typed_swap

_FIGURES = {"par": "Par rate, %", "pv": "PV, $", "delta": "Delta, $/bp", "accrued": "Accrued, $"}
_NEEDED = {"notional": "a notional", "maturity": "a maturity", "rate": "a fixed rate"}


class Ticket(Form):
    def __init__(self, parent: QWidget, worker: Worker, booked: Callable[[str], None]) -> None:
        super().__init__(parent, worker, "New swap", "Book")
        self.setMinimumWidth(640)
        self._booked = booked
        self._asked = 0  # counts the requests for a price; only the last one's answer is shown
        self._par: float | None = None
        deal, conventions = QFormLayout(), QFormLayout()
        self.choice(deal, "side", "&Fixed leg", (side.capitalize() for side in SIDES))
        self.line(deal, "notional", "&Notional, $", "such as 200m")
        self.line(deal, "effective", "&Effective", "spot; or 1y, or a date")
        self.line(deal, "maturity", "&Maturity", "such as 5y, or a date")
        self._rate = self.line(deal, "rate", "Fixed &rate, %", "such as 3.39")
        for key, label in (("counterparty", "&Counterparty"), ("portfolio", "P&ortfolio")):
            field = self.line(deal, key, label)
            known = QCompleter(sorted(set(getattr(self.snapshot.trades, key).tolist()) - {""}), field)
            known.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            field.setCompleter(known)
        index = self.choice(conventions, "index", "&Index", INDEXES, self.usual_index())
        self.line(conventions, "spread", "&Spread, bp", "0")
        self.choice(conventions, "fixed_frequency", "Fixed fre&quency", FREQUENCIES)
        self.choice(conventions, "fixed_day_count", "Fixed &day count", DAY_COUNTS)
        self.choice(conventions, "float_frequency", "Floatin&g frequency", FREQUENCIES)
        self.choice(conventions, "calendar", "C&alendar", CALENDARS)
        self._trade_date = self.line(conventions, "trade_date", "&Trade date")
        columns = QHBoxLayout()
        columns.setSpacing(24)
        columns.addLayout(deal, 1)
        columns.addLayout(conventions, 1)
        self.body.setSpacing(10)
        self.body.addLayout(columns)
        self.body.addWidget(self._price_panel())
        self.use_par = button("Use &par rate", self._take_par)
        self.buttons.insertWidget(0, self.use_par)
        index.currentIndexChanged.connect(self._follow_index)
        self._follow_index()
        self.changed.connect(self._reprice)
        worker.drawn.connect(self._reprice)
        self._reprice()

    def _price_panel(self) -> QFrame:
        panel = QFrame()
        panel.setObjectName("pane")
        grid = QGridLayout(panel)
        self.read_back = Text(wrap=True)
        self.read_back.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        grid.addWidget(self.read_back, 0, 0, 1, len(_FIGURES))
        self.figures = {key: Text(name="figure") for key in _FIGURES}
        for column, (key, caption) in enumerate(_FIGURES.items()):
            grid.addWidget(Text(caption, "dim"), 1, column)
            grid.addWidget(self.figures[key], 2, column)
            grid.setColumnStretch(column, 1)
        return panel

    def _follow_index(self) -> None:
        for key, value in standard_conventions(INDEXES[self.texts()["index"]]).items():
            field = self.fields[key]
            assert isinstance(field, QComboBox)
            field.setCurrentText(value)

    def _take_par(self) -> None:
        if self._par is not None:
            self._rate.setText(f"{100 * self._par:.4f}")
            self._rate.setFocus()

    def _reprice(self) -> None:
        if not self.is_open or self.saving:
            return
        self._asked += 1
        asked, texts = self._asked, self.texts()
        self.setWindowTitle(f"New swap in {self.snapshot.path.name}")
        self._trade_date.setPlaceholderText(str(self.snapshot.date))
        self._show(None)
        self.read_back.say("Type a notional and a maturity to see the par rate.", "dim")
        if not texts["notional"] or not texts["maturity"]:
            self.say("")
            return
        try:
            terms, _ = typed_swap(texts, self.snapshot.date)
        except InputError as error:
            self.read_back.say("Mend the marked field to see the price.", "dim")
            self.say(sentence(error), "loss", error.field)
            return
        self.read_back.say(_in_words(terms, has_rate=bool(texts["rate"])))

        def priced(valuation: Valuation) -> None:
            if self.is_open and asked == self._asked:
                self._show(valuation, has_rate=bool(texts["rate"]))
                self.say(self._caution(terms, valuation), "warning")

        def refused(error: DeskError) -> None:
            if self.is_open and asked == self._asked:
                self.say(sentence(f"It cannot be priced: {error}"), "warning")

        self.worker.ask(lambda desk: desk.price(terms), priced, refused, redraws=False)

    def _show(self, valuation: Valuation | None, *, has_rate: bool = False) -> None:
        shown = dict.fromkeys(_FIGURES, NO_VALUE)
        self._par = None
        if valuation and valuation.complete:
            trade = valuation.trades
            shown["par"] = figure(100 * trade.par_rate[0], 4)
            self._par = None if shown["par"] == NO_VALUE else float(trade.par_rate[0])
            if has_rate:
                shown |= {key: figure(getattr(trade, key)[0]) for key in ("pv", "delta", "accrued")}
        for key, text in shown.items():
            self.figures[key].say(text, "dim" if text == NO_VALUE else "loss" if text[0] == "-" else "")
        self.use_par.setEnabled(self._par is not None)

    def _caution(self, terms: Swap, valuation: Valuation) -> str:
        if not valuation.complete:
            return sentence(f"It cannot be priced: {valuation.problems[0].reason}")
        if terms.maturity <= valuation.date:
            return "It has matured by the market date, so it has no value."
        return " ".join(map(sentence, valuation.warnings))

    def submit(self) -> None:
        texts = self.texts()
        try:
            for key, what in _NEEDED.items():
                if not texts[key]:
                    raise InputError(f"the swap needs {what}", key)
            terms, trade_date = typed_swap(texts, self.snapshot.date)
        except InputError as error:
            self.refuse(error)
            return
        self._asked += 1

        def done(trade: str) -> None:
            self.accept()
            self._booked(trade)

        parties = {key: texts[key] for key in ("counterparty", "portfolio")}
        self.save(lambda desk: desk.book(terms, trade_date=trade_date, **parties), done)


def _in_words(terms: Swap, *, has_rate: bool) -> str:
    rate = f"{exact(100 * terms.rate, 2)}%" if has_rate else "fixed"
    spread = f" {'plus' if terms.spread > 0 else 'less'} {plain(abs(shifted(terms.spread, 4)))} bp" * bool(terms.spread)
    return (
        f"The desk {terms.side}s {rate} on ${figure(terms.notional)} from {terms.effective} to {terms.maturity}, "
        f"and {'pays' if terms.side == 'receive' else 'receives'} {terms.index}{spread}."
    )

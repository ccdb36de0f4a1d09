"""The forms that add a quote, set the convexity model and record a fixing."""

import datetime as dt
from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLabel, QWidget

from desk.errors import InputError
from desk.files.cells import number, percent
from desk.files.layouts import quote_of
from desk.market.checks import a_date
from desk.market.contracts import Contract
from desk.market.convexity import PARAMETERS, HullWhite
from desk.market.indexes import INDEXES
from desk.market.quotes import COMPOUNDING, KINDS, KINDS_THAT_TAKE
from desk.text import counted, plain, shifted
from desk.ui.dialogs.form import Form
from desk.ui.widgets import Text, button
from desk.ui.worker import Worker
from desk.workflows.desk import Desk

_INDEX_TENOR = "as the index"
# The term's label and example, then the quote's.
_PROMPTS = {
    "deposit": ("&Term", "such as 3M", "&Rate, %", "such as 1.14"),
    "future": ("Con&tract", "such as EDZ03", "P&rice", "such as 98.83"),
    "swap": ("&Term", "such as 10Y", "Par &rate, %", "such as 4.51"),
    "discount": ("&Term", "such as 5Y", "Discount facto&r", "such as 0.8435"),
    "zero": ("&Term", "such as 5Y", "Zero &rate, %", "such as 3.40"),
}


class AddQuoteForm(Form):
    def __init__(self, parent: QWidget, worker: Worker, added: Callable[[str], None]) -> None:
        super().__init__(parent, worker, "Add a quote", "Add")
        self._added = added
        self._form = form = QFormLayout()
        self.body.addWidget(Text(f"To the market of {self.snapshot.date}"))
        self.body.addLayout(form)
        quotes = self.snapshot.market.quotes.values()
        self.choice(form, "curve", "C&urve", INDEXES, next((q.curve for q in quotes), self.usual_index()))
        kind = self.choice(form, "kind", "&Kind", KINDS, "future" if quotes else "deposit")
        self._term, self._quote = self.line(form, "term", "Term"), self.line(form, "quote", "Quote")
        self.line(form, "convexity_bp", "Conve&xity, bp", "from the convexity model, or none")
        self.line(form, "start", "&Starts on", "the third Wednesday")
        self.line(form, "end", "&Ends on", "the term after the market date")
        self.choice(form, "compounding", "Com&pounding", (_INDEX_TENOR, *COMPOUNDING))
        self.buttons.insertWidget(0, button("Add and &next", lambda: self.submit(again=True)))
        kind.currentIndexChanged.connect(self._suit_kind)
        self._suit_kind()
        self._term.setFocus()

    def _suit_kind(self) -> None:
        kind = self.texts()["kind"]
        for key, kinds in KINDS_THAT_TAKE.items():
            self._form.setRowVisible(self.fields[key], kind in kinds)
        term, term_example, quote, quote_example = _PROMPTS[kind]
        for field, text, example in ((self._term, term, term_example), (self._quote, quote, quote_example)):
            label = self._form.labelForField(field)
            assert isinstance(label, QLabel)
            label.setText(text)
            label.setBuddy(field)
            field.setPlaceholderText(example)
            field.clear()
        if kind == "future":
            self._term.setText(self._next_contract())
            self._term.selectAll()

    def _next_contract(self) -> str:
        market = self.snapshot.market
        strip = [Contract.named(q.term, market.date) for q in market.quotes.values() if q.kind == "future"]
        return max([Contract.front(market.date), *(contract.later(1) for contract in strip)]).quarterly.code

    def submit(self, *, again: bool = False) -> None:
        texts = self.texts()

        def work(desk: Desk) -> str:
            if not texts["quote"]:
                raise InputError("type the quote's price or rate", "quote")
            unset = [
                key
                for key, kinds in KINDS_THAT_TAKE.items()
                if texts["kind"] not in kinds or texts[key] in ("", _INDEX_TENOR)
            ]
            quote = quote_of({key: text for key, text in texts.items() if key not in unset})
            desk.add_quotes(quote)
            return quote.name

        def done(name: str) -> None:
            self._added(name)
            if not again:
                self.accept()
                return
            self._suit_kind()
            for key in ("convexity_bp", "start", "end"):
                self.fields[key].clear()
            self.say(f"Added {name}.", "gain")
            (self._quote if self._term.text() else self._term).setFocus()

        self.save(work, done)


class ConvexityForm(Form):
    def __init__(self, parent: QWidget, worker: Worker) -> None:
        super().__init__(parent, worker, "Convexity model", "Apply")
        market, form = self.snapshot.market, QFormLayout()
        purpose = f"Hull-White parameters for {market.date}. They adjust each future that has no adjustment of its own."
        self.body.addWidget(Text(purpose, wrap=True))
        self.body.addLayout(form)
        now = {name: plain(shifted(value, 2)) for name, value in market.parameters.items()}
        self.line(form, "mean_reversion", "&Mean reversion, % a year", "such as 3", now.get("mean_reversion", ""))
        self.line(form, "volatility", "Normal &volatility, % a year", "such as 1.1", now.get("volatility", ""))
        own = sum(quote.convexity_bp is not None for quote in market.quotes.values())
        self.clear_quoted = QCheckBox(f"&Clear the adjustments that {counted(own, 'future')} already had")
        if own:
            self.body.addWidget(self.clear_quoted)
        self.say("Leave both empty for no model.")

    def submit(self) -> None:
        texts, clear = self.texts(), self.clear_quoted.isChecked()

        def work(desk: Desk) -> None:
            model = HullWhite(*(percent(texts[name], name) for name in PARAMETERS)) if any(texts.values()) else None
            desk.set_hull_white(model, clear_quoted=clear)

        self.save(work)


class FixingForm(Form):
    """Opens on the first missing fixing, and moves on to the next until none is left."""

    def __init__(self, parent: QWidget, worker: Worker) -> None:
        super().__init__(parent, worker, "Enter a fixing", "Save")
        form = QFormLayout()
        self.body.addLayout(form)
        self._index = self.choice(form, "index", "&Index", INDEXES, self.usual_index())
        self._date = self.line(form, "date", "Fixing &date", "YYYY-MM-DD", str(self.snapshot.date))
        self._rate = self.line(form, "rate", "&Rate, %", "such as 1.14")
        self._remove = button("Re&move", lambda: self._store(remove=True), "Take this fixing off the record")
        self.buttons.insertWidget(0, self._remove)
        self._index.currentIndexChanged.connect(self._describe)
        self._date.textChanged.connect(self._describe)
        self._offer_next()

    def _missing(self) -> list[tuple[str, dt.date]]:
        return sorted({problem.fixing for problem in self.snapshot.valuation.problems if problem.fixing})

    def _offer_next(self) -> None:
        for index, date in self._missing()[:1]:
            self._index.setCurrentText(index)
            self._date.setText(str(date))
        self._rate.clear()
        self._rate.setFocus()
        self._describe()

    def _describe(self) -> None:
        texts = self.texts()
        try:
            rate = self.snapshot.market.fixings.rates.get((texts["index"], a_date(texts["date"], "date")))
        except InputError:
            rate = None
        self._remove.setEnabled(rate is not None)
        state = "Not on record." if rate is None else f"On record at {plain(shifted(rate, 2))}%."
        missing = len(self._missing())
        self.say(f"{state} The book lacks {counted(missing, 'fixing')}." if missing else state)

    def submit(self) -> None:
        self._store(remove=False)

    def _store(self, *, remove: bool) -> None:
        texts = self.texts()
        self.save(
            lambda desk: desk.set_fixing(
                texts["index"], texts["date"], None if remove else number(texts["rate"].removesuffix("%"), "rate")
            ),
            lambda _: self._offer_next() if self._missing() and not remove else self.accept(),
        )

"""The forms that add a quote, set the convexity model and record a fixing."""

import datetime as dt
from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from desk.dates.tenors import Tenor
from desk.errors import DeskError, InputError
from desk.files.cells import percent
from desk.files.records.layouts import quote_of
from desk.internals import internals
from desk.market.bond_futures import BondContract
from desk.market.checks import a_date
from desk.market.contracts import QUOTED_FUTURES, Contract, product_of, usual_product
from desk.market.convexity import PARAMETERS, HullWhite
from desk.market.indexes import TREASURY
from desk.market.quotes import BOND_FUTURE, COMPOUNDING, KINDS_THAT_TAKE, MEETING, QUOTED_AS, TURN, kinds_on
from desk.pricing.estimates import estimates_used
from desk.risk.valuation import lacks_a_run_of_fixings
from desk.text import counted, plain, shifted
from desk.ui.dialogs.form import Form
from desk.ui.questions import put_question
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, button
from desk.workflows.desk import Desk
from desk.workflows.entry.typed_terms import usual_index
from desk.workflows.screen.overtyped_market import enter_fixing
from desk.workflows.screen.overtyping import Question

_INDEX_TENOR = "as the index"
_SPREAD_ON = ("this curve's leg", "the other leg")
# By kind of quote: the label and placeholder of the term, and then those of the price or rate.
_PROMPTS = {
    "deposit": ("&Term", "such as 3M", "&Rate, %", "such as 1.14"),
    "future": ("Con&tract", "such as SR3H27, SR1F27, ZQV26 or EDZ03", "P&rice", "such as 98.83"),
    "swap": ("&Term", "such as 10Y", "Par &rate, %", "such as 4.51"),
    "spread": ("&Term", "such as 10Y", "Over T&reasuries, bp", "such as 47"),
    "basis": ("&Term", "such as 5Y", "Sp&read, bp", "such as 12.5"),
    MEETING: ("Decision da&te", "such as 2026-09-16", "Par &rate, %", "such as 3.66"),
    TURN: ("Year's or quar&ter's end", "such as 2026-12-31", "Sp&read, bp", "such as 15"),
    "bill": ("&Term", "such as 3M", "&Rate or price", "such as 3.79"),
    "bond": ("&Term", "such as 10Y", "P&rice or yield", "such as 99-16+"),
    BOND_FUTURE: ("Con&tract", "such as ZNZ26 or TYZ6", "P&rice", "such as 109-165 or 109.5"),
    "par": ("&Term", "such as 10Y", "Pa&r yield, %", "such as 4.10"),
    "discount": ("&Term", "such as 5Y", "Discount facto&r", "such as 0.8435"),
    "zero": ("&Term", "such as 5Y", "Zero &rate, %", "such as 3.40"),
}
_DATE_EXAMPLES = {
    ("start", "future"): "the third Wednesday",
    ("start", "bond"): "only if its first coupon is odd",
    ("end", "bill"): "the term after settlement",
    ("end", "bond"): "its maturity, as YYYY-MM-DD",
}


class AddQuoteForm(Form):
    """Adds a quote to a curve on the market date. Its fields follow the curve and the kind of quote."""

    writes = True

    def __init__(self, parent: QWidget, worker: Worker, curve: str, added: Callable[[str], None]) -> None:
        super().__init__(parent, worker, "Add a quote", "Add")
        self._last_kind = ""
        self._added, form, setup = added, QFormLayout(), self.snapshot.market.setup
        self.body.addWidget(Text(f"To the market of {self.snapshot.date}"))
        self.body.addLayout(form)
        self._curve = self.choice(form, "curve", "C&urve", setup.curves, curve or usual_index(self.snapshot.market))
        self._kind = self.choice(form, "kind", "&Kind", ())
        self._term, self._quote = self.line(form, "term", "Term"), self.line(form, "quote", "Quote")
        self._quoted_as = self.choice(form, "quoted_as", "Quoted &as", ())
        self.line(form, "coupon", "&Coupon, %", "such as 4.25")
        self.line(form, "convexity_bp", "Conve&xity, bp", "from the convexity model, or none")
        self._dates = {
            key: self.line(form, key, label) for key, label in (("end", "&Ends on"), ("start", "&Starts on"))
        }
        self.choice(form, "compounding", "Com&pounding", (_INDEX_TENOR, *COMPOUNDING))
        self.choice(form, "other_index", "A&gainst", setup.indexes, usual_index(self.snapshot.market))
        self.choice(form, "index", "Spread &on", _SPREAD_ON)
        self.buttons.insertWidget(0, button("Add and &next", lambda: self.submit(again=True)))
        self._curve.currentIndexChanged.connect(self._suit_curve)
        self._kind.currentIndexChanged.connect(self._suit_kind)
        self._suit_curve()
        self._term.setFocus()

    def _product(self) -> str:
        """Return the code of the futures that the chosen curve can take, or an empty string if there are none."""
        return usual_product(self.snapshot.market.setup.curves[self._curve.currentText()])

    def _has_overnight_futures(self) -> bool:
        product = self._product()
        return bool(product) and QUOTED_FUTURES[product].overnight

    def _suit_curve(self) -> None:
        """Offer the kinds of quote that the chosen curve can take."""
        curve, market = self._curve.currentText(), self.snapshot.market
        kinds = [kind for kind in kinds_on(curve) if kind != "future" or self._product()]
        needs_deposit = curve not in market.curves and not self._has_overnight_futures()
        usual = "bond" if curve == TREASURY else "deposit" if needs_deposit else "future"
        if market.setup.curves[curve].follows:
            usual = "basis"  # a lone deposit would replace the curve that it follows with a flat one
        with QSignalBlocker(self._kind):
            self._kind.clear()
            self._kind.addItems(kinds)
            self._kind.setCurrentText(usual if usual in kinds else "swap")
        self._suit_kind()

    def _taken(self) -> list[str]:
        """Return the keys of the optional fields that the chosen kind of quote has."""
        kind = self._kind.currentText()
        own_dates = kind == "future" and self._has_overnight_futures()
        return [key for key, kinds in KINDS_THAT_TAKE.items() if kind in kinds and not (key == "start" and own_dates)]

    def _suit_kind(self) -> None:
        """Show, label and reset the fields for the chosen kind of quote."""
        kind = self._kind.currentText()
        for key in KINDS_THAT_TAKE.keys() & self.fields.keys():
            self.show_row(key, visible=key in self._taken())
        term, term_example, quote, quote_example = _PROMPTS[kind]
        for field, text, example in ((self._term, term, term_example), (self._quote, quote, quote_example)):
            self.relabel(field.objectName(), text)
            field.setPlaceholderText(example)
            field.clear()
        for key, field in self._dates.items():
            field.setPlaceholderText(_DATE_EXAMPLES.get((key, kind), "the term after the market date"))
        style = self._quoted_as.currentText()
        self._quoted_as.clear()
        self._quoted_as.addItems(QUOTED_AS.get(kind, ()))
        if kind == self._last_kind:
            self._quoted_as.setCurrentText(style)
        self._last_kind = kind
        if kind in ("future", MEETING, TURN):
            self._term.setText(self._next_contract() if kind == "future" else self._next_date(kind))
            self._term.selectAll()
        QTimer.singleShot(0, self, self.fit_screen)

    def _next_date(self, kind: str) -> str:
        """Return the first coming decision, or end of a quarter, that the curve has no quote of this kind for."""
        market = self.snapshot.market
        if kind == MEETING:
            dates = list(market.setup.meetings.coming(market.date)[:-1])
        else:
            quarter = dt.date(market.date.year, (market.date.month - 1) // 3 * 3 + 1, 1)
            dates = [Tenor(3 * count, -1).after(quarter) for count in range(1, 9)]
        taken = {q.term for q in market.quotes.values() if (q.curve, q.kind) == (self._curve.currentText(), kind)}
        return next((str(date) for date in dates if str(date) not in taken), "")

    def _next_contract(self) -> str:
        """Return the code of the next contract after those quoted, or of the front one. Serial months are skipped."""
        market, product = self.snapshot.market, self._product()
        codes = [quote.term for quote in market.quotes.values() if quote.kind == "future"]
        strip = [Contract.named(code, market.date).later(1) for code in codes if product_of(code) == product]
        contract = max([Contract.front(market.date, product, market.setup), *strip])
        return (contract if contract.spec.monthly else contract.quarterly).code

    def submit(self, *, again: bool = False) -> None:
        """Add the quote. With `again`, stay open for the next one."""
        texts = self.texts()
        optional = {key: texts[key] for key in self._taken() if texts[key] not in ("", _INDEX_TENOR)}
        if optional.pop("index", "") == _SPREAD_ON[1]:
            optional["index"] = optional.pop("other_index")

        def work(desk: Desk) -> str:
            if not texts["quote"]:
                raise InputError("type the quote's price or rate", "quote")
            if texts["kind"] == BOND_FUTURE:
                texts["term"] = BondContract.named(texts["term"], desk.date, "term").code
            quote = quote_of({key: texts[key] for key in ("curve", "kind", "term", "quote")} | optional)
            desk.add_quotes(quote)
            return quote.name

        def done(name: str) -> None:
            self._added(name)
            if not again:
                self.accept()
                return
            self._suit_kind()
            for key in ("convexity_bp", "start", "end", "coupon"):
                self.fields[key].clear()
            self.say(f"Added {name}.", "gain")
            (self._quote if self._term.text() else self._term).setFocus()

        self.save(work, done)


class ConvexityForm(Form):
    """Sets or clears the Hull-White parameters that give the futures' convexity adjustments."""

    writes = True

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
            for name in PARAMETERS:
                if texts[name].startswith("+"):  # in the grid that would be a move
                    raise InputError("this takes a level and not a move; type it with no plus sign", name)
            model = HullWhite(*(percent(texts[name], name) for name in PARAMETERS)) if any(texts.values()) else None
            desk.set_hull_white(model, clear_quoted=clear)

        self.save(work)


class FixingForm(Form):
    """Enters or removes a fixing. It opens on the first missing or estimated one, and moves on until none is left."""

    writes = True

    def __init__(self, parent: QWidget, worker: Worker, index: str = "") -> None:
        super().__init__(parent, worker, "Enter a fixing", "Save")
        form = QFormLayout()
        self.body.addLayout(form)
        names = dict.fromkeys([*self.snapshot.market.series, *(name for name, _ in self._missing())])
        self._index = self.choice(form, "index", "&Index", names, index or usual_index(self.snapshot.market))
        self._date = self.line(form, "date", "Fixing &date", "YYYY-MM-DD", str(self.snapshot.date))
        self._rate = self.line(form, "rate", "&Rate, %", "such as 1.14")
        self._remove = button("Re&move", self._take_off, "Take this fixing off the record")
        self.buttons.insertWidget(0, self._remove)
        self._index.currentIndexChanged.connect(self._describe)
        self._date.textChanged.connect(self._describe)
        self._offer_next()

    def _missing(self) -> list[tuple[str, dt.date]]:
        """Return the index and date of each missing fixing, in the order in which the banner names them."""
        return list(dict.fromkeys(problem.fixing for problem in self.snapshot.valuation.problems if problem.fixing))

    def _awaited(self) -> list[tuple[str, dt.date]]:
        """Return the missing fixings, and then the estimated ones that count."""
        used = estimates_used(internals(self.snapshot.valuation).engine)
        return [*self._missing(), *(used.fixings if used else ())]

    def _offer_next(self) -> None:
        for index, date in self._awaited()[:1]:
            self._index.setCurrentText(index)
            self._date.setText(str(date))
        self._rate.clear()
        self._rate.setFocus()
        self._describe()

    def _describe(self) -> None:
        """Say whether the book has the fixing that the fields name, and how many it lacks."""
        texts, fixings = self.texts(), self.snapshot.market.fixings
        try:
            key = texts["index"], a_date(texts["date"], "date")
        except InputError:
            key = "", dt.date.min
        rate, known = fixings.rates.get(key), "Estimated" if key in fixings.estimated else "On record"
        self._remove.setEnabled(rate is not None)
        state = "Not on record." if rate is None else f"{known} at {plain(shifted(rate, 2))}%."
        if lacks_a_run_of_fixings(self.snapshot.valuation):
            state += " The book lacks a run of fixings; File > Import reads them from a file."
        elif any(problem.fixing for problem in self.snapshot.valuation.problems):
            state += f" The book lacks {counted(len(self._missing()), 'fixing')}."
        self.say(state)

    def submit(self) -> None:
        texts = self.texts()
        self._store(lambda desk: enter_fixing(desk, texts["index"], a_date(texts["date"], "date"), texts["rate"]))

    def refuse(self, error: DeskError) -> None:
        """Show an error. If it is a `Question`, ask it, and save what the user chooses."""
        if isinstance(error, Question):
            put_question(self, error, self._store, lambda: self.refuse(InputError(str(error), "rate")))
        else:
            super().refuse(error)

    def _store(self, work: Callable[[Desk], object]) -> None:
        self.save(work, lambda _: self._offer_next() if self._awaited() else self.accept())

    def _take_off(self) -> None:
        texts = self.texts()
        self.save(lambda desk: desk.set_fixing(texts["index"], texts["date"], None))

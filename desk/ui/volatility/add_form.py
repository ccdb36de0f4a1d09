"""The form that adds a volatility, a correlation or a mean reversion."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFormLayout, QWidget

from desk.errors import InputError
from desk.files.cells import number
from desk.files.records.layouts import quoted_value
from desk.internals import internals
from desk.market.quotes import Quote
from desk.market.volatilities import (
    CAP_VOL,
    CORRELATION,
    FUTURE_VOL,
    FX_VOL,
    LOGNORMAL,
    MEAN_REVERSION,
    NORMAL,
    RATE_VOLS,
    SWAPTION_VOL,
    WITH_STRIKES,
    volatility_unit,
)
from desk.pricing.smiles.strikes import Strike
from desk.text import plain
from desk.ui.dialogs.form import Form
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, button
from desk.workflows.desk import Desk
from desk.workflows.market.smile_edits import first_of
from desk.workflows.studies.options import model_of

_SHIFTED = "shifted lognormal"
KIND_NAMES = {
    SWAPTION_VOL: "Swaption",
    CAP_VOL: "Cap",
    FUTURE_VOL: "Future",
    FX_VOL: "Exchange rate",
    CORRELATION: "Correlation",
    MEAN_REVERSION: "Mean reversion",
}
_KINDS = {name: kind for kind, name in KIND_NAMES.items()}
# The term's label and example, and what the quote is for.
_PROMPTS = {
    SWAPTION_VOL: ("Expiry and &tenor", "such as 1Yx5Y", "It values swaptions; on TREASURY, bond options."),
    CAP_VOL: ("&Term", "such as 5Y", "The flat volatility of a cap of that term."),
    FUTURE_VOL: ("Con&tract", "such as SR3H27", "The volatility of the future's rate. The default is the caps'."),
    FX_VOL: ("&Term", "such as 1Y", "The FX volatility of a foreign index's currency, for diff swaps."),
    CORRELATION: ("&Term", "such as 1Y", "The correlation of a foreign index with its FX rate, for diff swaps."),
    MEAN_REVERSION: ("&Term", "", "Hull-White's mean reversion, for Bermudans and cancellable swaps."),
}
_VALUES = {CORRELATION: ("Co&rrelation", "from -1 to 1"), MEAN_REVERSION: ("Mean &reversion, %", "such as 3")}


class AddVolatilityForm(Form):
    """Adds one quote to a curve's volatilities. Its fields follow the kind of quote and the model."""

    writes = True

    def __init__(
        self, parent: QWidget, worker: Worker, curve: str, kind: str, added: Callable[[Quote], None], term: str = ""
    ) -> None:
        """Given a `term`, the form opens ready for a strike of that point."""
        super().__init__(parent, worker, "Add a volatility", "Add")
        self._added, form = added, QFormLayout()
        self.body.addWidget(Text(f"To the market of {self.snapshot.date}"))
        self.body.addLayout(form)
        self._curve = self.choice(form, "curve", "C&urve", self.snapshot.market.setup.curves, curve)
        self._kind = self.choice(form, "kind", "&Kind", _KINDS, KIND_NAMES[kind])
        self._model = self.choice(form, "quoted_as", "&Model", (NORMAL, LOGNORMAL, _SHIFTED))
        self._shift = self.line(form, "shift", "&Shift, %", "such as 2")
        self._term = self.line(form, "term", "Term", text=term)
        self._strike = self.line(form, "strike", "Str&ike", "at the money, or such as +50bp or 4.5%")
        self._quote = self.line(form, "quote", "Quote")
        self.buttons.insertWidget(0, button("Add and &next", lambda: self.submit(again=True)))
        for box in (self._curve, self._kind):
            box.currentIndexChanged.connect(self._suit_surface)
        self._model.currentIndexChanged.connect(self._suit_model)
        self._suit_surface()
        (self._quote if kind == MEAN_REVERSION else self._strike if term else self._term).setFocus()

    def _suit_surface(self) -> None:
        """Label the fields for the chosen kind, and take the model of its surface's existing quotes."""
        kind = _KINDS[self._kind.currentText()]
        if like := first_of(self.snapshot.market, self._curve.currentText(), kind):
            self._model.setCurrentText(_SHIFTED if like.shift else like.quoted_as or NORMAL)
            self._shift.setText(plain(like.shift) if like.shift else "")
        label, example, purpose = _PROMPTS[kind]
        self.relabel("term", label)
        self._term.setPlaceholderText(example)
        self.show_row("term", visible=kind != MEAN_REVERSION)
        self.show_row("strike", visible=kind in WITH_STRIKES)
        self.show_row("quoted_as", visible=kind in RATE_VOLS)
        self.say(purpose)
        self._suit_model()

    def _suit_model(self) -> None:
        """Label the value with the chosen model's unit, and show the shift if the model has one."""
        kind, model = _KINDS[self._kind.currentText()], self._model.currentText()
        normal = kind in RATE_VOLS and model == NORMAL
        usual = ("&Volatility, bp a year", "such as 85") if normal else ("&Volatility, % a year", "such as 20")
        label, example = _VALUES.get(kind, usual)
        self.relabel("quote", label)
        self._quote.setPlaceholderText(example)
        self.show_row("shift", visible=kind in RATE_VOLS and model == _SHIFTED)
        QTimer.singleShot(0, self, self.fit_screen)

    def submit(self, *, again: bool = False) -> None:
        """Add the quote. With `again`, stay open for the next one."""
        texts = self.texts()

        def work(desk: Desk) -> Quote:
            quote = _quote_of(texts)
            like = first_of(internals(desk).session.current_engine().market, quote.curve, quote.kind)
            if like and model_of(like) != model_of(quote) and quote.kind != FUTURE_VOL:
                raise InputError(
                    f"the others of this surface are {model_of(like)}; to change its model, remove them first",
                    "quoted_as",
                )
            desk.add_quotes(quote)
            return quote

        def done(quote: Quote) -> None:
            self._added(quote)
            if not again:
                self.accept()
                return
            self._quote.clear()
            following = self._strike if quote.has_strike else self._term
            following.selectAll()
            following.setFocus()
            self.say(f"Added {quote.name}.", "gain")

        self.save(work, done)


def _quote_of(texts: dict[str, str]) -> Quote:
    kind = _KINDS[texts["kind"]]
    model = (NORMAL if texts["quoted_as"] == NORMAL else LOGNORMAL) if kind in RATE_VOLS else None
    shift = number(texts["shift"].removesuffix("%"), "shift") if model and texts["quoted_as"] == _SHIFTED else None
    if not texts["quote"]:
        raise InputError("type its value", "quote")
    value = quoted_value(texts["quote"], kind, volatility_unit(kind, model))
    term = "all" if kind == MEAN_REVERSION else texts["term"]
    bp, percent = Strike.parse(texts["strike"]) if kind in WITH_STRIKES and texts["strike"] else Strike()
    return Quote(texts["curve"], kind, term, value, quoted_as=model, shift=shift, strike_bp=bp, strike=percent)

"""The ticket's fields: which a product shows, and the conventions that follow its index."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from desk.errors import InputError
from desk.files.records.term_cells import FACTS, FLAGS, TERM_COLUMNS
from desk.market.checks import one_of
from desk.market.indexes import SOFR
from desk.risk.deals import UNKNOWNS
from desk.trades.fields.declaration import Label
from desk.trades.products import PRODUCTS
from desk.trades.stubs import INTERPOLATED, STUB_INDEXES
from desk.trades.swaps import INDEX_LIMITS
from desk.trades.terms import CHOICES, LONG
from desk.ui.dialogs.form import Form
from desk.ui.ticket.fields import (
    CONVENTIONS,
    DEAL,
    FIELDS,
    LEG_RULES,
    POSITIONS,
    PRODUCT_NAMES,
    field_of,
)
from desk.ui.widgets.basic import completing, tip
from desk.workflows.entry.typed_terms import columns_of, usual_index, usual_terms

_USUAL = "usual"
_SIDES = {side.capitalize(): at for product in PRODUCTS.values() for at, side in enumerate(product.sides)}
_POSITION_OF = {
    label: position
    for labels in POSITIONS.values()
    for label, position in zip(labels, CHOICES["position"], strict=True)
}
_CONVENTIONS = CONVENTIONS.keys() & CHOICES.keys()
_WITHOUT_A_RIGHT = ("spread_steps_bp", *INDEX_LIMITS, *(f"{each}_steps" for each in INDEX_LIMITS))


def _unset(key: str) -> str:
    """Return the first choice of an optional list, which stands for an empty value."""
    return (key in LEG_RULES and LEG_RULES[key].example) or _USUAL


class TermsForm(Form):
    """The ticket's fields, without its pricing. Each field's key is its column in a trades file."""

    _filled: dict[str, str]  # the conventions as last filled in; one that differs is the user's choice

    def column(self, fields: Mapping[str, Label]) -> QWidget:
        """Make those fields, and return them as one column."""
        column, setup = QWidget(), self.snapshot.market.setup
        form = QFormLayout(column)
        form.setContentsMargins(0, 0, 0, 0)
        lists: dict[str, Iterable[str]] = {
            **{key: each if key in CONVENTIONS | DEAL else (_unset(key), *each) for key, each in CHOICES.items()},
            "type": PRODUCT_NAMES,
            "side": (),
            "index": setup.indexes,
            "other_index": setup.indexes,
            "discount_curve": (_USUAL, *setup.curves),
            **dict.fromkeys(FLAGS, ("no", "yes")),
            "position": POSITIONS["swaption"],
            "solve": (),
        }
        for key, field in fields.items():
            if key in lists:
                chosen = usual_index(self.snapshot.market) if key == "index" else ""
                self.choice(form, key, field.label, lists[key], chosen)
            else:
                self.line(form, key, field.label, field.example)
            self.fields[key].setToolTip(tip(field.hint))
        form.setVerticalSpacing(4)
        return column

    def wire_fields(self) -> None:
        """Add the fields' completions and connect their signals. Call this once every column is made."""
        snapshot = self.snapshot
        offered = {**snapshot.names, "back_to_back": snapshot.names["counterparty"]}
        futures = [name for name, quote in snapshot.market.quotes.items() if quote.kind == "future"]
        tenors = [name for name, index in snapshot.market.setup.indexes.items() if not index.overnight]
        for key, names in {
            **offered,
            "contract": futures,
            "constant_maturity": [f"{rate}-{years}Y" for rate in ("CMS", "CMT") for years in (2, 5, 10, 30)],
            **dict.fromkeys(STUB_INDEXES, (INTERPOLATED, *tenors)),
            "sector": set(snapshot.trades.sector.tolist()) - {""},
        }.items():
            completing(self.entry(key), names)
        self.box("type").currentIndexChanged.connect(self._follow_product)
        self.box("type").setMaxVisibleItems(len(PRODUCT_NAMES))
        self.box("in_arrears").currentIndexChanged.connect(self._show_rows)
        for key in ("index", "other_index"):
            self.box(key).currentIndexChanged.connect(self._follow_index)
        self._follow_product()

    def box(self, key: str) -> QComboBox:
        """Return a field that is a drop-down list."""
        field = self.fields[key]
        assert isinstance(field, QComboBox)
        return field

    def entry(self, key: str) -> QLineEdit:
        """Return a field that is a line of text."""
        field = self.fields[key]
        assert isinstance(field, QLineEdit)
        return field

    @property
    def kind(self) -> str:
        """The chosen product's type, such as "swap"."""
        return PRODUCT_NAMES[self.box("type").currentText()]

    def terms(self) -> dict[str, str]:
        """Return the texts of the chosen product's fields, keyed as the columns of a trades file."""
        texts = self.texts()
        texts["position"] = _POSITION_OF[texts["position"]]
        unset = [
            key
            for key, field in self.fields.items()
            if isinstance(field, QComboBox) and texts[key] in (_unset(key), "no")
        ]
        return {key: "" if key in unset else texts[key] for key in (*FACTS[2:], *columns_of(self.kind))} | {
            "type": self.kind
        }

    def fill(self, texts: Mapping[str, str]) -> None:
        """Set fields by key. An empty text restores the default. Raise `InputError` for a choice that a list lacks."""
        with QSignalBlocker(self):
            for key in sorted(texts, key=lambda key: (key != "type", key != "index", key != "other_index")):
                self._put(key, texts[key])
        self.changed.emit()

    def held(self, key: str) -> str:
        """Return the text with which `fill` would restore a field. It is empty for a convention at its default."""
        text = self.kind if key == "type" else self.texts()[key]
        return "" if text == self._filled.get(key) else text

    def _put(self, key: str, text: str) -> None:
        field = self.fields[key]
        if isinstance(field, QLineEdit):
            field.setText(text)
        elif key == "type":
            field.setCurrentIndex(list(PRODUCT_NAMES.values()).index(text or "swap"))
        elif key == "position":
            field.setCurrentIndex(int(one_of(_POSITION_OF.get(text, text) or LONG, CHOICES[key], key) != LONG))
        elif key == "side" and text in _SIDES:  # it may be another product's word for the side
            field.setCurrentIndex(_SIDES[text])
        elif text := text or self._filled.get(key) or (usual_index(self.snapshot.market) if key == "index" else ""):
            field.setCurrentText(one_of(text, [field.itemText(at) for at in range(field.count())], key))
        elif key != "other_index":
            field.setCurrentIndex(0)

    def _follow_product(self) -> None:
        """Show, label and set up the fields for the chosen product."""
        kind, side = self.kind, self.box("side")
        with QSignalBlocker(self):
            chosen = max(side.currentIndex(), 0)
            side.clear()
            side.addItems([each.capitalize() for each in PRODUCTS[kind].sides])
            side.setCurrentIndex(chosen)
            for at, text in enumerate(POSITIONS.get(kind, ())):
                self.box("position").setItemText(at, text)
            self._offer_unknowns()
        for key in FIELDS:
            own = field_of(kind, key)
            self.relabel(key, own.label)
            self.fields[key].setToolTip(tip(own.hint))
            if isinstance(entry := self.fields[key], QLineEdit) and key != "trade_date":
                entry.setPlaceholderText(own.example)
        self._show_rows()
        self._filled = {}
        self._separate_indexes()
        self._follow_index()

    def _offer_unknowns(self) -> None:
        """List the fields that the solver can change. The premium is the default, if the product has one."""
        solve, columns = self.box("solve"), columns_of(self.kind)
        names = [name for name in UNKNOWNS if TERM_COLUMNS[name] in columns]
        solve.clear()
        solve.addItems([name.replace("_", " ") for name in names])
        solve.setCurrentText("premium")

    def _show_rows(self) -> None:
        """Show the chosen product's fields.

        A swaption or a cancellable swap cannot be in arrears, step its spread or limit its index, so it shows those
        fields only while they hold an entry that the user must clear.
        """
        shown = set(columns_of(self.kind))
        if self.kind in POSITIONS and self.box("in_arrears").currentText() == "no":
            shown.remove("in_arrears")
        if self.kind in POSITIONS:
            shown -= {key for key in _WITHOUT_A_RIGHT if not self.entry(key).text()}
        for key in self.fields.keys() & TERM_COLUMNS.values():
            self.show_row(key, visible=key in shown)

    def _follow_index(self) -> None:
        """Set the conventions to those of the chosen index, except for any that the user has changed."""
        if self.kind != "basis":
            self._separate_indexes()
        texts = self.texts()
        with suppress(InputError), QSignalBlocker(self):  # pricing says what is wrong
            if "contract" not in columns_of(self.kind):
                usual = asdict(usual_terms(self.kind, texts["index"], texts["other_index"], self.snapshot.market))
                for key in _CONVENTIONS & usual.keys():
                    if texts[key] == self._filled.get(key, texts[key]):
                        self.box(key).setCurrentText(usual[key])
                    self._filled[key] = usual[key]
        self.changed.emit()

    def _separate_indexes(self) -> None:
        """Change the other index if it equals the first, so that a basis swap starts with two different ones."""
        index, other = self.box("index").currentText(), self.box("other_index")
        if other.currentText() == index:
            with QSignalBlocker(other):
                other.setCurrentText("FEDFUNDS" if index == SOFR else SOFR)

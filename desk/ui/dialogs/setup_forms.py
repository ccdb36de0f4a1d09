"""The forms for what holds on every date: a curve's settings, a user's index, and holidays."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QWidget

from desk.arrays import as_dates
from desk.dates.calendars import MARKETS
from desk.errors import InputError
from desk.files.cells import number
from desk.files.records.layouts import definition_of
from desk.market.indexes import SOFR, TERM_INDEX_CHOICES, TREASURY, TermIndex
from desk.market.setup import INTERPOLATIONS, MEETINGS, holiday_key, interpolations_of
from desk.text import listed, plain, shifted
from desk.ui.dialogs.form import Form
from desk.ui.threads.worker import Worker
from desk.ui.widgets.basic import Text, button
from desk.workflows.desk import Desk

_NO_PROXY = "none"
_MONTH_END = "When spot is a month's last business day, quoted swaps and deposits roll on month ends."
_SHAPES = dict(
    zip(
        (*INTERPOLATIONS, MEETINGS),
        (
            "Forward rates are flat between nodes, and each quote's risk stays local.",
            "Zero rates run straight between nodes.",
            "Forward rates are smooth, and a trade has some risk to distant quotes.",
            "Overnight forward rates are flat between the Fed's decisions as far as the front quotes reach.",
        ),
        strict=True,
    )
)


class CurveForm(Form):
    """Sets a curve's interpolation, month-end rule and proxy."""

    writes = True

    def __init__(self, parent: QWidget, worker: Worker, curve: str) -> None:
        super().__init__(parent, worker, "Curve settings", "Apply")
        form, curves = QFormLayout(), self.snapshot.market.setup.curves
        self.body.addWidget(
            Text("These hold on every date. A proxy is followed on a date when the index has no quotes.", wrap=True)
        )
        self.body.addLayout(form)
        self._curve = self.choice(form, "curve", "C&urve", curves, curve)
        self._shape = self.choice(form, "interpolation", "&Interpolation", INTERPOLATIONS)
        self.month_end = QCheckBox("&Month-end rule for its quotes")
        self.month_end.toggled.connect(self.changed)
        form.addRow("", self.month_end)
        self._proxy = self.choice(form, "proxy", "&Proxy", (_NO_PROXY, *curves))
        self._spread = self.line(form, "proxy_spread", "&Spread over it, bp", "0")
        self._curve.currentIndexChanged.connect(self._load)
        self.changed.connect(self._describe)
        self._load()

    def tab_stops(self) -> list[QWidget]:
        return [self._curve, self._shape, self.month_end, self._proxy, self._spread]

    def _load(self) -> None:
        name = self._curve.currentText()
        rule = self.snapshot.market.setup.rule(name)
        with QSignalBlocker(self._shape):
            self._shape.clear()
            self._shape.addItems(interpolations_of(name))
            self._shape.setCurrentText(rule.interpolation)
        self.month_end.setChecked(rule.month_end)
        self.month_end.setEnabled(name != TREASURY)
        self._proxy.setCurrentText(rule.proxy or _NO_PROXY)
        self._proxy.setEnabled(name not in (SOFR, TREASURY))
        self._spread.setText(plain(shifted(rule.proxy_spread, 4)) if rule.proxy_spread else "")
        self._describe()

    def _describe(self) -> None:
        """Explain the settings that are chosen."""
        self._spread.setEnabled(self._proxy.currentText() != _NO_PROXY)
        sentences = [_SHAPES[self._shape.currentText()]]
        if (plot := self.snapshot.plots.get(self._curve.currentText())) and plot.bases:
            sentences.append(f"It is quoted by basis, so that applies to its spread over {' and '.join(plot.bases)}.")
        if self.month_end.isChecked():
            sentences.append(_MONTH_END)
        self.say(" ".join(sentences))

    def submit(self) -> None:
        texts = self.texts()
        proxy = "" if texts["proxy"] == _NO_PROXY else texts["proxy"]
        shape, month_end = texts["interpolation"], self.month_end.isChecked()

        def work(desk: Desk) -> None:
            spread = shifted(number(texts["proxy_spread"] or "0", "proxy_spread"), -4) if proxy else 0.0
            desk.set_curve(texts["curve"], interpolation=shape, proxy=proxy, proxy_spread=spread, month_end=month_end)

        self.save(work)


class IndexForm(Form):
    """Defines a term index. Typing an existing index's name loads its conventions, to change or remove it."""

    writes = True

    def __init__(self, parent: QWidget, worker: Worker) -> None:
        super().__init__(parent, worker, "Define an index", "Save")
        form, usual = QFormLayout(), TermIndex("NEW", "1M")
        self.body.addWidget(Text("A term rate of your own, such as commercial paper or a cost of funds.", wrap=True))
        self.body.addLayout(form)
        self._name = self.line(form, "name", "&Name", "such as CP-1M")
        labels = {"tenor": "&Tenor", "day_count": "&Day count", "calendar": "C&alendar", "currency": "C&urrency"}
        for key, label in labels.items():
            self.choice(form, key, label, TERM_INDEX_CHOICES[key], getattr(usual, key))
        self.line(form, "spot_days", "Days from &fixing to start", "", str(usual.spot_days))
        for key, label in (
            ("fixed_frequency", "Its swap's fixed fre&quency"),
            ("fixed_day_count", "Its swap's fixed day &count"),
        ):
            self.choice(form, key, label, TERM_INDEX_CHOICES[key], getattr(usual, key))
        self.fields["currency"].setToolTip("An index of another currency is paid on a dollar notional, in a diff swap.")
        self._remove = button("Re&move", self._delete)
        self.buttons.insertWidget(0, self._remove)
        self._name.textChanged.connect(self._load)
        self._load()

    def _load(self) -> None:
        definitions = self.snapshot.market.setup.definitions
        known = definitions.get(self._name.text().strip().upper())
        self._remove.setEnabled(known is not None)
        if not known:
            own = f" This book defines {listed(list(definitions), 6)}." if definitions else ""
            self.say(f"Then add its quotes, or give it a proxy in Curve settings.{own}")
            return
        for key, field in self.fields.items():
            if isinstance(field, QComboBox):
                field.setCurrentText(getattr(known, key))
            elif key != "name":
                field.setText(str(getattr(known, key)))
        self.say(f"{known.name} is already defined. Changing it changes the value of its trades.", "warning")

    def _delete(self) -> None:
        name = self._name.text()
        self.save(lambda desk: desk.remove_index(name))

    def submit(self) -> None:
        cells = {key: text for key, text in self.texts().items() if text}
        self.save(lambda desk: desk.define_index(definition_of(cells)))


class HolidayForm(Form):
    """Turns a business day of one calendar into a holiday, or a holiday into a business day."""

    writes = True

    def __init__(self, parent: QWidget, worker: Worker) -> None:
        super().__init__(parent, worker, "Holidays", "Close the day")
        form = QFormLayout()
        self.body.addWidget(
            Text("NY is the Federal Reserve's calendar, and SOFR the bond market's. Each changes alone.", wrap=True)
        )
        self.body.addLayout(form)
        self.choice(form, "calendar", "C&alendar", MARKETS)
        self.line(form, "date", "&Date", "YYYY-MM-DD")
        self._changes = Text(tone="dim", wrap=True)
        self.body.addWidget(self._changes)
        self.changed.connect(self._describe)
        self._describe()

    def _is_open(self) -> bool:
        """Return whether the typed date is now a business day. Raise `InputError` if it cannot be read."""
        texts = self.texts()
        name, date = holiday_key(texts["calendar"], texts["date"])
        return bool(self.snapshot.market.setup.calendars[name].is_open(as_dates(date)))

    def _describe(self) -> None:
        name = self.texts()["calendar"]
        changes = [
            f"{date} {'closed' if closed else 'opened'}"
            for (calendar, date), closed in self.snapshot.market.setup.holidays.items()
            if calendar == name
        ]
        self._changes.setText(f"Changed in this book: {listed(changes, 6) or 'none'}.")
        try:
            is_open = self._is_open()
        except InputError:
            self.say("")
        else:
            self.say(f"It is now {'a business day' if is_open else 'a holiday'}.")
            self.ok.setText("Close the day" if is_open else "Open the day")

    def submit(self) -> None:
        texts = self.texts()
        try:
            closed, (name, date) = self._is_open(), holiday_key(texts["calendar"], texts["date"])
        except InputError as error:
            self.refuse(error)
            return
        as_usual = closed != bool(MARKETS[name].is_open(as_dates(date)))
        self.save(lambda desk: desk.set_holiday(name, date, None if as_usual else closed))

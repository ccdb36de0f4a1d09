"""The fields in which the user supplies what an import's files do not say, such as their date or units."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from desk.files.records.reading import Choice, Reading
from desk.text import quoted
from desk.ui.widgets.basic import Text, restyle
from desk.ui.widgets.fields import DropDown

_LABELS = {
    "kind": "&Holds",
    "sheet": "&Sheet",
    "date": "&Date of the quotes",
    "curve": "C&urve or index",
    "futures": "Con&tract",
    "party": "The des&k is",
    "portfolio": "&Portfolio",
    "dates": "Dates ha&ve their",
    "decimal": "Decimal &mark",
    "rates": "Rat&es",
    "vols": "Volatilit&y",
    "shift": "Shi&ft %",
    "strikes": "Stri&kes are",
    "smile": "Figures are",
    "vol_unit": "Unit",
    "convexity": "Conve&xity is",
    "compounding": "&Zero rates compound",
    "forecasts": "Future rates &are",
    "encoding": "Code pa&ge",
    "text": "",  # each is labelled with the words that it is about
}
_EXAMPLES = {"date": "YYYY-MM-DD", "portfolio": "none", "shift": "none"}
_CAPITALISED = ("kind", "vols", "strikes", "smile", "convexity", "compounding", "forecasts", "text")
_ACROSS = 3

_Key = tuple[str, tuple[str, ...]]  # an option, and what it is about: the two parties, or the words of a text


class ImportChoices(QWidget):
    """A grid with a field for each option that the files raise. A field that needs an answer is outlined."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[_Key, QLineEdit | DropDown] = {}
        self._labels: dict[_Key, QWidget] = {}
        self._answers: dict[_Key, str] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        for across in range(_ACROSS):
            self._grid.setColumnStretch(2 * across + 1, 1)

    def given(self) -> dict[str, Any]:
        """Return the user's answers as keyword arguments for the import's `Options`."""
        parties = tuple(value for (option, _), value in self._answers.items() if option == "party")
        texts = {about[0]: value for (option, about), value in self._answers.items() if option == "text"}
        return {option: value for (option, _), value in self._answers.items()} | {"party": parties, "text": texts}

    def forget(self) -> None:
        """Drop every answer and every field, before another file is read."""
        self._answers.clear()
        self.offer([])

    def field(self, option: str) -> QLineEdit | DropDown:
        return next(field for (name, _), field in self.fields.items() if name == option)

    def first_open(self) -> QWidget | None:
        """Return the first field that still needs an answer, if any."""
        return next((field for field in self.fields.values() if field.property("refused")), None)

    def suggest(self, answers: Mapping[str, str]) -> bool:
        """Fill in the open questions that the user has not touched, by option. Return whether any was filled in."""
        before = len(self._answers)
        for key, field in self.fields.items():
            if field.property("refused") and key not in self._answers and (value := answers.get(key[0])):
                if isinstance(field, DropDown):
                    field.setCurrentIndex(field.findData(value))
                else:
                    field.setText(value)
        return len(self._answers) > before

    def offer(self, readings: Sequence[Reading]) -> None:
        """Show the fields for these readings.

        An option applies to every file, so it is shown only if the files agree on it, one needs an answer, or the user
        has already given one.
        """
        groups: dict[_Key, list[Choice]] = {}
        for each in (each for reading in readings for each in reading.choices if each.option != "columns"):
            parties = tuple(each.choices) if each.option == "party" else ()
            about = (each.about.casefold(),) if each.about else parties
            groups.setdefault((each.option, about), []).append(each)
        shown = {
            key: next((each for each in group if each.question), group[0])
            for key, group in groups.items()
            if any(each.question for each in group) or key in self._answers or len({each.value for each in group}) == 1
            if key[0] != "kind" or len(readings) == 1 or key in self._answers
        }
        for key in self.fields.keys() - shown.keys() - self._answers.keys():
            for widget in (self.fields.pop(key), self._labels.pop(key)):
                self._grid.removeWidget(widget)
                widget.hide()
                widget.deleteLater()
        for key, choice in shown.items():
            self._fill(key, choice)
        order = sorted(self.fields, key=lambda key: list(_LABELS).index(key[0]))
        self.fields = {key: self.fields[key] for key in order}
        for at, key in enumerate(order):
            down, across = divmod(at, _ACROSS)
            self._grid.addWidget(self._labels[key], down, 2 * across)
            self._grid.addWidget(self.fields[key], down, 2 * across + 1)
            self.fields[key].show()  # now, so that it can take the focus
        self.setVisible(bool(order))

    def _fill(self, key: _Key, choice: Choice) -> None:
        field = self.fields.get(key) or self._made(key, choice)
        restyle(field, "refused", bool(choice.question))
        if isinstance(field, DropDown):
            items = {"": "Every sheet"} | dict(choice.choices) if choice.option == "sheet" else choice.choices
            with QSignalBlocker(field):
                if [field.itemData(at) for at in range(field.count())] != list(items):
                    field.clear()
                    for value, words in items.items():
                        text = f"{value}, {words}" if choice.option in ("vols", "vol_unit") else words
                        field.addItem(text.capitalize() if choice.option in _CAPITALISED else text, value)
                field.setCurrentIndex(field.findData(self._answers.get(key, choice.value)))

    def _made(self, key: _Key, choice: Choice) -> QLineEdit | DropDown:
        """Make and register the field and the label for an option."""

        def answer(value: str) -> None:
            self._answers[key] = value.strip()
            self.changed.emit()

        field: QLineEdit | DropDown
        if choice.option in _EXAMPLES:
            field = QLineEdit(placeholderText=_EXAMPLES[choice.option])
            field.textChanged.connect(answer)
        else:
            field = box = DropDown()
            box.setPlaceholderText("Choose…")
            box.setSizeAdjustPolicy(DropDown.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.currentIndexChanged.connect(lambda: answer(box.currentData() or ""))
        self._labels[key] = label = Text(_LABELS[choice.option] or quoted(choice.about, 24).replace("&", "&&"))
        label.setBuddy(field)
        self.fields[key] = field
        return field

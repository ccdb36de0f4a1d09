"""Keep the ticket's fields in step with its line of shorthand, and warn of entries that the line does not show."""

from collections.abc import Mapping
from typing import NamedTuple

from desk.errors import InputError
from desk.market.indexes import SOFR
from desk.text import listed
from desk.ui.ticket.fields import FIELDS, PAIR
from desk.ui.ticket.terms_form import TermsForm
from desk.ui.ticket.texts import of_the_contract
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_readings import Caution

_KEYS = (*FIELDS, *PAIR)
# These lists always show a choice, so a value in one does not mean that it is left over from an earlier deal.
_ALWAYS_CHOSEN = ("type", "side", "position", "right", "index", "other_index", "exercise", "delivery")
_LONGEST_SHOWN = 24


class _Edit(NamedTuple):
    """A change that the user made directly in a field."""

    text: str
    overrides: str | None  # what the line gave for the field when it was edited, if anything


def _described(key: str, text: str) -> str:
    """Return a field's name and its text, for a caution."""
    shown = text if len(text) <= _LONGEST_SHOWN else "as typed"
    return f"{key.replace('_', ' ')} {shown or 'left empty'}"


class LineFields:
    """Fills the ticket's fields from its shorthand, afresh at each edit, so a half-typed word leaves no trace.

    Three sources apply, each overriding the one before: what the ticket opened with, the user's edits of the fields,
    and the line. An edit that overrides a word of the line holds for as long as that word is unchanged.
    """

    def __init__(self, form: TermsForm, opened_with: Mapping[str, str]) -> None:
        self._form, self._opened_with = form, opened_with
        own = form.terms()
        self._start = {key: form.held(key) if key in own else "" for key in _KEYS}
        self._edits: dict[str, _Edit] = {}
        self._kept: list[str] = []  # the fields whose entries did not come from the line when it was last read
        self._note_fields()
        self.line: Shorthand | None = None  # the last line that could be parsed
        self.error: InputError | None = None  # why the current line is refused, if it is

    def read(self, text: str, *, afresh: bool) -> None:
        """Fill the fields from the line. `afresh` first puts all of them back as they were when the ticket opened."""
        form, self.error = self._form, None
        self._note_edits()
        if afresh:
            self._edits, self.line = {}, None
            form.fill(self._start | {"profit": ""})
        try:
            if text.strip():
                under = self._start | {key: edit.text for key, edit in self._edits.items() if edit.overrides is None}
                self.line = Shorthand(text, form.snapshot.market, form.snapshot.names, under["type"], under["index"])
                self._fill(self.line)
        except InputError as error:
            self.error = self.line.blame(error) if self.line and error.field != "line" else error
            if self.line and "counterparty" in self.line.said.keys() - self._edits.keys():
                form.fill({"counterparty": self._start["counterparty"]})  # drop a half-typed word
        self._note_fields()

    def by_hand(self) -> set[str]:
        """Return the keys of the fields that the user has edited directly, and not through the line."""
        return self._edits.keys() | (set(_KEYS) - self._untouched())

    def notes(self) -> tuple[str, ...]:
        """Return what was assumed in reading the line, unless the user has since overridden a part of it."""
        return tuple(self.line.notes) if self.line and self.by_hand().isdisjoint(self.line.said) else ()

    def questions(self) -> tuple[str, ...]:
        """Return the line's ambiguities that the user must confirm before booking."""
        return tuple(each.text for each in self._readings() if each.is_question)

    def _readings(self) -> list[Caution]:
        """Return the line's ambiguities, for the fields that still hold what the line gave them."""
        holding = self._untouched().difference(self._kept)
        return [each for each in self.line.cautions if each.field in holding] if self.line else []

    def _untouched(self) -> set[str]:
        """Return the keys of the fields that have not changed since the line was last read."""
        texts = self._form.texts()
        return {key for key in _KEYS if texts[key] == self._texts[key]}

    def cautions(self) -> tuple[str, ...]:
        """Return the ambiguities that need no confirmation, and a warning of any entries that the line lacks."""
        if not self.line:
            return ()
        form = self._form
        texts, in_use = form.texts(), form.terms().keys() | PAIR.keys()
        untouched = self._untouched()
        readings = [each.text for each in self._readings() if not each.is_question]
        kept = [_described(key, texts[key]) for key in self._kept if key in in_use & untouched]
        if kept:
            clearing = "; empty the line to start afresh" if any(key in self._edits for key in self._kept) else ""
            readings.append(f"kept from the fields, and not in the line: {listed(kept, 6)}{clearing}")
        return tuple(readings)

    def _fill(self, line: Shorthand) -> None:
        """Fill the fields from the three sources, and note the entries that did not come from the line."""
        said = line.said
        self._edits = {key: edit for key, edit in self._edits.items() if edit.overrides in (None, said.get(key))}
        edits = {key: edit.text for key, edit in self._edits.items() if edit.overrides == said.get(key)}
        contract = (said | edits).get("contract", self._start["contract"])
        start = self._start | of_the_contract(self._opened_with, contract, self._form.snapshot.date)
        if "effective" in said and start["type"] == "swaption":
            start["expiry"] = ""  # a copied swaption's expiry goes with its start
        # The product and the index that the line falls back on already allow for the user's choice of them.
        wanted = (
            start | line.fields | {key: text for key, text in edits.items() if key in said or key not in line.fields}
        )
        if "other_index" not in said | edits and wanted["other_index"] in ("", wanted["index"]):
            wanted["other_index"] = "FEDFUNDS" if wanted["index"] == SOFR else SOFR
        overridden = [key for key, text in edits.items() if key in said and text.lower() != said[key].lower()]
        # A portfolio that the ticket opened with is the one that the window shows.
        passed_over = {*said, *_ALWAYS_CHOSEN}
        if "portfolio" not in edits:
            passed_over.add("portfolio")
        self._form.fill(wanted)
        terms = wanted | self._form.terms()  # `terms` gives an empty text for a list at its default
        entries = [key for key in _KEYS if wanted[key] and terms[key] not in ("", "0")]
        self._kept = overridden + [key for key in entries if key not in passed_over]

    def _note_edits(self) -> None:
        """Record, as the user's edit, each field that has changed since the line was last read."""
        said, texts = self.line.said if self.line else {}, self._form.texts()
        for key in _KEYS:
            if texts[key] != self._texts[key] and (text := self._form.held(key)) != self._held[key]:
                self._edits[key] = _Edit(text, said.get(key))

    def _note_fields(self) -> None:
        """Remember the fields as they are now, so that later edits can be detected."""
        self._texts = self._form.texts()
        self._held = {key: self._form.held(key) for key in _KEYS}

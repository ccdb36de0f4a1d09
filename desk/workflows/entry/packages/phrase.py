"""A line from which a package's own words are taken, so that shorthand can read the rest as one of its legs."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cache

from desk.errors import InputError
from desk.pricing.engine import Engine
from desk.text import listed
from desk.trades.products import Trait, has_trait
from desk.workflows.entry.grammar.rules import Token
from desk.workflows.entry.grammar.scanner import Scanner
from desk.workflows.entry.grammar.sides import resolve_side
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.market_vocabulary import COMPANY_WORDS
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_words import ShorthandError, Word
from desk.workflows.entry.typed_options import SOLVE
from desk.workflows.entry.typed_sizes import is_dv01
from desk.workflows.entry.typed_terms import Draft, columns_of, drafted

Names = Mapping[str, Collection[str]]
NUMBER = r"(?:[0-9]*\.)?[0-9]+"
STAND_IN_NOTIONAL, STAND_IN_LOTS = "100m", "100"  # for a line that has no size
# These stand for a name, and for a word that has been taken. They are not spaces, so no pattern reaches across them.
_HIDDEN, TAKEN = "\0", "\1"
_LITERAL = re.compile(r'(?<![^\s;])(?:[^\s";]*+"[^"]*+"|(?:#|[a-z_]++=)[^\s;]*)', re.IGNORECASE)
_COMPANY = re.compile(rf"(?<!\S)(?:[A-Z][A-Za-z]* ){{1,2}}(?=[A-Z])(?i:{'|'.join(sorted(COMPANY_WORDS))})\b")
_OPENING_VERB = re.compile(r"(?:pay|rec|receive|buy|sell|unwind) ", re.IGNORECASE)


def without_names(line: str, known: Collection[str]) -> str:
    """Return the line, at the same length, with its names and its terms such as lookback=5 hidden.

    So the Fly of Blue Fly Capital is never taken for a package's word.
    """

    def hidden(match: re.Match[str]) -> str:
        verb = _OPENING_VERB.match(match[0]) if match.re is _COMPANY else None
        return (verb[0] if verb else "").ljust(len(match[0]), _HIDDEN)

    line, folded = _LITERAL.sub(hidden, line), line.casefold()
    for name in known:
        if not name.isalnum() and name.casefold() in folded:
            line = re.sub(rf"(?<![^\s;]){re.escape(name)}(?![^\s;,])", hidden, line, flags=re.IGNORECASE)
    return _COMPANY.sub(hidden, line)


@cache
def whole_words(pattern: str) -> re.Pattern[str]:
    """Return a pattern that matches only whole words, in any letter case, and before any punctuation."""
    return re.compile(rf"(?<!\S)(?:{pattern})(?=[?,!.]*(?:\s|$))", re.IGNORECASE)


def blanked(line: str, word: Word, filler: str = " ") -> str:
    return line[: word.start] + filler * len(word.text) + line[word.start + len(word.text) :]


def level_field(kind: str) -> str:
    """Return the field that a swap of this product is quoted by."""
    return "spread_bp" if has_trait(kind, Trait.QUOTED_BY_SPREAD) else "rate"


def _stand_ins(fields: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Yield a value for each field that would take pricing to work out, and that a level does not depend on."""
    kind = fields["type"]
    if has_trait(kind, Trait.QUOTED_BY_RATE, Trait.QUOTED_BY_SPREAD):
        quoted_by = level_field(kind)
        # A mortgage's repayments depend on its rate, and so its par rate does too.
        if fields.get(quoted_by, "par") == "par" and "notional_steps" not in fields:
            yield quoted_by, "0"
        if is_dv01(fields["notional"]):
            yield "notional", STAND_IN_NOTIONAL
    if has_trait(kind, Trait.RATE_FUTURE):
        yield "price", "100"
    if "premium" in columns_of(kind) and SOLVE not in fields.values():
        yield "premium", "0"


class Phrase:
    """One deal's or one package's part of a line. Refusals point at the words as they were typed.

    `facts` holds a counterparty, a portfolio or a trade date that overrides the line's own. With `level_only`, its legs
    are neither set at mid nor sized, which is far quicker.
    """

    def __init__(
        self, line: str, engine: Engine, names: Names, facts: Mapping[str, str], *, level_only: bool = False
    ) -> None:
        self.line, self.engine, self.names, self.facts = line, engine, names, facts
        self.level_only = level_only
        self.matched_size = ""  # for a deal of a list that has no size, the DV01 or vega of the one it is against
        self.notes: list[str] = []
        self.questions: list[str] = []
        self.free = without_names(line, names["counterparty"])  # the line without its names and the words taken
        self._edits: dict[Word, str] = {}

    def find(self, pattern: str) -> re.Match[str] | None:
        """Return the first whole words that match, among those that are no name and have not been taken."""
        return whole_words(pattern).search(self.free)

    def word(self, match: re.Match[str], group: int | str = 0) -> Word:
        return Word(self.line[match.start(group) : match.end(group)], match.start(group))

    def take(self, pattern: str, put: str = "") -> Word | None:
        """Remove and return the first words that match. Shorthand reads `put` in their place."""
        match = self.find(pattern)
        return self.replace(self.word(match), put) if match else None

    def take_all(self, pattern: str) -> list[Word]:
        return list(iter(lambda: self.take(pattern), None))

    def replace(self, word: Word, put: str = "") -> Word:
        self._edits[word] = put
        self.free = blanked(self.free, word, TAKEN)
        return word

    def refuse_if_a_name(self, word: Word, meaning: str) -> None:
        """Refuse a package's word that also starts a known counterparty's name."""
        if found := [name for name in self.names["counterparty"] if name.casefold().startswith(word.text.casefold())]:
            raise ShorthandError(
                word,
                f"could be {meaning}, or the counterparty {listed(found, 3)}. For the counterparty, type its name in "
                "full and in quotes; for the package, use another of its words",
            )

    def shorthand(self, *, strategies: bool = False) -> Shorthand:
        """Read what is left of the line as a single deal, or with `strategies` as a package of options."""
        try:
            return Shorthand(self._rewritten(), self.engine.market, self.names, strategies=strategies)
        except InputError as error:
            raise self._placed(error) from None

    def tokens(self) -> list[Token]:
        """Return the phrases that shorthand finds among the words that have not been taken."""
        line = self.line
        for word in self._edits:
            line = blanked(line, word)
        return self._scanned(line).tokens

    def is_theirs(self) -> bool:
        """Return whether a line that has been read gave the counterparty's side, as `cust pays` does."""
        resolve_side(state := self._scanned(self._rewritten()))
        return state.is_theirs

    def _scanned(self, line: str) -> LineState:
        scanner = Scanner(line, self.engine.market, self.names)
        list(scanner.refusals())  # it scans as it yields them, and they are raised when the line is read
        return scanner.state

    def as_typed(self, word: Word) -> Word:
        """Return the typed word that stands where shorthand read this one."""
        start, length = word.start, len(word.text)
        for taken, put in self._in_order():
            if taken.start <= start < taken.start + len(put):
                return taken
            if start >= taken.start:
                start += len(taken.text) - len(put)
        return Word(self.line[start : start + length], start)

    def draft(self, read: Shorthand, **changes: str) -> Draft:
        """Return the draft of what `shorthand` read, with some fields changed."""
        fields = read.fields | changes | dict(self.facts)
        if self.level_only:
            fields |= dict(_stand_ins(fields))
        try:
            return drafted(fields, self.engine)
        except InputError as error:
            raise self._placed(read.blame(error)) from None

    def with_cautions(self, draft: Draft, read: Shorthand, settled: Collection[str] = ()) -> Draft:
        """Return the draft with the line's other readings, except those of the fields that are `settled`."""
        readings = [each for each in read.cautions if each.field not in (*self.facts, *settled)]
        return replace(
            draft,
            notes=(*read.notes, *draft.notes),
            cautions=tuple(each.text for each in readings),
            questions=tuple(each.text for each in readings if each.is_question),
        )

    def _in_order(self) -> list[tuple[Word, str]]:
        return sorted(self._edits.items(), key=lambda edit: edit[0].start)

    def _rewritten(self) -> str:
        line = self.line
        for word, put in reversed(self._in_order()):
            line = line[: word.start] + put + line[word.start + len(word.text) :]
        return line

    def _placed(self, error: InputError) -> InputError:
        """Move a refusal's place from the rewritten line to the typed one."""
        if isinstance(error, ShorthandError):
            word = self.as_typed(Word(" " * error.length, error.start))
            error.start, error.length = word.start, len(word.text)
        return error

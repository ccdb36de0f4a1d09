"""Mark each phrase of a line of shorthand as understood or not, even while the line is half typed or refused."""

import re
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from desk.errors import InputError
from desk.market.market import Market
from desk.workflows.entry.completions import completions
from desk.workflows.entry.grammar.plain_words import meaning_of_fields
from desk.workflows.entry.grammar.rules import Role
from desk.workflows.entry.grammar.scanner import NEW_NAME, Scanner
from desk.workflows.entry.packages.lists import Part, is_one_deal, leading_verb, parts_of
from desk.workflows.entry.packages.phrase import Names, blanked
from desk.workflows.entry.packages.vocabulary import package_words
from desk.workflows.entry.restating import restated
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_words import LONGEST_LINE, ShorthandError, Word

_MOST_DEALS, _MOST_REFUSALS = 12, 6  # no more than these are marked, so that a long paste does not hold up the window
_PLACED_LATER = (Role.NUMBER, Role.MILLIONS, Role.TERM, Role.DATE)
_IN_PLAIN_WORDS = {"notional": "the size", "quantity": "the number of contracts", "maturity": "the term or maturity"}


class MarkState(Enum):
    UNDERSTOOD = "understood"
    UNFINISHED = "unfinished"  # the last word while it is being typed, or a new name that may well be a slip
    REFUSED = "refused"


class Mark(NamedTuple):
    """A phrase's place in the line, and what it is. For one that is refused, `meaning` is the reason."""

    start: int
    length: int
    state: MarkState
    meaning: str


def marks(line: str, market: Market, names: Names, kind: str = "swap", index: str = "") -> list[Mark]:
    """Return the marks of a line's phrases, in order. It prices nothing, and never raises.

    `names`, `kind` and `index` are as for `Shorthand`.
    """
    if len(line) > LONGEST_LINE:
        return [Mark(0, len(line), MarkState.REFUSED, f"the line is over the limit of {LONGEST_LINE:,} characters")]
    try:
        plainer = restated(line, names["counterparty"])
    except ShorthandError as error:
        return [_refused(error, line)]
    if not plainer:
        return _of_each_deal(line, market, names, kind, index)
    whole = Mark(len(line) - len(line.lstrip()), len(line.strip()), MarkState.UNDERSTOOD, f"short for {plainer.text}")
    faults = [each for each in _of_each_deal(plainer.text, market, names, kind, index) if each.state is not whole.state]
    return [faults[0]._replace(start=whole.start, length=whole.length) if faults else whole]


def _of_each_deal(line: str, market: Market, names: Names, kind: str, index: str) -> list[Mark]:
    found, end = list[Mark](), 0
    if (parts := parts_of(line, names))[1:] and is_one_deal(line, market, names):
        parts = [Part(Word(line, 0), versus=False)]
    for part in parts[:_MOST_DEALS]:
        text, start = part.word.text, part.word.start
        if joiner := re.search(r"\S+", line[end:start]):
            found.append(Mark(end + joiner.start(), len(joiner[0]), MarkState.UNDERSTOOD, "the start of another deal"))
        if part.versus and (verb := leading_verb(text)):  # its subject is that of the deal before
            found.append(Mark(start + verb.start, len(verb.text), MarkState.UNDERSTOOD, "the side"))
            text = blanked(text, verb)
        found += [mark._replace(start=start + mark.start) for mark in _of_one_deal(text, market, names, kind, index)]
        end = start + len(text)
    if found and _is_unfinished(found[-1], line, market, names):
        found[-1] = found[-1]._replace(state=MarkState.UNFINISHED)
    return found


def _is_unfinished(last: Mark, line: str, market: Market, names: Names) -> bool:
    """Return whether the line's last phrase is not read yet, or is only read as a new name, but could be finished."""
    if last.start + last.length < len(line) or (last.state is MarkState.UNDERSTOOD and last.meaning != NEW_NAME):
        return False
    is_begun = re.fullmatch(r'[$@+-]?[0-9./,-]*|"[^"]*', line[last.start :])
    return bool(is_begun or completions(line, len(line), market, names))


def _of_one_deal(text: str, market: Market, names: Names, kind: str, index: str) -> list[Mark]:
    of_package = package_words(text, names["counterparty"])
    found = [Mark(word.start, len(word.text), MarkState.UNDERSTOOD, meaning) for word, meaning in of_package.items()]
    for word in of_package:
        text = text[: word.start] + " " * len(word.text) + text[word.start + len(word.text) :]
    try:
        scanner = Scanner(text, market, names)
    except InputError as error:  # it is over a limit
        return [_refused(error, text)]
    refusals = [_refused(error, text) for error, _ in zip(scanner.refusals(), range(_MOST_REFUSALS), strict=False)]
    fields: dict[int, list[str]] = {}
    if not refusals and not of_package:
        try:
            for field, word in Shorthand(text, market, names, kind, index, strategies=True).sources.items():
                fields.setdefault(word.start, []).append(field)
        except InputError as error:
            refusals = [_refused(error, text)] if isinstance(error, ShorthandError) else []
    for word, meaning, role, *_ in scanner.state.tokens:
        if role in _PLACED_LATER and (filled := fields.get(word.start)):
            meaning = _IN_PLAIN_WORDS.get(filled[0]) or meaning_of_fields(filled)
        state = MarkState.UNFINISHED if meaning == NEW_NAME and word.text.islower() else MarkState.UNDERSTOOD
        found.append(Mark(word.start, len(word.text), state, meaning))
    found = list(_apart([*refusals, *found]))
    unread = (Mark(word.start, len(word.text), MarkState.REFUSED, "it is not understood") for word in scanner.words)
    return sorted(_apart([*found, *unread]))


def _refused(error: InputError, text: str) -> Mark:
    start, length = (error.start, error.length) if isinstance(error, ShorthandError) else (0, len(text))
    return Mark(start, length, MarkState.REFUSED, str(error))


def _apart(candidates: list[Mark]) -> Iterator[Mark]:
    """Yield the marks that overlap no earlier one."""
    taken: set[int] = set()
    for mark in candidates:
        span = range(mark.start, mark.start + mark.length)
        if taken.isdisjoint(span):
            taken.update(span)
            yield mark

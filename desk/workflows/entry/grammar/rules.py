"""What a rule of shorthand is, and how the longest phrase at a place in a line is found."""

import re
from collections.abc import Callable, Sequence
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from desk.market.market import Market
from desk.workflows.entry.shorthand_words import Word

NUMBER = r"(?:[0-9]*\.)?[0-9]+"


class Role(Enum):
    """The part that a phrase plays in a line. Most are settled only once the whole line has been read."""

    SETTLED = auto()  # it filled its fields at once
    CHAT = auto()  # it changes no term
    NAME = auto()
    NUMBER = auto()
    MILLIONS = auto()  # such as 6m, which is a size or a term
    # Whose side it is:
    VERB = auto()
    SUBJECT = auto()
    WISH = auto()  # such as "wants to", between a subject and its verb
    FLOATING = auto()
    # When it runs:
    TERM = auto()
    DATE = auto()
    MONTH = auto()
    IMM_CODE = auto()
    START = auto()  # such as "starting", beside the start
    FORWARD = auto()
    END = auto()
    MEETING = auto()
    MAC = auto()
    # On what terms:
    INDEX = auto()
    FREQUENCY = auto()
    DAY_COUNT = auto()
    MID = auto()
    STRIKE = auto()
    STRIKES = auto()  # several, as in 4.5/5
    STRIKE_STEP = auto()
    WIDTH = auto()  # between strikes
    SOLVE = auto()  # a strike is to be solved for
    PREMIUM = auto()  # without its unit
    STRATEGY = auto()  # such as straddle
    RATIO = auto()
    MID_CURVE = auto()
    INDEX_LIMIT = auto()  # a floor or a cap inside a swap
    AMORTISATION = auto()
    ROOT = auto()  # of a futures contract
    TREASURY = auto()
    LAG = auto()  # as t+1, which is a start or a spread over Treasuries
    NO_TERM = auto()  # a market word that is understood, but that a deal does not record


class Part(NamedTuple):
    """A phrase whose meaning depends on the rest of the line. Each role's module says what its two texts hold."""

    role: Role
    value: str = ""
    detail: str = ""


# A phrase is another spelling of one plain word, or it fills some fields, or it plays a part.
Said = str | dict[str, str] | Part


class Rule(NamedTuple):
    """One form of phrase.

    `pattern` is matched against whole words, in lower case and without their punctuation. `says` may refer to its
    groups, as in \\1. If it is a function, it returns None where the phrase means something else.
    """

    pattern: str
    meaning: str  # as it completes "it is"
    says: Said | Callable[[re.Match[str], Market], Said | None]
    before_names: bool = False  # it is read even if one of its words could be a counterparty


class Phrase(NamedTuple):
    """A rule's match: how many words it takes, and what they say."""

    length: int
    rule: Rule
    said: Said


class Token(NamedTuple):
    """A phrase of a line, joined into one word, with the part that it plays."""

    word: Word
    meaning: str
    role: Role
    value: str = ""
    detail: str = ""


def has(pattern: str, text: str) -> bool:
    """Return whether some whole words of `text` match `pattern`."""
    return bool(re.search(rf"(?<!\S)(?:{pattern})(?!\S)", text))


def rest_of(match: re.Match[str]) -> str:
    """Return the line that a phrase is in, without the phrase."""
    return f"{match.string[: match.start()]} {match.string[match.end() :]}"


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    """Compile a rule when it is first needed, so that importing the rules does not delay the window."""
    return re.compile(rf"(?:{pattern})(?!\S)")


def phrases_at(rules: Sequence[Rule], texts: Sequence[str], at: int, market: Market) -> list[Phrase]:
    """Return the phrases that start at one of a line's words, longest first, and then in the order of the rules."""
    line, start = " ".join(texts), sum(len(text) + 1 for text in texts[:at])
    found = []
    for rule in rules:
        if (match := _compiled(rule.pattern).match(line, start)) and (said := _said(rule, match, market)) is not None:
            found.append(Phrase(match[0].count(" ") + 1, rule, said))
    return sorted(found, key=lambda phrase: -phrase.length)


def _said(rule: Rule, match: re.Match[str], market: Market) -> Said | None:
    says = rule.says
    if isinstance(says, str):
        return match.expand(says)
    if isinstance(says, dict):
        return {field: match.expand(text) for field, text in says.items()}
    if isinstance(says, Part):
        return Part(says.role, match.expand(says.value), match.expand(says.detail))
    return says(match, market)

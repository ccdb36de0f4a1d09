"""A line that may be in a short form, and the plainer line that it stands for."""

import re
from collections.abc import Collection
from typing import NamedTuple

from desk.workflows.entry.packages.phrase import whole_words
from desk.workflows.entry.shorthand_words import ShorthandError, Word


class Restated(NamedTuple):
    text: str
    question: str = ""  # what a person must confirm of this reading


class TypedLine(NamedTuple):
    text: str
    free: str  # the text with its names hidden
    known: Collection[str]

    def find(self, pattern: str) -> re.Match[str] | None:
        return whole_words(pattern).search(self.free)

    def find_all(self, pattern: str) -> list[re.Match[str]]:
        return list(whole_words(pattern).finditer(self.free))

    def refusal(self, match: re.Match[str], reason: str) -> ShorthandError:
        return ShorthandError(Word(self.text[match.start() : match.end()], match.start()), reason)

    def starts_a_name(self, word: str) -> bool:
        return any(name.casefold().startswith(word.casefold()) for name in self.known)

    def edited(self, *edits: tuple[tuple[int, int], str]) -> str:
        """Return the text with each span replaced."""
        text = self.text
        for (start, end), put in sorted(edits, reverse=True):
            text = text[:start] + put + text[end:]
        return " ".join(text.split())

"""Split a line of shorthand into words that know their positions, and enforce the limits on their number and length."""

import re
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from desk.errors import InputError
from desk.market.contracts import MONTH_LETTERS
from desk.text import quoted
from desk.trades.fields.kinds import Form
from desk.trades.fields.registry import columns_of_form

# A line has room for monthly steps of both the notional and the rate over sixty years.
LONGEST_LINE, MOST_WORDS, LONGEST_WORD, MOST_DIGITS = 50_000, 100, 250, 30

FILLERS = ("at", "for", "on", "of", "to", "vs", "with", "fixed", "lots", "contracts")
OPPOSITE = {"pay": "rec", "receive": "pay", "buy": "sell", "sell": "buy"}  # each side, and the word for the other
SIZE = r"\$?[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?(?:k|mm|m|bn|b)?"
MONTH_WORD = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"  # a month's name, however it ends
MONTH_LETTER = f"[{MONTH_LETTERS.lower()}]"
MONTH_CODE = f"{MONTH_LETTER}[0-9]{{1,2}}"  # a future's month and year, such as z6 or h27
_LISTS = (*columns_of_form(Form.STEPS), *columns_of_form(Form.DATES))
_A_WORD = re.compile(r'[^\s"]*"[^"]*"|@\s+\S+|t\s+[+-][0-9.]+\S*|\S+', re.IGNORECASE)
_AS_TYPED = str.maketrans("\N{RIGHT SINGLE QUOTATION MARK}\N{MINUS SIGN}\N{EN DASH}", "'--")


class Word(NamedTuple):
    """A word of a line, and the offset of its first character. A quoted name, or `T +45`, is one word."""

    text: str
    start: int
    means: str = ""  # its usual spelling, if it was typed in another, as 100mm is of "100 mio"

    @property
    def bare(self) -> str:
        """The usual spelling, or the text in lower case and without its spaces and a sentence's punctuation."""
        return self.means or _bare(self.text)


@lru_cache(1_000)
def _bare(text: str) -> str:
    joined = "".join(text.lower().translate(_AS_TYPED).split())
    if re.fullmatch(r"[A-Z]\.", text) or re.search('["#=]', text):  # an initial, or text that is taken as it is
        return joined
    return joined.lstrip("(").rstrip("?!,.:)") or joined


class ShorthandError(InputError):
    """A refusal that knows which word of the line is at fault."""

    def __init__(self, word: Word, reason: str) -> None:
        super().__init__(f"{quoted(word.text[:LONGEST_WORD])} {reason}", "line")
        self.start, self.length = word.start, len(word.text)
        self._word, self._reason = word, reason

    def followed_by(self, advice: str) -> "ShorthandError":
        """Return the same refusal with a sentence of advice added."""
        return ShorthandError(self._word, f"{self._reason}. {advice}")


def words_of(line: str) -> list[Word]:
    """Split a line into words. Raise InputError if the line or one of its words is over a limit."""
    if len(line) > LONGEST_LINE:
        raise InputError(f"the line has {len(line):,} characters, and the limit is {LONGEST_LINE:,}", "line")
    words = [Word(match[0], match.start()) for match in islice(_A_WORD.finditer(line), MOST_WORDS + 1)]
    if len(words) > MOST_WORDS:
        raise InputError(f"the line has more than {MOST_WORDS} words, which is the limit", "line")
    for word in words:
        if excess := excess_of(word.text, word.text.lower().partition("=")[0]):
            raise ShorthandError(word, excess)
    return words


def excess_of(text: str, column: str) -> str:
    """Return the limit that a word or a field breaks, as text, or an empty string. In a column that holds a list of
    steps or dates, each item counts as a word.
    """
    longest = max(map(len, text.split("|"))) if column in _LISTS else len(text)
    if longest > LONGEST_WORD:
        return f"has {longest:,} characters, and the limit is {LONGEST_WORD}"
    if '"' not in text and re.search(f"[0-9]{{{MOST_DIGITS + 1}}}", text):
        return f"has more than {MOST_DIGITS} digits in a row, which is the limit"
    return ""

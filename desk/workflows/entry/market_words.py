"""Tell market jargon, however it is spelled, from a word that could be a counterparty's name."""

import difflib
import re
from collections.abc import Collection
from itertools import pairwise

from desk.workflows.entry import market_vocabulary as vocabulary
from desk.workflows.entry.market_vocabulary import PHRASES, UNLESS_CAPITALISED, VOCABULARY, Meaning
from desk.workflows.entry.shorthand_words import MONTH_LETTER, MONTH_WORD

_MEANINGS = {word.lower(): meaning for meaning, words in VOCABULARY.items() for word in words.split()}
_LOWER_CASE_MEANINGS = {word: meaning for meaning, words in UNLESS_CAPITALISED.items() for word in words.split()}
_PHRASES = {phrase.replace(" ", ""): meaning for meaning, phrases in PHRASES.items() for phrase in phrases}
_ALSO_IN_NAMES = {word.lower() for words in VOCABULARY.values() for word in words.split() if word.istitle()}
_NEVER_IN_NAMES = _MEANINGS.keys() - _ALSO_IN_NAMES
# Only long jargon is checked for typos. A near miss of a short word, or of ordinary English, may well be a name.
_OFTEN_MISSPELT = sorted(
    word for word in _NEVER_IN_NAMES if len(word) >= 6 and _MEANINGS[word] not in vocabulary.ENGLISH
)

_IMM_CODE = f"{MONTH_LETTER}(?:[0-9]{{1,2}}|20[0-9]{{2}})"
_FUTURES_ROOT = (
    "ff|zq|ed|ge|sr[13]?|s[ef]r|sfi|so3|er|z[tfnb]|t[uyn]|fv|u[sb]|uxy|wn|rx|oe|du|ik|oat|jb|ba|cor|ir|[0-5][qe]"
)
# The first pattern that matches the whole word, in lower case, gives its meaning.
_PATTERNS = {
    r"(?:[0-9]{1,2}m?-?)?(?:cme|term|t)-?s(?:o?fr)-?(?:[0-9]{1,2}m?)?": vocabulary.INDEX_SPELLING,
    r"(?:[0-9]{1,2}m?[-_]?(?:l|s|libor|sofr)|(?:usd?|l|libor|sofr)[-_]?[0-9]{1,4}m)": vocabulary.INDEX_SPELLING,
    rf"(?:imm-?)?(?:{_IMM_CODE}[-/]?){{1,2}}(?:imm)?|imm-?[0-9]{{1,2}}|imm-?[hmuz][0-9]{{0,2}}": vocabulary.DATE,
    rf"[0-9]{{1,2}}[-/]?{MONTH_WORD}[-/']?[0-9]{{0,4}}|[0-9]{{1,4}}([-/.])[0-9]{{1,2}}\1[0-9]{{1,4}}": vocabulary.DATE,
    rf"(?:{_FUTURES_ROOT})(?:{_IMM_CODE}[-/]?){{1,3}}": vocabulary.FUTURE,
    r"(?:a|act|actual|30e?|e30|bus|bd|nl)[-/_.]?(?:36[056][a-z.0-9]{0,5}|252|act|actual)": vocabulary.DAY_COUNT,
    r"(?:[asqm]|[0-9]{1,2}m)/(?:[asqm]|[0-9]{1,2}m)": vocabulary.FREQUENCY,
    r"(?:[0-9]{1,2}[sy]?/?){2,3}s|(?:[0-9]{1,2}[sy]?/){1,2}[0-9]{1,2}[sy]": vocabulary.PACKAGE,
    r"(?:[0-9]{1,2}[my]){3}|[0-9]+d?(?:wide|w|otm)|atmf?[+-].*": vocabulary.OPTION,
    r"(?:9[0-9]|1[0-3][0-9])(?:\.[0-9]+|[0-9]{2,4})?[cp]": vocabulary.STRIKE,
    r"[0-9.]+c": vocabulary.PAYMENT,
    r"(?:[a-z]|ff|ois|sofr|libor|ct|ust|mid|par|prime)?[+-][0-9.]*(?:bps?|%)?": vocabulary.LEVEL,
    r"(?:t|sd)[0-9]+": Meaning("a trade's id", vocabulary.EVENT.advice),
    r"(?:ct|gt|ust?)[0-9]{1,2}y?": vocabulary.SECURITY,
    r"(?:us|eu|bp|jy)(?:osfr|sw|so|sa|swit|sn|fs|gg|sfvf)[a-z]{0,2}[0-9]{1,6}[a-z]{0,2}": Meaning(
        "a vendor's ticker", "Write the deal's own terms, as in pay 100m 5y"
    ),
    r"o/n|t/n|s/n": vocabulary.START,
}
_TENS = re.compile(r"(?:[1-9]|[1-5][05]|12)'?s")  # as in 10s, which is ten years
_NUMBERED_NAME = re.compile(r"(?:cp|cpty|cust|client|acct|[abcdx])[-_]?[0-9]+")
_COMMON_SYLLABLES = vocabulary.ENGLISH | {vocabulary.SIZE}  # so that PARAMOUNT is not read as par amount
_PARTS = re.compile(r"[^\W\d_]+")
_OF_A_NAME = re.compile(r"[\w&.,'\N{RIGHT SINGLE QUOTATION MARK}()-]+")
_CODED = Meaning("a market code, since it mixes letters with figures or signs", vocabulary.PRODUCT.advice)


def is_also_in_names(word: str) -> bool:
    """Return whether a market word is common in companies' names too, as Prime and Sterling are."""
    return word.lower().strip(".,") in _ALSO_IN_NAMES


def meaning_of(word: str, understood: Collection[str] = ()) -> Meaning | None:
    """Return what a word seems to be, or None if it could be a name.

    `understood` has the words that shorthand reads, which are found here only as parts of a longer word.
    """
    text = word.lower().rstrip(".,;:!?") or word
    if found := _listed(word.rstrip(".,;:!?")):
        return found
    if text in understood:
        return Meaning(f"the word {text}", "Write it without the punctuation")
    if _TENS.fullmatch(text):
        return vocabulary.TERM
    for pattern, meaning in _PATTERNS.items():
        if re.fullmatch(pattern, text):
            return meaning
    if text.isalpha():
        return _run_together(word, understood)
    return None if _NUMBERED_NAME.fullmatch(text) else _by_its_parts(word, understood)


def meaning_of_pair(first: str, second: str) -> Meaning | None:
    """Return the meaning of a two-word phrase such as Fed Funds, or None if the pair is not jargon."""
    return _PHRASES.get(f"{first}{second}".lower())


def misspelling_of(word: str, understood: Collection[str]) -> str:
    """Return the market's word that this one misspells or abbreviates, or an empty string."""
    text = word.lower()
    if len(text) < 3 or text in _LOWER_CASE_MEANINGS:  # MS is a bank, not a typo for cms
        return ""
    for at, (first, second) in enumerate(pairwise(text)):
        swapped = text[:at] + second + first + text[at + 2 :]
        if len(text) > (2 if word.islower() else 3) and swapped in understood:
            return swapped
        if not word.istitle() and len(text) > (4 if swapped in _ALSO_IN_NAMES else 3) and swapped in _MEANINGS:
            return swapped
    close = difflib.get_close_matches(text, understood, n=1, cutoff=0.8)
    # A capital is some evidence of a name, so the likeness must then be closer.
    close = close or difflib.get_close_matches(text, _OFTEN_MISSPELT, n=1, cutoff=0.92 if word.istitle() else 0.82)
    return close[0] if close else next((each for each in _OFTEN_MISSPELT if _abbreviates(word, each)), "")


def _abbreviates(word: str, full: str) -> bool:
    """Return whether `word` abbreviates `full` to at least half its length, as annu or strdl does."""
    text = word.lower()
    if word.istitle() or len(text) < 4 or text[0] != full[0] or 2 * len(text) < len(full):
        return False
    letters = iter(full)
    return full.startswith(word) or (not set(text[1:]) & set("aeiou") and all(each in letters for each in text))


def _listed(word: str) -> Meaning | None:
    """Return the meaning that the vocabulary lists for a word or for its singular, or None."""
    text = word.lower()
    singular = text.removesuffix("s") if len(text) > 4 and not word.istitle() else text
    return _MEANINGS.get(text) or _MEANINGS.get(singular) or _LOWER_CASE_MEANINGS.get(word)


def _run_together(word: str, understood: Collection[str]) -> Meaning | None:
    """Return the meaning of two words that were typed as one, such as annmoney or usdsofr."""
    if (text := word.lower()) in _PHRASES:
        return _PHRASES[text]
    if word.istitle():
        return None
    for at in range(3, len(text) - 2):
        halves = text[:at], text[at:]
        meanings = [_MEANINGS[half] for half in halves if half in _MEANINGS]
        if all(half in _MEANINGS or half in understood for half in halves) and _COMMON_SYLLABLES.isdisjoint(meanings):
            return meanings[-1] if meanings else Meaning(f"the words {' and '.join(halves)}", "Put a space between")
    return None


def _by_its_parts(word: str, understood: Collection[str]) -> Meaning | None:
    """Return the meaning of a word with figures or signs. Point72, Coca-Cola and J.P.Morgan have none."""
    parts = _PARTS.findall(word)
    if found := _listed(re.sub("[-._]", "", word)):
        return found
    numbered = any(map(str.isdigit, word))
    # Single letters are initials, as in AT&T or Bank-A, unless figures go with them.
    telling = [part for part in parts if numbered or "/" in word or (len(part) > 1 and "&" not in word)]
    meanings = {
        part: _listed(part) or Meaning(f"the word {part.lower()}, joined to something else", "Put a space between")
        for part in telling
        if _listed(part) or part.lower() in understood
    }
    for part, meaning in meanings.items():
        if len(meanings) == len(parts) or not (
            part.istitle() and (is_also_in_names(part) or part.lower() in understood)
        ):
            return meaning
    if not word[0].isalpha():
        return None
    return None if _OF_A_NAME.fullmatch(word) and not re.search(r"[0-9][.,][0-9]", word) else _CODED

"""Find the counterparty in a line of shorthand: a known name, the start of one, or a new name that is not jargon."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from desk.text import listed, quoted
from desk.workflows.entry.market_vocabulary import (
    BREAK,
    CLEARING_HOUSES,
    COMPANY_FORMS,
    COMPANY_WORDS,
    ENGLISH,
    EVENT,
    OTHER_PARTY,
    SIDE,
    WELL_KNOWN,
    Meaning,
)
from desk.workflows.entry.market_words import is_also_in_names, meaning_of, meaning_of_pair, misspelling_of
from desk.workflows.entry.shorthand_words import FILLERS, ShorthandError, Word

_PUNCTUATION = "?!,:"
_JOINERS = ("of", "and", "de", "&")
_LETTERED = ("bank", "fund", "client", "customer", "dealer", "company", "party", "counterparty")
_ADVICE = ". Set a term in its field or as in fixed_frequency=12M, and put a new name in quotes"
# Words that shorthand reads, and that also start or continue names such as Par Capital and Acme Mortgage Corp.
_READ_BUT_IN_NAMES = frozenset(
    "par zero cap floor collar long short cash bond bill spot mortgage straight future call basis european".split()  # noqa: SIM905
)


class Name(NamedTuple):
    """A counterparty that was read from a line, completed to the known name if only its start was typed."""

    name: str
    word: Word  # the whole name as it was typed, joined into one word
    caution: str = ""  # another way in which it could have been read


def matches(text: str, known: Collection[str]) -> list[str]:
    """Return the known names that `text` could stand for, ignoring case.

    Exact matches win, then names that start with `text`, and then names with a later word that starts with it.
    """
    wanted = text.casefold()
    for test in (wanted.__eq__, lambda name: name.startswith(wanted), lambda name: f" {wanted}" in name):
        if found := sorted(name for name in known if test(name.casefold())):
            return [text] if text in found else found
    return []


def completed(text: str, known: Collection[str], word: Word) -> str:
    """Return the one known name that `text` stands for, or `text` if there is none. Refuse an ambiguous `word`."""
    if len(found := matches(text, known)) > 1:
        raise ShorthandError(word, f"could be any of {listed(found, 4)}; type more of it")
    return found[0] if found else text


class NameReader:
    """Reads a counterparty's name from the words that shorthand did not understand.

    Unsupported jargon must not become a new counterparty, because the trade would then be booked without a term that
    the trader meant. Such a word is refused with advice, unless it is clearly part of a company's name.
    """

    def __init__(self, known: Collection[str], understood: Collection[str], reads: Callable[[Word], bool]) -> None:
        """`understood` has shorthand's own words and the book's indexes. `reads` says whether a word fills a field."""
        self._known, self._understood, self._reads = known, understood, reads
        self._folded = {name.casefold() for name in known}

    def starts_a_name(self, words: Sequence[Word]) -> bool:
        """Return whether the first word belongs to a name, even if it could be read, as the Par of Par Bank."""
        return self._known_name_length(words) > 1 or self._leads_to_a_company(words)

    def take(self, words: list[Word], *, before: Sequence[Word], is_last: bool | None = None) -> Name:
        """Remove a name from the front of `words` and return it, or raise. `before` has the line's earlier words.

        A new name must be last, unless `is_last` says whether it may stand where it does.
        """
        parts = self._gather(words)
        if not self._is_known(_joined(parts).text):
            parts[-1] = parts[-1]._replace(text=parts[-1].text.rstrip(_PUNCTUATION) or parts[-1].text)
        whole = _joined(parts)
        if self._is_known(whole.text):
            meaning = None if parts[1:] else self._meaning(whole)
            return Name(completed(whole.text, self._known, whole), whole, _jargon_caution(whole, whole, meaning))
        if found := matches(whole.text, self._known):
            return self._complete_known(parts, found)
        caution = self._check_new(parts)
        if is_last is None:
            is_last = bool(before) and all(each.bare in FILLERS or re.match("#|[a-z_]+=", each.text) for each in words)
        if not is_last:
            raise ShorthandError(whole, "is not known. A new counterparty goes last, or in quotes")
        if before and (lead := _could_lead(before, parts)):
            caution = (
                f"{quoted(lead)} is read as a term of the deal; if it is part of the name, write "
                f'"{lead} {whole.text}" in quotes'
            )
        elif parts[1:] and self._reads(parts[0]):
            caution = f"{quoted(parts[0].text)} is read as part of the name; if it is a term, write it in lower case"
        return Name(whole.text, whole, caution)

    def _gather(self, words: list[Word]) -> list[Word]:
        """Remove and return the words that spell or start a known name, or else all that could be in a new one."""
        parts = [words.pop(0) for _ in range(self._known_name_length(words) or 1)]
        if not parts[0].text[0].isalpha() and not parts[1:]:
            if meaning := self._meaning(parts[0]):
                raise _refusal(parts[0], meaning)
            raise ShorthandError(parts[0], "cannot be read; Help > Shorthand lists what can")
        while words:
            so_far = _joined(parts).text
            if not matches(f"{so_far} {words[0].text}", self._known):
                if not (self._could_continue_name(words[0]) or self._leads_to_a_company(words)):
                    break
                last_of_its_kind = not (words[1:] and self._could_continue_name(words[1]))
                if words[0].bare in FILLERS and (self._is_spelt(so_far) or last_of_its_kind):
                    break
                if self._is_spelt(so_far):
                    where = f" after the counterparty {so_far}"
                    if meaning := self._meaning(words[0]):
                        raise _refusal(words[0], meaning, where, f"{so_far} {words[0].text}")
                    raise ShorthandError(words[0], f"cannot be read{where}{_ADVICE}")
            parts.append(words.pop(0))
        return parts

    def _complete_known(self, parts: Sequence[Word], found: Sequence[str]) -> Name:
        """Complete the start of a known name, or refuse it if its last word could be jargon."""
        whole, last = _joined(parts), parts[-1]
        spelt_out = bool(parts[1:]) and any(f"{whole.text} ".casefold() in f"{name} ".casefold() for name in found)
        if not spelt_out and not self._reads(last) and (meaning := self._meaning(last)):
            raise ShorthandError(
                last,
                f"could be {meaning.what}, or part of the counterparty {listed(found, 3)}. {meaning.advice}. "
                "For the counterparty, type its name in full",
            )
        name = completed(whole.text, self._known, whole)
        if not spelt_out and self._reads(last):
            caution = f"{quoted(last.text)} is read as part of the name {name}; if it is a term, put it before the name"
            return Name(name, whole, caution)
        return Name(name, whole)

    def _check_new(self, parts: Sequence[Word]) -> str:
        """Refuse a new name that contains jargon or a typo. Return a caution if jargon is let through."""
        whole, caution = _joined(parts), ""
        if whole.text.lower() in WELL_KNOWN:
            return caution
        if whole.text.lower() in CLEARING_HOUSES:
            return f"{quoted(whole.text)} is read as the counterparty, and not only as the place where the deal clears"
        for at, pair in enumerate(pairwise(parts)):
            if (meaning := meaning_of_pair(pair[0].text, pair[1].text)) and not names_a_company(parts[at + 2 :]):
                raise _refusal(_joined(pair), meaning, name=whole.text)
        meanings = [None if _is_incidental(parts, at) else self._meaning(part) for at, part in enumerate(parts)]
        for at, (part, meaning) in enumerate(zip(parts, meanings, strict=True)):
            if meaning and not self._is_part_of_name(parts, at, meanings):
                raise _refusal(part, meaning, name=whole.text)
            if meaning and meaning not in ENGLISH and not names_a_company(parts[at:]):
                caution = _jargon_caution(part, whole, meaning)
        for at, part in enumerate(parts):
            if part.text.islower() and not parts[0].text.islower() and part.text not in _JOINERS:
                raise ShorthandError(part, f"cannot be read{_ADVICE}")
            if meanings[at] or part.bare in _JOINERS or (parts[1:] and names_a_company(parts[at:])):
                continue
            # Later words of a name, such as the Street of State Street, are often close to a short word by chance.
            if close := misspelling_of(part.text, () if at and part.text.istitle() else self._understood):
                raise ShorthandError(part, f"is not known; did you mean {close}? Put a new name in quotes")
        return caution

    def _is_part_of_name(self, parts: Sequence[Word], at: int, meanings: Sequence[Meaning | None]) -> bool:
        """Return whether the jargon at `parts[at]` is part of a capitalised name of several words."""
        text, earlier, later = parts[at].text, parts[:at], parts[at + 1 :]
        if text.islower() or re.search("[+/=%]", text) or (all(meanings) and not names_a_company(later)):
            return False
        if later and later[0].bare.strip(".,") in COMPANY_WORDS:
            return not later[0].text.islower()
        if any(matches(_joined(side).text, self._known) for side in (earlier, later) if side and len(side[0].text) > 2):
            return False  # it stands beside a known name
        if earlier and (names_a_company(later) or earlier[-1].bare in _JOINERS):
            return True
        if text.replace(".", "") in COMPANY_FORMS:
            return bool(earlier) and not earlier[-1].text.isupper()
        # Plain English changes no term of the deal, so it may start a name such as Morning Star.
        english = text.istitle() and bool(later) and meanings[at] in (*ENGLISH, EVENT, BREAK)
        if not (english or is_also_in_names(text) or text.lower() in _READ_BUT_IN_NAMES):
            return False
        neighbour = later[0] if later else earlier[-1]
        if text.isupper():
            return neighbour.text.isupper() and names_a_company(later)
        return not neighbour.text.isupper() and bool(later or not names_a_company([neighbour]))

    def _known_name_length(self, words: Sequence[Word]) -> int:
        """Return how many of the first words spell a known name in full, or zero."""
        counts = range(min(len(words), 12), 0, -1)
        return next((count for count in counts if self._is_spelt(_joined(words[:count]).text)), 0)

    def _leads_to_a_company(self, words: Sequence[Word]) -> bool:
        """Return whether the first two words start a company's name, as Par Capital does."""
        first, following = words[0], words[1:2]
        capitalised = all(each.text.istitle() for each in (first, *following))
        if not (capitalised and first.bare in _READ_BUT_IN_NAMES and names_a_company(following)):
            return False
        # In Par Capital One and Par Bank of Ohio, the second word starts a name of its own.
        return not self._known_name_length(words[1:]) and not any(each.bare == "of" for each in words[2:3])

    def _is_known(self, name: str) -> bool:
        return name.casefold() in self._folded

    def _is_spelt(self, text: str) -> bool:
        """Return whether the text is a known name, with or without a sentence's punctuation after it."""
        return self._is_known(text) or self._is_known(text.rstrip(_PUNCTUATION))

    def _could_continue_name(self, word: Word) -> bool:
        """Return whether a word could continue a name: it starts with a letter or is &, and fills no field."""
        return (word.text[0].isalpha() or word.text == "&") and not self._reads(word)

    def _meaning(self, word: Word) -> Meaning | None:
        return meaning_of(word.text, self._understood)


def _joined(parts: Sequence[Word]) -> Word:
    return Word(" ".join(part.text for part in parts), parts[0].start)


def _could_lead(before: Sequence[Word], name: Sequence[Word]) -> str:
    """Return the capitalised words just before a new name, which could be its start, as in FF Capital."""

    def is_capitalised(word: Word) -> bool:
        return word.text[0].isupper() and word.text.isalpha() and word.bare not in ("with", "vs")

    if lead := list(takewhile(is_capitalised, reversed(before))):
        return _joined(lead[::-1]).text
    last = before[-1].text  # as in 3M Company
    return last if last.isupper() and last.isalnum() and names_a_company(name[:1]) else ""


def _is_incidental(parts: Sequence[Word], at: int) -> bool:
    """Return whether that part of a name is a joining word, a word such as Bank, or a letter, as in Bank M."""
    text = parts[at].text
    if parts[1:] and re.fullmatch(r"[A-Z]\.", text):
        return True
    lettered = bool(re.fullmatch("[A-Z]", text)) and len(parts) == 2 and parts[0].bare in _LETTERED
    return at > 0 and (lettered or text.lower() in _JOINERS or names_a_company(parts[at : at + 1]))


def names_a_company(parts: Sequence[Word]) -> bool:
    """Return whether any of the words is a capitalised word such as Bank, Capital or LLC."""
    return any(part.bare.strip(".,") in COMPANY_WORDS and not part.text.islower() for part in parts)


def _jargon_caution(word: Word, whole: Word, meaning: Meaning | None) -> str:
    """Return the caution that a word of a name could also be jargon, or an empty string if it has no such meaning."""
    if not meaning:
        return ""
    role = "the counterparty" if word == whole else f"part of the name {whole.text}"
    return f"{quoted(word.text)} is read as {role}, though it could be {meaning.what}"


def _refusal(word: Word, meaning: Meaning, where: str = "", name: str = "") -> ShorthandError:
    """Return the refusal of a word of jargon, with its advice and, if it could be a name, how to enter that name."""
    reason = f"cannot be read{where}: it seems to be {meaning.what}. {meaning.advice}"
    capitalised = word.text[0].isupper() and not re.search("[+/=%]", word.text)
    if capitalised and meaning not in (SIDE, OTHER_PARTY) and not (where and word.text.isupper()):
        name = name or word.text
        # A shell takes the quotes off a name of one word, so the advice for that is the form that needs none.
        reason += ". For a counterparty of that name, write " + (f'"{name}"' if " " in name else f"counterparty={name}")
    return ShorthandError(word, reason)

"""Divide a line into its phrases and its counterparty's name, from left to right."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress

from desk.market.market import Market
from desk.text import listed, quoted
from desk.workflows.entry.grammar import (
    amortisation,
    calendar_words,
    chat,
    indexes,
    legs,
    prices,
    sides,
    sizes,
)
from desk.workflows.entry.grammar import listed as listed_words
from desk.workflows.entry.grammar.options import index_limits, mid_curves, premiums, strategies, strikes
from desk.workflows.entry.grammar.plain_words import WORDS, fields_of_word, meaning_of_fields
from desk.workflows.entry.grammar.rules import NUMBER, Part, Phrase, Role, Token, phrases_at
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_names import Name, NameReader, matches, names_a_company
from desk.workflows.entry.shorthand_readings import Caution
from desk.workflows.entry.shorthand_words import FILLERS, SIZE, ShorthandError, Word, words_of

# Of two phrases of one length, the earlier rule's is taken.
_OF_OPTIONS = (index_limits, mid_curves, strategies, premiums, strikes)
RULES = tuple(
    rule
    for topic in (*_OF_OPTIONS, sizes, listed_words, indexes, calendar_words, amortisation, legs, prices, sides, chat)
    for rule in topic.RULES
)
# Words of these roles are ordinary English, and nobody who types one means the start of a name.
_ENGLISH = (Role.CHAT, Role.SUBJECT, Role.WISH, Role.START, Role.END, Role.FORWARD)
NEW_NAME = "a new counterparty"  # what a name that the book does not know is
# A message that is pasted from a chat opens with its sender, as in "10:42 A TRADER (SAMPLE BANK):".
_SENDER = re.compile(
    rf"\s*(?:(?i:{chat.CLOCK})\s+)?(?P<person>[A-Z][A-Za-z.'-]*(?: [A-Z][A-Za-z.'-]*){{0,3}})"
    r" \((?P<firm>[^()]+)\):(?!\S)"
)
# A level after its @, or a size that cannot be months beside a term, with no space between them.
_RUN_TOGETHER = re.compile(
    r"([\w/]+)(@[ ]?[0-9.\-+%']+)|([0-9]+(?:mm|bn))/?([0-9]{1,2}yr?)|([0-9]{1,2}yr?)/?([0-9]+(?:mm|bn))", re.IGNORECASE
)
_BEFORE_A_NAME = ("with", "vs", "to", "from", "for")
# For the short market words that are likeliest to start a name, a spelling that cannot.
_IN_FULL = {
    "mac": "mac swap",
    "tom": "tomorrow",
    "tod": "today",
    "am": "annual money",
    "ab": "annual bond",
    "sb": "semi bond",
    "sa": "semi-annual",
    "semi": "semi-annual",
    "ann": "annually",
    "mid": "mid-market",
    "zc": "zero",
}


class Scanner:
    """Reads a line's words into a `LineState`.

    A capitalised word, or one that starts a known name, is first tried as a name, so that Prime Capital and Freddie Mac
    stay names. `NameReader` refuses it if it is only jargon, and it is then read as a phrase.
    """

    def __init__(self, line: str, market: Market, names: Mapping[str, Collection[str]]) -> None:
        line, self._sender = _without_sender(line, market, names)
        self.state = LineState(line, market)
        self.words = [part for word in words_of(line) for part in _split(word)]
        self._names = names
        self._texts = [word.bare for word in self.words]
        understood = {*WORDS, *indexes.PLAIN_INDEXES, *map(str.lower, market.setup.indexes)}
        self._reader = NameReader(names["counterparty"], understood, self._is_plain)
        self._found: dict[int, list[Phrase]] = {}

    def refusals(self) -> Iterator[ShorthandError]:
        """Read the line, and yield the refusal of each word that cannot be read. Reading goes on after each."""
        at = 0
        if self._sender:
            self.state.tokens.append(Token(self._sender, "the sender of the message", Role.CHAT))
        while at < len(self.words):
            try:
                at += self._read(at)
            except ShorthandError as error:
                yield error
                at = self._after(at, error)
        if "counterparty" not in self.state.fields:
            yield from filter(None, map(self._starts_a_known_name, self.state.tokens))

    def _after(self, at: int, error: ShorthandError) -> int:
        """Return where to go on reading. A known name that stands before the word at fault is still read."""
        before = [word for word in self.words[at:] if word.start < error.start]
        if before and matches(" ".join(word.text for word in before), self._names["counterparty"]):
            with suppress(ShorthandError):
                self._add_name(self._reader.take(before, before=(), is_last=True))
        ends = error.start + error.length
        return max(at + 1, sum(word.start < ends for word in self.words))

    def _read(self, at: int) -> int:
        """Read the phrase or the name that starts at one word, and return its number of words."""
        if not self._reader.starts_a_name(self.words[at:]):
            phrase = self._phrase(at)
            if phrase and (phrase.rule.before_names or not self._is_a_name(at)):
                self._add_phrase(at, phrase)
                return phrase.length
            if self._add_word(self.words[at]):
                return 1
        name, length = self._name(at)
        self._add_name(name)
        return length

    def _phrases(self, at: int) -> list[Phrase]:
        if at not in self._found:
            self._found[at] = phrases_at(RULES, self._texts, at, self.state.market)
        return self._found[at]

    def _phrase(self, at: int) -> Phrase | None:
        """Return the longest phrase at a word that does not run into a name, as "5y Forward Capital" would."""
        for phrase in self._phrases(at):
            later = range(at + 1, at + phrase.length)
            runs_on = (
                self._reader.starts_a_name(self.words[each:]) or self._follows_and_is_a_name(each) for each in later
            )
            if phrase.rule.before_names or not any(runs_on):
                return phrase
        return None

    def _follows_and_is_a_name(self, at: int) -> bool:
        """Return whether a name starts at a word. None starts after a word such as Fed, which would be part of it."""
        before = self.words[at - 1]
        ends_a_term = self._is_plain(before) or not before.text[0].isalpha() or before.bare in FILLERS
        return ends_a_term and self._is_a_name(at)

    def _is_a_name(self, at: int) -> bool:
        """Return whether a name starts at a word that could also be read as a phrase."""
        word = self.words[at]
        if not word.text[0].isalpha() or word.bare in FILLERS or self._is_plain(word):
            return False
        if word.text.islower() and not matches(word.text, self._names["counterparty"]):
            return False
        try:
            self._reader.take(self.words[at:], before=self._before(at))
        except ShorthandError:
            return False
        return True

    def _before(self, at: int) -> Sequence[Word]:
        """Return the words before one, or none if they have not begun a deal."""
        begun = any(token.role not in (Role.CHAT, Role.NUMBER, Role.DATE) for token in self.state.tokens)
        return self.words[:at] if begun else ()

    def _name(self, at: int) -> tuple[Name, int]:
        """Return the name that starts at a word, and its number of words. It ends where a phrase starts."""
        words, known = self.words[at:], self._names["counterparty"]
        try:
            return self._reader.take(words, before=self._before(at)), len(self.words) - at - len(words)
        except ShorthandError:
            typed = [word.text for word in self.words[at:]]
            ends = [
                end
                for end in range(at + 1, len(self.words))
                if (self._phrases(end) or self._is_plain(self.words[end]) or not typed[end - at][0].isalpha())
                and typed[end - at] != "&"
                and not names_a_company(self.words[end : end + 1])
                and not matches(" ".join(typed[: end - at + 1]), known)
            ]
            if not ends:
                raise
        words = self.words[at : ends[0]]
        name = self._reader.take(words, before=self._before(at), is_last=self._could_end_a_new_name(at, ends[0]))
        following = self.words[ends[0]]
        if name.name not in known and not words and following.text.istitle() and not name.caution:
            whole = f"{name.name} {following.text}"
            name = name._replace(
                caution=f'{quoted(following.text)} is not read as part of the name; for that write "{whole}"'
            )
        return name, ends[0] - at - len(words)

    def _could_end_a_new_name(self, at: int, end: int) -> bool:
        """Return whether a new name may stand before more of the line.

        Any may stand before chat, or be a verb's subject. One with a capital may also follow "with", or the term.
        """
        following = [self._part_at(each) for each in range(end, len(self.words))]
        verbs = [each for each in following[:3] if each and each.role in (Role.VERB, Role.WISH)]
        has_another = any(each and each.role is Role.SUBJECT for each in following[:3])
        is_subject = bool(verbs and self._phrases(end) and not has_another and not sides.is_an_order(verbs[0]))
        if self.words[at].text.islower():
            # In "maybe paying" and "finally sold", the word is no party, and to take it for one would turn the side.
            is_an_adverb = self._texts[end].endswith("ing") or self._texts[end - 1].endswith("ly")
            opens = all(each.role is Role.CHAT for each in self.state.tokens)
            if is_subject and (sides.is_third_person(verbs[0]) or (opens and not is_an_adverb)):
                return True
            if at and self._texts[at - 1] in ("with", "facing") and "at" in self._texts[end - 1 : end + 1]:
                return True
            return bool(self._before(at)) and all(each and each.role is Role.CHAT for each in following)
        last = self.state.tokens[-1] if self.state.tokens else None
        if last and (last.word.bare in _BEFORE_A_NAME or last.role is Role.SUBJECT or last.word == self._sender):
            return True
        if is_subject:
            return True
        has_term = any(each and each.role is Role.TERM for each in following)
        starts_anew = self._is_plain(self.words[end]) or self.words[end].text[0].isdigit()
        return bool(self._before(at)) and not has_term and not starts_anew

    def _part_at(self, at: int) -> Part | None:
        said = self._phrases(at)[0].said if self._phrases(at) else None
        return said if isinstance(said, Part) else None

    def _is_plain(self, word: Word) -> bool:
        """Return whether a word fills a field by itself, or is meant to and is at fault."""
        try:
            return bool(fields_of_word(word, self.state.market, self._names["portfolio"]))
        except ShorthandError:
            return True

    def _add_phrase(self, at: int, phrase: Phrase) -> None:
        first, last = self.words[at], self.words[at + phrase.length - 1]
        word, said = Word(self.state.line[first.start : last.start + len(last.text)], first.start), phrase.said
        if isinstance(said, str):
            if not self._add_word(word._replace(means=said), phrase.rule.meaning):
                raise ShorthandError(word, "cannot be read; Help > Shorthand lists what can")
        elif isinstance(said, Part):
            self.state.tokens.append(Token(word, phrase.rule.meaning, *said))
        else:
            for field, value in said.items():
                self.state.fill(field, value, word)
            self.state.tokens.append(Token(word, phrase.rule.meaning, Role.SETTLED))

    def _add_word(self, word: Word, meaning: str = "") -> bool:
        """Fill a single word's fields, or keep it for later. Return False if it can only be part of a name."""
        state, text, role, value = self.state, word.bare, Role.SETTLED, word.bare
        found = fields_of_word(word, state.market, self._names["portfolio"])
        if found.keys() == {"index"} and "=" not in text:
            role, value, usual = Role.INDEX, found["index"], "the floating index"
        elif found:
            for field, filling in found.items():
                state.fill(field, filling, word)
            usual = meaning_of_fields(found)
        elif re.fullmatch("[0-9]{1,3}m", text):
            role, usual = Role.MILLIONS, "a size in millions, or a term in months"
        elif re.fullmatch(rf"@?(?:[+-]?{NUMBER}%?|[0-9]+[-'][0-9]{{2}}[0-9+]?)", text):
            role, usual = Role.NUMBER, "a number"
        elif re.fullmatch(rf"{SIZE}(?:/bp|dv01)?|dv01{SIZE}", text):
            state.fill("notional", text.replace("dv01", "") + "/bp" if "dv01" in text else text, word)
            usual = "a size"
        elif text in FILLERS:
            role, usual = Role.CHAT, "a joining word"
        else:
            return False
        state.tokens.append(Token(word, meaning or usual, role, value))
        return True

    def _add_name(self, name: Name) -> None:
        if "counterparty" in self.state.fields and name.word.bare in ("lch", "cme"):
            self.state.tokens.append(Token(name.word, "the clearing house, which a deal does not record", Role.NO_TERM))
            return
        is_new = name.name not in self._names["counterparty"]
        self.state.fill("counterparty", name.name, name.word)
        self.state.tokens.append(Token(name.word, NEW_NAME if is_new else f"the counterparty {name.name}", Role.NAME))
        if name.caution:
            self.state.cautions.append(Caution("counterparty", name.caution, costly=is_new))

    def _starts_a_known_name(self, token: Token) -> ShorthandError | None:
        """Return the refusal of a market word, such as mac, that is also the start of a known counterparty's name."""
        word = Word(token.word.text, token.word.start)
        if token.role in _ENGLISH or not word.text.isalpha() or self._is_plain(word):
            return None
        if token.role is Role.FREQUENCY and self.state.role_beside(token, 1) is Role.DAY_COUNT:
            return None  # as in sa 30/360
        found = sorted(name for name in self._names["counterparty"] if name.casefold().startswith(word.bare))
        if not found:
            return None
        other = "join its year to it" if token.role is Role.MONTH else "spell it another way"
        spelt = f"write {_IN_FULL[word.bare]}" if word.bare in _IN_FULL else other
        return ShorthandError(
            word,
            f"could be {token.meaning}, or part of the counterparty {listed(found, 3)}. For the first, {spelt}, or "
            "name the counterparty too. For the counterparty, type its name in full",
        )


def _without_sender(line: str, market: Market, names: Mapping[str, Collection[str]]) -> tuple[str, Word | None]:
    """Return the line, at the same length, with only the firm of its sender, and the words that stood before it."""
    if not (match := _SENDER.match(line)) or matches(match["person"], names["counterparty"]):
        return line, None
    words = words_of(match["person"])
    texts = [word.bare for word in words]
    if any(text in WORDS or phrases_at(RULES, texts, at, market) for at, text in enumerate(texts)):
        return line, None  # it may be a term of the deal, as in "Pay Fixed (Sample Bank):"
    start = match.start("firm")
    sender = Word(line[:start].strip(), len(line) - len(line.lstrip()))
    return f"{' ' * start}{match['firm']} :{line[match.end() :]}", sender


def _split(word: Word) -> list[Word]:
    """Return the two words that were typed as one, as in Z6Z7 or 5y@4.05, or else the word itself."""
    match = calendar_words.JOINED.fullmatch(word.text.rstrip("?,.!")) or _RUN_TOGETHER.fullmatch(word.text)
    if not match:
        return [word]
    return [Word(text, word.start + match.start(group)) for group, text in enumerate(match.groups(), start=1) if text]

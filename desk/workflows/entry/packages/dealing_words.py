"""Read the side, the size and the level of a package, which do not mean what they do in a single deal."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from desk.files.cells import amount
from desk.text import figure, quoted
from desk.workflows.entry.grammar.rules import Role
from desk.workflows.entry.packages.phrase import NUMBER, TAKEN, Phrase
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_words import ShorthandError, Word

# Each verb of buying or selling, and the same form of pay or receive. The form tells shorthand who its subject is.
_BUYS = {"b": "p", "buy": "pay", "buys": "pays", "buying": "paying", "bought": "paid"}
_SELLS = {"s": "r", "sell": "rec", "sells": "recs", "selling": "receiving", "sold": "received"}
PAYS = "p|pay|pays|paying|paid"
RECEIVES = "r|rec|recs|rcv|rcvs|recv|receive|receives|receiving|received"
BUYS, SELLS = "|".join(_BUYS), "|".join(_SELLS)
_OTHER_FORM = dict(zip(_BUYS, _SELLS, strict=True)) | dict(zip(_SELLS, _BUYS, strict=True))
# Each form of pay or buy, and the same form of its opposite.
OPPOSITES = {
    "pay": "rec|rcv|recv|receive",
    "pays": "recs|rcvs|receives",
    "paying": "receiving",
    "paid": "received",
    **{verb: _OTHER_FORM[verb] for verb in _BUYS if verb[1:]},
}
PUT_ON = "(?:puts?|putting) +on"
SIGNED_LEVEL = rf"(?:at +|@ *)?(?:([+-]?{NUMBER}) *(?:bps?|bips?)|(\+{NUMBER}))"
_INDEXES = r"(?<![/a-z])(?:sofr|ff|libor|effr|ois|funds)"
CUSTOMER = "cust|custy|customer|client|clnt|cpty|they|he|she"


class View(NamedTuple):
    """A word that gives the side by what the package gains from, such as steepener."""

    word: Word
    rising: bool  # whether it gains as the level rises


class TypedLevel(NamedTuple):
    """A level as it was typed: a number, or a distance in basis points from mid."""

    word: Word
    value: float
    from_mid: bool = False


def opposite_verbs(verb: str) -> list[str]:
    """Return the spellings of a verb's opposite, in the same form, or none for any other word."""
    for first, others in OPPOSITES.items():
        if verb.lower() == first:
            return others.split("|")
        if verb.lower() in others.split("|"):
            return [first]
    return []


def take_view(phrase: Phrase, rising: str, falling: str) -> View | None:
    """Remove and return the word that matches either pattern, with any article before it."""
    views = [
        View(word, pattern is rising)
        for pattern in (rising, falling)
        for word in phrase.take_all(f"(?:(?:an?|the) +)?(?:{pattern})")
    ]
    if views[1:]:
        raise ShorthandError(views[1].word, f"gives a second side, after {quoted(views[0].word.text)}")
    for view in views:
        phrase.refuse_if_a_name(view.word, "the side of a package")
    return views[0] if views else None


def restate_side(phrase: Phrase, view: View | None, name: str, *, on_a_price: bool = False) -> None:
    """Rewrite the side as that of the package's main leg, in a verb that shorthand reads with its subject.

    To buy a level is to gain as it rises, so it is to pay a rate. To sell a steepener is to put on a flattener.
    """
    if match := phrase.find(f"{BUYS}|{SELLS}"):
        verb = match[0].lower()
        verb = _OTHER_FORM[verb] if view and not view.rising else verb
        phrase.replace(phrase.word(match), verb if on_a_price else (_BUYS | _SELLS)[verb])
    elif match := phrase.find(f"({PAYS})|{RECEIVES}"):
        if on_a_price:
            raise ShorthandError(phrase.word(match), f"is no side of {name}, which is futures; write buy or sell")
        if view and view.rising != bool(match[1]):
            mine, other = ("pay", "receive") if match[1] else ("receive", "pay")
            raise ShorthandError(
                view.word,
                f"is to {other} {name}, but the line says to {mine} it; these are opposite deals, so drop one word",
            )
    elif view:  # the word stands for a verb, whose subject is any party before it
        verb = "buying" if view.rising else "selling"
        phrase.replace(view.word, verb if on_a_price else (_BUYS | _SELLS)[verb])
        roles = [each.role for each in phrase.tokens() if each.word.start < view.word.start]
        if Role.NAME in roles and Role.WISH not in roles:
            phrase.questions.append(
                f"{quoted(view.word.text)} is read as that of the party before it; for the desk's, put the name last"
            )


def take_level(phrase: Phrase) -> TypedLevel | None:
    """Remove and return a level that is not a plain number: mid-0.25, +41.5 or 41.5bp. Mid alone is a distance of 0."""
    if re.search("mid|market|mkt", phrase.free, re.IGNORECASE):
        for token in phrase.tokens():
            if token.role is Role.MID and TAKEN not in phrase.free[token.word.start :][: len(token.word.text)]:
                return TypedLevel(phrase.replace(token.word), float(token.value or 0), from_mid=True)
    match = phrase.find(SIGNED_LEVEL)
    if not match or re.search(
        rf"(?:{_INDEXES})(?: *[+-]| +plus| +minus)? *$", phrase.free[: match.start()], re.IGNORECASE
    ):
        return None  # after an index, it is a spread on that index
    word, value = phrase.word(match), float(match[1] or match[2])
    sign = re.search(r"(?<!\S)(?:neg|negative|minus) +$", phrase.free[: match.start()], re.IGNORECASE)
    if sign and word.text[0] not in "+-@aA":
        word, value = Word(phrase.line[sign.start() : match.end()], sign.start()), -value
    return TypedLevel(phrase.replace(word), value)


def typed_level(phrase: Phrase, taken: TypedLevel | None, read: Shorthand, field: str) -> TypedLevel | None:
    """Return the level that was taken, or else the plain number that shorthand read as a leg's `field`."""
    if not (text := read.said.get(field, "")):
        return taken
    word = phrase.as_typed(read.sources[field])
    if taken:
        raise ShorthandError(word, f"gives a second level, besides {quoted(taken.word.text)}")
    if not (match := re.fullmatch(f"(par)?([+-]?{NUMBER})?", text)):
        raise ShorthandError(word, "is no level of a package; write the level as a number, as in 41.5, or as mid-0.25")
    return TypedLevel(word, float(match[2] or 0), from_mid=bool(match[1]))


def size_of(phrase: Phrase, fields: Mapping[str, str]) -> str:
    """Return the line's size as a notional or a DV01, or an empty string. A size in thousands is a DV01."""
    size = fields.get("notional", phrase.matched_size)
    if is_in_thousands(size):
        phrase.notes.append(f"The size of {size} is read as a DV01 of ${figure(amount(size, 'notional'))} a bp.")
        return f"{size}/bp"
    return size


def is_in_thousands(size: str) -> bool:
    return size.lower().endswith("k")

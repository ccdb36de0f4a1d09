"""Read the side, the size and the level of a package, which do not mean what they do in a single deal."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from desk.files.cells import amount
from desk.text import figure, quoted
from desk.workflows.entry.packages.phrase import NUMBER, Phrase
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_words import ShorthandError, Word

# Each verb of buying or selling, and the same form of pay or receive. The form tells shorthand who its subject is.
_BUYS = {"b": "p", "buy": "pay", "buys": "pays", "buying": "paying", "bought": "paid"}
_SELLS = {"s": "r", "sell": "rec", "sells": "recs", "selling": "receiving", "sold": "received"}
PAYS = "p|pay|pays|paying|paid"
RECEIVES = "r|rec|recs|rcv|rcvs|recv|receive|receives|receiving|received"
BUYS, SELLS = "|".join(_BUYS), "|".join(_SELLS)
_OTHER_FORM = dict(zip(_BUYS, _SELLS, strict=True)) | dict(zip(_SELLS, _BUYS, strict=True))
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
    elif view:
        verb = "buy" if view.rising else "sell"
        verb = verb if on_a_price else (_BUYS | _SELLS)[verb]
        if customer := phrase.find(f"({CUSTOMER})(?: +(?:wants|needs|does|puts on))?"):
            phrase.replace(phrase.word(customer), f"cust {verb}s")
        else:
            phrase.replace(view.word, "")
            phrase.replace(Word("", len(phrase.line)), f" side={'receive' if verb == 'rec' else verb}")


def question_view(phrase: Phrase, view: View | None, read: Shorthand) -> None:
    """Ask whose view it is, if a counterparty's name leads a line that has no verb."""
    name = read.said.get("counterparty", "")
    has_verb = re.search(rf"(?<!\S)(?:{PAYS}|{RECEIVES}|{BUYS}|{SELLS})(?!\S)", phrase.line, re.IGNORECASE)
    if view and name and not has_verb and phrase.line.lstrip(' "')[:3].casefold() == name[:3].casefold():
        phrase.questions.append(
            f"{quoted(view.word.text)} is read as the desk's; if it is that of {name}, write {name} buys before it"
        )


def take_level(phrase: Phrase, indexes: str = "sofr|ff|libor|effr|ois") -> TypedLevel | None:
    """Remove and return a level that is not a plain number: mid-0.25, +41.5 or 41.5bp. Mid alone is a distance of 0."""
    if match := phrase.find(rf"(?:at +|@ *)?(?:mid|par|market|mkt)(?: *([+-]) *({NUMBER})(?: *bps?)?)?"):
        return TypedLevel(phrase.replace(phrase.word(match)), float(match[1] + match[2]) if match[1] else 0.0, True)
    on_index = phrase.find(rf"(?:{indexes}) *[+-] *{NUMBER}(?: *bps?)?")
    match = phrase.find(rf"(?:at +|@ *)?(?:([+-]?{NUMBER}) *bps?|(\+{NUMBER}))")
    if match and not (on_index and on_index.start() < match.end() <= on_index.end()):
        return TypedLevel(phrase.replace(phrase.word(match)), float(match[1] or match[2]))
    return None


def level_of(phrase: Phrase, taken: TypedLevel | None, read: Shorthand, field: str) -> TypedLevel | None:
    """Return the level that was taken, or else the plain number that shorthand read as a leg's `field`."""
    if not (text := read.said.get(field, "")):
        return taken
    match = phrase.find(rf"(?:@ *)?{re.escape(text)}")
    word = phrase.word(match) if match else Word(text, max(phrase.line.lower().find(text.lower()), 0))
    if taken:
        raise ShorthandError(word, f"gives a second level, after {quoted(taken.word.text)}")
    if not re.fullmatch(f"[+-]?{NUMBER}", text):
        raise ShorthandError(word, "is no level of a package; write the level as a number, as in 41.5, or as mid-0.25")
    return TypedLevel(word, float(text))


def size_of(phrase: Phrase, fields: Mapping[str, str]) -> str:
    """Return the line's size as a notional or a DV01, or an empty string. A size in thousands is a DV01."""
    size = fields.get("notional", "")
    if is_in_thousands(size):
        phrase.notes.append(f"The size of {size} is read as a DV01 of ${figure(amount(size, 'notional'))} a bp.")
        return f"{size}/bp"
    return size


def is_in_thousands(size: str) -> bool:
    return size.lower().endswith("k")

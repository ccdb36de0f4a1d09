"""Sizes: a notional, a DV01, a vega or a number of contracts, however it is spelt."""

import re

from desk.market.market import Market
from desk.text import quoted
from desk.trades.products import Trait, has_trait
from desk.workflows.entry.grammar.rules import Role, Rule, Said, Token
from desk.workflows.entry.grammar.sides import PLAIN_VERBS
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_refusals import repeated
from desk.workflows.entry.shorthand_words import FILLERS, SIZE, ShorthandError
from desk.workflows.entry.typed_sizes import is_dv01

_UNITS = {
    "k": "thousand|thou|grand|k",
    "mm": "millions?|mios?|mill?|mlns?|mn|mm",
    "bn": "billions?|bln|bil|bio|bn|yards?|yds?",
}
UNIT = "|".join(_UNITS.values())
_FIGURE = r"[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?|\.[0-9]+"
_DOLLARS = r"(?:us\$|usd ?|\$ ?)"
_DV01 = r"(?:dv|pv)[0o]1|pvbp|bpv"
# No term, rate or price is written like this, so it is a size wherever it stands.
_PLAINLY_A_SIZE = rf"{_DOLLARS}?(?:(?:{_FIGURE}) ?(?:{UNIT})|[0-9]{{4,}}|[0-9]+(?:,[0-9]{{3}})+)"
_PER_BP = rf"(?:(?:of |in )?(?:{_DV01}|risk(?! rev)|delta)|/ ?(?:bp|01)|(?:per|a|an) ?(?:bp|basis point|01)|'?01s?)"
_ONES = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_SPOKEN = {
    **{word: count for count, word in enumerate((*_ONES, "ten", "eleven", "twelve"), 1)},
    "fifteen": 15,
    **{word: 10 * count for count, word in enumerate(_TENS, 2)},
}
_UNDER_100 = rf"(?:{'|'.join(_TENS)})[- ](?:{'|'.join(_ONES)})|{'|'.join(_SPOKEN)}"
_IN_WORDS = (
    rf"(?:(?:a|{'|'.join(_ONES)}) )?hundred(?: (?:and )?(?:{_UNDER_100}))?"
    rf"|(?:{'|'.join(_ONES)}) (?:fifty|(?:twenty|seventy)[- ]five)|{_UNDER_100}"
)
_LEAST_SPOKEN = 50
_LEAST_MILLIONS = 10  # no fixed rate is a whole number this large
_MOST_DV01_THOUSANDS = 250  # above this, a size in k is likelier to be a small loan's notional
_OF_NOTIONALS = {"notional", "ntl", "notl", "nominal", "amount", "face", "principal", "usd", "dollars"}
_OF_DEALERS = (Role.SUBJECT, Role.WISH, Role.START, Role.MONTH, Role.IMM_CODE, Role.FORWARD, Role.MEETING, Role.MAC)


def size_of(text: str) -> str:
    """Return a size as `amount` reads it, such as 100mm for "$100 mio"."""
    match = re.fullmatch(rf"{_DOLLARS}?({_FIGURE}) ?(.*)", text)
    assert match
    unit = next((short for short, spelt in _UNITS.items() if re.fullmatch(spelt, match[2])), match[2])
    return f"{'0' if match[1][0] == '.' else ''}{match[1]}{unit}"


def _dv01(match: re.Match[str], _: Market) -> str:
    return f"{size_of(match[1])}/bp"


def _notional(match: re.Match[str], _: Market) -> str:
    """Spell a size that is known to be dollars, so that its m cannot be taken for months."""
    return re.sub("(?<=[0-9])m$", "mm", size_of(match[1]))


def _spoken(match: re.Match[str], _: Market) -> str:
    """Spell a size that is said in words, such as "two hundred and fifty million"."""
    return size_of(f"{_count_of(match[1])} {match[2]}")


def _count_of(words: str) -> int:
    """Return a number that is said in words. As on a desk, "two fifty" is 250."""
    count = 0
    for word in re.split("[- ]", words):
        count *= 100 if word in _TENS and count < 10 else 1
        count = 100 * (count or 1) if word == "hundred" else count + _SPOKEN.get(word, 0)
    return count


def _spoken_without_unit(match: re.Match[str], _: Market) -> str | None:
    """Spell the number of "in a hundred", if it is too large to be a term."""
    return str(count) if (count := _count_of(match[0])) >= _LEAST_SPOKEN else None


def _vega(match: re.Match[str], _: Market) -> Said:
    return {"notional": f"{size_of(match[1])} vega"}


RULES = (
    Rule(rf"({_PLAINLY_A_SIZE})(?: of | in | |/)?vega", "a size, as a vega", _vega),
    Rule(rf"vega(?: of | ?= ?| )({_PLAINLY_A_SIZE})", "a size, as a vega", _vega),
    Rule(rf"({_PLAINLY_A_SIZE}) (?:{_DV01}|{_PER_BP})", "a size, as a DV01", _dv01),
    Rule(rf"({_PLAINLY_A_SIZE})(?<=k)/?(?:{_DV01}|{_PER_BP})", "a size, as a DV01", _dv01),
    Rule(rf"({SIZE}) (?:{_DV01})(?! {SIZE}(?!\S))", "a size, as a DV01", _dv01),
    Rule(rf"(?:{_DV01}|risk|01)(?: of | ?= ?| )({_PLAINLY_A_SIZE})", "a size, as a DV01", _dv01),
    Rule(rf"dv01 ({SIZE})", "a size, as a DV01", _dv01),
    Rule(rf"({_DOLLARS}?(?:{_FIGURE}) ?(?:{UNIT}))(?:usd)?", "a size", lambda match, _: size_of(match[1])),
    Rule(rf"((?:us\$|usd|\$ ?)(?:{_FIGURE}) ?[mb]?)", "a size", _notional),
    Rule(rf"((?:{_FIGURE})m)(?:usd| notional| face)", "a size", _notional),
    Rule(rf"(?:notional|size) (?:of )?((?:{_FIGURE})m)", "a size", _notional),
    Rule(r"([0-9]{1,3}) (?:bucks|sticks)", "a size, in millions", r"\1mm"),
    Rule(r"([0-9]{2,3}) m", "a size", r"\1m"),
    Rule(r"(?:a |one )(?:yard|billion)", "a size", "1bn"),
    Rule(r"(?:half|1/2)(?: a)? (?:yard|billion)", "a size", "500mm"),
    Rule(r"(?:a )?quarter(?: of a)? (?:yard|billion)", "a size", "250mm"),
    Rule(rf"({_IN_WORDS}) ({_UNITS['mm']}|{_UNITS['bn']})", "a size", _spoken),
    Rule(rf"(?:{_IN_WORDS})(?! (?:years?|yrs?)(?!\S))", "a number", _spoken_without_unit),
    Rule(rf"({_IN_WORDS}) ({_UNITS['k']})", "a size", _spoken),
    Rule(rf"({_IN_WORDS}) ({_UNITS['k']}) {_PER_BP}", "a size, as a DV01", lambda *found: f"{_spoken(*found)}/bp"),
    Rule(
        rf"((?:{_FIGURE})k?)(?: ?(?:lots?|contracts?|cts|cars)|x(?! [0-9]))",
        "a number of contracts",
        {"quantity": r"\1"},
    ),
    Rule(r"x([0-9]+)", "a number of contracts", {"quantity": r"\1"}),
)


def place_millions(state: LineState, kind: str) -> None:
    """Place each word such as 6m. It is the size if the line has none yet, and otherwise the maturity."""
    fields, words = state.fields, [token.word for token in state.take(Role.MILLIONS)]
    for word in words:
        if {"notional", "maturity"} <= fields.keys():
            first, second = sorted((state.sources["notional"], word), key=lambda each: each.start)
            raise repeated("notional", first, second, {kind})
        state.fill("maturity" if "notional" in fields else "notional", word.bare, word)


def size_in_contracts(state: LineState, kind: str) -> None:
    """Make a future's size, if it was typed as a DV01 or as 1,000 or 2k, its number of contracts."""
    size, word = state.fields.get("notional", ""), state.sources.get("notional")
    if not word or not has_trait(kind, Trait.FUTURE):
        return
    if is_dv01(size) or re.fullmatch("[0-9,.]+k?", size):
        state.fill("quantity", state.drop("notional"), word)
        if size.endswith("k"):
            state.ask("quantity", f"{quoted(word.text)} is read as a number of contracts; for a DV01 write {size}/bp")
    elif "=" not in word.text:
        raise ShorthandError(word, "is no size for a future; write the number of contracts, or a DV01 such as 50k/bp")


def thousands_as_dv01(state: LineState, kind: str) -> None:
    """Read a swap's size such as 50k as its DV01, if the line is in a dealer's idiom.

    A plain order, such as `pay 50k 10y`, keeps its notional, because scripts rely on that.
    """
    word = state.sources.get("notional")
    match = word and re.fullmatch(f"({_FIGURE}) ?k[?,.!]*", word.text.lower())
    if not word or not match or float(match[1].replace(",", "")) > _MOST_DV01_THOUSANDS:
        return
    beside = {state.text_beside(each, step) for each in state.tokens if each.word == word for step in (-1, 1)}
    if beside & _OF_NOTIONALS:
        return
    if not has_trait(kind, Trait.QUOTED_BY_RATE, Trait.QUOTED_BY_SPREAD) or has_trait(kind, Trait.SECURITY):
        return
    is_a_dealers = any(map(is_dealers_idiom, state.tokens)) or _asks_for_a_market(state, kind)
    if "notional_steps" not in state.fields and is_a_dealers:
        state.fields["notional"] = f"{(size := state.fields['notional'])}/bp"
        state.notes["notional"] = f"The size {size} is read as a DV01; for a notional write ${size}."


def _asks_for_a_market(state: LineState, kind: str) -> bool:
    """Return whether a line with no side is a forward or a basis swap, or is asked as in `10y 50k` or `50k 10y?`."""
    if "side" in state.fields or has_trait(kind, Trait.OPTION):
        return False
    term = state.sources.get("maturity")
    is_asked = state.line.rstrip().endswith("?") or bool(term and term.start < state.sources["notional"].start)
    return is_asked or state.fields.get("effective", "spot") != "spot" or has_trait(kind, Trait.QUOTED_BY_SPREAD)


def is_dealers_idiom(token: Token) -> bool:
    """Return whether a phrase is one of chat or voice, which no plain order has."""
    if token.role is Role.VERB:
        return not any(token.word.bare in words.split() for words in PLAIN_VERBS.values())
    if token.role is Role.CHAT:
        return token.word.bare not in FILLERS
    return token.role in _OF_DEALERS or bool(re.fullmatch("[0-9]+'?s", token.word.bare))


def without_bare_size(state: LineState, numbers: list[Token]) -> list[Token]:
    """Read a whole number such as the 100 of `pay 100 5y` as millions, if nothing else gives the size.

    Return the other numbers.
    """
    if "notional" in state.fields or state.waiting(Role.MILLIONS):
        return numbers
    whole = [each for each in numbers if re.fullmatch("[0-9]{1,3}", each.word.bare)]
    sizes = [each for each in whole if int(each.word.bare) >= _LEAST_MILLIONS]
    if "side" not in state.fields:  # on a line that only asks, a number is a size only as in "5y in 100"
        sizes = [each for each in sizes if state.text_beside(each, -1) in ("for", "in")]
    if len(sizes) != 1 or any(re.fullmatch("[0-9]{4,}", each.word.bare) for each in numbers):
        return numbers
    word = sizes[0].word
    state.fill("notional", f"{word.bare}mm", word)
    state.ask("notional", f"{quoted(word.text)} has no unit, and is read as ${word.bare} million")
    return [each for each in numbers if each != sizes[0]]

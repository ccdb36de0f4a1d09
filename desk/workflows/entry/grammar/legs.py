"""How the legs pay: frequencies, day counts, and the rules for their dates and fixings."""

import re

from desk.dates.schedules import AT_END
from desk.market.market import Market
from desk.text import quoted
from desk.workflows.entry.grammar.indexes import TERM_SOFR
from desk.workflows.entry.grammar.rules import Part, Role, Rule, Said, Token
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.entry.typed_terms import columns_of

_FREQUENCIES = {
    "1M": "monthly|mthly|mnthly|mly|mtly",
    "3M": "quarterly|qtrly|qtly|qrtly|qtr|quart|qly|q",
    "6M": "semi[- ]?annual(?:ly)?|semi[- ]?ann|semis?|s\\.a|sa",
    "12M": "annual(?:ly)?|ann|annl|yearly|yrly|p\\.a|pa",
}
_LETTERS = {"m": "1M", "q": "3M", "s": "6M", "a": "12M"}
_FREQUENCY = "|".join(_FREQUENCIES.values())
_IN_A_PAIR = f"{_FREQUENCY}|[mqsa]|(?:1|3|6|12)m"
_BASES = {"bond": "30/360", "money": "ACT/360"}
_DAY_COUNTS = {
    "ACT/360": r"(?:act|actual|a)[-/ ]?360|money[- ]market|mmkt",
    "ACT/365F": r"(?:act|actual|a)[-/ ]?365(?: ?f| fixed)?",
    "ACT/ACT": r"(?:act|actual)[-/ ]?(?:act|actual)(?: isda)?",
    "30/360": r"30[-/]360|30360|bond basis|bb",
    "30E/360": r"30e[-/]?360",
}
_BUSINESS_DAYS = {
    "modified following": r"mod(?:ified)?[- ]?foll?(?:owing)?|mf",
    "following": r"following|foll",
    "preceding": r"preceding",
    "unadjusted": r"unadj(?:usted)?",
}
_DAYS = r"([0-9]{1,2})[- ]?(?:b?d|days?)"


def _frequency_of(text: str) -> str:
    spelt = (name for name, pattern in _FREQUENCIES.items() if re.fullmatch(pattern, text))
    return _LETTERS.get(text) or next(spelt, text.upper())


def _both(match: re.Match[str], _: Market) -> Said:
    return Part(Role.FREQUENCY, f"{_frequency_of(match[1])}/{_frequency_of(match[2])}")


def _fixed_leg(match: re.Match[str], _: Market) -> Said:
    basis = next(count for word, count in _BASES.items() if word.startswith(match[2]))
    return Part(Role.FREQUENCY, _frequency_of(match[1]), basis)


# A frequency's value is one frequency, or two with a slash. Its detail is the day count of a fixed leg such as sb.
RULES = (
    *(Rule(pattern, "a payment frequency", Part(Role.FREQUENCY, name)) for name, pattern in _FREQUENCIES.items()),
    Rule(rf"({_IN_A_PAIR})/({_IN_A_PAIR})", "the fixed and the floating leg's frequencies", _both),
    Rule(r"(?=ss|sq|qq|aa|aq)(.)(.)", "the fixed and the floating leg's frequencies", _both),
    Rule(r"([saq])([bm])", "the fixed leg's frequency and day count", _fixed_leg),
    Rule(rf"({_FREQUENCY})[- ]?(bond|money)(?: basis| market)?", "the fixed leg's frequency and day count", _fixed_leg),
    Rule(r"zc|zcs|zero[- ]?(?:coupon|cpn)", "a zero-coupon swap", {"fixed_frequency": AT_END}),
    *(Rule(pattern, "a day count", Part(Role.DAY_COUNT, name)) for name, pattern in _DAY_COUNTS.items()),
    *(Rule(pattern, "the business-day rule", {"business_day": name}) for name, pattern in _BUSINESS_DAYS.items()),
    Rule(r"(short|long) (front|back)(?: stub)?", "the stub", {"stub": r"\1 \2"}),
    Rule(r"(front|back) stub", "the stub", {"stub": r"short \1"}),
    Rule(r"(?:month[- ]end|end[- ]of[- ]month|eom)(?: rolls?)?", "month-end rolls", "eom"),
    Rule(r"averaged|average|avg", "an averaged floating rate", {"compounding": "averaged"}),
    Rule(r"compounded|compounding", "a compounded floating rate", {"compounding": "compounded"}),
    Rule(r"in[- ]arrears", "a rate that is set in arrears", "arrears"),
    Rule(rf"{_DAYS} look-?back", "the lookback, in business days", {"lookback": r"\1"}),
    Rule(r"look-?back ([0-9]{1,2})(?:[- ]?(?:b?d|days?))?", "the lookback, in business days", {"lookback": r"\1"}),
    Rule(rf"{_DAYS} lock-?out", "the lockout, in business days", {"lockout": r"\1"}),
    Rule(rf"{_DAYS} (?:pay|payment) (?:lag|delay)", "the payment lag, in business days", {"payment_lag": r"\1"}),
    Rule(r"no (?:pay|payment) (?:lag|delay)", "the payment lag, in business days", {"payment_lag": "0"}),
)


def resolve_legs(state: LineState, kind: str) -> None:
    """Give each frequency and day count to its leg. It needs the index, since LIBOR's floating leg keeps its tenor."""
    columns = columns_of(kind)
    pairs = [("fixed", "float"), ("float", "other"), ("fixed",), ("float",)]
    legs = next((each for each in pairs if all(f"{leg}_frequency" in columns for leg in each)), ("fixed",))
    tokens = state.take(Role.FREQUENCY)
    for token, named in _assigned(state, tokens, legs).items():
        frequencies = token.value.split("/")
        if len(frequencies) > len(legs):
            raise ShorthandError(token.word, "gives two frequencies, but this product has one leg")
        for leg, frequency in zip(named, frequencies * len(named), strict=False):
            state.fill(f"{leg}_frequency", frequency, token.word)
        if token.detail:
            state.fill(f"{named[0]}_day_count", token.detail, token.word)
    counts = state.take(Role.DAY_COUNT)
    free = [leg for leg in legs if f"{leg}_day_count" not in state.fields]
    for token in counts:
        leg = _leg_named(state, token, legs) if counts[1:] else ""
        if len(counts) == 1 and state.fields.get(f"{legs[0]}_day_count") == token.value:
            continue  # as in "semi bond 30/360"
        if len(counts) == 1 and Role.FLOATING in (state.role_beside(token, -1), state.role_beside(token, 1)):
            leg = _leg_named(state, token, legs)
        leg = leg or (free[0] if free else legs[0])
        free = [each for each in free if each != leg]
        state.fill(f"{leg}_day_count", token.value, token.word)


def _assigned(state: LineState, tokens: list[Token], legs: tuple[str, ...]) -> dict[Token, tuple[str, ...]]:
    """Return the legs that each frequency is for."""
    if tokens[2:]:
        raise ShorthandError(tokens[2].word, f"gives a third frequency, after {quoted(tokens[1].word.text)}")
    if len(tokens) == 2:
        first, second = (legs[0] if each.detail else _leg_named(state, each, legs) for each in tokens)
        turned = first != second and (first == legs[-1] or second == legs[0])
        return {token: (leg,) for token, leg in zip(tokens[:: -1 if turned else 1], (legs[0], legs[-1]), strict=True)}
    return {token: _legs_of_one(state, token, legs) for token in tokens}


def _legs_of_one(state: LineState, token: Token, legs: tuple[str, ...]) -> tuple[str, ...]:
    """Return the legs of a line's only frequency."""
    if "/" in token.value or len(legs) == 1:
        return legs
    if token.detail or state.text_beside(token, 1) == "fixed":
        return legs[:1]
    if _leg_named(state, token, legs) == legs[-1] or f"{legs[0]}_frequency" in state.fields:
        return legs[1:]
    index = state.market.setup.index(state.fields["index"])
    keeps_its_tenor = legs[0] == "fixed" and not index.overnight and not index.name.startswith(TERM_SOFR)
    return legs[:1] if keeps_its_tenor or f"{legs[1]}_frequency" in state.fields else legs


def _leg_named(state: LineState, token: Token, legs: tuple[str, ...]) -> str:
    """Return the leg that the words around a frequency or a day count give it to, or an empty string."""
    before, after = state.beside(token, -1), state.beside(token, 1)
    if legs != ("fixed", "float"):
        return ""
    if before and before.word.bare == "fixed":
        return "fixed"
    if before and before.role is Role.FLOATING:
        return "float"
    if after and after.word.bare == "fixed":
        return "fixed"
    against_index = before and before.word.bare == "vs" and after and after.role is Role.INDEX
    return "float" if against_index or (after and after.role is Role.FLOATING) else ""

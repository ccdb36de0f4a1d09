"""How the legs pay: frequencies, day counts, and the rules for their dates and fixings."""

import re

from desk.dates.schedules import AT_END
from desk.market.market import Market
from desk.text import quoted
from desk.workflows.entry.grammar.indexes import TERM_SOFR
from desk.workflows.entry.grammar.rules import Part, Role, Rule, Said, Token, has
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_readings import Caution
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.entry.typed_terms import columns_of

_FREQUENCIES = {
    "1M": "monthly|mthly|mnthly|mly|mtly",
    "3M": "quarterly|qtrly|qtly|qrtly|qtr|quart|qly|q",
    "6M": "semi[- ]?annual(?:ly)?|semi[- ]?ann|semis?|s\\.a|sa",
    "12M": "annual(?:ly)?|ann|annl|yearly|yrly|p\\.a|pa",
}
_LETTERS = {"m": "1M", "mo": "1M", "q": "3M", "s": "6M", "a": "12M"}
_FREQUENCY = "|".join(_FREQUENCIES.values())
_IN_A_PAIR = f"{_FREQUENCY}|mo|[mqsa]|(?:1|3|6|12)m"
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
    "unadjusted": r"unadj(?:usted)?|no adjustment",
}
_ZERO_COUPON = r"zc|zero[- ]?(?:coupon|cpn)"
_DAYS = r"([0-9]{1,2})[- ]?(?:b?d|days?)"


def _frequency_of(text: str) -> str:
    spelt = (name for name, pattern in _FREQUENCIES.items() if re.fullmatch(pattern, text))
    return _LETTERS.get(text) or next(spelt, text.upper())


def _both(match: re.Match[str], _: Market) -> Said:
    return Part(Role.FREQUENCY, f"{_frequency_of(match[1])}/{_frequency_of(match[2])}")


def _paid(match: re.Match[str], _: Market) -> Said | None:
    """Read "paying quarterly" or "monthly pay" as a frequency, if an earlier word has given the side."""
    has_side = has(r"p|r|pay\S*|rec\S*|rcv\S*|buy\S*|sell\S*", match.string[: match.start()])
    return Part(Role.FREQUENCY, _frequency_of(match[1] or match[2])) if has_side else None


def _fixed_leg(match: re.Match[str], _: Market) -> Said:
    basis = next(count for word, count in _BASES.items() if word.startswith(match[2]))
    return Part(Role.FREQUENCY, _frequency_of(match[1]), basis)


def _floating_months(match: re.Match[str], market: Market) -> Said | None:
    """Read the "vs 3m" of "semi bond vs 3m" as the floating leg's frequency. On LIBOR it would name the index."""
    follows_fixed_leg = re.search(r"(?:bond|money|\b[saq][bm]|s/b|360) $", match.string[: match.start()])
    return Part(Role.FREQUENCY, f"{match[1]}M") if follows_fixed_leg and market.has_ended("LIBOR-3M") else None


# A frequency's value is one frequency, or two with a slash. Its detail is the day count of a fixed leg such as sb.
RULES = (
    *(Rule(pattern, "a payment frequency", Part(Role.FREQUENCY, name)) for name, pattern in _FREQUENCIES.items()),
    Rule(rf"({_IN_A_PAIR})/({_IN_A_PAIR})", "the fixed and the floating leg's frequencies", _both),
    Rule(r"(?=ss|sq|qq|aa|aq)(.)(.)", "the fixed and the floating leg's frequencies", _both),
    Rule(r"(?:vs?|against) ([136])m(?=$| [0-9.]+(?:mm|bn|k))", "the floating leg's frequency", _floating_months),
    Rule(r"(s)/(b)", "the fixed leg's frequency and day count", _fixed_leg),
    Rule(r"([saq])([bm])", "the fixed leg's frequency and day count", _fixed_leg),
    Rule(rf"({_FREQUENCY})[- ]?(bond|money)(?: basis| market)?", "the fixed leg's frequency and day count", _fixed_leg),
    Rule(
        rf"(?:paying|paid|payable) ({_FREQUENCY})$|({_FREQUENCY})[- ]pay(?! (?:fixed|float|sofr|libor|ff|[0-9]\.))",
        "a payment frequency",
        _paid,
    ),
    Rule(
        r"payments|pmts|coupons|resets|freq(?:uency)?|both legs|day ?count|leg",
        "a label for the word beside it",
        Part(Role.CHAT),
    ),
    Rule("zc", "a zero-coupon fixed leg", {"fixed_frequency": AT_END}),
    Rule(
        rf"zc/zc|z/z|zcs|zero[- ]?(?:coupon|cpn)(?: (?:swap|irs|ois))?"
        rf"|(?:{_ZERO_COUPON}) (?:on )?both legs|both legs (?:{_ZERO_COUPON})",
        "one payment on each leg, at maturity",
        {"fixed_frequency": AT_END, "float_frequency": AT_END},
    ),
    *(Rule(pattern, "a day count", Part(Role.DAY_COUNT, name)) for name, pattern in _DAY_COUNTS.items()),
    *(Rule(pattern, "the business-day rule", {"business_day": name}) for name, pattern in _BUSINESS_DAYS.items()),
    Rule(r"(short|long) (front|back)(?: stub)?", "the stub", {"stub": r"\1 \2"}),
    Rule(r"stub (short|long) (front|back)", "the stub", {"stub": r"\1 \2"}),
    Rule(r"stub (?:(?:at|in) (?:the )?)?(front|back)", "the stub", {"stub": r"short \1"}),
    Rule(r"(front|back) stub", "the stub", {"stub": r"short \1"}),
    Rule(r"(?:month[- ]end|end[- ]of[- ]month|eom)(?: rolls?)?", "month-end rolls", "eom"),
    Rule(r"averaged|average|avg", "an averaged floating rate", {"compounding": "averaged"}),
    Rule(r"compounded|compounding", "a compounded floating rate", {"compounding": "compounded"}),
    Rule(r"in[- ]arrears", "a rate that is set in arrears", "arrears"),
    Rule(rf"{_DAYS} look-?back", "the lookback, in business days", {"lookback": r"\1"}),
    Rule(r"look-?back ([0-9]{1,2})(?:[- ]?(?:b?d|days?))?", "the lookback, in business days", {"lookback": r"\1"}),
    Rule(r"obs(?:ervation)?(?: period)? shift", "an observation shift", {"observation_shift": "yes"}),
    Rule(rf"{_DAYS} lock-?out", "the lockout, in business days", {"lockout": r"\1"}),
    Rule(rf"{_DAYS} (?:pay|payment) (?:lag|delay)", "the payment lag, in business days", {"payment_lag": r"\1"}),
    Rule(r"no (?:pay|payment) (?:lag|delay)", "the payment lag, in business days", {"payment_lag": "0"}),
)


def resolve_legs(state: LineState, kind: str) -> None:
    """Give each frequency and day count to its leg. It needs the index, since LIBOR's floating leg keeps its tenor."""
    columns = columns_of(kind)
    pairs = [("fixed", "float"), ("float", "other"), ("fixed",), ("float",)]
    legs = next((each for each in pairs if all(f"{leg}_frequency" in columns for leg in each)), ("fixed",))
    runs = _runs(state)
    if (
        len(runs) == 2
        and not {each.role for each in runs[0]} & {each.role for each in runs[1]}
        and not _tells_legs(state, runs)
    ):
        runs = [runs[0] + runs[1]]  # as in "quarterly 5y act/360"
    if runs[len(legs) :]:
        raise ShorthandError(runs[len(legs)][0].word, "gives one more frequency or day count than the deal has legs")
    if len(runs) == 2:
        turned = (
            _label(state, runs[0], -1) == "float"
            or _label(state, runs[1], 1) == "fixed"
            or _second_is_fixed(state, runs)
        )
        for run, leg in zip(runs[:: -1 if turned and legs[0] == "fixed" else 1], legs, strict=True):
            for token in run:
                _fill(state, token, (leg,))
    elif runs:
        _one_run(state, runs[0], legs)
    pays_once = [state.fields.get(f"{leg}_frequency", "").upper() == AT_END for leg in legs]
    if pays_once == [True, False] and legs[0] == "fixed":
        only = "only the fixed leg is zero-coupon: the floating leg is still paid each period; for both, write zc/zc"
        state.cautions.append(Caution("fixed_frequency", only))


def _runs(state: LineState) -> list[list[Token]]:
    """Return the frequencies and day counts in groups that each describe one leg, as "semi 30/360" does."""
    runs: list[list[Token]] = []
    for token in state.take(Role.FREQUENCY, Role.DAY_COUNT):
        before = state.beside(token, -1)
        if before and before.role is Role.INDEX:  # as in "quarterly sofr act/360"
            before = state.beside(before, -1)
        if runs and before == runs[-1][-1] and all(each.role is not token.role for each in runs[-1]):
            runs[-1].append(token)
        else:
            runs.append([token])
    return runs


def _label(state: LineState, run: list[Token], step: int) -> str:
    """Return "fixed" or "float" if that word is just before (-1) or after (+1) a group, or else an empty string."""
    token = state.beside(run[0 if step < 0 else -1], step)
    return "" if not token else "float" if token.role is Role.FLOATING else "fixed" * (token.word.bare == "fixed")


def _tells_legs(state: LineState, runs: list[list[Token]]) -> bool:
    """Return whether two groups are shown to be different legs', by a word such as float or sb."""
    return any(_label(state, run, step) == "float" for run in runs for step in (-1, 1)) or bool(runs[0][0].detail)


def _second_is_fixed(state: LineState, runs: list[list[Token]]) -> bool:
    """Return whether the words between two groups, or a word such as sb, make the second the fixed leg's."""
    if _label(state, runs[0], -1) == "fixed" or _label(state, runs[1], 1) == "float" or runs[0][0].detail:
        return False
    after = state.beside(runs[0][-1], 1)
    adjoins = state.beside(runs[1][0], -1) == after
    first_floats = after and after.role in (Role.FLOATING, Role.INDEX) and not adjoins
    second_fixed = _label(state, runs[1], -1) == "fixed" and not adjoins
    if adjoins and _label(state, runs[1], -1) == "fixed":
        raise ShorthandError(runs[1][0].word, "could be either leg's; write both at once, fixed first, as in s/q")
    return bool(runs[1][0].detail or second_fixed or (first_floats and state.text_beside(runs[1][0], -1) == "vs"))


def _one_run(state: LineState, run: list[Token], legs: tuple[str, ...]) -> None:
    """Place a line's only frequency and day count. The day count is the fixed leg's, and the frequency both legs'."""
    labels = {_label(state, run, -1), _label(state, run, 1)}
    against = state.text_beside(run[0], -1) == "vs" and state.role_beside(run[0], 1) is Role.INDEX
    floats = legs == ("fixed", "float") and ("float" in labels or against)
    for token in run:
        names_its_legs = token.role is Role.FREQUENCY and ("/" in token.value or token.detail)
        if floats and not names_its_legs:
            _fill(state, token, legs[1:])
        elif token.role is Role.DAY_COUNT:
            _fill(state, token, legs[:1])
            _ask_whose_day_count(state, token, legs)
        elif token.detail or _label(state, run, 1) == "fixed" or _keeps_its_tenor(state, legs, token):
            _fill(state, token, legs[:1])
        else:
            free = tuple(leg for leg in legs if f"{leg}_frequency" not in state.fields)
            _fill(state, token, legs if "/" in token.value else free or legs)


def _keeps_its_tenor(state: LineState, legs: tuple[str, ...], token: Token) -> bool:
    """Return whether the floating leg goes on paying at its index's tenor, as LIBOR's does."""
    if legs != ("fixed", "float") or "/" in token.value or "fixed_frequency" in state.fields:
        return False
    index = state.market.setup.index(state.fields["index"])
    return not index.overnight and not index.name.startswith(TERM_SOFR)


def _ask_whose_day_count(state: LineState, token: Token, legs: tuple[str, ...]) -> None:
    """Ask about "vs libor act/360", where the day count is the index's own and would change the fixed leg's."""
    before = state.beside(token, -1)
    if legs == ("fixed", "float") and before and before.role is Role.INDEX and state.text_beside(before, -1) == "vs":
        index = state.market.setup.index(state.fields["index"])
        if token.value == index.day_count != index.fixed_day_count:
            reading = f"{quoted(token.word.text)} is read as the fixed leg's day count"
            state.ask("fixed_day_count", f"{reading}; the floating leg has it anyway, so for that leg leave it out")


def _fill(state: LineState, token: Token, legs: tuple[str, ...]) -> None:
    if token.role is Role.DAY_COUNT:
        if state.fields.get(f"{legs[0]}_day_count") != token.value:  # as in "semi bond 30/360"
            state.fill(f"{legs[0]}_day_count", token.value, token.word)
        return
    frequencies = token.value.split("/")
    if token.word.bare == "s/a":  # the market also writes this for semi-annual
        reading = f"{quoted(token.word.text)} is read as a semi-annual leg against an annual one"
        state.ask(f"{legs[-1]}_frequency", f"{reading}; for both legs semi-annual write semi")
    if token.word.bare == "ss":  # and this for a swap spread
        reading = f"{quoted(token.word.text)} is read as two semi-annual legs"
        state.ask(f"{legs[-1]}_frequency", f"{reading}; for the swap spread write spreadover")
    if len(frequencies) > len(legs):
        raise ShorthandError(token.word, "gives two frequencies, where there is only one leg to take them")
    for leg, frequency in zip(legs, frequencies * len(legs), strict=False):
        state.fill(f"{leg}_frequency", frequency, token.word)
    if token.detail:
        state.fill(f"{legs[0]}_day_count", token.detail, token.word)

"""A notional that runs down, in a straight line or like a mortgage, or that accretes."""

import re

from desk.dates.tenors import Tenor
from desk.files.cells import amount
from desk.market.market import Market
from desk.text import plain, quoted
from desk.trades.amortising import MORTGAGE, STRAIGHT_LINE
from desk.workflows.entry.grammar.rules import NUMBER, Part, Role, Rule, Said, Token, has
from desk.workflows.entry.grammar.sizes import UNIT, size_of
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_words import ShorthandError, Word
from desk.workflows.entry.typed_sizes import is_dv01

PLAIN_STYLES = {**dict.fromkeys(("amort", "amortising", "amortizing", "straight"), STRAIGHT_LINE), "mortgage": MORTGAGE}
_AMORTISES = r"amort(?:s|i[sz](?:ing|es?|er|ed|ation))?|amtz|amrt|ammort"
_STRAIGHT = r"straight(?:[- ]?line)?|linear(?:ly)?|s/l|sl(?= am[ort])"
_MORTGAGE = r"(?:mortgage|mtge|annuity)(?:[- ]style)?|mtg[- ]style|level[- ]pay(?:ment)?"
_STYLE = rf"(?:(?:{_STRAIGHT}|{_MORTGAGE})(?: (?:{_AMORTISES}))?|(?:{_AMORTISES})(?: (?:{_STRAIGHT}|{_MORTGAGE}))?)"
_ACCRETES = r"accret(?:ing|es?|er|ion)|(?:step(?:s|ping)?|ramp(?:s|ing)?|draw(?:s|ing)?)[- ]up|growing|increasing"
_FALLS = r"step(?:s|ping)?[- ]down|declining|reducing"
_SIZE = rf"\$?[0-9]+(?:\.[0-9]+)?(?: ?(?:{UNIT})|m|b)"
_A_YEAR = r"(?: (?:a|per|each|every) |/)(?:year|yr|y|annum)| (?:annually|pa|p\.a)"
_YEARS = r"([0-9]{1,2})[- ]?(?:y|yrs?|years?)"
_STARTS = rf"fwd|forward|into|start\S*|from|eff\S*|in {_YEARS}"
_BALLOON = "balloon"  # the value of a part that gives only the balloon
_LOAN_YEARS = 15  # few loans amortise over less
_FAR_START = 3  # years


def _style(match: re.Match[str], _: Market) -> Said:
    """Return the part, whose value is the style and whose detail is any balloon."""
    balloon = size_of(match[2]) if match[2] and match[2][-1].isalpha() and match[2] != "zero" else ""
    return Part(Role.AMORTISATION, MORTGAGE if re.search(_MORTGAGE, match[1]) else STRAIGHT_LINE, balloon)


def _to_a_share(match: re.Match[str], _: Market) -> Said:
    return Part(Role.AMORTISATION, MORTGAGE if re.search(_MORTGAGE, match[1]) else STRAIGHT_LINE, match[2])


def _first_and_last(match: re.Match[str], _: Market) -> Said:
    style = MORTGAGE if re.search(_MORTGAGE, match[1]) else STRAIGHT_LINE
    first = re.sub("(?<=[0-9])m$", "mm", size_of(match[2]))
    return {"notional": first, "notional_steps": f"{style} ending {size_of(match[3])}"}


def _no_amortisation(match: re.Match[str], _: Market) -> Said | None:
    """Read "no amort", but not "no amort for 2y", where the term would be taken for the swap's."""
    return (
        None if re.match(" (?:for|in|until|till?|the|first)(?!\\S)", match.string[match.end() :]) else Part(Role.CHAT)
    )


def _yearly(match: re.Match[str], _: Market) -> Said:
    """Return the part of a repayment each year, which has no style, and whose detail is its size or its percentage."""
    return Part(Role.AMORTISATION, "", match[1] if match[1].endswith("%") else size_of(match[1]))


def _term_over_term(match: re.Match[str], _: Market) -> Said:
    style = MORTGAGE if re.search(_MORTGAGE, match[3]) else STRAIGHT_LINE
    return {"maturity": f"{match[1]}y", "notional_steps": f"{style} over {match[2]}y"}


def _am(match: re.Match[str], _: Market) -> Said | None:
    """Read the am of "5y mortgage 25y am", which follows a loan's longer term. Elsewhere it is annual money."""
    line = match.string
    over = re.search(rf"(?<!\S){_YEARS} $", line[: match.start()])
    terms = [int(each) for each in re.findall(rf"(?<!\S){_YEARS}(?!\S)", line)]
    if not over or len(terms) != 2 or int(over[1]) <= min(terms) or has(_STARTS, line):
        return None
    could_be_a_start = re.search(rf"{_YEARS} (?:x )?$", line[: over.start()])
    is_a_loan = has(_STYLE, line) or not could_be_a_start or (int(over[1]) >= _LOAN_YEARS and "x" not in line.split())
    return Part(Role.AMORTISATION, STRAIGHT_LINE) if is_a_loan else None


RULES = (
    Rule(r"am(?! (?:vs?|against|[136]s)(?!\S))", "an amortising notional", _am),
    Rule(
        rf"({_SIZE}) balloon|balloon (?:of )?({_SIZE})",
        "the balloon",
        lambda match, _: Part(Role.AMORTISATION, _BALLOON, size_of(match[1] or match[2])),
    ),
    Rule(
        rf"([0-9]{{1,2}})(?:yr?)?/([0-9]{{1,2}})(?:yr?)? ({_STYLE}|am)", "a term and its amortisation", _term_over_term
    ),
    Rule(
        rf"({_STYLE})(?: (?:down )?to (zero|0|{_SIZE})(?: balloon)?| over| on an?)?", "an amortising notional", _style
    ),
    Rule(rf"({_STYLE}) (?:down )?to ([1-9][0-9]%)(?: balloon)?", "an amortising notional", _to_a_share),
    Rule(
        rf"(?:{_ACCRETES}|{_FALLS})(?: (?:{_STRAIGHT}))?(?: up)? to ({_SIZE})",
        "a notional that moves in a straight line",
        lambda match, _: Part(Role.AMORTISATION, STRAIGHT_LINE, size_of(match[1])),
    ),
    Rule(
        rf"({_STYLE}|{_ACCRETES}|{_FALLS})(?: from)? ({_SIZE}) (?:up |down )?to ({_SIZE})",
        "the first notional and the last",
        _first_and_last,
    ),
    Rule(
        rf"(?=(?:from )?{_SIZE} (?:up |down )?to {_SIZE} ({_STYLE}|{_ACCRETES}|{_FALLS})(?!\S))"
        rf"(?:from )?({_SIZE}) (?:up |down )?to ({_SIZE}) \1",
        "the first notional and the last",
        _first_and_last,
    ),
    Rule(rf"(?:non?[- ])(?:{_AMORTISES})", "the default", _no_amortisation),
    Rule(
        rf"(?:{_AMORTISES}|{_FALLS}|{_ACCRETES})(?: by)? ({_SIZE}|{NUMBER}%)(?:{_A_YEAR})", "a step each year", _yearly
    ),
    Rule(
        rf"notionals?(?: of)? ((?:{NUMBER}/)+{NUMBER})(?: ?({UNIT})|m)",
        "the notional of each year",
        lambda match, _: Part(
            Role.AMORTISATION, "", "/".join(size_of(each + (match[2] or "mm")) for each in match[1].split("/"))
        ),
    ),
)


def resolve_amortisation(state: LineState) -> Token | None:
    """Fill the style of amortisation, with the term that it runs over if the line has a second one.

    Return a repayment each year, which `repay_yearly` can place only once the size and the term are known.
    """
    tokens = state.take(Role.AMORTISATION)
    if balloons := [each for each in tokens if each.value == _BALLOON]:
        tokens = [each for each in tokens if each != balloons[0]]
        if len(tokens) != 1 or tokens[0].detail:
            raise ShorthandError(balloons[0].word, "needs one style of amortisation, as in amort to 20m")
        tokens = [tokens[0]._replace(detail=balloons[0].detail)]
    styles = {each.value for each in tokens}
    if (
        len(tokens) == 2
        and styles == {STRAIGHT_LINE, MORTGAGE}
        and any(each.word.bare.startswith("am") for each in tokens)
    ):
        tokens.sort(key=lambda each: each.value != MORTGAGE)  # as in "amort 25y mortgage style"
    elif tokens[1:] and (len(styles) > 1 or tokens[1].detail):
        raise ShorthandError(tokens[1].word, f"gives a second amortisation, after {quoted(tokens[0].word.text)}")
    if tokens and "/" in tokens[0].detail:
        state.fill("notional", tokens[0].detail.partition("/")[0], tokens[0].word)
    if not tokens or not tokens[0].value:
        return tokens[0] if tokens else None
    style, text = tokens[0], tokens[0].value
    if style.detail:
        text += f" ending {_balloon(state, style)}"
    elif over := next(filter(None, (_longer_term(state, each) for each in tokens)), None):
        state.place([over])
        text += f" over {over.value}"
        if not tokens[1:] and style.word.bare == "am" and state.role_beside(over, -1) is Role.TERM:
            forward = f"{state.text_beside(over, -1)}{over.value}"
            state.ask("notional_steps", f"'am' is read as an amortisation; for annual money write {forward} am")
    state.fill("notional_steps", text, style.word)
    return None


def _balloon(state: LineState, style: Token) -> str:
    """Return the balloon in dollars, which may have been typed as a percentage of the first notional."""
    if not style.detail.endswith("%"):
        return style.detail
    sizes = (
        [state.fields["notional"]]
        if "notional" in state.fields
        else [each.value for each in state.waiting(Role.MILLIONS)]
    )
    if len(sizes) != 1 or is_dv01(sizes[0]):
        raise ShorthandError(style.word, "needs one notional in dollars, such as 100mm")
    return plain(round(amount(sizes[0], "notional") * float(style.detail[:-1]) / 100))


def _longer_term(state: LineState, style: Token) -> Token | None:
    """Return the term beside the word amort, if something else in the line gives the maturity."""
    terms = [each for each in state.waiting(Role.TERM) if not _is_a_start(state, each)]
    beside = [each for each in (state.beside(style, 1), state.beside(style, -1)) if each in terms]
    days = state.waiting(Role.DATE, Role.MONTH, Role.IMM_CODE)
    if not beside:
        return None
    if terms[1:] or "maturity" in state.fields or days[1:]:
        return max(beside, key=lambda each: Tenor.parse(each.value).months if each.value[0] != "0" else 0)
    is_far = days and days[0].role is Role.DATE and days[0].value[:4] > str(state.market.date.year + _FAR_START)
    ends = days and (state.role_beside(days[0], -1) is Role.END or state.text_beside(days[0], -1) == "to")
    if is_far and not ends:
        advice = "for a maturity on that date, put the word to before it"
        state.ask("effective", f"{quoted(days[0].word.text)} is read as the start; {advice}")
    return beside[0] if ends else None


def check_direction(state: LineState) -> None:
    """Refuse a last notional that is above the first if the line says that it amortises, or below if it accretes."""
    _, ending, last = state.fields.get("notional_steps", "").partition(" ending ")
    size, word = state.fields.get("notional"), state.sources.get("notional_steps")
    if not ending or not word or not size or is_dv01(size) or "=" in word.text:
        return
    rises = amount(last, "notional_steps") > amount(size, "notional")
    if rises != _accretes(word):
        advice = "accreting" if rises else "amort"
        raise ShorthandError(word, f"goes the wrong way from the first notional, {size}; write {advice} to {last}")


def _accretes(word: Word) -> bool:
    return bool(re.search(_ACCRETES, word.text.lower()))


def ask_about_a_loans_rate(state: LineState) -> None:
    """Ask about a rate straight after the amortisation's words, which could be the schedule's and not the swap's."""
    rate = next((each for each in state.tokens if each.word == state.sources.get("rate")), None)
    if not rate or rate.role is not Role.NUMBER or rate.word.bare.startswith("@"):
        return
    before, steps, text = state.beside(rate, -1), state.fields.get("notional_steps", ""), rate.word.bare
    is_mortgage = steps.startswith(MORTGAGE)
    if is_mortgage and before and before.role is Role.TERM and steps.endswith(f" over {before.value}"):
        before = state.beside(before, -1)
    if before and before.role is Role.AMORTISATION and (is_mortgage or re.fullmatch("[0-9]+|.*%", text)):
        other = "the loan's rate, which sets its repayments" if is_mortgage else "a figure for a pace of repayment"
        state.ask(
            "rate",
            f"{quoted(rate.word.text)} is read as the fixed rate, but it could be only {other}; for the first write "
            f"at {text}, and for the second write the steps, as in notional_steps=1y:95m",
        )


def _is_a_start(state: LineState, term: Token) -> bool:
    return state.role_beside(term, 1) is Role.FORWARD or (
        state.role_beside(term, -1) is Role.START and state.text_beside(term, -1) != "in"
    )


def repay_yearly(state: LineState, token: Token) -> None:
    """Fill the steps of a notional that moves by the same amount on each anniversary, or is listed year by year."""
    size, term = state.fields.get("notional"), state.fields.get("maturity", "")
    if size is None or is_dv01(size) or not re.fullmatch("[0-9]{1,2}y", term):
        raise ShorthandError(token.word, "needs a notional in dollars, and a term in whole years")
    notional, years = amount(size, "notional"), int(term[:-1])
    if later := token.detail.split("/")[1:]:
        if len(later) + 1 != years:
            raise ShorthandError(
                token.word,
                f"has {len(later) + 1} notionals for {years} years, so each could last a year, or an equal part of the "
                "term; give one for each year, or write notional_steps=2y:75m|4y:50m",
            )
        state.fill("notional_steps", "|".join(f"{year}y:{each}" for year, each in enumerate(later, 1)), token.word)
        return
    step = notional * float(token.detail[:-1]) / 100 if token.detail[-1] == "%" else amount(token.detail, "notional")
    step *= -1 if _accretes(token.word) else 1
    if years < 2 or not step or step * (years - 1) >= notional:
        raise ShorthandError(token.word, f"must leave some of the notional for each of the swap's {years} years")
    steps = (f"{year}y:{plain(round(notional - year * step))}" for year in range(1, years))
    state.fill("notional_steps", "|".join(steps), token.word)

"""Find the term or the date that a word such as fwd, starting or until marks as the start or the end."""

from desk.text import quoted
from desk.workflows.entry.grammar.calendar_words import EXPIRY
from desk.workflows.entry.grammar.rules import Role, Token
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_words import ShorthandError

DAYS, LENGTHS = (Role.DATE, Role.MONTH, Role.IMM_CODE), (Role.TERM, Role.MILLIONS)
_MONTHS = (Role.MONTH, Role.IMM_CODE)
_MOST_MONTHS = 60  # beside a word such as fwd, a word such as 100m is still a size


def is_length(state: LineState, token: Token | None, *, strictly: bool = False) -> bool:
    """Return whether a phrase can be a term. With `strictly`, a word such as 6m needs another to be the size."""
    if not token or token not in state.waiting(*LENGTHS):
        return False
    if token.role is Role.TERM:
        return True
    sized = "notional" in state.fields or len(state.waiting(Role.MILLIONS)) > 1
    return int(token.value[:-1]) <= _MOST_MONTHS and (sized or not strictly)


def has_term(state: LineState) -> bool:
    """Return whether the line gives a term. A word such as 6m is one, unless it is needed as the size."""
    has_months = len(state.waiting(Role.MILLIONS)) > ("notional" not in state.fields)
    return has_months or "maturity" in state.fields or bool(state.waiting(Role.TERM))


def marked_fields(state: LineState) -> dict[Token, str]:
    """Return the field of each term or date that has a word such as fwd, starting or until beside it."""
    roles: dict[Token, str] = {}
    for marker in state.take(Role.START, Role.FORWARD, Role.END):
        after = state.beside(marker, 1)
        if marker.role is Role.END:
            before = state.beside(marker, -1)
            found = next((each for each in (after, before) if _is_day(each) or is_length(state, each)), None)
            if not found:
                raise ShorthandError(marker.word, "needs the maturity after it, as in until 15mar32")
            roles[found] = "maturity"
        elif found := _start_beside(state, marker):
            roles[found] = EXPIRY if marker.value == EXPIRY and _is_day(found) else "effective"
    for token in state.waiting(*_MONTHS, Role.TERM):
        if state.text_beside(token, -1) == "to" and (
            token.role in _MONTHS or is_length(state, _two_back(state, token))
        ):
            roles.setdefault(token, "maturity")
            if token.role is Role.TERM and (first := _two_back(state, token)) and first.role is Role.TERM:
                roles.setdefault(first, "effective")
    return roles


def _two_back(state: LineState, token: Token) -> Token | None:
    before = state.beside(token, -1)
    return before and state.beside(before, -1)


def _is_day(token: Token | None) -> bool:
    return bool(token and token.role in DAYS)


def _start_beside(state: LineState, marker: Token) -> Token | None:
    """Return the phrase that a word such as fwd or starting makes the start, or None if the word adds nothing."""
    after = state.beside(marker, 1)
    if marker.value == EXPIRY:
        return _expiry_beside(state, marker)
    if marker.role is Role.FORWARD:
        return _start_by_forward(state, marker)
    if marker.value == "in":
        return _start_after_in(state, marker)
    if marker.value in ("from", "out of", "off"):
        return after if _is_day(after) or is_length(state, after) else None
    before = state.beside(marker, -1)
    if _is_day(before) and not _is_day(after):  # as in "dec start 5y"
        return before
    if marker.value == "start" and is_length(state, after) and is_length(state, before, strictly=True):
        _ask_which_starts(state, marker, after, before)
    return _start_on_either_side(state, marker)


def _lengths(state: LineState) -> list[Token]:
    """Return the phrases that could be terms, and leave the line its size."""
    return [each for each in state.waiting(*LENGTHS) if is_length(state, each, strictly=True)]


def _start_on_either_side(state: LineState, marker: Token) -> Token | None:
    """Return the date or the term after a word, or else the term before it. Refuse a word that has neither."""
    before, after, lengths = state.beside(marker, -1), state.beside(marker, 1), _lengths(state)
    if _is_day(after) or is_length(state, after):
        return after
    if before in lengths and (lengths[1:] or "maturity" in state.fields or state.waiting(*DAYS)):
        return before
    if "effective" in state.fields or "roll" in state.fields or state.waiting(Role.MEETING, *DAYS):
        return None
    raise ShorthandError(marker.word, "needs the start beside it, as in 2y fwd 10y or starting 15mar27")


def _start_after_in(state: LineState, marker: Token) -> Token | None:
    """Return the 2y of "5y in 2y". The word marks no start in "100m in 5y", "5y in 100m" or "1y fwd in 5s"."""
    before, after, lengths = state.beside(marker, -1), state.beside(marker, 1), _lengths(state)
    if _is_day(after):
        return after
    if after not in lengths or (before and before.role is Role.FORWARD and not before.value):
        return None
    has_other = any(each.role is Role.TERM and each != after for each in lengths)
    follows_months = before in lengths and ("notional" in state.fields or len(state.waiting(Role.MILLIONS)) > 2)
    return after if has_other or follows_months else None


def _start_by_forward(state: LineState, marker: Token) -> Token | None:
    """Return the start that goes with fwd, which is the term just before it unless the line gives another."""
    before, after, lengths = state.beside(marker, -1), state.beside(marker, 1), _lengths(state)
    if marker.value and _is_day(after):  # as in "fwd start 15mar27"
        return after
    if after and after.value == "in" and not marker.value and is_length(state, before):
        if is_length(state, term := state.beside(after, 1), strictly=True):
            _ask_which_starts(state, marker, before, term)
        return before
    has_own_word = any(each.role is Role.START and state.beside(each, 1) in lengths for each in state.tokens)
    if (after and after.role is Role.START) or (has_own_word and not is_length(state, before)):
        return None
    if "effective" in state.fields or (state.waiting(*DAYS) and not lengths[1:] and not _is_day(after)):
        return None
    if not before or not is_length(state, before):
        return _start_on_either_side(state, marker)
    if marker.value and after and after in lengths and months_in(after.value) < months_in(before.value):
        # In "5y fwd starting 6m", the months are more likely the start.
        start, term = (after, before) if after.value[-1] == "m" and before.value[-1] == "y" else (before, after)
        _ask_which_starts(state, marker, start, term)
        return start
    return before


def _expiry_beside(state: LineState, marker: Token) -> Token:
    """Return a swaption's expiry: the date beside the word, or else the shorter of the terms beside it."""
    beside = [each for each in (state.beside(marker, 1), state.beside(marker, -1)) if each]
    if days := [each for each in beside if _is_day(each)]:
        return days[0]
    if not (terms := [each for each in beside if each in _lengths(state)]):
        raise ShorthandError(marker.word, "needs its term or its date beside it, as in 1y expiry")
    expiry = min(terms, key=lambda each: months_in(each.value))
    state.notes["effective"] = f"It expires in {expiry.value}."
    return expiry


def _ask_which_starts(state: LineState, marker: Token, start: Token | None, term: Token | None) -> None:
    """Ask about a word such as start that stands between two terms, either of which could be the start."""
    if start and term and start.value != term.value:
        reading = f"{quoted(marker.word.text)} is read as a term of {term.value} that starts in {start.value}"
        state.ask("effective", f"{reading}; for the reverse write {term.value}{start.value}")


def months_in(term: str) -> float:
    return int(term[:-1]) * {"y": 12, "m": 1, "w": 7 / 30, "d": 1 / 30}[term[-1]]

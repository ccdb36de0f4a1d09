"""A floor or a cap on a swap's floating index, as in `rec 25m 5y floor 0` or `floored and capped at 6`."""

import re

from desk.market.market import Market
from desk.text import quoted
from desk.workflows.entry.grammar.options.context import is_a_limited_swap
from desk.workflows.entry.grammar.rules import NUMBER, Part, Role, Rule, Said, Token, has
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_words import ShorthandError

_FLOOR, _CAP, _DAILY = "index_floor", "index_cap", "daily"
_LIMIT = "(floor(?:ed)?|flr|cap(?:ped)?)"
_LEVEL = rf"(-?{NUMBER}|zero)(?: ?(?:%|pct|percent))?"
_NO_UNIT = r"(?! (?:y|yrs?|years?|mm|mio|million|m|bps?|months?)(?!\S))"
_WHOSE = "(?:(?:embedded|index|sofr|libor) )?"
_MEANING = "a floor or a cap on the swap's index"
_LIKE_A_FIXED_RATE = 2  # percent; few loans have so high a floor


def _limit(word: str, level: str, line: str) -> Said | None:
    field = _CAP if word.startswith("cap") else _FLOOR
    return Part(Role.INDEX_LIMIT, field, level.replace("zero", "0")) if is_a_limited_swap(line) else None


def _level_first(match: re.Match[str], _: Market) -> Said | None:
    """Read `0% floor`. In `4.1 floor 0` and `4.1 floored`, the number is the fixed rate."""
    has_own_level = re.match(
        rf" (?:(?:at|of) |@ ?)?{_LEVEL}{_NO_UNIT}(?!\S)(?! {_LIMIT}(?!\S)(?! (?:at |of |@)?[0-9]))",
        match.string[match.end() :],
    )
    is_zero = match[1] == "zero" or not float(match[1])
    if (match[2].endswith("ed") or has_own_level) and not is_zero:
        return None
    return _limit(match[2], match[1], match.string)


def _both(match: re.Match[str], _: Market) -> Said | None:
    low, high = sorted(match.groups(), key=float)
    return {_FLOOR: low, _CAP: high} if is_a_limited_swap(match.string) else None


RULES = (
    Rule(
        rf"(?:embedded |index )?{_LIMIT} (?:(?:at|of) |@ ?)?{_LEVEL}{_NO_UNIT}",
        _MEANING,
        lambda match, _: _limit(match[1], match[2], match.string),
    ),
    Rule(rf"{_LEVEL}[- ]{_WHOSE}{_LIMIT}", _MEANING, _level_first),
    Rule(
        rf"{_LIMIT} (?:(?:at|of) )?({NUMBER}) ?bps?",
        _MEANING,
        lambda match, _: _limit(match[1], f"{float(match[2]) / 100:g}", match.string),
    ),
    Rule(
        rf"(?<![+-] )(?<!plus )({NUMBER}) ?bps? {_LIMIT}(?<!ed)(?! (?:at |of |@)?[-0-9])",
        _MEANING,
        lambda match, _: _limit(match[2], f"{float(match[1]) / 100:g}", match.string),
    ),
    Rule(rf"(?:embedded |index )?{_LIMIT}", _MEANING, lambda match, _: _limit(match[1], "", match.string)),
    Rule(rf"collar(?:ed)? (?:at |between )?(-?{NUMBER})%?(?: ?/ ?|-| and | to | )({NUMBER})%?", _MEANING, _both),
    Rule(
        "daily",
        "a limit on each day's rate",
        lambda match, _: (
            Part(Role.INDEX_LIMIT, _DAILY)
            if is_a_limited_swap(match.string) and not has("daily simple", match.string)
            else None
        ),
    ),
    Rule(
        r"(?:has|have|includes|including|incl)(?= (?:an? )?(?:\S+ ){0,2}floor\b)",
        "a joining word",
        lambda match, _: Part(Role.CHAT) if is_a_limited_swap(match.string) else None,
    ),
    Rule("no floor|unfloored|uncapped", "the default", Part(Role.CHAT)),
)


def resolve_index_limits(state: LineState) -> None:
    """Fill the floor and the cap on a swap's index. A floor with no level is at zero."""
    limits = state.take(Role.INDEX_LIMIT)
    for token in limits:
        if token.value == _DAILY:
            raise ShorthandError(
                token.word,
                "seems to floor or cap each day's rate, which cannot be priced here. A limit is on each period's rate; "
                "if that is the deal, leave the word out",
            )
        if token.value == _CAP and not token.detail:
            raise ShorthandError(token.word, "needs its level, as in capped at 6")
        state.fill(token.value, token.detail or "0", token.word)
        if not token.detail:
            state.notes[_FLOOR] = "No level is given for the floor, so it is at zero."
        _ask_about(state, token)


def _ask_about(state: LineState, token: Token) -> None:
    """Ask about a limit that could be the fixed rate, or an option by itself, as in `pay 25m 5y cap 4`."""
    if "rate" in state.fields or state.waiting(Role.NUMBER, Role.MID):
        return
    text = token.word.text
    if token.value == _FLOOR and float(token.detail or 0) >= _LIKE_A_FIXED_RATE:
        others = "for a fixed rate put the number first, as in 4.1 floor 0, and for a floor by itself write buy or sell"
        state.ask(_FLOOR, f"{quoted(text)} is read as a floor on the index of a swap at par; {others}")
    elif (
        token.value == _CAP
        and "capped" not in token.word.bare
        and "type" not in state.sources
        and not has("with|w/", state.line.lower())
    ):
        state.ask(_CAP, f"{quoted(text)} is read as a cap on a swap's index; for a cap by itself write buy or sell")

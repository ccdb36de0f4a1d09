"""Mid-curve options: swaptions such as 1y1y5y, with their correlation, and options on later futures such as 0QZ6."""

import datetime as dt
import re
from dataclasses import replace

from desk.arrays import as_dates, one_date
from desk.dates.calendars import CALENDARS
from desk.market.contracts import Contract, screen_code
from desk.market.market import Market
from desk.text import plain, quoted, shifted
from desk.trades.options import USUAL_CORRELATION
from desk.workflows.entry.grammar.markers import months_in
from desk.workflows.entry.grammar.options.context import is_an_option
from desk.workflows.entry.grammar.rules import NUMBER, Part, Role, Rule, Said, has
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_words import ShorthandError

_WORD = "mid-?curves?|mid curve|mc"
_TERM = "([0-9]{1,2}[my])"
_MEANING = "a mid-curve's expiry, the wait until its swap starts, and that swap's term"
_INTO = f"(?:x|(?:(?:option|expiry|exp|{_WORD}) )?(?:into|on)(?: the| an?)?)"
_DAYS_TO_IMM = 5  # from the Friday on which a futures option expires


def _terms(match: re.Match[str], _: Market) -> Said | None:
    terms = [each if each[-1].isalpha() else f"{each}y" for each in match.groups()]
    is_a_swaption = is_an_option(match.string) and not has("caps?|floors?|calls?|puts?", match.string)
    return Part(Role.MID_CURVE, " ".join(terms)) if is_a_swaption else None


def _spaced_terms(match: re.Match[str], market: Market) -> Said | None:
    """Read `6m 2y5y`. Without the word mid-curve, months that stand apart could be the size."""
    return _terms(match, market) if has(_WORD, match.string) or match[1].endswith("y") else None


def _on_a_later_future(match: re.Match[str], market: Market) -> Said:
    """Read 0QZ6, which expires in December 2026 on the future of a year later. For 2Q it is two years later."""
    near = Contract.named(screen_code(f"sfr{match[2]}", market.date, "line"), market.date)
    friday = as_dates(near.start - dt.timedelta(_DAYS_TO_IMM))
    expiry = one_date(CALENDARS[near.spec.option_calendar].adjust(friday, "preceding"))
    return {
        "contract": replace(near, year=near.year + (int(match[1]) or 1)).code,
        "expiry": str(expiry),
        "type": "future",
    }


def _correlation(match: re.Match[str], _: Market) -> Said:
    value = float(match[1])
    return {"correlation": plain(shifted(value, -2) if "%" in match[0] or abs(value) > 1 else value)}


RULES = (
    Rule(rf"{_TERM}x?{_TERM}x?([0-9]{{1,2}}y)", _MEANING, _terms),
    Rule("([0-9]{1,2})x([0-9]{1,2})x((?!1(?!\\S))[0-9]{1,2}|(?<!1x2x)1)", _MEANING, _terms),
    Rule(rf"{_TERM} {_INTO} {_TERM}(?: ?x ?| fwd | forward )?([0-9]{{1,2}}y)", _MEANING, _terms),
    Rule(rf"{_TERM} {_TERM} ?([0-9]{{1,2}}y)", _MEANING, _spaced_terms),
    Rule(rf"{_TERM} (?:{_WORD}) (?:on )?{_TERM}([0-9]{{1,2}}y)", _MEANING, _terms),
    Rule(_WORD, "a mid-curve option", lambda match, _: Part(Role.MID_CURVE) if is_an_option(match.string) else None),
    Rule("([02-5])q([hmuz][0-9]{1,2})", "a mid-curve option's future and expiry", _on_a_later_future),
    Rule(rf"(?:corr|correl|correlation)(?: of | at |=| )(-?{NUMBER})%?", "a mid-curve's correlation", _correlation),
    Rule(rf"({NUMBER})%? (?:corr|correl|correlation)(?! {NUMBER}%?(?!\S))", "a mid-curve's correlation", _correlation),
)


def resolve_mid_curve(state: LineState, kind: str) -> None:
    """Fill a mid-curve's dates, and give it the usual correlation unless the line has its own."""
    tokens = state.take(Role.MID_CURVE)
    for token in tokens:
        if token.value:
            expiry, wait, term = token.value.split()
            state.fill("expiry", expiry, token.word, certain=True)
            state.fill("effective", f"{months_in(expiry) + months_in(wait):.0f}m", token.word, certain=True)
            state.fill("maturity", term, token.word, certain=True)
            if expiry.endswith("y") and wait.endswith("m") and months_in(wait) < 12 and not tokens[1:]:
                other = f"for an expiry of {state.fields['effective']} write {state.fields['effective']}{term}"
                state.ask(
                    "expiry", f"{quoted(token.word.text)} is read as a mid-curve that expires in {expiry}; {other}"
                )
    if tokens and "expiry" not in state.fields:
        raise ShorthandError(
            tokens[0].word,
            "needs its expiry, the wait until its swap starts, and that swap's term, as in 1y1y5y payer. On a future, "
            "write its code, as in 0QZ6",
        )
    if tokens and kind == "swaption" and "correlation" not in state.fields:
        state.fill("correlation", plain(USUAL_CORRELATION), tokens[0].word)

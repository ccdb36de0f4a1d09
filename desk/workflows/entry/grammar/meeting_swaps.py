"""The dates of a swap that runs from one of the Fed's decisions to another."""

import datetime as dt

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.market.indexes import FEDFUNDS, SOFR
from desk.text import quoted
from desk.workflows.entry.grammar.calendar_words import IMM_MONTHS, year_of
from desk.workflows.entry.grammar.days import date_of
from desk.workflows.entry.grammar.markers import DAYS, has_term
from desk.workflows.entry.grammar.rules import Role, Token
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_words import ShorthandError


def resolve_meeting(state: LineState, words: list[Token], roles: dict[Token, str]) -> None:
    """Start the swap at a decision of the Fed's, and end it at the next unless the line gives it an end."""
    days, meetings, word = state.take(*DAYS), state.market.setup.meetings, words[0].word
    if days[2:] or (days[1:] and roles.get(days[1]) != "maturity" and state.text_beside(days[1], -1) != "to"):
        raise ShorthandError(
            days[1].word,
            "could end one swap at that meeting, or be the second leg of a switch; for one swap put 'to' before it, "
            "and for a switch write each leg with its side",
        )
    at_fault = word
    try:
        decisions = []
        for token in days:
            at_fault = token.word
            decisions.append(_decision(state, token))
        if not decisions:
            decisions = [_next_decision(state, None)]
            for _ in range(1, int(words[0].value or 1)):
                decisions = [meetings.period(decisions[0])[1]]
            state.notes["effective"] = f"{quoted(word.text)} is read as the Fed's decision of {decisions[0]}."
        elif words[0].value:
            raise ShorthandError(days[0].word, f"gives a second meeting, after {quoted(word.text)}")
        ends_later = days and roles.get(days[0]) == "maturity"
        state.fill("maturity" if ends_later else "effective", str(decisions[0]), word, certain=True)
        if decisions[1:] or not (ends_later or has_term(state)):
            end = decisions[1] if decisions[1:] else meetings.period(decisions[0])[1]
            state.fill("maturity", str(end), word, certain=True)
    except ShorthandError:
        raise
    except InputError as error:
        raise ShorthandError(at_fault, f"is refused: {error}") from None
    if "index" not in state.fields or state.sources["index"].bare == "ois":
        market = state.market
        if market.projection(FEDFUNDS)[0] not in market.curves and SOFR in market.curves:
            raise ShorthandError(word, f"is on Fed funds, which has no curve on {market.date}; for SOFR, add sofr")
        state.drop("index")
        state.fill("index", FEDFUNDS, word, certain=True)


def _decision(state: LineState, token: Token) -> dt.date:
    """Return the decision that a month or a date names."""
    meetings, today = state.market.setup.meetings, state.market.date
    if token.role is Role.DATE:
        return meetings.period(date_of(state, token, "effective"))[0]
    month, figure = IMM_MONTHS.get(token.value) or int(token.value), token.detail.strip()
    if not figure:
        return _next_decision(state, month)
    coming = [day for day in meetings.coming(today) if day.month == month and day < Tenor(12).after(today)]
    if token.detail != figure and coming and coming[0].day == int(figure):  # as in Oct 28
        return coming[0]
    year = today.year + (int(figure) - today.year) % 10 if len(figure) == 1 else year_of(figure, today)
    return meetings.in_month(year, month)


def _next_decision(state: LineState, month: int | None) -> dt.date:
    """Return the next decision, or that of the month when it next comes round."""
    meetings, today = state.market.setup.meetings, state.market.date
    coming = meetings.coming(today)
    if month is None:
        return coming[0] if coming else meetings.period(today)[0]
    is_over = month == today.month and any(
        (each.year, each.month) == (today.year, month) and each < today for each in meetings.decisions
    )
    return meetings.in_month(today.year + (month < today.month or is_over), month)

"""Decide when a deal starts and ends, from its terms, dates, IMM codes and meetings and the words around them."""

import datetime as dt

from desk.dates.schedules import IMM
from desk.dates.tenors import Tenor
from desk.text import quoted
from desk.trades.products import Trait, has_trait
from desk.workflows.entry.grammar.calendar_words import EXPIRY
from desk.workflows.entry.grammar.days import date_of, day_of_month, imm_date_of
from desk.workflows.entry.grammar.markers import DAYS, LENGTHS, has_term, is_length, marked_fields, months_in
from desk.workflows.entry.grammar.meeting_swaps import resolve_meeting
from desk.workflows.entry.grammar.rules import Role, Token
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_words import ShorthandError, Word
from desk.workflows.entry.typed_levels import FAIR, MAC_COUPON
from desk.workflows.entry.typed_terms import columns_of, next_imm, usual_index

_ROLL_DAYS = 6  # how far a holiday or an IMM roll can move a maturity from its anniversary


def resolve_timing(state: LineState, kind: str) -> None:
    """Fill the start and the maturity. A word such as 6m that could be the size is left for `place_millions`."""
    roles = marked_fields(state)
    if meetings := state.take(Role.MEETING):
        resolve_meeting(state, meetings, roles)
    is_mac, named = bool(state.waiting(Role.MAC)), state.fields.get("roll") == IMM
    _term_beside_dates(state, kind, roles)
    _terms(state, kind, roles)
    on_imm = _days(state, kind, roles, named=is_mac or named)
    if is_mac:
        _mac(state, state.take(Role.MAC)[0], kind)
    elif named and not on_imm and _runs_from_spot_to_a_date(state):
        state.drop("roll")  # in "spot to dec imm", the word only says which day of December
    elif on_imm or named:
        _imm_rolls(state, kind, on_imm.word if on_imm else state.sources["roll"])


def _term_beside_dates(state: LineState, kind: str, roles: dict[Token, str]) -> None:
    """Let a term stand beside both dates, as on a term sheet, if it agrees with them."""
    days, terms = state.waiting(*DAYS), state.waiting(Role.TERM)
    if len(days) != 2 or len(terms) != 1 or kind == "swaption" or has_trait(kind, Trait.SECURITY):
        return
    if any(each.role is not Role.DATE for each in days) or roles.get(terms[0]) == "effective":
        return
    if roles.get(days[0]) == "maturity" or roles.get(days[1]) == "effective":
        days.reverse()
    start, end = date_of(state, days[0], "effective"), date_of(state, days[1], "maturity")
    term, due = terms[0], Tenor.parse(terms[0].value).after(start)
    if abs((end - due).days) > _ROLL_DAYS * (term.value[-1] in "my"):
        raise ShorthandError(
            term.word, f"would end on {due}, but {quoted(days[1].word.text)} gives a second maturity; drop one of them"
        )
    state.place(terms)
    roles |= {days[0]: "effective", days[1]: "maturity"}


def _terms(state: LineState, kind: str, roles: dict[Token, str]) -> None:
    """Place the terms, and each word such as 6m that is marked as a start or an end."""
    terms = [each for each in state.waiting(*LENGTHS) if each.role is Role.TERM or each in roles]
    if kind == "swaption" and "effective" not in state.fields and not roles and not state.waiting(*DAYS):
        for term in terms:  # as in 3m 10y payer
            if is_length(state, expiry := state.beside(term, -1), strictly=True) and expiry:
                roles[expiry], terms = "effective", list(dict.fromkeys([expiry, *terms]))
                break
    state.place(terms)
    starts = [each for each in terms if roles.get(each) == "effective"]
    for token in terms:
        value = token.value
        if roles.get(token) == "maturity" and starts and state.text_beside(token, -1) in ("to", "until", "outto"):
            months = months_in(value) - months_in(starts[0].value)
            if months <= 0 or months != int(months):
                raise ShorthandError(token.word, f"must be a whole number of months after {starts[0].value}")
            value = f"{months // 12:.0f}y" if months % 12 == 0 else f"{months:.0f}m"
            state.notes["maturity"] = f"It ends {token.value} from spot, and so runs for {value}."
        state.fill(roles.get(token, "maturity"), value, token.word, certain=token in roles)


def _days(state: LineState, kind: str, roles: dict[Token, str], *, named: bool) -> Token | None:
    """Place the dates and the months. Return the phrase that starts the deal on an IMM date, if one does.

    `named` says that the line has a word, such as imm, that makes a month its IMM date.
    """
    days, fields, start = state.take(*DAYS), state.fields, None
    for token in days:
        if token.role is Role.DATE and not token.value:
            roles[token] = "settlement" if has_trait(kind, Trait.SECURITY) else roles.get(token, "effective")
    free = [each for each in days if each not in roles]
    if free[2:]:
        raise ShorthandError(free[2].word, "is a third date")
    has_start = "effective" in roles.values() or "effective" in fields
    only_an_end = len(free) == 1 and not has_term(state) and "maturity" not in roles.values()
    is_end = only_an_end and (has_start or free[0].role is Role.DATE or _is_a_maturity(state, free[0], named=named))
    order = dict(zip(free, ("maturity",) if is_end else ("effective", "maturity"), strict=False))
    for token in days:
        field = roles.get(token) or order[token]
        if token.role is Role.DATE:
            date = date_of(state, token, field)
        elif as_day := day_of_month(state, token, named=named):
            date = as_day
        else:
            date = imm_date_of(state, token, field, named=named)
            start = token if field == "effective" else start
        word = token.word._replace(means=str(date))
        state.fill(field, str(date), word, certain=token in roles or token.role is not Role.DATE)
        if field == EXPIRY and not has_start:
            index = state.market.setup.index(fields.get("index") or usual_index(state.market))
            index.calendar.check(date, EXPIRY)
            state.fill("effective", str(index.spot_date(date)), word, certain=True)
    if start and "maturity" in fields and any(each.role is Role.DATE for each in days):
        return None  # it ends on a date of its own, so it does not roll on IMM dates
    return start


def _is_a_maturity(state: LineState, token: Token, *, named: bool) -> bool:
    """Return whether a line's only month, such as dec35, ends a swap. It needs its year, and no word such as imm."""
    is_swap = "type" not in state.sources or state.sources["type"].bare in ("swap", "basis")
    return is_swap and not named and token.role is Role.MONTH and len(token.detail) > 1


def _runs_from_spot_to_a_date(state: LineState) -> bool:
    is_typed = "=" in state.sources["roll"].text
    ends_in_a_month = any(each.role is Role.MONTH for each in state.tokens)
    return state.fields.get("effective") == "spot" and ends_in_a_month and not is_typed


def _imm_rolls(state: LineState, kind: str, word: Word) -> None:
    """Roll a deal that starts on an IMM date on IMM dates. An FRA has no rolls, and by default runs for a quarter."""
    fields = state.fields
    if state.sources.get("type", word).bare == "fra" and not has_term(state):
        state.fill("maturity", "3m", word, certain=True)
        state.notes["maturity"] = "It runs for three months."
    if kind == "fra" and fields.get("roll") == IMM and not fields.get("effective", "")[-1:].isalpha():
        state.drop("roll")
        if "effective" not in fields:
            state.fill("effective", "imm", word)
    elif "roll" in columns_of(kind) and "roll" not in fields and fields.get("maturity", "y")[-1] not in "dw":
        state.fill("roll", IMM, word)


def _mac(state: LineState, token: Token, kind: str) -> None:
    """Give a market-agreed-coupon swap its terms: from an IMM date to its anniversary, at a round coupon."""
    fields, market = state.fields, state.market
    if kind != "swap":
        raise ShorthandError(token.word, "is a kind of fixed-for-floating swap, and cannot go with another product")
    state.fill("type", kind, token.word)
    if fields.get("roll") == IMM:
        state.drop("roll")
    if "effective" not in fields:
        start = next_imm(market.setup.index(fields.get("index") or usual_index(market)).spot_date(market.date))
        state.fill("effective", str(start), token.word, certain=True)
        state.notes["effective"] = "It starts on the next IMM date."
    elif not _is_imm_date(fields["effective"]):
        raise ShorthandError(state.sources["effective"], "is not a quarterly IMM date, on which a MAC swap starts")
    if "upfront" not in fields:
        state.fill("upfront", FAIR, token.word)
    has_coupon = "rate" in fields or any(
        "." in each.value or len(each.value) < 3 for each in state.waiting(Role.NUMBER)
    )
    if not has_coupon:
        state.take(Role.MID)
        state.fill("rate", MAC_COUPON, token.word)


def _is_imm_date(text: str) -> bool:
    try:
        return next_imm(date := dt.date.fromisoformat(text)) == date
    except ValueError:
        return False

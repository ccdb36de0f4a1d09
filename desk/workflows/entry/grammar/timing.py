"""Decide when a deal starts and ends, from its terms, dates, IMM codes and meetings and the words around them."""

import datetime as dt

from desk.arrays import as_dates, one_date
from desk.dates.schedules import IMM
from desk.dates.tenors import Tenor, third_wednesday
from desk.errors import InputError
from desk.text import quoted
from desk.trades.products import Trait, has_trait
from desk.workflows.entry.grammar.calendar_words import EXPIRY, IMM_MONTHS, year_of
from desk.workflows.entry.grammar.rules import Role, Token
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_words import ShorthandError, Word
from desk.workflows.entry.typed_terms import FAIR, MAC_COUPON, columns_of, next_imm, usual_index

_DAYS, _LENGTHS = (Role.DATE, Role.MONTH, Role.IMM_CODE), (Role.TERM, Role.MILLIONS)
_MONTHS = (Role.MONTH, Role.IMM_CODE)
_MOST_MONTHS = 60  # beside a word such as fwd, a word such as 100m is still a size
_NEAR_YEARS = 3  # a month that is further off than this may have been meant as the maturity
_DECADE_OFF = 8  # years; a code this far ahead is more likely one that has just gone by


def resolve_timing(state: LineState, kind: str) -> None:
    """Fill the start and the maturity. A word such as 6m that could be the size is left for `place_millions`."""
    roles = _marked(state)
    if meetings := state.take(Role.MEETING):
        _meeting(state, meetings, roles)
    is_mac, named = bool(state.waiting(Role.MAC)), state.fields.get("roll") == IMM
    _terms(state, kind, roles)
    on_imm = _days(state, kind, roles, named=is_mac or named)
    if is_mac:
        _mac(state, state.take(Role.MAC)[0], kind)
    elif on_imm or named:
        _imm_rolls(state, kind, on_imm.word if on_imm else state.sources["roll"])


def month_of(token: Token, today: dt.date) -> tuple[int, int]:
    """Return the year and the month of a month's name or an IMM code. A short year is the first that is not over."""
    month, digits = IMM_MONTHS.get(token.value) or int(token.value), token.detail.strip()
    if len(digits) > 1:
        return year_of(digits, today), month
    year = today.year + ((int(digits) - today.year) % 10 if digits else 0)
    return year + (10 if digits else 1) * (third_wednesday(year, month) < today), month


def _is_length(state: LineState, token: Token | None, *, strictly: bool = False) -> bool:
    """Return whether a phrase can be a term. With `strictly`, a word such as 6m needs another to be the size."""
    if not token or token not in state.waiting(*_LENGTHS):
        return False
    if token.role is Role.TERM:
        return True
    sized = "notional" in state.fields or len(state.waiting(Role.MILLIONS)) > 1
    return int(token.value[:-1]) <= _MOST_MONTHS and (sized or not strictly)


def _has_term(state: LineState) -> bool:
    """Return whether the line gives a term. A word such as 6m is one, unless it is needed as the size."""
    has_months = len(state.waiting(Role.MILLIONS)) > ("notional" not in state.fields)
    return has_months or "maturity" in state.fields or bool(state.waiting(Role.TERM))


def _marked(state: LineState) -> dict[Token, str]:
    """Return the field of each term or date that has a word such as fwd, starting or until beside it."""
    roles: dict[Token, str] = {}
    for marker in state.take(Role.START, Role.FORWARD, Role.END):
        after = state.beside(marker, 1)
        if marker.role is Role.END:
            before = state.beside(marker, -1)
            found = next((each for each in (after, before) if _is_day(each) or _is_length(state, each)), None)
            if not found:
                raise ShorthandError(marker.word, "needs the maturity after it, as in until 15mar32")
            roles[found] = "maturity"
        elif found := _start_beside(state, marker):
            roles[found] = EXPIRY if marker.value == EXPIRY and _is_day(found) else "effective"
    for token in state.waiting(*_MONTHS, Role.TERM):
        if state.text_beside(token, -1) == "to" and (
            token.role in _MONTHS or _is_length(state, _two_back(state, token))
        ):
            roles.setdefault(token, "maturity")
            if token.role is Role.TERM and (first := _two_back(state, token)) and first.role is Role.TERM:
                roles.setdefault(first, "effective")
    return roles


def _two_back(state: LineState, token: Token) -> Token | None:
    before = state.beside(token, -1)
    return before and state.beside(before, -1)


def _is_day(token: Token | None) -> bool:
    return bool(token and token.role in _DAYS)


def _start_beside(state: LineState, marker: Token) -> Token | None:
    """Return the phrase that a word such as fwd or starting makes the start, or None if the word adds nothing."""
    before, after = state.beside(marker, -1), state.beside(marker, 1)
    lengths = [each for each in state.waiting(*_LENGTHS) if _is_length(state, each, strictly=True)]
    ends = len(lengths) + len(state.waiting(*_DAYS)) + ("maturity" in state.fields)
    if marker.value == "in":  # as in "5y in 2y", but also "100m in 5y" and "5y in 100m"
        follows_a_term = before in lengths and (before.role is Role.TERM or ends > 2 or "notional" in state.fields)
        has_term = any(each.role is Role.TERM and each != after for each in lengths)
        return after if _is_day(after) or (after in lengths and (follows_a_term or has_term)) else None
    if marker.value == EXPIRY:
        if found := next((each for each in (after, before) if _is_day(each)), None):
            return found
        beside = [each for each in (before, after) if each and _is_length(state, each, strictly=True)]
        if not beside:
            raise ShorthandError(marker.word, "needs its term or its date beside it, as in 1y expiry")
        expiry = min(beside, key=lambda each: _months_in(each.value))
        state.notes["effective"] = f"It expires in {expiry.value}."
        return expiry
    if marker.value in ("from", "out of"):
        return after if _is_day(after) or _is_length(state, after) else None
    if marker.role is Role.FORWARD:
        if (after and after.role is Role.START) or (marker.value and _is_day(after)):
            return after if _is_day(after) else None
        if "effective" in state.fields or (state.waiting(*_DAYS) and len(lengths) < 2 and not _is_day(after)):
            return None
        if _is_length(state, before):
            if marker.value and _is_length(state, after):
                _ask_which_starts(state, marker, before, after, unless_shorter=True)
            return before
    elif _is_day(before) and not _is_day(after):
        return before
    if _is_day(after) or _is_length(state, after):
        if marker.value == "start" and _is_length(state, before, strictly=True) and not _is_day(after):
            _ask_which_starts(state, marker, after, before)
        return after
    if _is_length(state, before, strictly=True) and ends > 1:
        return before
    if "effective" in state.fields or "roll" in state.fields or state.waiting(Role.MEETING, *_DAYS):
        return None
    raise ShorthandError(marker.word, "needs the start beside it, as in 2y fwd 10y or starting 15mar27")


def _ask_which_starts(
    state: LineState, marker: Token, start: Token | None, term: Token | None, *, unless_shorter: bool = False
) -> None:
    """Ask about a word such as start that stands between two terms, either of which could be the start."""
    assert start and term
    if not (unless_shorter and _months_in(start.value) <= _months_in(term.value)) and start.value != term.value:
        reading = f"{quoted(marker.word.text)} is read as a term of {term.value} that starts in {start.value}"
        state.ask("effective", f"{reading}; for the reverse write {term.value}{start.value}")


def _months_in(term: str) -> float:
    return int(term[:-1]) * {"y": 12, "m": 1, "w": 7 / 30, "d": 1 / 30}[term[-1]]


def _terms(state: LineState, kind: str, roles: dict[Token, str]) -> None:
    """Place the terms, and each word such as 6m that is marked as a start or an end."""
    terms = [each for each in state.waiting(*_LENGTHS) if each.role is Role.TERM or each in roles]
    if kind == "swaption" and "effective" not in state.fields and not roles and not state.waiting(*_DAYS):
        for term in terms:  # as in 3m 10y payer
            if _is_length(state, expiry := state.beside(term, -1), strictly=True) and expiry:
                roles[expiry], terms = "effective", list(dict.fromkeys([expiry, *terms]))
                break
    state.place(terms)
    starts = [each for each in terms if roles.get(each) == "effective"]
    for token in terms:
        value = token.value
        if roles.get(token) == "maturity" and starts and state.text_beside(token, -1) in ("to", "until", "outto"):
            months = _months_in(value) - _months_in(starts[0].value)
            if months <= 0 or months != int(months):
                raise ShorthandError(token.word, f"must be a whole number of months after {starts[0].value}")
            value = f"{months // 12:.0f}y" if months % 12 == 0 else f"{months:.0f}m"
            state.notes["maturity"] = f"It ends {token.value} from spot, and so runs for {value}."
        state.fill(roles.get(token, "maturity"), value, token.word, certain=token in roles)


def _days(state: LineState, kind: str, roles: dict[Token, str], *, named: bool) -> Token | None:
    """Place the dates and the months. Return the phrase that starts the deal on an IMM date, if one does.

    `named` says that the line has a word, such as imm, that makes a month its IMM date.
    """
    days, fields, start = state.take(*_DAYS), state.fields, None
    for token in days:
        if token.role is Role.DATE and not token.value:
            roles[token] = "settlement" if has_trait(kind, Trait.SECURITY) else roles.get(token, "effective")
    free = [each for each in days if each not in roles]
    if free[2:]:
        raise ShorthandError(free[2].word, "is a third date")
    has_start = "effective" in roles.values() or "effective" in fields
    only_an_end = len(free) == 1 and not _has_term(state) and "maturity" not in roles.values()
    is_end = only_an_end and (has_start or free[0].role is Role.DATE)
    order = dict(zip(free, ("maturity",) if is_end else ("effective", "maturity"), strict=False))
    for token in days:
        field = roles.get(token) or order[token]
        if token.role is Role.DATE:
            date = _date(state, token, field)
        elif as_day := _day_of_month(state, token, named=named):
            date = as_day
        else:
            date = _imm_date(state, token, field, named=named)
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


def _date(state: LineState, token: Token, field: str) -> dt.date:
    market = state.market
    if not token.value:
        calendar = market.setup.index(state.fields.get("index") or usual_index(market)).calendar
        date = one_date(calendar.advance(as_dates(market.date), 1)) if int(token.detail) else market.date
        state.notes[field] = f"{quoted(token.word.text)} is read as a start on {date}, ahead of spot."
        return date
    try:
        date = dt.date.fromisoformat(token.value)
    except ValueError:
        advice = "; a date with slashes has the month first" if token.word.text[:2].strip("/").isdigit() else ""
        raise ShorthandError(token.word, f"is not a date{advice if '/' in token.word.text else ''}") from None
    if token.detail:
        state.notes[field] = f"{quoted(token.word.text)} has no year, and is read as {date}."
    return date


def _day_of_month(state: LineState, token: Token, *, named: bool) -> dt.date | None:
    """Return the date of a phrase such as Mar 15, or None if its figure is a year. Refuse one that could be either."""
    today, figure = state.market.date, token.detail.strip()
    if token.role is not Role.MONTH or not 0 < len(figure) < 3:
        return None
    spaced, month = token.detail != figure, int(token.value)
    is_a_year = len(figure) == 2 and today.year <= year_of(figure, today) <= today.year + 50
    if (is_a_year and (named or not spaced)) or (len(figure) == 1 and not spaced):
        return None
    try:
        date = dt.date(today.year + ((month, int(figure)) < (today.month, today.day)), month, int(figure))
    except ValueError:
        return None
    if is_a_year:
        raise ShorthandError(
            token.word,
            f"could be the day {date}, or that month of {year_of(figure, today)}; write the date as "
            f"{date:%d%b%y}, or add imm",
        )
    state.notes["effective"] = f"{quoted(token.word.text)} has no year, and is read as {date}."
    return date


def _imm_date(state: LineState, token: Token, field: str, *, named: bool) -> dt.date:
    """Return a month's IMM date. A month that is typed without imm must be a quarter's, and has a note."""
    today, text = state.market.date, quoted(token.word.text)
    date = third_wednesday(*month_of(token, today))
    if token.role is Role.MONTH and not named:
        if date.month % 3:
            raise ShorthandError(token.word, f"needs its day, as in 15{date:%b%y}; for its third Wednesday add imm")
        role = "start" if field == "effective" else "maturity"
        reading = f"{text} is read as the {role}, on its IMM date, {date}"
        if field == "maturity" or date.year > today.year + _NEAR_YEARS:
            state.ask(field, f"{reading}; for another day write the date, as in 15{date:%b%y}")
        else:
            state.notes[field] = f"{reading}."
    elif field == "effective" and len(token.detail) == 1 and date.year > today.year + _DECADE_OFF:
        earlier = f"{token.word.text[:-1]}{(date.year - 10) % 100:02}"
        state.ask(field, f"{text} is read as {date}, since that of {date.year - 10} is past; for that write {earlier}")
    return date


def _imm_rolls(state: LineState, kind: str, word: Word) -> None:
    """Roll a deal that starts on an IMM date on IMM dates. An FRA has no rolls, and by default runs for a quarter."""
    fields = state.fields
    if state.sources.get("type", word).bare == "fra" and not _has_term(state):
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


def _meeting(state: LineState, words: list[Token], roles: dict[Token, str]) -> None:
    """Start the swap at a decision of the Fed's, and end it at the next unless the line gives it an end."""
    days, meetings, word = state.take(*_DAYS), state.market.setup.meetings, words[0].word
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
            state.notes["effective"] = "It starts at the Fed's next decision."
        ends_later = days and roles.get(days[0]) == "maturity"
        state.fill("maturity" if ends_later else "effective", str(decisions[0]), word, certain=True)
        if decisions[1:] or not (ends_later or _has_term(state)):
            end = decisions[1] if decisions[1:] else meetings.period(decisions[0])[1]
            state.fill("maturity", str(end), word, certain=True)
    except ShorthandError:
        raise
    except InputError as error:
        raise ShorthandError(at_fault, f"is refused: {error}") from None
    if "index" not in state.fields or state.sources["index"].bare == "ois":
        state.drop("index")
        state.fill("index", "FEDFUNDS", word, certain=True)


def _decision(state: LineState, token: Token) -> dt.date:
    """Return the decision that a month or a date names."""
    meetings, today = state.market.setup.meetings, state.market.date
    if token.role is Role.DATE:
        return meetings.period(_date(state, token, "effective"))[0]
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

"""Turn a typed date, month or IMM code into a day, taking any year that it lacks from the market date."""

import datetime as dt
from calendar import monthrange

from desk.arrays import as_dates, one_date
from desk.dates.tenors import third_wednesday
from desk.text import quoted
from desk.workflows.entry.grammar.calendar_words import EITHER_WEEK, IMM_MONTHS, WEEKDAY, year_of
from desk.workflows.entry.grammar.rules import Role, Token
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.shorthand_words import ShorthandError
from desk.workflows.entry.typed_terms import usual_index

_NEAR_YEARS = 3  # a month that is further off than this may have been meant as the maturity
_DECADE_OFF = 8  # years; a code this far ahead is more likely one that has just gone by


def month_of(token: Token, today: dt.date) -> tuple[int, int]:
    """Return the year and the month of a month's name or an IMM code. A short year is the first that is not over."""
    month, digits = IMM_MONTHS.get(token.value) or int(token.value), token.detail.strip()
    if len(digits) > 1:
        return year_of(digits, today), month
    year = today.year + ((int(digits) - today.year) % 10 if digits else 0)
    return year + (10 if digits else 1) * (third_wednesday(year, month) < today), month


def business_days_on(state: LineState, days: int) -> dt.date:
    """Return the date that is so many of the index's business days after the market date."""
    market = state.market
    calendar = market.setup.index(state.fields.get("index") or usual_index(market)).calendar
    return one_date(calendar.advance(as_dates(market.date), days)) if days else market.date


def date_of(state: LineState, token: Token, field: str) -> dt.date:
    """Return a typed date, or that of a word such as today."""
    if not token.value:
        date = business_days_on(state, int(token.detail))
        reading = f"settlement on {date}" if field == "settlement" else f"a start on {date}, ahead of spot"
        state.notes[field] = f"{quoted(token.word.text)} is read as {reading}."
        return date
    try:
        date = dt.date.fromisoformat(token.value)
    except ValueError:
        advice = "; a date with slashes has the month first" if token.word.text[:2].strip("/").isdigit() else ""
        raise ShorthandError(token.word, f"is not a date{advice if '/' in token.word.text else ''}") from None
    if token.detail == EITHER_WEEK:
        raise ShorthandError(token.word, f"could be {date}, or {date + dt.timedelta(7)}; write one of those")
    if token.detail == WEEKDAY:
        state.notes[field] = f"{quoted(token.word.text)} is read as {date}."
    elif token.detail:
        state.notes[field] = f"{quoted(token.word.text)} has no year, and is read as {date}."
    return date


def day_of_month(state: LineState, token: Token, *, named: bool) -> dt.date | None:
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


def imm_date_of(state: LineState, token: Token, field: str, *, named: bool) -> dt.date:
    """Return a month's IMM date. A month that is typed without imm must be a quarter's, and has a note."""
    today, text = state.market.date, quoted(token.word.text)
    date = third_wednesday(*month_of(token, today))
    if token.role is Role.MONTH and not named:
        if date.month % 3:
            last = monthrange(date.year, date.month)[1]
            raise ShorthandError(
                token.word,
                f"needs its day, as in 15{date:%b%y}, the day of a Treasury's coupon, or {last}{date:%b%y}, the "
                f"month's end; for its third Wednesday, {date:%d%b%y}, add imm",
            )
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

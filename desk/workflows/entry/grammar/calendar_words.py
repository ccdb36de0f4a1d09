"""How terms, dates and months are spelt. `timing` decides which of them is the start, and which the end."""

import calendar
import datetime as dt
import re

from desk.files.spellings.written_dates import MONTHS
from desk.market.market import Market
from desk.workflows.entry.grammar.options.context import is_a_swaption_strategy
from desk.workflows.entry.grammar.rules import Part, Role, Rule, Said, has, rest_of
from desk.workflows.entry.grammar.sizes import UNIT
from desk.workflows.entry.typed_terms import next_imm

EXPIRY = "expiry"  # the value of a word that marks a swaption's expiry, where fwd would mark a start
IMM_MONTHS = {"h": 3, "m": 6, "u": 9, "z": 12}
_COUNTS = {
    **dict(zip("one two three four five six seven eight nine ten".split(), range(1, 11), strict=True)),  # noqa: SIM905
    "eleven": 11,
    "twelve": 12,
    "fifteen": 15,
    "eighteen": 18,
    "twenty five": 25,
    "twenty-five": 25,
    "twenty": 20,
    "thirty": 30,
    "forty": 40,
    "fifty": 50,
}
_PLURALS = {"twos": 2, "threes": 3, "fives": 5, "sevens": 7, "tens": 10, "twenties": 20, "thirties": 30}
_ORDINALS = {"second": 2, "2nd": 2, "third": 3, "3rd": 3, "fourth": 4, "4th": 4}
_ORDINAL = "|".join(_ORDINALS)
_LENGTH = "years?|yrs?|y|months?|mnths?|mths?|mos?|weeks?|wks?|days?"
_COUNT = rf"[0-9]{{1,3}}(?:\.[0-9]+)?|{'|'.join(_COUNTS)}"
TERM = rf"(?:(?:{_COUNT})[- ]?(?:{_LENGTH})|[0-9]{{1,3}}[dw]|(?:[1-9]|[1-4][0-9]|50)'?s|{'|'.join(_PLURALS)})"
_TERM_OR_MONTHS = rf"(?:{TERM}|[0-9]{{1,2}}m)"
MONTH = f"(?:{'|'.join(sorted(MONTHS, key=len, reverse=True))})"
_NOT_A_FIGURE = rf"(?! (?:{_LENGTH}|{UNIT}|lots?|bps?)(?!\S))"
_YEAR, _DAY = "(?:(?:19|20)[0-9]{2}|'?[0-9]{2})", "([0-3]?[0-9])(?:st|nd|rd|th)?"
_CODE = f"([{''.join(IMM_MONTHS)}])((?:20)?[0-9]{{2}}|[0-9])"
FUTURES = "futures?|futs?|lots?|contracts?"
SWAPTION = "payers?|receivers?|swaptions?|swpt?n|pyr|rcvr|recr"
_LOOKS_BACK = 30  # years; a two-digit year is at most this far before the market date


def _is_a_swaption(line: str) -> bool:
    return has(SWAPTION, line) or is_a_swaption_strategy(line)


def term_of(text: str) -> str:
    """Return a term as `Tenor` reads it, such as 18m for "1.5 years", or "" if it is no whole number of months."""
    if text in _PLURALS:
        return f"{_PLURALS[text]}y"
    match = re.fullmatch(rf"({_COUNT})[-' ]?([a-z])[a-z]*", text)
    assert match
    count, unit = float(_COUNTS.get(match[1], match[1])), match[2].replace("s", "y")
    if unit == "y" and not count.is_integer():
        count, unit = 12 * count, "m"
    return f"{count:.0f}{unit}" if count.is_integer() else ""


def year_of(digits: str, today: dt.date) -> int:
    """Return the year that two or four digits stand for."""
    first = today.year - _LOOKS_BACK
    return int(digits) if len(digits) == 4 else first + (int(digits) - first) % 100


def _term(match: re.Match[str], _: Market) -> Said | None:
    return Part(Role.TERM, term) if (term := term_of(match[0])) else None


def _two_way(match: re.Match[str], _: Market) -> Said | None:
    """Read the 2w of "100m 10y 2w", which without another term is two weeks."""
    rest = rest_of(match)
    return (
        Part(Role.CHAT)
        if has(f"{TERM}|[0-9]{{1,2}}[my][0-9]{{1,2}}y", rest) and not has(r"fwd|forward|start\S*|from|to", rest)
        else None
    )


def _later_imm(match: re.Match[str], market: Market) -> Said:
    """Return the code of the second, third or fourth IMM date from the market date."""
    date = next_imm(market.date)
    for _ in range(1, _place_of(match)):
        date = next_imm(date + dt.timedelta(1))
    return Part(Role.IMM_CODE, next(code for code, month in IMM_MONTHS.items() if month == date.month), str(date.year))


def _place_of(match: re.Match[str]) -> int:
    return int(match[2]) if match[2] else _ORDINALS[match[1]]


def _forward(match: re.Match[str], _: Market) -> Said | None:
    """Spell a start and a term as one word. An x is kept, since after it a term could also be meant as an end."""
    start, length = term_of(match[1]), term_of(match[2])
    return f"{start}{'x' if 'x' in match[0] else ''}{length}" if start and length else None


def _equal_terms(match: re.Match[str], market: Market) -> Said | None:
    """Read "five year five year", which cannot be a switch. Another word may give either term a part of its own."""
    return (
        None
        if has(r"fwd|forward|start\S*|am|amort\S*|mortgage|exp\S*|tail|notes?", _beside(match))
        else _forward(match, market)
    )


def _beside(match: re.Match[str]) -> str:
    """Return the word before a phrase and the word after it."""
    return " ".join([*match.string[: match.start()].split()[-1:], *match.string[match.end() :].split()[:1]])


def _years_and_months(match: re.Match[str], _: Market) -> Said | None:
    """Read the 1y6m of "1y6m fwd 3y" as one start. Without another term, it is six months that start in a year."""
    return Part(Role.TERM, f"{12 * int(match[1]) + int(match[2])}m") if has(TERM, rest_of(match)) else None


def _after_a_month(match: re.Match[str], _: Market) -> Said | None:
    """Read the x of "Mar27 x 5y", which only joins a start to its term."""
    before = match.string[: match.start()]
    return Part(Role.CHAT) if re.search(rf"(?<!\S)(?:[0-9]*{MONTH} ?[0-9]*|{_CODE})(?: imm)? $", before) else None


def _pair(match: re.Match[str], _: Market) -> Said | None:
    """Read 3x6, which is an FRA's months unless it is a swaption's years, or does not end after it starts."""
    first, second, rest = int(match[1]), int(match[2]), rest_of(match)
    in_years = _is_a_swaption(match.string) or (0 < second <= first and not has("fra|cap|floor|collar", rest))
    return f"{first}y{second}y" if in_years and first else f"{first}x{second}"


def _date(year: str | None, month: str, day: str, market: Market) -> Part:
    """Return a date's part, whose detail is set if its year was assumed. A date that cannot be is refused later."""
    number, today = MONTHS.get(month) or int(month), market.date
    full = year_of(year.lstrip("'"), today) if year else today.year + ((number, int(day)) < (today.month, today.day))
    return Part(Role.DATE, f"{full}-{number:02}-{int(day):02}", "" if year else "next")


def _month_end(match: re.Match[str], market: Market) -> Said:
    """Return the last day of a named month, or of this year."""
    today, month = market.date, MONTHS[match[1]] if match[1] else 12
    year = year_of(match[2], today) if match[2] else today.year + (month < today.month)
    return Part(Role.DATE, str(dt.date(year, month, calendar.monthrange(year, month)[1])), "" if match[2] else "next")


def _day_first(match: re.Match[str], market: Market) -> Said | None:
    """Read 15 Mar 27, but not the 15 lots of `buy 15 mar TY`."""
    counts_lots = match[2] and not match[4] and has("buy|sell|b|s", match.string) and not has(TERM, match.string)
    return None if counts_lots or has(FUTURES, match.string) else _date(match[4], match[3], match[1], market)


def _slashes(match: re.Match[str], market: Market) -> Said:
    return _date(match[4], match[1], match[3], market)


def _month(match: re.Match[str], _: Market) -> Said:
    """Return a month's part. Its detail is any figure after it, with a space if that could be a day as well."""
    figure = (match[3] or "").lstrip("'")
    could_be_a_day = match[2] == " " and match[3].isdigit() and len(figure) < 3
    return Part(Role.MONTH, str(MONTHS[match[1]]), f" {figure}" if could_be_a_day else figure)


def _expiry(match: re.Match[str], _: Market) -> Said | None:
    return Part(Role.FORWARD, EXPIRY) if _is_a_swaption(match.string) else None


def _day_on(days: int) -> Part:
    return Part(Role.DATE, "", str(days))


def _weekday(match: re.Match[str], market: Market) -> Said:
    """Return the first such day after today. While this week's is still to come, "next" could mean either week's."""
    day, today = _WEEKDAYS.index(match[2][:3]), market.date
    date = today + dt.timedelta((day - today.weekday() - 1) % 7 + 1)
    in_doubt = day > today.weekday() if match[1] == "next" else day == today.weekday()
    return Part(
        Role.DATE, str(today if in_doubt and match[1] != "next" else date), EITHER_WEEK if in_doubt else WEEKDAY
    )


_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri")
WEEKDAY, EITHER_WEEK = "weekday", "either week"  # the details of a date that is named by its day of the week
_FIRST = r"(?:start(?:ing|s)?|eff(?:ective)?|value|settle)"
# A date's value is ISO text, or is empty if its detail counts business days from the market date. A month's value is
# its number, and its detail is its year as typed.
RULES = (
    Rule(r"(?<!in )(?<!ing )(?<!start )2w(?= pls|$)", "a request for a two-way price", _two_way),
    Rule(TERM, "a term", _term),
    Rule(
        r"([0-9]{1,2})(?:[- ]1/2| and a half) ?(?:years?|yrs?|y)",
        "a term",
        lambda match, _: Part(Role.TERM, f"{12 * int(match[1]) + 6}m"),
    ),
    Rule(r"([0-9]{1,2}y)/\1", "a start and a term", r"\1\1"),  # two equal terms cannot be a switch
    Rule(rf"({TERM}) (\1)", "a start and a term", _equal_terms),
    Rule(r"([0-9]{1,2})f([0-9]{1,2})", "a start and a term", r"\1y\2y"),
    Rule(rf"({_TERM_OR_MONTHS})(?:-fwd|-forward|f|fwd) ({TERM})", "a start and a term", _forward),
    Rule(r"([0-9]{1,2})y([1-9]|1[01])m(?= (?:fwd|forward))", "a term", _years_and_months),
    Rule(rf"(?:x|into)(?= {TERM}(?!\S))", "a joining word", _after_a_month),
    Rule(rf"({_TERM_OR_MONTHS})(?: ?x ?| into | by )({_TERM_OR_MONTHS})", "a start and a term", _forward),
    Rule(
        rf"({_TERM_OR_MONTHS}) option (?:on|into) (?:an? )?({TERM})",
        "a swaption's expiry and term",
        lambda match, market: _forward(match, market) if _is_a_swaption(match.string) else None,
    ),
    Rule(r"([0-9]{1,2}(?:\.[0-9]+)?y|[0-9]{1,2}mo?)f?([0-9]{1,2}(?:\.[0-9]+)?y)", "a start and a term", _forward),
    Rule(r"([0-9]{1,3}) ?[x\N{MULTIPLICATION SIGN}] ?([0-9]{1,3})", "a start and an end", _pair),
    Rule(r"([0-9]{1,2})(?:s?[v/-]|s| vs? | by | against )([0-9]{1,2})s?(?= fra(?!\S))", "an FRA's months", r"\1x\2"),
    Rule(r"(?<=fra )([0-9]{1,2})(?:s?[v/-]|s| vs? | by | against )([0-9]{1,2})s?", "an FRA's months", r"\1x\2"),
    Rule(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", "a date", Part(Role.DATE, r"\g<0>")),
    Rule(
        r"([0-9]{4})/([0-9]{1,2})/([0-9]{1,2})",
        "a date",
        lambda match, market: _date(match[1], match[2], match[3], market),
    ),
    Rule(
        r"(?:(?<=eff )|(?<=effective )|(?<=start )|(?<=starting )|(?<=mat )|(?<=maturity )|(?<=maturing )|(?<=date ))"
        r"((?:19|20)[0-9]{2})(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])",
        "a date",
        lambda match, market: _date(match[1], match[2], match[3], market),
    ),
    Rule(
        r"(1[3-9]|2[0-9]|3[01])\.([01]?[0-9])\.([0-9]{4})",
        "a date, with its day first",
        lambda match, market: _date(match[3], match[2], match[1], market),
    ),
    Rule(
        rf"(?:(?:the )?end of ({MONTH})|year[- ]end|eoy|(?:the )?end of (?:the )?year)(?: (20[0-9]{{2}}))?"
        rf"(?! '?[0-9]{{2}}(?!\S))",
        "a date",
        _month_end,
    ),
    Rule(rf"([0-9]{{1,2}})(/)([0-9]{{1,2}})/({_YEAR})", "a date, with its month first", _slashes),
    Rule(
        r"(?:(?<=starting )|(?<=start )|(?<=from )|(?<=eff )|(?<=effective ))([01]?[0-9])(/)([0-3]?[0-9])()",
        "a date, with its month first",
        _slashes,
    ),
    Rule(r"([01]?[0-9])(/)([0-3]?[0-9])()(?= (?:start|fomc|meeting))", "a date, with its month first", _slashes),
    Rule(rf"{_DAY}([-/ ]?)({MONTH})(?:\2({_YEAR}){_NOT_A_FIGURE})?", "a date", _day_first),
    Rule(
        rf"({MONTH})[- ]{_DAY}[- ]({_YEAR}){_NOT_A_FIGURE}",
        "a date",
        lambda match, market: _date(match[3], match[1], match[2], market),
    ),
    Rule(
        rf"({MONTH}) ([0-3]?[0-9])(?:st|nd|rd|th)",
        "a date",
        lambda match, market: _date(None, match[1], match[2], market),
    ),
    Rule(rf"({MONTH})(?:([- ]?)({_YEAR}|[0-9]){_NOT_A_FIGURE})?", "a month", _month),
    Rule(rf"(?:imm-?)?{_CODE}(?:-?imm)?", "an IMM date", Part(Role.IMM_CODE, r"\1", r"\2")),
    Rule(
        r"(?:next|front|first|1st) imm(?: date)?|imm(?:[- ](?:dated?s?|rolls?|start(?:ing)?))|imm1", "IMM dates", "imm"
    ),
    Rule(rf"spot[- ]start(?:ing)?|(?:{_FIRST}|from) (?:spot|t\+2)|t\+2 start", "the usual start", "spot"),
    Rule(r"(next|this) ((?:mon|fri)(?:day)?|tue(?:s|sday)?|wed(?:nesday)?|thu(?:rs?|rsday)?)", "a date", _weekday),
    Rule(r"today|tod|tdy|same[- ]day|t\+0(?= start)|(?<=starting )t\+0", "a start today", _day_on(0)),
    Rule(
        r"tom|tomorrow|tmrw?|tmw|tomo|t\+1(?= start)|(?<=starting )t\+1", "a start on the next business day", _day_on(1)
    ),
    Rule(r"t\+([0-2])(?! (?:bps?|bips?)(?!\S))", "a start, or a spread over Treasuries", Part(Role.LAG, r"\1")),
    Rule(r"(?:fwd|forward|frwd)(?:[- ]?(start)(?:ing)?)?", "a forward start", Part(Role.FORWARD, r"\1")),
    Rule(
        rf"(?:{_FIRST}|beginning|begins|commencing)(?: date)?(?: (?:in|on|from))?|from|in|out of"
        rf"|off(?= (?:{MONTH}|{_ORDINAL}|imm|[hmuz][0-9]))",
        "the word for a start",
        Part(Role.START, r"\g<0>"),
    ),
    Rule(
        r"(?:until|till?|thru|through|end(?:ing|s)?|matur(?:ing|ity|es)|termination(?= date)"
        r"|mat|mty|due|out to)(?: date)?(?: (?:in|on))?",
        "the word for an end",
        Part(Role.END),
    ),
    Rule(
        r"(?:(?:next|front|first|1st|upcoming) )?(?:(?:fomc|fed) (?:meeting|mtg|dated?)|fomc(?:-dated)?|meeting|mtg)"
        r"|(?<=[a-z0-9] )fed(?! fund| eff)(?<!vs fed)",
        "a swap from one of the Fed's decisions to the next",
        Part(Role.MEETING),
    ),
    Rule(r"expiry|expiring|expires|expiration|exp", "the word for a swaption's expiry", _expiry),
    Rule(rf"({_ORDINAL}) imm(?: date)?|imm([2-4])", "an IMM date", _later_imm),
    Rule(
        rf"({_ORDINAL}) (?:fomc(?: meeting)?|meeting)|fomc([1-8])",
        "a swap from one of the Fed's decisions to the next",
        lambda match, _: Part(Role.MEETING, str(_place_of(match))),
    ),
    Rule(r"mac(?: swap)?|market[- ]agreed[- ]coupon", "a market-agreed-coupon swap", Part(Role.MAC)),
)
# Two dates or months that were typed as one word, such as Z6Z7. Each group is a word of its own.
JOINED = re.compile(
    rf"([hmuz][0-9]{{1,2}})-?([hmuz][0-9]{{1,2}})"
    rf"|((?:[0-9]{{1,2}})?{MONTH}[0-9]{{2,4}}|[0-9]+/[0-9]+/[0-9]+)-((?:[0-9]{{1,2}})?{MONTH}[0-9]{{2,4}}|[0-9/]{{6,10}})"
    rf"|({MONTH})-({MONTH})|({MONTH}[0-9]{{0,2}})-?(fomc|imm)|(fomc|imm)-?({MONTH}[0-9]{{0,2}})",
    re.IGNORECASE,
)

"""A Treasury that is named as in `4.25 aug 35s`, and a swap that matures with it."""

import calendar
import datetime as dt
import re

from desk.files.spellings.written_dates import MONTHS
from desk.text import plain, quoted
from desk.workflows.entry.packages.dealing_words import BUYS, PAYS, RECEIVES, SELLS
from desk.workflows.entry.packages.leg_sizes import NEUTRAL, VEGA_NEUTRAL
from desk.workflows.entry.packages.phrase import whole_words
from desk.workflows.entry.short_forms.line import Restated, TypedLine
from desk.workflows.entry.shorthand_words import MONTH_WORD

_MATCHED = "match(?:ed)?[- ]mat(?:urity)?(?: +swap)?|maturity[- ]matched|mms|matching|matched|to +match"
_REFUNDINGS = (2, 5, 8, 11)  # the months in which notes of ten years and bonds mature, on the 15th
_TERMS = (10, 12, 15, 20, 25, 30, 40, 50)  # the years of two figures that are also usual terms
_TREASURY = (
    r"(?:(?:(?P<versus>vs|v|versus|against)|to|with|of) +)?(?:the +)?(?:(?:t|ust) +)?"
    r"(?:(?P<coupon>[0-9](?:\.[0-9]+)?)(?: +(?P<above>[1357])/(?P<below>[248]))?[%s]? +(?:of +)?)?"
    rf"(?:(?:(?P<day>15|2[89]|3[01])[ -]?)?(?P<month>{MONTH_WORD})[ -]?'?"
    r"|(?P<number>1[0-2]|0?[1-9])/(?:(?P<later>15|2[89]|3[01])/)?)"
    r"(?P<century>20)?(?P<year>[0-9]{2})(?P<plural>'?s)?(?: +(?:ust|tsy|treasury|notes?|bonds?))?"
)
_LABEL = r"(?<!in )(?<!starting )[0-9]{1,2}(?:y|yrs?)(?! +(?:fwd|forward|amort|mortgage))"


def _named(line: TypedLine, *, is_matched: bool) -> re.Match[str] | None:
    """Return the words that name a Treasury. Without a word such as matching, `dec 10s` is a start and a term."""
    for bond in reversed(line.find_all(_TREASURY)):
        if is_matched and (bond["month"] or bond["coupon"] or bond["later"] or int(bond["year"]) not in _TERMS):
            return bond
        is_a_term = int(bond["year"]) in _TERMS and not bond["coupon"] and not bond["century"]
        if bond["plural"] and _month(bond) in _REFUNDINGS and bond["month"] and not is_a_term:
            return None if line.find("imm|mac|fomc") else bond
    return None


def _month(bond: re.Match[str]) -> int:
    return int(bond["number"] or MONTHS[bond["month"].lower()[:3]])


def _maturity(line: TypedLine, bond: re.Match[str]) -> tuple[dt.date, list[str]]:
    """Return the Treasury's maturity, with a question if its day is only assumed."""
    year, month = 2000 + int(bond["year"]), _month(bond)
    last, typed = calendar.monthrange(year, month)[1], bond["day"] or bond["later"]
    if typed and int(typed) > last:
        raise line.refusal(bond, "is no date")
    date = dt.date(year, month, int(typed) if typed else 15 if month in _REFUNDINGS else last)
    asked = f"the Treasury is read as maturing on {date}; for another day, write it before the month"
    return date, [] if typed else [asked]


def _coupon(bond: re.Match[str]) -> str:
    return plain(float(bond["coupon"]) + int(bond["above"] or 0) / int(bond["below"] or 1))


def treasury_by_name(line: TypedLine) -> Restated | None:
    """`buy 25m 4.25 aug 35s` is the Treasury of that coupon and maturity, at mid unless a price follows."""
    bond = _named(line, is_matched=False)
    if not bond or not bond["coupon"] or line.find(f"{PAYS}|{RECEIVES}|{_MATCHED}|swaps?|calls?|puts?|vs"):
        return None
    date, asked = _maturity(line, bond)
    is_priced = whole_words("@?[0-9]+[-.'][0-9]+[+%]?|at|@\\S*|par|mid").search(line.free[bond.end() :])
    return Restated(line.edited((bond.span(), f"bond {_coupon(bond)} {date}{'' if is_priced else ' mid'}")), *asked)


def matched_maturity(line: TypedLine) -> Restated | None:
    """Return the swap to the Treasury's maturity. After vs, the Treasury is dealt too: a payer buys it."""
    said = None if line.find(f"{NEUTRAL}|{VEGA_NEUTRAL}") else line.find(_MATCHED)
    bond, sides = _named(line, is_matched=bool(said)), line.find_all(f"({PAYS})|{RECEIVES}")
    if not bond or not (said or sides) or line.find(f"{BUYS}|{SELLS}"):
        return None
    date, asked = _maturity(line, bond)
    edits = [(bond.span(), f"to {date}"), *([(said.span(), "")] if said else [])]
    if labels := line.find_all(_LABEL):
        edits.append((labels[0].span(), ""))
        asked.append(f"{quoted(labels[0][0])} is read as naming the Treasury, and not as a term or a start")
    text = line.edited(*edits)
    is_turned = line.find(r"float\S*|flt|(?:got|gets?|was) +paid") or re.search("[0-9]", line.free[bond.end() :])
    if bond["versus"] and bond["coupon"] and len(sides) == 1 and not is_turned:
        text += f" vs {'buy' if sides[0][1] else 'sell'} bond {_coupon(bond)} {date} mid"
    elif bond["versus"]:
        asked.append("this is the swap alone; to deal the Treasury too, write it as a second deal, after vs")
    return Restated(text, "; and ".join(asked))

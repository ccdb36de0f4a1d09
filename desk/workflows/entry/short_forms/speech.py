"""What is said aloud and not typed: a correction, a fraction, a shared size, and a question about a trade's value."""

import re
from decimal import Decimal

from desk.text import quoted
from desk.workflows.entry.grammar.options.context import ONE_RIGHT, STRADDLE_WORDS
from desk.workflows.entry.grammar.sizes import UNIT
from desk.workflows.entry.packages.dealing_words import BUYS, PAYS, RECEIVES, SELLS
from desk.workflows.entry.packages.phrase import whole_words
from desk.workflows.entry.packages.unwinds import UNWIND
from desk.workflows.entry.short_forms.line import Restated, TypedLine

_CORRECTS = "sorry|sry|oops|actually|correction|scratch +that|i +meant?|(?:make|change) +(?:that|it)(?: +to)?"
_HESITATES = "(?:no|wait|rather)"  # alone, as in "no floor", these correct nothing
# Before one of these, a figure is not the deal's own size, term or level.
_OF_ANOTHER_KIND = r" +(?:fwd|forward|start|amort|mortgage|prem|upfront|fee|balloon|floor|cap|float|wide|otm|bps?\b)"
# The terms that a correction can replace, by what a refusal calls each.
_TERMS = {
    "size": rf"\$?[0-9]+(?:\.[0-9]+)?(?: ?(?:{UNIT})|m|b)(?:/bp| +dv01| +vega)?",
    "term": "(?:[0-9]{1,2}[my])?[0-9]{1,2} ?(?:y|yrs?|years?|months?)|(?:[0-9]{1,2}s){1,3}",
    "side": f"{PAYS}|{RECEIVES}|{BUYS}|{SELLS}",
    "level": r"-?[0-9]+\.[0-9]+%?(?! +(?:y|yrs?|years?|" + UNIT + r")\b)",
    "option": f"{ONE_RIGHT}|{STRADDLE_WORDS}",
}
_A_TERM = "|".join(f"(?P<{name}>{pattern})" for name, pattern in _TERMS.items()) + "|(?P<bare>[0-9]{2,4})"
_MONTHS = "(?:[1369]|12|18)m"  # sizes in millions that are also usual numbers of months
_FRACTIONS = {"a half": "1/2", "a quarter": "1/4", "three quarters": "3/4", "an eighth": "1/8"}
_ID = "[tp][0-9]+"
_VALUE = "mtm|m2m|mark[- ]to[- ]market|mark|n?pv|(?:market +)?value|valuation|worth"


def _corrected(line: TypedLine) -> Restated | None:
    """In `pay 100m 5y, sorry make that 150m`, each term after the apology replaces the one of its kind before it."""
    said = line.find(
        f"(?:- +)?(?:no,? +wait|{_HESITATES}(?=,|[.!]* +(?:{_CORRECTS}))|{_CORRECTS})"
        f"(?:[,.!:]* +(?:{_CORRECTS}|{_HESITATES}(?=,)))*[,:]?"
    )
    if not said:
        return None
    earlier = list(whole_words(_A_TERM).finditer(line.free[: said.start()]))
    edits, end, asked = [], said.end(), ""
    following = re.compile(rf"[,.!]* +(?:(?:at|in) +|@ *)?(?:{_A_TERM})(?![^\s,.?!]|\.[0-9])", re.I)
    while new := following.match(line.free, end):
        kind, put = str(new.lastgroup), new[str(new.lastgroup)]
        old = [each for each in earlier if each.lastgroup == ("size" if kind == "bare" else kind)]
        if kind == "bare" and not old:  # it corrects a number of contracts, or a size without its unit
            old = [each for each in earlier if each["bare"]]
        is_months = kind == "size" and re.fullmatch(_MONTHS, put, re.IGNORECASE)
        if (
            not old
            or re.match(_OF_ANOTHER_KIND, line.free[new.end() :], re.IGNORECASE)
            or (is_months and not any(each["term"] for each in earlier))
        ):
            break  # it adds a term, and corrects none
        if old[1:]:
            raise line.refusal(said, f"could correct {quoted(old[0][0])} or {quoted(old[1][0])}; type the line again")
        if kind == "bare" and (new[0].split()[-2:-1] == ["at"] or "@" in new[0]):
            break  # it is a level
        if kind == "bare" or is_months:
            put = re.sub("[0-9.]+", put, old[0][0], count=1) if kind == "bare" else put
            asked = f"{quoted(new[kind])} is read as the size, in place of {quoted(old[0][0])}"
        earlier.remove(old[0])
        edits.append((old[0].span(), put))
        end = new.end()
    if not edits:
        return None
    start = len(line.text[: said.start()].rstrip(" ,."))
    return Restated(line.edited(*edits, ((start, end), "")), asked)


def _not_that(line: TypedLine) -> Restated | None:
    """In `pay 150m not 100m 5y`, the term after not is dropped, as one of its kind stands just before it."""
    for kind in ("size", "term"):
        if match := line.find(f"(?:{_TERMS[kind]})(,? +not +(?:{_TERMS[kind]}))(?!{_OF_ANOTHER_KIND})"):
            return Restated(line.edited((match.span(1), "")))
    return None


def _with_a_fraction(line: TypedLine) -> Restated | None:
    """`3.96 and a half` is 3.965, since the half is of a basis point, and `3 and 7/8` is 3.875."""
    edits = []
    for match in line.find_all(
        rf"(@?[+-]?)([0-9]+(?:\.[0-9]{{2}})?|one) +(?:and|&) +({'|'.join(_FRACTIONS)}|[1357]/[248])(?! +of\b)"
    ):
        whole = Decimal(match[2].lower().replace("one", "1"))
        above, below = _FRACTIONS.get(match[3].lower(), match[3]).split("/")
        part = Decimal(above) / Decimal(below) / (100 if "." in match[2] else 1)
        edits.append((match.span(), f"{match[1]}{whole + part}"))
    edits += [(each.span(), "1.5bn") for each in line.find_all("(?:a|one) +(?:yard|billion) +and +a +half")]
    return Restated(line.edited(*edits)) if edits else None


def _value_of_a_trade(line: TypedLine) -> Restated | None:
    """`mtm on T3` is answered by the trade's unwind at mid, whose fee is its value."""
    match = line.find(
        f"(?:{_VALUE}) +(?:(?:on|of|for) +)?({_ID})|({_ID}) +(?:{_VALUE})"
        f"|where(?:'s| +is| +are +you +on| +do +you +(?:see|mark|have)) +({_ID})"
    )
    if not match or line.find(f"{UNWIND}|{_TERMS['side']}"):
        return None
    name = match[1] or match[2] or match[3]
    asked = f"the line asks only for the value of {name}, which is the fee that is shown; to book it ends {name}"
    return Restated(line.edited((match.span(), f"unwind {name}")), asked)


def _said_twice(line: TypedLine) -> Restated | None:
    """In `wants to lock in 150m 10y, paying fixed`, the last words say what the lock is."""
    lock, pays = line.find("(?<=to )(?:lock(?: +in)?|fix)(?= +[$0-9])"), line.find("(?:by +)?paying +fixed")
    return Restated(line.edited((lock.span(), "pay"), (pays.span(), "")).rstrip(",")) if lock and pays else None


def _size_of_each(line: TypedLine) -> Restated | None:
    """In `pay 1y1y rec 2y1y 30k each`, the one size is every deal's."""
    size = line.find(rf"(?:in +)?({_TERMS['size']}|[0-9]+k(?:/bp| +dv01)?) +(?:each(?: +leg)?|apiece|(?:a|per) +leg)")
    verbs = line.find_all(f"(?:{PAYS}|{RECEIVES})(?= +(?:{_TERMS['term']}))")
    if not size or len(verbs) < 2 or len(line.find_all(f"{PAYS}|{RECEIVES}")) != len(verbs):
        return None
    if any(each.start() < size.start() or each.start() >= size.end() for each in line.find_all(_TERMS["size"])):
        return None
    put = size[1] + "/bp" * size[1].lower().endswith("k")
    return Restated(line.edited((size.span(), ""), *(((each.end(), each.end()), f" {put}") for each in verbs)))


FORMS = (_said_twice, _size_of_each, _with_a_fraction, _corrected, _not_that, _value_of_a_trade)

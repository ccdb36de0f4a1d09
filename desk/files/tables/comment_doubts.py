"""Compare a blotter's free text, such as a Comments cell, with the trade that was read from the same row.

A title speaks for the whole table, so `caption_doubts` can act on a single word. A comment is ordinary prose about
one trade, so these checks need a phrase that states a term, and they stay silent if the trade has that term.
"""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from desk.files.records.reading import Reading
from desk.files.spellings import caption_words as words
from desk.files.spellings.written_numbers import SCALES, UNITS
from desk.files.tables.caption_doubts import REVERSE, Doubt, has_payments
from desk.files.tables.directions import OTHER_WAY
from desk.market.indexes import TERM_SOFR, Index
from desk.text import figure, listed, plain, shifted
from desk.trades.terms import LONG
from desk.trades.trade import Trade

_LONGEST = 2_000  # characters of a comment that are read

_FEATURE = re.compile(rf"(?i)\b(?:{words.FEATURES})\b")
_DESK, _CLIENT = r"we|desk", r"client|customer|cust|counterparty|cpty|borrower|they"
_INDEX_WORDS = r"sofr|libor|euribor|fed ?funds|effr|ff|ois"
# A side with no subject is the desk's, at the start of a clause or in a description such as "USD 5Y rec fixed".
_SIDE = re.compile(
    rf"(?i)(?:\b(?:(?P<desk>{_DESK})|(?P<client>{_CLIENT})) (?:is |are |to |will )?"
    r"|^|(?<=[0-9][ym] )|(?<=irs )|(?<=ois )|(?<=usd )|\b(?!irs|ois|usd)(?P<name>[a-z]+) )"
    r"(?P<verb>pay|rec(?:eive|eiv)?|rcv|buy|sell)(?:s|ing)?\b"
    r"(?: (?:the )?(?:fixed|(?P<floating>float(?:ing)?|sofr|libor))\b(?! (?:rate )?on)"
    r"|(?= [0-9.]+[%y]|\W*$))"
)
_NUMBER = r"[0-9]{1,3}(?:\.[0-9]+)?"
_SPREAD = re.compile(
    rf"(?i)\b(?:(?:{_INDEX_WORDS}|float(?:ing)?|[136]ml)(?:[- ][0-9]{{1,2}}m)? ?(?P<sign>[-+]|plus|minus)"
    rf"|spread(?: of|:)? ?(?P<own_sign>[-+]?)) ?(?P<size>{_NUMBER}) ?(?P<unit>bps?\b|%|(?![\w./-]))"
)
_AMOUNT = re.compile(
    r"(?i)(?<![\w.,/-])(?P<dollars>\$|usd ?)?(?P<digits>[0-9]{1,3}(?:,[0-9]{3})+|[0-9]{1,12}(?:\.[0-9]+)?)"
    r" ?(?P<scale>k|mm|m|mn|million)?(?![\w%/-])"
)
_PAYMENT = re.compile(r"(?i)\b(?:(?P<upfront>up[- ]?front)|fee|premium)\b")
_PAYER = re.compile(rf"(?i)\b(?:(?P<desk>{_DESK})|{_CLIENT}) (?:(?P<pays>pays?|paid)|receives?|received|rec)\b")
_DAY_COUNT = r"30[eu]?/360|a(?:ct(?:ual)?)? ?/ ?(?:36[05]f?|act)"
# An index or a frequency is a term of the trade only beside one of these, or alone. Compare "quarterly review".
_TERM_BEFORE = re.compile(
    r"(?i)(?:^|\b(?:vs?|versus|against|index|usd|fixed|float(?:ing)?|leg|pays?|paid|payments?|rec|receives?|resets?"
    rf"|coupons?|{_INDEX_WORDS}|{_DAY_COUNT}|[0-9]+[ym])|[0-9]%|/)\W*$"
)
_TERM_AFTER = re.compile(
    r"(?i)\W*(?:$|[0-9]{1,3}(?![0-9])|(?:vs?|versus|against|fixed|float(?:ing)?|leg|pay|payments?|resets?|coupons?|swap|flat|basis"
    rf"|bond|money|compound\w*|averag\w+|semi|annual|quarterly|qtrly|monthly|{_INDEX_WORDS}|{_DAY_COUNT})\b)"
)
_FREQUENCIES = {
    "6M": re.compile(rf"(?i)\b(?:semi(?:[- ]?annual(?:ly)?)?|s/a|sa(?= (?:{_DAY_COUNT}|bond|money|fixed|vs)))\b"),
    "12M": re.compile(r"(?i)(?<!semi-)(?<!semi )\b(?:annual(?:ly)?|yearly)\b"),
    "3M": re.compile(r"(?i)\b(?:quarterly|qtr?ly)\b"),
    "1M": re.compile(r"(?i)\b(?:monthly|mthly)\b"),
}
_FIXED_LEG_AFTER = re.compile(r"(?i) (?:fixed|bond|30[eu]?/360)\b")
# A clause with one of these words is about something else: what the trade hedges, its history, or its costs.
_ABOUT_SOMETHING_ELSE = re.compile(
    r"(?i)\b(?:hedg\w+|loans?|facility|debt|issue|issuance|mortgage|conver\w+|transition\w*|fallback|legacy|was"
    r"|formerly|replac\w+|csa|pai|collateral|discount\w*|broker\w*|clearing|commission|sales|legal|waived)\b"
)
_DIGITS = re.compile(r"(?<![0-9/])(?<!/ )[0-9]++(?![eEuU]?/)")
_CLAUSE_END = re.compile(r"[;\n|]|[,.] | - ")


class _Row(NamedTuple):
    """A trade, and the table that it was read from."""

    trade: Trade
    reading: Reading

    def terms(self, *names: str) -> list[str]:
        """Return the values of those text fields, leaving out any that is empty or that the product lacks."""
        return [value for name in names if (value := getattr(self.trade.terms, name, ""))]

    @property
    def indexes(self) -> list[Index]:
        known = self.reading.context.setup.indexes
        return [known[name] for name in self.terms("index", "other_index") if name in known]

    @property
    def is_on_built_ins(self) -> bool:
        """Whether its indexes are all built in. A book's own index may go by any name."""
        return all(map(self.reading.context.setup.is_built_in, self.terms("index", "other_index")))


_Check = Callable[[str, _Row], Doubt | None]


def doubts_about_comment(text: str, trade: Trade, reading: Reading, *, is_name: bool) -> Iterator[Doubt]:
    """Yield a doubt for each thing that the text states and the trade does not have.

    `is_name` marks a column such as Trader or Strategy, which is checked only for a status or a schedule of steps.
    """
    row = _Row(trade, reading)
    for clause, check in _statements(text[:_LONGEST], is_name):
        if doubt := check(clause, row):
            yield doubt


def states_a_term(text: str, *, is_name: bool) -> bool:
    """Return whether the text has anything to compare with a trade. Most comments do not."""
    # Comments that differ only in their numbers share one cached answer. A day count keeps its digits.
    return bool(_statements(_DIGITS.sub("1", text[:_LONGEST]), is_name))


@lru_cache(1_000)
def _statements(text: str, is_name: bool) -> tuple[tuple[str, _Check], ...]:
    """Return each clause of the text that may state a term, paired with the check for that term."""
    checks = [(pattern, check) for pattern, check in (_OF_NAMES if is_name else _CHECKS) if pattern.search(text)]
    if not checks:
        return ()
    clauses = [each.strip() for each in _CLAUSE_END.split(words.to_the_point(text))]
    return tuple(
        (clause, check)
        for clause in clauses
        for pattern, check in checks
        if pattern.search(clause) and (check in _IN_ANY_CLAUSE or not _ABOUT_SOMETHING_ELSE.search(clause))
    )


def _status(clause: str, row: _Row) -> Doubt | None:
    trade, found = row.trade, words.ENDED_IN_A_COMMENT.search(clause)
    has_status = any(each.column == "status" for each in row.reading.headings)
    if not found or clause[: found.start()].lower().endswith("not "):
        return None
    if trade.status or (has_status and trade.terms.last_day < dt.date.today()):
        return None
    return Doubt(found[0], "which could change the values, and the trade would be booked as live")


def _steps(clause: str, row: _Row) -> Doubt | None:
    found = _FEATURE.search(clause)
    if not found or row.trade.status or row.terms("notional_steps", "rate_steps", "exercise"):
        return None
    return Doubt(found[0], "which could change the values, and no column gives such a term")


def _side(clause: str, row: _Row) -> Doubt | None:
    terms = row.trade.terms
    for found in _SIDE.finditer(clause):
        verb = found["verb"].lower()
        side = "receive" if verb.startswith("r") else verb
        if found["name"] and found["name"].casefold() not in row.trade.counterparty.casefold().split():
            continue
        is_clear = found["desk"] or found["client"] or found["name"] or "float" in found[0].lower()
        if found["floating"] and (_ABOUT_SOMETHING_ELSE.search(clause) or not is_clear):
            continue  # a loan floats too, and "pay SOFR" may only name the swap's index
        if found["client"] or found["name"]:
            side = OTHER_WAY[side]
        if found["floating"]:
            side = OTHER_WAY[side]
        if position := row.terms("position"):  # pay and receive may be the holder's side or the desk's
            own = "buy" if position == [LONG] else "sell"
        elif terms.side in ("buy", "sell") or hasattr(terms, "rate"):
            own = terms.side
        else:  # both legs float
            return None
        if side == OTHER_WAY[own]:
            can_reverse = own in ("pay", "receive") and not has_payments(row.trade)
            return Doubt(found[0], f"and the desk's side is read as {own}", (REVERSE,) if can_reverse else ())
    return None


def _spread(clause: str, row: _Row) -> Doubt | None:
    terms = row.trade.terms
    if not hasattr(terms, "spread") or row.terms("spread_steps"):
        return None
    own = [shifted(getattr(terms, name), 4) for name in ("spread", "other_spread") if hasattr(terms, name)]
    for found in _SPREAD.finditer(clause):
        size = float(found["size"])
        if (found["sign"] or found["own_sign"]).lower() in ("-", "minus"):
            size = -size
        in_bp = {"%": [100 * size], "": [size, 100 * size]}.get(found["unit"], [size])
        if not any(math.isclose(said, each, abs_tol=0.05) for said in in_bp for each in own):
            return Doubt(found[0].strip(), f"and the trade's spread is read as {plain(own[0])} bp")
    return None


def _dollars_in(clause: str) -> list[float]:
    """Return the clause's amounts of money. A bare number may be a date or a count, so it is left out."""
    return [
        float(found["digits"].replace(",", "")) * 10 ** SCALES.get(UNITS.get((found["scale"] or "").lower(), ""), 0)
        for found in _AMOUNT.finditer(clause)
        if found["dollars"] or found["scale"] or "," in found["digits"] or len(found["digits"]) > 4
    ]


def _payment(clause: str, row: _Row) -> Doubt | None:
    terms, found = row.trade.terms, _PAYMENT.search(clause)
    amounts = [each for each in _dollars_in(clause) if each != getattr(terms, "notional", None)]
    if not found or not (amounts or found["upfront"]):
        return None
    # Upfronts and fees are positive when the desk receives them. A premium's direction follows from the side.
    signed = [each for each in (getattr(terms, "upfront", 0), *(fee for _, fee in row.trade.fees)) if each]
    premiums = [premium] if (premium := getattr(terms, "premium", 0)) else []
    if not (signed or premiums):
        return None if row.terms("price") else Doubt(found[0], "and the trade is read with no such payment")
    paid = signed
    if payer := _PAYER.search(clause):
        desk_pays = bool(payer["desk"]) == bool(payer["pays"])
        paid = [each for each in signed if (each < 0) == desk_pays]
    sizes = [abs(each) for each in (*paid, *premiums)]
    if sizes and (not amounts or any(math.isclose(said, size, rel_tol=0.02) for said in amounts for size in sizes)):
        return None
    if not signed:
        return Doubt(found[0], f"and the trade's premium is read as ${figure(premiums[0])}")
    does = "receives" if signed[0] > 0 else "pays"
    return Doubt(found[0], f"and as the trade is read, the desk {does} ${figure(abs(signed[0]))}")


def _stated(pattern: re.Pattern[str], clause: str) -> Iterator[re.Match[str]]:
    """Yield the matches that stand among a trade's terms, as in "vs Fed funds" and not "view on Fed funds"."""
    for found in pattern.finditer(clause):
        if _TERM_BEFORE.search(clause[: found.start()]) and _TERM_AFTER.match(clause, found.end()):
            yield found


def _index(clause: str, row: _Row) -> Doubt | None:
    names = row.terms("index", "other_index")
    if not names or not row.is_on_built_ins:
        return None
    reason = f"and the trade's index is read as {listed(names)}"
    families = words.families_of(names) | {"TREASURY"}  # a swap may be quoted over Treasuries
    for pattern in (words.OTHER_INDEX, *(each for family, each in words.FAMILIES.items() if family not in families)):
        for found in _stated(pattern, clause):
            return Doubt(found[0], reason)
    for found in words.INDEX_TENOR.finditer(clause):
        if int(found[1] or found[2]) not in (each.months for each in row.indexes) and "stub" not in clause.lower():
            return Doubt(found[0], reason)
    return None


def _term_sofr(clause: str, row: _Row) -> Doubt | None:
    names, found = row.terms("index", "other_index"), words.TERM_SOFR.search(clause)
    if not found or not row.is_on_built_ins:
        return None
    if any(name.startswith(TERM_SOFR) for name in names):
        said = words.other_term_sofr(clause, names)
        return Doubt(said, f"and the trade's index is read as {listed(names)}") if said else None
    return Doubt(found[0], "which could change the values, and the trade is not read as Term SOFR")


def _frequency(clause: str, row: _Row) -> Doubt | None:
    fixed, paid = row.terms("fixed_frequency"), row.terms("fixed_frequency", "float_frequency", "other_frequency")
    resets = [each.tenor for each in row.indexes if not each.overnight]
    for tenor, pattern in _FREQUENCIES.items() if paid else ():
        for found in _stated(pattern, clause):
            is_fixed = _FIXED_LEG_AFTER.match(clause, found.end()) or clause[: found.start()].lower().endswith("fixed ")
            if is_fixed and fixed and tenor not in fixed:
                return Doubt(found[0], f"and the fixed leg's frequency is read as {fixed[0]}")
            if tenor not in (*paid, *resets):
                return Doubt(found[0], f"and the trade's frequency is read as {' against '.join(dict.fromkeys(paid))}")
    return None


def _day_count(clause: str, row: _Row) -> Doubt | None:
    own = row.terms("fixed_day_count", "float_day_count", "other_day_count")
    if not own:
        return None
    if not row.terms("other_day_count"):
        own += [each.day_count for each in row.indexes[1:]]
    for pattern in words.DAY_COUNTS.values():
        if (found := pattern.search(clause)) and not any(map(pattern.search, own)):
            return Doubt(found[0], f"and the trade's day count is read as {' against '.join(dict.fromkeys(own))}")
    return None


def _any_of(*patterns: re.Pattern[str]) -> re.Pattern[str]:
    return re.compile("|".join(each.pattern.removeprefix("(?i)") for each in patterns), re.IGNORECASE)


# Each check, after a quick pattern that a text must match for the check to be worth running.
_OF_NAMES: tuple[tuple[re.Pattern[str], _Check], ...] = (
    (words.ENDED_IN_A_COMMENT, _status),
    (_FEATURE, _steps),
    (words.TERM_SOFR, _term_sofr),
)
_CHECKS: tuple[tuple[re.Pattern[str], _Check], ...] = (
    *_OF_NAMES,
    (re.compile(r"(?i)\b(?:pay|rec|rcv|buy|sell)"), _side),
    (_SPREAD, _spread),
    (_PAYMENT, _payment),
    (_any_of(words.OTHER_INDEX, *words.FAMILIES.values()), _index),
    (_any_of(*_FREQUENCIES.values()), _frequency),
    (_any_of(*words.DAY_COUNTS.values()), _day_count),
)
_IN_ANY_CLAUSE = (_status, _steps, _term_sofr, _side)

"""Short forms of options: several that share their last words, calendars, and a side that is said of one leg."""

import re
from itertools import pairwise
from typing import NamedTuple

from desk.text import quoted
from desk.workflows.entry.grammar.markers import months_in
from desk.workflows.entry.grammar.options.context import (
    ONE_RIGHT,
    PAYER,
    RECEIVER,
    RISK_REVERSAL_WORDS,
    STRADDLE_WORDS,
    STRANGLE_WORDS,
    TWO_RIGHTS,
)
from desk.workflows.entry.packages.dealing_words import BUYS, CUSTOMER, PAYS, RECEIVES, SELLS, opposite_verbs
from desk.workflows.entry.packages.leg_sizes import A_SIZE, BY, VEGA_NEUTRAL
from desk.workflows.entry.packages.phrase import whole_words
from desk.workflows.entry.short_forms.line import Restated, TypedLine
from desk.workflows.entry.shorthand_words import ShorthandError, Word

_VERB = f"{BUYS}|{SELLS}"
_UNDERLYING = "[0-9]{1,2}[wmy]x?[0-9]{1,2}y"
_SIZE = f"{A_SIZE}(?: +(?:of +)?vega)?"
_OPTION = f"{STRADDLE_WORDS}|{STRANGLE_WORDS}|{PAYER}|{RECEIVER}"
_LEG = re.compile(
    rf"(?P<joiner> */ *|,? +(?:(?:vs\.?|v|versus|against|and|&) +)?|)(?<![^\s/])(?:(?P<verb>{_VERB}|long|short) +)?"
    rf"(?:(?P<size>{_SIZE}) +(?:of +)?)?(?:the +)?(?P<underlying>{_UNDERLYING})(?![^\s,/?])",
    re.IGNORECASE,
)
_SPREAD = "(?:calendar|cal|time|expiry|tail|vol)(?: +(?:spread|switch))?|switch"
_EACH = "each(?: +leg)?|apiece|(?:a|per) +(?:leg|side)"
# Any other figure after the last leg could be a premium for them all, which must not be given to each.
_STRIKE = r"(?:atmf?|a)?[+-][0-9]+|[0-9]+ *(?:bps? +)?(?:wide|otm|out)|(?<!at )(?<!for )(?<!@ )[0-9]\.[0-9]+%?"


def _buys(verb: str) -> bool:
    return verb.lower() in (*BUYS.split("|"), "long")


class _Shared(NamedTuple):
    """The words around a run of underlyings."""

    head: str  # what stands before the first, such as its subject
    words: str  # what holds for each
    sizes: list[str]
    is_each: bool
    spread: str  # a word such as calendar
    neutral: str  # words such as vega neutral


def _shared(line: TypedLine, start: int, end: int) -> _Shared | None:
    """Sort the words outside the span of the underlyings. Return None if one of them may not hold for each."""
    taken: list[re.Match[str]] = []

    def take(pattern: str, until: int = len(line.free)) -> list[str]:
        found = [each for each in line.find_all(pattern) if not start <= each.start() < end and each.start() < until]
        taken.extend(found)
        return [each[0] for each in found]

    sizes = re.findall(_SIZE, " ".join(take(f"(?<!at )(?<!for )(?:in +)?{_SIZE}(?:(?:{BY}){_SIZE})*")), re.IGNORECASE)
    each, spread, neutral, early = take(_EACH), take(_SPREAD), take(VEGA_NEUTRAL), take(_OPTION, start)
    text, free = line.text, line.free
    for match in taken:
        text, free = (old[: match.start()] + " " * len(match[0]) + old[match.end() :] for old in (text, free))
    rest = f"{free[:start]} {whole_words(_STRIKE).sub('', free[end:])}"
    if level := re.search(r"(?<!\S)(?:(?:at|for) +|@ *)[0-9]\S*", line.free[end:]):
        raise ShorthandError(
            Word(level[0], end + level.start()),
            "could be for each of the options, or for them all; write each with its own terms, joined by vs",
        )
    if re.search("[0-9]", rest) or whole_words(f"{_VERB}|{PAYS}|{RECEIVES}|long|short|prem\\S*").search(rest):
        return None
    head, words = (" ".join(part.replace(",", " ").split()) for part in (text[:start], text[end:]))
    return _Shared(head, " ".join([*early, words]), sizes, bool(each), "".join(spread[:1]), "".join(neutral[:1]))


def several_underlyings(line: TypedLine) -> Restated | None:
    """In `sell 3m10y buy 1y10y straddles 100m each`, the last words hold for both. So they do in a calendar."""
    legs = list(_LEG.finditer(line.free))
    if not legs[1:] or not line.find(_OPTION) or any(old.end() != new.start() for old, new in pairwise(legs)):
        return None
    if not (shared := _shared(line, legs[0].start(), legs[-1].end())):
        return None
    is_a_run = not any(each["verb"] or each["size"] or "v" in each["joiner"].lower() for each in legs)
    if is_a_run and not (shared.spread or shared.sizes or shared.neutral or line.find("against|bid|offer|mine|yours")):
        return Restated("; ".join(f"{each['underlying']} {shared.words}" for each in legs))
    if not (sides := _sides(legs, shared.spread)):
        return None
    buys, asked = sides
    sizes = [each["size"] or "" for each in legs]
    if shared.sizes and (any(sizes) or len(shared.sizes) not in (1, len(legs))):
        return None
    sizes = shared.sizes if shared.sizes[1:] else [*sizes[:-1], *shared.sizes] if shared.sizes else sizes
    given = [each for each in sizes if each]
    if len(given) == 1 and not shared.neutral:
        sizes = given * len(legs)
        if not shared.is_each and len(set(buys)) > 1 and "vega" not in given[0].lower():
            asked.append(f"{quoted(given[0])} is read as the size of each; for equal vega add vega neutral")
    elif len(given) == 1 and shared.sizes:
        asked.append(f"{quoted(given[0])} is read as the size of {legs[-1]['underlying']}")
    first = legs[0]["verb"] or ""
    if first.lower() not in _VERB.split("|"):
        first = "buying" if buys[0] else "selling"
    verbs = [first if _buys(first) == buys[0] else (opposite_verbs(first) or ["buy" if buys[0] else "sell"])[0]]
    verbs += ["buy" if each else "sell" for each in buys[1:]]
    deals = (
        f"{verb} {size} {leg['underlying']} {shared.words}" for verb, size, leg in zip(verbs, sizes, legs, strict=True)
    )
    joiner = " vs " if len(set(buys)) > 1 else " and "
    return Restated(" ".join(f"{shared.head} {joiner.join(deals)} {shared.neutral}".split()), "; and ".join(asked))


def _sides(legs: list[re.Match[str]], spread: str) -> tuple[list[bool], list[str]] | None:
    """Return whether each leg is bought, with any question about that, or None if the line does not say."""
    first, versus = (
        legs[0]["verb"],
        ["v" in each["joiner"].lower() or "against" in each["joiner"].lower() for each in legs],
    )
    if spread and len(legs) == 2 and not legs[1]["verb"] and not (first and versus[1]):
        terms = [[months_in(term) for term in re.findall("[0-9]+[wmy]", each["underlying"].lower())] for each in legs]
        later = int(terms[1] > terms[0])
        reading = f"a buyer of the {spread} is read as buying {legs[later]['underlying']} and selling the other"
        asked = f"{reading if first else 'no side is given, and ' + reading}; to be plain give each leg its side"
        return [(at == later) == _buys(first or "buy") for at in range(2)], [asked]
    if not first:
        return None
    buys = [_buys(first)]
    for leg, is_versus in zip(legs[1:], versus[1:], strict=True):
        if not leg["verb"] and not is_versus and (spread or not re.search("and|&|,", leg["joiner"], re.IGNORECASE)):
            return None
        buys.append(_buys(leg["verb"]) if leg["verb"] else buys[-1] != is_versus)
    return buys, []


def one_against_another(line: TypedLine) -> Restated | None:
    """In `buy 100m 1y10y payer vs 1y10y receiver`, the second is sold. Without its own word it is the first's kind."""
    match = line.find(
        f"({_VERB}) +(?:({_SIZE}) +)?{_UNDERLYING} +({_OPTION})(?: +(?:atmf?|{_STRIKE}))? +"
        f"((?:vs|v|versus|against)|to +(?:buy|sell|fund)) +({_SIZE} +)?{_UNDERLYING}( +(?:{_OPTION}))?"
    )
    if not match or line.find(f"{_SPREAD}|{_EACH}") or line.find_all(_SIZE)[bool(match[2]) + bool(match[5]) :]:
        return None
    other = "sell" if _buys(match[1]) else "buy"
    if match[4].lower().split()[-1] == ("buy" if other == "sell" else "sell"):
        return None
    size = "" if match[5] or line.find(VEGA_NEUTRAL) else match[2] or ""
    edits = [(match.span(4), f"vs {other} {size}"), ((match.end(), match.end()), "" if match[6] else f" {match[3]}")]
    asked = f"{quoted(size)} is read as the size of each; for equal vega add vega neutral" if size else ""
    return Restated(line.edited(*edits), asked)


def _side_by_leg(line: TypedLine) -> Restated | None:
    """In `risk reversal 25 out, long the payer`, the leg that is named decides the side."""
    named = line.find(RISK_REVERSAL_WORDS)
    legs = line.find_all(f"(?:(?:and|/) +)?(long|short|{_VERB}) +(?:the +)?(?:({PAYER})|{RECEIVER})")
    if not named or not legs or legs[0].start() < named.start():
        return None
    if len({_buys(each[1]) == bool(each[2]) for each in legs}) > 1:
        raise line.refusal(
            legs[-1], "disagrees with the other leg's side; a risk reversal buys one and sells the other"
        )
    if any(each.start() > named.start() for each in line.find_all(f"(?<!with )(?:{CUSTOMER}|i|we|desk)(?:'\\w+)?")):
        return None  # the leg may be another party's
    if line.free[: legs[0].start()].rstrip().endswith("\0"):
        return None
    buys, edits = _buys(legs[0][1]) == bool(legs[0][2]), [(each.span(), "") for each in legs]
    verb = next((each for each in line.find_all(_VERB) if each.start() < legs[0].start()), None)
    if not verb:
        edits[0] = (legs[0].span(), "buy" if buys else "sell")
    elif _buys(verb[0]) != buys:
        edits.append((verb.span(), (opposite_verbs(verb[0]) or ["buy" if buys else "sell"])[0]))
        asked = f"a buyer of a risk reversal is long the payer, so {quoted(legs[0][0])} is read as the opposite side"
        return Restated(line.edited(*edits).rstrip(","), asked)
    return Restated(line.edited(*edits).rstrip(","))


def _volatility(line: TypedLine) -> Restated | None:
    """To `buy 100m 5y5y vol`, or gamma, is to buy the straddle."""
    match = line.find(f"{_UNDERLYING} +(?:atmf? +)?(vol|gamma|vega)")
    if not match or line.find(f"{ONE_RIGHT}|{TWO_RIGHTS}|swaptions?|{PAYS}|{RECEIVES}"):
        return None
    return Restated(line.edited((match.span(1), "straddle")), f"{quoted(match[1])} is read as a straddle")


def _high_or_low(line: TypedLine) -> Restated | None:
    """A strike that is `25 high` is that many basis points above the forward rate."""
    found = line.find_all("([0-9]{1,3}) ?(?:bps? +)?(?:(high)|low)(?: +strike)?") if line.find(ONE_RIGHT) else []
    edits = [
        (each.span(), f"atm{'+' if each[2] else '-'}{each[1]}")
        for each in found
        if not line.starts_a_name(each[2] or "low")
    ]
    return Restated(line.edited(*edits)) if edits else None


def _non_call(line: TypedLine) -> Restated | None:
    """A `10nc1 bermudan receiver` is first exercised in one year, into a swap that ends in ten."""
    match = line.find("([0-9]{1,2})y? ?nc ?([0-9]{1,2})y?")
    is_an_option = (
        line.find("berm|bermudan") and line.find(f"{PAYER}|{RECEIVER}") and not line.find(f"{PAYS}|{RECEIVES}")
    )
    if not match or not is_an_option or int(match[1]) <= int(match[2]):
        return None
    return Restated(line.edited((match.span(), f"{match[2]}y{int(match[1]) - int(match[2])}y")))


def _each_side(line: TypedLine) -> Restated | None:
    """Strikes that are `25 out each side` are 25 out."""
    match = line.find("[0-9]+ ?(?:bps? +)?(?:out|otm)( +(?:on +)?(?:each|either) +(?:side|way))")
    return Restated(line.edited((match.span(1), ""))) if match else None


def _cap_paid_by_a_floor(line: TypedLine) -> Restated | None:
    """To buy a cap and sell a floor for zero cost is to buy the zero-cost collar."""
    cap = line.find(f"({_VERB}) +.*?(?<!\\S)(cap)")
    floor = line.find(f"(?:(?:and|vs) +)?({_VERB}) +(?:an? +|the +)?floor +(?:(?:for|at) +)?(?:zero[- ]cost|costless)")
    if not cap or not floor or floor.start() < cap.end() or _buys(cap[1]) == _buys(floor[1]):
        return None
    return Restated(line.edited((cap.span(2), "costless collar"), (floor.span(), "")).rstrip(","))


OF_ONE_DEAL = (_each_side, _cap_paid_by_a_floor, _side_by_leg, _volatility, _high_or_low, _non_call)

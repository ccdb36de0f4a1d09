"""Read the size of a switch or a fly that is given leg by leg, as in `500m x 340m` or `25k per wing`."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from desk.text import figure, quoted
from desk.workflows.entry.packages.building import sized_dv01
from desk.workflows.entry.packages.dealing_words import PAYS, RECEIVES
from desk.workflows.entry.packages.marking import dv01_of
from desk.workflows.entry.packages.phrase import TAKEN, Phrase, level_field
from desk.workflows.entry.packages.request import ON_A_RATE
from desk.workflows.entry.packages.shapes import SWAP_WEIGHTS
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_words import ShorthandError, Word
from desk.workflows.entry.typed_sizes import amount_in, dv01_size, is_dv01
from desk.workflows.entry.typed_terms import Draft

A_SIZE = r"\$?[0-9]+(?:\.[0-9]+)?(?:mm|m|bn|k)"
BY = " *x *| +by +"
_NOTIONAL = r"[0-9]+(?:\.[0-9]+)?(?:mm|m|bn)"
NOTIONALS = f"{_NOTIONAL}(?:(?:{BY}){_NOTIONAL}){{1,2}}"
PER_WING = "(?:per|a|(?:(?:in|on) +)?each) +wing"
NEUTRAL = (
    "(?:(?:dv|pv)?01|duration|dur|risk|delta)[- ](?:neutral|weighted|wtd|matched|flat)|(?:equal|same) +(?:dv01|risk)"
)
VEGA_NEUTRAL = "vega[- ](?:neutral|weighted|wtd|matched|flat)|(?:equal|same) +vega"
MOST_IMBALANCE = 0.2  # of the main leg's DV01


def take_notionals(phrase: Phrase, count: int, *, is_reversed: bool) -> list[str]:
    """Remove and return a notional for each of `count` legs, earliest first. Shorthand reads the main leg's."""
    if not (match := phrase.find(NOTIONALS)):
        return []
    sizes = [re.sub("(?<=[0-9])m$", "mm", each) for each in re.findall(_NOTIONAL, match[0].lower())]
    if len(sizes) != count:
        raise ShorthandError(phrase.word(match), f"gives {len(sizes)} sizes for {count} legs")
    sizes = sizes[::-1] if is_reversed else sizes
    phrase.replace(phrase.word(match), sizes[1])
    return sizes


class SizedLeg(NamedTuple):
    """The leg that a size is said of, as in `100mm 2s`."""

    word: Word
    at: int  # its place, earliest first
    has_the_side: bool  # whether pay or rec stands just before the size, so that the side is this leg's too


def take_sized_leg(phrase: Phrase, leg: str, place_of: Callable[[str], int | None]) -> SizedLeg | None:
    """Remove the leg that follows the size. `leg` is the pattern of one, and `place_of` gives its place, if any."""
    match = phrase.find(
        f"(?:({PAYS}|{RECEIVES}) +)?{A_SIZE}(?:/bp| +dv01)? +((?:(?:of|in|on) +)?(?:the +)?({leg})(?: +leg)?)"
        f"(?! +(?:fwd|forward|start|{TAKEN}))"  # before these, a term is a forward start
    )
    if not match or (at := place_of(match[3].lower())) is None:
        return None
    word = phrase.replace(phrase.word(match, 2))
    if at != 1 and (verb := re.match(rf",? +({PAYS}|{RECEIVES})[?.! ]*$", phrase.free[match.end() :], re.IGNORECASE)):
        phrase.questions.append(
            f"{quoted(verb[1])} is read as the package's side; if it is that of {match[3]}, put it before the size"
        )
    return SizedLeg(word, at, bool(match[1]))


def ask_if_unbalanced(phrase: Phrase, legs: Sequence[Draft]) -> None:
    """Ask about typed notionals that leave much outright risk, since they may be in the other order."""
    risks = [dv01_of(each.trade, phrase.engine) for each in legs]
    if (net := abs(sum(risks) - 2 * risks[1])) > MOST_IMBALANCE * risks[1]:
        phrase.questions.append(
            f"the notionals are read in the order of the legs, which leaves an outright DV01 of ${figure(net)}; for "
            "equal DV01 give one size"
        )


def weighted(
    phrase: Phrase, reads: list[Shorthand], size: str, notionals: list[str], *, sized: int, is_turned: bool
) -> list[Draft]:
    """Return the legs at par, with the second against the others, which share its DV01. Leg `sized` is in `size`.

    With `is_turned`, the side that was read is that of the others. `notionals`, if any, has each leg's own size.
    """
    pays = (reads[1].fields.get("side", ON_A_RATE[0]) == ON_A_RATE[0]) != is_turned
    at_par = {level_field(reads[1].fields["type"]): "par"}

    def leg(at: int, notional: str) -> Draft:
        return phrase.draft(reads[at], side=ON_A_RATE[pays != (at == 1)], notional=notional, **at_par)

    weights, first = SWAP_WEIGHTS[len(reads)], leg(sized, size)
    unit = sized_dv01(phrase, first, size) / abs(weights[sized])
    sizes = notionals or [dv01_size(unit * abs(each)) for each in weights]
    return [first if at == sized else leg(at, each) for at, each in enumerate(sizes)]


def of_the_belly(phrase: Phrase, per_wing: Word, size: str) -> str:
    """Return the belly's size, given each wing's."""
    if not is_dv01(size):
        raise ShorthandError(
            per_wing,
            "needs a DV01, as in 25k per wing. Wings of one notional have unequal DV01s; for those give all three "
            "notionals, as in 50m x 80m x 50m",
        )
    phrase.notes.append("That is each wing's DV01, and the belly has twice as much.")
    return dv01_size(2 * amount_in(size, "notional"))

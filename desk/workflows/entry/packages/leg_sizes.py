"""Read the size of a switch or a fly that is given leg by leg, as in `500m x 340m` or `25k per wing`."""

import re
from collections.abc import Sequence

from desk.text import figure
from desk.workflows.entry.packages.marking import dv01_of
from desk.workflows.entry.packages.phrase import Phrase
from desk.workflows.entry.shorthand_words import ShorthandError, Word
from desk.workflows.entry.typed_sizes import amount_in, dv01_size, is_dv01
from desk.workflows.entry.typed_terms import Draft

A_SIZE = r"\$?[0-9]+(?:\.[0-9]+)?(?:mm|m|bn|k)"
BY = " *x *| +by +"
_NOTIONAL = r"[0-9]+(?:\.[0-9]+)?(?:mm|m|bn)"
NOTIONALS = f"{_NOTIONAL}(?:(?:{BY}){_NOTIONAL}){{1,2}}"
PER_WING = "(?:per|a|(?:(?:in|on) +)?each) +wing"
_MOST_IMBALANCE = 0.2  # of the main leg's DV01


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


def ask_if_unbalanced(phrase: Phrase, legs: Sequence[Draft]) -> None:
    """Ask about typed notionals that leave much outright risk, since they may be in the other order."""
    risks = [dv01_of(each.trade, phrase.engine) for each in legs]
    if (net := abs(sum(risks) - 2 * risks[1])) > _MOST_IMBALANCE * risks[1]:
        phrase.questions.append(
            f"the notionals are read in the order of the legs, which leaves an outright DV01 of ${figure(net)}; for "
            "equal DV01 give one size"
        )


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

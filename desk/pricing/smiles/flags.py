"""The ways in which a smile can be doubtful, and the sentences that name the doubtful points."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from desk.text import counted, listed

_MOST_NAMED = 4


class Flag(StrEnum):
    """A reason to doubt a smile. The gravest come first."""

    FAILED = "fit failed"
    NOT_STRIPPED = "strike not stripped"
    OFF_STRIKES = "quote off its smile"
    OFF_THE_MONEY = "at-the-money off its smile"
    OFF_NEIGHBOURS = "quote off its neighbours"
    BAD_FIT = "bad fit"
    FEW_STRIKES = "too few strikes"
    HALF_TYPED = "only one of rho and nu"
    NEGATIVE_DENSITY = "negative density"
    MISSED_WING = "wing not fitted"
    BEYOND_STRIKES = "strike beyond the quotes"


GRAVITY = {flag: at for at, flag in enumerate(Flag)}  # a key to sort by
# What is wrong, with a place for the points, and what to do about it.
_WORDS = {
    Flag.FAILED: ("SABR gives no smile at {}", "Check the quotes or parameters there"),
    Flag.NOT_STRIPPED: ("no caplet volatilities give the caps their prices at {}", "The strikes beside it are used"),
    Flag.OFF_STRIKES: ("a quote is far off the strikes beside it at {}", "Check it"),
    Flag.OFF_THE_MONEY: ("the at-the-money quote is off its own smile at {}", "Check it against the strikes beside it"),
    Flag.OFF_NEIGHBOURS: ("a quote is far off its neighbours at {}", "Check it"),
    Flag.BAD_FIT: ("SABR fits the quotes badly at {}", "Options take the model's volatility, not the quote"),
    Flag.FEW_STRIKES: ("there are too few strikes for a smile at {}", "Any neighbours' smiles are used instead"),
    Flag.HALF_TYPED: ("only one of rho and nu is typed at {}", "It has no effect until both are"),
    Flag.NEGATIVE_DENSITY: ("the smile implies a negative density at {}", "A butterfly there has a negative price"),
    Flag.MISSED_WING: ("SABR misses the quotes around a far strike at {}", "Options take the model's volatility"),
    Flag.BEYOND_STRIKES: ("a strike is beyond the quoted range at {}", "Its volatility is extrapolated"),
}


class Doubt(NamedTuple):
    """One flag on one point of a surface."""

    curve: str
    term: str  # a swaption's expiry and tenor, a cap's term, or a strike that cannot be stripped
    flag: Flag
    detail: str = ""  # the strike or the figures concerned

    @property
    def is_of_caps(self) -> bool:
        return "x" not in self.term


def sentences(doubts: Iterable[Doubt], trades: str = "") -> list[str]:
    """Return one warning for each surface and flag. It names the first few points, so put the worst first.

    `trades` names the trades that depend on them.
    """
    groups: dict[tuple[str, bool, Flag], dict[str, str]] = {}
    for each in sorted(doubts, key=lambda each: GRAVITY[each.flag]):
        named = f"{each.term} ({each.detail})" if each.detail else each.term
        groups.setdefault((each.curve, each.is_of_caps, each.flag), {}).setdefault(each.term, named)
    found = []
    for (curve, of_caps, flag), points in groups.items():
        (what, advice), names = _WORDS[flag], listed(list(points.values()), _MOST_NAMED)
        where = f"{counted(len(points), 'point')}: {names}" if len(points) > _MOST_NAMED else names
        held = f", for {trades}" if trades else ""
        found.append(f"{curve} {'caps' if of_caps else 'swaptions'}: {what.format(where)}{held}. {advice}")
    return found

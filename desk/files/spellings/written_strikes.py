"""Parse a volatility's strike as brokers write it, in a heading or a caption, and decide what a set of them means."""

import re
from collections.abc import Collection
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from desk.errors import InputError
from desk.files.records.sheets import Cell, shown
from desk.text import quoted

OFFSETS, ABSOLUTE = "offsets", "absolute"
MEANINGS = {OFFSETS: "distances from the money", ABSOLUTE: "the rates themselves"}

_DASHES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}_\N{NO-BREAK SPACE}", "---  ")
_MONEY = r"(?:atmf?|at[- ]the[- ]money(?: forward)?)"
_NUMBER = r"(?P<number>[0-9]{1,4}(?:[.,][0-9]+)?|\.[0-9]+)"
_UNIT = r"(?: ?(?P<unit>bps?\b|%))"
_SIGN = r"(?P<sign>[-+]|minus|plus)"
_LABEL = re.compile(
    rf"(?:(?:strike|offset|k|vol) ?[:=]? ?)?(?P<base>(?:{_MONEY}|fwd|a|f) ?(?=[-+mp]))?(?:{_SIGN} ?|(?P<letter>[mp]))?"
    rf"{_NUMBER}{_UNIT}?(?: vols?)?"
)
_MONEY_LABEL = re.compile(rf"(?:{_MONEY}|a)(?: ?(?:normal |black |n)?vol(?:s|atility)?)?(?: ?\(?(?:bps?|%)\)?)?")
# In a caption, a number is no strike if it is a part of a date, a time or a tenor.
_END = r"(?![\w%]|[-/.:,][0-9]|[- ](?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec))"
_IN_A_CAPTION = [
    re.compile(each + _END)
    for each in (
        rf"\b(?P<base>{_MONEY}|fwd|forward) ?{_SIGN} ?{_NUMBER}{_UNIT}?",
        rf"\b(?:strike|offset|moneyness|k)(?: offset)? ?[:=]? ?{_SIGN}?{_NUMBER}{_UNIT}?",
        rf"(?:^|(?<=[ (\[:=]))(?P<sign>-|\+ ?|minus |plus ){_NUMBER}{_UNIT}?",
        rf"(?<![\w.,]){_NUMBER}{_UNIT}",
    )
]
_OF_THE_MODEL = re.compile(
    r"\b(?:shift(?:ed)?|displace\w+|sln|beta)(?: log ?-?normal| black)?(?: of| by)?[ :=(]*[0-9.,]+ ?(?:%|bps?)?"
    r"|[0-9.,]+ ?(?:%|bps?) (?:shift|displace)"
)
_UNIT_FIRST = re.compile(r"\b(strike|offset) (?:in )?\(?(bp|%)s?\)?[ :=]*([-+]?[0-9.]+)")  # as in Strike (bp): 50
_UNREAD = re.compile(r"(?<!atm )\b(strike|offset|moneyness)\b.{0,12}?[0-9]")
_AT_THE_MONEY = re.compile(rf"(?<!over )(?<!to )(?<!vs )(?<!from )(?<!the )\b{_MONEY}\b")
_UNSIGNED = re.compile(r"\b(?:otm|itm|out of the money|in the money|below|receivers?|floors?)\b")
_SAYS = {
    OFFSETS: re.compile(r"(?i)\b(offsets?|moneyness|relative strikes?|strike spreads?|strikes? relative)\b"),
    ABSOLUTE: re.compile(r"(?i)\b(absolute|fixed) strikes?\b"),
}
_LARGEST = 1_000  # a larger number is a year, or an amount
# A bare offset is in bp from the first of these, and a decimal under the second. So is a bare strike.
_SCALES = {OFFSETS: (5, Decimal("0.1")), ABSOLUTE: (50, Decimal("0.2"))}
_PLAINLY_BP, _HIGH_STRIKE, _SEVERAL = 10, 3, 3


class Strike(NamedTuple):
    """A strike as it is written, before it is known whether it is a rate or a distance from the money."""

    value: Decimal
    unit: str = ""  # bp, % or nothing
    is_relative: bool = False  # it is written with ATM, or with a plus sign

    @property
    def is_plain(self) -> bool:
        """Whether it could not be taken for any other number."""
        return self.is_relative or bool(self.unit) or self.value < 0

    def __str__(self) -> str:
        return "ATM" if self == MONEY else f"{self.value:{'+' if self.is_relative else ''}f}{self.unit}"


MONEY = Strike(Decimal(0), "bp", is_relative=True)


def _tidy(text: str) -> str:
    return " ".join(text[:500].translate(_DASHES).lower().split())


def _strike(match: re.Match[str]) -> Strike:
    parts = match.groupdict()
    sign = (parts.get("sign") or parts.get("letter") or "").strip()
    value = Decimal(parts["number"].replace(",", ".")) * (-1 if sign in ("-", "minus", "m") else 1)
    return Strike(value + 0, (parts["unit"] or "").removesuffix("s"), bool(parts.get("base") or sign not in ("", "-")))


@lru_cache(maxsize=4_096)
def strike_of(cell: Cell) -> Strike | None:
    """Return the strike that is the whole of a cell, such as ATM, -100, +50bp, ATM+25 or 4.50%."""
    text = re.sub(r"^\(([0-9.,]+)\)$", r"-\1", _tidy(shown(cell)))
    if _MONEY_LABEL.fullmatch(text):
        return MONEY
    match = _LABEL.fullmatch(text)
    return strike if match and abs((strike := _strike(match)).value) <= _LARGEST else None


def strike_in(caption: str) -> Strike | None:
    """Return the strike that a caption names, if any. One that names several, or leaves a sign in doubt, is refused."""
    if whole := strike_of(caption):
        return whole
    text, found = _UNIT_FIRST.sub(r"\1 \3\2", _OF_THE_MODEL.sub(" ", _tidy(caption))), list[Strike]()
    for pattern in _IN_A_CAPTION:
        for match in pattern.finditer(text):
            strike, before = _strike(match), text[: match.start()]
            is_unsigned = not match.groupdict().get("sign") and strike.unit == "bp"
            if is_unsigned and (_UNSIGNED.search(text) or before.rstrip().endswith("-")):
                raise InputError(f"{quoted(caption)} leaves its strike's sign in doubt; write it as ATM-50 or ATM+50")
            found += [strike] if abs(strike.value) <= _LARGEST else []
        text = pattern.sub(" ", text)
    if len({each.value for each in found}) > 1:
        raise InputError(f"{quoted(caption)} names several strikes; give each block a caption with its own")
    if not found and _UNREAD.search(text):
        raise InputError(f"the strike of {quoted(caption)} is not understood; write it as ATM+50 or 4.5%")
    return found[0] if found else MONEY if _AT_THE_MONEY.search(text) else None


def without_strikes(caption: str) -> str:
    """Return a caption less its strikes and their unit, which would be taken for the unit of its volatilities."""
    text = caption.translate(_DASHES)
    for pattern in () if _OF_THE_MODEL.search(text.lower()) else _IN_A_CAPTION:
        text = re.sub(pattern.pattern, " ", text, flags=re.IGNORECASE)
    text = re.sub(r"(?i)\b(strikes?|offsets?|moneyness)(?: are)?(?: in)? ?\(?(?:bps?\b|%)\)?", r"\1", text)
    return "" if strike_of(caption) else " ".join(text.split())


def meaning_of(strikes: Collection[Strike], words: str) -> str:
    """Return OFFSETS or ABSOLUTE if the strikes, or the words around them, show which they are, and otherwise ""."""
    own = {each for each in strikes if each != MONEY}
    values = [each.value for each in own]
    if not own or any(each.is_relative for each in own):
        return OFFSETS
    if min(values) < 0 and any(e.unit == "bp" or (not e.unit and e.value <= -_PLAINLY_BP) for e in own):
        return OFFSETS
    if len(said := [meaning for meaning, pattern in _SAYS.items() if pattern.search(words)]) == 1:
        return said[0]
    if any(each.unit == "bp" for each in own):
        return OFFSETS if min(values) <= 100 else ""  # no range of strikes in bp starts so low
    if all(each.unit == "%" for each in own) and min(values) >= 0 and max(values) > 2:
        return ABSOLUTE
    # Offsets lie on both sides of zero. Strikes reach well above it, and little below.
    top = max(values) * (100 if max(values) < _SCALES[ABSOLUTE][1] else 1)
    is_one_sided = len(own) >= _SEVERAL and -min(values) < max(values) / 2
    return ABSOLUTE if is_one_sided and _HIGH_STRIKE <= top < _SCALES[ABSOLUTE][0] / 2 else ""


def settled(strikes: Collection[Strike], meaning: str) -> dict[Strike, dict[str, str]]:
    """Return the cell of a quotes file that each strike stands for. One that is at the money has none."""
    largest = max((abs(each.value) for each in strikes if not each.unit), default=0)
    in_bp, in_percent = _SCALES[meaning]
    powers = {"bp": 0, "%": 2, "": 0 if largest >= in_bp else 2 if largest >= in_percent else 4}

    def cell(strike: Strike) -> dict[str, str]:
        bp = strike.value.scaleb(powers[strike.unit])
        if meaning == OFFSETS or strike == MONEY:
            return {"strike_bp": f"{bp:f}"} if bp else {}
        return {"strike": f"{bp.scaleb(-2):f}%"}

    return {each: cell(each) for each in strikes}

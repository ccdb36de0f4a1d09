"""Decide whether a file's volatilities are normal or lognormal, and put each in its model's unit."""

import re
from collections.abc import Iterable
from decimal import Decimal

from desk.errors import InputError
from desk.files.records.reading import Choice, Reading
from desk.files.records.sheets import Cell
from desk.files.spellings.written_words import SHIFTED
from desk.market.volatilities import LOGNORMAL, NORMAL
from desk.text import quoted

OF_VOLS = re.compile(r"(?i)\b(n?vols?|volatilit(y|ies))\b")
_MODELS = {NORMAL: "in bp a year", LOGNORMAL: "in percent"}
_NAMES = {
    NORMAL: re.compile(r"(?i)(?<!log[- ])\b(normal|bachelier|nvols?|bps?)\b"),
    LOGNORMAL: re.compile(r"(?i)\b(log[- ]?normal|black|sln)\b"),
}
_SHIFTED = re.compile(r"(?i)\b(shift(ed)?|displace(d|ment)|sln)\b")
DAILY = re.compile(r"(?i)\bbps? ?(/|a |per ) ?d(ay)?\b|\bdaily (bps?|normal|vol)")


def models_in(words: str) -> set[str]:
    """Return the models that a text names."""
    return {model for model, names in _NAMES.items() if names.search(words)}


def model_of(
    words: str, cells: Iterable[Cell], reading: Reading, *, has_shift: bool = False, takes_daily: bool = False
) -> dict[str, str]:
    """Return the `quoted_as` and `shift` cells for volatilities that lack them, asking if the file does not say.

    `words` is the surrounding text, such as the title, and `cells` are the volatilities. A percent sign settles
    nothing, since a normal volatility may be written as 0.85%.
    """
    if not takes_daily and (daily := DAILY.search(words)):
        raise InputError(f"it speaks of {quoted(daily[0])}, and in this layout only annualised volatilities are read")
    named = models_in(words)
    named |= {NORMAL for cell in cells if isinstance(cell, str) and cell.lower().endswith(("bp", "bps"))}
    found = named.pop() if len(named) == 1 else ""
    question = "nothing says whether these volatilities are normal, in bp, or lognormal, in percent"
    model = reading.choose("vols", _MODELS, found, question)
    if found and model != found:
        raise InputError(f"it says that its volatilities are {found}, so they cannot be read as {model}")
    if model != LOGNORMAL or has_shift:
        return {"quoted_as": model}
    shift, said = reading.context.options.shift, _SHIFTED.search(words)
    question = f"it speaks of {quoted(said[0])}, and the shift is needed, in percent" if said and not shift else ""
    reading.choices.append(Choice("shift", shift, {}, question))
    return {"quoted_as": model} | ({"shift": shift} if shift else {})


def settle_unit(cells: dict[str, str], *, in_percent: bool = False) -> None:
    """Put a rate volatility in its model's unit, bp if normal and percent if lognormal, or refuse the row.

    `in_percent` says whether the column's heading has a percent sign.
    """
    if cells.get("quoted_as") == SHIFTED:
        if "shift" not in cells:
            raise InputError("a shifted lognormal volatility needs its shift", "quoted_as")
        cells["quoted_as"] = LOGNORMAL
    text, model = cells.get("quote", ""), cells.get("quoted_as")
    if model == LOGNORMAL and text.endswith("bp"):
        raise InputError(f"{quoted(text)} is in bp, and a lognormal volatility is in percent", "quote")
    if not model and (text.endswith("%") or (in_percent and not text.endswith("bp"))):
        raise InputError(
            f"{quoted(text)} is in percent, and a volatility is in bp unless quoted_as says lognormal", "quote"
        )
    if model == NORMAL and text.endswith("%"):
        cells["quote"] = f"{Decimal(text.removesuffix('%')).scaleb(2):f}"

"""What the text around a block says of it: its strike or its parameter, its expiry or its tenor, and its product."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from desk.errors import InputError
from desk.files.records.reading import LineError
from desk.files.records.sheets import Row, Sheet
from desk.files.smiles.blocks import Block, text_of
from desk.files.smiles.labels import parameter_in, term_of
from desk.files.spellings.written_strikes import MONEY, Strike, strike_in, strike_of
from desk.files.spellings.written_words import tenor_of
from desk.files.tables.volatility_cells import OF_VOLS
from desk.text import quoted

OF_CAPS = re.compile(r"(?i)(?<![a-z])(caps?|floors?|cap ?/? ?floors?|capvols?)(?![a-z])")
OF_SWAPTIONS = re.compile(r"(?i)swaption|expir")
OF_SMILES = re.compile(r"(?i)\b(smiles?|skews?|cubes?|sabr)\b")
# A workbook often has other tables of the same shape.
_NEVER = re.compile(r"(?i)\b(vegas?|deltas?|gammas?|pv|p&l|pnl|changes?|chg|correlations?|caplets?|scenarios?)\b")
_OTHERS = re.compile(r"(?i)\b(premi(ums?|a)|prices?)\b")
_RATES = re.compile(r"(?i)\b(atm strikes?|forwards?|fwds?|rates)\b|^strikes$")
_LENGTH = r"([0-9]{1,3} ?[dwmy][a-z]{0,5})\b"
_NAMED_TERMS = {
    name: re.compile(rf"(?i)\b(?:{words})[ :=]*{_LENGTH}|\b{_LENGTH} (?:{words})\b")
    for name, words in (("expiry", "expiry|option"), ("tenor", "tenor|tails?|swap"))
}


class Caption(NamedTuple):
    strike: Strike | None = None
    parameter: str = ""


def texts_over(block: Block) -> list[str]:
    """Return a block's own captions, the nearest first. The first is the corner of its header."""
    corner = next((text for at, text in block.others.items() if at < min(block.across)), "")
    return [corner, *(text_of(cells) for _, cells in reversed(block.captions))]


def other_subject(texts: Sequence[str]) -> str:
    """Return the word by which the nearest caption that says what its figures are says that they are something else."""
    for text in texts:
        if other := _NEVER.search(text):
            return other[0]
        if OF_VOLS.search(text) or (OF_SMILES.search(text) and not _OTHERS.search(text)):
            return ""
        if other := _OTHERS.search(text) or (None if _names_a_strike(text) else _RATES.search(text)):
            return other[0]
    return ""


def _names_a_strike(text: str) -> bool:
    try:
        return strike_in(text) not in (None, MONEY)
    except InputError:
        return True


def caption_of(block: Block, sheet: Sheet, file_name: str, *, is_alone: bool, in_a_series: bool) -> Caption:
    """Return the strike or the parameter of a block whose header and rows give neither.

    The nearest caption decides. For a block that `is_alone` on its sheet, a strike outweighs the word ATM, which a
    copied title may still have. A sheet's name that is a bare number counts only `in_a_series` of such names.
    """
    name = sheet.name if in_a_series or (strike_of(sheet.name) or MONEY).is_plain else ""
    texts = [*texts_over(block), *(name, _strike_of_file(file_name))] if is_alone else texts_over(block)
    found = Caption()
    for text in filter(None, texts):
        if parameter := parameter_in(text):
            return Caption(parameter=parameter)
        if (strike := strike_in(text)) and not (strike == MONEY and is_alone):
            return Caption(strike)
        found = Caption(strike or found.strike)
    return found


def _strike_of_file(file_name: str) -> str:
    """Return the part of a file's name that is plainly a strike, as in vols_+50bp.csv, or ""."""
    pattern = r"(?i)(?:atm)?(?:\+[0-9]+(?:bps?)?|-?[0-9]+bps?)(?![0-9a-z:])|^-[0-9]+$"
    if not (match := re.search(pattern, stem := Path(file_name).stem)):
        return ""
    if match[0].startswith("-") and stem[: match.start()][-1:].isalnum():
        raise InputError(f"its name leaves the sign of {quoted(match[0])} in doubt; give it a caption such as ATM-50")
    return match[0]


def check_footnotes(rows: Sequence[Row], line_word: str) -> None:
    """Refuse a strike under the last block, since every caption may then belong to the block above it."""
    for line, cells in rows:
        if strike_of(text := text_of(cells)) not in (None, MONEY):
            raise LineError(line, f"{quoted(text)} has no block under it; put each caption above its block", line_word)


def named_terms(texts: Sequence[str]) -> dict[str, str]:
    """Return the expiry or the tenor that the nearest caption gives a whole block, under that word."""
    for text in texts:
        found = {
            name: term
            for name, pattern in _NAMED_TERMS.items()
            if (match := pattern.search(text)) and (term := tenor_of(match[1] or match[2]))
        }
        if found or (term := term_of(text)):
            return found or {"": term}
    return {}

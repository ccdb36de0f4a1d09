"""Parse numbers as people and spreadsheets write them: with separators, currency signs, brackets and units."""

import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from desk.errors import InputError
from desk.files.records.reading import Reading
from desk.files.records.sheets import Cell, shown
from desk.text import quoted

POINT, COMMA = "point", "comma"
_MARKS = {POINT: "1,234.5", COMMA: "1.234,5"}
# The power of ten that each unit of an amount stands for.
SCALES = {"$": 0, "k": 3, "mm": 6, "bn": 9}
UNITS = {
    **dict.fromkeys(("%", "pct", "percent"), "%"),
    **dict.fromkeys(("bp", "bps"), "bp"),
    **dict.fromkeys(("$", "usd", "us$"), "$"),
    **dict.fromkeys(("k", "000", "000s", "thousand", "thousands"), "k"),
    **dict.fromkeys(("m", "mm", "mn", "mio", "mil", "mln", "million", "millions"), "mm"),
    **dict.fromkeys(("b", "bn", "bln", "billion", "billions"), "bn"),
}
_DOLLARS = r"(?:us\$|usd|\$)"
_WRITTEN = re.compile(
    rf"(?P<before>{_DOLLARS}?) ?(?P<sign>[-+(]?) ?(?P<dollars>{_DOLLARS}?) ?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9.,])?)"
    rf"(?P<exponent>e[-+]?[0-9]{{1,2}})? ?(?P<close>\)?) ?(?P<unit>%|[a-z]*) ?(?P<after>{_DOLLARS}?) ?(?P<end>[-)]?)"
)
_PLAIN = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+")
_SHORT_AND_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([, '])[0-9]{3}(?:\1[0-9]{3})*(?:\.[0-9]*)?")
_SWAPPED = str.maketrans(".,", ",.")
_DASHES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{RIGHT SINGLE QUOTATION MARK}", "--'")


class Written(NamedTuple):
    """A number split into its parts, before its decimal mark is known."""

    negative: bool
    digits: str  # with their separators
    exponent: str
    unit: str  # a value of UNITS, or empty

    def under(self, mark: str, *, large: bool) -> Decimal | None:
        """Return the value if the digits are valid with that decimal mark, or else None.

        Thousands separators are allowed only if `large` is true.
        """
        digits = self.digits.translate(_SWAPPED) if mark == COMMA else self.digits
        if not (_PLAIN.fullmatch(digits) or (large and _GROUPED.fullmatch(digits))):
            return None
        return Decimal(("-" if self.negative else "") + re.sub("[, ']", "", digits) + self.exponent)


def _written(text: str) -> Written | None:
    bare = unicodedata.normalize("NFKC", text).translate(_DASHES).lower()
    if len(bare) > 60 or not (match := _WRITTEN.fullmatch(bare)) or (match["unit"] and match["unit"] not in UNITS):
        return None
    signs = match["sign"] + match["close"] + match["end"]
    unit, dollars = UNITS.get(match["unit"], ""), match["before"] or match["dollars"] or match["after"]
    if signs not in ("", "+", "-", "()") or (dollars and unit in ("%", "bp")):
        return None
    return Written(signs in ("-", "()"), match["digits"], match["exponent"] or "", unit or ("$" if dollars else ""))


def mark_of(small: Mapping[Cell, int], large: Mapping[Cell, int], reading: Reading, usual: str = "") -> str:
    """Return the decimal mark of a file's numbers, POINT or COMMA, or ask and return an empty string.

    `small` has the rates and prices, and `large` the amounts, which may have thousands separators. Each maps a cell to
    its line. `usual` applies if every number is ambiguous.
    """
    shows, doubtful = dict[str, str](), None
    for cells, is_large in ((small, False), (large, True)):
        for cell, line in cells.items():
            # Once a decimal point has been seen, another plain decimal adds no evidence.
            if not isinstance(cell, str) or cell.isdigit() or (POINT in shows and cell.replace(".", "", 1).isdigit()):
                continue
            if (written := _written(cell)) and re.search("[.,]", written.digits):
                marks = [mark for mark in _MARKS if written.under(mark, large=is_large) is not None]
                example = f"{quoted(cell)} on {reading.line_word} {line}"
                if len(marks) > 1:
                    doubtful = doubtful or example
                elif marks:
                    shows.setdefault(marks[0], example)
    if len(shows) > 1:
        question = f"{shows[POINT]} has a decimal point, and {shows[COMMA]} a decimal comma"
        return reading.choose("decimal", _MARKS, "", question)
    if COMMA not in shows and (shows or not doubtful) and not reading.context.options.decimal:
        return POINT
    question = f"{doubtful} could have thousands or decimals, and no other number tells which"
    return reading.choose("decimal", _MARKS, next(iter(shows), usual), question)


def number_of(cell: Cell, mark: str, field: str, *, large: bool = False) -> tuple[Decimal, str]:
    """Return a cell's value, unscaled, and the unit that is written with it, such as % or mm."""
    text = shown(cell)
    if (mark == POINT or text.isdigit()) and _SHORT_AND_PLAIN.fullmatch(text):  # as nearly every cell of a large file
        return Decimal(text), ""
    written = _written(text)
    value = written.under(mark if isinstance(cell, str) else POINT, large=large) if written else None
    if written is None or value is None:
        hint = f" with a decimal {mark}, as in {_MARKS[mark][0 if large else 4 :]}" if written else ""
        raise InputError(f"{quoted(text)} is not a number{hint}", field)
    return value, written.unit

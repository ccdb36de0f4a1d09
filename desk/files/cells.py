"""Parse the text of one cell or form field. Each parser's `field` is the column or field that its error names."""

import math
import re
from decimal import Decimal

from desk.errors import InputError
from desk.text import FUTURES_EIGHTHS, quoted, shifted

_NUMBER = re.compile(r"[+-]?([0-9]+(?:\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_AMOUNT = re.compile(r"\$?((?:[1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]+)?) ?(k|mm|m|bn|b)?")
_THIRTY_SECONDS = re.compile(r"([0-9]{1,3})-([0-9]{2})([0-9+]?)")
_FUTURES_TICKS = re.compile(r"([0-9]{1,3})[-']([0-9]{2})([0-9+]?)")
_ZEROS = {None: 0, "k": 3, "m": 6, "mm": 6, "b": 9, "bn": 9}
_FORMULA = re.compile(r"'*[=+\-@]")


def number(text: str, field: str) -> float:
    """Parse a plain number with a decimal point and no separators."""
    digits = text.strip().replace("\N{MINUS SIGN}", "-")
    if not _NUMBER.fullmatch(digits) or not math.isfinite(value := float(digits)):
        hint = "; use a decimal point and no separators" if re.fullmatch(r"[-+0-9.]*,[0-9.,]*", digits) else ""
        raise InputError(f"{quoted(text.strip())} is not a number{hint}", field)
    return value


def percent(text: str, field: str) -> float:
    """Parse a rate in percent, with or without a percent sign, and return it as a decimal."""
    return shifted(number(text.strip().removesuffix("%"), field), -2)


def price(text: str, field: str) -> float:
    """Parse a bond price in decimals, or in 32nds as the cash market writes them: 99-03, 99-03+ or 99-032 (eighths)."""
    if not (match := _THIRTY_SECONDS.fullmatch(text.strip())):
        return number(text, field)
    if int(match[2]) > 31 or match[3] in ("8", "9"):
        raise InputError(
            f"{quoted(text.strip())} is not a price in 32nds: they run to 31, and their eighths to 7", field
        )
    return int(match[1]) + (int(match[2]) + int(match[3].replace("+", "4") or 0) / 8) / 32


def futures_price(text: str, field: str) -> float:
    """Parse a price in decimals, or in 32nds as the exchange writes them: 109-165 and 109'165 are 109 + 16.5/32."""
    if not (match := _FUTURES_TICKS.fullmatch(text.strip())):
        return number(text, field)
    if int(match[2]) > 31 or (digit := match[3].replace("+", "5") or "0") not in FUTURES_EIGHTHS:
        raise InputError(
            f"{quoted(text.strip())} is not a future's price in 32nds: they run to 31, and a third digit is 2, 5 or 7 "
            "for the quarters, or 1, 3, 6 or 8 for the eighths between",
            field,
        )
    return int(match[1]) + (int(match[2]) + FUTURES_EIGHTHS.index(digit) / 8) / 32


def amount(text: str, field: str) -> float:
    """Parse dollars as a trader types them: 200m, 1.5bn or 25,000,000."""
    match = _AMOUNT.fullmatch(text.strip().lower())
    if not match:
        raise InputError(f"{quoted(text.strip())} is not an amount such as 200m or 25,000,000", field)
    return float(Decimal(match[1].replace(",", "")).scaleb(_ZEROS[match[2]]))


def signed_amount(text: str, field: str) -> float:
    """Parse an amount of dollars that may have a sign."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    return -amount(text[1:], field) if text.startswith("-") else amount(text.removeprefix("+"), field)


def profit_target(text: str) -> tuple[float, str]:
    """Return a target's amount and unit: 250k is dollars, 2bp is running, and "12bp upfront" is of the notional."""
    if match := re.fullmatch(r"(.+?) ?bps? ?(running|up ?front)?", text.strip().lower()):
        return number(match[1], "profit"), (match[2] or "running").replace(" ", "")
    return signed_amount(text, "profit"), "dollars"


def guarded(text: str) -> str:
    """Return the text with a leading apostrophe if a spreadsheet would otherwise run it as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """Remove the apostrophe that `guarded` adds."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text

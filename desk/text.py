"""Numbers and lists as people read them."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

NO_VALUE = "n/a"
# A terminal obeys control characters, and the marks that turn the direction of text can reorder a line's figures.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class Figure(str):
    """A number as it is shown. It keeps all its digits for an export."""

    value: float
    places: int
    unit: str  # empty if it is the unit of its column


FUTURES_EIGHTHS = "01235678"  # the digit for each eighth of a 32nd is its first decimal: 2 is 0.25, and 3 is 0.375


def shown_as(text: str, value: float, places: int, unit: str = "") -> Figure:
    """Return the text as a `Figure` that remembers the number behind it."""
    made = Figure(text)
    made.value, made.places, made.unit = float(value), places, unit
    return made


def with_unit(text: str, unit: str) -> str:
    """Append the unit to a `Figure`. Any other text, such as n/a, is returned as it is."""
    return shown_as(f"{text} {unit}", text.value, text.places, unit) if isinstance(text, Figure) else text


def figure(value: float | None, places: int = 0, *, signed: bool = False) -> str:
    """Format a number with thousands separators. One that rounds to zero has no sign, and None or NaN is n/a."""
    if value is None or not math.isfinite(value):
        return NO_VALUE
    sign = "+" if signed and round(value, places) > 0 else ""
    return shown_as(f"{sign}{value:z,.{places}f}", value, places)


def shifted(value: float, places: int) -> float:
    """Move the decimal point, exactly: 3.39% is 0.0339 and back again, not 0.033900000000000007."""
    return float(Decimal(repr(float(value))).scaleb(places))


def plain(value: float) -> str:
    """Return the shortest digits that read back as the same number, with no exponent."""
    return f"{Decimal(repr(float(value))).normalize():zf}"


def exact(value: float, places: int) -> str:
    """Format a quote with at least `places` decimals, and up to eight where it has more."""
    places = max(places, len(plain(round(value, 8)).partition(".")[2]))
    return shown_as(f"{value:z.{places}f}", round(value, 12), places)


def thirty_seconds(price: float) -> str:
    """Format a Treasury's price to the nearest eighth of a 32nd: 99-03, 99-03+ or 99-032."""
    points, eighths = divmod(round(price * 256), 256)
    return f"{points}-{eighths // 8:02}{('', '1', '2', '3', '+', '5', '6', '7')[eighths % 8]}"


def futures_thirty_seconds(price: float) -> str:
    """Format a Treasury future's price to the nearest eighth of a 32nd, as the exchange does: 110-16 or 110-165."""
    points, eighths = divmod(round(price * 256), 256)
    return f"{points}-{eighths // 8:02}{FUTURES_EIGHTHS[eighths % 8].strip('0')}"


def counted(number: int, noun: str) -> str:
    """Return the number with its noun, as in 1 trade or 1,200 trades."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Sequence[str], most: int = 12) -> str:
    """Join the first `most` names with commas, and say how many more there are."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def quoted(text: object, most: int = 40) -> str:
    """Put a user's text in quotation marks for a message, cut to `most` characters and with any password hidden."""
    shown = without_passwords(str(text))
    return repr(shown if len(shown) <= most else shown[: most - 3] + "...")


def printable(text: object, keep: str = "\n") -> str:
    """Return the text with each control character spelled out, as in \\x1b, except for those in `keep`."""
    return _CONTROLS.sub(lambda found: found[0] if found[0] in keep else ascii(found[0])[1:-1], str(text))


def without_passwords(text: str) -> str:
    """Hide any password in the text. A user may have typed a book's URL into any field that a message repeats."""
    text = re.sub(r"(\w\w:/+[^\s:/@]*:)\S*@", r"\1***@", text)
    return re.sub(r"(?i)(password=)[^\s&]+", r"\1***", text)

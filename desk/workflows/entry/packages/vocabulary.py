"""A package's own words, for marking a line and completing it as it is typed. None of this needs a pricing engine."""

import re
from collections.abc import Collection

from desk.market.contracts import PACKS, SCREEN_ROOTS
from desk.workflows.entry.packages.curve_trades import FLATTENER, FLY, STEEPENER
from desk.workflows.entry.packages.phrase import without_names
from desk.workflows.entry.packages.treasury_spreads import INVOICE, TIGHTENER, WIDENER
from desk.workflows.entry.packages.unwinds import is_unwind
from desk.workflows.entry.shorthand_words import Word

PACKAGE_WORDS = {
    **dict.fromkeys(("2s5s", "2s10s", "5s10s", "5s30s", "10s30s"), "a switch"),
    **dict.fromkeys(("2s5s10s", "5s10s30s", "fly"), "a fly"),
    **dict.fromkeys(("steepener", "flattener"), "the side of a switch"),
    "spreadover": "a swap against its Treasury",
    "invoice": "a swap against a Treasury future",
    **{name.lower(): "a pack of futures" for name in PACKS[:5]},
    "bundle": "a strip of futures",
    "unwind": "the end of a booked trade",
}
_TERM = r"(?:[0-9]{1,2}[my])?[0-9]{1,2}(?:y|yrs?|'?s)"
_CODE = "[fghjkmnquvxz][0-9]{1,2}"
_ROOT = f"(?:{'|'.join(SCREEN_ROOTS)})"
_COLOUR = f"(?:{'|'.join(name.lower().removesuffix('s') for name in PACKS)})"
_PATTERNS = {
    rf"(?:[0-9]{{1,2}}'?s[ /-]?){{1,2}}[0-9]{{1,2}}'?[sy]?(?<![ ][0-9])(?<![ ][0-9]{{2}})|{_TERM}(?:[/-]{_TERM}){{1,2}}"
    rf"|{_CODE}(?:/{_CODE}){{1,2}}|{_ROOT}{_CODE}(?:[/-]?{_ROOT}?{_CODE}){{1,2}}": "the legs of a switch or a fly",
    f"{STEEPENER}|{FLATTENER}|{WIDENER}|{TIGHTENER}": "the side of a package",
    f"(?:[0-9]{{1,2}}(?:/[0-9]{{1,2}}){{1,2}} +)?(?:{FLY}|switch|curve)": "the kind of package",
    r"(?:spread|sprd)[ -]?overs?|swap ?spreads?|spreads": PACKAGE_WORDS["spreadover"],
    INVOICE: PACKAGE_WORDS["invoice"],
    rf"{_COLOUR}s?(?:/{_COLOUR}s?)* +packs?|{_COLOUR}s(?:/{_COLOUR}s?)*": "a pack of futures",
    "bundles?": PACKAGE_WORDS["bundle"],
}


def package_words(line: str, counterparties: Collection[str]) -> dict[Word, str]:
    """Return the words of one deal's line that make it a package, each with what it is."""
    if is_unwind(line):
        words = [Word(match[0], match.start()) for match in re.finditer(r"\S+", line)]
        return dict.fromkeys(words, PACKAGE_WORDS["unwind"])
    free, found = without_names(line, counterparties), {}
    for pattern, meaning in _PATTERNS.items():
        for match in re.finditer(rf"(?<!\S)(?:{pattern})[?,!.]*(?!\S)", free, re.IGNORECASE):
            found[Word(match[0], match.start())] = meaning
            free = free[: match.start()] + " " * len(match[0]) + free[match.end() :]
    return found

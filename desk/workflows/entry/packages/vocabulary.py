"""A package's own words, for marking a line and completing it as it is typed. None of this needs a pricing engine."""

from collections.abc import Collection

from desk.market.contracts import PACKS
from desk.workflows.entry.grammar.options.context import WITH_DELTA, has_a_delta_hedge, has_strikes
from desk.workflows.entry.packages.condors import CONDOR_LEGS, CONDOR_WORDS
from desk.workflows.entry.packages.curve_trades import (
    FLATTENER,
    FLY,
    FLY_WORDS,
    LEG_SIDE,
    NAMED_LEGS,
    OWN_WORDS,
    PLAIN_LEGS,
    STEEPENER,
    SWITCH,
    VERSUS_LEGS,
)
from desk.workflows.entry.packages.dealing_words import SIGNED_LEVEL
from desk.workflows.entry.packages.leg_sizes import NOTIONALS, PER_WING, VEGA_NEUTRAL
from desk.workflows.entry.packages.phrase import blanked, whole_words, without_names
from desk.workflows.entry.packages.strips import (
    BARE_MONTHS,
    BUNDLE,
    IN_LOTS,
    JOINED_CONTRACTS,
    PACK_NAMES,
    SPACED_CONTRACTS,
    SPREAD_WORDS,
    VERSUS_CONTRACTS,
)
from desk.workflows.entry.packages.treasury_curves import CASH
from desk.workflows.entry.packages.treasury_futures import BARE_ROOT, ROLL
from desk.workflows.entry.packages.treasury_spreads import (
    FUTURE,
    HELD,
    INVOICE,
    PLAIN_SPREAD,
    SPREADOVER,
    TIGHTENER,
    TWO_FUTURES,
    WIDENER,
)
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
_LEGS = "the legs of a switch or a fly"
# The words that make a line a package, in the order in which the readers look for them.
_PATTERNS = {
    ROLL: "a roll of Treasury futures",
    rf"(?=.*\b(?:{IN_LOTS})\b){BARE_MONTHS}|(?<=[0-9] ){BARE_MONTHS}": "the legs of a spread or a fly",
    JOINED_CONTRACTS: "the contracts of a calendar spread or a fly",
    VERSUS_CONTRACTS: "the contracts of a calendar spread",
    BUNDLE: PACKAGE_WORDS["bundle"],
    PACK_NAMES: PACKAGE_WORDS["reds"],
    CONDOR_LEGS: "the legs of a condor",
    f"{PLAIN_LEGS}|{VERSUS_LEGS}": _LEGS,
    rf"(?=.*\b(?:{FLY}|{SWITCH}|{STEEPENER}|{FLATTENER})\b)(?:{NAMED_LEGS})": _LEGS,
    rf"(?=.*\b(?:{SPREAD_WORDS})\b)(?:{SPACED_CONTRACTS})": "the contracts of a calendar spread or a fly",
    "(?:[1-9]|10)(?:/(?:[2-9]|[1-5]0|12|25)){1,2}": _LEGS,
    INVOICE: PACKAGE_WORDS["invoice"],
    **dict.fromkeys((SPREADOVER, PLAIN_SPREAD), PACKAGE_WORDS["spreadover"]),
    f"(?:an? +)?(?:{STEEPENER}|{FLATTENER}|{WIDENER}|{TIGHTENER})": "the side of a package",
}
# These mean something only beside one of those.
_BESIDE = {
    HELD: "the side of a swap spread",
    "box": "a package of swap spreads",
    CASH: "a package of Treasuries",
    LEG_SIDE: "the side of one leg",
    f"{OWN_WORDS}|{SPREAD_WORDS}|{FLY_WORDS}|{CONDOR_WORDS}|packs?": "the kind of package",
    NOTIONALS: "the notional of each leg",
    f"{PER_WING}|(?:per|a|each) +leg": "the legs that the size is for",
    TWO_FUTURES: "the Treasury futures",
    SIGNED_LEVEL: "the level, in bp",
    FUTURE: "the Treasury future",
}


def package_words(line: str, counterparties: Collection[str]) -> dict[Word, str]:
    """Return the words of one deal's line that make it a package, each with what it is."""
    if is_unwind(line, counterparties):
        return {Word(line.strip(), len(line) - len(line.lstrip())): PACKAGE_WORDS["unwind"]}
    free, found = without_names(line, counterparties), dict[Word, str]()
    of_options = {VEGA_NEUTRAL: "legs of equal vega"} | (
        {WITH_DELTA: "the delta hedge"} if has_a_delta_hedge(free) else {}
    )
    for pattern, meaning in of_options.items():
        found |= {Word(match[0], match.start()): meaning for match in whole_words(pattern).finditer(free)}
    if found or has_strikes(free):
        return found
    for pattern, meaning in (_PATTERNS | _BESIDE).items():
        for match in whole_words(pattern).finditer(free) if found or pattern in _PATTERNS else ():
            found[word := Word(match[0], match.start())] = meaning
            free = blanked(free, word)
    if not found and (root := whole_words(BARE_ROOT).search(free)):
        found[Word(root[1], root.start(1))] = _BESIDE[FUTURE]
    return found

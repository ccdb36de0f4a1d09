"""Map names to series of fixings: the book's own names, FRED's and the Fed's ids, and vendors' tickers."""

import re

from desk.errors import InputError
from desk.files.spellings.isda_names import OVERNIGHT_INDEXES, TERM_INDEXES
from desk.files.spellings.tickers import fixing_ticker
from desk.files.spellings.written_words import TERM_SOFR_KEYS, key_of, tenor_of, word_of
from desk.market.indexes import SOFR, SWAP_RATE, TERM_SOFR, YIELD_SERIES
from desk.market.setup import Setup
from desk.text import quoted

BILL_RATE = "DTB3"  # a discount rate, which has to be converted
_SWAP_YEARS = (*range(1, 11), 15, 20, 30)
FRED = {
    **dict.fromkeys(("DFF", "EFFR"), "FEDFUNDS"),
    "SOFR": SOFR,
    BILL_RATE: "TBILL-3M",
    "USD12MD156N": "LIBOR-12M",
    **{f"USD{months}MTD156N": f"LIBOR-{months}M" for months in (1, 3, 6)},
    **{"DGS" + name[4:].replace("M", "MO").removesuffix("Y"): name for name in YIELD_SERIES},
    **{f"DSWP{years}": f"{SWAP_RATE}{years}Y-LIBOR-3M" for years in _SWAP_YEARS},
    **{f"ICERATES1100USD{years}Y": f"{SWAP_RATE}{years}Y-LIBOR-3M" for years in _SWAP_YEARS},
}
# The daily series of the Fed's H.15 release, each with FRED's id for it.
_H15 = {
    "RIFSPFF": "DFF",
    "RIFSGFSM03": BILL_RATE,
    **{f"RIFLGFCM{months:02}": f"DGS{months}MO" for months in (1, 3, 6)},
    **{f"RIFLGFCY{years:02}": f"DGS{years}" for years in (1, 2, 3, 5, 7, 10, 20, 30)},
    **{f"RIFLDIY{years:02}": f"DSWP{years}" for years in _SWAP_YEARS},
}
_OVERNIGHT = {key_of(name): index for name, (index, _) in OVERNIGHT_INDEXES.items()}
_FAMILIES = {key_of(name): family for name, family in TERM_INDEXES.items()}
_FAMILIES |= {"libor": "LIBOR", "icelibor": "LIBOR", "euribor": "EURIBOR"} | dict.fromkeys(TERM_SOFR_KEYS, TERM_SOFR)
# CME's own codes. They could be anything, such as trades' ids, so they are read only where an index must stand.
_CME_TERM_SOFR = {"TR1": "1M", "TR3": "3M", "TR6": "6M", "T1Y": "12M"}
_DOLLAR_LIBOR = re.compile(
    r"(?:usd|us|ice|bba)*([0-9]+[a-z]*?)?(?:usd|us|ice|bba)*libor(?:usd|ice|bba)*([0-9]+[a-z]*)?"
)
_ONE_DAY = ("1d", "1day", "on", "overnight", "daily")
# Figures that are worked out from an overnight rate, and are easily taken for it.
_DERIVED = re.compile(r"sofr(index|indx|ai)$|sofr.*(avg|average)|(avg|average).*sofr|sofr(vol|1|25|75|99)$|effrvol")
_OTHER_MARKETS = re.compile(
    r"(?i)\b(sonia|sonio|estr|ester|eonia|tonar?|saron|corra|cdor|bbsw|aonia|bsby|ameribor|obfr|tgcr|bgcr|prime|sifma"
    r"|[a-z]{1,3}ibor|gbp|eur|jpy|chf|cad|aud|tsfr[0-9]+m|term[- ]sofr|sofr term"
    r"|(bp|jy|sf|ee|us)00[0-9o/]+[a-z])\b|€str"
)


def h15_id(heading: str) -> str:
    """Return FRED's id for a daily series of the H.15 release. Any other heading is left as it is."""
    match = re.fullmatch(r"(?:H15/H15/)?(\w+)_N\.[BD]", heading.upper())
    return _H15.get(match[1], heading) if match else heading


def series_named(text: str, setup: Setup) -> str:
    """Return the series of fixings that a cell or a heading names, or an empty string."""
    names = {key_of(name): name for name in (*setup.indexes, *YIELD_SERIES)}
    key, freds = key_of(text), h15_id(text).upper()
    if (swap := re.fullmatch("cms([1-9][0-9]?)y(.+)", key)) and swap[2] in names:
        return f"{SWAP_RATE}{swap[1]}Y-{names[swap[2]]}"
    if (libor := _DOLLAR_LIBOR.fullmatch(key[:40])) and bool(libor[1]) != bool(libor[2]):
        key = key if key in names else key_of(f"libor{_months(libor[1] or libor[2])}")
    if found := names.get(key) or names.get(key_of(word_of(text, "index"))):
        return found
    return _OVERNIGHT.get(key) or fixing_ticker(text) or (FRED.get(freds, "") if freds != BILL_RATE else "")


def _months(tenor: str) -> str:
    return tenor_of(tenor).replace("1Y", "12M")


def cme_series(text: str, setup: Setup) -> str:
    """Return the Term SOFR index that one of CME's codes stands for, unless it is the name of the book's own index."""
    code = text.upper()
    return f"{TERM_SOFR}-{_CME_TERM_SOFR[code]}" if code in _CME_TERM_SOFR and code not in setup.indexes else ""


def family_of(text: str) -> str:
    """Return the family, such as LIBOR, of a name like USD-LIBOR-BBA that lacks a tenor. Otherwise return ""."""
    return _FAMILIES.get(key_of(text), "")


def is_derived(text: str) -> bool:
    """Return whether the text names the SOFR Index, an average of SOFR or the like, none of which is a fixing."""
    return bool(_DERIVED.search(key_of(re.sub(r"(?i)(?<=\w{5}) index$", "", text[:60]))))


def is_other_series(text: str) -> bool:
    """Return whether an unknown name is plainly that of another rate, such as SONIA, and not a typo or a remark."""
    is_name = len(text) < 60 and len(text.split()) <= 5 and family_of(text) in ("", TERM_SOFR)
    return is_name and bool(is_derived(text) or text == BILL_RATE or _OTHER_MARKETS.search(text.replace("_", " ")))


def with_tenor(index: str, tenor: str, setup: Setup) -> str:
    """Return the index that a row names by two cells, such as USD-LIBOR-BBA and 3M."""
    if family := family_of(index):
        return f"{family}-{_months(tenor) or tenor}"
    known = setup.indexes.get(series_named(index, setup))
    if known and not (key_of(tenor) in _ONE_DAY if known.overnight else _months(tenor) == known.tenor):
        nature = "an overnight rate" if known.overnight else f"a {known.tenor} rate"
        raise InputError(f"{known.name} is {nature}, so its tenor cannot be {quoted(tenor)}", "index_tenor")
    return index

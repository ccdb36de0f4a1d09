"""ISDA's names for floating-rate indexes and day counts, which FpML, confirmations and clearing houses all use."""

from desk.dates.daycounts import ICMA, THIRTY_E_ISDA
from desk.market.indexes import SOFR, TERM_SOFR
from desk.trades.terms import COMPOUNDED

# ISDA's name, and the name that trades use. ACT/365 is left out: ISDA means ACT/ACT by it, but people mean ACT/365F.
DAY_COUNTS = {
    **{name: name for name in ("ACT/360", "30/360", "30E/360")},
    "ACT/365.FIXED": "ACT/365F",
    "ACT/ACT.ISDA": "ACT/ACT",
    "30E/360.ISDA": THIRTY_E_ISDA,
    **dict.fromkeys(("ACT/ACT.ICMA", "ACT/ACT.ISMA"), ICMA),
}
# ISDA's name, with its index and how the daily rates combine where the name says so.
OVERNIGHT_INDEXES = {
    "USD-SOFR-COMPOUND": (SOFR, COMPOUNDED),
    "USD-SOFR-OIS Compound": (SOFR, COMPOUNDED),
    "USD-SOFR": (SOFR, ""),
    "USD-Federal Funds-H.15-OIS-COMPOUND": ("FEDFUNDS", COMPOUNDED),
    "USD-Federal Funds-OIS Compound": ("FEDFUNDS", COMPOUNDED),
    "USD-Federal Funds-H.15": ("FEDFUNDS", ""),
    "USD-Federal Funds-H.15-Bloomberg": ("FEDFUNDS", ""),
    "USD-Federal Funds": ("FEDFUNDS", ""),
}
# ISDA's name, and its family. The tenor is stated separately, and completes the index's name, as in LIBOR-3M.
TERM_INDEXES = {
    **dict.fromkeys(("USD-LIBOR", "USD-LIBOR-BBA", "USD-LIBOR-BBA-Bloomberg", "USD-LIBOR-ICE"), "LIBOR"),
    **dict.fromkeys(("USD-LIBOR-ISDA", "USD-LIBOR-LIBO"), "LIBOR"),
    **dict.fromkeys(("EUR-EURIBOR", "EUR-EURIBOR-Reuters", "EUR-EURIBOR-Telerate"), "EURIBOR"),
    "USD-SOFR CME Term": TERM_SOFR,
}

_OVERNIGHT = {name.casefold(): meaning for name, meaning in OVERNIGHT_INDEXES.items()}
_TERM = {name.casefold(): family for name, family in TERM_INDEXES.items()}


def isda_index(name: str, tenor: str = "") -> str:
    """Return the index that ISDA's name stands for, in any letter case, or an empty string if it is unknown.

    A term rate needs its `tenor`, such as 3M.
    """
    if family := _TERM.get(name.casefold()):
        return f"{family}-{tenor}"
    return _OVERNIGHT.get(name.casefold(), ("", ""))[0]


def isda_compounding(name: str) -> str:
    """Return how an overnight index's daily rates combine, or an empty string if its name does not say."""
    return _OVERNIGHT.get(name.casefold(), ("", ""))[1]

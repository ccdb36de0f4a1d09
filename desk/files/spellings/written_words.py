"""Map the usual spellings of indexes, tenors, contracts and conventions to the standard ones."""

import datetime as dt
import re
import unicodedata

from desk.files.spellings import isda_names
from desk.files.spellings.written_dates import MONTHS
from desk.market.contracts import Contract, is_contract
from desk.market.indexes import TERM_SOFR
from desk.trades.fields import kinds
from desk.trades.fields.registry import columns_of_kind
from desk.trades.products import PRODUCTS


def key_of(text: str) -> str:
    """Return the text's letters and digits in lower case, as the key to look a spelling up by."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def spellings(**others: str) -> dict[str, str]:
    """Return a map from spelling keys to standard words.

    Each keyword is a standard word, and its value lists the other spellings with spaces between them.
    """
    return {key_of(other): word for word, listed in others.items() for other in (word, *listed.split())}


_FREQUENCIES = spellings(
    **{"1M": "m monthly 1mo", "3M": "q quarterly qtr 3mo", "6M": "s sa semi semiannual semiannually 6mo"},
    **{"12M": "a pa annual annually yearly 1y 1yr 12mo", "Z": "zero zerocoupon atmaturity"},
)
_DAY_COUNTS = spellings(
    **{"ACT/360": "actual360 a360", "ACT/365F": "act365fixed actual365fixed actual365f a365f"},
    **{"30/360": "bondbasis 30360bondbasis", "ACT/ACT": "actactisda actualactualisda", "30E/360": "eurobondbasis"},
    **{"30/360 US": "30u360 30us360 30360sia", "ACT/ACT ICMA": "actualactualicma actualactualisma"},
) | {key_of(name): ours for name, ours in isda_names.DAY_COUNTS.items()}
_CALENDARS = spellings(
    NY="usny nyc newyork nyb",
    SOFR="usgs usgsusny usnyusgs",
    LON="gblo london",
    **{"NY+LON": "lonny usnygblo gblousny nylondon londonnewyork newyorklondon"},
)
_BUSINESS_DAYS = spellings(
    following="f fol follow",
    preceding="prec previous",
    unadjusted="none noadjust noadjustment unadj",
    **{"modified following": "mf modfollowing modfol modfoll modfollow", "modified preceding": "mp modpreceding"},
)
_COMPOUNDING = spellings(
    compounded="compound spreadexclusive ois",
    averaged="average averaging weighted weightedaverage",
    flat="flatcompounding",
    straight="straightcompounding",
    continuous="cont continuously",
)
_STUBS = spellings(
    **{"short front": "shortinitial shortfirst", "long front": "longinitial longfirst"},
    **{"short back": "shortfinal shortlast", "long back": "longfinal longlast"},
)
_DOLLARS = ("usd", "usdollar", "usdollars", "unitedstatesdollar", "unitedstatesdollars")
SHIFTED = "shifted lognormal"
_WORDS = {
    "side": spellings(
        receive="r rec rcv receiver receives receivefixed recfixed rcvfixed",
        pay="p payer pays payfixed",
        buy="b bot bought long",
        sell="s sld sold short",
    ),
    "position": spellings(long="l b bot buy bought buyer", short="s sld sell sold seller written"),
    "right": spellings(
        call="c calls",
        put="p puts",
        pay="payer payers",
        receive="r rec receiver receivers",
        cap="",
        floor="",
        collar="",
    ),
    "exercise": spellings(european="e eur euro", bermudan="b berm bermuda"),
    "delivery": spellings(physical="phys swap physicallysettled swapsettled", cash="cashsettled"),
    "in_arrears": spellings(yes="y arrears inarrears", no="n advance inadvance"),
    "quoted_as": spellings(normal="n bachelier bp", lognormal="ln black", **{SHIFTED: "sln shiftedblack"}),
    "type": {word: kind for kind, product in PRODUCTS.items() for word in product.file_words.split()},
    "kind": spellings(future="futures fut", deposit="depo dep cash deposits", swap="irs ois swaps", basis="basisswap")
    | spellings(zero="zerorate", discount="df discountfactor")
    | spellings(vol="volatility swaptionvol swaptionvolatility", cap_vol="capvolatility capfloorvol")
    | spellings(future_vol="futuresvol", fx_vol="fxvolatility", correlation="corr", mean_reversion=""),
    "stub": _STUBS | {"none": "", "nostub": ""},
    "compounding": _COMPOUNDING | _FREQUENCIES,  # of a floating leg, or of a zero rate
    "other_compounding": _COMPOUNDING,
    **dict.fromkeys(columns_of_kind(kinds.CALENDAR), _CALENDARS),
    **dict.fromkeys(columns_of_kind(kinds.BUSINESS_DAY), _BUSINESS_DAYS),
    **dict.fromkeys(columns_of_kind(kinds.FREQUENCY), _FREQUENCIES),
    **dict.fromkeys((*columns_of_kind(kinds.FIXED_DAY_COUNT, kinds.FLOATING_DAY_COUNT), "day_count"), _DAY_COUNTS),
}
TERM_SOFR_KEYS = ("termsofr", "cmetermsofr", "usdtermsofr", "sofrterm", "tsfr", "tsofr")  # each lacks the tenor
_INDEXES = spellings(
    SOFR="usdsofr sofrois sofrrate usdsofrois usdsofrcompound usdsofroiscompound",
    FEDFUNDS="ff effr federalfunds usdfedfunds",
    TREASURY="ust treasuries",
    **{f"EURIBOR-{n}M": f"{n}meuribor eureuribor{n}m {n}montheuribor eur{n:03}m" for n in (3, 6)},
    **{
        f"LIBOR-{n}M": f"usdlibor{n}m {n}mlibor {n}musdlibor usd{n}mlibor {n}monthlibor usdliborbba{n}m us{n:04}m"
        for n in (1, 3, 6, 12)
    },
)
_INDEXES |= {
    form.format(tenor): f"{TERM_SOFR}-{months}M"
    for months in (1, 3, 6, 12)
    for tenor in (f"{months}m", f"{months}mo", f"{months}month", *(["1y"] if months == 12 else []))
    for form in (
        *(each for name in TERM_SOFR_KEYS for each in (name + "{}", "{}" + name)),
        "sr{}",  # the older tickers of Bloomberg and Refinitiv
    )
}
_INDEXES |= {key_of(name): index for name, (index, method) in isda_names.OVERNIGHT_INDEXES.items() if method}
_INDEXES |= {
    key_of(f"{name}{months}M"): f"{family}-{months}M"
    for name, family in isda_names.TERM_INDEXES.items()
    for months in (1, 3, 6, 12)
}
# These describe a leg, whatever their column's heading. Most abbreviations and place names are too ambiguous to list.
CONVENTION_WORDS = frozenset(
    key
    for key in (*_FREQUENCIES, *_DAY_COUNTS, *_BUSINESS_DAYS, *_COMPOUNDING, *_STUBS, *_WORDS["side"])
    if len(key) > 3 and key not in ("none", "previous", "long", "short", "bought", "sold", "sell", "follow")
) | {
    "pay",
    "rec",
    "fixed",
    "float",
    "floating",
    "flt",
    "payfloat",
    "receivefloat",
    "usny",
    "gblo",
    "usgs",
    "imm",
    "eom",
}
WORD_COLUMNS, INDEX_COLUMNS = tuple(_WORDS), ("index", "other_index", "curve", "discount_curve")
_TENOR = re.compile(r"([0-9]{1,3})[ -]?(d|w|m|y)(?:ays?|ks?|eeks?|os?|onths?|ths?|rs?|ears?)?")
_PAIR = re.compile("([0-9]{1,3} ?[a-z]{1,6}?) ?(?:[x/\N{MULTIPLICATION SIGN}]|into)? ?([0-9]{1,3} ?[a-z]{1,6})")
_MONTH = re.compile(r"([a-z]{3,9})[ '-]{0,2}((?:19|20)?[0-9]{2})")
_MONTH_AND_LENGTH = re.compile(r"(.+?) ?\+ ?([13])")


def is_dollars(text: str) -> bool:
    return text.upper() in ("US$", "$") or key_of(text) in _DOLLARS


def word_of(text: str, column: str) -> str:
    """Return the standard word for a cell of that column. Unknown text is returned unchanged, for a later check."""
    return (_INDEXES if column in INDEX_COLUMNS else _WORDS[column]).get(key_of(text), text)


def tenor_of(text: str) -> str:
    """Return a tenor in standard form, such as 3M for "3 Mo", or an empty string if the text is not a tenor."""
    match = _TENOR.fullmatch(" ".join(text.lower().split()))
    return f"{int(match[1])}{match[2].upper()}" if match else ""


def expiry_and_tenor(text: str) -> str:
    """Return a swaption's expiry and tenor, such as 1Yx5Y for "1 Yr x 5 Yr", or else an empty string."""
    match = _PAIR.fullmatch(text.lower())
    expiry, tenor = map(tenor_of, match.groups()) if match else ("", "")
    return f"{expiry}x{tenor}" if expiry and tenor else ""


def names_future(text: str) -> bool:
    """Return whether the text is a futures contract's code or month."""
    return is_contract(coded(text)) or bool(month_of(text) or month_and_length(text))


def month_and_length(text: str) -> tuple[int, int, int] | None:
    """Parse a screen's label such as JUN 26+3 into a two-digit year, a month and a length in months, or None."""
    match = _MONTH_AND_LENGTH.fullmatch(text[:30])
    return (*month, int(match[2])) if match and (month := month_of(match[1])) else None


def coded(text: str) -> str:
    """Return a contract's code, such as SR3H27 for "SR3 Mar 27". Any other text is returned unchanged."""
    root, _, rest = text.partition(" ")
    label, _, code = text.rpartition(" ")
    month = month_of(label) if is_contract(code) else None  # as in JUN 2026 SR3M6
    if month and Contract(2000 + month[0], month[1]).code[-3::2] == code[-2:].upper():
        return f"{code[:-1]}{month[0]:02}"
    return root + Contract(2000 + month[0], month[1]).code[-3:] if (month := month_of(rest)) else text


def month_of(text: str) -> tuple[int, int] | None:
    """Return the two-digit year and the month of a label such as Dec 03, or None.

    An ISO date on the first of a month counts too, since a spreadsheet converts such a label to one.
    """
    if (match := _MONTH.fullmatch(text.lower())) and match[1] in MONTHS:
        return int(match[2][-2:]), MONTHS[match[1]]
    try:
        date = dt.date.fromisoformat(text)
    except ValueError:
        return None
    return (date.year % 100, date.month) if date.day == 1 else None

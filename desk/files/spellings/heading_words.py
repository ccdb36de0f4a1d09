"""Map a heading's words to a column and a unit."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from desk.files.records.layouts import LAYOUTS, Layout
from desk.files.records.sheets import Cell
from desk.files.spellings.written_numbers import UNITS
from desk.files.spellings.written_words import key_of, spellings
from desk.trades.fields.registry import FIELDS

_OTHER_NAMES = {
    "trades": spellings(
        **{field.column: " ".join(field.headings) for field in FIELDS.values()}, currency="ccy crncy cur curr"
    ),
    "quotes": spellings(
        date="asof asofdate marketdate quotedate valuationdate",
        curve="curvename",
        kind="type instrumenttype quotetype",
        term="tenor contract maturity ticker symbol month",
        quote="price rate mid value settle settlement settlementprice last close pxlast pxmid",
        convexity_bp="cvx convexityadjustment",
        end="enddate maturitydate",
        start="startdate",
        quoted_as="model voltype volmodel volatilitytype",
        shift="displacement",
        bid="pxbid",
        ask="offer pxask",
        currency="ccy crncy cur curr",
    ),
    "decisions": spellings(decision="decisiondate meetingdate fomcdate"),
    "fixings": spellings(
        index="indexname name benchmark series",
        date="fixingdate resetdate observationdate",
        rate="fixing value close last pxlast libor usdlibor",
        currency="ccy crncy cur curr",
    ),
}
KNOWN = {
    layout.name: {key_of(name): column for column in layout.columns for name in (column, column.removesuffix("_bp"))}
    | _OTHER_NAMES.get(layout.name, {})
    for layout in LAYOUTS
}
# Each of these is read only if nothing else gives its column. Of several, the earliest here is taken.
_SECOND_CHOICES = {
    "trades": spellings(
        **{field.column: " ".join(field.fallback_headings) for field in FIELDS.values()},
        index_tenor="floatindextenor floatingindextenor floatingtenor floattenor designatedmaturity",
        upfront_payer="upfrontpaidby upfrontpayrec upfrontdirection",
        currency="notionalcurrency notionalccy tradecurrency tradeccy",
    ),
    "quotes": spellings(
        date="tradedate businessdate cobdate closedate pricedate curvedate",
        term="security ric instrument contractmonth contractsymbol years tenoryears termyears maturityyears",
        quote="settleprice pxsettle midrate midprice lastprice closeprice parrate swaprate marketrate yield",
        bid="bidprice bidrate",
        ask="askprice askrate offerprice",
        convexity_bp="cvxadj convadj convexityadj cvxadjustment convexitybias",
    ),
    "indexes": spellings(month_end="endofmonth eom monthendrule"),
    "fixings": spellings(
        date="dates effectivedate ratedate asof asofdate",
        rate="fixingrate lastprice yield",
        index_tenor="tenor term",
    ),
}
_ZERO_RATES = ("zerorate", "zerorates", "zero", "zerocouponrate", "zeroyield", "spotrate")
_DISCOUNT_FACTORS = ("discountfactor", "discountfactors", "df", "discount", "discfactor")
_PAR_RATES = ("parrate", "swaprate", "marketrate")
LAST_PRICES = ("last", "close", "pxlast", "lastprice")
PREVIOUS_PRICES = (
    *("yestsettle", "priorsettle", "prevsettle", "previoussettle", "priordaysettle", "previoussettlement"),
    *("priorsettlement", "pxyestclose", "prevclose", "previousclose"),
)
_UNIT = re.compile(r"(.+?)(?:[ _,/(\[]+(?:in )?(?:(?:us\$|usd|\$) ?)?'?([a-z0-9]+|%|\$)|([%$]))[)\]]?")
_NO_UNITS = ("", "-", "date", "text", "lots", "days", "yyyy-mm-dd")
_VOLS = ("vol", "volatility", "atmvol", "impliedvol", "swaptionvol", "capvol", "normalvol", "lognormalvol", "blackvol")
_BOUGHT_OR_SOLD, _PAID_OR_RECEIVED = ("buysell", "bs"), ("payerreceiver", "receiverpayer", "payrec", "payreceive", "pr")


def split_unit(text: str) -> tuple[str, str]:
    """Return a heading's lookup key and the unit that ends it, as notional and mm for "Notional ($mm)"."""
    bare = " ".join(unicodedata.normalize("NFKC", text[:200]).lower().split())
    bare = bare.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
    match = _UNIT.fullmatch(bare)
    unit = UNITS.get(match[2] or match[3], "") if match else ""
    return key_of(match[1] if match and unit else bare), unit


def units_in(cells: Iterable[Cell]) -> list[str] | None:
    """Return each cell's unit if the row holds only units, and otherwise None."""
    units = []
    for cell in cells:
        if not isinstance(cell, str):
            return None
        key, unit = split_unit(f"x {cell}")
        if not (key == "x" and unit) and cell.lower().strip("()[] ") not in _NO_UNITS:
            return None
        units.append(unit)
    return units


def kind_named(heading: str) -> str:
    """Return discount, zero or par for a heading that says what its quotes are, or else an empty string."""
    key = split_unit(heading)[0]
    if key in _DISCOUNT_FACTORS:
        return "discount"
    return "zero" if key in _ZERO_RATES or "zero" in key else ("par" if key in _PAR_RATES else "")


def names_in(layout: Layout, keys: set[str]) -> Mapping[str, str]:
    """Return the column that each of a header's keys stands for."""
    names = {"quotes": _quote_names, "trades": _trade_names}.get(layout.name)
    known = dict(names(keys) if names else KNOWN[layout.name])
    others = [*_SECOND_CHOICES.get(layout.name, {}).items()]
    if layout.name == "quotes":
        # Par rates need their tenors. A discount factor is preferred to a zero rate, since it has no conventions.
        factors = [(key, "quote") for key in (*_DISCOUNT_FACTORS, *_ZERO_RATES)]
        factors += [(key, "quote") for key in sorted(keys) if "zerorate" in key]  # as in Zero Rate (continuous)
        others = [*others, *factors] if keys & {"term", "tenor", "ticker"} else [*factors, *others]
    has = {known.get(key) for key in keys}
    has |= {"quote"} if "bid" in has else set()
    for key, column in others:
        if key in keys and key not in known and column not in has and column in layout.columns:
            known[key] = column
            has.add(column)
    return known


def _quote_names(keys: set[str]) -> Mapping[str, str]:
    """Return the columns of a quotes table's headings, some of which depend on which others are present."""
    known = dict(KNOWN["quotes"])
    columns = [known.get(key) for key in keys]
    if "curve" not in columns and "other_index" not in columns:
        known["index"] = "curve"
    if "bid" in columns or columns.count("quote") > 1:
        known |= dict.fromkeys(LAST_PRICES, "")
    if columns.count("term") > 1:
        known["maturity"] = ""
    if "quote" not in columns and "bid" not in columns:  # beside a price, Vol is a volume
        known |= dict.fromkeys(_VOLS, "quote")
    return known | dict.fromkeys(("expiry", "optionexpiry"), "expiry" if "tenor" in keys else "")


def _trade_names(keys: set[str]) -> Mapping[str, str]:
    """Return the columns of a trades table's headings.

    An option has two directions, so if two headings read as the side, one becomes the position or the right.
    """
    known = KNOWN["trades"]
    if sum(known.get(key) == "side" for key in keys) < 2:
        return known
    if keys.intersection(_BOUGHT_OR_SOLD):
        return known | dict.fromkeys(_BOUGHT_OR_SOLD, "position")
    has_strike = any(known.get(key) in ("strike", "expiry", "premium") for key in keys)
    return known | dict.fromkeys(_PAID_OR_RECEIVED, "right") if has_strike else known

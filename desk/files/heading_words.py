"""What a heading's words say: its column, its unit, and whether an unknown one could matter."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping

from desk.files.layouts import LAYOUTS, Layout
from desk.files.sheets import Cell
from desk.files.written_numbers import UNITS
from desk.files.written_words import key_of, spellings
from desk.text import quoted

_OTHER_NAMES = {
    "trades": spellings(
        id="trade tradeid dealid deal dealno dealnumber tradeno tradenumber traderef ref reference ticket ticketid",
        type="product producttype tradetype instrument instrumenttype",
        trade_date="traded dealdate tradedon tradedt trddate",
        portfolio="book tradingbook folder",
        counterparty="cpty cp client customer counterpartyname",
        side="direction payrec recpay payreceive receivepay payerreceiver receiverpayer buysell pr bs fixedleg",
        notional="notionalamount amount principal nominal face facevalue size",
        effective="effectivedate start startdate",
        maturity="maturitydate end enddate terminationdate",
        rate="fixedrate coupon fixed couponrate",
        index="floatindex floatingindex floatingrateindex",
        spread_bp="floatspread floatingspread sprd",
        fixed_frequency="fixedfreq fixedlegfrequency",
        float_frequency="floatfreq floatingfrequency floatingfreq floatinglegfrequency",
        fixed_day_count="fixeddcc fixedbasis fixedlegdaycount",
        float_day_count="floatdcc floatbasis floatingdaycount",
        payment_lag="paylag paydelay paymentdelay",
        lookback="lookbackdays",
        lockout="lockoutdays",
        business_day="bdc businessdayconvention",
        calendar="holidays holidaycalendar",
        status="tradestatus dealstatus",
        upfront="upfrontfee upfrontpayment upfrontamount upfrontamt",
        settlement="settlementdate settledate premiumdate premiumpaymentdate premiumpaydate premiumsettlement",
        strike="strikerate strikeprice exerciseprice capstrike caprate",
        floor_rate="floorstrike",
        right="callput putcall optiontype capfloor",
        position="longshort boughtsold",
        exercise="exercisestyle exercisetype optionstyle",
        expiry="expirydate expiration expirationdate optionexpiry exercisedate firstexercise firstexercisedate",
        delivery="settlementtype settlementmethod settletype deliverytype cashphysical physicalcash",
        premium="prem premiumamount optionpremium",
        in_arrears="arrears setinarrears resetinarrears",
        constant_maturity="cmsindex",
        contract="ticker symbol",
        quantity="qty lots contracts",
        price="tradeprice",
        currency="ccy crncy cur curr",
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
    ),
    "fixings": spellings(
        index="indexname name benchmark series",
        date="fixingdate resetdate observationdate",
        rate="fixing value close last pxlast libor usdlibor",
    ),
}
KNOWN = {
    layout.name: {key_of(name): column for column in layout.columns for name in (column, column.removesuffix("_bp"))}
    | _OTHER_NAMES.get(layout.name, {})
    for layout in LAYOUTS
}
# A column with one of these words could change a value, so it is never passed over unasked.
_WEIGHTY = {
    "trades": re.compile(
        r"rate|spread|sprd|margin|cap\b|floor|strike|call|cancel|option|exercise|amorti|accret|step|schedule|fee"
        r"|premium|freq|day ?count|dcc|basis|stub|roll|\blag|arrears|compound|gearing|multipl|notional|index|fixing"
        r"|calendar|convention|curr|ccy|crncy|\bleg\b|\bfloat|\bfixed|^date$|terminat|status|\bstate\b|active|\blive\b"
        r"|unw[io]u?nd|novat|\bvoid|delet|matur|expir|break|up ?front|amount|\bamt\b|\bntl\b|outstanding|principal"
        r"|\bface\b|par value|balance|\btype\b|product|structure|style|\bpay|\brec(eive|v)?\b|delay|offset|lock ?out"
        r"|look ?back|shift|cut ?off|averag|\bavg\b|reset|holiday|\bhols?\b|\bcal\b|cent(er|re)s|\bbdc\b"
        r"|adjust|\badj\b|\bconv\b|\beom\b|\bimm\b|coupon|\bcpn\b|\bfl[to]\b|\bidx\b|leverage|factor|\bscale|\bunits?\b"
        r"|discount|bus(iness)? day|\bput\b|bermud|europ|americ|collar|swaption|straddle|notice|deliver|underlying"
        r"|barrier|knock|digital|\bcm[st]\b|quanto|\bprem|\bexp\b|\bstrk\b"
    ),
    "quotes": re.compile(
        r"convex|cvx|adjust|compound|coupon|curve|\bdate\b|curr|ccy|crncy|\bcur\b|benchmark"
        r"|strike|moneyness|model|normal|black|shift|option"
    ),
    "fixings": re.compile(r"tenor|term|curr|ccy|crncy|\bcur\b"),
}
# Nor is one of trades with such a cell, whatever its heading.
_WEIGHTY_CELL = re.compile(
    r"(?im)^(cancell?ed|terminated|unwound|novated|void(ed)?|deleted|rejected|dead|eur|gbp|jpy|chf|cad|aud|nzd|sek|nok"
    r"|mxn|swaption|cap|floor|collar|zero[- ]coupon|amorti[sz](ing|er)|accreting|callable|cancell?able|xccy"
    r"|cross[- ]currency|inflation|call|put|option|european|american|cash)$"
    r"|\b(swaption|bermudan|straddle|strangle|collar|capped|floored|callable|puttable|cancell?able|arrears|quanto|cms)"
    r"s?\b|(?:(?<=[0-9%] )|(?<=[0-9][ym] )|(?<=libor )|(?<=sofr )|(?<=rate ))(cap|floor)\b"
)
_RESULTS = re.compile(
    r"(pv|npv|mtm|dv01|pv01|delta|gamma|vega|theta|accrued)\b|market value"
    r"|(par|market|current) (rate|spread|price|yield|fixing|pv|mtm)\b"
)
_UNIT = re.compile(r"(.+?)(?:[ _,/(\[]+(?:in )?(?:(?:us\$|usd|\$) ?)?'?([a-z0-9]+|%|\$)|([%$]))[)\]]?")
_NO_UNITS = ("", "-", "date", "text", "lots", "days", "yyyy-mm-dd")
_VOLS = ("vol", "volatility", "atmvol", "impliedvol", "swaptionvol", "capvol", "normalvol", "lognormalvol", "blackvol")
_BOUGHT_OR_SOLD, _PAID_OR_RECEIVED = ("buysell", "bs"), ("payerreceiver", "receiverpayer", "payrec", "payreceive", "pr")
_MOST_RECENT = ("last", "close", "pxlast")


def split_unit(text: str) -> tuple[str, str]:
    """A heading's key, and the unit that ends it."""
    bare = " ".join(unicodedata.normalize("NFKC", text[:200]).lower().split())
    bare = bare.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
    match = _UNIT.fullmatch(bare)
    unit = UNITS.get(match[2] or match[3], "") if match else ""
    return key_of(match[1] if match and unit else bare), unit


def units_in(cells: Iterable[Cell]) -> list[str] | None:
    """Each cell's, if the row has nothing else."""
    units = []
    for cell in cells:
        if not isinstance(cell, str):
            return None
        key, unit = split_unit(f"x {cell}")
        if not (key == "x" and unit) and cell.lower().strip("()[] ") not in _NO_UNITS:
            return None
        units.append(unit)
    return units


def quote_names(keys: set[str]) -> Mapping[str, str]:
    """Some headings mean one thing or another by their company."""
    known = dict(KNOWN["quotes"])
    columns = [known.get(key) for key in keys]
    if "curve" not in columns and "other_index" not in columns:
        known["index"] = "curve"
    if "bid" in columns or columns.count("quote") > 1:
        known |= dict.fromkeys(_MOST_RECENT, "")
    if columns.count("term") > 1:
        known["maturity"] = ""
    if "quote" not in columns and "bid" not in columns:  # beside a price, Vol is a volume
        known |= dict.fromkeys(_VOLS, "quote")
    return known | dict.fromkeys(("expiry", "optionexpiry"), "expiry" * ("tenor" in keys))


def trade_names(keys: set[str]) -> Mapping[str, str]:
    """A swaption has two directions, so of two headings for the side, one is the other."""
    known = KNOWN["trades"]
    if sum(known.get(key) == "side" for key in keys) < 2:
        return known
    if keys.intersection(_BOUGHT_OR_SOLD):
        return known | dict.fromkeys(_BOUGHT_OR_SOLD, "position")
    has_strike = any(known.get(key) in ("strike", "expiry", "premium") for key in keys)
    return known | dict.fromkeys(_PAID_OR_RECEIVED, "right") if has_strike else known


def doubt_about(text: str, cells: Iterable[tuple[Cell, Cell]], layout: Layout) -> str:
    """Why an unknown column cannot be passed over unasked, as the end of a sentence. Each cell has its row's type."""
    words = re.sub("(?<=[a-z])(?=[A-Z])|_", " ", text).lower()
    if _RESULTS.match(words):
        return ""
    columns = {key_of(column): column for column in layout.columns}
    for close in difflib.get_close_matches(key_of(text), columns, n=1, cutoff=0.8):
        return f" (did you mean {columns[close]}?)"
    weighty = _WEIGHTY.get(layout.name)
    if not weighty or weighty.search(words):
        return ", and it could change the values"
    by_type: dict[Cell, dict[str, None]] = {}
    for cell, kind in cells if layout.name == "trades" else ():
        if isinstance(cell, str):
            by_type.setdefault(kind, {})[cell] = None
    for kind, texts in by_type.items():
        for found in _WEIGHTY_CELL.finditer("\n".join(texts)):
            if key_of(found[0]) not in key_of(str(kind)):
                return f", and its {quoted(found[0])} could change the values"
    return ""

"""Decide whether a column that is not understood can be passed over, or has to be asked about.

A result, a note, a name or a reference is harmless. A column is asked about if its heading or its cells suggest a term,
a status, a leg, a payment or a partial share. `comment_doubts` later compares free text with the trades.
"""

import difflib
import re
from collections.abc import Collection, Sequence

from desk.files.records.layouts import Layout
from desk.files.records.reading import Heading, Reading
from desk.files.records.sheets import Cell, Row, shown
from desk.files.spellings.caption_words import ENDED_IN_A_COMMENT, FOREIGN_CODES, GONE, OTHER_SIDE, to_the_point
from desk.files.spellings.series_names import is_other_series, series_named
from desk.files.spellings.statuses import LIVE, STATUS_HEADING, is_withdrawn, meaning_of
from desk.files.spellings.tickers import quote_ticker
from desk.files.spellings.written_words import CONVENTION_WORDS, is_dollars, key_of, tenor_of, word_of
from desk.text import listed, quoted
from desk.trades.terms import AVERAGED, FLAT, STRAIGHT

# A column with one of these words in its heading could change a value, so it is never passed over unasked.
_TERM_HEADINGS = {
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
    "decisions": re.compile(r"date|sched|cancel|held|type|kind|bank|curr|ccy"),
}
# A column of a trades file with one of these cells is asked about too, whatever its heading.
_TERM_CELLS = re.compile(
    r"(?im)^(cancell?ed|terminated|unwound|novated|void(ed)?|deleted|rejected|dead|eur|gbp|jpy|chf|cad|aud|nzd|sek|nok"
    r"|mxn|swaption|cap|floor|collar|zero[- ]coupon|amorti[sz](ing|er)|accreting|callable|cancell?able|xccy"
    r"|cross[- ]currency|inflation|call|put|option|european|american|cash)$"
    r"|\b(swaption|bermudan|straddle|strangle|collar|capped|floored|callable|puttable|cancell?able|arrears|quanto|cms)"
    r"s?\b|(?:(?<=[0-9%] )|(?<=[0-9][ym] )|(?<=libor )|(?<=sofr )|(?<=rate )|(?<=daily ))(cap|floor)\b"
)
_RESULTS = re.compile(
    r"((leg ?[12]|fixed( leg)?|float(ing)?( leg)?|pay( leg)?|rec(eive)?( leg)?|previous|prev|prior|clean|dirty|trade"
    r"( level)?|total|net|daily) )?((pv|npv|mtm|dv01|pv01|delta|gamma|vega|theta|accrued|pnl|p&l|pai)\b|market value)"
    r"|(par|market|current) (rate|spread|price|yield|fixing|pv|mtm)\b|(variation|initial) margin"
    r"|next (payment|pay|reset|fixing|coupon) date$"
)
# These contain a word of a term by accident, as strategy contains rate.
_HARMLESS_PHRASES = re.compile(
    r"strategy|corporate|generated|controller|\bfeed\b|margin account|cost cent(er|re)"
    r"|(account|counterparty|client|cpty|venue|entity|hedge|collateral|book|portfolio) type"
)
_NOTES = re.compile(
    r"\b(notes?|comments?|remarks?|memo|narrative|text|desc|description|tags?|strategy|trader|sales|salesperson|desk"
    r"|broker|user|by|name|entity|account|source|venue|reason|purpose)\b"
)
_REFERENCE = re.compile(r"\b(id|ref|reference|no|number|uti|usi|lei|isin|cusip)$")
_PAYMENT = re.compile(
    r"fee|up ?front|\bprem|\b(pmt|pymt|cash|cashflow|commission|comm|brokerage|charges?|costs?|proceeds|consideration"
    r"|rebate|payment|paid|flows?|cf)\b"
)
_LEG = re.compile(
    r"\b(leg ?[0-9ab]?|legs|l[12]|comp|cmpd|cmpnd|side|direction|dir|rcv|fix|fxd|dc|zc|obs|close ?-?out|closed|early"
    r"|cxl|cncl|mult|lkbk|spd|mandatory|ote|reverse|inverse|sign$|fx|partial|remaining|exchanges)\b"
)
_FEATURE = re.compile(r"amorti|accret|callable|cancell?able|stub|break|fee|arrears|option|step")
CURRENCY = re.compile(r"\b(currency|curr|ccy|crncy|cur)[12]?\b")
_NOTHING = ("n", "no", "false", "none", "na", "")
_IN_A_PHRASE = re.compile(
    r"(?i)\b(cancell?(ed|ation)?|terminat(ed|ion)|unw[io]u?nd|novat(ed|ion)|void(ed)?|deleted|rejected|fees?|upfront"
    r"|premium|amorti[sz]\w+|compound\w*|stub|look ?back|lock ?out|(fixed|float|floating|pay|receive) leg)\b"
)
_MONEY = re.compile(r"(?i)[-+(]?(\$|usd) ?[-(]?[0-9,.]*[1-9].*|[-+(]?[0-9,.]*[1-9][0-9,.]*\)? ?(usd|bps?)")
_FOREIGN = re.compile(FOREIGN_CODES)
_NAMES = re.compile(r"\b(tags?|strategy|trader|sales|salesperson|desk|broker|user|by|entity|account|source|venue)$")
_SHARE = re.compile(r"\b(share|particip\w+|alloc\w*|portion|proportion|ownership|weight|factor|mult|multiplier)\b")
_SHARE_OF_REVENUE = re.compile(r"\b(sales|credit|commission|revenue|risk|discount|conversion)\b")
_FRACTION = re.compile(r"-?[0-9.,]*[0-9] ?(%|x|k|mm?)?|[0-9]+/[0-9]{1,2}|half", re.IGNORECASE)
_WHOLE = re.compile(r"1([.,]0{1,2}|\.0*)?x?|100([.,]0{1,2}|\.0*)? ?%?")
_MOST_ROWS_NAMED = 20
_WHO_PAYS = re.compile(r"\b((paid|payable|received|receivable|owed|due) (by|to|from)|payer|payor|payee|who pays)\b")
AS_THE_DESK_SEES = {
    "upfront": "a positive upfront is paid to the desk, so if the desk pays these, read it as upfront (reversed)",
    "side": "a side is the desk's own, on the fixed leg, so if this is the other one, read it as side (reversed)",
}
_NOT_A_MARKET_RATE = re.compile(r"(?i)bps?|basis points?|forward|fwd|forecast|projected|estimated?|implied|average|fra")


def heading_words(text: str) -> str:
    """Return a heading in lower case, with spaces between its words however they were joined."""
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|[_.]", " ", text[:200]).lower()


def is_notes(heading: str) -> bool:
    """Return whether a heading is that of a free-text or a name column, such as Comments or Trader."""
    return bool(_NOTES.search(heading_words(heading)))


def is_reference(heading: str) -> bool:
    """Return whether the heading is that of an identifier, such as Ticket No or UTI."""
    return bool(_REFERENCE.search(heading_words(heading)))


def holds_names(heading: str) -> bool:
    """Return whether the heading is that of a name or a label, such as Trader or Strategy, rather than of prose."""
    return bool(_NAMES.search(heading_words(heading)))


def texts_in(rows: Sequence[Row], at: int) -> list[str]:
    """Return a column's distinct cells as text, in order and without the empty one."""
    return [shown(cell) for cell in dict.fromkeys(cells[at] for _, cells in rows if at < len(cells)) if cell != ""]


def doubt_about(at: int, headings: Sequence[Heading], rows: Sequence[Row], layout: Layout, reading: Reading) -> str:
    """Return why the unknown column at position `at` must be asked about, or an empty string if it is harmless.

    The reason continues the sentence "a file of trades has no column X".
    """
    text, texts = headings[at].text, texts_in(rows, at)
    words = heading_words(text)
    if _RESULTS.match(words) or _says_nothing(words, texts):
        return ""
    if layout.name == "trades":
        has = {each.column for each in headings}
        if _is_share(words) and (part := _partial_share(at, headings, rows)):
            return f", and its {quoted(part)} could change the values, as each notional is booked in full"
        if _WHO_PAYS.search(words) and not has.isdisjoint(("upfront", "premium", "fees")):
            hint = (
                "; read it as upfront_payer if it says who pays the upfront, or upfront_payer (reversed) if who is paid"
            )
            return ", and it could change the values" + (hint if "upfront" in has else "")
        if (column := reversible_as(text)) and column not in has:
            return f", and it could change the values; {AS_THE_DESK_SEES[column]}"
    columns = {key_of(column): column for column in layout.columns}
    for close in difflib.get_close_matches(key_of(text), columns, n=1, cutoff=0.8):
        return f" (did you mean {columns[close]}?)"
    words, term_heading = _HARMLESS_PHRASES.sub("name", words), _TERM_HEADINGS.get(layout.name)
    is_suspect = layout.name == "trades" and _speaks_of_terms(words) and not _repeats_side(at, headings, rows)
    if not term_heading or term_heading.search(words) or is_suspect:
        return f", and it could change the values{_hint(texts, layout)}"
    if layout.name == "trades":
        found = _named_product(at, headings, rows) or _term_among(texts, words, at, headings, rows, reading)
    else:
        found = "" if is_notes(text) else _other_rate_among(texts, words, headings, reading)
    return f", and its {quoted(found)} could change the values{_hint(texts, layout)}" if found else ""


def ended_rows(at: int, rows: Sequence[Row], line_word: str) -> str:
    """Return a clause that names the rows which column `at` says are not live, or an empty string if it has none."""
    phrases = (text for text in texts_in(rows, at) if " " in text and ENDED_IN_A_COMMENT.search(text))
    said = {text: found[0] for text in phrases if (found := ENDED_IN_A_COMMENT.search(to_the_point(text[:2_000])))}
    named = [
        f"{line_word} {line} ({quoted(said[text])})"
        for line, cells in (rows if said else ())
        if at < len(cells) and (text := shown(cells[at])) in said
    ]
    return f"; passing it over also books {listed(named, _MOST_ROWS_NAMED)}" if named else ""


def _is_share(words: str) -> bool:
    return bool(_SHARE.search(words)) and not (_REFERENCE.search(words) or _SHARE_OF_REVENUE.search(words))


def _partial_share(at: int, headings: Sequence[Heading], rows: Sequence[Row]) -> str:
    """Return the column's first figure that is not 100%, 1 or the row's whole size, or an empty string."""
    sizes = [place for place, each in enumerate(headings) if each.column in ("notional", "quantity")]
    parts = {text for text in texts_in(rows, at) if _FRACTION.fullmatch(text) and not _WHOLE.fullmatch(text)}
    for _, cells in rows if parts else ():
        whole = [cells[place] for place in sizes if place < len(cells)]
        if at < len(cells) and shown(cells[at]) in parts and cells[at] not in whole:
            return shown(cells[at])
    return ""


def reversible_as(heading: str) -> str:
    """Return upfront or side if a heading may give that from the other party's view, as Fee Paid or Client Pays may.

    Otherwise return an empty string.
    """
    words = heading_words(heading)
    if re.search(r"up ?front|\bfees?\b|\bcash\b|\bamount\b", words) and not re.search(r"date|ccy|curr|\bby\b", words):
        return "upfront" if re.search(r"\b(paid|payable|pays?|cost|out|owed|due|client|cpty)\b", words) else ""
    is_of_floating = re.search(r"\bfloat\w* (leg )?(pay ?/ ?rec|direction|side)|pay ?/ ?rec\w* \(?float", words)
    return "side" if OTHER_SIDE.search(words) or is_of_floating else ""


def _hint(texts: Sequence[str], layout: Layout) -> str:
    """Return advice that names the column that the cells plainly fit, or an empty string."""
    if layout.name != "trades":
        return ""
    if any(map(is_withdrawn, texts)):
        return "; if it is the trade's status, read it as status"
    if any(word_of(text, "compounding") in (FLAT, STRAIGHT, AVERAGED) for text in texts):
        return "; if it is how the floating leg compounds, read it as compounding"
    return ""


def _says_nothing(words: str, texts: Collection[str]) -> bool:
    """Return whether the cells only repeat the default, such as fees of zero or a currency that is always USD."""
    if CURRENCY.search(words) and all(map(is_dollars, texts)):
        return True
    if _is_share(words) and all(map(_WHOLE.fullmatch, texts)):
        return True
    if _PAYMENT.search(words) and not re.search("lag|delay|offset|day|freq", words):
        return all(key_of(text).strip("0") in _NOTHING for text in texts)
    return bool(_FEATURE.search(words)) and all(key_of(text) in _NOTHING for text in texts)


def _speaks_of_terms(words: str) -> bool:
    """Return whether a heading suggests a status, a payment or a leg, and is not a reference or a name."""
    is_reference = _REFERENCE.search(words) or re.search(r"\b(account|name|by|time)$", words)
    patterns = [STATUS_HEADING] if _NOTES.search(words) else [STATUS_HEADING, _PAYMENT, _LEG]
    return not is_reference and any(each.search(words) for each in patterns)


def _repeats_side(at: int, headings: Sequence[Heading], rows: Sequence[Row]) -> bool:
    """Return whether the column only repeats the side column, as an Action of Buy or Sell may."""
    side = next((place for place, each in enumerate(headings) if each.column == "side"), None)
    if side is None:
        return False
    pairs = ((shown(cells[at]), shown(cells[side])) for _, cells in rows if max(at, side) < len(cells))
    return all(word_of(own, "side") == word_of(other, "side") for own, other in pairs)


def _named_product(at: int, headings: Sequence[Heading], rows: Sequence[Row]) -> str:
    """Return a word in the column, such as swaption or capped, that its row's type does not account for."""
    typed = next((place for place, each in enumerate(headings) if each.column == "type"), -1)
    by_type: dict[Cell, dict[str, None]] = {}
    for _, cells in rows:
        if at < len(cells) and isinstance(cell := cells[at], str):
            by_type.setdefault(cells[typed] if 0 <= typed < len(cells) else "", {})[cell] = None
    for kind, texts in by_type.items():
        for found in _TERM_CELLS.finditer("\n".join(texts)):
            if key_of(found[0]) not in key_of(str(kind)):
                return found[0]
    return ""


def _term_among(
    texts: Sequence[str], words: str, at: int, headings: Sequence[Heading], rows: Sequence[Row], reading: Reading
) -> str:
    """Return a cell that suggests a status, a leg or a payment, unless a known column of its row says the same."""
    if _NOTES.search(words) or _REFERENCE.search(words):
        return ""
    suspects = {text for text in texts if _is_term(text, reading)}
    known = [place for place, each in enumerate(headings) if each.column]
    for _, cells in rows if suspects else ():
        said = (key_of(shown(cells[place])) for place in known if place < len(cells))
        if at < len(cells) and cells[at] in suspects and key_of(shown(cells[at])) not in said:
            return shown(cells[at])
    return ""


def _is_term(text: str, reading: Reading) -> bool:
    if _MONEY.fullmatch(text[:60]):
        return True
    if not re.search("[A-Za-z]{3}", text) or re.search("[0-9]{4}", text):  # a figure, a date or a reference
        return False
    return bool(
        key_of(text) in CONVENTION_WORDS
        or meaning_of(text) not in ("", LIVE)
        or _FOREIGN.fullmatch(text)
        or _IN_A_PHRASE.search(text.replace("_", " "))
        or series_named(text, reading.context.setup)
    )


def _other_rate_among(texts: Sequence[str], words: str, headings: Sequence[Heading], reading: Reading) -> str:
    """Return a cell that says that its quote or fixing is of another index, currency, unit or start."""
    context, has = reading.context, {each.column for each in headings}
    unnamed = has.isdisjoint(("index", "curve"))
    for text in (text for text in texts if re.search("[A-Za-z]", text)):
        ticker = quote_ticker(text)
        named = ticker.curve if ticker else series_named(text, context.setup)
        is_other = named != context.options.curve.upper() if named else is_other_series(text)
        is_start = tenor_of(text) and ("rate" in has or re.search("start|forward|fwd", words))
        if (unnamed and is_other) or is_start or _FOREIGN.fullmatch(text) or _NOT_A_MARKET_RATE.fullmatch(text):
            return text
    return ""


def withdrawal_in(rows: Sequence[Row], at: int) -> str:
    """Return a cell of the column that is or starts with a word such as Cancelled, or else an empty string."""
    return next((each for each in texts_in(rows, at) if is_withdrawn(each) or re.match(rf"(?i)({GONE})\b", each)), "")

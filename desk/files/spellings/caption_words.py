"""Patterns for the words in a title, a footnote or a comment that would change a table's meaning."""

import re
from collections.abc import Collection, Iterable

FOREIGN_CODES = "EUR|GBP|JPY|CHF|CAD|AUD|NZD|SEK|NOK|DKK|MXN|BRL|ZAR|PLN|CZK|HUF|SGD|HKD|CNY|CNH|KRW|INR"
_CURRENCY_NAMES = {"EUR": r"€|\beuros?\b(?![- ]?(dollar|\$))", "GBP": r"£|\bsterling\b", "JPY": r"¥|\byen\b"}
_CURRENCY_NAMES |= {"CHF": r"\bswiss francs?\b", "CAD": r"\bcanadian dollars?\b|\bCA?\$", "AUD": r"\bAU?\$"}
_CURRENCY_NAMES |= {"another currency": r"\bnon.usd\b|\bforeign currenc\w+"}

REMARK = re.compile(r"(?i)#|```|\*|(source|notes?|generated|exported|printed|disclaimer|end of|page)\b")
# Words that say that a trade is not live.
GONE = (
    r"cancell?ed|cxl'?d|terminated|unwound|novated|voided|torn[- ]up|ripped up|stepped out|closed[- ]out|busted"
    r"|not (?:yet )?(?:executed|dealt|done|traded|live)|no longer (?:live|active)|non-live|do not book"
)
ENDED = re.compile(
    rf"(?i)\b({GONE}|cancell?ations?|cancels|cxl|terminations|unwinds?|novations?|void|deleted|rejected|tear[- ]?ups?"
    r"|matured|expired|exercised|dead|inactive|compressed|closed(?= (?:trades|deals|swaps|positions)|$)|archived?"
    r"|pipeline|indicative|indications?|proposed|proposals?|prospective|hypothetical|what[- ]?if|simulated"
    r"|draft|unexecuted|pre-trade|rfqs?|pending(?! (?:confirm|clear|settle|match))|alleged"
    r"|(?:potential|test|dummy|old) (?:trades|deals|swaps)|not (?:yet )?booked|assigned away"
    r"|^(?:cancel|terminate|orders|potential)$)\b"
)
# A comment is freer prose than a title, so fewer words count in one.
ENDED_IN_A_COMMENT = re.compile(
    rf"(?i)\b(?:{GONE}|cxld?|indicative only|booked in error"
    r"|dup(?:e|licate)(?= of| trade| booking| entry|\W*$))\b"
)
IS_LIVE = re.compile(r"(?i)\b(live|active|open|outstanding|executed|current|new)\b")
FEATURES = (
    r"amorti[sz]\w+|amort|accret\w+|step[- ]?(?:up|down)s?|steps (?:up|down)|roller[- ]?coaster|can (?:call|cancel)"
)
# Phrases that say what the table leaves out, or that are about something other than its records.
_BESIDE_THE_POINT = re.compile(
    r"(?i)\b(excl(udes?|uding|\.)?|ex|without|net of|other than|no(?! longer)|non(?!-live|.usd)|not includ\w+)[- :]"
    r"+\w+((,| and| or|/| &) ?\w+)*"
    r"|[\w /]{0,80}\b(excluded|omitted|not (shown|included|listed))\b"
    r"|\b(valuations?|values|marks|mtms?|n?pvs?)\b[\w ]{0,30}\bindicative|\bindicative (valuations?|marks|mtm|n?pv)"
    r"|\b(sofr|ois|fed ?funds|effr)[- ]discount(ing|ed)\b|\bdiscount(ing|ed)(:| at| on| with) [\w ]{1,12}"
    r"|\bweighted[- ]average|\baverage of (the )?bid|\b(subject to|may|can) change"
    r"|\b(generated|exported|printed|run|created|retrieved|downloaded|spot|settle(ment|s)?(?= date)|prev(ious)?"
    r"|prior|versus|since)\b[a-z :]{0,12}[0-9][\w/.-]*( [a-z]{3,9},? [0-9]{2,4})?"
)
_OTHERS = r"(?:client|customer|counterpart(?:y|ie)|cpty|borrower|their|your)"
OTHER_SIDE = re.compile(
    rf"(?i)\b{_OTHERS}(?:\W?s\W?)? (?:side|view|direction|pays?|receives?|buys?|sells?)\b"
    rf"|\b(?:direction|side): {_OTHERS}|\b{_OTHERS} sees\b|\byou (?:pay|receive)\b"
    r"|\b(?:perspective|point of view|viewpoint|standpoint|pov)\b"
    rf"|\b(?:as seen by|(?:direction|side)s? (?:is|are) (?:that of )?|refers? to) ?(?:the )?{_OTHERS}"
)
OWN_SIDE = re.compile(
    r"(?i)\b(our|(desk|dealer)\W?s?) (own )?(perspective|point of view|viewpoint|standpoint|pov)\b"
    r"|\b(perspective|point of view) of (the|our) desk"
)
OTHER_LEG = re.compile(
    r"(?i)\b(?:pay ?/ ?rec\w*|p/r|direction|side)\b(?:(?!fixed)[^.;]){0,40}?"
    r"\b(float(?:ing)?(?: leg)?)\b(?![^.;]*fixed)"
    r"|\b((?:pay|buy)\w*\W{0,3} ?(?:=|means) ?(?:we )?(?:pay\w* float|rec\w* fixed)\w*)"
)
BASIS_POINTS = re.compile(r"(?i)(?<![0-9] )\b(bps?|basis points)\b")
PRODUCT = re.compile(r"(?i)\b(callable|floored|capped|in arrears|zero[- ]coupon)\b")
TRADE_UNITS = re.compile(
    r"(?i)\b(?:rates?|coupons?|strikes?|upfronts?|premi(?:ums?|a)|fees?)\b(?: are| is| shown| quoted| given)* ?"
    r"(?:in |\()(?:bps?|basis points)\b"
    r"|\b(?:upfronts?|premi(?:ums?|a)|fees?|spreads?)\b(?: are| is| shown| quoted| given)* ?(?:in |as |\()(?:%|percent)"
)
UPFRONT_SIGN = re.compile(
    r"(?i)\b(?:positive\b[^.;,]{0,30}\b(?:we pay|desk pays|paid by (?:us|the desk)|cost)"
    r"|(?:upfronts?|fees?)\b[^.;,]{0,20}\b(?:paid by (?:us|the desk)|paid to (?:the )?(?:client|counterparty)))"
)
CHANGES = re.compile(r"(?i)\b(changes?|chg|shocks?|shocked|stress(?:ed)?|bumped)\b|[-+] ?[0-9]+ ?bps?\b")
NO_FIXING = re.compile(r"(?i)\b(averages?|avg|sofr index|compounded (?:sofr|index|rates?))\b")
NO_OVERNIGHT_RATE = re.compile(r"(?i)\b(percentiles?|volumes?(?! *[-;])|swap rates?|forward (?:curve|rates?))\b")
PERIOD_AVERAGE = re.compile(
    r"(?i)\b(?:\w+ly|moving|days?|week|month|year|[0-9]+[dwmy]|[mqy]td|^)[- ]?(averages?|avg)\b"
)
FORWARD = re.compile(
    r"(?i)\b([0-9]+[- ]?(?:[ymw]|yrs?|years?|months?)[- ](?:forward|fwd)"
    r"|(?:forward|fwd|imm)[- ](?:start\w*|dated|swaps?)"
    r"|[0-9]+[ym][0-9]+y|forwards|^forward$|^fwd$|starting (?:in|on) \w+)\b"
)
FORECAST = re.compile(r"(?i)\b(forecasts?|projected|projections?|hypothetical|simulated)\b")
PUBLISHED = re.compile(r"(?i)\b(?:publication|publish(?:ed)?|release)[ _]?date\b")
_NOT_OF_A_LEG = r"(?! (?:report|review|statement|futures|contracts|close|update|summary|data|volume|blotter|valuation))"
FREQUENCIES = {
    tenor: re.compile(rf"(?i)\b(?:{words})\b{_NOT_OF_A_LEG}")
    for tenor, words in {
        "6M": r"semi(?:[- ]?annual(?:ly)?)?|s/a",
        "12M": r"(?<!semi-)(?<!semi )annual(?:ly)?",
        "3M": r"(?:quarterly|qtrly)(?=\W+(?:fixed|pay|money|bond|act|a/|30))|(?<=fixed )quarterly|(?<=vs )quarterly",
        "1M": r"monthly(?=\W+(?:fixed|pay|money|bond|act|a/|30))|(?<=fixed )monthly",
    }.items()
}
DAY_COUNTS = {
    name: re.compile(rf"(?i)\b(?:{words})\b")
    for name, words in {
        "30/360": r"30[eu]?/360|bond basis|(?<=semi[- ])bond|(?<=annual )bond",
        "ACT/360": r"a(?:ct(?:ual)?)? ?/ ?360|(?<=semi[- ])money|(?<=annual )money",
        "ACT/365": r"a(?:ct(?:ual)?)? ?/ ?365f?",
        "ACT/ACT": r"act(?:ual)? ?/ ?act(?:ual)?",
    }.items()
}
TERM_SOFR = re.compile(r"(?i)\b(term[- ]sofr|sofr term(?! structure)|tsfr\w*)\b")
# The words for each family of built-in indexes. The key is how their names start, as LIBOR does in LIBOR-3M.
_TERM_SOFR_TENOR = re.compile(
    r"(?i)\b([0-9]{1,2})[- ]?(?:m|mo|months?) (?:cme )?term[- ]sofr|\b(?:term[- ]sofr[- ]|tsfr)([0-9]{1,2})m\b"
)
FAMILIES = {
    "SOFR": re.compile(r"(?i)\bsofr\b"),
    "FEDFUNDS": re.compile(r"(?i)\b(fed(?:eral)?[- ]?funds?|effr|(?-i:FF))\b"),
    "LIBOR": re.compile(r"(?i)\b(libor|eurodollars?|[136]ml)\b"),
    "EURIBOR": re.compile(r"(?i)\beuribor\b"),
    "TREASURY": re.compile(
        r"(?i)\b(treasury (?:par|yields?|curve|bills?|notes?)|^treasury$|treasuries|ust|t-bills?)\b"
    ),
}


def other_term_sofr(text: str, indexes: Collection[str]) -> str:
    """Return the text's words for a Term SOFR, if it names tenors of it and none is among these indexes."""
    named = {f"TERM-SOFR-{int(found[1] or found[2])}M": found[0] for found in _TERM_SOFR_TENOR.finditer(text)}
    return next(iter(named.values()), "") if named.keys().isdisjoint(indexes) else ""


def families_of(indexes: Iterable[str]) -> set[str]:
    """Return the keys of FAMILIES that text may name in speaking of these built-in indexes."""
    return {name.removeprefix("TERM-").partition("-")[0] for name in indexes}


OTHER_INDEX = re.compile(
    r"(?i)\b(sonia|estr|ester|eonia|tonar?|saron|corra|cdor|bbsw|aonia|bsby|ameribor|obfr|tgcr|bgcr|prime rate|sifma"
    r"|(?!libor|euribor)[a-z]{1,3}ibor|muni|cpi|inflation|tips)\b|€str"
)
INDEX_TENOR = re.compile(
    r"(?i)\b([0-9]{1,2})[- ]?(?:m|mo|months?) (?:usd )?(?:l|eur)ibor"
    r"|(?:l|eur)ibor[- ]([0-9]{1,2})m\b(?! ?(?:-|to) ?[0-9])"
)
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
DATE = re.compile(
    r"(?i)(?<![0-9a-z])(?:[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.](?:[0-9]{4}|[0-9]{2})"
    rf"|20[0-9]{{6}}|[0-9]{{1,2}}(?:st|nd|rd|th)?[- ]?{_MONTH}(?:[-, ]*(?:[0-9]{{4}}|[0-9]{{2}}(?!:)))?"
    rf"|{_MONTH}\.? [0-9]{{1,2}}(?:st|nd|rd|th)?,? [0-9]{{4}})(?![0-9])"
)


def to_the_point(text: str) -> str:
    """Return the text without the phrases that claim nothing about the records, such as "Excludes cancelled trades"."""
    return _BESIDE_THE_POINT.sub(";", text.replace("_", " ")).strip()


def currencies_in(text: str) -> dict[str, str]:
    """Return the currencies other than the US dollar that a text names, each with the words that name it."""
    found = {each.upper(): each for each in re.findall(rf"(?i)\b(?:{FOREIGN_CODES})\b", text)}
    for code, words in _CURRENCY_NAMES.items():
        if match := re.search(words, text, re.IGNORECASE):
            found.setdefault(code, match[0])
    return found

"""Read Treasury futures that are named by their root alone, and their rolls."""

import re
from dataclasses import replace

from desk.market.bond_futures import BondContract
from desk.workflows.entry.packages.dealing_words import BUYS, SELLS
from desk.workflows.entry.packages.outrights import read_outright
from desk.workflows.entry.packages.phrase import STAND_IN_LOTS, Phrase
from desk.workflows.entry.packages.request import ON_A_PRICE, Kind, Request
from desk.workflows.entry.packages.treasury_spreads import ROOT
from desk.workflows.entry.shorthand_words import MONTH_WORD, ShorthandError
from desk.workflows.entry.typed_sizes import is_dv01

_MONTH = "[hmuz][0-9]{1,2}"
_ROLL = "(?:roll|calendar|cal)(?: +(?:spread|sprd))?"
# Two months of one future are a roll without the word.
ROLL = (
    f"(?:the +)?(?P<root>{ROOT})(?: ?(?P<front>{_MONTH})(?:(?: */ *|-|)(?P=root)?(?P<back>{_MONTH}))?)?"
    f"(?(back)(?: +{_ROLL})?| +{_ROLL})"
)
# US and TY are words of chat too, so a root alone is a future only in capitals, and just after a side or a size.
BARE_ROOT = f"(?:{BUYS}|{SELLS}|dv01|\\S+/bp) +(?:(?:of|in|the) +)?((?-i:{ROOT.upper()}))"
_A_TERM = r"[0-9]+ ?(?:y|yrs?|years?|s)\S*|ct[0-9]+|bonds?|bills?|notes?|[0-9]+[/-][0-9]+[/-][0-9]+"


def name_front_contract(phrase: Phrase) -> None:
    """Have shorthand read the root of `buy TY` or `sell 50k dv01 of WN` as its front contract."""
    if (
        (match := phrase.find(BARE_ROOT))
        and not phrase.find(_A_TERM)
        and not phrase.find(f"{_MONTH}|{MONTH_WORD}[0-9]*")
    ):
        phrase.replace(phrase.word(match, 1), BondContract.named(match[1], phrase.engine.market.date).code)


def read_roll(phrase: Phrase, match: re.Match[str]) -> Request:
    """Return a roll in equal lots, as the exchange deals it: a buyer buys the earlier contract."""
    word, today = phrase.word(match), phrase.engine.market.date
    front = BondContract.named(match["root"] + (match["front"] or ""), today)
    year, month = divmod(12 * front.year + front.month + 2, 12)
    back = BondContract.named(match["root"] + match["back"], today) if match["back"] else None
    back = back or replace(front, year=year, month=month + 1)
    if (back.year, back.month) <= (front.year, front.month):
        raise ShorthandError(word, "must run from the earlier contract to the later, since a buyer buys the earlier")
    phrase.replace(word, front.code)
    phrase.take_all("the")
    read = phrase.shorthand()
    size = read.fields.get("quantity", STAND_IN_LOTS)
    if "price" in read.said or is_dv01(size) or "quantity" not in read.fields:
        raise ShorthandError(
            word,
            f"needs a number of lots, and is dealt at mid, as in buy 100 {match['root'].upper()} roll; for "
            "other prices or sizes write both legs, joined by vs",
        )
    first = read_outright(phrase, read)
    side = ON_A_PRICE[first.side == ON_A_PRICE[0]]
    legs = first.legs[0], phrase.draft(read, contract=back.code, side=side)
    asked = ("a roll is dealt at each contract's mid; for other prices write both legs, joined by vs",)
    return Request(
        Kind.LIST,
        f"{front.code}/{back.code} roll",
        legs,
        sided=first.sided,
        movers=(),
        notes=("A roll is in equal lots, and its buyer buys the earlier contract.",),
        cautions=(*first.cautions, *asked),
        questions=(*first.questions, *asked),
    )

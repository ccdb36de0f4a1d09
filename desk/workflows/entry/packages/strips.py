"""Read packages of short-term rate futures: packs, bundles, calendar spreads and flies."""

import re
from itertools import pairwise
from typing import NamedTuple

from desk.errors import InputError
from desk.market.contracts import PACKS, QUOTED_FUTURES, SCREEN_ROOTS, Contract, screen_code, usual_product
from desk.market.market import Market
from desk.risk.levels import PRICE
from desk.text import listed
from desk.workflows.entry.packages.building import packaged
from desk.workflows.entry.packages.curve_trades import FLATTENER, FLY, STEEPENER
from desk.workflows.entry.packages.dealing_words import (
    BUYS,
    PUT_ON,
    SELLS,
    TypedLevel,
    restate_side,
    size_of,
    take_level,
    take_view,
    typed_level,
)
from desk.workflows.entry.packages.marking import level_over
from desk.workflows.entry.packages.phrase import NUMBER, STAND_IN_LOTS, Phrase
from desk.workflows.entry.packages.request import ON_A_PRICE, Kind, Request
from desk.workflows.entry.packages.shapes import FUTURES_WEIGHTS
from desk.workflows.entry.packages.treasury_spreads import FUTURE
from desk.workflows.entry.shorthand_words import MONTH_CODE, ShorthandError, Word
from desk.workflows.entry.typed_sizes import amount_in, is_dv01
from desk.workflows.entry.typed_terms import usual_index

_COLOURS = [name.lower().removesuffix("s") for name in PACKS]
_COLOUR = f"(?:{'|'.join(_COLOURS)})"
PACK_NAMES = f"{_COLOUR}s?(?:(?: */ *|-| +(?:vs|v) +){_COLOUR}s?){{1,2}}(?: +packs?)?|{_COLOUR}s? +packs?|{_COLOUR}s"
_YEARS = "([0-9]{1,2})[ -]?(?:y|yrs?|years?)"
BUNDLE = f"{_YEARS} +(?:(?:{'|'.join(SCREEN_ROOTS)}|sofr) +)?bundles?|bundles? +{_YEARS}"
_ROOT = f"(?:{'|'.join(SCREEN_ROOTS)})"
JOINED_CONTRACTS = f"{_ROOT} ?{MONTH_CODE}(?:(?: */ *|-|)(?:{_ROOT})?{MONTH_CODE}){{1,2}}"
SPACED_CONTRACTS = f"{_ROOT}{MONTH_CODE}(?: +(?:(?:vs|v) +)?(?:{_ROOT})?{MONTH_CODE}){{1,2}}"
VERSUS_CONTRACTS = f"{_ROOT}{MONTH_CODE} +(?:vs|v) +{_ROOT}{MONTH_CODE}"
BARE_MONTHS = f"{MONTH_CODE}(?:(?: */ *|-|){MONTH_CODE}){{1,2}}"
IN_LOTS = "[0-9,]+ *(?:lots?|contracts|cts|x)|futures|futs"
_BOUGHT = f"(?:{BUYS}|{SELLS}) +[0-9,]+(?= +{BARE_MONTHS}(?!\\S))"
SPREAD_WORDS = f"{FLY}|calendar|cal|spread|sprd|switch|roll"
_PRODUCT_WORDS = {
    **{root.lower(): product for root, product in SCREEN_ROOTS.items()},
    "sofr": "SR3",
    "eurodollar": "ED",
}


class Strip(NamedTuple):
    """The words that name a package of futures, and its contracts: one list for each contract, pack or bundle."""

    word: Word
    name: str
    groups: list[list[Contract]]


def find_strip(phrase: Phrase) -> Strip | None:
    """Return the package of futures that the line names, or None."""
    market = phrase.engine.market
    is_named = phrase.find(f"{SPREAD_WORDS}|{STEEPENER}|{FLATTENER}")
    if phrase.find("call|put"):
        return None
    if match := phrase.find(f"{JOINED_CONTRACTS}|{VERSUS_CONTRACTS}") or (is_named and phrase.find(SPACED_CONTRACTS)):
        contracts = _contracts_in(phrase.word(match), market)
        return Strip(phrase.word(match), "/".join(each.code for each in contracts), [[each] for each in contracts])
    # Months alone are IMM swaps, unless they are dealt in lots.
    if (
        (match := phrase.find(BARE_MONTHS))
        and phrase.find(f"{IN_LOTS}|{_BOUGHT}")
        and not phrase.find(f"{FUTURE}|{_YEARS}")
    ):
        word = phrase.word(match)
        contracts = _contracts_in(word, market, _product(phrase, word))
        return Strip(word, "/".join(each.code for each in contracts), [[each] for each in contracts])
    if match := phrase.find(BUNDLE):
        word, years = phrase.replace(phrase.word(match)), int(match[1] or match[2])
        if not 1 <= years <= len(PACKS):
            raise ShorthandError(word, f"must be of 1 to {len(PACKS)} years")
        return Strip(word, f"{years}y bundle", [_quarterlies(phrase, word)[: 4 * years]])
    # With a contract or a term of its own, the line is a single deal, and a colour is part of a name.
    if (match := phrase.find(PACK_NAMES)) and not phrase.find(
        f"{_ROOT}{MONTH_CODE}|(?:[0-9]+[my])?{_YEARS}|[0-9-]{{10}}"
    ):
        word, colours = phrase.replace(phrase.word(match)), re.findall(_COLOUR, match[0].lower())
        strip = _quarterlies(phrase, word)
        groups = [strip[4 * _COLOURS.index(each) :][:4] for each in colours]
        return Strip(word, "/".join(f"{each}s" for each in colours), groups)
    return None


def _contracts_in(word: Word, market: Market, root: str = "") -> list[Contract]:
    contracts = []
    for named, month in re.findall(f"({_ROOT})? ?({MONTH_CODE})", word.text, re.IGNORECASE):
        root = named or root
        contracts.append(Contract.named(screen_code(root + month, market.date, "line"), market.date))
    if len({each.product for each in contracts}) > 1:
        raise ShorthandError(word, "mixes two products; write each leg with its own size, joined by vs")
    return contracts


def _product(phrase: Phrase, word: Word) -> str:
    """Return the three-month future that the line names, or else the book's."""
    market, named = phrase.engine.market, phrase.take("|".join(_PRODUCT_WORDS))
    said = [
        _PRODUCT_WORDS[each]
        for each in f"{word.text} {named.text if named else ''}".lower().split()
        if each in _PRODUCT_WORDS
    ]
    product = said[0] if said else usual_product(market.setup.index(usual_index(market)))
    if not product or QUOTED_FUTURES[product].monthly:
        raise ShorthandError(word, "needs three-month futures; name them, as in SR3 reds")
    return product


def _quarterlies(phrase: Phrase, word: Word) -> list[Contract]:
    """Return ten years of quarterly contracts from the first white."""
    market, product = phrase.engine.market, _product(phrase, word)
    front = Contract.front(market.date, product, market.setup).quarterly
    return [front.later(3 * quarter) for quarter in range(4 * len(PACKS))]


def read_strip(phrase: Phrase, strip: Strip) -> Request:
    """Return a pack or a bundle, whose level is its mean price, or a spread or a fly, whose level is in bp of price."""
    word, name, groups = strip
    market, is_pack = phrase.engine.market, len(groups) == 1
    if any(first >= second for first, second in pairwise(groups)):
        raise ShorthandError(word, "must run from the earliest to the latest, since a buyer buys the earliest")
    if missing := [each.code for group in groups for each in group if each.code not in market.quotes]:
        raise ShorthandError(word, f"needs {listed(missing, 4)}, for which there is no quote on {market.date}")
    phrase.replace(word, groups[0][0].code)
    if not is_pack:
        if len(groups) == 2 and (fly := phrase.take(FLY)):
            raise ShorthandError(fly, f"needs three legs, and {name} has two")
        phrase.take_all(SPREAD_WORDS)
    phrase.take_all(f"the|futures|futs|packs?|{PUT_ON}")
    view = take_view(phrase, STEEPENER, FLATTENER) if len(groups) == 2 else None
    restate_side(phrase, view, name, on_a_price=True)
    typed = take_level(phrase) or _signed(phrase)
    if thousands := phrase.find(rf"\$?{NUMBER}k(?! +(?:dv01|01|lots|contracts|per|a))"):
        phrase.replace(phrase.word(thousands), size_of(phrase, {"notional": thousands[0]}))
    read = phrase.shorthand()
    typed = typed_level(phrase, typed, read, "price")
    if is_pack and typed and not typed.from_mid and typed.value < 50:
        raise ShorthandError(
            typed.word,
            "could be a change since the close, or a distance from mid; write the mean price, as in 96.25, or mid-0.25",
        )
    size, side = read.fields.get("quantity", phrase.matched_size), read.fields.get("side", ON_A_PRICE[0])
    lots = _lots(size or STAND_IN_LOTS, groups[0])
    weights = [
        weight / len(group) for weight, group in zip(FUTURES_WEIGHTS[len(groups)], groups, strict=True) for _ in group
    ]
    legs = [
        phrase.draft(
            read,
            contract=each.code,
            side=side if weight > 0 else ON_A_PRICE[side == ON_A_PRICE[0]],
            quantity=f"{lots * abs(weight):f}",
            price="",
        )
        for weight, group in zip(FUTURES_WEIGHTS[len(groups)], groups, strict=True)
        for each in group
    ]
    kind, level = (
        (Kind.PACK, level_over(legs, weights, PRICE)) if is_pack else (Kind.CALENDAR, level_over(legs, weights))
    )
    return packaged(phrase, read, kind, name, legs, level, range(len(groups[0])), typed, sized=bool(size))


def _signed(phrase: Phrase) -> TypedLevel | None:
    """Remove a level with a minus sign or a decimal point, which cannot be the number of contracts."""
    match = phrase.find(rf"(?:at +|@ *)?(-{NUMBER}|[0-9]*\.[0-9]+)")
    return TypedLevel(phrase.replace(phrase.word(match)), float(match[1])) if match else None


def _lots(size: str, group: list[Contract]) -> float:
    """Return the number of each contract. A DV01 is that of the whole pack, or of a spread's first leg."""
    typed = amount_in(size, "quantity")
    if not is_dv01(size):
        return typed
    each = len(group) * group[0].spec.basis_point_value
    if not (lots := round(typed / each)):
        raise InputError(f"a DV01 of ${typed:g} is under half that of one lot, which is ${each:g}", "quantity")
    return lots

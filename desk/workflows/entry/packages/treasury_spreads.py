"""Read a swap against a Treasury: a spreadover, against the benchmark, or an invoice spread, against a future."""

import re

from desk.errors import InputError
from desk.files.spellings.written_dates import MONTHS
from desk.market.bond_futures import BOND_FUTURES, BondContract
from desk.market.contracts import MONTH_LETTERS
from desk.market.indexes import TREASURY
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.pricing.products.baskets import cheapest_in_basket
from desk.text import figure, listed, plain, quoted
from desk.trades.futures import BondFuture
from desk.workflows.entry.grammar.rules import Role
from desk.workflows.entry.packages.building import packaged, sized_dv01
from desk.workflows.entry.packages.dealing_words import (
    BUYS,
    PAYS,
    PUT_ON,
    RECEIVES,
    SELLS,
    TypedLevel,
    View,
    restate_side,
    size_of,
    take_level,
    take_view,
    typed_level,
)
from desk.workflows.entry.packages.marking import level_over, with_terms
from desk.workflows.entry.packages.phrase import STAND_IN_LOTS, STAND_IN_NOTIONAL, TAKEN, Phrase
from desk.workflows.entry.packages.request import ON_A_RATE, Kind, Request
from desk.workflows.entry.packages.shapes import TREASURY_WEIGHTS
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_words import ShorthandError, Word
from desk.workflows.entry.typed_sizes import dv01_size
from desk.workflows.entry.typed_terms import Draft, drafted

WIDENER, TIGHTENER = "wideners?", "tighteners?|narrowers?"
INVOICE = "(?:invoices?|inv|ivsp|invsp)(?: +(?:spreads?|swap|sprd|spd))?"
HELD = f"(long|short)(?= +(?:the +)?(?:[0-9]|{TAKEN}))"  # not the long bond, or a short stub
TREASURIES = "ust|usts|tsy|tsys|treasury|treasuries|benchmark"
_TERM = "[0-9]{1,2}(?:[ -]?(?:y|yrs?|years?)|'?s)"
SPREADOVER = (
    f"(?:spread|sprd)[ -]?overs?(?: +(?:{TREASURIES}))?|(?:swap ?|headline +(?:swap +)?)(?:spreads?|sprds?)"
    "|spreads|sprds|spds"
)
PLAIN_SPREAD = f"{_TERM} +(spread|sprd|spd|(?:swap +)?(?:vs|v|over|against) +(?:{TREASURIES}|cash))"
_NOT_A_SWAP = "payer|receiver|cap|floor|call|put|basis|[a-z0-9-]+/[a-z][a-z0-9-]+(?<!/bp)"
_ROOTS = [alias for root, spec in BOND_FUTURES.items() if spec.curve == TREASURY for alias in (root, *spec.aliases)]
ROOT = f"(?:{'|'.join(_ROOTS)})"
FUTURE = f"{ROOT}(?:[hmuz][0-9]{{1,2}})?"
TWO_FUTURES = f"({FUTURE}) */ *({FUTURE})"
_WHOLE = "[0-9]+(?:,[0-9]{3})*"
_HEDGE_SIDE = {"pay": "buy", "receive": "sell"}


def find_spreadover(phrase: Phrase) -> Word | None:
    if phrase.find(_NOT_A_SWAP):
        return None
    if match := phrase.find(SPREADOVER):
        return phrase.word(match)
    if match := phrase.find(PLAIN_SPREAD):
        return phrase.word(match, 1)
    match = phrase.find(f"{WIDENER}|{TIGHTENER}")
    return Word("", match.start()) if match else None


def read_spreadover(phrase: Phrase, word: Word) -> Request:
    """Return a spot swap against the benchmark Treasury of its term, in equal DV01."""
    if word.text:
        phrase.refuse_if_a_name(phrase.replace(word), "a swap against its Treasury")
    read, typed = _swap_leg(phrase, word, "a swap spread")
    term = read.fields.get("maturity", "").upper()
    if read.fields.get("effective", "spot") != "spot" or "roll" in read.fields or not re.fullmatch("[0-9]+Y", term):
        raise ShorthandError(
            word,
            "needs a spot swap of a benchmark's term, as in 10y spreadover. For a switch write 2s10s, and for any "
            "other swap against a bond write both, joined by vs",
        )
    if typed and word.bare in ("spread", "sprd", "spd") and not typed.from_mid:
        phrase.questions.append(
            f"{typed.word.text} is read as the swap's spread over the Treasury, which is dealt too; for a spread on "
            f"the index write spread_bp={plain(typed.value)}"
        )
    size = size_of(phrase, read.fields)
    swap = phrase.draft(read, side=read.fields.get("side", "pay"), notional=size or STAND_IN_NOTIONAL, rate="par")
    legs = swap, benchmark_leg(phrase, read, term, swap.trade.terms.side, sized_dv01(phrase, swap, size))
    name = f"{term.lower()} spreadover"
    return packaged(
        phrase, read, Kind.SPREADOVER, name, legs, level_over(legs, TREASURY_WEIGHTS), [0], typed, sized=bool(size)
    )


def benchmark_leg(phrase: Phrase, read: Shorthand, term: str, side: str, size: float | str) -> Draft:
    """Return the benchmark Treasury that hedges a swap on `side`. `size` is a DV01 in dollars, or a typed face."""
    benchmark = _benchmark(term.upper(), phrase.engine.market)
    terms = {"type": "bond", "rate": plain(benchmark.coupon or 0.0), "maturity": str(benchmark.end), "price": "100"}
    if benchmark.start:
        terms |= {"effective": str(benchmark.start)}
        if benchmark.start > phrase.engine.market.date:  # it is traded when-issued
            terms |= {"settlement": str(benchmark.start)}
    if isinstance(size, str):
        return _treasury_leg(phrase, read, side, terms | {"notional": size})
    bond = _treasury_leg(phrase, read, side, terms | {"notional": STAND_IN_NOTIONAL})
    face = vars(bond.trade.terms)["notional"] * size / sized_dv01(phrase, bond)
    return Draft(with_terms(bond.trade, notional=round(face, -3)))


def _benchmark(term: str, market: Market) -> Quote:
    bonds = {each.term: each for each in market.quotes.values() if each.kind == "bond" and each.coupon and each.end}
    if term not in bonds:
        raise InputError(
            f"there is no {term} benchmark Treasury on {market.date}: the quote {TREASURY} bond {term}, with its "
            f"coupon and maturity, is missing. The book has {listed(list(bonds)) or 'no benchmarks'}",
            "line",
        )
    return bonds[term]


def read_invoice(phrase: Phrase, word: Word) -> Request:
    """Return Treasury futures against a swap from their last delivery day to the cheapest bond's maturity.

    Two futures, as in FV/TY, make a switch of two such spreads in equal DV01. Its side and its size are the second's.
    """
    phrase.refuse_if_a_name(phrase.replace(word), "an invoice spread")
    if pair := phrase.find(TWO_FUTURES):
        named, codes = phrase.word(pair), [pair[1], pair[2]]
        phrase.take_all("switch|curve|box")
    else:
        named, code = _named_future(phrase, word)
        codes = [code]
    lots = _take_lots(phrase)
    if thousands := phrase.find("[1-9](?:\\.[0-9]+)?k(?! +(?:dv01|01|per|a)(?!\\S))"):
        phrase.questions.append(
            f"{quoted(thousands[0])} is read as a DV01; for contracts write {1000 * float(thousands[0][:-1]):.0f} lots"
        )
    contracts = [BondContract.named(each, phrase.engine.market.date).code for each in codes]
    phrase.replace(named, "10y")  # a stand-in, until the bond is known
    read, typed = _swap_leg(phrase, word, "an invoice spread")
    if "effective" in read.fields or "roll" in read.fields:
        raise ShorthandError(word, "starts on the future's last delivery day, so it takes no start of its own")
    if (size := size_of(phrase, read.fields)) and lots:
        raise ShorthandError(lots, "gives a second size; write the contracts, the swap's notional or the DV01")
    side, sized = read.fields.get("side", "pay"), bool(size or lots)
    legs = _invoice_legs(phrase, read, named, contracts[-1], side, size, lots)
    name = f"{'/'.join(contracts)} invoice"
    if not contracts[1:]:
        return packaged(
            phrase, read, Kind.INVOICE, name, legs, level_over(legs, TREASURY_WEIGHTS), [0], typed, sized=sized
        )
    dv01 = dv01_size(sized_dv01(phrase, legs[0], size))
    other = ON_A_RATE[side == ON_A_RATE[0]]
    legs = _invoice_legs(phrase, read, named, contracts[0], other, "" if phrase.level_only else dv01, None) + legs
    if legs[0].trade.terms.last_day >= legs[2].trade.terms.last_day:
        raise ShorthandError(named, "must run from the shorter future to the longer, whose side is the switch's")
    level = level_over(legs, (*(-each for each in TREASURY_WEIGHTS), *TREASURY_WEIGHTS))
    return packaged(phrase, read, Kind.SWITCH, name, legs, level, [2], typed, sized=sized)


def _invoice_legs(
    phrase: Phrase, read: Shorthand, named: Word, contract: str, side: str, size: str, lots: Word | None
) -> list[Draft]:
    """Return one invoice spread's swap and future, in `size` or in `lots`."""
    quantity = re.sub("[^0-9]", "", lots.text) if lots else STAND_IN_LOTS
    try:
        future = _treasury_leg(phrase, read, side, {"type": "bond_future", "contract": contract, "quantity": quantity})
    except InputError as error:
        raise ShorthandError(lots if lots and error.field == "quantity" else named, f"is refused: {error}") from None
    terms = future.trade.terms
    assert isinstance(terms, BondFuture)
    _check_cheapest(phrase, terms)
    life = {"side": side, "rate": "par", "effective": str(terms.last_day), "maturity": str(terms.maturity)}
    each = sized_dv01(phrase, future) / terms.quantity
    if size:
        wanted = sized_dv01(phrase, phrase.draft(read, **life, notional=size), size)
        if not (count := round(wanted / each)):
            raise InputError(f"its DV01 of ${figure(wanted)} is under half that of one {contract} contract", "notional")
        future = Draft(with_terms(future.trade, quantity=count))
    swap = phrase.draft(read, **life, notional=size or dv01_size(each * terms.quantity))
    return [swap, future]


def _named_future(phrase: Phrase, invoice: Word) -> tuple[Word, str]:
    """Return the words that name an invoice spread's future, by its code or as `ultra 10y` does, and its code."""
    if match := phrase.find(f"(mar(?:ch)?|june?|sep(?:t|tember)?|dec(?:ember)?) +({ROOT})"):
        month, today = MONTHS[match[1].lower()], phrase.engine.market.date
        return phrase.word(
            match
        ), f"{match[2]}{MONTH_LETTERS[month - 1]}{(today.year + (month < today.month)) % 100:02}"
    if match := phrase.find(FUTURE):
        return phrase.word(match), match[0]
    for token in phrase.tokens():
        if token.role is Role.ROOT and token.value in _ROOTS:
            return token.word, token.value
    if match := phrase.find("(?:(?:classic|long) +)?bond|classic"):
        return phrase.word(match), "ZB"
    raise ShorthandError(invoice, f"needs its Treasury future, as in TYZ6 invoice; the roots are {listed(_ROOTS)}")


def _take_lots(phrase: Phrase) -> Word | None:
    """Remove the number of contracts: one that is called so, stands before the future, or is too large for a level."""
    patterns = (
        f"{_WHOLE} *(?:lots?|contracts|cts|x)",
        f"{_WHOLE}(?= +(?:of +)?{FUTURE}(?!\\S))",
        "(?:[0-9]{3,5}|[0-9]{1,2},[0-9]{3})(?! +(?:m|mm|mio|mn|mil|million|dv01|01|bps?)(?!\\S))",
    )
    return next(filter(None, map(phrase.take, patterns)), None)


def _check_cheapest(phrase: Phrase, future: BondFuture) -> None:
    """Refuse a future whose bond is only assumed, and ask about one that is taken from the quotes."""
    market = phrase.engine.market
    if cheapest_in_basket(BondContract.named(future.contract), market):
        return
    missing = f"the book has no delivery basket for {future.contract}"
    if not any(each.kind == "bond" and each.end == future.maturity for each in market.quotes.values()):
        raise InputError(f"{missing}, and quotes no bond that it delivers; import its basket", "line")
    phrase.questions.append(
        f"{missing}, so the swap ends with the cheapest quoted bond, the {plain(round(100 * future.rate, 6))}% of "
        f"{future.maturity}; import the basket for the market's own"
    )


def _swap_leg(phrase: Phrase, word: Word, what: str) -> tuple[Shorthand, TypedLevel | None]:
    """Read the rest of the line as the swap, and return it with the typed level."""
    view = take_view(phrase, WIDENER, TIGHTENER)
    if not view and not phrase.find(f"{PAYS}|{RECEIVES}|{BUYS}|{SELLS}") and (held := phrase.find(HELD)):
        view = View(phrase.replace(phrase.word(held)), rising=held[1].lower() == "long")
    restate_side(phrase, view, what)
    phrase.take_all(f"the|{PUT_ON}")
    typed, read = take_level(phrase), phrase.shorthand()
    if read.fields["type"] != "swap" or "upfront" in read.fields:
        raise ShorthandError(word, "needs a plain swap at par; for anything else write each leg, joined by vs")
    return read, typed_level(phrase, typed, read, "rate")


def _treasury_leg(phrase: Phrase, read: Shorthand, side: str, terms: dict[str, str]) -> Draft:
    """Return the bond or the future that hedges a swap on `side`, under the swap's names."""
    facts: dict[str, str] = {
        name: text for name, text in read.fields.items() if name in ("counterparty", "portfolio", "trade_date")
    }
    return drafted({**terms, "side": _HEDGE_SIDE.get(side, side), **facts, **phrase.facts}, phrase.engine)

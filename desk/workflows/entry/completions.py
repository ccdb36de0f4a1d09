"""Complete the word at the cursor in a line of shorthand."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from desk.dates.tenors import third_wednesday
from desk.market.bond_futures import BOND_FUTURES, BondContract
from desk.market.contracts import SCREEN_ROOTS
from desk.market.indexes import TREASURY
from desk.market.market import Market
from desk.trades.strategies import RIGHTS
from desk.trades.terms import CHOICES
from desk.workflows.entry.grammar.calendar_words import IMM_MONTHS
from desk.workflows.entry.grammar.plain_words import COLUMNS
from desk.workflows.entry.packages.phrase import Names
from desk.workflows.entry.packages.vocabulary import PACKAGE_WORDS
from desk.workflows.entry.shorthand_words import LONGEST_WORD

MOST_COMPLETIONS = 12
_LONGEST_PHRASE = 4  # words
_COMING = 8  # meetings, and IMM dates
# One spelling of each market word, with the likeliest first.
MARKET_WORDS = {
    "pay": "the desk pays fixed",
    "rec": "the desk receives fixed",
    "buy": "the desk buys",
    "sell": "the desk sells",
    "cust pays": "the desk receives fixed",
    "cust recs": "the desk pays fixed",
    "sofr": "the index",
    "ff": "the Fed funds index",
    "effr": "the Fed funds index",
    "ff basis": "Fed funds against the usual index",
    "term sofr": "one-month Term SOFR",
    "libor": "three-month LIBOR",
    "mid": "the level at mid, or as in mid-0.25",
    "par": "the par rate",
    "fwd": "a forward start, as in 2y fwd 10y",
    "imm": "from the next IMM date",
    "mac": "a market-agreed-coupon swap",
    "fomc": "from one of the Fed's decisions to the next",
    "fra": "an FRA, as in fra 3x6",
    "spot": "the usual start",
    "starting": "the start, as in starting 15mar27",
    "today": "a start today",
    "tomorrow": "a start on the next business day",
    "dv01": "a size as a DV01, as in 25k dv01",
    **dict.fromkeys(("monthly", "quarterly", "semi", "annual"), "a payment frequency"),
    "semi bond": "a semi-annual 30/360 fixed leg",
    "annual money": "an annual ACT/360 fixed leg",
    **dict.fromkeys(("act/360", "act/365", "act/act", "30/360"), "the fixed leg's day count"),
    "zero coupon": "one payment on each leg, at maturity",
    "amort": "amortising in a straight line",
    "mortgage": "amortising with level payments",
    "eom": "month-end rolls",
    "averaged": "an averaged floating rate",
    "arrears": "a rate that is set in arrears",
    "note": "a benchmark Treasury, as in 10y note",
    **dict.fromkeys(("bond", "bill", "frn", "cap", "floor", "collar", "basis"), "the product"),
    "payer": "a swaption to pay fixed",
    "receiver": "a swaption to receive fixed",
    "atm": "at the money",
    "straddle": "a payer and a receiver at one strike",
    "strangle": "a receiver and a payer, as in strangle 100 wide",
    "risk reversal": "a payer bought and a receiver sold",
    **{f"{right} spread": "the first strike bought and the second sold" for each in RIGHTS.values() for right in each},
    "cap/floor straddle": "a cap and a floor at one strike",
    "corridor": "a cap spread",
    "wide": "the distance between strikes, as in 100 wide",
    "zero cost": "no premium, with the other strike solved for",
    "solve strike": "the strike that gives the premium",
    "floored": "a swap whose index has a floor, by default at zero",
    "capped at": "a swap whose index has a cap",
    "midcurve": "an option on a later swap, as in 1y1y5y",
    "bermudan": "an option with many exercise dates",
    **dict.fromkeys(("call", "put"), "an option on a future or a bond"),
}


class Completion(NamedTuple):
    """Text to put in place of `length` characters of the line from `start`, and what it is."""

    text: str
    meaning: str
    start: int
    length: int


def completions(line: str, cursor: int, market: Market, names: Names) -> list[Completion]:
    """Return the ways to finish the word at the cursor, best first. It prices nothing, and never raises.

    A name or a phrase of several words is completed from its first word, if the line has that.
    """
    first = max(cursor - LONGEST_WORD, 0)
    typed = line[first:cursor]
    if not typed or typed[-1].isspace() or typed[-1] == ";":
        return []
    end = cursor + len(re.split(r"[\s;]", line[cursor : cursor + LONGEST_WORD])[0])
    starts = [first + match.start() for match in re.finditer(r"[^\s;]+", typed)][-_LONGEST_PHRASE:]
    offers = list(_offers(line[starts[-1] : cursor], market, names))
    for start in starts:  # the longest phrase that has completions is the one that is being typed
        begun = line[start:cursor].casefold().replace('"', "")
        found = {
            text: meaning for text, meaning in reversed(offers) if text.casefold().replace('"', "").startswith(begun)
        }
        ordered = [text for text, _ in offers if text in found]
        if start == starts[-1] and len(begun) > 1:
            later = {_as_typed(name): name for name in sorted(names["counterparty"]) if f" {begun}" in name.casefold()}
            found |= {text: "a counterparty" for text in later if text not in found}
            ordered += later
        if line[start] == '"':
            ordered = [text for text in ordered if found[text] == "a counterparty"]
        if ordered and begun:
            whole = line[start:end].casefold()
            texts = [text for text in dict.fromkeys(ordered) if text.casefold() != whole]
            return [Completion(text, found[text], start, end - start) for text in texts[:MOST_COMPLETIONS]]
    return []


def _offers(word: str, market: Market, names: Names) -> Iterator[tuple[str, str]]:
    """Yield all that could be typed, each with what it is. `word` is the one at the cursor."""
    if word.startswith("#"):
        yield from ((f"#{_in_quotes(name)}", "a portfolio") for name in sorted(names["portfolio"]))
    elif "=" in word:
        column = word.partition("=")[0].lower()
        choices = names.get(column) or CHOICES.get(column) or (_indexes(market) if column.endswith("index") else ())
        yield from ((f"{column}={_in_quotes(each)}", f"the {column.replace('_', ' ')}") for each in choices)
    else:
        yield from (MARKET_WORDS | PACKAGE_WORDS).items()
        yield from ((_as_typed(name), "a counterparty") for name in sorted(names["counterparty"]))
        yield from _dates(market)
        yield from _listed(market)
        yield from ((name, "an index") for name in _indexes(market))
        yield from ((f"{column}=", "a term, by its column in a trades file") for column in dict.fromkeys(COLUMNS))


def _indexes(market: Market) -> list[str]:
    """Return the book's indexes, leaving out the plain SOFR of `MARKET_WORDS`."""
    return [name for name in market.setup.indexes if name.lower() not in MARKET_WORDS]


def _dates(market: Market) -> Iterator[tuple[str, str]]:
    """Yield the coming meetings and IMM dates."""
    today = market.date
    for day in market.setup.meetings.coming(today)[:_COMING]:
        meaning = f"from the Fed's decision of {day}"
        yield f"{day:%b%y} fomc".lower(), meaning
        yield f"fomc {day:%b%y}".lower(), meaning
    quarters = [
        (code, third_wednesday(today.year + years, month)) for years in range(3) for code, month in IMM_MONTHS.items()
    ]
    for code, day in [each for each in quarters if each[1] >= today][:_COMING]:
        meaning = f"from the IMM date {day}"
        yield f"{code.upper()}{day.year % 10}", meaning
        yield f"{day:%b%y} imm".lower(), meaning


def _listed(market: Market) -> Iterator[tuple[str, str]]:
    """Yield the quoted futures under each of their roots, the front Treasury futures, and the benchmarks."""
    for quote in market.quotes.values():
        if quote.kind == "future":
            code, root = quote.term, quote.term[:-3]
            yield code, "a futures contract"
            aliases = (alias for alias, product in SCREEN_ROOTS.items() if product == root != alias)
            yield from ((f"{alias}{code[-3]}{code[-1]}", f"the futures contract {code}") for alias in aliases)
        elif quote.curve == TREASURY and quote.kind == "bond" and quote.term.endswith("Y"):
            yield f"CT{quote.term[:-1]}", f"the {quote.term} benchmark Treasury"
    for root, spec in BOND_FUTURES.items():
        front = BondContract.named(root, market.date)
        for code in (front.code, front.following.code) if front.is_treasury else ():
            yield code, "a Treasury future"
            yield from ((f"{alias}{code[-3]}{code[-1]}", f"the Treasury future {code}") for alias in spec.aliases)


def _in_quotes(text: str) -> str:
    return f'"{text}"' if " " in text else text


def _as_typed(name: str) -> str:
    """Return a counterparty's name as a line needs it: in quotes if it has a character that would be read otherwise."""
    return f'"{name}"' if re.search("[;=#@]", name) or not name[0].isalpha() else name

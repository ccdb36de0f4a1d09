"""Futures that are named by a root and a month, and the book's benchmark Treasuries."""

import re

from desk.market.bond_futures import BOND_FUTURES, BondContract
from desk.market.contracts import PACKS, QUOTED_FUTURES, SCREEN_ROOTS, Contract, screen_code, usual_product
from desk.market.indexes import TREASURY
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.text import listed, plain, quoted
from desk.workflows.entry.grammar.calendar_words import FUTURES, IMM_MONTHS, MONTH, TERM, term_of
from desk.workflows.entry.grammar.days import month_of
from desk.workflows.entry.grammar.rules import NUMBER, Part, Role, Rule, Said, Token, has, rest_of
from desk.workflows.entry.grammar.state import LineState
from desk.workflows.entry.market_vocabulary import COMPANY_WORDS
from desk.workflows.entry.shorthand_words import MONTH_CODE, ShorthandError
from desk.workflows.entry.typed_terms import usual_index

_BOND_ROOTS = {alias: root for root, spec in BOND_FUTURES.items() for alias in (root, *spec.aliases)}
_ROOTS = {alias.lower(): root for alias, root in (_BOND_ROOTS | SCREEN_ROOTS).items()}
_ROOT = "|".join(_ROOTS)
_BY_TERM = {"2y": "ZT", "5y": "ZF", "10y": "ZN", "30y": "ZB"}
_THEN_FUTURES = rf"(?=(?: {MONTH_CODE}| {MONTH} ?[0-9]{{0,4}})? (?:futures?|futs?)(?!\S))"
_BUYS = r"b|s|buy\S*|sell\S*|bought|bot|sold|long|short|mine|yours|bid\S*|offer\S*|lift\S*|hit\S*"
_GOVERNMENT = r"(?:us )?(?:treasury|treasuries|tsys?|usts?|t(?=[- ]?(?:note|bond)))"
_NOTE = rf"(?:{_GOVERNMENT}(?:[- ]?(?:notes?|bonds?))?|notes?|bonds)"
_OTHER_PRODUCTS = rf"cap|floor|collar|payers?|receivers?|swaption|swpt?n|swap|fra|frn|call|put|(?:{_ROOT}){MONTH_CODE}"
_COLOURS = [name.lower().removesuffix("s") for name in PACKS[:5]]
_QUARTERS = dict(zip(("mar", "jun", "sep", "dec"), IMM_MONTHS, strict=True))
_HIGHEST_YIELD = 25  # percent; a larger figure is a price


def _root(match: re.Match[str], _: Market) -> Said | None:
    """Read a root alone. As ty, us and ff are other words too, and GE is a name, the line must be a future's."""
    rest, following = rest_of(match), match.string[match.end() :].split()[:1]
    is_another = has(rf"{TERM}|[0-9.]+(?:mm?|bn)|[0-9-]{{10}}|bond|bill|frn|fomc|meeting|p|r|pay\S*|rec\S*", rest)
    has_contract = has(rf"(?:{_ROOT}|tb){MONTH_CODE}|(?!us|ty|ff|ge)(?:{_ROOT})", rest) or (
        match[1] == "us" and has("ty", rest)
    )
    is_all = not re.search("[0-9]", rest) and match[1] not in ("us", "ff", "ge")
    is_dealt = has(rf"{MONTH_CODE}|{MONTH}[0-9]*", rest) or (has("[0-9,]+", rest) and has(rf"{_BUYS}|{FUTURES}", rest))
    if is_another or has_contract or not (is_all or is_dealt) or COMPANY_WORDS.intersection(following):
        return None
    return Part(Role.ROOT, _ROOTS[match[1]])


def _by_colour(match: re.Match[str], market: Market) -> Said | None:
    """Read "red dec", which is the December among the second four quarterly contracts."""
    if not (root := usual_product(market.setup.index(usual_index(market)))):
        return None
    first, code = Contract.front(market.date, root, market.setup).quarterly, _QUARTERS[match[2][:3]]
    year = first.year + (IMM_MONTHS[code] < first.month) + _COLOURS.index(match[1])
    return Part(Role.IMM_CODE, code, str(year))


def _if_bought(match: re.Match[str], _: Market) -> Said | None:
    """Read a word such as current or cash as a Treasury, if the line buys or sells, and names no other product."""
    is_bought = has(r"b|s|buy\S*|sell\S*", match.string) and not has(_OTHER_PRODUCTS, match.string)
    return Part(Role.TREASURY) if is_bought else None


def _maturity_month(match: re.Match[str], _: Market) -> Said | None:
    return Part(Role.MONTH, match[1], match[2]) if has(rf"t|bond|{_NOTE}", match.string) else None


def _by_term(match: re.Match[str], _: Market) -> Said | None:
    return Part(Role.ROOT, root) if (root := _BY_TERM.get(term_of(match[1]))) else None


def _term_treasury(match: re.Match[str], _: Market) -> Said | None:
    """Read "10y Treasury" as the bond, unless the line is another product's, with a counterparty called Treasury."""
    rest = rest_of(match)
    is_bond = has(_BUYS, rest) and not has(f"{_OTHER_PRODUCTS}|bond|bill", rest)
    return Part(Role.TREASURY, "", term_of(match[1])) if is_bond else None


def _bill(match: re.Match[str], _: Market) -> Said | None:
    """Read a word for a bill. In one word, tbill is also the index of a swap, a cap or a floating-rate note."""
    is_bought = has(_BUYS, match.string) and not has(
        r"p|r|pay|rec\S*|frn|cap|floor|collar|payer|swaption", match.string
    )
    return Part(Role.TREASURY, "bill") if match[0] != "tbill" or is_bought else None


# A Treasury's value is "bill" if it is one, and its detail is its term if the phrase gives that.
RULES = (
    Rule(rf"({_ROOT}) ?({MONTH_CODE})(?: comdty)?(?<![0-9]{{3}})", "a futures contract", r"\1\2"),
    Rule(
        rf"^([+-])([0-9]+(?:,[0-9]{{3}})*)(?= (?:{_ROOT}) ?{MONTH_CODE}(?!\S))",
        "a number of contracts, bought or sold by its sign",
        lambda match, _: {"side": "buy" if match[1] == "+" else "sell", "quantity": match[2]},
    ),
    Rule(rf"sofr({MONTH_CODE})", "a futures contract", r"sr3\1", before_names=True),
    Rule(rf"({_ROOT})", "a futures contract", _root, before_names=True),
    Rule(rf"({_ROOT})[a1](?: comdty)?(?<!usa)", "the front futures contract", _root, before_names=True),
    Rule(rf"({TERM})(?: {_NOTE}| bond)?{_THEN_FUTURES}", "a futures contract", _by_term),
    Rule(r"ultra (?:10y?|10 ?yr|10[- ]year|tens?|10s)(?: notes?)?", "a futures contract", Part(Role.ROOT, "TN")),
    Rule(r"ultras?(?: long)?(?: bonds?)?", "a futures contract", Part(Role.ROOT, "UB")),
    Rule(rf"(?:long |classic )?bond{_THEN_FUTURES}", "a futures contract", Part(Role.ROOT, "ZB")),
    Rule(rf"(?:3m )?sofr{_THEN_FUTURES}", "a futures contract", Part(Role.ROOT, "SR3")),
    Rule(rf"1m sofr{_THEN_FUTURES}", "a futures contract", Part(Role.ROOT, "SR1")),
    Rule(rf"(?:ff|fed funds?){_THEN_FUTURES}", "a futures contract", Part(Role.ROOT, "ZQ")),
    Rule(rf"({'|'.join(_COLOURS)}) (mar(?:ch)?|june?|sept?|dec)", "a quarterly month, by its pack", _by_colour),
    Rule(r"eurodollars?", "a futures contract", Part(Role.ROOT, "ED")),
    Rule(r"futures|futs?|comdty", "a futures contract", Part(Role.ROOT)),
    Rule(r"(?:ct|gt|ust)([0-9]{1,2})y?(?: govt)?", "a benchmark Treasury", Part(Role.TREASURY, "", r"\1y")),
    Rule(
        r"long bonds?",
        "a benchmark Treasury",
        lambda match, _: (
            None if has(rf"{TERM}|[0-9-]{{10}}|call|put", match.string) else Part(Role.TREASURY, "", "30y")
        ),
    ),
    Rule(
        rf"({TERM}) treasury(?: (?:note|bond))?(?! (?:bill|fut))",
        "a benchmark Treasury",
        _term_treasury,
        before_names=True,
    ),
    Rule(rf"{_NOTE}|otr|on[- ]the[- ]run|benchmark|govt|t(?= [0-9])", "a Treasury", Part(Role.TREASURY)),
    Rule(rf"(?:{_GOVERNMENT} |t[- ]?)bills?|bills", "a Treasury bill", _bill),
    Rule(rf"(?:us|current)(?= {TERM})|(?<=[0-9][ys] )cash", "a Treasury", _if_bought, before_names=True),
    Rule(r"([0-9]\.[0-9]+)s(?: of)?", "a coupon", r"\1"),
    Rule(r"(0[1-9]|1[0-2])/((?:20)?[2-9][0-9])", "the month of a maturity", _maturity_month),
    Rule(r"floating[- ]rate note|floater", "the product", "frn"),
)


def resolve_future(state: LineState) -> None:
    """Fill the contract from a root and a month. `buy 100 Z6` is the book's usual rate future."""
    roots, fields, market = state.take(Role.ROOT), state.fields, state.market
    named, months = [each for each in roots if each.value], state.waiting(Role.MONTH, Role.IMM_CODE)
    is_listed = bool(roots) or "quantity" in fields or fields.get("type") == "future"
    in_lots = fields.get("side") in ("buy", "sell") and state.waiting(Role.NUMBER) and "type" not in fields
    is_sized = "notional" in fields or state.waiting(Role.MILLIONS, Role.TERM, Role.TREASURY, Role.MEETING)
    if named[1:] or (named and "contract" in fields):
        raise ShorthandError(named[-1].word, "names a second contract; write each as a deal of its own")
    if "contract" in fields or not (named or (months and (is_listed or (in_lots and not is_sized)))):
        if roots and "contract" not in fields:
            raise ShorthandError(roots[0].word, "needs its contract, such as SR3Z26 or TYZ6")
        return
    word = (named or months)[0].word
    if months[1:]:
        raise ShorthandError(months[1].word, "names a second contract; write each as a deal of its own")
    indexes = [] if named else state.take(Role.INDEX)[:1]
    index = indexes[0].value if indexes else usual_index(market)
    if not (root := named[0].value if named else usual_product(market.setup.index(index))):
        raise ShorthandError(word, "needs its contract's root, as in SR3Z26")
    state.place(months)
    code = _contract(root, months[0] if months else None, market)
    if fields.get("type") == "future":
        state.drop("type")
    state.fill("type", "future" if root in QUOTED_FUTURES else "bond_future", word)
    state.fill("contract", code, word)
    if not (named and months):
        state.notes["contract"] = f"{quoted(word.text)} is read as {code}."


def _contract(root: str, month: Token | None, market: Market) -> str:
    """Return the code of a product's contract for a month, or of its front contract."""
    today = market.date
    if root in QUOTED_FUTURES:
        if not month:
            front = Contract.front(today, root, market.setup)
            return (front if front.spec.monthly else front.quarterly).code
        if month.role is Role.IMM_CODE:
            return screen_code(f"{root}{month.value}{month.detail}", today, "line")
        year, number = month_of(month, today)
        is_running = not month.detail and number == today.month and QUOTED_FUTURES[root].monthly
        return Contract(today.year if is_running else year, number, root).code
    if not month:
        return BondContract.named(root, today).code
    year, number = month_of(month, today)
    if number not in IMM_MONTHS.values():
        raise ShorthandError(month.word, f"is no month of {root}, which has March, June, September and December")
    return BondContract(root, year, number).code


def resolve_treasury(state: LineState) -> None:
    """Fill a Treasury's terms. One that is named by its term, or its month, is the book's benchmark."""
    words, fields = state.take(Role.TREASURY), state.fields
    coupons = [each for each in state.waiting(Role.NUMBER) if _could_be_a_coupon(state, each)]
    lacks_coupon = fields.get("type") == "bond" and not coupons and not fields.keys() & {"rate", "right"}
    is_bought = fields.get("type", "bond") == "bond" and fields.get("side") in ("buy", "sell") and "right" not in fields
    by_month = is_bought and coupons and not state.waiting(Role.TERM) and state.waiting(Role.MONTH)
    if not (words or by_month or (lacks_coupon and state.waiting(Role.TERM))):
        return
    word = words[0].word if words else by_month[0].word if by_month else state.sources["type"]
    if words and state.text_beside(words[0], -1) == "vs":
        raise ShorthandError(word, "could be the bond or a swap's spread to it; write 10y note, or 10y spreadover")
    kind = "bill" if fields.get("type") == "bill" or any(each.value for each in words) else "bond"
    if state.waiting(Role.DATE) and any(each.value for each in state.waiting(Role.DATE)):
        state.fill("type", kind, word)
        return
    benchmark = _benchmark(state, words, kind)
    state.fill("type", benchmark.kind, word)
    state.fill("maturity", str(benchmark.end), word, certain=True)
    if by_month and all(float(each.word.bare.rstrip("%")) != benchmark.coupon for each in coupons):
        raise ShorthandError(
            word, f"needs its day: the book's Treasury of that month has a coupon of {benchmark.coupon}%"
        )
    typed = [each for each in coupons if float(each.word.bare.rstrip("%")) == benchmark.coupon][:1]
    state.place(typed)
    if benchmark.coupon is not None:
        state.fill("rate", plain(benchmark.coupon), word, certain=True)
    state.notes["maturity"] = f"It is the book's {benchmark.term} benchmark."
    for token in state.take(Role.NUMBER):
        text = token.word.bare.removeprefix("@")
        is_yield = re.fullmatch(rf"-?{NUMBER}%?", text) and float(text.rstrip("%")) < _HIGHEST_YIELD
        if re.fullmatch("[0-9]{4,}", text):
            state.fill("notional", text, token.word)
            continue
        state.fill("price", f"{text.rstrip('%')}%" if is_yield else text, token.word)
        if is_yield and token in coupons and not typed and benchmark.kind == "bond":
            state.ask(
                "price", f"{quoted(token.word.text)} is read as the yield; for a bond of that coupon write its date"
            )
    if "price" not in fields and fields.get("rate") != "par":
        value = plain(benchmark.value)
        state.fill("price", value if benchmark.unit == "price" else f"{value}%", word, certain=True)
        state.notes["price"] = "It is dealt at the market's quote."


def _could_be_a_coupon(state: LineState, number: Token) -> bool:
    text = number.word.bare
    is_small = re.fullmatch(rf"{NUMBER}%?", text) and float(text.rstrip("%")) < _HIGHEST_YIELD
    return bool(is_small) and (state.text_beside(number, -1) != "at" or state.fields.get("type") == "bond")


def _benchmark(state: LineState, words: list[Token], kind: str) -> Quote:
    """Return the quoted Treasury of the line's term or month. Refuse the line, naming those that there are, if none."""
    market = state.market
    in_issue = [
        each for each in market.quotes.values() if each.curve == TREASURY and each.kind in ("bond", "bill") and each.end
    ]
    named = [(each, each.detail) for each in words if each.detail] + [
        (each, each.value) for each in state.take(Role.TERM)
    ]
    millions = state.waiting(Role.MILLIONS)
    if not named and millions and (kind == "bill" or millions[1:]):
        length = min(reversed(millions), key=lambda each: each.value not in ("1m", "2m", "3m", "4m", "6m", "12m"))
        state.place([length])
        named = [(length, length.value)]
    months = [] if named else state.take(Role.MONTH)
    if named[1:] or months[1:]:
        raise ShorthandError((named[1][0] if named else months[1]).word, "names a second Treasury; write one at a time")
    if months:
        token, wanted = months[0], "Treasury that matures then"
        found = [
            each for each in in_issue if each.end and (each.end.year, each.end.month) == month_of(token, market.date)
        ]
    elif named:
        token, term = named[0]
        term = {"12m": "1y", "52w": "1y", "26w": "6m", "13w": "3m"}.get(term, term).upper()
        found, wanted = [each for each in in_issue if each.term == term], f"{term} benchmark Treasury"
    else:
        raise ShorthandError(words[0].word, "needs its term, as in 10y note, or its coupon and its maturity date")
    if not (found := [each for each in found if kind == "bond" or each.kind == kind]):
        has_these = (
            f"it has {listed([each.term for each in sorted(in_issue, key=lambda each: str(each.end))])}"
            if in_issue
            else "it has none"
        )
        raise ShorthandError(
            token.word,
            f"needs the {wanted}, which the book does not quote on {market.date} ({has_these}); write the coupon and "
            "the maturity date, as in bond 4.5 2036-05-15",
        )
    return found[0]

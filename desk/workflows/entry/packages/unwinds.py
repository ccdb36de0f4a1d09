"""Read an unwind, such as `unwind T3 at 4.21` or `unwind half P1`, as the opposites of the trades that it ends."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from desk.arrays import as_dates
from desk.errors import InputError
from desk.files.cells import amount, futures_price, number
from desk.pricing.engine import Engine
from desk.risk.analytics.bonds import clean_on_curve
from desk.risk.deals import valued_alone
from desk.risk.levels import BP, PERCENT, Level
from desk.text import figure, listed, plain, quoted
from desk.trades.products import Trait, has_trait
from desk.trades.swaps import Fra
from desk.trades.table import as_row, trade_of
from desk.trades.trade import Trade
from desk.workflows.entry.grammar.rules import Role
from desk.workflows.entry.grammar.sizes import UNIT, size_of
from desk.workflows.entry.packages.dealing_words import TypedLevel, take_level
from desk.workflows.entry.packages.marking import at_typed, level_over, opposite, with_terms
from desk.workflows.entry.packages.phrase import NUMBER, TAKEN, Phrase, whole_words, without_names
from desk.workflows.entry.packages.request import Kind, Request, Unwinding
from desk.workflows.entry.packages.shapes import shape_of
from desk.workflows.entry.shorthand_words import FILLERS, SIZE, ShorthandError, Word, words_of
from desk.workflows.entry.strategies.unwinding import take_premium, unwound_at
from desk.workflows.entry.typed_terms import NEW, Draft, redrafted

_ENDS = "unwinds?|unwinding|unw|unwd|terminat(?:es?|ing)|tear(?:s|ing)?[ -]?up|t/u|rip[ -]?up|close[ -]?out"
_ENDS += "|(?:early +)?termination +(?:of|on|fee|value|price|quote|level|cost)|break(?:age| +cost)"
_ENDS += r"|(?:close|exit|kill|break|collapse|take +off)(?= +(?:\S+ +(?:of +)?)?[tp][0-9]+\b)"
_REDUCES = r"(?:reduce|decrease|cut|trim)(?= +[a-z]*-?[0-9]+(?!\S))|(?:take|bring)(?= +\S+ +down +(?:to|by) )"
_ENDS += r"|tak(?:es?|ing)(?= +(?:[tp][0-9]+ +off|\S+ +off +(?:of +)?[tp][0-9]+)\b)"
_PARTIAL = r"(?<=[tp][0-9] )partial|(?<=[tp][0-9]{2} )partial|partial(?= .*\b[tp][0-9]+\b)"
_GETS_OUT = "(?:wants?|needs?|(?:gets?|getting|comes?|coming)(?: +(?:me|us|them))?) +out +of"
UNWIND = f"{_REDUCES}|partial(?:ly)? +(?:{_ENDS}|term|termination)|{_ENDS}|{_PARTIAL}|{_GETS_OUT}"
_ROLLS = (
    r"(?:roll(?:s|ing)?|extend(?:s|ing)?|switch(?:es)?|restructures?) +(\S+) +(?:out +)?(?:in)?to +(?:an? +)?(?:new +)?"
    "([0-9]{1,2}(?:s| ?(?:y|yrs?|years?)))"
)
# An unwind has only one side, so it does not matter who asks for it.
_FILLERS = (
    "of|on|the|an?|all|trade|package|in|full|pls|please|where|what|can|could|would|do|is|are|you|u|i|we|they|to|for|"
    r"cust|client|customer|wants?|needs?|price|quote|level|fee|value|cost|its|whole|entire|mtm|today|lvl|px|thx|looking|[?,.!]|"
    "how +much|off"
)
_LEAST_SHARE = 10  # percent; after the id, a smaller figure may be the rate
_SHARES = {"half": 1 / 2, "third": 1 / 3, "quarter": 1 / 4}
_FRACTION = f"{'|'.join(_SHARES)}|[1-9]/(?:[2-9]|10)(?= +(?:of|at|{TAKEN})| *$)"
_SAME_POSITION = ("type", "contract", "rate", "maturity", "right", "strike", "expiry", "index", "spread")


def is_unwind(line: str, counterparties: Collection[str]) -> bool:
    return bool(whole_words(UNWIND).search(without_names(line, counterparties)))


def is_traded_out(trade: Trade) -> bool:
    """Return whether a trade is unwound by the opposite trade, as a future or a bond is, and not by termination."""
    return not has_trait(trade.terms.type, Trait.TERMINABLE)


def refuse_a_roll(phrase: Phrase) -> None:
    """Refuse `roll T1 into 10y`, which is an unwind and a new deal, with the two lines that do it."""
    match = phrase.find(_ROLLS)
    if not match or not (name := _known_id(match[1], phrase.engine)):
        return
    held, term = unwind_of(name, phrase.engine).unwinding, re.sub("(?<=[0-9])(?:s| ?y[a-z]*)$", "y", match[2].lower())
    assert held
    trade, new = held.trades[0], "the new deal"
    if not held.of_package and trade.terms.type == "swap":
        size = plain(float(valued_alone([trade], phrase.engine).trades.outstanding[0]) / 1e6)
        new = f"{trade.terms.side} {size}mm {term}" + f' "{trade.counterparty}"' * bool(trade.counterparty)
    raise ShorthandError(
        phrase.word(match), f"is an unwind and a new deal, which are booked apart; type unwind {name}, and then {new}"
    )


def read_unwind(phrase: Phrase) -> Request:
    """Return the unwind of the trade or the package that the line names: all of it or a part, at mid or at a level."""
    verb = phrase.take(UNWIND)
    assert verb
    words = [each for each in words_of(phrase.line) if not verb.start <= each.start < verb.start + len(verb.text)]
    # An id may be a number, but one that follows `at` is the level.
    ids = (
        (word, _known_id(word.text.strip('"?,'), phrase.engine))
        for word in takewhile(lambda each: each.bare != "at", words)
    )
    named, name = next(((word, name) for word, name in ids if name), (None, ""))
    if named is None:
        for word in words:
            if not re.fullmatch(f"{_FILLERS}|half|at|{SIZE}%?(?<![0-9])", word.bare):
                raise ShorthandError(word, f"is no trade or package of the book on {phrase.engine.market.date}")
        raise ShorthandError(verb, "needs the id of a trade or a package, as in unwind T3")
    phrase.replace(named)
    if others := _other_ids(phrase, named):
        if share := phrase.find(f"{_FRACTION}|{NUMBER}%|{SIZE}(?<![0-9])"):
            raise ShorthandError(phrase.word(share), "could be of one of them, or of each; unwind each by itself")
        return at_its_level(unwind_of_all([name, *others], phrase.engine), phrase)
    if re.match(_REDUCES, phrase.line[verb.start :], re.IGNORECASE) or phrase.find("down +to"):
        return at_its_level(_reduction(phrase, verb, name), phrase)
    if phrase.take(f"(?:rest|remainder|balance)(?= +of +{TAKEN})"):
        return at_its_level(unwind_of(name, phrase.engine), phrase)
    part = _take_percentage(phrase, named)
    if not part and (spelt := phrase.take(rf"\$?[0-9]+(?:\.[0-9]+)? ?(?:{UNIT})")):
        part = spelt._replace(text=size_of(spelt.text.lower()))
    part = part or phrase.take(f"{_FRACTION}|{SIZE}(?<![0-9])")
    partly = phrase.take("partial(?:ly)?|part|only") or (verb if verb.bare.startswith("partial") else None)
    if not part and partly and partly.bare != "only":
        raise ShorthandError(partly, f"needs the part to unwind, as in unwind half {name} or unwind 25% {name}")
    return at_its_level(unwind_of(name, phrase.engine, part.text if part else ""), phrase)


def _take_percentage(phrase: Phrase, named: Word) -> Word | None:
    """Remove and return a percentage that is a share of the size. One that could as well be the rate is refused."""
    for match in whole_words(f"(at +|@ *)?(({NUMBER}) ?(?:%|pct|percent))").finditer(phrase.free):
        word, share = phrase.word(match, 2), float(match[3])
        if match[1]:
            continue
        has_level = phrase.find(r"(?:at +|@ *)\S+|mid\S*")
        if match.start() < named.start or share >= _LEAST_SHARE or has_level:
            return phrase.replace(word)._replace(text=f"{match[3]}%")
        if "." not in match[3] and not phrase.find(f"{_FRACTION}|{SIZE}(?<![0-9])"):
            raise ShorthandError(
                word, f"could be a share or a rate; write unwind {match[3]}% of {named.text}, or at {match[3]}%"
            )
    return None


def _other_ids(phrase: Phrase, first: Word) -> list[str]:
    """Remove and return the ids that follow the first, as in `T1, T2 and T4`."""
    found, end = list[str](), first.start + len(first.text.rstrip(","))
    while match := re.compile(r"(?:,? +(?:and|&|\+) +|, +)([^\s,?]+)", re.IGNORECASE).match(phrase.line, end):
        if not (name := _known_id(match[1].strip('"'), phrase.engine)):
            if re.fullmatch("[a-z]+[0-9]+", match[1], re.IGNORECASE):
                date = phrase.engine.market.date
                raise ShorthandError(phrase.word(match, 1), f"is no trade or package of the book on {date}")
            break
        phrase.replace(phrase.word(match))
        found, end = [*found, name], match.end()
    return found


def _reduction(phrase: Phrase, verb: Word, name: str) -> Request:
    """Return the unwind of `reduce T7 by 20m`, or of all that `take T6 down to 10mm` does not leave."""
    match = phrase.find(rf"(?:down +)?(to|by) +(?:(half|{NUMBER}%)|(\$?[0-9]+(?:\.[0-9]+)?(?: ?(?:{UNIT})|m|b)))")
    if not match:
        raise ShorthandError(
            verb, f"needs the part that ends, or the part that is left; write reduce {name} by 20m, or to 20m"
        )
    word, part = phrase.replace(phrase.word(match)), match[2] or size_of(match[3].lower())
    request = unwind_of(name, phrase.engine, part)
    if match[1].lower() == "by":
        return request
    assert request.unwinding
    if request.unwinding.share >= 1:
        raise ShorthandError(word, f"is all of {name}, so nothing would be unwound")
    return unwind_of(name, phrase.engine, f"{100 * (1 - request.unwinding.share):.14f}%")


def unwind_of_all(names: Sequence[str], engine: Engine) -> Request:
    """Return the whole unwind, at mid and as one step, of several trades or packages."""
    requests = [unwind_of(name, engine) for name in names]
    trades = tuple(trade for each in requests if each.unwinding for trade in each.unwinding.trades)
    ids = [each.id for each in trades]
    if twice := [each for each in ids if ids.count(each) > 1]:
        raise InputError(f"the line unwinds {twice[0]} twice", "id")
    name, asked = (
        f"{', '.join(names[:-1])} and {names[-1]}",
        tuple(text for each in requests for text in each.questions),
    )
    legs, unwinding = tuple(leg for each in requests for leg in each.legs), Unwinding(name, trades, ids=tuple(names))
    return Request(
        Kind.UNWIND, name, legs, None, requests[0].side, cautions=asked, questions=asked, unwinding=unwinding
    )


def at_its_level(request: Request, phrase: Phrase) -> Request:
    """Return an unwind at the level that is all that is left of the phrase, or at mid if nothing is."""
    premium = take_premium(request, phrase)
    name, typed = request.name, None if premium else take_level(phrase) or _plain_level(phrase)
    phrase.take_all(_FILLERS + "|at|@" * bool(typed))
    assert request.unwinding
    _take_chat(phrase)
    for party in {each.counterparty for each in request.unwinding.trades} - {""}:  # its own counterparty adds nothing
        for match in re.finditer(rf"(?<!\S)(?:with +)?{re.escape(party)}(?!\S)", phrase.line, re.IGNORECASE):
            phrase.replace(phrase.word(match))
    if left := phrase.find(rf"[^\s{TAKEN}]\S*"):
        if phrase.word(left).text in phrase.names["counterparty"]:
            parties = listed(sorted({each.counterparty or "no counterparty" for each in request.unwinding.trades}))
            raise ShorthandError(phrase.word(left), f"is no party to {name}, which is with {parties}")
        raise ShorthandError(phrase.word(left), "cannot be read; an unwind is written as in unwind 50m T3 at 4.21")
    if premium:
        return unwound_at(request, premium, phrase.engine)
    if typed and typed.from_mid and not typed.value:
        return request
    if typed and not request.level:
        raise ShorthandError(
            typed.word,
            f"is refused, since {name} has no one level; unwind it at mid, or terminate each trade for its own fee. "
            "An option's premium needs its unit, as in at 170bp",
        )
    is_a_rate = typed and request.level and request.level.unit == PERCENT
    if typed and is_a_rate and typed.word.bare.isdigit() and typed.value >= _LEAST_SHARE:
        raise ShorthandError(typed.word, f"needs its unit; write {typed.word.bare}mm or {typed.word.bare}% for a part")
    if typed and request.level and request.level.unit == BP and typed.word.text.endswith("%"):
        raise ShorthandError(typed.word, f"is in percent, but the level of {name} is in basis points")
    if typed and request.level and request.level.unit != BP and not typed.from_mid and "bp" in typed.word.bare:
        raise ShorthandError(typed.word, "could be a distance from mid; write the level itself, or as in mid-0.25")
    return at_typed(request, typed, phrase.engine) if typed and request.level else request


def _take_chat(phrase: Phrase) -> None:
    """Remove the words that change no term of any deal. A joining word such as with is left for what it joins."""
    for token in phrase.tokens():
        is_chat = token.role in (Role.CHAT, Role.SUBJECT, Role.WISH) and token.word.bare not in (*FILLERS, "and")
        if is_chat and phrase.free[token.word.start :].startswith(token.word.text):
            phrase.replace(token.word)


def _plain_level(phrase: Phrase) -> TypedLevel | None:
    match = phrase.find(rf"(?:at +|@ *)?(?:(-?{NUMBER})%?|([0-9]+-[0-9]{{2}}[0-9+]?))")
    if not match:
        return None
    return TypedLevel(
        phrase.replace(phrase.word(match)), float(match[1]) if match[1] else futures_price(match[2], "line")
    )


def _known_id(text: str, engine: Engine) -> str:
    """Return the id of a trade or a package as the book spells it, or an empty string."""
    trades = engine.trades
    spellings = dict.fromkeys((text, text.upper())) if text else ()
    return next((each for each in spellings if (trades.id == each).any() or (trades.package == each).any()), "")


def unwind_of(name: str, engine: Engine, part: str = "") -> Request:
    """Return the unwind at mid of a trade or a package. `part` is a notional, a percentage or half, if not all."""
    book = engine.trades
    of_package = not (book.id == name).any()
    trades = [trade_of(row) for row in book.take((book.package if of_package else book.id) == name).rows()]
    if not trades:
        raise InputError(f"the book has no trade or package {quoted(name)} on {engine.market.date}", "id")
    if not (held := list(_still_held(trades, engine))):
        state = f"is {trades[0].status}" if trades[0].status and not of_package else "has nothing left to unwind"
        raise InputError(f"{name} {state}", "id")
    share = _share(part, held, name, engine)
    asked = [] if of_package else list(_questions(held[0], share, engine))
    legs = [closing_leg(each, share, engine) for each in held]
    level, movers = _level_of(legs)
    return Request(
        Kind.UNWIND,
        name,
        tuple(legs),
        level,
        legs[movers[0]].trade.terms.side,
        movers=movers,
        cautions=tuple(asked),
        questions=tuple(asked),
        unwinding=Unwinding(name, tuple(held), share, of_package),
    )


def _still_held(trades: Sequence[Trade], engine: Engine) -> Iterator[Trade]:
    """Yield the running trades. Futures or bonds that have been bought and sold count once, in their net size."""
    positions: dict[object, list[Trade]] = {}
    for trade in trades:
        terms = trade.terms
        ends = terms.effective if isinstance(terms, Fra) else terms.last_day
        trades_today = has_trait(terms.type, Trait.LISTED) and ends == engine.market.date
        if not trade.status and (ends > engine.market.date or trades_today):
            row = as_row(trade)
            key = tuple(row[name] for name in _SAME_POSITION) if is_traded_out(trade) else trade.id
            positions.setdefault(key, []).append(trade)
    for first, *rest in positions.values():
        field = _size_field(first)
        net = sum(
            vars(each.terms)[field] * (1 if each.terms.side == first.terms.side else -1) for each in (first, *rest)
        )
        if net:
            yield with_terms(first if net > 0 else opposite(first), **{field: abs(net)}) if rest else first


def _size_field(trade: Trade) -> str:
    return "quantity" if has_trait(trade.terms.type, Trait.LISTED) else "notional"


def _questions(trade: Trade, share: float, engine: Engine) -> Iterator[str]:
    """Ask about one trade that is a leg of a package, or that its portfolio has already traded out."""
    if trade.package:
        yield f"{trade.id} is one leg of the package {trade.package}; for all its legs write unwind {trade.package}"
    if is_traded_out(trade):
        book, row, field = engine.trades, as_row(trade), _size_field(trade)
        alike = book.take((book.maturity == as_dates(row["maturity"])) & (book.portfolio == trade.portfolio)).rows()
        same = [each for each in alike if not each["status"] and all(each[key] == row[key] for key in _SAME_POSITION)]
        net = sum(each[field] if each["side"] == row["side"] else -each[field] for each in same)
        if net < share * row[field]:
            yield (
                f"{trade.id} is of {figure(row[field])}, but other trades leave its portfolio a net {figure(net)} on "
                "that side, so this opens the opposite position"
            )


def _share(part: str, held: Sequence[Trade], name: str, engine: Engine) -> float:
    """Return the share of each trade that is unwound."""
    if not part or part.lower() in _SHARES:
        return _SHARES.get(part.lower(), 1.0)
    if fraction := re.fullmatch("([1-9])/([1-9]|10)", part):
        share, whole = int(fraction[1]) / int(fraction[2]), "the whole"
    elif part.endswith("%"):
        share, whole = number(part[:-1], "part") / 100, "100%"
    elif held[1:] or _size_field(held[0]) == "quantity":
        raise InputError(f"a part of {name} is given as a share, as in unwind half {name} or unwind 25% {name}", "part")
    else:
        outstanding = float(valued_alone(held, engine).trades.outstanding[0])
        share, whole = amount(part, "part") / outstanding, f"the ${figure(outstanding)} outstanding"
    if not 0 < share <= 1 + 1e-12:
        raise InputError(f"the part to unwind must be above zero, and at most {whole}", "part")
    return min(share, 1.0)


def closing_leg(trade: Trade, share: float, engine: Engine) -> Draft:
    """Return the opposite of a share of the trade: at the market's price if it is traded out, else on its own terms."""
    field, terms = _size_field(trade), vars(trade.terms)
    size = round(terms[field] * share) if field == "quantity" else round(terms[field] * share, 2)
    if not size:
        raise InputError(f"that share of {trade.id} is under one contract", "part")
    if not is_traded_out(trade):
        steps = [(date, round(level * share, 2)) for date, level in terms.get("notional_steps", ())]
        # A partial termination scales only the notionals, so any payment that is still due stays with the rest.
        # An option's premium stays due even if all of it ends.
        staying = ("upfront", "premium") if share < 1 else ("premium",)
        unpaid = {name: 0.0 for name in staying if terms.get(name)}
        part = with_terms(trade, notional=size, **unpaid, **({"notional_steps": steps} if steps else {}))
        return Draft(replace(opposite(part), id=NEW, fees=()))
    changes = {"side": opposite(trade).terms.side, field: str(size), "price": ""}
    leg = replace(redrafted(trade, changes, engine, as_new=True).trade, package=trade.package)
    if has_trait(leg.terms.type, Trait.SECURITY):
        valuation = valued_alone([leg], engine)
        for problem in valuation.problems:
            raise InputError(f"{trade.id} has no market price: {problem.reason}", "id")
        leg = with_terms(leg, price=round(clean_on_curve(valuation.bonds()), 6))
    return Draft(leg)


def _level_of(legs: Sequence[Draft]) -> tuple[Level | None, tuple[int, ...]]:
    """Return the level that legs of this shape are quoted by, if there is one, and the legs that a dealt level sets."""
    if len(legs) == 1:
        return Level.of(legs[0].trade.terms), (0,)
    shape = shape_of([as_row(leg.trade) for leg in legs])
    return (level_over(legs, shape.weights, shape.unit), shape.movers) if shape else (None, (0,))

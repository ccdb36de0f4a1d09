"""Read a list of deals that are joined by vs or by semicolons, or are on lines of their own."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from desk.errors import InputError
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.risk.deals import valued_alone
from desk.risk.levels import BP, PERCENT, LevelSet
from desk.text import figure, quoted
from desk.trades.products import Trait, has_trait
from desk.workflows.entry.grammar.rules import Role
from desk.workflows.entry.packages.curve_trades import FLATTENER, FLY, LEG_SIDE, MEETING, PLAIN_LEGS, STEEPENER, SWITCH
from desk.workflows.entry.packages.dealing_words import (
    BUYS,
    CUSTOMER,
    PAYS,
    RECEIVES,
    SELLS,
    is_in_thousands,
    opposite_verbs,
    size_of,
)
from desk.workflows.entry.packages.leg_sizes import MOST_IMBALANCE, NEUTRAL, VEGA_NEUTRAL
from desk.workflows.entry.packages.marking import dv01_of
from desk.workflows.entry.packages.outrights import read_outright
from desk.workflows.entry.packages.phrase import TAKEN, Names, Phrase, whole_words, without_names
from desk.workflows.entry.packages.request import Kind, Request
from desk.workflows.entry.packages.single import read_package
from desk.workflows.entry.packages.strips import PACK_NAMES
from desk.workflows.entry.packages.treasury_spreads import FUTURE
from desk.workflows.entry.packages.unwinds import UNWIND
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_readings import Caution
from desk.workflows.entry.shorthand_words import MONTH_WORD, ShorthandError, Word
from desk.workflows.entry.typed_sizes import dv01_size, vega_of, vega_size
from desk.workflows.entry.typed_terms import Draft

MOST_DEALS = 200
_VERBS = {"pay": PAYS, "receive": RECEIVES, "buy": BUYS, "sell": SELLS}
_VERB = "|".join(_VERBS.values())
_DESK = "i|we|desk"
_A_DEAL = rf"(?:[^;\r\n]{{0,200}}?[0-9]| *(?:the +)?(?:{PACK_NAMES}|(?-i:{FUTURE.upper()})|{MEETING})(?!\w))"
# The deals of a pasted list may be numbered. A side must follow a joining word, and then a figure or an instrument.
_JOINER = re.compile(
    r"(?P<apart>(?:[;\r\n]++|^)[ \t]*+[0-9]{1,3}[.)](?=[ \t]+[a-z\0])|[;\r\n]+)"
    r"|(?:(?<!\S)(?:vs\.?|v|versus|against|and|&|[+/])|,)[ \t]+"
    rf"(?=(?:(?:{CUSTOMER}|{_DESK}|\0+) +)?(?:{_VERB}) {_A_DEAL})",
    re.IGNORECASE,
)
_SIDED_DEAL = re.compile(rf"(?<!\S)(?:{_VERB})(?= {_A_DEAL})", re.IGNORECASE)
_FUTURES_HEDGE = whole_words(f"(?:buy|sell) +(?:[0-9,]+ +)?(?:{PACK_NAMES}|(?-i:{FUTURE.upper()}))")
_ASKING = (Role.CHAT, Role.MID, Role.SUBJECT, Role.WISH)
_WHAT_IS_DEALT = whole_words(
    rf"\S*[0-9][ -]?(?:y|yrs?|years?|mo|months?|s)|\S*[0-9][-/][0-9]\S*|\S*[hmuz][0-9]{{1,2}}|[0-9]*{MONTH_WORD}[0-9]*"
    rf"|{PACK_NAMES}|(?-i:{FUTURE.upper()})|ct[0-9]+|[0-9]{{1,2}}m|[0-9]+x[0-9]+"
)
_SUBJECT = re.compile(rf"(?:\0|\b(?:{CUSTOMER}|{_DESK}|to|or))\s+$", re.IGNORECASE)


class Part(NamedTuple):
    """One deal of a list."""

    word: Word  # its text, and where it starts in the line
    versus: bool  # whether a word such as vs joins it to the one before, so that they are one sentence


def parts_of(line: str, names: Names) -> list[Part]:
    """Split a line into its deals. Empty ones are left out."""
    free, parts, start, versus = without_names(line, names["counterparty"]), [], 0, False
    for match in _JOINER.finditer(free):
        if match[0].startswith(",") and _awaits_its_side(free[start : match.start()], free[match.end() :]):
            continue
        parts.append(Part(Word(line[start : match.start()], start), versus))
        start, versus = match.end(), not match["apart"]
    parts.append(Part(Word(line[start:], start), versus))
    return [each for part in parts for each in _at_opposite_sides(part, free) if each.word.text.strip()]


def _awaits_its_side(before: str, after: str) -> bool:
    """Return whether a comma only parts a deal from its side, as in `2s10s, I pay 10s` or `10y, cust pays 50mm`."""
    side = re.fullmatch(rf"(?:(?:{CUSTOMER}|{_DESK}|\0+) +)?{LEG_SIDE}[\s?.!]*", after, re.IGNORECASE)
    has_side = whole_words(f"{_VERB}|{STEEPENER}|{FLATTENER}").search(before)
    if has_side:
        return False
    is_whole = _WHAT_IS_DEALT.search(re.split("[;\r\n]", after)[0])
    return not is_whole or bool(side and whole_words(f"{PLAIN_LEGS}|{FLY}|{SWITCH}").search(before))


def _names_its_legs(text: str) -> bool:
    """Return whether this is one switch or fly with a side for each leg, as `2s10s pay 10s rec 2s` is."""
    rest = whole_words(LEG_SIDE).sub(TAKEN, text)
    return bool(whole_words(PLAIN_LEGS).search(rest)) and not whole_words(_VERB).search(rest)


def _at_opposite_sides(part: Part, free: str) -> Iterator[Part]:
    """Split `buy 1000 FV sell 650 TY`, whose deals have no word between them, before each opposite verb."""
    text, offset, start, versus = part.word.text, part.word.start, 0, part.versus
    free = free[offset : offset + len(text)]
    for first, second in pairwise(() if _names_its_legs(free) else _SIDED_DEAL.finditer(free)):
        between = free[first.end() : second.start()]
        has_deal = re.match(f" {_A_DEAL}", between, re.IGNORECASE)
        is_hedge = whole_words(f"{PAYS}|{RECEIVES}").match(first[0]) and _FUTURES_HEDGE.match(free, second.start())
        if (is_hedge or second[0].lower() in opposite_verbs(first[0])) and has_deal and not _SUBJECT.search(between):
            yield Part(Word(text[start : second.start()], offset + start), versus)
            start, versus = second.start(), True
    yield Part(Word(text[start:], offset + start), versus)


def is_one_deal(line: str, market: Market, names: Names) -> bool:
    """Return whether a line of several parts is one deal after all, as `pay 4 vs rec sofr 100m 5y` is.

    One deal may also run over several lines.
    """
    try:
        return not re.search(r";|^\s*[0-9]+[.)]\s", line) and bool(Shorthand(line, market, names))
    except InputError:
        return False


def read_list(parts: Sequence[Part], engine: Engine, names: Names, facts: Mapping[str, str]) -> Request:
    """Return the deals as one request, which has no level. A refusal says which of them is at fault."""
    if len(parts) > MOST_DEALS:
        raise InputError(f"the list has {len(parts):,} deals, and the limit is {MOST_DEALS}; import them", "line")
    parts = _under_heading(parts, engine, names)
    requests, subjects = list[Request](), [False]  # whether the subject of the deal before each is the counterparty

    def read(at: int, risk: str = "") -> tuple[Request, bool]:
        try:
            return _read_part(
                Phrase(parts[at].word.text, engine, names, facts),
                parts[at],
                risk,
                theirs=subjects[at],
                in_sentence=any(each.versus for each in parts[at : at + 2]),
            )
        except InputError as error:
            raise _in_list(error, at + 1, parts[at]) from None

    for at in range(len(parts)):
        request, theirs = read(at)
        requests.append(request)
        subjects.append(theirs)
    only_levels = not any(each.sized or each.sided for each in requests)
    by_vega = _said(VEGA_NEUTRAL, parts, names)
    if by_vega and all(each.sized for each in requests):
        raise InputError(f"the line says {quoted(by_vega)}, so leave out the size that is to be worked out", "line")
    for at, request in enumerate(requests):
        if not request.sized and not only_levels:
            other = _sized_beside(at, requests, parts, by_vega=bool(by_vega))
            if other is None:
                raise _in_list(InputError("it needs a size", "line"), at + 1, parts[at])
            trades = [each.trade for each in requests[other].legs]
            if by_vega:
                risk, size = "vega", vega_size(vega_of(trades, engine))
            else:
                risk, size = "DV01", dv01_size(sum(dv01_of(trades[each], engine) for each in requests[other].movers))
            request, _ = read(at, size)
            note = f"A deal without a size has the {risk} of the one {'before' if other < at else 'after'} it."
            requests[at] = replace(request, notes=(*request.notes, note))
    requests = list(_with_shared_names(requests, parts))
    legs = tuple(replace(leg, cautions=(), questions=(), unpriced=False) for each in requests for leg in each.legs)

    def numbered(field: str) -> tuple[str, ...]:
        return tuple(f"in deal {at}, {text}" for at, each in enumerate(requests, 1) for text in getattr(each, field))

    asked = () if only_levels else (*_open_questions(requests), *_imbalance(parts, legs, engine, names))
    notes = [note for each in requests for note in each.notes]
    return Request(
        Kind.LIST,
        f"{len(parts)} deals",
        legs,
        sized=all(each.sized for each in requests),
        sided=all(each.sided for each in requests),
        movers=(),
        notes=tuple(dict.fromkeys([*_levels(requests, engine, names), *notes] if only_levels else notes)),
        cautions=(*numbered("cautions"), *asked),
        questions=(*numbered("questions"), *asked),
    )


def _levels(requests: Sequence[Request], engine: Engine, names: Names) -> Iterator[str]:
    """Yield a sentence with the mid of each request that has one."""
    for each in requests:
        if each.level and (mid := LevelSet([each.level], None).marks(engine)[0].level) is not None:
            shown = {BP: f"{mid:.2f} bp", PERCENT: f"{mid:.4f}%"}.get(each.level.unit, f"{mid:.4f}")
            tokens = Phrase(each.name, engine, names, {}).tokens() if each.kind is Kind.OUTRIGHT else []
            name = " ".join(token.word.text for token in tokens if token.role not in _ASKING) or each.name
            yield f"{name} is at {shown}."


def _said(pattern: str, parts: Sequence[Part], names: Names) -> str:
    """Return the first words of any deal that match, or an empty string."""
    match = whole_words(pattern).search(
        without_names(" ".join(each.word.text for each in parts), names["counterparty"])
    )
    return match[0] if match else ""


def _imbalance(parts: Sequence[Part], legs: Sequence[Draft], engine: Engine, names: Names) -> Iterator[str]:
    """Ask about a list that is called DV01 neutral, if its own sizes or sides leave it far from that."""
    if said := _said(NEUTRAL, parts, names):
        deltas = [valued_alone([each.trade], engine).parallel_delta for each in legs]
        if (net := abs(sum(deltas))) > MOST_IMBALANCE * max(map(abs, deltas)):
            yield f"the line says {quoted(said)}, but its deals as typed leave a DV01 of ${figure(net)}"


def _under_heading(parts: Sequence[Part], engine: Engine, names: Names) -> Sequence[Part]:
    """Put a heading, such as `Sample Bank pays:`, before each deal that gives no side or party in its place."""
    first = parts[0].word
    heading, *rest = re.split(r":(?!\S)", first.text, maxsplit=1)

    def roles(text: str) -> set[Role]:
        return {each.role for each in Phrase(text, engine, names, {}).tokens()} - {Role.CHAT, Role.WISH}

    said = roles(heading) if rest else set()
    if not said or not said <= {Role.NAME, Role.SUBJECT, Role.VERB}:
        return parts
    headed = list(parts[:1]) if rest[0].strip() else []
    has_subject = Role.SUBJECT in roles(rest[0])
    for part in parts[1:]:
        own = roles(part.word.text)
        # A bare verb may share the subject of the deal before it, which `_carry_subject` decides.
        follows_on = headed and leading_verb(part.word.text) and (part.versus or has_subject)
        has_subject = has_subject or Role.SUBJECT in own
        stands_alone = follows_on or Role.NAME in own or Role.VERB in own & said
        if stands_alone and not headed:
            raise ShorthandError(
                Word(heading, first.start), "heads a deal that has its own side or party; drop one of the two"
            )
        word = Word(f"{heading}: {part.word.text}", max(part.word.start - len(heading) - 2, 0))
        headed.append(part if stands_alone else part._replace(word=word))
    return headed


def _sized_beside(at: int, requests: Sequence[Request], parts: Sequence[Part], *, by_vega: bool) -> int | None:
    """Return the place of the deal whose DV01 this one matches: the one before, or for the first of two, the second.

    A package with no outright risk, such as a switch, has no DV01 to match.
    """
    joined = [part.versus for part in parts[at:]] + [False, False]
    other = at - 1 if at and joined[0] else at + 1 if joined[1] and not joined[2] else None
    if other is None or not requests[other].sized:
        return None
    kinds = {requests[at].kind, requests[other].kind}
    if by_vega:
        return other if kinds <= {Kind.OUTRIGHT, Kind.OPTIONS} else None
    return other if kinds <= {Kind.OUTRIGHT, Kind.PACK} or kinds <= {Kind.SPREADOVER, Kind.INVOICE} else None


def _read_part(phrase: Phrase, part: Part, risk: str, *, theirs: bool, in_sentence: bool) -> tuple[Request, bool]:
    """Read one deal, in the size `risk` if that is given. Return it with whether the counterparty is its subject."""
    phrase.matched_size = risk
    phrase.take_all(f"{NEUTRAL}|{VEGA_NEUTRAL}")  # they are said of the whole list
    if theirs:
        _carry_subject(phrase, part)
    if phrase.find(UNWIND):
        raise InputError("an unwind cannot be part of a list; deal it by itself", "line")
    request = read_package(phrase)
    if request is None:
        read, size = phrase.shorthand(), risk
        is_swap = has_trait(read.fields["type"], Trait.QUOTED_BY_RATE, Trait.QUOTED_BY_SPREAD)
        # Against another deal, a bond's size in thousands is a DV01 too.
        if (is_swap or (in_sentence and read.fields["type"] == "bond")) and is_in_thousands(
            read.fields.get("notional", "")
        ):
            size = size_of(phrase, read.fields)
            if not is_swap:
                asked = f"{quoted(read.fields['notional'])} is read as a DV01; for a face amount write it in millions"
                read.cautions.append(Caution("side", asked, costly=True))
        request = read_outright(phrase, read, size)
        request = replace(request, notes=tuple(phrase.notes))
    return request, phrase.is_theirs()


def leading_verb(text: str) -> Word | None:
    """Return the side that a deal opens with, and that therefore has no subject of its own."""
    match = re.match(rf"\s*({_VERB})(?!\S)", text, re.IGNORECASE)
    return Word(match[1], match.start(1)) if match else None


def _carry_subject(phrase: Phrase, part: Part) -> None:
    """After a deal whose subject is the counterparty, give a bare verb that subject too."""
    if not (verb := leading_verb(phrase.line)):
        return
    if not part.versus:
        raise ShorthandError(
            verb,
            "could be the desk's side, or the counterparty's as in the deal before; write we or cust before it",
        )
    side = next(side for side, verbs in _VERBS.items() if verb.bare in verbs.split("|"))
    phrase.replace(verb, f"cust {side}s")


def _with_shared_names(requests: Sequence[Request], parts: Sequence[Part]) -> Iterator[Request]:
    """Give the deals of one sentence the counterparty and the portfolio that any one of them names."""
    starts = [at for at, part in enumerate(parts) if not part.versus or not at]
    for first, last in zip(starts, [*starts[1:], len(parts)], strict=True):
        sentence = requests[first:last]
        named = {
            kind: {getattr(leg.trade, kind) for each in sentence for leg in each.legs} - {""}
            for kind in ("counterparty", "portfolio")
        }
        shared = {kind: min(found) for kind, found in named.items() if len(found) == 1}
        for each in sentence:
            yield replace(each, legs=tuple(replace(leg, trade=replace(leg.trade, **shared)) for leg in each.legs))


def _open_questions(requests: Sequence[Request]) -> Iterator[str]:
    """Ask about the deals that have no level, or no counterparty although others have one."""
    at_mid = [
        str(at)
        for at, each in enumerate(requests, 1)
        if each.legs[0].unpriced or (each.level and each.legs[1:] and each.dealt is None)
    ]
    if at_mid:
        yield f"no level is given for deal{'s' * (len(at_mid) > 1)} {', '.join(at_mid)}, so mid is used"
    swaps = [
        (at, each.legs[0].trade)
        for at, each in enumerate(requests, 1)
        if not has_trait(each.legs[0].trade.terms.type, Trait.LISTED)
    ]
    if (bare := [str(at) for at, trade in swaps if not trade.counterparty]) and len(bare) < len(swaps):
        yield f"no counterparty is given for deal{'s' * (len(bare) > 1)} {', '.join(bare)}, though the others have one"


def _in_list(error: InputError, number: int, part: Part) -> InputError:
    """Return the refusal with the deal's number, and with its place in the whole line."""
    text = part.word.text
    where = f"deal {number} of the list, {quoted(text.strip(), 60)}"
    if not isinstance(error, ShorthandError):
        error = ShorthandError(
            Word(text.strip(), part.word.start + len(text) - len(text.lstrip())), f"is refused: {error}"
        )
        return error.followed_by(f"That is deal {number} of the list, so none is booked")
    found = error.followed_by(f"That is in {where}, so none is booked")
    found.start, found.length = error.start + part.word.start, error.length
    return found

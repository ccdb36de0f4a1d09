"""Read a list of deals that are joined by vs or by semicolons, or are on lines of their own."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from desk.errors import InputError
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.text import quoted
from desk.trades.products import Trait, has_trait
from desk.workflows.entry.grammar.rules import Role
from desk.workflows.entry.packages.dealing_words import BUYS, CUSTOMER, PAYS, RECEIVES, SELLS, is_in_thousands, size_of
from desk.workflows.entry.packages.marking import dv01_of
from desk.workflows.entry.packages.outrights import read_outright, size_field
from desk.workflows.entry.packages.phrase import Names, Phrase, without_names
from desk.workflows.entry.packages.request import Kind, Request
from desk.workflows.entry.packages.single import read_package
from desk.workflows.entry.packages.unwinds import UNWIND
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.shorthand_words import ShorthandError, Word
from desk.workflows.entry.typed_sizes import dv01_size

MOST_DEALS = 200
_VERBS = {"pay": PAYS, "receive": RECEIVES, "buy": BUYS, "sell": SELLS}
_VERB = "|".join(_VERBS.values())
_DESK = "i|we|desk"
# The deals of a pasted list may be numbered. A side must follow a joining word, and then a figure.
_JOINER = re.compile(
    r"(?P<apart>(?:[;\r\n]++|^)[ \t]*+[0-9]{1,3}[.)](?=[ \t]+[a-z\0])|[;\r\n]+)"
    r"|(?:(?<!\S)(?:vs\.?|v|versus|against|and|&)|,)[ \t]+"
    rf"(?=(?:(?:{CUSTOMER}|{_DESK}|\0+) +)?(?:{_VERB}) [^;\r\n]{{0,200}}?[0-9])",
    re.IGNORECASE,
)


class Part(NamedTuple):
    """One deal of a list."""

    word: Word  # its text, and where it starts in the line
    versus: bool  # whether a word such as vs joins it to the one before, so that they are one sentence


def parts_of(line: str, names: Names) -> list[Part]:
    """Split a line into its deals. Empty ones are left out."""
    free, parts, start, versus = without_names(line, names["counterparty"]), [], 0, False
    for match in _JOINER.finditer(free):
        parts.append(Part(Word(line[start : match.start()], start), versus))
        start, versus = match.end(), not match["apart"]
    return [each for each in (*parts, Part(Word(line[start:], start), versus)) if each.word.text.strip()]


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
    requests, theirs = list[Request](), False
    for number, part in enumerate(parts, 1):
        phrase = Phrase(part.word.text, engine, names, facts)
        try:
            if theirs:
                _carry_subject(phrase, part)
            request = _read_part(phrase, requests[-1] if part.versus and requests else None)
        except InputError as error:
            raise _in_list(error, number, part) from None
        theirs = phrase.is_theirs()
        requests.append(request)
    requests = list(_with_shared_names(requests, parts))
    legs = tuple(replace(leg, cautions=(), questions=(), unpriced=False) for each in requests for leg in each.legs)

    def numbered(field: str) -> tuple[str, ...]:
        return tuple(f"in deal {at}, {text}" for at, each in enumerate(requests, 1) for text in getattr(each, field))

    asked = tuple(_open_questions(requests))
    return Request(
        Kind.LIST,
        f"{len(parts)} deals",
        legs,
        sized=all(each.sized for each in requests),
        sided=all(each.sided for each in requests),
        movers=(),
        notes=tuple(dict.fromkeys(note for each in requests for note in each.notes)),
        cautions=(*numbered("cautions"), *asked),
        questions=(*numbered("questions"), *asked),
    )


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


def _read_part(phrase: Phrase, against: Request | None) -> Request:
    """Read one deal. Without a size, it matches the DV01 of the single deal that it is `against`."""
    if phrase.find(UNWIND):
        raise InputError("an unwind cannot be part of a list; deal it by itself", "line")
    request = read_package(phrase)
    if request is None:
        read, size = phrase.shorthand(), ""
        is_swap = has_trait(read.fields["type"], Trait.QUOTED_BY_RATE, Trait.QUOTED_BY_SPREAD)
        if is_swap and is_in_thousands(read.fields.get("notional", "")):
            size = size_of(phrase, read.fields)
        elif size_field(read) not in read.fields and against and against.sized and not against.legs[1:]:
            size = dv01_size(dv01_of(against.legs[0].trade, phrase.engine))
            phrase.notes.append("A deal without a size has the DV01 of the one before it.")
        request = read_outright(phrase, read, size)
        request = replace(request, notes=tuple(phrase.notes))
    if not request.sized:
        raise InputError("it needs a size", "line")
    return request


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
        if each.legs[0].unpriced or (each.legs[1:] and each.dealt is None)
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

"""The last step in reading any package that has a level: from its legs and its line to a request."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from desk.risk.levels import BP, Level, LevelSet
from desk.text import quoted
from desk.workflows.entry.packages.dealing_words import TypedLevel, is_in_thousands
from desk.workflows.entry.packages.marking import at_typed, dv01_of
from desk.workflows.entry.packages.phrase import Phrase
from desk.workflows.entry.packages.request import Kind, Request
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.typed_sizes import amount_in, is_dv01
from desk.workflows.entry.typed_terms import Draft

_FAR = 10  # bp from mid; a whole number that is further off, on a line with no size, may be the size
_NEAR_ZERO = 0.5  # bp; a mid this small may well be dealt on the other side of zero


def sized_dv01(phrase: Phrase, leg: Draft, size: str = "") -> float:
    """Return a leg's DV01 in dollars: as it was typed, if `size` is a DV01, and otherwise as it is priced."""
    if phrase.level_only:
        return 1.0
    return amount_in(size, "notional") if is_dv01(size) else dv01_of(leg.trade, phrase.engine)


def packaged(
    phrase: Phrase,
    read: Shorthand,
    kind: Kind,
    name: str,
    legs: Sequence[Draft],
    level: Level,
    movers: Sequence[int],
    typed: TypedLevel | None,
    *,
    sized: bool,
    side: str = "",
) -> Request:
    """Return the request at its typed level. `read` is the reading of its main leg, whose side is the default."""
    size = read.fields.get("notional", "")
    settled = ("rate", "price", "spread_bp", "type", *(["notional"] if is_in_thousands(size) else []))
    main = phrase.with_cautions(legs[movers[0]], read, settled)
    request = Request(
        kind,
        name,
        tuple(legs),
        level,
        side or main.trade.terms.side,
        sized,
        "side" in read.fields,
        movers=tuple(movers),
        notes=(*read.notes, *phrase.notes),
        cautions=(*main.cautions, *phrase.questions),
        questions=(*main.questions, *phrase.questions),
    )
    if phrase.level_only:
        return request
    request = at_typed(request, typed, phrase.engine)
    if not typed or typed.from_mid or level.unit != BP:
        return request
    (mid,) = LevelSet([level], None).marks(phrase.engine)
    assert mid.level is not None  # the legs have just been set from it
    asked = tuple(_other_readings(typed, mid.level, sized=sized))
    return replace(request, cautions=(*asked, *request.cautions), questions=(*asked, *request.questions))


def with_each_side(request: Request, read: Shorthand, named: str, main: str) -> Request:
    """Return the request with its note on the side naming the legs, where the line's side is not the main leg's.

    Otherwise the read-back would say both that the desk pays and that it receives, and not what.
    """
    other = request.sides[request.side_sign > 0]
    whose = f"{party} {request.side}s {named}" if (party := read.other_party) else ""
    note = f"{whose}, so the desk {other}s {named} and {request.side}s {main}."
    return replace(request, notes=tuple(note if whose and each == read.side_note else each for each in request.notes))


def _other_readings(typed: TypedLevel, mid: float, *, sized: bool) -> Iterator[str]:
    """Ask about a level in bp that seems to have the wrong sign, or to be a size without its unit."""
    text, away = typed.word.text, abs(typed.value - mid)
    reading = f"{quoted(text)} is read as a level of {typed.value:+g} bp, but mid is {mid:+.2f} bp"
    if abs(mid) > _NEAR_ZERO and abs(typed.value + mid) < away / 4:
        yield f"{reading}; for the other sign write {-typed.value:+g}bp"
    elif not sized and away > _FAR and re.fullmatch("[0-9]+", typed.word.bare):
        yield f"{reading}; for a size give its unit, as in {typed.word.bare}mm or {typed.word.bare}k"

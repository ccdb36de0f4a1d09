"""The last step in reading any package that has a level: from its legs and its line to a request."""

from collections.abc import Sequence

from desk.risk.levels import Level
from desk.workflows.entry.packages.dealing_words import TypedLevel, is_in_thousands
from desk.workflows.entry.packages.marking import at_typed, dv01_of
from desk.workflows.entry.packages.phrase import Phrase
from desk.workflows.entry.packages.request import Kind, Request
from desk.workflows.entry.shorthand import Shorthand
from desk.workflows.entry.typed_sizes import amount_in, is_dv01
from desk.workflows.entry.typed_terms import Draft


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
) -> Request:
    """Return the request at its typed level. `read` is the reading of its main leg, whose side is the package's."""
    size = read.fields.get("notional", "")
    settled = ("rate", "price", "spread_bp", "type", *(["notional"] if is_in_thousands(size) else []))
    main = phrase.with_cautions(legs[movers[0]], read, settled)
    request = Request(
        kind,
        name,
        tuple(legs),
        level,
        main.trade.terms.side,
        sized,
        "side" in read.fields,
        movers=tuple(movers),
        notes=(*read.notes, *phrase.notes),
        cautions=(*main.cautions, *phrase.questions),
        questions=(*main.questions, *phrase.questions),
    )
    return request if phrase.level_only else at_typed(request, typed, phrase.engine)

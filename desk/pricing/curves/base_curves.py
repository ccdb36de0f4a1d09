"""Base curves: which curve each span of a basis-quoted curve is interpolated as a spread over.

A span runs from one node to the next, and belongs to the quote that sets the later node. The last span also covers all
the dates beyond it.
"""

from collections.abc import Mapping, Sequence

from desk.market.indexes import SOFR
from desk.market.market import Market
from desk.market.quotes import MEETING, Quote
from desk.pricing.curves.pillars import Pillar

NO_BASE = ""
# For each curve that is quoted by basis, the base curve of each of its spans, or NO_BASE.
Bases = Mapping[str, Sequence[str]]


def base_curves(used: Sequence[Pillar], market: Market) -> Bases:
    """Return the base curve of every span, given the quotes in use in order of curve and node.

    A basis quote's span is a spread over the curve of its other leg. The span of an outright quote, such as the deposit
    that starts a LIBOR tenor's curve, takes the base of the next basis quote, or else of the last one. Three kinds of
    curve have a shape of their own, so their outright spans take no base: SOFR, a curve with futures or meeting
    swaps, and a curve that its own base depends on. Nor does the front of a `meetings` curve take any.
    """
    if all(pillar.kind != "basis" for pillar in used):
        return {}
    built = {pillar.curve for pillar in used}
    quoted: dict[str, list[str]] = {}
    for pillar in used:
        others = (leg_curves(market.quotes[pillar.name], market) - {pillar.curve}) & built
        quoted.setdefault(pillar.curve, []).append(NO_BASE if pillar.front else min(others, default=NO_BASE))
    quoted = {curve: spans for curve, spans in quoted.items() if any(spans)}
    shaped = {SOFR, *(pillar.curve for pillar in used if pillar.kind in ("future", MEETING) or pillar.front)}
    return {
        curve: spans if curve in shaped or curve in beneath(curve, quoted) else _filled(spans)
        for curve, spans in quoted.items()
    }


def leg_curves(quote: Quote, market: Market) -> set[str]:
    """Return the curves that project a basis quote's two legs. Any other quote has none."""
    legs = (name for name in (quote.index, quote.other_index) if name)
    return {SOFR if market.has_ended(name) else market.projection(name)[0] for name in legs}


def beneath(curve: str, bases: Bases) -> set[str]:
    """Return the curve's bases, their bases, and so on. The curve itself is included only if they lead back to it."""
    found, waiting = set[str](), [curve]
    while waiting:
        more = set(bases.get(waiting.pop(), ())) - found - {NO_BASE}
        found |= more
        waiting += more
    return found


def _filled(spans: Sequence[str]) -> list[str]:
    """Give each span without a base that of the next span that has one, or else that of the last."""
    base = next(filter(None, reversed(spans)))
    return [base := own or base for own in reversed(spans)][::-1]
